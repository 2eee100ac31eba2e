"""Random inputs for comparing the fast engine with the exact one."""

import math

import numpy as np
import pytest
from hypothesis import strategies as st

from graphgkp.exact.branches.branch import branch_of, complete_branch
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import LIKELIHOODS, Task
from support.graphs import generators, graph_codes

rules = st.sampled_from(LIKELIHOODS)
variances = st.one_of(
    st.sampled_from([1e-5, 5.0]), generators.map(lambda rng: float(f"{10 ** rng.uniform(-5, math.log10(5)):.3g}"))
)


def _definite(rng, size, variance):
    """A matrix with this mean variance, and strong correlations."""
    root = np.array([[rng.gauss(0, 1) for _ in range(size)] for _ in range(size)])
    matrix = root @ root.T + size * np.eye(size) / 3
    return [[float(f"{x:.4g}") for x in row] for row in matrix * variance * size / matrix.trace()]


@st.composite
def covariances(draw, size):
    variance = draw(variances)
    return _definite(draw(generators), size, variance) if draw(st.booleans()) else variance


def correlated_covariance(rng, blocks, variance, groups=None):
    """A joint covariance of single-mode blocks, correlated within each group: by default a random one of up to 3."""
    if groups is None:
        order = rng.sample(range(blocks), blocks)
        split = rng.choice([2, 3])
        groups = [group for group in (order[:split], order[split:]) if group]
    joint = np.zeros((2 * blocks, 2 * blocks))
    for group in groups:
        axes = [2 * block + k for block in group for k in (0, 1)]
        joint[np.ix_(axes, axes)] = _definite(rng, len(axes), variance)
    return joint.tolist()


@st.composite
def branches(draw, max_blocks=6, complete=True):
    """A branch of any task: a representative or pair, and random letters on the spare blocks."""
    code, rng = draw(graph_codes(1, max_blocks)), draw(generators)
    task = rng.choice([task for task in Task if complete or task is not Task.MEMORY])
    if task is Task.MEMORY or (complete and rng.random() < 0.1):
        return complete_branch(code, task)
    if task.letter:
        word, output = rng.choice(list(code.fiber(task.letter))), None
    else:
        pair = rng.choice(list(teleportation_pairs(code)))
        word, output = pair.word, pair.output
    spare = [i for i in range(code.blocks) if i != output and not pauli.letter_at(word, i)]
    return branch_of(code, task, word + sum(pauli.single(rng.randrange(4), i) for i in spare))


def assert_logs_match(logs, posterior, tolerance=1e-9):
    """Float log-probabilities against balls, so that values far below float64's range are compared too."""
    expected = [-math.inf if posterior[k].is_zero() else float(posterior[k].log()) for k in range(len(logs))]
    assert list(logs) == pytest.approx(expected, rel=tolerance, abs=tolerance), (logs, expected)
