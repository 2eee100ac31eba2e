"""Halves and planar halves (SECTOR-12, SECTOR-13): against the whole trellis, balls, and published figures."""

from random import Random

import numpy as np
import pytest
from scipy.stats import entropy

from graphgkp import InputError, Noise, Strategy, exact, fast, graph_code, noisy_blocks
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding import halves as exact_halves
from graphgkp.fast.decoding import halves
from support.fast_inputs import assert_logs_match
from support.graphs import scrambled
from support.peers import peer_file


def records(code, count):
    """Improbable ones: any residuals, and any syndrome."""
    random = np.random.default_rng(code.blocks)
    return random.uniform(-0.35, 0.35, (count, 2 * code.blocks)), random.integers(0, 2, (count, len(code.checks)))


@pytest.mark.parametrize("variance", [1e-3, 0.005, 0.02, 0.3])
@pytest.mark.parametrize("is_scrambled", [False, True])
def test_halves_and_planar_halves_equal_the_whole_trellis(variance, is_scrambled, monkeypatch):
    code = scrambled(graph_code("surface:7"), Random(1)) if is_scrambled else graph_code("surface:9")
    monkeypatch.setattr(halves, "SPLIT_WIDTH", 0)
    monkeypatch.setattr(exact_halves, "SPLIT_WIDTH", 0)
    given = exact.complete_branch(code, "memory"), noisy_blocks("square", variance, code.blocks), *records(code, 16)
    split = fast.decode_records(*given).log_posterior
    monkeypatch.setattr(halves, "_PLANAR_WIDTH", 0)
    planar = fast.decode_records(*given).log_posterior
    monkeypatch.setattr(halves, "SPLIT_WIDTH", 99)
    whole = fast.decode_records(*given).log_posterior
    assert split == pytest.approx(whole, rel=1e-9, abs=1e-8)
    assert planar == pytest.approx(whole, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("name", ["iceberg:6", "toric:3", "hamming:4"])
def test_halves_of_several_qubits_equal_the_whole_trellis(name, monkeypatch):
    code = graph_code(name)
    task = "transport:0,1,2" if name == "hamming:4" else "memory"
    given = exact.complete_branch(code, task), noisy_blocks("square", 0.03, code.blocks), *records(code, 5)
    assert code.width >= halves.SPLIT_WIDTH
    split = fast.decode_records(*given).log_posterior
    monkeypatch.setattr(halves, "SPLIT_WIDTH", 99)
    assert split == pytest.approx(fast.decode_records(*given).log_posterior, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "variance", "planar"), [("surface:9", 0.04, False), ("surface:9", 1e-3, True), ("surface:13", 0.04, True)]
)
def test_balls_hold_the_fast_result(name, variance, planar, monkeypatch):
    monkeypatch.setattr(exact_halves, "_PLANAR_WIDTH", 0 if planar else 99)
    code = graph_code(name)
    branch, noisy = exact.complete_branch(code, "memory"), noisy_blocks("square", variance, code.blocks)
    residuals, syndromes = records(code, 1)
    record = exact.Record(residuals=residuals.reshape(-1, 2).tolist(), syndrome=syndromes[0].tolist())
    expected = exact.decode(branch, noisy, record, digits=12).posterior
    assert_logs_match(fast.decode_records(branch, noisy, residuals, syndromes).log_posterior[0], expected)


def test_noise_that_does_not_split_is_not_split():
    code = graph_code("surface:9")
    branch, noisy = exact.complete_branch(code, "memory"), noisy_blocks("hex", 0.04, code.blocks)
    logs = fast.decode_records(branch, noisy, *records(code, 4)).log_posterior
    assert abs(logs[:, pauli.I] + logs[:, pauli.Y] - logs[:, pauli.X] - logs[:, pauli.Z]).min() > 1e-3
    with pytest.raises(InputError, match="wid"):
        fast.Experiment(graph_code("surface:31"), noisy_blocks("hex", 0.04, 961), Strategy(task="memory"))


@pytest.mark.parametrize(
    ("distance", "shots"),
    [(3, 100_000), (7, 20_000), (21, 1000), pytest.param(39, 1000, marks=pytest.mark.slow)],
)
def test_the_published_information_of_surface_codes(distance, shots):
    [row] = [row for row in peer_file("surface_square_information.json")["rows"] if row["distance"] == distance]
    noisy = Noise(sigma=np.exp(-0.5)).on("square", distance**2)
    experiment = fast.Experiment(graph_code(f"surface:{distance}"), noisy, Strategy(task="memory"))
    runs = fast.run_shots(experiment, fast.sample_displacements(experiment, shots, np.random.default_rng(0)))
    left = np.take_along_axis(runs.posterior, np.arange(4) ^ runs.decision[:, None], axis=1)
    spread = (left @ np.log2(left.mean(axis=0))).std() / shots**0.5
    assert 1 - entropy(left.mean(axis=0), base=2) == pytest.approx(row["bits"], abs=4 * spread)
    assert abs(runs.wrong.sum() - runs.claimed_error.sum()) < 4 * runs.claimed_error.sum() ** 0.5
