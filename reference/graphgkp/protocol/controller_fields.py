"""The request fields of the controller's ops (PROTOCOL-13)."""

from typing import Any

from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding import controller
from graphgkp.exact.decoding.controller import Effect, Step
from graphgkp.exact.decoding.injection import Injection
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.numbers.scalars import Vector, vector
from graphgkp.protocol.request import Request, exact_numbers
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import by_index


def steps_of(request: Request) -> list[Step]:
    def step(fields: Json) -> Step:
        x_image, z_image = map(pauli.NAMES.index, fields.get("clifford", "XZ"))
        return Step(
            posterior=by_index(exact_numbers(fields.get("posterior", {"I": 1}))),
            clifford=(x_image, z_image),
            byproduct=pauli.NAMES.index(fields.get("byproduct", "I")),
        )

    return list(map(step, request["steps"]))


def frames_of(request: Request) -> dict[int, Any]:
    return by_index(request.reals("frames", {"I": 1}))


def injection_of(request: Request) -> tuple[Injection, Block, Vector]:
    """With the block, and the two readings."""
    injection = Injection(
        request.reals("theta"), request.reals("resource_error", 0), request.readout_variance("readings")
    )
    return injection, request.blocks(1)[0], vector(request.reals("readings", [0, 0]), 2, "'readings'")


def povm_of(request: Request) -> Effect | dict[int, Effect] | None:
    if "povm" not in request:
        return None
    given = request.reals("povm")
    if "bias" in given:
        return controller.effect(**given)
    return by_index({name: controller.effect(**fields) for name, fields in given.items()})


def estimate_of(request: Request) -> int | None:
    return pauli.NAMES.index(request["estimate"]) if "estimate" in request else None
