"""Noisy outer homodyne readout, batched (SECTOR-8). A reading is in units of the peak spacing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import Branches
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.numbers.arrays import float_array, letters_in_limbs, limbs_of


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


class Misreads(NamedTuple):
    """For each of [shots, blocks], the doubt about the one reading that belongs to it."""

    letters: Integers
    """The error that stands for a wrong outcome, or I where nothing is read."""
    odds: Floats
    """The log-odds of a wrong one."""


def misread_letters(letters: Integers | Bytes) -> Integers:
    """For each measured letter, an error that flips its outcome."""
    return np.array([0, Z, X, X])[letters]


def misread_odds(rule: Rule, variances: Floats, readings: Floats) -> Floats:
    """The log-odds that the nearest peak is the wrong one. A variance of 0 marks what is not measured."""
    odds, offsets = np.full(readings.shape, NEVER), readings - np.floor(readings + 0.5)
    for variance in np.unique(variances[variances > 0]):
        comb, own = _comb(float(variance)), offsets[places := variances == variance][:, None]
        odds[places] = comb.log_weights(own + 1, rule) - comb.log_weights(own, rule)
    return odds


def checked_normals(variance: float, normals: ArrayLike | None, shape: tuple[int, int]) -> Floats:
    """A user's [shots, blocks] standard normals, which only detectors with noise need."""
    if variance and normals is None:
        raise InputError("invalid_value", "Noisy readout needs readout_normals.")
    return float_array(normals, shape, "The readout normals") if variance else np.empty(0)


def read_out(rule: Rule, letters: Integers, variances: Floats, normals: Floats) -> tuple[Integers, Misreads]:
    """Simulate the detectors. Returns the wrong outcomes as errors in limbs, each by the letter that stands for it."""
    noise = normals * np.sqrt(variances)
    is_wrong = np.floor(noise + 0.5).astype(np.int64) & 1
    return limbs_of(is_wrong * letters), Misreads(letters, misread_odds(rule, variances, noise))


class Carriers(NamedTuple):
    """The physical blocks that hold some qubits, and the detectors that would read them."""

    variances: Floats
    """[qubits, 4]: of a reading of each letter. They are 0 for a qubit that is already measured, or lost."""
    normals: Floats
    """[qubits]."""

    def read(self, rule: Rule, letters: Integers) -> tuple[Integers, Misreads]:
        """Measure [modules, blocks] letters, as `read_out` does."""
        variances = self.variances[np.arange(letters.size), letters.ravel()].reshape(letters.shape)
        return read_out(rule, misread_letters(letters), variances, self.normals.reshape(letters.shape))

    def after(self, transports: Branches) -> "Carriers":
        """One for each module: its output's, in the logical labelling."""
        patterns = transports.patterns
        held = np.arange(len(patterns.which)) * patterns.table.shape[1] + np.maximum(patterns.outputs(), 0)
        return Carriers(self.variances[held[:, None], orientations(transports)], self.normals[held])


def orientations(transports: Branches) -> Integers:
    """[shots, 4]: the output's letter that carries each logical one, or I where there is no output (BRANCH-5)."""
    (table, which), outputs = transports.patterns, transports.patterns.outputs()
    letters, done = np.zeros((len(which), 4), np.int64), outputs >= 0
    for row, logical in enumerate((Z, X)):
        letters[done, logical] = letters_in_limbs(transports.labels[:, row], table.shape[1])[which[done], outputs[done]]
    letters[:, X ^ Z] = letters[:, X] ^ letters[:, Z]
    return letters
