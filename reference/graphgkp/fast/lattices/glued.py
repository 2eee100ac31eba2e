"""Closest points on a lattice that is a few cosets of a sum of single-mode lattices, as a compiled one is (COSET-1).

Each mode's closest point in each of its own cosets is found in closed form. The lattice's cosets, its glue words, then
cost one addition a mode. That replaces a search whose branches a processor cannot predict.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpz_mat

from graphgkp.fast.kernels.jit import Floats, Integers, inline, kernel
from graphgkp.fast.kernels.lanes import WIDTH, Lanes, filled, load, nearest, store, where_less
from graphgkp.fast.numbers.arrays import shots_last

_MOST_WORDS = 2**15
_MOST_COSETS_A_MODE = 16
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class GluedLattice:
    """Build one with `glued_lattice`. Coordinates are on the reduced bases of the single-mode sublattices."""

    rows: Floats
    """The lattice's basis, in those coordinates."""
    cosets: Floats
    """For each coset of each mode: its offset (a, b), and (d, u, e) in the energy d (x + u y)^2 + e y^2."""
    modes: Integers
    """Each coset's mode."""
    words: Integers
    """For each coset of the whole sum, its coset in each mode."""

    def closest_points(self, targets: Floats) -> Floats:
        """Both the targets and the points are coefficients on the lattice's basis."""
        base = np.rint(targets)
        points = _closest(shots_last((targets - base) @ self.rows), self.cosets, self.modes, self.words)
        base += np.rint(points[: len(targets)] @ np.linalg.inv(self.rows))
        return np.asarray(base)


def glued_lattice(basis: Floats, reduce: Callable[[Floats], Integers]) -> GluedLattice | None:
    """For a reduced basis under the energy |x|^2; `reduce` gives LLL's change. None if it has no such form."""
    size = len(basis)
    if basis.shape != (size, size) or size % 2:
        return None
    dual, parts = np.linalg.inv(basis).T.astype(float), np.zeros((size, size))
    for k in range(0, size, 2):
        if (projected := _planar_basis(dual[:, k : k + 2])) is None:
            return None
        own = np.linalg.inv(projected).T.astype(float)
        parts[k : k + 2, k : k + 2] = reduce(own) @ own
    rows = basis @ np.linalg.inv(parts)
    index = np.rint(1 / abs(np.linalg.det(rows)))
    if not 1 <= index <= _MOST_WORDS or np.abs(rows - np.rint(rows * index) / index).max() > _ROUNDING:
        return None
    glue = _generated(np.rint(rows * index).astype(np.int64), int(index))
    cosets, modes, words = [], list[int](), []
    for k in range(0, size, 2):
        offsets, chosen = np.unique(glue[:, k : k + 2], axis=0, return_inverse=True)
        if len(offsets) > _MOST_COSETS_A_MODE:
            return None
        (d, u), (_, e) = np.linalg.qr(parts[k : k + 2].T, mode="r")
        words.append(len(modes) + chosen.ravel())
        cosets += [(*offset / index, d * d, u / d, e * e) for offset in offsets]
        modes += [k // 2] * len(offsets)
    return GluedLattice(rows, np.array(cosets), np.array(modes), np.column_stack(words))


def _planar_basis(vectors: Floats) -> Floats | None:
    """A basis of what vectors in the plane generate, if that is a lattice not much finer than two of them."""
    areas = np.abs(np.outer(vectors[:, 0], vectors[:, 1]) - np.outer(vectors[:, 1], vectors[:, 0]))
    frame = vectors[list(np.unravel_index(areas.argmax(), areas.shape))]
    coordinates = vectors @ np.linalg.inv(frame)
    for denominator in range(1, 65):
        whole = np.rint(coordinates * denominator)
        if np.abs(coordinates - whole / denominator).max() < _ROUNDING:
            hermite = fmpz_mat(whole.astype(np.int64).tolist()).hnf().tolist()[:2]
            return np.asarray(np.array([list(map(int, row)) for row in hermite]) @ frame / denominator)
    return None


def _generated(generators: Integers, modulus: int) -> Integers:
    """The group that the rows generate modulo `modulus`."""
    group = np.zeros((1, generators.shape[1]), dtype=np.int64)
    for row in generators:
        layers = [group]
        while not (group == len(layers) * row % modulus).all(axis=1).any():
            layers.append((layers[-1] + row) % modulus)
        group = np.concatenate(layers)
    return group


@inline
def _on_line(x: Lanes, y: Lanes, line: Lanes, d: float, u: float, e: float) -> tuple[Lanes, Lanes]:
    """The least energy among the points with this second coordinate, and the first coordinate that has it."""
    along = x + (y - line) * u
    step = nearest(along)
    return (along - step) * (along - step) * d + (y - line) * (y - line) * e, step


@kernel
def _closest(targets: Floats, cosets: Floats, modes: Integers, words: Integers) -> Floats:
    """[shots, coordinates] points for [coordinates, shots] targets.

    In a reduced planar basis, the closest point lies on one of the two lines that the target is between.
    """
    size, shots = targets.shape
    points, winners = np.empty((shots, size)), np.empty(WIDTH)
    energies, found = np.empty((len(cosets), WIDTH)), np.empty((len(cosets), 2, WIDTH))
    for start in range(0, shots, WIDTH):
        for k in range(len(cosets)):
            a, b, d, u, e = cosets[k, 0], cosets[k, 1], cosets[k, 2], cosets[k, 3], cosets[k, 4]
            x = load(targets, 2 * modes[k] * shots + start) - a
            y = load(targets, (2 * modes[k] + 1) * shots + start) - b
            line = nearest(y - 0.5)
            below, left = _on_line(x, y, line, d, u, e)
            above, right = _on_line(x, y, line + 1.0, d, u, e)
            store(energies, k * WIDTH, where_less(below, above, below, above))
            store(found, 2 * k * WIDTH, where_less(below, above, left, right) + a)
            store(found, (2 * k + 1) * WIDTH, where_less(below, above, line, line + 1.0) + b)
        least, winner = filled(np.inf), filled(0.0)
        for word in range(len(words)):
            energy = filled(0.0)
            for mode in range(size // 2):
                energy = energy + load(energies, words[word, mode] * WIDTH)
            least, winner = where_less(energy, least, energy, least), where_less(energy, least, word, winner)
        store(winners, 0, winner)
        for lane in range(WIDTH):
            for i in range(size):
                points[start + lane, i] = found[words[int(winners[lane]), i // 2], i % 2, lane]
    return points
