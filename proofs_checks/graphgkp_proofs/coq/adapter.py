"""The kernel's executable definitions, extracted to OCaml and compiled into an adapter."""

import shutil
from pathlib import Path

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import require_writable, write_atomically
from graphgkp_proofs.coq import programs
from graphgkp_proofs.coq.build import built, kernel_path


def _require_ocaml() -> None:
    try:
        programs.run("ocamlfind", "ocamlopt", "-package", "zarith", "-version")
    except (OSError, programs.Rejected):
        raise InputError(
            "missing_tool",
            "The adapter needs OCaml's native compiler, ocamlfind and Zarith, which come with Coq's libraries. "
            f"On Debian 12: sudo apt-get install {programs.PACKAGES}",
        ) from None


def build_adapter(program: Path, *, source: Path | None = None) -> None:
    """Write the adapter to `program`. `source` is a kernel other than the package's own.

    This compiles the definitions and checks no proof. Raises `Rejected` if Coq or OCaml refuses a file.
    """
    require_writable(program)
    programs.require_coq()
    _require_ocaml()
    source = source or kernel_path()
    with built(["Adapter/Extraction.v"], source=source) as kernel:
        folder = kernel / "Adapter"
        for driver in source.glob("Adapter/*.ml"):
            shutil.copy(driver, folder)
        modules = sorted(file.name for pattern in ("*.mli", "*.ml") for file in folder.glob(pattern))
        ordered = programs.run("ocamlfind", "ocamldep", "-sort", *modules, folder=folder).split()
        options = ("-package", "str,zarith", "-linkpkg", "-inline", "100", "-w", "-a", "-o", "adapter")
        programs.run("ocamlfind", "ocamlopt", *options, *ordered, folder=folder)
        write_atomically(program, (folder / "adapter").read_bytes())
    if program.is_file():
        mode = program.stat().st_mode
        program.chmod(mode | (mode & 0o444) >> 2)
