"""Under noise that splits, a wide branch is decoded as separate halves, each by its cheapest method (SECTOR-12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_

from flint import arb

from graphgkp import limits
from graphgkp.exact.branches.convolution import Factor, convolve
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order
from graphgkp.exact.codes.stabilizers import pure_errors_of
from graphgkp.exact.codes.trellis import widths
from graphgkp.exact.decoding.planar import PlanarHalf, planar_half
from graphgkp.exact.noise.splitting import separate_parts

SPLIT_WIDTH = 10
"""A narrower code is not worth splitting."""
_PLANAR_WIDTH = 9
"""Above this, the exact engine takes a planar half as such."""
_LARGE_PART = 24
"""The parts of fewer bits are decoded together."""


@dataclass(frozen=True, eq=False)
class Half:
    """Some parts of the seen checks, and a basis of what the asked observables are on their bits."""

    code: StabilizerCode
    seen: tuple[int, ...]
    asked: tuple[int, ...]
    spread: tuple[int, ...]
    """For each of `asked`, the bits of the whole value that its flip flips."""

    @cached_property
    def width(self) -> int:
        return max(widths(self.seen, self.asked, block_order(self.code)))

    @cached_property
    def planar(self) -> PlanarHalf | None:
        checked = reduce(or_, self.seen, 0)
        if len(self.asked) > 1 or self.asked[0] & ~checked or self.code.blocks > limits.PLANAR_BLOCKS:
            return None
        return planar_half(self.seen, self.asked[0])

    def relative_weights(self, factors: Sequence[Factor], error: int, *, sums: bool) -> dict[int, arb]:
        """The weight of each of its own values, less the one that this error has, given that error's syndrome."""
        if sums and self.width > _PLANAR_WIDTH and self.planar:
            of_block = {next(pauli.support(max(factor))): factor for factor in factors}
            flips = (pauli.functional(1 << bit) for bit in self.planar.bits)
            owns = ((of_block[bit // 2], error & 3 << bit // 2 * 2) for bit in self.planar.bits)
            odds = [factor[own ^ flip] / factor[own] for (factor, own), flip in zip(owns, flips, strict=True)]
            return {0: arb(1), 1: self.planar.odds(odds)}
        syndrome, own = (gf2.pack(pauli.pairing(label, error) for label in rows) for rows in (self.seen, self.asked))
        weights = convolve(self.code, factors, sums, self.asked, self.seen, syndrome)
        return {value ^ own: weight for value, weight in weights.items()}


@lru_cache(maxsize=32)
def halves_of(code: StabilizerCode, asked: tuple[int, ...], seen: tuple[int, ...]) -> tuple[Half, ...]:
    """The halves that some observable meets. Each lists its checks by the lightest generators at hand."""
    rows = gf2.echelon(seen)
    large = [part for part in separate_parts(rows) if part.bit_count() >= _LARGE_PART]
    masks, reduced = [*large, (1 << 2 * code.blocks) - 1 ^ sum(large)], [gf2.remainder(label, rows) for label in asked]
    pivots, halves = {row.bit_length() - 1: row for row in rows}, []

    def is_seen(label: int) -> bool:
        return label == reduce(int.__xor__, (pivots.get(bit, 0) for bit in gf2.ones(label)), 0)

    for mask in masks:
        if not (basis := gf2.echelon(label & mask for label in reduced)):
            continue
        listed = [own for check in code.check_labels if (own := check & mask) and is_seen(own)]
        spanned: dict[int, int] = {}
        at_hand = sorted([*listed, *(row for row in rows if row & mask)], key=int.bit_count)
        checks = tuple(label for label in at_hand if gf2.adjoin(spanned, label))
        spread = tuple(gf2.pack(label >> own.bit_length() - 1 & 1 for label in reduced) for own in basis)
        halves.append(Half(code, checks, basis, spread))
    return tuple(halves)


def can_split(code: StabilizerCode, asked: Sequence[int], seen: Sequence[int], *, sums: bool) -> bool:
    """Whether halves would help, under noise that splits. Closest coset needs all of the normalizer seen or asked."""
    is_whole = len(asked) + len(seen) == code.blocks + code.qubits
    return code.width >= SPLIT_WIDTH and len(asked) <= limits.LISTED_BITS and (sums or is_whole)


def split_weights(
    code: StabilizerCode,
    factors: Sequence[Factor],
    asked: tuple[int, ...],
    seen: tuple[int, ...],
    syndrome: int,
    *,
    sums: bool,
) -> dict[int, arb]:
    """As `convolve`, up to a common factor, for one factor a block."""
    error, total = gf2.combine(pure_errors_of(seen, asked, code.blocks), syndrome), {0: arb(1)}
    for half in halves_of(code, asked, seen):
        joined: dict[int, arb] = {}
        for own, weight in half.relative_weights(factors, error, sums=sums).items():
            for value, so_far in total.items():
                key = value ^ gf2.combine(half.spread, own)
                joined[key] = joined.get(key, arb(0)) + so_far * weight
        total = joined
    return total
