"""Cases as CSV and `.npz`, for test benches (VERIFY-13)."""

import io
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphgkp.formats.text.csv_text import as_text, csv_lines
from graphgkp.protocol.reals import read_real
from graphgkp.vectors.cases import Case
from graphgkp.vectors.schemas import FORMAT_VERSION


class Place(NamedTuple):
    """Where a number or a text lies in a JSON value: the keys that lead to it, then the list indices."""

    name: str
    indices: tuple[int, ...] = ()

    def key(self, key: str) -> "Place":
        return Place(f"{self.name}.{key}" if self.name else key, self.indices)

    def at(self, index: int) -> "Place":
        return Place(self.name, (*self.indices, index))

    @property
    def column(self) -> str:
        return self.name + "".join(f"[{index}]" for index in self.indices)


def leaves(value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from leaves(entry, place.key(key))
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            yield from leaves(entry, place.at(index))
    else:
        yield place, value


def _rows(cases: Sequence[Case]) -> list[dict[Place, Any]]:
    """The valid cases that are not in shorthand. A table has no room for the others."""
    kept = (case for case in cases if not case.error and "shorthand" not in case.flags)
    parts = ({"id": case.id, "input": case.input, "expected": case.expected} for case in kept)
    return [dict(leaves(fields, Place(""))) for fields in parts]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value if read_real(value) is not None else as_text(value)
    return "" if value is None else json.dumps(value)


def csv_table(cases: Sequence[Case]) -> str:
    """One case a row. Reals keep all their digits, and a cell is empty where a value is null or absent."""
    rows = _rows(cases)
    places = dict.fromkeys(place for row in rows for place in row)
    names = list(dict.fromkeys(place.name for place in places))
    columns = sorted(places, key=lambda x: (x.name.startswith("expected"), names.index(x.name), x.indices))
    cells = ([FORMAT_VERSION, *(_cell(row.get(place)) for place in columns)] for row in rows)
    return csv_lines([["version", *(place.column for place in columns)], *cells])


def _array(entries: dict[tuple[int, ...], Any], count: int) -> Any:
    """Ragged entries are padded: integers and booleans with -1, reals with NaN, texts with the empty one."""
    shape = (count, *(max(axis) + 1 for axis in list(zip(*entries, strict=True))[1:]))
    known = {index: value for index, value in entries.items() if value is not None}
    are_integers = all(isinstance(value, int) for value in known.values())
    if are_integers and all(abs(value) < 2**63 for value in known.values()):
        array = np.full(shape, -1, dtype=np.int64)
    elif not are_integers and all(read_real(value) is not None for value in known.values()):
        array, known = np.full(shape, np.nan), {index: float(value) for index, value in known.items()}
    else:
        array = np.zeros(shape, dtype=f"U{max(len(str(value)) for value in known.values()) or 1}")
    for index, value in known.items():
        array[index] = str(value) if array.dtype.kind == "U" else value
    return array


def npz_table(cases: Sequence[Case]) -> bytes:
    """One array a field, cases first."""
    rows = _rows(cases)
    fields: defaultdict[str, defaultdict[int, dict[tuple[int, ...], Any]]] = defaultdict(lambda: defaultdict(dict))
    for number, row in enumerate(rows):
        for place, value in row.items():
            fields[place.name][len(place.indices)][number, *place.indices] = value
    arrays = {}
    for name, ranks in fields.items():
        for rank, entries in ranks.items():
            arrays[name if len(ranks) == 1 else f"{name}.rank{rank}"] = _array(entries, len(rows))
        if len(ranks) > 1:
            arrays[name] = arrays[f"{name}.rank{next(iter(ranks))}"]
    return archive(arrays)


def archive(arrays: dict[str, Any]) -> bytes:
    """An `.npz` file that starts with the version. Its bytes depend on the arrays alone."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as members:
        for name, array in ({"version": np.array(FORMAT_VERSION)} | arrays).items():
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            members.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED)
    return data.getvalue()
