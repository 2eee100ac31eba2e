"""Running points in batches until each has its shots or its errors, and resuming from a count file (SIM-2).

Batch k of a point depends on its seed and on k alone. The error limits are tested only after batches 1 to 8, 10, 12,
15, ..., each a quarter more than the last, and no batch starts before the test ahead of it. So the samples drawn never
depend on the number of workers, on their speed, or on where a run was interrupted.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphgkp.fast import batch_shots, run_batch
from graphgkp.fast.simulation.batches import Simulated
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


def _simulated(point: Point) -> Simulated[Any]:
    return experiment_of(point)


def _sample(batch: _Batch) -> Row:
    point, started = batch.point, time.process_time()
    counts = run_batch(_simulated(point), point.seed, batch.index, batch.shots)
    tally = tally_of(counts, time.process_time() - started)
    return Row(point.strong_id, point.metadata, range(batch.index, batch.index + 1), tally)


class _Sampling:
    """One point's progress."""

    def __init__(self, point: Point, stop: Stop, rows: list[Row]) -> None:
        self.point, self.stop, self.rows = point, stop, rows
        self.running = 0
        self.left = max(stop.shots - sum(row.tally.shots for row in rows), 0)
        self._size = batch_shots(_simulated(point)) if self.left else 0
        self._batches = self._plan()

    def _plan(self) -> Iterator[_Batch | None]:
        """The batches still to run. None means that the next must wait for those that are running."""
        stored = {index for row in self.rows for index in row.batches}
        limited = self.stop.met_early_by(self.stop.shots, self.stop.shots)
        index, test_at = 0, 1
        while self.left:
            if limited and index == test_at:
                while self.running:
                    yield None
                so_far = [row.tally for row in self.rows if row.batches.start < index]
                if self.stop.met_early_by(sum(t.errors for t in so_far), sum(t.failures for t in so_far)):
                    return
                test_at += max(1, test_at // 4)
            if index not in stored:
                shots = min(self._size, self.left)
                self.left, self.running = self.left - shots, self.running + 1
                yield _Batch(self.point, index, shots)
            index += 1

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
        sampling.rows.append(row)
        sampling.running -= 1
        progress(row.tally.shots / sampling.stop.shots)
        if not sampling.running and sampling in waiting:
            waiting.remove(sampling)
            ready.appendleft(sampling)
    return {sampling.point: Tally.total(row.tally for row in sampling.rows) for sampling in points.values()}
