"""The controller against dense state vectors."""

import itertools
import random
from collections import defaultdict
from functools import reduce

import numpy as np
import pytest
import sympy

from graphgkp.exact.branches.branch import branch_of_pair
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import I, X, Y, Z
from graphgkp.exact.decoding.controller import (
    Step,
    angle_sign,
    corrected_bit,
    effect,
    joint_frame,
    measure_equatorial,
    step_of,
    track_frames,
)
from graphgkp.exact.decoding.decoder import Record, decode
from graphgkp.exact.noise.channel import noisy_blocks
from support import brute_force
from support.graphs import random_graph
from support.records import close, floats, random_word, refused, telltale

PAULIS = [np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.array([[0, -1j], [1j, 0]])]
HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def equatorial(theta):
    return PAULIS[X] * np.cos(theta) + PAULIS[Y] * np.sin(theta)


def eigenvector(observable, bit):
    return np.linalg.eigh(observable)[1][:, 1 - bit]


def random_qubit(rng):
    state = np.array([complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(2)])
    return state / np.linalg.norm(state)


def bloch(state):
    return [round(np.vdot(state, PAULIS[letter] @ state).real, 14) for letter in pauli.BASES]


def overlap(first, second):
    return abs(np.vdot(first, second)) / np.linalg.norm(first) / np.linalg.norm(second)


def clifford(x_image, z_image):
    zero = eigenvector(PAULIS[z_image], 0)
    return np.column_stack([zero, PAULIS[x_image] @ zero])


def encoded(graph, state):
    """One axis a block: the progenitor's graph state, with its input projected onto the conjugate of `state`."""
    order = (graph.input, *graph.block_vertices)
    bits = np.indices([2] * len(order))
    signs = (-1) ** sum(bits[order.index(a)] * bits[order.index(b)] for a, b in graph.edges)
    return np.tensordot(state, signs, 1)


def project(tensor, observable, rng):
    """Measure the first axis by the Born rule."""
    branches = [np.tensordot(eigenvector(observable, bit).conj(), tensor, 1) for bit in (0, 1)]
    [bit] = rng.choices((0, 1), [np.linalg.norm(branch) ** 2 for branch in branches])
    return bit, branches[bit]


def transport(state, rng):
    """Carry a qubit through a random module with a random error. Gives the output's state and the decoder's step."""
    code = graph_code(random_graph(rng, rng.randint(2, 5)))
    pair, error = rng.choice(list(teleportation_pairs(code))), random_word(rng, code.blocks)
    faulty = reduce(np.kron, (PAULIS[pauli.NAMES.index(name)] for name in error)) @ encoded(code.graph, state).ravel()
    tensor, outcomes = np.moveaxis(faulty.reshape([2] * code.blocks), pair.output, -1), [None] * code.blocks
    word = pair.word
    for block in (block for block in range(code.blocks) if block != pair.output):
        word |= 0 if pauli.letter_at(word, block) else pauli.single(rng.choice(pauli.BASES), block)
        outcomes[block], tensor = project(tensor, PAULIS[pauli.letter_at(word, block)], rng)
    record = Record(residuals=telltale(error), outcomes=outcomes)
    decoding = decode(branch_of_pair(code, word, pair[:2]), noisy_blocks("square", "0.005", code.blocks), record)
    return tensor / np.linalg.norm(tensor), step_of(decoding)


@pytest.mark.parametrize("seed", range(12))
def test_a_state_vector_confirms_a_chain_of_three_equatorial_steps(seed):
    """CONTROL-1, CONTROL-2, CONTROL-4, CONTROL-5, BRANCH-5.

    Each round carries the qubit through a faulty module, joins it to a fresh one by CZ, and measures it at the
    adapted angle. The ideal run has no frame, and takes the corrected bit as its outcome.
    """
    rng = random.Random(seed)
    ideal = actual = random_qubit(rng)
    steps = []
    for _ in range(3):
        actual, step = transport(actual, rng)
        steps.append(step)
        ideal, frame = clifford(*step.clifford) @ ideal, track_frames(steps)[-1]
        assert frame.hard == frame.decision.value and overlap(PAULIS[frame.hard] @ ideal, actual) == pytest.approx(1)
        theta = round(rng.uniform(-3, 3), 3)
        predicted = measure_equatorial(bloch(ideal), theta, frame.soft)
        physical = equatorial(float(predicted.angle))
        assert float(predicted.raw[0]) == pytest.approx(overlap(eigenvector(physical, 0), actual) ** 2)
        assert float(predicted.corrected[0]) == pytest.approx(overlap(eigenvector(equatorial(theta), 0), ideal) ** 2)
        raw, actual = project(np.diag(actual) @ HADAMARD, equatorial(angle_sign(frame.hard) * theta), rng)
        ideal = eigenvector(equatorial(theta), corrected_bit(frame.hard, raw)).conj() @ np.diag(ideal) @ HADAMARD
        ideal /= np.linalg.norm(ideal)
        # The corrected bit has absorbed the Z part of the frame, and CZ has copied its X part onto the new qubit.
        steps.append(Step(posterior={I: 1}, clifford=(Z, X), byproduct=X * (frame.hard >> 1)))
    assert overlap(PAULIS[track_frames(steps)[-1].hard] @ ideal, actual) == pytest.approx(1)


def letter_of(matrix):
    return next(letter for letter in range(4) if abs(np.trace(PAULIS[letter] @ matrix)) > 1)


@pytest.mark.parametrize("seed", range(5))
def test_soft_and_joint_frames_by_multiplying_matrices(seed):
    """CONTROL-1, CONTROL-2, CONTROL-3."""
    rng = random.Random(seed)
    chances = [dict(enumerate(rng.sample(range(1, 30), 4))) for _ in range(4)]
    steps = [
        Step(posterior=own, clifford=tuple(rng.sample(pauli.BASES, 2)), byproduct=rng.randrange(4))
        for own in chances[1:]
    ]

    def final(letters):
        frame = PAULIS[letters[0]]
        for step, error in zip(steps, letters[1:], strict=True):
            unitary = clifford(*step.clifford)
            frame = PAULIS[error] @ PAULIS[step.byproduct] @ unitary @ frame @ unitary.conj().T
        return letter_of(frame)

    independent, correlated, joint = defaultdict(float), defaultdict(float), {}
    for letters in itertools.product(range(4), repeat=4):
        independent[final(letters)] += np.prod([own[u] for own, u in zip(chances, letters, strict=True)])
        joint["".join(pauli.NAMES[u] for u in letters)] = weight = rng.randint(0, 5) ** 4
        correlated[final(letters)] += weight
    last = track_frames(steps, chances[0])[-1]
    assert floats(last.soft) == close(brute_force.normalised(independent))
    assert last.hard == final([max(own, key=own.get) for own in chances])
    assert floats(joint_frame(steps, joint)) == close(brute_force.normalised(correlated))


def test_a_long_chain_of_decoded_steps_keeps_its_digits():
    """CONTROL-2, NUM-3: errors of about 1e-22 a step add up, and no more digits can be had than the decoder gave."""
    _, step = transport(np.array([1, 0]), random.Random(0))
    once, often = (track_frames([step] * count)[-1].decision.error for count in (1, 300))
    assert float(often) == close(300 * float(once)) and often.rel_accuracy_bits() >= 100


@pytest.mark.parametrize("seed", range(5))
def test_an_uncertain_frame_under_a_noisy_povm_by_density_matrices(seed):
    """CONTROL-5."""
    rng = random.Random(seed)
    state, frames = random_qubit(rng), brute_force.normalised({u: rng.random() for u in range(4)})
    povm = {u: effect(rng.uniform(0.9, 1.1), [rng.uniform(-0.5, 0.5) for _ in range(3)]) for u in range(4)}
    matrices = {
        u: (float(e.bias) * PAULIS[I] + sum(float(x) * PAULIS[b] for x, b in zip(e.axis, pauli.BASES, strict=True))) / 2
        for u, e in povm.items()
    }
    ideal = dict.fromkeys(range(4), (PAULIS[I] + equatorial(-0.7)) / 2)
    for given, elements in ((povm, matrices), (povm[I], dict.fromkeys(range(4), matrices[I])), (None, ideal)):
        zero = sum(p * np.vdot(PAULIS[u] @ state, elements[u] @ PAULIS[u] @ state).real for u, p in frames.items())
        outcome = measure_equatorial(bloch(state), 0.7, frames, estimate=Y, povm=given)
        assert floats(outcome.raw) == close({0: zero, 1: 1 - zero})
        assert floats(outcome.corrected) == close({1: zero, 0: 1 - zero})


def test_an_outcome_that_is_impossible_or_nearly_so():
    """CONTROL-5, NUM-3."""
    angle = sympy.Rational(1, 3)
    assert measure_equatorial([sympy.cos(angle), sympy.sin(angle), 0], angle, {Y: 1}).corrected[1] == 0
    assert measure_equatorial(["1.0000000000001", 0, 0], 0, {I: 1}).raw == {0: 1, 1: 0}
    tiny = measure_equatorial([1, 0, 0], "1e-100", {I: 1}).raw[1]
    assert float(tiny) == close(2.5e-201) and tiny.rel_accuracy_bits() >= 100


def test_bad_input_is_refused():
    with refused("invalid_value", "two different letters"):
        Step(posterior={I: 1}, clifford=(X, X))
    with refused("invalid_prior", "negative"):
        track_frames([Step(posterior={I: 2, X: -1})])
    with refused("invalid_povm", "between 0 and I"):
        effect(0.5, [0.6, 0, 0])
    with refused("invalid_value", "no longer than 1"):
        measure_equatorial([1, 1, 0], 0, {I: 1})
    with refused("invalid_value", "not a letter"):
        measure_equatorial([1, 0, 0], 0, {I: 1}, estimate="X")
    with refused("invalid_word", "1 letters"):
        joint_frame([Step(posterior={I: 1})], {"X": 1})
