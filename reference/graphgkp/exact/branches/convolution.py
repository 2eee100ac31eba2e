"""The sector recursion on balls, in the rule's semiring (SECTOR-5)."""

from collections.abc import Mapping, Sequence
from functools import partial
from operator import mul

from flint import arb

from graphgkp import limits
from graphgkp.exact.branches.branch import Branch, check_labels, transfer_labels
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order
from graphgkp.exact.codes.trellis import Semiring, contract
from graphgkp.exact.numbers.balls import spend
from graphgkp.exact.numbers.forms import extreme

Factor = Mapping[int, arb]
"""The weight of each error label on one independent group of blocks."""


def block_factors(weights: Sequence[Mapping[int, arb]]) -> list[Factor]:
    """The factors of independent blocks, from each one's weights by letter."""
    return [{pauli.single(letter, i): weight for letter, weight in own.items()} for i, own in enumerate(weights)]


def merge(sums: bool, first: arb, second: arb) -> arb:
    """Two ways to the same sector: the exact rule adds them, and closest coset keeps the larger."""
    return first + second if sums else extreme(first, second, larger=True)


def convolve(
    code: StabilizerCode,
    factors: Sequence[Factor],
    sums: bool,
    kept: Sequence[int],
    seen: Sequence[int] = (),
    syndrome: int = 0,
) -> dict[int, arb]:
    """`contract`, in the code's own order."""
    spend(len(factors) * 2 ** min(code.width, limits.WIDTH, len(seen) + len(kept)) / 8)
    return contract(factors, Semiring(arb(1), partial(merge, sums), mul), block_order(code), kept, seen, syndrome)


def joint_table(branch: Branch, factors: Sequence[Factor]) -> dict[tuple[int, int], arb]:
    """The total weight of each (observed syndrome, flip or frame)."""
    table = convolve(branch.code, factors, True, (*transfer_labels(branch), *check_labels(branch)))
    return {divmod(key, 1 << len(branch.observables)): weight for key, weight in table.items()}
