"""The quadratures, against closed forms, one-dimensional integrals, grids and sampling."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc

from graphgkp.exact.codes import pauli
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.rates import local_rates
from graphgkp.exact.noise.rejection import integrated_factor, mask_distribution
from graphgkp.exact.numbers.scalars import exact
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from support import brute_force
from support.records import close, floats, refused

STEP = math.sqrt(0.5)


def local_decisions(lattice, covariance, positions, rule):
    """The likeliest class of each displacement, as x + 2z, and its block confidence."""
    steps = np.indices((9, 9)).reshape(2, -1).T - 4
    points = positions[:, None] + steps @ brute_force.GENERATORS[lattice] / 2
    terms, letters = np.exp(-((points @ np.linalg.inv(covariance)) * points).sum(axis=2) / 2), steps % 2 @ [1, 2]
    weights = np.stack([(np.sum if rule == "exact" else np.max)(terms[:, letters == u], axis=1) for u in range(4)], 1)
    return weights.argmax(axis=1), np.log(weights.max(axis=1) / np.sort(weights)[:, :3].sum(axis=1))


@pytest.mark.parametrize("variance", ["1e-5", "0.02", "0.3", "1.5", "3", "1000"])
def test_with_nothing_rejected_the_error_is_that_of_two_combs(variance):
    """LOCAL-6."""
    with mpmath.workdps(40):
        scale = mpmath.sqrt(0.5 / (2 * mpmath.mpf(variance)))
        flip = mpmath.fsum((-1) ** k * mpmath.erfc((k + 0.5) * scale) for k in range(700))
        rates = local_rates("square", variance, -2)
        assert rates.erasure == 0
        assert abs(mpmath.mpf(rates.accepted_error.str(20, radius=False)) / (2 * flip - flip**2) - 1) < 1e-10


@pytest.mark.slow
def test_one_quadrature_so_wide_that_two_classes_are_nearly_level():
    """LOCAL-6: X differs from I by a ripple of 5e-9 in q, and a block is rejected where Z's odds in p exceed it."""
    ripple, peaks = 2 * math.exp(-2 * math.pi**2), np.arange(-4, 5) * STEP

    def rejected_at(p):
        terms = np.exp(-((peaks + p) ** 2) / 0.02) / math.sqrt(0.02 * math.pi)
        return 2 * terms.sum() * math.asin(min(1, terms[1::2].sum() / terms[::2].sum() / ripple)) * 2 / math.pi

    kink = STEP / 2 + 0.01 * math.log(ripple) / STEP
    erasure = quad(rejected_at, 0, STEP / 2, points=[kink], epsabs=0, epsrel=1e-11, limit=200)[0]
    assert float(local_rates("square", [[2, 0], [0, "0.01"]], 0).erasure) == close(erasure, 1e-8)


@pytest.mark.parametrize(("variance", "gamma"), [(0.002, 0), (0.002, 3), (0.02, -0.5), (0.08, 0.5)])
@pytest.mark.slow
def test_the_square_erasure_as_a_one_dimensional_integral(variance, gamma):
    """LOCAL-6: under closest coset, depths s and t inside the two edges are rejected up to a closed-form boundary."""
    odds, slope = 1 + math.exp(-gamma), STEP / variance

    peaks, scale = (np.arange(-8, 8) + 0.5) * STEP, math.sqrt(2 * variance)

    def density(depth):
        return 2 * np.exp(-(((peaks + depth) / scale) ** 2)).sum() / (scale * math.sqrt(math.pi))

    def mass_within(depth):
        between = erfc((peaks[8:] - depth) / scale) - erfc((peaks[8:] + depth) / scale)
        return between.sum() if depth > 1e-8 else depth * density(0)

    def rejected_at(log_depth):
        s = math.exp(log_depth)
        shortfall = (odds - 2 - 2 * math.exp(-slope * s)) / (1 + math.exp(-slope * s))
        room = (odds - 2 - math.expm1(-slope * s)) / (1 + math.exp(-slope * s))
        t = STEP / 2 if room <= 0 else -(math.log(room) if room < 0.5 else math.log1p(shortfall)) / slope
        return s * density(s) * mass_within(min(max(t, 0), STEP / 2))

    ends = [odds / (1 + math.exp(-slope * t)) - 1 for t in (0, STEP / 2)]
    kinks = [math.log(-math.log(end) / slope) for end in ends if 0 < end < 1]
    erasure = quad(rejected_at, -90, math.log(STEP / 2), points=[-30, -10, *kinks], epsabs=0, epsrel=1e-10, limit=200)[
        0
    ]
    assert float(local_rates("square", variance, gamma, "closest-coset").erasure) == close(erasure, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("covariance", "gamma", "rule"),
    [([[0.03, 0.01], [0.01, 0.05]], 1, "exact"), *(([[0.12, 0], [0, 0.12]], -0.2, rule) for rule in LIKELIHOODS)],
)
def test_hexagonal_rates_against_a_grid(covariance, gamma, rule):
    """LOCAL-6: each letter's accepted and rejected mass, on a Fibonacci grid of the stabilizer cell."""
    count, rows = 46368, brute_force.GENERATORS["hex"]
    positions = ((np.outer(np.arange(count), [1, 28657]) / count + 0.123) % 1 - 0.5) @ rows
    points = positions[:, None] + (np.indices((3, 3)).reshape(2, -1).T - 1) @ rows
    masses = np.exp(-((points @ np.linalg.inv(covariance)) * points).sum(axis=2) / 2).sum(axis=1)
    letters, confidences = local_decisions("hex", covariance, positions, rule)
    table = np.bincount(letters + 4 * (confidences < gamma), masses) / masses.sum()
    rates = local_rates("hex", covariance, gamma, rule)
    assert [float(part[u]) for part in (rates.accepted, rates.rejected) for u in range(4)] == pytest.approx(
        table, abs=4e-4
    )
    assert 0 < rates.erasure_estimate < 1e-10


def linked(variance, correlation):
    return np.kron([[1, correlation], [correlation, 1]], variance * np.eye(2))


def test_correlated_masks_against_sampling():
    """NOISE-5: within four standard errors."""
    covariance, shots = linked(0.03, 0.9), 20_000
    displacements = np.random.default_rng(0).multivariate_normal(np.zeros(4), covariance, shots, method="cholesky")
    first, second = (
        local_decisions("hex", covariance[:2, :2], part, "exact")[1] >= 2 for part in np.hsplit(displacements, 2)
    )
    masks = mask_distribution(noisy_blocks("hex", covariance, 2), 2)
    assert list(masks.values()) == pytest.approx(np.bincount(2 * first + second) / shots, abs=2 / math.sqrt(shots))
    assert masks["00"] + masks["01"] == pytest.approx(float(local_rates("hex", 0.03, 2).erasure), abs=1e-11)
    assert masks["00"] > (masks["00"] + masks["01"]) ** 2 + 0.05


def test_independent_masks_are_products():
    """NOISE-5."""
    noisy, erasure = noisy_blocks("hex", 0.03, 2), float(local_rates("hex", 0.03, 2).erasure)
    assert mask_distribution(noisy, 2)["10"] == close(erasure * (1 - erasure))
    assert mask_distribution(noisy, 0) == {"00": 0, "01": 0, "10": 0, "11": 1}
    assert mask_distribution(noisy.as_one_group(), 2) == close(mask_distribution(noisy, 2))


def test_an_integrated_rejection_under_correlated_noise_against_a_grid():
    """SECTOR-7: the joint weights, summed over a grid of the rejected block's centred residuals."""
    covariance, kept, count = linked(0.05, 0.7), np.array([0.2, -0.1]), 4181
    grid = ((np.outer(np.arange(count), [1, 2584]) / count + 0.123) % 1 - 0.5) * STEP
    grid = grid[local_decisions("square", covariance[:2, :2], grid, "exact")[1] < 1]
    steps = np.indices([5] * 4).reshape(4, -1).T - 2
    points = np.hstack([np.tile(kept, (len(grid), 1)), grid])[:, None] + STEP * steps
    terms = np.exp(-((points @ np.linalg.inv(covariance)) * points).sum(axis=2) / 2).sum(axis=0)
    table = np.bincount(steps % 2 @ [1, 2, 4, 8], terms)
    noisy = noisy_blocks("square", covariance, 2)
    factor = brute_force.normalised(
        floats(integrated_factor(noisy, {0: (*map(exact, kept),)}, [1], exact(1), Rule.EXACT))
    )
    assert [factor[label] for label in range(16)] == pytest.approx(table / table.sum(), rel=0.02, abs=1e-4)


def test_two_integrated_rejections_factorise_when_the_blocks_do():
    """SECTOR-7."""
    single = floats(local_rates("hex", 0.03, 2).rejected)
    factor = integrated_factor(noisy_blocks("hex", 0.03, 2).as_one_group(), {}, [0, 1], exact(2), Rule.EXACT)
    assert floats(factor) == close(
        {u + 4 * v: single[u] * single[v] for u in pauli.LETTERS for v in pauli.LETTERS}, 1e-8
    )


def test_what_the_quadrature_cannot_give_is_refused():
    with refused("unsupported", "single-mode"):
        local_rates("d4", 0.02, 1)
    with refused("too_large", "Use wider noise"):
        local_rates("square", "1e-12", 1)
    with refused("too_large", "terms in the quadrature"):
        mask_distribution(noisy_blocks("square", 0.01 * np.eye(10) + 0.001, 5), 1)
    with refused("unsupported", "cannot resolve"):
        integrated_factor(
            noisy_blocks("square", linked(0.004, 0.1), 2), {0: (exact(0),) * 2}, [1], exact(1), Rule.EXACT
        )
