"""Chains of repeaters, against published figures and chains that are simulated link by link (LINK-2 to LINK-4)."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import entr, ndtr

from graphgkp import studies
from graphgkp.links.repeater import Stations
from support.peers import peer_file

STEP = math.sqrt(math.pi)


def binary_entropy(p):
    return (entr(p) + entr(1 - p)) / math.log(2)


def near(interval, value, slack=0.0):
    """Within twice the interval's reach."""
    return abs(interval.value - value) <= interval.high - interval.low + slack


def test_the_published_chain():
    for row in peer_file("repeater_chain.json")["rows"]:
        [chain] = studies.repeater(
            "single-block", distance=25, spacing=0.25, coupling=0.98, recovery="steane", sigma=row["sigma"]
        ).chains
        assert chain.failure.value == pytest.approx(row["failure"], rel=0.05)


@pytest.mark.parametrize(("amplification", "sigma"), [("before", 0.03), ("after", 0.1)])
def test_a_bare_chain_is_the_gaussian_tail_however_rare(amplification, sigma):
    kept = math.exp(-0.2 / 22)
    variance = (1 - kept) / (kept if amplification == "after" else 1) + 2 * sigma**2
    found = studies.repeater("single-block", distance=200, spacing=0.2, sigma=sigma, amplification=amplification)
    [chain], flip = found.chains, 1000 * 2 * ndtr(-STEP / 2 / math.sqrt(variance))
    assert chain.failure.value == pytest.approx(2 * flip, rel=0.03, abs=0)
    assert chain.channel[1:3] == pytest.approx([flip, flip], rel=0.05, abs=0)


def test_the_steane_type_variance_is_that_of_the_rescaled_corrections():
    """One quadrature through many stations, with the best rescaling found by trial."""
    stations = Stations(sigma=0.1, coupling=0.98, attenuation_length=22, recovery="steane", amplification="before")
    noise = np.random.default_rng(0).normal(size=(60, 3, 20_000)) * [[math.sqrt(1 - 0.98 / math.e**0.01)], [0.1], [0.1]]

    def seen(rescaling):
        shift, readings = 0, []
        for link, other_round, ancilla in noise:
            shift = shift + link + other_round
            readings.append(shift + ancilla)
            shift = shift - rescaling * readings[-1]
        return np.var(readings[10:])

    assert stations.variance(0.22) == pytest.approx(min(map(seen, np.arange(0.6, 1, 0.04))), rel=0.005)


def test_the_steane_codes_keys_are_those_of_chains_drawn_link_by_link():
    links, chains, variance = 150, 1500, 1 - 0.98 * math.exp(-1 / 22) + 10**-1.2
    checks = np.array([[block + 1 >> bit & 1 for block in range(7)] for bit in range(3)])
    words = np.array([word for word in itertools.product((0, 1), repeat=7) if not (checks @ word % 2).any()])
    shifts = np.random.default_rng(1).normal(size=(chains, 2, links, 7)) * math.sqrt(variance)
    peaks = [np.exp(-((shifts + k * STEP) ** 2) / 2 / variance) for k in range(-2, 3)]
    weights = np.exp(np.log(sum(peaks[1::2]) / sum(peaks[::2])) @ words.T)
    signs = np.abs(weights @ (-1) ** words.sum(axis=1) / weights.sum(axis=-1))
    recorded = np.maximum(1 - binary_entropy((1 - signs.prod(axis=2)) / 2).sum(axis=1), 0)
    [chain] = studies.repeater("steane", distance=links, spacing=1, coupling=0.98, squeezing_db=12, shots=2e5).chains
    assert near(chain.key_with_record, recorded.mean(), 3 * recorded.std() / math.sqrt(chains))
    assert near(chain.key, 1 - 2 * binary_entropy((1 - signs.mean() ** links) / 2), 0.05)
    assert chain.bb84.value == pytest.approx(chain.key.value, abs=1e-4) and chain.key.high < chain.key_with_record.low


def test_bb84_pays_for_the_correlated_flips_of_a_hexagonal_block():
    [chain] = studies.repeater("single-block", lattice="hex", distance=20, spacing=1, sigma=0.1, shots=5e4).chains
    assert chain.bb84.value == pytest.approx(1 - 2 * binary_entropy(2 * chain.failure.value / 3), abs=0.003)
    assert chain.key.low > chain.bb84.high


def test_the_best_spacing_is_near_the_least_of_the_closed_form():
    def errors(spacing):
        return ndtr(-STEP / 2 / np.sqrt(1 - 0.98 * np.exp(-spacing / 22) + 2 * 0.1**2)) / spacing

    [chain] = studies.repeater("single-block", distance=50, coupling=0.98, sigma=0.1, shots=2e4).chains
    assert errors(50 / chain.links) < 1.15 * errors(np.geomspace(0.01, 10, 500)).min()


def test_the_command_gives_numbers_and_plots_only_a_list(run):
    line = "repeater single-block --spacing 3 --shots 2000 --json --distance"
    found = json.loads(run(*line.split(), 1000)[1])
    assert (found["links"], found["key"], found["key_with_record"], found["per_mode"]["bb84"]) == (334, 0, 0, 0)
    assert sum(found["channel"].values()) == pytest.approx(1) and not list(Path().iterdir())
    listed = json.loads(run(*line.split(), "22,44")[1])
    assert listed["points"][0]["repeaterless"] == pytest.approx(-math.log2(1 - 1 / math.e))
    assert Path("graphgkp-repeater.png").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--distance 0", "--distance: 0 km"),
        ("--distance -5,10", "--distance: -5 km"),
        ("--distance far", "--distance"),
        ("--distance 1e200", "limit"),
        ("--distance 10 --spacing 0", "--spacing: 0 km"),
        ("--distance 10 --spacing 20", "distance only 10"),
        ("--distance 10 --spacing 1e-30", "number of links"),
        ("--distance 10 --coupling 0", "efficiency"),
        ("--distance 10 --coupling 98", "efficiency"),
        ("--distance 10 --coupling nan", "--coupling"),
        ("--distance 10 --attenuation-length -1", "--attenuation-length"),
        ("--distance 10 --recovery knill", "teleportation or steane"),
        ("--distance 10 --recovery steane --lattice hex", "square"),
        ("--distance 10 --loss 0.1", "spacing and the coupling"),
    ],
)
def test_bad_input_names_its_cause(run, options, cause):
    status, _, error = run("repeater", "steane", *options.split())
    assert status == 2 and cause in error


def test_lost_modes_fail_a_steane_link_where_they_hold_a_logical():
    """Seven sets of three blocks do, and they leave the frame wholly unknown."""
    [chain] = studies.repeater("steane", distance=10, spacing=1, erasure=0.01, sigma=0.05, shots=2e5).chains
    assert near(chain.failure, 10 * 7 * 0.01**3 * 3 / 4) and chain.failure.low > 0
