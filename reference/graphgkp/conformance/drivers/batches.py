"""`decode_batch`: many records of one word in one request, and their posteriors as arrays (PROTOCOL-16)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from graphgkp.exact.codes import pauli
from graphgkp.formats.text.arrays import Array
from graphgkp.protocol.shapes import Json

BATCH_OP = "decode_batch"
BY_SHOT = ("residuals", "outcomes", "syndrome", "readings")
"""The fields of `decode` that gain a first axis."""

_SUM_TOLERANCE = 1e-3
_COLUMNS = ["IXYZ".index(name) for name in pauli.NAMES]
"""For each letter's index, its column in an answer."""


class BadAnswer(Exception):
    """An answer that is no posterior. `row` is the first shot at fault, or None if the whole is."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def as_lists(fields: Json) -> Json:
    """A batch as JSON holds it: null for a block with no outcome or residual, and no padding."""
    lists = {name: value.tolist() for name, value in fields.items() if name in BY_SHOT}
    if "outcomes" in fields and (fields["outcomes"] < 0).any():
        lists["outcomes"] = np.array([0, 1, None])[fields["outcomes"]].tolist()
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
    return fields | arrays | ({"readings": np.array([fields["readings"]], dtype=float)} if "readings" in fields else {})


def _array(given: Any, name: str, shape: tuple[int, ...]) -> Array:
    try:
        if isinstance(given, Mapping) and shape[1:] == (4,):
            given = np.stack([np.asarray(given[letter], dtype=float) for letter in "IXYZ"], axis=-1)
        if np.iscomplexobj(given):
            raise TypeError
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        raise BadAnswer(f"gave `{name}`, which is not an array of real numbers with the shape {shape}") from None
    if array.shape != shape:
        raise BadAnswer(f"gave `{name}` with the shape {array.shape}, but {shape} is needed")
    return array


def _require_rows(good: Array, array: Array, name: str, need: str) -> None:
    if not good.all():
        row = int(good.reshape(len(array), -1).all(axis=1).argmin())
        raise BadAnswer(f"gave the `{name}` {array[row].tolist()}, {need}", row)


def _logs_of_odds(given: Any, values: int, shots: int) -> Array:
    if values == 2:
        odds = _array(given, "log_odds", (shots,))
        _require_rows(~np.isnan(odds), odds, "log_odds", "which is not a number")
        tail = np.log1p(np.exp(-np.abs(odds)))
        return np.stack([np.minimum(odds, 0) - tail, np.minimum(-odds, 0) - tail], axis=1)
    logs = _array(given, "log_odds", (shots, 4))
    top, sure = logs.max(axis=1, keepdims=True), logs == np.inf
    _require_rows((top[:, 0] > -np.inf) & (sure.sum(axis=1) < 2), logs, "log_odds", "which names no distribution")
    logs = np.where(top == np.inf, np.where(sure, 0, -np.inf), logs - np.where(top == np.inf, 0, top))
    return np.asarray(logs - np.log(np.exp(logs).sum(axis=1, keepdims=True)))[:, _COLUMNS]


def posterior_logs(output: Any, values: int, shots: int) -> Array:
    """An answer as [shots, 2 or 4] log-probabilities, by bit or by a letter's index. Raises `BadAnswer`."""
    name = "outcome" if values == 2 else "frame"
    keys = [key for key in (name, "log_odds") if isinstance(output, Mapping) and key in output]
    if len(keys) != 1:
        found = (
            f"the keys {list(output)!r:.100}"
            if isinstance(output, Mapping)
            else f"a value of type {type(output).__name__}"
        )
        raise BadAnswer(f"gave {found}, but a dictionary with either `{name}` or `log_odds` is needed")
    if keys == ["log_odds"]:
        return _logs_of_odds(output["log_odds"], values, shots)
    chances, need = _array(output[name], name, (shots, values)), "which are not probabilities that sum to 1"
    with np.errstate(all="ignore"):
        totals = chances @ np.ones(values)
        if not (chances.min() >= 0 and np.abs(totals - 1).max() <= _SUM_TOLERANCE):
            _require_rows((chances >= 0).all(axis=1) & (np.abs(totals - 1) <= _SUM_TOLERANCE), chances, name, need)
        logs: Array = np.log(chances / totals[:, None])
    return logs if values == 2 else logs[:, _COLUMNS]


def one_at_a_time(decode_batch: Callable[[Json], Any]) -> Callable[[Json], Json]:
    """`decode`, for an implementation that only has `decode_batch`."""

    def decode(fields: Json) -> Json:
        is_pauli = fields["task"] in ("X", "Y", "Z")
        output = decode_batch(as_batch(fields))
        if isinstance(output, Mapping) and "log_odds" not in output:  # As it is, so that the grade is of its digits.
            [given] = _array(output.get("outcome" if is_pauli else "frame"), "posterior", (1, 2 if is_pauli else 4))
        else:
            [given] = np.exp(posterior_logs(output, 2 if is_pauli else 4, 1))
            given = given if is_pauli else given[list(pauli.LETTERS)]
        return {"outcome": given} if is_pauli else {"frame": dict(zip("IXYZ", given, strict=True))}

    return decode
