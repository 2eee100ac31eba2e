"""A row of named fields, and a chunk of such rows."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from graphgkp.errors import InputError
from graphgkp.formats.text.arrays import Array

_INDICES = re.compile(r"_([0-9]{1,6}|[ixyz])(?:_[0-9]{1,6}){0,7}")
_NUMERALS = str.maketrans("", "", "0123456789+-.eE ")


@dataclass(frozen=True)
class Row:
    place: str
    """Where the row stands, like "line 7" or "record 3"."""
    fields: Mapping[str, Any]
    """Keys are in lower case, joined by underscores. A CSV cell is text, or None where it is empty."""

    def get(self, name: str, default: Any = None) -> Any:
        """A field, or the columns that spell it out: name_0, name_1 as a list, name_I, name_X as an object.

        >>> Row("line 2", {"frame_i": "0.9", "frame_x": "0.1"}).get("frame")
        {'I': '0.9', 'X': '0.1'}
        """
        if self.fields.get(name) is not None:
            return self.fields[name]
        layout = _layout(tuple(self.fields), name)
        return default if layout is None else _filled(layout, self.fields)


@dataclass(frozen=True)
class Chunk:
    """Some rows of a file. Where they are plainly laid out it also has their columns, which are far quicker to take."""

    count: int
    row: Callable[[int], Row]
    columns: Mapping[str, Array] | None = None
    """By key, with rows first. A CSV column holds its cells' texts as objects."""
    shared: Mapping[str, Any] = field(default_factory=dict)
    """What the file gives once, for all its rows."""
    notes: tuple[str, ...] = ()
    done: float = 0
    """The fraction of the file that has been read, or 0 if its length is unknown."""

    def rows(self) -> list[Row]:
        return list(map(self.row, range(self.count)))


@lru_cache(maxsize=256)
def _layout(keys: tuple[str, ...], name: str) -> Any:
    """The keys that spell out `name`, nested as its value is; None if there are none."""
    below: dict[str, list[str]] = {}
    for key in keys:
        if key.startswith(name) and (match := _INDICES.fullmatch(key, len(name))):
            below.setdefault(match[1], []).append(key)
    if not all(map(str.isdigit, below)):
        return {part.upper(): f"{name}_{part}" for part in sorted(below) if f"{name}_{part}" in below[part]}
    numbered = sorted(below, key=int)
    require_consecutive(list(map(int, numbered)), f"{name}_")
    columns = ((f"{name}_{part}", tuple(below[part])) for part in numbered)
    return [column if column in own else _layout(own, column) for column, own in columns] or None


def require_consecutive(numbers: Sequence[int], prefix: str) -> None:
    if list(numbers) not in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        raise InputError(
            "wrong_shape",
            f"The columns {prefix}N must be numbered from 0 or 1 with no gap or repeat, not {list(numbers)!s:.80}.",
        )


def _filled(layout: Any, fields: Mapping[str, Any]) -> Any:
    if isinstance(layout, dict):
        return {key: fields[column] for key, column in layout.items()}
    return [_filled(part, fields) for part in layout] if isinstance(layout, list) else fields.get(layout)


def numbers_of(column: Array) -> Array | None:
    """A column as floats, with NaN for an empty cell. None if it holds anything but plain decimals."""
    if column.dtype.kind in "biuf":
        return column.astype(float, copy=False)
    cells = column.ravel().tolist()
    if "".join(cells).translate(_NUMERALS):
        return None
    try:
        return np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float).reshape(column.shape)
    except ValueError:
        return None
