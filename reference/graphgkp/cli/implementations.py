"""What `verify` and `audit` need to run a user's implementation."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


def implementation_files(python: str | None, command: Sequence[str]) -> list[str]:
    """The files that may hold the implementation, which no output may replace."""
    place = (python or "").rpartition(":")[0] or python or ""
    return [*command, python or "", place, place.replace(".", "/") + ".py"]


@contextmanager
def ending_in_order() -> Iterator[None]:
    """Turn a signal to end into an exception, so that an adapter's process is ended too."""
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {ending: signal.signal(ending, lambda number, _: sys.exit(128 + number)) for ending in endings}
    try:
        yield
    finally:
        for ending, handler in before.items():
            signal.signal(ending, handler)
