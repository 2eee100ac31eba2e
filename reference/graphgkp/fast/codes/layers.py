"""The minimal trellis of some operators, as one short description for each block (SECTOR-5).

The operators are recombined until no two start on the same bit, and no two seen ones end on the same bit. A state then
has one bit for each operator that has started and not ended, every state is on some path, and no edge need be stored.
An operator that starts takes the next bit above the others. One that ends must show 0, and its bit is taken out.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphgkp.fast.codes.bits import (
    add_row,
    flips_on,
    letter_in,
    lowest_bit,
    lowest_in,
    make_triangular,
    ones,
    place_of,
    swapped,
)
from graphgkp.fast.kernels.jit import Integers, inline, inner, inner_allocating
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS

_LAYER = np.dtype(
    [
        ("block", np.int64),
        ("bits_before", np.int64),  # The bits of a state before this block.
        ("started", np.int64),  # How many operators start here.
        ("ended", np.int64),  # The bits of those that end here.
        ("alike", np.int64),  # How many letters share each shift: 1, 2 or 4.
        ("shifts", np.int64, 4),  # What each letter adds to the state.
        ("by_shift", np.int64, 4),  # The letters, by ascending shift.
        ("flips", np.int64, 4),  # Each letter's pairings with the asked operators.
        ("mends", np.int64, 2),  # For each bit that ends, a letter that flips it and not the other.
    ]
)
Layer: TypeAlias = Any
Layers: TypeAlias = Any

_MOST_BITS = 56
_KEPT = 1 << 40
"""In place of its last bit, for an operator that is kept to the end."""


class Plan(NamedTuple):
    """What `lay_out` fills, and then its scratch space."""

    layers: Layers
    last_bits: Integers
    """For each bit of the last state, the kept operators whose pairing it flips: the asked ones, then the hidden."""
    spans: Integers
    """The recombined operators, in the trellis' order."""
    ends: Integers
    meanings: Integers
    starting: Integers
    """For each bit of a span, the operator that starts there."""
    active: Integers
    """For each bit of the state, its operator."""
    places: Integers


@inner_allocating
def plan_for(labels: Integers) -> Plan:
    rows, blocks = len(labels), LIMB_BLOCKS * labels.shape[1]
    by_row, by_bit = np.empty((4, rows), np.int64), np.empty((2, 2 * blocks), np.int64)
    layers, spans = np.empty(blocks, _LAYER), np.empty_like(labels)
    return Plan(layers, by_row[0], spans, by_row[1], by_row[2], by_bit[0], by_row[3], by_bit[1])


@inner
def lay_out(labels: Integers, asked: int, seen: int, hidden: int, order: Integers, plan: Plan) -> int:
    """Plan the trellis of labels listed as `Branches` lists them, and return its width.

    The asked and the hidden ones are kept to the end. A plan that is far too wide is left unfinished.
    """
    if asked + hidden > _MOST_BITS:
        return asked + hidden
    for place in range(len(order)):
        plan.places[order[place]] = place
    for k in range(asked + seen + hidden):
        _rearrange(labels, k, plan.places, plan.spans)
        is_seen = asked <= k < asked + seen
        plan.ends[k], plan.meanings[k] = _KEPT, 0 if is_seen else 1 << (k if k < asked else k - seen)
    _separate_ends(asked, asked + seen, plan)
    _separate_starts(asked + seen + hidden, plan)
    bits = width = 0
    for place in range(len(order)):
        layer = plan.layers[place]
        layer.block, layer.bits_before = order[place], bits
        bits = _pass_block(layer, place, plan)
        width = max(width, bits)
        if width <= _MOST_BITS:
            _describe(layer, labels, asked)
    for bit in range(bits):
        plan.last_bits[bit] = plan.meanings[plan.active[bit]]
    return width


@inline
def _rearrange(labels: Integers, row: int, places: Integers, spans: Integers) -> None:
    """Copy a label into the trellis' order, with X and Z exchanged so that its bits are pairings."""
    for limb in range(spans.shape[1]):
        spans[row, limb] = 0
    for limb in range(labels.shape[1]):
        rest = swapped(labels[row, limb])
        while rest:
            bit = lowest_bit(rest)
            target, position = place_of(places[LIMB_BLOCKS * limb + (bit >> 1)])
            spans[row, target] |= 1 << position + (bit & 1)
            rest &= rest - 1


@inline
def _separate_ends(start: int, stop: int, plan: Plan) -> None:
    make_triangular(plan.spans, start, stop, plan.starting)
    for top in range(len(plan.starting)):
        if plan.starting[top] >= 0:
            plan.ends[plan.starting[top]] = top
        plan.starting[top] = -1


@inline
def _separate_starts(count: int, plan: Plan) -> None:
    """Of two that start alike, the one that ends later takes in the other, which leaves both ends as they are."""
    for k in range(count):
        row, start = k, lowest_in(plan.spans, k)
        while plan.starting[start] >= 0:
            other = plan.starting[start]
            if plan.ends[other] > plan.ends[row]:
                plan.starting[start], row, other = row, other, row
            add_row(plan.spans, row, other)
            if plan.ends[other] == _KEPT:
                plan.meanings[other] ^= plan.meanings[row]
            start = lowest_in(plan.spans, row)
        plan.starting[start] = row


@inline
def _pass_block(layer: Layer, place: int, plan: Plan) -> int:
    """Let operators start and end on one block, and note each letter's shift. Returns the bits of the next state."""
    bits = layer.bits_before
    for row in (plan.starting[2 * place], plan.starting[2 * place + 1]):
        if row >= 0:
            plan.active[bits], bits = row, bits + 1
    by_x = by_z = ended = kept = 0
    for bit in range(bits):
        row, flag = plan.active[bit], 1 << (bit & 63)
        letter, is_ending = letter_in(plan.spans, row, place), plan.ends[row] >> 1 == place
        by_x, by_z, ended = by_x | flag * (letter & 1), by_z | flag * (letter >> 1), ended | flag * is_ending
        plan.active[kept], kept = row, kept + (not is_ending)
    layer.started, layer.ended = bits - layer.bits_before, ended
    _fill_linearly(layer.shifts, by_x, by_z)
    return kept


@inline
def _fill_linearly(images: Integers, of_x: int, of_z: int) -> None:
    images[0], images[1], images[2], images[3] = 0, of_x, of_z, of_x ^ of_z


@inline
def _describe(layer: Layer, labels: Integers, asked: int) -> None:
    """What follows from the shifts, and the letters' flips."""
    by_x, by_z = flips_on(labels, asked, layer.block)
    _fill_linearly(layer.flips, by_x, by_z)
    layer.alike, layer.mends[0], layer.mends[1] = 0, 0, 0
    first_ended = layer.ended & -layer.ended
    for letter in range(3, -1, -1):
        shift, rank = layer.shifts[letter], 0
        if ones(shift & layer.ended) == 1:
            layer.mends[0 if shift & first_ended else 1] = letter
        layer.alike += shift == 0
        for other in range(4):
            rank += 4 * layer.shifts[other] + other < 4 * shift + letter
        layer.by_shift[rank] = letter


@inline
def without_ended(state: int, ended: int) -> int:
    """The state with the bits that end here taken out. They are 0."""
    below_second, below_first = (ended & ended - 1) - 1, (ended & -ended) - 1
    state = state & below_second | state >> 1 & ~below_second
    return state & below_first | state >> 1 & ~below_first
