"""The measurement patterns of a batch, and the operators that each reveals (BRANCH-2 to BRANCH-4).

A pattern is a row with one byte a block: the measured letter, I if the block is left alone, or `OPEN` where any letter
will do. A transport's outputs are open, and so is every block when the complete syndrome is seen. Shots that share a
pattern share its row, so that whatever follows from a pattern is worked out once.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.branches.branch import Branch, by_value_bit, check_labels, transfer_labels
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels
from graphgkp.exact.decoding.sectors import require_listable
from graphgkp.exact.task import Task
from graphgkp.fast.codes.bits import add_row, clashes, highest_in, letter_in, make_triangular, place_of
from graphgkp.fast.kernels.jit import Booleans, Bytes, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.numbers.arrays import from_limbs, in_limbs, letter_rows, limbs_of

OPEN = 4
JOINED = 8
"""In a fusion, a block of the second module that must have the same letter as its partner."""
NONE = -1
"""In place of a row's number, for a shot that has no pattern."""

_FLAG_OF_USE = np.array([0, 0b0010, 0b0100, 0b1000, 0b0001], dtype=np.uint8)


class Patterns(NamedTuple):
    table: Bytes
    """[patterns, blocks]."""
    which: Integers
    """Each shot's row of the table, or `NONE`."""

    @property
    def exist(self) -> Booleans:
        return np.asarray(self.which != NONE)

    def spelled(self) -> Bytes:
        """[shots, blocks]: each shot's own row, which is all I where it has none."""
        return np.asarray(np.vstack([self.table, np.zeros(self.table.shape[1], np.uint8)])[self.which])

    def words(self) -> Integers:
        """[shots, blocks]: the measured letters."""
        return (self.spelled() % OPEN).astype(np.int64)

    def outputs(self) -> Integers:
        """Each shot's one open block, or -1."""
        is_open = self.table == OPEN
        return np.append(np.where(is_open.sum(axis=1) == 1, is_open.argmax(axis=1), -1), -1)[self.which]

    def of_shots(self, shots: Integers) -> "Patterns":
        """For these of its shots, which may repeat."""
        return Patterns(self.table, self.which[shots])

    def placed(self, shots: Integers, count: int) -> "Patterns":
        """As those of these shots, in a batch of `count` whose others have none."""
        which = np.full(count, NONE)
        which[shots] = self.which
        return Patterns(self.table, which)

    def only(self, kept: Booleans) -> "Patterns":
        return Patterns(self.table, np.where(kept, self.which, NONE))

    def overlaid(self, others: "Patterns") -> "Patterns":
        """With the pattern of `others` for each shot that has one there."""
        which = np.where(others.exist, others.which + len(self.table), self.which)
        return Patterns(np.vstack([self.table, others.table]), which)

    def or_else(self, solve: Callable[[Integers], "Patterns"]) -> "Patterns":
        """With what `solve` finds for the shots that have none, given their numbers."""
        failed = np.flatnonzero(~self.exist)
        return self.overlaid(solve(failed).placed(failed, len(self.which))) if len(failed) else self


def pattern_of(row: Bytes) -> Pattern:
    return Pattern(from_limbs(limbs_of(row[None] % OPEN))[0], tuple(np.flatnonzero(row == OPEN).tolist()))


def tabled(found: Sequence[Pattern | None], blocks: int) -> Patterns:
    """One shot for each of the exact engine's patterns."""
    table = letter_rows([pattern.word if pattern else 0 for pattern in found], blocks)
    for row, pattern in zip(table, found, strict=True):
        row[list(pattern.outputs if pattern else ())] = OPEN
    return one_each(table).only(np.array([pattern is not None for pattern in found], dtype=bool))


def one_each(table: Bytes) -> Patterns:
    return Patterns(table, np.arange(len(table)))


def same_for_all(pattern: Pattern | None, blocks: int, shots: int) -> Patterns:
    """With None, the complete syndrome."""
    table = tabled([pattern or Pattern(0, tuple(range(blocks)))], blocks).table
    return Patterns(table, np.zeros(shots, np.int64))


@kernel
def _first_alike(rows: Bytes) -> tuple[Integers, Integers]:
    """The rows that differ from all before them, and for each row which of those it equals."""
    slots = np.full(4 * len(rows) + 1, NONE)
    firsts, which, count = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64), 0
    for k in range(len(rows)):
        mixed = 0
        for entry in rows[k]:
            mixed = (mixed * 0x9E3779 + (mixed >> 19) + entry) & (1 << 38) - 1  # It never overflows.
        slot = mixed % len(slots)
        while slots[slot] != NONE and not _equal(rows[firsts[slots[slot]]], rows[k]):
            slot = (slot + 1) % len(slots)
        if slots[slot] == NONE:
            slots[slot], firsts[count] = count, k
            count += 1
        which[k] = slots[slot]
    return firsts[:count], which


@inline
def _equal(first: Bytes, second: Bytes) -> bool:
    difference = 0
    for k in range(len(first)):
        difference |= first[k] ^ second[k]
    return difference == 0


def distinct(rows: Bytes) -> Patterns:
    """Rows of patterns, or of flags, with each listed once."""
    firsts, which = _first_alike(np.ascontiguousarray(rows))
    return Patterns(rows[firsts], which)


def by_case(rows: Bytes, solve: Callable[[Bytes], Patterns]) -> Patterns:
    """The patterns for [shots, ...] rows, of which each distinct one is solved once."""
    cases = distinct(rows)
    solved = solve(cases.table)
    table, merged = distinct(solved.table)
    return Patterns(table, np.append(merged, NONE)[solved.which][cases.which])


def is_refused(rows: Bytes, flags: Bytes) -> Booleans:
    """Where a row asks of a block what its flags do not allow."""
    return np.asarray(_FLAG_OF_USE[rows] & ~flags != 0)


def less_refused(patterns: Patterns, flags: Bytes) -> Patterns:
    """With I where the [shots, blocks] flags refuse the letter, and none if they refuse an output (POLICY-3)."""
    rows = patterns.spelled()
    if not (refused := is_refused(rows, flags)).any():
        return patterns
    return distinct(rows * ~refused).only(patterns.exist & ~(refused & (rows == OPEN)).any(axis=1))


class Normalizer(NamedTuple):
    """A basis of a code's normalizer, arranged for one task."""

    labels: Integers
    """[rows, limbs]: the task's observables by the bit of its value, then the checks, then other logicals."""
    asked: int
    checks: int
    split: int
    """In a fusion, the blocks of the first module."""


def _completed(code: StabilizerCode, labels: Sequence[int]) -> Integers:
    """Independent members of the normalizer, and after them as many more as make a basis."""
    spanned = gf2.triangular(labels)
    others = [label for label in (*code.check_labels, *class_labels(code)) if gf2.adjoin(spanned, label)]
    return in_limbs([*labels, *others], code.blocks)


@lru_cache(maxsize=256)
def normalizer(code: StabilizerCode, task: Task) -> Normalizer:
    asked = [code.logical(logical).label for logical in by_value_bit(task, task.observables(code))]
    require_at_most("The number of bits of a result", len(asked), limits.TASK_BITS, "Ask for fewer qubits.")
    return Normalizer(_completed(code, [*asked, *code.check_labels]), len(asked), len(code.checks), 0)


@lru_cache(maxsize=64)
def order_of(code: StabilizerCode) -> Integers:
    """The blocks as the trellis visits them."""
    return np.array(block_order(code))


def sector_rows(code: StabilizerCode) -> Integers:
    """An error's pairings with these are the bits of its sector's key. They fit one limb if sectors can be listed."""
    require_listable(code, 0)
    return np.array([*class_labels(code), *code.check_labels], dtype=np.int64)


class Branches(NamedTuple):
    """The patterns of a batch, each with a basis of the normalizer."""

    patterns: Patterns
    labels: Integers
    """[patterns, rows, limbs]: the asked observables, the seen checks, and the hidden rest."""
    asked: int
    seen: Integers
    """For each pattern, how many checks it reveals."""

    def of_shots(self, which: Integers) -> "Branches":
        return self._replace(patterns=Patterns(self.patterns.table, which))


def resolved(code: StabilizerCode, task: Task, patterns: Patterns) -> Branches:
    """The branches of the exact engine. A shot whose pattern does not perform the task is left with none."""
    if len(patterns.table) == 1 and (known := _resolved_row(code, task, patterns.table.tobytes())).seen[0] != NONE:
        return Branches(patterns, *known[1:])
    return resolved_in(normalizer(code, task), patterns)


@lru_cache(maxsize=64)
def _resolved_row(code: StabilizerCode, task: Task, row: bytes) -> Branches:
    """Batch after batch has this one pattern."""
    return resolved_in(normalizer(code, task), one_each(np.frombuffer(row, np.uint8)[None].copy()))


def resolved_in(basis: Normalizer, patterns: Patterns) -> Branches:
    labels, seen = _resolve_each(basis, np.ascontiguousarray(patterns.table))
    if (seen == NONE).any():
        patterns = patterns.only(seen[patterns.which] != NONE)
    return Branches(patterns, labels, basis.asked, seen)


@lru_cache(maxsize=64)
def _as_given(branch: Branch) -> Branches:
    pattern = None if branch.word is None else Pattern(branch.word, branch.outputs)
    labels = _completed(branch.code, transfer_labels(branch) + check_labels(branch))
    patterns = same_for_all(pattern, branch.code.blocks, 0)
    return Branches(patterns, labels[None], len(branch.observables), np.array([len(branch.checks)]))


def repeated(branch: Branch, shots: int) -> Branches:
    """One branch for every shot, with its own observables."""
    require_at_most("The number of bits of a result", len(branch.observables), limits.TASK_BITS)
    return _as_given(branch).of_shots(np.zeros(shots, np.int64))


class Elimination(NamedTuple):
    """Space for `resolve`. A label's *misfit* is a linear image of it, which is 0 where the pattern measures it."""

    labels: Integers
    misfits: Integers
    pivots: Integers
    word: Integers
    unmeasured: Integers


@inner_allocating
def elimination_for(basis: Normalizer, blocks: int) -> Elimination:
    rows, limbs = basis.labels.shape
    labels, misfits = np.empty((rows + 1, limbs), np.int64), np.empty((rows + 1, limbs), np.int64)
    word, unmeasured = np.empty(limbs, np.int64), np.empty(limbs, np.int64)
    return Elimination(labels, misfits, np.empty(2 * blocks, np.int64), word, unmeasured)


@kernel
def _resolve_each(basis: Normalizer, table: Bytes) -> tuple[Integers, Integers]:
    rows, limbs = basis.labels.shape
    labels, seen = np.empty((len(table), rows, limbs), np.int64), np.empty(len(table), np.int64)
    space = elimination_for(basis, table.shape[1])
    for k in range(len(table)):
        seen[k] = resolve(basis, table[k], space)
        for row in range(rows):
            _copy_row(labels[k], row, space.labels, row)
    return labels, seen


@inner
def resolve(basis: Normalizer, pattern: Bytes, space: Elimination) -> int:
    """Fill `space.labels` as `Branches` lists them, and return how many are seen; `NONE` if the task is not performed.

    The seen ones are in echelon form, and each asked one is the smallest that serves.
    """
    labels, new, asked = space.labels, len(basis.labels), basis.asked
    is_complete = _spell_in_limbs(pattern, space)
    seen_end, hidden_start = asked, asked + basis.checks
    space.pivots[:] = NONE
    for check in range(asked, asked + basis.checks):
        top = _reduce(basis, check, pattern, space)
        if top == NONE:
            target, seen_end = seen_end, seen_end + 1
        else:
            target = hidden_start = space.pivots[top] = hidden_start - 1
        _copy_row(labels, target, labels, new)
        _copy_row(space.misfits, target, space.misfits, new)
    for observable in range(asked):
        if _reduce(basis, observable, pattern, space) != NONE:
            return NONE
        _copy_row(labels, observable, labels, new)
    for other in range(asked + basis.checks, new):
        _copy_row(labels, other, basis.labels, other)
    if not is_complete:
        _make_smallest(labels, asked, seen_end, space.pivots)
    return seen_end - asked


@inline
def _spell_in_limbs(pattern: Bytes, space: Elimination) -> bool:
    """Returns whether every block is open."""
    space.word[:], space.unmeasured[:], opened = 0, 0, 0
    for block in range(len(pattern)):
        limb, position = place_of(block)
        space.word[limb] |= (pattern[block] & 3) << position
        space.unmeasured[limb] |= (3 if pattern[block] == 0 else 0) << position
        opened += pattern[block] == OPEN
    return opened == len(pattern)


@inline
def _reduce(basis: Normalizer, row: int, pattern: Bytes, space: Elimination) -> int:
    """Put a row in the spare place, and multiply it by hidden checks. Returns its misfit's highest bit, or `NONE`."""
    labels, misfits, new = space.labels, space.misfits, len(basis.labels)
    for limb in range(labels.shape[1]):
        label = labels[new, limb] = basis.labels[row, limb]
        misfits[new, limb] = label & space.unmeasured[limb] | clashes(label, space.word[limb])
    for block in range(basis.split, len(pattern) if basis.split else 0):
        if pattern[block] == JOINED:
            limb, position = place_of(block)
            difference = letter_in(labels, new, block) ^ letter_in(labels, new, block - basis.split)
            misfits[new, limb] |= difference << position
    top = highest_in(misfits, new)
    while top != NONE and space.pivots[top] != NONE:
        add_row(labels, new, space.pivots[top])
        add_row(misfits, new, space.pivots[top])
        top = highest_in(misfits, new)
    return top


@inline
def _copy_row(target: Integers, row: int, source: Integers, own: int) -> None:
    for limb in range(target.shape[1]):
        target[row, limb] = source[own, limb]


@inline
def _make_smallest(labels: Integers, asked: int, seen_end: int, pivots: Integers) -> None:
    """Clear each seen check's highest bit from all the other asked and seen labels."""
    make_triangular(labels, asked, seen_end, pivots)
    for top in range(len(pivots) - 1, -1, -1):
        for k in range(seen_end if pivots[top] != NONE else 0):
            if k != pivots[top] and letter_in(labels, k, top >> 1) >> (top & 1) & 1:
                add_row(labels, k, pivots[top])


@inner_allocating
def grouped(which: Integers, count: int) -> tuple[Integers, Integers]:
    """The shots that have a pattern, row by row; and where each row's shots start among them, and the last ones end."""
    starts = np.zeros(count + 2, np.int64)
    for row in which:
        starts[row + 2] += row != NONE
    for row in range(count):
        starts[row + 2] += starts[row + 1]
    shots = np.empty(starts[-1], np.int64)
    for shot in range(len(which)):
        if which[shot] != NONE:
            shots[starts[which[shot] + 1]] = shot
            starts[which[shot] + 1] += 1
    return shots, starts[:-1]
