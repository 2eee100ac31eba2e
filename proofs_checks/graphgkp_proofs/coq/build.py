"""Compile the kernel outside its source folder, in dependency order, through a cache keyed by content."""

import hashlib
import os
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from graphlib import CycleError, TopologicalSorter
from io import BytesIO
from pathlib import Path

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import write_atomically
from graphgkp_proofs.coq import programs
from graphgkp_proofs.coq.programs import PREFIX, Rejected

_PRODUCTS = (".vo", ".ml", ".mli")


def kernel_path() -> Path:
    """The Coq sources: in the checkout, or beside the package in an installed wheel."""
    parent = Path(__file__).resolve().parents[2]
    return parent / ("kernel" if parent.name == "proofs_checks" else "graphgkp_kernel")


def source_names(source: Path) -> list[str]:
    """Such as `Model/Pauli.v`."""
    return sorted(file.relative_to(source).as_posix() for file in source.glob("*/*.v"))


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "graphgkp" / "kernel"


def coqc(folder: Path, file: Path, working_folder: Path | None = None) -> str:
    """Compile one file against the build in `folder`, and return what it prints."""
    options = ("-q", "-noglob", "-w", "none", "-Q", folder, PREFIX)
    return programs.run("coqc", *options, file, folder=working_folder or file.parent)


def dependencies(folder: Path, targets: Iterable[str]) -> dict[str, list[str]]:
    """The files that each one loads, for the targets and all that they need."""
    direct = {}
    for line in programs.run("coqdep", "-Q", ".", PREFIX, *source_names(folder), folder=folder).splitlines():
        made, _, needed = (part.split() for part in line.partition(": "))
        if made[0].endswith(".vo"):
            direct[os.path.normpath(made[0][:-1])] = [os.path.normpath(n[:-1]) for n in needed if n.endswith(".vo")]
    found, waiting = dict[str, list[str]](), list(targets)
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = [needed for needed in direct[name] if needed in direct]
            waiting += found[name]
    return found


def _compile(folder: Path, name: str, key: str) -> None:
    """Put a file's products beside it. A damaged entry is rebuilt, and a cache that cannot be written is skipped."""
    file, entry = folder / name, cache_folder() / f"{key}.zip"
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(entry) as stored:
        stored.extractall(file.parent)
        return
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        coqc(folder, file, Path(scratch))
        extracted = [
            Path(shutil.move(made, file.parent)) for made in Path(scratch).iterdir() if made.suffix in _PRODUCTS
        ]
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for product in (file.with_suffix(".vo"), *extracted):
            archive.write(product, product.name)
    with suppress(OSError, InputError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(entry, packed.getvalue())


def _compile_all(folder: Path, needs: dict[str, list[str]], workers: int, advance: Callable[[float], None]) -> None:
    order, keys, running = TopologicalSorter(needs), dict[str, str](), dict[Future[None], str]()
    toolchain = programs.fingerprint()
    try:
        order.prepare()
    except CycleError as cycle:
        raise Rejected(f"These files load each other: {', '.join(cycle.args[1])}.") from None
    pool = ThreadPoolExecutor(workers)
    try:
        while order.is_active():
            for name in order.get_ready():
                head = " ".join([toolchain, name, *(keys[needed] for needed in needs[name]), ""])
                keys[name] = hashlib.sha256(head.encode() + (folder / name).read_bytes()).hexdigest()
                running[pool.submit(_compile, folder, name, keys[name])] = name
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                future.result()
                order.done(running.pop(future))
                advance(1 / len(needs))
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def built(
    targets: Iterable[str] | None = None,
    *,
    source: Path | None = None,
    workers: int = 1,
    advance: Callable[[float], None] = lambda _: None,
) -> Iterator[Path]:
    """A temporary copy of the kernel, with these files compiled, by default all. Extracted code lies beside its file.

    Raises `Rejected` if Coq refuses a file. `advance` is given fractions of the work, which add up to 1.
    """
    programs.require_coq()
    source = source or kernel_path()
    with tempfile.TemporaryDirectory(prefix="graphgkp-") as scratch:
        folder, names = Path(scratch).resolve() / "kernel", source_names(source)
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / name, folder / name)
        _compile_all(folder, dependencies(folder, names if targets is None else targets), workers, advance)
        yield folder
