"""Asking a user's implementation: a command that speaks JSON lines, or a Python object (VERIFY-8)."""

import json
import shlex
import signal
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Self

from graphgkp.conformance.batches import BATCH_OP, as_lists
from graphgkp.conformance.comparison import same, shown
from graphgkp.conformance.drivers.in_process import PythonAdapter, load_implementation
from graphgkp.conformance.drivers.process import Flooded, LineProcess
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind, parse_reply, reply_of
from graphgkp.errors import InputError
from graphgkp.protocol.reals import read_real
from graphgkp.protocol.server import LINE_BYTES
from graphgkp.protocol.shapes import Json

DEFAULT_TIMEOUT = 30
_LONGEST_TIMEOUT = 600
_GRACE = 1.0


class AdapterProcess:
    """A long-lived adapter. After a crash, a timeout or a broken reply it is ended, and started again when needed.

    Without a `timeout`, a reply may take `DEFAULT_TIMEOUT` seconds, or as long as the adapter's `hello` asks for.
    """

    def __init__(self, command: Sequence[str], *, timeout: float | None = None) -> None:
        if not command:
            raise InputError("cannot_start", "The adapter's command is empty.")
        self._command, self._timeout, self._negotiable = list(command), timeout or DEFAULT_TIMEOUT, timeout is None
        self._process: LineProcess | None = None
        self._asked = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.stop(_GRACE)

    def ask(self, op: str, input: Json) -> Reply:
        process = self._process = self._process or LineProcess(self._command)
        self._asked += 1
        fields = as_lists(input) if op == BATCH_OP else input
        process.send(json.dumps({"id": self._asked, "op": op, "input": fields}).encode() + b"\n")
        try:
            reply = self._read(process.receive(self._timeout))
        except Flooded:
            reply = Reply(ReplyKind.CRASHED, message=f"flooded its output: a line passed {LINE_BYTES:,} bytes")
        except EOFError:
            return self._fault(process, Reply(ReplyKind.CRASHED), _GRACE)
        except TimeoutError:
            reply = Reply(ReplyKind.TIMED_OUT, message=f"gave no reply within {self._timeout:g} s")
            if _answers_at_the_end(process):
                late = "but replied once its input was closed. Flush after every reply, and end each with a newline"
                reply = Reply(ReplyKind.TIMED_OUT, message=f"{reply.message}, {late}")
        if op == "hello" and self._negotiable and isinstance(reply.output, dict):
            wanted = read_real(reply.output.get("timeout")) or 0
            self._timeout = float(min(wanted, _LONGEST_TIMEOUT)) if wanted > DEFAULT_TIMEOUT else DEFAULT_TIMEOUT
        return self._fault(process, reply, 0.05) if reply.is_fault else reply

    def _read(self, line: bytes) -> Reply:
        try:
            message = parse_reply(line)
        except ValueError:
            text = shown(line.rstrip()[:300].decode(errors="replace"))
            return Reply(ReplyKind.CRASHED, message=f"printed {text}, which is not JSON. Send logs to standard error")
        reply = reply_of(message)
        unread = reply.kind is not ReplyKind.OUTPUT and isinstance(message, dict) and message.get("id") is None
        if reply.is_fault or unread or same(self._asked, message.get("id")):
            return reply
        return Reply(ReplyKind.CRASHED, message=f"replied with the id {shown(message.get('id'))} to {self._asked}")

    def _fault(self, process: LineProcess, reply: Reply, grace: float) -> Reply:
        self._process = None
        status = process.stop(grace)
        return Reply(reply.kind, message=reply.message or _ending(status), stderr=process.stderr)


def _answers_at_the_end(process: LineProcess) -> bool:
    """Whether a silent adapter only held its reply in a buffer."""
    process.close_input()
    try:
        process.receive(_GRACE / 2)
    except (EOFError, TimeoutError, Flooded):
        return False
    return True


def _ending(status: int | None) -> str:
    if status is None:
        return "was killed, or closed its output, without a reply"
    if status < 0:
        return f"died of signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status} without a reply"


def words_of(command: str | Sequence[str]) -> Sequence[str]:
    try:
        return shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError("invalid_value", f"The command cannot be split into words: {error}.") from None


def running(
    implementation: Any, command: str | Sequence[str] | None, timeout: float | None, ops: Sequence[str]
) -> AbstractContextManager[Adapter]:
    """The adapter of a Python object or of a text that names one, or else of a command. `ops` is `PythonAdapter`'s."""
    if implementation is None:
        return AdapterProcess(words_of(command or ()), timeout=timeout)
    found = load_implementation(implementation) if isinstance(implementation, str) else implementation
    return nullcontext(PythonAdapter(found, ops=ops or ["decode"], timeout=timeout or DEFAULT_TIMEOUT))
