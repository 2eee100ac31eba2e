"""A chunk's records as arrays, where they are plain enough: the quick way into the fast engine (RECORD-3).

The first record of each setting is read as any other is, which checks the setting. Nothing is refused here. Whatever
is unusual or wrong sends the whole chunk the slow way, which names the row.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.fast import read_outcomes
from graphgkp.formats.records.fields import usual_keys
from graphgkp.formats.records.reading import SETTINGS, Entry, Reader, Setup, watch_units
from graphgkp.formats.tables import Chunk, Row, numbers_of
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.text.files import UNDECODED

_ALIKE = (*SETTINGS, "version", "op", "incoming_frame", "readout_variance")
"""The columns that are the same throughout a batch."""
_RANGE = 1e11


class Unusual(Exception):
    """The chunk must be read row by row."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Records with one setup, in displacement coordinates and bits."""

    setup: Setup
    place: str
    """Of the first record."""
    indices: Array
    """Where the records stand in their chunk."""
    residuals: Array
    """[records, quadratures], with NaN for a block whose record was not kept."""
    syndromes: Array
    raw: Array
    """The raw outcome, or the byproduct."""
    readings: Array | None = None
    readout_variance: float = 0.0
    lost: Array | None = None
    """[records, blocks]: which of the blocks with no residual never arrived."""


def _gathered(columns: Mapping[str, Array], name: str) -> Array | None:
    """A field as [rows, entries] floats, from one array or from the columns that spell it out."""

    def stacked(value: Any) -> Array:
        if isinstance(value, list):
            return np.hstack(list(map(stacked, value)))
        if not isinstance(value, np.ndarray) or (numbers := numbers_of(value)) is None:
            raise Unusual
        return numbers.reshape(len(numbers), -1)

    found = Row("", columns).get(name)
    return None if found is None else stacked(found)


def _groups(columns: Mapping[str, Array], count: int) -> list[Array]:
    """The indices of the rows with each setting, in the order of their first rows."""
    labels = np.zeros(count, dtype=np.int64)
    for column in (columns[key] for key in columns if key.rstrip("0123456789_") in _ALIKE):
        for entries in column.reshape(count, -1).T:
            if (entries != entries[0]).any():
                own = np.unique(entries.astype(str) if entries.dtype == object else entries, return_inverse=True)[1]
                labels = np.unique(labels * count + own, return_inverse=True)[1]
    order = np.argsort(labels, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1), key=lambda indices: indices[0])


def _bits(given: Array, seen: Array, eigenvalues: bool) -> Array:
    """Outcomes as bits, with 0 for a block that is not `seen`."""
    ones, zeros = given == (-1 if eigenvalues else 1), given == (1 if eigenvalues else 0)
    blank = np.isnan(given) | (given == (0 if eigenvalues else -1))
    if given.shape[1] != len(seen) or not np.where(seen, ones | zeros, blank).all():
        raise Unusual
    return np.asarray(ones.astype(np.int64))


def _frame_letters(column: Array | None) -> Array | None:
    """[rows, blocks] letters, if each row has its own frame and all are plain words of one length."""
    if column is None or column.ndim != 1 or column.dtype.kind not in "UO":
        return None
    words = np.array(column.astype(str).tolist())
    matches = words.view(np.uint32).reshape(len(words), -1, 1) == [ord(name) for name in pauli.NAMES]
    return np.asarray(matches.argmax(axis=2)) if matches.any(axis=2).all() else None


def _frame_flips(branch: Branch, letters: Array) -> tuple[Array, Array]:
    """What each row's frame adds to the syndrome, and to the raw outcome."""
    if letters.shape[1] != branch.code.blocks:
        raise Unusual
    syndromes, raw = np.zeros((len(letters), len(branch.checks)), dtype=np.int64), np.zeros(len(letters), np.int64)
    for block, own in enumerate(letters.T):
        labels = [pauli.single(letter, block) for letter in range(4)]
        syndromes ^= gf2.to_array([branch.observed_syndrome(label) for label in labels], len(branch.checks))[own]
        raw ^= np.array([branch.transfer(label) for label in labels])[own]
    return syndromes, raw


def _batch(first: Entry, indices: Array, data: Mapping[str, Array], frames: Array | None) -> Batch:
    setup, record = first.setup, first.record
    branch, units, blocks = setup.branch, setup.units, setup.noisy.blocks
    residuals, name = data["residuals"] / float(units.length), next(key for key in data if key != "residuals")
    if residuals.shape[1] != sum(block.size for block in blocks) or not np.abs(residuals).max() < _RANGE:
        raise Unusual
    seen, given = np.array([bool(pauli.letter_at(branch.word or 0, i)) for i in range(len(blocks))]), data[name]
    readings = None
    if record.readout:
        if name != "readings" or not np.where(seen, np.abs(given) < _RANGE, np.isnan(given)).all():
            raise Unusual
        readings = np.where(seen, given, 0) / np.array(units.peak_spacings(branch, blocks), dtype=float)
        syndromes, raw = read_outcomes(branch, np.floor(readings + 0.5) % 2)
    elif name == "outcomes" and branch.word is not None:
        syndromes, raw = read_outcomes(branch, _bits(given, seen, units.eigenvalues))
    elif name == "syndrome" and branch.word is None:
        syndromes = _bits(given, np.ones(len(branch.checks), dtype=bool), units.eigenvalues)
        raw = np.zeros(len(given), dtype=np.int64)
    else:
        raise Unusual
    if record.incoming_frame is not None:
        shared = pauli.label_of(record.incoming_frame, len(blocks))
        letters = np.array([[pauli.letter_at(shared, i) for i in range(len(blocks))]]) if frames is None else frames
        flips = _frame_flips(branch, letters)
        syndromes, raw = syndromes ^ flips[0], raw ^ flips[1]
    variance = float(record.readout.variance) if record.readout else 0.0
    return Batch(setup, first.place, indices, residuals, syndromes, raw, readings, variance)


def _ids(column: Array | None, first: int, count: int) -> Array:
    if column is None:
        return np.arange(first, first + count)
    if column.ndim == 1 and column.dtype.kind == "i":
        return column.astype(np.int64)
    if column.ndim > 1 or column.dtype.kind not in "UO" or not all(isinstance(x, str) for x in column):
        raise Unusual
    names = np.array([name.strip() for name in column], dtype=object) if column.dtype == object else column
    if (names == "").any() or UNDECODED in "".join(names.tolist()):
        raise Unusual
    return names


def column_batches(reader: Reader, chunk: Chunk, first: int) -> tuple[Array, list[Batch]]:
    """The ids and the batches of a chunk whose first record has the number `first`. It may raise `Unusual`."""
    if chunk.columns is None:
        raise Unusual
    columns = dict(zip(usual_keys(tuple(chunk.columns)), chunk.columns.values(), strict=True))
    named = {name: _gathered(columns, name) for name in ("residuals", "outcomes", "readings", "syndrome")}
    data = {name: array for name, array in named.items() if array is not None}
    spelt_out = any(key.startswith(("incoming_frame_", "id_", "lost")) for key in columns)
    if len(data) != 2 or "residuals" not in data or spelt_out or {*named, "lost"} & chunk.shared.keys():
        raise Unusual
    texts = (x for key, x in columns.items() if key.startswith(("outcomes", "syndrome")) and x.dtype.kind in "UO")
    signed = any(text.lstrip().startswith("+") for column in texts for text in set(column.ravel().tolist()))
    frames = _frame_letters(columns.get("incoming_frame"))
    groups = _groups({key: x for key, x in columns.items() if frames is None or key != "incoming_frame"}, chunk.count)

    def batch_of(indices: Array) -> Batch:
        entry = reader.entry(chunk.row(int(indices[0])), chunk.shared, first + int(indices[0]))
        if signed and "outcome_form" not in entry.setup.units.stated:
            raise Unusual
        own = data if len(groups) == 1 else {key: x[indices] for key, x in data.items()}
        batch = _batch(entry, indices, own, None if frames is None else frames[indices])
        watch_units(entry.setup, batch.residuals, first)
        return batch

    return _ids(columns.get("id"), first, chunk.count), list(map(batch_of, groups))
