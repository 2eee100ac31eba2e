"""Policies: how a module chooses its measurement word (POLICY-1 to POLICY-6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import ClassVar

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, complete_branch, require_branch
from graphgkp.exact.branches.flagged import greedy_pattern, lightest_pattern, with_most_checks
from graphgkp.exact.branches.lightest import require_searchable
from graphgkp.exact.branches.pairs import single_part
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed, surviving_pattern
from graphgkp.exact.branches.reliable import EXHAUSTIVE_BLOCKS, candidates, most_reliable_pattern
from graphgkp.exact.choices import AVAILABLE, Part
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.noise.splitting import splits_under, sufficient_word
from graphgkp.exact.task import Task

Posteriors = Sequence[Mapping[int, arb]]
"""Each block's chance of each letter."""


@dataclass(frozen=True)
class Problem:
    """What a policy knows before any record."""

    code: StabilizerCode
    task: Task
    noisy: NoisyBlocks | None = None
    """None where the blocks are modules, or their noise is unknown. Each basis is then taken to be as good."""
    rule: Rule = Rule.EXACT
    serves_parent: bool = field(default=False, compare=False)
    """Whether the posterior matters, and not the decision (RECUR-8). Nothing that is cached depends on it."""

    @property
    @lru_cache(maxsize=256)  # noqa: B019
    def sufficient(self) -> Pattern | None:
        """A pattern that is as good as the complete syndrome on every record, if one is known (SECTOR-12)."""
        if not (self.task.measures and splits_under(self.noisy, self.rule)):
            return None
        if (word := sufficient_word(self.code, self.task.observables(self.code))) is None:
            return None
        if self.code.blocks > EXHAUSTIVE_BLOCKS:
            return Pattern(word)
        return next(
            own for own in candidates(self.code, self.task) if own.word & pauli.occupied(word) * pauli.Y == word
        )


class Policy(Part):
    """How a module chooses its word. A new policy is a subclass with `choose`."""

    RELIABLE: ClassVar["Policy"]
    FIXED: ClassVar["Policy"]
    MINIMAL: ClassVar["Policy"]
    CHECKS: ClassVar["Policy"]
    GREEDY: ClassVar["Policy"]
    COMPLETE_SYNDROME: ClassVar["Policy"]

    reads_records = False
    """Whether it needs the posteriors. If not, the flags alone decide."""
    sees_every_check = False
    minimises_error = False
    """Whether on every record it expects no more error than `fixed`, and where it is normative, than any word."""
    is_symmetric = False
    """Whether its failure depends on the code alone, and not on its generators or the numbering of its blocks."""

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        """A pattern that the flags allow and that performs the task, or None."""
        raise NotImplementedError

    def is_normative(self, code: StabilizerCode) -> bool:
        """Whether the specification says which word it takes. If not, any valid word conforms."""
        return True

    def require_feasible(self, problem: Problem, *, erasing: bool) -> None:
        """Refuse at once what could not be done on some record."""

    @property
    def before_records(self) -> "Policy":
        """What stands in for it where a word is needed before any record is seen."""
        return Policy.FIXED if self.reads_records else self

    @property
    def as_specified(self) -> "Policy":
        """The same with no shortcut, so that even its ties fall as the specification says."""
        return self

    def fixed_branch(self, problem: Problem) -> Branch:
        """The one branch that is taken when nothing is rejected."""
        code, task = problem.code, problem.task
        if self.sees_every_check or task.sees_every_check:
            return complete_branch(code, task)
        if self.reads_records:
            raise InputError("unsupported", f"The policy {self} has no one word. Use the policy fixed, or give a word.")
        pattern = self.choose(problem, (AVAILABLE,) * code.blocks, None)
        if (branch := pattern and pattern.branch(code, task)) is None:
            mend = "Use the task memory, or the policy complete-syndrome."
            raise InputError("inaccessible", f"No word of single-block measurements was found for {task:.60}. {mend}")
        return branch


class Minimal(Policy):
    """The lightest representative or pair (POLICY-1)."""

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        return lightest_pattern(problem.code, problem.task, flags)

    def require_feasible(self, problem: Problem, *, erasing: bool) -> None:
        single_part(problem.code, problem.task)
        if erasing and not is_small(problem.code):
            require_searchable(problem.code, problem.task)


class Greedy(Minimal):
    """A word grown through the listed checks (POLICY-5)."""

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        return greedy_pattern(problem.code, problem.task, flags)


class Checks(Greedy):
    """The lightest word, extended to reveal the most checks (POLICY-2). On a code that is not small it is `greedy`."""

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        if not is_small(problem.code):
            return super().choose(problem, flags, posteriors)
        lightest = lightest_pattern(problem.code, problem.task, flags)
        return lightest and with_most_checks(problem.code, lightest, flags)


class Fixed(Policy):
    """The best single word for the noise, rerouted only round rejected blocks (POLICY-6)."""

    is_symmetric = True

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        from graphgkp.fast.policies.choosing import searched_pattern  # A word that is not normative has one search.

        return searched_pattern(problem, flags, posteriors if isinstance(self, Reliable) else None)

    def is_normative(self, code: StabilizerCode) -> bool:
        return False


class Reliable(Fixed):
    """The least expected error, given the record (POLICY-4)."""

    reads_records = minimises_error = True

    def __init__(self, name: str, *, compares_all: bool = False) -> None:
        self.compares_all = compares_all
        """Whether a small code's words are compared even if one is known to be best, so that ties go by order."""

    @property
    def as_specified(self) -> Policy:
        return Reliable(self, compares_all=True)

    def posed(self, problem: Problem) -> Problem:
        return replace(problem, noisy=None) if self.compares_all and self.is_normative(problem.code) else problem

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        assert posteriors is not None
        if problem.serves_parent or not self.is_normative(problem.code):
            return super().choose(problem, flags, posteriors)
        if (sufficient := self.posed(problem).sufficient) and is_allowed(flags, sufficient):
            return sufficient
        return most_reliable_pattern(problem.code, problem.task, flags, posteriors)

    def is_normative(self, code: StabilizerCode) -> bool:
        return code.blocks <= EXHAUSTIVE_BLOCKS


class Given(Policy):
    """The word that is its name, less each block whose basis is rejected (POLICY-3)."""

    def pattern(self, problem: Problem) -> Pattern:
        branch = require_branch(problem.code, problem.task, str(self))
        return Pattern(branch.word or 0, branch.outputs)

    def choose(self, problem: Problem, flags: Flags, posteriors: Posteriors | None) -> Pattern | None:
        return surviving_pattern(problem.code, problem.task, self.pattern(problem), flags)


class Complete(Policy):
    """Every check is seen. No single-block measurement achieves this; it bounds every policy (BRANCH-7)."""

    sees_every_check = is_symmetric = True


Policy.RELIABLE, Policy.FIXED = Reliable("reliable"), Fixed("fixed")
Policy.MINIMAL, Policy.CHECKS, Policy.GREEDY = Minimal("minimal"), Checks("checks"), Greedy("greedy")
Policy.COMPLETE_SYNDROME = Complete("complete-syndrome")


def select_pattern(
    code: StabilizerCode, task: Task | str, flags: Sequence[int], policy: Policy | str, noisy: NoisyBlocks | None = None
) -> Pattern | None:
    """The word that a policy measures where flags alone decide; None if the task is inaccessible."""
    task, policy = Task(task), Policy(policy)
    if task.sees_every_check:
        raise InputError("invalid_value", "The memory task reads the complete syndrome, and measures no word.")
    if policy.reads_records or policy.sees_every_check:
        mend = "Use fixed, minimal, checks or greedy."
        raise InputError("invalid_value", f"Flags alone do not decide the policy {policy}. {mend}")
    if len(flags) != code.blocks or any(flag not in range(AVAILABLE + 1) for flag in flags):
        raise InputError("invalid_value", f"Give {code.blocks} flags, each from 0 (erased) to {AVAILABLE} (available).")
    return policy.choose(Problem(code, task, noisy), tuple(map(int, flags)), None)
