"""The count file: sinter's CSV, one row a batch.

`errors` are wrong answers that were accepted, and `discards` are erasures. `custom_counts` holds the causes, and also
`batches` and `batch_index`, which say which samples a row holds and still do after `sinter combine` has added rows up.
"""

import csv
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.text.csv_text import csv_lines
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.sampling.files.journal import LineFormat, Unreadable
from graphgkp.sampling.point import STORED, VERSION, VERSION_KEY

COLUMNS = ("shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts")


@dataclass(frozen=True)
class Tally:
    shots: int = 0
    errors: int = 0
    discards: int = 0
    seconds: float = 0.0
    custom: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        parts, custom = list(tallies), Counter[str]()
        for tally in parts:
            custom.update(tally.custom)
        sums = {
            name: sum(getattr(tally, name) for tally in parts) for name in ("shots", "errors", "discards", "seconds")
        }
        return cls(**sums, custom=dict(custom))

    @property
    def failures(self) -> int:
        return self.errors + self.discards

    @property
    def failure(self) -> Interval:
        """The paper's failure probability, which counts erasures."""
        return binomial_interval(self.failures, self.shots)


@dataclass(frozen=True)
class Row:
    strong_id: str
    metadata: Mapping[str, Any]
    batches: range
    tally: Tally


def by_point(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Each point's rows by batch. Of rows that share a batch, as in two copies of a file, the largest is kept."""
    points: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row.batches.start, -row.tally.shots)):
        own = points.setdefault(row.strong_id, [])
        if not own or own[-1].batches.stop <= row.batches.start:
            own.append(row)
    return points


def checked_metadata(metadata: Any) -> dict[str, Any]:
    if not isinstance(metadata, dict) or not isinstance(version := metadata.get(VERSION_KEY), int):
        raise Unreadable("the metadata has no version")
    if version > VERSION:
        raise InputError("newer_version", f"It has version {version}, and this graphgkp reads {VERSION}. Upgrade it.")
    if not {"graph", "task"} <= set(metadata) or not all(map(_is_setting, metadata, metadata.values())):
        raise Unreadable("the metadata does not describe a point")
    return metadata


def _is_setting(name: str, value: Any) -> bool:
    if isinstance(value, str):
        return name not in STORED or STORED[name].kind not in ("real", "whole")
    return isinstance(value, int | float) and abs(value) < 1e308


def _cells(line: str) -> list[str]:
    delimiter = next((character for character in line if character in ",;\t"), ",")
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, strict=True, skipinitialspace=True))]
    return cells[: len(COLUMNS)] if not any(cells[len(COLUMNS) :]) else cells


def _is_header(line: str) -> bool:
    return tuple(line.lower().translate(str.maketrans(",;", "  ", '"\ufeff')).split()) == COLUMNS


def _parse(line: str) -> Row | None:
    try:
        shots, errors, discards, seconds, _, strong_id, described, counted = _cells(line)
        metadata = json.loads(described)
        if not isinstance(metadata, dict) or VERSION_KEY not in metadata:
            return None
    except (ValueError, RecursionError, csv.Error):
        raise Unreadable(f"this is not a row of {len(COLUMNS)} cells with JSON in the last two") from None
    checked_metadata(metadata)
    try:
        custom = dict(json.loads(counted))
        count, index = custom.pop("batches"), custom.pop("batch_index", 0)
        tally = Tally(int(shots), int(errors), int(discards), float(seconds.replace(",", ".")), custom)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise Unreadable("the counts are not whole numbers, or do not say which batch they are") from None
    numbers = (count, index, tally.errors, tally.discards, *custom.values())
    if not all(isinstance(n, int) and n >= 0 for n in numbers) or max(tally.failures, count, 1) > tally.shots:
        raise Unreadable("the counts are negative, or add up to more than the shots")
    if count != 1 and index != math.comb(count, 2):
        raise Unreadable("this row adds up batches with gaps between them, so it cannot be told which it holds")
    return Row(strong_id, metadata, range(count) if count > 1 else range(index, index + 1), tally)


def _write(row: Row) -> str:
    tally = row.tally
    custom = {**tally.custom, "batches": len(row.batches), "batch_index": sum(row.batches)}
    objects = (json.dumps(dict(each), separators=(",", ":"), sort_keys=True) for each in (row.metadata, custom))
    numbers = (tally.shots, tally.errors, tally.discards, f"{tally.seconds:.4f}")
    return csv_lines([[*numbers, row.metadata["rule"], row.strong_id, *objects]]).removesuffix("\n")


COUNT_FILE = LineFormat("a sweep's count file", ",".join(COLUMNS), _is_header, _parse, _write)
