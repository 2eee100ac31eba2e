"""Records through the fast engine, a chunk at a time, in batches that share their settings (RECORD-3)."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.code import is_small
from graphgkp.exact.noise.rule import Sight
from graphgkp.exact.strategy import Status
from graphgkp.fast import decode_records
from graphgkp.fast.noise.posteriors import Posteriors
from graphgkp.fast.noise.rules import has_closed_form
from graphgkp.formats.records.columns import Batch, Unusual, column_batches
from graphgkp.formats.records.noise import NOISE_KEYS, noise_key
from graphgkp.formats.records.posteriors import Found, Result, result_of, value_name
from graphgkp.formats.records.reading import SHARED_RANKS, Entry, Reader
from graphgkp.formats.tables.chunks import array_chunks
from graphgkp.formats.tables.rows import Chunk
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import Array, plain_array
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import with_plain_keys

_MOST_SHOTS = 4096
_LARGE_SHOTS = 1008
_SECTORS_AT_ONCE = 1 << 22


@dataclass(frozen=True, eq=False)
class _Decoded:
    """A batch's posteriors, of the outcomes and not of their flips. Each is indexed by the task's value."""

    batch: Batch
    posterior: Array
    """It has no columns where the values are too many to list."""
    marginals: Array
    """[records, parts, values], with no parts for one outcome or one qubit."""
    decision: Array
    confidence: Array
    error: Array

    @property
    def accepted(self) -> Array:
        return np.asarray(self.confidence >= (float(self.batch.setup.thresholds.frame) or -np.inf))

    def arrays(self) -> dict[str, Array]:
        branch, arrays = self.batch.setup.branch, {}
        task = branch.task

        def named(values: Array) -> Array:
            distinct, indices = np.unique(values, return_inverse=True)
            return np.array([value_name(branch, value) for value in distinct.tolist()])[indices]

        if self.posterior.size and task.measures:
            arrays["outcome"] = self.posterior
        elif self.posterior.size:
            arrays["frame"] = self.posterior[:, task.values(branch.parts)]
        if self.marginals.size:
            arrays |= {"marginals": self.marginals[:, :, task.values(1)], "error": self.error}
        if task.measures:
            arrays["decision"] = self.decision.astype(np.int8 if branch.parts == 1 else np.int64)
        else:
            arrays |= {"byproduct": named(self.batch.raw), "decision": named(self.decision)}
        return arrays | {"confidence": self.confidence, "accepted": self.accepted}

    def results(self, ids: Sequence[str | int]) -> Iterator[Result]:
        branch = self.batch.setup.branch
        order = branch.task.values(branch.parts) if self.posterior.size else []
        columns = (self.batch.indices, self.batch.raw, self.posterior, self.marginals, self.decision)
        rows = zip(*(x.tolist() for x in (*columns, self.confidence, self.error, self.accepted)), strict=True)
        for index, raw, posterior, marginals, decision, confidence, error, accepted in rows:
            winners = [value for value in order if posterior[value] == posterior[decision]] or [decision]
            status = Status.ACCEPTED if accepted else Status.LOW_CONFIDENCE
            shown = confidence if math.isfinite(confidence) else "inf"
            found = Found(raw, posterior, marginals, winners, shown, error, str(status))
            yield result_of(self.batch.setup, ids[index], found) | ({"undecided": True} if len(winners) > 1 else {})


@dataclass(frozen=True, eq=False)
class DecodedChunk:
    """Floats cannot show a tie, so a record with equal winners is undecided."""

    ids: Array
    parts: list[_Decoded]
    done: float

    def results(self) -> list[Result]:
        """In the file's order."""
        ids, found = self.ids.tolist(), dict[int, Result]()
        for part in self.parts:
            found.update(zip(part.batch.indices.tolist(), part.results(ids), strict=True))
        return [found[index] for index in range(len(ids))]


def as_arrays(chunks: Iterable[DecodedChunk]) -> Iterator[tuple[DecodedChunk, dict[str, Array]]]:
    """Each chunk with its arrays, once they are seen to fit those before."""
    names, count, longest = set[tuple[str, ...]](), 0, 0
    for chunk in chunks:
        each, ids = [part.arrays() for part in chunk.parts], chunk.ids
        names.update(tuple(f"{name} {x.shape[1:]}" for name, x in own.items()) for own in each)
        if len(names) > 1:
            raise InputError(
                "wrong_shape", "The records' tasks give results of different shapes, which fit no one array."
            )
        count, longest = count + len(ids), max(longest, 0 if ids.dtype.kind == "i" else max(map(len, map(str, ids))))
        if longest > file_limits.NAME_CHARACTERS and 4 * longest * count > file_limits.ID_ARRAY_BYTES:
            cause = f"An id has {longest:,} characters, and an array would pad all {count:,} ids to that length."
            raise InputError("too_large", f"{cause} Shorten it, or write .csv or .jsonl.")
        ids = np.array(ids.tolist()) if ids.dtype == object else ids
        order = np.argsort(np.concatenate([part.batch.indices for part in chunk.parts]), kind="stable")
        arrays = {name: np.concatenate([own[name] for own in each])[order] for name in each[0]}
        yield chunk, {"id": ids.astype(str) if ids.dtype == object else ids} | arrays


def _row_batches(entries: Sequence[Entry]) -> Iterator[Batch]:
    groups: dict[Any, list[int]] = {}
    for index, entry in enumerate(entries):
        groups.setdefault((entry.setup, entry.record.readout and entry.record.readout.variance), []).append(index)
    for (setup, variance), indices in groups.items():
        own, checks = [entries[index] for index in indices], len(setup.branch.checks)
        blocks = range(setup.branch.code.blocks)
        readouts = [entry.record.readout for entry in own if entry.record.readout]
        yield Batch(
            setup,
            own[0].place,
            np.array(indices),
            np.array([entry.float_residuals for entry in own]),
            np.array([gf2.unpack(entry.characters.syndrome, checks) for entry in own], dtype=np.int64),
            np.array([entry.characters.raw for entry in own]),
            np.array([[float(x or 0) for x in readout.readings] for readout in readouts]) if readouts else None,
            float(variance or 0),
            np.array([[block in entry.record.lost for block in blocks] for entry in own]),
        )


def _decode(batch: Batch) -> _Decoded:
    setup, count = batch.setup, len(batch.indices)
    code, noisy = setup.branch.code, setup.noisy
    sights = (Sight(*own, setup.thresholds.local) for own in zip(noisy.blocks, noisy.spreads, strict=True))
    if setup.rule.reweighs and not all(map(has_closed_form, sights)):
        cause = f"On these blocks the fast engine has the weights of the rule {setup.rule} only to sampling accuracy."
        raise InputError("unsupported", f"{cause} Use the exact engine.")
    size = max(16, min(_MOST_SHOTS, _SECTORS_AT_ONCE >> code.blocks)) if is_small(code) else _LARGE_SHOTS
    starts, found = np.cumsum([0, *(block.size for block in setup.noisy.blocks)])[:-1], []
    with located(batch.place if count == 1 else f"from {batch.place} on"):
        for part in (slice(start, start + size) for start in range(0, count, size)):
            residuals = batch.residuals[part]
            options: dict[str, Any] = {"rejected": setup.rejected, "thresholds": setup.thresholds}
            if (absent := np.isnan(residuals[:, starts])).any() and batch.lost is not None:
                residuals = np.nan_to_num(residuals)
                options |= {"lost": absent & ~batch.lost[part], "erased": batch.lost[part]}
            if batch.readings is not None:
                options |= {"readings": batch.readings[part], "readout_variance": batch.readout_variance}
            found.append(
                decode_records(setup.branch, setup.noisy, residuals, batch.syndromes[part], setup.rule, **options)
            )
    return _as_outcomes(batch, found)


def _as_outcomes(batch: Batch, found: Sequence[Posteriors]) -> _Decoded:
    """A measurement's outcomes are its raw bits plus their flips. A tie goes to the first outcome (NUM-4)."""
    branch, names = batch.setup.branch, ("posterior", "decision", "confidence", "claimed_error")
    posterior, decision, confidence, error = (np.concatenate([getattr(x, name) for x in found]) for name in names)
    logs = [each.log_marginals for each in found if each.log_marginals is not None]
    marginals = np.exp(np.concatenate(logs)) if logs else np.empty((len(posterior), 0, 2))
    if branch.task.measures:
        raw = batch.raw[:, None]
        posterior = np.take_along_axis(posterior, np.arange(posterior.shape[1]) ^ raw, axis=1)
        marginals = np.where((raw >> np.arange(marginals.shape[1]) & 1)[:, :, None], marginals[:, :, ::-1], marginals)
        decision = decision ^ batch.raw
    if posterior.size:
        order = np.array(branch.task.values(branch.parts))
        decision = order[posterior[:, order].argmax(axis=1)]
    return _Decoded(batch, posterior, marginals, decision, confidence, error)


def decode_chunks(chunks: Iterable[Chunk], reader: Reader) -> Iterator[DecodedChunk]:
    """Every record in float64. The reader's notes are complete, and every record is checked, only at the end."""
    first = 1
    for chunk in chunks:
        reader.note(chunk.notes)
        try:
            ids, batches = column_batches(reader, chunk, first)
        except (Unusual, InputError):
            entries = reader.entries(chunk, first)
            ids, batches = np.array([entry.id for entry in entries], dtype=object), list(_row_batches(entries))
        first += len(ids)
        yield DecodedChunk(ids, list(map(_decode, batches)), chunk.done)
    reader.finish()


def _is_by_record(key: str, value: Any) -> bool:
    once = key in ("graph", "lattice", "thresholds") or (noise_key(key) in NOISE_KEYS and key != "covariance")
    return not once and not isinstance(value, Mapping) and np.ndim(value) not in (0, SHARED_RANKS.get(key))


def decode_arrays(**fields: Any) -> dict[str, Array]:
    """Decode records in float64. The keys are those of a file of records, and the result's those of an `.npz` output.

    Arrays have records first. The graph, the lattice, the noise and any single value hold for every record. `graph` may
    also be a code or what `load_graph` returns, and `noise` a `Noise`. A key that is not used gives a
    warning.

    >>> lab = {"units": "physical", "hbar": 1, "outcome_form": "eigenvalues", "sigma": 0.15, "loss": 0.2}
    >>> residuals = [[[0.85, -0.61], [0.77, 0.12]]]
    >>> decode_arrays(graph="triangle", word="ZZ", residuals=residuals, outcomes=[[1, -1]], **lab)["outcome"].round(6)
    array([[0.478836, 0.521164]])
    """
    given, reader = with_plain_keys(fields), Reader()
    try:
        columns = {key: np.asarray(value) for key, value in given.items() if _is_by_record(key, value)}
        columns |= {key: x.astype(float) for key, x in columns.items() if x.dtype == object and key != "id"}
    except (ValueError, TypeError):
        raise InputError("wrong_shape", "Each array must be rectangular, and hold numbers or text.") from None
    columns |= {key: plain_array(column) for key, column in columns.items() if column.dtype != object}
    shared = {key: _plain_value(value) for key, value in given.items() if key not in columns}
    try:
        each = [arrays for _, arrays in as_arrays(decode_chunks(array_chunks(columns, shared), reader))]
    except InputError as error:
        raise InputError(error.code, _as_keywords(error.message)) from None
    if not each:
        raise InputError("missing_field", "There are no records. Give residuals, as [records, blocks, 2].")
    for note in reader.notes:
        warnings.warn(f"{note}.", stacklevel=2)
    return {name: np.concatenate([own[name] for own in each]) for name in each[0]}


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
        value = plain_array(np.asarray(value))
    return value.tolist() if hasattr(value, "tolist") else value


def _as_keywords(message: str) -> str:
    """A message that names options, for a caller who has keywords."""
    chosen = re.sub(r"--(units|outcome_form) (\w+)", r'\1="\2"', message.replace("--outcomes", "--outcome_form"))
    return chosen.replace(" --hbar ", ", hbar=").replace("--", "")
