"""A pattern as a short program, whose run gives its expected error on a record (POLICY-4).

The program builds the joint chance of the seen checks and the asked value, block by block, in a table that doubles
with each check. The error is then all but each syndrome's likeliest value.

A large pattern is cut into *parts* that share no check, each with its own small table. The sum of their errors is no
less than the pattern's.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphgkp.fast.branches.patterns import NONE, OPEN, Elimination, Normalizer, elimination_for, resolve
from graphgkp.fast.codes.bits import flips_on, leader_of, lowest_bit, occupied, ones
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS

BEGIN, MEASURE, KEEP, END, STOP, FAIL = range(6)
"""A part begins, takes in a measured block or an output, and ends. A program stops, or is that of no usable pattern."""

MOST_BITS = 13
"""Of a part's table, where its checks and its values share the bits."""
EVERY_PART = 1 << 30

STEP = np.dtype(
    [
        ("kind", np.int16),
        ("letter", np.int16),  # The measured one.
        ("block", np.int32),
        ("shift", np.int32),  # What a flip, or an X on an output, adds to a key. For `BEGIN`, the number of values.
        ("shift_of_z", np.int32),
    ]
)
Program: TypeAlias = Any
Programs: TypeAlias = Any


class Compiler(NamedTuple):
    """Scratch space. Each block has an entry, and so has one more place: that of the part without any check."""

    elimination: Elimination
    leaders: Integers
    """Towards the block that stands for a part."""
    followers: Integers
    """The next lower block of the same part."""
    highest: Integers
    checks: Integers
    """For a leader, how many checks its part has."""
    needs: Integers
    """For a leader, the asked bits that its part flips."""
    check_bits: Integers
    asked_bits: Integers


@inner_allocating
def compiler_for(basis: Normalizer, blocks: int) -> Compiler:
    own = np.empty((7, blocks + 1), np.int64)
    return Compiler(elimination_for(basis, blocks), own[0], own[1], own[2], own[3], own[4], own[5], own[6])


@inner_allocating
def room_for(count: int, blocks: int) -> Programs:
    return np.empty((count, 3 * blocks + 1), STEP)


@inline
def _find_parts(space: Compiler, asked: int, seen: int, together: bool) -> None:
    """Blocks that share a check get one leader. With `together`, or without a check, it is the last place."""
    labels, leaders, loose = space.elimination.labels, space.leaders, len(space.leaders) - 1
    leaders[:] = loose
    for row in range(asked, asked if together else asked + seen):
        first = NONE
        for limb in range(labels.shape[1]):
            rest = occupied(labels[row, limb])
            while rest:
                block, rest = LIMB_BLOCKS * limb + (lowest_bit(rest) >> 1), rest & rest - 1
                own = block if leaders[block] == loose else leader_of(leaders, block)
                first = own if first == NONE else first
                leaders[own] = first


@inline
def _mark(labels: Integers, row: int, marks: Integers, bit: int) -> None:
    for limb in range(labels.shape[1]):
        rest = occupied(labels[row, limb])
        while rest:
            marks[LIMB_BLOCKS * limb + (lowest_bit(rest) >> 1)] |= bit
            rest &= rest - 1


@inline
def _find_shifts(space: Compiler, asked: int) -> None:
    """A part's checks take its bits by descending highest block.

    That block is in no other check, and so doubles the table when the blocks are read downwards.
    """
    labels, pivots = space.elimination.labels, space.elimination.pivots
    space.checks[:], space.needs[:], space.check_bits[:], space.asked_bits[:], space.highest[:] = 0, 0, 0, 0, NONE
    for top in range(len(pivots) - 1, -1, -1):
        if pivots[top] != NONE:
            leader = leader_of(space.leaders, top >> 1)
            _mark(labels, pivots[top], space.check_bits, 1 << min(space.checks[leader], MOST_BITS))
            space.checks[leader] += 1
    for row in range(asked):
        _mark(labels, row, space.asked_bits, 1 << row)
    for block in range(len(space.leaders) - 1):
        if space.check_bits[block] or space.asked_bits[block]:
            leader = leader_of(space.leaders, block)
            space.needs[leader] |= space.asked_bits[block]
            space.followers[block], space.highest[leader] = space.highest[leader], block


@inline
def _squeezed(bits: int, mask: int) -> int:
    """The bits under the mask, moved together."""
    result = place = 0
    while mask:
        result |= (1 if bits & mask & -mask else 0) << place
        mask, place = mask & mask - 1, place + 1
    return result


@inline
def _write(program: Program, at: int, kind: int, block: int, letter: int, shift: int, shift_of_z: int) -> int:
    step = program[at]
    step.kind, step.block, step.letter, step.shift, step.shift_of_z = kind, block, letter, shift, shift_of_z
    return at + 1


@inner
def compile_pattern(
    basis: Normalizer, pattern: Bytes, whole_bits: int, kept_bits: int, space: Compiler, program: Program
) -> None:
    """A pattern of up to `whole_bits` bits stays in one part, and so has its exact error.

    A part with checks and of more than `kept_bits` is left out.
    """
    asked, labels, at = basis.asked, space.elimination.labels, 0
    seen = resolve(basis, pattern, space.elimination)
    if seen == NONE:
        _write(program, 0, FAIL, 0, 0, 0, 0)
        return
    _find_parts(space, asked, seen, asked + seen <= whole_bits)
    _find_shifts(space, asked)
    for leader in range(len(space.leaders)):
        needs = space.needs[leader]
        if not needs or (space.checks[leader] and ones(needs) + space.checks[leader] > kept_bits):
            continue
        if ones(needs) + space.checks[leader] > MOST_BITS:
            _write(program, 0, FAIL, 0, 0, 0, 0)
            return
        at, block = _write(program, at, BEGIN, 0, 0, 1 << ones(needs), 0), space.highest[leader]
        while block != NONE:
            if pattern[block] == OPEN:
                by_x, by_z = flips_on(labels, asked, block)
                at = _write(program, at, KEEP, block, 0, _squeezed(by_x, needs), _squeezed(by_z, needs))
            else:
                shift = space.check_bits[block] << ones(needs) | _squeezed(space.asked_bits[block], needs)
                at = _write(program, at, MEASURE, block, pattern[block], shift, 0)
            block = space.followers[block]
        at = _write(program, at, END, 0, 0, 0, 0)
    _write(program, at, STOP, 0, 0, 0, 0)


@kernel
def compiled(basis: Normalizer, table: Bytes, whole_bits: int, kept_bits: int) -> Programs:
    space, programs = compiler_for(basis, table.shape[1]), room_for(len(table), table.shape[1])
    for k in range(len(table)):
        compile_pattern(basis, table[k], whole_bits, kept_bits, space, programs[k])
    return programs


@kernel
def surveyed(programs: Programs, blocks: int) -> tuple[Integers, Bytes]:
    """Each program's work, in entries of its tables or `NONE` if it fails; and 1 on the blocks that it reads."""
    work, used = np.zeros(len(programs), np.int64), np.zeros((len(programs), blocks), np.uint8)
    for k in range(len(programs)):
        size = 0
        for step in programs[k]:
            if step.kind >= STOP:
                work[k] = work[k] if step.kind == STOP else NONE
                break
            size = step.shift if step.kind == BEGIN else 2 * size if step.shift == size else size
            work[k] += size
            if step.kind in (MEASURE, KEEP):
                used[k, step.block] = 1
    return work, used
