"""The changes to a graph that leave a problem's noise and its policy's choices as they are (SEARCH-2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import factorial, prod

import numpy as np

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.displacement import Displacement
from graphgkp.exact.numbers.scalars import Matrix
from graphgkp.fast import Experiment
from graphgkp.sampling.search.problem import Problem

_ROUNDING = 1e-12
_LARGEST_ENTRY = 2


@dataclass(frozen=True)
class Symmetry:
    """An exchange of two letters is named by the third, which it leaves alone."""

    kinds: tuple[int, ...]
    """For each block, the first one that it can change places with."""
    numbering_matters: bool = False
    """Whether the policy breaks ties by the blocks' numbers, so that even such a change may move the failure."""
    block_exchanges: frozenset[int] = frozenset()
    """Those that may be made on any block alone."""
    input_exchanges: frozenset[int] = frozenset()
    """Those that may be made on the logical qubit."""

    @property
    def classes(self) -> list[list[int]]:
        """The blocks of each kind."""
        return [[block for block, own in enumerate(self.kinds) if own == kind] for kind in sorted(set(self.kinds))]

    @property
    def numberings(self) -> int:
        return prod(factorial(len(members)) for members in self.classes)


def symmetry_of(problem: Problem) -> Symmetry:
    own, kinds = problem.module, _kinds(problem)
    if not isinstance(own, Experiment):
        return Symmetry(kinds, numbering_matters=True)
    strategy, policies = own.strategy, map(own.tower.policy, range(len(own.levels)))
    if problem.word and len(own.levels) == 1:
        return Symmetry(kinds)
    if not all(policy.is_symmetric for policy in policies):
        return Symmetry(kinds, numbering_matters=True)
    is_optimal = (
        strategy.policy.minimises_error
        and strategy.policy.is_normative(own.levels[0])
        and problem.is_calibrated
        and not (strategy.thresholds.frame or own.readout_variance)
    )
    is_gaussian = not any(isinstance(group.spread, Displacement) for group in own.noisy.groups)
    if len(own.levels) > 1 or not is_gaussian or not (is_optimal or strategy.sees_every_check):
        return Symmetry(kinds)
    if not own.noisy.independent or len(set(strategy.thresholds.by_basis or ())) > 1:
        return Symmetry(kinds)
    shared = frozenset.intersection(*map(exchanges, own.noisy.blocks, own.noisy.marginals))
    measured = None if problem.worst else strategy.task.letter
    return Symmetry(kinds, False, shared, frozenset([measured] if measured else (X, Y, Z)))


def _kinds(problem: Problem) -> tuple[int, ...]:
    noisy, blocks = problem.module.noisy, range(problem.blocks)
    word = problem.word or "I" * problem.blocks
    has_partner = not isinstance(problem.module, Experiment) and problem.places == 1
    is_plain = len(problem.codes) == 1
    is_uniform = noisy.independent and len(set(zip(noisy.blocks, noisy.spreads, strict=True))) == 1
    is_uniform = is_uniform and len(set(noisy.erasures)) <= 1

    def alike(a: int, b: int) -> bool:
        return word[a] == word[b] and not has_partner and (is_uniform or (is_plain and _can_swap(noisy, a, b)))

    return tuple(next((a for a in range(b) if alike(a, b)), b) for b in blocks)


def _can_swap(noisy: NoisyBlocks, a: int, b: int) -> bool:
    first, second = ((noisy.blocks[i], noisy.spreads[i], noisy.erasures[i : i + 1]) for i in (a, b))
    if first != second:
        return False
    order = range(len(noisy.blocks))
    swapped = [{a: b, b: a}.get(block, block) for block in order]
    return noisy.independent or bool(noisy.covariance_of(order) == noisy.covariance_of(swapped))


def exchanges(block: Block, covariance: Matrix) -> frozenset[int]:
    """Those that some linear map makes while it keeps the lattice and the noise. None is sought on several modes."""
    if block.size != 2 or abs(4 * (block.e[0] * block.f[1] - block.e[1] * block.f[0])) != 1:
        return frozenset()
    logicals = np.array(block.shifts.extract([X, Z], [0, 1]).tolist(), dtype=float)
    gram = logicals @ np.linalg.inv(np.array(covariance.tolist(), dtype=float)) @ logicals.T
    found = set()
    for images in _isometries(gram):
        x, z = images % 2 @ (X, Z)
        if len(kept := [letter for letter, image in ((X, x), (Z, z), (Y, x ^ z)) if letter == image]) == 1:
            found.update(kept)
    return frozenset(found)


def _isometries(gram: np.ndarray) -> Iterator[np.ndarray]:
    for entries in product(range(-_LARGEST_ENTRY, _LARGEST_ENTRY + 1), repeat=4):
        images = np.reshape(entries, (2, 2))
        if np.abs(images @ gram @ images.T - gram).max() <= _ROUNDING * gram.diagonal().min():
            yield images
