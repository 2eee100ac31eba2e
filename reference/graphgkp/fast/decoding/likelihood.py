"""From a module's local records to its sector table, or straight to its flips (SECTOR-4 to SECTOR-8)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.branch import checks_within
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.decoding.likelihood import group_lattice, sector_signature, unit_labels
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import COMPLETE, NO_PATTERN, sector_rows, words_of
from graphgkp.fast.codes.bits import LIMB
from graphgkp.fast.decoding.readout import misread_letters
from graphgkp.fast.decoding.tables import Factor, convolve, push_tables_forward
from graphgkp.fast.decoding.trellis import every_sector, push_forward
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import FULL_PRECISION, GaussianLattice
from graphgkp.fast.noise.module import ModuleModel
from graphgkp.fast.noise.rejection import integrated_group, rejected_logs
from graphgkp.fast.numbers.arrays import letters_of, pairings, shots_last

SAMPLING_TOLERANCE = 1e-4
"""In a simulation, the share of a joint wrapped sum of correlated blocks that may be left out."""

_MERGE: dict[Rule, np.ufunc] = {Rule.EXACT: np.logaddexp, Rule.CLOSEST_COSET: np.maximum}


@dataclass(frozen=True, eq=False)
class Records:
    """The local records of a batch of modules."""

    module: ModuleModel
    shots: int
    residuals: Floats
    """[quadratures, padded shots]."""
    logs: Floats
    """[blocks, 4, padded shots], from each block's own record."""
    lost: Booleans | None = None
    """[blocks, padded shots]: the rejected records that were not kept."""
    rejected_below: Real | None = None
    """The threshold that those failed, to integrate over; None to ignore them."""
    tolerance: float = FULL_PRECISION
    """For joint wrapped sums."""

    def block_logs(self) -> Floats:
        """`logs`, with what is left of each lost record in its place."""
        if self.lost is None:
            return self.logs
        logs = self.logs.copy()
        for i in np.flatnonzero(self.lost[:, : self.shots].any(axis=1)):
            integrated = self.rejected_below is not None
            left = rejected_logs(self.module.blocks[i], self.rejected_below) if integrated else np.zeros(4)
            logs[i][:, self.lost[i]] = left[:, None]
        return logs


def infer_flips(
    code: StabilizerCode, records: Records, patterns: Integers, errors: Integers, misreads: Floats | None = None
) -> tuple[Floats, Integers]:
    """The [4, padded shots] log-weights of the flip or frame, and the one that each error causes."""
    if records.module.noisy.independent:
        return infer_from_logs(code, records.block_logs(), patterns, errors, records.module.rule, misreads)
    tables = sector_tables(code, records, (patterns[:, 0], errors[:, 0]) if misreads is None else None)
    return push_tables_forward(code, tables, patterns, errors, misreads)


def infer_from_logs(
    code: StabilizerCode, logs: Floats, patterns: Integers, errors: Integers, rule: Rule, misreads: Floats | None
) -> tuple[Floats, Integers]:
    """The same for independent blocks. Misreadings are summed, so the exact rule takes them into each block."""
    if misreads is not None and rule is Rule.CLOSEST_COSET:
        return push_tables_forward(code, every_sector(code, logs, len(patterns), rule), patterns, errors, misreads)
    if misreads is not None:
        flips = shots_last(misread_letters(words_of(patterns, code.blocks)))[:, None]
        flipped = np.take_along_axis(logs, np.arange(4)[:, None] ^ flips, axis=1)
        logs = np.logaddexp(logs, flipped + shots_last(misreads)[:, None])
    return push_forward(code, logs, patterns, errors, rule)


def sector_tables(code: StabilizerCode, records: Records, seen: tuple[Integers, Integers] | None = None) -> Floats:
    """The [shots, sectors] log-weights.

    `seen` is each shot's pattern, and an error with its syndrome. It only saves work, on sectors that contradict them.
    """
    module, rows = records.module, sector_rows(code)
    if module.noisy.independent:
        return every_sector(code, records.block_logs(), records.shots, module.rule)
    factors = [_group_factor(code, records, group.members, seen) for group in module.noisy.groups]
    if records.lost is not None and records.rejected_below is None:
        for i in np.flatnonzero(records.lost[:, : records.shots].any(axis=1)):
            spread = np.where(records.lost[i, : records.shots, None], 0.0, [0.0, NEVER, NEVER, NEVER])
            factors.append(Factor(pairings(rows, np.arange(4) << 2 * i), spread))
    return convolve(factors, 1 << len(rows), module.rule)


def _group_factor(
    code: StabilizerCode, records: Records, members: tuple[int, ...], seen: tuple[Integers, Integers] | None
) -> Factor:
    module, rows, merge = records.module, sector_rows(code), _MERGE[records.module.rule]
    reach = gf2.echelon(sector_signature(code, unit) for unit in unit_labels(members))
    sectors = np.array(sorted(gf2.Coset(0, reach)), dtype=np.int64)
    logs, masks = np.full((records.shots, len(sectors)), NEVER), np.zeros(records.shots, dtype=np.int64)
    if records.lost is not None:
        masks = 2 ** np.array(members) @ records.lost[members, : records.shots]
    for mask in np.unique(masks):
        shots, kept = np.flatnonzero(masks == mask), tuple(i for i in members if not mask >> i & 1)
        residuals = records.residuals[np.ix_(module.axes(kept), shots)].T
        if mask and records.rejected_below is not None:
            group = integrated_group(module, kept, tuple(i for i in members if i not in kept), records.rejected_below)
            for shot, residual in zip(shots if kept else shots[:1], residuals, strict=False):
                labels, terms = group.terms(residual)
                merge.at(logs[shot], np.searchsorted(sectors, pairings(rows, labels)), terms)
            logs[shots] = logs[shots if kept else shots[:1]]
        elif kept:
            lattice, labels, shifts = _joint_lattice(code, module, kept, records.tolerance)
            wanted = np.ones((len(shots), len(labels)), dtype=bool)
            if seen is not None and len(kept) > 2:
                wanted = _agreeing(code, kept, labels, seen[0][shots], seen[1][shots])
            if module.rule is Rule.EXACT:
                lattice.require_affordable(int(wanted.sum(axis=1).max()))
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


def _agreeing(
    code: StabilizerCode, members: tuple[int, ...], labels: Integers, patterns: Integers, errors: Integers
) -> Booleans:
    """[shots, labels]: whether the label agrees with each seen check that lies within the members."""
    inside, agrees = sum(pauli.single(pauli.Y, i) for i in members), np.zeros((len(errors), len(labels)), dtype=bool)
    for pattern in map(int, np.unique(patterns[patterns != NO_PATTERN])):
        within = checks_within(code, pattern & LIMB & inside, members if pattern & COMPLETE else ())
        checks, shots = np.array(within, dtype=np.int64), patterns == pattern
        agrees[shots] = pairings(checks, errors[shots])[:, None] == pairings(checks, labels)
    return agrees
