"""Random choices that are the same on every machine, and can be replayed and shrunk (VERIFY-10)."""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class Draws:
    """Choice k is SHA-256 of the seed and k, reduced. Every value is built so that the choice 0 is its simplest.

    With `script`, those choices are replayed in its place, and any later one is 0.
    """

    def __init__(self, seed: str = "", script: Sequence[int] | None = None) -> None:
        self._seed, self._script = seed, script
        self.made: list[int] = []

    def below(self, count: int) -> int:
        index = len(self.made)
        if self._script is None:
            value = int.from_bytes(hashlib.sha256(f"{self._seed}:{index}".encode()).digest()) % count
        else:
            value = min(self._script[index], count - 1) if index < len(self._script) else 0
        self.made.append(value)
        return value

    def between(self, low: int, high: int) -> int:
        return low + self.below(high - low + 1)

    def one_in(self, count: int) -> bool:
        return self.below(count) == count - 1

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def signed(self, most: int) -> int:
        size, negative = divmod(self.below(2 * most + 1) + 1, 2)
        return -size if negative else size

    def dyadic(self, most: float, bits: int = 10) -> float:
        """A multiple of 2^-bits from -most to most. Float32 holds it, and its shortest decimal is exact."""
        return self.signed(int(most * (1 << bits))) / (1 << bits)

    def vector(self, size: int, most: float = 0.375) -> list[float]:
        """By default it is spread evenly over a cell."""
        return [self.dyadic(most) for _ in range(size)]

    def bits(self, count: int) -> list[int]:
        return [self.below(2) for _ in range(count)]

    def word(self, length: int, letters: str = "IXYZ") -> str:
        return "".join(self.pick(letters) for _ in range(length))
