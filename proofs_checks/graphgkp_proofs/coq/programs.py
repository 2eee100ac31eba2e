"""Coq's programs and libraries on this machine."""

import hashlib
import shutil
import subprocess
from functools import cache
from pathlib import Path

from graphgkp.errors import InputError

PACKAGES = (
    "coq libcoq-mathcomp-algebra libcoq-mathcomp-zify libcoq-mathcomp-algebra-tactics libcoq-coquelicot libcoq-interval"
)
PREFIX = "GraphGKP"
"""The logical name of the kernel's folder."""

_PROGRAMS = ("coqc", "coqdep", "coqchk")
_LIBRARIES = (
    "mathcomp.algebra.all_algebra",
    "mathcomp.zify.zify",
    "mathcomp.algebra_tactics.ring",
    "Coquelicot.Coquelicot",
    "Interval.Tactic",
)
_SECONDS = 3600


class Rejected(Exception):
    """A program of Coq's did not accept its input. The message is the start of its output."""


def run(program: str, *arguments: str | Path, folder: Path | None = None, with_errors: bool = False) -> str:
    """The standard output of a program that must succeed, and if asked its standard error."""
    try:
        done = subprocess.run(
            [program, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise Rejected(f"{program} gave no answer in {_SECONDS} seconds.") from None
    if done.returncode:
        raise Rejected(f"{program} ended with status {done.returncode}: {(done.stderr or done.stdout).strip()[:1500]}")
    return done.stdout + (done.stderr if with_errors else "")


@cache
def _libraries() -> dict[str, Path | None]:
    """Each library's compiled file. None where Coq cannot locate it."""
    queries = "".join(f"Locate Library {name}.\n" for name in _LIBRARIES)
    answer = subprocess.run(["coqtop", "-q", "-quiet"], input=queries, capture_output=True, text=True, check=False)
    files = [Path(word) for word in answer.stdout.split() if word.endswith(".vo")]
    endings = {name: f"/{name.rpartition('.')[2]}.vo" for name in _LIBRARIES}
    return {name: next((f for f in files if str(f).endswith(end)), None) for name, end in endings.items()}


def missing() -> str | None:
    """What this machine lacks for the kernel and how to install it, or None."""
    absent = [name for name in (*_PROGRAMS, "coqtop") if not shutil.which(name)]
    absent = absent or [f"the library {name}" for name, file in _libraries().items() if file is None]
    if not absent:
        return None
    return (
        f"The proof kernel needs Coq 8.16 with MathComp, Coquelicot and Interval, and {absent[0]} was not found. "
        f"On Debian 12: sudo apt-get install {PACKAGES}"
    )


def require_coq() -> None:
    if message := missing():
        raise InputError("missing_tool", message)


def version() -> str:
    return run("coqc", "-print-version").split()[0]


def fingerprint() -> str:
    """Changes with Coq or a library, since a compiled file holds the digests of all that it loads."""
    digest = hashlib.sha256(run("coqc", "-print-version").encode())
    for file in filter(None, _libraries().values()):
        digest.update(file.read_bytes())
    return digest.hexdigest()
