"""The `reliable` policy, batched: the allowed candidate with the least expected error (POLICY-4)."""

from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.reliable import candidates
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.recursion.levels import TASK_OF_FLAG
from graphgkp.exact.strategy import Policy
from graphgkp.fast.branches.flags import is_allowed, masks_of
from graphgkp.fast.branches.patterns import NO_PATTERN, NO_TASK, normalizer, output_of, packed, resolve, space_for
from graphgkp.fast.branches.policy import select_patterns
from graphgkp.fast.codes.bits import LIMB, occupied, signature
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers, inner, kernel
from graphgkp.fast.kernels.lanes import WIDTH, Lanes, exp, filled, larger, load, store, where_less

_PATTERN, _PARENT, _ASKED, _BITS, _SHIFTS = range(5)
_CLEARLY = 1 - 1e-12
"""A later candidate must beat an earlier one by this factor, so that rounding does not break an exact tie."""


@kernel
def _describe(rows: Integers, patterns: Integers) -> Integers:
    """For each candidate: its pattern, the last earlier one that contains it, and each block's X and Z shifts."""
    blocks = len(rows) - 1
    table = np.zeros((len(patterns), _SHIFTS + 2 * blocks), np.int64)
    space = space_for(rows)
    for k in range(len(patterns)):
        pattern, parent = patterns[k, 0], NO_PATTERN
        compared = ~LIMB | 3 * occupied(pattern & LIMB)
        for other in range(k - 1, -1, -1):
            if patterns[other, 0] & compared == pattern:
                parent = patterns[other, 0]
                break
        asked, seen = resolve(rows, patterns, k, space)
        table[k, _PATTERN], table[k, _PARENT], table[k, _ASKED], table[k, _BITS] = pattern, parent, asked, asked + seen
        for bit in range(2 * blocks):
            table[k, _SHIFTS + bit] = signature(space[0][:, 0], asked + seen, 1 << bit)
    return table


@lru_cache(maxsize=64)
def _candidate_table(code: StabilizerCode, letter: int) -> Integers:
    patterns = [packed(code.blocks, letter, *pattern) for pattern in candidates(code, TASK_OF_FLAG[letter])]
    return _describe(normalizer(code)[0], np.array(patterns, dtype=np.int64))


@inner
def _expected_error(table: Integers, k: int, chances: Floats, work: Floats) -> Lanes:
    """Convolve the blocks' flips into the joint of (checks, frame), and sum all but each syndrome's likeliest frame."""
    pattern, size = table[k, _PATTERN], 1 << table[k, _BITS]
    for state in range(size):
        store(work, state * WIDTH, filled(0.0))
    output = output_of(pattern)
    if output < 0:
        store(work, 0, filled(1.0))
    else:
        for letter in range(4):
            state = (letter & 1) * table[k, _SHIFTS + 2 * output] ^ (letter >> 1) * table[k, _SHIFTS + 2 * output + 1]
            store(work, state * WIDTH, load(chances, (4 * output + letter) * WIDTH))
    for i in range(len(chances) // (4 * WIDTH)):
        basis, shift = pattern >> 2 * i & 3, table[k, _SHIFTS + 2 * i] | table[k, _SHIFTS + 2 * i + 1]
        if basis and shift:
            start, flip, low = 4 * i * WIDTH, Z if basis == X else X, (shift & -shift) - 1
            kept = load(chances, start) + load(chances, start + basis * WIDTH)
            flipped = load(chances, start + flip * WIDTH) + load(chances, start + (flip ^ basis) * WIDTH)
            for pair in range(size // 2):
                state = pair & low | (pair & ~low) << 1
                here, there = load(work, state * WIDTH), load(work, (state ^ shift) * WIDTH)
                store(work, state * WIDTH, here * kept + there * flipped)
                store(work, (state ^ shift) * WIDTH, there * kept + here * flipped)
    error, frames = filled(0.0), 1 << table[k, _ASKED]
    for first in range(0, size, frames):
        top = load(work, first * WIDTH)
        for state in range(first + 1, first + frames):
            mass = load(work, state * WIDTH)
            error, top = error + where_less(mass, top, mass, top), larger(top, mass)
    return error


@kernel
def _choose(table: Integers, logs: Floats, flags: Bytes, shots: Integers, patterns: Integers) -> None:
    blocks, bits = len(logs), 0
    for k in range(len(table)):
        bits = max(bits, table[k, _BITS])
    chances, work = np.empty(4 * blocks * WIDTH), np.empty(WIDTH << bits)
    errors, least, masks = np.empty(WIDTH), np.empty(WIDTH), np.empty((WIDTH, 4), np.int64)
    for first in range(0, len(shots), WIDTH):
        alike = True
        for lane in range(WIDTH):
            shot = shots[min(first + lane, len(shots) - 1)]
            masks[lane, 0], masks[lane, 1], masks[lane, 2], masks[lane, 3] = masks_of(flags, shot, 0)
            least[lane] = np.inf
            for i in range(blocks):
                alike &= flags[i, shot] == flags[i, shots[first]]
                for letter in range(4):
                    chances[(4 * i + letter) * WIDTH + lane] = logs[i, letter, shot]
        for start in range(0, len(chances), 4 * WIDTH):
            total = filled(0.0)
            for place in range(start, start + 4 * WIDTH, WIDTH):
                store(chances, place, exp(load(chances, place)))
                total = total + load(chances, place)
            for place in range(start, start + 4 * WIDTH, WIDTH):
                store(chances, place, load(chances, place) / total)
        for k in range(len(table)):
            pattern, parent, wanted = table[k, _PATTERN], table[k, _PARENT], 0
            for lane in range(1 if alike else WIDTH):
                own = masks[lane, 0], masks[lane, 1], masks[lane, 2], masks[lane, 3]
                if is_allowed(pattern, own) and (parent == NO_PATTERN or not is_allowed(parent, own)):
                    wanted |= -1 if alike else 1 << lane
            if wanted:
                store(errors, 0, _expected_error(table, k, chances, work))
                for lane in range(min(WIDTH, len(shots) - first)):
                    if wanted >> lane & 1 and errors[lane] < least[lane] * _CLEARLY:
                        least[lane], patterns[shots[first + lane]] = errors[lane], pattern


def most_reliable_patterns(code: StabilizerCode, flags: Bytes, tasks: Integers, logs: Floats) -> Integers:
    """Where no candidate is allowed, the choice is that of `checks`."""
    patterns = np.full(len(tasks), NO_PATTERN)
    for letter in range(4):
        if len(shots := np.flatnonzero(tasks == letter)):
            _choose(_candidate_table(code, letter), logs, flags, shots, patterns)
    rest = select_patterns(code, flags, np.where(patterns == NO_PATTERN, tasks, NO_TASK), Policy.CHECKS)
    return np.where(patterns == NO_PATTERN, rest[:, 0], patterns).reshape(-1, 1)
