"""A file of lines that only grows, and that a writer killed at any byte cannot spoil."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Generic, TypeVar

from graphgkp.errors import InputError

T = TypeVar("T")


class Unreadable(ValueError):
    """A line that is no record. At the very end of a file, it is what a killed writer left."""


@dataclass(frozen=True)
class LineFormat(Generic[T]):
    name: str
    header: str
    is_header: Callable[[str], bool]
    parse: Callable[[str], T | None]
    """None for a line that another program wrote, which is left alone."""
    write: Callable[[T], str]

    def records(self, text: str, path: Path) -> tuple[list[T], str]:
        """The records in a file's text, and the torn last line if there is one."""
        *lines, last = text.split("\n")
        if not lines and self.header.startswith(last.rstrip("\0")):
            return [], last
        if not self.is_header(lines[0] if lines else last):
            raise InputError("wrong_format", f"{path} is not {self.name}: it must begin with {self.header}")
        found: list[T] = []
        for number, line in enumerate([*lines, last], 1):
            if not line.strip(", \t\r") or self.is_header(line):
                continue
            try:
                record = self.parse(line.strip())
            except Unreadable as error:
                if number > len(lines):
                    return found, last
                raise InputError(
                    "invalid_record", f"{path}, line {number}: {error}. Delete that line, and it is sampled again."
                ) from None
            except InputError as error:
                raise InputError(error.code, f"{path}, line {number}: {error}") from None
            if record is not None:
                found.append(record)
        return found, ""


@dataclass(frozen=True)
class Journal(Generic[T]):
    """Open one with `open_journal`."""

    records: list[T]
    _format: LineFormat[T]
    _file: BinaryIO

    def append(self, record: T) -> None:
        self._file.write(self._format.write(record).encode() + b"\n")
        self._file.flush()
        self.records.append(record)


@contextmanager
def open_journal(path: Path, line_format: LineFormat[T]) -> Iterator[Journal[T]]:
    """Lock the file, read it, and cut off a torn last line. A file of any other kind is refused and left as it is."""
    with path.open("a+b") as file:
        _lock(file, path)
        file.seek(0)
        content = file.read()
        records, torn = line_format.records(content.decode("utf-8-sig", "surrogateescape"), path)
        kept = content[: len(content) - len(torn.encode("utf-8", "surrogateescape"))]
        if len(kept) < len(content):
            file.truncate(len(kept))
        if not kept.decode("utf-8-sig", "replace"):
            file.write(line_format.header.encode() + b"\n")
        elif not kept.endswith(b"\n"):
            file.write(b"\n")
        file.flush()
        try:
            yield Journal(records, line_format, file)
        finally:
            os.fsync(file.fileno())


def _lock(file: BinaryIO, path: Path) -> None:
    """The system drops the lock when its holder dies, so a killed sweep leaves none behind."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError("file_in_use", f"Another run is writing {path}. Wait for it, or use another file.") from None
