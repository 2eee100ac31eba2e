"""The Bell measurement of two blocks."""

import numpy as np
import pytest
import sympy

from graphgkp.exact.codes import pauli
from graphgkp.exact.fusion.bell import (
    SECTORS,
    BellPair,
    bell_posterior,
    boosted_fusion_success,
    parity_action,
    sector_label,
)
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from support import brute_force
from support.lattices import float_rows
from support.records import close, floats, refused

PAIRS = [("square", "square"), ("hex", "hex"), ("square", "hex")]


@pytest.mark.parametrize("names", [*PAIRS, ("d4", "rectangular:3")])
def test_each_error_lies_in_the_coset_of_its_parity_action(names):
    """FUSION-1, FUSION-2."""
    pair = BellPair(*map(named_block, names))
    assert pair.lattice.dimension == 1
    for word in brute_force.words(2):
        sector, label = (
            brute_force.anticommute("XX", word) + 2 * brute_force.anticommute("ZZ", word),
            pauli.label_of(word),
        )
        assert parity_action(label & 3, label >> 2) == sector == parity_action(sector_label(sector), 0)
        gaps = np.array(pair.product.displacement(label), dtype=float) - np.array(
            [*map(pair.sector_shift, SECTORS)], dtype=float
        )
        points = gaps @ np.linalg.inv(float_rows(pair.lattice))
        assert np.flatnonzero(abs(points - points.round()).max(axis=1) < 1e-9).tolist() == [sector]


def test_square_blocks_are_read_by_the_beam_splitter_quadratures():
    """FUSION-3."""
    square = named_block("square")
    assert BellPair(square, square).homodyne_map == sympy.Matrix([[1, 0, -1, 0], [0, 1, 0, 1]]) / sympy.sqrt(2)


@pytest.mark.parametrize("rule", LIKELIHOODS)
@pytest.mark.parametrize("missing", [None, "q", "p"])
@pytest.mark.parametrize("names", PAIRS)
def test_the_posterior_by_summing_the_distinct_images(names, missing, rule):
    """FUSION-3, COSET-5: correlated noise, detector noise and a prior, from a box of dual points."""
    covariance = np.diag([0.02, 0.03, 0.04, 0.025]) + 0.008
    rows = [k for k, name in enumerate("qp") if name != missing]
    seen = np.array(BellPair(*map(named_block, names)).homodyne_map, dtype=float)[rows]
    record, prior = np.array([0.13, -0.21])[rows], {0: 4, 1: 1, 2: 2, 3: 3}
    steps = np.indices([7] * 4).reshape(4, -1).T - 3
    images = (
        np.hstack([steps[:, 2 * i : 2 * i + 2] @ brute_force.GENERATORS[name] / 2 for i, name in enumerate(names)])
        @ seen.T
    )
    sectors = (steps[:, 1] + steps[:, 3]) % 2 + 2 * ((steps[:, 0] + steps[:, 2]) % 2)
    metric, weights = np.linalg.inv(seen @ covariance @ seen.T + 0.01 * np.eye(len(rows))), {}
    for sector in SECTORS:
        own = images[sectors == sector]
        points = record + own[np.unique(own.round(6) + 0, axis=0, return_index=True)[1]]
        terms = np.exp(-((points @ metric) * points).sum(axis=1) / 2)
        weights[sector] = prior[sector] * (terms.sum() if rule is Rule.EXACT else terms.max())
    noisy = noisy_blocks(names, covariance, 2)
    posterior = bell_posterior(noisy, record, rule, detector=0.01, missing=missing, prior=prior)
    assert floats(posterior) == close(brute_force.normalised(weights))


def test_a_missing_quadrature_leaves_its_parity_uniform():
    """FUSION-3."""
    posterior = bell_posterior(noisy_blocks("hex", "1e-6", 2), [0.1], missing="q")
    assert posterior.decide().winners == (0, 2)


def test_the_boosted_reference():
    """FUSION-8."""
    assert [boosted_fusion_success(0, boosts) for boosts in range(3)] == [sympy.Rational(n - 1, n) for n in (2, 4, 8)]
    assert float(boosted_fusion_success("0.1")) == pytest.approx(0.75 * 0.9**4)


def test_bad_input_is_refused():
    noisy = noisy_blocks("square", 0.02, 2)
    with refused("wrong_shape", "takes 2 blocks"):
        bell_posterior(noisy_blocks("square", 0.02, 3), [0, 0])
    with refused("wrong_shape", "needs 1 numbers"):
        bell_posterior(noisy, [0, 0], missing="p")
    with refused("invalid_prior"):
        bell_posterior(noisy, [0, 0], prior={4: 1})
    with refused("invalid_value", "boosts"):
        boosted_fusion_success(0, -1)
