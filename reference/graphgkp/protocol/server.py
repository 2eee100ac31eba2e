"""The JSON-lines protocol, as graphgkp's own engines answer it (PROTOCOL-1, PROTOCOL-2)."""

import json
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.metadata import version
from typing import IO, Any

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, watching
from graphgkp.formats.values import load_json
from graphgkp.protocol import discrete_ops
from graphgkp.protocol.operations import OPERATIONS, operation_named
from graphgkp.protocol.request import Request, read_request
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.protocol.wire import digits_of, number_of

PROTOCOL_VERSION = 1
ENGINES = ("exact", "fast")
_COMPILE_SECONDS = 180
"""How long the fast engine asks a runner to wait, since its first replies compile kernels."""
LINE_BYTES = 32 << 20
"""The longest request or reply."""


def _numerical_handlers(engine: str) -> dict[str, Callable[[Request], Json]]:
    """Each engine is imported only when it is asked for."""
    if engine not in ENGINES:
        raise InputError("invalid_value", f"{engine!r:.60} is no engine. Use exact or fast.")
    handlers: dict[str, Callable[[Request], Json]] = import_module(f"graphgkp.protocol.{engine}_ops").HANDLERS
    return handlers


def hello(engine: str = "exact") -> Json:
    """What an engine supports (PROTOCOL-2)."""
    supported = discrete_ops.HANDLERS | _numerical_handlers(engine)
    return {
        "version": PROTOCOL_VERSION,
        "name": f"graphgkp {version('graphgkp')} ({engine})",
        "ops": [name for name in OPERATIONS if name in supported],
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
    operation, numerical = operation_named(op), _numerical_handlers(engine)
    if (handler := discrete_ops.HANDLERS.get(op) or numerical.get(op)) is None:
        raise InputError("unsupported", f"The {engine} engine has no {op}. Use the exact engine.")
    with watching() as doubt:
        output = handler(read_request(operation, input, digits))
    if doubt.undecided and "undecided" in operation.outputs:
        output["undecided"] = True
    written: Json = to_json(output, output.pop("digits", digits))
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


def _lines(source: IO[bytes]) -> Iterator[bytes | None]:
    """Each line that is not blank, or None in place of one that is too long."""
    while line := source.readline(LINE_BYTES + 1):
        if len(line) > LINE_BYTES:
            while line and not line.endswith(b"\n"):
                line = source.readline(LINE_BYTES)
            yield None
        elif line.strip():
            yield line


def serve(source: IO[bytes], sink: IO[bytes], engine: str = "exact", *, digits: int = DEFAULT_DIGITS) -> None:
    """Answer each line of `source` on `sink`, in order, until `source` ends."""
    for line in _lines(source):
        if line is None:
            reply = error_reply(None, "too_large", f"The line is longer than {LINE_BYTES:,} bytes, which is the limit.")
        else:
            reply = reply_to(line, engine, digits=digits)
        sink.write(json.dumps(reply).encode() + b"\n")
        sink.flush()
