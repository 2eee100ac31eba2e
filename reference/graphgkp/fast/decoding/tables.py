"""Whole sector tables: for correlated blocks, priors, fusion, and closest coset under noisy readout.

A table holds the log-weight of each sector, by its key, under the code's default section (SECTOR-5).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import NONE, Branches
from graphgkp.fast.codes.bits import lowest_bit, signature
from graphgkp.fast.decoding.trellis import Flips, no_flips
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, exp, filled, larger, load, log, store
from graphgkp.fast.numbers.arrays import padded, shots_first, shots_last

_NEGLIGIBLE = -45.0


class Factor(NamedTuple):
    """The [shots, sectors] log-weights of one independent group of blocks, on the sectors that it can reach."""

    sectors: Integers
    logs: Floats


@kernel
def _convolve(table: Floats, sectors: Integers, logs: Floats, closest: bool) -> Floats:
    size, shots = table.shape
    out = np.empty_like(table)
    for shot in range(0, shots, WIDTH):
        for target in range(size):
            top, total = filled(NEVER), filled(0.0)
            for k in range(len(sectors)):
                top = larger(top, load(table, (target ^ sectors[k]) * shots + shot) + load(logs, k * shots + shot))
            for k in range(0 if closest else len(sectors)):
                term = load(table, (target ^ sectors[k]) * shots + shot) + load(logs, k * shots + shot)
                total = total + exp(term - top)
            store(out, target * shots + shot, top if closest else larger(top + log(total), NEVER))
    return out


def convolve(factors: Sequence[Factor], size: int, rule: Rule) -> Floats:
    """The [shots, size] table of independent factors."""
    first, *others = sorted(factors, key=lambda factor: -len(factor.sectors))
    table = np.full((size, padded(len(first.logs))), NEVER)
    table[first.sectors] = shots_last(first.logs)
    for factor in others:
        table = _convolve(table, factor.sectors, shots_last(factor.logs), not rule.sums)
    return shots_first(table, len(first.logs))


@lru_cache(maxsize=64)
def _unit_errors(code: StabilizerCode) -> Integers:
    """Entry k is an error in the sector that has bit k alone."""
    logicals = [operator.label for pair in code.logicals for operator in pair]
    return np.array([*logicals, *code.pure_errors], dtype=np.int64)


@inline
def _log_add(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


@kernel
def blur(tables: Floats, shifts: Integers, odds: Floats) -> None:
    """Add to each table the chance, given as [shots, blocks] log-odds, that a misreading has shifted its keys."""
    for shot in range(len(tables)):
        logs = tables[shot]
        for shift, own in zip(shifts[shot], odds[shot]):  # noqa: B905
            for key in range(len(logs)):
                if key < key ^ shift:
                    here, there = logs[key], logs[key ^ shift]
                    logs[key], logs[key ^ shift] = _log_add(here, there + own), _log_add(there, here + own)


@inner
def _marginal(table: Floats, keys: Integers, out: Floats, sums: Floats) -> None:
    """Sum one shot's sectors by the linear map that takes bit k to `keys[k]`. Both `keys` and `sums` are spent."""
    for k in range(1, len(keys)):
        keys[k] ^= keys[k - 1]  # Counting up to a sector flips its lowest set bit, and all below.
    out[:], sums[:] = NEVER, 0.0
    for summing in range(2):
        value = 0
        for sector in range(len(table)):
            value ^= keys[lowest_bit(sector)] if sector else 0
            gap = table[sector] - out[value]
            if not summing:
                out[value] = max(out[value], table[sector])
            elif gap > _NEGLIGIBLE:
                sums[value] += math.exp(gap)
    for value in range(len(out)):
        if sums[value] > 1:
            out[value] += math.log(sums[value])


@inline
def _in_basis(key: int, basis: Integers) -> tuple[int, int]:
    """What is left of a key once the basis has taken all it can, and which of the basis that took."""
    taken = 0
    for k in range(len(basis)):
        if key ^ basis[k] < key:
            key, taken = key ^ basis[k], taken | 1 << k
    return key, taken


@kernel
def _join(first: Floats, second: Floats, units: Integers, branches: Branches, errors: Integers, out: Flips) -> None:
    """Sum the pairs of sectors whose keys add up to the observed one.

    The first table is summed by key, in a basis of the keys that it reaches. Each sector of the second then has at most
    one partner there for each value.
    """
    bits, asked = lowest_bit(first.shape[1]), branches.asked
    basis, steps, lefts = np.empty(bits, np.int64), np.empty_like(units), np.empty_like(units)
    summed, spare = np.empty(first.shape[1]), np.empty(first.shape[1])
    for shot in range(len(errors)):
        row = branches.patterns.which[shot]
        if row == NONE:
            continue
        labels, count, rank = branches.labels[row].reshape(-1), asked + branches.seen[row], 0
        for k in range(len(units)):
            lefts[k], steps[k] = _in_basis(signature(labels, count, units[k]), basis[:rank])
            if k < bits and lefts[k]:
                basis[rank], steps[k], rank = lefts[k], steps[k] | 1 << rank, rank + 1
        _marginal(first[shot], steps[:bits], summed[: 1 << rank], spare[: 1 << rank])
        for k in range(bits + 1, len(units)):
            lefts[k], steps[k] = lefts[k] ^ lefts[k - 1], steps[k] ^ steps[k - 1]
        observed = signature(labels, count, errors[shot, 0])
        out.truth[shot] = observed & (1 << asked) - 1
        for value in range(1 << asked):
            left, partner = _in_basis(observed >> asked << asked | value, basis[:rank])
            for sector in range(second.shape[1]):
                if sector:
                    left, partner = left ^ lefts[bits + lowest_bit(sector)], partner ^ steps[bits + lowest_bit(sector)]
                if not left:
                    term = summed[partner] + second[shot, sector]
                    if term - out.logs[value, shot] > _NEGLIGIBLE:
                        out.logs[value, shot] = _log_add(out.logs[value, shot], term)


def push_tables_forward(
    codes: Sequence[StabilizerCode], tables: Sequence[Floats], branches: Branches, errors: Integers
) -> Flips:
    """As `push_forward`, from the [shots, sectors] table of a code, or of two side by side (SECTOR-9, FUSION-4)."""
    units = np.concatenate([_unit_errors(code) << 2 * k * codes[0].blocks for k, code in enumerate(codes)])
    second = tables[1] if len(tables) > 1 else np.zeros((len(errors), 1))
    _join(tables[0], second, units, branches, errors, out := no_flips(branches, len(errors)))
    return out
