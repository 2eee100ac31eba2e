"""Ranks and kernels over GF(2) by galois, as a check on the packed integers. It is slow to load, so it waits."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np


@cache
def _field() -> Any:
    import galois

    return galois.GF(2, compile="python-calculate")


def bit_matrix(rows: Sequence[int], width: int) -> Any:
    """Bit j of each packed row in column j."""
    return _field()(np.array([[row >> j & 1 for j in range(width)] for row in rows], int).reshape(len(rows), width))


def rank(rows: Sequence[int], width: int) -> int:
    return int(np.linalg.matrix_rank(bit_matrix(rows, width))) if rows else 0


def kernel(functionals: Sequence[int], width: int) -> list[int]:
    """A basis of the vectors on which every functional vanishes."""
    basis = bit_matrix([*functionals, 0], width).null_space()
    return [sum(int(bit) << j for j, bit in enumerate(row)) for row in basis]


def commutant(labels: Sequence[int], blocks: int) -> list[int]:
    """A basis of the labels that commute with all of these: the kernel of their rows with X and Z exchanged."""
    x_bits = 4**blocks // 3
    return kernel([(u & x_bits) << 1 | u >> 1 & x_bits for u in labels], 2 * blocks)
