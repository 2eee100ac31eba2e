"""A file of rows of any length, a chunk at a time: `.npz`, CSV and JSON lines. A JSON document is read whole.

A chunk always has rows, as `formats.tables` reads them. Where it is plainly laid out it also has columns, which are
far quicker to take.
"""

import codecs
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats import tables
from graphgkp.formats.tables import CsvLayout, Row
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.archives import stored_arrays
from graphgkp.formats.text.arrays import Array, is_archive
from graphgkp.formats.text.files import Source, decode_text, encoding_of
from graphgkp.formats.text.keys import with_plain_keys

CHUNK_BYTES = 1 << 21
MOST_ROWS = 1 << 14
FIRST_BYTES = 1 << 17
"""Of a text, from which its layout is taken."""

_NUMERALS = str.maketrans("", "", "0123456789+-.eE ")


@dataclass(frozen=True)
class Chunk:
    count: int
    rows: Callable[[], Sequence[Row]]
    done: float
    """The fraction of the file that has been read, or 0 if its length is unknown."""
    columns: Mapping[str, Array] | None = None
    """By key, with rows first. A CSV column holds its cells' texts as objects."""
    row: Callable[[int], Row] | None = None
    """One row, where there are columns."""
    shared: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def numbers_of(column: Array) -> Array | None:
    """A column as floats, with NaN for an empty cell. None if it holds anything but plain decimals."""
    if column.dtype.kind in "biuf":
        return column.astype(float, copy=False)
    cells = column.ravel().tolist()
    if "".join(cells).translate(_NUMERALS):
        return None
    try:
        return np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float).reshape(column.shape)
    except ValueError:
        return None


def array_chunks(
    take: Callable[[int], dict[str, Array]], count: int, row_bytes: int, shared: Mapping[str, Any]
) -> Iterator[Chunk]:
    """`take` gives the next rows of every array."""
    size = max(1, min(MOST_ROWS, 2 * CHUNK_BYTES // max(row_bytes, 1)))
    for start in range(0, count, size):
        columns = take(length := min(size, count - start))
        rows = tables.ArrayRows(columns, length, start)
        yield Chunk(length, rows.copy, (start + length) / count, columns, rows.__getitem__, shared)


def _from_archive(file: IO[bytes], shared_ranks: Mapping[str, int]) -> Iterator[Chunk]:
    arrays = with_plain_keys(stored_arrays(file))
    shared = {key: x.whole().tolist() for key, x in arrays.items() if len(x.shape) in (0, shared_ranks.get(key))}
    own = {key: array for key, array in arrays.items() if key not in shared}
    count = tables.row_count({key: array.shape[0] for key, array in own.items()})
    row_bytes = sum(array.row_bytes for array in own.values())
    require_at_most("The size of one row, in bytes,", row_bytes, file_limits.MATRIX_BYTES)
    return array_chunks(lambda rows: {key: array.read(rows) for key, array in own.items()}, count, row_bytes, shared)


def _texts(head: bytes, file: IO[bytes]) -> Iterator[tuple[int, str]]:
    """Pieces of the text that end with a row, each with the number of its first line. The first piece is short."""
    decoder, rest, line = codecs.getincrementaldecoder(encoding_of(head))("replace"), "", 1
    data = head
    while data:
        text, data = rest + decoder.decode(data), file.read(CHUNK_BYTES)
        end = (text.rfind("\n") + 1 or text.rfind("\r", 0, -1) + 1) if data else len(text)
        if data and text.count('"', 0, end) % 2 and len(text) < 2 * CHUNK_BYTES:
            end = 0  # A quoted cell may go on in the next line.
        piece, rest = text[:end] + ("" if data else decoder.decode(b"", final=True)), text[end:]
        require_at_most(f"line {line}: Its length", len(rest), file_limits.RECORD_BYTES)
        if "\0" in piece:
            place = line + piece.count("\n", 0, piece.index("\0"))
            raise InputError(
                "invalid_file", f"line {place}: A zero byte shows that this is not text. Save it as UTF-8."
            )
        if piece := decode_text(piece.encode(errors="replace")):
            yield line, piece
            line += piece.count("\n")


def _plain_columns(layout: CsvLayout, lines: Sequence[str], text: str) -> dict[str, Array] | None:
    """The cells of lines that all are bare rows."""
    mark, width = layout.separator, len(layout.header)
    if any(x in text for x in "\"'#%/`[{=") or {line.count(mark) for line in lines} != {width - 1}:
        return None
    cells = np.array(mark.join(lines).split(mark), dtype=object).reshape(-1, width)
    if (cells[:, len(layout.keys) :] != "").any() or not all(line.strip(f"{mark} \t") for line in lines):
        return None
    return {key: cells[:, index] for index, key in enumerate(layout.keys) if key}


def _csv_chunk(layout: CsvLayout, first: int, text: str, done: float) -> Chunk:
    lines = text.removesuffix("\n").split("\n")
    if (columns := _plain_columns(layout, lines, text)) is None or layout.separator.join(layout.header) in lines:
        rows = layout.rows(text, first)
        return Chunk(len(rows), rows.copy, done, notes=tuple(layout.comment_notes(text, first)))
    return Chunk(
        len(lines), partial(layout.rows, text, first), done, columns, lambda i: layout.rows(lines[i], first + i)[0]
    )


def _from_text(head: bytes, file: IO[bytes], size: int, prepare: Callable[[str], str]) -> Iterator[Chunk]:
    decode_text(head[:16])  # It names a file that is no text.
    pieces = ((first, prepare(text)) for first, text in _texts(head, file))
    _, text = next(pieces, (1, ""))
    if tables.is_json(text) and not tables.is_json_lines(text):
        for _, more in pieces:
            text += more
            require_at_most("A JSON document's size", len(text), file_limits.RECORD_BYTES, "Use JSON lines or .npz.")
    table = tables.text_table("", text)
    for start in range(0, len(table.rows), MOST_ROWS):
        rows = list(table.rows[start : start + MOST_ROWS])
        yield Chunk(len(rows), rows.copy, 0, shared=table.shared, notes=table.notes)
    for first, text in pieces:
        done = file.tell() / size if size else 0
        if table.layout:
            yield _csv_chunk(table.layout, first, text, done)
        else:
            rows = tables.json_lines(text, first)
            yield Chunk(len(rows), rows.copy, done)


def read_chunks(
    source: Source, shared_ranks: Mapping[str, int] | None = None, prepare: Callable[[str], str] = str
) -> Iterator[Chunk]:
    """The chunks that hold a row. Call it inside `located`, which names the file in any error.

    `prepare` may rewrite whole lines of a text before they are read.
    """
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
            size = os.path.getsize(source) if source != "-" and os.path.isfile(source) else 0
            if not is_archive(head := file.read(FIRST_BYTES)):
                tables.refuse_lone_array(head)
                chunks = _from_text(head, file, size, prepare)
            else:
                if not size:  # An archive's index is at its end.
                    (spool := stack.enter_context(tempfile.TemporaryFile())).write(head)
                    shutil.copyfileobj(file, spool)
                    file = spool
                file.seek(0, io.SEEK_SET)
                chunks = _from_archive(file, shared_ranks or {})
            is_empty = True
            for chunk in chunks:
                is_empty &= not chunk.count
                yield from [chunk] * bool(chunk.count)
        except OSError as error:
            raise InputError("unreadable", f"{error.strerror}.") from None
    if is_empty:
        raise InputError("invalid_file", "The file holds no rows.")
