"""The sector recursion for independent blocks, with shots innermost (SECTOR-5, FRAME-2).

Each shot's letters are first shifted by a pure error of its observed syndrome, so that all shots of a pattern have
the syndrome 0 and share one trellis. A rule that sums keeps only the asked operators to the end, and closest coset the
hidden ones too. Sums multiply plain weights, and repeat in logarithms where those underflow.
"""

from typing import NamedTuple

import numpy as np

from graphgkp import limits
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.trellis import require_narrow
from graphgkp.fast.branches.patterns import Branches, grouped, order_of, same_for_all, sector_rows
from graphgkp.fast.codes.bits import lowest_bit
from graphgkp.fast.codes.layers import Layer, Layers, Plan, lay_out, plan_for
from graphgkp.fast.decoding.gathering import STATE, TRUTH, Gathered, gather, gathering_for
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, Lanes, aligned, exp, filled, larger, load, log, smaller, store
from graphgkp.fast.kernels.semirings import LOG_SUM, MAX_PLUS, SUM_PRODUCT, one, plus, times
from graphgkp.fast.numbers.arrays import padded, shots_first

_SMALLEST_TRUSTED = 1e-270
_RESCALE_EVERY = 16
_UNDERFLOW = -1


class Flips(NamedTuple):
    """What a batch's records say of the flips or the frame."""

    logs: Floats
    """[values, padded shots]: each value's log-weight."""
    truth: Integers
    """The value that each shot's error causes."""


def no_flips(branches: Branches, shots: int) -> Flips:
    return Flips(np.full((1 << branches.asked, padded(shots)), NEVER), np.zeros(shots, np.int64))


class _Work(NamedTuple):
    states: Floats
    """Two halves, which the layers use in turn."""
    edges: Floats
    """One block's weights, by shift."""
    scale: Floats
    """The logarithm of the states' common factor."""
    spare: Floats


@inline
def _edge_count(layer: Layer) -> int:
    """4, 2 or 1, as 1, 2 or 4 letters are alike."""
    count: int = 4 >> (layer.alike >> 1)
    return count


@inline
def _incoming(layer: Layer, edge: int) -> int:
    """The shift, among the old bits, of one of a block's distinct edges."""
    shift: int = layer.shifts[np.uint64(layer.by_shift[np.uint64(edge * layer.alike)])] & (1 << layer.bits_before) - 1
    return shift


@inline
def _advance(semiring: int, layer: Layer, edges: Floats, states: Floats, source: int, target: int) -> int:
    """One layer; returns its number of states. With a constant semiring, it compiles to loops with no test in them.

    The edges come in one group for each value of the bits that start here. A new state is reached by all of its group.
    """
    old_bits, first_target = (1 << layer.bits_before) - 1, target
    group, must_be_zero = _edge_count(layer) >> layer.started, layer.ended & old_bits
    for new_bits in range(1 << layer.started):
        if new_bits << layer.bits_before & layer.ended:
            continue
        first = new_bits * group
        a = b = c = d = _incoming(layer, first)
        by_a = by_b = by_c = by_d = load(edges, first * WIDTH)
        if group > 1:
            b, by_b = _incoming(layer, first + 1), load(edges, (first + 1) * WIDTH)
        if group > 2:
            c, by_c = _incoming(layer, 2), load(edges, 2 * WIDTH)
            d, by_d = _incoming(layer, 3), load(edges, 3 * WIDTH)
        state = 0
        while state <= old_bits:
            total = times(semiring, load(states, source + (state ^ a) * WIDTH), by_a)
            if group > 1:
                total = plus(semiring, total, times(semiring, load(states, source + (state ^ b) * WIDTH), by_b))
            if group > 2:
                total = plus(semiring, total, times(semiring, load(states, source + (state ^ c) * WIDTH), by_c))
                total = plus(semiring, total, times(semiring, load(states, source + (state ^ d) * WIDTH), by_d))
            store(states, target, total)
            state, target = (state | must_be_zero) + 1 & ~must_be_zero, target + WIDTH
    return (target - first_target) // WIDTH


@inline
def _rescale(work: _Work, start: int, count: int, lanes: int, is_last: bool) -> bool:
    """Bring plain weights back to at most 1. False if one was too small to trust."""
    top = least = load(work.states, start)
    for place in range(start, start + count * WIDTH, WIDTH):
        value = load(work.states, place)
        top, least = larger(top, value), smaller(least, value)
    store(work.spare, 0, least)
    for lane in range(lanes):
        if not work.spare[lane] >= _SMALLEST_TRUSTED:
            return False
    if not is_last:
        top = larger(top, filled(_SMALLEST_TRUSTED))
        store(work.scale, 0, load(work.scale, 0) + log(top))
        factor = 1.0 / top
        for place in range(start, start + count * WIDTH, WIDTH):
            store(work.states, place, load(work.states, place) * factor)
    return True


@inline
def _merge_letters(semiring: int, layer: Layer, logs: Floats, place: int, edges: Floats) -> None:
    """Letters with the same shift are one edge."""
    for rank in range(4):
        weight, edge = load(logs, (4 * place + layer.by_shift[rank]) * WIDTH), rank >> (layer.alike >> 1)
        if semiring == SUM_PRODUCT:
            weight = exp(weight)
        if rank & layer.alike - 1:
            weight = plus(semiring, weight, load(edges, edge * WIDTH))
        store(edges, edge * WIDTH, weight)


@inner
def _sweep(semiring: int, logs: Floats, layers: Layers, lanes: int, work: _Work) -> int:
    """Run the trellis on one set of lanes. Returns where the last layer's states start, or `_UNDERFLOW`."""
    source, target = 0, len(work.states) // 2
    store(work.states, 0, one(semiring))
    store(work.scale, 0, filled(0.0))
    for place in range(len(layers)):
        layer, is_last = layers[place], place == len(layers) - 1
        _merge_letters(semiring, layer, logs, place, work.edges)
        if semiring == SUM_PRODUCT:
            count = _advance(SUM_PRODUCT, layer, work.edges, work.states, source, target)
            if (is_last or (place + 1) % _RESCALE_EVERY == 0) and not _rescale(work, target, count, lanes, is_last):
                return _UNDERFLOW
        elif semiring == MAX_PLUS:
            _advance(MAX_PLUS, layer, work.edges, work.states, source, target)
        else:
            _advance(LOG_SUM, layer, work.edges, work.states, source, target)
        source, target = target, source
    return source


@inline
def _value_log(semiring: int, work: _Work, start: int, states: Integers) -> Lanes:
    """The log-weight of one asked value: the sum, under every rule, over its last states."""
    top = load(work.states, start + states[0] * WIDTH)
    if semiring == SUM_PRODUCT:
        return log(top) + load(work.scale, 0)
    if len(states) == 1:
        return top
    for state in states:
        top = larger(top, load(work.states, start + state * WIDTH))
    total = filled(0.0)
    for state in states:
        total = total + exp(load(work.states, start + state * WIDTH) - top)
    return top + log(total)


@inline
def _sort_last_states(plan: Plan, asked: int, hidden: int, by_value: Integers) -> None:
    """List the last states by the value that each stands for. They are met in a Gray code."""
    meaning = 0
    for step in range(1 << asked + hidden):
        meaning ^= plan.last_bits[lowest_bit(step)] if step else 0
        by_value[(meaning & (1 << asked) - 1) << hidden | meaning >> asked] = step ^ step >> 1


@inline
def _pure_values(plan: Plan, kept: int, asked: int, gathered: Gathered) -> None:
    """Turn each lane's last state, that of its error times its pure error, into the pure error's own value."""
    for lane in range(WIDTH):
        value = gathered.lanes[TRUTH + lane]
        for bit in range(kept):
            value ^= plan.last_bits[bit] * (gathered.lanes[STATE + lane] >> bit & 1)
        gathered.lanes[STATE + lane] = value & (1 << asked) - 1


@kernel
def _push_forward(
    logs: Floats, branches: Branches, order: Integers, errors: Integers, sums: bool, most_width: int, out: Flips
) -> int:
    """Fill `out`, but for the shots whose trellis is wider than `most_width`. Returns the greatest width met."""
    asked, (shots, starts) = branches.asked, grouped(branches.patterns.which, len(branches.labels))
    plan, gathered, widest, room = plan_for(branches.labels[0]), gathering_for(len(order)), 0, 0
    layers, by_value = plan.layers[: len(order)], np.empty(1, np.int64)
    work = _Work(aligned(2 * WIDTH), aligned(4 * WIDTH), aligned(WIDTH), aligned(WIDTH))
    for row in range(len(branches.labels)):
        if starts[row] == starts[row + 1]:
            continue
        labels, seen = branches.labels[row], branches.seen[row]
        hidden = 0 if sums else len(labels) - asked - seen
        width = lay_out(labels, asked, seen, hidden, order, plan)
        widest = max(widest, width)
        if width > most_width:
            continue
        if width > room:
            room, by_value = width, np.empty(1 << width, np.int64)
            work = _Work(aligned(2 * WIDTH << width), work.edges, work.scale, work.spare)
        _sort_last_states(plan, asked, hidden, by_value)
        for first in range(starts[row], starts[row + 1], WIDTH):
            own = shots[first : min(first + WIDTH, starts[row + 1])]
            gather(logs, errors, own, layers, gathered)
            semiring = SUM_PRODUCT if sums else MAX_PLUS
            while True:
                last = _sweep(semiring, gathered.logs, layers, len(own), work)
                if last != _UNDERFLOW:
                    break
                semiring = LOG_SUM
            _pure_values(plan, asked + hidden, asked, gathered)
            for value in range(1 << asked):
                store(work.spare, 0, _value_log(semiring, work, last, by_value[value << hidden : value + 1 << hidden]))
                for lane in range(len(own)):
                    out.logs[value ^ gathered.lanes[STATE + lane], own[lane]] = work.spare[lane]
            for lane in range(len(own)):
                out.truth[own[lane]] = gathered.lanes[TRUTH + lane]
    return widest


def narrow_enough(
    order: Integers, logs: Floats, branches: Branches, errors: Integers, *, sums: bool, most_width: int
) -> tuple[Flips, int]:
    """As `push_forward`, with the greatest width met. A shot whose trellis is too wide has no weight at all."""
    out = no_flips(branches, len(errors))
    if not len(branches.labels):
        return out, 0
    return out, _push_forward(np.ascontiguousarray(logs), branches, order, errors, sums, most_width, out)


def push_forward(order: Integers, logs: Floats, branches: Branches, errors: Integers, *, sums: bool) -> Flips:
    """`logs` is [blocks, 4, padded shots], with each block's largest near 0, and `errors` is [shots, limbs].

    Of an error, the weights use only its observed syndrome.
    """
    require_narrow(branches.asked, limits.WIDTH, "this list of values")
    flips, width = narrow_enough(order, logs, branches, errors, sums=sums, most_width=limits.WIDTH)
    mend = "" if sums else "Closest coset keeps every unseen check: use the exact rule, or the complete syndrome."
    require_narrow(width, limits.WIDTH, "this branch", mend)
    return flips


def every_sector(code: StabilizerCode, logs: Floats, shots: int, *, sums: bool) -> Floats:
    """The log-weight of each sector, as [shots, sectors]."""
    rows, patterns = sector_rows(code), same_for_all(None, code.blocks, shots)
    asking_all = Branches(patterns, rows[None, :, None], len(rows), np.zeros(1, np.int64))
    flips = push_forward(order_of(code), logs, asking_all, np.zeros((shots, 1), np.int64), sums=sums)
    return shots_first(flips.logs, shots)
