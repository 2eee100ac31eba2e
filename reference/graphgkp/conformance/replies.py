"""What came back from an adapter for one request (PROTOCOL-1)."""

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Protocol

from graphgkp.conformance.comparison import shown
from graphgkp.protocol.reals import CONTEXT
from graphgkp.protocol.shapes import Json

UNSUPPORTED_CODES = ("unsupported", "unknown_op")


class ReplyKind(StrEnum):
    OUTPUT = "output"
    ERROR = "error"
    UNSUPPORTED = "unsupported"
    CRASHED = "crashed"
    """The adapter died, or broke the protocol."""
    TIMED_OUT = "timed_out"


@dataclass(frozen=True)
class Reply:
    kind: ReplyKind
    output: Any = None
    """Numbers with a fraction or an exponent are `Decimal`s."""
    code: str = ""
    message: str = ""
    stderr: str = ""
    """After a fault, the end of the adapter's standard error."""

    @property
    def is_fault(self) -> bool:
        return self.kind in (ReplyKind.CRASHED, ReplyKind.TIMED_OUT)


class Adapter(Protocol):
    def ask(self, op: str, input: Json) -> Reply: ...


def refusal(code: str, message: str) -> Reply:
    return Reply(ReplyKind.UNSUPPORTED if code in UNSUPPORTED_CODES else ReplyKind.ERROR, code=code, message=message)


def parse_reply(text: str | bytes) -> Any:
    """JSON with every digit kept. NaN is let through, to be graded as wrong. Raises `ValueError`."""
    try:
        return json.loads(text, parse_float=CONTEXT.create_decimal)
    except RecursionError:
        raise ValueError("The JSON is nested too deeply.") from None


def reply_of(message: Any) -> Reply:
    """A parsed reply, whose id has been matched."""
    output, error = (message.get(key) if isinstance(message, dict) else None for key in ("output", "error"))
    if output is not None and error is None:
        return Reply(ReplyKind.OUTPUT, output)
    if output is None and isinstance(error, dict) and isinstance(error.get("code"), str):
        return refusal(error["code"], str(error.get("message", "")))
    needed = 'a reply has either "output" or "error", and an error has a "code"'
    return Reply(ReplyKind.CRASHED, message=f"broke the protocol: {needed}, but it sent {shown(message)}")
