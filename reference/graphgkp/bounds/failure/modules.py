"""The logical bits of concatenated modules, level by level, on a run in which nothing is rejected (BOUND-7)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from graphgkp.bounds.failure.blocks import Cosets, enclose, flip_cosets, hard_outputs, misread_cosets, revealed_cosets
from graphgkp.bounds.failure.channels import BIN_SHIFT, hard_channel, lossy_channel
from graphgkp.bounds.failure.combining import Bit, Combiner, bit_of
from graphgkp.bounds.failure.parities import Columns
from graphgkp.bounds.planar import NoisyBlock, independent_blocks
from graphgkp.bounds.rounding import Side, outward
from graphgkp.exact.branches.branch import Branch, require_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.splitting import side_energies, sufficient_word
from graphgkp.exact.numbers.scalars import Real, exact
from graphgkp.exact.strategy import Policy, Problem, Strategy, Task
from graphgkp.exact.task import TASK_OF_FLAG


class Reading(NamedTuple):
    """How a branch reads one logical bit: the blocks that it uses, the letter of each, and their code."""

    blocks: tuple[int, ...]
    letters: tuple[int, ...]
    columns: Columns


@lru_cache(maxsize=1024)
def reading(branch: Branch, parity: int = 1) -> Reading:
    """The flip of the product of the observables that `parity` selects. For one kept qubit it is a letter."""
    observable = gf2.combine([each.label for each in branch.observables], parity)
    rows, word = [observable, *(check.label for check in branch.checks)], (branch.word or 0) | observable
    blocks = tuple(i for i in block_order(branch.code) if pauli.letter_at(word, i))
    columns = tuple(gf2.pack(bool(pauli.letter_at(row, i)) for row in rows) for i in blocks)
    return Reading(blocks, tuple(pauli.letter_at(word, i) for i in blocks), columns)


@lru_cache(maxsize=1024)
def revealing(branch: Branch) -> Reading:
    """Whether the task's logical acted as an error, once each block's error is known up to the word's letter."""
    blocks, letters, columns = reading(branch)
    words = gf2.transpose(columns, 1 + len(branch.checks))
    parities = [gf2.duals(words, len(blocks))[0], *gf2.relations(columns)]
    return Reading(blocks, letters, gf2.transpose(parities, len(blocks)))


@lru_cache(maxsize=256)
def best_branch(code: StabilizerCode, logical: int, noisy: NoisyBlocks | None = None) -> Branch:
    """The word that stands in for the complete syndrome. Any would give a true bound, and a good one a close bound."""
    task = Task(pauli.word_of(logical, code.qubits))
    if (word := sufficient_word(code, (logical,))) is not None:
        return require_branch(code, task, word)
    return Policy.FIXED.fixed_branch(Problem(code, task, noisy))


class Leaf(NamedTuple):
    noisy: NoisyBlock
    erasure: Real


@dataclass(frozen=True, eq=False)
class Module:
    """A module, as a tree. Modules under the same noise are one object, so that they are bounded once."""

    code: StabilizerCode
    children: "tuple[Module, ...] | tuple[Leaf, ...]"
    policy: Policy
    planned_noise: NoisyBlocks | None = None

    @cached_property
    def loses_blocks(self) -> bool:
        return any(own.loses_blocks if isinstance(own, Module) else own.erasure for own in {*self.children})

    @cached_property
    def splits(self) -> bool:
        """Whether X errors and Z errors are separate problems, from the blocks up (SECTOR-12)."""
        if self.code.qubits > 1:
            return False
        for letter in (pauli.X, pauli.Z):
            word = sufficient_word(self.code, (letter,))
            if word is None or {pauli.letter_at(word, i) for i in range(self.code.blocks)} - {pauli.I, letter}:
                return False
        return all(own.splits if isinstance(own, Module) else side_energies(*own.noisy) for own in {*self.children})


def module_tree(levels: Sequence[StabilizerCode], noisy: NoisyBlocks, strategy: Strategy) -> Module:
    """The outermost module, from the noise of one innermost module or of all."""
    size, shared = levels[-1].blocks, cache(Module)
    leaves = list(map(Leaf, independent_blocks(noisy), noisy.erasures or [exact(0)] * len(noisy.blocks)))
    is_alike = leaves == leaves[:size] * (len(leaves) // size)
    planned = (noisy if len(leaves) == size else noisy.part(0, size)) if is_alike else None
    layer: Sequence[Module] | Sequence[Leaf] = leaves
    for level, code in reversed(list(enumerate(levels))):
        row, policy = layer if len(layer) > 1 else [*layer] * code.blocks, strategy.policy_at(level, len(levels))
        layer = [
            shared(code, tuple(row[i : i + code.blocks]), policy, planned) for i in range(0, len(row), code.blocks)
        ]
        planned = None
    [top] = layer
    assert isinstance(top, Module)
    return top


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
    """One side's channel for each logical bit of each module.

    A block's flip may leave out its `displacements`, or its `losses`, whose posterior is flat.
    """

    def __init__(
        self,
        side: Side,
        strategy: Strategy,
        effort: Effort,
        readout: Real = 0,
        advance: Callable[[float], object] = lambda _: None,
        *,
        displacements: bool = True,
        losses: bool = True,
    ) -> None:
        self.side, self._strategy, self._readout = side, strategy, readout
        self._displacements, self._losses = displacements, losses
        self.combine = Combiner(side, effort.work, effort.outputs, advance, effort.shift)
        self._enclosed = cache(lambda cosets: bit_of(enclose(cosets, effort.fineness, effort.shift)[side]))
        self._hard = cache(lambda *which: bit_of(hard_outputs(*which, side=side)))
        self._lost = cache(lambda chance: bit_of(lossy_channel(chance, side)))
        self.flip, self.revealed, self.varies = cache(self._flip), cache(self._revealed), cache(self._varies)

    def _problem(self, module: Module, task: Task) -> Problem:
        return Problem(module.code, task, module.planned_noise, self._strategy.rule)

    def branch(self, module: Module, task: Task) -> Branch:
        return fixed_branch(module.policy.before_records, self._problem(module, task))

    def adapts(self, module: Module, task: Task) -> bool:
        """Whether the module's word depends on its analog records (POLICY-4)."""
        return module.policy.reads_records and module.code.blocks > 1 and not self._problem(module, task).sufficient

    def _varies(self, module: Module | Leaf, task: Task) -> bool:
        """Whether that is so of it, or of a module within it."""
        if not isinstance(module, Module) or self._strategy.sees_every_check:
            return False
        return self.adapts(module, task) or any(
            self.varies(module.children[block], self.child_task(letter)) for block, letter in self.uses(module, task)
        )

    def uses(self, module: Module, task: Task) -> list[tuple[int, int]]:
        """Each block that the fixed word uses, with its letter, which is I for an output."""
        branch = self.branch(module, task)
        letters = enumerate(pauli.letter_at(branch.word or 0, block) for block in range(module.code.blocks))
        return [(block, letter) for block, letter in letters if letter or block in branch.outputs]

    def child_task(self, letter: int) -> Task:
        """What a child does to be measured in `letter`, or with I to be the output (RECUR-4, RECUR-5)."""
        teleports = self._strategy.teleports_children and not self._strategy.sees_every_check
        return Task.TRANSPORT if teleports else TASK_OF_FLAG[letter]

    def block_flip(self, leaf: Leaf, letter: int, *, measured: bool = False) -> Bit:
        parts = [self._lost(leaf.erasure)] if not self._displacements or (self._losses and leaf.erasure) else []
        if self._displacements and self._strategy.rule.reweighs:
            parts.append(self._hard(leaf.noisy, letter, False))
        elif self._displacements:
            misread = (misread_cosets(leaf.noisy, letter, self._readout),) if self._readout and measured else ()
            parts.append(self._sum(flip_cosets(leaf.noisy, letter) + misread))
        return self.combine.parity(parts)

    def failure(self, module: Module, task: Task, cap: float = 0.5) -> float:
        """A bound on the best rule's failure. On the upper side it bounds the mean of min(claimed error, cap) too."""
        if self.adapts(module, task):
            return min(cap, self._fixed_failure(module, task)) if cap < 0.5 else self._fixed_failure(module, task)
        return self._any_wrong(module, task, lambda parity: self.flip(module, task, parity), cap)

    def _fixed_failure(self, module: Module, task: Task) -> float:
        """That of the word of `fixed`, which a word that adapts never exceeds (POLICY-4)."""
        assert self.side is Side.UPPER
        return self._any_wrong(module, task, lambda parity: self._read(module, self.branch(module, task), parity), 0.5)

    def _any_wrong(self, module: Module, task: Task, flip: Callable[[int], Bit], cap: float) -> float:
        count, is_apart = len(task.observables(module.code)), module.splits and self._strategy.sees_every_check
        if count == 2 and not is_apart:
            return self.frame_failure(list(map(flip, pauli.BASES)), cap)
        risks = [flip(1 << bit).risk(self.side, cap) for bit in range(count)]
        if count == 2 and cap == 0.5 and not module.loses_blocks:
            return either(risks[0], risks[1], self.side)
        return outward(sum(risks), Side.UPPER, count) if self.side is Side.UPPER else max(risks)

    def frame_failure(self, bits: Sequence[Bit], cap: float = 0.5) -> float:
        """From the three bits of a frame: any two fix it, and a wrong frame has exactly two of them wrong."""
        risks = sorted(bit.risk(self.side, cap) for bit in bits)
        total = sum(risks[:2]) if self.side is Side.UPPER else max(risks[-1], sum(risks) / 2)
        return outward(total, self.side, 2)

    def _sum(self, parts: Sequence[Cosets]) -> Bit:
        return self.combine.parity([self._enclosed(part) for part in parts])

    def _flip(self, module: Module, task: Task, parity: int) -> Bit:
        """The flip of a product of the task's observables. Where the word adapts, only the failure is known."""
        if self._strategy.sees_every_check:
            logical = gf2.combine(task.observables(module.code), parity)
            return self._read(module, best_branch(module.code, logical, module.planned_noise), 1)
        if self.adapts(module, task):
            return bit_of(hard_channel(self._fixed_failure(module, task)))
        return self._read(module, self.branch(module, task), parity)

    def _read(self, module: Module, branch: Branch, parity: int) -> Bit:
        (blocks, letters, columns), bits = reading(branch, parity), []
        for block, own in zip(blocks, letters, strict=True):
            child, measured = module.children[block], block not in branch.outputs
            if isinstance(child, Module):
                task = self.child_task(own * measured)
                bits.append(self.flip(child, task, 1 if task.measures else own))
            else:
                bits.append(self.block_flip(child, own, measured=measured))
        return self.combine(columns, bits)

    def _revealed(self, module: Module | Leaf, logical: int) -> Bit:
        """Whether the `logical` acted as an error, with all else revealed. No decoder knows it better."""
        if isinstance(module, Module):
            blocks, letters, columns = revealing(best_branch(module.code, logical, module.planned_noise))
            children = (self.revealed(module.children[i], own) for i, own in zip(blocks, letters, strict=True))
            return self.combine(columns, list(children))
        is_hard = self._strategy.rule.reweighs
        known = (
            self._hard(module.noisy, logical, True) if is_hard else self._sum(revealed_cosets(module.noisy, logical))
        )
        return self.combine.parity([known, self._lost(module.erasure)]) if module.erasure else known


@lru_cache(maxsize=256)
def fixed_branch(policy: Policy, problem: Problem) -> Branch:
    return policy.fixed_branch(problem)


def either(first: float, second: float, side: Side) -> float:
    """The chance of at least one of two independent events."""
    return outward(first + second * (1 - min(first, 1.0)), side, 4)


def leaves_of(levels: Sequence[StabilizerCode]) -> float:
    return math.prod(float(code.blocks) for code in levels)
