"""A file's records through the fast engine, in batches of those that share their settings (FRAME-2 to FRAME-4)."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.strategy import Status
from graphgkp.fast import Posteriors, decode_records
from graphgkp.formats.records.posteriors import Advance, Result, result_of
from graphgkp.formats.records.reading import Entry, RecordFile
from graphgkp.formats.text.files import located

_MOST_SHOTS = 4096
_SECTORS_AT_ONCE = 1 << 22


def decode_quickly(records: RecordFile, advance: Advance) -> list[Result]:
    """Every record in float64, in the file's order. Only probabilities that are equal as floats count as tied."""
    results: dict[Entry, Result] = {}
    for batch in _batches(records.entries):
        with located(records.name), located(batch[0].place if len(batch) == 1 else f"from {batch[0].place} on"):
            found = _decode(batch)
        columns = (found.posterior.tolist(), found.confidence.tolist())
        for entry, flips, confidence in zip(batch, *columns, strict=True):
            results[entry] = _result(entry, flips, confidence)
        advance(len(batch))
    return [results[entry] for entry in records.entries]


def _batches(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    groups: dict[Any, list[Entry]] = {}
    for entry in entries:
        readout = entry.record.readout
        groups.setdefault((entry.setup, readout and readout.variance), []).append(entry)
    for group in groups.values():
        size = min(_MOST_SHOTS, _SECTORS_AT_ONCE >> group[0].setup.branch.code.blocks)
        yield from (group[start : start + size] for start in range(0, len(group), size))


def _decode(batch: Sequence[Entry]) -> Posteriors:
    setup, records = batch[0].setup, [entry.record for entry in batch]
    zeros = [[0] * block.size for block in setup.noisy.blocks]
    residuals = [
        [float(x) for own, zero in zip(record.residuals, zeros, strict=True) for x in own or zero] for record in records
    ]
    syndromes = [gf2.unpack(entry.characters.syndrome, len(setup.branch.checks)) for entry in batch]
    options: dict[str, Any] = {"rejected": setup.rejected, "thresholds": setup.thresholds}
    if any(None in record.residuals for record in records):
        options["lost"] = [[own is None for own in record.residuals] for record in records]
    if readouts := [record.readout for record in records if record.readout]:
        options["readings"] = [[float(x or 0) for x in readout.readings] for readout in readouts]
        options["readout_variance"] = float(readouts[0].variance)
    return decode_records(setup.branch, setup.noisy, residuals, syndromes, setup.rule, **options)


def _result(entry: Entry, flips: list[float], confidence: float) -> Result:
    measured = entry.setup.branch.task.letter
    posterior = flips[::-1] if measured and entry.characters.raw else flips
    winners = [value for value in ((0, 1) if measured else pauli.LETTERS) if posterior[value] == max(posterior)]
    least = entry.setup.thresholds.frame
    status = Status.ACCEPTED if not least or confidence >= float(least) else Status.LOW_CONFIDENCE
    return result_of(entry, posterior, winners, confidence if math.isfinite(confidence) else "inf", status)
