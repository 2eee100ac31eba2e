"""What a batch of modules knows of its errors, and the weights of the flips that follow (SECTOR-4 to SECTOR-8)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.decoding.likelihood import group_lattice, sector_signature, unit_labels
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import Branches, distinct, order_of, sector_rows
from graphgkp.fast.decoding.halves import by_halves
from graphgkp.fast.decoding.readout import Misreads
from graphgkp.fast.decoding.tables import Factor, blur, convolve, push_tables_forward
from graphgkp.fast.decoding.trellis import Flips, every_sector, push_forward
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import FULL_PRECISION, GaussianLattice
from graphgkp.fast.noise.module import ModuleModel
from graphgkp.fast.noise.rejection import integrated_group, rejected_logs
from graphgkp.fast.numbers.arrays import letters_of, pairings, shots_last, some_shots

SAMPLING_TOLERANCE = 1e-4
"""In a simulation, the share of a joint wrapped sum of correlated blocks that may be left out."""
KEPT, IGNORED, INTEGRATED = range(3)
"""A block's *fate*: its record is known, or nothing of it is, or only that it failed the threshold."""


class Likelihood(ABC):
    """What a batch of modules knows of the errors on its blocks."""

    def weigh(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        """Each value's weight, given the syndrome that each [shots, limbs] error shows."""
        return push_tables_forward([code], [self.tables(code, len(errors))], branches, errors)

    def compare(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        """The same up to a factor for each shot, which leaves room for quicker methods."""
        return self.weigh(code, branches, errors)

    def of_shots(self, shots: Integers) -> "Likelihood":
        """For these of its shots, which may repeat."""
        raise InputError("unsupported", "Under this noise the classes must be listed. Ask for fewer qubits.")

    @abstractmethod
    def tables(self, code: StabilizerCode, shots: int) -> Floats:
        """The [shots, sectors] log-weights."""

    def misread(self, misreads: Misreads) -> "Likelihood":
        return Tabled(self, misreads)


@dataclass(frozen=True, eq=False)
class Independent(Likelihood):
    logs: Floats
    """[blocks, 4, padded shots]."""
    rule: Rule

    def weigh(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        return push_forward(order_of(code), self.logs, branches, errors, sums=self.rule.sums)

    def compare(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        return by_halves(code, self.logs, branches, errors, sums=self.rule.sums) or self.weigh(code, branches, errors)

    def of_shots(self, shots: Integers) -> "Independent":
        return Independent(some_shots(self.logs, shots), self.rule)

    def tables(self, code: StabilizerCode, shots: int) -> Floats:
        return every_sector(code, self.logs, shots, sums=self.rule.sums)

    def misread(self, misreads: Misreads) -> Likelihood:
        """Misreadings are summed under every rule, so one that sums can take them into each block."""
        if not self.rule.sums:
            return Tabled(self, misreads)
        flips = shots_last(misreads.letters)[:, None]
        flipped = np.take_along_axis(self.logs, np.arange(4)[:, None] ^ flips, axis=1)
        return Independent(np.logaddexp(self.logs, flipped + shots_last(misreads.odds)[:, None]), self.rule)


@dataclass(frozen=True, eq=False)
class Tabled(Likelihood):
    """Another likelihood through its whole table of sectors, with misreadings or a prior (SECTOR-8, SECTOR-9)."""

    source: Likelihood
    misreads: Misreads | None = None
    log_prior: Floats | float = 0.0

    def of_shots(self, shots: Integers) -> "Tabled":
        misreads = self.misreads and Misreads(self.misreads.letters[shots], self.misreads.odds[shots])
        return Tabled(self.source.of_shots(shots), misreads, self.log_prior)

    def tables(self, code: StabilizerCode, shots: int) -> Floats:
        tables = self.source.tables(code, shots) + self.log_prior
        if self.misreads:
            shifts = pairings(sector_rows(code), self.misreads.letters << 2 * np.arange(code.blocks))
            blur(tables, shifts, self.misreads.odds)
        return tables


@dataclass(frozen=True, eq=False)
class Records(Likelihood):
    """The local records of a batch of modules, whose blocks may be correlated."""

    module: ModuleModel
    shots: int
    residuals: Floats
    """[quadratures, padded shots]."""
    logs: Floats
    """[blocks, 4, padded shots], from each block's own record."""
    fates: Bytes
    """[blocks, padded shots]."""
    threshold: Real = 0
    tolerance: float = FULL_PRECISION
    """For joint wrapped sums."""

    def simplest(self) -> Likelihood:
        """Itself; or if the blocks are decoded as independent, what is left of each one's record."""
        if not (self.module.noisy.independent or self.module.rule.reweighs):
            return self
        logs = self.logs * (self.fates == KEPT)[:, None] if self.fates.any() else self.logs
        for i in self._blocks_with(INTEGRATED):
            logs[i][:, self.fates[i] == INTEGRATED] = rejected_logs(self.module.blocks[i], self.threshold)[:, None]
        return Independent(logs, self.module.rule)

    def _blocks_with(self, fate: int) -> Integers:
        return np.flatnonzero((self.fates[:, : self.shots] == fate).any(axis=1))

    def of_shots(self, shots: Integers) -> "Records":
        residuals, logs, fates = (some_shots(array, shots) for array in (self.residuals, self.logs, self.fates))
        return replace(self, shots=len(shots), residuals=residuals, logs=logs, fates=fates)

    def weigh(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        return push_tables_forward([code], [self.tables(code, self.shots, (branches, errors[:, 0]))], branches, errors)

    def tables(self, code: StabilizerCode, shots: int, seen: tuple[Branches, Integers] | None = None) -> Floats:
        """`seen` is each shot's branch, and an error with its syndrome. It only saves work."""
        rows = sector_rows(code)
        factors = [_group_factor(code, self, group.members, seen) for group in self.module.noisy.groups]
        for i in self._blocks_with(IGNORED):
            spread = np.where(self.fates[i, :shots, None] == IGNORED, 0.0, [0.0, NEVER, NEVER, NEVER])
            factors.append(Factor(pairings(rows, np.arange(4) << 2 * i), spread))
        return convolve(factors, 1 << len(rows), self.module.rule)


def _group_factor(
    code: StabilizerCode, records: Records, members: tuple[int, ...], seen: tuple[Branches, Integers] | None
) -> Factor:
    module, rows = records.module, sector_rows(code)
    reach = gf2.echelon(sector_signature(code, unit) for unit in unit_labels(members))
    sectors = np.array(sorted(gf2.Coset(0, reach)), dtype=np.int64)
    logs, cases = np.full((records.shots, len(sectors)), NEVER), distinct(records.fates[members, : records.shots].T)
    wanted_shots = np.ones(records.shots, dtype=bool) if seen is None else seen[0].patterns.exist
    for case, own in enumerate(cases.table):
        shots = np.flatnonzero((cases.which == case) & wanted_shots)
        kept, rejected = (tuple(np.array(members)[own == fate].tolist()) for fate in (KEPT, INTEGRATED))
        residuals = records.residuals[np.ix_(module.axes(kept), shots)].T
        if rejected:
            group = integrated_group(module, kept, rejected, records.threshold)
            merge = np.logaddexp if module.rule.sums else np.maximum
            for shot, residual in zip(shots if kept else shots[:1], residuals, strict=False):
                labels, terms = group.terms(residual)
                merge.at(logs[shot], np.searchsorted(sectors, pairings(rows, labels)), terms)
            logs[shots] = logs[shots if kept else shots[:1]]
        elif kept:
            lattice, labels, shifts = _joint_lattice(code, module, kept, records.tolerance)
            wanted = np.ones((len(shots), len(labels)), dtype=bool)
            if seen is not None and len(kept) > 2:
                wanted = _agreeing(kept, labels, seen[0].of_shots(seen[0].patterns.which[shots]), seen[1][shots])
            if module.rule.sums:
                lattice.require_affordable(int(wanted.sum(axis=1).max(initial=0)))
            which, label = np.nonzero(wanted)
            places = np.searchsorted(sectors, pairings(rows, labels))
            logs[shots[which], places[label]] = lattice.log_weights(residuals[which] + shifts[label], module.rule)
        else:
            logs[shots, 0] = 0.0
    return Factor(sectors, logs)


@lru_cache(maxsize=256)
def _joint_lattice(
    code: StabilizerCode, module: ModuleModel, members: tuple[int, ...], tolerance: float
) -> tuple[GaussianLattice, Integers, Floats]:
    """The blocks with the checks among them adjoined, and a label and a displacement for each coset (SECTOR-6)."""
    basis, generators = group_lattice(code, module.noisy, members)
    labels = np.array(list(gf2.Coset(0, generators)), dtype=np.int64)
    letters, axes = letters_of(labels, code.blocks), module.axes(members)
    lattice = GaussianLattice(np.array(basis, dtype=float), module.covariance[np.ix_(axes, axes)], tolerance=tolerance)
    return lattice, labels, np.hstack([module.blocks[i].shifts[letters[:, i]] for i in members])


def _agreeing(members: tuple[int, ...], labels: Integers, branches: Branches, errors: Integers) -> Booleans:
    """[shots, labels]: whether the label agrees with each seen check that lies within the members."""
    inside, agrees = sum(pauli.single(pauli.Y, i) for i in members), np.zeros((len(errors), len(labels)), dtype=bool)
    for row in np.unique(branches.patterns.which):
        seen = branches.labels[row, branches.asked : branches.asked + branches.seen[row], 0].tolist()
        checks = np.array(gf2.kernel(seen, [check & ~inside for check in seen]), dtype=np.int64)
        shots = branches.patterns.which == row
        agrees[shots] = pairings(checks, errors[shots])[:, None] == pairings(checks, labels)
    return agrees
