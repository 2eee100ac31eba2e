"""The `minimal` and `checks` policies of a small code, from its listed representatives, in the exact tie order."""

from functools import lru_cache

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import BASES, X, Z
from graphgkp.fast.branches.flags import Masks, is_allowed, masks_of, refused
from graphgkp.fast.branches.patterns import NO_PATTERN, NO_TASK, OUTPUT_SHIFT, TASK_SHIFT, output_bit, sector_rows
from graphgkp.fast.codes.bits import LIMB, X_BITS, clashes, lowest_block, occupied, ones, pairing, precedes
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner, inner_allocating, kernel

_MEMORY_SLOTS = 1024


def sorted_fibers(code: StabilizerCode) -> Integers:
    """Row `letter` lists that logical's labels, lightest first and then in alphabetical order (POLICY-1)."""
    return _sorted_fibers(code.logical_x.label, code.logical_z.label, code.check_labels)


@lru_cache(maxsize=16)
def _sorted_fibers(x: int, z: int, checks: tuple[int, ...]) -> Integers:
    stabilizers = np.zeros(1, dtype=np.int64)
    for check in checks:
        stabilizers = np.concatenate([stabilizers, stabilizers ^ check])
    fibers = stabilizers ^ np.array([[0], [x], [z], [x ^ z]])
    ranks, key = fibers ^ fibers >> 1 & X_BITS, np.bitwise_count((fibers | fibers >> 1) & X_BITS).astype(np.int64)
    for block in range(len(checks) + 1):
        key = key << 2 | ranks >> 2 * block & 3
    return np.take_along_axis(fibers, key.argsort(axis=1), axis=1)


@inline
def _memory_slot(first: int, second: int) -> int:
    """Where a small direct-mapped memory keeps the answer for this key."""
    return (first * 0x2545F4914F6CDD1D + second) * 0x1E3779B97F4A7C15 >> 54 & _MEMORY_SLOTS - 1


@inner_allocating
def _lightest_pair(fibers: Integers, masks: Masks, usable: Integers) -> int:
    """The first allowed teleportation pair in the order of POLICY-1. Its weight counts the output."""
    counts = [0, 0]
    for side in range(2):
        for label in fibers[Z if side else X]:
            bad = refused(label, masks)
            if not bad & (bad - 1 | ~masks[0]):
                usable[side, counts[side]] = label
                counts[side] += 1
    best, lightest = NO_PATTERN, 64
    for x in usable[0, : counts[0]]:
        if ones(occupied(x)) > lightest:
            break
        for z in usable[1, : counts[1]]:
            if ones(occupied(z)) > lightest:
                break
            output, weight = clashes(x, z), ones(occupied(x | z))
            if output & output - 1 or weight > lightest:
                continue
            pattern = (x | z) & ~(3 * output) | lowest_block(output) + 1 << OUTPUT_SHIFT
            if is_allowed(pattern, masks):
                same_output = (pattern ^ best) >> OUTPUT_SHIFT == 0
                if weight < lightest or (precedes(pattern, best) if same_output else pattern < best):
                    best, lightest = pattern, weight
    return best


@inner
def most_checks(rows: Integers, word: int, masks: Masks, taken: int, stack: Integers) -> int:
    """Give each spare block outside `taken` a letter, so that the most checks are measured (POLICY-2).

    Row d of `stack` holds the checks that survive d choices, then their number, the word, and the next basis to try.
    """
    blocks = len(rows) - 1
    count, spelled, following = blocks, blocks + 1, blocks + 2
    spare = (masks[1] | masks[2] | masks[3]) & ~occupied(word) & ~taken
    stack[0, count], stack[0, spelled], stack[0, following] = blocks - 1, word, 0
    for k in range(blocks - 1):
        stack[0, k] = rows[k + 2]
    for i in range(blocks):
        letter = word >> 2 * i & 3
        if not spare >> 2 * i & 1:
            stack[0, count] = _commuting(stack, 0, 0, stack[0, count], (letter or X) << 2 * i)
            stack[0, count] = _commuting(stack, 0, 0, stack[0, count], (letter or Z) << 2 * i)
    best, most, depth = word, -1, 0
    while depth >= 0:
        rest = spare & ~occupied(stack[depth, spelled])
        if not rest and stack[depth, count] > most:
            best, most = stack[depth, spelled], stack[depth, count]
        if stack[depth, count] <= most or stack[depth, following] == 3:
            depth -= 1
            continue
        measured = BASES[stack[depth, following]] * (rest & -rest)
        stack[depth, following] += 1
        if not refused(measured, masks):
            stack[depth + 1, count] = _commuting(stack, depth, depth + 1, stack[depth, count], measured)
            stack[depth + 1, spelled], stack[depth + 1, following] = stack[depth, spelled] | measured, 0
            depth += 1
    return best


@inline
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


@kernel
def with_most_checks(rows: Integers, flags: Bytes, patterns: Integers) -> None:
    """Extend each pattern of `minimal` to that of `checks`."""
    stack = np.empty((len(rows), len(rows) + 2), np.int64)
    for shot in range(len(patterns)):
        pattern, masks = patterns[shot, 0], masks_of(flags, shot, 0)
        if pattern != NO_PATTERN:
            patterns[shot, 0] = pattern | most_checks(rows, pattern & LIMB, masks, output_bit(pattern, 0), stack)


@kernel
def _select(rows: Integers, fibers: Integers, flags: Bytes, tasks: Integers, extend: bool) -> Integers:
    patterns, memory = np.full(len(tasks), NO_PATTERN), np.full((_MEMORY_SLOTS, 3), -1)
    usable, stack = np.empty((2, fibers.shape[1]), np.int64), np.empty((len(rows), len(rows) + 2), np.int64)
    for shot in range(len(tasks)):
        letter = tasks[shot]
        if letter == NO_TASK:
            continue
        masks = masks_of(flags, shot, 0)
        low, high = masks[0] | masks[1] << 1, masks[2] | masks[3] << 1 | letter << TASK_SHIFT
        slot = _memory_slot(low, high)
        if memory[slot, 0] != low or memory[slot, 1] != high:
            pattern = NO_PATTERN
            if letter:
                for label in fibers[letter]:
                    if not refused(label, masks):
                        pattern = label | letter << TASK_SHIFT
                        break
            else:
                pattern = _lightest_pair(fibers, masks, usable)
            if extend and pattern != NO_PATTERN:
                pattern |= most_checks(rows, pattern & LIMB, masks, output_bit(pattern, 0), stack)
            memory[slot, 0], memory[slot, 1], memory[slot, 2] = low, high, pattern
        patterns[shot] = memory[slot, 2]
    return patterns


def listed_patterns(code: StabilizerCode, flags: Bytes, tasks: Integers, *, extend: bool) -> Integers:
    """The choice of `minimal`, or with `extend` of `checks`."""
    return _select(sector_rows(code), sorted_fibers(code), flags, tasks, extend).reshape(-1, 1)
