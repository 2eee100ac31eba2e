"""Failure probabilities too small to count, by importance sampling (SIM-1).

Pilot shots tune the proposal and are then thrown away. The estimate is the mean, over fresh shots, of the weight of
each that fails. Like a count, it depends only on the point and its seed.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from graphgkp.errors import InputError
from graphgkp.fast import Experiment, FusionExperiment
from graphgkp.sampling.causes import failures_by_cause
from graphgkp.sampling.executors import Executor, run_jobs
from graphgkp.sampling.files.estimates import Estimate, largest
from graphgkp.sampling.files.journal import Journal
from graphgkp.sampling.point import Point, experiment_of
from graphgkp.sampling.proposal import Array, Proposal, first_proposal

Weighable = Experiment | FusionExperiment

_PILOTS = 6
_TUNED = 100
"""Effective failures in a pilot that make another needless."""
_BATCH_SHOTS = 8192
_BATCH_NUMBERS = 1 << 22
_STREAM = 0x1A5
"""Keeps these random numbers apart from those of the counted batches."""


@dataclass(frozen=True)
class Target:
    """A point stops once its standard error is this part of its estimate, or when its shots run out."""

    relative_error: float
    shots: int


def require_weighable(point: Point) -> None:
    if not isinstance(point.unsampled, Weighable):
        raise InputError("unsupported", "Importance sampling moves the blocks of one module or one fusion. Count this.")
    point.unsampled.noisy.gaussian("Importance sampling")


def _failures(
    experiment: Weighable, seed: int, proposal: Proposal, index: int, shots: int
) -> tuple[Array, dict[str, NDArray[np.bool_]]]:
    """The whitened noise of the shots of one batch that fail, and which of them have each cause."""
    rng = np.random.default_rng([_STREAM, seed, index])
    whitened = proposal.draw(shots, rng)
    causes = failures_by_cause(experiment, proposal.displacements(whitened), rng)
    failed = np.logical_or.reduce(list(causes.values()))
    return whitened[failed], {name: hits[failed] for name, hits in causes.items()}


def batch_size(experiment: Weighable) -> int:
    return min(_BATCH_SHOTS, max(_BATCH_NUMBERS // experiment.quadratures, 1))


def tuned_proposal(experiment: Weighable, seed: int) -> Proposal:
    """The proposal after its pilots."""
    depth = len(experiment.levels) if isinstance(experiment, Experiment) else 1
    proposal = first_proposal(experiment.noisy, experiment.quadratures, depth)
    for index in range(_PILOTS):
        proposal, effective = proposal.adapted(_failures(experiment, seed, proposal, index, batch_size(experiment))[0])
        if effective >= _TUNED:
            break
    return proposal


def estimate(point: Point, target: Target) -> Estimate:
    started, experiment = time.process_time(), experiment_of(point)
    proposal, size = tuned_proposal(experiment, point.seed), batch_size(experiment)
    sums, shots, index = _LogSums(), 0, _PILOTS
    while True:
        drawn = min(size, target.shots - shots)
        failed, causes = _failures(experiment, point.seed, proposal, index, drawn)
        sums.add(proposal.log_weights(failed), causes)
        shots, index = shots + drawn, index + 1
        found = sums.estimate(point, shots, time.process_time() - started)
        if shots >= target.shots or found.meets(target.relative_error):
            return found


class _LogSums:
    """Sums of the failed shots' weights, held as logarithms since their squares can underflow."""

    def __init__(self) -> None:
        self._total = self._squares = -math.inf
        self._causes: dict[str, float] = defaultdict(lambda: -math.inf)

    def add(self, log_weights: Array, causes: dict[str, NDArray[np.bool_]]) -> None:
        self._total = logsumexp(np.append(log_weights, self._total))
        self._squares = logsumexp(np.append(2 * log_weights, self._squares))
        for name, hits in causes.items():
            self._causes[name] = logsumexp(np.append(log_weights[hits], self._causes[name]))

    def estimate(self, point: Point, shots: int, seconds: float) -> Estimate:
        probability = math.exp(self._total) / shots
        effective = math.exp(2 * self._total - self._squares) if probability else 0.0
        spread = max(shots / effective - 1, 0) / max(shots - 1, 1) if effective else 0.0
        causes = {name: math.exp(total) / shots for name, total in self._causes.items()}
        error = probability * math.sqrt(spread)
        return Estimate(
            point.strong_id, point.metadata, shots, probability, error, effective, causes, round(seconds, 4)
        )


def _estimate(job: tuple[Point, Target]) -> Estimate:
    return estimate(*job)


def estimate_all(
    points: Sequence[Point],
    target: Target,
    journal: Journal[Estimate],
    executor: Executor,
    progress: Callable[[float], None] = lambda _: None,
) -> dict[Point, Estimate]:
    """Estimate each point that the journal does not already hold well enough."""
    known = largest(journal.records)
    done = {name for name, old in known.items() if old.meets(target.relative_error) or old.shots >= target.shots}
    wanted = [point for point in points if point.strong_id not in done]
    progress(len(points) - len(wanted))
    jobs = ((point, target) for point in wanted)
    for found in run_jobs(executor, _estimate, lambda: next(jobs, None)):
        journal.append(found)
        known[found.strong_id] = found
        progress(1)
    return {point: known[point.strong_id] for point in points}
