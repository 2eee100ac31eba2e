"""NumPy's `.npy` and `.npz` files, sized from their headers before anything is allocated. No pickle is loaded."""

import io
import math
import warnings
import zipfile
import zlib
from tokenize import TokenError
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.lib import format as npy

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.files import located

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}


def is_array(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_archive(data: bytes) -> bool:
    """Whether the bytes are a zip file that starts with an array."""
    name_length = int.from_bytes(data[26:28], "little")
    return data.startswith(b"PK\3\4") and data[30 : 30 + name_length].endswith(b".npy")


def read_header(file: IO[bytes], size: int) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether the order is Fortran's, and the type of an `.npy` file of `size` bytes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, fortran_order, kind = _HEADER_READERS[npy.read_magic(file)](file)
    except (ValueError, KeyError, TypeError, SyntaxError, TokenError, RecursionError, OverflowError, IndexError):
        raise InputError("invalid_file", "The array's header is damaged. Save it again with numpy.save.") from None
    if kind.hasobject:
        raise InputError(
            "pickle_refused",
            "The array holds Python objects, which need a pickle, and a pickle is never loaded. "
            "Save plain numbers or text; write -1 for an outcome that was not measured.",
        )
    if kind.kind not in "biufUS" or not kind.itemsize:
        raise InputError("invalid_file", f"The array's type is {kind!s:.60}, but real numbers or text are needed.")
    require_at_most("The number of the array's dimensions", len(shape), file_limits.ARRAY_DIMENSIONS)
    if min(shape, default=1) < 1:
        raise InputError("wrong_shape", f"The array is empty: its shape is {shape}.")
    if math.prod(shape) * kind.itemsize != size - file.tell():
        raise InputError("invalid_file", f"The array's data do not fit its shape {shape!s:.60}. Is the file cut short?")
    return shape, fortran_order, kind


def parse_array(data: bytes, *, finite: bool = True) -> Array:
    """The array of an `.npy` file: real numbers, booleans or text. With `finite`, NaN and infinities are refused."""
    shape, fortran_order, kind = read_header(file := io.BytesIO(data), len(data))
    array = np.frombuffer(data, kind, offset=file.tell()).reshape(shape, order="F" if fortran_order else "C")
    return plain_array(array, finite)


def plain_array(array: Array, finite: bool) -> Array:
    if array.dtype.kind == "S":
        return np.char.decode(array, "utf-8", "replace")
    if array.dtype.kind == "U" and np.frombuffer(array.tobytes(), array.dtype.byteorder + "u4").max() > 0x10FFFF:
        raise InputError("invalid_file", "The array's text is damaged. Save it again with numpy.save.")
    if array.dtype.kind != "f":
        return array
    with np.errstate(all="ignore"):
        array = array.astype(float, copy=False)
    if finite and not (good := np.isfinite(array)).all():
        index = tuple(map(int, np.unravel_index(int(good.argmin()), array.shape)))
        raise InputError("invalid_number", f"The entry at {list(index)} is {array[index]}, not a finite number.")
    return array


def parse_archive(data: bytes, limit: int, *, finite: bool = True) -> dict[str, Array]:
    """The arrays of an `.npz` file, by name. `limit` bounds their bytes once unpacked."""
    arrays = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            require_at_most("The unpacked size of the arrays, in bytes,", sum(x.file_size for x in members), limit)
            for member in members:
                name = member.filename.removesuffix(".npy")
                with located(f"array {name!r:.60}"):
                    if name in arrays or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise InputError("invalid_file", "It was not written by numpy.savez.")
                    with archive.open(member) as file:
                        arrays[name] = parse_array(file.read(member.file_size), finite=finite)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError("invalid_file", "The archive is damaged or cut short. Save it again.") from None
    return arrays


def only_array(data: bytes, limit: int) -> Array | None:
    """The array of an `.npy` file, or of an `.npz` file with one. None if the bytes are neither."""
    if not is_archive(data):
        return parse_array(data) if is_array(data) else None
    arrays = parse_archive(data, limit)
    if len(arrays) != 1:
        names = ", ".join(map(repr, arrays))
        raise InputError("invalid_file", f"The archive holds several arrays ({names:.100}). Save one with numpy.save.")
    return next(iter(arrays.values()))
