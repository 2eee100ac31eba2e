"""Crossings and their intervals, on curves whose zeros are known (STUDY-1 to STUDY-4)."""

import numpy as np
import pytest

from graphgkp.intervals import binomial_interval
from graphgkp.sampling.curves.crossings import Curve, zero_crossings
from graphgkp.sampling.curves.markers import break_even_gap, find_markers, half_success_gap, reference_gap
from graphgkp.sampling.curves.results import Series

X = np.linspace(0, 0.6, 25)


def banded(values, width):
    values = np.array(values, dtype=float)
    return Curve(np.arange(len(values), dtype=float), values, values - width, values + width)


def places(gap):
    return [(pytest.approx(each.at, abs=1e-3), each.direction) for each in zero_crossings(gap)]


def test_every_crossing_is_found_with_its_direction():
    gap = Curve.known(X, (X - 0.11) * (X - 0.33) * (X - 0.52))
    assert places(gap) == [(0.11, "rising"), (0.33, "falling"), (0.52, "rising")]
    assert all(each.resolved for each in zero_crossings(gap))


@pytest.mark.parametrize("values", [[1, 2, 3], [1, 0, 1], [0, 0, 0], [0, 0, -1], [1], []])
def test_a_curve_that_keeps_its_sign_has_none(values):
    assert zero_crossings(banded(values, 0.5)) == ()


def test_a_zero_on_the_grid_is_one_crossing():
    assert places(banded([-1, 0, 1], 0)) == [(1, "rising")]


def test_noise_within_one_crossing_does_not_multiply_it():
    [found] = zero_crossings(banded([-3, -0.1, 0.1, -0.1, 0.1, 3], 1))
    assert found.resolved and found.direction == "rising"
    assert found.low < 1 < found.at < 4 < found.high


def test_a_graze_is_reported_as_unresolved():
    up, down = zero_crossings(banded([-3, -1, 0.2, -1, -3], 0.5))
    assert (up.direction, down.direction, up.resolved, down.resolved) == ("rising", "falling", False, False)
    assert up.low < up.at < 2 < down.at < up.high


def test_an_interval_that_is_open_runs_to_the_end_of_the_grid():
    [found] = zero_crossings(banded([-3, -1, 0.2, 0.3], 0.5))
    assert (found.high, found.resolved) == (3, False)


def test_the_interval_covers_the_true_crossing():
    rng, shots, losses = np.random.default_rng(0), 4000, np.linspace(0, 0.5, 11)
    covered, widths = 0, []
    for _ in range(200):
        hits = rng.binomial(shots, 0.05 + 3 * losses**2)
        curve = Curve.of({x: binomial_interval(k, shots) for x, k in zip(losses, hits, strict=True)})
        [found] = zero_crossings(reference_gap(curve))
        covered += found.low <= 1 / 3 <= found.high
        widths.append(found.high - found.low)
    assert covered >= 186
    assert np.median(widths) < 0.045


def test_the_markers_use_excess_or_total_failure_as_defined():
    coded, bare = Curve.known(X, 0.1 + 2 * X**2), Curve.known(X, 0.02 + 0.3 * X)
    assert places(reference_gap(coded)) == [(0.5, "rising")]
    assert places(break_even_gap(coded, bare)) == [(0.15, "rising")]
    assert places(half_success_gap(coded)) == [(0.2**0.5, "rising")]
    assert reference_gap(coded.where(X > 0)) is None


def test_each_curve_meets_its_own_bare_block_and_next_depth():
    def series(values, graph="cube", depth=1, sigma=0.1, **more):
        return Series({"graph": graph, "task": "X", "depth": depth, "sigma": sigma, **more}, Curve.known(X, values))

    everything = [
        series(0.01 + X**2),
        series(0.01 + 4 * X**3, depth=2, children="on-demand"),
        series(0.01 + 2 * X**3, depth=2, children="teleport"),
        series(X**4, depth=2, sigma=0.2, children="on-demand"),
        series(0.3 * X, "single-block"),
        series(0.4 * X, "single-block", sigma=0.2),
    ]
    found = find_markers(everything[:1], "loss", everything)
    assert [(each.kind, places(each.gap)) for each in found] == [
        ("reference", []),
        ("break-even", [(0.3, "rising")]),
        ("pseudothreshold", [(0.25, "rising")]),
        ("pseudothreshold", [(0.5, "rising")]),
    ]
    assert found[0].text() == "none from 0.025 to 0.6"
    assert "--bare" in find_markers(everything[:1], "loss", everything[:1])[1].text()
