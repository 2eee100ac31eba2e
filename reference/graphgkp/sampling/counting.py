"""Running points in batches until each has its shots or its errors, and resuming from a count file (SIM-2).

Batch k of a point depends on its seed and on k alone. The error limits are tested only after batches 1 to 8, 10, 12,
15, ..., each a quarter more than the last, and no batch starts before the test ahead of it. A batch that a lower limit
cut short is run again, and its longer row replaces the old. So the samples drawn never depend on the number of workers,
on their speed, or on where a run was interrupted or stopped.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from graphgkp.fast import batch_shots, run_batch
from graphgkp.sampling.causes import tally_of
from graphgkp.sampling.executors import Executor, run_jobs
from graphgkp.sampling.files.journal import Journal
from graphgkp.sampling.files.store import Row, Tally, by_point
from graphgkp.sampling.point import Point, experiment_of


@dataclass(frozen=True)
class Stop:
    """A point stops at whichever limit it meets first."""

    shots: int
    max_errors: float = math.inf
    max_failures: float = math.inf

    def met_early_by(self, errors: int, failures: int) -> bool:
        return errors >= self.max_errors or failures >= self.max_failures


@dataclass(frozen=True)
class _Batch:
    point: Point
    index: int
    shots: int


def _sample(batch: _Batch) -> Row:
    point, started = batch.point, time.process_time()
    counts = run_batch(experiment_of(point), point.seed, batch.index, batch.shots)
    tally = tally_of(experiment_of(point), counts, time.process_time() - started)
    return Row(point.strong_id, point.metadata, range(batch.index, batch.index + 1), tally)


class _Sampling:
    """One point's progress."""

    def __init__(self, point: Point, stop: Stop, rows: list[Row]) -> None:
        self.stop, self.rows = stop, {row.batches.start: row for row in rows}
        self.point = replace(point, metadata=rows[0].metadata) if rows else point  # sinter wants an id's rows alike.
        self.running = 0
        self.left = max(stop.shots - sum(row.tally.shots for row in rows), 0)
        self._size = batch_shots(experiment_of(point)) if self.left else 0
        self._batches = self._plan()

    def _plan(self) -> Iterator[_Batch | None]:
        """The batches still to run. None means that the next must wait for those that are running."""
        added_up = {index for row in self.rows.values() if len(row.batches) > 1 for index in row.batches}
        limited = self.stop.met_early_by(self.stop.shots, self.stop.shots)
        index, test_at = 0, 1
        while self.left:
            if limited and index == test_at:
                while self.running:
                    yield None
                so_far = [row.tally for start, row in self.rows.items() if start < index]
                if self.stop.met_early_by(sum(t.errors for t in so_far), sum(t.failures for t in so_far)):
                    return
                test_at += max(1, test_at // 4)
            held = self.rows[index].tally.shots if index in self.rows else 0
            if index not in added_up and (more := min(self._size - held, self.left)) > 0:
                self.left, self.running = self.left - more, self.running + 1
                yield _Batch(self.point, index, held + more)
            index += 1

    def replaces(self, row: Row) -> bool:
        """Whether it holds a longer run of this row's batch."""
        own = self.rows.get(row.batches.start)
        return own is not None and own.batches == row.batches and own.tally.shots > row.tally.shots

    def take(self) -> _Batch | None:
        """Raises StopIteration when the point needs no more."""
        return next(self._batches)


def count(
    stops: Mapping[Point, Stop],
    journal: Journal[Row],
    executor: Executor,
    progress: Callable[[float], None] = lambda _: None,
) -> dict[Point, Tally]:
    """Sample what the journal lacks, and return each point's totals. `progress` is given shares of a point."""
    stored = by_point(journal.records)
    points = {p.strong_id: _Sampling(p, stop, stored.get(p.strong_id, [])) for p, stop in stops.items()}
    ready, waiting = deque(points.values()), set()
    progress(sum(1 - sampling.left / sampling.stop.shots for sampling in ready))

    def next_batch() -> _Batch | None:
        while ready:
            try:
                if (batch := ready[0].take()) is not None:
                    return batch
                waiting.add(ready[0])
            except StopIteration:
                progress(ready[0].left / ready[0].stop.shots)
            ready.popleft()
        return None

    for row in run_jobs(executor, _sample, next_batch):
        journal.append(row)
        sampling = points[row.strong_id]
        shorter = sampling.rows.get(row.batches.start)
        sampling.rows[row.batches.start], sampling.running = row, sampling.running - 1
        progress((row.tally.shots - (shorter.tally.shots if shorter else 0)) / sampling.stop.shots)
        if not sampling.running and sampling in waiting:
            waiting.remove(sampling)
            ready.appendleft(sampling)
    journal.remove([row for row in journal.records if row.strong_id in points and points[row.strong_id].replaces(row)])
    return {point: Tally.total(row.tally for row in points[point.strong_id].rows.values()) for point in stops}
