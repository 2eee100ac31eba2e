"""`verify`: an implementation, or a file of its answers, graded against golden vectors (specs/conformance.md)."""

import os
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from graphgkp.conformance.diagnosis import diagnose
from graphgkp.conformance.drivers.adapter import running, words_of
from graphgkp.conformance.drivers.answers import read_answers
from graphgkp.conformance.fuzz import fuzz_and_save
from graphgkp.conformance.grading import Outcome
from graphgkp.conformance.reports import Report
from graphgkp.conformance.runner import grade_answers, greet
from graphgkp.conformance.selection import Selection, Support
from graphgkp.conformance.tolerance import tolerance_of
from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import Place
from graphgkp.hardware.grading import Grade, bench_in, grade_bench
from graphgkp.pages.section import Table
from graphgkp.protocol.shapes import Json
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.vectors.cases import Case, load_cases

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


def _replay(implementation: Any, command: Sequence[str], options: dict[str, Any], case: Case) -> str:
    """What runs one case again: a command, or a call where the implementation is an object."""
    needed = {"invalid": bool(case.error), "shorthand": "shorthand" in case.flags}
    given: Json = {name: value for name, value in (options | needed).items() if value}
    if not isinstance(implementation, str | None):
        return f"verify(..., {', '.join(f'{name}={value!r}' for name, value in ({'case': case.id} | given).items())})"
    words = ["graphgkp", "verify", *(f"--vectors={path}" for path in given.pop("vectors", ())), "--case", case.id]
    words += [f"--{name}" if value is True else f"--{name}={value}" for name, value in given.items()]
    words += [f"--python={implementation}"] if implementation else []
    return shlex.join([*words, "--", *command] if command else words)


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

    started, selection = time.perf_counter(), Selection(**filters)
    tolerance, known = tolerance_of(profile, relative=rtol, floor=atol), [] if fuzz else load_cases(paths)
    cases = [case for case in selection.of(known) if invalid is not False or not case.error]
    if answers:
        asked = Support(validates=bool(invalid), shorthand=bool(shorthand))
        found = grade_answers(read_answers(answers, known), cases, tolerance, asked)
    else:
        ops = selection.op or list({case.op for case in cases} if len({case.op for case in cases}) == 1 else ())
        with running(implementation, command, timeout, ops) as adapter, progress("Verifying", 1) as advance:
            session = greet(adapter, tolerance, invalid=invalid, shorthand=shorthand)
            if fuzz:
                found, paths = fuzz_and_save(session, selection, fuzz, seed, save, advance)
            else:
                found = session.run_all(cases, advance)
    typed: Json = {"vectors": list(map(str, paths)), **options, "answers": answers and str(answers)}
    replay = partial(_replay, implementation, words_of(command), typed)
    return Verified(report=Report(found, diagnose(found), replay), seconds=time.perf_counter() - started)
