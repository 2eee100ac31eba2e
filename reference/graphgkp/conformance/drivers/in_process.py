"""An implementation that is a Python object (VERIFY-8)."""

import contextlib
import copy
import importlib
import importlib.util
import inspect
import io
import json
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from graphgkp.conformance.drivers.batches import BATCH_OP, one_at_a_time
from graphgkp.conformance.replies import Reply, ReplyKind, parse_reply, refusal
from graphgkp.errors import InputError
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json

_KEPT_TEXT = 4000


class _Late(BaseException):
    """Not an `Exception`, so that the implementation's own handlers let it through."""


class _Tail(io.TextIOBase):
    text = ""

    def write(self, text: str) -> int:
        self.text = (self.text + text)[-_KEPT_TEXT:]
        return len(text)


@contextlib.contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """Interrupt Python code that runs too long. That takes the main thread, and a system with timers."""
    if seconds is None or not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise _Late

    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _plain(value: Any) -> Any:
    """NumPy's arrays and scalars as Python's, and other numbers as their text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def as_reply(output: Any) -> Reply:
    """An output as it would arrive through JSON."""
    return Reply(ReplyKind.OUTPUT, parse_reply(json.dumps(output, default=_plain)))


def _accepts_two(function: Any) -> bool:
    try:
        inspect.signature(function).bind("op", {})
    except TypeError:
        return False
    except ValueError:
        pass  # A compiled function may not say what it takes.
    return True


class PythonAdapter:
    """Either a function `(op, input) -> output`, or an object, module or mapping with a function for each op.

    A lone function of `input` serves the op that it is named after or, under another name, any op.
    `NotImplementedError` means unsupported, and an exception with a text `code` is a refusal.
    """

    def __init__(self, implementation: Any, *, timeout: float | None = None) -> None:
        named = implementation if isinstance(implementation, Mapping) else {}
        found = {op: named.get(op, getattr(implementation, op, None)) for op in ("hello", BATCH_OP, *OPERATIONS)}
        self._functions = {op: function for op, function in found.items() if callable(function)}
        if not self._functions and not callable(implementation):
            raise InputError(
                "invalid_adapter",
                "The implementation must be a function (op, input), or have a function for each op, such as decode.",
            )
        self._implementation, self._timeout = implementation, timeout
        self._takes_op = bool(self._functions) or _accepts_two(implementation)
        if not self._takes_op and (name := getattr(implementation, "__name__", "")) in (BATCH_OP, *OPERATIONS):
            self._functions = {name: implementation}
        if self.has(BATCH_OP):
            self._functions.setdefault("decode", one_at_a_time(self._functions[BATCH_OP]))

    def has(self, op: str) -> bool:
        """Whether there is a function of this name."""
        return op in self._functions

    def _call(self, op: str, input: Json) -> Any:
        if not self._functions:
            if self._takes_op:
                return self._implementation(op, input)
            if op != "hello":
                return self._implementation(input)
        if op not in self._functions:
            raise NotImplementedError(f"There is no function {op}.")
        return self._functions[op](input)

    def ask(self, op: str, input: Json) -> Reply:
        return self._guarded(op, input, as_reply)

    def ask_with_arrays(self, op: str, input: Json) -> Reply:
        """The same, with the output as it is returned, and not as it would arrive through JSON."""
        return self._guarded(op, input, partial(Reply, ReplyKind.OUTPUT))

    def _guarded(self, op: str, input: Json, finish: Callable[[Any], Reply]) -> Reply:
        printed: Any = _Tail()
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed), _time_limit(self._timeout):
                output = self._call(op, copy.deepcopy(input))
            return finish(output)
        except NotImplementedError as error:
            return refusal("unsupported", str(error))
        except _Late:
            return Reply(ReplyKind.TIMED_OUT, message=f"gave no reply within {self._timeout:g} s", stderr=printed.text)
        except (Exception, SystemExit) as error:
            if isinstance(error, Exception) and isinstance(code := getattr(error, "code", None), str):
                return refusal(code, str(error))
            frames = error.__traceback__
            while frames and frames.tb_frame.f_globals is globals():
                frames = frames.tb_next
            printed.write("".join(traceback.format_exception(type(error), error, frames)))
            return Reply(ReplyKind.CRASHED, message=f"raised {type(error).__name__}", stderr=printed.text)


def python_adapter(target: str, *, timeout: float | None = 30.0) -> PythonAdapter:
    """The implementation `module:object`, `file.py:object`, or a whole module. A class is called with no arguments."""
    place, colon, name = target.rpartition(":")
    if not colon or name.endswith(".py"):
        place, name = target, ""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            found = _module(place)
            for part in name.split(".") if name else ():
                found = getattr(found, part)
            implementation = found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError("invalid_adapter", f"{target!r:.200} cannot be loaded. {cause:.300}.") from None
    return PythonAdapter(implementation, timeout=timeout)


def _module(place: str) -> Any:
    """Import as `python -m` or `python FILE` would: with the current folder, or the file's, on the path."""
    is_file = place.endswith(".py")
    folder = str(Path(place).resolve().parent) if is_file else os.getcwd()
    if folder not in sys.path:
        sys.path.insert(0, folder)
    spec = importlib.util.spec_from_file_location("graphgkp_adapter", place) if is_file else None
    if spec is None or spec.loader is None:
        return importlib.import_module(place)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
