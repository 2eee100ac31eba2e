"""Memory in the surface code, against the published results of a tensor-network decoder."""

import math
import random

import pytest

import graphgkp
from graphgkp import exact, fast
from support.peers import peer_file


def failure(code, sigma, shots):
    noisy = graphgkp.Noise(sigma=sigma).on("hex", code.blocks)
    return (
        fast.simulate(fast.Experiment(code, noisy, graphgkp.Strategy(task="memory")), shots, seed=1).frame_errors
        / shots
    )


def assert_published(code, distance, sigma, shots):
    rows = peer_file("surface_hex_channels.json")["rows"]
    [row] = [own for own in rows if (own["distance"], own["sigma"]) == (distance, sigma)]
    theirs = 1 - row["probabilities"][0]
    spread = math.sqrt(theirs * (1 - theirs) * (1 / shots + 1 / row["samples"]))
    assert failure(code, sigma, shots) == pytest.approx(theirs, abs=3.5 * spread)


@pytest.mark.slow
@pytest.mark.parametrize("sigma", [0.596, 0.607])
@pytest.mark.parametrize(("distance", "shots"), [(3, 400_000), (5, 200_000), (7, 100_000), (9, 30_000), (11, 2_000)])
def test_the_failure_is_the_published_one(distance, shots, sigma):
    assert_published(graphgkp.graph_code(f"surface:{distance}"), distance, sigma, shots)


def test_so_it_is_with_the_qubits_shuffled():
    """CODE-11."""
    order = random.Random(0).sample(range(49), 49)
    words = [exact.word_of(label, 49) for label in graphgkp.graph_code("surface:7").check_labels]
    assert_published(graphgkp.stabilizer_code(["".join(word[i] for i in order) for word in words]), 7, 0.596, 50_000)
