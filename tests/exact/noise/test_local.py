"""One block's posterior, confidences and flags."""

import math

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import I, X, Y, Z
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.noise.local import decode_block
from graphgkp.exact.strategy import AVAILABLE, LIKELIHOODS, Thresholds
from support import brute_force
from support.graphs import generators
from support.peers import peer_file
from support.records import assert_encloses, close, floats, random_residuals, refused


@settings(max_examples=50)
@given(st.sampled_from(["square", "hex"]), st.sampled_from(LIKELIHOODS), generators)
def test_posterior_confidences_and_flags_by_direct_summation(lattice, rule, rng):
    """LOCAL-1 to LOCAL-4: with a prior, a tilted covariance and a residual that is not centred."""
    covariance, [residual] = [[0.05, 0.02], [0.02, rng.uniform(0.02, 0.2)]], random_residuals(rng, 1, 1.5)
    prior, limits = {name: rng.randint(1, 5) for name in "IXYZ"}, [rng.uniform(0.1, 2) for _ in range(4)]
    weights = brute_force.label_weights([lattice], covariance, [residual], rule, reach=12)
    chances = brute_force.normalised({name: prior[name] * weights[name] for name in "IXYZ"})
    tops = [max(chances.values()), *(chances["I"] + chances[name] for name in "XYZ")]
    odds = [math.log(p / (1 - p)) for p in tops]
    odds[1:] = map(abs, odds[1:])
    options = {"prior": prior, "thresholds": Thresholds(local=limits[0], by_basis=limits[1:])}
    decoded = decode_block(lattice, covariance, residual, rule, **options)
    assert floats(decoded.posterior) == close({pauli.NAMES.index(name): p for name, p in chances.items()})
    assert [float(made.confidence) for made in (decoded.decision, *decoded.bases.values())] == pytest.approx(odds)
    assert decoded.flags == sum((x >= limit) << bit for x, limit, bit in zip(odds, limits, (I, X, Y, Z), strict=True))
    whole = decode_block(lattice, covariance, residual, rule, interface="block", **options).flags
    assert whole == AVAILABLE * (odds[0] >= limits[0])


@pytest.mark.parametrize("variance", ["1e-300", "1e-12", "1e-5"])
def test_a_tiny_probability_keeps_thirty_digits(variance):
    """NUM-3: the nearest peak alone decides the first 60 digits."""
    posterior = decode_block("square", variance, ["0.1", "0.2"]).posterior
    with mpmath.workdps(420):
        step, width = mpmath.sqrt(0.5), 2 * mpmath.mpf(variance)
        q, p = (mpmath.exp((x**2 - (step - x) ** 2) / width) for x in map(mpmath.mpf, ("0.1", "0.2")))
        for letter, value in ((X, q), (Z, p), (Y, q * p)):
            assert_encloses(posterior[letter], value)


@pytest.mark.parametrize("rule", LIKELIHOODS)
@pytest.mark.parametrize("variance", ["1e-12", "0.05"])
def test_ties_on_the_edge_and_at_the_corner_of_the_cell(variance, rule):
    """NUM-4, LOCAL-5."""
    half = sympy.sqrt(2) / 4
    edge, corner = (decode_block("square", variance, [half, p], rule) for p in (0, half))
    assert (edge.decision.winners, edge.bases[Z].winners, edge.bases[X].winners) == ((I, X), (0, 1), (0,))
    assert corner.decision.winners == (I, X, Y, Z) and corner.flags == AVAILABLE
    vertex = named_block("hex").shifts.row(Y) / 3
    assert decode_block("hex", variance, list(vertex), rule).decision.winners == (I, X, Z)


def test_a_confidence_exactly_at_the_threshold_is_accepted():
    """LOCAL-5: under closest coset the Z confidence at the centre is 1 / (4 variance)."""
    flags = [
        decode_block("square", "0.05", [0, 0], "closest-coset", thresholds=Thresholds(local=limit)).flags >> Z & 1
        for limit in (5, "5." + "0" * 60 + "1")
    ]
    assert flags == [1, 0]


def test_a_shift_by_a_huge_stabilizer_changes_nothing():
    """LOCAL-1."""
    far = [sympy.Rational(1, 10) + 10**200 * sympy.sqrt(2), "0.2"]
    near, moved = (decode_block("square", "0.02", residual).posterior for residual in (["0.1", "0.2"], far))
    assert all(near[letter].overlaps(moved[letter]) for letter in near)


def test_the_published_flip_probabilities():
    """LOCAL-3, NOISE-2."""
    unit = sympy.sqrt(2 * sympy.pi)
    for row in peer_file("square_flip_probability.json")["rows"]:
        sigma, reading = (sympy.Rational(str(row[key])) for key in ("sigma", "homodyne"))
        error = decode_block("square", (sigma / unit) ** 2, [reading / unit, 0], digits=15).bases[Z].error
        assert float(error) == pytest.approx(row["flip_probability"], rel=1e-9, abs=0), row


def test_bad_input_names_its_cause():
    with refused("not_positive_definite", "not positive definite"):
        decode_block("square", 0, [0, 0])
    with refused("wrong_shape", "needs 4 numbers, but has 2"):
        decode_block("d4", 1, [0, 0])
    for prior in ({"I": 0}, {"I": 2, "X": -1}, {"W": 1}):
        with refused("invalid_prior"):
            decode_block("square", 1, [0, 0], prior=prior)
