"""Importance sampling, against a closed form and against plain sampling (SIM-1)."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import log_ndtr

from graphgkp.fast import simulate
from graphgkp.sampling.curves.results import read_results
from graphgkp.sampling.importance import Target, estimate
from graphgkp.sampling.point import Points, experiment_of
from graphgkp.sampling.proposal import first_proposal
from support.records import refused

SAMPLES = Path(__file__).parent / "samples"


def flip_probability(sigma):
    """Of one square block with narrow noise: both tails beyond sqrt(pi) / 2."""
    return 2 * math.exp(log_ndtr(-math.sqrt(math.pi) / 2 / sigma))


@pytest.mark.parametrize("sigma", [0.2, 0.1, 0.03])
def test_one_block_matches_the_gaussian_tail(sigma):
    """At the narrowest noise, the probability is 1e-191 and its square underflows."""
    found = estimate(Points().at({"graph": "single-block", "sigma": sigma}), Target(0.03, 10**6))
    assert found.meets(0.03)
    assert abs(found.probability - flip_probability(sigma)) < 4 * found.standard_error


def test_the_error_bars_match_the_scatter():
    points = (Points().at({"graph": "single-block", "sigma": 0.12, "seed": seed}) for seed in range(40))
    found = [estimate(point, Target(1e-9, 2000)) for point in points]
    scores = [(each.probability - flip_probability(0.12)) / each.standard_error for each in found]
    assert abs(np.mean(scores)) < 0.5
    assert 0.7 < np.std(scores) < 1.35


def test_a_cube_failure_near_one_in_a_hundred_million(cli):
    """The word sees a Hamming code, whose 7 lightest words, each with 8 signs, bound the failure from above."""
    [found] = cli("sweep cube --word ZXZXZXZ --loss 0.036 --importance --relative-error 0.03 --json")["points"]
    deviation = math.sqrt(0.15**2 + 0.036 / 0.964)
    union = 7 * 8 * math.exp(log_ndtr(-math.sqrt(3 * math.pi) / 2 / deviation))
    failure = found["failure"]
    assert 0.9 * failure["value"] < failure["low"] < failure["high"] < 1.1 * failure["value"]
    assert failure["low"] < union < 1.2 * failure["value"] < 2e-8
    assert found["shots"] < 10**6


@pytest.mark.parametrize(
    "settings",
    [
        {"graph": "cube", "loss": 0.12},
        {"graph": "cube", "loss": 0.11, "lattice": "hex", "rule": "closest-coset", "gamma_local": 2, "gamma_frame": 3},
        {"graph": "decorated-pentagon", "task": "transport", "policy": "reliable", "loss": 0.1},
        {"graph": "triangle", "depth": 2, "loss": 0.08},
        {"graph": "triangle", "readout": 0.006, "loss": 0.05, "policy": "checks"},
        {"graph": "single-block", "task": "fusion", "margin": 0.5, "analyzer": 0.99, "loss": 0.07},
    ],
)
def test_each_cause_agrees_with_plain_sampling(settings):
    point, shots = Points().at(settings), 100_000
    found, counts = estimate(point, Target(0.03, 10**5)), simulate(experiment_of(point), shots)
    assert sum(getattr(counts, cause) for cause in found.causes) > 100
    assert sum(found.causes.values()) == pytest.approx(found.probability)
    for cause, probability in found.causes.items():
        hits = getattr(counts, cause)
        assert abs(probability - hits / shots) < 4 * math.hypot(found.standard_error, math.sqrt(hits + 1) / shots)


def test_the_weights_restore_a_correlated_channel(tmp_path):
    covariance = 0.03 * np.eye(4) + 0.015
    (path := tmp_path / "covariance.json").write_text(json.dumps(covariance.tolist()))
    proposal = first_proposal(experiment_of(Points().at({"graph": "triangle", "covariance": str(path)})).noisy, 4, 1)
    whitened = proposal.draw(100_000, np.random.default_rng(0))
    weights, noise = np.exp(proposal.log_weights(whitened)), proposal.displacements(whitened)
    assert weights.mean() == pytest.approx(1, abs=0.01)
    assert np.abs(np.cov(noise.T) - covariance).max() > 0.01
    assert np.cov(noise.T, aweights=weights) == pytest.approx(covariance, abs=1e-3)


def test_too_few_failures_give_no_interval(cli):
    line = "sweep cube --importance --shots 300"
    [found] = cli(line, "--json")["points"]
    assert not found["trusted"]
    assert (found["failure"]["low"], found["failure"]["high"]) == (0, 1)
    assert "no interval" in cli(line)


def test_estimates_resume_and_tighten_in_a_file_of_their_own(cli):
    line = "sweep single-block --loss 0.01,0.02 --importance --json"
    first, whole = cli(line), Path("sweep.jsonl").read_bytes()
    Path("sweep.jsonl").write_bytes(whole[:-40])
    assert cli(line) == first
    assert Path("sweep.jsonl").read_bytes().count(b"\n") == 3
    tighter = cli(line, "--relative-error", 0.01)["points"]
    assert [each.failure.value for each in read_results(["sweep.jsonl"])] in (
        values := [point["failure"]["value"] for point in tighter],
        values[::-1],
    )
    assert all(point["standard_error"] <= 0.01 * point["failure"]["value"] for point in tighter)
    assert not Path("sweep.csv").exists()
    with refused("wrong_format"):
        cli("sweep cube --out sweep.jsonl")


def test_the_frozen_file_opens_and_a_newer_one_is_refused(tmp_path):
    [found] = read_results([str(frozen := SAMPLES / "estimates-v1.jsonl")])
    assert flip_probability(0.15) in found.failure
    (newer := tmp_path / "newer.jsonl").write_text(frozen.read_text().replace('estimates": 1', 'estimates": 2'))
    with refused("newer_version"):
        read_results([str(newer)])
