"""Single-mode blocks as plane lattices, under the metric of their noise."""

from collections.abc import Iterable

import sympy

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import ball, nearest_integer, working_bits
from graphgkp.exact.numbers.scalars import Matrix

NoisyBlock = tuple[Block, Matrix]
"""A block and its covariance."""


def independent_blocks(noisy: NoisyBlocks) -> list[NoisyBlock]:
    """Each block with its covariance. Noise that no bound covers is refused."""
    if not noisy.independent:
        raise InputError("unsupported", "A bound needs independent blocks, and this noise correlates some. Sample it.")
    _require_planar(set(noisy.blocks))
    return list(zip(noisy.blocks, noisy.marginals, strict=True))


def _require_planar(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if block.size != 2:
            raise InputError(
                "unsupported", f"A bound needs blocks of one mode, and one has {block.size // 2} modes. Sample it."
            )
        e, f = block.e, block.f
        if 4 * abs(e[0] * f[1] - e[1] * f[0]) != 1:
            raise InputError("unsupported", "A bound needs logicals e and f that span the block's dual lattice.")


def logical_basis(block: Block) -> Matrix:
    """The rows e and f. The point m e + n f has the letter (m mod 2) + 2 (n mod 2)."""
    return block.shifts.extract([X, Z], [0, 1])


def energy_gram(block: Block, covariance: Matrix) -> Matrix:
    """The Gram matrix of e and f under the energy."""
    basis = logical_basis(block)
    return (basis * covariance.adjugate() * basis.T / covariance.det()).expand()


def reducing(gram: Matrix) -> Matrix:
    """A change of basis after which the first vector is the shortest, and the second nearly orthogonal to it."""
    rows = sympy.eye(2)
    with working_bits(4096):
        while True:
            first, cross, _, second = map(ball, rows * gram * rows.T)
            if second < first:
                rows.row_swap(0, 1)
            elif 2 * abs(cross) > first:
                rows[1, :] -= nearest_integer(cross / first) * rows[0, :]
            else:
                return sympy.ImmutableMatrix(rows)
