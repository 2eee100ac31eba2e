"""Bringing the shots of one pattern into lanes, each shifted by a pure error that depends on its syndrome alone.

That error takes, on each block, the first letter that mends the checks which end there.
"""

import numpy as np

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.fast.branches.layers import ASKED, BLOCK, ENDED, MENDING, SHIFT, without_ended
from graphgkp.fast.codes.bits import place_of
from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner
from graphgkp.fast.kernels.lanes import WIDTH, load, store, where_less

STATE, TRUTH, _ERROR, FOUND = range(0, 4 * WIDTH, WIDTH)
"""Where each lane's numbers start in `found`, and its length."""


@inline
def _image(letter: int, of_x: int, of_z: int) -> int:
    """A linear map of a letter, with no branch and no table, so that the loop over lanes becomes vector code."""
    return -(letter & 1) & of_x ^ -(letter >> 1) & of_z


@inline
def _mend(layer: Integers, position: int, found: Integers, pure: Floats) -> None:
    """Take each lane's true and pure letter into its state. `pure` gets the latter's X bits, then its Z bits."""
    shift_x, shift_z, asked_x, asked_z = layer[SHIFT + X], layer[SHIFT + Z], layer[ASKED + X], layer[ASKED + Z]
    ended, for_first, for_second = layer[ENDED], layer[MENDING], layer[MENDING + 1]
    for lane in range(WIDTH):
        letter = found[_ERROR + lane] >> position & 3
        state = found[STATE + lane] ^ _image(letter, shift_x, shift_z)
        own = (for_first if state & ended & -ended else 0) ^ (for_second if state & ended & ended - 1 else 0)
        found[STATE + lane] = without_ended(state ^ _image(own, shift_x, shift_z), ended)
        found[TRUTH + lane] ^= _image(letter, asked_x, asked_z)
        pure[lane], pure[WIDTH + lane] = 1.0 if own & X else 0.0, 1.0 if own & Z else 0.0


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
def gather(
    logs: Floats, errors: Integers, shots: Integers, layers: Integers, found: Integers, pure: Floats, out: Floats
) -> None:
    """Fill `out` with [layers, 4, lanes] weights.

    `found` gets each lane's last state, under the true error times the pure one, and its true flip or frame.
    """
    in_a_row, held, stride = len(shots) == WIDTH, -1, logs.shape[2]
    for lane in range(len(shots)):
        in_a_row &= shots[lane] == shots[0] + lane
    found[:] = 0
    for place in range(len(layers)):
        block, target = layers[place, BLOCK], 4 * place * WIDTH
        limb, position = place_of(block)
        for lane in range(len(shots) if limb != held else 0):
            found[_ERROR + lane] = errors[np.uint64(shots[lane]), np.uint64(limb)]
        held = limb
        _mend(layers[place], position, found, pure)
        if in_a_row:
            _shifted(logs, 4 * block * stride + shots[0], stride, pure, out, target)
            continue
        for lane in range(len(shots)):
            for letter in range(4):
                out[np.uint64(target + letter * WIDTH + lane)] = logs[np.uint64(block), letter, np.uint64(shots[lane])]
        _shifted(out, target, WIDTH, pure, out, target)
