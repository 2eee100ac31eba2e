"""Bounds from a code's logical words, for codes whose records are too many to list (BOUND-6)."""

import math
from collections.abc import Iterator, Sequence
from operator import add

import numpy as np

from graphgkp.bounds.failure.channels import UNDERFLOW, Channel
from graphgkp.bounds.failure.parities import Columns, flips_on_words, lightest_word, over_words
from graphgkp.bounds.rounding import Side, outward
from graphgkp.fast.kernels.jit import Floats

_MOST_BLOCKS = 600
"""With more, the number of words could overflow a float."""
_FEWEST_LEVELS, _MOST_LEVELS = 4, 64
_MOST_DISJOINT = 16


def union_bound(columns: Columns, sums: Sequence[float]) -> float:
    """The total, over the logical words, of the product of their blocks' Bhattacharyya sums."""
    total = over_words(columns, 1.0, lambda value, block: max(value * sums[block], UNDERFLOW), add)
    return outward(total, Side.UPPER, 2 * len(columns))


def _votes(channel: Channel, step: float, levels: int) -> Floats:
    """The chance of each vote from -levels to levels: the log-odds for the true bit, in whole steps."""
    odds = -np.log(np.maximum(channel.ratios, UNDERFLOW))
    votes = np.clip(np.rint(odds / step), 0, levels).astype(np.int64)
    chances = np.bincount(levels + np.append(votes, -votes), np.append(channel.right, channel.wrong), 2 * levels + 1)
    return outward(chances.astype(float), Side.UPPER, 2 * len(channel))


def _centred_sum(first: Floats, second: Floats) -> Floats:
    short, long = sorted((first, second), key=len)
    return np.asarray(long + np.pad(short, (len(long) - len(short)) // 2))


def pairwise_bound(columns: Columns, channels: Sequence[Channel], work: float) -> float:
    """The total, over the logical words, of the chance that their blocks' votes favour the word over the truth.

    Any votes give a bound on the best rule's failure. `work` is about the most terms, and sets how fine they are.
    """
    count = len(columns)
    levels = min(_MOST_LEVELS, int(math.sqrt(work / (count * flips_on_words(columns)))))
    if count > _MOST_BLOCKS or levels < _FEWEST_LEVELS:
        return 0.5
    # Log-odds that are normal have a mean of -4 log Z, and those beyond it hardly ever decide.
    step = (6 - 4 * math.log(min(channel.bhattacharyya() for channel in channels))) / levels
    votes = [_votes(channel, step, levels) for channel in channels]
    totals = over_words(columns, np.ones(1), lambda own, i: np.convolve(own, votes[i]) + UNDERFLOW, _centred_sum)
    tie = len(totals) // 2
    return outward(float(totals[:tie].sum() + totals[tie] / 2), Side.UPPER, count * (3 * levels + 4))


def disjoint_words(columns: Columns, sums: Sequence[float]) -> Iterator[tuple[int, ...]]:
    """The blocks of some logical words that share none. Each is the likeliest to err of those that remain."""
    costs = [-math.log(own) for own in sums]
    for _ in range(_MOST_DISJOINT):
        cost, word = lightest_word(columns, costs)
        if cost == math.inf:
            return
        yield word
        for block in word:
            costs[block] = math.inf
