"""Writing a file so that a reader, or a crash, sees the old contents or the new and never a part.

A file that a user names is written through `outputs.py`, which also decides whether it may be replaced.
"""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from graphgkp.errors import InputError

Place: TypeAlias = str | os.PathLike[str]

_STANDARD_INPUT = 0


def require_writable(path: Place, *, inputs: Iterable[Place] = ()) -> None:
    """Refuse a place that cannot be written, or that is one of the `inputs` or standard input."""
    target = Path(path)
    with naming(path):
        if target.is_file() and any(_is_same_file(target, source) for source in (*inputs, _STANDARD_INPUT)):
            raise InputError("unwritable", f"Writing {target} would overwrite a file that is being read. Name another.")
        if target.is_dir():
            raise InputError("unwritable", f"{target} is a folder. Name a file in it.")
        if is_stream(target):
            return
    folder = Path(os.path.realpath(target)).parent
    if not folder.is_dir():
        raise InputError("unwritable", f"{target} cannot be written: the folder {target.parent} does not exist.")
    if not os.access(folder, os.W_OK | os.X_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError("unwritable", f"{target} cannot be written: permission is denied.")


def _is_same_file(target: Path, source: Place | int) -> bool:
    with suppress(OSError, ValueError):  # A source may be a name of the catalogue, or any typed text.
        return os.path.samestat(target.stat(), os.stat(source))
    return False


@contextmanager
def naming(path: Place) -> Iterator[None]:
    """Turn the system's refusal into one that names the file that was being written."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError("unwritable", f"{path} cannot be written: {error.strerror}.") from None


def write_atomically(path: Place, content: str | bytes) -> None:
    """Replace a file in one step. Text is UTF-8, line ends as given."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: Place) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` if the block ends well, keeping its permissions and any link to it."""
    require_writable(path)
    if is_stream(Path(path)):
        with naming(path), Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(draft_name(target))
    with naming(path):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def draft_name(target: Path) -> str:
    return f".{target.name[:40]}.{secrets.token_hex(4)}.tmp"


def spool_folder(path: Place | None) -> str | None:
    """Where to keep what will become this file: beside it, since the system's temporary folder may be in memory."""
    return None if path is None or is_stream(Path(path)) else os.path.dirname(os.path.realpath(path))


def is_stream(path: Path) -> bool:
    """True for a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()
