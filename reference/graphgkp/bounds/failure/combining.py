"""The channel of a logical bit, from those of its blocks' flips (BOUND-5, BOUND-6)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from graphgkp.bounds.failure.channels import BIN_SHIFT, Channel, bin_count, erasure_channel, from_bins, hard_channel
from graphgkp.bounds.failure.coarsening import coarsened
from graphgkp.bounds.failure.overlaps import overlap_bound
from graphgkp.bounds.failure.parities import Columns, detachable, orbits, rank, relevant
from graphgkp.bounds.failure.words import disjoint_words, pairwise_bound, union_bound
from graphgkp.bounds.rounding import Side, outward
from graphgkp.fast.kernels.jit import Floats, Integers, kernel

_MOST_RANK = 16
_MOST_BLOCKS = 16
_FEW_OUTPUTS = 12
"""With fewer for each block, the logical words may give a closer lower bound than every record does."""


@dataclass(frozen=True, eq=False)
class Bit:
    """One side's knowledge of a bit: a channel, and bounds on the true one's two chief scores."""

    channel: Channel
    bhattacharyya: float
    failure: float
    """This and the Bhattacharyya sum are upper bounds, on the upper side alone."""
    least_failure: float = 0.0

    def risk(self, side: Side, cap: float = 0.5) -> float:
        """A bound on the mean of min(claimed error, cap)."""
        risk = self.channel.risk(side, cap)
        return min(risk, self.failure) if side is Side.UPPER else max(risk, outward(2 * cap * self.least_failure, side))


def bit_of(channel: Channel, union: float = 1.0, pairwise: float = 0.5) -> Bit:
    bhattacharyya = min(channel.bhattacharyya(), union)
    return Bit(channel, bhattacharyya, min(bhattacharyya / 2, pairwise))


@kernel
def _enumerate(
    pairs: Floats, sizes: Integers, columns: Integers, orbit: Integers, first: int, shift: int, bins: Floats
) -> int:
    """Add to `bins` every record in which block 0 gives output `first`, and return how many terms that made.

    Of the records that a symmetry relates, only those are visited in which each block's output is the least in its
    orbit. They count for the size of the orbit, shared among the ties.
    """
    last, states = len(columns) - 1, 2
    while states <= columns.max():
        states *= 2
    tables, chosen, least = np.zeros((last + 1, states)), np.zeros(last + 1, np.int64), np.zeros(last + 1, np.int64)
    tables[0, 0], chosen[0], block, terms = 1.0, first, 0, 0
    while block or chosen[0] == first:
        if block < last and chosen[block] < sizes[block]:
            right, wrong = pairs[block, chosen[block], 0], pairs[block, chosen[block], 1]
            for state in range(states):
                tables[block + 1, state] = right * tables[block, state] + wrong * tables[block, state ^ columns[block]]
            block += 1
            least[block] = 0
            for earlier in range(block):
                if orbit[earlier] >> block & 1:
                    least[block] = max(least[block], chosen[earlier])
            chosen[block] = least[block]
            continue
        table, column, weight = tables[last], columns[last], 1.0
        for output in range(least[last], sizes[last] if block == last else 0):
            if output <= least[last] + 1:
                chosen[last], weight = output, 1.0
                for i in range(last):
                    if orbit[i] != 1 << i:
                        members = ties = 0
                        for j in range(i, last + 1):
                            members += orbit[i] >> j & 1
                            ties += orbit[i] >> j & (chosen[j] == chosen[i])
                        weight *= members / ties
            right, wrong = weight * pairs[last, output, 0], weight * pairs[last, output, 1]
            for state in range(0, states, 2):
                zero = right * table[state] + wrong * table[state ^ column]
                one = right * table[state + 1] + wrong * table[state ^ column ^ 1]
                likely, unlikely = max(zero, one), min(zero, one)
                if likely > 0:
                    place = np.float64(unlikely / likely).view(np.int64) >> shift
                    bins[place, 0] += likely
                    bins[place, 1] += unlikely
            terms += states // 2
        block -= 1
        chosen[block] += 1
    return terms


class Combiner:
    """Combines bits on one side, and remembers the results. `work` is about the most terms that one code may take."""

    def __init__(
        self, side: Side, work: float, most_outputs: int, advance: Callable[[float], object], shift: int = BIN_SHIFT
    ) -> None:
        self._shift = shift
        self.side, self._work, self._most_outputs, self._advance = side, work, most_outputs, advance
        self._known: dict[tuple[Columns, tuple[Bit, ...]], Bit] = {}
        self.too_large = False
        """Whether some code had so many blocks that more work would hardly help."""

    def __call__(self, columns: Columns, bits: Sequence[Bit]) -> Bit:
        members, columns = relevant(columns)
        key = columns, tuple(bits[i] for i in members)
        if key not in self._known:
            self._known[key] = self._combine(*key)
        return self._known[key]

    def parity(self, bits: Sequence[Bit]) -> Bit:
        """The sum of independent bits."""
        return self((1,) * len(bits), bits)

    def _combine(self, columns: Columns, bits: tuple[Bit, ...]) -> Bit:
        if len(bits) == 1:
            return bits[0]
        if parts := detachable(columns):
            inside, outside = parts
            joined = self(inside.columns, [bits[i] for i in inside.members])
            return self(outside.columns, [(*bits, joined)[i] for i in outside.members])
        sums, symmetry = [bit.bhattacharyya for bit in bits], orbits(columns, tuple(map(bits.index, bits)))
        outputs, channels = self._affordable(columns, math.prod(map(len, symmetry))), [bit.channel for bit in bits]
        self.too_large |= len(columns) > _MOST_BLOCKS
        listed = self._every_record(columns, channels, outputs, symmetry) if outputs else None
        if self.side is Side.UPPER:
            union, pairwise = union_bound(columns, sums), pairwise_bound(columns, channels, self._work)
            return bit_of(hard_channel(min(union / 2, pairwise)) if listed is None else listed, union, pairwise)
        found = [] if listed is None else [bit_of(listed)]
        if outputs >= _FEW_OUTPUTS or len(columns) == 2:
            return found[0]
        found.append(self._revealed(columns, bits))
        least = max(overlap_bound(columns, channels, sums, self._work), *(bit.risk(self.side) for bit in found))
        found.append(bit_of(erasure_channel(least)))
        return replace(max(found, key=lambda bit: bit.bhattacharyya), least_failure=least)

    def _revealed(self, columns: Columns, bits: Sequence[Bit]) -> Bit:
        """Revealing the flips up to some disjoint words leaves the parity of as many repetition codes."""
        words = disjoint_words(columns, [bit.bhattacharyya for bit in bits])
        return self.parity([reduce(self._repeated, (bits[i] for i in word)) for word in words])

    def _repeated(self, first: Bit, second: Bit) -> Bit:
        """One bit that is seen twice."""
        return self((2, 3), (first, second))

    def _affordable(self, columns: Columns, symmetries: int) -> int:
        """The most outputs that each block may keep, or 0 if even two are too many."""
        if (checks := rank(columns) - 1) >= _MOST_RANK or len(columns) > 60:
            return 0
        outputs = (self._work * symmetries / (2**checks + 2)) ** (1 / len(columns))
        outputs -= min(math.log(symmetries) / 2, outputs / 3)  # Records with ties are visited more often.
        return min(int(outputs), self._most_outputs) if outputs >= 2 else 2 * (len(columns) == 2)

    def _every_record(
        self, columns: Columns, channels: Sequence[Channel], outputs: int, symmetry: Sequence[Sequence[int]]
    ) -> Channel:
        channels = [coarsened(channel, self.side, outputs) for channel in channels]
        sizes = np.array([len(channel) for channel in channels])
        pairs, bins, terms = np.zeros((len(sizes), sizes.max(), 2)), np.zeros((bin_count(self._shift), 2)), 0
        for own, channel in zip(pairs, channels, strict=True):
            own[: len(channel)] = np.column_stack([channel.right, channel.wrong])
        masks = np.array([sum(1 << member for member in orbit) for orbit in symmetry])
        for first in range(sizes[0]):
            added = _enumerate(pairs, sizes, np.array(columns), masks, first, self._shift, bins)
            terms += added
            self._advance(added)
        return from_bins(bins[:, 0], bins[:, 1], self.side, terms + 4 * len(columns) + 4, self._shift)
