"""Noisy outer homodyne readout, batched (SECTOR-8). A reading is in units of the peak spacing."""

from functools import lru_cache

import numpy as np

from graphgkp.exact.codes.pauli import BASES, X, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.noise.module import ModuleModel
from graphgkp.fast.numbers.arrays import labels_of


@lru_cache(maxsize=64)
def _gains(block: Block) -> Floats:
    """By letter, a reading's variance over the detector's: 4 |v|^2 for that logical's shortest displacement v."""
    stabilizers = GaussianLattice(np.array(block.lattice.generator, dtype=float))
    return -8 * stabilizers.log_weights(np.array(block.shifts, dtype=float), Rule.CLOSEST_COSET)


@lru_cache(maxsize=64)
def _comb(variance: float) -> GaussianLattice:
    return GaussianLattice([[2.0]], variance)


def misread_odds(module: ModuleModel, variance: float, letters: Integers, readings: Floats) -> Floats:
    """The log-odds that the nearest peak is the wrong one, for [shots, blocks] measured letters and readings."""
    odds, offsets = np.zeros(letters.shape), readings - np.floor(readings + 0.5)
    for i, block in enumerate(module.noisy.blocks):
        for basis in BASES:
            if (shots := letters[:, i] == basis).any():
                comb, own = _comb(variance * _gains(block)[basis]), offsets[shots, i, None]
                odds[shots, i] = comb.log_weights(own + 1, module.rule) - comb.log_weights(own, module.rule)
    return odds


def read_out(module: ModuleModel, variance: float, letters: Integers, normals: Floats) -> tuple[Integers, Floats]:
    """Simulate the detectors. Returns an error with the effect of each shot's wrong outcomes, and their log-odds."""
    gains = np.array([_gains(block) for block in module.noisy.blocks])
    noise = normals * np.sqrt(variance * gains[np.arange(len(gains)), letters])
    wrong = np.floor(noise + 0.5).astype(np.int64) & 1
    return labels_of(wrong * np.where(letters == X, Z, X)), misread_odds(module, variance, letters, noise)
