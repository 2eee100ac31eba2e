"""One run of an adapter's command: bounded pipes, and an end that leaves nothing behind (VERIFY-8)."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from io import BufferedReader
from typing import IO, cast

from graphgkp.errors import InputError
from graphgkp.protocol.server import LINE_BYTES

_KEPT_STDERR = 4000


class Flooded(Exception):
    """A line passed the limit without ending."""


class LineProcess:
    """A command in a process group of its own. A thread serves each pipe, so that none can block the runner."""

    def __init__(self, command: Sequence[str]) -> None:
        try:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            mend = "Give the program and its arguments apart, without quotes, and write ./ before a local file."
            raise InputError("cannot_start", f"{command[0]!r:.200} cannot be started: {cause}. {mend}") from None
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._lines: queue.Queue[bytes] = queue.Queue(maxsize=2)
        self._stderr, self._stopped, self._killed = b"", threading.Event(), threading.Event()
        self._stderr_thread = _start(self._keep_stderr)
        _start(self._write)
        _start(self._read)

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while (line := self._requests.get()) is not None:
                pipe.write(line)
                pipe.flush()

    def _read(self) -> None:
        """Pass on each line that is not blank, then an empty one. Once the run is stopping, lines are dropped."""
        with cast(IO[bytes], self._process.stdout) as pipe:
            while not self._killed.is_set():
                line = pipe.readline(LINE_BYTES + 1)
                while not line.isspace() and not self._stopped.is_set():
                    with contextlib.suppress(queue.Full):
                        self._lines.put(line, timeout=0.1)
                        break
                if not line:
                    return

    def _keep_stderr(self) -> None:
        with cast(BufferedReader, self._process.stderr) as pipe:
            while chunk := pipe.read1():
                self._stderr = (self._stderr + chunk)[-_KEPT_STDERR:]

    @property
    def stderr(self) -> str:
        return self._stderr.decode(errors="replace")

    def send(self, line: bytes) -> None:
        self._requests.put(line)

    def close_input(self) -> None:
        self._requests.put(None)

    def receive(self, seconds: float) -> bytes:
        """The next line that is not blank. Raises `EOFError`, `TimeoutError` or `Flooded`."""
        try:
            line = self._lines.get(timeout=seconds)
        except queue.Empty:
            raise TimeoutError from None
        if not line:
            raise EOFError
        if len(line) > LINE_BYTES:
            raise Flooded
        return line

    def stop(self, grace: float) -> int | None:
        """End the whole group after `grace` seconds at most. Returns the exit status, if the command ended itself."""
        self.close_input()
        self._stopped.set()
        try:
            self._stderr_thread.join(grace)
            if not self._stderr_thread.is_alive():
                time.sleep(0.02)  # Its pipes close just before its status is set.
        finally:
            # The leader is not reaped before this, so its id cannot have passed to another process.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            status = self._process.wait()
            self._killed.set()
        self._stderr_thread.join(1)
        return None if status == -9 else status


def _start(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
