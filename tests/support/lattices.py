"""Changes of basis, and phases worked out from the Weyl relation alone."""

from functools import lru_cache

import numpy as np


@lru_cache(maxsize=16)
def float_rows(lattice):
    return np.array(lattice.generator, dtype=float)


def random_unimodular(rng, size):
    change = np.eye(size, dtype=np.int64)
    for _ in range(3 * size):
        i, j = rng.sample(range(size), 2)
        change[i] += rng.choice([-2, -1, 1, 2]) * change[j]
    return change[rng.sample(range(size), size)].tolist()


def symplectic_product(left, right):
    a, b = (np.array(vector, dtype=float).ravel() for vector in (left, right))
    return a[::2] @ b[1::2] - a[1::2] @ b[::2]


def weyl_phase(lattice, point):
    """The sign bit at a lattice point, by multiplying its signed generators one at a time."""
    rows = float_rows(lattice)
    reached, turns = np.zeros(len(rows)), 0.0
    for row, sign, count in zip(rows, lattice.phases, point, strict=True):
        for step in [np.sign(count) * row] * abs(count):
            reached, turns = reached + step, turns + sign - symplectic_product(reached, step)
    return round(turns) % 2
