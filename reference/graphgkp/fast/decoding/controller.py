"""The controller, batched (CONTROL-1 to CONTROL-5). A frame X^a Z^b has the index a + 2b."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import LETTERS, X, Z
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.noise.posteriors import checked_weights
from graphgkp.fast.numbers.arrays import float_array, integer_array, letters_of

_FRAMES = np.arange(4)
_BLOCH_SIGNS = np.array([[1, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]])


def _chances(weights: ArrayLike, shape: tuple[int | None, ...]) -> Floats:
    given = checked_weights(weights, shape)
    return np.asarray(given / given.sum(axis=-1, keepdims=True))


def likeliest(chances: Floats) -> Integers:
    """The first likeliest of I, X, Y, Z along the last axis."""
    return np.asarray(np.array(LETTERS)[chances[..., LETTERS].argmax(axis=-1)])


def _moves(shots: int, steps: int, cliffords: ArrayLike | None, byproducts: ArrayLike | None) -> Integers:
    """[shots, steps, 4]: T f + d for each frame f."""
    actions = np.full((shots, steps, 2), (X, Z)) if cliffords is None else cliffords
    x, z = np.split(integer_array(actions, (shots, steps, 2), 4, "The Clifford actions"), 2, axis=2)
    if not (x * z * (x ^ z)).all():
        raise InputError("invalid_value", "A Clifford action takes X and Z to two different letters, neither I.")
    added = np.zeros((shots, steps)) if byproducts is None else byproducts
    known = integer_array(added, (shots, steps), 4, "The byproducts")
    return np.asarray(x * (_FRAMES & 1) ^ z * (_FRAMES >> 1) ^ known[:, :, None])


class Frames(NamedTuple):
    hard: Integers
    """[shots, steps]."""
    soft: Floats
    """[shots, steps, 4]."""


def track_frames(
    posteriors: ArrayLike,
    *,
    cliffords: ArrayLike | None = None,
    byproducts: ArrayLike | None = None,
    incoming: ArrayLike | None = None,
) -> Frames:
    """The frame after each of a chain of independent modules, from their [shots, steps, 4] posteriors.

    `cliffords` holds the [shots, steps, 2] images of X and Z, `byproducts` is [shots, steps], `incoming` [shots, 4].
    """
    errors = _chances(posteriors, (None, None, 4))
    shots, steps, _ = errors.shape
    moves, rows = _moves(shots, steps, cliffords, byproducts), np.arange(shots)
    soft = _chances(np.tile([1, 0, 0, 0], (shots, 1)) if incoming is None else incoming, (shots, 4))
    hard, frames = likeliest(soft), Frames(np.empty((shots, steps), dtype=np.int64), np.empty_like(errors))
    for step in range(steps):
        needed = errors[rows[:, None, None], step, moves[:, step, :, None] ^ _FRAMES]
        frames.soft[:, step] = soft = (soft[:, :, None] * needed).sum(axis=1)
        frames.hard[:, step] = hard = moves[rows, step, hard] ^ likeliest(errors[:, step])
    return frames


def joint_frames(
    joint: ArrayLike, *, cliffords: ArrayLike | None = None, byproducts: ArrayLike | None = None
) -> Floats:
    """The [shots, 4] final frame of correlated modules.

    `joint` is [shots, 4^(steps + 1)]. An index's lowest digit in base 4 is the incoming frame, and each next one a
    step's error.
    """
    chances = _chances(joint, (None, None))
    (shots, size), steps = chances.shape, chances.shape[1].bit_length() // 2 - 1
    if size != 4 ** max(steps + 1, 1):
        raise InputError("wrong_shape", f"A joint distribution has 4^(steps + 1) entries, not {size}.")
    moves, digits = _moves(shots, steps, cliffords, byproducts), letters_of(np.arange(size), steps + 1)
    frames = np.tile(digits[:, 0], (shots, 1))
    for step in range(steps):
        frames = np.take_along_axis(moves[:, step], frames, axis=1) ^ digits[:, step + 1]
    return np.column_stack([(chances * (frames == frame)).sum(axis=1) for frame in _FRAMES])


class Equatorials(NamedTuple):
    angle: Floats
    """[shots]: the angle to set."""
    raw: Floats
    """[shots, 2]."""
    corrected: Floats


def measure_equatorial(
    bloch: ArrayLike,
    theta: ArrayLike,
    frames: ArrayLike,
    *,
    estimate: ArrayLike | None = None,
    povm: ArrayLike | None = None,
) -> Equatorials:
    """The outcome of A(theta) on [shots, 3] Bloch vectors that carry [shots, 4] uncertain frames.

    `povm` has one row (bias, x, y, z) for each true frame: the element (bias I + axis . (X, Y, Z)) / 2 of outcome 0.
    """
    chances = _chances(frames, (None, 4))
    shots = len(chances)
    state = float_array(bloch, (shots, 3), "The Bloch vectors")
    if ((state**2).sum(axis=1) > 1 + 1e-12).any():
        raise InputError("invalid_value", "A Bloch vector is no longer than 1.")
    hard = likeliest(chances) if estimate is None else integer_array(estimate, (shots,), 4, "The estimates")
    angle = (1 - 2 * (hard & 1)) * float_array(theta, (shots,), "The angles")
    if povm is None:
        bias, axis = np.ones(4), np.column_stack([np.cos(angle), np.sin(angle), np.zeros(shots)])[:, None]
    else:
        elements = float_array(povm, (4, 4), "The POVM")
        bias, axis = elements[:, 0], elements[None, :, 1:]
        if (np.linalg.norm(axis, axis=2) > np.minimum(bias, 2 - bias) + 1e-12).any():
            raise InputError("invalid_povm", "A POVM element lies between 0 and I: |axis| <= min(bias, 2 - bias).")
    overlap = (_BLOCH_SIGNS * state[:, None] * axis).sum(axis=2)
    raw = np.column_stack([(chances * part).sum(axis=1) / 2 for part in (bias + overlap, 2 - bias - overlap)]).clip(0)
    return Equatorials(angle, raw, np.where(hard[:, None] >> 1, raw[:, ::-1], raw))
