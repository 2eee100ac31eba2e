"""Measurement patterns as one row of limbs a shot, and the operators that each reveals (BRANCH-2 to BRANCH-4).

The limbs hold the word. The first one, the *head*, holds the rest above it, and is -1 where there is no pattern:

    bit   62         61 60          59 ... 48     47 ... 0
          complete   task's letter  output + 1    word
"""

from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels
from graphgkp.exact.decoding.sectors import require_listable
from graphgkp.fast.codes.bits import (
    LIMB,
    LIMB_BITS,
    add_row,
    clashes,
    highest_in,
    in_limbs,
    letter_in,
    occupied,
    place_of,
)
from graphgkp.fast.kernels.jit import Booleans, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.numbers.arrays import letters_in_limbs

NO_PATTERN = NO_TASK = -1
OUTPUT_SHIFT, TASK_SHIFT = LIMB_BITS, 60
_OUTPUTS = (1 << TASK_SHIFT - OUTPUT_SHIFT) - 1
COMPLETE = 1 << 62
"""Every check is seen."""

Normalizer = tuple[Integers, Integers]
Space = tuple[Integers, Integers, Integers]


def packed(blocks: int, letter: int, word: int | None, output: int | None = None) -> Integers:
    """A task's pattern. The letter of a transport is 0, and the word of a complete branch is None."""
    pattern: Integers = in_limbs([word or 0], blocks)[0]
    pattern[0] |= letter << TASK_SHIFT | (0 if output is None else output + 1) << OUTPUT_SHIFT
    pattern[0] |= COMPLETE if word is None else 0
    return pattern


def patterns_of(branch: Branch, shots: int) -> Integers:
    return np.tile(packed(branch.code.blocks, branch.task.letter, branch.word, branch.output), (shots, 1))


def exist(patterns: Integers) -> Booleans:
    return np.asarray(patterns[:, 0] != NO_PATTERN)


def words_of(patterns: Integers, blocks: int) -> Integers:
    """[shots, blocks]: the measured letters, which are none where there is no pattern."""
    return letters_in_limbs(patterns * exist(patterns)[:, None], blocks)


def outputs_of(patterns: Integers) -> Integers:
    """Each pattern's output block, or -1."""
    return np.where(exist(patterns), (patterns[:, 0] >> OUTPUT_SHIFT & _OUTPUTS) - 1, -1)


@inline
def task_of(head: int) -> int:
    return head >> TASK_SHIFT & 3


@inline
def output_of(head: int) -> int:
    return (head >> OUTPUT_SHIFT & _OUTPUTS) - 1


@inline
def output_bit(head: int, limb: int) -> int:
    """The output's X bit if it lies in this limb, and otherwise 0."""
    own, position = place_of(output_of(head))
    return 1 << position if own == limb else 0


@lru_cache(maxsize=64)
def normalizer(code: StabilizerCode) -> Normalizer:
    """Logical Z, logical X and the checks, as [blocks + 1, limbs]; and the blocks as the trellis visits them.

    An error's pairings with these rows are the bits of its sector's key.
    """
    return in_limbs((*class_labels(code), *code.check_labels), code.blocks), np.array(block_order(code))


def sector_rows(code: StabilizerCode) -> Integers:
    """Those rows for a code whose sectors can be listed, which needs one limb."""
    require_listable(code, 0)
    return np.array([*class_labels(code), *code.check_labels], dtype=np.int64)


@inner_allocating
def space_for(rows: Integers) -> Space:
    """What `resolve` fills: its labels, then scratch space."""
    shape = len(rows) + 1, rows.shape[1]
    return np.empty(shape, np.int64), np.empty(shape, np.int64), np.empty(2 * len(rows) - 2, np.int64)


@inner
def resolve(rows: Integers, patterns: Integers, shot: int, space: Space) -> tuple[int, int]:
    """Find a basis of the normalizer: the asked observables, the seen checks, and the hidden rest, in that order.

    Returns the numbers of asked and of seen labels; none is asked if the pattern does not perform its task. The asked
    ones are those of the exact engine's branch. A label's *misfit* is a linear image that is 0 where it is measured.
    """
    (labels, misfits, pivots), (size, limbs), head = space, rows.shape, patterns[shot, 0]
    letter, new = task_of(head), size
    asked = 1 if letter else 2
    seen_end, hidden_start = asked, size
    pivots[:] = -1
    for step in range(size - 2 + asked):
        is_check = step < size - 2
        for limb in range(limbs):
            if is_check or not letter:
                label = rows[step + 2 if is_check else step - size + 2, limb]
            else:
                label = (letter >> 1) * rows[0, limb] ^ (letter & 1) * rows[1, limb]
            word = patterns[shot, limb] & LIMB
            unmeasured = 0 if head & COMPLETE else ~(3 * (occupied(word) | output_bit(head, limb)))
            labels[new, limb], misfits[new, limb] = label, label & unmeasured | clashes(label, word)
        top = highest_in(misfits, new)
        while top >= 0 and pivots[top] >= 0:
            add_row(labels, new, pivots[top])
            add_row(misfits, new, pivots[top])
            top = highest_in(misfits, new)
        if is_check and top >= 0:
            target = pivots[top] = hidden_start = hidden_start - 1
        elif is_check:
            target, seen_end = seen_end, seen_end + 1
        elif top >= 0:
            return 0, 0
        else:
            target = step - size + 2
        for limb in range(limbs):
            labels[target, limb], misfits[target, limb] = labels[new, limb], misfits[new, limb]
    if not head & COMPLETE:
        _make_smallest(labels, asked, seen_end, pivots)
    for limb in range(limbs if letter else 0):
        labels[seen_end, limb] = rows[0 if letter & 1 else 1, limb]
    return asked, seen_end - asked


@inline
def make_triangular(rows: Integers, start: int, stop: int, pivots: Integers) -> None:
    """Recombine independent rows until their highest bits differ, and enter each row under that bit."""
    pivots[:] = -1
    for k in range(start, stop):
        top = highest_in(rows, k)
        while pivots[top] >= 0:
            add_row(rows, k, pivots[top])
            top = highest_in(rows, k)
        pivots[top] = k


@inline
def _make_smallest(labels: Integers, asked: int, seen_end: int, pivots: Integers) -> None:
    make_triangular(labels, asked, seen_end, pivots)
    for top in range(len(pivots) - 1, -1, -1):
        for k in range(asked if pivots[top] >= 0 else 0):
            if letter_in(labels, k, top >> 1) >> (top & 1) & 1:
                add_row(labels, k, pivots[top])


@kernel
def orientations(rows: Integers, patterns: Integers) -> Integers:
    """[shots, 4]: the output's letter that carries each logical one after a transport (BRANCH-5)."""
    letters, space = np.zeros((len(patterns), 4), np.int64), space_for(rows)
    for shot in range(len(patterns)):
        output = output_of(patterns[shot, 0])
        if patterns[shot, 0] != NO_PATTERN and output >= 0:
            resolve(rows, patterns, shot, space)
            z, x = letter_in(space[0], 0, output), letter_in(space[0], 1, output)
            letters[shot, 1], letters[shot, 2], letters[shot, 3] = x, z, x ^ z
    return letters
