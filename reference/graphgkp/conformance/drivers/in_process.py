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
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from graphgkp.conformance.batches import BATCH_OP
from graphgkp.conformance.replies import Reply, ReplyKind, parse_reply, refusal
from graphgkp.errors import InputError
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json

_KEPT_TEXT = 4000
_Functions = dict[str, Callable[[Json], Any]]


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


def _declaring_batches(functions: _Functions) -> _Functions:
    """A function named `decode_batch` is as good as listing it in `hello`."""

    def hello(request: Json) -> Json:
        own: Json = functions["hello"](request) if "hello" in functions else {}
        return own | {"ops": [BATCH_OP, *(op for op in own.get("ops", functions) if op in functions)]}

    return functions | {"hello": hello} if BATCH_OP in functions else functions


def _functions_of(implementation: Any, ops: Sequence[str]) -> _Functions:
    named = implementation if isinstance(implementation, Mapping) else {}
    known = ("hello", BATCH_OP, *OPERATIONS)
    found = {op: named.get(op, getattr(implementation, op, None)) for op in known}
    if functions := {op: function for op, function in found.items() if callable(function)}:
        return _declaring_batches(functions)
    if not callable(implementation):
        raise InputError(
            "invalid_adapter",
            "The implementation must be a function (op, input), or have a function for each op, such as decode.",
        )
    if _accepts_two(implementation):
        return {op: partial(implementation, op) for op in known}
    name = getattr(implementation, "__name__", "")
    return _declaring_batches(dict.fromkeys([name] if name in known else ops, implementation))


class PythonAdapter:
    """Either a function `(op, input) -> output`, or an object, module or mapping with a function for each op.

    A lone function of `input` serves the op that it is named after or, under another name, the `ops`.
    `NotImplementedError` means unsupported, and an exception with a text `code` is a refusal.
    """

    def __init__(self, implementation: Any, *, ops: Sequence[str] = ("decode",), timeout: float | None = None) -> None:
        self._functions, self._timeout = _functions_of(implementation, ops), timeout

    def _call(self, op: str, input: Json) -> Any:
        if op not in self._functions:
            raise NotImplementedError(f"There is no function {op}.")
        return self._functions[op](input)

    def ask(self, op: str, input: Json) -> Reply:
        """The output is as it would arrive through JSON, but a batch's keeps its arrays."""
        printed: Any = _Tail()
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed), _time_limit(self._timeout):
                output = self._call(op, copy.deepcopy(input))
            return Reply(ReplyKind.OUTPUT, output) if op == BATCH_OP else as_reply(output)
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


def load_implementation(target: str) -> Any:
    """The object `module:object`, `file.py:object`, or a whole module. A class is called with no arguments."""
    place, colon, name = target.rpartition(":")
    if not colon or name.endswith(".py"):
        place, name = target, ""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            found = _module(place)
            for part in name.split(".") if name else ():
                found = getattr(found, part)
            return found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError("invalid_adapter", f"{target!r:.200} cannot be loaded. {cause:.300}.") from None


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
