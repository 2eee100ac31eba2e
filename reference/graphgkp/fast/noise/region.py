"""Integrals over the part of a block's cell where it is accepted, or rejected (SECTOR-7, SECTOR-11).

The cell is sampled on a Fibonacci grid, which gives them to about one part in a thousand.
"""

from functools import lru_cache

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.numbers.scalars import Real
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.noise.local import BlockModel
from graphgkp.fast.numbers.arrays import shots_last
from graphgkp.fast.numbers.decisions import decide

NODES, _TURNS = 317_811, 196_418
TOLERANCE = 1e-6


def logical_rows(*blocks: BlockModel) -> Floats:
    """Each block's rows e and f, down the diagonal."""
    rows = np.zeros((2 * len(blocks),) * 2)
    for k, block in enumerate(blocks):
        if block.shifts.shape[1] != 2:
            raise InputError("unsupported", "Only single-mode blocks have integrals over their cell.")
        rows[2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = block.shifts[[X, Z]]
    return rows


@lru_cache(maxsize=16)
def region_nodes(block: BlockModel, gamma: Real, *, accepted: bool) -> Floats:
    """The grid's residuals on one side of the threshold, each relative to its decided class."""
    steps = np.arange(NODES)
    nodes = np.column_stack([steps + 0.5, steps * _TURNS % NODES + 0.5]) / NODES @ logical_rows(block)
    _, decision, confidence, _ = decide(block.class_logs(shots_last(nodes)))
    chosen = (confidence[:NODES] >= (float(gamma) or -np.inf)) == accepted
    return np.asarray((nodes + block.shifts[decision[:NODES].astype(int)])[chosen])


@lru_cache(maxsize=64)
def region_logs(block: BlockModel, gamma: Real, *, accepted: bool) -> Floats:
    """The log-weights of an independent block's four classes, given only its flag. Flat if no node has that flag."""
    if not len(nodes := region_nodes(block, gamma, accepted=accepted)):
        return np.zeros(4)
    comb = GaussianLattice(2 * logical_rows(block), block.covariance, tolerance=TOLERANCE)
    logs = np.array([np.logaddexp.reduce(comb.log_weights(nodes + shift)) for shift in block.shifts])
    return np.asarray(logs - logs.max())
