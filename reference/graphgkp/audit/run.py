"""The whole audit: closest coset, and a user's decoder, against the exact rule."""

import os
from contextlib import ExitStack
from dataclasses import dataclass, replace

from graphgkp.audit.ablations import AblationStudy, ablate
from graphgkp.audit.calibration import CalibratedThreshold, calibrate
from graphgkp.audit.comparison import (
    Compared,
    Comparison,
    Decoder,
    Progress,
    both_rules,
    closest_is_out_of_reach,
    in_whole_batches,
    share,
    stream_seed,
    varied,
)
from graphgkp.audit.multiplicity import Multiplicities, MultiplicitySampler
from graphgkp.audit.records import Requests
from graphgkp.audit.shot_files import AnswerFile
from graphgkp.audit.user_decoder import USER, UserDecoder
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.error.worst import branch_for, worst_error
from graphgkp.conformance.replies import Adapter
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from graphgkp.fast import Experiment, run_shots, simulate
from graphgkp.fast.simulation.batches import require_count
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import vector_text
from graphgkp.vectors.making import answered, drafted

MOST_WORST = 1000

_SHOTS, _SHOTS_WITH_ADAPTER, _ABLATION_SHOTS, _MULTIPLICITY_SHOTS = 200_000, 1000, 10_000, 4000
_SAVED_BLOCKS, _SAVED_JOINT_BLOCKS = 400, 4


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to audit. A size left as None is chosen from the size of the code, to take a few seconds."""

    shots: int | None = None
    seed: int = 0
    workers: int = 1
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
        require_count(self.worst or 0, "The number of worst records", 0, MOST_WORST)
        require_count(self.ablation_shots or 0, "The number of ablation shots", 0)


@dataclass(frozen=True)
class WorstRecord:
    decoder: str
    total_variation: float
    op: str
    input: Json


@dataclass(frozen=True)
class Audit:
    experiment: Experiment
    compared: Compared
    thresholds: dict[str, CalibratedThreshold]
    multiplicities: Multiplicities | str
    """Or why they could not be computed."""
    worst: tuple[WorstRecord, ...]
    ablations: tuple[AblationStudy, ...]
    without_closest: str = ""
    """Why closest coset is left out, if it is. No other rule stands in for it."""
    worst_case: float | str = ""
    """A certified bound on closest coset's log-odds error over every record (BOUND-12), or why there is none."""


def affordable(experiment: Experiment, chunks: int, most: int) -> int:
    """A round number of shots that shrinks as they get dearer. It depends on no clock, so a seed repeats."""
    return min(most, int(float(f"{chunks * experiment.chunk_shots:.0e}")))


def planned_shots(experiment: Experiment, plan: Plan, *, one_by_one: bool = False) -> int:
    if experiment.readout_variance:
        raise InputError("unsupported", "The audit takes noiseless outer readout. Leave the readout variance out.")
    most = _SHOTS_WITH_ADAPTER if one_by_one else _SHOTS
    shots = affordable(varied(experiment, rule=Rule.EXACT), 100, most) if plan.shots is None else plan.shots
    require_count(shots, "The number of shots", 1)
    return shots


def run_audit(
    experiment: Experiment,
    plan: Plan | None = None,
    *,
    decoder: Adapter | None = None,
    decoder_rule: Rule = Rule.EXACT,
    answers: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Audit on the shots that `simulate` draws for the same seed (SIM-1). The experiment's own rule has no effect.

    The calibrated thresholds are tested on as many fresh shots. A `decoder` is asked from one thread only.
    In its place, `answers` names a file of answers to the shots of `write_shots`.
    """
    plan, requests = plan or Plan(), Requests(experiment)
    yours: dict[str, Decoder] = {}
    with ExitStack() as stack:
        if decoder:
            yours[USER] = asked = UserDecoder(decoder, requests, Rule(decoder_rule))
        shots = planned_shots(experiment, plan, one_by_one=bool(decoder) and not asked.takes_batches)
        if answers:
            yours[USER] = stack.enter_context(AnswerFile(answers, requests, plan.seed, shots))
        kept = (5 if experiment.chunk_shots > 500 else 1) if plan.worst is None else plan.worst
        if why := closest_is_out_of_reach(experiment):
            comparison = Comparison(varied(experiment, rule=Rule.EXACT), yours, kept=kept)
        else:
            comparison = both_rules(experiment, yours, kept=kept)
        exact, advance = comparison.reference, share(progress, 0.3 / shots)
        compared, fresh = (
            in_whole_batches(each, shots, stream_seed(plan.seed, stream), advance)
            if yours
            else simulate(each, shots, stream_seed(plan.seed, stream), plan.workers, advance)
            for stream, each in enumerate((comparison, replace(comparison, contrasted=False)))
        )
    thresholds = {name: calibrate(own, fresh.scores[name], plan.target_error) for name, own in compared.scores.items()}
    worst = []
    for name, found in compared.worst.items():
        again = run_shots(exact, found.displacements)
        for index, variation in enumerate(found.variations.tolist()):
            worst.append(WorstRecord(name, variation, requests.op, requests.ask(again, index, Rule.EXACT).input))
    multiplicities = "They compare the two rules." if why else _multiplicities(exact, shots, plan, share(progress, 0.1))
    count = min(shots, affordable(exact, 3, _ABLATION_SHOTS)) if plan.ablation_shots is None else plan.ablation_shots
    ablations: tuple[AblationStudy, ...] = ()
    if count and (plan.ablation_shots or not why):
        advance = share(progress, 0.3)
        ablations = ablate(
            exact, count, plan.seed, correlation=plan.correlation, workers=plan.workers, progress=advance
        )
    return Audit(exact, compared, thresholds, multiplicities, tuple(worst), ablations, why, why or _worst_case(exact))


def _worst_case(exact: Experiment) -> float | str:
    if len(exact.levels) > 1:
        return "It is proved for one level."
    try:
        branch = branch_for(exact.levels[0], exact.strategy)
        return worst_error(branch, exact.noisy, Approximation(rule=Rule.CLOSEST_COSET), effort=0.1)
    except InputError as error:
        return str(error)


def _multiplicities(exact: Experiment, shots: int, plan: Plan, progress: Progress) -> Multiplicities | str:
    sampler = MultiplicitySampler(exact)
    count = min(shots, affordable(sampler.module, 1, _MULTIPLICITY_SHOTS))
    try:
        return simulate(sampler, count, plan.seed, plan.workers, share(progress, 1 / count))
    except InputError as error:
        return str(error)


def save_worst(audit: Audit, path: str | os.PathLike[str]) -> None:
    """Write each worst record under both rules, with the exact engine's answers, as golden vectors (VERIFY-1).

    The exact rule is left out where more blocks are correlated than its certified sum covers within seconds.
    """
    require_at_most("The number of physical blocks", leaf_count(audit.experiment.levels), _SAVED_BLOCKS)
    joint = max(len(group.members) for group in audit.experiment.noisy.groups)
    rules = list(LIKELIHOODS) if joint <= _SAVED_JOINT_BLOCKS else [Rule.CLOSEST_COSET]
    rules = [Rule.EXACT] if audit.without_closest else rules
    cases = [(record, rule) for record in audit.worst for rule in rules]
    op, comment = (
        Requests(audit.experiment).op,
        "Total variation {0.total_variation:.3g} between {0.decoder} and exact.",
    )
    drafts = (drafted(op, "saved", x.input | {"rule": str(rule)}, comment.format(x)) for x, rule in cases)
    write_atomically(path, vector_text(op, list(map(answered, {x.id: x for x in drafts}.values())), "saved requests"))
