"""The one graph-level engine: a sum over errors, block by block, on the minimal trellis of some checks (SECTOR-5).

A state is an error's *key* so far: its pairings with the `kept` operators in the low bits, and with the `seen` ones
above. The seen operators are first recombined so that each ends as early as it can. Once one has ended its bit can no
longer change, so the states in which it is wrong are dropped.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate
from operator import add, or_
from typing import Generic, TypeVar

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.stabilizers import pairing_columns

W = TypeVar("W")

Order = tuple[int, ...]
"""Every block, in the order in which they are visited."""


@dataclass(frozen=True)
class Semiring(Generic[W]):
    one: W
    add: Callable[[W, W], W]
    multiply: Callable[[W, W], W]


LEAST_COST: Semiring[int] = Semiring(0, min, add)


def rearranged(labels: Sequence[int], order: Order) -> tuple[int, ...]:
    """The labels with block `order[t]` moved to place t."""
    bits = gf2.to_array(labels, 2 * len(order)).reshape(len(labels), len(order), 2)
    return gf2.from_array(bits[:, order].reshape(len(labels), 2 * len(order)))


def widths(seen: Sequence[int], kept: Sequence[int], order: Order) -> list[int]:
    """After each block, the logarithm of the number of states: the operators begun, less the seen ones ended."""
    changes = [0] * len(order)
    for top in gf2.triangular(rearranged((*seen, *kept), order[::-1])):
        changes[-1 - top // 2] += 1
    for top in gf2.triangular(rearranged(seen, order)):
        changes[top // 2] -= 1
    return list(accumulate(changes))


def require_narrow(width: int, limit: int, what: str, mend: str = "") -> None:
    """Refuse a trellis by its width (CODE-11)."""
    if width > limit:
        states = f"reaches width {width} in the best order found, which is 2^{width} states"
        raise InputError("too_large", f"The trellis of {what} {states}. The limit is width {limit}. {mend}".strip())


@dataclass(frozen=True)
class Trellis:
    """Build one with `trellis_of`."""

    columns: tuple[int, ...]
    """The key of each bit of a label."""
    origins: tuple[int, ...]
    """For each seen operator, the bits of a key whose recombined operators contain it."""
    ending: Mapping[int, int]
    """For each block, the bits of a key whose operators end on it."""
    width: int

    def key(self, label: int) -> int:
        return gf2.combine(self.columns, label)

    def start(self, syndrome: int) -> int:
        """The first state. It holds the wanted bits, so that an operator which has ended must show 0."""
        return gf2.combine(self.origins, syndrome)


@lru_cache(maxsize=512)
def trellis_of(seen: tuple[int, ...], kept: tuple[int, ...], order: Order) -> Trellis:
    """The `seen` labels are independent."""
    count, blocks = len(seen), len(order)
    pivots = gf2.triangular(label << count | 1 << k for k, label in enumerate(rearranged(seen, order)))
    recipes = [row & (1 << count) - 1 for row in pivots.values()]
    ending = dict.fromkeys(order, 0)
    for bit, top in enumerate(pivots, len(kept)):
        ending[order[(top - count) // 2]] |= 1 << bit
    operators = [*kept, *(gf2.combine(seen, recipe) for recipe in recipes)]
    return Trellis(
        columns=pairing_columns(operators, blocks),
        origins=gf2.transpose([0] * len(kept) + recipes, count),
        ending=ending,
        width=max(widths(seen, kept, order)),
    )


def schedule(factors: Sequence[Mapping[int, W]], order: Order) -> list[tuple[Mapping[int, W], list[int]]]:
    """The factors by their first block in `order`, each with the blocks that no later factor touches."""
    place = {block: t for t, block in enumerate(order)}
    touched = [(factor, list(pauli.support(reduce(or_, factor, 0)))) for factor in factors]
    touched.sort(key=lambda step: min(map(place.__getitem__, step[1]), default=0))
    last = {block: step for step, (_, blocks) in enumerate(touched) for block in blocks}
    steps: list[tuple[Mapping[int, W], list[int]]] = [(factor, []) for factor, _ in touched]
    step = 0
    for block in order:  # A block that no factor touches stays with the one before it.
        steps[step := last.get(block, step)][1].append(block)
    return steps


def contract(
    factors: Sequence[Mapping[int, W]],
    semiring: Semiring[W],
    order: Order,
    kept: Sequence[int],
    seen: Sequence[int] = (),
    syndrome: int = 0,
) -> dict[int, W]:
    """The total weight of the errors with this syndrome, for each value of their pairings with `kept`.

    An error is a product of one label from each factor. Bit k of a result's key belongs to `kept[k]`, and of
    `syndrome` to `seen[k]`.
    """
    steps = schedule(factors, order)
    trellis = trellis_of(tuple(seen), tuple(kept), tuple(block for _, finished in steps for block in finished))
    require_narrow(trellis.width, limits.WIDTH, "this sum")
    table = {trellis.start(syndrome): semiring.one}
    for factor, finished in steps:
        ended = reduce(or_, (trellis.ending[block] for block in finished), 0)
        edges: dict[int, dict[int, W]] = {}  # By the bits that must end as 0, and then by shift.
        for label, weight in factor.items():
            shift = trellis.key(label)
            _add_to(edges.setdefault(shift & ended, {}), shift, weight, semiring)
        longer: dict[int, W] = {}
        for key, so_far in table.items():
            for shift, weight in edges.get(key & ended, {}).items():
                _add_to(longer, key ^ shift, semiring.multiply(so_far, weight), semiring)
        table = longer
    return table


def _add_to(table: dict[int, W], key: int, weight: W, semiring: Semiring[W]) -> None:
    table[key] = semiring.add(table[key], weight) if key in table else weight
