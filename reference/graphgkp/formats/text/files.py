"""The one place where a user's file is opened, bounded in size and decoded."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from graphgkp.errors import InputError

Source: TypeAlias = str | os.PathLike[str]
"""A path, or "-" for standard input."""

UNDECODED = "\N{REPLACEMENT CHARACTER}"
"""Stands for bytes that are not UTF-8. They do no harm in a comment, and are refused in a value."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    (b"PK\3\4", b"\xd0\xcf\x11\xe0"): "a spreadsheet or an archive. Save the sheet as CSV, or unpack it",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed. Unpack it first",
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): "a pickle, which is never loaded. Save it as JSON, CSV or arrays",
    (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"): "a MATLAB or HDF5 file. Save it as CSV or as NumPy arrays",
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("0"), ord("z") + 1) if chr(code).isalnum()} | {
    0xFF0E: ord("."),
    0xFF0D: ord("-"),
}
_WORD = re.compile(r"[\w.]+")
_WIDE_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file, a line or an option before the message of any error inside. Nested places are joined by commas."""
    try:
        yield
    except InputError as error:
        joint = ", " if re.match(r"(?:line|record|row|column|edge) [^:.]{1,110}: ", error.message) else ": "
        raise InputError(error.code, f"{place}{joint}{error.message}" if place else error.message) from None


def source_name(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def is_file(text: str) -> bool:
    """Whether the text names something that can be opened. Text that cannot be a path names nothing."""
    return text == "-" or (os.path.exists(text) and not os.path.isdir(text))


def read_bytes(source: Source, limit: int) -> bytes:
    """A file's contents, refused before they are read if they are longer than `limit`."""
    try:
        if source == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with Path(source).open("rb") as file:
                _require_size(os.fstat(file.fileno()).st_size, limit)
                data = file.read(limit + 1)
    except OSError as error:
        raise InputError("unreadable", f"{error.strerror}.") from None
    _require_size(len(data), limit)
    return data


def _require_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError("too_large", f"The file is larger than {limit / 2**20:g} MiB, the limit for its kind.")


def decode_text(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with plain line ends and spaces, and no byte-order mark."""
    for starts, kind in _FOREIGN.items():
        if data.startswith(starts):
            raise InputError("invalid_file", f"The file is {kind}.")
    text = data.decode(encoding_of(data), errors="replace").removesuffix("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (place := text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        raise InputError("invalid_file", f"line {line}: A zero byte shows that this is not text. Save it as UTF-8.")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _WIDE_SPACE.sub(" ", _INVISIBLE.sub("", text.translate(_FULL_WIDTH))))


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if len(data) % 2 == 0 and 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def require_few_words(text: str, limit: int, mend: str) -> None:
    """Refuse a text with too many words, numbers or lines, by a count that is much faster than parsing it."""
    if next(islice(_WORD.finditer(text), limit, None), None) or text.count("\n") > limit:
        raise InputError("too_large", f"The file holds more than {limit:,} words, numbers or lines. {mend}")


def read_text(source: Source, limit: int) -> str:
    """`decode_text` of a file. Call it inside `located`, which names the file in any error."""
    return decode_text(read_bytes(source, limit))
