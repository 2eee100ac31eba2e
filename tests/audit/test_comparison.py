"""The paired comparison and its calibration (SIM-1, SIM-2, FRAME-3, FRAME-4)."""

import pickle

import numpy as np
import pytest

from graphgkp.audit.answers import CAUSES, Answers, distances, log_odds
from graphgkp.audit.calibration import calibrate, calibration_curve
from graphgkp.audit.comparison import CLOSEST, REFERENCE, both_rules, stream_seed, varied
from graphgkp.audit.tally import Contrast, Score, Spread
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.strategy import Strategy, Thresholds
from graphgkp.fast import Experiment, run_shots, sample_displacements, simulate
from support.records import refused

CUBE = Experiment(graph_code("cube"), Noise(sigma=0.15, loss=0.3).on("square", 7), Strategy(task="X", word="ZXZXZXZ"))


def answers(posteriors, truth, accessible=None, accepted=None):
    logs, shots = np.log(posteriors), len(truth)
    reached = np.array(accessible or [True] * shots)
    kept, blank = reached & np.array(accepted or [True] * shots), np.zeros((shots, 1), dtype=int)
    decision = logs.argmax(axis=1)
    return Answers(blank, blank, reached, kept, logs, decision, np.array(truth), log_odds(logs, decision))


def test_a_worked_example():
    posteriors = [[0.9, 0.1], [0.2, 0.8], [0.6, 0.4], [0.5, 0.5]]
    ours = answers(posteriors, [0, 0, 1, 0], [True, True, True, False], [True, True, False, True])
    exact = answers([[0.8, 0.2], [0.7, 0.3], [0.6, 0.4], [0.9, 0.1]], [0, 0, 1, 0])
    score, gaps = Score.of(ours), distances(ours, exact)
    contrast = Contrast.of(ours, exact, gaps)
    assert score.events.tolist() == [1, 1, 1, 3]
    assert (score.error_rate.value, score.claimed_error_rate.value) == pytest.approx((0.5, 0.15))
    assert gaps.variation == pytest.approx([0.1, 0.5, 0])
    assert gaps.log_odds == pytest.approx(np.log([9 / 4, 28 / 3, 1]))
    assert (contrast.both_decided, contrast.decisions_differ, contrast.statuses_differ) == (3, 1, 2)
    assert (contrast.difference("failures").value, contrast.difference("frame_errors").value) == (0.5, 0)


def test_another_representative_is_no_disagreement():
    first, second = answers([[0.1, 0.2, 0.3, 0.4]], [0]), answers([[0.3, 0.4, 0.1, 0.2]], [2])
    gaps = distances(first, second)
    assert (*gaps.variation, *gaps.log_odds, Contrast.of(first, second, gaps).decisions_differ) == (0, 0, 0)


def test_tiny_errors_keep_their_digits():
    ours, exact = answers([[1, 3e-200]], [0]), answers([[1, 1e-200]], [0])
    assert (*ours.claimed, *distances(ours, exact).variation) == pytest.approx((3e-200, 2e-200), rel=1e-9, abs=0)


def test_quantiles_are_within_one_bin():
    samples = np.random.default_rng(0).lognormal(-5, 3, 5000)
    spread = Spread.of(samples[:1000]) + Spread.of(samples[1000:])
    for fraction in (0.1, 0.5, 0.99, 1):
        assert 1 <= spread.quantile(fraction) / np.quantile(samples, fraction, method="inverted_cdf") <= 1.13


@pytest.mark.parametrize(("task", "depth"), [("Y", 1), ("transport", 1), ("memory", 1), ("X", 2)])
def test_both_rules_see_the_shots_of_simulate(task, depth):
    strategy = Strategy(task=task, thresholds=Thresholds(local=0.5, frame=0.5))
    noisy = Noise(sigma=0.15, loss=0.2).on("hex", 5)
    experiment = Experiment([graph_code("decorated-pentagon")] * depth, noisy, strategy)
    compared = simulate(both_rules(experiment), 5000, seed=3)
    for rule, score in compared.scores.items():
        counts = simulate(varied(experiment, rule=rule), 5000, seed=3)
        assert [score.count(cause) for cause in CAUSES] == [getattr(counts, cause) for cause in CAUSES]
        assert score.claimed.total == pytest.approx(counts.claimed_errors)


def test_the_worst_shots_are_the_worst_of_all_batches():
    displacements = sample_displacements(CUBE, 10_000, np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0,))))
    exact, closest = (
        run_shots(varied(CUBE, rule=rule), displacements).posterior[:, 0] for rule in (REFERENCE, CLOSEST)
    )
    order = np.argsort(-abs(exact - closest))[:4]
    worst = simulate(both_rules(CUBE, kept=4), 10_000).worst[CLOSEST]
    assert worst.variations == pytest.approx(abs(exact - closest)[order])
    assert np.array_equal(CUBE.displace(worst.normals), displacements[order])


@pytest.fixture(scope="module")
def samples():
    return [simulate(both_rules(CUBE, kept=2), 150_000, stream_seed(0, stream)) for stream in (0, 1)]


def test_the_totals_neither_grow_with_shots_nor_depend_on_workers(samples):
    assert len(pickle.dumps(samples[0])) < 1.01 * len(pickle.dumps(simulate(both_rules(CUBE, kept=2), 10)))
    threaded = simulate(both_rules(CUBE, kept=2), 150_000, workers=2)
    assert np.array_equal(threaded.scores[CLOSEST].claims, samples[0].scores[CLOSEST].claims)


def test_the_exact_rule_is_calibrated_and_closest_coset_is_not(samples):
    def misses(rule):
        bins = [b for b in calibration_curve(samples[0].scores[rule]) if b.decisions > 1000]
        return [(b.actual.value - b.claimed) / np.sqrt(b.claimed * (1 - b.claimed) / b.decisions) for b in bins]

    assert max(map(abs, misses(REFERENCE))) < 4
    assert min(misses(CLOSEST)[1:]) > 4


def test_a_calibrated_threshold_does_in_the_simulator_what_the_audit_says(samples):
    found = calibrate(*(sample.scores[CLOSEST] for sample in samples), 0.05)
    strict = varied(CUBE, rule=CLOSEST, thresholds=Thresholds(frame=found.tested.threshold))
    counts = simulate(strict, 150_000, stream_seed(0, 1))
    assert found.tested.error.value == counts.frame_errors / (counts.shots - counts.low_confidence)
    assert found.tested.error != found.chosen.error
    assert 0.04 < found.chosen.error.high <= 0.05 < found.trusted.error.low
    assert found.verdict in ("met", "consistent")


def test_the_verdicts(samples):
    score = samples[0].scores[CLOSEST]
    careless = Score.of(answers([[1 - 1e-9, 1e-9]] * 100, [0, 1] * 50))
    assert calibrate(score, score, 1e-6).verdict == "out of reach"
    assert calibrate(score, careless, 0.05).verdict == "missed"
    assert calibrate(score, score, 0.3).tested.threshold == 0


def test_fresh_streams_belong_to_no_seed():
    with refused("invalid_value", "seed"):
        stream_seed(stream_seed(0, 1), 0)
