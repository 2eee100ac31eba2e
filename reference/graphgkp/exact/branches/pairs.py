"""Teleportation pairs: logical X and Z that anticommute on one block only (BRANCH-4)."""

from collections.abc import Iterator
from typing import NamedTuple

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.task import Task


class Pair(NamedTuple):
    x: int
    z: int
    output: int

    @property
    def word(self) -> int:
        """The letters that the pair needs measured."""
        return (self.x | self.z) & ~pauli.single(pauli.Y, self.output)

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.word, (self.output,))


def single_part(code: StabilizerCode, task: Task) -> tuple[int, ...]:
    """The observables of a task that measures one logical or moves one qubit, for which the lightest word is known."""
    if task.parts(code) > 1:
        raise InputError(
            "unsupported",
            f"Lightest words and accessible sets are those of one observable or one qubit, and {task:.60} has "
            f"{task.parts(code)}. Name one, as in transport:0, or use the policy reliable or fixed.",
        )
    return task.observables(code)


def x_representatives(
    code: StabilizerCode, task: Task = Task.TRANSPORT, most_blocks: int = limits.TRANSPORT_BLOCKS
) -> list[int]:
    """Every label of the moved qubit's logical X, lightest first."""
    require_at_most("The number of blocks in a transport", code.blocks, most_blocks)
    return sorted(code.fiber(single_part(code, task)[0]), key=pauli.weight)


def partners(code: StabilizerCode, x: int) -> Iterator[tuple[int, gf2.Coset]]:
    """For each output, the labels of that qubit's Z that commute with `x` on every other block: a linear condition."""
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

    return search(code.fiber(code.logical_class(x) * pauli.Z), list(functionals))


def teleportation_pairs(code: StabilizerCode) -> Iterator[Pair]:
    """Every pair, as the labels `x` and `z` and the block `output` (BRANCH-4)."""
    for x in x_representatives(code):
        for output, fiber in partners(code, x):
            for z in fiber:
                yield Pair(x, z, output)
