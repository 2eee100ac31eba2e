"""Posteriors, decisions, confidences and availability from four log-weights a shot (LOCAL-3, LOCAL-4, FRAME-4)."""

from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.strategy import AVAILABLE, WHOLE, Interface, Thresholds
from graphgkp.fast.kernels.jit import Bytes, Floats, inline, kernel
from graphgkp.fast.kernels.lanes import WIDTH, Lanes, exp, larger, load, log, log_sum, store, where_less


class Decisions(NamedTuple):
    """Each array ends in the padded shots."""

    logs: Floats
    """[4, shots], normalised."""
    value: Floats
    """The first likeliest of I, X, Y, Z."""
    confidence: Floats
    error: Floats


@inline
def _rank(logs: Floats, start: int, stride: int) -> tuple[Lanes, Lanes, Lanes]:
    """The likeliest letter, its log-weight, and the log of the sum of the other three."""
    i, x = load(logs, start), load(logs, start + X * stride)
    y, z = load(logs, start + Y * stride), load(logs, start + Z * stride)
    early, late = larger(i, x), larger(y, z)
    best = where_less(early, late, where_less(y, z, Z, Y), where_less(i, x, X, 0))
    a, b, c = where_less(i, x, i, x), where_less(y, z, y, z), where_less(early, late, early, late)
    second = larger(larger(a, b), c)
    return best, larger(early, late), second + log(exp(a - second) + exp(b - second) + exp(c - second))


@kernel
def _decide(logs: Floats, out: Floats) -> None:
    shots = logs.shape[1]
    for shot in range(0, shots, WIDTH):
        best, top, rest = _rank(logs, shot, shots)
        odds = exp(rest - top)
        total = top + log(odds + 1.0)
        for letter in range(4):
            store(logs, letter * shots + shot, load(logs, letter * shots + shot) - total)
        store(out, shot, best)
        store(out, shots + shot, top - rest)
        store(out, 2 * shots + shot, odds / (odds + 1.0))


def decide(logs: Floats) -> Decisions:
    """Normalise [4, padded shots] log-weights in place, and decide."""
    out = np.empty((3, logs.shape[1]))
    _decide(logs, out)
    return Decisions(logs, *out)


@kernel
def _flag(logs: Floats, least: Floats, by_basis: bool, out: Floats) -> None:
    blocks, _, shots = logs.shape
    for i in range(blocks):
        for shot in range(0, shots, WIDTH):
            start = 4 * i * shots + shot
            _, top, rest = _rank(logs, start, shots)
            flags = where_less(top - rest, least[0], 0.0, WHOLE if by_basis else AVAILABLE)
            for basis in range(1, 4 if by_basis else 1):
                flip = Z if basis == X else X
                kept = log_sum(load(logs, start), load(logs, start + basis * shots))
                flipped = log_sum(load(logs, start + flip * shots), load(logs, start + (flip ^ basis) * shots))
                flags = flags + where_less(larger(kept - flipped, flipped - kept), least[basis], 0.0, 1 << basis)
            store(out, i * shots + shot, flags)


def availability(logs: Floats, thresholds: Thresholds, interface: Interface) -> Bytes:
    """Each block's flags, as [blocks, padded shots]. A threshold of 0 accepts everything (LOCAL-5)."""
    blocks, _, shots = logs.shape
    if not thresholds.rejects_blocks:
        return np.full((blocks, shots), AVAILABLE, dtype=np.uint8)
    least = [thresholds.local, *map(thresholds.for_basis, (X, Z, Y))]
    out = np.empty((blocks, shots))
    _flag(logs, np.array([float(value) or -np.inf for value in least]), interface is Interface.BASIS, out)
    return out.astype(np.uint8)
