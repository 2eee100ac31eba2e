"""NumPy's `.npy` and `.npz` files, read whole by NumPy. No pickle is loaded."""

import io
from typing import Any, TypeAlias

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.text.files import reading

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


def is_archive(data: bytes) -> bool:
    """Whether the bytes are a zip file that starts with an array."""
    name_length = int.from_bytes(data[26:28], "little")
    return data.startswith(b"PK\3\4") and data[30 : 30 + name_length].endswith(b".npy")


def load_arrays(data: bytes, limit: int) -> dict[str, Array] | None:
    """The arrays of an `.npz` file by name, or that of an `.npy` file; else None. `limit` bounds them once unpacked."""
    with reading("NumPy data"):
        if data.startswith(b"\x93NUMPY"):
            return {"": plain_array(np.load(io.BytesIO(data), allow_pickle=False))}
        if not is_archive(data):
            return None
        archive = np.load(io.BytesIO(data), allow_pickle=False)
        require_at_most("The unpacked size, in bytes,", sum(part.file_size for part in archive.zip.infolist()), limit)
        return {name: plain_array(array) for name, array in archive.items()}


def plain_array(array: Array) -> Array:
    """Booleans, whole numbers, float64 or text. A narrower float becomes its shortest decimal (NUM-1).

    >>> plain_array(np.float32([0.1])).tolist()
    [0.1]
    """
    if array.dtype.kind not in "biufUS":
        raise InputError(
            "invalid_file", f"The array's type is {array.dtype!s:.60}, but real numbers or text are needed."
        )
    if array.dtype.kind == "S":
        return np.char.decode(array, "utf-8", "replace")
    if array.dtype.kind == "U":
        array.astype(array.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")  # Damaged text raises here.
    if array.dtype.kind != "f":
        return array
    with np.errstate(all="ignore"):
        return (array.astype("S16") if array.dtype.itemsize < 8 else array).astype(float, copy=False)


def only_array(arrays: dict[str, Any], mend: str = "Save one.") -> Any:
    if len(arrays) != 1:
        found = f"several arrays ({', '.join(map(repr, arrays)):.100})" if arrays else "no matrix of real numbers"
        raise InputError("invalid_file", f"The file holds {found}. {mend}")
    return next(iter(arrays.values()))
