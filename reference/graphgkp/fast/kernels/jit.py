"""How kernels are compiled and cached, and the array types that they exchange."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
Booleans: TypeAlias = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _MendingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, except that a damaged entry is compiled again, and one that cannot be stored is let go."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().save_overload(signature, result)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the interpreter lock, and is cached where that is possible."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # Neither the package nor the user's cache folder can be written.
        compiled._cache = _MendingCache(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call. It cannot make arrays, and so need not count references to any."""
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))


def inner_allocating(function: F) -> F:
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Like `inner`, for a few instructions that belong in the caller's loop."""
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=False, forceinline=True, **_OPTIONS)(function))


def _drop_stale_cache() -> None:
    """Numba notices a change to a kernel's own file, but not to the kernels that it calls."""
    folder = Path(__file__).parents[1]
    with suppress(OSError):
        sources = (path for path in folder.glob("*/*.py") if b"\n@in" in path.read_bytes())
        newest = max((path.stat().st_mtime for path in sources), default=0.0)
        for index in folder.glob("*/__pycache__/*.nbi"):
            if index.stat().st_mtime < newest:
                index.unlink()


_drop_stale_cache()
