"""Posteriors, decisions, confidences and availability from log-weights (LOCAL-3, LOCAL-4, FRAME-4)."""

from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.pauli import LETTERS, X, Y, Z
from graphgkp.exact.strategy import AVAILABLE, WHOLE, Interface, Thresholds
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers, inline, kernel
from graphgkp.fast.kernels.lanes import (
    NEVER,
    WIDTH,
    Lanes,
    exp,
    filled,
    larger,
    load,
    log,
    log_sum,
    smaller,
    store,
    where_less,
)


class Decisions(NamedTuple):
    """Each array ends in the padded shots."""

    logs: Floats
    """[values, shots], normalised. It has no rows where the values are too many to list."""
    value: Floats
    """The first likeliest, in the task's order."""
    confidence: Floats
    error: Floats


TIE_ORDER = np.array(LETTERS)
_TIED = 1e-13
"""Log-weights this close are a tie that rounding has broken, as sums of equal terms in another order may be."""


@inline
def _rank(logs: Floats, start: int, stride: int, order: Integers) -> tuple[Lanes, Lanes, Lanes]:
    """The likeliest value, its log-weight, and the log of the sum of the others."""
    best, top, second = filled(0.0), load(logs, start), filled(NEVER)
    for value in order[1:]:
        own = load(logs, start + value * stride)
        best = where_less(top + _TIED, own, value, best)
        second, top = larger(second, smaller(top, own)), larger(top, own)
    if len(order) == 2:
        return best, top, second
    rest = filled(-1.0)  # The likeliest is counted as the second, and so taken off again.
    for value in order:
        rest = rest + exp(smaller(load(logs, start + value * stride), second) - second)
    return best, top, second + log(rest)


@kernel
def _decide(logs: Floats, order: Integers, out: Floats) -> None:
    shots = logs.shape[1]
    for shot in range(0, shots, WIDTH):
        best, top, rest = _rank(logs, shot, shots, order)
        odds = exp(rest - top)
        total = top + log(odds + 1.0)
        for value in range(len(logs)):
            store(logs, value * shots + shot, load(logs, value * shots + shot) - total)
        store(out, shot, best)
        store(out, shots + shot, top - rest)
        store(out, 2 * shots + shot, odds / (odds + 1.0))


def decide(logs: Floats, order: Integers | None = None) -> Decisions:
    """Normalise [values, padded shots] log-weights in place, and decide. By default ties go to 0, or to I, X, Y, Z."""
    out = np.empty((3, logs.shape[1]))
    _decide(logs, TIE_ORDER[: len(logs)] if order is None else order, out)
    return Decisions(logs, *out)


def entropies(logs: Floats) -> Floats:
    """In bits, of normalised and finite [values, shots] log-probabilities."""
    return np.asarray((logs * np.exp(logs)).sum(axis=0) / -np.log(2))


@kernel
def _flag(logs: Floats, least: Floats, by_basis: bool, out: Floats) -> None:
    blocks, _, shots = logs.shape
    for i in range(blocks):
        for shot in range(0, shots, WIDTH):
            start = 4 * i * shots + shot
            _, top, rest = _rank(logs, start, shots, TIE_ORDER)
            flags = where_less(top - rest, least[0], 0.0, WHOLE if by_basis else AVAILABLE)
            for basis in range(1, 4 if by_basis else 1):
                flip = Z if basis == X else X
                kept = log_sum(load(logs, start), load(logs, start + basis * shots))
                flipped = log_sum(load(logs, start + flip * shots), load(logs, start + (flip ^ basis) * shots))
                flags = flags + where_less(larger(kept - flipped, flipped - kept), least[basis], 0.0, 1 << basis)
            store(out, i * shots + shot, flags)


def availability(logs: Floats, thresholds: Thresholds, interface: Interface, lost: Booleans | None = None) -> Bytes:
    """Each block's flags, as [blocks, padded shots]. A threshold of 0 accepts all that are not lost (LOCAL-5)."""
    blocks, _, shots = logs.shape
    flags = np.full((blocks, shots), AVAILABLE, dtype=np.uint8)
    if thresholds.rejects_blocks:
        least, out = [thresholds.local, *map(thresholds.for_basis, (X, Z, Y))], np.empty((blocks, shots))
        _flag(logs, np.array([float(value) or -np.inf for value in least]), interface is Interface.BASIS, out)
        flags = out.astype(np.uint8)
    return flags if lost is None else flags * ~lost
