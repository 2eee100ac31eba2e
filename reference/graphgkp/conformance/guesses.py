"""What a decoder makes of its records: a posterior, log-odds, a decision or a correction (PROTOCOL-16, PROTOCOL-17).

One reader serves `verify` and `audit`. It takes a batch, and the answer to one record is a batch of one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from graphgkp import limits
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.formats.text.arrays import Array
from graphgkp.protocol.reals import CONTEXT, read_real
from graphgkp.protocol.shapes import Json

DECISIVE = ("decision", "correction")
"""The forms of an answer that state no confidence."""

_SUM_TOLERANCE = 1e-3
_LEAST_FLOAT = 1e-300
_AS_DIGITS = str.maketrans("IXYZ", "0123")


class BadAnswer(Exception):
    """An answer that cannot be read. `row` is the first shot at fault, or None if the whole is."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Classes:
    """The values of some observables. A class is an integer as in FRAME-1, and has a name and a column in an answer."""

    field: str
    """That of the posterior: `frame`, whose classes are named by letters, or one whose classes are numbered."""
    bits: int

    @property
    def count(self) -> int:
        return 1 << self.bits

    @property
    def is_listed(self) -> bool:
        return self.bits <= limits.LISTED_BITS

    @property
    def dtype(self) -> type:
        return np.int64 if self.bits < 63 else object

    @cached_property
    def names(self) -> list[Any]:
        """By column."""
        if self.field != "frame":
            return list(range(self.count))
        return ["".join(word) for word in product("IXYZ", repeat=self.bits // 2)]

    def in_columns(self, columns: Array) -> Array:
        """The class in each column. Columns run through words in alphabetical order, and a class is a label."""
        if self.field != "frame":
            return columns
        qubits, value = self.bits // 2, columns * 0
        for qubit in range(qubits):
            digit = columns >> 2 * (qubits - 1 - qubit) & 3
            value |= (digit ^ digit >> 1) << 2 * qubit
        return np.asarray(value)

    @cached_property
    def order(self) -> Array:
        """The classes, column by column. Of tied ones the first is taken (NUM-4)."""
        return self.in_columns(np.arange(self.count))

    def name_of(self, value: int) -> int | str:
        return pauli.word_of(value, self.bits // 2) if self.field == "frame" else value

    def column_of(self, name: Any) -> int:
        """The column of a name or of a column's number; -1 for anything else."""
        if self.field == "frame" and isinstance(name, str) and not name.strip("IXYZ"):
            return int(name.translate(_AS_DIGITS), 4) if 2 * len(name) == self.bits else -1
        number = read_real(int(name) if isinstance(name, bool) else name)
        return int(number) if number is not None and 0 <= number < self.count and number == int(number) else -1


def classes_of(branch: Branch) -> Classes:
    return Classes("outcome" if branch.task.measures else "frame", len(branch.observables))


@dataclass(frozen=True)
class Guesses:
    """Each is None where the answer does not give it."""

    logs: Array | None
    """[shots, classes] log-probabilities."""
    decisions: Array | None
    """[shots] classes."""
    corrections: Array | None
    """[shots, 2 blocks] bits: the X part, then the Z part."""

    def of(self, rows: Array) -> "Guesses":
        return Guesses(*(None if array is None else array[rows] for array in vars(self).values()))


def _require_rows(good: Array, array: Array, name: str, need: str) -> None:
    if not good.all():
        row = int(good.reshape(len(array), -1).all(axis=1).argmin())
        raise BadAnswer(f"gave the `{name}` {array[row : row + 1].tolist()[0]!r:.200}, {need}", row)


def _shaped(given: Any, name: str, shape: tuple[int, ...], dtype: type | None = None) -> Array:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        array: Array = np.asarray(given, dtype=dtype)
    except (TypeError, ValueError, OverflowError):
        raise BadAnswer(f"gave `{name}`, which is not an array of real numbers with the shape {shape}") from None
    if array.shape != shape:
        raise BadAnswer(f"gave `{name}` with the shape {array.shape}, but {shape} is needed")
    return array


def _by_column(given: Any, classes: Classes) -> Any:
    """Rows in the order of the columns, from an object of columns or a list of objects."""
    if isinstance(given, Mapping) and set(given) == set(classes.names):
        return list(zip(*(np.atleast_1d(given[name]) for name in classes.names), strict=False))
    if isinstance(given, list) and all(isinstance(row, Mapping) for row in given):
        return [[row.get(name) for name in classes.names] for row in given]
    return given


def _logs_of_chances(given: Any, classes: Classes, shots: int) -> Array:
    rows = _by_column(given, classes)
    chances = _shaped(rows, classes.field, (shots, classes.count), float)
    with np.errstate(all="ignore"):
        totals = chances @ np.ones(classes.count)
        if not (chances.min() >= 0 and np.abs(totals - 1).max() <= _SUM_TOLERANCE):
            good = (chances >= 0).all(axis=1) & (np.abs(totals - 1) <= _SUM_TOLERANCE)
            _require_rows(good, chances, classes.field, "which are not probabilities that sum to 1")
        logs: Array = np.log(chances / totals[:, None])
    if isinstance(rows, list):  # A decimal may lie far below the smallest float.
        for row, column in np.argwhere(chances < _LEAST_FLOAT):
            logs[row, column] = float(CONTEXT.ln(read_real(rows[row][column]) or 0))
    return logs


def _logs_of_odds(given: Any, classes: Classes, shots: int) -> Array:
    if classes.count == 2:
        odds = _shaped(given, "log_odds", (shots,), float)
        _require_rows(~np.isnan(odds), odds, "log_odds", "which is not a number")
        tail = np.log1p(np.exp(-np.abs(odds)))
        return np.stack([np.minimum(odds, 0) - tail, np.minimum(-odds, 0) - tail], axis=1)
    logs = _shaped(_by_column(given, classes), "log_odds", (shots, classes.count), float)
    top, sure = logs.max(axis=1, keepdims=True), logs == np.inf
    _require_rows((top[:, 0] > -np.inf) & (sure.sum(axis=1) < 2), logs, "log_odds", "which names no distribution")
    logs = np.where(top == np.inf, np.where(sure, 0, -np.inf), logs - np.where(top == np.inf, 0, top))
    return np.asarray(logs - np.log(np.exp(logs).sum(axis=1, keepdims=True)))


def _decisions(given: Any, classes: Classes, shots: int) -> Array:
    names = _shaped(given, "decision", (shots,))
    if names.dtype.kind in "iub":
        columns = np.where(names < classes.count, names.astype(classes.dtype), -1)
    else:
        columns = np.array([classes.column_of(name) for name in names.tolist()], dtype=classes.dtype)
    letters = f"{classes.bits // 2} of the letters I, X, Y and Z, nor " if classes.field == "frame" else ""
    _require_rows(columns >= 0, names, "decision", f"which is not {letters}a number from 0 to {classes.count - 1}")
    return classes.in_columns(columns)


def _corrections(given: Any, blocks: int, shots: int) -> Array:
    if isinstance(given, Sequence | np.ndarray) and len(given) and isinstance(given[0], str):
        words = _shaped(given, "correction", (shots,), str)
        good = (np.char.str_len(words) == blocks) & (np.char.strip(words, "IXYZ") == "")
        _require_rows(good, words, "correction", f"which is not {blocks} of the letters I, X, Y and Z")
        letters = words.astype(f"U{blocks}").view("U1").reshape(shots, blocks)
        return np.hstack([np.isin(letters, ["X", "Y"]), np.isin(letters, ["Z", "Y"])])
    bits = _shaped(given, "correction", (shots, 2 * blocks))
    _require_rows((bits == 0) | (bits == 1), bits, "correction", "which has entries that are not 0 or 1")
    return np.asarray(bits == 1)


def read_guesses(output: Any, classes: Classes, blocks: int, shots: int) -> Guesses:
    """The answer to a batch. Raises `BadAnswer`."""
    forms = (classes.field, "log_odds", *DECISIVE) if classes.is_listed else DECISIVE
    if not isinstance(output, Mapping) or all(output.get(form) is None for form in forms):
        found = f"the keys {list(output)!r:.100}" if isinstance(output, Mapping) else f"a {type(output).__name__}"
        raise BadAnswer(f"gave {found}, but a dictionary with one of `{'`, `'.join(forms)}` is needed")
    chances, odds, decisions, corrections = map(output.get, (classes.field, "log_odds", *DECISIVE))
    logs = None
    if classes.is_listed and (chances is not None or odds is not None):
        columns = _logs_of_odds(odds, classes, shots) if chances is None else _logs_of_chances(chances, classes, shots)
        logs = columns[:, classes.order.argsort()] if classes.field == "frame" else columns
    return Guesses(
        logs,
        None if decisions is None else _decisions(decisions, classes, shots),
        None if corrections is None else _corrections(corrections, blocks, shots),
    )


def of_one(output: Any) -> Json | Any:
    """The answer to one record, as that to a batch of one."""
    if not isinstance(output, Mapping):
        return output
    return {name: [value] for name, value in output.items() if value is not None}
