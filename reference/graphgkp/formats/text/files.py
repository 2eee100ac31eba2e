"""The one place where a user's file is opened, bounded in size and decoded."""

import json
import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, TypeAlias

from graphgkp.errors import InputError

Source: TypeAlias = str | os.PathLike[str]
"""A path, or "-" for standard input."""

UNDECODED = "\N{REPLACEMENT CHARACTER}"
"""Stands for bytes that are not UTF-8. They do no harm in a comment, and are refused in a value."""

_FOREIGN = {
    (b"PK\3\4", b"\xd0\xcf\x11\xe0"): "a spreadsheet or an archive. Save the sheet as CSV, or unpack it",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed. Unpack it first",
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): "a pickle, which is never loaded. Save it as JSON, CSV or arrays",
    (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"): "a MATLAB or HDF5 file. Save it as CSV or as NumPy arrays",
    (b"\x93NUMPY",): "one array, which has no names. Save each field by name, with numpy.savez",
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_WIDE = re.compile("[\xa0\u2000-\u200a\u202f\u3000\uff01-\uff5e]")
"""Wide spaces, and the full-width forms of ASCII."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file, a line or an option before the message of any error inside. Nested places are joined by commas."""
    try:
        yield
    except InputError as error:
        joint = ", " if re.match(r"(?:line|record|row|column|edge) [^:.]{1,110}: ", error.message) else ": "
        raise InputError(error.code, f"{place}{joint}{error.message}" if place else error.message) from None


@contextmanager
def reading(form: str, code: str = "invalid_file") -> Iterator[None]:
    """Turn whatever a library's reader raises on a faulty file into a message."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".") or "it is damaged"
        raise InputError(code, f"This is not valid {form}: {cause:.200}. Is it damaged or cut short?") from None


def source_name(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def is_file(text: str) -> bool:
    """Whether the text names something that can be opened. Text that cannot be a path names nothing."""
    return text == "-" or (os.path.exists(text) and not os.path.isdir(text))


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    try:
        if source == "-":
            yield sys.stdin.buffer
        else:
            with open(source, "rb") as file:
                yield file
    except OSError as error:
        raise InputError("unreadable", f"{error.strerror}.") from None


def read_bytes(source: Source, limit: int) -> bytes:
    """A file's contents, of which no more is read than shows that they are longer than `limit`."""
    with opened(source) as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise InputError("too_large", f"The file is larger than {limit / 2**20:g} MiB, the limit for its kind.")
    return data


def encoding_of(start: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32. No code page is guessed, since a guess would read other names and numbers."""
    for signatures, kind in _FOREIGN.items():
        if start.startswith(signatures):
            raise InputError("invalid_file", f"The file is {kind}.")
    return json.detect_encoding(start)


def plain_text(text: str, first_line: int = 1) -> str:
    """The text with plain line ends, spaces and digits."""
    text = text.removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (place := text.find("\0")) >= 0:
        line = first_line + text.count("\n", 0, place)
        raise InputError("invalid_file", f"line {line}: A zero byte shows that this is not text. Save it as UTF-8.")
    if text.isascii():
        return text
    narrow = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), _INVISIBLE.sub("", text))
    return unicodedata.normalize("NFC", narrow)


def decode_text(data: bytes) -> str:
    return plain_text(data.decode(encoding_of(data), errors="replace"))


def require_few_words(text: str, limit: int, mend: str) -> None:
    """Refuse a text with too many words, numbers or lines, by a count that is much faster than parsing it."""
    if next(islice(re.finditer(r"[\w.]+", text), limit, None), None) or text.count("\n") > limit:
        raise InputError("too_large", f"The file holds more than {limit:,} words, numbers or lines. {mend}")


def read_text(source: Source, limit: int) -> str:
    """`decode_text` of a file. Call it inside `located`, which names the file in any error."""
    return decode_text(read_bytes(source, limit))
