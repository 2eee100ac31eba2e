"""Noisy outer homodyne readout, batched (SECTOR-8). A reading is in units of the peak spacing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import normalizer, orientations, outputs_of
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.numbers.arrays import limbs_of


@lru_cache(maxsize=64)
def _gains(block: Block) -> Floats:
    """By letter, a reading's variance over the detector's: 4 |v|^2 for that logical's shortest displacement v."""
    stabilizers = GaussianLattice(np.array(block.lattice.generator, dtype=float))
    return np.append(0, -8 * stabilizers.log_weights(np.array(block.shifts, dtype=float)[1:], Rule.CLOSEST_COSET))


@lru_cache(maxsize=64)
def _comb(variance: float) -> GaussianLattice:
    return GaussianLattice([[2.0]], variance)


def gains_of(blocks: Sequence[Block]) -> Floats:
    """[blocks, 4]: `_gains` of each."""
    return np.array([_gains(block) for block in blocks])


def misread_letters(letters: Integers) -> Integers:
    """For each measured letter, an error that flips its outcome."""
    return np.array([0, Z, X, X])[letters]


def misread_odds(rule: Rule, variances: Floats, readings: Floats) -> Floats:
    """The log-odds that the nearest peak is the wrong one. A variance of 0 marks what is not measured."""
    odds, offsets = np.full(readings.shape, NEVER), readings - np.floor(readings + 0.5)
    for variance in np.unique(variances[variances > 0]):
        comb, own = _comb(float(variance)), offsets[places := variances == variance][:, None]
        odds[places] = comb.log_weights(own + 1, rule) - comb.log_weights(own, rule)
    return odds


def read_out(rule: Rule, variances: Floats, normals: Floats) -> tuple[Integers, Floats]:
    """Simulate the detectors. Returns 1 where an outcome is wrong, and the log-odds of that."""
    noise = normals * np.sqrt(variances)
    return np.floor(noise + 0.5).astype(np.int64) & 1, misread_odds(rule, variances, noise)


class Carriers(NamedTuple):
    """The physical blocks that hold some qubits, and the detectors that would read them."""

    variances: Floats
    """[qubits, 4]: of a reading of each letter. They are 0 for a qubit that is already measured, or lost."""
    normals: Floats
    """[qubits]."""

    def read(self, rule: Rule, letters: Integers) -> tuple[Integers, Floats]:
        """Measure [modules, blocks] letters. Returns the wrong outcomes as errors in limbs, and their log-odds."""
        variances = self.variances[np.arange(letters.size), letters.ravel()].reshape(letters.shape)
        wrong, odds = read_out(rule, variances, self.normals.reshape(letters.shape))
        return limbs_of(wrong * misread_letters(letters)), odds

    def after(self, code: StabilizerCode, patterns: Integers) -> "Carriers":
        """One for each module: its output's, in the logical labelling (BRANCH-5)."""
        outputs = np.arange(len(patterns)) * code.blocks + np.maximum(outputs_of(patterns), 0)
        letters = orientations(normalizer(code)[0], patterns)
        return Carriers(self.variances[outputs[:, None], letters], self.normals[outputs])
