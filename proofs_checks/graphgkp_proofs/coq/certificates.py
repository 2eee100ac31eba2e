"""Coq files that prove vectors' digits from the infinite sums: writing them beside a set, and checking them."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from graphgkp.formats.text.atomic import naming, write_atomically
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.certificates import MARK, OPS, PROJECT, file_of
from graphgkp_proofs.coq.build import coqc, kernel_path
from graphgkp_proofs.coq.programs import PREFIX
from graphgkp_proofs.coq.statements import NotCovered, statement

CHECKER = "Theorems/Certificates.v"
COMMAND = f"coqdep -sort -f {PROJECT} | xargs -n 1 coqc -w none -Q . {PREFIX} && echo Checked."

_HEAD = f"""(* Each theorem says that a vector's digits are those of the definition, as a sum over the whole lattice.
   Model/Vectors.v defines the terms. Letters are in the order I, X, Z, Y, and an unmeasured block's result is false. *)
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


def write_certificates(place: Path, cases: Mapping[str, Sequence[Case]]) -> Json:
    """A Coq project that stands alone: one file an op, and the part of the kernel that they need."""
    files, counts, left_out = _needed_sources(), dict[str, int](), Counter[str]()
    for op in (op for op in OPS if op in cases):
        theorems, reasons = statements(cases[op])
        files[file_of(op)], counts[op] = file_text(theorems.values()), len(theorems)
        left_out += reasons
    earlier = [file_of(op) for op in OPS if (place / file_of(op)).is_file()]
    project = [MARK, f"# To check, run in this folder: {COMMAND}", f"-Q . {PREFIX}", *sorted({*files, *earlier}), ""]
    for name, text in {PROJECT: "\n".join(project), **files}.items():
        with naming(place):
            (place / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(place / name, text)
    command = COMMAND if any(counts.values()) else None
    return {"folder": str(place), "cases": counts, "left_out": dict(left_out), "check": command}
