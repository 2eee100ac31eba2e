"""The files and folders that commands write. Each replaces only earlier output of its own kind (RECORD-4).

A kind is a word such as "posteriors", and its mark is `graphgkp-posteriors`. Where a file bears the mark:

    JSON, .npz                 the first field, `format`, which the caller writes
    source text                a comment on the first line, which the caller writes
    HTML, XML, SVG, PNG, PDF   a comment at the end, which is added here
    CSV, JSON lines            nowhere: the caller gives `start`, a regular expression for how the file begins
"""

import os
import re
import shutil
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import IO

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import Place, draft_name, naming, replacing, require_writable

UNFINISHED = "UNFINISHED"
"""The file that stands in a folder while its files are being exchanged."""
PICTURES = ("png", "svg", "pdf")

_HEAD, _TAIL = 4096, 200
_PNG_END = 12
"""The bytes of a PNG file's last chunk."""


@dataclass(frozen=True)
class Output:
    """A file to be written. Making this refuses a place that may not be written, so make it before the long work.

    With `force` any file is replaced, except one of the `inputs` or the file on standard input.
    """

    path: Place
    kind: str
    _: KW_ONLY
    force: bool = False
    inputs: Sequence[Place] = ()
    start: str | None = None

    def __post_init__(self) -> None:
        self._require_replaceable()

    def write(self, content: str | bytes) -> None:
        with self.open() as file:
            file.write(_marked(content, self.kind))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The file, for contents that come in pieces and bear their own mark."""
        self._require_replaceable()
        with replacing(self.path) as file:
            yield file

    def _require_replaceable(self) -> None:
        require_writable(self.path, inputs=self.inputs)
        with naming(self.path):
            if os.path.isfile(self.path) and not self.force and not self._is_own():
                doubt = f"{self.path} exists, and is not known as graphgkp's own {self.kind} file."
                raise InputError("unwritable", f"{doubt} Name another, or add --force to replace it.")

    def _is_own(self) -> bool:
        with open(self.path, "rb") as file:
            head = file.read(_HEAD).decode("latin-1")
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
            tail = file.read().decode("latin-1")
        mark = re.escape(f"graphgkp-{self.kind}")
        in_array = re.escape(f"graphgkp-{self.kind}".encode("utf-32-le").decode("latin-1"))
        starts = [
            r"\Z",  # An empty file holds nothing to lose.
            rf'\{{\s*"format": "{mark}"',
            rf"(#|//|/\*) {mark}\s",
            rf"PK(?s:.){{28}}format\.npy(?s:.){{,200}}\n{in_array}PK",
            *filter(None, [self.start]),
        ]
        return any(re.match(start, head) for start in starts) or _comment(self.kind) in tail


def picture_file(path: Place, *, force: bool = False, inputs: Sequence[Place] = ()) -> Output:
    """Where a result's plot or page may go. Make it before the long work."""
    if Path(path).suffix[1:].lower() not in (*PICTURES, "html"):
        raise InputError("invalid_value", f"{path} must end in one of: .png, .svg, .pdf, .html.")
    return Output(path, "plot", force=force, inputs=inputs)


def _comment(kind: str) -> str:
    return f"Written as graphgkp-{kind}."


def _marked(content: str | bytes, kind: str) -> bytes:
    """The contents, with the mark as a comment if they are a page or a picture."""
    data = content.encode() if isinstance(content, str) else content
    comment = _comment(kind).encode()
    if data.startswith(b"\x89PNG"):
        text = b"Comment\0" + comment
        chunk = len(text).to_bytes(4) + b"tEXt" + text + zlib.crc32(b"tEXt" + text).to_bytes(4)
        return data[:-_PNG_END] + chunk + data[-_PNG_END:]
    if data.startswith(b"%PDF"):
        body, keyword, end = data.rpartition(b"startxref")
        return body + b"% " + comment + b"\n" + keyword + end
    if data.startswith(b"<"):
        return data.rstrip() + b"\n<!-- " + comment + b" -->\n"
    return data


@dataclass(frozen=True)
class OutputFolder:
    """Files that belong together, written all or not at all. Making this checks each of the `names` as an `Output`.

    The folder's other files stay. A new folder appears in one step. In one that exists the finished files are moved
    into place one by one, and `require_whole` tells if that was cut short.
    """

    path: Place
    kind: str
    names: Sequence[str] = ()
    _: KW_ONLY
    force: bool = False
    inputs: Sequence[Place] = ()
    start: str | None = None

    def __post_init__(self) -> None:
        with naming(self.path):
            nearest = next(place for place in (Path(self.path), *Path(self.path).absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise InputError("unwritable", f"The folder {self.path} cannot be made: {nearest} is a file.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError("unwritable", f"{self.path} cannot be written: permission is denied.")
        self._require_replaceable(self.names)

    def write(self, files: Mapping[str, str | bytes] | Iterable[tuple[str, str | bytes]]) -> None:
        """`files` gives names and contents, and may be a generator."""
        folder = Path(os.path.realpath(self.path))
        is_new = not folder.exists()
        draft = (folder.parent if is_new else folder) / draft_name(folder)
        try:
            with naming(self.path):
                draft.mkdir(parents=True)
            for name, content in files.items() if isinstance(files, Mapping) else files:
                with naming(Path(self.path, name)), (draft / name).open("wb") as file:
                    file.write(_marked(content, self.kind))
                    file.flush()
                    os.fsync(file.fileno())
            with naming(self.path):
                if is_new:
                    draft.rename(folder)
                else:
                    self._move_in(draft, folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _move_in(self, draft: Path, folder: Path) -> None:
        self._require_replaceable(names := os.listdir(draft))
        notice = Output(folder / UNFINISHED, "notice", force=self.force)
        notice.write("# graphgkp-notice\nWriting this folder was cut short. Run the command again.\n")
        for name in names:
            (draft / name).replace(folder / name)
        os.unlink(notice.path)

    def _require_replaceable(self, names: Iterable[str]) -> None:
        for name in names if os.path.isdir(self.path) else ():
            Output(Path(self.path, name), self.kind, force=self.force, inputs=self.inputs, start=self.start)


def require_whole(folder: Place) -> None:
    """Refuse to read a folder whose writing was cut short."""
    if os.path.exists(os.path.join(folder, UNFINISHED)):
        raise InputError("invalid_file", f"Writing {folder} was cut short, so it mixes two sets. Write it again.")
