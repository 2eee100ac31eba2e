"""The failure against depth, and the threshold, from population dynamics. Both are sampled (BOUND-15, BOUND-16)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.special import ndtr, stdtrit

from graphgkp.bounds.threshold.population import Dynamics
from graphgkp.bounds.threshold.tower import MOST_LOSS, Tower
from graphgkp.errors import require_at_most
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.strategy import Task
from graphgkp.fast import Experiment
from graphgkp.fast.simulation.batches import require_count
from graphgkp.intervals import CONFIDENCE, Interval, binomial_interval
from graphgkp.limits import LEAST_POPULATION

MOST_DEPTH = 200

_MOST_MEMBER_BLOCKS = 20_000_000
_REPLICATES = 8
_DEEPEST = 40
_PILOT_RUNS, _PILOT_SHARE, _RUNS = 14, 8, 36
_SLIP = 1e-3
"""The chance that a run is taken to end the wrong way however far it is from the threshold."""
_ALWAYS = f"The failure dies out at every loss tried, up to {MOST_LOSS}. Only one Pauli can be kept so."

Progress = Callable[[float], object]


def population_size(tower: Tower, members: int | None) -> int:
    """The size asked for, or else one that shrinks as modules get dearer. It depends on no clock."""
    if members is None:
        chunk = Experiment(tower.code, tower.noisy("0.1"), tower.strategy).chunk_shots
        members = max(LEAST_POPULATION, min(8 * chunk, 32_000))
    require_count(members, "The population", LEAST_POPULATION)
    require_at_most("The population times the blocks", members * tower.code.blocks, _MOST_MEMBER_BLOCKS)
    return members


def _random(seed: int, *stream: int) -> np.random.Generator:
    require_count(seed, "The seed", 0, 2**128 - 1)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


@dataclass(frozen=True)
class Curve:
    loss: float
    task: Task
    failures: tuple[Interval, ...]
    """At depth 1, 2 and so on."""


def failure_by_depth(
    tower: Tower, loss: Number, depth: int, members: int, seed: int = 0, progress: Progress = lambda _: None
) -> list[Curve]:
    """One curve for each task. Members of one population are related, so the intervals compare independent ones."""
    require_count(depth, "The depth", 1, MOST_DEPTH)
    rates, frame = np.empty((len(tower.tasks), depth, _REPLICATES)), tower.strategy.thresholds.frame
    for replicate in range(_REPLICATES):
        dynamics = Dynamics(tower, max(LEAST_POPULATION, members // 2), _random(seed, 0, replicate))
        for level, population in enumerate(islice(dynamics.levels(loss, outermost=True), depth)):
            rates[:, level, replicate] = [population[task.letter].failure(frame) for task in tower.tasks]
            progress(1 / (_REPLICATES * depth))

    def interval(own: np.ndarray) -> Interval:
        mean, count = float(own.mean()), _REPLICATES * dynamics.size
        margin = float(stdtrit(_REPLICATES - 1, (1 + CONFIDENCE) / 2) * own.std(ddof=1)) / math.sqrt(_REPLICATES)
        pooled = binomial_interval(round(mean * count), count)
        return Interval(mean, max(0.0, min(pooled.low, mean - margin)), min(1.0, max(pooled.high, mean + margin)))

    return [Curve(float(loss), task, tuple(map(interval, own))) for task, own in zip(tower.tasks, rates, strict=True)]


def _noise(members: int) -> float:
    """Five standard errors of a failure of one half."""
    return 2.5 / math.sqrt(members)


def converges(dynamics: Dynamics, loss: Number) -> bool:
    """Whether this run's failure dies out. It has none left at two levels in a row, or else it has saturated."""
    thresholds, tasks = dynamics.tower.strategy.thresholds, dynamics.tower.tasks
    inner = 0 if dynamics.tower.strategy.sees_every_check else thresholds.for_children
    clean, before, least, own = 0, 0.0, 1.0, []
    for population in islice(dynamics.levels(loss), _DEEPEST):
        failures = [results.failure(inner) for results in population.values()]
        clean = 0 if any(failures) else clean + 1
        if clean == 2:
            return True
        if min(failures) > max(0.4, before, least + _noise(dynamics.size)) and before > 0.3:
            return False
        before = min(failures)
        least = min(least, before)
        own.append(max(population[task.letter].failure(thresholds.frame) for task in tasks))
    return not any(own[-6:])


def estimate_threshold(
    tower: Tower, members: int, seed: int = 0, progress: Progress = lambda _: None, *, at_least: float = 0.0
) -> Interval | str:
    """The loss at which half of all runs converge, or the reason that there is none.

    The chance of converging is fitted as a normal distribution function of the loss, of unknown centre and width. Each
    run is made where it tells most. The first ones have small populations, and so a greater width.
    `at_least` is a loss that is certified.
    """
    if tower.obstacle:
        return tower.obstacle
    if at_least >= MOST_LOSS:
        return _ALWAYS
    centres, widths = np.linspace(0, MOST_LOSS, 15_001), np.geomspace(0.03, 3, 12)[:, None]
    belief, small = np.ones((len(widths), len(centres))), max(LEAST_POPULATION, members // _PILOT_SHARE)
    belief[:, centres < at_least] = 0

    def quantile(share: float) -> float:
        return float(centres[np.searchsorted(np.cumsum(belief.sum(axis=0)), share * belief.sum())])

    ends = {True} if at_least else set()
    for run in range(_PILOT_RUNS + _RUNS):
        size = small if run < _PILOT_RUNS else members
        spread = widths / math.sqrt(size)
        aside = (-1) ** run * 0.6 * float(np.exp(belief.sum(axis=1) @ np.log(spread[:, 0]) / belief.sum()))
        loss = round(min(max(quantile(0.5) + aside, 1e-4), MOST_LOSS), 5)
        ends.add(success := converges(Dynamics(tower, size, _random(seed, 1, run)), loss))
        belief *= _SLIP + (1 - 2 * _SLIP) * ndtr((centres - loss if success else loss - centres) / spread)
        belief /= belief.sum()
        progress(size / (_PILOT_RUNS * small + _RUNS * members))
        if run >= _PILOT_RUNS - 1 and ends == {False} and loss <= 1e-3:
            return f"The failure does not die out even at a loss of {loss:g}: the other noise is too great."
        if run >= _PILOT_RUNS - 1 and ends == {True} and loss >= MOST_LOSS - 1e-3:
            return _ALWAYS
    first = next(Dynamics(tower, members, _random(seed, 2)).levels(centre := round(quantile(0.5), 5)))
    if min(first[task.letter].failure(0) for task in tower.tasks) > 0.5 - _noise(members):
        return f"None can be seen: at a loss of {centre:.2g}, this population cannot tell one level from a coin toss."
    tail = (1 - CONFIDENCE) / 2
    return Interval(*(round(quantile(share), 5) for share in (0.5, tail, 1 - tail)))
