"""Running cases against an implementation (VERIFY-7, VERIFY-8, VERIFY-19)."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from graphgkp.conformance.comparison import shown
from graphgkp.conformance.drivers.batches import BATCH_OP
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.extensions import Experiences, Novelty
from graphgkp.conformance.gaps import outermost
from graphgkp.conformance.grading import Outcome, Result, grade
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind
from graphgkp.conformance.results import Verification
from graphgkp.conformance.selection import LATTICE_KINDS, RULES, Support, known_features, support_of
from graphgkp.conformance.tolerance import PROFILES, Tolerance
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp.vectors.cases import Case, load_cases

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
    lenient: bool = True
    """Whether a fault on a request beyond the baseline counts as unsupported."""
    experiences: Experiences = field(default_factory=Experiences)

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
        experience = self.experiences[case.op]
        novelty = experience.novelty(case) if self.lenient and not case.error else Novelty()
        if novelty and experience.has_failed_often(novelty):
            return _untaken(case, novelty)
        reply = self.adapter.ask(case.op, case.input)
        if novelty and reply.kind is ReplyKind.OUTPUT:
            experience.learn(case)
        elif novelty and reply.kind is not ReplyKind.UNSUPPORTED and (self.answered or not reply.is_fault):
            experience.faults.append((case, reply))
            return _untaken(case, novelty)
        self.mute &= reply.is_fault
        self.answered |= not reply.is_fault
        self.timeouts[case.op] += reply.kind is ReplyKind.TIMED_OUT
        self.crashes[case.op] = self.crashes[case.op] + 1 if reply.kind is ReplyKind.CRASHED else 0
        return grade(case, reply, self.tolerance) if reply.kind is ReplyKind.UNSUPPORTED else reply

    def run(self, case: Case) -> Result:
        reply = self.ask(case)
        return reply if isinstance(reply, Result) else grade(case, reply, self.tolerance)

    def verification(self, results: Sequence[Result]) -> Verification:
        return Verification(tuple(results), self.tolerance, self.support.name, (*self.notes, *self._excuses(results)))

    def _excuses(self, results: Sequence[Result]) -> Iterator[str]:
        """A note on the faults that count as unsupported, so that none goes unseen."""
        unsupported = {result.case.id for result in results if result.outcome is Outcome.UNSUPPORTED}
        faults = [(case, x) for own in self.experiences.values() for case, x in own.faults if case.id in unsupported]
        if faults:
            case, reply = faults[0]
            yield (
                f"Counted as unsupported: {len(faults)} crashed, refused or timed out on a field or size that the "
                f"adapter never answers.\nThe first is {case.id} ({reply.message:.60}). Decline those in hello."
            )

    def _held(self, results: Sequence[Result]) -> list[Result]:
        """A fault fails after all if the adapter went on to answer its like, or nothing else was graded."""
        graded = any(result.outcome is not Outcome.UNSUPPORTED for result in results)
        failures = {
            case.id: grade(case, reply, self.tolerance)
            for own in self.experiences.values()
            for case, reply in own.faults
            if not (graded and own.novelty(case))
        }
        return [failures.get(result.case.id, result) for result in results]

    def run_all(self, cases: Sequence[Case], progress: Progress | None = None) -> Verification:
        results = []
        for case in cases:
            results.append(self.run(case))
            if progress:
                progress(1 / len(cases))
        return self.verification(self._held(results))


def _untaken(case: Case, novelty: Novelty) -> Result:
    omissions = tuple(f"inputs without {name}" for name in sorted(novelty.omitted))
    omissions += (f"inputs with just ({novelty.kind})",) if novelty.kind else ()
    names = [*outermost(sorted(novelty.features)), *omissions, *[f"the size {novelty.size}"] * bool(novelty.size)]
    message = f"the adapter does not seem to take {' or '.join(names)}"
    return Result(case, Outcome.UNSUPPORTED, message, omissions=omissions)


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
        adapter,
        tolerance,
        support,
        notes,
        mute=reply.kind is ReplyKind.TIMED_OUT,
        answered=not reply.is_fault,
        experiences=Experiences(declines=bool(support.without)),
    )


def grade_answers(answers: Mapping[str, Reply], cases: Sequence[Case], tolerance: Tolerance) -> Verification:
    """Grade answers that were computed elsewhere. A case with no answer counts as unsupported."""
    missing = Reply(ReplyKind.UNSUPPORTED, message="the file has no answer to this case")
    return Verification(tuple(grade(case, answers.get(case.id, missing), tolerance) for case in cases), tolerance)


def verify_engine(engine: str = "fast", progress: Progress | None = None) -> Verification:
    """Grade one of graphgkp's own engines against the committed vectors, in this process."""
    adapter = PythonAdapter(partial(answer, engine=engine))
    session = greet(adapter, PROFILES["exact" if engine == "exact" else "float64"])
    return replace(session, lenient=False).run_all(load_cases(), progress)
