"""Running points in batches until each has its shots or its errors, and resuming from a count file (SIM-2).

Batch k of a point depends on its seed and on k alone. The error limits are tested only after batches 1 to 8, 10, 12,
15, ..., each a quarter more than the last, and no batch starts before the test ahead of it. A batch that a lower limit
cut short is run again, and its longer row replaces the old. So the samples drawn never depend on the number of workers,
on their speed, or on where a run was interrupted or stopped.
"""

import math
import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from graphgkp.fast import batch_shots, run_batch
from graphgkp.sampling.causes import tally_of
from graphgkp.sampling.executors import Advance, Executor
from graphgkp.sampling.files.journal import Journal
from graphgkp.sampling.files.store import Row, Tally, by_point
from graphgkp.sampling.point import Point, experiment_of

Batch: TypeAlias = tuple[Point, int, int]
"""With its index and its shots."""


@dataclass(frozen=True)
class Stop:
    """A point stops at whichever limit it meets first."""

    shots: int
    max_errors: float = math.inf
    max_failures: float = math.inf

    def is_met(self, tally: Tally) -> bool:
        return tally.errors >= self.max_errors or tally.failures >= self.max_failures


def _sample(batch: Batch) -> Row:
    (point, index, shots), started = batch, time.process_time()
    counts = run_batch(experiment_of(point), point.seed, index, shots)
    tally = tally_of(experiment_of(point), counts, time.process_time() - started)
    return Row(point.strong_id, point.metadata, range(index, index + 1), tally)


class _Sampling:
    """One point's progress."""

    def __init__(self, point: Point, stop: Stop, rows: list[Row]) -> None:
        self.stop, self.rows = stop, {row.batches.start: row for row in rows}
        self.point = replace(point, metadata=rows[0].metadata) if rows else point  # sinter wants an id's rows alike.
        self.left = max(stop.shots - sum(row.tally.shots for row in rows), 0)
        self.running, self.stages = 0, self._stages()

    def _stages(self) -> Iterator[list[Batch]]:
        """The batches still to run, from one test to the next."""
        added_up = {index for row in self.rows.values() if len(row.batches) > 1 for index in row.batches}
        size, stage, index = batch_shots(experiment_of(self.point)) if self.left else 0, [], 0
        test_at = 1 if min(self.stop.max_errors, self.stop.max_failures) <= self.stop.shots else 0  # 0 is never.
        while self.left:
            held = self.rows[index].tally.shots if index in self.rows else 0
            if index not in added_up and (more := min(size - held, self.left)) > 0:
                self.left -= more
                stage.append((self.point, index, held + more))
            index += 1
            if stage and (index == test_at or not self.left):
                yield stage
                stage = []
            if index == test_at:
                if self.stop.is_met(Tally.total(row.tally for start, row in self.rows.items() if start < index)):
                    return
                test_at += max(1, test_at // 4)

    def replaces(self, row: Row) -> bool:
        """Whether it holds a longer run of this row's batch."""
        own = self.rows.get(row.batches.start)
        return own is not None and own.batches == row.batches and own.tally.shots > row.tally.shots


def count(
    stops: Mapping[Point, Stop], journal: Journal[Row], executor: Executor, progress: Advance
) -> dict[Point, Tally]:
    """Sample what the journal lacks, and return each point's totals. `progress` is given shares of a point."""
    stored = by_point(journal.records)
    points = {p.strong_id: _Sampling(p, stop, stored.get(p.strong_id, [])) for p, stop in stops.items()}
    ready, batches = deque(points.values()), deque[Batch]()
    progress(sum(1 - sampling.left / sampling.stop.shots for sampling in ready))

    def next_batch() -> Batch | None:
        while ready and not batches:
            sampling = ready.popleft()
            batches.extend(next(sampling.stages, []))
            sampling.running = len(batches)
            progress(0 if batches else sampling.left / sampling.stop.shots)
        return batches.popleft() if batches else None

    for row in executor(_sample, next_batch):
        journal.append(row)
        sampling = points[row.strong_id]
        shorter = sampling.rows.get(row.batches.start)
        sampling.rows[row.batches.start], sampling.running = row, sampling.running - 1
        progress((row.tally.shots - (shorter.tally.shots if shorter else 0)) / sampling.stop.shots)
        if not sampling.running:
            ready.appendleft(sampling)
    journal.remove([row for row in journal.records if row.strong_id in points and points[row.strong_id].replaces(row)])
    return {point: Tally.total(row.tally for row in points[point.strong_id].rows.values()) for point in stops}
