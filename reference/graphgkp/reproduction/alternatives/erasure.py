"""Curves for the reading in which the loss erases whole blocks, and nothing else goes wrong."""

from functools import cache

import numpy as np

from graphgkp.exact.branches.reliability import reliability_polynomial
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import Y
from graphgkp.exact.strategy import Task
from graphgkp.fast import run_fusions
from graphgkp.formats.settings.table import FUSION
from graphgkp.intervals import binomial_interval
from graphgkp.reproduction.design import SIGMAS, System
from graphgkp.reproduction.lab import HIGHEST_LOSS
from graphgkp.sampling.curves.crossings import Curve
from graphgkp.sampling.point import Points, experiment_of

_LOSSES = np.linspace(0, HIGHEST_LOSS, 120)
_FUSED_LOSSES = np.linspace(0, HIGHEST_LOSS, 13)


def erased(each: System, shots: int, seed: int) -> Curve:
    """The failure against the loss. It is exact for a module (RELY-2), and sampled for a fusion."""
    if each.task == FUSION:
        return _fusion(each.graph, each.fusion_policy, each.margin, shots, seed)
    accessibility = reliability_polynomial(graph_code(each.graph), Task(each.task))
    coefficients, failure = np.array(accessibility.all_coeffs(), dtype=float), _LOSSES
    for _ in range(each.depth):
        failure = 1 - np.polyval(coefficients, failure)
    return Curve.known(_LOSSES, failure)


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
