"""The whole audit: another rule, and a user's decoder, against the exact rule."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from graphgkp.audit.ablations import AblationStudy, ablate
from graphgkp.audit.calibration import CalibratedThreshold, calibrate
from graphgkp.audit.comparison import (
    REFERENCE,
    Audited,
    Compared,
    Comparison,
    Decoder,
    Progress,
    pipeline,
    run_normals,
    share,
    stream_seed,
    varied,
)
from graphgkp.audit.excess import Gate, excess_of
from graphgkp.audit.fusions import FusionRequests
from graphgkp.audit.multiplicity import Multiplicities, MultiplicitySampler
from graphgkp.audit.records import Requests
from graphgkp.audit.shot_files import AnswerFile
from graphgkp.audit.unsolved import Unsolved
from graphgkp.audit.user_decoder import USER, AnyRequests, UserDecoder
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.error.worst import branch_for, worst_error
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.reliable import EXHAUSTIVE_BLOCKS
from graphgkp.exact.strategy import Rule
from graphgkp.fast import Experiment, FusionExperiment, batch_shots, simulate
from graphgkp.fast.simulation.batches import require_count
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case, vector_text
from graphgkp.vectors.making import answered, drafted

MOST_WORST = 1000

_SHOTS, _SHOTS_OF_MANY_WORDS, _SHOTS_ONE_BY_ONE = 200_000, 5000, 1000
_ABLATION_SHOTS, _MULTIPLICITY_SHOTS = 10_000, 4000
_RIVAL_BITS = 8
_SAVED_BLOCKS, _SAVED_JOINT_BLOCKS = 400, 4


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to audit. A size left as None is chosen from the size of the code, to take a few seconds."""

    rule: Rule = Rule.CLOSEST_COSET
    """The rule that is compared with the exact one."""
    shots: int | None = None
    seed: int = 0
    workers: int = 1
    max_excess: float | None = None
    target_error: float = 0.01
    worst: int | None = None
    ablation_shots: int | None = None
    """0 leaves the ablations out."""
    correlation: float = 0.8

    def __post_init__(self) -> None:
        if not 0 < self.target_error < 1:
            raise InputError("invalid_value", f"The target error is {self.target_error:g}. Use one between 0 and 1.")
        if not abs(self.correlation) <= 0.99:
            raise InputError("invalid_value", f"The correlation is {self.correlation:g}. Use one from -0.99 to 0.99.")
        if not 0 <= (self.max_excess or 0) < np.inf:
            raise InputError("invalid_value", f"The excess is {self.max_excess:g}. Use a share such as 0.1, for 10%.")
        require_count(self.worst or 0, "The number of worst records", 0, MOST_WORST)
        require_count(self.ablation_shots or 0, "The number of ablation shots", 0)


@dataclass(frozen=True)
class WorstRecord:
    decoder: str
    total_variation: float
    op: str
    input: Json


@dataclass
class Audit:
    """A part that could not be had is empty, and `left_out` says why under its name."""

    experiment: Audited
    plan: Plan
    compared: Compared
    thresholds: dict[str, CalibratedThreshold] = field(default_factory=dict)
    gate: Gate | None = None
    worst: tuple[WorstRecord, ...] = ()
    multiplicities: Multiplicities | None = None
    worst_case: float | None = None
    """A certified bound on closest coset's log-odds error over every record of one word (BOUND-12)."""
    ablations: tuple[AblationStudy, ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def attempting(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.left_out[part] = str(error)


def requests_of(experiment: Audited, rule: Rule = Rule.EXACT) -> AnyRequests:
    return FusionRequests(experiment, rule) if isinstance(experiment, FusionExperiment) else Requests(experiment, rule)


def affordable(experiment: Audited, chunks: int, most: int) -> int:
    """A round number of shots that shrinks as they get dearer. It depends on no clock, so a seed repeats."""
    return min(most, int(float(f"{chunks * experiment.chunk_shots:.0e}")))


def planned_shots(experiment: Audited, plan: Plan, *, is_asked: bool, one_by_one: bool = False) -> int:
    """Fewer by default where a user's decoder `is_asked`, and nearly every shot is then a request of its own."""
    most = _SHOTS
    if is_asked and isinstance(experiment, Experiment) and experiment.levels[0].blocks > EXHAUSTIVE_BLOCKS:
        tower = experiment.tower
        if tower.policy(0).reads_records and not tower.problem(0, experiment.strategy.task).sufficient:
            most = _SHOTS_OF_MANY_WORDS
    shots = affordable(experiment, 100, _SHOTS_ONE_BY_ONE if one_by_one else most) if plan.shots is None else plan.shots
    require_count(shots, "The number of shots", 1)
    return shots


def _rival(exact: Audited, rule: Rule, left_out: dict[str, str]) -> dict[str, Decoder]:
    """The rule as a decoder, unless it is out of reach. No other rule stands in for it."""
    if isinstance(exact, Unsolved):
        left_out[REFERENCE] = exact.why
    if isinstance(exact, Unsolved) or rule.is_bayesian:
        return {}
    if not rule.sums and (bits := requests_of(exact).classes.bits) > _RIVAL_BITS:
        left_out[str(rule)] = f"It weighs each of the 2^{bits} classes in every shot. Sample it with simulate --rule."
        return {}
    try:
        other: Audited = varied(exact, rule=rule)  # type: ignore[type-var]
        run_normals(other, np.zeros((1, other.normals)))
    except InputError as error:
        if error.code not in ("too_large", "unsupported"):
            raise
        left_out[str(rule)] = error.message
        return {}
    return {str(rule): pipeline(other)}


def run_audit(
    exact: Audited, plan: Plan, yours: UserDecoder | AnswerFile | None = None, progress: Progress | None = None
) -> Audit:
    """Audit on the shots that `simulate` draws for the same seed (SIM-1). `exact` is under the exact rule."""
    if isinstance(exact, Experiment) and len(exact.levels) > 1:
        exact = varied(exact, child_aim="error")  # An adapter must be able to find the same words (RECUR-8).
    left_out: dict[str, str] = {}
    decoders = _rival(exact, plan.rule, left_out) | ({USER: yours} if yours else {})
    if plan.max_excess is not None and (REFERENCE in left_out or not decoders):
        why = next(iter(left_out.values()), "Name a decoder, or another rule.")
        raise InputError("unsupported", f"--max-excess needs a decoder and the exact rule to compare. {why}")
    one_by_one = isinstance(yours, UserDecoder) and not yours.takes_batches
    shots = planned_shots(exact, plan, is_asked=yours is not None, one_by_one=one_by_one)

    def sample(comparison: Comparison, stream: int) -> Compared:
        seed, advance = stream_seed(plan.seed, stream), share(progress, 0.3 / shots)
        if USER in comparison.decoders:  # It serves one thread, and is called less often on whole batches.
            whole = replace(comparison, chunks_at_once=batch_shots(comparison) // comparison.chunk_shots)
            return simulate(whole, shots, seed, 1, advance)
        return simulate(comparison, shots, seed, plan.workers, advance)

    kept = (5 if exact.chunk_shots > 500 else 1) if plan.worst is None else plan.worst
    audit = Audit(exact, plan, sample(Comparison(exact, decoders, kept=kept), 0), left_out=left_out)
    scores = audit.compared.scores
    confident = [name for name, score in scores.items() if score.has_confidence]
    again = {name: x for name, x in decoders.items() if name in confident or isinstance(x, AnswerFile)}
    if confident or again:  # A threshold is tested on fresh shots. A file has answers to those too.
        fresh = sample(Comparison(exact, again, contrasted=False), 1).scores
        audit.thresholds = {name: calibrate(scores[name], fresh[name], plan.target_error) for name in confident}
    if isinstance(yours, AnswerFile):
        yours.require_no_more()
    if plan.max_excess is not None:
        gated = list(decoders)[-1]
        audit.gate = Gate.of(gated, plan.max_excess, excess_of(audit.compared.contrasts[gated], scores[REFERENCE]))
    with audit.attempting("worst_records"):
        audit.worst = tuple(_worst_records(exact, audit.compared))
    if isinstance(exact, Experiment):
        _add_module_parts(audit, exact, progress)
    return audit


def _add_module_parts(audit: Audit, exact: Experiment, progress: Progress | None) -> None:
    """The certified worst case and the multiplicities, which are of closest coset, and the ablations."""
    plan, shots = audit.plan, audit.compared.shots
    has_rival = str(plan.rule) in audit.compared.contrasts
    if has_rival and not plan.rule.sums:
        with audit.attempting("worst_case"):
            audit.worst_case = _worst_case(exact, plan.rule)
        with audit.attempting("log_multiplicity"):
            sampler = MultiplicitySampler(exact)
            count = min(shots, affordable(sampler.module, 1, _MULTIPLICITY_SHOTS))
            audit.multiplicities = simulate(sampler, count, plan.seed, plan.workers, share(progress, 0.1 / count))
    if plan.ablation_shots or (plan.ablation_shots is None and has_rival):
        with audit.attempting("ablations"):
            count = plan.ablation_shots or min(shots, affordable(exact, 3, _ABLATION_SHOTS))
            audit.ablations = ablate(exact, count, plan.seed, plan.correlation, plan.workers, share(progress, 0.3))


def _worst_records(exact: Audited, compared: Compared) -> Iterator[WorstRecord]:
    requests = requests_of(exact)
    for name, found in compared.worst.items():
        again: Any = run_normals(exact, found.normals) if len(found.normals) else None
        for index, variation in enumerate(found.variations.tolist()):
            if isinstance(requests, Requests) and requests.op == "shot":
                fields = requests.shot(found.normals, again, index)
            else:
                [batch] = requests.batches(found.normals, again, np.array([index]))
                fields = requests.single(batch.fields, 0)
            yield WorstRecord(name, variation, requests.op, fields)


def _worst_case(exact: Experiment, rule: Rule) -> float:
    [code, *inner], strategy = exact.levels, exact.strategy
    if inner or exact.readout_variance:
        raise InputError("unsupported", "It is proved for one level, read out without noise.")
    if strategy.policy_at().reads_records and not exact.tower.problem(0, strategy.task).sufficient:
        mend = "Give --policy fixed, or a --word."
        raise InputError("unsupported", f"It is proved for one word, and here the word depends on the records. {mend}")
    may_reject = strategy.thresholds.rejects_blocks
    branch = branch_for(code, strategy) if may_reject else strategy.fixed_branch(code, exact.noisy)
    return worst_error(branch, exact.noisy, Approximation(rule=rule), effort=0.1)


def worst_vectors(audit: Audit) -> str:
    """The worst records as golden vectors, under the exact rule and the audited one (VERIFY-1).

    The exact rule is left out where more blocks are correlated than its certified sum covers within seconds.
    """
    experiment, op = audit.experiment, audit.worst[0].op
    require_at_most("The number of physical blocks", len(audit.worst[0].input["residuals"]), _SAVED_BLOCKS)
    if op == "shot" and isinstance(experiment, Experiment):
        policies = map(experiment.tower.policy, range(len(experiment.levels)))
        if not all(policy.is_normative(code) for policy, code in zip(policies, experiment.levels, strict=True)):
            raise InputError("unsupported", "Under this policy more than one word is right.")
    is_quick = max(len(group.members) for group in experiment.noisy.groups) <= _SAVED_JOINT_BLOCKS
    has_rival = op != "fusion" and audit.plan.rule in list(Rule) and str(audit.plan.rule) in audit.compared.scores
    rules = [*([REFERENCE] if is_quick or not has_rival else []), *([str(audit.plan.rule)] if has_rival else [])]
    drafts = dict[str, Case]()
    for record in audit.worst:
        comment = f"Total variation {record.total_variation:.3g} between {record.decoder} and exact."
        drafts |= {x.id: x for x in (drafted(op, "saved", record.input | {"rule": rule}, comment) for rule in rules)}
    return vector_text(op, list(map(answered, drafts.values())), "the worst records of an audit")
