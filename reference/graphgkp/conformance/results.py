"""The results of a verification, counted by op and by outcome (VERIFY-7)."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from graphgkp.conformance.grading import Outcome, Result
from graphgkp.conformance.tolerance import Tolerance


@dataclass(frozen=True)
class Tally:
    results: tuple[Result, ...]

    @cached_property
    def counts(self) -> Counter[Outcome]:
        return Counter(result.outcome for result in self.results)

    @property
    def failures(self) -> tuple[Result, ...]:
        """The wrong, rejected, crashed, timed-out and missing cases, earliest stage first."""
        return tuple(result for result in self.results if result.outcome.is_failure)

    @property
    def valid_failures(self) -> list[Result]:
        """Those on a valid input that was asked."""
        return [result for result in self.failures if result.reply and not result.case.error]

    @property
    def passes(self) -> list[Result]:
        """The valid cases that passed."""
        return [result for result in self.results if result.outcome is Outcome.PASS and not result.case.error]

    @property
    def passed(self) -> int:
        return self.counts[Outcome.PASS]

    @property
    def failed(self) -> int:
        return len(self.failures)

    @property
    def unsupported(self) -> int:
        return self.counts[Outcome.UNSUPPORTED]

    @property
    def worst_error(self) -> float:
        """The largest relative error in a passed case with a certified value."""
        return float(max((result.error for result in self.results), default=0))


@dataclass(frozen=True)
class OpSummary(Tally):
    op: str
    stage: str


@dataclass(frozen=True)
class Verification(Tally):
    tolerance: Tolerance
    name: str = ""
    """What the adapter calls itself."""
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Running no case is a failure."""
        return self.passed > 0 and not self.failed

    @cached_property
    def ops(self) -> tuple[OpSummary, ...]:
        groups = groupby(self.results, lambda result: result.case.operation)
        return tuple(OpSummary(tuple(own), operation.name, operation.stage) for operation, own in groups)
