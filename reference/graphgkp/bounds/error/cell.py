"""The worst error of one block's log-odds, by branch and bound over its residuals (BOUND-11)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations, product

import numpy as np

from graphgkp.bounds import rounding
from graphgkp.bounds.error.approximation import Approximation, BlockWeights, Tangent, flipping, log_sum
from graphgkp.bounds.planar import NoisyBlock, logical_basis
from graphgkp.bounds.rounding import Side, outward
from graphgkp.exact.codes import pauli
from graphgkp.fast.kernels.jit import Floats

_CORNERS = np.array(list(product((-1.0, 1.0), repeat=2)))
_GAP = 0.008
"""The search ends when the bound is within this share of an error that is attained."""
_WORK = 4e8
"""Or when this many terms have been summed, at effort 1."""
_GENERATIONS = 36


@dataclass(frozen=True, eq=False)
class BlockError:
    """No residual gives an error above `upper`. The one at `place` comes close."""

    upper: float
    place: Floats


def factorises(weights: BlockWeights, basis: int) -> bool:
    """Whether the decoder's weights are one factor for the flip of `basis`, times one for the other bit."""
    return weights.orthogonal and basis in (pauli.X, pauli.Z) and weights.approximation.terms in (None, 1)


class _Cell:
    """The log-odds between *groups* of letters: the two values of a measured block's flip, or else all four letters."""

    def __init__(self, weights: BlockWeights, basis: int) -> None:
        self.weights, self.own, self.quantises = (
            weights,
            weights.approximation,
            basis and weights.approximation.quantises,
        )
        self.groups = np.argsort(flipping(basis), kind="stable").reshape(2 if basis else 4, -1)
        self.pairs = np.array(list(permutations(range(len(self.groups)), 2))).T
        self.free = np.ones(2)
        aligned = not weights.bin_radius or logical_basis(weights.noisy[0]).is_diagonal()
        if factorises(weights, basis) and aligned:
            self.free[0 if basis == pauli.X else 1] = 0

    def _grouped(self, letters: Tangent) -> Tangent:
        return log_sum(letters.value[..., self.groups], letters.gradient[..., self.groups, :])

    def attained(self, places: Floats) -> Floats:
        """The error at each place, in plain floating point."""
        (first, second), weights = self.pairs, self.weights
        if self.own.keeps_terms and self.own.terms and not self.quantises:
            gains = np.log1p(self._dropped(places, np.zeros(2), Side.UPPER))
            return np.asarray((gains[:, first] - gains[:, second]).max(axis=1))
        exact, assumed = (
            self._grouped(x).value for x in (weights.exact(places), weights.assumed(weights.read(places)))
        )
        odds = assumed[:, first] - assumed[:, second]
        odds = self.own.quantised(odds) if self.quantises else odds
        return np.asarray((exact[:, first] - exact[:, second] - odds).max(axis=1))

    def _dropped(self, centres: Floats, radii: Floats, side: Side) -> Floats:
        """[boxes, groups]: a bound on the terms that are dropped over those that are kept. It keeps small digits."""
        weights, terms = self.weights, self.own.terms or 0
        values, slopes = weights.exponents(centres)[:, self.groups], weights.slopes[self.groups]
        leading = values.reshape(*values.shape[:2], -1).argmax(axis=2)
        common = slopes.reshape(len(slopes), -1, 2)[np.arange(len(slopes)), leading]
        swing = np.abs(slopes - common[:, :, None, None]) @ radii + weights.slack * (1 + radii.sum())
        top = (values + swing).max(axis=(2, 3), keepdims=True)
        dropped = rounding.exp(np.sort(values + side * swing - top)[..., :-terms]).sum(axis=(2, 3))
        kept = rounding.exp(np.sort(values - side * swing - top)[..., -terms:]).sum(axis=(2, 3))
        with np.errstate(divide="ignore", over="ignore"):  # Where what is kept underflows, there is no upper bound.
            return np.asarray(np.maximum(dropped + side * 1e-300, 0) / np.maximum(kept - side * 1e-300, 0))

    def upper(self, centres: Floats, radii: Floats) -> Floats:
        """A bound on the error in each box. A convex function lies above its tangent, and is largest at a corner."""
        weights, (first, second) = self.weights, self.pairs
        steps = np.unique(_CORNERS * radii, axis=0)[:, None]
        if radii.max() <= weights.bin_radius:
            seen, seen_steps = weights.read(centres), np.zeros((1, 1, 2))
        else:
            seen, seen_steps = centres, steps + np.unique(_CORNERS * self.free * weights.bin_radius, axis=0)

        def enclosed(at: Callable[[Floats], Tangent], middles: Floats, offsets: Floats) -> tuple[Floats, Floats]:
            middle, far = self._grouped(at(middles[:, None, None])), self._grouped(at(middles[:, None, None] + offsets))
            return middle.value + (middle.gradient * offsets[:, :, None]).sum(axis=-1), far.value

        exact_low, exact_high = enclosed(weights.exact, centres, steps)
        assumed_low, assumed_high = enclosed(weights.assumed, seen, seen_steps)
        slack = weights.slack * (1 + 2 * weights.steepest * radii.max())
        most = exact_high[..., first] - exact_low[..., second] + slack
        least = assumed_low[..., first] - assumed_high[..., second] - slack
        gap = (most - least).max(axis=(1, 2))
        if self.own.keeps_terms and self.own.terms:
            gained, lost = (self._dropped(centres, radii, side) for side in (Side.UPPER, Side.LOWER))
            gap = np.minimum(gap, gained[:, first] - (lost / (1 + lost))[:, second])
        elif self.own.keeps_terms:
            gap = np.zeros_like(gap)
        if self.quantises:
            most, least = most.max(axis=(1, 2)), least.min(axis=(1, 2))
            rounded = np.maximum(gap + self.own.step / 2, most - self.own.limit)
            gap = np.minimum(most - self.own.quantised(least), rounded)
        return np.asarray(gap.max(axis=1))

    def holds_records(self, centres: Floats, radii: Floats) -> Floats:
        corners = self.weights.centred(centres[:, None] + _CORNERS * radii)
        return np.asarray(
            centres[~((corners.min(axis=1) > 0.5 + 1e-9) | (corners.max(axis=1) < -0.5 - 1e-9)).any(axis=1)]
        )

    def halved(self, centres: Floats, radii: Floats) -> tuple[Floats, Floats]:
        parts = (centres[:, None] + np.unique(_CORNERS * radii / 2, axis=0)).reshape(-1, 2)
        return self.holds_records(parts, radii / 2), radii / 2


@lru_cache(maxsize=256)
def block_weights(noisy: NoisyBlock, approximation: Approximation) -> BlockWeights:
    return BlockWeights(noisy, approximation)


@lru_cache(maxsize=256)
def block_error(noisy: NoisyBlock, basis: int, approximation: Approximation, effort: float = 1.0) -> BlockError:
    """For a block that is measured in `basis`. With I, it is the error between any two letters."""
    weights = block_weights(noisy, approximation)
    cell, random = _Cell(weights, basis), np.random.default_rng(0)
    centres, radii = np.zeros((1, 2)), cell.free
    for _ in range(4):
        centres, radii = cell.halved(centres, radii)
    best, place, settled, work = 0.0, np.zeros(2), 0.0, 0.0
    chunk = max(1, 50_000 // weights.constants.size)
    for _ in range(_GENERATIONS):
        uppers = np.concatenate([cell.upper(centres[i : i + chunk], radii) for i in range(0, len(centres), chunk)])
        likely = centres[np.argsort(-uppers)[:96]]
        spots = np.vstack([_CORNERS * (1 - 1e-4), random.uniform(-1, 1, (6, 2))])
        tried = np.vstack([(likely[:, None] + spots * radii).reshape(-1, 2), centres[:: len(centres) // 500 + 1]])
        if len(tried := tried[weights.is_record(tried)]) and (errors := cell.attained(tried)).max() > best:
            best, place = float(errors.max()), tried[errors.argmax()]
        open_boxes = uppers > best * (1 + _GAP / max(1.0, effort))
        settled = max(settled, uppers[~open_boxes].max(initial=0.0))
        work += len(centres) * weights.constants.size * (22 if radii.max() > weights.bin_radius > 0 else 12)
        if not open_boxes.any() or work + 40 * open_boxes.sum() * weights.constants.size > _WORK * effort:
            break
        centres, radii = cell.halved(centres[open_boxes], radii)
        if not len(centres):
            break
    return BlockError(outward(float(max(settled, uppers.max())), Side.UPPER), place)
