"""The controller: Pauli frames through a chain of modules, and the measurement A(theta) under an uncertain frame.

A frame X^a Z^b is the letter a + 2b, in the labelling of the block that holds the qubit. Exact weights
give the digits asked for. Weights that are balls, such as a decoder's posterior, give the digits that they hold.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import sympy
from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import LETTERS, X, Z, letter_pairing, letter_product
from graphgkp.exact.decoding.decoder import Decoding
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, at_held_precision, ball, certify, certify_apart, narrow, total
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import Number, Real, Vector, exact

T = TypeVar("T")

_ROUNDING = 1e-12

Weights = Mapping[int, Number | arb]
"""A weight for each frame letter, exact or a ball. A letter left out has none."""


def transformed(x_image: int, z_image: int, frame: int) -> int:
    """The frame after a Clifford action that takes X and Z to these letters."""
    return letter_product(x_image if frame % 2 else 0, z_image if frame // 2 else 0)


def next_frame(x_image: int, z_image: int, frame: int, byproduct: int, error: int) -> int:
    """T f + d + g (CONTROL-1)."""
    return letter_product(letter_product(transformed(x_image, z_image, frame), byproduct), error)


def angle_sign(frame: int) -> int:
    """An X frame reverses the angle (CONTROL-4)."""
    return 1 - 2 * (frame % 2)


def corrected_bit(frame: int, raw: int) -> int:
    """A Z frame flips the reported bit (CONTROL-4)."""
    return (raw + frame // 2) % 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    """One module, as the controller sees it. The byproduct and the error are in the output's labelling."""

    posterior: Weights
    clifford: tuple[int, int] = (X, Z)
    """The images of X and Z."""
    byproduct: int = pauli.I

    def __post_init__(self) -> None:
        if not (set(self.clifford) <= set(LETTERS) and len(self.clifford) == 2 and letter_pairing(*self.clifford)):
            raise InputError("invalid_value", "A Clifford action takes X and Z to two different letters, neither I.")
        if self.byproduct not in LETTERS:
            raise InputError("invalid_value", f"The byproduct {self.byproduct!r:.60} is not a letter.")

    def advance(self, frame: int, error: int) -> int:
        return next_frame(*self.clifford, frame, self.byproduct, error)


def step_of(decoding: Decoding) -> Step:
    """A decoded transport as a step, moved from the logical labelling to the output block's."""
    if decoding.branch.task.measures:
        raise InputError("invalid_value", "A Pauli measurement leaves no qubit, so it is no step of a chain.")
    clifford = decoding.branch.orientation
    return Step(
        posterior={transformed(*clifford, letter): chance for letter, chance in decoding.posterior.items()},
        clifford=clifford,
        byproduct=transformed(*clifford, decoding.characters.raw),
    )


def _ball(weight: Number | arb) -> arb:
    value = weight if isinstance(weight, arb) else exact_weight(exact(weight))
    if value < 0:
        raise InputError("invalid_prior", "A probability cannot be negative.")
    return value


def computed(compute: Callable[[], T], weights: Iterable[Number | arb], digits: int) -> T:
    if balls := [weight for weight in weights if isinstance(weight, arb) and not weight.is_exact()]:
        with at_held_precision(balls):
            return compute()
    return certify(compute, digits)


def _normalised(weights: Weights) -> Distribution[int]:
    if set(weights) - set(LETTERS):
        raise InputError("invalid_prior", "A frame distribution is over the letters I, X, Y and Z.")
    return Distribution({letter: _ball(weights.get(letter, 0)) for letter in LETTERS})


@dataclass(frozen=True)
class FrameState:
    """The controller after one step."""

    hard: int
    """The frame that follows from each module's own likeliest error (CONTROL-1)."""
    soft: Distribution[int]
    """The frame's posterior (CONTROL-2)."""
    decision: Decision[int]


def track_frames(
    steps: Sequence[Step], incoming: Weights | None = None, *, digits: int = DEFAULT_DIGITS
) -> list[FrameState]:
    """The hard and soft frame after each of a chain of independent modules (CONTROL-1, CONTROL-2)."""
    start: Weights = {pauli.I: 1} if incoming is None else incoming

    def compute() -> list[FrameState]:
        soft = _normalised(start)
        hard, chances, states = soft.winners()[0], dict(soft), []
        for step in steps:
            errors = _normalised(step.posterior)
            terms = [(step.advance(f, g), p * q) for f, p in chances.items() for g, q in errors.items()]
            chances = {letter: total(term for frame, term in terms if frame == letter) for letter in LETTERS}
            hard, soft = step.advance(hard, errors.winners()[0]), Distribution(chances)
            states.append(FrameState(hard, soft, soft.decide()))
        return states

    return computed(compute, [*start.values(), *(p for step in steps for p in step.posterior.values())], digits)


def joint_frame(
    steps: Sequence[Step], joint: Mapping[str, Number | arb], *, digits: int = DEFAULT_DIGITS
) -> Distribution[int]:
    """The final frame of correlated modules (CONTROL-3).

    Each key of `joint` is a word: the incoming frame, then each step's error. The steps' own posteriors are not used.
    """

    def final(word: str) -> int:
        label = pauli.label_of(word, len(steps) + 1)
        frame = pauli.letter_at(label, 0)
        for k, step in enumerate(steps, 1):
            frame = step.advance(frame, pauli.letter_at(label, k))
        return frame

    def compute() -> Distribution[int]:
        return Distribution({word: _ball(chance) for word, chance in joint.items()}).pushforward(final, LETTERS)

    return computed(compute, joint.values(), digits)


@dataclass(frozen=True)
class Effect:
    """The POVM element (bias I + axis . (X, Y, Z)) / 2 of outcome 0."""

    bias: Real
    axis: Vector


def effect(bias: Number, axis: Sequence[Number]) -> Effect:
    """The POVM element (bias I + axis . (X, Y, Z)) / 2, for `measure_equatorial`."""
    level = exact(bias)
    within = _within(scalars.vector(axis, 3, "The POVM's axis"), min(level, 2 - level))
    if within is None:
        raise InputError("invalid_povm", "A POVM element lies between 0 and I: |axis| <= min(bias, 2 - bias).")
    return Effect(level, within)


def _within(vector: Vector, radius: Real) -> Vector | None:
    """The vector, scaled back if rounding took it past the radius. None if it is further out than that."""
    squared = sum(x**2 for x in vector)
    excess = float(squared - radius**2)
    if radius < 0 or excess > _ROUNDING:
        return None
    return vector if excess <= 0 else tuple(x * radius / sympy.sqrt(squared) for x in vector)


def exact_chance(value: Real, digits: int) -> arb:
    """An exact probability as a ball with digits to spare, however small it is."""
    if ball(value).contains(0) and scalars.is_zero(value):
        return arb(0)
    return certify_apart(lambda: narrow(ball(value)), min(digits + 3, limits.DIGITS))


@dataclass(frozen=True)
class Equatorial:
    angle: Real
    """The angle to set, given the hard frame."""
    raw: dict[int, arb]
    corrected: dict[int, arb]


def measure_equatorial(
    bloch: Sequence[Number],
    theta: Number,
    frames: Weights,
    *,
    estimate: int | None = None,
    povm: Effect | Mapping[int, Effect] | None = None,
    digits: int = DEFAULT_DIGITS,
) -> Equatorial:
    """The outcome of A(theta) = X cos(theta) + Y sin(theta) on a state that carries an uncertain frame (CONTROL-5).

    `bloch` is the state without its frame. The angle and the bit are adapted to `estimate`, by default the likeliest
    frame. `povm` is the terminal measurement at the adapted angle, for every true frame or for each; ideal by default.
    """
    state = _within(scalars.vector(bloch, 3, "The Bloch vector"), 1)
    if state is None:
        raise InputError("invalid_value", "A Bloch vector is no longer than 1.")
    if isinstance(povm, Mapping) and set(povm) != set(LETTERS):
        raise InputError("invalid_povm", "Give one POVM element for all frames, or one for each of I, X, Y and Z.")
    if estimate is not None and estimate not in LETTERS:
        raise InputError("invalid_value", f"The estimated frame {estimate!r:.60} is not a letter.")

    def compute() -> Equatorial:
        chances = _normalised(frames)
        hard = chances.winners()[0] if estimate is None else estimate
        angle = angle_sign(hard) * exact(theta)
        ideal = Effect(sympy.S.One, (sympy.cos(angle), sympy.sin(angle), sympy.S.Zero))

        def chance(frame: int, bit: int) -> arb:
            element = povm[frame] if isinstance(povm, Mapping) else povm or ideal
            signs = (1 - 2 * letter_pairing(frame, basis) for basis in pauli.BASES)
            zero = (element.bias + sum(s * x * a for s, x, a in zip(signs, state, element.axis, strict=True))) / 2
            return exact_chance(sympy.expand(1 - zero if bit else zero), digits)

        raw = {bit: narrow(total(p * chance(frame, bit) for frame, p in chances.items())) for bit in (0, 1)}
        return Equatorial(angle, raw, {bit: raw[corrected_bit(hard, bit)] for bit in (0, 1)})

    return computed(compute, frames.values(), digits)
