"""Blocks: one-qubit GKP lattices with an oriented logical pair."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property

import sympy

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2
from graphgkp.exact.lattices.integer_basis import Coordinates
from graphgkp.exact.lattices.lattice import Lattice, lattice_from_rows
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.scalars import Matrix, Number, combine_rows

BLOCK_NAMES = ("square", "hex", "d4")


@dataclass(frozen=True)
class Block:
    """Build one with `named_block`, `rectangular_block` or `block_from_lattice`, which orient it."""

    lattice: Lattice
    e: Coordinates
    """Logical X, as half-integer coordinates."""
    f: Coordinates
    """Logical Z."""
    name: str = field(default="", compare=False)

    @property
    def size(self) -> int:
        """The number of quadratures."""
        return len(self.e)

    def lift(self, letter: int) -> Coordinates:
        """x e + z f (COMPILE-1)."""
        return tuple(letter % 2 * e + letter // 2 * f for e, f in zip(self.e, self.f, strict=True))

    @cached_property
    def shifts(self) -> Matrix:
        """Row `letter` is that class's displacement."""
        return combine_rows([self.lift(letter) for letter in range(4)], self.lattice.generator)


def orientation_sign(doubled_product: int) -> int:
    """The sign to give f so that 2 e^T J f, which is odd, becomes 1 modulo 4 (LATTICE-9)."""
    return 2 - doubled_product % 4


def block_from_lattice(
    lattice: Lattice, logicals: Sequence[Sequence[Number]] | None = None, *, name: str = ""
) -> Block:
    """A block on any one-qubit lattice, oriented so that the carry identity holds (LATTICE-9).

    `logicals` gives e and f as coordinates; by default they are half the echelon basis of the Gram matrix's kernel
    modulo 2. Then f is negated if 2 e^T J f is 3 modulo 4. If the phase of 2e or 2f is not zero, the code is displaced
    by half the other logical, which clears it and changes no probability.
    """
    if lattice.dimension != 2:
        raise InputError(
            "not_one_qubit",
            f"A block encodes one qubit, but this lattice's code space has dimension {lattice.dimension}.",
        )
    size = len(lattice.gram)
    if logicals is None:
        kernel = gf2.relations([gf2.pack(entry % 2 for entry in row) for row in lattice.gram])
        e, f = (tuple(Fraction(bit, 2) for bit in gf2.unpack(row, size)) for row in kernel)
    else:
        e, f = _checked_logicals(lattice, logicals)
    sign = orientation_sign(int(2 * lattice.product(e, f)))
    f = tuple(sign * entry for entry in f)
    phases = lattice.phases
    for logical, other in ((e, f), (f, e)):
        if lattice.phase([int(2 * entry) for entry in logical]):
            products = (sum(a * b for a, b in zip(row, other, strict=True)) for row in lattice.gram)
            phases = tuple((phase + int(product)) % 2 for phase, product in zip(phases, products, strict=True))
    return Block(replace(lattice, phases=phases), e, f, name)


def _checked_logicals(lattice: Lattice, logicals: Sequence[Sequence[Number]]) -> tuple[Coordinates, Coordinates]:
    rows = [scalars.vector(row, len(lattice.gram), "A logical's list of coordinates") for row in logicals]
    if len(rows) == 2 and all((2 * entry).is_Integer for row in rows for entry in row):
        e, f = (tuple(Fraction(int(2 * entry), 2) for entry in row) for row in rows)
        products = (sum(a * b for a, b in zip(row, logical, strict=True)) for row in lattice.gram for logical in (e, f))
        if all(product % 1 == 0 for product in products) and lattice.product(e, f) % 1:
            return e, f
    raise InputError(
        "invalid_logicals",
        "The logicals must be two rows of half-integer coordinates that commute with the lattice, and not each other.",
    )


def rectangular_block(aspect: Number) -> Block:
    """The single-mode block whose e is `aspect` times as long as its f."""
    ratio = scalars.exact(aspect)
    if ratio <= 0:
        raise InputError("invalid_value", f"The aspect ratio {ratio} is not positive.")
    rows = [[sympy.sqrt(2 * ratio), 0], [0, sympy.sqrt(2 / ratio)]]
    return block_from_lattice(lattice_from_rows(rows), name=f"rectangular:{ratio}")


@cache
def named_block(name: str) -> Block:
    """`square`, `hex`, `d4`, or `rectangular:ASPECT` (LATTICE-8)."""
    if name.startswith("rectangular:"):
        return rectangular_block(name.partition(":")[2])
    generators = {
        "square": sympy.sqrt(2) * sympy.eye(2),
        "hex": sympy.Matrix([[2, 0], [1, sympy.sqrt(3)]]) / sympy.root(3, 4),
        "d4": sympy.Matrix([[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 1, 1]]),
    }
    if name not in generators:
        raise InputError(
            "unknown_lattice", f"No lattice is named {name!r:.60}. Use {', '.join(BLOCK_NAMES)} or rectangular:ASPECT."
        )
    return block_from_lattice(lattice_from_rows(generators[name]), name=name)


def blocks_for(lattice: str | Block | Sequence[str | Block], count: int) -> tuple[Block, ...]:
    """One block for each of `count` positions, from one lattice for all or one for each."""
    given = [lattice] * count if isinstance(lattice, str | Block) else list(lattice)
    if len(given) != count:
        raise InputError("wrong_shape", f"There are {len(given)} lattices for {count} blocks.")
    return tuple(named_block(block) if isinstance(block, str) else block for block in given)
