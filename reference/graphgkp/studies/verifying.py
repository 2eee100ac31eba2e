"""`verify`: an implementation, or a file of its answers, graded against golden vectors (specs/conformance.md)."""

import os
import secrets
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphgkp.conformance import fuzz as fuzzing
from graphgkp.conformance.diagnosis import diagnose
from graphgkp.conformance.drivers.adapter import Program, running
from graphgkp.conformance.drivers.answers import read_answers
from graphgkp.conformance.grading import Outcome
from graphgkp.conformance.reports import Report
from graphgkp.conformance.runner import grade_answers, greet
from graphgkp.conformance.selection import Names, Selection, Support, names_of
from graphgkp.conformance.tolerance import tolerance_of
from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import Place
from graphgkp.formats.text.outputs import OutputFolder
from graphgkp.hardware.grading import Grade, bench_in, grade_bench
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.vectors.cases import Case, load_cases, vector_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Verified(Result):
    """It is true if the implementation passes, so `assert verify(...)` is a test."""

    kind = "verification"

    report: Report | Grade

    @property
    def ok(self) -> bool:
        return self.report.ok

    def __bool__(self) -> bool:
        return self.ok

    def heading(self) -> str:
        return ""

    def figures(self) -> dict[str, Any]:
        return self.report.to_json()

    def parts(self) -> Sequence[str | Table]:
        return self.report.parts()

    def plot(self) -> "Figure":
        """Each op's cases by their outcome."""
        from graphgkp.pages.figures import COLOURS, GREY, figure

        if isinstance(self.report, Grade):
            return super().plot()
        ops = [summary for summary in self.report.verification.ops if summary.passed or summary.failed]
        with figure(size=(6.5, 1.4 + 0.25 * len(ops))) as (drawn, [axes]):
            names, passed, failed = [x.op for x in ops], [x.passed for x in ops], [x.failed for x in ops]
            axes.barh(names, [len(x.results) for x in ops], color=GREY, alpha=0.4, label="not covered")
            axes.barh(names, passed, color=COLOURS[0], label=str(Outcome.PASS))
            axes.barh(names, failed, left=passed, color=COLOURS[1], label="fail")
            axes.set(xlabel="cases", ylim=(len(ops) - 0.4, -0.6))
            drawn.legend(loc="outside upper right", ncols=3)
        return drawn


def _replay(implementation: Any, options: dict[str, Any], vectors: Sequence[Place], case: Case) -> str:
    """What runs one case again: a command, or a call where the implementation is an object."""
    needed = {"invalid": bool(case.error), "shorthand": "shorthand" in case.flags}
    given = {name: value for name, value in (options | needed).items() if value}
    if not isinstance(implementation, str | Program | None):
        keywords = {"case": case.id, **({"vectors": list(map(str, vectors))} if vectors else {}), **given}
        return f"verify(..., {', '.join(f'{name}={value!r}' for name, value in keywords.items())})"
    words = ["graphgkp", "verify", *(f"--vectors={path}" for path in vectors), "--case", case.id]
    words += [f"--{name}" if value is True else f"--{name}={value}" for name, value in given.items()]
    if isinstance(implementation, Program):
        return shlex.join([*words, "--", *implementation.command])
    return shlex.join([*words, f"--python={implementation}"] if implementation else words)


def selection_of(
    *,
    op: Names = (),
    stage: Names = (),
    case: Names = (),
    rule: Names = (),
    lattice: Names = (),
    skip_flag: Names = (),
    without: Names = (),
    max_size: int | None = None,
) -> Selection:
    """The cases that `verify`'s filters leave."""
    ops, stages, ids, rules, lattices = map(names_of, (op, stage, case, rule, lattice))
    narrowed = Selection(ops=ops, stages=stages, ids=ids, rules=rules, lattices=lattices, max_size=max_size)
    return replace(narrowed, without_flags=names_of(skip_flag), without=names_of(without))


def verify(
    implementation: Any = None,
    *,
    command: Sequence[str] = (),
    answers: Place | None = None,
    vectors: Place | Sequence[Place] = (),
    invalid: bool | None = None,
    shorthand: bool | None = None,
    profile: str = "float64",
    rtol: float | str | None = None,
    atol: float | str | None = None,
    timeout: float | None = None,
    fuzz: float | None = None,
    seed: int | None = None,
    save: Place = "fuzz-vectors",
    progress: Progress = quietly,
    **filters: Any,
) -> Verified:
    """Grade a Python function, object or module, or else a `command`, or else a file of `answers`.

    The keywords are the command's options. The `filters` are `op`, `stage`, `case`, `rule`, `lattice`, `skip_flag`,
    `without` and `max_size`. A function that is not named after an op answers those of `op`, by default `decode`.

    >>> verify(lambda request: {"xx": 0, "zz": 0}, op="parity_action").ok
    False
    """
    if sum(map(bool, (implementation is not None, command, answers))) != 1:
        raise InputError("invalid_value", "Name one implementation: a Python object, a command or a file of answers.")
    paths = [vectors] if isinstance(vectors, str | os.PathLike) else list(vectors)
    if fuzz and (answers or paths or filters.get("case")):
        raise InputError("invalid_value", "--fuzz makes its own cases, and needs an implementation to answer them.")
    if seed is not None and not fuzz:
        raise InputError("invalid_value", "--seed belongs to --fuzz.")
    options = {"profile": profile != "float64" and profile, "rtol": rtol, "atol": atol, "timeout": timeout}
    if document := bench_in(paths, answers):
        if not answers or len(paths) > 1 or any((*options.values(), *filters.values(), invalid, shorthand)):
            mend = "give one --vectors and --answers, and no filter or tolerance"
            raise InputError("invalid_value", f"Integer vectors are graded bit for bit, from a file: {mend}.")
        return Verified(report=grade_bench(document, answers))

    started, selection = time.perf_counter(), selection_of(**filters)
    tolerance, known = tolerance_of(profile, relative=rtol, floor=atol), [] if fuzz else load_cases(paths)
    cases = [case for case in selection.of(known) if invalid is not False or not case.error]
    if command:
        implementation = Program(shlex.split(command) if isinstance(command, str) else command)
    if answers:
        asked = Support(validates=bool(invalid), shorthand=bool(shorthand))
        found = grade_answers(read_answers(answers, known), cases, tolerance, asked)
    else:
        finds = OutputFolder(save, "vectors") if fuzz else None
        ops = selection.ops or list({case.op for case in cases} if len({case.op for case in cases}) == 1 else ())
        with running(implementation, timeout, ops) as adapter, progress("Verifying", 1) as advance:
            session = greet(adapter, tolerance, invalid=invalid, shorthand=shorthand)
            if fuzz:
                seed = secrets.randbelow(10**6) if seed is None else seed
                session.notes.append(f"Fuzzed with --seed {seed}.")
                found = fuzzing.fuzz(session, selection, fuzz, seed=seed, progress=advance)
            else:
                found = session.run_all(cases, advance)
        for failure in found.failures if finds else ():
            name = f"{failure.case.id.replace('/', '-')}.json"
            assert finds is not None
            finds.write({name: vector_text(failure.case.op, [failure.case], f"graphgkp verify --fuzz --seed {seed}")})
            paths = [Path(save, name)]
            found = replace(found, notes=(*found.notes, f"The shrunk case is saved as {paths[0]}."))
    replay = partial(_replay, implementation, options | {"answers": answers and str(answers)}, paths)
    return Verified(report=Report(found, diagnose(found), replay), seconds=time.perf_counter() - started)
