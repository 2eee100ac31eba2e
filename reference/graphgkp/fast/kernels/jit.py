"""How kernels are compiled and cached, and the array types that they exchange."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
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


_PACKAGE = Path(__file__).parents[2]
_CONSTANTS = ("limits.py", "exact/choices.py", "exact/codes/pauli.py", "exact/branches/reliable.py")
"""The files outside the fast engine whose constants are compiled into kernels."""


@cache
def _digest(path: Path) -> str:
    """Of a file, and of each file of the fast engine that it imports, at any remove."""
    source = path.read_text(encoding="utf-8")
    names = re.findall(r"^from graphgkp\.(fast\.[\w.]+) import", source, re.MULTILINE)
    imported = (_digest(_PACKAGE.joinpath(*name.split(".")).with_suffix(".py")) for name in names)
    return hashlib.sha256("".join([source, *imported]).encode()).hexdigest()


class _MendingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, except that a damaged entry is compiled again, and one that cannot be stored is let go.

    Numba itself notices only the time and size of a kernel's own file. Here an entry also holds the digest of that
    file and of all that it calls, so that one of another release is never run, wherever the cache lies.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        files = Path(function.__code__.co_filename), *(_PACKAGE / name for name in _CONSTANTS)
        self._cache_file._source_stamp = tuple(map(_digest, files))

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
    with suppress(RuntimeError, OSError):  # Neither the package nor the user's cache folder can be written.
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
