"""Every reading's curves against the loss. Erasure aside, they follow from one sampled curve against the variance."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from scipy.interpolate import PchipInterpolator

from graphgkp.exact.branches.reliability import reliability_polynomial
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import Y
from graphgkp.exact.strategy import Task
from graphgkp.fast import run_fusions
from graphgkp.formats.settings.table import FUSION
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.reproduction.alternatives.declared import Alternative
from graphgkp.reproduction.design import FAMILY, LATTICES, SIGMAS, WORKED, Design, System
from graphgkp.reproduction.lab import HIGHEST_LOSS, Lab, variance
from graphgkp.reproduction.ranges import fusion_ranges
from graphgkp.sampling.curves.crossings import Array, Curve
from graphgkp.sampling.files.store import Tally
from graphgkp.sampling.point import Points, experiment_of

_BY_DEPTH = (1, 0.2, 0.04, 0.015, 0.01)
"""Shots, as a share of the design's. A deeper curve costs more a shot, and is steeper."""
_FIXED, _FUSION = 4, 0.2
_LEAST_LOSS = 0.005
_ERASED_LOSSES, _FUSED_LOSSES = np.linspace(0, HIGHEST_LOSS, 120), np.linspace(0, HIGHEST_LOSS, 13)


def _losses(step: float, highest: float) -> list[float]:
    """At sigma 0, so that a loss l stands for the variance l / (1 - l). Past 0.4 the curves are flat."""
    fine = [round(k * step, 6) for k in range(1, round(0.4 / step) + 1)]
    return [loss for loss in (0.004, *fine, 0.44, 0.48, 0.53, 0.6, 0.72, 0.88) if loss <= highest]


def _systems(design: Design) -> Iterator[tuple[System, float, float]]:
    """Each system that some reading needs, with its share of the shots and its highest loss."""
    for lattice, setting, task in product(LATTICES, design.settings, (*"XYZ", "transport")):
        worked = System(WORKED.get(task, WORKED["X"]), task, lattice).at(setting)
        yield from ((replace(worked, graph=member), 1, 1) for member in FAMILY)
        yield from ((replace(worked, depth=depth), _BY_DEPTH[depth - 1], 1) for depth in design.depths)
        if task in WORKED:
            yield replace(worked, depth=design.depths[-1] + 1), _BY_DEPTH[len(design.depths)], 0.5
        if lattice == "square":
            yield from ((each, _FIXED, 1) for each in (worked, worked.bare))
    for quoted in fusion_ranges().values():
        yield from ((each, _FUSION, 0.3) for each in quoted.at(*design.fusion_settings))


def _failure(tally: Tally, among_accepted: bool) -> Interval:
    return binomial_interval(tally.errors, tally.shots - tally.discards) if among_accepted else tally.failure


class Curves:
    """Samples on construction."""

    def __init__(self, lab: Lab) -> None:
        plan = {each: (share, _losses(lab.design.step, highest)) for each, share, highest in _systems(lab.design)}
        lab.sample("Readings", {(each, 0.0, loss): share for each, (share, own) in plan.items() for loss in own})
        self._lab, self._losses = lab, {each: own for each, (_, own) in plan.items()}
        self._by_variance = cache(self._mean_by_variance)

    def _mean_by_variance(self, systems: tuple[System, ...], among_accepted: bool) -> tuple[Curve, PchipInterpolator]:
        """Pooling the systems' equal shots gives their mean. A point with no accepted shot is left out."""
        tallies = {
            variance(0, loss): Tally.total(self._lab.tally(each, 0.0, loss) for each in systems)
            for loss in self._losses[systems[0]]
        }
        curve = Curve.of({total: _failure(tally, among_accepted) for total, tally in tallies.items()})
        curve = curve.where(~np.isnan(curve.value))
        return curve, PchipInterpolator(curve.x, np.column_stack([curve.value, curve.low, curve.high]))

    def failure(self, reading: Alternative, each: System, sigma: float) -> Curve:
        """Against the loss. Only the point at loss 0 is interpolated."""
        if reading.erasure:
            return erased(each, round(_FUSION * self._lab.design.shots), self._lab.seed)
        systems = tuple(replace(each, task=task) for task in reading.paulis) if each.task == "X" else (each,)
        curve, smooth = self._by_variance(systems, reading.among_accepted)
        start = reading.variance(sigma, 0)
        added = np.maximum(curve.x - start, 0) / reading.channel
        losses: Array = added if reading.amplifier_first else added / (1 + added)
        beyond = np.cumsum(losses > HIGHEST_LOSS)
        kept = (losses > _LEAST_LOSS) & (beyond <= 1)
        columns = zip((0.0, *smooth(start)), (losses, curve.value, curve.low, curve.high), strict=True)
        return Curve(*(np.append(first, rest[kept]) for first, rest in columns))


def erased(each: System, shots: int, seed: int) -> Curve:
    """Where the loss erases whole blocks and nothing else goes wrong. A module is exact (RELY-2), a fusion sampled."""
    if each.task == FUSION:
        return _fusion(each.graph, each.fusion_policy, each.margin, shots, seed)
    accessibility = reliability_polynomial(graph_code(each.graph), Task(each.task))
    coefficients, failure = np.array(accessibility.all_coeffs(), dtype=float), _ERASED_LOSSES
    for _ in range(each.depth):
        failure = 1 - np.polyval(coefficients, failure)
    return Curve.known(_ERASED_LOSSES, failure)


@cache
def _fusion(graph: str, policy: str, margin: float, shots: int, seed: int) -> Curve:
    """A square block is erased by a shift to the corner of its cell, where all four classes are equally likely."""
    settings = {"graph": graph, "task": FUSION, "fusion_policy": policy, "margin": margin}
    point = Points().at({**settings, "sigma": SIGMAS[-1], "gamma_local": 1})
    experiment, random = experiment_of(point), np.random.default_rng(seed)
    shifts, found = np.array(experiment.noisy.blocks[0].shifts.tolist(), dtype=float), {}
    for loss in _FUSED_LOSSES:
        lost = random.random((shots, 2 * experiment.codes[0].blocks, 1)) < loss
        moved = lost * (shifts[Y] / 2 + shifts[random.integers(4, size=lost.shape[:2])])
        fused = run_fusions(experiment, moved.reshape(shots, -1))
        failed = (~fused.accepted | (fused.decision != fused.truth)).any(axis=1)
        found[loss] = binomial_interval(int(failed.sum()), shots)
    return Curve.of(found)
