"""Lost modes (NOISE-6) and the hard rule (SECTOR-11)."""

import numpy as np
import pytest
from scipy.stats import binomtest, norm

from graphgkp import InputError, Noise, Strategy, Thresholds, exact, fast, graph_code
from graphgkp.exact.codes import pauli
from support.fast_inputs import assert_logs_match

STEANE = graph_code("steane")


def sampled(code, noise, shots, lattice="square", **strategy):
    experiment = fast.Experiment(code, noise.on(lattice, code.blocks), Strategy(**strategy))
    return fast.run_shots(experiment, fast.sample_displacements(experiment, shots, np.random.default_rng(0)))


@pytest.mark.parametrize("policy", ["reliable", "fixed", "minimal"])
@pytest.mark.parametrize(("name", "task"), [("cube", "X"), ("decorated-pentagon", "transport"), ("family-10", "Y")])
def test_with_little_noise_the_failure_is_the_reliability_polynomials(name, task, policy):
    code = graph_code(name)
    shots = sampled(code, Noise(sigma=0.05, erasure=0.3), 10_000, task=task, policy=policy)
    counts = exact.accessibility_counts(code, task)
    success = sum(count * 0.3**k * 0.7 ** (code.blocks - k) for k, count in enumerate(counts))
    assert binomtest(int(shots.failed.sum()), 10_000, 1 - success).pvalue > 1e-3
    assert not shots.word[shots.lost].any()


def test_each_block_has_its_own_chance_and_a_memory_guesses_what_is_lost():
    shots = sampled(graph_code("repetition:3"), Noise(sigma=0.05, erasure=[0, 1, 0.5]), 4000, task="memory")
    assert shots.lost.mean(axis=0) == pytest.approx([0, 1, 0.5], abs=0.03)
    assert shots.claimed_error == pytest.approx(0.5)
    assert shots.failed.mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("rule", ["exact", "closest-coset", "hard"])
@pytest.mark.parametrize("task", ["memory", "Z", "transport"])
def test_both_engines_agree(rule, task):
    noise, strategy = Noise(sigma=0.15, loss=0.2, erasure=0.2), {"task": task, "rule": rule, "policy": "checks"}
    shots = sampled(STEANE, noise, 12, **strategy)
    for k in range(12):
        lost, error = (
            np.flatnonzero(shots.lost[k]).tolist(),
            sum(pauli.single(int(u), i) for i, u in enumerate(shots.classes[k])),
        )
        residuals = [None if i in lost else own for i, own in enumerate(shots.residuals[k].reshape(-1, 2).tolist())]
        device = exact.faulty_state([*STEANE.checks, STEANE.logical_z], error)
        found = exact.run_protocol(
            STEANE, noise.on("square", 7), residuals, Strategy(**strategy), device, lost=lost, digits=12
        )
        assert found.status is fast.STATUSES[shots.status[k]]
        if found.posterior:
            shift = shots.truth[k] * (task == "Z")
            assert_logs_match(shots.log_posterior[k, np.arange(len(found.posterior)) ^ shift], found.posterior)


@pytest.mark.parametrize("erasure", [-0.1, 1.5, [0.1, 0.2]])
def test_a_bad_chance_is_refused(erasure):
    with pytest.raises(InputError):
        Noise(sigma=0.1, erasure=erasure).on("square", 7)


def test_the_hard_rule_on_steane_is_hamming_decoding_of_each_quadrature():
    shots = sampled(STEANE, Noise(sigma=0.5), 20_000, task="memory", rule="hard")
    checks = np.array(
        [[pauli.letter_at(c, i) for i in range(7)] for c in STEANE.check_labels if pauli.word_of(c, 7).count("X")]
    )
    wrong = np.zeros(20_000, dtype=bool)
    for flips in (shots.classes & 1, shots.classes >> 1):
        corrected = flips ^ ((flips @ checks.T % 2)[:, :, None] == checks).all(axis=1)
        wrong |= corrected.sum(axis=1) % 2 == 1
    assert (shots.wrong == wrong).all()
    flip = 2 * (norm.sf(np.pi**0.5) - norm.sf(3 * np.pi**0.5))
    assert (shots.classes & 1).mean() == pytest.approx(flip, rel=0.03)


@pytest.mark.parametrize(("lattice", "gamma"), [("square", 1), ("hex", 0), ("hex", 1)])
def test_the_hard_rule_is_calibrated_and_sees_only_the_flags(lattice, gamma):
    noise, given = Noise(sigma=0.15, loss=0.25), {"task": "memory", "thresholds": Thresholds(local=gamma)}
    hard, soft = (sampled(STEANE, noise, 20_000, lattice, rule=rule, **given) for rule in ("hard", "exact"))
    assert binomtest(int(hard.wrong.sum()), 20_000, hard.claimed_error.mean()).pvalue > 1e-3
    assert len(np.unique(hard.log_weights.max(axis=2).round(9))) == 1 + bool(gamma)
    assert soft.wrong.sum() < hard.wrong.sum()
