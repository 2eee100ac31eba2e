"""Curves for the reading in which the loss erases whole blocks, and nothing else goes wrong."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from graphgkp.exact.branches.reliability import reliability_polynomial
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import Y
from graphgkp.exact.strategy import Task
from graphgkp.fast import FusionExperiment, run_fusions
from graphgkp.formats.settings.table import FUSION
from graphgkp.intervals import binomial_interval
from graphgkp.reproduction.design import SIGMAS
from graphgkp.reproduction.lab import HIGHEST_LOSS, System
from graphgkp.sampling.curves.crossings import Curve
from graphgkp.sampling.point import Points, experiment_of

_LOSSES = np.linspace(0, HIGHEST_LOSS, 120)
_FUSED_LOSSES = np.linspace(0, HIGHEST_LOSS, 13)


def erased(each: System, shots: int, seed: int) -> Curve:
    """The failure against the loss. It is exact for a module, and sampled for a fusion."""
    settings = {name: str(value) for name, value in each.items}
    if settings["task"] == FUSION:
        return _fusion(settings["graph"], settings["fusion_policy"], settings["margin"], shots, seed)
    failure = _LOSSES
    for _ in range(int(settings["depth"])):
        failure = 1 - _accessibility(settings["graph"], settings["task"])(failure)
    return Curve.known(_LOSSES, failure)


@cache
def _accessibility(graph: str, task: str) -> Polynomial:
    """RELY-2."""
    return Polynomial([float(c) for c in reversed(reliability_polynomial(graph_code(graph), Task(task)).all_coeffs())])


@cache
def _fusion(graph: str, policy: str, margin: str, shots: int, seed: int) -> Curve:
    """A square block is erased by a shift to the corner of its cell, where all four classes are equally likely."""
    settings = {"graph": graph, "task": FUSION, "fusion_policy": policy, "margin": float(margin)}
    point = Points().at({**settings, "sigma": SIGMAS[-1], "gamma_local": 1})
    experiment, random = experiment_of(point), np.random.default_rng(seed)
    assert isinstance(experiment, FusionExperiment)
    shifts, found = np.array(experiment.noisy.blocks[0].shifts.tolist(), dtype=float), {}
    for loss in _FUSED_LOSSES:
        lost = random.random((shots, 2 * experiment.codes[0].blocks, 1)) < loss
        moved = lost * (shifts[Y] / 2 + shifts[random.integers(4, size=lost.shape[:2])])
        fused = run_fusions(experiment, moved.reshape(shots, -1))
        found[loss] = binomial_interval(
            int((~fused.accepted | (fused.decision != fused.truth)).any(axis=1).sum()), shots
        )
    return Curve.of(found)
