"""The `minimal` and `checks` policies of a small code, from its listed representatives, in the exact tie order."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import BASES, X, Z
from graphgkp.exact.task import Task
from graphgkp.fast.branches.patterns import NONE, OPEN, Patterns
from graphgkp.fast.codes.bits import clashes, occupied, ones, pairing, precedes
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.numbers.arrays import X_BITS


class Masks(NamedTuple):
    """A small code's flags. Each has the X bit of the blocks that are accepted whole, or that allow that letter."""

    whole: int
    x: int
    z: int
    y: int


@inline
def masks_of(flags: Bytes) -> Masks:
    low = high = 0
    for i in range(len(flags)):
        low, high = low | (flags[i] & 3) << 2 * i, high | (flags[i] >> 2) << 2 * i
    return Masks(low & X_BITS, low >> 1 & X_BITS, high & X_BITS, high >> 1 & X_BITS)


@inline
def refused(label: int, masks: Masks) -> int:
    """The blocks on which the label has a letter that is not allowed."""
    x, z = label & X_BITS, label >> 1 & X_BITS
    return x & ~z & ~masks.x | z & ~x & ~masks.z | x & z & ~masks.y


@lru_cache(maxsize=32)
def sorted_fibers(code: StabilizerCode, logicals: tuple[int, ...]) -> Integers:
    """For each logical, its labels: lightest first, and then in alphabetical order (POLICY-1)."""
    stabilizers = np.zeros(1, dtype=np.int64)
    for check in code.check_labels:
        stabilizers = np.concatenate([stabilizers, stabilizers ^ check])
    fibers = stabilizers ^ np.array([[code.logical(logical).label] for logical in logicals])
    ranks, key = fibers ^ fibers >> 1 & X_BITS, np.bitwise_count((fibers | fibers >> 1) & X_BITS).astype(np.int64)
    for block in range(code.blocks):
        key = key << 2 | ranks >> 2 * block & 3
    return np.take_along_axis(fibers, key.argsort(axis=1), axis=1)


@inline
def _lightest_label(fibers: Integers, masks: Masks) -> tuple[int, int]:
    for label in fibers[0]:
        if not refused(label, masks):
            return int(label), 0
    return NONE, 0


@inner_allocating
def _lightest_pair(fibers: Integers, masks: Masks, usable: Integers) -> tuple[int, int]:
    """The word and the output's X bit of the first allowed pair in the order of POLICY-1."""
    counts = [0, 0]
    for side in range(2):
        for label in fibers[side]:
            bad = refused(label, masks)
            if not bad & (bad - 1 | ~masks.whole):  # Only the output may have a refused letter.
                usable[side, counts[side]] = label
                counts[side] += 1
    best, best_output, lightest = NONE, 0, 64
    for x in usable[0, : counts[0]]:
        if ones(occupied(x)) > lightest:
            break
        for z in usable[1, : counts[1]]:
            if ones(occupied(z)) > lightest:
                break
            output, weight = clashes(x, z), ones(occupied(x | z))
            word = (x | z) & ~(3 * output)
            if ones(output) > 1 or weight > lightest or output & ~masks.whole or refused(word, masks):
                continue
            if weight < lightest or (precedes(word, best) if output == best_output else output < best_output):
                best, best_output, lightest = word, output, weight
    return best, best_output


@inner_allocating
def most_checks(checks: Integers, blocks: int, word: int, masks: Masks, taken: int) -> int:
    """Give each spare block outside `taken` a letter, so that the most checks are measured (POLICY-2).

    The search is depth first. At each depth it keeps the word so far, the checks that survive it and the next basis.
    """
    surviving, counts = np.empty((blocks + 1, len(checks)), np.int64), np.empty(blocks + 1, np.int64)
    words, next_bases = np.empty(blocks + 1, np.int64), np.zeros(blocks + 1, np.int64)
    spare = (masks.x | masks.y | masks.z) & ~occupied(word) & ~taken
    counts[0], words[0] = len(checks), word
    for k in range(len(checks)):
        surviving[0, k] = checks[k]
    for i in range(blocks):
        letter = word >> 2 * i & 3
        if not spare >> 2 * i & 1:
            counts[0] = _commuting(surviving, 0, 0, counts[0], (letter or X) << 2 * i)
            counts[0] = _commuting(surviving, 0, 0, counts[0], (letter or Z) << 2 * i)
    best, most, depth = word, -1, 0
    while depth >= 0:
        rest = spare & ~occupied(words[depth])
        if not rest and counts[depth] > most:
            best, most = words[depth], counts[depth]
        if counts[depth] <= most or next_bases[depth] == len(BASES):
            depth -= 1
            continue
        measured = BASES[next_bases[depth]] * (rest & -rest)
        next_bases[depth] += 1
        if not refused(measured, masks):
            counts[depth + 1] = _commuting(surviving, depth, depth + 1, counts[depth], measured)
            words[depth + 1], next_bases[depth + 1] = words[depth] | measured, 0
            depth += 1
    return best


@inner
def _commuting(stack: Integers, source: int, target: int, count: int, measured: int) -> int:
    """Keep a basis of the checks that commute with `measured`, and return its size."""
    pivot = kept = 0
    for k in range(count):
        check = stack[source, k]
        if pairing(check, measured):
            if not pivot:
                pivot = check
                continue
            check ^= pivot
        stack[target, kept] = check
        kept += 1
    return kept


@inline
def _spell(word: int, output: int, row: Bytes) -> None:
    for block in range(len(row)):
        row[block] = OPEN if output >> 2 * block & 1 else word >> 2 * block & 3


@kernel
def _extend(checks: Integers, flags: Bytes, patterns: Patterns) -> None:
    for case in range(len(flags)):
        row, word, output = patterns.table[case], 0, 0
        for block in range(len(row)):
            word, output = word | (row[block] & 3) << 2 * block, output | (row[block] == OPEN) << 2 * block
        if patterns.which[case] != NONE:
            _spell(most_checks(checks, len(row), word, masks_of(flags[case]), output), output, row)


def with_most_checks(code: StabilizerCode, flags: Bytes, lightest: Patterns) -> Patterns:
    """Extend the patterns of `minimal`, one for each row of flags, to those of `checks`."""
    extended = Patterns(lightest.table.copy(), lightest.which)
    _extend(np.array(code.check_labels, dtype=np.int64), flags, extended)
    return extended


@kernel
def _select(fibers: Integers, flags: Bytes) -> Patterns:
    patterns, usable = Patterns(np.zeros_like(flags), np.full(len(flags), NONE)), np.empty_like(fibers)
    for case in range(len(flags)):
        masks = masks_of(flags[case])
        word, output = _lightest_label(fibers, masks) if len(fibers) == 1 else _lightest_pair(fibers, masks, usable)
        if word != NONE:
            patterns.which[case] = case
            _spell(word, output, patterns.table[case])
    return patterns


def listed_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    """The choice of `minimal` for each row of flags."""
    return _select(sorted_fibers(code, task.observables(code)), flags)
