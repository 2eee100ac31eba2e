"""Exact numbers, balls, the precision loop and decisions."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import ball, certify, certify_apart, decimal_text, narrow, nearest_integer
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import exact
from support.records import assert_encloses, refused


@pytest.mark.parametrize(
    "given_as", ["0.15", " 15e-2 ", "3/20", "+.15", "0.3/2", 0.15, np.float64(0.15), Fraction(3, 20), Decimal("0.15")]
)
def test_every_spelling_is_the_same_rational(given_as):
    """NUM-1."""
    assert exact(given_as) == sympy.Rational(3, 20)


@pytest.mark.parametrize(
    "value", ["", "pi", "1/0", "1,5", "nan", "1_0", "1/2/3", float("inf"), True, None, [1], 1j, sympy.I, sympy.oo]
)
def test_what_is_no_finite_real_is_refused(value):
    with refused("invalid_number"):
        exact(value)


@pytest.mark.parametrize("value", ["1e999999999", "1e-301", 10**400, "1" * 5000], ids=range(4))
def test_an_enormous_number_is_refused_before_it_is_built(value):
    with refused("too_large"):
        exact(value)


@pytest.mark.parametrize("rows", [[], [[]], [1, 2], [[1, 2], [3]], "12", 5])
def test_what_is_no_matrix_is_refused(rows):
    with refused("wrong_shape"):
        scalars.matrix(rows)


def test_a_ball_contains_its_expression():
    """NUM-2."""
    expression = sympy.root(3, 4) / sympy.pi - sympy.log(7, 10) * sympy.cos(sympy.Rational(1, 3)) + sympy.exp(-2)
    with mpmath.workdps(90):
        value = mpmath.root(3, 4) / mpmath.pi - mpmath.log10(7) * mpmath.cos(mpmath.mpf(1) / 3) + mpmath.exp(-2)
    assert_encloses(certify(lambda: narrow(ball(expression))), value)


def test_precision_rises_through_cancellation_and_is_restored():
    """NUM-3."""
    before = ctx.prec
    value = certify(lambda: narrow(ball(exact("1e-200")).exp() - 1), digits=50)
    with mpmath.workdps(120):
        assert_encloses(value, mpmath.expm1(mpmath.mpf(10) ** -200), 50)
    assert ctx.prec == before


def test_a_ball_that_never_narrows_is_refused():
    with refused("too_large", "working precision"):
        certify(lambda: narrow(arb(1, 0.1)))


@pytest.mark.parametrize(("digits", "code"), [(0, "invalid_value"), (2.5, "invalid_value"), (10**6, "too_large")])
def test_bad_digits_are_refused(digits, code):
    with refused(code, "digits"):
        certify(lambda: None, digits)


def test_a_cached_result_does_not_inherit_a_lower_precision():
    with mpmath.workdps(90):
        assert_encloses(certify(lambda: certify_apart(arb.pi), digits=1), +mpmath.pi)


def decision(*weights):
    return certify(lambda: Distribution({k: exact_weight(exact(w)) for k, w in enumerate(weights)}).decide())


def test_a_tiny_error_keeps_its_digits():
    """NUM-3, FRAME-3."""
    made = decision(1, "3e-250")
    with mpmath.workdps(90):
        assert_encloses(made.error, mpmath.mpf("3e-250"))
        assert_encloses(made.confidence, -mpmath.log(mpmath.mpf("3e-250")))


def test_a_confidence_equal_to_the_threshold_passes():
    """LOCAL-5."""
    made = decision(3, 1)
    assert made.passes(sympy.log(3)) and made.passes("1.0986") and not made.passes("1.0987")
    assert decision(1, 1, 1).passes(0) and decision(1, 0).passes(10**6)


def test_a_finished_distribution_can_be_pushed_forward():
    """NUM-3: outside the precision loop, the digits that were certified are kept."""
    finished = certify(lambda: Distribution({k: arb(k) for k in (1, 2, 4)}))
    parity = finished.pushforward(lambda k: k % 2, (0, 1))
    with mpmath.workdps(90):
        assert_encloses(parity.decide().error, mpmath.mpf(1) / 7)
    with refused("invalid_number", "too wide"):
        Distribution({0: arb(1, 2)})
    with refused("impossible_record"):
        Distribution({0: arb(0)})


@settings(max_examples=200)
@given(st.fractions(max_denominator=10**6).filter(bool), st.integers(-5000, 5000), st.integers(1, 40))
def test_decimal_text_has_the_digits_asked_for(fraction, exponent, digits):
    """NUM-2."""
    value = fraction * Fraction(10) ** exponent
    text = decimal_text(certify(lambda: narrow(ball(sympy.Rational(value))), digits), digits)
    assert abs(Fraction(Decimal(text)) / value - 1) < Fraction(1, 10 ** (digits + 1))


def test_decimal_text_prints_no_digit_that_the_ball_lacks():
    assert [*map(decimal_text, (arb(1.2345, 1e-4), arb(0, 1e-9), arb.pos_inf()))] == ["1.23e0", "0", "inf"]


@given(st.floats(-1e18, 1e18))
def test_nearest_integer(value):
    assert abs(nearest_integer(arb(value)) - Fraction(value)) <= Fraction(1, 2)
