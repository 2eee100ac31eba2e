"""Bringing the shots of one pattern into lanes, each shifted by a pure error that depends on its syndrome alone.

That error takes, on each block, the first letter that mends the checks which end there.
"""

from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.fast.codes.bits import place_of
from graphgkp.fast.codes.layers import Layer, Layers, without_ended
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, inner_allocating
from graphgkp.fast.kernels.lanes import WIDTH, aligned, load, store, where_less

STATE, TRUTH, _ERROR = range(0, 3 * WIDTH, WIDTH)
"""Where each kind of number starts. They share one array, so that the compiler sees that they do not overlap."""


class Gathered(NamedTuple):
    """What `gather` fills, lane by lane, and then its scratch space."""

    logs: Floats
    """[layers, 4, lanes]."""
    lanes: Integers
    """At `STATE`, the last state under the true error times the pure one. At `TRUTH`, the true flip or frame."""
    pure: Floats
    """The pure error's X bits on one block, then its Z bits."""


@inner_allocating
def gathering_for(blocks: int) -> Gathered:
    return Gathered(aligned(4 * blocks * WIDTH), np.zeros(3 * WIDTH, np.int64), aligned(2 * WIDTH))


@inline
def _image(letter: int, of_x: int, of_z: int) -> int:
    """A linear map of a letter, with no branch and no table, so that the loop over lanes becomes vector code."""
    return -(letter & 1) & of_x ^ -(letter >> 1) & of_z


@inline
def _mend(layer: Layer, position: int, out: Gathered) -> None:
    """Take each lane's true and pure letter into its state."""
    shift_x, shift_z, flips_x, flips_z = layer.shifts[X], layer.shifts[Z], layer.flips[X], layer.flips[Z]
    ended, for_first, for_second = layer.ended, layer.mends[0], layer.mends[1]
    for lane in range(WIDTH):
        letter = out.lanes[_ERROR + lane] >> position & 3
        state = out.lanes[STATE + lane] ^ _image(letter, shift_x, shift_z)
        own = (for_first if state & ended & -ended else 0) ^ (for_second if state & ended & ended - 1 else 0)
        out.lanes[STATE + lane] = without_ended(state ^ _image(own, shift_x, shift_z), ended)
        out.lanes[TRUTH + lane] ^= _image(letter, flips_x, flips_z)
        out.pure[lane], out.pure[WIDTH + lane] = 1.0 if own & X else 0.0, 1.0 if own & Z else 0.0


@inline
def _shifted(source: Floats, start: int, stride: int, pure: Floats, out: Floats, target: int) -> None:
    """Copy four weights, with each lane's letters multiplied by its pure one."""
    i, x = load(source, start), load(source, start + X * stride)
    z, y = load(source, start + Z * stride), load(source, start + Y * stride)
    by_x, by_z = load(pure, 0), load(pure, WIDTH)
    i, x = where_less(by_x, 1, i, x), where_less(by_x, 1, x, i)
    z, y = where_less(by_x, 1, z, y), where_less(by_x, 1, y, z)
    store(out, target, where_less(by_z, 1, i, z))
    store(out, target + X * WIDTH, where_less(by_z, 1, x, y))
    store(out, target + Z * WIDTH, where_less(by_z, 1, z, i))
    store(out, target + Y * WIDTH, where_less(by_z, 1, y, x))


@inner
def gather(logs: Floats, errors: Integers, shots: Integers, layers: Layers, out: Gathered) -> None:
    in_a_row, held, stride = len(shots) == WIDTH, -1, logs.shape[2]
    for lane in range(len(shots)):
        in_a_row &= shots[lane] == shots[0] + lane
    for lane in range(WIDTH):
        out.lanes[STATE + lane] = out.lanes[TRUTH + lane] = 0
    for place in range(len(layers)):
        block, target = layers[place].block, 4 * place * WIDTH
        limb, position = place_of(block)
        for lane in range(len(shots) if limb != held else 0):
            out.lanes[_ERROR + lane] = errors[np.uint64(shots[lane]), np.uint64(limb)]
        held = limb
        _mend(layers[place], position, out)
        if in_a_row:
            _shifted(logs, 4 * block * stride + shots[0], stride, out.pure, out.logs, target)
            continue
        for lane in range(len(shots)):
            for letter in range(4):
                place_out = np.uint64(target + letter * WIDTH + lane)
                out.logs[place_out] = logs[np.uint64(block), letter, np.uint64(shots[lane])]
        _shifted(out.logs, target, WIDTH, out.pure, out.logs, target)
