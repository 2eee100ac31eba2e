"""Where a sweep's jobs run: in this process, in local processes, or on a dask cluster (SIM-2).

A job is a pure function of its argument, so every executor gives the same results, and a lost job is just run again.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, closing, contextmanager
from importlib.metadata import version
from typing import Any, Protocol, TypeAlias, TypeVar

from graphgkp.errors import InputError

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Callable[[float], None]]]
"""Given a title and a total, opens a bar and yields the function that advances it."""

_CONNECT_SECONDS = 10
_RESTARTS = 3


class Executor(Protocol):
    def capacity(self) -> int:
        """How many jobs to keep submitted."""

    def submit(self, function: Callable[[Any], Any], job: Any) -> None: ...

    def collect(self) -> list[Any]:
        """The results of the jobs that have finished, after waiting for one to end."""


def run_jobs(
    executor: Executor, function: Callable[[Job], Result], next_job: Callable[[], Job | None]
) -> Iterator[Result]:
    """Results as they finish, until `next_job` has none to give and none is running."""
    running = 0
    while True:
        while running < executor.capacity() and (job := next_job()) is not None:
            executor.submit(function, job)
            running += 1
        if not running:
            return
        for result in executor.collect():
            running -= 1
            yield result


class InProcess:
    def __init__(self) -> None:
        self._results: list[Any] = []

    def capacity(self) -> int:
        return 1

    def submit(self, function: Callable[[Any], Any], job: Any) -> None:
        self._results.append(function(job))

    def collect(self) -> list[Any]:
        results, self._results = self._results, []
        return results


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class LocalProcesses:
    def __init__(self, workers: int) -> None:
        self._workers, self._restarts = workers, 0
        self._jobs: dict[Future[Any], tuple[Callable[[Any], Any], Any]] = {}
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _follow_parent)

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, function: Callable[[Any], Any], job: Any) -> None:
        try:
            self._jobs[self._pool.submit(function, job)] = function, job
        except BrokenProcessPool:
            self._restart()
            self.submit(function, job)

    def collect(self) -> list[Any]:
        done, _ = wait(self._jobs, return_when=FIRST_COMPLETED)
        results = []
        for future in done:
            lost = self._jobs.pop(future)
            if isinstance(future.exception(), BrokenProcessPool):
                self.submit(*lost)
            else:
                results.append(future.result())
                self._restarts = 0
        return results

    def _restart(self) -> None:
        self._restarts += 1
        if self._restarts > _RESTARTS:
            raise InputError(
                "worker_died",
                "The worker processes keep dying, perhaps for want of memory. What had finished is kept: "
                "run again with fewer workers.",
            )
        self._pool.shutdown()
        self._pool = self._new_pool()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _on_same_version(expected: str, function: Callable[[Job], Result], job: Job) -> Result:
    if (found := version("graphgkp")) != expected:
        raise InputError("version_mismatch", f"A worker has graphgkp {found}. Install {expected} on every worker.")
    return function(job)


class DaskCluster:
    """A running dask.distributed scheduler. Workers may join and die at any time."""

    def __init__(self, address: str, *, timeout: float = _CONNECT_SECONDS) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("missing_extra", "A scheduler needs dask: pip install 'graphgkp[cluster]'.") from None
        try:
            self._client = distributed.Client(address, timeout=timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                "no_scheduler",
                f"No dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give the "
                "address that it prints.",
            ) from None
        self._address, self._version = address, version("graphgkp")
        self._futures = distributed.as_completed(loop=self._client.loop)
        self._threads = self._count_threads()
        if not self._threads:
            logging.getLogger(__name__).warning("Waiting for a worker. Start one with: dask worker %s", address)

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def capacity(self) -> int:
        return 2 * max(self._threads, 1)

    def submit(self, function: Callable[[Any], Any], job: Any) -> None:
        with self._connected():
            self._futures.add(self._client.submit(_on_same_version, self._version, function, job, pure=False))

    def collect(self) -> list[Any]:
        with self._connected():
            done = self._futures.next_batch()
            self._threads = self._count_threads()
            return list(self._client.gather(done))

    @contextmanager
    def _connected(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except (OSError, CancelledError, ClosedClientError, KilledWorker) as error:
            raise InputError(
                "cluster_lost",
                f"The cluster at {self._address} failed ({type(error).__name__}). What had finished is kept: "
                "run the same command again.",
            ) from None

    def close(self) -> None:
        self._client.close()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_executor(*, workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """By default, one local process for each core that this one may use."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("invalid_value", "A scheduler has its own workers. Give --workers or --scheduler.")
        with closing(DaskCluster(scheduler)) as cluster:
            yield cluster
    elif (workers := workers or _cores()) > 1:
        with closing(LocalProcesses(workers)) as processes:
            yield processes
    else:
        yield InProcess()
