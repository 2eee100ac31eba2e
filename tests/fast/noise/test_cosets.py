"""Batched closest points and wrapped sums, against brute force and the exact engine (COSET-1 to COSET-5, FUSION-3)."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag

from graphgkp import fast
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.fusion.bell import Quadrature, bell_posterior
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.observation import analyse_coset, observe
from graphgkp.fast.kernels import lanes
from graphgkp.fast.kernels.jit import kernel
from support.fast_inputs import covariances, rules
from support.graphs import generators, graph_codes
from support.records import refused


@given(st.integers(1, 5), st.integers(0, 2), st.integers(0, 999))
def test_closest_points_by_brute_force(rank, spare, seed):
    random = np.random.default_rng(seed)
    short = np.eye(rank, rank + spare) + 0.2 * random.standard_normal((rank, rank + spare))
    skew = np.triu(random.integers(-9, 9, (rank, rank)), 1) + np.eye(rank)
    targets = random.uniform(-1, 1, (30, rank)) @ short + random.normal(0, 0.1, (30, rank + spare))
    points = np.array(list(product(range(-3, 4), repeat=rank))) @ short
    least = ((targets[:, None] - points) ** 2).sum(axis=2).min(axis=1)
    lattice = fast.GaussianLattice(skew @ short)
    assert ((lattice.closest_points(targets) @ skew @ short - targets) ** 2).sum(axis=1) == pytest.approx(least)
    assert lattice.log_weights(-targets, "closest-coset") == pytest.approx(least / -2)


@settings(max_examples=60)
@given(st.sampled_from(["hex", "d4", "triangle"]), st.data(), rules, generators)
def test_weights_are_the_exact_ones(name, data, rule, rng):
    lattice = compile_code(graph_code(name), "hex").lattice if name == "triangle" else named_block(name).lattice
    size = 2 * lattice.modes
    covariance, offset = data.draw(covariances(size)), [round(rng.uniform(-4, 4), 3) for _ in range(size)]
    expected = analyse_coset(observe(lattice, covariance), offset, rule, digits=15).weight.log()
    found = fast.GaussianLattice(np.array(lattice.generator, dtype=float), covariance).log_weights([offset], rule)
    assert found[0] == pytest.approx(float(expected), rel=1e-11, abs=1e-11)


@settings(max_examples=40)
@given(graph_codes(1, 6), st.integers(0, 999))
def test_glue_words_find_what_the_search_finds(code, seed):
    """On compiled lattices with unlike blocks and noise, in a skew basis, near the origin and far from it."""
    random = np.random.default_rng(seed)
    blocks = random.choice(["square", "hex", "rectangular:3"], code.blocks).tolist()
    size, rows = 2 * code.blocks, np.array(compile_code(code, blocks).lattice.generator, dtype=float)
    basis = (np.triu(random.integers(-1, 2, (size, size)), 1) + np.eye(size)) @ rows
    root = block_diag(*(np.eye(2) + 0.2 * random.standard_normal((2, 2)) for _ in blocks))
    lattice = fast.GaussianLattice(basis, root @ root.T)
    targets = random.standard_normal((99, size)) * np.repeat([0.1, 2, 1000], 33)[:, None]
    energies = ((lattice.closest_points(targets) @ basis - targets) @ np.linalg.inv(root).T) ** 2
    assert lattice._glued is not None
    assert energies.sum(axis=1) == pytest.approx(-2 * lattice.log_weights(-targets, "closest-coset"), abs=1e-8)


@given(st.integers(0, 999), st.sampled_from([0, 1e-9, 1e-3]))
def test_other_glue_and_lattices_that_only_nearly_have_it(seed, flaw):
    random = np.random.default_rng(seed)
    basis = np.triu(random.integers(-2, 3, (6, 6)), 1) + np.diag(random.integers(1, 4, 6))
    lattice = fast.GaussianLattice(basis := basis + flaw * random.standard_normal((6, 6)))
    targets = random.uniform(-9, 9, (40, 6))
    energies = ((lattice.closest_points(targets) @ basis - targets) ** 2).sum(axis=1)
    assert energies == pytest.approx(-2 * lattice.log_weights(-targets, "closest-coset"), abs=1e-11)
    assert lattice.closest_points(np.empty((0, 6))).shape == (0, 6)


def test_a_million_tied_points_end_the_search():
    lattice, centre = fast.GaussianLattice(np.eye(20)), np.full((1, 20), 0.5)
    assert set(lattice.closest_points(centre)[0]) <= {0, 1}
    assert lattice.log_weights(centre, "closest-coset") == pytest.approx([-2.5])


@given(st.sampled_from(["square", "hex"]), covariances(4), rules, st.sampled_from([None, *Quadrature]), generators)
def test_the_bell_record(lattice, covariance, rule, missing, rng):
    noisy, record = (
        noisy_blocks(lattice, covariance, 2),
        [rng.randrange(-99, 99) / 64 for _ in range(2 - bool(missing))],
    )
    options, prior = {"detector": rng.choice([0, 0.01]), "missing": missing}, [1, 2, 0.5, 3]
    expected = bell_posterior(noisy, record, rule, prior=dict(enumerate(prior)), digits=15, **options)
    found = fast.bell_posteriors(noisy, [record], rule, prior=prior, **options)[0]
    assert list(found) == pytest.approx([float(expected[sector]) for sector in range(4)], rel=1e-8, abs=1e-300)


def test_bad_lattices_are_refused():
    with refused("invalid_value", "independent"):
        fast.GaussianLattice([[1, 2], [2, 4]])
    with refused("not_positive_definite"):
        fast.GaussianLattice(np.eye(2), [[1, 2], [2, 1]])
    with refused("wrong_shape", r"\(any, 2\)"):
        fast.GaussianLattice(np.eye(2)).closest_points([1, 2])
    with refused("too_large", "lattice points"):
        fast.GaussianLattice(np.eye(40), 0.15).log_weights(np.zeros((1, 40)))


def test_the_vector_exponential_and_logarithm():
    @kernel
    def both(values, powers, logs):
        for start in range(0, len(values), lanes.WIDTH):
            lanes.store(powers, start, lanes.exp(lanes.load(values, start)))
            lanes.store(logs, start, lanes.log(lanes.load(powers, start)))

    values = np.concatenate([np.linspace(-690, 690, 100_000), np.linspace(-1, 1, 99_998), [-800, lanes.NEVER]])
    powers, logs = np.empty_like(values), np.empty_like(values)
    both(values, powers, logs)
    assert np.abs(powers[:-2] / np.exp(values[:-2]) - 1).max() < 1e-15
    assert np.abs(logs[:-2] / np.log(powers[:-2]) - 1).max() < 1e-15
    assert (*powers[-2:], *logs[-2:]) == (0, 0, lanes.NEVER, lanes.NEVER)
