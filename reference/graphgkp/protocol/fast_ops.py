"""The numerical ops, answered by the fast engine in float64.

Input is read and checked as for the exact engine, and signs come from its discrete code. No number does.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from graphgkp import fast
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.section import sector_at, sector_count, sector_key
from graphgkp.exact.decoding.controller import angle_sign
from graphgkp.exact.decoding.decoder import record_characters, record_evidence
from graphgkp.exact.decoding.likelihood import checked_residuals
from graphgkp.exact.decoding.sectors import require_listable
from graphgkp.exact.fusion.plan import FusionStatus
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import letter_weights
from graphgkp.exact.noise.rule import Sight
from graphgkp.exact.numbers.scalars import vector
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.strategy import AVAILABLE, Rejected, Rule, Status
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.noise.posteriors import posteriors_of
from graphgkp.fast.noise.rules import has_closed_form
from graphgkp.protocol.controller_fields import estimate_of, frames_of, injection_of, povm_of, steps_of
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import by_letter, decoding_fields, flag_text, outputs_field, posterior_field, sector_rows

_JOINT_STEPS = 9


def _floats(values: Any) -> Floats:
    return np.array(values, dtype=float)


def _four(weights: Mapping[int, Any]) -> Floats:
    return _floats([weights.get(letter, 0) for letter in range(4)])


def _side_by_side(noisy: NoisyBlocks, residuals: Any, lost: Sequence[int] = ()) -> Floats:
    """One shot's residuals as a row, with zeros for a record that is missing."""
    checked = zip(noisy.blocks, checked_residuals(noisy.blocks, residuals, lost), strict=True)
    return _floats([[x for block, residual in checked for x in residual or [0] * block.size]])


def _marks(request: Request, blocks: int) -> list[list[bool]] | None:
    return [[block in request.lost for block in range(blocks)]] if request.lost else None


def _require_exact_weights(request: Request, noisy: NoisyBlocks) -> None:
    sights = (Sight(*own, request.thresholds.local) for own in zip(noisy.blocks, noisy.spreads, strict=True))
    if request.rule.reweighs and not all(map(has_closed_form, sights)):
        raise InputError("unsupported", f"The fast engine has the weights of {request.rule} only to sampling accuracy.")


def _coset(request: Request) -> tuple[fast.GaussianLattice, Floats, Floats]:
    observed = request.observed
    rows, offset = _floats(observed.visible), _floats([observed.offset(request.reals("offset"))])
    return fast.GaussianLattice(rows, _floats(observed.covariance)), rows, offset


def closest_point(request: Request) -> Json:
    """COSET-1."""
    lattice, rows, offset = _coset(request)
    energy = -2 * lattice.log_weights(offset, Rule.CLOSEST_COSET)[0]
    return {"energy": energy + 0.0, "closest": (offset - lattice.closest_points(offset) @ rows)[0].tolist()}


def wrapped_sum(request: Request) -> Json:
    """COSET-2."""
    lattice, _, offset = _coset(request)
    lattice.require_affordable(1)
    return {"sum": np.exp(lattice.log_weights(offset)[0])}


def local_decision(request: Request) -> Json:
    """LOCAL-2 to LOCAL-5."""
    _require_exact_weights(request, noisy := request.noisy(1))
    found = fast.local_posteriors(
        noisy.blocks[0],
        noisy.marginals[0],
        _floats([vector(request.reals("residual"), noisy.blocks[0].size, "The residual")]),
        request.rule,
        prior=_four(letter_weights(request.reals("prior"), "The prior")) if "prior" in request else None,
        thresholds=request.thresholds,
        **request.given("interface"),
    )
    return {
        "posterior": by_letter(found.posterior[0]),
        "decision": pauli.NAMES[found.decision[0]],
        "confidence": found.confidence[0],
        "basis_confidence": {pauli.NAMES[basis]: found.in_basis(basis).confidence[0] for basis in pauli.BASES},
        "available": flag_text(int(found.flags[0])),
    }


local_posterior = local_decision


def _sector_prior(request: Request) -> Floats | None:
    if (prior := request.sector_prior) is None:
        return None
    require_listable(request.code, 0)
    factors = np.ones(sector_count(request.code))
    for sector in prior.weights:
        factors[sector_key(request.code, sector)] = prior.factor(sector)
    return factors


def sector_table(request: Request, kept: Callable[[int], bool] | None = None) -> Json:
    """SECTOR-5, SECTOR-6, over the syndromes that are `kept`."""
    code, noisy = request.code, request.noisy(request.code.blocks)
    _require_exact_weights(request, noisy)
    logs = fast.sector_log_weights(code, noisy, _side_by_side(noisy, request.every_residual), request.rule)[0]
    prior = _sector_prior(request)
    keys = np.array([key for key in range(len(logs)) if kept is None or kept(sector_at(code, key).syndrome)])
    with np.errstate(divide="ignore"):
        logs = (logs if prior is None else logs + np.log(prior))[keys]
    if not np.isfinite(logs.max()):
        raise InputError("impossible_record", "Every hypothesis has probability 0. Check the priors.")
    weights = np.exp(logs - logs.max())
    chances = zip(keys.tolist(), (weights / weights.sum()).tolist(), strict=True)
    return sector_rows(code, {sector_at(code, key): chance for key, chance in chances})


def sector_posterior(request: Request) -> Json:
    """SECTOR-9."""
    if "readings" in request or None in request["residuals"]:
        raise InputError("unsupported", "The fast engine lists sectors only for whole, noiseless records.")
    rows, observed = request.branch.restriction, record_characters(request.branch, request.record).syndrome
    return sector_table(request, lambda syndrome: gf2.pack(gf2.dot(row, syndrome) for row in rows) == observed)


def multiplicity(request: Request) -> Json:
    """SECTOR-10."""
    code, noisy = request.code, request.noisy(request.code.blocks)
    factors = np.exp(fast.log_multiplicities(code, noisy, _side_by_side(noisy, request.every_residual))[0])
    return sector_rows(code, {sector_at(code, key): x for key, x in enumerate(factors.tolist())}, "factor")


def _require_closed_form(request: Request) -> None:
    if request.rejected is Rejected.INTEGRATED:
        raise InputError("unsupported", "The fast engine integrates rejected records only to sampling accuracy.")


def _require_full_sums(request: Request, noisy: NoisyBlocks) -> None:
    _require_exact_weights(request, noisy)
    if request.rule.is_bayesian and not noisy.independent:
        raise InputError("unsupported", "The fast engine simulates correlated blocks only to sampling accuracy.")


def decide(request: Request) -> Json:
    """FRAME-2 to FRAME-4."""
    branch, record, noisy = request.branch, request.record, request.noisy(request.code.blocks)
    record_evidence(branch, noisy, record, request.thresholds, request.rejected)
    _require_exact_weights(request, noisy)
    observed, readout = record_characters(branch, record), record.readout
    lost = [residual is None and block not in record.lost for block, residual in enumerate(record.residuals)]
    if any(lost):
        _require_closed_form(request)
    found = fast.decode_records(
        branch,
        noisy,
        _side_by_side(noisy, record.residuals),
        [gf2.unpack(observed.syndrome, len(branch.checks))],
        request.rule,
        lost=[lost] if any(lost) else None,
        erased=_marks(request, len(lost)),
        readings=_floats([[x or 0 for x in readout.readings]]) if readout else None,
        readout_variance=float(readout.variance) if readout else 0.0,
        thresholds=request.thresholds,
        prior=_sector_prior(request),
    )
    threshold, decision = float(request.thresholds.frame), int(found.decision[0])
    status = Status.LOW_CONFIDENCE if threshold and found.confidence[0] < threshold else Status.ACCEPTED
    raw = observed.raw if branch.task.measures else 0
    if raw and branch.task.is_listed(branch.code):  # A tie goes to the first outcome, not the first flip (NUM-4).
        outcomes = np.array([_shifted(found.log_posterior[0], raw)])
        decision = int(posteriors_of(outcomes, np.array(branch.task.values(branch.parts))).decision[0]) ^ raw
    posterior = _shifted(found.posterior[0], raw)
    parts = () if found.log_marginals is None else np.exp(found.log_marginals[0])
    marginals = [_shifted(own, raw >> j & 1) for j, own in enumerate(parts)]
    fields = decoding_fields(branch, posterior, marginals, decision ^ raw, found.claimed_error[0], observed.raw)
    return fields | {"confidence": found.confidence[0], "status": str(status)}


decode = decide


def _shifted(posterior: Floats, shift: int) -> list[float]:
    return [float(posterior[key ^ shift]) for key in range(len(posterior))]


def _moves(request: Request) -> Json:
    steps = steps_of(request)
    cliffords = np.array([step.clifford for step in steps]).reshape(1, len(steps), 2)
    return {"cliffords": cliffords, "byproducts": [[step.byproduct for step in steps]]}


def track_frames(request: Request) -> Json:
    """CONTROL-1, CONTROL-2."""
    posteriors = _floats([_four(step.posterior) for step in steps_of(request)]).reshape(1, -1, 4)
    hard, soft = fast.track_frames(posteriors, incoming=[_four(frames_of(request))], **_moves(request))
    return {"hard": [pauli.NAMES[frame] for frame in hard[0]], "soft": list(map(by_letter, soft[0]))}


def joint_frame(request: Request) -> Json:
    """CONTROL-3."""
    steps = len(request["steps"])
    require_at_most("The number of steps in a dense joint table", steps, _JOINT_STEPS, "Use the exact engine.")
    joint = np.zeros((1, 4 ** (steps + 1)))
    for word, weight in request.reals("joint").items():
        joint[0, pauli.label_of(word, steps + 1)] = weight
    return {"frame": by_letter(fast.joint_frames(joint, **_moves(request))[0])}


def equatorial(request: Request) -> Json:
    """CONTROL-4, CONTROL-5."""
    povm, estimate = povm_of(request), estimate_of(request)
    effects = [povm[frame] if isinstance(povm, dict) else povm for frame in range(4)] if povm else []
    found = fast.measure_equatorial(
        _floats([request.reals("bloch")]),
        _floats([request.reals("theta")]),
        [_four(frames_of(request))],
        estimate=None if estimate is None else [estimate],
        povm=_floats([[effect.bias, *effect.axis] for effect in effects]) if effects else None,
    )
    return {name: values[0].tolist() for name, values in found._asdict().items()}


def injection(request: Request) -> Json:
    """CONTROL-6."""
    asked, block, readings = injection_of(request)
    found = fast.inject(asked, [_four(frames_of(request))], block, _floats([readings]), request.rule)
    best = int(found.estimate[0])
    adapted = {"estimate": pauli.NAMES[best], "angle": angle_sign(best) * float(request.reals("theta"))}
    return {"frames": by_letter(found.frames[0]), **adapted, "error": found.errors[0, best]}


def _displacements(request: Request, noisy: NoisyBlocks) -> Floats:
    """The one shot whose blocks have the request's residuals, and the classes of its error."""
    error = pauli.label_of(request["error"], len(noisy.blocks))
    shifts = [_floats(block.shifts.row(pauli.letter_at(error, i)))[0] for i, block in enumerate(noisy.blocks)]
    return np.asarray(_side_by_side(noisy, request.every_residual, request.lost) + np.concatenate(shifts))


def _normals(request: Request) -> Floats:
    return _floats([request.reals("readout_normals", [])])


def shot(request: Request) -> Json:
    """RECUR-3 to RECUR-6."""
    _require_closed_form(request)
    noisy, strategy = request.module_noise, request.strategy
    _require_full_sums(request, noisy)
    leaves = noisy.repeated(leaf_count(request.codes) // len(noisy.blocks))
    experiment = fast.Experiment(request.codes, noisy, strategy, request.readout_variance("readout_normals"))
    lost = _marks(request, len(leaves.blocks))
    found = fast.run_shots(experiment, _displacements(request, leaves), readout_normals=_normals(request), lost=lost)
    status = fast.STATUSES[found.status[0]]
    fields: Json = {"status": str(status)}
    if status is not Status.INACCESSIBLE:
        if not strategy.task.is_listed(request.codes[0]):
            raise InputError("unsupported", "The fast engine does not list this many classes. Use the op decide.")
        fields |= posterior_field(strategy.task, _shifted(found.posterior[0], int(found.truth[0])))
        if not strategy.task.measures and not strategy.sees_every_check:
            fields |= outputs_field(np.flatnonzero(found.outputs[0]).tolist()) or {"output": int(found.output[0])}
    return fields | {
        "rejected_blocks": int((found.flags[0] != AVAILABLE).sum()),
        "inaccessible_modules": found.inaccessible_modules[0].tolist(),
        "low_confidence_modules": found.low_confidence_modules[0].tolist(),
    }


def bell_posterior(request: Request) -> Json:
    """FUSION-3."""
    found = fast.bell_posteriors(
        request.noisy(2),
        _floats([request.reals("record")]),
        request.rule,
        detector=request.reals("detector", 0),
        missing=request.get("missing"),
        prior=_floats(request.reals("parity_prior", [1] * 4)),
    )
    return {"posterior": found[0].tolist()}


def fusion_shot(request: Request) -> Json:
    """FUSION-4 to FUSION-7."""
    sizes = [code.blocks for code in request.fused_codes]
    noisy, failing = request.noisy(sum(sizes)), request.analyzer_failures
    _require_full_sums(request, noisy)
    found = fast.run_fusions(
        fast.FusionExperiment(
            request.fused_codes, noisy, request.fusion_strategy, 1, request.readout_variance("readout_normals")
        ),
        _displacements(request, noisy),
        analyzer_failures=[[pair in failing for pair in range(min(sizes))]],
        readout_normals=_normals(request),
        lost=_marks(request, sum(sizes)),
    )
    return {
        "status": str(FusionStatus.of(int(found.accepted[0].sum()))),
        "attempts": np.flatnonzero(found.attempts[0]).tolist(),
        "word": "".join(pauli.NAMES[letter] for letter in found.word[0]),
        "posterior": _shifted(found.posterior[0], gf2.pack(found.truth[0].tolist())),
    }
