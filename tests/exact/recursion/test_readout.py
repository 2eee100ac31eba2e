"""Noisy readout at depth 2 and in a fusion, against the likelihood of dense states (SECTOR-8, FUSION-9)."""

import random
from functools import reduce
from itertools import product

import numpy as np
import pytest
import stim

from graphgkp import FusionStrategy, Strategy, graph_code, noisy_blocks
from graphgkp.exact import concatenate, fuse, run_protocol, word_of
from graphgkp.exact.codes import pauli
from graphgkp.exact.fusion.plan import ModulePair

CODE, VARIANCE, DETECTOR = graph_code("triangle"), 0.03, 0.05
STEPS = np.arange(-8, 9)


def matrix(operator):
    return stim.PauliString(operator.text(4)).to_unitary_matrix(endian="big").astype(complex)


def projector(operators, bits):
    return reduce(np.matmul, ((np.eye(16) + (-1) ** b * matrix(x)) / 2 for x, b in zip(operators, bits, strict=True)))


def likelihood(state, residuals, readings):
    """Square blocks: X is half a lattice step in q, and Z in p, each of squared length 1/2."""
    for block, (q, p) in enumerate(residuals):
        weights = {
            u: np.prod(
                [
                    np.exp(-((r + (2 * STEPS + b) / 2**0.5) ** 2) / (2 * VARIANCE)).sum()
                    for r, b in ((q, u & 1), (p, u >> 1))
                ]
            )
            for u in range(4)
        }
        errors = {u: matrix(pauli.SignedPauli(pauli.single(u, block))) for u in range(4)}
        state = sum(weights[u] * errors[u] @ state @ errors[u] for u in range(4))
    total, operators = 0, list(map(pauli.SignedPauli, readings))
    for bits in product((0, 1), repeat=len(readings)):
        spreads = [4 * DETECTOR * label.bit_count() / 2 for label in readings]
        peaks = zip(readings.values(), bits, spreads, strict=True)
        density = np.prod([np.exp(-((y - b - 2 * STEPS) ** 2) / (2 * spread)).sum() for y, b, spread in peaks])
        total += density * np.trace(projector(operators, bits) @ state).real
    return total


def record(seed):
    rng, readings = random.Random(seed), {}
    residuals = [[rng.uniform(-0.3, 0.3) for _ in range(2)] for _ in range(4)]
    return residuals, readings, lambda label: readings.setdefault(label, rng.uniform(-2, 2))


@pytest.mark.parametrize(("task", "children"), list(product("XYZ", ["on-demand", "teleport"])))
def test_a_concatenated_measurement(task, children):
    (residuals, readings, device), flat = record(task + children), concatenate(CODE, [CODE] * 2)
    strategy, noisy = Strategy(task=task, children=children), noisy_blocks("square", VARIANCE, 2)
    found = run_protocol([CODE] * 2, noisy, residuals, strategy, device, readout_variance=DETECTOR, digits=12)
    operators = [*flat.checks, flat.logical(strategy.task.letter)]
    odds = np.array([likelihood(projector(operators, [0, 0, 0, bit]), residuals, readings) for bit in (0, 1)])
    assert [float(found.posterior[bit]) for bit in (0, 1)] == pytest.approx(odds / odds.sum(), rel=1e-9)
    assert word_of(found.word, 4) == word_of(sum(readings), 4)


@pytest.mark.parametrize(("policy", "failures"), list(product(["adaptive", "transversal"], [(), (0,)])))
def test_a_fusion(policy, failures):
    (residuals, readings, device), pair = record(policy), ModulePair(CODE, CODE)
    noisy, strategy = noisy_blocks("square", VARIANCE, 4), FusionStrategy(policy=policy)
    found = fuse(
        (CODE, CODE), noisy, residuals, strategy, device, analyzer_failures=failures, readout_variance=DETECTOR
    )
    parities = [pair.join(CODE.logical(u).label, CODE.logical(u).label) for u in (pauli.X, pauli.Z)]
    operators = [pair.joint.signed(label) for label in (*pair.joint.check_labels, *parities)]
    odds = np.array([likelihood(projector(operators, [0, 0, s & 1, s >> 1]), residuals, readings) for s in range(4)])
    assert [float(found.posterior[sector]) for sector in range(4)] == pytest.approx(odds / odds.sum(), rel=1e-9)
