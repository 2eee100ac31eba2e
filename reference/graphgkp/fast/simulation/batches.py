"""Sampling an experiment in batches, each of which depends on the seed and its own index alone (SIM-2)."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cache, partial, reduce
from itertools import zip_longest
from numbers import Integral
from operator import add
from typing import Any, Generic, Self, TypeVar

import numpy as np

from graphgkp.errors import InputError
from graphgkp.fast.kernels.jit import Floats

CHUNK_MODULES = 4080
"""Whole lanes, and no power of two, so that an array's rows fall in different cache sets."""
_CHUNKS_A_BATCH = 16
_MOST_WORKERS = 1024


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Totals over shots. Two of a kind add up, field by field."""

    shots: int = 0

    def __add__(self, other: Self) -> Self:
        def total(ours: Any, theirs: Any) -> Any:
            return tuple(map(sum, zip_longest(ours, theirs, fillvalue=0))) if isinstance(ours, tuple) else ours + theirs

        return type(self)(**{f.name: total(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)})


T = TypeVar("T", bound=Tally)


class Simulated(ABC, Generic[T]):
    """An experiment, in which one shot is a function of a row of standard normals."""

    @property
    @abstractmethod
    def normals(self) -> int:
        """How many of them a shot takes."""

    @property
    def chunk_shots(self) -> int:
        """How many shots to hold in memory at once."""
        return CHUNK_MODULES

    @property
    def chunks_at_once(self) -> int:
        """It changes no shot, since a batch's normals are one stream."""
        return 1

    @abstractmethod
    def count(self, normals: Floats) -> T:
        """Run one shot for each row."""


def require_count(value: Any, what: str, least: int, most: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError("invalid_value", f"{what} is {value!r:.40}. Use a whole number from {least} to {most:,}.")


@cache
def _keep_freed_memory() -> None:
    """Glibc hands freed memory back to the system until it has seen one large block freed.

    Each chunk would then fault its arrays' pages in again, which takes as long as decoding it.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def batch_shots(experiment: Simulated[T]) -> int:
    """The size of every batch of `simulate` but the last."""
    return _CHUNKS_A_BATCH * experiment.chunk_shots


def run_batch(experiment: Simulated[T], seed: int, index: int, shots: int) -> T:
    """The first `shots` shots of the random stream (seed, index)."""
    require_count(shots, "The number of shots", 1)
    require_count(seed, "The seed", 0, 2**128 - 1)
    require_count(index, "The batch index", 0)
    _keep_freed_memory()
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    chunk = experiment.chunk_shots * experiment.chunks_at_once
    normals = np.empty((min(chunk, shots), experiment.normals))
    rows = (normals[: min(chunk, shots - done)] for done in range(0, shots, chunk))
    return reduce(add, (experiment.count(random.standard_normal(out=row)) for row in rows))


def simulate(
    experiment: Simulated[T],
    shots: int,
    seed: int = 0,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
) -> T:
    """Sample the experiment. The totals are the same for any number of workers, and memory does not grow with shots.

    `progress` is called with the size of each finished batch.
    """
    require_count(shots, "The number of shots", 1)
    require_count(workers, "The number of workers", 1, _MOST_WORKERS)
    size = batch_shots(experiment)
    starts = enumerate(range(0, shots, size))
    batches = (partial(run_batch, experiment, seed, index, min(size, shots - done)) for index, done in starts)

    def in_threads() -> Iterator[T]:
        pool, pending = ThreadPoolExecutor(workers), deque[Future[T]]()
        try:
            for batch in batches:
                pending.append(pool.submit(batch))
                if len(pending) > 2 * workers:
                    yield pending.popleft().result()
            yield from (future.result() for future in pending)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def reported(tally: T) -> T:
        if progress:
            progress(tally.shots)
        return tally

    return reduce(add, map(reported, in_threads() if workers > 1 else (batch() for batch in batches)))
