"""An audit's shots written to a file, and a device's answers to them read back later (AUDIT-3)."""

import csv
import hashlib
import io
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.batches import batches_of
from graphgkp.audit.comparison import Comparison, Progress, share, stream_seed
from graphgkp.audit.records import Requests, posterior_logs
from graphgkp.conformance.batches import BY_SHOT
from graphgkp.conformance.guesses import BadAnswer
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Rule
from graphgkp.fast import Shots, simulate
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.records.chunks import Chunk, numbers_of, read_chunks
from graphgkp.formats.tables import Row
from graphgkp.formats.text.archives import ArchiveWriter
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.text.atomic import replacing, spool_folder
from graphgkp.formats.text.files import located, source_name
from graphgkp.formats.values import with_infinities_as_text
from graphgkp.protocol.reals import read_real

FORMAT, VERSION = "graphgkp-shots", 1
ENDINGS = (".npz", ".csv")

_SHOT_NUMBERS = 10**10
"""An id is the run's tag times this, plus the shot's number. It has 15 digits, which a spreadsheet keeps."""


@dataclass
class _Numbering:
    """Gives each shot its id. It serves one thread."""

    requests: Requests
    seed: int
    shots: int
    _before: int = 0

    def __post_init__(self) -> None:
        if self.requests.op != "decode":
            raise InputError(
                "unsupported", "At depth 2 or more the decoder chooses what is measured, so no file can hold the shots."
            )
        require_at_most("The number of shots in a file", self.shots, _SHOT_NUMBERS // 2 - 1)
        strategy = self.requests.experiment.strategy
        run = json.dumps([self.requests.common(Rule.EXACT), self.seed, self.shots, str(strategy.policy), strategy.word])
        run += f"{strategy.interface} {strategy.thresholds.local} {strategy.thresholds.by_basis}"
        self._first = (int.from_bytes(hashlib.sha256(run.encode()).digest()) % 90_000 + 10_000) * _SHOT_NUMBERS + 1

    def ids(self, shots: Shots, chosen: Integers) -> Integers:
        self._before += len(shots.status)
        return np.asarray(self._first + self._before - len(shots.status) + chosen)


def _columns(requests: Requests, shots: Shots, chosen: Integers) -> dict[str, Array]:
    """What differs from shot to shot, in the order of the shots."""
    parts: list[dict[str, Array]] = []
    batches = list(batches_of(requests.experiment, shots, chosen))
    for batch in batches:
        fields, count = requests.batch(batch, Rule.EXACT), len(batch.indices)
        own = {name: np.repeat([fields[name]], count, axis=0) for name in ("word", "pair") if name in fields}
        arrays = {name: fields[name] for name in BY_SHOT if name in fields and fields[name].size}
        parts.append(own | {name: x if name == "residuals" else x.astype(np.int8) for name, x in arrays.items()})
    order = np.argsort(np.concatenate([batch.indices for batch in batches]))
    return {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}


def _csv_text(columns: Mapping[str, Array], *, header: bool) -> bytes:
    flat = {
        name + "".join(f"_{k}" for k in index): column[(slice(None), *index)].tolist()
        for name, column in columns.items()
        for index in np.ndindex(column.shape[1:])
    }
    for name in flat if np.isnan(columns["residuals"]).any() else ():
        flat[name] = ["" if x != x else x for x in flat[name]]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows([["version", *flat]] * header)
    writer.writerows(zip([VERSION] * len(columns["id"]), *flat.values(), strict=True))
    return text.getvalue().encode()


def write_shots(
    path: Path, requests: Requests, shots: int, seed: int, rule: Rule, progress: Progress | None = None
) -> int:
    """Write the accessible ones among an audit's shots and its fresh shots. Returns their number."""
    numbering, written, is_csv = _Numbering(requests, seed, shots), [0], path.suffix.lower() == ".csv"
    with replacing(path) as file, ArchiveWriter(spool_folder(path)) as arrays:

        def keep(_: Floats, run: Shots) -> Answers:
            chosen = np.flatnonzero((answers := Answers.of(run)).accessible)
            ids = numbering.ids(run, chosen)
            if len(chosen):
                columns = {"id": ids} | _columns(requests, run, chosen)
                file.write(_csv_text(columns, header=not written[0])) if is_csv else arrays.add(columns)
                written[0] += len(chosen)
            return answers

        for stream in (0, 1):
            drawing = Comparison(requests.experiment, {"file": keep}, contrasted=False)
            simulate(drawing, shots, stream_seed(seed, stream), 1, share(progress, 0.5 / shots))
        if not written[0]:
            raise InputError("inaccessible", "The task is inaccessible in every shot, so there is nothing to decode.")
        if not is_csv:
            arrays.write(file, {"format": FORMAT, "version": VERSION, "request": json.dumps(requests.common(rule))})
    return written[0]


def _numbers(cells: Any) -> Array:
    """A column, or columns side by side, as floats. What is no number becomes NaN."""
    if isinstance(cells, list | dict):
        return np.stack([_numbers(cells[key]) for key in (cells if isinstance(cells, dict) else range(len(cells)))], 1)
    if (
        plain := numbers_of(cells) if cells.dtype.kind != "O" or all(type(x) is str for x in cells.flat) else None
    ) is not None:
        return plain
    read = map(read_real, cells.ravel().tolist())
    return np.array([np.nan if x is None else float(x) for x in read]).reshape(cells.shape)


def _answer_columns(chunk: Chunk, name: str) -> tuple[Array, str, Array]:
    """A chunk's ids, which of `name` and log_odds it holds, and those numbers."""
    columns = chunk.columns
    if columns is None:
        rows = [
            {**row.fields, **(inner if isinstance(inner := row.get("output"), dict) else {})} for row in chunk.rows()
        ]
        cells = {
            key: [_in_order(row.get(key)) for row in rows] for key in dict.fromkeys(k for row in rows for k in row)
        }
        columns = {key: np.array(own, dtype=object) for key, own in cells.items()}
    fields = Row("", columns)
    if (ids := fields.get("id")) is None:
        raise InputError("missing_field", "The answers have no `id`. Copy each shot's id to its answer.")
    for key in (name, "log_odds"):
        if (found := fields.get(key)) is not None:
            return _numbers(ids), key, _numbers(_in_order(found))
    raise InputError("missing_field", f"The answers have neither `{name}` nor `log_odds`.")


def _in_order(value: Any) -> Any:
    return [value[letter] for letter in "IXYZ"] if isinstance(value, dict) and set(value) == set(pauli.NAMES) else value


@dataclass
class AnswerFile(AbstractContextManager["AnswerFile"]):
    """A decoder whose answers are read from a file, in the order of the shots."""

    source: str | os.PathLike[str]
    requests: Requests
    seed: int
    shots: int
    _ids: Array = field(default_factory=lambda: np.empty(0))
    _logs: Array = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        self._numbering, self._chunks = _Numbering(self.requests, self.seed, self.shots), self._read()

    def __exit__(self, kind: object, *_: object) -> None:
        with located(source_name(self.source)):
            if kind is None and (len(self._ids) or next(self._chunks, None)):
                raise InputError("wrong_shape", "There are more answers than shots.")

    def _read(self) -> Iterator[tuple[Array, Array]]:
        values = 2 if self.requests.experiment.strategy.task.letter else 4
        for chunk in read_chunks(self.source, prepare=with_infinities_as_text):
            ids, key, numbers = _answer_columns(chunk, "outcome" if values == 2 else "frame")
            try:
                if ids.ndim > 1 or not np.isfinite(ids).all():
                    raise BadAnswer("gave an id that is missing, or is no number")
                yield ids, posterior_logs({key: numbers}, values, len(ids))
            except BadAnswer as error:
                shot = (
                    ""
                    if error.row is None
                    else f"On shot {ids[error.row] % _SHOT_NUMBERS:,.0f}, with the id {ids[error.row]:.0f}, "
                )
                raise InputError("invalid_reply", f"{shot or 'Here '}your decoder {error}.") from None

    def _take(self, wanted: Integers) -> Floats:
        while len(self._ids) < len(wanted) and (more := next(self._chunks, None)):
            self._ids, self._logs = (
                np.append(self._ids, more[0]),
                np.vstack([*[self._logs] * bool(len(self._ids)), more[1]]),
            )
        ids, logs = self._ids[: len(wanted)], self._logs[: len(wanted)]
        self._ids, self._logs = self._ids[len(wanted) :], self._logs[len(wanted) :]
        if (wrong := np.flatnonzero(ids != wanted[: len(ids)])).size:
            given, due = ids[wrong[0]], wanted[wrong[0]]
            mend = "Keep the order of the shots, and answer each"
            if given // _SHOT_NUMBERS != due // _SHOT_NUMBERS:
                mend = "They answer other shots: give the options, --shots and --seed that --write-shots had"
            raise InputError(
                "invalid_file",
                f"Shot {due % _SHOT_NUMBERS:,} has the id {due}, but its answer has {given:.0f}. {mend}.",
            )
        if len(ids) < len(wanted):
            raise InputError("wrong_shape", f"The answers end before shot {wanted[len(ids)] % _SHOT_NUMBERS:,}.")
        return logs

    def __call__(self, _: Floats, shots: Shots) -> Answers:
        exact, experiment = Answers.of(shots), self.requests.experiment
        logs, shifts, chosen = (
            np.zeros_like(exact.log_posterior),
            np.zeros_like(exact.decision),
            np.flatnonzero(exact.accessible),
        )
        wanted = self._numbering.ids(shots, chosen)
        if len(chosen):
            with located(source_name(self.source)):
                logs[chosen] = self._take(wanted)
        for batch in batches_of(experiment, shots, chosen):
            shifts[batch.indices] = batch.shifts
        return exact.with_posterior(logs, shifts).under(experiment.strategy.thresholds)
