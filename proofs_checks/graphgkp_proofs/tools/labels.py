"""Labels by brute force, and in the paper's notation."""

import re
from collections.abc import Iterable

from graphgkp.exact.codes import pauli


def sparse(text: str) -> int:
    """The label of a product such as "Z1 X2 Z3", with blocks numbered from 1."""
    label = 0
    for name, block in re.findall(r"([XYZ])(\d+)", text):
        label ^= pauli.single(pauli.NAMES.index(name), int(block) - 1)
    return label


def binary_row(label: int, blocks: int) -> str:
    """The label as "x_1 ... x_n|z_1 ... z_n"."""
    return "|".join("".join(str(label >> 2 * block + half & 1) for block in range(blocks)) for half in (0, 1))


def span(rows: Iterable[int], offset: int = 0) -> list[int]:
    """Every sum of rows, plus the offset. Entry s is the sum that the bits of s select."""
    members = [offset]
    for row in rows:
        members += [member ^ row for member in members]
    return members


def clashes(u: int, v: int, blocks: int) -> int:
    """Bit 2i is set where the two letters on block i anticommute."""
    return ((u & v >> 1) ^ (u >> 1 & v)) & (1 << 2 * blocks) // 3


def block_set(label: int, blocks: int) -> int:
    """The support, one bit a block."""
    return sum(1 << block for block in range(blocks) if label >> 2 * block & 3)
