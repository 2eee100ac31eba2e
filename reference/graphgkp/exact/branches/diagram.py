"""Which sets of blocks are accessible, as a decision diagram that reads one block at a time (RELY-5).

A node stands for all that the blocks read so far can contribute: the states of the trellis that labels on the
available ones reach. Sets that reach the same states share a node, so the size follows the code's width.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import TypeVar

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.exact.branches.lightest import doubled
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels
from graphgkp.exact.codes.trellis import Order, require_narrow, trellis_of
from graphgkp.exact.task import Task

N = TypeVar("N", bound=Hashable)
W = TypeVar("W")

_WIDEST, _WIDEST_TRANSPORT = 16, 6
"""Wider codes would only run into the limit on steps, and so are refused at once."""
_MEND = "Its accessibility can be sampled with simulate."

Layer = tuple[tuple[int, int], ...]
"""For each node, the next one if the block is erased, and if it is available."""


@dataclass(frozen=True)
class Diagram:
    order: Order
    layers: tuple[Layer, ...]
    accessible: tuple[bool, ...]
    """For each node after the last block."""

    def fold(self, end: Callable[[bool], W], join: Callable[[int, W, W], W]) -> W:
        """From the last block back: a node's value is `join(block, value if erased, value if available)`."""
        values = list(map(end, self.accessible))
        for block, layer in zip(reversed(self.order), reversed(self.layers), strict=True):
            values = [join(block, values[erased], values[available]) for erased, available in layer]
        return values[0]

    def holds(self, available: int) -> bool:
        """Whether the blocks whose bits are set are accessible."""
        node = 0
        for block, layer in zip(self.order, self.layers, strict=True):
            node = layer[node][available >> block & 1]
        return self.accessible[node]


def _explore(
    order: Order, start: N, step: Callable[[int, N], tuple[N, N]], work: Callable[[N], int]
) -> tuple[tuple[Layer, ...], list[N]]:
    """The layers, and the nodes after the last."""
    nodes, layers, spent = [start], [], 0
    for block in order:
        if (spent := spent + sum(map(work, nodes))) > limits.COUNTING_STEPS:
            raise InputError(
                "too_large",
                f"Counting this code's accessible sets passes the limit of {limits.COUNTING_STEPS:,} steps. {_MEND}",
            )
        index: dict[N, int] = {}
        pairs = (step(block, node) for node in nodes)
        layers.append(tuple((index.setdefault(a, len(index)), index.setdefault(b, len(index))) for a, b in pairs))
        nodes = list(index)
    return tuple(layers), nodes


def of_table(table: bytes) -> Diagram:
    """From one entry for each set. A node is the part of the table that is left."""
    order = tuple(reversed(range(len(table).bit_length() - 1)))
    layers, ends = _explore(order, table, lambda _, part: (part[: len(part) // 2], part[len(part) // 2 :]), lambda _: 1)
    return Diagram(order, layers, tuple(bool(end[0]) for end in ends))


@lru_cache(maxsize=8)
def _pauli_layers(code: StabilizerCode) -> tuple[tuple[Layer, ...], list[tuple[int, ...]]]:
    """The states reached are a linear space. After the last block it holds the logicals that are accessible."""
    trellis = trellis_of(code.check_labels, class_labels(code), block_order(code))

    def step(block: int, space: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        ended, wider = trellis.ending[block], (*space, *trellis.columns[2 * block : 2 * block + 2])
        erased, available = (gf2.kernel(rows, [row & ended for row in rows]) for rows in (space, wider))
        return erased, available

    return _explore(block_order(code), (), step, lambda space: 2 * len(space) + 4)


def _transport_diagram(code: StabilizerCode, task: Task) -> Diagram:
    """A node is the set of states that pairs reach, each with whether the pair has clashed yet."""
    seen, syndrome, order = doubled(code, task)
    trellis = trellis_of(seen, (), order)
    State = tuple[int, int]

    @cache
    def shifts(block: int) -> list[State]:
        return [
            (trellis.key(pauli.single(u, block) | pauli.single(v, code.blocks + block)), pauli.letter_pairing(u, v))
            for u, v in product(pauli.LETTERS, repeat=2)
        ]

    def moves(block: int, state: State, options: int) -> Iterator[State]:
        ended = trellis.ending[block] | trellis.ending[code.blocks + block]
        for shift, clash in shifts(block)[:options]:
            if not (state[0] ^ shift) & ended and state[1] + clash < 2:
                yield state[0] ^ shift, state[1] + clash

    targets = cache(lambda *move: frozenset(moves(*move)))

    def step(block: int, states: frozenset[State]) -> tuple[frozenset[State], frozenset[State]]:
        erased, available = (frozenset[State]().union(*(targets(block, s, k) for s in states)) for k in (1, 16))
        return erased, available

    start = frozenset({(trellis.start(syndrome), 0)})
    layers, ends = _explore(block_order(code), start, step, lambda states: len(states) + 4)
    return Diagram(block_order(code), layers, tuple(map(bool, ends)))


def on_trellis(code: StabilizerCode, task: Task) -> Diagram:
    widest = _WIDEST if task.measures else _WIDEST_TRANSPORT
    require_narrow(code.width, widest, f"this code's counts for {task}", _MEND)
    if not task.measures:
        return _transport_diagram(code, task)
    layers, ends = _pauli_layers(code)
    return Diagram(block_order(code), layers, tuple(not gf2.remainder(task.letter, space) for space in ends))
