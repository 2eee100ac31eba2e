"""Lattices, their phases, blocks and distances."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from graphgkp.exact.lattices.block import block_from_lattice, named_block
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.exact.lattices.lattice import direct_sum, lattice_from_rows, symplectic_form
from graphgkp.exact.numbers.scalars import exact
from support.graphs import generators
from support.lattices import random_unimodular, weyl_phase
from support.peers import peer_file
from support.records import refused

ODD = [[1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 3, 0], [1, 1, 0, 1]]
"""A lattice whose Gram matrix has odd entries, so that its phases matter."""
lattices = st.sampled_from([*(named_block(name).lattice for name in ("square", "hex", "d4")), lattice_from_rows(ODD)])


@given(lattices, generators)
def test_gram_dual_and_dimension(lattice, rng):
    """LATTICE-1, LATTICE-2, LATTICE-3."""
    lattice = lattice.rebased(random_unimodular(rng, 2 * lattice.modes))
    rows, form = lattice.generator, symplectic_form(lattice.modes)
    assert (rows * form * rows.T).expand() == sympy.Matrix(lattice.gram)
    assert (lattice.dual_generator * form * rows.T).expand() == sympy.eye(rows.rows)
    assert abs(rows.det().expand()) == lattice.dimension
    assert lattice.logical_quotient == (lattice.dimension,) * 2


@given(lattices, generators)
def test_phases_follow_the_weyl_relations_through_a_change_of_basis(lattice, rng):
    """LATTICE-4, LATTICE-5."""
    size = 2 * lattice.modes
    signed = lattice_from_rows(lattice.generator, phases=[rng.getrandbits(1) for _ in range(size)])
    change = random_unimodular(rng, size)
    rebased, point = signed.rebased(change), [rng.randint(-2, 2) for _ in range(size)]
    assert rebased.phase(point) == weyl_phase(rebased, point) == signed.phase((np.array(point) @ change).tolist())


@given(lattices, generators)
def test_the_pure_error_differs_from_the_displacement_by_a_dual_vector(lattice, rng):
    """LATTICE-6."""
    displacement = [sympy.Rational(rng.randint(-200, 200), 100) for _ in range(2 * lattice.modes)]
    syndrome = lattice.syndrome(displacement)
    gap = sympy.Matrix(displacement) - sympy.Matrix(lattice.pure_error(syndrome))
    assert all(-0.5 <= float(entry) < 0.5 for entry in syndrome)
    assert all(entry.is_Integer for entry in (lattice.generator * symplectic_form(lattice.modes) * gap).expand())


def test_a_half_is_centred_downwards():
    """LATTICE-6."""
    assert named_block("square").lattice.syndrome([0, sympy.sqrt(2) / 4]) == (sympy.Rational(-1, 2), 0)


@given(lattices, st.booleans(), st.sampled_from(["qpqp", "qqpp"]), generators)
def test_overcomplete_and_rounded_rows_give_the_same_lattice(lattice, rounded, order, rng):
    """LATTICE-7."""
    size = 2 * lattice.modes
    rows = (sympy.Matrix(random_unimodular(rng, size + 2))[:, :size] * lattice.generator).expand()
    columns = [*range(size)] if order == "qpqp" else [*range(0, size, 2), *range(1, size, 2)]
    found = lattice_from_rows(np.array(rows[:, columns], dtype=float) if rounded else rows[:, columns], order=order)
    change = np.array(found.generator, dtype=float) @ np.linalg.inv(np.array(lattice.generator, dtype=float))
    assert change == pytest.approx(change.round(), abs=1e-8) and abs(np.linalg.det(change)) == pytest.approx(1)
    assert found.exact == (not rounded or all(entry.is_Integer for entry in rows))
    assert found.dimension == lattice.dimension


@pytest.mark.parametrize(
    ("rows", "options", "code", "message"),
    [
        ([[1.41, 0], [0, 1.41]], {}, "not_integral", "more digits"),
        (np.sqrt(4 * np.pi) * np.eye(2), {}, "not_integral", r"dividing by sqrt\(2 pi\)"),
        (np.diag([0.5, 0.25, 4, 8]), {"order": "qpqp"}, "not_integral", "order qqpp"),
        ([[1, 0], [2, 0]], {}, "not_full_rank", "rank 0"),
        ([[1, 0, 0]], {}, "wrong_shape", "two quadratures"),
        ([[1, 0], [0, 1], [1, 1]], {"phases": [0, 0, 0]}, "inconsistent_phases", "minus the identity"),
        ([[1, 0], [0, 1]], {"phases": [0]}, "wrong_shape", "2 bits"),
        ([[1, 0], [0, 1]], {"order": "pq"}, "invalid_value", "qpqp or qqpp"),
        ([[1, 0]] * 200, {}, "too_large", "rows beyond a basis"),
    ],
)
def test_bad_rows_name_their_cause(rows, options, code, message):
    """LATTICE-1, LATTICE-7."""
    with refused(code, message):
        lattice_from_rows(rows, **options)


@given(st.sampled_from(["square", "hex", "d4", "rectangular:3"]), generators)
def test_every_block_is_oriented(name, rng):
    """LATTICE-8, LATTICE-9: in any basis, with any signs, and beside a mode that holds nothing."""
    lattice = direct_sum([named_block(name).lattice, lattice_from_rows([[1, 0], [0, 1]])])
    rows = lattice.rebased(random_unimodular(rng, 2 * lattice.modes)).generator
    block = block_from_lattice(lattice_from_rows(rows, phases=[rng.getrandbits(1) for _ in range(rows.rows)]))
    e, f = block.shifts.row(1), block.shifts.row(2)
    form = symplectic_form(lattice.modes)
    assert (2 * e * form * f.T).expand()[0] % 4 == 1
    assert all(entry.is_Integer for entry in (block.shifts * form * rows.T).expand())
    assert [weyl_phase(block.lattice, [int(2 * x) for x in logical]) for logical in (block.e, block.f)] == [0, 0]


@pytest.mark.parametrize(
    "rows", [[[1.414214, 0], [0, 1.414214]], [[1.4142135623730952e-07, 0], [0, 14142135.62373095]]]
)
def test_six_decimals_and_very_short_rows_are_accepted(rows):
    """LATTICE-7."""
    assert (lattice_from_rows(rows).dimension, lattice_from_rows(rows).exact) == (2, False)
    with refused("not_integral"):
        lattice_from_rows(np.multiply(rows, 1.00001))


def test_a_bad_block_names_its_cause():
    with refused("not_one_qubit", "dimension 3"):
        block_from_lattice(lattice_from_rows(ODD))
    with refused("invalid_logicals"):
        block_from_lattice(named_block("square").lattice, [[Fraction(1, 2), 0]] * 2)
    with refused("unknown_lattice", "square, hex, d4"):
        named_block("round")
    with refused("invalid_value", "not positive"):
        named_block("rectangular:0")
    with refused("invalid_value", "determinant 1 or -1"):
        named_block("hex").lattice.rebased([[2, 0], [0, 1]])


@pytest.mark.parametrize(
    ("name", "squared"), [("square", "1/2"), ("hex", 1 / sympy.sqrt(3)), ("d4", 1), ("rectangular:1e12", "5e-13")]
)
def test_the_named_distances(name, squared):
    """LATTICE-10."""
    distance = lattice_distance(named_block(name).lattice)
    assert distance.squared == exact(squared)
    assert float(distance.length) ** 2 == pytest.approx(float(distance.squared), rel=1e-14)


@given(generators)
def test_the_distance_is_the_shortest_in_a_box(rng):
    """LATTICE-10: a qubit beside an empty mode, under a random symplectic shear."""
    shear = np.eye(4)
    for _ in range(3):
        v = np.array([rng.randint(-6, 6) / 8 for _ in range(4)])
        shear += shear @ np.array(symplectic_form(2), dtype=float) @ np.outer(v, v)
    steps = np.array([k for k in product(range(-6, 7), repeat=4) if k[0] % 2 or k[1] % 2])
    shortest = np.linalg.norm(steps @ np.diag([0.5, 1, 1, 1]) @ shear, axis=1).min()
    distance = lattice_distance(lattice_from_rows(np.diag([1, 2, 1, 1]) @ shear))
    assert float(distance.length) == pytest.approx(shortest, rel=1e-9)


def test_a_multitude_of_short_stabilizers_does_not_slow_the_search():
    """LATTICE-10: about 10^18 lattice vectors are shorter than the distance."""
    thin = lattice_from_rows([["1e-9", 0], [0, "1e9"]])
    assert lattice_distance(direct_sum([thin, named_block("square").lattice, thin])).squared == sympy.Rational(1, 2)
    assert lattice_distance(thin) is None


@pytest.mark.parametrize("scrambled", [False, True])
def test_the_published_distances(scrambled):
    """LATTICE-7, LATTICE-10: the change of basis is made in float64, as a user would make it."""
    published, rng = peer_file("lattices.json")["lattices"], random.Random(0)
    assert len(published) == 29
    for entry in published:
        rows = np.array(entry["generator"])
        lattice = lattice_from_rows(np.array(random_unimodular(rng, len(rows))) @ rows if scrambled else rows)
        assert lattice.dimension == 2
        assert float(lattice_distance(lattice).length) == pytest.approx(entry["distance"], rel=1e-7), entry["name"]
