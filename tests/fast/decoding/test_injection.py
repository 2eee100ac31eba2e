"""CONTROL-6, against a state-vector simulation of the whole circuit."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.stats import binomtest

from graphgkp import Noise, Strategy, exact, fast, graph_code
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.injection import Injection

PAULI = [np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.array([[0, -1j], [1j, 0]])]
PLUS, SQUARE = np.ones(2) / 2**0.5, exact.named_block("square")
TRIANGLE = graph_code("triangle")
CX = np.eye(4)[[0, 1, 3, 2]]


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def turn(angle):
    return np.diag([1, np.exp(1j * angle)])


def circuit_error(data, theta, estimate, dephasing, misreadings=(0, 0)):
    """The chance that the circuit reports the bit 1 for this state of the data."""
    angle, chance = (-1) ** (estimate % 2) * theta, 0
    for faults in product((0, 1), repeat=3):
        weight = np.prod([p if fault else 1 - p for p, fault in zip((dephasing, *misreadings), faults, strict=True)])
        joint = (CX @ np.kron(data, PAULI[2 * faults[0]] @ turn(-angle) @ PLUS)).reshape(2, 2)
        for first, second in product((0, 1), repeat=2):
            left = turn(-2 * angle * (first ^ faults[1])) @ joint[:, first]
            chance += weight * abs(PAULI[2 * second] @ PLUS @ left) ** 2 * (second ^ faults[2] ^ estimate // 2)
    return chance


def misreading(reading, variance):
    peaks = np.exp(-((reading - np.arange(-20, 21)) ** 2) / (2 * variance))
    return peaks[1::2].sum() / peaks.sum()


@pytest.mark.parametrize("theta", [0, 0.3, np.pi / 4, 1.2, -2.5])
@pytest.mark.parametrize(("dephasing", "variance"), [(0, 0), (0.07, 0), (0.07, 0.04)])
def test_both_engines_give_the_circuits_error(theta, dephasing, variance, rng):
    frames, readings = rng.dirichlet([1] * 4), rng.uniform(-0.5, 0.5, 2)
    wrong = [misreading(reading, 2 * variance) if variance else 0 for reading in readings]
    expected = [
        sum(p * circuit_error(PAULI[f] @ turn(theta) @ PLUS, theta, e, dephasing, wrong) for f, p in enumerate(frames))
        for e in range(4)
    ]
    injection = Injection(theta, dephasing, variance)
    quick = fast.inject(injection, [frames], SQUARE, [readings])
    certain = exact.inject(injection, dict(enumerate(frames)), SQUARE, readings)
    assert quick.errors[0] == pytest.approx(expected)
    assert float(certain.error) == pytest.approx(min(expected))
    assert certain.estimate == quick.estimate[0]


def test_the_angle_can_overrule_the_likeliest_frame():
    frames = {pauli.I: 0.4, pauli.Y: 0.25, pauli.Z: 0.35}
    assert exact.inject(Injection(0), frames, SQUARE).estimate == pauli.Y
    assert exact.inject(Injection(sympy.pi / 2), frames, SQUARE).estimate == pauli.I


def operator(word, blocks):
    return reduce(np.kron, [PAULI[pauli.letter_at(word, i)] for i in range(blocks)])


def signed(word, blocks):
    return (-1) ** word.sign * operator(word.label, blocks)


def transported(code, branch, state, error, rng):
    """Encode the state, apply the error, measure the word, and undo what the outcomes say: the output's state."""
    blocks, one = code.blocks, np.eye(2**code.blocks)
    zero = reduce(lambda v, s: (one + signed(s, blocks)) @ v, [*code.checks, code.logical_z], rng.normal(size=len(one)))
    vector = operator(error, blocks) @ (state[0] * zero + state[1] * signed(code.logical_x, blocks) @ zero)
    outcomes = [None] * blocks
    for i in pauli.support(branch.word):
        vector, letter = vector / np.linalg.norm(vector), operator(branch.word & pauli.single(pauli.Y, i), blocks)
        bit = int(rng.random() > (1 + (vector.conj() @ letter @ vector).real) / 2)
        vector, outcomes[i] = (one + (-1) ** bit * letter) @ vector, bit
    vector /= np.linalg.norm(vector)
    own = [operator(pauli.single(letter, branch.output), blocks) for letter in branch.orientation]
    axes = [own[0], 1j * own[0] @ own[1], own[1]]
    density = (
        np.eye(2) + sum((vector.conj() @ a @ vector) * PAULI[k] for a, k in zip(axes, (1, 3, 2), strict=True))
    ) / 2
    return np.linalg.eigh(density)[1][:, 1], outcomes


@pytest.mark.parametrize(("theta", "dephasing"), [(0.4, 0), (np.pi / 4, 0.05), (1.3, 0.15)])
@pytest.mark.slow
def test_a_code_from_end_to_end(theta, dephasing, rng):
    code = TRIANGLE
    noisy = Noise(sigma=0.15, loss=0.3).on("square", code.blocks)
    strategy = Strategy(task="transport", policy="checks")
    module, injection, branch = (
        fast.Experiment(code, noisy, strategy),
        Injection(theta, dephasing),
        strategy.fixed_branch(code),
    )
    shots = fast.run_shots(module, fast.sample_displacements(module, 1500, rng))
    estimates = fast.inject(injection, shots.posterior, SQUARE, np.zeros((1500, 2))).estimate
    expected = []
    for classes, estimate in zip(shots.classes, estimates, strict=True):
        error = sum(pauli.single(int(letter), i) for i, letter in enumerate(classes))
        state, outcomes = transported(code, branch, turn(theta) @ PLUS, error, rng)
        expected.append(
            circuit_error(PAULI[exact.characters(branch, outcomes).raw] @ state, theta, estimate, dephasing)
        )
    counts = fast.simulate(fast.ChainExperiment(module, 1, injection=injection), 200_000, seed=1)
    assert counts.failures / counts.shots == pytest.approx(np.mean(expected), abs=4 * np.std(expected) / 1500**0.5)


def test_the_failure_follows_from_the_channel_and_the_angle_helps():
    code = TRIANGLE
    noisy = Noise(sigma=0.15, loss=0.25).on("hex", code.blocks)
    module, injection = fast.Experiment(code, noisy, Strategy(task="transport")), Injection(0.1)
    plain, aware = (fast.simulate(fast.ChainExperiment(module, 2, soft, injection), 50_000) for soft in (False, True))
    _, x, z, y = plain.channel
    assert (
        binomtest(plain.frame_errors, plain.shots, (z + x * np.sin(0.1) ** 2 + y * np.cos(0.1) ** 2) / 5e4).pvalue
        > 0.01
    )
    assert aware.frame_errors < plain.frame_errors


def test_noisy_readings_at_depth_two_are_calibrated():
    code = TRIANGLE
    noisy = Noise(sigma=0.15, loss=0.1).on("square", code.blocks)
    module = fast.Experiment([code, code], noisy, Strategy(task="transport"))
    quiet, loud = (
        fast.simulate(fast.ChainExperiment(module, 1, True, Injection(1, 0.01, v)), 20_000) for v in (0, 0.05)
    )
    assert loud.frame_errors > 1.5 * quiet.frame_errors
    assert binomtest(loud.frame_errors, loud.shots, loud.claimed_errors / loud.shots).pvalue > 1e-3


@pytest.mark.parametrize("given", [(0, 1.1), (0, -0.1), (0, 0, -1), ("nan",)])
def test_bad_settings_are_refused(given):
    with pytest.raises(InputError):
        Injection(*given)
