"""The batched controller against the exact one (CONTROL-1 to CONTROL-5)."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphgkp import fast
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding import controller
from support.graphs import generators
from support.records import refused


def weights(rng):
    return [rng.randrange(1, 9), *(rng.randrange(9) for _ in range(3))]


def random_steps(rng, count):
    actions = [(rng.choice(list(permutations((1, 2, 3), 2))), rng.randrange(4)) for _ in range(count)]
    steps = [controller.Step(posterior=dict(enumerate(weights(rng))), clifford=c, byproduct=d) for c, d in actions]
    return steps, {"cliffords": [[c for c, _ in actions]], "byproducts": [[d for _, d in actions]]}


def listed(distribution):
    return pytest.approx([float(distribution[key]) for key in range(len(distribution))], abs=1e-14)


@given(st.integers(1, 6), generators)
def test_hard_and_soft_frames(count, rng):
    (steps, actions), incoming = random_steps(rng, count), weights(rng)
    found = fast.track_frames([[list(step.posterior.values()) for step in steps]], incoming=[incoming], **actions)
    for k, state in enumerate(controller.track_frames(steps, dict(enumerate(incoming)))):
        assert found.hard[0, k] == state.hard
        assert list(found.soft[0, k]) == listed(state.soft)


@given(st.integers(1, 3), generators)
def test_correlated_steps(count, rng):
    (steps, actions), joint = random_steps(rng, count), [rng.randrange(1, 99) for _ in range(4 ** (count + 1))]
    expected = controller.joint_frame(steps, {pauli.word_of(k, count + 1): p for k, p in enumerate(joint)})
    assert list(fast.joint_frames([joint], **actions)[0]) == listed(expected)


@given(st.booleans(), st.sampled_from([None, 0, 1, 2, 3]), generators)
def test_equatorial_measurements(noisy, estimate, rng):
    def short():
        return [rng.randrange(-50, 50) / 100 for _ in range(3)]

    bloch, theta, frames = short(), rng.randrange(-300, 300) / 100, weights(rng)
    rows = [[rng.choice([0.9, 1.05]), *short()] for _ in range(4)] if noisy else None
    povm = rows and {frame: controller.effect(row[0], row[1:]) for frame, row in enumerate(rows)}
    expected = controller.measure_equatorial(bloch, theta, dict(enumerate(frames)), estimate=estimate, povm=povm)
    found = fast.measure_equatorial(
        [bloch], [theta], [frames], estimate=None if estimate is None else [estimate], povm=rows
    )
    assert found.angle[0] == pytest.approx(float(expected.angle))
    assert (list(found.raw[0]), list(found.corrected[0])) == (listed(expected.raw), listed(expected.corrected))


def test_bad_input_is_refused():
    with refused("invalid_value", "Clifford"):
        fast.track_frames(np.ones((1, 1, 4)), cliffords=[[[1, 1]]])
    with refused("invalid_prior"):
        fast.track_frames(np.zeros((1, 1, 4)))
    with refused("wrong_shape", "not 8"):
        fast.joint_frames(np.ones((1, 8)))
    with refused("invalid_povm"):
        fast.measure_equatorial([[0, 0, 1]], [0], [[1, 0, 0, 0]], povm=[[0.5, 1, 0, 0]] * 4)
