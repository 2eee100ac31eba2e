"""A lower bound from a code's lightest logical words, less what each two of them count twice (BOUND-18)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

import numpy as np

from graphgkp.bounds.failure.channels import UNDERFLOW, Channel, split
from graphgkp.bounds.failure.parities import Columns, flips_on_words, lightest_words
from graphgkp.bounds.rounding import Side, outward
from graphgkp.fast.kernels.jit import Floats, Integers

Counts = tuple[int, ...]
"""How many blocks of each channel a set holds."""

_FEWEST_WORDS, _MOST_WORDS = 16, 4096
_FEWEST_LEVELS, _MOST_LEVELS = 16, 96
_MOST_WEIGHT = 64
"""Longer words take too long to convolve."""
_MOST_SHAPES = 200_000
_ROUNDS = 30


def _powers(base: float, count: int, side: Side) -> Floats:
    """Bounds on the powers of `base` from 0 to `count`, which are at most 1."""
    return np.minimum(outward(np.cumprod(np.append(1.0, np.full(count, base))), side, count), 1.0)


def _reach(channel: Channel) -> float:
    """The log-odds beyond which lies only a thousandth of the Bhattacharyya sum."""
    order = np.argsort(channel.ratios)
    sums = np.cumsum(np.sqrt(channel.right[order]) * np.sqrt(channel.wrong[order]))
    return -math.log(max(channel.ratios[order[np.searchsorted(sums, sums[-1] / 1000)]], 1e-100))


def _on_grid(channel: Channel, base: float, levels: int) -> Floats:
    """The chance of each vote from -levels to levels, on a better channel in which vote k has the ratio base^k.

    What is missing from 1 belongs to an output that is never wrong.
    """
    edges = np.append(0.0, _powers(base, levels, Side.UPPER)[::-1])
    below = np.minimum(np.searchsorted(edges, channel.ratios, side="right") - 1, levels)
    shares = split(channel.right, channel.wrong, edges[below], edges[below + 1])
    sums = np.bincount(np.append(below, below + 1), np.append(*shares), levels + 2).astype(float)
    right = outward(sums[:0:-1], Side.LOWER, 2 * len(channel))
    wrong = right * _powers(base, levels, Side.LOWER)
    return np.concatenate([wrong[:0:-1], [2 * right[0]], right[1:]])


class _Votes:
    """The total vote of a set of blocks, and from it the overlaps. Each is within `roundings` of the truth."""

    def __init__(self, channels: Sequence[Channel], reach: float, levels: int, weight: int) -> None:
        base, most = math.exp(-max(reach, 0.01) / levels), levels * weight
        self._blocks, self._ratios = [_on_grid(x, base, levels) for x in channels], _powers(base, most, Side.LOWER)
        self.total = lru_cache(maxsize=4096)(self._total)
        self.roundings = 2 * weight * (5 * levels + 16) + 16 * most

    def _total(self, counts: Counts) -> Floats:
        if not any(counts):
            return np.ones(1)
        last = max(kind for kind, count in enumerate(counts) if count)
        fewer = tuple(count - (kind == last) for kind, count in enumerate(counts))
        return np.convolve(self.total(fewer), self._blocks[last])

    def overlap(self, shared: Counts, first: Counts, second: Counts) -> float:
        """The sum over the records of the least of three probabilities: with no flip, and with either word's flips.

        The words have some blocks in common, and each has some of its own.
        """
        short, long = sorted((self.total(first), self.total(second)), key=len)
        short = np.pad(short, (len(long) - len(short)) // 2)
        greater = short * np.cumsum(long) + long * np.append(0.0, np.cumsum(short[:-1]))
        votes = np.convolve(self.total(shared), greater)
        tie = len(votes) // 2
        return float(votes[:tie].sum() + votes[tie:] @ self._ratios[: tie + 1])


def _numbered(keys: Integers) -> Integers:
    """Each key's rank among the distinct ones."""
    is_used = np.zeros(keys.max() + 1, dtype=bool)
    is_used[keys] = True
    return np.asarray((np.cumsum(is_used, dtype=np.int32) - 1)[keys])


def _shapes(parts: Sequence[Floats], most: float) -> Integers | None:
    """A number for each two words, unless that takes more than `most` numbers.

    Pairs with the same one have as many blocks of each channel, apart and shared.
    """
    own = np.unique(np.column_stack([part.sum(axis=1) for part in parts]), axis=0, return_inverse=True)[1].ravel()
    if len(numbers := np.arange(own.max() + 1)) ** 2 > 2 * most:
        return None
    unordered = _numbered(np.maximum.outer(numbers, numbers) * len(numbers) + np.minimum.outer(numbers, numbers))
    shapes = unordered[np.ix_(own, own)]
    for part in parts:
        shared = (part @ part.T).astype(np.uint8)
        shapes = _numbered(shapes * (_MOST_WEIGHT + 1) + shared)
        if shapes.max() >= most:
            return None
    return shapes


def _most_affordable(parts: Sequence[Floats], most: float) -> Integers:
    """The shapes of as many of the first words as stay within so many."""
    shapes, most = np.zeros((1, 1), dtype=np.int64), min(max(most, _FEWEST_WORDS**2), _MOST_SHAPES)
    while len(shapes) < len(parts[0]):
        if (more := _shapes([part[: 2 * len(shapes)] for part in parts], most)) is None:
            break
        shapes = more
    return shapes


def _overlaps(parts: Sequence[Floats], shapes: Integers, votes: _Votes) -> Floats:
    """The overlap of each two words, worked out once for each shape."""
    examples = np.zeros(shapes.max() + 1, dtype=np.int64)
    examples[shapes.ravel()] = np.arange(shapes.size, dtype=np.int32)
    rows, others = np.divmod(examples, len(shapes))
    shared, first, second = (
        np.column_stack([(part[one] * part[other]).sum(axis=1) for part in parts]).astype(int)
        for one, other in ((rows, others), (rows, rows), (others, others))
    )
    sets = (map(tuple, counts.tolist()) for counts in (shared, first - shared, second - shared))
    return np.asarray(np.array(list(map(votes.overlap, *sets)))[shapes])


def _shares(pairs: Floats) -> Floats:
    """How much of each word to count. Any shares from 0 to 1 give a bound, and these nearly give the best."""
    alone, shares = pairs.diagonal(), np.ones(len(pairs))
    for _ in range(_ROUNDS):
        shares = np.clip(shares * alone / (pairs @ shares), 1e-9, 1.0)
    return shares


def overlap_bound(columns: Columns, channels: Sequence[Channel], sums: Sequence[float], work: float) -> float:
    """A lower bound on the best rule's failure. `sums` are the blocks' Bhattacharyya sums, which rank the words."""
    kinds = list(dict.fromkeys(channels))
    wanted = min(_MOST_WORDS, math.sqrt(work / (16 * len(kinds))), 16 * work / (len(columns) * flips_on_words(columns)))
    words = lightest_words(columns, [-math.log(own) for own in sums], max(_FEWEST_WORDS, int(wanted)))
    words = words[words.sum(axis=1) <= _MOST_WEIGHT]
    if not len(words):
        return 0.0
    weight = int(words.sum(axis=1).max())
    levels = min(max(_FEWEST_LEVELS, int(work**0.2)), _MOST_LEVELS)
    parts = [words[:, [channel is kind for channel in channels]].astype(float) for kind in kinds]
    shapes = _most_affordable(parts, work / (4e4 + (levels * weight) ** 2 / 4))
    votes = _Votes(kinds, max(map(_reach, compress(channels, words[0]))), levels, weight)
    pairs = _overlaps(parts, shapes, votes) + UNDERFLOW
    np.fill_diagonal(pairs, pairs.diagonal() / 2)
    shares, roundings = _shares(pairs), votes.roundings + 2 * len(pairs) + 4
    once = outward(2 * float(shares @ pairs.diagonal()), Side.LOWER, roundings)
    twice = outward(float(shares @ (pairs @ shares)), Side.UPPER, roundings)
    return outward(max(0.0, once - twice - 2 * len(pairs) * UNDERFLOW), Side.LOWER, 2)
