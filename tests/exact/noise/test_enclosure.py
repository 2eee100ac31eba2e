"""The certified integrals, against closed forms and against the quadrature, which shares nothing with them."""

import mpmath
import pytest

from graphgkp.errors import InputError
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.rates import local_rates
from graphgkp.exact.noise.regions import estimated_masses
from graphgkp.exact.noise.rejection import mask_enclosures
from graphgkp.exact.strategy import LIKELIHOODS
from support.records import assert_encloses, close


@pytest.mark.parametrize(("variance", "digits"), [("1e-3", 12), ("0.05", 25)])
def test_the_ball_holds_the_error_of_two_combs(variance, digits):
    """LOCAL-7."""
    rates = local_rates("square", variance, -2, digits=digits)
    assert rates.certified and rates.erasure == 0
    with mpmath.workdps(80):
        scale = mpmath.sqrt(1 / (4 * mpmath.mpf(variance)))
        flip = mpmath.fsum((-1) ** k * mpmath.erfc((k + mpmath.mpf(0.5)) * scale) for k in range(40))
        assert_encloses(rates.accepted_error, 2 * flip - flip**2, digits)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lattice", "variance", "gamma"),
    [("square", 0.04, 1), ("hex", 0.003, 2), ("square", 0.3, 1), ("square", [[0.01, 0], [0, 0.005]], 2)],
)
@pytest.mark.parametrize("rule", LIKELIHOODS)
def test_a_curved_region_has_the_quadratures_masses_and_they_add_to_one(lattice, variance, gamma, rule):
    """LOCAL-7."""
    rates, noisy = local_rates(lattice, variance, gamma, rule), noisy_blocks(lattice, variance, 1)
    estimates = estimated_masses(noisy.blocks[0], noisy.marginals[0], gamma, rule)[0]
    assert rates.certified and (rates.erasure + sum(rates.accepted.values())).contains(1)
    assert float(rates.erasure) == close(float(sum(estimates[4:])))
    assert [float(rates.accepted[u]) for u in range(4)] == pytest.approx(
        list(map(float, estimates[:4])), rel=1e-8, abs=1e-11 * float(rates.accepted_error)
    )


def test_masks_are_certified_for_independent_blocks_alone():
    """NOISE-5."""
    masks, certified = mask_enclosures(noisy_blocks("square", 0.04, 3), 1)
    assert certified and masks["000"].overlaps(local_rates("square", 0.04, 1).erasure ** 3)
    linked = [[0.04 * (i == j) + 0.01 * (abs(i - j) == 2) for i in range(4)] for j in range(4)]
    assert not mask_enclosures(noisy_blocks("square", linked, 2), 1)[1]


def test_an_enclosure_that_takes_too_much_work_gives_way_to_the_estimate(monkeypatch):
    """LOCAL-7."""
    with monkeypatch.context() as patch:
        patch.setattr("graphgkp.exact.noise.enclosure._MOST_WORK", 1)
        estimate = local_rates("square", "0.0313", 1, digits=11)
    enclosed = local_rates("square", "0.0313", 1)
    assert (estimate.certified, enclosed.certified) == (False, True)
    assert float(estimate.erasure) == close(float(enclosed.erasure), 1e-9)


def test_a_threshold_within_rounding_of_every_confidence_is_refused():
    with pytest.raises(InputError, match="undecided"):
        local_rates("square", 100, "-1.0986122886681096913")
    assert [float(local_rates("square", 100, gamma).erasure) for gamma in ("-1.0987", "-1.0986")] == close([0, 1], 1e-9)
