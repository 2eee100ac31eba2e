"""Noise that is not Gaussian: any law of one block's displacement (NOISE-7)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphgkp.errors import InputError
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.numbers.scalars import Matrix


class Displacement(ABC):
    """A new noise is a subclass with these two methods. Its instances must hash, as those of a frozen dataclass do.

    Displacements are rows in displacement coordinates: the physical quadratures over sqrt(2 pi).
    """

    reach = 3
    """The sum over the block's lattice takes this many steps each way. What it leaves out is not bounded."""

    @abstractmethod
    def displace(self, normals: NDArray[np.float64]) -> NDArray[np.float64]:
        """[shots, quadratures] displacements of one block, from as many standard normals."""

    @abstractmethod
    def log_density(self, displacements: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each row, the logarithm of its density, up to one constant."""


Spread: TypeAlias = Matrix | Displacement
"""The noise of one block, or of a group: a covariance, or a law."""


def gaussian(spread: Spread) -> Matrix:
    if isinstance(spread, Displacement):
        raise InputError("unsupported", f"This needs Gaussian noise, and {spread!r:.60} is another law.")
    return spread


def lattice_points(block: Block, law: Displacement, centre: Sequence[float] | None = None) -> NDArray[np.float64]:
    """The stabilizers within the law's reach, round the one that brings `centre` home."""
    basis = np.array(block.lattice.generator, dtype=float)
    steps = np.array(list(product(range(-law.reach, law.reach + 1), repeat=block.size)))
    home = 0 if centre is None else np.rint(np.linalg.solve(basis.T, centre))
    return np.asarray((steps - home) @ basis)
