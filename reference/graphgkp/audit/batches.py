"""Simulated shots as an experimenter would hold them, in batches that share a word (AUDIT-1).

Words are arrays of letters here, and never machine integers, so a code may have any number of blocks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.branch import Branch, complete_branch
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.strategy import Rejected, Task
from graphgkp.fast import Experiment, Shots
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.text.arrays import Array

_ODD = np.uint64(0x9E3779B97F4A7C15)


def label_of(letters: Integers) -> int:
    return sum(pauli.single(int(letter), block) for block, letter in enumerate(letters))


def letters_of(label: int, blocks: int) -> Integers:
    return np.array([pauli.letter_at(label, block) for block in range(blocks)], dtype=np.int64)


def branch_of_shot(experiment: Experiment, shots: Shots, index: int) -> Branch:
    """The branch of an accessible shot at depth 1."""
    code, strategy, output = experiment.levels[0], experiment.strategy, int(shots.output[index])
    if strategy.sees_every_check:
        return complete_branch(code, strategy.task)
    return _branch(code, strategy.task, shots.word[index].astype(np.uint8).tobytes(), None if output < 0 else output)


@lru_cache(maxsize=4096)
def _branch(code: StabilizerCode, task: Task, letters: bytes, output: int | None) -> Branch:
    branch = Pattern(
        label_of(np.frombuffer(letters, np.uint8).astype(np.int64)), () if output is None else (output,)
    ).branch(code, task)
    assert branch is not None, "The shot is accessible."
    return branch


@dataclass(frozen=True, eq=False)
class Batch:
    branch: Branch
    indices: Integers
    """Where these shots stand among those that were run."""
    residuals: Floats
    """[shots, blocks, 2 or more], with NaN for a record that is not kept, and to pad a smaller block."""
    bits: Integers
    """[shots, blocks] outcomes, with -1 where a block is not measured. Or the [shots, checks] complete syndrome."""
    shifts: Integers
    """Added to a flip or frame, it gives the label that an answer uses."""


def _letter_rows(operators: Sequence[SignedPauli], blocks: int) -> Integers:
    return np.array([letters_of(each.label, blocks) for each in operators], dtype=np.int64).reshape(-1, blocks)


def _parities(bits: Array, matrix: Array) -> Integers:
    """bits @ matrix modulo 2. Single precision counts exactly, and has the fast product."""
    return np.asarray((bits.astype(np.float32) @ matrix).astype(np.int64) & 1)


@lru_cache(maxsize=1024)
def _readout(branch: Branch) -> tuple[Array, Integers, Array]:
    """A matrix and an offset that take fair coins to a code state's outcomes, and the first observable's support.

    The outcomes are uniform among those with the sign of every measured check (BRANCH-6).
    """
    blocks = branch.code.blocks
    supports = (_letter_rows(branch.checks, blocks) > 0).astype(np.int64)
    columns = [gf2.pack(column.tolist()) for column in supports.T]
    mends = [gf2.unpack(gf2.solve(columns, 1 << k) or 0, blocks) for k in range(len(supports))]
    mending = np.array(mends, dtype=np.int64).reshape(-1, blocks)
    signs = np.array([check.sign for check in branch.checks], dtype=np.int64)
    matrix = (np.eye(blocks, dtype=np.int64) + supports.T @ mending) % 2
    return (
        matrix.astype(np.uint8),
        signs @ mending % 2,
        (_letter_rows(branch.observables, blocks)[0] > 0).astype(np.float32),
    )


@lru_cache(maxsize=16)
def _pairing_rows(branch: Branch) -> Array:
    """The matrix that takes an error's x bits, then its z bits, to the syndrome."""
    letters = _letter_rows(branch.checks, branch.code.blocks)
    return np.hstack([letters >> 1, letters & 1]).T.astype(np.float32)


def _by_block(experiment: Experiment, residuals: Floats) -> Floats:
    sizes = np.array([block.size for block in experiment.noisy.blocks])
    if (sizes == sizes[0]).all():
        return residuals.reshape(len(residuals), len(sizes), sizes[0])
    padded = np.full((len(residuals), len(sizes), sizes.max()), np.nan)
    padded[:, np.arange(sizes.max()) < sizes[:, None]] = residuals
    return padded


def _groups(shots: Shots, chosen: Integers) -> list[Integers]:
    """The chosen shots by their word and output."""
    if not ((shots.word != shots.word[0]).any() or (shots.output != shots.output[0]).any()):
        return [chosen] if len(chosen) else []
    rows = np.column_stack([shots.word.astype(np.uint8), shots.output.astype("<i4")[:, None].view(np.uint8)])
    keys = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 8)))[chosen]).view(np.uint64)
    order = np.lexsort(keys.T)
    starts = np.flatnonzero((keys[order[1:]] != keys[order[:-1]]).any(axis=1)) + 1
    return np.split(chosen[order], starts) if len(chosen) else []


def batches_of(experiment: Experiment, shots: Shots, chosen: Integers) -> Iterator[Batch]:
    """The records of some accessible shots at depth 1, whose indices ascend. Each depends on its own shot alone."""
    strategy, residuals = experiment.strategy, _by_block(experiment, shots.residuals)
    classes, word = shots.classes.astype(np.uint8), shots.word.astype(np.uint8)
    coins = residuals[:, :, 0].view(np.uint64) * _ODD >= np.uint64(1 << 63)
    flips = (classes != 0) & (classes != word)
    if strategy.rejected is not Rejected.RETAINED:
        residuals = np.where(shots.flags[:, :, None] > 0, residuals, np.nan)
    for indices in [chosen] * bool(len(chosen)) if strategy.sees_every_check else _groups(shots, chosen):
        branch, shifts = branch_of_shot(experiment, shots, int(indices[0])), np.zeros(len(indices), dtype=np.int64)
        own: slice | Integers = slice(None) if len(indices) == len(classes) else indices
        if branch.word is None:
            bits = _parities(np.hstack([classes[own] & 1, classes[own] >> 1]), _pairing_rows(branch))
        else:
            matrix, offset, observable = _readout(branch)
            bits = _parities(coins[own], matrix) ^ (flips[own] ^ (offset > 0))
            if strategy.task.letter:
                shifts = _parities(bits, observable) ^ branch.observables[0].sign
            bits[:, word[indices[0]] == 0] = -1
        yield Batch(branch, indices, np.array(residuals[own]), bits, shifts)
