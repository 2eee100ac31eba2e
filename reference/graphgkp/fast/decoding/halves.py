"""Decoding the halves of a wide branch apart, where each block's weights are a product (SECTOR-12)."""

from functools import lru_cache, reduce
from itertools import product

import numpy as np

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.decoding.halves import SPLIT_WIDTH, Half, can_split, halves_of
from graphgkp.fast.branches.patterns import NONE, Branches, Patterns, order_of
from graphgkp.fast.decoding.planar import log_odds
from graphgkp.fast.decoding.trellis import Flips, no_flips, push_forward
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.numbers.arrays import from_limbs, in_limbs, letters_in_limbs, pairings

_PLANAR_WIDTH = 14
"""Above this, a sparse solve for each shot beats a trellis for sixteen."""


def _is_product(logs: Floats) -> bool:
    """To within rounding."""
    gaps = logs[:, 0] + logs[:, Y] - logs[:, X] - logs[:, Z]
    return bool((abs(gaps) <= 1e-13 * (8 - logs.sum(axis=1))).all() and logs.min() > NEVER / 2)


@lru_cache(maxsize=32)
def _halves(code: StabilizerCode, limbs: bytes, asked: int, seen: int, sums: bool) -> tuple[Half, ...]:
    labels = from_limbs(np.frombuffer(limbs, np.int64).reshape(asked + seen, -1))
    operators = labels[:asked], labels[asked:]
    return halves_of(code, *operators) if can_split(code, *operators, sums=sums) else ()


@lru_cache(maxsize=64)
def _labels(half: Half) -> Integers:
    return in_limbs((*half.asked, *half.seen), half.code.blocks)[None]


def _relative_logs(half: Half, logs: Floats, patterns: Patterns, errors: Integers, *, sums: bool) -> Floats:
    """[its values, shots], by the value less the error's own."""
    shots = np.arange(len(errors))
    if sums and half.width > _PLANAR_WIDTH and half.planar:
        blocks, flips = np.array([(bit // 2, pauli.functional(1 << bit % 2)) for bit in half.planar.bits]).T
        letters = letters_in_limbs(errors, half.code.blocks)[:, blocks]
        costs = logs[blocks, letters, shots[:, None]] - logs[blocks, letters ^ flips, shots[:, None]]
        return np.array([0.0 * shots, log_odds(half.planar, costs)])
    own = Branches(patterns, _labels(half), len(half.asked), np.array([len(half.seen)]))
    found = push_forward(order_of(half.code), logs, own, errors, sums=sums)
    return np.asarray(found.logs[np.arange(len(found.logs))[:, None] ^ found.truth, shots])


def by_halves(code: StabilizerCode, logs: Floats, branches: Branches, errors: Integers, *, sums: bool) -> Flips | None:
    """As `push_forward`, up to a factor for each shot. None unless all shots have one branch, which splits."""
    which, shots = branches.patterns.which, np.arange(len(errors))
    if code.width < SPLIT_WIDTH or not len(which) or which.min() != which.max() or which[0] == NONE:
        return None
    seen = int(branches.seen[which[0]])
    labels = branches.labels[which[0], : branches.asked + seen]
    halves = _is_product(logs[..., : len(errors)]) and _halves(code, labels.tobytes(), branches.asked, seen, sums)
    if not halves:
        return None
    patterns, total = Patterns(branches.patterns.table, 0 * which), {0: np.zeros(len(errors))}
    for half in halves:
        own, joined = _relative_logs(half, logs, patterns, errors, sums=sums), dict[int, Floats]()
        for (value, so_far), (k, row) in product(total.items(), enumerate(own - own.max(axis=0))):
            key = value ^ gf2.combine(half.spread, k)
            joined[key] = np.logaddexp(joined[key], so_far + row) if key in joined else so_far + row
        total = joined
    out = no_flips(branches, len(errors))
    out.truth[:] = reduce(np.bitwise_xor, map(pairings, labels[: branches.asked].T, errors.T))
    for value, row in total.items():
        out.logs[value ^ out.truth, shots] = np.maximum(row, NEVER)
    return out
