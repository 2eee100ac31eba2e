"""Worst-case log-odds, against a brute-force decoder and planted errors (BOUND-10 to BOUND-13)."""

import math
import random
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
from scipy.special import logsumexp

from graphgkp import InputError, Noise, Strategy, Thresholds, graph_code, rooted_graph, studies
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.error.worst import bound_error, branch_for, worst_error
from graphgkp.exact.branches.branch import characters
from graphgkp.exact.codes import pauli
from proofs.mutating import mutated

STEPS = np.array(list(product(range(-8, 9), repeat=2)))
CHANGES = [
    {"rule": "closest-coset"},
    {"terms": 2},
    {"residual_bits": 4},
    {"residual_bits": 7, "variance_factor": "1.1"},
    {"log_odds_bits": 1, "clip": 3},
    {"rule": "closest-coset", "residual_bits": 5, "log_odds_bits": 2, "clip": 6, "variance_factor": "0.8"},
]


def block_logs(block, covariance, residuals, basis, own):
    """[records, 4], straight from BOUND-10."""
    axes = np.array(block.shifts, dtype=float)[1:3]
    if own.residual_bits:
        width = 2 * np.ceil(32 * np.abs(axes).sum(axis=0)) / 64 / 2**own.residual_bits
        residuals = (np.floor(residuals / width) + 0.5) * width
    points = residuals[:, None] + STEPS @ axes
    terms = -(points @ np.linalg.inv(np.array(covariance * own.variance_factor, dtype=float)) * points).sum(axis=2) / 2
    classes = (-np.sort(-terms[:, letter == STEPS % 2 @ (1, 2)])[:, : own.terms] for letter in range(4))
    logs = np.column_stack([logsumexp(kept, axis=1) for kept in classes])
    if basis and own.quantises:
        flips = np.array([pauli.letter_pairing(basis, letter) for letter in range(4)], dtype=bool)
        odds = logsumexp(logs[:, ~flips], axis=1) - logsumexp(logs[:, flips], axis=1)
        new = np.round(odds / own.step) * own.step if own.step else odds
        logs[:, flips] += (odds - np.clip(new, -own.limit, own.limit))[:, None]
    return logs


def brute_logs(branch, noisy, residuals, syndrome, own):
    """[records, values], from all 4^n errors."""
    code, sectors = branch.code, {}
    logs = [
        block_logs(block, noisy.marginals[i], residuals[:, i], pauli.letter_at(branch.word or 0, i), own)
        for i, block in enumerate(noisy.blocks)
    ]
    for error in (u for u in range(4**code.blocks) if branch.observed_syndrome(u) == syndrome):
        weight = sum(logs[i][:, pauli.letter_at(error, i)] for i in range(code.blocks))
        sectors.setdefault((branch.transfer(error), code.syndrome(error), code.logical_class(error)), []).append(weight)
    join = np.max if own.rule == "closest-coset" else logsumexp
    values = sorted({key[0] for key in sectors})
    return np.column_stack(
        [logsumexp([join(w, axis=0) for key, w in sectors.items() if key[0] == value], axis=0) for value in values]
    )


def brute_errors(branch, noisy, residuals, syndrome, own):
    exact, theirs = (brute_logs(branch, noisy, residuals, syndrome, each) for each in (Approximation(), own))
    return np.ptp(exact - theirs, axis=1)


def random_case(seed):
    draw = random.Random(seed)
    vertices = range(2 if seed % 2 else draw.randint(3, 5))
    edges = [(a, b) for a in vertices for b in range(a) if a == 1 or draw.random() < 0.6]
    code, own = graph_code(rooted_graph(edges, vertices=vertices)), Approximation(**CHANGES[seed // 2 % len(CHANGES)])
    task = draw.choice(["X", "Y", "Z", "transport", "X" if own.quantises else "memory"])
    noise = Noise(
        sigma="0.15", loss=draw.choice(["0.1", "0.3"]), gate=draw.choice([0, [["0.01", "0.004"], ["0.004", "0.003"]]])
    )
    return (
        branch_for(code, Strategy(task=task)),
        noise.on(draw.choice(["square", "hex", "rectangular:2"]), code.blocks),
        own,
    )


@cache
def greatest_sampled_error(branch, noisy, own):
    """Over random centred residuals, many of them near the cell's centre, edges and corners."""
    random = np.random.default_rng(1)
    shape = (600, branch.code.blocks, 2)
    coordinates = np.where(
        random.random(shape) < 0.5, random.uniform(-0.5, 0.5, shape), random.integers(-1, 2, shape) * 0.4999
    )
    residuals = coordinates @ np.array(noisy.blocks[0].shifts, dtype=float)[1:3] + 1e-9
    return max(brute_errors(branch, noisy, residuals, s, own).max() for s in {0, 2 ** len(branch.checks) - 1})


@pytest.mark.parametrize("seed", range(12))
def test_no_record_is_above_upper_and_the_witness_attains_lower(seed):
    branch, noisy, own = random_case(seed)
    found = bound_error(branch, noisy, own, effort=0.05)
    assert greatest_sampled_error(branch, noisy, own) <= found.upper + 1e-12
    witness = found.witness
    bits = characters(branch, witness["outcomes"]).syndrome if "word" in witness else 0
    syndrome = bits + sum(bit << k for k, bit in enumerate(witness.get("syndrome", ())))
    [again] = brute_errors(branch, noisy, np.array([witness["residuals"]], dtype=float), syndrome, own)
    assert again == pytest.approx(found.lower, rel=1e-6, abs=1e-12) == abs(found.exact - found.approximate)
    assert found.upper / 8 <= found.lower <= found.upper


@pytest.mark.parametrize(
    "mutant",
    [
        ("bounds.error.cell", "_Cell.upper", "gap + self.own.step / 2, most - self.own.limit", "gap, gap"),
        ("bounds.error.cell", "factorises", "weights.orthogonal and basis in (pauli.X, pauli.Z)", "True"),
        ("bounds.error.approximation", "BlockWeights.read", "(np.floor(places / width) + 0.5) * width", "places"),
        (
            "bounds.error.worst",
            "worst_error",
            "lightest_word(columns, [-error_of(block) for block in used])[0]",
            "0.5",
        ),
    ],
    ids=lambda mutant: mutant[1],
)
def test_a_planted_error_is_noticed(mutant):
    with mutated(*mutant):
        assert any(
            greatest_sampled_error(*case) > 1.001 * worst_error(*case, 0.05) for case in map(random_case, range(12))
        )


@pytest.mark.parametrize(("lattice", "changes"), list(product(["square", "hex"], [*CHANGES, {"terms": 6}])))
def test_one_block_is_bounded_within_two_percent(lattice, changes):
    branch, noisy = (
        branch_for(graph_code("single-block"), Strategy(task="X")),
        Noise(sigma=0, loss="0.2").on(lattice, 1),
    )
    found = bound_error(branch, noisy, Approximation(**changes))
    assert 0 < found.lower <= found.upper <= 1.02 * found.lower


def test_closest_coset_on_a_square_block_errs_most_at_zero():
    """There the theta functions give the error, a little under log 2."""
    branch, noisy = branch_for(graph_code("single-block"), Strategy(task="X")), Noise(gate="0.2").on("square", 1)
    nome = mpmath.exp(-1 / mpmath.mpf("0.2"))
    error = mpmath.log(mpmath.jtheta(2, 0, nome) / mpmath.jtheta(3, 0, nome) / nome**0.25)
    found = bound_error(branch, noisy, Approximation(rule="closest-coset"))
    assert found.lower <= error <= found.upper < math.log(2)


def test_the_exact_rule_has_no_error():
    branch = branch_for(graph_code("triangle"), Strategy(task="X"))
    found = bound_error(branch, Noise(sigma=0, loss="0.2").on("hex", 2), Approximation(), effort=0.01)
    assert found.lower == found.upper == 0


def test_a_word_that_varies_is_refused():
    with pytest.raises(InputError, match="depends on the records"):
        studies.bound_error("cube", policy="reliable")
    with pytest.raises(InputError, match="depends on the records"):
        branch_for(graph_code("cube"), Strategy(task="X", thresholds=Thresholds(local=1)))
