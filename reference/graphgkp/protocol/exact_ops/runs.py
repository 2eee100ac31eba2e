"""Ops that choose their own measurements: the protocol at any depth, and fusion."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import by_value_bit
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import flatten
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.decoding.readout import operator_gain
from graphgkp.exact.fusion import bell
from graphgkp.exact.fusion.plan import FusionPolicy, ModulePair
from graphgkp.exact.fusion.run import fuse
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.numbers.scalars import Real, vector
from graphgkp.exact.recursion.devices import Device, faulty_state, recorded
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.recursion.run import ProtocolRun, run_protocol
from graphgkp.protocol.exact_ops.records import quadrature_mark
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import outputs_field, posterior_field


def _shown(request: Request, prefix: str = "") -> Any:
    """The recorded outcomes, or the readings in their place."""
    if "readings" not in request:
        request.refuse("without readings", f"{prefix}readings")
        return request[f"{prefix}outcomes"]
    request.refuse("beside readings", f"{prefix}outcomes")
    return request.reals(f"{prefix}readings")


def _bell_places(request: Request) -> Callable[[int], tuple[int, int]]:
    """For a joint measurement, its pair and then 0 for XX or 1 for ZZ. Outputs carry those in their own letters."""
    asked: dict[int, int] = {}

    def place(label: int) -> tuple[int, int]:
        if request.fusion_strategy.policy is FusionPolicy.TELEPORTED:
            return 0, asked.setdefault(label, len(asked) + (0 in request.analyzer_failures))
        pair = next(pauli.support(label))
        return pair, int(pauli.letter_at(label, pair) == Z)

    return place


def _with_detectors(request: Request, device: Device, blocks: Sequence[Block]) -> tuple[Device, Real]:
    """The device as the request's noisy detectors read it, and their variance (SECTOR-8, FUSION-9)."""
    if not (variance := request.readout_variance("readout_normals")):
        return device, 0
    normals = vector(request.reals("readout_normals"), len(blocks), "'readout_normals'")
    bell_place = _bell_places(request)

    def read(label: int) -> Real:
        places = list(pauli.support(label))
        own = places[bell_place(label)[1] if len(places) > 1 else 0]
        return device(label) + normals[own] * sympy.sqrt(variance * operator_gain(blocks, label))

    return read, variance


def _run(request: Request, device: Device, variance: Real) -> ProtocolRun:
    model = request.codes, request.module_noise, request.every_residual, request.strategy
    return run_protocol(*model, device, lost=request.lost, readout_variance=variance, digits=request.digits)


def _run_fields(request: Request, run: ProtocolRun, shift: int) -> Json:
    """The answer, with the posterior's keys moved by `shift`."""
    fields: Json = {"status": str(run.status), "word": pauli.word_of(run.word, leaf_count(request.codes))}
    if request.strategy.sees_every_check:
        fields["word"] = "I" * leaf_count(request.codes)
    if run.posterior is not None:
        fields |= posterior_field(request.task, {key ^ shift: chance for key, chance in run.posterior.items()})
        if not request.task.measures and not request.strategy.sees_every_check:
            fields |= outputs_field(run.outputs) or {"output": run.output}
    origins = {
        "rejected_blocks": run.rejected_blocks,
        "inaccessible_modules": run.inaccessible_modules,
        "low_confidence_modules": run.low_confidence_modules,
    }
    return fields | origins | quadrature_mark(run.certified)


def recursion(request: Request) -> Json:
    """RECUR-3 to RECUR-5, on recorded outcomes. A frame includes its byproduct."""
    if request.strategy.sees_every_check:
        raise InputError("invalid_record", "Single-block outcomes do not give the complete syndrome. Use the op shot.")
    run = _run(request, recorded(_shown(request), leaf_count(request.codes)), request.readout_variance("readings"))
    return _run_fields(request, run, run.byproduct)


def shot(request: Request) -> Json:
    """RECUR-3 to RECUR-5, on a code state hit by a known error. The posterior is relative to the truth."""
    leaves, task, code = leaf_count(request.codes), request.task, flatten(request.codes)
    observables = task.observables(code)

    def with_reference(operator: SignedPauli, logical: int) -> SignedPauli:
        """A kept qubit starts as half of a Bell pair, so that its frame can be read off at the end."""
        return operator if task.measures else SignedPauli(operator.label | logical << 2 * leaves, operator.sign)

    logicals = [with_reference(code.logical(logical), logical) for logical in observables]
    device = faulty_state([*code.checks, *logicals], pauli.label_of(request["error"], leaves))
    blocks = request.module_noise.blocks
    run = _run(request, *_with_detectors(request, device, blocks * (leaves // len(blocks))))
    bits = [device(probe.label) ^ probe.sign for probe in map(with_reference, run.operators, observables)]
    return _run_fields(request, run, gf2.pack(by_value_bit(task, bits)))


def bell_posterior(request: Request) -> Json:
    """FUSION-3."""
    posterior = bell.bell_posterior(
        request.noisy(2),
        request.reals("record"),
        request.rule,
        detector=request.reals("detector", 0),
        missing=request.get("missing"),
        prior=dict(enumerate(request.reals("parity_prior", [1] * 4))),
        digits=request.digits,
    )
    return {"posterior": [posterior[sector] for sector in bell.SECTORS]}


def _fused(request: Request, device: Device, variance: Real) -> Json:
    blocks = sum(code.blocks for code in request.fused_codes)
    found = fuse(
        request.fused_codes,
        request.noisy(blocks),
        request.every_residual,
        request.fusion_strategy,
        device,
        lost=request.lost,
        analyzer_failures=request.analyzer_failures,
        readout_variance=variance,
        digits=request.digits,
    )
    return {
        "status": str(found.status),
        "attempts": list(found.attempts),
        "word": pauli.word_of(found.word, blocks),
        "posterior": [found.posterior[sector] for sector in bell.SECTORS],
    } | quadrature_mark(found.certified)


def fusion(request: Request) -> Json:
    """FUSION-4 to FUSION-7, on recorded outcomes."""
    pair = ModulePair(*request.fused_codes)
    singles, bits = recorded(_shown(request), sum(pair.sizes)), _shown(request, "bell_")
    if len(bits) != min(pair.sizes):
        raise InputError(
            "wrong_shape", f"'bell_outcomes' or 'bell_readings' needs [xx, zz] for {min(pair.sizes)} pairs."
        )
    bell_place = _bell_places(request)

    def device(label: int) -> Any:
        if pauli.weight(label) == 1:
            return singles(label)
        attempt, parity = bell_place(label)
        return bits[attempt][parity]

    return _fused(request, device, request.readout_variance("readings"))


def fusion_shot(request: Request) -> Json:
    """FUSION-4 to FUSION-7, on a logical Bell state with XX = ZZ = +1 that is hit by a known error."""
    pair = ModulePair(*request.fused_codes)
    state = [*pair.joint.checks, *(pair.joint.logical(each | each << 2) for each in (X, Z))]
    device = faulty_state(state, pauli.label_of(request["error"], sum(pair.sizes)))
    return _fused(request, *_with_detectors(request, device, request.blocks(sum(pair.sizes))))


def boosted_fusion(request: Request) -> Json:
    """FUSION-8."""
    return {"success": bell.boosted_fusion_success(request.reals("loss"), int(request.get("boosts", 1)))}
