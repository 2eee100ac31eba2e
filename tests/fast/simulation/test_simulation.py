"""Sampled rates against published figures, closed forms and the decoder's own claims (SIM-1, SIM-2, FRAME-3)."""

import math
import tracemalloc
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from graphgkp import fast
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.lattices.block import block_from_lattice
from graphgkp.exact.lattices.lattice import lattice_from_rows
from graphgkp.exact.noise.channel import Noise, noisy_blocks
from graphgkp.exact.noise.rates import local_rates
from graphgkp.exact.noise.rejection import mask_distribution
from graphgkp.exact.strategy import LIKELIHOODS, Rule, Strategy, Thresholds
from support.fast_inputs import correlated_covariance
from support.peers import peer_file
from support.records import refused

CUBE, PENTAGON, BARE = map(graph_code, ("cube", "decorated-pentagon", "single-block"))
FIVE_QUBIT = graph_code(rooted_graph([(0, k) for k in range(1, 6)] + [(k, k % 5 + 1) for k in range(1, 6)], 0))
CUBE_X_COUNTS = (1, 7, 21, 28, 7)


def experiment(levels, loss, lattice="square", readout=0, **strategy):
    levels = levels if isinstance(levels, list) else [levels]
    noisy = Noise(sigma=0.15, loss=loss).on(lattice, levels[-1].blocks)
    return fast.Experiment(levels, noisy, Strategy(**strategy), readout)


def assert_rate(hits, shots, expected, samples=math.inf):
    """Within four and a half standard errors, counting those of a sampled reference too."""
    spread = math.sqrt(expected * (1 - expected) * (1 / shots + 1 / samples))
    assert abs(hits / shots - expected) <= 4.5 * spread + 1 / shots


@pytest.mark.parametrize("lattice", ["square", "hex"])
def test_cube_x_is_the_soft_decoded_hamming_code(lattice):
    """A model that shares no code with ours: each block's flip odds by brute force, and the 16 codewords listed."""
    dual = {"square": np.eye(2) / 2**0.5, "hex": np.array([[1, 0], [0.5, 0.75**0.5]]) / 3**0.25}[lattice]
    steps, variance = np.array(list(product(range(-3, 4), repeat=2))), (0.15**2 + 0.2 / 0.8) / (2 * math.pi)
    words = np.array([w for w in product((0, 1), repeat=7) if not np.bitwise_xor.reduce(np.arange(1, 8) * w)])
    noise, points = np.random.default_rng(1).normal(0, variance**0.5, (7 * 50_000, 2)), steps @ dual
    density, flips = np.exp((noise @ points.T + (points**2).sum(axis=1) / 2) / -variance), steps[:, 0] % 2
    weights = np.exp(np.log(density @ flips / (density @ (1 - flips))).reshape(-1, 7) @ words.T)
    wrong = weights @ (words.sum(axis=1) % 2) / weights.sum(axis=1)
    least = np.minimum(wrong, 1 - wrong)
    for rule in LIKELIHOODS:
        counts = fast.simulate(experiment(CUBE, 0.2, lattice, task="X", word="ZXZXZXZ", rule=rule), 1_000_000)
        assert_rate(counts.failures, counts.shots, least.mean(), least.mean() / least.var() * len(least))


def test_the_reliable_policy_lies_between_its_bound_and_the_best_pair():
    counts = fast.simulate(experiment(PENTAGON, 0.2, task="transport", policy="reliable"), 200_000)
    bound = fast.simulate(experiment(PENTAGON, 0.2, task="memory"), 200_000)
    assert bound.failures / bound.shots == pytest.approx(0.123, abs=0.003)
    assert bound.failures < counts.failures <= 0.138 * counts.shots


def published(code):
    return [row for row in peer_file("logical_channels.json")["rows"] if row["code"] == code]


def memory(code, lattice, row, rule=None):
    rule = rule or {"closest_point": Rule.CLOSEST_COSET, "maximum_likelihood": Rule.EXACT}[row["decoder"]]
    return fast.Experiment(code, Noise(sigma=row["sigma"]).on(lattice, code.blocks), Strategy(task="memory", rule=rule))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code", "lattice", "shots"),
    [
        ("square", BARE, "square", 200_000),
        ("hex", BARE, "hex", 200_000),
        ("513_hex", FIVE_QUBIT, "hex", 50_000),
        ("steane_713_hex", CUBE, "hex", 50_000),
        ("513_D4", FIVE_QUBIT, "d4", 8_000),
        ("surface3_hex", BARE, None, 3_000),
    ],
)
def test_published_logical_channels(name, code, lattice, shots):
    if lattice is None:
        [rows] = [own["generator"] for own in peer_file("lattices.json")["lattices"] if own["name"] == name]
        lattice = block_from_lattice(lattice_from_rows(rows))
    excess = variance = 0
    for seed, row in enumerate(published(name)):
        expected, counts = 1 - row["probabilities"][0], fast.simulate(memory(code, lattice, row), shots, seed)
        assert_rate(counts.failures, shots, expected, row["samples"])
        excess += counts.failures / shots - expected
        variance += expected * (1 - expected) * (1 / shots + 1 / row["samples"])
    assert abs(excess) <= 4 * math.sqrt(variance)


def test_the_exact_rule_does_no_worse_than_the_published_closest_point():
    for row in published("steane_713_hex")[::4]:
        counts, rate = fast.simulate(memory(CUBE, "hex", row, Rule.EXACT), 100_000), 1 - row["probabilities"][0]
        assert counts.failures / counts.shots <= rate + 4 * math.sqrt(rate / counts.shots)


GATED = Thresholds(local=0.8, frame=0.5)
CALIBRATED = {
    **{task: (experiment(CUBE, 0.25, "hex", task=task), 60_000) for task in ("X", "Y", "Z", "transport", "memory")},
    "thresholds": (experiment(CUBE, 0.25, task="Y", thresholds=GATED), 60_000),
    "reliable": (experiment(PENTAGON, 0.25, task="transport", policy="reliable", thresholds=GATED), 30_000),
    "readout": (experiment(CUBE, 0.15, "hex", readout=0.03, task="X"), 30_000),
    "integrated": (experiment(CUBE, 0.2, task="Z", thresholds=GATED, interface="block", rejected="integrated"), 60_000),
    "on-demand": (experiment([CUBE, PENTAGON], 0.3, task="X", thresholds=Thresholds(local=0.3, module=0.2)), 20_000),
    "teleport": (experiment([CUBE, PENTAGON], 0.24, task="Z", children="teleport", thresholds=GATED), 20_000),
    "depth 3": (experiment([graph_code("family-5")] * 3, 0.2, task="transport"), 10_000),
    "chain": (fast.ChainExperiment(experiment(PENTAGON, 0.12, task="transport"), 3), 20_000),
    "hard chain": (fast.ChainExperiment(experiment(PENTAGON, 0.12, task="transport"), 3, soft=False), 20_000),
}


@pytest.mark.parametrize("name", CALIBRATED)
def test_the_exact_rule_is_calibrated(name):
    counts = fast.simulate(*CALIBRATED[name])
    assert counts.frame_errors > 300
    assert_rate(counts.frame_errors, counts.shots, counts.claimed_errors / counts.shots)


@pytest.mark.parametrize(("rejected", "shots"), [("retained", 20_000), ("integrated", 3_000)])
def test_the_exact_rule_is_calibrated_under_correlated_noise(rejected, shots):
    covariance = correlated_covariance(Random(1), 4, 0.05, [[0, 2], [1, 3]])
    strategy = Strategy(task="X", thresholds=Thresholds(local=0.3), interface="block", rejected=rejected)
    noisy = noisy_blocks("square", covariance, 4)
    counts = fast.simulate(fast.Experiment(graph_code("family-5"), noisy, strategy), shots)
    assert counts.frame_errors > shots / 30
    assert_rate(counts.frame_errors, shots, counts.claimed_errors / shots)


def test_closest_coset_is_overconfident():
    counts = fast.simulate(experiment(CUBE, 0.3, task="X", word="ZXZXZXZ", rule="closest-coset"), 300_000)
    assert (counts.frame_errors / counts.shots, counts.claimed_errors / counts.shots) == pytest.approx(
        (0.246, 0.186), abs=0.003
    )


@pytest.mark.parametrize("policy", ["transversal", "adaptive"])
@pytest.mark.parametrize(("margin", "gamma", "analyzer"), [(0, 0, 1), (0.5, 0.5, 0.75)])
def test_fusion_is_calibrated(policy, margin, gamma, analyzer):
    strategy = FusionStrategy(policy=policy, margin=margin, thresholds=Thresholds(local=gamma))
    noisy = Noise(sigma=0.15, loss=0.15).on("square", PENTAGON.blocks)
    counts = fast.simulate(fast.FusionExperiment(PENTAGON, noisy, strategy, analyzer), 15_000)
    assert counts.successes + counts.partial_erasures + counts.full_erasures + counts.accepted_faults == counts.shots
    assert counts.accepted_faults > 200
    assert_rate(counts.accepted_faults, counts.shots, counts.claimed_faults / counts.shots)


def test_a_failed_analyzer_loses_one_parity():
    counts = fast.simulate(fast.FusionExperiment(BARE, noisy_blocks("hex", 0.01, 1), FusionStrategy(), 0.6), 20_000)
    assert_rate(counts.partial_erasures, counts.shots, 0.4)
    assert (counts.full_erasures, counts.attempts, counts.blocks_used) == (0, 20_000, 40_000)


def test_a_bare_bell_measurement_errs_like_one_block_under_the_noise_of_both():
    noisy = noisy_blocks("square", 0.02, 2)
    counts = fast.simulate(fast.BellExperiment(noisy, detector=0.005), 100_000)
    edges = [math.erfc((k + 0.5) * math.sqrt(0.5) / math.sqrt(2 * 0.05)) for k in range(4)]
    flip = edges[0] - edges[1] + edges[2] - edges[3]
    assert_rate(counts.accepted_faults, counts.shots, 1 - (1 - flip) ** 2)
    assert_rate(counts.accepted_faults, counts.shots, counts.claimed_faults / counts.shots)
    assert fast.simulate(fast.BellExperiment(noisy, missing="p"), 100).partial_erasures == 100


def test_erasures_follow_the_quadrature_through_the_accessibility_maps():
    """RECUR-6: with the block interface, inaccessibility is the polynomial, iterated, of the erasure probability."""

    def inaccessible(erasure):
        return 1 - sum(count * erasure**k * (1 - erasure) ** (7 - k) for k, count in enumerate(CUBE_X_COUNTS))

    erasure = float(local_rates("hex", 0.04, 1.6).erasure)
    strategy = Strategy(task="X", thresholds=Thresholds(local=1.6), interface="block")
    counts = fast.simulate(fast.Experiment([CUBE, CUBE], noisy_blocks("hex", 0.04, 7), strategy), 20_000)
    assert_rate(counts.rejected_blocks, 49 * counts.shots, erasure)
    assert_rate(counts.inaccessible_modules[1], 7 * counts.shots, inaccessible(erasure))
    assert_rate(counts.inaccessible, counts.shots, inaccessible(inaccessible(erasure)))


def test_sampled_masks_follow_the_quadrature_under_correlated_noise():
    """NOISE-5."""
    noisy = noisy_blocks("square", np.kron([[0.02, 0.017], [0.017, 0.03]], np.eye(2)), 2)
    counts = fast.simulate(fast.MaskExperiment(noisy, 2), 200_000)
    for mask, chance in mask_distribution(noisy, 2).items():
        assert_rate(counts.masks[int(mask[::-1], 2)], counts.shots, chance)


def test_a_seed_gives_the_same_counts_for_any_number_of_workers():
    gated = experiment(CUBE, 0.25, task="X", thresholds=GATED)
    size, finished = fast.batch_shots(gated), []
    counts = fast.simulate(gated, 2 * size + 77, seed=5)
    assert fast.simulate(gated, 2 * size + 77, seed=5, workers=3, progress=finished.append) == counts
    assert finished == [size, size, 77]
    batches = [fast.run_batch(gated, 5, index, shots) for index, shots in enumerate(finished)]
    assert batches[0] + batches[1] + batches[2] == counts
    assert batches[0] != batches[1] != fast.run_batch(gated, 6, 0, size)


def test_counts_are_those_of_the_single_shots():
    gated = experiment([PENTAGON, CUBE], 0.25, task="Z", thresholds=GATED)
    normals = np.random.default_rng(0).standard_normal((501, gated.normals))
    counts, shots = gated.count(normals), fast.run_shots(gated, gated.displace(normals))
    assert counts.failures == shots.failed.sum() > counts.frame_errors == shots.wrong.sum()
    assert counts.low_confidence_modules == tuple(shots.low_confidence_modules.sum(axis=0))


def test_memory_does_not_grow_with_the_shots():
    plain, peaks = experiment(CUBE, 0.2, task="X"), []
    fast.simulate(plain, 10)
    for shots in (70_000, 700_000):
        tracemalloc.start()
        fast.simulate(plain, shots)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize(("task", "rule"), [("X", "closest-coset"), ("transport", "exact")])
def test_a_16_block_graph_is_decoded(task, rule):
    ring = graph_code(rooted_graph([(k, (k + step) % 17) for k in range(17) for step in (1, 4)], 0))
    counts = fast.simulate(experiment(ring, 0.1, task=task, rule=rule, thresholds=Thresholds(local=0.3)), 150)
    assert counts.failures < 0.4 * counts.shots


def test_bad_experiments_are_refused():
    plain = experiment(CUBE, 0.2, task="X")
    for shots, seed, workers in ((0, 0, 1), (1.5, 0, 1), (10, -1, 1), (10, 0, 0)):
        with refused("invalid_value", "whole number"):
            fast.simulate(plain, shots, seed, workers)
    with refused("inaccessible"):
        replace(plain, strategy=Strategy(task="X", word="XIIIIII"))
    with refused("unsupported", "complete syndrome"):
        replace(plain, strategy=Strategy(task="memory"), readout_variance=0.1)
    with refused("wrong_shape", "3 blocks"):
        fast.simulate(replace(plain, noisy=noisy_blocks("hex", 0.1, 3)), 1)
    with refused("unsupported", "exact engine"):
        fast.simulate(replace(plain, noisy=noisy_blocks("hex", 1e-200, 7)), 1)
    with refused("invalid_value", "NaN"):
        fast.run_shots(plain, np.full((1, 14), np.nan))
    with refused("invalid_value", "no qubit"):
        fast.ChainExperiment(plain, 2)
