"""A(theta) from a resource state, batched (CONTROL-6)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.decoding.injection import READINGS, Injection
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.numbers.scalars import exact
from graphgkp.exact.strategy import Rule
from graphgkp.fast.decoding.controller import likeliest, track_frames
from graphgkp.fast.decoding.readout import gains_of, misread_odds
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.numbers.arrays import float_array

_FRAMES = np.arange(4)
_TIE = 1e-12


class Injections(NamedTuple):
    frames: Floats
    """[shots, 4]: the frame's posterior, with all that the injection adds to it."""
    errors: Floats
    """[shots, 4]: the chance of a wrong bit, if the angle and the bit are adapted to each frame."""

    @property
    def estimate(self) -> Integers:
        """The first of I, X, Y and Z that leaves the least error."""
        return likeliest(1.0 * (self.errors <= (1 + _TIE) * self.errors.min(axis=1, keepdims=True)))


def flip_chances(injection: Injection) -> Floats:
    """For each error left in the frame, the chance that it flips the bit of an eigenstate of A(theta)."""
    theta = float(exact(injection.angle))
    return np.array([0, np.sin(theta) ** 2, 1, np.cos(theta) ** 2])


def reading_variances(injection: Injection, block: Block) -> Floats:
    """Of the resource's reading and the data's, in peak spacings."""
    return float(exact(injection.variance)) * gains_of([block])[0, list(READINGS)]


def inject(
    injection: Injection, frames: ArrayLike, block: Block, readings: ArrayLike, rule: Rule = Rule.EXACT
) -> Injections:
    """Measure A(theta) on blocks that carry [shots, 4] uncertain frames, given the [shots, 2] readings."""
    seen, dephasing = float_array(readings, (None, len(READINGS)), "The readings"), exact(injection.resource_error)
    odds = misread_odds(Rule(rule), np.broadcast_to(reading_variances(injection, block), seen.shape), seen)
    flips = flip_chances(injection)
    chances = np.column_stack([expit(odds) * (flips[X], 1), np.full(len(seen), float(dephasing))])
    added = np.zeros((*chances.shape, 4))
    added[..., 0], added[..., Z] = 1 - chances, chances
    after = track_frames(added, incoming=frames).soft[:, -1]
    return Injections(after, after @ flips[_FRAMES[:, None] ^ _FRAMES])
