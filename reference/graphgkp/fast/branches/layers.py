"""The minimal trellis of some operators, as one short row of numbers for each block (SECTOR-5).

The operators are recombined until no two start on the same bit, and no two seen ones end on the same bit. A state then
has one bit for each operator that has started and not ended, every state is on some path, and no edge need be stored.
An operator that starts takes the next bit above the others. One that ends must show 0, and its bit is taken out.
"""

import numpy as np

from graphgkp.fast.branches.patterns import make_triangular
from graphgkp.fast.codes.bits import add_row, letter_in, lowest_bit, lowest_in, ones, place_of, swapped
from graphgkp.fast.kernels.jit import Integers, inline, inner, inner_allocating
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS

BLOCK, BEFORE, STARTED, ENDED, ALIKE = range(5)
"""Columns: the block, the state's bits before it, how many start, the mask of those that end, and letters a shift."""
SHIFT, SORTED, ASKED, MENDING = 5, 9, 13, 17
"""Four columns each: a letter's shift of the state, the letters by shift, and a letter's pairings with the observables.
Then two: the letter that flips the first bit that ends and not the second, and the other way round."""
_COLUMNS = 19
_MOST_BITS = 56

Plan = tuple[Integers, Integers, Integers, Integers]


@inner_allocating
def plan_for(rows: Integers) -> Plan:
    """What `lay_out` fills: the layers, what each bit of the last state says of the kept operators, and scratch."""
    size = len(rows)
    layers, meanings = np.empty((size - 1, _COLUMNS), np.int64), np.empty(size, np.int64)
    return layers, meanings, np.empty_like(rows), np.empty((4, 2 * size), np.int64)


@inner
def lay_out(labels: Integers, asked: int, seen: int, hidden: int, order: Integers, plan: Plan) -> int:
    """Plan the trellis of labels listed as `resolve` lists them, and return its width.

    The asked and the hidden ones are kept to the end. A plan that is far too wide is left unfinished.
    """
    layers, meanings, spans, scratch = plan
    starting, ends, meaning, active = scratch[0], scratch[1], scratch[2], scratch[3]
    count, never = asked + seen + hidden, len(starting)
    if asked + hidden > _MOST_BITS:
        return asked + hidden
    for place in range(len(order)):
        active[order[place]] = place
    for k in range(count):
        _rearrange(labels, k, active, spans)
        ends[k], meaning[k] = never, 1 << k if k < asked else 0 if k < asked + seen else 1 << k - seen
    make_triangular(spans, asked, asked + seen, starting)
    for top in range(never):
        if starting[top] >= 0:
            ends[starting[top]] = top
        starting[top] = -1
    for k in range(count):
        row, start = k, lowest_in(spans, k)
        while starting[start] >= 0:
            other = starting[start]
            if ends[other] > ends[row]:
                starting[start], row, other = row, other, row
            add_row(spans, row, other)
            meaning[other] ^= meaning[row] if ends[other] == never else 0
            start = lowest_in(spans, row)
        starting[start] = row
    bits = width = 0
    for place in range(len(layers)):
        layer, before = layers[place], bits
        for row in (starting[2 * place], starting[2 * place + 1]):
            if row >= 0:
                active[bits], bits = row, bits + 1
        layer[BLOCK], layer[BEFORE], layer[STARTED] = order[place], before, bits - before
        x = z = ended = kept = 0
        for bit in range(bits):
            row, flag = active[bit], 1 << (bit & 63)
            letter, ending = letter_in(spans, row, place), ends[row] >> 1 == place
            x, z, ended = x | flag * (letter & 1), z | flag * (letter >> 1), ended | flag * ending
            active[kept], kept = row, kept + (not ending)
        bits, width = kept, max(width, kept)
        if width <= _MOST_BITS:
            _describe(layer, x, z, ended, labels, min(asked, 2))
    for bit in range(bits):
        meanings[bit] = meaning[active[bit]]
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
def _describe(layer: Integers, x: int, z: int, ended: int, labels: Integers, observables: int) -> None:
    flips_x = flips_z = 0
    for k in range(observables):
        letter = letter_in(labels, k, layer[BLOCK])
        flips_x, flips_z = flips_x | (letter >> 1) << k, flips_z | (letter & 1) << k
    layer[ENDED], layer[ALIKE], layer[MENDING], layer[MENDING + 1] = ended, 0, 0, 0
    for letter in range(3, -1, -1):
        shift = layer[SHIFT + letter] = (letter & 1) * x ^ (letter >> 1) * z
        layer[ASKED + letter] = (letter & 1) * flips_x ^ (letter >> 1) * flips_z
        if ones(shift & ended) == 1:
            layer[MENDING + (shift & ended != ended & -ended)] = letter
        layer[ALIKE] += shift == 0
    for letter in range(4):
        rank = 0
        for other in range(4):
            rank += 4 * layer[SHIFT + other] + other < 4 * layer[SHIFT + letter] + letter
        layer[SORTED + rank] = letter


@inline
def without_ended(state: int, ended: int) -> int:
    """The state with the bits that end here taken out. They are 0."""
    below_second, below_first = (ended & ended - 1) - 1, (ended & -ended) - 1
    state = state & below_second | state >> 1 & ~below_second
    return state & below_first | state >> 1 & ~below_first
