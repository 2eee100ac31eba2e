"""Binary symmetric channels as lists of outputs, and the steps that make one surely worse or better (BOUND-2, BOUND-3).

On the upper side a channel stands for one that is no better than the true one, and on the lower side no worse.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from graphgkp.bounds.rounding import BITS, Side, end_of, outward
from graphgkp.exact.numbers.balls import ball, working_bits
from graphgkp.exact.numbers.scalars import Real
from graphgkp.fast.kernels.jit import Floats, Integers

UNDERFLOW = 1e-250
"""More than all that underflow can add to a probability or take from it (BOUND-1)."""

BIN_SHIFT = 46
"""A ratio's bin is its float less this many bits: 64 bins to each factor of 2, with exact edges."""


def bin_count(shift: int) -> int:
    """The bins of the ratios from 0 to 1."""
    return (1023 << 52 - shift) + 1


@dataclass(frozen=True, eq=False)
class Channel:
    """For each output, the probability that it occurs with its likelier bit right, and with that bit wrong."""

    right: Floats
    wrong: Floats

    def __len__(self) -> int:
        return len(self.right)

    @property
    def ratios(self) -> Floats:
        return self.wrong / self.right

    def risk(self, side: Side, cap: float = 0.5) -> float:
        """A bound on the mean of min(claimed error, cap). By default that is the best rule's failure."""
        total = float(np.minimum(self.wrong, cap * (self.right + self.wrong)).sum())
        return max(0.0, outward(total, side, len(self) + 2) + side * UNDERFLOW)

    def entropy(self, side: Side) -> float:
        """A bound on the mean entropy of the bit given the output, in bits. It is summed in Arb (BOUND-19)."""
        with working_bits(BITS):
            pairs = ((arb(a), arb(b)) for a, b in zip(self.right.tolist(), self.wrong.tolist(), strict=True) if a and b)
            total = sum((a * (b / a).log1p() + b * (a / b).log1p() for a, b in pairs), arb(0)) / arb.const_log2()
            return min(1.0, max(0.0, end_of(total + side * arb(UNDERFLOW).sqrt(), side)))

    def bhattacharyya(self) -> float:
        """An upper bound on the sum of 2 sqrt(right wrong), which is at least twice the failure."""
        total = 2 * float((np.sqrt(self.right) * np.sqrt(self.wrong)).sum())
        return min(1.0, outward(total, Side.UPPER, len(self) + 3) + 4 * math.sqrt(UNDERFLOW))


def hard_channel(failure: float) -> Channel:
    """No better than any channel that fails at most this often."""
    wrong = min(failure, 0.5)
    return Channel(outward(np.array([1 - wrong]), Side.UPPER), np.array([wrong]))


def erasure_channel(failure: float) -> Channel:
    """No worse than any channel that fails at least this often."""
    right, wrong = np.array([outward(1 - 2 * failure, Side.LOWER), failure]), np.array([0.0, failure])
    return Channel(right[right > 0], wrong[right > 0])


def lossy_channel(chance: Real, side: Side) -> Channel:
    """A bit that is either known or lost. Its sum with another bit is that bit, lost with this chance."""
    with working_bits(BITS):
        kept, half = (max(0.0, end_of(ball(value), side)) for value in (1 - chance, chance / 2))
    right, wrong = np.array([kept, half]), np.array([0.0, half])
    return Channel(right[right > 0], wrong[right > 0])


def merged(right: Floats, wrong: Floats, roundings: float) -> Channel:
    """Outputs that each join several true ones, which can only be worse."""
    kept = right > 0
    return Channel(outward(right[kept], Side.UPPER, roundings), outward(wrong[kept], Side.UPPER, roundings))


def split(right: Floats, wrong: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Share out sums of outputs whose ratios lie from `low` to `high` to those two ratios, which can only be better.

    The sums may be lower bounds. Returns the `right` that goes to each end.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        right = np.where(wrong < low * right, wrong / low, right)
        ratio = np.clip(np.where(right > 0, wrong / right, low), low, high)
        to_low = np.where(high > low, (high - ratio) / (high - low), 1.0)
        to_high = np.where(high > low, (ratio - low) / (high - low), 0.0)
    return outward(right * to_low, Side.LOWER, 8), outward(right * to_high, Side.LOWER, 8)


def on_ratios(ratios: Floats, right: Floats, wrong: Floats, roundings: float) -> Channel:
    """Outputs at the ascending `ratios`, from the sums of the true outputs between each two."""
    right, wrong = outward(right, Side.LOWER, roundings), outward(wrong, Side.LOWER, roundings)
    shares = split(right, wrong, ratios[:-1], ratios[1:])
    total = np.append(shares[0], 0.0) + np.append(0.0, shares[1])
    kept = total > 0
    return Channel(outward(total[kept], Side.LOWER), outward(total[kept] * ratios[kept], Side.LOWER))


def from_bins(right: Floats, wrong: Floats, side: Side, roundings: float, shift: int) -> Channel:
    """The channel of sums by bin, each of which took at most `roundings`."""
    if side is Side.UPPER:
        return _less_excess(merged(right, wrong, roundings))
    edges = np.minimum((np.arange(len(right) + 1, dtype=np.int64) << shift).view(np.float64), 1.0)
    first = int(np.argmax(right > 0))
    return _with_deficit(on_ratios(edges[first:], right[first:], wrong[first:], roundings + 2))


def binned(zero: Floats, one: Floats, side: Side, shift: int = BIN_SHIFT) -> Channel:
    """The channel of outputs that have these probabilities with each bit."""
    right, wrong = np.maximum(zero, one), np.minimum(zero, one)
    right, wrong = right[right > 0], wrong[right > 0]
    bins: Integers = (wrong / right).view(np.int64) >> shift
    sums = (np.bincount(bins, weights, bin_count(shift)).astype(float) for weights in (right, wrong))
    return from_bins(next(sums), next(sums), side, len(bins), shift)


def _mass(channel: Channel) -> float:
    return math.fsum([*channel.right.tolist(), *channel.wrong.tolist()])


def _with_deficit(channel: Channel) -> Channel:
    """Give the mass that rounding lost to an output that is never wrong, lest the loss grow with each level."""
    deficit = outward(1 - outward(_mass(channel), Side.UPPER), Side.LOWER)
    return Channel(np.append(deficit, channel.right), np.append(0.0, channel.wrong)) if deficit > 0 else channel


def _less_excess(channel: Channel) -> Channel:
    """Take the mass that rounding gained from the `right` of the best outputs, joined so that they stay the best."""
    excess = max(0.0, outward(outward(_mass(channel), Side.LOWER) - 1, Side.LOWER))
    right, wrong = (outward(np.cumsum(own), Side.UPPER, len(channel)) for own in (channel.right, channel.wrong))
    right = outward(right - excess, Side.UPPER)
    next_best = np.minimum.accumulate(np.append(channel.ratios, 1.0)[::-1])[-2::-1]
    fits = np.flatnonzero((right > 0) & (wrong < outward(next_best * right, Side.LOWER, 2)))
    if not len(fits):
        return hard_channel(0.5)
    last = fits[0]
    return Channel(np.append(right[last], channel.right[last + 1 :]), np.append(wrong[last], channel.wrong[last + 1 :]))
