"""The integer decoder on arrays of shots: converter, tables and saturating sums (INTEGER-2, INTEGER-4)."""

import numpy as np

from graphgkp.exact.codes import pauli
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.text.arrays import Array
from graphgkp.hardware.design import RANGE_UNIT, Axes, Design, largest


def centred(design: Design, residuals: Floats, outcomes: Integers) -> tuple[Floats, Integers]:
    """[shots, blocks] records as [shots, stages] ones whose residuals lie in the parallelogram of e and f."""
    moved, bits = [], []
    for stage in design.stages:
        logicals = np.array(design.noisy.blocks[stage.block].shifts, dtype=float)[[pauli.X, pauli.Z]]
        steps = np.rint(residuals[:, stage.block, :2] @ np.linalg.inv(logicals))
        letter = pauli.letter_at(design.branch.word or 0, stage.block)
        moved.append(residuals[:, stage.block, :2] - steps @ logicals)
        bits.append(outcomes[:, stage.block] ^ steps.astype(np.int64) @ (letter >> 1, letter & 1) & 1)
    return np.stack(moved, axis=1), np.stack(bits, axis=1)


def convert(design: Design, residuals: Floats) -> Integers:
    """The codes of [shots, stages, 2] residuals. The product is by a power of two, so nothing is rounded."""
    half, ranges = 1 << design.widths.converter - 1, np.array([stage.ranges for stage in design.stages])
    steps = np.floor(residuals * (RANGE_UNIT * half)).astype(np.int64) // ranges
    return np.asarray((steps + half).clip(0, 2 * half - 1))


def addresses(design: Design, codes: Integers) -> Integers:
    """[shots, stages]: each stage's entry in its own table."""
    weights = {Axes.Q: (1, 0), Axes.P: (0, 1), Axes.BOTH: (1 << design.widths.converter, 1)}
    return np.asarray((codes * [weights[stage.axes] for stage in design.stages]).sum(axis=2))


def result_of(design: Design, odds: Integers, outcomes: Integers, floor: int) -> Integers:
    """From [shots, stages] entries of the tables and outcome bits. No sum falls below the `floor`.

    The result needs no clip of its own (INTEGER-6).
    """
    most, fixes, shots = largest(design.widths.sum), design.corrections, np.arange(len(odds))
    states = np.arange(1 << design.state_bits)

    def advanced(stay: Array, flip: Array, price: Array) -> Array:
        flipped = np.minimum(flip + price, most)
        fix = fixes.take(np.abs(stay - flipped), mode="clip") if len(fixes) > 1 else 0
        return np.asarray(np.maximum(np.minimum(stay, flipped) - fix, floor))

    sums = np.full((len(states), len(odds)), most, dtype=np.int32)
    sums[0], ceiling, target = 0, sums[1].copy(), np.full(len(odds), design.sign)
    for stage, entry, outcome in zip(design.stages, odds.T.astype(np.int32), outcomes.T, strict=True):
        price, (column, closes, sign) = np.abs(entry), stage.step
        target ^= (outcome ^ (entry < 0)) * column
        sums, ceiling = advanced(sums, sums[states ^ column], price), advanced(ceiling, ceiling, price)
        if closes:
            even, odd = states[states & closes == 0], states[states & closes > 0]
            sums[even], sums[odd] = np.where((target & closes > 0) ^ bool(sign), sums[odd], sums[even]), ceiling
            target &= ~closes
    return np.asarray(sums[target ^ 1, shots] - sums[target, shots], dtype=np.int64)


def decode(design: Design, codes: Integers, outcomes: Integers) -> Integers:
    """The log-odds of the logical outcome 0, from [shots, stages, 2] codes and [shots, stages] outcome bits."""
    (entries, starts), most = design.memory, largest(design.widths.sum)
    return result_of(design, entries[addresses(design, codes) + starts], outcomes, -most)
