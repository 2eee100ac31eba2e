"""An audit's shots written to a file, and a device's answers to them read back later (AUDIT-3)."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.comparison import Comparison, Progress, share, stream_seed
from graphgkp.audit.records import Batch, Requests
from graphgkp.audit.user_decoder import AnyRequests, answers_from
from graphgkp.conformance.batches import BY_SHOT
from graphgkp.conformance.guesses import DECISIVE, BadAnswer, read_guesses
from graphgkp.errors import InputError, require_at_most
from graphgkp.fast import Shots, simulate
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.tables import Chunk, Row, numbers_of, read_chunks
from graphgkp.formats.text.archives import ArchiveWriter
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.text.atomic import Place, spool_folder
from graphgkp.formats.text.csv_text import csv_lines
from graphgkp.formats.text.files import located, source_name
from graphgkp.formats.text.outputs import Output
from graphgkp.formats.values import with_infinities_as_text
from graphgkp.protocol.reals import read_real

FORMAT, VERSION = "graphgkp-shots", 1
CSV_START = "version,id,(word,(pair_[0-9]+,)*)?residuals_0_0,"

_SHOT_NUMBERS = 10**10
"""An id is the run's tag times this, plus the shot's number. It has 15 digits, which a spreadsheet keeps."""


def _first_id(requests: AnyRequests, seed: int, shots: int) -> int:
    """The tag is a digest of all that decides the shots. In version 1, a policy that has no say is written `checks`."""
    if not isinstance(requests, Requests) or requests.op != "decode":
        raise InputError("unsupported", "A file holds the records of one module, and not of several or of a fusion.")
    require_at_most("The number of shots in a file", shots, _SHOT_NUMBERS // 2 - 1)
    experiment, strategy = requests.experiment, requests.experiment.strategy
    policy = "checks" if strategy.word or strategy.task.sees_every_check else str(strategy.policy)
    run = json.dumps([Requests(experiment).common, seed, shots, policy, strategy.word])
    run += f"{strategy.interface} {strategy.thresholds.local} {strategy.thresholds.by_basis}"
    run += "".join(f" {chance}" for chance in experiment.noisy.erasures)
    return (int.from_bytes(hashlib.sha256(run.encode()).digest()) % 90_000 + 10_000) * _SHOT_NUMBERS + 1


def _joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _columns(batches: list[Batch]) -> dict[str, Array]:
    """What differs from shot to shot, in the order of the shots."""

    def of_batch(fields: dict[str, Any], count: int) -> dict[str, Array]:
        words = {name: np.repeat([fields[name]], count, axis=0) for name in ("word", "pair") if name in fields}
        arrays = {name: fields[name] for name in BY_SHOT if name in fields and fields[name].size}
        return words | {name: x if x.dtype.kind == "f" else x.astype(np.int8) for name, x in arrays.items()}

    parts = [of_batch(batch.fields, len(batch.indices)) for batch in batches]
    order = np.argsort(np.concatenate([batch.indices for batch in batches]))
    return {name: column[order] for name, column in _joined(parts).items()}


def _csv_text(columns: Mapping[str, Array], *, header: bool) -> bytes:
    def cells(column: Array) -> list[Any]:
        has_gaps = column.dtype.kind == "f" and np.isnan(column).any()
        return ["" if x != x else x for x in column.tolist()] if has_gaps else list(column.tolist())

    flat = {
        name + "".join(f"_{k}" for k in index): cells(column[(slice(None), *index)])
        for name, column in columns.items()
        for index in np.ndindex(column.shape[1:])
    }
    rows = zip([VERSION] * len(columns["id"]), *flat.values(), strict=True)
    return csv_lines(chain([["version", *flat]] * header, rows)).encode()


def write_shots(out: Output, requests: AnyRequests, shots: int, seed: int, progress: Progress | None = None) -> int:
    """Write the accessible ones among an audit's shots and its fresh shots. Returns their number."""
    next_id, written, is_csv = _first_id(requests, seed, shots), 0, Path(out.path).suffix.lower() == ".csv"
    with out.open() as file, ArchiveWriter(spool_folder(out.path)) as arrays:

        def keep(normals: Floats, run: Any) -> Answers:
            nonlocal next_id, written
            if len(chosen := np.flatnonzero((answers := Answers.of(run)).accessible)):
                columns = {"id": next_id + chosen} | _columns(list(requests.batches(normals, run, chosen)))
                file.write(_csv_text(columns, header=not written)) if is_csv else arrays.add(columns)
            next_id, written = next_id + len(normals), written + len(chosen)
            return answers

        for stream in (0, 1):
            drawing = Comparison(requests.experiment, {"file": keep}, contrasted=False)
            simulate(drawing, shots, stream_seed(seed, stream), 1, share(progress, 0.5 / shots))
        if not written:
            raise InputError("inaccessible", "The task is inaccessible in every shot, so there is nothing to decode.")
        if not is_csv:
            arrays.write(file, {"format": FORMAT, "version": VERSION, "request": json.dumps(requests.common)})
    return written


def _array(cells: Any, names: list[Any]) -> Array:
    """A column, or columns side by side: as floats, or else as the words that they hold."""
    if isinstance(cells, list | dict):
        keys = range(len(cells)) if isinstance(cells, list) else names if set(cells) == set(names) else cells
        return np.stack([_array(cells[key], names) for key in keys], axis=1)
    is_text = cells.dtype.kind != "O" or all(type(x) is str for x in cells.flat)
    if is_text and (plain := numbers_of(cells)) is not None:
        return plain
    if is_text and not str(cells.flat[0]).strip("IXYZ"):
        return np.asarray(cells, dtype=str)
    numbers = [np.nan if x is None else float(x) for x in map(read_real, cells.ravel().tolist())]
    return np.reshape(numbers, cells.shape)


def _answer_columns(chunk: Chunk, forms: tuple[str, ...], names: list[Any]) -> dict[str, Array]:
    """A chunk's ids, and each form of an answer that it holds."""
    columns = chunk.columns
    if columns is None:
        rows = [{**row.fields, **(own if isinstance(own := row.get("output"), dict) else {})} for row in chunk.rows()]

        def in_order(value: Any) -> Any:
            return [value.get(name) for name in names] if isinstance(value, dict) else value

        keys = dict.fromkeys(key for row in rows for key in row)
        columns = {key: np.array([in_order(row.get(key)) for row in rows], dtype=object) for key in keys}
    fields = Row("", columns)
    found = {key: _array(cells, names) for key in ("id", *forms) if (cells := fields.get(key)) is not None}
    if "id" not in found:
        raise InputError("missing_field", "The answers have no `id`. Copy each shot's id to its answer.")
    if found["id"].ndim > 1 or found["id"].dtype.kind != "f" or not np.isfinite(found["id"]).all():
        raise InputError("invalid_reply", "An id is missing, or is no number.")
    return found


@dataclass
class AnswerFile:
    """A decoder whose answers are read from a file, in the order of the shots. It serves one thread."""

    source: Place
    requests: AnyRequests
    seed: int
    shots: int

    def __post_init__(self) -> None:
        classes, self._next_id = self.requests.classes, _first_id(self.requests, self.seed, self.shots)
        forms, names = (classes.field, "log_odds", *DECISIVE), classes.names if classes.is_listed else []
        chunks = read_chunks(self.source, prepare=with_infinities_as_text)
        self._chunks: Iterator[dict[str, Array]] = (_answer_columns(chunk, forms, names) for chunk in chunks)

    def require_no_more(self) -> None:
        with located(source_name(self.source)):
            if any(len(chunk["id"]) for chunk in self._chunks):
                raise InputError("wrong_shape", "There are more answers than shots.")

    def _take(self, wanted: Integers) -> dict[str, Array]:
        """The next answers, which must have these ids."""
        parts, count = list[dict[str, Array]](), 0
        while count < len(wanted) and (chunk := next(self._chunks, None)):
            parts, count = [*parts, chunk], count + len(chunk["id"])
        if any(part.keys() != parts[0].keys() for part in parts):
            raise InputError("invalid_file", "The answers do not all have the same fields.")
        whole = _joined(parts or [{"id": wanted[:0]}])
        self._chunks = chain([{name: array[len(wanted) :] for name, array in whole.items()}], self._chunks)
        ids = whole["id"][: len(wanted)]
        if (wrong := np.flatnonzero(ids != wanted[: len(ids)])).size:
            given, due = ids[wrong[0]], wanted[wrong[0]]
            mend = "Keep the order of the shots, and answer each"
            if given // _SHOT_NUMBERS != due // _SHOT_NUMBERS:
                mend = "They answer other shots: give the options, --shots and --seed that --write-shots had"
            place = f"Shot {due % _SHOT_NUMBERS:,} has the id {due}"
            raise InputError("invalid_file", f"{place}, but its answer has {given:.0f}. {mend}.")
        if len(ids) < len(wanted):
            raise InputError("wrong_shape", f"The answers end before shot {wanted[len(ids)] % _SHOT_NUMBERS:,}.")
        return {name: array[: len(wanted)] for name, array in whole.items()}

    def __call__(self, normals: Floats, shots: Shots) -> Answers:
        chosen = np.flatnonzero(Answers.of(shots).accessible)
        ids, self._next_id = self._next_id + chosen, self._next_id + len(normals)
        if not len(chosen):
            return answers_from(self.requests, shots, ())
        with located(source_name(self.source)):
            try:
                guesses = read_guesses(self._take(ids), self.requests.classes, shots.classes.shape[1], len(ids))
            except BadAnswer as error:
                at = ids[error.row or 0]
                shot = "Here" if error.row is None else f"On shot {at % _SHOT_NUMBERS:,}, with the id {at},"
                raise InputError("invalid_reply", f"{shot} your decoder {error}.") from None
        batches = self.requests.batches(normals, shots, chosen)  # type: ignore[arg-type]
        return answers_from(self.requests, shots, ((x, guesses.of(chosen.searchsorted(x.indices))) for x in batches))
