"""The sector recursion for independent blocks, with shots innermost (SECTOR-5, FRAME-2).

A state is the error's pairings so far with the asked, hidden and seen operators, low bits first. Each shot's letters
are first shifted by a pure error of its observed syndrome, so that all shots of a pattern end at seen bits 0 and share
one trellis, which keeps only the states that can still end there. The exact rule needs no hidden bits. It multiplies
plain weights, and repeats in logarithms where they underflow.
"""

import numpy as np

from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import EVERY_SECTOR, NO_PATTERN, resolve
from graphgkp.fast.codes.bits import adjoin, ones, remainder, signature, swapped
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, Lanes, exp, filled, larger, load, log, log_sum, store

_SUM_PRODUCT, _LOG_SUM, _MAX_PLUS = 0, 1, 2
_SMALLEST_TRUSTED = 1e-270


@inline
def _plus(semiring: int, a: Lanes, b: Lanes) -> Lanes:
    if semiring == _SUM_PRODUCT:
        return a + b
    return larger(a, b) if semiring == _MAX_PLUS else log_sum(a, b)


@inner_allocating
def _build(shifts: Integers, kept_bits: int, slots: Integers, states: Integers, layers: Integers) -> Integers:
    """The edges, as 4 source + letter, state by state. Row i of `layers` gets block i's states and in-degree.

    Letters with the same shift share the edge of the first. Four edges are in the letters' order. In the last layer a
    state's index is its value.
    """
    blocks = len(shifts)
    later, ranks = np.empty((blocks + 1, blocks + 2), np.int64), np.zeros(blocks + 1, np.int64)
    for i in range(blocks - 1, -1, -1):
        ranks[i] = ranks[i + 1]
        for k in range(ranks[i]):
            later[i, k] = later[i + 1, k]
        for letter in range(1, 3):
            ranks[i] = adjoin(shifts[i, letter] >> kept_bits, later[i], 0, ranks[i])
    edges, used, width = np.empty(1024, np.int64), 0, 1
    states[0, 0] = 0
    for i in range(blocks):
        sources, targets, reachable = states[i & 1], states[~i & 1], later[i + 1]
        count, degree = 0, 0
        for filling in range(2):
            for source in range(width):
                for letter in range(4):
                    target = sources[source] ^ shifts[i, letter]
                    if _first_alike(shifts, i, letter) < letter:
                        continue
                    if remainder(target >> kept_bits, reachable, 0, ranks[i + 1]):
                        continue
                    if filling:
                        edges[slots[target] + (letter if degree == 4 else 0)] = 4 * source + letter
                        slots[target] += degree < 4
                        continue
                    degree += target == 0
                    if slots[target] < 0:
                        slots[target], targets[count] = 0, target
                        count += 1
            for k in range(count):
                if i == blocks - 1:
                    targets[k] = k
                slots[targets[k]] = -1 if filling else used + k * degree
            if used + count * degree > len(edges):
                longer = np.empty(2 * (used + count * degree), np.int64)
                for k in range(used):
                    longer[k] = edges[k]
                edges = longer
        layers[i, 0], layers[i, 1] = count, degree
        used, width = used + count * degree, count
    return edges


@inline
def _first_alike(shifts: Integers, block: int, letter: int) -> int:
    first = 0
    while shifts[block, first] != shifts[block, letter]:
        first += 1
    return first


@inner
def _sweep(
    semiring: int, logs: Floats, shifts: Integers, edges: Integers, layers: Integers, weights: Floats, work: Floats
) -> int:
    """Run the trellis on one set of lanes. Returns where in `work` the last layer starts."""
    half, edge = len(work) // 2, 0
    source, target = 0, half
    store(work, 0, filled(1.0 if semiring == _SUM_PRODUCT else 0.0))
    for i in range(len(layers)):
        for letter in range(4):
            weight, first = load(logs, (4 * i + letter) * WIDTH), _first_alike(shifts, i, letter)
            if semiring == _SUM_PRODUCT:
                weight = exp(weight)
            if first < letter:
                weight = _plus(semiring, weight, load(weights, first * WIDTH))
            store(weights, first * WIDTH, weight)
        states, degree = layers[i, 0], layers[i, 1]
        if semiring == _SUM_PRODUCT:
            _advance(_SUM_PRODUCT, states, degree, edges, edge, weights, work, source, target)
        elif semiring == _MAX_PLUS:
            _advance(_MAX_PLUS, states, degree, edges, edge, weights, work, source, target)
        else:
            _advance(_LOG_SUM, states, degree, edges, edge, weights, work, source, target)
        edge += states * degree
        source, target = target, source
    return source


@inline
def _along(semiring: int, edge: int, weights: Floats, work: Floats, source: int) -> Lanes:
    so_far, weight = load(work, source + (edge >> 2) * WIDTH), load(weights, (edge & 3) * WIDTH)
    return so_far * weight if semiring == _SUM_PRODUCT else so_far + weight


@inline
def _advance(
    semiring: int,
    states: int,
    degree: int,
    edges: Integers,
    first: int,
    weights: Floats,
    work: Floats,
    source: int,
    target: int,
) -> None:
    """One layer. Called with a constant semiring, it compiles to a loop with no test in it."""
    if degree == 4 and semiring == _MAX_PLUS:  # Most of closest coset's work, so its weights stay in registers.
        own = load(weights, 0), load(weights, WIDTH), load(weights, 2 * WIDTH), load(weights, 3 * WIDTH)
        for state in range(states):
            total = filled(-np.inf)
            for letter in range(4):
                so_far = load(work, source + (edges[np.uint64(first + 4 * state + letter)] >> 2) * WIDTH)
                total = larger(total, so_far + own[letter])
            store(work, target + state * WIDTH, total)
        return
    for state in range(states):
        edge = np.uint64(first + state * degree)
        total = _along(semiring, edges[edge], weights, work, source)
        for k in range(1, degree):
            total = _plus(semiring, total, _along(semiring, edges[edge + np.uint64(k)], weights, work, source))
        store(work, target + state * WIDTH, total)


@inner
def _finish(semiring: int, work: Floats, start: int, asked: int, hidden: int) -> bool:
    """Leave each asked value's log-weight at the head of the last layer. False if a weight was too small to trust."""
    if semiring == _SUM_PRODUCT:
        for k in range(start, start + (WIDTH << asked)):
            if work[k] < _SMALLEST_TRUSTED:
                return False
    for value in range(1 << asked):
        place, stride = start + value * WIDTH, WIDTH << asked
        top = load(work, place)
        if semiring == _SUM_PRODUCT:
            top = log(top)
        elif hidden:
            for k in range(1, 1 << hidden):
                top = larger(top, load(work, place + k * stride))
            total = filled(0.0)
            for k in range(1 << hidden):
                total = total + exp(load(work, place + k * stride) - top)
            top = top + log(total)
        store(work, place, top)
    return True


@inner_allocating
def _aligned(size: int) -> Floats:
    """Scratch space that starts on a cache line."""
    space = np.empty(size + 8)
    skip = -(space.ctypes.data // 8) & 7
    return space[skip : skip + size]


@kernel
def _push_forward(
    logs: Floats, rows: Integers, patterns: Integers, order: Integers, errors: Integers, closest: bool, out: Floats
) -> Integers:
    blocks, size, shots = len(logs), len(rows), len(order)
    labels, scratch = np.empty(size, np.int64), np.empty(size, np.int64)
    shifts, layers = np.empty((blocks, 4), np.int64), np.empty((blocks, 2), np.int64)
    slots, states = np.full(1 << size, -1, np.int64), np.empty((2, 1 << size), np.int64)
    gathered, weights, work = _aligned(4 * blocks * WIDTH), _aligned(4 * WIDTH), _aligned(2 * WIDTH << size)
    offsets, truth = np.empty(WIDTH, np.int64), np.zeros(shots, np.int64)
    stop = 0
    while stop < shots:
        start, pattern = stop, patterns[order[stop]]
        while stop < shots and patterns[order[stop]] == pattern:
            stop += 1
        if pattern == NO_PATTERN:
            continue
        asked, seen = resolve(rows, pattern, labels, scratch)
        hidden = size - asked - seen if closest else 0
        for i in range(blocks):
            for letter in range(4):
                bits = signature(labels, asked + seen + hidden, letter << 2 * i)
                seen_bits, hidden_bits = bits >> asked & (1 << seen) - 1, bits >> asked + seen
                shifts[i, letter] = bits & (1 << asked) - 1 | hidden_bits << asked | seen_bits << asked + hidden
        for k in range(asked, asked + seen):
            pivot = labels[k]
            while pivot & pivot - 1:
                pivot &= pivot - 1
            scratch[k] = swapped(pivot)
        edges = _build(shifts, asked + hidden, slots, states, layers)
        for first in range(start, stop, WIDTH):
            for lane in range(WIDTH):
                shot = np.uint64(order[min(first + lane, stop - 1)])
                functional, pure = swapped(errors[shot]), 0
                for k in range(asked, asked + seen):
                    pure ^= scratch[k] & -(ones(labels[k] & functional) & 1)
                truth[shot], offsets[lane] = signature(labels, asked, errors[shot]), signature(labels, asked, pure)
                for i in range(blocks):
                    for letter in range(4):
                        place = np.uint64((4 * i + (letter ^ pure >> 2 * i & 3)) * WIDTH + lane)
                        gathered[place] = logs[i, letter, shot]
            semiring = _MAX_PLUS if closest else _SUM_PRODUCT
            while True:
                last = _sweep(semiring, gathered, shifts, edges, layers, weights, work)
                if _finish(semiring, work, last, asked, hidden):
                    break
                semiring = _LOG_SUM
            for lane in range(min(WIDTH, stop - first)):
                for value in range(1 << asked):
                    out[value ^ offsets[lane], order[first + lane]] = work[last + value * WIDTH + lane]
    return truth


def push_forward(
    logs: Floats, rows: Integers, patterns: Integers, errors: Integers, rule: Rule
) -> tuple[Floats, Integers]:
    """The log-weight of each flip or frame, as [4, shots], and the one that each error causes.

    `logs` is [blocks, 4, shots or more], with each block's largest near 0. Of an error, the weights use only its
    observed syndrome.
    """
    alike = len(patterns) == 0 or patterns.min() == patterns.max()
    order = np.arange(len(patterns)) if alike else np.argsort(patterns)
    out = np.full((4, logs.shape[2]), NEVER)
    return out, _push_forward(logs, rows, patterns, order, errors, rule is Rule.CLOSEST_COSET, out)


def every_sector(logs: Floats, rows: Integers, shots: int, rule: Rule) -> Floats:
    """The log-weight of each signature under `rows`, as [shots, 2^rows]."""
    out, zeros = np.empty((1 << len(rows), shots)), np.zeros(shots, np.int64)
    _push_forward(logs, rows, zeros + EVERY_SECTOR, np.arange(shots), zeros, rule is Rule.CLOSEST_COSET, out)
    return np.ascontiguousarray(out.T)
