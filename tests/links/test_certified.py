"""Certified rates, against quadrature and brute force that share nothing with them (BOUND-19)."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy.special import entr

from graphgkp import studies


def line_entropy(step, sigma):
    """Of a bit whose two values have Gaussian peaks `step` apart, by mpmath."""

    def density(x):
        a, b = (sum(mpmath.npdf(x + (2 * k + bit) * step, 0, sigma) for k in range(-5, 6)) for bit in (0, 1))
        return a * mpmath.log1p(b / a) + b * mpmath.log1p(a / b)

    return 2 * mpmath.quad(density, [0, step / 4, step / 2]) / mpmath.log(2)


@pytest.mark.parametrize(
    ("aspect", "sigma"), [(1, math.exp(-0.5)), (3, math.exp(-0.5)), (3, 0.6066), (2, 0.3), (1, 1.2)]
)
def test_one_block_is_enclosed_with_its_sign(aspect, sigma):
    rate = float(
        1 - sum(line_entropy(mpmath.sqrt(mpmath.pi * each), sigma) for each in (aspect, 1 / mpmath.mpf(aspect)))
    )
    found = studies.bound_rate("single-block", lattice=f"rectangular:{aspect}", sigma=sigma)
    assert found.lower <= rate <= found.upper < found.lower + 2e-6
    assert found.lower * found.upper > 0


def test_a_hexagonal_block_is_enclosed():
    sigma, cells = 0.55, (np.arange(60) + 0.5) / 60
    basis = math.sqrt(2 * math.pi / math.sqrt(3)) * np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
    residuals, weights = np.array(list(itertools.product(cells, cells))), np.zeros((4, 3600))
    for m, n in itertools.product(range(-5, 5), repeat=2):
        weights[m % 2 + 2 * (n % 2)] += np.exp(
            -(((residuals + np.array([m, n])) @ basis) ** 2).sum(axis=1) / 2 / sigma**2
        )
    rate = 1 - (entr(weights / weights.sum(axis=0)) * weights.sum(axis=0)).sum() / weights.sum() / math.log(2)
    found = studies.bound_rate("single-block", lattice="hex", sigma=sigma, effort=0.1)
    assert found.lower <= rate <= found.upper < found.lower + 1e-4


def bits_of(step, sigma, cells=48):
    """The chances of each cell with the bit right, and wrong. The midpoint rule converges geometrically."""
    places = (np.arange(cells) + 0.5) / cells * step / 2 + step * np.arange(-8, 8)[:, None]
    peaks = np.exp(-(places**2) / 2 / sigma**2)
    return np.array([peaks[::2].sum(axis=0), peaks[1::2].sum(axis=0)]) / peaks.sum()


def test_a_repetition_of_unlike_blocks_is_enclosed():
    aspects, sigma, rate = (2, 3, 3.5), 0.58, 1.0
    weak, strong = ([bits_of(math.sqrt(math.pi * aspect**power), sigma) for aspect in aspects] for power in (-1, 1))
    words = {flips: flips for flips in itertools.product((0, 1), repeat=3)}

    def chance(bits, flips):
        return np.einsum("i,j,k->ijk", *(own[flip] for own, flip in zip(bits, flips, strict=True)))

    pairs = [(chance(weak, word), chance(weak, [1 - flip for flip in word])) for word in words if not word[0]]
    pairs.append(tuple(sum(chance(strong, word) for word in words if sum(word) % 2 == odd) for odd in (0, 1)))
    rate -= sum((entr(a) + entr(b) - entr(a + b)).sum() for a, b in pairs) / math.log(2)
    found = studies.bound_rate("repetition:3", lattice=[f"rectangular:{each}" for each in aspects], sigma=sigma)
    assert found.lower <= rate <= found.upper < found.lower + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "aspect", "sigma", "rate"),
    [
        ("repetition:15", 3.3, 0.6068, 8.90e-4),
        ("repetition:41", 3.5, 0.6069, 1.184e-3),
        ("repetition:41", 3.5, 0.607, 2.4e-4),
    ],
)
def test_long_repetitions_have_a_positive_rate_past_the_coherent_information(graph, aspect, sigma, rate):
    found = studies.bound_rate(graph, lattice=f"rectangular:{aspect}", sigma=sigma)
    assert 0 < found.lower < found.upper < found.lower + 1e-4
    assert found.lower - 5e-6 < rate < found.upper + 5e-6
