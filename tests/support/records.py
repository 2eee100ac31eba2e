"""Small random records, and ways to compare balls with other numbers."""

from contextlib import contextmanager

import mpmath
import pytest

from graphgkp.errors import InputError

SURE, UNSURE = (0, 0), (0.35, 0.35)
"""Residuals of a square block that pass, and that fail, every local test at threshold 2 and variance 0.02."""


def telltale(error):
    """Residuals of square blocks that make this error word all but certain: residual + Phi(u) is about zero."""
    return [(-0.7071 * (letter in "XY"), -0.7071 * (letter in "ZY")) for letter in error]


def random_residuals(rng, blocks, reach=0.35, size=2):
    return [[round(rng.uniform(-reach, reach), 4) for _ in range(size)] for _ in range(blocks)]


def random_word(rng, blocks, letters="IXYZ"):
    return "".join(rng.choice(letters) for _ in range(blocks))


def floats(distribution):
    return {key: float(value) for key, value in distribution.items()}


def close(expected, relative=1e-9):
    """A purely relative comparison, so that tiny values count too."""
    return pytest.approx(expected, rel=relative, abs=0)


def assert_encloses(ball, value, digits=30):
    """The ball has `digits` digits, and holds an mpmath value that is good to 25 more."""
    with mpmath.workdps(digits + 60):
        middle, radius = (mpmath.ldexp(*map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))
        assert radius <= abs(middle) * mpmath.mpf(10) ** -digits
        assert abs(middle - value) <= radius + abs(value) * mpmath.mpf(10) ** -(digits + 25)


@contextmanager
def refused(code, match=None):
    """Expect an `InputError` with this code, whose message matches."""
    with pytest.raises(InputError, match=match) as caught:
        yield
    assert caught.value.code == code
