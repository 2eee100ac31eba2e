"""The approximations that a decoder may make, and what they do to one block (BOUND-10)."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy
from flint import arb, arb_mat

from graphgkp.bounds import rounding
from graphgkp.bounds.planar import NoisyBlock, energy_gram, logical_basis, reducing
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.noise.local import class_weights
from graphgkp.exact.numbers.balls import ball, ball_matrix, nearest_integer, total, working_bits
from graphgkp.exact.numbers.scalars import Matrix, Number, Vector, exact
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.simulation.batches import require_count

MOST_TERMS, MOST_BITS = 100, 24
_MOST_POINTS = 1000


@dataclass(frozen=True, kw_only=True)
class Approximation:
    """How a decoder departs from the exact rule. By default it does not."""

    rule: Rule = Rule.EXACT
    terms: int | None = None
    """How many of each class's largest terms a block keeps. Under closest coset the default is 1."""
    residual_bits: int | None = None
    """Each quadrature is replaced by the centre of its bin (INTEGER-2)."""
    log_odds_bits: int | None = None
    """Each measured block's log-odds are rounded to this many bits after the point."""
    clip: Number | None = None
    """They are then held within this of 0."""
    variance_factor: Number = 1
    """The decoder takes the covariance to be this times the true one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rule", Rule(self.rule))
        if self.rule.reweighs:
            raise InputError("unsupported", f"The error of the rule {self.rule} has no bound here. Audit it.")
        object.__setattr__(self, "variance_factor", exact(self.variance_factor))
        if self.terms is None and not self.rule.sums:
            object.__setattr__(self, "terms", 1)
        counts = {"terms": (1, MOST_TERMS), "residual_bits": (1, MOST_BITS), "log_odds_bits": (0, MOST_BITS)}
        for name, allowed in counts.items():
            if (value := getattr(self, name)) is not None:
                require_count(value, f"The number of {name.replace('_', ' ')}", *allowed)
        if self.clip is not None:
            object.__setattr__(self, "clip", exact(self.clip))
            if not self.clip > 0:
                raise InputError("invalid_value", f"The clip is {float(self.clip):g}. Use a positive one.")
        if not 0.01 <= (factor := float(self.variance_factor)) <= 100:
            raise InputError("invalid_value", f"The variance factor is {factor:g}. Use one from 0.01 to 100.")

    @property
    def step(self) -> float:
        return 0.0 if self.log_odds_bits is None else 2.0**-self.log_odds_bits

    @property
    def limit(self) -> float:
        return math.inf if self.clip is None else float(self.clip)

    @property
    def quantises(self) -> bool:
        return self.log_odds_bits is not None or self.clip is not None

    @property
    def keeps_terms(self) -> bool:
        """Whether each term that a block keeps is the exact rule's own."""
        return self.residual_bits is None and bool(self.variance_factor == 1)

    def quantised(self, odds: Floats) -> Floats:
        if self.step:
            odds = np.sign(odds) * np.floor(np.abs(odds) / self.step + 0.5) * self.step
        return np.clip(odds, -self.limit, self.limit)


class Tangent(NamedTuple):
    """Convex functions at some places: their values, and on one more axis their gradients."""

    value: Floats
    gradient: Floats


def log_sum(values: Floats, gradients: Floats) -> Tangent:
    """The logarithm of the sum of exponentials along the last axis of `values`."""
    top = values.max(axis=-1, keepdims=True)
    shares = rounding.exp(values - top)
    sums = shares.sum(axis=-1, keepdims=True)
    return Tangent((top + rounding.log(sums))[..., 0], (shares[..., None, :] @ gradients)[..., 0, :] / sums)


def flipping(basis: int) -> Booleans:
    """By letter, whether it flips a measurement in `basis`."""
    return np.array([bool(pauli.letter_pairing(basis, letter)) for letter in range(4)])


class BlockWeights:
    """One block's exact and approximate class weights. A *place* in [-1, 1]^2 is the residual `place @ axes`.

    Less a quadratic that all classes share, the logarithm of each term is linear in the place.
    """

    def __init__(self, noisy: NoisyBlock, approximation: Approximation) -> None:
        self.noisy, self.approximation = noisy, approximation
        basis, gram = logical_basis(noisy[0]), energy_gram(*noisy)
        self.orthogonal = bool(gram[0, 1] == 0)
        if approximation.residual_bits is None:
            self.axes: Matrix = (basis if self.orthogonal else reducing(gram) * basis) / 2
        else:
            ranges = (sympy.ceiling(32 * (abs(basis[0, k]) + abs(basis[1, k]))) / 64 for k in (0, 1))
            self.axes = sympy.ImmutableMatrix.diag(*ranges)
        with working_bits(4 * rounding.BITS):
            self._coordinates = _floats(ball_matrix(self.axes) * ball_matrix(basis).inv())
            self.steps = self._near_points(gram)
            points = ball_matrix(sympy.ImmutableMatrix(self.steps.reshape(-1, 2)))
            pulled = points * ball_matrix(gram)
            slopes = _floats(-pulled * (ball_matrix(self.axes) * ball_matrix(basis).inv()).transpose())
            energies = [float(pulled[k, 0] * points[k, 0] + pulled[k, 1] * points[k, 1]) for k in range(len(slopes))]
        self.slopes, self.constants = slopes.reshape(4, -1, 2), -np.reshape(energies, (4, -1)) / 2
        self.sharpness = 1 / float(approximation.variance_factor)
        self.steepest = float(np.abs(slopes).sum(axis=1).max()) * max(1.0, self.sharpness)
        scale = float(np.abs(self.constants).max()) * max(1.0, self.sharpness) + 2 * self.steepest
        require_at_most("The largest exponent of a weight", scale, 1e8, "The noise is too narrow to bound.")
        self.slack = 16 * rounding.FUNCTION_ERROR * (4 + scale + self.constants.size)
        """More than rounding and the points left out can change a sum of four log-weights (BOUND-11)."""

    def _near_points(self, gram: Matrix) -> Integers:
        """[4, points, 2]: by letter, the steps along e and f of all points that can matter anywhere (COSET-3)."""
        rows = reducing(gram)
        root = np.linalg.cholesky(_floats(ball_matrix(rows * gram * rows.T)))
        corners = np.array([[1.05, 1.05], [1.05, -1.05]]) @ self._coordinates @ np.array(rows.inv(), dtype=float)
        radius, heights = np.linalg.norm(corners @ root, axis=1).max(), np.diag(root)
        widest, wanted = max(1.0, float(self.approximation.variance_factor)), self.approximation.terms or 0

        def within(reach: float) -> tuple[Integers, Floats]:
            spans = np.ceil(1.2 * reach / heights) + 2
            require_at_most("The number of lattice points that matter", float(spans.prod()), 4 * _MOST_POINTS)
            grid = np.array(list(product(*(range(-int(span), int(span) + 1) for span in spans))))
            steps, lengths = grid @ np.array(rows, dtype=np.int64), np.linalg.norm(grid @ root, axis=1)
            classes = [np.flatnonzero(steps % 2 @ (1, 2) == letter) for letter in range(4)]
            order = np.array([own[np.argsort(lengths[own])][: min(map(len, classes))] for own in classes])
            return steps[order], lengths[order]

        first_dropped = within(2 * math.sqrt((wanted + 1) * heights.prod()))[1][:, wanted].max()
        spread = np.log1p(np.sqrt(16 * math.pi * widest) / heights).sum()
        reach = 1.01 * (radius + math.sqrt(8 / 7 * ((radius + first_dropped) ** 2 + 2 * widest * (35 + spread))))
        steps, lengths = within(reach)
        assert lengths[:, -1].min() > reach
        return steps[:, : (lengths <= reach).sum(axis=1).max()]

    def exponents(self, places: Floats) -> Floats:
        """[..., 4, points]."""
        along = places[..., None, None, :]
        return np.asarray(self.constants + along[..., 0] * self.slopes[..., 0] + along[..., 1] * self.slopes[..., 1])

    def exact(self, places: Floats) -> Tangent:
        """The [..., 4] log-weights."""
        return log_sum(self.exponents(places), self.slopes)

    def assumed(self, places: Floats) -> Tangent:
        """The same, with the decoder's terms and variance."""
        values, slopes = self.sharpness * self.exponents(places), self.sharpness * self.slopes
        if terms := self.approximation.terms:
            kept = np.argpartition(-values, terms - 1)[..., :terms]
            values, slopes = np.take_along_axis(values, kept, -1), slopes[np.arange(4)[:, None], kept]
        return log_sum(values, slopes)

    @cached_property
    def bin_radius(self) -> float:
        return 0.0 if self.approximation.residual_bits is None else 2.0**-self.approximation.residual_bits

    def read(self, places: Floats) -> Floats:
        """The place that the decoder sees."""
        width = 2 * self.bin_radius
        return (np.floor(places / width) + 0.5) * width if width else places

    def centred(self, places: Floats) -> Floats:
        """The place's coordinates on e and f. Where residuals are rounded, records have them within 1/2 (INTEGER-2)."""
        return places @ self._coordinates if self.bin_radius else places / 2

    def is_record(self, places: Floats) -> Booleans:
        return np.asarray((np.abs(self.centred(places)) < 0.5 - 1e-10).all(axis=-1))

    def approximate(self, places: Floats, basis: int) -> Floats:
        """The decoder's [..., 4] log-weights, for a block that is measured in `basis` or, with I, not at all."""
        logs, flips = self.assumed(self.read(places)).value, flipping(basis)
        if not (basis and self.approximation.quantises):
            return logs
        odds = np.logaddexp.reduce(logs[..., ~flips], axis=-1) - np.logaddexp.reduce(logs[..., flips], axis=-1)
        return np.asarray(logs + (odds - self.approximation.quantised(odds))[..., None] * flips)

    def certified(self, residual: Vector, basis: int) -> dict[int, arb]:
        """The decoder's weights for a centred residual, as balls at the precision in force."""
        (block, covariance), own = self.noisy, self.approximation
        if own.residual_bits is not None:
            widths = (2 * self.axes[k, k] / 2**own.residual_bits for k in (0, 1))
            residual = tuple((sympy.floor(x / w) + sympy.S.Half) * w for x, w in zip(residual, widths, strict=True))
        if own.terms:
            weights = {letter: self._largest_terms(residual, letter, own.terms) for letter in pauli.LETTERS}
        else:
            weights = class_weights(block, covariance * own.variance_factor, residual, Rule.EXACT)
        if not (basis and own.quantises):
            return weights
        flips = flipping(basis)
        kept, flipped = (total(w for u, w in weights.items() if flips[u] == bit) for bit in (False, True))
        odds = (kept / flipped).log()
        if own.step:
            odds = arb.union(*(arb(nearest_integer(end / own.step)) for end in (odds.lower(), odds.upper()))) * own.step
        if own.clip is not None:
            odds = odds.min(ball(own.clip)).max(-ball(own.clip))
        return {u: w * kept / flipped / odds.exp() if flips[u] else w for u, w in weights.items()}

    def _largest_terms(self, residual: Vector, letter: int, terms: int) -> arb:
        steps = sympy.ImmutableMatrix(self.steps[letter])
        points = ball_matrix(steps) * ball_matrix(logical_basis(self.noisy[0]))
        points += ball_matrix(sympy.ImmutableMatrix([residual] * steps.rows))
        pulled = points * ball_matrix(self.noisy[1] * self.approximation.variance_factor).inv()
        values = [(-(pulled[k, 0] * points[k, 0] + pulled[k, 1] * points[k, 1]) / 2).exp() for k in range(steps.rows)]
        ends = ([value.lower() for value in values], [value.upper() for value in values])
        return reduce(arb.union, (total(sorted(own)[-terms:]) for own in ends))


def _floats(balls: arb_mat) -> Floats:
    return np.array([[float(entry) for entry in row] for row in balls.tolist()])
