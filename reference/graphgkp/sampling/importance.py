"""Failure probabilities too small to count, by importance sampling (SIM-1).

Pilot shots tune the proposal and are then thrown away. The estimate is the mean, over fresh shots, of the weight of
each that fails. Like a count, it depends only on the point and its seed.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from graphgkp.errors import InputError
from graphgkp.fast import Experiment, FusionExperiment
from graphgkp.sampling.causes import failures_by_cause
from graphgkp.sampling.executors import Advance, Executor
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
    """The sums of the failed shots' weights are held as logarithms, since their squares can underflow."""
    started, experiment = time.process_time(), experiment_of(point)
    proposal, size = tuned_proposal(experiment, point.seed), batch_size(experiment)
    total, squares, by_cause = -math.inf, -math.inf, dict[str, float]()
    for index, done in enumerate(range(0, target.shots, size), _PILOTS):
        shots = min(done + size, target.shots)
        failed, causes = _failures(experiment, point.seed, proposal, index, shots - done)
        logs = proposal.log_weights(failed)
        total, squares = logsumexp(np.append(logs, total)), logsumexp(np.append(2 * logs, squares))
        by_cause = {
            name: logsumexp(np.append(logs[hits], by_cause.get(name, -math.inf))) for name, hits in causes.items()
        }
        probability = math.exp(total) / shots
        effective = math.exp(2 * total - squares) if probability else 0.0
        spread = max(shots / effective - 1, 0) / max(shots - 1, 1) if effective else 0.0
        error, seconds = probability * math.sqrt(spread), round(time.process_time() - started, 4)
        shares = {name: math.exp(own) / shots for name, own in by_cause.items()}
        found = Estimate(point.strong_id, point.metadata, shots, probability, error, effective, shares, seconds)
        if found.meets(target.relative_error):
            break
    return found


def estimate_all(
    points: Sequence[Point], target: Target, journal: Journal[Estimate], executor: Executor, advance: Advance
) -> dict[Point, Estimate]:
    """Estimate each point that the journal does not already hold well enough."""
    known = largest(journal.records)
    done = {name for name, old in known.items() if old.meets(target.relative_error) or old.shots >= target.shots}
    wanted = [point for point in points if point.strong_id not in done]
    advance(len(points) - len(wanted))
    for found in executor(partial(estimate, target=target), partial(next, iter(wanted), None)):
        journal.append(found)
        known[found.strong_id] = found
        advance(1)
    return {point: known[point.strong_id] for point in points}
