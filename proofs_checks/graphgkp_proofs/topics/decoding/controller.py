"""The controller's frame updates, and the measurement A(theta), against explicit matrices."""

from itertools import permutations, product
from typing import Any

import sympy

from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.controller import (
    Step,
    angle_sign,
    corrected_bit,
    effect,
    measure_equatorial,
    next_frame,
    track_frames,
)
from graphgkp.exact.numbers.balls import ball
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools import dense
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import agree, number, pushed, same_distribution, working_precision

_ONE, _X, _Z = sympy.eye(2), sympy.Matrix([[0, 1], [1, 0]]), sympy.diag(1, -1)
_Y = sympy.I * _X * _Z
_FRAMES = (_ONE, _X, _Z, _X * _Z)
"""X^a Z^b, by the letter a + 2b."""
_CLIFFORDS = tuple(permutations(pauli.BASES, 2))


def _equatorial(theta: Any) -> Any:
    return _X * sympy.cos(theta) + _Y * sympy.sin(theta)


@claim(Evidence.SYMBOLIC, "Every angle, under each of the four frames.")
def equatorial_frame() -> None:
    """Under the frame X^a Z^b, A(theta) becomes (-1)^b A((-1)^a theta). So the adapted angle and the corrected bit
    measure A(theta) (CONTROL-4).
    """
    theta = sympy.Symbol("theta", real=True)
    for letter, frame in enumerate(_FRAMES):
        printed = (-1) ** (letter // 2) * _equatorial((-1) ** (letter % 2) * theta)
        identical(frame.H * _equatorial(theta) * frame, printed, "the identity holds", frame=letter)
        for raw in (0, 1):
            measured = (-1) ** raw * frame.H * _equatorial(angle_sign(letter) * theta) * frame
            identical(measured, (-1) ** corrected_bit(letter, raw) * _equatorial(theta), "it adapts", frame=letter)


def _proportional(left: dense.Array, right: dense.Array) -> bool:
    return any(dense.equal(left, phase * right) for phase in dense.POWERS_OF_I)


def _clifford_matrix(images: tuple[int, int]) -> dense.Array:
    """A product of Hadamard and phase gates, not normalised, that takes X and Z to these letters."""
    hadamard, phase = dense.matrix(pauli.X) + dense.matrix(pauli.Z), dense.matrix(pauli.I) + 1j * dense.matrix(pauli.Z)
    gates = (dense.matrix(pauli.I), hadamard, phase, hadamard @ phase, phase @ hadamard, hadamard @ phase @ hadamard)
    pairs = list(zip((pauli.X, pauli.Z), images, strict=True))
    return next(g for g in gates if all(_proportional(g @ dense.matrix(a), dense.matrix(b) @ g) for a, b in pairs))


@claim(Evidence.EXHAUSTIVE, "All 6 Clifford actions, and every frame, byproduct, error and estimate, as matrices.")
def frame_update() -> None:
    """The outgoing frame is T f + d + g. With an estimate in place of g, what is left untracked is g plus the estimate
    (CONTROL-1).
    """
    for images in _CLIFFORDS:
        gate = _clifford_matrix(images)
        for frame, byproduct, error in product(range(4), repeat=3):
            true = next_frame(*images, frame, byproduct, error)
            state = dense.matrix(error) @ dense.matrix(byproduct) @ gate @ dense.matrix(frame)
            require(_proportional(state, dense.matrix(true) @ gate), "the frame is right", T=images, frame=frame)
            for estimate in range(4):
                left = true ^ next_frame(*images, frame, byproduct, estimate)
                require(left == error ^ estimate, "the residual fault is their sum", error=error, estimate=estimate)


@claim(
    Evidence.CERTIFIED,
    "All 6 Clifford actions and 4 byproducts, at one pair of distributions, to 25 digits.",
    kernel="soft_frame_is_the_marginal",
)
def soft_frame_update() -> None:
    """For independent steps the new frame distribution is the image of the product of the old one and the error's
    (CONTROL-2).
    """
    incoming, errors = dict(enumerate((41, 7, 3, 2))), dict(enumerate((5, 29, 13, 1)))
    for (x, z), byproduct in product(_CLIFFORDS, range(4)):
        [found] = track_frames([Step(posterior=errors, clifford=(x, z), byproduct=byproduct)], incoming)
        moved = {(f, f % 2 * x ^ f // 2 * z ^ byproduct ^ g): incoming[f] * errors[g] for f in incoming for g in errors}
        wanted = pushed({key: number(weight) for key, weight in moved.items()}, lambda key: key[1])
        same_distribution(found.soft, wanted, "it is that image", T=(x, z), byproduct=byproduct)


@claim(
    Evidence.CERTIFIED,
    "One mixed state at angle 2/3, each estimate of the frame, and an ideal and a noisy terminal measurement, to 25 "
    "digits.",
)
def equatorial_outcome() -> None:
    """Under an uncertain frame, the outcome of A(theta) is the posterior's average of Tr[rho E] (CONTROL-5)."""
    bloch, theta = [sympy.Rational(k, 10) for k in (3, -5, 6)], sympy.Rational(2, 3)
    state, chances = (_ONE + bloch[0] * _X + bloch[1] * _Y + bloch[2] * _Z) / 2, dict(enumerate((10, 5, 3, 2)))
    noisy = (effect("0.9", ["0.5", "0.25", "0.2"]), (9 * _ONE / 10 + _X / 2 + _Y / 4 + _Z / 5) / 2)
    for estimate in range(4):
        for povm, element in ((None, (_ONE + _equatorial((-1) ** (estimate % 2) * theta)) / 2), noisy):
            found = measure_equatorial(bloch, theta, chances, estimate=estimate, povm=povm)
            zero = sum(p * (_FRAMES[f] * state * _FRAMES[f].H * element).trace() / 20 for f, p in chances.items())
            with working_precision():
                wanted = ball(sympy.expand(zero))
                agree(found.raw[0], wanted, "the raw bit has that probability", estimate=estimate)
                agree(found.corrected[estimate // 2], wanted, "the corrected bit follows", estimate=estimate)
