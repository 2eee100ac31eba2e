"""What a branch asks of its blocks' flips, as a binary code: its parts, its symmetries and its words (BOUND-5).

A code is one *column* for each block: the bits that the block's flip changes. Bit 0 is the observable, and the others
are the checks. A *logical word* is a set of flips that changes bit 0 alone.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, combinations
from typing import NamedTuple, TypeVar

import numpy as np

from graphgkp.errors import require_at_most
from graphgkp.exact.codes import gf2
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats

Columns = tuple[int, ...]
_Listed = tuple[Floats, Bytes]
T = TypeVar("T")

_MOST_FOR_ALL_PARTS, _MOST_FOR_PAIRS = 12, 300
MOST_STATES = 1 << 19
"""Of all the layers of a trellis together."""


def rank(columns: Sequence[int]) -> int:
    return len(gf2.triangular(columns))


def _rebased(columns: Sequence[int], target: int = 1) -> Columns:
    """The columns in the basis of `target` and then of the first that are independent."""
    shift, size = len(columns) + 1, 0
    pivots: dict[int, int] = {}
    coordinates = []
    for column in (target, *columns):
        row = column << shift
        while row >> shift and (top := row.bit_length() - 1) in pivots:
            row ^= pivots[top]
        if row >> shift:
            pivots[row.bit_length() - 1], row, size = row | 1 << size, 1 << size, size + 1
        coordinates.append(row)
    return tuple(coordinates[1:])


class Part(NamedTuple):
    """Some of a code's blocks, and their own code."""

    members: tuple[int, ...]
    columns: Columns


@lru_cache(maxsize=4096)
def relevant(columns: Columns, target: int = 1) -> Part:
    """The blocks that tell anything about `target`: those that some chain of checks links to it."""
    columns, reached, before = _rebased(columns, target), 1, 0
    while reached != before:
        before = reached
        for column in columns:
            reached |= column if column & reached else 0
    members = tuple(i for i, column in enumerate(columns) if column & reached)
    return Part(members, _rebased([columns[i] for i in members]))


def _pairs(columns: Columns) -> Iterator[tuple[int, ...]]:
    """Blocks that flip the same bits, or that one check compares, so that unseen flips have both or neither."""
    unseen = gf2.transpose(gf2.relations([*columns, 1]), len(columns) + 1)
    return (
        (a, b) for a, b in combinations(range(len(columns)), 2) if columns[a] == columns[b] or unseen[a] == unseen[b]
    )


@lru_cache(maxsize=4096)
def detachable(columns: Columns) -> tuple[Part, Part] | None:
    """The fewest blocks that act on the rest through one bit; and the rest, where that bit is one block more.

    It goes last, so that like blocks are joined in a balanced tree, unless that would widen the trellis.
    """
    count, whole = len(columns), rank(columns)
    larger = (members for size in range(3, count) for members in combinations(range(count), size))
    pairs = _pairs(columns) if 2 < count <= _MOST_FOR_PAIRS else ()
    for members in chain(pairs, larger if count <= _MOST_FOR_ALL_PARTS else ()):
        others = tuple(i for i in range(count) if i not in members)
        inside, outside = [columns[i] for i in members], [columns[i] for i in others]
        if rank(inside) + rank([1, *outside]) == whole + 1:
            shared = max(gf2.combine(inside, relation) for relation in gf2.relations([*inside, 1, *outside]))
            orders = (*others, count), (*others[: members[0]], count, *others[members[0] :])
            rests = (Part(order, _rebased([(*columns, shared)[i] for i in order])) for order in orders)
            return Part(members, _rebased(inside, shared)), min(rests, key=lambda rest: _states(rest.columns))
    return None


@lru_cache(maxsize=256)
def orbits(columns: Columns, kinds: tuple[int, ...]) -> tuple[tuple[int, ...], ...]:
    """For each block, where the symmetries that fix all earlier ones can move it. They keep each block's kind."""
    count = len(columns)
    starts = [_rebased(columns[:length]) for length in range(count + 1)]

    def extends(images: tuple[int, ...]) -> bool:
        if kinds[images[-1]] != kinds[len(images) - 1] or _rebased([columns[i] for i in images]) != starts[len(images)]:
            return False
        return len(images) == count or any(extends((*images, i)) for i in range(count) if i not in images)

    if count > _MOST_FOR_ALL_PARTS:
        return tuple((i,) for i in range(count))
    return tuple(tuple(j for j in range(i, count) if extends((*range(i), j))) for i in range(count))


def _steps(columns: Columns) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each column, with the span of those after it."""
    spans: list[tuple[int, ...]] = [()]
    for column in reversed(columns[1:]):
        spans.append(gf2.echelon([*spans[-1], column]))
    return zip(columns, reversed(spans), strict=True)


def _states(columns: Columns) -> int:
    """How many states the trellis has. A layer's are the changes that the blocks on either side of it can both make."""

    def ranks(ordered: Sequence[int]) -> list[int]:
        pivots: dict[int, int] = {}
        return list(accumulate((bool(gf2.adjoin(pivots, column)) for column in ordered), initial=0))

    before, after = ranks(columns), ranks(columns[::-1])[::-1]
    return sum(1 << left + right - before[-1] for left, right in zip(before, after, strict=True))


@lru_cache(maxsize=256)
def _trellis(columns: Columns) -> list[list[tuple[int, int, bool]]]:
    """For each block the moves (from, to, flipped) that lie on a logical word. A state is what remains to change."""
    require_at_most("The number of states of this branch", _states(columns), MOST_STATES, "Sample it.")
    states, layers = {1}, []
    for column, later in _steps(columns):
        moves = [(state, state ^ column * flip, flip) for state in states for flip in (False, True)]
        layers.append([move for move in moves if not gf2.remainder(move[1], later)])
        states = {move[1] for move in layers[-1]}
    return layers


def flips_on_words(columns: Columns) -> int:
    """How often `over_words` extends a value."""
    return sum(flip for moves in _trellis(columns) for _, _, flip in moves)


def over_words(columns: Columns, empty: T, flipped: Callable[[T, int], T], either: Callable[[T, T], T]) -> T:
    """Fold over the logical words: `flipped` extends a value by a block, and `either` joins two alternatives."""
    values = {1: empty}
    for block, moves in enumerate(_trellis(columns)):
        before, values = values, {}
        for start, end, flip in moves:
            value = flipped(before[start], block) if flip else before[start]
            values[end] = either(values[end], value) if end in values else value
    return values[0]


def lightest_word(columns: Columns, costs: Sequence[float]) -> tuple[float, tuple[int, ...]]:
    """The least total cost of a logical word, and its blocks."""
    start: tuple[float, tuple[int, ...]] = (0, ())
    return over_words(columns, start, lambda word, i: (word[0] + costs[i], (*word[1], i)), min)


def lightest_words(columns: Columns, costs: Sequence[float], count: int) -> Booleans:
    """The logical words of least cost, in rising order. Each is a row that says which blocks it flips."""
    alone = np.packbits(np.eye(len(columns), dtype=bool), axis=1)

    def lighter(first: _Listed, second: _Listed) -> _Listed:
        totals = np.concatenate([first[0], second[0]])
        kept = np.argsort(totals, kind="stable")[:count]
        return totals[kept], np.concatenate([first[1], second[1]])[kept]

    empty: _Listed = np.zeros(1), np.zeros_like(alone[:1])
    _, words = over_words(columns, empty, lambda own, i: (own[0] + costs[i], own[1] | alone[i]), lighter)
    return np.unpackbits(words, axis=1, count=len(columns)).astype(bool)
