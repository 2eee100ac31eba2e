"""The fast path against the exact one: on random shots of the user's code, and on the golden vectors."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice

import numpy as np

from graphgkp.audit.comparison import Progress, stream_seed
from graphgkp.audit.parities import label_of
from graphgkp.audit.records import Requests
from graphgkp.conformance.guesses import of_one, read_guesses
from graphgkp.conformance.results import Verification
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import LIKELIHOODS, Policy, Rule, Status, Strategy, Task, Thresholds
from graphgkp.fast import STATUSES, Experiment, run_shots
from graphgkp.pages.section import Section
from graphgkp.protocol.server import answer
from graphgkp.report.tasks import first_qubit_tasks

TOLERANCE = 1e-9
VARIANCES = (1e-4, 1.0)

_DIGITS = 17
_LEAST_WIDTH = 0.2
"""Displacements are drawn at least this wide, so that records under narrow noise have errors and near ties too."""


@dataclass(frozen=True)
class Difference:
    """Between the two engines, on one shot. Both are infinite if the status or the word differs."""

    task: Task
    rule: Rule
    decoded: bool
    absolute: float
    """The largest in any probability."""
    logarithmic: float
    """The largest in any log p, over max(1, |log p|). This sees an error in a probability however small it is."""

    @property
    def size(self) -> float:
        return max(self.absolute, self.logarithmic)


def random_differences(
    code: StabilizerCode, blocks: Sequence[Block], seed: int, progress: Progress
) -> list[Difference]:
    """Run the whole pipeline in both engines, task by task and rule by rule, on as many shots as take a few seconds."""
    count = min(60, max(2, 2 ** max(0, 16 - code.blocks) * 3 // 4)) if is_small(code) else 6
    x, y, z, transport = first_qubit_tasks(code).values()
    tasks = [task for task in (x, transport, z, Task.MEMORY, y) if task.is_listed(code)]
    random, differences = np.random.default_rng(stream_seed(seed, 2)), []
    for index, (task, rule) in enumerate(islice(zip(cycle(tasks), cycle(LIKELIHOODS)), count)):
        variance = float(f"{math.exp(random.uniform(*np.log(VARIANCES))):.3g}")
        thresholds = Thresholds(local="0.5", frame=1) if index % 3 == 2 else Thresholds()
        policy = Strategy.policy.as_specified if rule.sums or is_small(code) else Policy.COMPLETE_SYNDROME
        strategy = Strategy(task=task, rule=rule, policy=policy, thresholds=thresholds)
        experiment = Experiment(code, noisy_blocks(blocks, variance, code.blocks), strategy)
        displacement = random.normal(0, max(math.sqrt(variance), _LEAST_WIDTH), experiment.quadratures)
        differences.append(difference(_with_open_word_given(experiment, displacement), displacement))
        progress(1 / count)
    return differences


def _with_open_word_given(experiment: Experiment, displacement: np.ndarray) -> Experiment:
    """Where the specification leaves the word open, both engines are given the fast one's."""
    [code], strategy = experiment.levels, experiment.strategy
    if strategy.policy_at().is_normative(code) or not (shots := run_shots(experiment, [displacement])).word.any():
        return experiment
    return Experiment(
        code, experiment.noisy, replace(strategy, word=pauli.word_of(label_of(shots.word[0]), code.blocks))
    )


def difference(experiment: Experiment, displacement: np.ndarray) -> Difference:
    """The exact engine starts from the residuals and the true error, and finds its own flags and branch (SIM-1)."""
    task, rule, shots = experiment.strategy.task, experiment.strategy.rule, run_shots(experiment, [displacement])
    requests = Requests(experiment, rule)
    exact = answer("shot", requests.shot(displacement[None], shots, 0), digits=_DIGITS)
    decoded = exact["status"] != Status.INACCESSIBLE
    if exact["status"] != STATUSES[shots.status[0]] or pauli.label_of(exact["word"]) != label_of(shots.word[0]):
        return Difference(task, rule, decoded, math.inf, math.inf)
    if not decoded:
        return Difference(task, rule, decoded, 0.0, 0.0)
    logs = read_guesses(of_one(exact), requests.classes, shots.word.shape[1], 1).logs
    assert logs is not None
    wanted = logs[0]
    found = shots.log_posterior[0, np.arange(len(wanted)) ^ shots.truth[0]]
    gaps = np.abs([np.exp(found) - np.exp(wanted), (found - wanted) / np.maximum(1, -wanted)]).max(axis=1)
    return Difference(task, rule, decoded, *np.where(np.isnan(gaps), math.inf, gaps).tolist())


def agreement_section(differences: Sequence[Difference]) -> Section:
    groups, rows = defaultdict(list), []
    for found in sorted(differences, key=lambda found: (not found.task.measures, found.task)):
        groups[found.task].append(found)
    for task, group in groups.items():
        rules, decoded = ", ".join(sorted({x.rule for x in group}, reverse=True)), sum(x.decoded for x in group)
        gaps = max(x.absolute for x in group), max(x.logarithmic for x in group)
        rows.append((str(task), rules, str(len(group)), str(decoded), *(f"{gap:.1e}" for gap in gaps)))
    worst = max(found.size for found in differences)
    return Section(
        "Fast against exact",
        f"Both engines ran the whole pipeline on {len(differences)} random records of this code, at variances from "
        f"{VARIANCES[0]:g} to {VARIANCES[1]:g}. The worst difference is {worst:.1e}, and {TOLERANCE:.0e} is allowed.",
        ("Task", "Rules", "Records", "Accessible", "Worst in p", "Worst in log p"),
        rows,
        (
            "The difference in log p is divided by max(1, |log p|). The status and the measured word must be equal "
            "too, or the difference counts as infinite. Another --seed draws other records.",
        ),
        passed=worst <= TOLERANCE,
    )


def conformance_section(verification: Verification) -> Section:
    """The fast engine's grades on the golden vectors (VERIFY-1)."""
    rows = tuple(
        (own.op, own.stage, str(own.passed), str(own.failed), f"{own.worst_error:.1e}" if own.worst_error else "-")
        for own in verification.ops
        if own.passed or own.failed
    )
    return Section(
        "Golden vectors",
        f"The fast engine passes {verification.passed:,} of the golden vectors and fails {verification.failed:,}. "
        f"Another {verification.unsupported:,} ask for what only the exact engine does.",
        ("Op", "Stage", "Passed", "Failed", "Worst error"),
        rows,
        tuple(f"{failure.case.id}: {failure.message}" for failure in verification.failures[:10]),
        passed=verification.ok,
    )
