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
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeAlias
from urllib.parse import urlsplit

from graphgkp.errors import InputError
from graphgkp.version import version

NextJob: TypeAlias = Callable[[], Any]
"""Gives a job, or None if there is none for now."""
Executor: TypeAlias = Callable[[Callable[[Any], Any], NextJob], Iterator[Any]]
"""Yields a function's results as they finish, until there is no next job and none is running."""
Advance: TypeAlias = Callable[[float], None]
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Advance]]
"""Given a title and a total, opens a bar and yields the function that advances it."""

_ANSWER_SECONDS, _CONNECT_SECONDS = 1.5, 10
"""For a scheduler's port to answer at all, and for dask to greet it."""
_DASK_PORT = 8786
_RESTARTS = 3
_MOST_WORKERS = 1024


def quietly(title: str, total: float) -> AbstractContextManager[Advance]:
    """The `Progress` that shows nothing."""
    return nullcontext(lambda _: None)


def in_process(function: Callable[[Any], Any], next_job: NextJob) -> Iterator[Any]:
    return map(function, iter(next_job, None))


def _submitted(submit: Callable[[Any], Future[Any]], next_job: NextJob, workers: Callable[[], int]) -> Iterator[Any]:
    """The results, with two jobs submitted for each worker. A job is submitted again if its pool breaks."""
    running, deaths = dict[Future[Any], Any](), 0
    while True:
        capacity = 2 * max(workers(), 1)
        while len(running) < capacity and (job := next_job()) is not None:
            running[submit(job)] = job
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            job = running.pop(future)
            if not isinstance(future.exception(), BrokenExecutor):
                deaths = 0
                yield future.result()
            elif (deaths := deaths + 1) <= _RESTARTS * (len(running) + 1):
                running[submit(job)] = job
            else:
                doubt = "The worker processes keep dying, perhaps for want of memory."
                raise InputError("worker_died", f"{doubt} What had finished is kept: run again with fewer workers.")


@contextmanager
def _local_processes(workers: int) -> Iterator[Executor]:
    """loky's pool, which needs no guard in a user's script, starts anew once broken, and ends when it is left idle."""
    import loky

    leave_interrupts_to_the_parent = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = partial(loky.get_reusable_executor, workers, **leave_interrupts_to_the_parent)

    def submit(function: Callable[[Any], Any], job: Any) -> Any:
        try:
            return pool().submit(function, job)
        except BrokenExecutor as error:
            (future := Future[Any]()).set_exception(error)
            return future

    try:
        yield lambda function, next_job: _submitted(partial(submit, function), next_job, lambda: workers)
    finally:
        pool().shutdown(kill_workers=True)


@contextmanager
def _answering(address: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, RuntimeError) as error:
        doubt = f"No dask scheduler answers at {address} ({error!s:.200})."
        mend = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError("no_scheduler", f"{doubt} {mend}") from None


def require_scheduler(address: str) -> None:
    """Refuse at once. dask would retry a closed port, and wait at a silent one for ever."""
    if find_spec("distributed") is None:
        raise InputError("missing_extra", "A scheduler needs dask: pip install 'graphgkp[cluster]'.")
    with _answering(address):
        place = urlsplit(address if "://" in address else f"tcp://{address}")
        if place.scheme in ("tcp", "tls"):
            with socket.create_connection((place.hostname, place.port or _DASK_PORT), _ANSWER_SECONDS) as connection:
                connection.settimeout(_CONNECT_SECONDS)
                if place.scheme == "tcp":
                    connection.recv(1)  # A scheduler speaks first.


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    """A running dask.distributed scheduler. Workers may join and die at any time."""
    require_scheduler(address)
    import cloudpickle
    from distributed.client import Client, ClosedClientError
    from distributed.scheduler import KilledWorker

    def call(expected: str, packed: bytes) -> bytes | str:
        """It travels whole, so that even a worker without this package can run it and say so."""
        try:
            from graphgkp.version import version
        except ImportError:
            return "no graphgkp, or an older one"
        if version() != expected:
            return f"graphgkp {version()}"
        function, job = pickle.loads(packed)
        return pickle.dumps(function(job))

    def run(function: Callable[[Any], Any], next_job: NextJob) -> Iterator[Any]:
        def submit(job: Any) -> Any:
            return client.get_executor(pure=False).submit(call, version(), cloudpickle.dumps((function, job)))

        try:
            for reply in _submitted(submit, next_job, lambda: sum(client.nthreads().values())):
                if isinstance(reply, str):
                    raise InputError("version_mismatch", f"A worker has {reply}. Install {version()} on every worker.")
                yield pickle.loads(reply)
        except (OSError, CancelledError, ClosedClientError, KilledWorker) as error:
            doubt = f"The cluster at {address} failed ({type(error).__name__})."
            raise InputError(
                "cluster_lost", f"{doubt} What had finished is kept: run the same command again."
            ) from None

    with _answering(address):
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    with closing(client):
        if not client.nthreads():
            logging.getLogger(__name__).warning("Waiting for a worker. Start one with: dask worker %s", address)
        yield run


def open_executor(*, workers: int | None = None, scheduler: str | None = None) -> AbstractContextManager[Executor]:
    """By default, one local process for each core that this one may use."""
    import loky

    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError("invalid_value", f"The number of workers is {workers!r:.40}. Use 1 to {_MOST_WORKERS}.")
    if scheduler is not None and workers is not None:
        raise InputError("invalid_value", "A scheduler has its own workers. Give --workers or --scheduler.")
    if scheduler is not None:
        return _cluster(scheduler)
    workers = workers or loky.cpu_count()
    return _local_processes(workers) if workers > 1 else nullcontext(in_process)
