"""The lattice engine against mpmath, from very narrow to very wide noise."""

import random
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, arb_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp import limits
from graphgkp.exact.lattices import enumeration
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.enumeration import Bound, decompose
from graphgkp.exact.lattices.lattice import lattice_from_rows
from graphgkp.exact.noise.observation import analyse_coset, observe
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.scalars import exact
from graphgkp.exact.strategy import Rule
from support.graphs import generators
from support.lattices import random_unimodular
from support.records import assert_encloses, refused

SQUARE, HEX = named_block("square").lattice, named_block("hex").lattice
WIDTHS = ["1e-12", "1e-7", "0.003", "0.05", "0.159", "0.16", "1", "30", "1000"]
"""0.159 and 0.16 are where the direct and the Poisson series cost the same."""


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(110):
        yield


def real(value):
    return mpmath.mpf(sympy.N(exact(value), 115))


def comb(offset, variance):
    """The terms exp(-(offset + k)^2 / (2 variance)), as far as they matter to 65 digits."""
    reach = int(mpmath.sqrt(300 * real(variance))) + 3
    return [mpmath.exp(-((real(offset) + k) ** 2) / (2 * real(variance))) for k in range(-reach, reach + 1)]


@settings(max_examples=20)
@given(st.lists(st.sampled_from(WIDTHS), min_size=4, max_size=4), generators)
def test_a_product_of_combs_in_disguise(variances, rng):
    """COSET-1 to COSET-4, NUM-2, NUM-3: a shear and a change of basis hide that the sum factorises."""
    shear = sympy.eye(4)
    for _ in range(2):
        v = sympy.Matrix([sympy.Rational(rng.randint(-4, 4), 3) for _ in range(4)])
        shear += shear * sympy.diag(*[sympy.Matrix([[0, 1], [-1, 0]])] * 2) * v * v.T
    offset = sympy.Matrix([[sympy.Rational(rng.randint(-50, 50), 100) for _ in range(4)]])
    lattice = lattice_from_rows(sympy.Matrix(random_unimodular(rng, 4)) * shear)
    observed = observe(lattice, shear.T * sympy.diag(*map(exact, variances)) * shear)
    combs = [comb(x, variance) for x, variance in zip(offset, variances, strict=True)]
    for rule, merge in ((Rule.EXACT, mpmath.fsum), (Rule.CLOSEST_COSET, max)):
        assert_encloses(analyse_coset(observed, list(offset * shear), rule).weight, mpmath.fprod(map(merge, combs)))


@pytest.mark.parametrize(
    ("covariance", "reach"),
    [
        ([["1e-12", 0], [0, "1e-12"]], 2),
        ([["0.04", "0.01"], ["0.01", "0.09"]], 6),
        ([["0.5", 0], [0, "0.5"]], 11),
        ([["2", "0.01"], ["0.01", "0.0003"]], 22),
    ],
)
def test_a_hexagonal_sum_term_by_term(covariance, reach):
    """COSET-1 to COSET-4."""
    rows, metric = (mpmath.matrix([[*map(real, row)] for row in m]) for m in (HEX.generator.tolist(), covariance))
    metric, start = metric**-1, mpmath.matrix([[real("0.31"), real("-0.47")]])
    points = {k: start + mpmath.matrix([k]) * rows for k in product(range(-reach, reach + 1), repeat=2)}
    energies = {k: (x * metric * x.T)[0] for k, x in points.items()}
    analysis, best = analyse_coset(observe(HEX, covariance), ["0.31", "-0.47"]), min(energies, key=energies.get)
    assert_encloses(analysis.weight, mpmath.fsum(mpmath.exp(-energy / 2) for energy in energies.values()))
    assert_encloses(analysis.least_energy, energies[best])
    assert [[*map(float, point)] for point in analysis.closest] == [pytest.approx([*map(float, points[best])])]


@settings(max_examples=40)
@given(generators)
def test_the_tail_holds_all_that_an_early_cut_leaves_out(rng):
    """COSET-3: in an unreduced basis, at radii where the tail is most of the sum."""
    root = np.tril([[rng.uniform(-1, 1) for _ in range(3)] for _ in range(3)], -1) + np.diag(
        [rng.uniform(0.9, 4) for _ in range(3)]
    )
    gram, centre, radius = root @ root.T, [rng.uniform(-1, 1) for _ in range(3)], arb(rng.uniform(0, 15))

    def compute():
        form, terms = decompose(arb_mat(gram.tolist())), []
        cuts = form.walk(form.shifts([*map(arb, centre)]), Bound(radius), lambda e, *_: terms.append((e / -2).exp()))
        return float(sum(terms)), float(form.tail(cuts, radius).upper())

    points = np.indices([31] * 3).reshape(3, -1).T - 15 + centre
    energies = ((points @ gram) * points).sum(axis=1)
    walked, tail = certify(compute)
    assert walked == pytest.approx(np.exp(-energies[energies <= float(radius)] / 2).sum())
    assert np.exp(-energies[energies > float(radius)] / 2).sum() <= tail


@pytest.mark.parametrize("digits", [1, 200])
def test_any_number_of_digits(digits):
    """NUM-3."""
    with mpmath.workdps(300):
        theta = mpmath.jtheta(3, 0, mpmath.exp(-2))
        assert_encloses(analyse_coset(observe(SQUARE, "1/2"), [0, 0], digits=digits).weight, theta**2, digits)


@pytest.mark.parametrize("variance", ["1e-12", "1000"])
def test_every_tied_point_is_reported(variance):
    """COSET-1, NUM-4: the deep holes of the hexagonal lattice and of D4, and a point just beside one."""
    hole = HEX.vector([sympy.Rational(1, 3)] * 2)
    assert len(analyse_coset(observe(HEX, variance), hole).closest) == 3
    assert len(analyse_coset(observe(HEX, variance), [hole[0] - exact("1e-80"), hole[1]]).closest) == 1
    assert len(analyse_coset(observe(named_block("d4").lattice, variance), [1, 0, 0, 0]).closest) == 8


def test_a_tiny_energy_keeps_its_digits_and_zero_is_exact():
    """NUM-3."""
    q, p = HEX.vector([3, -2])
    assert analyse_coset(observe(HEX, 1), [q, p]).least_energy == 0
    assert_encloses(analyse_coset(observe(HEX, 1), [q + exact("1e-200"), p]).least_energy, real("1e-200") ** 2)


def test_a_search_that_cannot_end_is_refused(monkeypatch):
    """Too many ties, too many points near a tie, and too long a sum, even one that is narrow in half its directions."""
    monkeypatch.setattr(limits, "TIED_POINTS", 1000)
    monkeypatch.setattr(enumeration, "_STEPS_BETWEEN_CHECKS", 5000)
    cubic, rng = observe(lattice_from_rows(sympy.eye(48)), "0.05"), random.Random(0)
    with refused("too_large", "tied closest points"):
        analyse_coset(cubic, ["1/2"] * 48, Rule.CLOSEST_COSET)
    with refused("too_large", "lattice points"):
        analyse_coset(cubic, [rng.uniform(0.45, 0.47) for _ in range(48)], Rule.CLOSEST_COSET)
    with refused("too_large", "lattice points"):
        analyse_coset(cubic, [0] * 48)
    with refused("too_large", "lattice points"):
        analyse_coset(observe(cubic.lattice, np.diag([0.1, 1e-12] * 24)), [0] * 48)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("gain", [1, "1e-9"])
def test_a_missing_quadrature_leaves_one_comb(rounded, gain):
    """COSET-5: q on the hexagonal lattice has the period 3^(-1/4), and detector noise adds to the channel's."""
    lattice = lattice_from_rows(np.array(HEX.generator, dtype=float)) if rounded else HEX
    gain = exact(gain)
    observed = observe(lattice, [["0.05", "0.02"], ["0.02", "7"]], [[gain, 0]], gain**2 / 100)
    period = sympy.root(3, -4)
    expected = mpmath.fsum(comb(exact("0.2") / period, exact("0.06") / period**2))
    assert float(analyse_coset(observed, [gain / 5]).weight) == pytest.approx(float(expected), rel=1e-13)
    assert observed.invisible in (((1, -2),), ((-1, 2),))


def test_a_redundant_detector_sees_off_the_lattice():
    """COSET-5: two noisy readings of q are their mean, and a difference that no lattice point explains."""
    observed = observe(lattice_from_rows([[1, 0], [0, 2]]), "0.05", [[1, 0], [1, 0]], "0.02")
    expected = mpmath.fsum(comb("0.2", "0.06")) * mpmath.exp(-(real("0.2") ** 2) / (2 * real("0.04")))
    assert_encloses(analyse_coset(observed, ["0.3", "0.1"]).weight, expected)


@pytest.mark.parametrize("modes", [1, 2, 4])
@pytest.mark.parametrize("rounded", [False, True])
def test_a_map_whose_sum_diverges_is_refused(modes, rounded):
    """COSET-5: on rounded rows, near-relations must not pass for an invisible sublattice."""
    rows = sympy.sqrt(2) * sympy.eye(2 * modes)
    lattice = lattice_from_rows(np.array(rows, dtype=float) if rounded else rows)
    with refused("divergent_sum", "does not span the kernel"):
        observe(lattice, 1, [[sympy.sqrt(sympy.prime(k + 1)) for k in range(2 * modes)]])


def test_a_bad_map_is_refused():
    with refused("invalid_value", "map is zero"):
        observe(SQUARE, 1, [[0, 0]])
    with refused("wrong_shape", "3 columns, for 2"):
        observe(SQUARE, 1, [[1, 0, 0]])
    with refused("not_positive_definite"):
        observe(SQUARE, 1, [[1, 0], [1, 0]])
