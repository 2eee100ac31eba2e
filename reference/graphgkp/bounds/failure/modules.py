"""The logical bits of concatenated modules, level by level, on a run in which nothing is erased (BOUND-7)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from graphgkp.bounds.failure.blocks import Cosets, enclose, flip_cosets, misread_cosets, revealed_cosets
from graphgkp.bounds.failure.channels import BIN_SHIFT, hard_channel
from graphgkp.bounds.failure.combining import Bit, Combiner, bit_of
from graphgkp.bounds.failure.parities import Columns
from graphgkp.bounds.planar import NoisyBlock
from graphgkp.bounds.rounding import Side, outward
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import ChildMode, Policy, Problem, Strategy, Task
from graphgkp.exact.task import TASK_OF_FLAG


class Reading(NamedTuple):
    """How a branch reads one logical bit: the blocks that it uses, the letter of each, and their code."""

    blocks: tuple[int, ...]
    letters: tuple[int, ...]
    columns: Columns


@lru_cache(maxsize=1024)
def reading(branch: Branch, letter: int) -> Reading:
    """The flip of the logical `letter`, which for a Pauli task is the task's own."""
    labels = [observable.label for observable in branch.observables]
    observable = labels[0] if branch.task.letter else gf2.combine(labels, letter)
    rows, word = [observable, *(check.label for check in branch.checks)], (branch.word or 0) | observable
    blocks = tuple(i for i in block_order(branch.code) if pauli.letter_at(word, i))
    columns = tuple(gf2.pack(bool(pauli.letter_at(row, i)) for row in rows) for i in blocks)
    return Reading(blocks, tuple(pauli.letter_at(word, i) for i in blocks), columns)


@lru_cache(maxsize=1024)
def revealing(branch: Branch) -> Reading:
    """Whether the task's logical acted as an error, once each block's error is known up to the word's letter."""
    blocks, letters, columns = reading(branch, branch.task.letter)
    words = gf2.transpose(columns, 1 + len(branch.checks))
    parities = [gf2.duals(words, len(blocks))[0], *gf2.relations(columns)]
    return Reading(blocks, letters, gf2.transpose(parities, len(blocks)))


@dataclass(frozen=True, eq=False)
class Module:
    """A module, as a tree. Modules under the same noise are one object, so that they are bounded once."""

    code: StabilizerCode
    children: "tuple[Module, ...] | tuple[NoisyBlock, ...]"
    word: str | None = None


def module_tree(levels: Sequence[StabilizerCode], blocks: Sequence[NoisyBlock], word: str | None = None) -> Module:
    """The outermost module, from the blocks of one innermost module or of all."""
    shared = cache(Module)
    layer: Sequence[Module] | Sequence[NoisyBlock] = blocks
    for code in reversed(levels):
        row = layer if len(layer) > 1 else [*layer] * code.blocks
        layer = [shared(code, tuple(row[i : i + code.blocks])) for i in range(0, len(row), code.blocks)]
    [top] = layer
    assert isinstance(top, Module)
    return Module(top.code, top.children, word)


def distinct_modules(module: Module) -> int:
    count, layer = 0, {module}
    while layer:
        count += len(layer)
        layer = {child for parent in layer for child in parent.children if isinstance(child, Module)}
    return count


@dataclass(frozen=True)
class Effort:
    work: float
    """About the most terms for one code."""
    outputs: int = 256
    """The most outputs that a channel keeps where it is combined."""
    fineness: float = 1.0
    """Scales the number of cells along each axis of a block."""
    shift: int = BIN_SHIFT
    """One less halves the bins in which outputs are gathered."""


class Bits:
    """One side's channel for each logical bit of each module."""

    def __init__(
        self,
        side: Side,
        strategy: Strategy,
        effort: Effort,
        readout: Real = 0,
        advance: Callable[[float], object] = lambda _: None,
    ) -> None:
        self.side, self._strategy, self._readout = side, strategy, readout
        self._combine = Combiner(side, effort.work, effort.outputs, advance, effort.shift)
        self._enclosed = cache(lambda cosets: bit_of(enclose(cosets, effort.fineness, effort.shift)[side]))
        self.flip, self.revealed = cache(self._flip), cache(self._revealed)

    def branch(self, module: Module, task: Task) -> Branch:
        policy = Policy.CHECKS if self._strategy.sees_every_check else self._strategy.policy
        return Strategy(task=task, policy=policy, word=module.word).fixed_branch(module.code)

    @property
    def teleports(self) -> bool:
        return self._strategy.children is ChildMode.TELEPORT and not self._strategy.sees_every_check

    @property
    def too_large(self) -> bool:
        return self._combine.too_large

    def adapts(self, module: Module) -> bool:
        """Whether the module's word depends on its analog records (POLICY-4)."""
        knows_weights = self.teleports or not isinstance(module.children[0], Module)
        is_reliable = self._strategy.policy is Policy.RELIABLE and not self._strategy.sees_every_check
        return is_reliable and module.word is None and knows_weights

    def child_task(self, letter: int) -> Task:
        """What a child does to be measured in `letter`, or with I to be the output (RECUR-4, RECUR-5)."""
        return Task.TRANSPORT if self.teleports else TASK_OF_FLAG[letter]

    def block_flip(self, block: NoisyBlock, letter: int) -> Bit:
        return self._sum(flip_cosets(block, letter))

    def failure(self, module: Module, task: Task, cap: float = 0.5) -> float:
        """A bound on the best rule's failure. On the upper side it bounds the mean of min(claimed error, cap) too."""
        if task.letter:
            return self.flip(module, task, task.letter).risk(self.side, cap)
        return self.frame_failure([self.flip(module, task, letter) for letter in pauli.BASES], cap)

    def frame_failure(self, bits: Sequence[Bit], cap: float = 0.5) -> float:
        """From the three bits of a frame: any two fix it, and a wrong frame has exactly two of them wrong."""
        risks = sorted(bit.risk(self.side, cap) for bit in bits)
        total = sum(risks[:2]) if self.side is Side.UPPER else max(risks[-1], sum(risks) / 2)
        return outward(total, self.side, 2)

    def _sum(self, parts: Sequence[Cosets]) -> Bit:
        return self._combine.parity([self._enclosed(part) for part in parts])

    def _flip(self, module: Module, task: Task, letter: int) -> Bit:
        """The flip of the logical `letter` in a module that does `task`."""
        if not self.adapts(module):
            return self._plain_flip(module, task, letter)
        assert self.side is Side.UPPER
        bits = [self._plain_flip(module, task, each) for each in ((letter,) if task.letter else pauli.BASES)]
        return bit_of(hard_channel(bits[0].risk(self.side) if task.letter else self.frame_failure(bits)))

    def _plain_flip(self, module: Module, task: Task, letter: int) -> Bit:
        branch, bits = self.branch(module, task), []
        blocks, letters, columns = reading(branch, letter)
        for block, own in zip(blocks, letters, strict=True):
            child, measured = module.children[block], block != branch.output
            if isinstance(child, Module):
                bits.append(self.flip(child, self.child_task(own * measured), own))
            else:
                misread = (misread_cosets(child, own, self._readout),) if self._readout and measured else ()
                bits.append(self._sum(flip_cosets(child, own) + misread))
        return self._combine(columns, bits)

    def _revealed(self, module: Module | NoisyBlock, letter: int) -> Bit:
        """Whether the logical `letter` acted as an error, with all else revealed. No decoder knows it better."""
        if not isinstance(module, Module):
            return self._sum(revealed_cosets(module, letter))
        blocks, letters, columns = revealing(Policy.CHECKS.fixed_branch(Problem(module.code, TASK_OF_FLAG[letter])))
        children = (self.revealed(module.children[i], own) for i, own in zip(blocks, letters, strict=True))
        return self._combine(columns, list(children))


def leaves_of(levels: Sequence[StabilizerCode]) -> float:
    return math.prod(float(code.blocks) for code in levels)
