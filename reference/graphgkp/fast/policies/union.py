"""`reliable` where the good words have parts too large for a program (POLICY-4).

A word's small parts keep their exact errors. Its large ones take a union bound in Bhattacharyya's form, which is one
pass over a trellis: the sum, over the flips that change the result and no check, of 2 sqrt(p (1 - p)) for each block.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.policies import Problem
from graphgkp.fast.branches.patterns import NONE, OPEN, Branches, normalizer, one_each, order_of, resolved
from graphgkp.fast.decoding.trellis import narrow_enough
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER, WIDTH
from graphgkp.fast.numbers.arrays import letters_in_limbs, limb_count, shots_last
from graphgkp.fast.policies.expected import SEARCH_WHOLE_BITS, Seen, best_of
from graphgkp.fast.policies.programs import Programs, compiled, surveyed

MOST_ASKED = 4
_WORK, _MOST_WORDS, _WIDEST = 3_000_000, 160, 14
"""Trellis states that a shot may spend on the pool, the most words in it, and the most width of one."""
_FLIPS = np.array([Z, Z, X, X])
"""For each measured letter, one error that flips it."""


class WidePool(NamedTuple):
    words: Bytes
    small_parts: Programs
    branches: Branches
    in_large_parts: Bytes
    """[words, blocks]."""


def _pool_of(problem: Problem, words: Bytes) -> WidePool:
    code, task = problem.code, problem.task
    programs = compiled(normalizer(code, task), words, 0, SEARCH_WHOLE_BITS)
    branches = resolved(code, task, one_each(words))
    rows = (labels[: branches.asked + seen] for labels, seen in zip(branches.labels, branches.seen, strict=True))
    matters = np.array([letters_in_limbs(own, code.blocks).any(axis=0) for own in rows])
    return WidePool(words, programs, branches, matters & (surveyed(programs, code.blocks)[1] == 0))


def _log_unions(problem: Problem, pool: WidePool, row: int, overlaps: Floats, shots: int) -> tuple[Floats, int]:
    """From [blocks, letters, shots] logs of 2 sqrt(p (1 - p)). Also the trellis's width."""
    code, blocks = problem.code, np.flatnonzero(pool.in_large_parts[row])
    logs, letters = np.full(overlaps.shape, NEVER), pool.words[row, blocks] % OPEN
    logs[:, 0], logs[blocks, _FLIPS[letters]] = 0, overlaps[blocks, letters]
    branches, no_error = pool.branches.of_shots(np.full(shots, row)), np.zeros((shots, limb_count(code.blocks)), int)
    (sums, _), width = narrow_enough(order_of(code), logs, branches, no_error, sums=True, most_width=_WIDEST)
    return np.logaddexp.reduce(sums[1:, :shots], axis=0) + (np.inf if width > _WIDEST else 0), width


@lru_cache(maxsize=64)
def _affordable(problem: Problem, ranked: bytes) -> WidePool:
    blocks = problem.code.blocks
    pool = _pool_of(problem, np.frombuffer(ranked, np.uint8).reshape(-1, blocks).copy())
    widths = [_log_unions(problem, pool, k, np.zeros((blocks, 4, WIDTH)), 1)[1] for k in range(len(pool.words))]
    work = np.cumsum(blocks * (200 + 2 ** np.minimum(widths, _WIDEST + 1)))
    return _pool_of(problem, pool.words[: 1 + np.searchsorted(work, _WORK)])


def _overlaps(seen: Seen) -> Floats:
    """A refused letter is a fair coin."""
    logs, found = seen.logs - np.logaddexp.reduce(seen.logs, axis=1, keepdims=True), np.zeros(seen.logs.shape)
    for letter, flip in enumerate(_FLIPS[1:], 1):
        kept, flipped = np.logaddexp(logs[:, 0], logs[:, letter]), np.logaddexp(logs[:, flip], logs[:, flip ^ letter])
        is_allowed = shots_last(seen.flags.T) >> letter & 1
        found[:, letter] = is_allowed * (np.log(2) + (kept + flipped) / 2)
    return np.maximum(found, NEVER)


def least_union(problem: Problem, ranked: Bytes, seen: Seen, shots: int) -> tuple[Bytes, Floats]:
    """For each record, the word with the least bound among the first of these, and the logarithm of that bound."""
    pool, overlaps = _affordable(problem, ranked[:_MOST_WORDS].tobytes()), _overlaps(seen)
    best: Integers = np.zeros(shots, np.int64)
    least = np.full(shots, np.inf)
    for row in range(len(pool.words)):
        index, log_error = best_of(pool.small_parts[row : row + 1], seen, shots)
        bound = np.logaddexp(log_error, _log_unions(problem, pool, row, overlaps, shots)[0])
        is_better = (index != NONE) & (bound < least)
        best[is_better], least[is_better] = row, bound[is_better]
    return pool.words[best], least
