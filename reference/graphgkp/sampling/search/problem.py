"""What a search scores: one experiment, with each candidate put in the place of its graph (SEARCH-1)."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.strategy import Policy, Rejected, Rule, Strategy, Task
from graphgkp.fast import ChainExperiment, Experiment, FusionExperiment
from graphgkp.sampling.point import was_revised

_MODULE_FIELDS = ("task", "rule", "policy", "word", "thresholds", "interface", "rejected", "children")
_FUSION_FIELDS = ("policy", "rule", "margin", "thresholds", "interface", "finish")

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
        return own.strategy.rule.is_bayesian and own.strategy.rejected is Rejected.RETAINED

    @property
    def bound(self) -> "Problem | None":
        """Where a candidate is slow to set up, a quick problem that never fails more often (BRANCH-7)."""
        own = self.template
        if not isinstance(own, Experiment) or self.word or not own.tower.policy(len(own.levels) - 1).reads_records:
            return None
        best = Strategy(task=own.strategy.task, policy=Policy.COMPLETE_SYNDROME)
        return problem(Experiment(own.levels, own.noisy, best), self.places, worst=self.worst)

    @property
    def tasks(self) -> int:
        return 3 if self.worst else 1

    def experiment(self, code: StabilizerCode, task: int = 0) -> Scored:
        """With `worst`, the tasks 0, 1 and 2 are X, Y and Z."""
        codes, own = (code,) * self.places + self.codes[self.places :], self.module
        if isinstance(own, FusionExperiment):
            return replace(own, codes=(codes[0], codes[1]))
        strategy = replace(own.strategy, word=self.word, task=Task("XYZ"[task]) if self.worst else own.strategy.task)
        module = Experiment(codes, own.noisy, strategy, own.readout_variance)
        return replace(self.template, module=module) if isinstance(self.template, ChainExperiment) else module


class _Text(str):
    def __repr__(self) -> str:
        return str(self)


def _strategy_text(strategy: Strategy | FusionStrategy) -> str:
    """As it enters the id of a job in version 1 of the file. A part of the user's own is known only to this process."""
    is_fusion = isinstance(strategy, FusionStrategy)
    names = _FUSION_FIELDS if is_fusion else _MODULE_FIELDS

    def text(name: str) -> str:
        value = getattr(strategy, name)
        kind = {"policy": "FusionPolicy" if is_fusion else "Policy", "finish": "Policy"}.get(name, name.title())
        if name not in ("task", "rule", "policy", "finish"):
            return repr(value)
        is_own = isinstance(value, Policy | Rule) and value not in (*Policy, *Rule)
        return str(id(value)) if is_own else f"<{kind}.{value.upper().replace('-', '_')}: '{value}'>"

    return f"{type(strategy).__name__}({', '.join(f'{name}={text(name)}' for name in names)})"


def _rows(spread: Any) -> Any:
    return spread.tolist() if hasattr(spread, "tolist") else id(spread)


def _later_contents(own: Experiment | FusionExperiment) -> list[Any]:
    """What version 1 could not vary. It enters an id only where it differs from what that version did."""
    later: list[Any] = [own.noisy.erasures] if own.noisy.loses_blocks else []
    if isinstance(own, Experiment):
        outer, inner = own.strategy.policy_at(1, 3), own.strategy.policy_at(1, 2)
        later += [str(outer)] if len(own.levels) > 1 and outer not in (inner, Policy.CHECKS) else []
        later += ["revised"] if was_revised(inner, own.levels) else []
        later += ["overlap"] if inner.reads_records and own.strategy.serves_parent(len(own.levels) - 1, Task.X) else []
    return later


def problem(template: Scored, places: int = 1, *, worst: bool = False, word: str | None = None) -> Problem:
    """`template` may have any graph of the right size. A fixed `word` is given apart, as that graph need not fit it."""
    found = Problem("", template, places, worst, word)
    own = found.module
    if word is not None and isinstance(own, Experiment):
        pauli.label_of(word, found.blocks)
        replace(own.strategy, word=word)
    contents = (
        (found.blocks, places, worst, word, _Text(_strategy_text(own.strategy)), own.readout_variance),
        [(code.check_labels, code.logical_x.label, code.logical_z.label) for code in found.codes[places:]],
        [(block.lattice.generator.tolist(), block.e, block.f) for block in own.noisy.blocks],
        [(group.members, _rows(group.spread)) for group in own.noisy.groups],
        own.analyzer_success if isinstance(own, FusionExperiment) else None,
        (template.steps, template.soft) if isinstance(template, ChainExperiment) else None,
        *_later_contents(own),
        *([template.injection] if isinstance(template, ChainExperiment) and template.injection else []),
    )
    return replace(found, id=hashlib.sha256(repr(contents).encode()).hexdigest())
