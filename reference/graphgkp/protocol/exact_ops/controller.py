"""Ops of the controller."""

from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding import controller
from graphgkp.exact.decoding.injection import inject
from graphgkp.protocol.controller_fields import estimate_of, frames_of, injection_of, povm_of, steps_of
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import by_letter


def track_frames(request: Request) -> Json:
    """CONTROL-1, CONTROL-2."""
    states = controller.track_frames(steps_of(request), frames_of(request), digits=request.digits)
    return {"hard": [pauli.NAMES[state.hard] for state in states], "soft": [by_letter(state.soft) for state in states]}


def joint_frame(request: Request) -> Json:
    """CONTROL-3."""
    return {
        "frame": by_letter(controller.joint_frame(steps_of(request), request.reals("joint"), digits=request.digits))
    }


def equatorial(request: Request) -> Json:
    """CONTROL-4, CONTROL-5."""
    found = controller.measure_equatorial(
        request.reals("bloch"),
        request.reals("theta"),
        frames_of(request),
        estimate=estimate_of(request),
        povm=povm_of(request),
        digits=request.digits,
    )
    raw, corrected = ([chances[0], chances[1]] for chances in (found.raw, found.corrected))
    return {"angle": found.angle, "raw": raw, "corrected": corrected}


def injection(request: Request) -> Json:
    """CONTROL-6."""
    asked, block, readings = injection_of(request)
    found = inject(asked, frames_of(request), block, readings, request.rule, digits=request.digits)
    estimate = pauli.NAMES[found.estimate]
    return {"frames": by_letter(found.frames), "estimate": estimate, "angle": found.angle, "error": found.error}
