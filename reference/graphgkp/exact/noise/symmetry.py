"""The weight of a coset with its exact form, which is the same for cosets that a symmetry relates (NUM-6)."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import product

import numpy as np
import sympy
from flint import arb
from numpy.typing import NDArray

from graphgkp.exact.noise.cosets import gaussian_lattice
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import ball, precision
from graphgkp.exact.numbers.forms import Form, atom, exponential, times, with_form
from graphgkp.exact.numbers.scalars import Matrix, Real, Vector, combine_rows, is_zero

_SEARCHED_SIZE = 4
"""Above this dimension the only symmetry tried is x -> -x."""
_MOST_CANDIDATES = 200
_GRID = 999_999_937


def coset_weight(basis: Matrix, covariance: Matrix, offset: Vector, rule: Rule, *, repeats: int = 1) -> arb:
    """The weight of offset + lattice under the rule, at the precision in force."""
    weight = gaussian_lattice(basis, covariance).weight([*map(ball, offset)], rule, repeats=repeats)
    return with_form(weight, lambda: (_sum_form if rule.sums else _peak_form)(basis, covariance, offset))


@lru_cache(maxsize=64)
def _metric(covariance: Matrix) -> Matrix:
    return covariance.inv().expand()


def closest_members(basis: Matrix, covariance: Matrix, offset: Vector) -> tuple[list[Vector], Real | None]:
    """The members of the coset that may be closest, and their exact energy if this run shows it to be one."""
    steps = gaussian_lattice(basis, covariance).closest_points([*map(ball, offset)])
    members = [tuple(map(sympy.Add, offset, point)) for point in combine_rows(steps, basis).tolist()]
    if len(members) > _MOST_CANDIDATES or not precision().tracing:
        return members, None
    rows = (sympy.Matrix([member]) for member in members)
    first, *others = (sympy.expand((row * _metric(covariance)).dot(row)) for row in rows)
    return members, first if all(is_zero(first - other) for other in others) else None


def _peak_form(basis: Matrix, covariance: Matrix, offset: Vector) -> Form:
    energy = closest_members(basis, covariance, offset)[1]
    return atom("peak", basis, covariance, offset) if energy is None else exponential(-energy / 2)


@lru_cache(maxsize=64)
def _parts(basis: Matrix, covariance: Matrix, change: tuple[tuple[int, ...], ...]) -> list[tuple[Matrix, Matrix]]:
    """The orthogonal parts of a reduced basis: each one's Gram matrix, and the map to its coordinates."""
    rows = combine_rows(change, basis)
    gram, inverse = (rows * _metric(covariance) * rows.T).expand(), rows.inv().expand()
    return [(gram.extract(part, part), inverse[:, part]) for part in gram.connected_components()]


def _sum_form(basis: Matrix, covariance: Matrix, offset: Vector) -> Form:
    """A product over the orthogonal parts, each named by its Gram matrix and its offset up to symmetry."""
    if not basis.is_square or basis.rows > _SEARCHED_SIZE:
        return atom("sum", basis, covariance, frozenset((offset, tuple(-x for x in offset))))
    parts = _parts(basis, covariance, gaussian_lattice(basis, covariance).change)
    return reduce(times, (atom("sum", gram, _canonical(gram, offset, to)) for gram, to in parts))


@lru_cache(maxsize=64)
def _automorphisms(gram: Matrix) -> NDArray[np.int64]:
    """Small integer matrices that keep the Gram matrix to float precision, built row by row."""
    floats = np.array(gram / gram[0, 0], dtype=float)
    if not 1e-100 < floats.diagonal().min() <= floats.diagonal().max() < 1e100:
        return np.array([sign * np.eye(gram.rows, dtype=np.int64) for sign in (1, -1)])
    vectors, found = np.array(list(product(range(-2, 3), repeat=gram.rows))), [np.empty((0, gram.rows), np.int64)]
    norms = ((vectors @ floats) * vectors).sum(axis=1)
    for k in range(gram.rows):
        rows = vectors[np.isclose(norms, floats[k, k])]
        fitting = (np.isclose(rows @ floats @ top.T, floats[k, :k]).all(axis=1) for top in found)
        found = [np.vstack([top, row]) for top, fits in zip(found, fitting, strict=True) for row in rows[fits]]
    return np.array(found)


@lru_cache(maxsize=1024)
def _canonical(gram: Matrix, offset: Vector, to_coordinates: Matrix) -> Sequence[Real]:
    """An image of the coordinates, modulo 1, under an exact symmetry. Floats pick it, so that alike ones meet."""
    reduced = sympy.Matrix([_fractions(sympy.Matrix([offset]) * to_coordinates)])
    changes = _automorphisms(gram)
    images = list(map(tuple, np.rint(np.array(reduced, dtype=float)[0] @ changes * _GRID) % _GRID))
    first = min(images)
    picked = [sympy.Matrix(change) for change, image in zip(changes, images, strict=True) if image == first][:12]
    found = [_fractions(reduced * u) for u in picked if (u * gram * u.T - gram).expand().is_zero_matrix]
    return min(found or [tuple(reduced)], key=str)


def _fractions(row: Matrix) -> tuple[Real, ...]:
    """Each entry less a whole number. Any would keep the coset, so floats may choose it where they can."""
    return tuple(
        x - (math.floor(size + 1e-9) if abs(size := float(x)) < 1e6 else int(x.evalf(1000))) for x in row.expand()
    )
