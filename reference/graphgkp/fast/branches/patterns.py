"""Measurement patterns packed into one int64 a shot, and the operators that each reveals (BRANCH-2 to BRANCH-4).

bit   59            58         57 56          53 ... 48     47 ... 0
      every sector  complete   task's letter  output + 1    word
"""

import numpy as np

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.fast.codes.bits import adjoin, clashes, occupied, remainder
from graphgkp.fast.kernels.jit import Integers, inner

NO_PATTERN = -1
WORD = (1 << 48) - 1
OUTPUT_SHIFT, TASK_SHIFT = 48, 56
COMPLETE = 1 << 58
"""Every check is seen."""
EVERY_SECTOR = 1 << 59
"""Nothing is seen, and the whole sector is asked for."""


def packed(letter: int, word: int | None, output: int | None = None) -> int:
    """A task's pattern. The letter of a transport is 0, and the word of a complete branch is None."""
    return (
        letter << TASK_SHIFT
        | (COMPLETE if word is None else word)
        | (0 if output is None else output + 1) << OUTPUT_SHIFT
    )


def pattern_of(branch: Branch) -> int:
    return packed(branch.task.letter, branch.word, branch.output)


def sector_rows(code: StabilizerCode) -> Integers:
    """Logical Z, logical X and the checks: an error's pairings with them are the bits of 4 syndrome + class."""
    require_at_most("The number of blocks", code.blocks, limits.GRAPH_BLOCKS)
    return np.array([code.logical_z.label, code.logical_x.label, *code.check_labels], dtype=np.int64)


@inner
def resolve(rows: Integers, pattern: int, labels: Integers, misfits: Integers) -> tuple[int, int]:
    """Fill `labels` with a basis of the normalizer: the asked observables, the seen checks, and the hidden rest.

    Returns the numbers of asked and of seen labels; none is asked if the pattern does not perform its task. The asked
    ones are those of the exact engine's branch, and the seen ones are in reduced echelon form. `misfits` is scratch.
    """
    size = len(rows)
    if pattern & EVERY_SECTOR:
        for k in range(size):
            labels[k] = rows[k]
        return size, 0
    word, letter = pattern & WORD, pattern >> TASK_SHIFT & 3
    unmeasured = WORD & ~(3 * occupied(word)) & ~(3 << 2 * (pattern >> OUTPUT_SHIFT & 63) >> 2)
    if pattern & COMPLETE:
        unmeasured = 0
    asked = 1 if letter else 2
    seen_end, hidden_start = asked, size
    for step in range(size - 2 + asked):
        is_check = step < size - 2
        if is_check:
            label = rows[step + 2]
        elif letter:
            label = (letter >> 1) * rows[0] ^ (letter & 1) * rows[1]
        else:
            label = rows[step - size + 2]
        misfit = label & unmeasured | clashes(label, word)
        for k in range(size - 1, hidden_start - 1, -1):
            if misfit ^ misfits[k] < misfit:
                misfit, label = misfit ^ misfits[k], label ^ labels[k]
        if is_check and misfit:
            hidden_start -= 1
            labels[hidden_start], misfits[hidden_start] = label, misfit
        elif is_check:
            seen_end = adjoin(label, labels, asked, seen_end)
        elif misfit:
            return 0, 0
        else:
            labels[step - size + 2] = label if pattern & COMPLETE else remainder(label, labels, asked, seen_end)
    if letter:
        labels[seen_end] = rows[0] if letter & 1 else rows[1]
    return asked, seen_end - asked
