"""Intervals, against SciPy, mpmath and against their exact coverage."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from graphgkp.intervals import Interval, binomial_interval, mean_interval, normal_quantile, paired_interval
from support.records import refused


@pytest.mark.parametrize(("hits", "shots"), [(0, 1), (1, 1), (0, 50), (3, 50), (50, 50), (246, 1000), (2, 10**7)])
def test_binomial_interval_is_clopper_pearson(hits, shots):
    found, wanted = binomial_interval(hits, shots, confidence=0.9), stats.binomtest(hits, shots).proportion_ci(0.9)
    assert (found.value, found.low, found.high) == pytest.approx((hits / shots, *wanted), rel=1e-4)


def _beta_below(a, b, x):
    """The regularised incomplete beta function, by mpmath's quadrature of the density round its peak."""
    a, b, x = mpmath.mpf(a), mpmath.mpf(b), mpmath.mpf(x)
    scale = mpmath.loggamma(a + b) - mpmath.loggamma(a) - mpmath.loggamma(b)
    deviation = mpmath.sqrt(a * b / (a + b + 1)) / (a + b)
    edges = sorted({max(x - k * deviation, 0) for k in (0, 2, 5, 12, 60)})
    return mpmath.quad(
        lambda t: mpmath.exp(scale + (a - 1) * mpmath.log(t) + (b - 1) * mpmath.log1p(-t)), edges, maxdegree=4
    )


@pytest.mark.parametrize("shots", [3, 50, 1001, 10106, 10**5, 10**7, 10**9, 10**12])
def test_binomial_limits_leave_the_stated_tails_by_mpmath(shots):
    counts = {1, 2, 30, 99, 100, 999, 1000, 1001, 9999, 10**4, 10**6, shots // 7, shots // 2}
    with mpmath.workdps(30):
        for hits in sorted(count for count in counts if 0 < count <= shots / 2):
            found, mirrored = binomial_interval(hits, shots), binomial_interval(shots - hits, shots)
            assert float(_beta_below(hits, shots - hits + 1, found.low)) == pytest.approx(0.025, rel=1e-5), hits
            assert float(_beta_below(hits + 1, shots - hits, found.high)) == pytest.approx(0.975, rel=1e-6), hits
            assert (1 - mirrored.high, 1 - mirrored.low) == pytest.approx((found.low, found.high), abs=1e-12)


def test_the_counts_at_which_scipys_inverse_is_wrong():
    assert binomial_interval(999, 10106).text() == "0.099 [0.093, 0.105]"
    found = binomial_interval(1000, 10**9)
    assert (found.low, found.high) == pytest.approx((9.3897e-7, 1.06395e-6), rel=1e-4)


def test_paired_interval_covers_the_true_difference():
    shots = 40
    cells = [(a, b, shots - a - b) for a in range(shots + 1) for b in range(shots + 1 - a)]
    intervals = [paired_interval(a, b, shots) for a, b, _ in cells]
    for first, second in [(0.02, 0.01), (0.1, 0.1), (0.3, 0.05), (0.05, 0.6), (0.5, 0.45)]:
        chances = stats.multinomial.pmf(cells, shots, [first, second, 1 - first - second])
        coverage = sum(p for p, interval in zip(chances, intervals, strict=True) if first - second in interval)
        assert 0.935 < coverage < (0.97 if first + second > 0.1 else 1)


def test_paired_interval_holds_zero_just_when_mcnemar_accepts():
    for a, b in ((a, b) for a in range(15) for b in range(15) if a + b):
        assert (0 in paired_interval(a, b, 1000)) == ((a - b) ** 2 / (a + b) <= normal_quantile() ** 2)


@pytest.mark.parametrize("shots", [1, 100, 10**12])
def test_paired_interval_has_a_width_when_no_shot_differs(shots):
    limit = normal_quantile() ** 2 / (shots + normal_quantile() ** 2)
    found = paired_interval(0, 0, shots)
    assert (found.low, found.high) == pytest.approx((-limit, limit), rel=1e-6, abs=0)


def test_mean_interval_is_the_normal_one():
    samples = np.random.default_rng(0).exponential(size=500)
    found = mean_interval(samples.sum(), (samples**2).sum(), len(samples))
    assert (found.low, found.high) == pytest.approx(stats.norm.interval(0.95, samples.mean(), stats.sem(samples)))


def test_no_data_gives_no_estimate():
    for found in (binomial_interval(0, 0), paired_interval(0, 0, 0), mean_interval(0, 0, 0)):
        assert math.isnan(found.value)
        assert found.text() == "no data"


def test_text_keeps_the_digits_that_the_width_supports():
    assert binomial_interval(0, 10**6).text() == "0 [0, 3.7e-06]"
    assert binomial_interval(300, 10**7).text() == "3.00e-05 [2.67e-05, 3.36e-05]"
    assert Interval(0.0123, -0.01, 0.0346).text(signed=True) == "+0.012 [-0.010, +0.035]"


@pytest.mark.parametrize(
    "call",
    [lambda: binomial_interval(3, 2), lambda: paired_interval(2, 2, 3), lambda: binomial_interval(1, 2, confidence=95)],
)
def test_impossible_counts_are_refused(call):
    with refused("invalid_value"):
        call()
