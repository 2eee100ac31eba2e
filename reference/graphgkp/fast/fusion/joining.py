"""The likelihood of two independent modules, whose checks and parities may span both (FUSION-4)."""

import numpy as np

from graphgkp.exact.fusion.plan import ModulePair
from graphgkp.fast.branches.patterns import NONE, Branches
from graphgkp.fast.codes.bits import lowest_bit, signature
from graphgkp.fast.decoding.likelihood import Independent, Likelihood
from graphgkp.fast.decoding.tables import log_add, marginal, no_flips, unit_errors
from graphgkp.fast.decoding.trellis import Flips, push_forward
from graphgkp.fast.kernels.jit import Floats, Integers, inline, kernel

_NEGLIGIBLE = -45.0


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
        marginal(first[shot], steps[:bits], summed[: 1 << rank], spare[: 1 << rank])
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
                        out.logs[value, shot] = log_add(out.logs[value, shot], term)


class Joined:
    """Independent blocks under a rule that sums go through one trellis. Anything else lists each module's sectors."""

    def __init__(self, pair: ModulePair, first: Likelihood, second: Likelihood, shots: int) -> None:
        self.pair, self.logs, self.tables = pair, None, None
        if isinstance(first, Independent) and isinstance(second, Independent) and first.rule.sums:
            self.logs = np.concatenate([first.logs, second.logs])
        else:
            self.tables = first.tables(pair.first, shots), second.tables(pair.second, shots)

    def weigh(self, branches: Branches, errors: Integers) -> Flips:
        if self.logs is not None:
            return push_forward(np.array(self.pair.order), self.logs, branches, errors, sums=True)
        assert self.tables is not None
        units = np.append(unit_errors(self.pair.first), unit_errors(self.pair.second) << 2 * self.pair.first.blocks)
        _join(*self.tables, units, branches, errors, out := no_flips(branches, len(errors)))
        return out
