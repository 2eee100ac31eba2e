"""A file of lines that only grows, and that a writer killed at any byte cannot spoil."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import filelock

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import naming, require_writable, write_atomically
from graphgkp.formats.text.files import located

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

    def record_of(self, line: str) -> T | None:
        return self.parse(line.strip()) if line.strip(", \t\r") and not self.is_header(line) else None

    def records(self, text: str, path: Path) -> tuple[list[T], str]:
        """The records in a file's text, and the torn last line if there is one."""
        lines, found = text.split("\n"), list[T]()
        if len(lines) == 1 and self.header.startswith(text.rstrip("\0")):
            return [], text
        if not self.is_header(lines[0]):
            raise InputError("wrong_format", f"{path} is not {self.name}, which begins with {self.header}")
        for number, line in enumerate(lines, 1):
            with located(f"{path}, line {number}"):
                try:
                    found += filter(None, [self.record_of(line)])
                except Unreadable as error:
                    if number == len(lines):
                        return found, line
                    raise InputError("invalid_record", f"{error}. Delete that line, and it is sampled again.") from None
        return found, ""


def json_lines(
    name: str, key: str, version: int, parse: Callable[[Any], T], write: Callable[[T], Any]
) -> LineFormat[T]:
    """A format whose first line is {key: version}. `parse` may raise Python's usual errors on a value of no use."""

    def is_header(line: str) -> bool:
        found = re.fullmatch(rf'\ufeff?\s*\{{\s*"{key}"\s*:\s*(\d{{1,9}})\s*\}}\s*', line)
        if found and int(found[1]) > version:
            raise InputError(
                "newer_version", f"This is {name} of version {found[1]}, and this graphgkp reads {version}."
            )
        return found is not None

    def parse_line(line: str) -> T:
        try:
            return parse(json.loads(line))
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            raise Unreadable(f"this is no line of {name}") from None

    def write_line(record: T) -> str:
        return json.dumps(write(record), separators=(",", ":"))

    return LineFormat(name, json.dumps({key: version}), is_header, parse_line, write_line)


@dataclass(frozen=True)
class Journal(Generic[T]):
    """Open one with `open_journal`."""

    records: list[T]
    _format: LineFormat[T]
    _path: Path | None

    def append(self, record: T) -> None:
        if self._path:
            with naming(self._path), self._path.open("ab") as file:
                file.write(self._format.write(record).encode() + b"\n")
        self.records.append(record)

    def remove(self, outdated: list[T]) -> None:
        """Take out, in one step, records that later ones have replaced. Every other line stays as it is."""
        if self._path and outdated:
            lines = self._path.read_bytes().split(b"\n")
            kept = (line for line in lines if self._format.record_of(_decoded(line)) not in outdated)
            write_atomically(self._path, b"\n".join(kept))
        self.records[:] = [record for record in self.records if record not in outdated]


def _decoded(content: bytes) -> str:
    return content.decode("utf-8-sig", "surrogateescape")


@contextmanager
def open_journal(
    path: Path | None, line_format: LineFormat[T], *, force: bool = False, inputs: Iterable[str] = ()
) -> Iterator[Journal[T]]:
    """Lock the file, read it, and cut off a torn last line. With no path, the records stay in memory.

    A file of any other kind is refused and left as it is, or with `force` begun anew.
    """
    if path is None:
        yield Journal([], line_format, None)
        return
    require_writable(path, inputs=inputs)
    if path.exists() and not path.is_file():
        raise InputError("unwritable", f"{path} cannot be read back, so it cannot hold samples. Name a file.")
    with _locked(path):
        with naming(path):
            records = _mended(path, line_format, force)
        try:
            yield Journal(records, line_format, path)
        finally:
            with naming(path), path.open("ab") as file:
                os.fsync(file.fileno())


def _mended(path: Path, line_format: LineFormat[T], force: bool) -> list[T]:
    """The file's records, once it has its header and ends with a whole line."""
    content = path.read_bytes() if path.exists() else b""
    try:
        records, torn = line_format.records(_decoded(content), path)
    except InputError as error:
        if error.code != "wrong_format":
            raise
        if not force:
            raise InputError(error.code, f"{error}. Name another, or add --force to replace it.") from None
        records, content, torn = [], b"", ""
    kept = content[: len(content) - len(torn.encode("utf-8", "surrogateescape"))]
    with path.open("ab") as file:
        if file.tell() > len(kept):
            file.truncate(len(kept))
        if not _decoded(kept):
            file.write(line_format.header.encode() + b"\n")
        elif not kept.endswith(b"\n"):
            file.write(b"\n")
    return records


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so a killed sweep blocks no other."""
    target = path.resolve()
    lock = filelock.FileLock(target.with_name(f".{target.name[:200]}.graphgkp-lock"), blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError("file_in_use", f"Another run is writing {path}. Wait for it, or use another file.") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and deletes it on release.
            os.unlink(lock.lock_file)
        lock.release()
