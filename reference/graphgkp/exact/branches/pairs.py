"""Teleportation pairs: logical X and Z that anticommute on one block only (BRANCH-4)."""

from collections.abc import Iterator
from typing import NamedTuple

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode


class Pair(NamedTuple):
    x: int
    z: int
    output: int

    @property
    def word(self) -> int:
        """The letters that the pair needs measured."""
        return (self.x | self.z) & ~pauli.single(pauli.Y, self.output)


def x_representatives(code: StabilizerCode, most_blocks: int = limits.TRANSPORT_BLOCKS) -> list[int]:
    """Every label of logical X, lightest first."""
    require_at_most("The number of blocks in a transport", code.blocks, most_blocks)
    return sorted(code.fiber(pauli.X), key=pauli.weight)


def partners(code: StabilizerCode, x: int) -> Iterator[tuple[int, gf2.Coset]]:
    """For each output, the labels of logical Z that commute with `x` on every other block: a linear condition."""
    functionals = {block: pauli.functional(x & pauli.single(pauli.Y, block)) for block in pauli.support(x)}

    def search(fiber: gf2.Coset | None, outputs: list[int]) -> Iterator[tuple[int, gf2.Coset]]:
        if fiber is None:
            return
        if len(outputs) == 1:
            yield outputs[0], fiber
            return
        low, high = outputs[: len(outputs) // 2], outputs[len(outputs) // 2 :]
        yield from search(fiber.orthogonal_to(functionals[block] for block in high), low)
        yield from search(fiber.orthogonal_to(functionals[block] for block in low), high)

    return search(code.fiber(pauli.Z), list(functionals))


def teleportation_pairs(code: StabilizerCode) -> Iterator[Pair]:
    """Every pair, as the labels `x` and `z` and the block `output` (BRANCH-4)."""
    for x in x_representatives(code):
        for output, fiber in partners(code, x):
            for z in fiber:
                yield Pair(x, z, output)
