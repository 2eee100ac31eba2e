"""Whole sector tables: for correlated blocks, priors, fusion, and closest coset under noisy readout.

A table holds the log-weight of each sector 4 syndrome + class, under the code's default section (SECTOR-5).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import NO_PATTERN, normalizer, resolve, space_for
from graphgkp.fast.codes.bits import letter_in, ones, signature
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, exp, filled, larger, load, log, padded, store
from graphgkp.fast.numbers.arrays import shots_first, shots_last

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
        table = _convolve(table, factor.sectors, shots_last(factor.logs), rule is Rule.CLOSEST_COSET)
    return shots_first(table, len(first.logs))


@lru_cache(maxsize=64)
def unit_errors(code: StabilizerCode) -> Integers:
    """Entry k is an error in the sector that has bit k alone."""
    return np.array([code.logical_x.label, code.logical_z.label, *code.pure_errors], dtype=np.int64)


@inline
def log_add(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


@inner
def blur(logs: Floats, shift: int, odds: float) -> None:
    """Add to a table the chance, given as log-odds, that a misreading has shifted its keys."""
    for key in range(len(logs)):
        if key < key ^ shift:
            here, there = logs[key], logs[key ^ shift]
            logs[key], logs[key ^ shift] = log_add(here, there + odds), log_add(there, here + odds)


@inner_allocating
def marginal(table: Floats, units: Integers, labels: Integers, count: int, out: Floats, sums: Floats) -> None:
    """Sum one shot's sectors by their pairings with the first `count` labels, which are in the normalizer."""
    steps = np.empty(len(units), np.int64)
    for k in range(len(units)):
        steps[k] = signature(labels, count, units[k]) ^ (steps[k - 1] if k else 0)
    for value in range(1 << count):
        out[value], sums[value] = NEVER, 0.0
    for summing in range(2):
        value = 0
        for sector in range(len(table)):
            if sector:
                value ^= steps[ones(sector ^ sector - 1) - 1]
            gap = table[sector] - out[value]
            if not summing:
                out[value] = max(out[value], table[sector])
            elif gap > _NEGLIGIBLE:
                sums[value] += math.exp(gap)
    for value in range(1 << count):
        if sums[value] > 1:
            out[value] += math.log(sums[value])


@kernel
def _read(
    tables: Floats, rows: Integers, units: Integers, patterns: Integers, errors: Integers, misreads: Floats, out: Floats
) -> Integers:
    space, truth = space_for(rows), np.zeros(len(errors), np.int64)
    labels = space[0].reshape(-1)
    joint, spare = np.empty(tables.shape[1]), np.empty(tables.shape[1])
    for shot in range(len(patterns)):
        if patterns[shot, 0] == NO_PATTERN:
            continue
        asked, seen = resolve(rows, patterns, shot, space)
        marginal(tables[shot], units, labels, asked + seen, joint, spare)
        for i in range(misreads.shape[1]):
            basis = letter_in(patterns, shot, i)
            shift = signature(labels, asked + seen, (Z if basis == X else X) << 2 * i)
            blur(joint[: 1 << asked + seen], shift if basis else 0, misreads[shot, i])
        observed = signature(labels, asked + seen, errors[shot, 0])
        truth[shot] = observed & (1 << asked) - 1
        for value in range(1 << asked):
            out[value, shot] = joint[observed >> asked << asked | value]
    return truth


def push_tables_forward(
    code: StabilizerCode, tables: Floats, patterns: Integers, errors: Integers, misreads: Floats | None = None
) -> tuple[Floats, Integers]:
    """As `trellis.push_forward`, from [shots, sectors] tables (SECTOR-9, FRAME-2).

    `misreads` is each measured block's log-odds of a wrong outcome, as [shots, blocks] (SECTOR-8).
    """
    out, odds = np.full((4, padded(len(patterns))), NEVER), np.empty((0, 0)) if misreads is None else misreads
    return out, _read(tables, normalizer(code)[0], unit_errors(code), patterns, errors, odds, out)
