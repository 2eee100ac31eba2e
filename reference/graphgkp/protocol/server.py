"""The JSON-lines protocol, as graphgkp's own engines answer it (PROTOCOL-1, PROTOCOL-2)."""

import json
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import IO, Any

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, watching
from graphgkp.formats.values import load_json
from graphgkp.protocol.operations import OPERATIONS, operation_named
from graphgkp.protocol.request import Request, read_request
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.protocol.wire import digits_of, number_of

PROTOCOL_VERSION = 1
ENGINES = {
    "exact": [f"exact_ops.{name}" for name in ("lattices", "blocks", "records", "controller", "runs")],
    "fast": ["fast_ops"],
}
"""The modules that hold each engine's handlers."""
_MARKS = ("certified", "error_estimate")
"""What an answer that rests on an integral says besides its op's fields."""
_COMPILE_SECONDS = 180
"""How long the fast engine asks a runner to wait, since its first replies compile kernels."""
LINE_BYTES = 32 << 20
"""The longest request or reply."""


@cache
def _handlers(engine: str) -> dict[str, Callable[[Request], Json]]:
    """Each engine is imported only when it is asked for."""
    if engine not in ENGINES:
        raise InputError("invalid_value", f"{engine!r:.60} is no engine. Use exact or fast.")
    modules = [import_module(f"graphgkp.protocol.{name}") for name in ("discrete_ops", *ENGINES[engine])]
    found = ((op, getattr(module, op, None), module.__name__) for op in OPERATIONS for module in modules)
    return {op: handler for op, handler, home in found if callable(handler) and handler.__module__ == home}


def hello(engine: str = "exact") -> Json:
    """What an engine supports (PROTOCOL-2)."""
    return {
        "version": PROTOCOL_VERSION,
        "name": f"graphgkp {version('graphgkp')} ({engine})",
        "ops": list(_handlers(engine)),
        "rules": FIELDS["rule"]["enum"],
        "validates": True,
        "shorthand": True,
        **({"timeout": _COMPILE_SECONDS} if engine == "fast" else {}),
    }


def answer(op: str, input: Json, engine: str = "exact", *, digits: int = DEFAULT_DIGITS) -> Json:
    """The output of one op, ready for JSON. Bad input raises `InputError`, whose `code` the protocol reports.

    >>> answer("accessibility", {"graph": "cube", "task": "X"})
    {'counts': [1, 7, 21, 28, 7, 0, 0, 0]}
    """
    if op == "hello":
        return hello(engine)
    operation = operation_named(op)
    if (handler := _handlers(engine).get(op)) is None:
        raise InputError("unsupported", f"The {engine} engine has no {op}. Use the exact engine.")
    with watching() as doubt:
        output = handler(read_request(operation, input, digits))
    output |= {"undecided": True} if doubt.undecided else {}
    asked = {name: value for name, value in output.items() if name in operation.outputs or name in _MARKS}
    written: Json = to_json(asked, output.get("digits", digits))
    return written


def to_json(value: Any, digits: int) -> Any:
    """A handler's result with balls and exact numbers as decimal strings, and floats as numbers (PROTOCOL-4)."""
    if isinstance(value, dict):
        return {key: to_json(entry, digits) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(entry, digits) for entry in value]
    if isinstance(value, arb | sympy.Expr):
        return digits_of(value, digits)
    return number_of(value) if isinstance(value, float) else value


def error_reply(identifier: Any, code: str, message: str) -> Json:
    return {"id": identifier, "error": {"code": code, "message": message}}


def reply_to(line: str | bytes, engine: str = "exact", *, digits: int = DEFAULT_DIGITS) -> Json:
    """The reply to one line. It never raises: whatever goes wrong becomes an error reply (PROTOCOL-1)."""
    identifier = None
    try:
        request = load_json(line)
        if not isinstance(request, dict):
            raise InputError("invalid_request", 'A request is an object like {"id": 1, "op": "hello", "input": {}}.')
        identifier = request.get("id")
        if "op" not in request:
            raise InputError("invalid_request", "The request has no 'op'.")
        return {"id": identifier, "output": answer(request["op"], request.get("input", {}), engine, digits=digits)}
    except InputError as error:
        return error_reply(_salvaged_id(line) if identifier is None else identifier, error.code, error.message)
    except Exception as error:
        message = f"graphgkp failed on this request with {type(error).__name__}: {error!s:.300}. Please report it."
        return error_reply(identifier, "internal_error", message)


def _salvaged_id(line: str | bytes) -> int | str | None:
    """The id of a request that the strict reader refused, such as one that holds NaN."""
    try:
        identifier = json.loads(line)["id"]
    except (ValueError, RecursionError, TypeError, KeyError):
        return None
    return identifier if isinstance(identifier, int | str) else None


def serve(source: IO[bytes], sink: IO[bytes], engine: str = "exact", *, digits: int = DEFAULT_DIGITS) -> None:
    """Answer each line of `source` that is not blank on `sink`, in order, until `source` ends."""
    while line := source.readline(LINE_BYTES + 1):
        if len(line) > LINE_BYTES:
            while line and not line.endswith(b"\n"):
                line = source.readline(LINE_BYTES)
            reply = error_reply(None, "too_large", f"The line is longer than {LINE_BYTES:,} bytes, which is the limit.")
        elif line.strip():
            reply = reply_to(line, engine, digits=digits)
        else:
            continue
        sink.write(json.dumps(reply).encode() + b"\n")
        sink.flush()
