"""`.npz` files read and written a few rows at a time, so that their length costs no memory. No pickle is loaded."""

import math
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import Array, plain_array
from graphgkp.formats.text.files import located, reading

_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
_MOST_STREAMS = 256
"""Columns of an array in Fortran order, each of which is read from its own place in the file."""


class StoredArray:
    """One array of an archive, read along its first axis."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        self._place = f"array {member.filename.removesuffix('.npy')!r:.60}"
        with located(self._place), reading("NumPy data"):
            self._streams = [first := archive.open(member)]
            self.shape, self._by_columns, self._kind = _HEADER_READERS[npy.read_magic(first)](first)
            if self._kind.hasobject:
                mend = "Save plain numbers or text; write -1 for an outcome that was not measured."
                raise InputError("pickle_refused", f"Python objects need a pickle, which is never loaded. {mend}")
            columns, start = math.prod(self.shape[1:]), first.tell()
            self._row_bytes, self.nbytes = columns * self._kind.itemsize, math.prod(self.shape) * self._kind.itemsize
            if self.nbytes != member.file_size - start:
                raise ValueError(f"the data do not fit the shape {self.shape}")
            require_at_most("The size of one row, in bytes,", self._row_bytes, file_limits.MATRIX_BYTES)
            if self._by_columns:
                mend = "Save numpy.ascontiguousarray of it."
                require_at_most("The number of columns in Fortran order", columns, _MOST_STREAMS, mend)
                for column in range(1, columns):
                    self._streams.append(stream := archive.open(member))
                    stream.seek(start + column * self.shape[0] * self._kind.itemsize)

    def __getitem__(self, rows: slice) -> Array:
        """The rows that follow those taken before. NaN and infinities are left for the caller."""
        count = rows.stop - rows.start
        with located(self._place), reading("NumPy data"):
            data = b"".join(stream.read(count * self._row_bytes // len(self._streams)) for stream in self._streams)
            flat = np.frombuffer(data, self._kind)
            return plain_array(flat.reshape((count, *self.shape[1:]), order="F" if self._by_columns else "C"))

    def whole(self) -> Array:
        require_at_most(f"The size of {self._place}, in bytes,", self.nbytes, file_limits.RECORD_BYTES)
        return self[0 : self.shape[0] if self.shape else 1].reshape(self.shape)


def stored_arrays(file: IO[bytes]) -> dict[str, StoredArray]:
    """The arrays of an open `.npz` file, by name."""
    with reading("NumPy data"):
        archive = zipfile.ZipFile(file)
    require_at_most("The number of arrays", len(members := archive.infolist()), file_limits.COLUMNS)
    arrays = {member.filename.removesuffix(".npy"): StoredArray(archive, member) for member in members}
    if len(arrays) < len(members):
        raise InputError("invalid_file", "Two arrays have one name. It was not written by numpy.savez.")
    return arrays


class ArchiveWriter(ExitStack):
    """Gathers rows in temporary files, and writes them as one `.npz` file. Text widens to fit its longest entry."""

    def __init__(self, folder: str | None = None) -> None:
        super().__init__()
        self._spools = defaultdict[str, IO[bytes]](lambda: self.enter_context(tempfile.TemporaryFile(dir=folder)))  # noqa: SIM115
        self._kinds: dict[str, np.dtype[Any]] = {}
        self._shapes: dict[str, tuple[int, ...]] = {}

    def add(self, columns: Mapping[str, Array]) -> None:
        for name, array in columns.items():
            np.save(self._spools[name], array, allow_pickle=False)
            self._kinds[name] = np.promote_types(self._kinds.get(name, array.dtype), array.dtype)
            self._shapes[name] = (self._shapes.get(name, (0,))[0] + len(array), *array.shape[1:])

    def write(self, file: IO[bytes], shared: Mapping[str, Any]) -> None:
        """`shared` holds the arrays that are not by row."""
        with zipfile.ZipFile(file, "w") as archive:
            for name, value in shared.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    npy.write_array(member, np.asarray(value), allow_pickle=False)
            for name, spool in self._spools.items():
                kind, end = self._kinds[name], spool.tell()
                header = {"descr": npy.dtype_to_descr(kind), "fortran_order": False, "shape": self._shapes[name]}
                spool.seek(0)
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    npy.write_array_header_1_0(member, header)
                    while spool.tell() < end:
                        member.write(np.load(spool, allow_pickle=False).astype(kind, copy=False).tobytes())
