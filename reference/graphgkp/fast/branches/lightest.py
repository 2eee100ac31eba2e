"""The `minimal` policy of a large code: the cheapest path through the trellis of its representatives (POLICY-1).

A transport walks two such trellises at once, one for each member of the pair. A Pauli task has only I on the second.
"""

import numpy as np

from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.strategy import WHOLE
from graphgkp.fast.branches.layers import BEFORE, BLOCK, ENDED, SHIFT, lay_out, plan_for, without_ended
from graphgkp.fast.branches.patterns import NO_PATTERN, OUTPUT_SHIFT, TASK_SHIFT, Normalizer
from graphgkp.fast.codes.bits import letter_in, pairing, place_of, precedes
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner, kernel

_A_LETTER = 1 << 16
"""A path's cost is this much for each measured block, plus one more than its output."""
_UNREACHED = 1 << 60


@inline
def _logical_letter(rows: Integers, logical: int, block: int) -> int:
    return (logical >> 1) * letter_in(rows, 0, block) ^ (logical & 1) * letter_in(rows, 1, block)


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
def _walk(rows: Integers, layers: Integers, flags: Bytes, task: int, paths: Integers) -> int:
    """Returns the half of `paths` whose first row is the best: its word, then its cost.

    A state holds that of the first trellis above that of the second.
    """
    limbs, paired = rows.shape[1], 0 if task else 1
    paths[0, 0, :] = 0
    for place in range(len(layers)):
        layer, old, new = layers[place], paths[place & 1], paths[~place & 1]
        flag, ended, (limb, position) = flags[layer[BLOCK]], layer[ENDED], place_of(layer[BLOCK])
        first, second = _logical_letter(rows, task or X, layer[BLOCK]), paired * _logical_letter(rows, Z, layer[BLOCK])
        before, after = layer[BEFORE], layers[place + 1, BEFORE] if place + 1 < len(layers) else 0
        new[: 1 << (after << paired), limbs] = _UNREACHED
        for source in range(1 << (before << paired)):
            cost, a, b = old[source, limbs], source >> paired * before, source & (1 << paired * before) - 1
            for u in range(4 if cost < _UNREACHED else 0):
                next_a = a ^ layer[SHIFT + (u ^ first)]
                for v in range(0 if next_a & ended else 4 if paired else 1):
                    next_b = b ^ layer[SHIFT + (v ^ second)]
                    if next_b & ended:
                        continue
                    target = without_ended(next_a, ended) << paired * after | without_ended(next_b, ended)
                    if pairing(u, v):
                        if flag & WHOLE and cost % _A_LETTER == 0:
                            _offer(old, source, new, target, cost + layer[BLOCK] + 1, limb, 0)
                    elif not u | v or flag >> (u | v) & 1:
                        _offer(old, source, new, target, cost + _A_LETTER * (u | v != 0), limb, (u | v) << position)
    return len(layers) & 1


@kernel
def lightest_patterns(code: Normalizer, flags: Bytes, tasks: Integers) -> Integers:
    """For [shots, blocks] flags. The caller has checked the width."""
    (rows, order), patterns = code, np.full((len(tasks), code[0].shape[1]), NO_PATTERN)
    plan = plan_for(rows)
    width = lay_out(rows, 0, len(rows), 0, order, plan)
    paths = np.empty((2, 1 << (width if tasks.all() else 2 * width), rows.shape[1] + 1), np.int64)
    for shot in range(len(tasks)):
        best = paths[_walk(rows, plan[0], flags[shot], tasks[shot], paths), 0]
        if best[-1] < _UNREACHED:
            for limb in range(rows.shape[1]):
                patterns[shot, limb] = best[limb]
            patterns[shot, 0] |= tasks[shot] << TASK_SHIFT | best[-1] % _A_LETTER << OUTPUT_SHIFT
    return patterns
