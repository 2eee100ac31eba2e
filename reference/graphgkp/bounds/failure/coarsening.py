"""Fewer outputs for a channel (BOUND-3). Any grouping is sound; this one keeps the Bhattacharyya sum closest."""

from functools import lru_cache

import numpy as np

from graphgkp.bounds.failure.channels import Channel, merged, on_ratios
from graphgkp.bounds.rounding import Side
from graphgkp.fast.kernels.jit import Floats, Integers

_MOST_OPTIMAL = 64
"""Up to this many groups, the best ones are found among a few times as many."""


def _cost(side: Side, right: Floats, wrong: Floats, low: Floats, high: Floats) -> Floats:
    """What a group adds to the Bhattacharyya sum, with the sign under which less is closer."""
    if side is Side.UPPER:
        return np.sqrt(right) * np.sqrt(wrong)
    low, high = np.sqrt(low), np.sqrt(high)
    return -(right * low * high + wrong) / np.maximum(low + high, 1e-300)


def _thinned(channel: Channel, edges: Floats, side: Side, groups: int) -> Integers:
    """The first output of each group, after joining the neighbours that cost least, many in each round."""
    starts, parity = np.arange(len(channel)), 0
    while (surplus := len(starts) - groups) > 0:
        right, wrong = np.add.reduceat(channel.right, starts), np.add.reduceat(channel.wrong, starts)
        ends = edges[np.append(starts, len(channel))]
        apart = _cost(side, right, wrong, ends[:-1], ends[1:])
        joined = _cost(side, right[:-1] + right[1:], wrong[:-1] + wrong[1:], ends[:-2], ends[2:])
        cheapest = np.argsort((joined - apart[:-1] - apart[1:])[parity::2])[: min(surplus, len(starts) // 6 + 1)]
        starts, parity = np.delete(starts, 2 * cheapest + parity + 1), 1 - parity
    return starts


def _best(channel: Channel, edges: Floats, side: Side, starts: Integers, groups: int) -> Integers:
    """The best of these starts, by dynamic programming."""
    count, ends = len(starts), edges[np.append(starts, len(channel))]
    valid = np.triu(np.ones((count, count), dtype=bool))
    right, wrong = (np.cumsum(valid * np.add.reduceat(own, starts), axis=1) for own in (channel.right, channel.wrong))
    costs = np.where(valid, _cost(side, right, wrong, ends[:-1, None], ends[None, 1:]), np.inf)
    least, choices = costs[0], []
    for _ in range(groups - 1):
        totals = least[:-1, None] + costs[1:]
        choices.append(totals.argmin(axis=0) + 1)
        least = totals.min(axis=0)
    chosen = [count]
    for choice in reversed(choices):
        chosen.append(choice[chosen[-1] - 1])
    return starts[[0, *chosen[:0:-1]]]


@lru_cache(maxsize=64)
def coarsened(channel: Channel, side: Side, outputs: int) -> Channel:
    """A channel on the same side, of at most this many outputs, which is at least 2."""
    if len(channel) <= outputs:
        return channel
    order = np.argsort(channel.ratios)
    channel = Channel(channel.right[order], channel.wrong[order])
    edges, groups = np.append(channel.ratios, channel.ratios[-1]), outputs - (side is Side.LOWER)
    if groups > _MOST_OPTIMAL:
        starts = _thinned(channel, edges, side, groups)
    else:
        starts = _best(channel, edges, side, _thinned(channel, edges, side, 6 * groups + 40), groups)
    right, wrong = np.add.reduceat(channel.right, starts), np.add.reduceat(channel.wrong, starts)
    if side is Side.UPPER:
        return merged(right, wrong, len(channel))
    return on_ratios(edges[np.append(starts, len(channel))], right, wrong, len(channel) + 2)
