"""The sector recursion for independent blocks, with shots innermost (SECTOR-5, FRAME-2).

Each shot's letters are first shifted by a pure error of its observed syndrome, so that all shots of a pattern have
the syndrome 0 and share one trellis. The exact rule keeps only the asked operators to the end, and closest coset the
hidden ones too. The exact rule multiplies plain weights, and repeats in logarithms where they underflow.
"""

import numpy as np

from graphgkp import limits
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.trellis import require_narrow
from graphgkp.exact.decoding.sectors import require_listable
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.layers import (
    ALIKE,
    BEFORE,
    ENDED,
    SHIFT,
    SORTED,
    STARTED,
    lay_out,
    plan_for,
)
from graphgkp.fast.branches.patterns import NO_PATTERN, Normalizer, normalizer, resolve, space_for
from graphgkp.fast.codes.bits import lowest_bit
from graphgkp.fast.decoding.gathering import FOUND, STATE, TRUTH, gather
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, Lanes, exp, filled, larger, load, log, log_sum, store, where_less

_SUM_PRODUCT, _LOG_SUM, _MAX_PLUS = 0, 1, 2
_SMALLEST_TRUSTED = 1e-270
_RESCALE_EVERY = 16
_SCALE, _LEAST = 4 * WIDTH, 5 * WIDTH
"""After a block's four weights, `weights` holds the logarithm of the states' common factor, and their least."""


@inline
def _plus(semiring: int, a: Lanes, b: Lanes) -> Lanes:
    if semiring == _SUM_PRODUCT:
        return a + b
    return larger(a, b) if semiring == _MAX_PLUS else log_sum(a, b)


@inline
def _times(semiring: int, a: Lanes, b: Lanes) -> Lanes:
    return a * b if semiring == _SUM_PRODUCT else a + b


@inline
def _advance(semiring: int, layer: Integers, weights: Floats, work: Floats, source: int, target: int) -> int:
    """One layer; returns its number of states. With a constant semiring, it compiles to loops with no test in them."""
    before, ended, alike = layer[BEFORE], layer[ENDED], layer[ALIKE]
    degree, old_bits, first = 4 >> (alike >> 1) >> layer[STARTED], (1 << before) - 1, target
    for new_bits in range(1 << layer[STARTED]):
        if new_bits << before & ended:
            continue
        k, state, skipped = new_bits * degree, 0, ended & old_bits
        a, b = layer[SHIFT + layer[SORTED + k * alike]] & old_bits, 0
        by_a = by_b = by_c = by_d = load(weights, k * WIDTH)
        if degree > 1:
            b, by_b = layer[SHIFT + layer[SORTED + (k + 1) * alike]] & old_bits, load(weights, (k + 1) * WIDTH)
        c, d = layer[SHIFT + layer[SORTED + 2]], layer[SHIFT + layer[SORTED + 3]]
        if degree > 2:
            by_c, by_d = load(weights, 2 * WIDTH), load(weights, 3 * WIDTH)
        while state <= old_bits:
            total = _times(semiring, load(work, source + (state ^ a) * WIDTH), by_a)
            if degree > 1:
                total = _plus(semiring, total, _times(semiring, load(work, source + (state ^ b) * WIDTH), by_b))
            if degree > 2:
                total = _plus(semiring, total, _times(semiring, load(work, source + (state ^ c) * WIDTH), by_c))
                total = _plus(semiring, total, _times(semiring, load(work, source + (state ^ d) * WIDTH), by_d))
            store(work, target, total)
            state, target = (state | skipped) + 1 & ~skipped, target + WIDTH
    return (target - first) // WIDTH


@inline
def _rescale(work: Floats, start: int, states: int, weights: Floats, lanes: int, last: bool) -> bool:
    """Bring plain weights back to at most 1. False if one was too small to trust."""
    top = least = load(work, start)
    for place in range(start, start + states * WIDTH, WIDTH):
        value = load(work, place)
        top, least = larger(top, value), where_less(value, least, value, least)
    store(weights, _LEAST, least)
    for lane in range(lanes):
        if not weights[_LEAST + lane] >= _SMALLEST_TRUSTED:
            return False
    if not last:
        top = larger(top, filled(_SMALLEST_TRUSTED))
        store(weights, _SCALE, load(weights, _SCALE) + log(top))
        factor = 1.0 / top
        for place in range(start, start + states * WIDTH, WIDTH):
            store(work, place, load(work, place) * factor)
    return True


@inner
def _sweep(semiring: int, logs: Floats, layers: Integers, lanes: int, weights: Floats, work: Floats) -> int:
    """Run the trellis on one set of lanes. Returns where in `work` the last layer starts, or -1 after an underflow."""
    source, target = 0, len(work) // 2
    store(work, 0, filled(1.0 if semiring == _SUM_PRODUCT else 0.0))
    store(weights, _SCALE, filled(0.0))
    for place in range(len(layers)):
        layer = layers[place]
        for k in range(4):
            weight, merged = load(logs, (4 * place + layer[SORTED + k]) * WIDTH), k >> (layer[ALIKE] >> 1)
            if semiring == _SUM_PRODUCT:
                weight = exp(weight)
            if k & layer[ALIKE] - 1:
                weight = _plus(semiring, weight, load(weights, merged * WIDTH))
            store(weights, merged * WIDTH, weight)
        if semiring == _SUM_PRODUCT:
            states, last = _advance(_SUM_PRODUCT, layer, weights, work, source, target), place == len(layers) - 1
            if (last or (place + 1) % _RESCALE_EVERY == 0) and not _rescale(work, target, states, weights, lanes, last):
                return -1
        elif semiring == _MAX_PLUS:
            _advance(_MAX_PLUS, layer, weights, work, source, target)
        else:
            _advance(_LOG_SUM, layer, weights, work, source, target)
        source, target = target, source
    return source


@inline
def _value_log(semiring: int, work: Floats, start: int, states: Integers, weights: Floats) -> Lanes:
    """The log-weight of one asked value: the sum, under both rules, over its last states."""
    top = load(work, start + states[0] * WIDTH)
    if semiring == _SUM_PRODUCT:
        return log(top) + load(weights, _SCALE)
    if len(states) == 1:
        return top
    for state in states:
        top = larger(top, load(work, start + state * WIDTH))
    total = filled(0.0)
    for state in states:
        total = total + exp(load(work, start + state * WIDTH) - top)
    return top + log(total)


@inner_allocating
def _aligned(size: int) -> Floats:
    """Scratch space that starts on a cache line."""
    space = np.zeros(size + 8)
    skip = -(space.ctypes.data // 8) & 7
    return space[skip : skip + size]


@inline
def _same(patterns: Integers, first: int, second: int) -> bool:
    difference = 0
    for limb in range(patterns.shape[1]):
        difference |= patterns[first, limb] ^ patterns[second, limb]
    return difference == 0


@kernel
def _push_forward(
    logs: Floats,
    code: Normalizer,
    patterns: Integers,
    by_pattern: Integers,
    errors: Integers,
    closest: bool,
    truth: Integers,
    out: Floats,
) -> int:
    """Fill `out` and `truth`. With no patterns, every sector is asked for. Returns the greatest width met."""
    (rows, order), shots, widest, stop = code, len(by_pattern), 0, 0
    space, plan = space_for(rows), plan_for(rows)
    layers, meanings, found, last_states = plan[0], plan[1], np.empty(FOUND, np.int64), np.empty(2, np.int64)
    gathered, weights, work = _aligned(4 * len(logs) * WIDTH), _aligned(6 * WIDTH), _aligned(2 * WIDTH)
    while stop < shots:
        start, labels, asked, seen = stop, rows, len(rows), 0
        stop = stop + 1 if len(patterns) else shots
        while stop < shots and _same(patterns, by_pattern[start], by_pattern[stop]):
            stop += 1
        if len(patterns):
            if patterns[by_pattern[start], 0] == NO_PATTERN:
                continue
            labels, (asked, seen) = space[0], resolve(rows, patterns, by_pattern[start], space)
        hidden = len(rows) - asked - seen if closest else 0
        width = lay_out(labels, asked, seen, hidden, order, plan)
        if width > limits.WIDTH:
            return width
        if width > widest:
            widest = width
            work, last_states = _aligned(2 * WIDTH << width), np.empty(1 << width, np.int64)
        value = 0
        for step in range(1 << asked + hidden):  # The last states by asked value, found in a Gray code.
            value ^= meanings[lowest_bit(step)] if step else 0
            last_states[(value & (1 << asked) - 1) << hidden | value >> asked] = step ^ step >> 1
        for first in range(start, stop, WIDTH):
            own = by_pattern[first : min(first + WIDTH, stop)]
            gather(logs, errors, own, layers, found, weights, gathered)
            semiring = _MAX_PLUS if closest else _SUM_PRODUCT
            while True:
                last = _sweep(semiring, gathered, layers, len(own), weights, work)
                if last >= 0:
                    break
                semiring = _LOG_SUM
            for lane in range(len(own)):
                truth[own[lane]] = offset = found[TRUTH + lane]
                for bit in range(asked + hidden):
                    offset ^= meanings[bit] * (found[STATE + lane] >> bit & 1)
                found[TRUTH + lane] = offset & (1 << asked) - 1
            for value in range(1 << asked):
                states = last_states[value << hidden : value + 1 << hidden]
                store(weights, 0, _value_log(semiring, work, last, states, weights))
                for lane in range(len(own)):
                    out[value ^ found[TRUTH + lane], own[lane]] = weights[lane]
    return widest


def push_forward(
    code: StabilizerCode, logs: Floats, patterns: Integers, errors: Integers, rule: Rule
) -> tuple[Floats, Integers]:
    """The log-weight of each flip or frame, as [4, shots], and the one that each error causes.

    `logs` is [blocks, 4, shots or more], with each block's largest near 0. Patterns and errors are [shots, limbs]. Of
    an error, the weights use only its observed syndrome.
    """
    if (patterns == patterns[:1]).all():
        by_pattern = np.arange(len(patterns))
    else:
        by_pattern = np.argsort(patterns[:, 0]) if patterns.shape[1] == 1 else np.lexsort(patterns.T)
    logs = np.ascontiguousarray(logs)
    out, truth, closest = np.full((4, logs.shape[2]), NEVER), np.zeros(len(patterns), np.int64), rule is not Rule.EXACT
    width = _push_forward(logs, normalizer(code), patterns, by_pattern, errors, closest, truth, out)
    mend = "Closest coset keeps every unseen check: use the exact rule, or the complete syndrome." if closest else ""
    require_narrow(width, limits.WIDTH, "this branch", mend)
    return out, truth


def every_sector(code: StabilizerCode, logs: Floats, shots: int, rule: Rule) -> Floats:
    """The log-weight of each sector, as [shots, sectors]."""
    require_listable(code, 0)
    out, zeros, closest = np.empty((2 << code.blocks, shots)), np.zeros((shots, 1), np.int64), rule is not Rule.EXACT
    _push_forward(logs, normalizer(code), zeros[:0], np.arange(shots), zeros, closest, zeros[:, 0].copy(), out)
    return np.ascontiguousarray(out.T)
