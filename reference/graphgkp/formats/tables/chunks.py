"""A file of rows, whole or a chunk at a time (RECORD-3).

In an `.npz` file the first axis counts the rows. An array with no axis is shared by all rows, as is one with the number
of axes that `shared_ranks` gives for its name.
"""

import codecs
import io
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import IO, Any

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.tables.rows import Chunk, Row
from graphgkp.formats.tables.texts import Pieces, require_few_rows, text_chunks
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.archives import StoredArray, stored_arrays
from graphgkp.formats.text.arrays import Array, is_archive
from graphgkp.formats.text.files import (
    Source,
    decode_text,
    encoding_of,
    opened,
    plain_text,
    read_bytes,
)
from graphgkp.formats.text.keys import with_plain_keys

CHUNK_BYTES = 1 << 21
MOST_ROWS = 1 << 14
_HEAD_BYTES = 512


def read_table(source: Source, shared_ranks: Mapping[str, int] = {}) -> Chunk:
    """All the rows of a file that is within the limits. Call it inside `located`."""
    if is_archive(data := read_bytes(source, file_limits.RECORD_BYTES)):
        arrays, shared = _archive(io.BytesIO(data), shared_ranks)
        require_few_rows(max((array.shape[0] for array in arrays.values()), default=0), file_limits.RECORDS)
        require_at_most(
            "The unpacked size, in bytes,", sum(x.nbytes for x in arrays.values()), file_limits.RECORD_BYTES
        )
        chunks = list(_filled(array_chunks(arrays, shared)))
    else:
        chunks = list(_filled(text_chunks(iter([(1, decode_text(data))]), file_limits.RECORDS)))
    rows = [row for chunk in chunks for row in chunk.rows()]
    return replace(chunks[0], count=len(rows), row=rows.__getitem__, columns=None)


def read_chunks(
    source: Source, shared_ranks: Mapping[str, int] = {}, prepare: Callable[[str], str] = str
) -> Iterator[Chunk]:
    """The chunks of a file of any length. Call it inside `located`. `prepare` may rewrite whole lines of a text."""
    with opened(source) as file:
        size = os.path.getsize(source) if source != "-" and os.path.isfile(source) else 0
        if not is_archive(head := file.read(_HEAD_BYTES)):
            pieces = ((first, prepare(text)) for first, text in _pieces(head + file.read(CHUNK_BYTES), file))
            for chunk in _filled(text_chunks(pieces, math.inf)):
                yield replace(chunk, done=file.tell() / size if size else 0)
        elif size:
            yield from _filled(array_chunks(*_archive(file, shared_ranks)))
        else:
            with tempfile.TemporaryFile() as spool:  # An archive's index is at its end.
                spool.write(head)
                shutil.copyfileobj(file, spool)
                yield from _filled(array_chunks(*_archive(spool, shared_ranks)))


def _filled(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """The chunks that hold a row, of which there must be one."""
    last = None
    for last in (chunk for chunk in chunks if chunk.count):
        yield last
    if last is None:
        raise InputError("invalid_file", "The file holds no rows.")


def _pieces(data: bytes, file: IO[bytes]) -> Pieces:
    decoder, rest, line = codecs.getincrementaldecoder(encoding_of(data))("replace"), "", 1
    while data:
        following = file.read(CHUNK_BYTES)
        text, data = rest + decoder.decode(data, final=not following), following
        end = (text.rfind("\n") + 1 or text.rfind("\r", 0, -1) + 1) if data else len(text)
        if data and text.count('"', 0, end) % 2 and len(text) < 2 * CHUNK_BYTES:
            end = 0  # A quoted cell may go on in the next line.
        piece, rest = plain_text(text[:end], line), text[end:]
        require_at_most(f"line {line}: Its length", len(rest), file_limits.RECORD_BYTES)
        if piece:
            yield line, piece
            line += piece.count("\n")


def _archive(file: IO[bytes], shared_ranks: Mapping[str, int]) -> tuple[dict[str, StoredArray], dict[str, Any]]:
    """The arrays that have rows, and the values that the rows share."""
    arrays = with_plain_keys(stored_arrays(file))
    shared = {key: x.whole().tolist() for key, x in arrays.items() if len(x.shape) in (0, shared_ranks.get(key))}
    return {key: array for key, array in arrays.items() if key not in shared}, shared


def array_chunks(arrays: Mapping[str, Array | StoredArray], shared: Mapping[str, Any]) -> Iterator[Chunk]:
    def row(columns: Mapping[str, Array], start: int, index: int) -> Row:
        return Row(f"record {start + index + 1}", {key: x[index : index + 1].tolist()[0] for key, x in columns.items()})

    if len(lengths := {array.shape[0] for array in arrays.values()}) > 1:
        listed = ", ".join(f"{key} has {array.shape[0]}" for key, array in arrays.items())
        raise InputError("wrong_shape", f"Each array's first axis must count the rows, but {listed:.200}.")
    count = max(lengths, default=0)
    row_bytes = sum(array.nbytes for array in arrays.values()) // max(count, 1)
    require_at_most("The size of one row, in bytes,", row_bytes, file_limits.MATRIX_BYTES)
    size = max(1, min(MOST_ROWS, 2 * CHUNK_BYTES // max(row_bytes, 1)))
    for start in range(0, count, size):
        stop = min(start + size, count)
        columns = {key: array[start:stop] for key, array in arrays.items()}
        yield Chunk(stop - start, partial(row, columns, start), columns, shared, done=stop / count)
