"""Coq files that prove vectors' digits from the infinite sums: writing them beside a set, and checking them."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.generation.custom import prepare_folder
from graphgkp_proofs.coq.build import coqc, kernel_path
from graphgkp_proofs.coq.programs import PREFIX
from graphgkp_proofs.coq.statements import OPS, NotCovered, statement

FOLDER = "certificates"
CHECKER = "Theorems/Certificates.v"
COMMAND = f"for file in $(coqdep -sort -f _CoqProject); do coqc -w none -Q . {PREFIX} $file || exit 1; done"

_MARK = "# graphgkp certificates, version 1"
_HEAD = f"""(* Each theorem says that a vector's digits are those of the definition, as a sum over the whole lattice.
   Model/Vectors.v defines the terms. Letters are in the order I, X, Z, Y, and an unmeasured block's result is false.
   In each proof, the computation is done and checked at Qed. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From {PREFIX} Require Import Model.Pauli Model.Code Model.Gaussian Model.Modes Model.Decoding Model.Vectors.
From {PREFIX} Require Import Theorems.Certificates.
Close Scope Q_scope.
"""


def statements(cases: Iterable[Case]) -> tuple[dict[str, str], Counter[str]]:
    """The theorems by case id, and how many cases have none, by reason."""
    found, reasons = dict[str, str](), Counter[str]()
    for case in cases:
        try:
            found[case.id] = statement(case)
        except NotCovered as reason:
            reasons[str(reason)] += 1
    return found, reasons


def file_text(theorems: Iterable[str]) -> str:
    return "\n".join([_HEAD, *theorems])


def check(build: Path, theorems: Iterable[str]) -> None:
    """Raises `Rejected` unless Coq accepts them all. `build` has `CHECKER` compiled."""
    with tempfile.TemporaryDirectory(prefix="graphgkp-") as scratch:
        (file := Path(scratch) / "Sample.v").write_text(file_text(theorems), "utf-8")
        coqc(build, file)


def _needed_sources() -> dict[str, str]:
    """The checker and the files that it loads. They are found without coqdep, since writing needs no Coq."""
    found, waiting = dict[str, str](), [CHECKER]
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = (kernel_path() / name).read_text("utf-8")
            loaded = " ".join(re.findall(rf"^From {PREFIX} Require\s(.*?)\.$", found[name], re.MULTILINE | re.DOTALL))
            waiting += [f"{module.replace('.', '/')}.v" for module in loaded.split() if "." in module]
    return found


def require_certifiable(folder: Path, ops: Iterable[str]) -> None:
    """Refuse a set with nothing to certify, or a user's own folder in the way."""
    if not set(ops) & set(OPS):
        raise InputError("unsupported", f"Only {' and '.join(OPS)} have certificates. Add one of them with --op.")
    place, project = folder / FOLDER, folder / FOLDER / "_CoqProject"
    if place.exists() and not (project.is_file() and project.read_bytes().startswith(_MARK.encode())):
        raise InputError("unwritable", f"{place} holds no certificates, and could be overwritten. Use another folder.")


def write_certificates(folder: Path, cases: Mapping[str, Sequence[Case]]) -> Json:
    """A Coq project that stands alone: one file an op, and the part of the kernel that they need."""
    require_certifiable(folder, cases)
    place, files = folder / FOLDER, _needed_sources()
    counts, left_out = dict[str, int](), Counter[str]()
    for op in (op for op in OPS if op in cases):
        theorems, reasons = statements(cases[op])
        files[f"Vectors/{op}.v"], counts[op] = file_text(theorems.values()), len(theorems)
        left_out += reasons
    earlier = [name for op in OPS if (place / (name := f"Vectors/{op}.v")).is_file()]
    project = [_MARK, f"# To check, in this folder: ({COMMAND})", f"-Q . {PREFIX}", *sorted({*files, *earlier}), ""]
    for name, text in {"_CoqProject": "\n".join(project), **files}.items():
        prepare_folder((place / name).parent)
        write_atomically(place / name, text)
    return {"folder": str(place), "cases": counts, "left_out": dict(left_out), "check": f"({COMMAND})"}
