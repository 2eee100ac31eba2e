"""Running cases against an implementation (VERIFY-7, VERIFY-8)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from graphgkp.conformance.comparison import shown
from graphgkp.conformance.drivers.batches import BATCH_OP
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.grading import Outcome, Result, grade
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind
from graphgkp.conformance.results import Verification
from graphgkp.conformance.selection import LATTICE_KINDS, RULES, Support, known_features, support_of
from graphgkp.conformance.tolerance import PROFILES, Tolerance
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp.vectors.cases import Case, load_cases
from graphgkp.vectors.coverage.scope import extensions_in

CRASHES_IN_A_ROW = 3
TIMEOUTS_OF_AN_OP = 2
"""After either, the rest of that op is not run."""
CRASHES_FROM_THE_START = 12
"""Crashes after which nothing more is run, if there has been no reply at all."""
TIMEOUTS = 4
"""Timeouts after which nothing more is run."""

Progress = Callable[[float], object]


@dataclass
class Session:
    """An adapter, what it supports, and how patient the runner still is with it."""

    adapter: Adapter
    tolerance: Tolerance
    support: Support
    notes: list[str]
    mute: bool = False
    """Whether `hello` timed out and nothing has been answered since."""
    answered: bool = False
    """Whether any request has had a reply."""
    timeouts: Counter[str] = field(default_factory=Counter)
    crashes: Counter[str] = field(default_factory=Counter)
    known: set[tuple[str, str]] = field(default_factory=set)
    """Each op and extension with which some request was answered."""
    strange: Counter[tuple[str, str]] = field(default_factory=Counter)
    """For the others, the requests that were not."""

    def given_up(self, op: str) -> bool:
        hung = self.timeouts.total() >= (1 if self.mute else TIMEOUTS)
        dead = not self.answered and self.crashes.total() >= CRASHES_FROM_THE_START
        return hung or dead or self.crashes[op] >= CRASHES_IN_A_ROW or self.timeouts[op] >= TIMEOUTS_OF_AN_OP

    def ask(self, case: Case) -> Reply | Result:
        """The adapter's reply, or the result itself where there is nothing to grade."""
        if reason := self.support.lacks(case):
            return Result(case, Outcome.UNSUPPORTED, reason)
        if self.given_up(case.op):
            return Result(case, Outcome.NOT_RUN, "left out after repeated crashes or timeouts")
        extensions = [] if case.error else extensions_in(case.op, case.input)
        doubtful = [(case.op, name) for name in extensions if (case.op, name) not in self.known]
        lacking = f"the adapter does not seem to take {' or '.join(name for _, name in doubtful)}"
        if any(self.strange[key] >= CRASHES_IN_A_ROW for key in doubtful):
            return Result(case, Outcome.UNSUPPORTED, lacking)
        reply = self.adapter.ask(case.op, case.input)
        if reply.kind is ReplyKind.OUTPUT:
            self.known.update(doubtful)
        elif doubtful and reply.kind is not ReplyKind.UNSUPPORTED:
            self.strange.update(doubtful * (CRASHES_IN_A_ROW if reply.kind is ReplyKind.TIMED_OUT else 1))
            return Result(case, Outcome.UNSUPPORTED, f"{lacking}: {reply.message}", reply)
        self.mute &= reply.is_fault
        self.answered |= not reply.is_fault
        self.timeouts[case.op] += reply.kind is ReplyKind.TIMED_OUT
        self.crashes[case.op] = self.crashes[case.op] + 1 if reply.kind is ReplyKind.CRASHED else 0
        return grade(case, reply, self.tolerance) if reply.kind is ReplyKind.UNSUPPORTED else reply

    def run(self, case: Case) -> Result:
        reply = self.ask(case)
        return reply if isinstance(reply, Result) else grade(case, reply, self.tolerance)

    def verification(self, results: Sequence[Result]) -> Verification:
        return Verification(tuple(results), self.tolerance, self.support.name, tuple(self.notes))

    def run_all(self, cases: Sequence[Case], progress: Progress | None = None) -> Verification:
        results = []
        for case in cases:
            results.append(self.run(case))
            if progress:
                progress(1 / len(cases))
        return self.verification(results)


def greet(
    adapter: Adapter,
    tolerance: Tolerance = PROFILES["float64"],
    *,
    invalid: bool | None = None,
    shorthand: bool | None = None,
) -> Session:
    """Ask `hello`, which is optional. `invalid` and `shorthand` override what it says about being sent such cases."""
    reply = adapter.ask("hello", {})
    support = support_of(reply.output)
    notes = [f"On hello, which is optional, the adapter {reply.message}."] if reply.is_fault else []
    declared = (
        ("op", {*(support.ops or ()), *support.without, *support.max_size}, ("hello", BATCH_OP, *OPERATIONS)),
        ("rule", support.rules, RULES),
        ("lattice", support.lattices, LATTICE_KINDS),
        ("feature", {name for names in support.without.values() for name in names}, known_features()),
    )
    for what, names, known in declared:
        notes += [
            f"hello lists the unknown {what} {shown(name)}." for name in sorted((names or set()) - set(known))[:5]
        ]
    if shorthand is not None:
        support = replace(support, shorthand=shorthand)
    if invalid is not None:
        support = replace(support, validates=invalid)
    return Session(
        adapter, tolerance, support, notes, mute=reply.kind is ReplyKind.TIMED_OUT, answered=not reply.is_fault
    )


def grade_answers(answers: Mapping[str, Reply], cases: Sequence[Case], tolerance: Tolerance) -> Verification:
    """Grade answers that were computed elsewhere. A case with no answer counts as unsupported."""
    missing = Reply(ReplyKind.UNSUPPORTED, message="the file has no answer to this case")
    return Verification(tuple(grade(case, answers.get(case.id, missing), tolerance) for case in cases), tolerance)


def verify_engine(engine: str = "fast", progress: Progress | None = None) -> Verification:
    """Grade one of graphgkp's own engines against the committed vectors, in this process."""
    adapter = PythonAdapter(partial(answer, engine=engine))
    return greet(adapter, PROFILES["exact" if engine == "exact" else "float64"]).run_all(load_cases(), progress)
