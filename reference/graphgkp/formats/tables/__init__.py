"""Files of records or answers, as rows of named fields: JSON, JSON lines, CSV and `.npz`."""

from graphgkp.formats.tables.chunks import read_chunks, read_table
from graphgkp.formats.tables.rows import Chunk, Row, numbers_of

__all__ = ["Chunk", "Row", "numbers_of", "read_chunks", "read_table"]
