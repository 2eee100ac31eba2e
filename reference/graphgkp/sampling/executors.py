"""Where a sweep's jobs run: in this process, in local processes, or on a dask cluster (SIM-2).

A job is a pure function of its argument, so every executor gives the same results, and a lost job is just run again.
"""

import logging
import pickle
import signal
import socket
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from importlib.util import find_spec
from typing import Any, Protocol, TypeAlias, TypeVar
from urllib.parse import urlsplit

from graphgkp.errors import InputError
from graphgkp.version import version

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Callable[[float], None]]]
"""Given a title and a total, opens a bar and yields the function that advances it."""

_ANSWER_SECONDS, _CONNECT_SECONDS = 1.5, 10
"""For a scheduler's port to answer at all, and for dask to greet it."""
_DASK_PORT = 8786
_RESTARTS = 3
_MOST_WORKERS = 1024


def quietly(title: str, total: float) -> AbstractContextManager[Callable[[float], None]]:
    """The `Progress` that shows nothing."""
    return nullcontext(lambda _: None)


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


class LocalProcesses:
    """loky's pool, which needs no guard in a user's script, starts anew once broken, and ends when it is left idle."""

    def __init__(self, workers: int) -> None:
        self._workers, self._deaths = workers, 0
        self._jobs: dict[Future[Any], tuple[Callable[[Any], Any], Any]] = {}

    def _pool(self) -> Any:
        import loky

        leave_interrupts_to_the_parent = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        return loky.get_reusable_executor(self._workers, **leave_interrupts_to_the_parent)

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, function: Callable[[Any], Any], job: Any) -> None:
        try:
            future = self._pool().submit(function, job)
        except BrokenExecutor as error:
            (future := Future()).set_exception(error)
        self._jobs[future] = function, job

    def collect(self) -> list[Any]:
        results = []
        for future in wait(self._jobs, return_when=FIRST_COMPLETED).done:
            job = self._jobs.pop(future)
            if not isinstance(future.exception(), BrokenExecutor):
                results.append(future.result())
                self._deaths = 0
            elif (deaths := self._deaths + 1) <= _RESTARTS * (len(self._jobs) + 1):
                self._deaths = deaths
                self.submit(*job)
            else:
                doubt = "The worker processes keep dying, perhaps for want of memory."
                raise InputError("worker_died", f"{doubt} What had finished is kept: run again with fewer workers.")
        return results

    def close(self) -> None:
        self._pool().shutdown(kill_workers=True)


def _remote_call() -> Callable[[str, bytes], bytes | str]:
    """A function that travels whole, so that even a worker without this package can run it and say so."""

    def call(expected: str, packed: bytes) -> bytes | str:
        import pickle

        try:
            from graphgkp.version import version
        except ImportError:
            return "no graphgkp, or an older one"
        if version() != expected:
            return f"graphgkp {version()}"
        function, job = pickle.loads(packed)
        return pickle.dumps(function(job))

    return call


@contextmanager
def _answering(address: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, RuntimeError) as error:
        doubt = f"No dask scheduler answers at {address} ({error!s:.200})."
        mend = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError("no_scheduler", f"{doubt} {mend}") from None


def require_scheduler(address: str, timeout: float = _CONNECT_SECONDS) -> None:
    """Refuse at once. dask would retry a closed port, and wait at a silent one for ever."""
    if find_spec("distributed") is None:
        raise InputError("missing_extra", "A scheduler needs dask: pip install 'graphgkp[cluster]'.")
    with _answering(address):
        place = urlsplit(address if "://" in address else f"tcp://{address}")
        if place.scheme in ("tcp", "tls"):
            with socket.create_connection((place.hostname, place.port or _DASK_PORT), _ANSWER_SECONDS) as connection:
                connection.settimeout(timeout)
                if place.scheme == "tcp":
                    connection.recv(1)  # A scheduler speaks first.


class DaskCluster:
    """A running dask.distributed scheduler. Workers may join and die at any time."""

    def __init__(self, address: str, *, timeout: float = _CONNECT_SECONDS) -> None:
        require_scheduler(address, timeout)
        import distributed

        with _answering(address):
            self._client = distributed.Client(address, timeout=timeout, set_as_default=False)
        self._address, self._futures = address, distributed.as_completed(loop=self._client.loop)
        self._threads = self._count_threads()
        if not self._threads:
            logging.getLogger(__name__).warning("Waiting for a worker. Start one with: dask worker %s", address)

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def capacity(self) -> int:
        return 2 * max(self._threads, 1)

    def submit(self, function: Callable[[Any], Any], job: Any) -> None:
        import cloudpickle

        with self._connected():
            packed = cloudpickle.dumps((function, job))
            self._futures.add(self._client.submit(_remote_call(), version(), packed, pure=False))

    def collect(self) -> list[Any]:
        with self._connected():
            done = self._futures.next_batch()
            self._threads = self._count_threads()
            replies = self._client.gather(done)
        for other in (reply for reply in replies if isinstance(reply, str)):
            raise InputError("version_mismatch", f"A worker has {other}. Install {version()} on every worker.")
        return [pickle.loads(reply) for reply in replies]

    @contextmanager
    def _connected(self) -> Iterator[None]:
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


@contextmanager
def open_executor(*, workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """By default, one local process for each core that this one may use."""
    import loky

    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError("invalid_value", f"The number of workers is {workers!r:.40}. Use 1 to {_MOST_WORKERS}.")
    if scheduler is not None:
        if workers is not None:
            raise InputError("invalid_value", "A scheduler has its own workers. Give --workers or --scheduler.")
        with closing(DaskCluster(scheduler)) as cluster:
            yield cluster
    elif (workers := workers or loky.cpu_count()) > 1:
        with closing(LocalProcesses(workers)) as processes:
            yield processes
    else:
        yield InProcess()
