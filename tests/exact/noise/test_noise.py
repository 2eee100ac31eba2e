"""The channel's covariance."""

import math

import numpy as np
import pytest
import sympy

from graphgkp.exact.noise import channel as noise
from graphgkp.exact.noise.channel import Noise, noisy_blocks
from support.records import refused


def joint(noisy):
    return np.array(noisy.covariance_of(range(len(noisy.blocks))), dtype=float)


@pytest.mark.parametrize("order", noise.Amplification)
def test_loss_and_amplification_by_composing_the_two_gaussian_channels(order):
    """NOISE-1: each acts on a physical variance as V -> g V + |1 - g| / 2."""
    variance = 0
    for gain in (0.8, 1.25)[:: 1 if order == "after" else -1]:
        variance = gain * variance + abs(1 - gain) / 2
    assert float(noise.loss_variance("0.2", order)) == pytest.approx(variance / (2 * math.pi))


def test_every_term_is_added_and_linked_blocks_form_a_group():
    """NOISE-2, NOISE-3."""
    gate = 0.002 * np.eye(6)
    gate[0, 5] = gate[5, 0] = 0.001
    ancilla = [[0.003, 0.001], [0.001, 0.004]]
    sigmas, losses = np.array([0.1, 0.15, 0.2]), np.array([0, 0.1, 0.5])
    channel = Noise(sigma=sigmas, loss=losses, gate=gate, ancilla=ancilla, feedforward=0.01, detector=0.02)
    noisy = channel.on(["square", "hex", "square"], 3)
    own = np.repeat((sigmas**2 + losses / (1 - losses)) / (2 * math.pi) + 0.03, 2)
    assert joint(noisy) == pytest.approx(np.diag(own) + gate + np.kron(np.eye(3), ancilla))
    assert [group.members for group in noisy.groups] == [(0, 2), (1,)] and not noisy.independent


def test_a_covariance_is_the_same_as_a_preparation_term():
    """NOISE-3."""
    for covariance in ("0.02", [[0.02, 0.01], [0.01, 0.03]], 0.02 * np.eye(4) + 0.001):
        assert Noise(preparation=covariance).on("hex", 2) == noisy_blocks("hex", covariance, 2)
    assert joint(noisy_blocks(["d4", "square"], "1/4", 2)).tolist() == (np.eye(6) / 4).tolist()


def test_decibels():
    """NOISE-4: the paper's figures, and the inverses."""
    assert [round(float(noise.squeezing_decibels(sigma)), 1) for sigma in (0.1, 0.15, 0.2)] == [17.0, 13.5, 11.0]
    assert float(noise.loss_decibels(0.5)) == pytest.approx(3.0103, abs=1e-4)
    assert noise.loss_from_decibels(10) == sympy.Rational(9, 10)
    assert float(noise.squeezing_decibels(noise.sigma_from_decibels("13.4567"))) == pytest.approx(13.4567)
    with refused("too_large", "decibels"):
        noise.sigma_from_decibels("1e300")


@pytest.mark.parametrize(
    ("channel", "code", "message"),
    [
        (Noise(sigma=0.1, loss=1), "invalid_noise", "A loss of 1 leaves nothing"),
        (Noise(sigma=0, loss=[0.1, 20]), "invalid_noise", "The loss is 20"),
        (Noise(sigma=0, loss=[0.1]), "wrong_shape", "losses needs 2 numbers"),
        (Noise(sigma=-1), "invalid_noise", "cannot be negative"),
        (Noise(), "not_positive_definite", "not positive definite"),
        (Noise(preparation=[[1, 1], [1, 1]]), "not_positive_definite", "leading 2 x 2 minor"),
        (Noise(sigma=9, gate=[[1, 2], [2, 1]]), "not_positive_definite", "gate covariance .* negative variance"),
        (Noise(gate=-1), "not_positive_definite", "variance is negative"),
        (Noise(gate=[[1, 0.5], [0, 1]]), "not_symmetric", "not symmetric"),
        (Noise(gate=np.eye(3)), "wrong_shape", "3 x 3, but 4 x 4"),
    ],
)
def test_bad_noise_names_its_cause(channel, code, message):
    """NOISE-1, NOISE-3."""
    with refused(code, message):
        channel.on("square", 2)
