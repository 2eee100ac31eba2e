"""Cosets seen through an observation map, which may hide a sublattice (COSET-5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.integer_basis import TOLERANCE, IntegerRows, are_independent, split_relations
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.noise.channel import covariance_matrix, require_positive_definite
from graphgkp.exact.noise.cosets import gaussian_lattice
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.noise.symmetry import closest_members, coset_weight
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball, certify, certify_apart, narrow, undecided
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, combine_rows

_CLEAR_STEP = 100 * TOLERANCE
"""On a rounded lattice, a shorter step of the image cannot be told from a dense one."""


@dataclass(frozen=True)
class ObservedLattice:
    """Build one with `observe`."""

    lattice: Lattice
    map: Matrix
    visible: Matrix
    """A basis of the lattice's image, with one point for each class modulo the invisible sublattice."""
    invisible: IntegerRows
    """The coefficients of a basis of the invisible sublattice."""
    covariance: Matrix
    """P Sigma P^T plus the detector's covariance."""

    def offset(self, record: Sequence[Number], shift: Vector | None = None) -> Vector:
        """The record plus the image of a displacement."""
        seen = scalars.vector(record, self.map.rows, "The record")
        return seen if shift is None else tuple(sympy.Matrix(seen) + self.map * sympy.Matrix(shift))

    def weight(self, record: Sequence[Number], shift: Vector, rule: Rule) -> arb:
        """The weight of "the noise seen = record + P (shift + a lattice point)", at the precision in force."""
        return coset_weight(self.visible, self.covariance, self.offset(record, shift), rule)


@lru_cache(maxsize=64)
def _split(lattice: Lattice, observation: Matrix) -> tuple[Matrix, IntegerRows]:
    images = (lattice.generator * observation.T).expand()
    if observation.is_zero_matrix:
        raise InputError("invalid_value", "The observation map is zero, so nothing is observed.")
    scale = sympy.Rational(max(abs(float(entry)) for entry in observation))
    invisible, rest = split_relations(images / scale, rounded=not lattice.exact)
    visible = combine_rows(rest, images)
    blurred = not lattice.exact and any(max(map(abs, row)) < _CLEAR_STEP * scale for row in visible.tolist())
    if not rest or blurred or not are_independent(visible):
        raise InputError(
            "divergent_sum",
            "The lattice does not span the kernel of the observation map, so its image is dense and the wrapped sum "
            "diverges. Measure along a lattice direction, with exact entries such as sqrt(3)/2.",
        )
    return visible, invisible


def observe(lattice: Lattice, covariance: Any, observation: Any = None, detector: Any = 0) -> ObservedLattice:
    """The lattice as a detector sees it. Without a map, every quadrature is observed."""
    size = 2 * lattice.modes
    rows = (
        sympy.ImmutableMatrix.eye(size) if observation is None else scalars.matrix(observation, "The observation map")
    )
    if rows.cols != size:
        raise InputError("wrong_shape", f"The observation map has {rows.cols} columns, for {size} quadratures.")
    visible, invisible = (lattice.generator, ()) if observation is None else _split(lattice, rows)
    seen = rows * covariance_matrix(covariance, size) * rows.T + covariance_matrix(detector, rows.rows, "detector")
    return ObservedLattice(lattice, rows, visible, invisible, require_positive_definite(seen.expand()))


@dataclass(frozen=True)
class CosetAnalysis:
    least_energy: arb
    """The paper's D^CC: the minimum of x^T Sigma^-1 x over the coset."""
    closest: tuple[Vector, ...]
    """Every member of the coset that may attain it."""
    weight: arb
    """The sum of exp(-energy / 2) over the coset or, under closest coset, its largest term."""


def analyse_coset(
    observed: ObservedLattice, offset: Sequence[Number], rule: Rule = Rule.EXACT, *, digits: int = DEFAULT_DIGITS
) -> CosetAnalysis:
    """The closest points and the weight of `offset` plus the visible lattice (COSET-1, COSET-2)."""
    start = observed.offset(offset)

    def compute() -> CosetAnalysis:
        engine, balls = gaussian_lattice(observed.visible, observed.covariance), [*map(ball, start)]
        closest, shared_energy = closest_members(observed.visible, observed.covariance, start)
        if len(closest) > 1 and shared_energy is None:
            undecided()
        energy = engine.least_energy(balls)
        energy = arb(0) if energy.contains(0) and all(map(scalars.is_zero, closest[0])) else narrow(energy)
        return CosetAnalysis(energy, tuple(closest), narrow(engine.weight(balls, Rule(rule))))

    return certify(compute, digits)


@lru_cache(maxsize=256)
def squared_logical_length(block: Block, letter: int) -> Real:
    """The squared length of the shortest displacement that acts as this logical."""
    observed, shift = observe(block.lattice, 1), block.shifts.row(letter)
    shortest = certify_apart(lambda: analyse_coset(observed, shift, Rule.CLOSEST_COSET)).closest[0]
    return sympy.expand(sum(entry**2 for entry in shortest))
