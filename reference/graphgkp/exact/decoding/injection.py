"""A(theta) from a resource state: what the injection adds to the frame, and the best estimate of it (CONTROL-6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import LETTERS, I, X, Y, Z
from graphgkp.exact.decoding.controller import Step, Weights, angle_sign, computed, exact_chance, track_frames
from graphgkp.exact.decoding.readout import checked_variance, misread_factor, reading_gain
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, narrow, total
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Number, Real, exact

READINGS = (Z, X)
"""The resource is read in Z, and then the data in X."""


@dataclass(frozen=True)
class Injection:
    """A measurement of A(`angle`) that consumes one resource state, dephased with the chance `resource_error`.

    `variance` is the noise on its two homodyne readings, in displacement coordinates.
    """

    angle: Number
    resource_error: Number = 0
    variance: Number = 0

    def __post_init__(self) -> None:
        exact(self.angle)
        checked_variance(self.variance)
        if not 0 <= (chance := exact(self.resource_error)) <= 1:
            raise InputError("invalid_value", f"The resource error is {float(chance):g}. Give a chance, from 0 to 1.")


@dataclass(frozen=True)
class Injected:
    frames: Distribution[int]
    """The posterior of the frame, with all that the injection adds to it."""
    estimate: int
    """The frame to adapt to: the one that leaves the least `error`."""
    angle: Real
    error: arb
    """The chance that the corrected bit is wrong, on an eigenstate of A(theta)."""


def inject(
    injection: Injection,
    frames: Weights,
    block: Block,
    readings: Sequence[Number] = (0, 0),
    rule: Rule = Rule.EXACT,
    *,
    digits: int = DEFAULT_DIGITS,
) -> Injected:
    """Measure A(theta) on a `block` that carries an uncertain frame. The `readings` are in peak spacings."""
    theta, dephasing, variance = map(exact, (injection.angle, injection.resource_error, injection.variance))
    seen = scalars.vector(readings, len(READINGS), "The readings")
    flips = {I: sympy.S.Zero, X: sympy.sin(theta) ** 2, Y: sympy.cos(theta) ** 2, Z: sympy.S.One}

    def compute() -> Injected:
        wrong = {letter: exact_chance(flip, digits) for letter, flip in flips.items()}
        added: list[Weights] = [{I: 1 - dephasing, Z: dephasing}]
        if variance:
            first, second = (
                misread_factor(reading, variance * reading_gain(block, letter), Z, Rule(rule))
                for reading, letter in zip(seen, READINGS, strict=True)
            )
            added += [{I: first[I] + first[Z] * wrong[Y], Z: first[Z] * wrong[X]}, second]
        after = track_frames([Step(posterior=weights) for weights in added], frames, digits=digits + 3)[-1].soft
        errors = {guess: total(chance * wrong[frame ^ guess] for frame, chance in after.items()) for guess in LETTERS}
        best = next(guess for guess in LETTERS if not any(other < errors[guess] for other in errors.values()))
        return Injected(after, best, angle_sign(best) * theta, narrow(errors[best]))

    return computed(compute, frames.values(), digits)
