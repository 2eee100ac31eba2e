"""From a binary code on blocks to its signed GKP lattice."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import checks_within
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.lattices.block import Block, block_from_lattice, blocks_for
from graphgkp.exact.lattices.integer_basis import Coordinates, IntegerRows, identity, integer_matrix
from graphgkp.exact.lattices.lattice import Lattice, direct_sum, refined_phase, superlattice
from graphgkp.exact.numbers.scalars import Matrix, Vector, combine_rows


def carry_bit(a: int, b: int) -> int:
    """How many times 2e (or 2f) is left over when two bits of a label are added (COMPILE-2)."""
    return (a + b - (a + b) % 2) // 2


@dataclass(frozen=True)
class ProductCode:
    """Blocks side by side. Coordinates are in the basis of `lattice`, their direct sum."""

    blocks: tuple[Block, ...]

    @cached_property
    def lattice(self) -> Lattice:
        return direct_sum([block.lattice for block in self.blocks])

    def lift(self, label: int) -> Coordinates:
        """Phi(u), the sum of each block's x e + z f (COMPILE-1)."""
        return tuple(entry for i, block in enumerate(self.blocks) for entry in block.lift(pauli.letter_at(label, i)))

    def displacement(self, label: int) -> Vector:
        return tuple(x for i, block in enumerate(self.blocks) for x in block.shifts.row(pauli.letter_at(label, i)))

    def carry(self, u: int, v: int) -> tuple[int, ...]:
        """Phi(u) + Phi(v) - Phi(u + v), a point of the lattice (COMPILE-2)."""
        carried = sum(carry_bit(u >> bit & 1, v >> bit & 1) << bit for bit in range(2 * len(self.blocks)))
        return tuple(int(2 * entry) for entry in self.lift(carried))

    def overcomplete_array(self, labels: Sequence[int]) -> Matrix:
        """The blocks' generators above the lifts of `labels` (COMPILE-3)."""
        return combine_rows([*identity(len(self.lattice.gram)), *map(self.lift, labels)], self.lattice.generator)

    def adjoin(self, checks: Sequence[SignedPauli]) -> tuple[Lattice, IntegerRows]:
        """The lattice that also has these signed checks: L_G, or a branch's lattice (COMPILE-3, COMPILE-6)."""
        return superlattice(self.lattice, [self.lift(check.label) for check in checks], [c.sign for c in checks])


@dataclass(frozen=True)
class CompiledCode:
    """Build one with `compile_code`."""

    code: StabilizerCode
    product: ProductCode
    lattice: Lattice
    hermite: IntegerRows
    """Twice the coordinates of `lattice`'s rows in the product code."""

    @property
    def overcomplete_array(self) -> Matrix:
        return self.product.overcomplete_array(self.code.check_labels)

    def logical_displacement(self, letter: int) -> Vector:
        """Phi of the logical's label (COMPILE-5)."""
        return self.product.displacement(self.code.logical(letter).label)

    def branch_lattice(self, word: int, free: Collection[int] = ()) -> Lattice:
        """The blocks with the checks that a word and its `free` blocks are compatible with (COMPILE-6)."""
        return self.product.adjoin([self.code.signed(check) for check in checks_within(self.code, word, free)])[0]

    def coordinates(self, in_product: Sequence[int | Fraction]) -> Coordinates:
        """A vector's coordinates in `lattice`, from its half-integer ones in the product code."""
        doubled = integer_matrix([[int(2 * x)] for x in in_product])
        solved = integer_matrix(self.hermite).transpose().solve(doubled)
        return tuple(Fraction(int(x.p), int(x.q)) for x in solved.entries())

    def phase(self, base_point: Sequence[int], check: int) -> int:
        """The sign bit at base_point + Phi(check), by the closed formula and not the reduced basis (COMPILE-7)."""
        if self.code.syndrome(check) or self.code.logical_class(check):
            raise InputError("not_a_stabilizer", f"{pauli.word_of(check, self.code.blocks)} is not a stabilizer.")
        base = self.product.lattice
        product = int(base.product(base_point, self.product.lift(check)))
        return refined_phase(base.phase(base_point), self.code.signed(check).sign, product)

    def as_block(self) -> Block:
        """The module as a block of the next level, oriented (RECUR-2)."""
        x, z = self.code.logical_x, self.code.logical_z
        e, f = (self.coordinates(self.product.lift(logical.label)) for logical in (x, z))
        # Twice the other logical is a stabilizer whose product with this one is odd, so adding it flips the sign.
        signed_e = [a + 2 * x.sign * b for a, b in zip(e, f, strict=True)]
        signed_f = [b + 2 * z.sign * a for a, b in zip(e, f, strict=True)]
        signed = [signed_e, signed_f]
        return block_from_lattice(self.lattice, signed)


def compile_code(code: StabilizerCode, lattice: str | Block | Sequence[str | Block] = "square") -> CompiledCode:
    """The code's lattice L_G on the given blocks, with its phases (COMPILE-3, COMPILE-4).

    >>> from graphgkp.exact.codes.code import graph_code
    >>> compile_code(graph_code("cube"), "hex").lattice.dimension
    2
    """
    return _compile(code, blocks_for(lattice, code.blocks))


@lru_cache(maxsize=64)
def _compile(code: StabilizerCode, blocks: tuple[Block, ...]) -> CompiledCode:
    product = ProductCode(blocks)
    return CompiledCode(code, product, *product.adjoin(code.checks))


def compile_levels(levels: Sequence[StabilizerCode], lattice: str | Block | Sequence[str | Block]) -> CompiledCode:
    """The lattice of a concatenation, outermost level first (RECUR-2).

    `lattice` is one block for all, one for each block of an innermost module, or one for each physical block.
    """
    outer, *inner = levels
    if not inner:
        return compile_code(outer, lattice)
    if isinstance(lattice, str | Block) or len(lattice) == levels[-1].blocks:
        return compile_code(outer, compile_levels(inner, lattice).as_block())
    share, extra = divmod(len(lattice), outer.blocks)
    if extra or not share:
        raise InputError("wrong_shape", f"{len(lattice)} lattices cannot be shared among {outer.blocks} children.")
    parts = (lattice[i * share : (i + 1) * share] for i in range(outer.blocks))
    return compile_code(outer, [compile_levels(inner, part).as_block() for part in parts])
