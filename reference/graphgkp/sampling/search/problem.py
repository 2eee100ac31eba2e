"""What a search scores: one experiment, with each candidate put in the place of its graph (SEARCH-1)."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.strategy import Policy, Rejected, Rule, Task
from graphgkp.fast import ChainExperiment, Experiment, FusionExperiment

Edges: TypeAlias = tuple[tuple[int, int], ...]
"""A connected graph, as ascending pairs in ascending order. Vertex 0 is the input."""
Scored: TypeAlias = Experiment | ChainExperiment | FusionExperiment


def edges_text(graph: Edges) -> str:
    """As a command takes it in the place of GRAPH."""
    return ",".join(f"{a}-{b}" for a, b in graph)


@dataclass(frozen=True)
class Problem:
    """Build one with `problem`. Equal ids are equal problems, so a worker keeps one copy and what it has cached."""

    id: str
    template: Scored = field(compare=False)
    places: int = field(compare=False)
    """The candidate fills this many levels from the outside, or modules of a fusion."""
    worst: bool = field(compare=False)
    word: str | None = field(compare=False)

    @property
    def module(self) -> Experiment | FusionExperiment:
        return self.template.module if isinstance(self.template, ChainExperiment) else self.template

    @property
    def codes(self) -> tuple[StabilizerCode, ...]:
        return self.module.levels if isinstance(self.module, Experiment) else self.module.codes

    @property
    def blocks(self) -> int:
        return self.codes[0].blocks

    @property
    def is_calibrated(self) -> bool:
        """Whether the errors that the decoder claims have the same mean as those that it makes."""
        own = self.template
        if not isinstance(own, Experiment) or len(own.levels) > 1:
            return False
        return own.strategy.rule is Rule.EXACT and own.strategy.rejected is Rejected.RETAINED

    @property
    def bound(self) -> "Problem | None":
        """Where a candidate is slow to set up, a quick problem that never fails more often (BRANCH-7)."""
        own = self.template
        if not isinstance(own, Experiment) or own.strategy.policy is not Policy.RELIABLE:
            return None
        if self.word or own.strategy.sees_every_check:
            return None
        best = type(own.strategy)(task=own.strategy.task, policy=Policy.COMPLETE_SYNDROME)
        return problem(replace(own, strategy=best, readout_variance=0), self.places, worst=self.worst)

    @property
    def tasks(self) -> int:
        return 3 if self.worst else 1

    def experiment(self, code: StabilizerCode, task: int = 0) -> Scored:
        """With `worst`, the tasks 0, 1 and 2 are X, Y and Z."""
        codes, own = (code,) * self.places + self.codes[self.places :], self.module
        if isinstance(own, FusionExperiment):
            return replace(own, codes=(codes[0], codes[1]))
        strategy = replace(own.strategy, word=self.word, task=Task("XYZ"[task]) if self.worst else own.strategy.task)
        module = replace(own, levels=codes, strategy=strategy)
        return replace(self.template, module=module) if isinstance(self.template, ChainExperiment) else module


def problem(template: Scored, places: int = 1, *, worst: bool = False, word: str | None = None) -> Problem:
    """`template` may have any graph of the right size. A fixed `word` is given apart, as that graph need not fit it."""
    found = Problem("", template, places, worst, word)
    own = found.module
    if word is not None and isinstance(own, Experiment):
        pauli.label_of(word, found.blocks)
        replace(own.strategy, word=word)
    contents = (
        (found.blocks, places, worst, word, own.strategy, own.readout_variance),
        [(code.check_labels, code.logical_x.label, code.logical_z.label) for code in found.codes[places:]],
        [(block.lattice.generator.tolist(), block.e, block.f) for block in own.noisy.blocks],
        [(group.members, group.covariance.tolist()) for group in own.noisy.groups],
        own.analyzer_success if isinstance(own, FusionExperiment) else None,
        (template.steps, template.soft) if isinstance(template, ChainExperiment) else None,
    )
    return replace(found, id=hashlib.sha256(repr(contents).encode()).hexdigest())
