"""One check of the kernel: build it, recheck it with coqchk, examine each theorem, and check certificates."""

import re
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from graphgkp.vectors.cases import load_cases
from graphgkp.vectors.certificates import OPS
from graphgkp_proofs.coq import certificates, programs
from graphgkp_proofs.coq.build import built, source_names
from graphgkp_proofs.coq.pins import PRINTER, Pin, ask_coq, difference, pinned
from graphgkp_proofs.coq.programs import PREFIX, Rejected
from graphgkp_proofs.coq.theorems import Theorem, module_name, theorems

CLASSICAL_REALS = (
    "Classical_Prop.classic",
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
)
PRIMITIVE_ARITHMETIC = ("PrimInt63", "Uint63", "PrimFloat", "FloatAxioms")
"""The standard library's modules that declare machine arithmetic, on which Interval computes."""

_COMPUTED = "Computed/"
"""Proofs by long computation. coqchk has no virtual machine, so only Coq's own kernel checks them."""
_SAMPLE_STEP = 11
_BATCH = 8


@dataclass
class KernelRun:
    coq: str
    axioms: dict[str, list[str]] = field(default_factory=dict)
    """By theorem."""
    certified: list[str] = field(default_factory=list)
    """The ids of the vectors whose certificates Coq accepted."""
    certifiable: int = 0
    problems: list[str] = field(default_factory=list)

    def checked(self, names: Collection[str]) -> bool:
        """Whether this run checked all these theorems. After any problem, it vouches for none."""
        return bool(names) and not self.problems and all(name in self.axioms for name in names)


def is_allowed(axiom: str) -> bool:
    return axiom in CLASSICAL_REALS or axiom.rpartition(".")[0] in PRIMITIVE_ARITHMETIC


def _examine(folder: Path, listed: Sequence[Theorem], pins: dict[str, Pin], run: KernelRun) -> None:
    """The axioms and the statements of the theorems of one file."""
    for name, (used, pin) in ask_coq(folder, listed).items():
        run.axioms[name] = used
        if forbidden := [axiom for axiom in used if not is_allowed(axiom)]:
            run.problems.append(f"{name} rests on {', '.join(forbidden)}, which is not allowed.")
        if changed := difference(name, pin, pins.get(name)):
            run.problems.append(changed)


def _recheck(folder: Path, modules: Sequence[str]) -> None:
    """The kernel's own files, by Coq's second checker. It takes the installed libraries as they are."""
    own = (word for module in modules for word in ("-norec", module))
    summary = programs.run("coqchk", "-silent", "-o", "-Q", folder, PREFIX, *own, with_errors=True)
    if "CONTEXT SUMMARY" not in summary:
        raise Rejected("coqchk gave no summary.")
    if assumed := sorted(set(re.findall(rf"\b{PREFIX}\.\S+", summary))):
        raise Rejected(f"The kernel assumes {', '.join(assumed)} without proof.")


def _certify(folder: Path, batch: dict[str, str], run: KernelRun) -> None:
    try:
        certificates.check(folder, batch.values())
    except Rejected as refusal:
        raise Rejected(f"A certificate fails, among those of {', '.join(batch)}. {refusal}") from None
    run.certified += batch


def _certificate_jobs(folder: Path, thorough: bool, run: KernelRun) -> list[Callable[[], None]]:
    found, _ = certificates.statements(case for case in load_cases() if case.op in OPS)
    run.certifiable, chosen = len(found), list(found.items())[:: 1 if thorough else _SAMPLE_STEP]
    return [partial(_certify, folder, dict(chosen[k : k + _BATCH]), run) for k in range(0, len(chosen), _BATCH)]


def check_kernel(
    names: Collection[str] | None = None,
    *,
    thorough: bool = False,
    workers: int = 1,
    source: Path | None = None,
    advance: Callable[[float], None] = lambda _: None,
) -> KernelRun:
    """Check these theorems and the files that they need. By default check every file, and the golden vectors'
    certificates: a sample, or with `thorough` all. `advance` is given fractions of the work.
    """
    programs.require_coq()
    run, listed = KernelRun(programs.version()), [t for t in theorems(source) if names is None or t.name in names]
    pins = pinned(source)
    absent = {*(pins if names is None else names)} - {theorem.name for theorem in listed}
    run.problems += [f"The kernel has no theorem {name}." for name in sorted(absent)]
    files = sorted({theorem.file for theorem in listed})
    if not files:
        return run

    def attempt(job: Callable[[], None]) -> None:
        try:
            job()
        except Rejected as refusal:
            run.problems.append(str(refusal))

    targets = None if names is None else [*files, PRINTER]
    try:
        with built(targets, source=source, workers=workers, advance=lambda part: advance(part / 2)) as folder:
            compiled = [name for name in source_names(folder) if (folder / f"{name}o").exists()]
            modules = [module_name(name) for name in compiled if not name.startswith(_COMPUTED)]
            jobs: list[Callable[[], None]] = [partial(_recheck, folder, modules)]
            jobs += [partial(_examine, folder, [t for t in listed if t.file == file], pins, run) for file in files]
            jobs += _certificate_jobs(folder, thorough, run) if names is None else []
            with ThreadPoolExecutor(workers) as pool:
                for _ in pool.map(attempt, jobs):
                    advance(1 / 2 / len(jobs))
    except Rejected as refusal:
        run.problems.append(str(refusal))
    return run
