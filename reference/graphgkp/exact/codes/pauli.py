"""Pauli labels and signed Hermitian Paulis.

A *letter* is x + 2z, so I, X, Z, Y are 0, 1, 2, 3. A *label* packs one letter for each block (PAULI-1):

    bit     ... 3  2  1  0
            ... z2 x2 z1 x1        the word "XZ" is 0b1001
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral

from graphgkp.errors import InputError

I, X, Z, Y = 0, 1, 2, 3  # noqa: E741
NAMES = "IXZY"
LETTERS = (I, X, Y, Z)
"""The letters in the order that breaks ties."""
BASES = (X, Y, Z)


def letter_pairing(a: int, b: int) -> int:
    """1 if the two letters anticommute (PAULI-2)."""
    return (a % 2 * (b // 2) + a // 2 * (b % 2)) % 2


def letter_product(a: int, b: int) -> int:
    """The letter of the product, phase aside."""
    return (a + b) % 2 + 2 * ((a // 2 + b // 2) % 2)


def letter_cocycle(a: int, b: int) -> int:
    """The power of i in P(a) P(b) = i^w P(a + b), for P(x, z) = i^(xz) X^x Z^z (PAULI-3)."""
    product = letter_product(a, b)
    return (2 * (a // 2) * (b % 2) + a % 2 * (a // 2) + b % 2 * (b // 2) - product % 2 * (product // 2)) % 4


def product_sign(first: int, second: int, cocycle_value: int) -> int:
    """The sign bit of a product of commuting signed Paulis (PAULI-4)."""
    return (first + second + cocycle_value // 2) % 2


def letter_at(label: int, block: int) -> int:
    return label >> 2 * block & 3


def single(letter: int, block: int) -> int:
    """The label with `letter` on one block."""
    return letter << 2 * block


def _x_bits(label: int) -> int:
    return (1 << (label.bit_length() + 2 & ~1)) // 3


def functional(label: int) -> int:
    """The vector whose dot product with u is the pairing [label, u]."""
    x_bits = _x_bits(label)
    return (label & x_bits) << 1 | label >> 1 & x_bits


def pairing(u: int, v: int) -> int:
    """1 if the two Paulis anticommute (PAULI-2)."""
    return (functional(u) & v).bit_count() & 1


def occupied(label: int) -> int:
    """The label with X wherever `label` is not I."""
    return (label | label >> 1) & _x_bits(label)


def weight(label: int) -> int:
    return occupied(label).bit_count()


def support(label: int) -> Iterator[int]:
    """The blocks where the label is not I, ascending."""
    rest = occupied(label)
    while rest:
        yield (rest & -rest).bit_length() // 2
        rest &= rest - 1


def clashes(u: int, v: int) -> int:
    """The label with X on each block where the two letters anticommute."""
    both = functional(u) & v
    return (both ^ both >> 1) & _x_bits(both)


def cocycle(u: int, v: int) -> int:
    """The power of i in P(u) P(v) = i^w P(u + v): a sum over blocks (PAULI-3)."""
    return sum(letter_cocycle(letter_at(u, block), letter_at(v, block)) for block in support(u)) % 4


def label_of(word: str, blocks: int | None = None) -> int:
    """The label of a word over IXYZ, first block first.

    >>> word_of(label_of("XIY"), 3)
    'XIY'
    """
    if not isinstance(word, str) or not word or set(word) - set(NAMES):
        raise InputError("invalid_word", f"{word!r:.60} is not a Pauli word. Use the letters I, X, Y and Z.")
    if blocks is not None and len(word) != blocks:
        raise InputError("invalid_word", f"The word {word:.60} has {len(word)} letters, for {blocks} blocks.")
    return sum(single(NAMES.index(name), block) for block, name in enumerate(word))


def as_label(given: int | str, blocks: int) -> int:
    """A word or a label on this many blocks, as a label."""
    if not isinstance(given, Integral):
        return label_of(str(given), blocks)
    if not 0 <= int(given) < 4**blocks:
        raise InputError("invalid_word", f"The label {given} does not fit {blocks} blocks, at two bits a block.")
    return int(given)


def word_of(label: int, blocks: int) -> str:
    """The inverse of `label_of`."""
    return "".join(NAMES[letter_at(label, block)] for block in range(blocks))


@dataclass(frozen=True)
class SignedPauli:
    """The Hermitian operator (-1)^sign P(label)."""

    label: int
    sign: int = 0

    def __mul__(self, other: "SignedPauli") -> "SignedPauli":
        """The product of two commuting operators (PAULI-4)."""
        phase = cocycle(self.label, other.label)
        if phase % 2:
            raise InputError("not_commuting", "The product of two anticommuting Paulis is not Hermitian.")
        return SignedPauli(self.label ^ other.label, product_sign(self.sign, other.sign, phase))

    def text(self, blocks: int) -> str:
        return "+-"[self.sign] + word_of(self.label, blocks)

    def sparse_text(self, first: int = 0) -> str:
        """Like +X0*Z2, with the blocks counted from `first`."""
        factors = (f"{NAMES[letter_at(self.label, block)]}{first + block}" for block in support(self.label))
        return "+-"[self.sign] + ("*".join(factors) or "I")

    def __repr__(self) -> str:
        return f"<SignedPauli {self.sparse_text()}>"


def product(factors: Iterable[SignedPauli]) -> SignedPauli:
    result = SignedPauli(0)
    for factor in factors:
        result = factor * result
    return result


def third(x: SignedPauli, z: SignedPauli) -> SignedPauli:
    """i x z, which is the Y of an anticommuting pair taken as X and Z (CODE-3)."""
    return SignedPauli(x.label ^ z.label, product_sign(x.sign, z.sign, cocycle(x.label, z.label) + 1))
