"""Exact ties, near ties and undecided comparisons, held apart."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.numbers import balls
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.protocol.server import answer

EDGE = "sqrt(2)/4"


def decided(*weights):
    return certify(lambda: Distribution(dict(enumerate(map(exact_weight, map(sympy.sympify, weights))))).decide())


def local(variance, residual, **more):
    return answer("local_decision", {"covariance": variance, "residual": residual, **more})


def test_given_weights_tie_only_if_they_are_equal():
    """NUM-4, NUM-6."""
    tie = decided("1/7", "1/3", "1/3")
    assert (tie.winners, tie.value, tie.tied, tie.undecided) == ((1, 2), 1, True, False)
    near = decided("1/3", Fraction(1, 3) + Fraction(1, 10**1000))
    assert (near.winners, near.tied, near.undecided) == ((1,), False, False)


def test_equal_values_with_no_form_are_undecided_and_not_tied():
    """NUM-3, where more digits would pass a limit."""

    def compute():
        if balls.precision().tail_bits > 150:
            raise InputError("too_large", "")
        return Distribution({0: arb.pi(), 1: 4 * arb(1).atan()}).decide()

    found = certify(compute)
    assert (found.winners, found.tied, found.undecided) == ((0, 1), False, True)


@pytest.mark.parametrize("variance", [15, 30, 100])
def test_a_flat_posterior_has_one_winner_and_a_confidence_of_thirty_digits(variance):
    """NUM-3: against the Fourier series of a comb, whose ripple is all that tells the classes apart."""
    found = local(variance, ["0.1", "0.05"])
    assert found["winners"] == ["I"] and "undecided" not in found
    with mpmath.workdps(40):
        ripple = 2 * mpmath.exp(-(mpmath.pi**2) * variance) * mpmath.cos(mpmath.sqrt(2) * mpmath.pi / 10)
        assert abs(mpmath.mpf(found["basis_confidence"]["Z"]) / (2 * ripple) - 1) < 1e-29


def test_a_difference_beyond_every_precision_is_undecided():
    """NUM-3, PROTOCOL-4."""
    found = local(10**4, ["0.1", "0.05"])
    assert found["undecided"] is True and "I" in found["winners"]


@pytest.mark.parametrize("rule", ["exact", "closest-coset"])
def test_the_edge_of_a_cell_is_a_tie_and_a_hair_inside_it_is_not(rule):
    """NUM-6."""
    found = local("0.05", [EDGE, "0.1"], rule=rule)
    assert found["winners"] == ["I", "X"] and "undecided" not in found
    inside = local("0.05", [str(sympy.N(sympy.sqrt(2) / 4 - sympy.Rational(1, 10**150), 170)), "0.1"], rule=rule)
    assert inside["winners"] == ["I"] and "undecided" not in inside


@pytest.mark.parametrize("rule", ["exact", "closest-coset"])
def test_a_tie_between_two_blocks_is_shown_through_the_recursion(rule):
    """NUM-6: two copies disagree, with equally good records. One part in 1e60 decides between them."""
    fields = {"graph": {"stabilizers": ["ZZ"]}, "covariance": "0.05", "task": "Z", "word": "ZZ", "rule": rule}
    fields |= {"outcomes": [0, 1]}
    tie = answer("decide", fields | {"residuals": [["0.1", "0.2"], ["-0.1", "0"]]})
    near = answer("decide", fields | {"residuals": [["0.1", "0.2"], ["0.1" + "0" * 58 + "1", "0"]]})
    assert (tie["winners"], float(tie["confidence"])) == ([0, 1], 0)
    assert near["winners"] == [0] and 0 < float(near["confidence"]) < 1e-55
    assert "undecided" not in tie | near


def test_a_confidence_is_equal_to_a_threshold_only_where_that_is_shown():
    """NUM-3."""
    with balls.watching() as doubt:
        assert decided(3, 1).passes(sympy.log(3))
    assert not doubt.undecided
    with balls.watching() as doubt:
        assert decided(3, 1).passes(sympy.log(3) + sympy.Rational(1, 10**200))
    assert doubt.undecided


@pytest.mark.parametrize(
    ("lattice", "variance", "residual"),
    [("hex", [["1e160", 0], [0, "1e-160"]], [0, 0]), ("rectangular:1e-30", "0.05", ["1e300", 0])],
)
def test_sizes_beyond_a_float_are_undecided_too(lattice, variance, residual):
    assert local(variance, residual, lattice=lattice)["undecided"]


@pytest.mark.parametrize("level", [1, 2, 5])
def test_a_confidence_at_a_whole_threshold_passes(level):
    """Closest coset's log-odds for X at this residual are 1 / (4 variance)."""
    found = local(f"1/{4 * level}", [0.1, 0], rule="closest-coset", thresholds={"local": level})
    assert "X" in found["available"] and not found.get("undecided")
