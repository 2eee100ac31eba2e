"""Running cases against an implementation (VERIFY-7, VERIFY-8)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from graphgkp.conformance.batches import BATCH_OP, as_batch, only_answer
from graphgkp.conformance.drivers.in_process import PythonAdapter, as_reply
from graphgkp.conformance.grading import Outcome, Result, grade
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind
from graphgkp.conformance.results import Verification
from graphgkp.conformance.selection import Support, support_of
from graphgkp.conformance.tolerance import PROFILES, Tolerance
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

    def given_up(self, op: str) -> bool:
        hung = self.timeouts.total() >= (1 if self.mute else TIMEOUTS)
        dead = not self.answered and self.crashes.total() >= CRASHES_FROM_THE_START
        return hung or dead or self.crashes[op] >= CRASHES_IN_A_ROW or self.timeouts[op] >= TIMEOUTS_OF_AN_OP

    def _ask(self, case: Case) -> Reply:
        if not self.support.needs_batch(case.op):
            return self.adapter.ask(case.op, case.input)
        reply = self.adapter.ask(BATCH_OP, as_batch(case.input))
        return replace(reply, output=only_answer(as_reply(reply.output).output))

    def run(self, case: Case) -> Result:
        if reason := self.support.lacks(case):
            return Result(case, Outcome.UNSUPPORTED, reason)
        if self.given_up(case.op):
            return Result(case, Outcome.NOT_RUN, "left out after repeated crashes or timeouts")
        reply = self._ask(case)
        self.mute &= reply.is_fault
        self.answered |= not reply.is_fault
        self.timeouts[case.op] += reply.kind is ReplyKind.TIMED_OUT
        self.crashes[case.op] = self.crashes[case.op] + 1 if reply.kind is ReplyKind.CRASHED else 0
        return grade(case, reply, self.tolerance)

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
    notes += support.unknown_names()
    if shorthand is not None:
        support = replace(support, shorthand=shorthand)
    if invalid is not None:
        support = replace(support, validates=invalid)
    mute = reply.kind is ReplyKind.TIMED_OUT
    return Session(adapter, tolerance, support, notes, mute=mute, answered=not reply.is_fault)


def grade_answers(
    answers: Mapping[str, Reply], cases: Sequence[Case], tolerance: Tolerance, support: Support | None = None
) -> Verification:
    """Grade answers that were computed elsewhere. Each case that would be sent under `support` needs one."""

    def result(case: Case) -> Result:
        if case.id in answers:
            return grade(case, answers[case.id], tolerance)
        if (support or Support()).lacks(case):
            return Result(case, Outcome.UNSUPPORTED, "it is asked for only with --invalid or --shorthand")
        return Result(case, Outcome.MISSING, "the file has no answer to this case")

    return Verification(tuple(map(result, cases)), tolerance)


def verify_engine(engine: str = "fast", progress: Progress | None = None) -> Verification:
    """Grade one of graphgkp's own engines against the committed vectors, in this process."""
    adapter = PythonAdapter(partial(answer, engine=engine))
    return greet(adapter, PROFILES["exact" if engine == "exact" else "float64"]).run_all(load_cases(), progress)
