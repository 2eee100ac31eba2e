"""Records that are known only to have been rejected (SECTOR-7)."""

from functools import lru_cache

import numpy as np

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.numbers.scalars import Real
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import energy_margin, points_within, reducing_change
from graphgkp.fast.noise.local import BlockModel
from graphgkp.fast.noise.module import ModuleModel
from graphgkp.fast.noise.region import TOLERANCE, logical_rows, region_logs, region_nodes
from graphgkp.fast.numbers.arrays import letters_of

_MOST_REACH = 100


def _region(block: BlockModel, gamma: Real) -> Floats:
    if len(nodes := region_nodes(block, gamma, accepted=False)) < 1000:
        raise InputError("unsupported", "The rejection region is too thin for the fast engine. Use the exact one.")
    return nodes


def rejected_logs(block: BlockModel, gamma: Real) -> Floats:
    """The log-weights of an independent block's four classes, given only that it was rejected."""
    _region(block, gamma)
    return region_logs(block, gamma, accepted=False)


@lru_cache(maxsize=64)
def _coefficients(block: BlockModel, gamma: Real, reach: int) -> Floats:
    """The region's Fourier coefficients, at up to `reach` steps each way of the stabilizers' reciprocal lattice."""
    require_at_most("The order of the rejection region's Fourier series", reach, _MOST_REACH, "Widen the noise.")
    phases = np.pi * _region(block, gamma) @ np.linalg.inv(logical_rows(block))
    parts = (np.exp(1j * part[..., None] * np.arange(-reach, reach + 1)) for part in np.array_split(phases, 64))
    return np.asarray(sum((waves[:, 0].T @ waves[:, 1]).real for waves in parts) / len(phases), dtype=np.float64)


class IntegratedGroup:
    """Correlated blocks, of which the `lost` ones were rejected. Build one with `integrated_group`.

    Given the kept blocks' displacement, the chance that the others fall in their regions is a Fourier series.
    """

    def __init__(self, module: ModuleModel, kept: tuple[int, ...], lost: tuple[int, ...], gamma: Real) -> None:
        ours, theirs, joint = module.axes(kept), module.axes(lost), module.covariance
        metric = np.linalg.inv(joint[np.ix_(ours, ours)])
        regression = joint[np.ix_(theirs, ours)] @ metric
        spread = joint[np.ix_(theirs, theirs)] - regression @ joint[np.ix_(ours, theirs)]
        frequencies = np.pi * np.linalg.inv(logical_rows(*(module.blocks[i] for i in lost))).T
        decay = frequencies @ spread @ frequencies.T
        steps = points_within(decay, np.zeros(len(theirs)), energy_margin(len(theirs), TOLERANCE))
        amplitudes = np.exp((steps @ decay * steps).sum(axis=1) / -2)
        reach = int(np.abs(steps).max()) // 4 * 4 + 4
        for k, i in enumerate(lost):
            amplitudes *= _coefficients(module.blocks[i], gamma, reach)[tuple(steps[:, 2 * k : 2 * k + 2].T + reach)]
        classes = letters_of(np.arange(4 ** len(lost)), len(lost))
        bits = np.stack([classes & 1, classes >> 1], axis=2).reshape(len(classes), -1)
        require_at_most("The number of terms in the quadrature", len(steps) * len(bits), limits.SEARCH_POINTS)
        self._series, self._lost_labels = amplitudes[:, None] * (1 - 2 * (steps @ bits.T % 2)), bits @ _places(lost)
        logicals = logical_rows(*(module.blocks[i] for i in kept))
        self._change = reducing_change(logicals @ np.linalg.cholesky(metric)) if kept else np.zeros((0, 0), dtype=int)
        basis = self._change @ logicals
        self._gram, self._to_coordinates = basis @ metric @ basis.T, np.linalg.inv(basis)
        self._phases, self._kept_places = basis @ regression.T @ (steps @ frequencies).T, _places(kept)
        self._margin = energy_margin(max(len(ours), 1), TOLERANCE) + self._gram.diagonal().max(initial=0.0)

    def terms(self, residuals: Floats) -> tuple[Integers, Floats]:
        """For one shot's kept residuals: the label and the log-weight of each lattice point and lost class."""
        centre = residuals @ self._to_coordinates
        near = (centre - centre.round()) @ self._gram @ (centre - centre.round())
        steps = points_within(self._gram, centre, near + self._margin)
        require_at_most("The number of terms in the quadrature", len(steps) * len(self._series), limits.SEARCH_POINTS)
        points = steps + centre
        masses = np.maximum(np.cos(points @ self._phases) @ self._series, 1e-300)
        logs = np.maximum(np.log(masses) - (points @ self._gram * points).sum(axis=1, keepdims=True) / 2, NEVER)
        return ((steps @ self._change % 2 @ self._kept_places)[:, None] + self._lost_labels).ravel(), logs.ravel()


def _places(members: tuple[int, ...]) -> Integers:
    return np.array([letter << 2 * i for i in members for letter in (X, Z)], dtype=np.int64)


integrated_group = lru_cache(maxsize=256)(IntegratedGroup)
