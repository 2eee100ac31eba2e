"""Written numbers are read exactly, and nothing else is (NUM-1)."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.formats.text.numbers import parse_real, parse_reals, whole_number
from support.records import refused


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 0.15 ", sympy.Rational(3, 20)),
        ("-3/7", sympy.Rational(-3, 7)),
        ("\N{MINUS SIGN}1.5E-3", sympy.Rational(-3, 2000)),
        ("SQRT(2) / 2", 1 / sympy.sqrt(2)),
        ("√2/2", 1 / sympy.sqrt(2)),
        ("2sqrt(3)", sympy.sqrt(12)),
        ("np.sqrt(2*np.pi)", sympy.sqrt(2 * sympy.pi)),
        ("1/(2π)", 1 / (2 * sympy.pi)),
        ("-2^2", -4),
        ("2**-2", sympy.Rational(1, 4)),
        ("2^3^2", 512),
        ("1/2/4", sympy.Rational(1, 8)),
        ("1 - 2 - 3", -4),
        ("cos(pi/6)", sympy.sqrt(3) / 2),
        ("(1+sqrt(2))^2 - 3 - 2*sqrt(2)", 0),
        (0.1, sympy.Rational(1, 10)),
        (Fraction(1, 3), sympy.Rational(1, 3)),
    ],
)
def test_values(text, value):
    assert parse_real(text) == value


@pytest.mark.parametrize(
    "text",
    [
        *("", "nan", "inf", "1/0", "0^0", "1/(1-1)", "sqrt(-1)", "2^pi", "2^(1/1000)", "1 2", "(1", "1)", "sqrt 2"),
        *("0x10", "1_000", "\N{ARABIC-INDIC DIGIT ONE}", "__import__('os')", "x", "sqrt(2)(3)", True, None),
    ],
)
def test_what_is_no_number(text):
    with refused("invalid_number"):
        parse_real(text)


def test_doubtful_forms_get_their_mend():
    with refused("invalid_number", "write 0.15"):
        parse_real("0,15")
    with refused("invalid_number", "two ways"):
        parse_real("1/2pi")


@pytest.mark.parametrize(
    "text",
    [
        "1e999999999",
        "9^9^9^9",
        "10^400",
        "1e200*1e200",
        "1" * 5000,
        "(" * 100 + "1",
        "(1+sqrt(2)+sqrt(3))^200",
        "1+" * 300,
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with refused("too_large"):
        parse_real(text)


def joined(parts):
    (left, a), operator, (right, b) = parts
    with mpmath.workdps(60):
        value = {"+": a + b, "*": a * b, "/": a / b}[operator]
    return f"({left}{operator}{right})", value


def rooted(part):
    with mpmath.workdps(60):
        return f"sqrt({part[0]})", mpmath.sqrt(part[1])


formulas = st.recursive(
    st.integers(1, 99).map(lambda n: (str(n), mpmath.mpf(n))),
    lambda parts: st.tuples(parts, st.sampled_from("+*/"), parts).map(joined) | parts.map(rooted),
    max_leaves=4,
)


@settings(max_examples=100)
@given(formulas)
def test_formulas_agree_with_mpmath(formula):
    text, value = formula
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(str(parse_real(text).evalf(55))) / value - 1) < 1e-50


def test_lists_and_whole_numbers():
    assert parse_reals([["1/2", None], 3]) == [[sympy.S.Half, None], 3]
    assert whole_number("3.0e0", "A count") == 3
    with refused("invalid_number", "A count must be a whole number"):
        whole_number(2.5, "A count")
