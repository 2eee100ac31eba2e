"""The Gaussian displacement channel. Covariances are in displacement coordinates: physical variance over 2 pi."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import accumulate, groupby
from typing import Any

import sympy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.choices import Choice
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.lattices.block import Block, blocks_for
from graphgkp.exact.lattices.enumeration import ldl_rows
from graphgkp.exact.noise.displacement import Displacement, Spread, gaussian
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import ball_matrix, working_bits
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, block_diagonal, exact, is_sequence

_DEFINITE_BITS = 4096
_ASYMMETRY = sympy.Rational(1, 10**12)


class Amplification(Choice):
    AFTER = "after"
    BEFORE = "before"


def loss_variance(loss: Number, amplification: Amplification = Amplification.AFTER) -> Real:
    """(1 - eta) / (2 pi eta) for loss then amplification, and (1 - eta) / (2 pi) the other way round (NOISE-1)."""
    lost = checked_loss(loss)
    return lost / (2 * sympy.pi) / (1 - lost if Amplification(amplification) is Amplification.AFTER else 1)


def preparation_variance(sigma: Number) -> Real:
    """sigma^2 / (2 pi), for a width `sigma` on each physical quadrature (NOISE-2)."""
    if (width := exact(sigma)) < 0:
        raise InputError("invalid_noise", f"sigma is {float(width):g}, but a width cannot be negative.")
    return width**2 / (2 * sympy.pi)


def checked_loss(loss: Number) -> Real:
    lost = exact(loss)
    if lost == 1:
        raise InputError("invalid_noise", "A loss of 1 leaves nothing to amplify. Use a loss below 1.")
    if not 0 <= lost < 1:
        raise InputError("invalid_noise", f"The loss is {float(lost):g}, but it is the fraction 1 - eta, in [0, 1).")
    return lost


def loss_decibels(loss: Number) -> Real:
    """-10 log10(1 - loss) (NOISE-4)."""
    return -10 * sympy.log(1 - checked_loss(loss), 10)


def squeezing_decibels(sigma: Number) -> Real:
    """-10 log10(2 sigma^2) (NOISE-4)."""
    if preparation_variance(sigma) == 0:
        raise InputError("invalid_noise", "A sigma of 0 is infinite squeezing.")
    return -10 * sympy.log(2 * exact(sigma) ** 2, 10)


def loss_from_decibels(decibels: Number) -> Real:
    """The inverse of `loss_decibels` (NOISE-4)."""
    return checked_loss(1 - _power_ratio(decibels))


def sigma_from_decibels(decibels: Number) -> Real:
    """The inverse of `squeezing_decibels` (NOISE-4)."""
    return sympy.sqrt(_power_ratio(decibels) / 2)


def _power_ratio(decibels: Number) -> Real:
    level = exact(decibels)
    require_at_most("The size of a level in decibels", float(abs(level)), 10 * limits.EXPONENT)
    return 10 ** (-level / 10)


def covariance_matrix(covariance: Any, size: int, what: str = "") -> Matrix:
    """A symmetric positive semidefinite matrix, from one or from a variance. Asymmetry from rounding is averaged."""
    name = f"The {what} covariance" if what else "The covariance"
    if not is_sequence(covariance):
        if (variance := exact(covariance)) < 0:
            raise InputError("not_positive_definite", f"{name} is not positive definite: the variance is negative.")
        return sympy.ImmutableMatrix.eye(size) * variance
    given = scalars.matrix(covariance, name)
    if given.shape != (size, size):
        raise InputError("wrong_shape", f"{name} is {given.rows} x {given.cols}, but {size} x {size} is needed.")
    largest = max(abs(given[i, i]) for i in range(size))
    for (i, j), gap in (given - given.T).todok().items():
        if abs(gap) > _ASYMMETRY * largest:
            raise InputError(
                "not_symmetric", f"{name} is not symmetric: entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) differ."
            )
    symmetric = (given + given.T) / 2
    if not symmetric.is_zero_matrix and _failed_pivot(symmetric + sympy.eye(size) * _ASYMMETRY * largest):
        raise InputError(
            "not_positive_definite", f"{name} is not positive definite: a direction has negative variance."
        )
    return symmetric


@lru_cache(maxsize=256)
def _failed_pivot(symmetric: Matrix) -> int:
    """The order of the first leading minor that is not certifiably positive, or 0."""
    with working_bits(_DEFINITE_BITS):
        pivots = (pivot for _, pivot in ldl_rows(ball_matrix(symmetric)))
        return next((order for order, pivot in enumerate(pivots, 1) if not pivot > 0), 0)


def require_positive_definite(covariance: Matrix) -> Matrix:
    if order := _failed_pivot(covariance):
        raise InputError(
            "not_positive_definite",
            f"The covariance is not positive definite: its leading {order} x {order} minor is not positive. "
            "Every direction needs some noise.",
        )
    return covariance


@dataclass(frozen=True)
class Group:
    """Blocks whose noise is correlated among themselves, and independent of all others."""

    members: tuple[int, ...]
    spread: Spread

    @property
    def covariance(self) -> Matrix:
        return gaussian(self.spread)


@dataclass(frozen=True)
class NoisyBlocks:
    """Blocks and their joint covariance. Build one with `noisy_blocks` or `Noise.on`."""

    blocks: tuple[Block, ...]
    groups: tuple[Group, ...]
    erasures: tuple[Real, ...] = ()
    """Each block's chance of a heralded loss, or nothing if none is ever lost (NOISE-6)."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.blocks, self.groups, self.erasures))

    def __getstate__(self) -> dict[str, Any]:
        """A hash does not carry over to another process."""
        return {name: value for name, value in vars(self).items() if name != "_hash"}

    @property
    def loses_blocks(self) -> bool:
        return bool(self.erasures)

    def gaussian(self, what: str = "This") -> "NoisyBlocks":
        """Itself, for whatever takes Gaussian displacements and nothing else."""
        if self.loses_blocks:
            raise InputError("unsupported", f"{what} does not take lost modes. Leave out the erasure.")
        for group in self.groups:
            gaussian(group.spread)
        return self

    def of_code(self, code: StabilizerCode) -> "NoisyBlocks":
        """Itself, if it has as many blocks as the code."""
        if len(self.blocks) != code.blocks:
            raise InputError("wrong_shape", f"The noise has {len(self.blocks)} blocks, the code {code.blocks}.")
        return self

    def with_erasure(self, erasure: Number | Sequence[Number]) -> "NoisyBlocks":
        """The same blocks, each lost outright with this chance, for all or for each (NOISE-6)."""
        chances = _for_each(erasure, len(self.blocks), "erasures")
        if outside := [chance for chance in set(chances) if not 0 <= chance <= 1]:
            raise InputError("invalid_noise", f"The erasure is {float(outside[0]):g}, but it is a chance, in [0, 1].")
        return replace(self, erasures=chances if any(chances) else ())

    @property
    def independent(self) -> bool:
        return len(self.groups) == len(self.blocks)

    @cached_property
    def marginals(self) -> tuple[Matrix, ...]:
        """Each block's own covariance."""
        return tuple(map(gaussian, self.spreads))

    @cached_property
    def spreads(self) -> tuple[Spread, ...]:
        """Each block's own covariance, or its law."""
        groups = (self._places[block][0] for block in range(len(self.blocks)))
        return tuple(g.spread if len(g.members) == 1 else self.covariance_of((i,)) for i, g in enumerate(groups))

    @cached_property
    def _places(self) -> dict[int, tuple[Group, range]]:
        places = {}
        for group in self.groups:
            start = 0
            for member in group.members:
                places[member] = group, range(start, start := start + self.blocks[member].size)
        return places

    def covariance_of(self, members: Sequence[int]) -> Matrix:
        """The joint covariance of these blocks, in this order."""
        if len(members) == 1 and len((group := self._places[members[0]][0]).members) == 1:
            return group.covariance
        axes = [(self._places[member][0], axis) for member in members for axis in self._places[member][1]]
        return sympy.ImmutableMatrix([[a.covariance[i, j] if a is b else 0 for b, j in axes] for a, i in axes])

    def part(self, start: int, stop: int) -> "NoisyBlocks":
        """The blocks of one module, which must be independent of the rest."""
        groups = list(dict.fromkeys(self._places[block][0] for block in range(start, stop)))
        if any(not start <= member < stop for group in groups for member in group.members):
            raise InputError(
                "correlated_modules", "The noise is correlated between the two modules, which must be independent."
            )
        moved = (Group(tuple(member - start for member in group.members), group.spread) for group in groups)
        return NoisyBlocks(self.blocks[start:stop], tuple(moved)).with_erasure(self.erasures[start:stop] or 0)

    def repeated(self, times: int) -> "NoisyBlocks":
        """Independent copies, side by side."""
        starts = range(0, times * len(self.blocks), len(self.blocks))
        groups = (Group(tuple(start + i for i in g.members), g.spread) for start in starts for g in self.groups)
        return NoisyBlocks(self.blocks * times, tuple(groups), self.erasures * times)

    def as_one_group(self) -> "NoisyBlocks":
        """The same noise, to be decoded by the joint likelihood even where it factorises."""
        everything = tuple(range(len(self.blocks)))
        return replace(self, groups=(Group(everything, self.covariance_of(everything)),))

    def cut_into(self, size: int) -> "NoisyBlocks":
        """The noise that one assumes who takes each run of `size` blocks to be independent of the others."""
        parts = (tuple(run) for group in self.groups for _, run in groupby(group.members, lambda i: i // size))
        return replace(self, groups=tuple(Group(members, self.covariance_of(members)) for members in parts))


def _term(term: Any, blocks: Sequence[Block], what: str = "") -> list[Matrix] | Matrix:
    """A covariance as one matrix a block, or else as the joint matrix."""
    sizes = [block.size for block in blocks]
    if is_sequence(term) and {getattr(term, "rows", len(term))} != set(sizes):
        return covariance_matrix(term, sum(sizes), what)
    by_size = {size: covariance_matrix(term, size, what) for size in set(sizes)}
    return [by_size[size] for size in sizes]


def _assemble(blocks: tuple[Block, ...], terms: Sequence[list[Matrix] | Matrix]) -> NoisyBlocks:
    add = lru_cache(maxsize=None)(lambda *parts: sum(parts[1:], parts[0]))
    separate = [add(*parts) for parts in zip(*(term for term in terms if isinstance(term, list)), strict=True)]
    joint = [term for term in terms if not isinstance(term, list)]
    if not joint:
        return NoisyBlocks(blocks, tuple(Group((i,), require_positive_definite(c)) for i, c in enumerate(separate)))
    whole = require_positive_definite(add(*joint, *([block_diagonal(separate)] if separate else [])))
    owner = [i for i, block in enumerate(blocks) for _ in range(block.size)]
    links = {(owner[i], owner[j]): 1 for i, j in whole.todok()}
    linked = sympy.ImmutableMatrix.from_dok(len(blocks), len(blocks), links)
    starts = list(accumulate((block.size for block in blocks), initial=0))
    groups = []
    for members in sorted(map(sorted, linked.connected_components())):
        axes = [axis for member in members for axis in range(starts[member], starts[member + 1])]
        groups.append(Group(tuple(members), whole.extract(axes, axes)))
    return NoisyBlocks(blocks, tuple(groups))


def noisy_blocks(lattice: str | Block | Sequence[str | Block], covariance: Any, count: int) -> NoisyBlocks:
    """`count` blocks under a variance, one block's matrix for each of them, their joint matrix, or a `Displacement`."""
    blocks = blocks_for(lattice, count)
    if isinstance(covariance, Displacement):
        return NoisyBlocks(blocks, tuple(Group((i,), covariance) for i in range(count)))
    return _assemble(blocks, [_term(covariance, blocks)])


def _for_each(value: Number | Sequence[Number], count: int, what: str) -> Vector:
    return scalars.vector(value, count, f"The list of {what}") if is_sequence(value) else (exact(value),) * count


def _is_nothing(term: Any) -> bool:
    return isinstance(term, int | float | sympy.Number) and term == 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Noise:
    """The physical channel (NOISE-3).

    `sigma` is per physical quadrature, `loss` is 1 - eta and `erasure` the chance that a mode is lost outright, each
    for all blocks or for each. A loss needs a sigma, which is 0 for ideal states. The other terms are in displacement
    coordinates: each is a variance, one block's matrix, or the joint matrix.
    """

    sigma: Number | Sequence[Number] | None = None
    loss: Number | Sequence[Number] = 0
    amplification: Amplification = Amplification.AFTER
    preparation: Any = 0
    gate: Any = 0
    ancilla: Any = 0
    feedforward: Any = 0
    detector: Any = 0
    """Noise on the local recovery's record."""
    erasure: Number | Sequence[Number] = 0

    def __post_init__(self) -> None:
        if self.sigma is None:
            if _is_nothing(self.preparation) and any(map(exact, self.loss if is_sequence(self.loss) else [self.loss])):
                mend = "Give sigma: 0.15 is the paper's, and 0 is infinite squeezing."
                raise InputError("missing_field", f"A loss alone does not say how well the states are squeezed. {mend}")
            object.__setattr__(self, "sigma", 0)

    def on(self, lattice: str | Block | Sequence[str | Block], count: int) -> NoisyBlocks:
        """`count` blocks under this channel."""
        blocks = blocks_for(lattice, count)
        sigmas, losses = _for_each(self.sigma, count, "sigmas"), _for_each(self.loss, count, "losses")

        @cache
        def isotropic(size: int, sigma: Real, loss: Real) -> Matrix:
            variance = preparation_variance(sigma) + loss_variance(loss, self.amplification)
            return sympy.ImmutableMatrix.eye(size) * variance

        names = ("preparation", "gate", "ancilla", "feedforward", "detector")
        others = [_term(getattr(self, name), blocks, name) for name in names]
        benchmark = list(map(isotropic, (block.size for block in blocks), sigmas, losses))
        if not any(map(any, (sigmas, losses))) and all(_is_nothing(getattr(self, name)) for name in names):
            raise InputError(
                "not_positive_definite",
                "There is no noise at all, so the covariance is not positive definite. Give a sigma or loss above 0.",
            )
        return _assemble(blocks, [benchmark, *others]).with_erasure(self.erasure)
