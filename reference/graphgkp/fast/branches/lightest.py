"""The `minimal` policy of a large code: the cheapest path through the trellis of its representatives (POLICY-1).

A transport walks two such trellises at once, one for each member of the pair. A Pauli task has only I on the second.
"""

import numpy as np

from graphgkp.exact.branches.lightest import require_searchable
from graphgkp.exact.choices import WHOLE
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.task import Task
from graphgkp.fast.branches.patterns import NONE, OPEN, Normalizer, Patterns, normalizer, order_of
from graphgkp.fast.codes.bits import letter_in, pairing, place_of, precedes
from graphgkp.fast.codes.layers import Layers, lay_out, plan_for, without_ended
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner, kernel

_A_LETTER = 1 << 16
"""A path's cost is this much for each measured block, plus one more than its output."""
_UNREACHED = 1 << 60


@inline
def _offer(old: Integers, source: int, new: Integers, target: int, cost: int, limb: int, letter: int) -> None:
    """Keep the path from `source`, with a letter added in one limb, if it is the best to `target`. Costs come last."""
    limbs = new.shape[1] - 1
    if cost > new[target, limbs]:
        return
    for k in range(limbs if cost == new[target, limbs] else 0):
        word = old[source, k] | (letter if k == limb else 0)
        if word != new[target, k]:
            if precedes(word, new[target, k]):
                break
            return
    for k in range(limbs):
        new[target, k] = old[source, k] | (letter if k == limb else 0)
    new[target, limbs] = cost


@inner
def _walk(basis: Normalizer, layers: Layers, flags: Bytes, paths: Integers) -> int:
    """Returns the half of `paths` whose first row is the best: its word, then its cost.

    A state holds that of the first trellis above that of the second.
    """
    limbs, paired = basis.labels.shape[1], basis.asked - 1
    paths[0, 0, :] = 0
    for place in range(len(layers)):
        layer, old, new = layers[place], paths[place & 1], paths[~place & 1]
        flag, ended, (limb, position) = flags[layer.block], layer.ended, place_of(layer.block)
        first, second = letter_in(basis.labels, 0, layer.block), paired * letter_in(basis.labels, paired, layer.block)
        before, after = layer.bits_before, layers[place + 1].bits_before if place + 1 < len(layers) else 0
        new[: 1 << (after << paired), limbs] = _UNREACHED
        for source in range(1 << (before << paired)):
            cost, a, b = old[source, limbs], source >> paired * before, source & (1 << paired * before) - 1
            for u in range(4 if cost < _UNREACHED else 0):
                next_a = a ^ layer.shifts[u ^ first]
                for v in range(0 if next_a & ended else 4 if paired else 1):
                    next_b = b ^ layer.shifts[v ^ second]
                    if next_b & ended:
                        continue
                    target = without_ended(next_a, ended) << paired * after | without_ended(next_b, ended)
                    if pairing(u, v):
                        if flag & WHOLE and cost % _A_LETTER == 0:
                            _offer(old, source, new, target, cost + layer.block + 1, limb, 0)
                    elif not u | v or flag >> (u | v) & 1:
                        _offer(old, source, new, target, cost + _A_LETTER * (u | v != 0), limb, (u | v) << position)
    return len(layers) & 1


@kernel
def _lightest(basis: Normalizer, order: Integers, flags: Bytes) -> Patterns:
    patterns, plan = Patterns(np.zeros_like(flags), np.full(len(flags), NONE)), plan_for(basis.labels)
    width = lay_out(basis.labels, 0, len(basis.labels), 0, order, plan)
    paths = np.empty((2, 1 << basis.asked * width, basis.labels.shape[1] + 1), np.int64)
    for case in range(len(flags)):
        best = paths[_walk(basis, plan.layers[: len(order)], flags[case], paths)]
        if best[0, -1] < _UNREACHED:
            patterns.which[case], output = case, best[0, -1] % _A_LETTER - 1
            for block in range(len(order)):
                patterns.table[case, block] = OPEN if block == output else letter_in(best, 0, block)
    return patterns


def lightest_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    """The choice of `minimal` for each row of flags."""
    require_searchable(code, task)
    return _lightest(normalizer(code, task), order_of(code), flags)
