"""Writing a file so that a reader, or a crash, sees the old contents or the new and never a part."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from graphgkp.errors import InputError


def require_writable(path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a place that cannot be written, or that is one of the `inputs`. Call it before long work."""
    target = Path(path)
    if target.is_file() and any(os.path.isfile(source) and target.samefile(source) for source in inputs):
        raise InputError("unwritable", f"Writing {target} would overwrite a file that is being read. Name another.")
    if target.is_dir():
        raise InputError("unwritable", f"{target} is a folder. Name a file in it.")
    if _is_stream(target):
        return
    folder = Path(os.path.realpath(target)).parent
    if not folder.is_dir():
        raise InputError("unwritable", f"{target} cannot be written: the folder {target.parent} does not exist.")
    if not os.access(folder, os.W_OK | os.X_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError("unwritable", f"{target} cannot be written: permission is denied.")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step. Text is UTF-8, line ends as given."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` if the block ends well, keeping its permissions and any link to it."""
    require_writable(path)
    if _is_stream(Path(path)):
        with Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError("unwritable", f"{path} cannot be written: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def spool_folder(path: str | os.PathLike[str] | None) -> str | None:
    """Where to keep what will become this file: beside it, since the system's temporary folder may be in memory."""
    return None if path is None or _is_stream(Path(path)) else os.path.dirname(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """True for a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()
