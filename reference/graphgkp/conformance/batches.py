"""`decode_batch`: many records that share a word, in one request (PROTOCOL-16)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphgkp.protocol.shapes import Json

BATCH_OP = "decode_batch"
_BITS = ("outcomes", "bell_outcomes", "syndrome")
BY_SHOT = ("residuals", "readings", "lost", *_BITS)
"""The fields that gain a first axis."""


def as_lists(fields: Json) -> Json:
    """A batch as JSON holds it: null for a block with no outcome, reading or residual, and no padding."""
    lists = {name: np.array([0, 1, None])[fields[name]].tolist() for name in _BITS if name in fields}
    if "readings" in fields:
        lists["readings"] = [[x if x == x else None for x in shot] for shot in fields["readings"].tolist()]
    if "lost" in fields:
        lists["lost"] = [np.flatnonzero(marks).tolist() for marks in fields["lost"]]
    lists["residuals"] = fields["residuals"].tolist()
    if np.isnan(fields["residuals"]).any():
        lists["residuals"] = [[[x for x in own if x == x] or None for own in shot] for shot in lists["residuals"]]
    return fields | lists


def as_batch(fields: Json) -> Json:
    """One `decode` request as a batch of one."""
    size = max(len(own or "qp") for own in fields["residuals"])
    residuals = [[*(own or ()), *[np.nan] * (size - len(own or ()))] for own in fields["residuals"]]
    arrays = {"residuals": np.array([residuals], dtype=float)}
    for name in {"outcomes", "syndrome"} & set(fields):
        arrays[name] = np.array([[-1 if bit is None else bit for bit in fields[name]]], dtype=np.int64)
    if "lost" in fields:
        arrays["lost"] = np.isin(range(len(residuals)), fields["lost"])[None]
    return fields | arrays | ({"readings": np.array([fields["readings"]], dtype=float)} if "readings" in fields else {})


def some_shots(fields: Json, start: int, stop: int) -> Json:
    return fields | {name: fields[name][start:stop] for name in BY_SHOT if name in fields}


def one_shot(fields: Json, row: int) -> Json:
    """The request for one shot of a batch."""
    lists = as_lists(some_shots(fields, row, row + 1))
    return lists | {name: lists[name][0] for name in BY_SHOT if name in lists}


def only_answer(output: Any) -> Any:
    """The answer to a batch of one, without its first axis. What has another shape stays, and is graded as wrong."""
    if isinstance(output, Mapping):
        return {name: only_answer(value) for name, value in output.items()}
    return output[0] if isinstance(output, list) and len(output) == 1 else output
