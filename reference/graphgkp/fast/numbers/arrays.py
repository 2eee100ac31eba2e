"""Checks on users' arrays, and the moves between their shots-first layout and the kernels' shots-last one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER, WIDTH

Shape = tuple[int | None, ...]

LIMB_BLOCKS = 24
"""The blocks whose letters one int64 holds. Their 48 bits also fit a float64."""
LIMB_BITS = 2 * LIMB_BLOCKS
X_BITS = (1 << LIMB_BITS) // 3
"""The X bit of each block of a limb."""

_LARGEST = 1e12


def shaped(values: Any, shape: Shape, what: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=np.float64, order="C", copy=None)
    except (TypeError, ValueError, OverflowError):
        raise InputError("wrong_shape", f"{what} must be a rectangular array of real numbers.") from None
    fits = (size in (None, found) for size, found in zip(shape, array.shape, strict=True))
    if array.ndim != len(shape) or not all(fits):
        wanted = ", ".join("any" if size is None else str(size) for size in shape)
        raise InputError("wrong_shape", f"{what}: the shape is {array.shape}, but ({wanted}) is needed.")
    return array


def float_array(values: Any, shape: Shape, what: str) -> Floats:
    """A finite float64 array of this shape, where None allows any length."""
    array = shaped(values, shape, what)
    if not max(array.max(initial=0.0), -array.min(initial=0.0)) <= _LARGEST:
        raise InputError("invalid_value", f"{what}: an entry is NaN, or larger than {_LARGEST:g} in size.")
    return array


def integer_array(values: Any, shape: Shape, below: int, what: str) -> Integers:
    """An array of integers from 0 up to, but not including, `below`."""
    array = shaped(values, shape, what)
    if not ((array >= 0) & (array < below) & (array == np.rint(array))).all():
        raise InputError("invalid_value", f"{what}: every entry must be an integer from 0 to {below - 1}.")
    return array.astype(np.int64)


def log_weight_array(values: Any, shape: Shape, what: str) -> Floats:
    """Logarithms of weights, where -inf is a weight of zero, shifted so that the largest on the last axis is 0."""
    array = np.maximum(shaped(values, shape, what), NEVER)
    if not (array < np.inf).all():
        raise InputError("invalid_value", f"{what}: an entry is NaN or +inf.")
    require_possible(top := array.max(axis=-1, keepdims=True))
    return np.asarray(array - top)


def require_possible(largest_logs: Floats) -> None:
    if (largest_logs < NEVER / 2).any():
        raise InputError("impossible_record", "Every hypothesis of a record has probability 0. Check the priors.")


def normalised(logs: Floats) -> Floats:
    """Log-weights as log-probabilities along the last axis, with -inf for a weight of zero."""
    require_possible(top := logs.max(axis=-1, keepdims=True))
    shifted = np.where(logs < NEVER / 2, -np.inf, logs - top)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True)))


def padded(shots: int) -> int:
    """The least whole number of lanes that holds these shots."""
    return -(-shots // WIDTH) * WIDTH


def shots_last(array: NDArray[Any]) -> NDArray[Any]:
    """Move the first axis to the end, and pad it with zeros to whole lanes."""
    moved = np.empty((*array.shape[1:], padded(len(array))), dtype=array.dtype)
    moved[..., : len(array)] = array.transpose(*range(1, array.ndim), 0)
    moved[..., len(array) :] = 0
    return moved


def some_shots(array: NDArray[Any], shots: Integers) -> NDArray[Any]:
    """These shots of a shots-last array, padded again."""
    return array.take(np.pad(shots, (0, padded(len(shots)) - len(shots))), axis=-1)


def shots_first(array: NDArray[Any], shots: int) -> NDArray[Any]:
    return np.ascontiguousarray(np.moveaxis(array[..., :shots], -1, 0))


def letters_of(labels: Integers, blocks: int) -> Integers:
    """Packed labels as one letter a block, on a new last axis."""
    return labels[..., None] >> 2 * np.arange(blocks) & 3


def limb_count(blocks: int) -> int:
    return -(-blocks // LIMB_BLOCKS)


def letters_in_limbs(limbs: Integers, blocks: int) -> Integers:
    """[shots, limbs] labels as [shots, blocks] letters."""
    if blocks <= LIMB_BLOCKS:
        return letters_of(limbs[:, 0], blocks)
    return letters_of(limbs, LIMB_BLOCKS).reshape(len(limbs), limbs.shape[1] * LIMB_BLOCKS)[:, :blocks]


def limbs_of(letters: Integers | Bytes) -> Integers:
    """The inverse of `letters_in_limbs`."""
    parts = (letters[:, start : start + LIMB_BLOCKS] for start in range(0, letters.shape[1], LIMB_BLOCKS))
    return np.column_stack([part @ 4 ** np.arange(part.shape[1]) for part in parts])


def letter_rows(labels: Sequence[int], blocks: int) -> Bytes:
    """Labels of any size, as [labels, blocks] letters."""
    bits = gf2.to_array(labels, 2 * blocks)
    return bits[:, ::2] + 2 * bits[:, 1::2]


def in_limbs(labels: Sequence[int], blocks: int) -> Integers:
    """Labels of any size, as [labels, limbs]."""
    return limbs_of(letter_rows(labels, blocks))


def from_limbs(limbs: Integers) -> tuple[int, ...]:
    """The inverse of `in_limbs`."""
    return tuple(sum(limb << LIMB_BITS * k for k, limb in enumerate(row)) for row in limbs.tolist())


def pairings(labels: Integers, errors: Integers) -> Integers:
    """For each error of one limb, the integer whose bit k is its pairing with label k."""
    functionals = (labels & X_BITS) << 1 | labels >> 1 & X_BITS
    bits = np.bitwise_count(errors[..., None] & functionals).astype(np.int64) & 1
    return np.asarray(bits @ 2 ** np.arange(len(labels)), dtype=np.int64)
