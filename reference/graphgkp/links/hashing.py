"""The rates that hashing achieves over a Pauli channel, beside the Gaussian channel's capacity (LINK-1)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from graphgkp.fast.kernels.jit import Floats


def entropy(chances: ArrayLike) -> Floats:
    """In bits, along the last axis."""
    return np.asarray(entr(np.maximum(chances, 0.0)).sum(axis=-1) / math.log(2))


def capacity_bounds(variance: Floats) -> tuple[Floats, Floats]:
    """The qubits that one mode can carry under this variance of each physical quadrature: at least, and at most.

    The first is the coherent information. The second is the capacity of the pure loss that the channel contains.
    """
    return np.maximum(-np.log2(math.e * variance), 0), np.log2(np.maximum((1 - variance) / variance, 1))
