"""What is asked of a module, with every choice that says how it is decoded. Both engines read these."""

from dataclasses import dataclass, field

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.choices import AVAILABLE, WHOLE, ChildAim, ChildMode, Interface, Rejected, Status, Thresholds
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.hard import Hard
from graphgkp.exact.noise.rule import LIKELIHOODS, Rule
from graphgkp.exact.policies import Given, Policy, Problem
from graphgkp.exact.task import Task

__all__ = [
    "AVAILABLE",
    "LIKELIHOODS",
    "WHOLE",
    "ChildAim",
    "ChildMode",
    "Hard",
    "Interface",
    "Policy",
    "Problem",
    "Rejected",
    "Rule",
    "Status",
    "Strategy",
    "Task",
    "Thresholds",
]


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """The task, and how the branch is chosen and decoded. Each choice may be given as its text."""

    task: Task
    rule: Rule = Rule.EXACT
    policy: Policy = Policy.RELIABLE
    word: str | None = None
    """A fixed measurement word for the outermost level, in place of the policy."""
    thresholds: Thresholds = field(default_factory=Thresholds)
    interface: Interface = Interface.BASIS
    rejected: Rejected = Rejected.RETAINED
    children: ChildMode = ChildMode.ON_DEMAND
    outer_policy: Policy | None = None
    """What stands in for a policy that reads records, in a parent that must choose before its children measure."""
    child_aim: ChildAim = ChildAim.OVERLAP

    def __post_init__(self) -> None:
        kinds = {"task": Task, "rule": Rule, "policy": Policy, "interface": Interface}
        for name, kind in (kinds | {"rejected": Rejected, "children": ChildMode, "child_aim": ChildAim}).items():
            object.__setattr__(self, name, kind(getattr(self, name)))
        if self.outer_policy is not None:
            object.__setattr__(self, "outer_policy", outer := Policy(self.outer_policy))
            if outer.reads_records or outer.sees_every_check:
                raise InputError("invalid_value", f"The outer policy chooses by flags alone, and {outer} does not.")
        if self.word is not None and self.sees_every_check:
            raise InputError("invalid_value", "A word has no use when the complete syndrome is seen. Leave it out.")
        if self.rejected is Rejected.INTEGRATED and self.interface is not Interface.BLOCK:
            raise InputError(
                "invalid_value", "Integrating a rejected record needs one rejection region: use the block interface."
            )

    @property
    def sees_every_check(self) -> bool:
        return self.task.sees_every_check or self.policy.sees_every_check

    @property
    def teleports_children(self) -> bool:
        return self.sees_every_check or self.children is ChildMode.TELEPORT

    def policy_at(self, level: int = 0, depth: int = 1) -> Policy:
        """The policy of one level of a concatenation, counted from the outermost (RECUR-4, RECUR-5)."""
        if self.sees_every_check:
            return Policy.COMPLETE_SYNDROME
        if level == 0 and self.word is not None:
            return Given(self.word)
        if level == depth - 1 or self.teleports_children or not self.policy.reads_records:
            return self.policy
        return self.outer_policy or self.policy.before_records

    def serves_parent(self, level: int, task: Task) -> bool:
        """Whether a module chooses for its parent's sake (RECUR-8). No check sees the error of an output on demand."""
        return level > 0 and self.child_aim is ChildAim.OVERLAP and (task.measures or self.teleports_children)

    def fixed_branch(self, code: StabilizerCode, noisy: NoisyBlocks | None = None) -> Branch:
        """A single module's branch when nothing is rejected. For a policy that reads records, it is that of `fixed`."""
        return self.policy_at().before_records.fixed_branch(Problem(code, self.task, noisy, self.rule))
