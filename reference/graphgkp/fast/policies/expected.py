"""Choosing, for each record, the program with the least expected error (POLICY-4), or the least overlap (RECUR-8).

Lanes hold the shots. Errors are sums of positive terms, and are worked out again in logarithms where they underflow.
"""

from typing import NamedTuple

import numpy as np

from graphgkp.exact.branches.reliable import TIE_PARTS
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.fast.branches.patterns import NONE, OPEN, Normalizer, Patterns, grouped
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers, inline, inner, inner_allocating, kernel
from graphgkp.fast.kernels.lanes import (
    WIDTH,
    Lanes,
    aligned,
    exp,
    filled,
    larger,
    load,
    log,
    smaller,
    sqrt,
    store,
    where_less,
)
from graphgkp.fast.kernels.semirings import LOG_SUM, SUM_PRODUCT, one, plus, times, zero
from graphgkp.fast.policies.programs import (
    BEGIN,
    END,
    EVERY_PART,
    FAIL,
    KEEP,
    MEASURE,
    MOST_BITS,
    Program,
    Programs,
    compile_pattern,
    compiler_for,
    room_for,
)

SEARCH_WHOLE_BITS = 6
"""In a search, larger patterns are cut into parts."""

_SMALLEST_TRUSTED = 1e-250
_NOT_ALLOWED = 1e300


class Seen(NamedTuple):
    """What a policy sees of a batch."""

    logs: Floats
    """[blocks, 4, shots], with each block's largest near 0."""
    flags: Bytes
    """[blocks, shots]."""
    drops_refused: bool
    """Whether a refused letter counts as not measured. If not, it rules its pattern out, as a refused output does."""
    by_overlap: bool = False


class Choices(NamedTuple):
    """For each shot."""

    best: Integers
    """The first program whose cost ties with the least, or `NONE`."""
    log_error: Floats


class _Work(NamedTuple):
    """The first four are [blocks, 4, lanes]: by letter, or by basis with the output's in place of I."""

    chances: Floats
    kept: Floats
    flipped: Floats
    refusals: Floats
    table: Floats
    errors: Floats
    costs: Floats
    """What the programs are ranked by: the errors, or the squared overlaps, which underflow no later."""
    spare: Floats


@inner_allocating
def _work_for(blocks: int, programs: int) -> _Work:
    size, table = 4 * blocks * WIDTH, aligned(WIDTH << MOST_BITS)
    errors, costs, spare = aligned(programs * WIDTH), aligned(programs * WIDTH), aligned(2 * WIDTH)
    return _Work(aligned(size), aligned(size), aligned(size), aligned(size), table, errors, costs, spare)


@inner
def _load_records(semiring: int, seen: Seen, shots: Integers, work: _Work) -> None:
    for block in range(len(seen.logs)):
        start = 4 * block * WIDTH
        for lane in range(WIDTH):
            shot = shots[min(lane, len(shots) - 1)]
            for letter in range(4):
                work.chances[start + letter * WIDTH + lane] = seen.logs[block, letter, shot]
                work.refusals[start + letter * WIDTH + lane] = 1 - (seen.flags[block, shot] >> letter & 1)
        total = filled(0.0)
        for at in range(start, start + 4 * WIDTH, WIDTH):
            store(work.kept, at, exp(load(work.chances, at)))
            total = total + load(work.kept, at)
        for at in range(start, start + 4 * WIDTH, WIDTH):
            is_plain = semiring == SUM_PRODUCT
            store(work.chances, at, load(work.kept, at) / total if is_plain else load(work.chances, at) - log(total))
        half = 0.5 if semiring == SUM_PRODUCT else np.log(0.5)
        for basis in range(1, 4):
            at, flip = start + basis * WIDTH, Z if basis == X else X
            kept = plus(semiring, load(work.chances, start), load(work.chances, at))
            flipped = load(work.chances, start + flip * WIDTH)
            flipped = plus(semiring, flipped, load(work.chances, start + (flip ^ basis) * WIDTH))
            store(work.kept, at, where_less(0.0, load(work.refusals, at), half, kept))
            store(work.flipped, at, where_less(0.0, load(work.refusals, at), half, flipped))
            if seen.drops_refused:
                store(work.refusals, at, filled(0.0))


@inline
def _measure(semiring: int, shift: int, kept: Lanes, flipped: Lanes, table: Floats, size: int) -> int:
    """Take in one block's flip. Returns the table's new size."""
    if shift == size:
        for key in range(size):
            mass = load(table, key * WIDTH)
            store(table, key * WIDTH, times(semiring, mass, kept))
            store(table, (key + size) * WIDTH, times(semiring, mass, flipped))
        return 2 * size
    below = (shift & -shift) - 1
    for pair in range(size // 2):
        key = pair & below | (pair & ~below) << 1
        here, there = load(table, key * WIDTH), load(table, (key ^ shift) * WIDTH)
        store(table, key * WIDTH, plus(semiring, times(semiring, here, kept), times(semiring, there, flipped)))
        there = plus(semiring, times(semiring, there, kept), times(semiring, here, flipped))
        store(table, (key ^ shift) * WIDTH, there)
    return size


@inline
def _mixed(semiring: int, a: Lanes, b: Lanes, c: Lanes, d: Lanes, chances: Floats, start: int) -> Lanes:
    """The four masses, each times the chance of the letter that brings it here."""
    total = plus(semiring, times(semiring, a, load(chances, start)), times(semiring, b, load(chances, start + WIDTH)))
    total = plus(semiring, total, times(semiring, c, load(chances, start + 2 * WIDTH)))
    return plus(semiring, total, times(semiring, d, load(chances, start + 3 * WIDTH)))


@inline
def _keep(semiring: int, x: int, z: int, chances: Floats, start: int, table: Floats, size: int) -> None:
    """Take in an output's error, four keys at a time."""
    for key in range(size):
        if key < min(key ^ x, key ^ z, key ^ x ^ z):
            a, b = load(table, key * WIDTH), load(table, (key ^ x) * WIDTH)
            c, d = load(table, (key ^ z) * WIDTH), load(table, (key ^ x ^ z) * WIDTH)
            store(table, key * WIDTH, _mixed(semiring, a, b, c, d, chances, start))
            store(table, (key ^ x) * WIDTH, _mixed(semiring, b, a, d, c, chances, start))
            store(table, (key ^ z) * WIDTH, _mixed(semiring, c, d, a, b, chances, start))
            store(table, (key ^ x ^ z) * WIDTH, _mixed(semiring, d, c, b, a, chances, start))


@inline
def _all_but_likeliest(semiring: int, table: Floats, size: int, values: int, error: Lanes) -> Lanes:
    for first in range(0, size, values):
        top = load(table, first * WIDTH)
        for key in range(first + 1, first + values):
            mass = load(table, key * WIDTH)
            error, top = plus(semiring, error, smaller(mass, top)), larger(top, mass)
    return error


@inline
def _overlap(semiring: int, table: Floats, size: int, values: int, overlap: Lanes) -> Lanes:
    """Add the geometric mean of the masses of each two values with one syndrome."""
    for first in range(0, size, values):
        earlier = zero(semiring)
        for key in range(first, first + values):
            root = sqrt(load(table, key * WIDTH)) if semiring == SUM_PRODUCT else load(table, key * WIDTH) * 0.5
            overlap, earlier = plus(semiring, overlap, times(semiring, root, earlier)), plus(semiring, earlier, root)
    return overlap


@inline
def _run(semiring: int, program: Program, work: _Work, by_overlap: bool) -> tuple[Lanes, Lanes]:
    """Its error and its cost."""
    error, overlap, refusals, table = zero(semiring), zero(semiring), filled(0.0), work.table
    size = values = 0
    for step in program:
        at = (4 * step.block + step.letter) * WIDTH
        if step.kind == MEASURE:
            size = _measure(semiring, step.shift, load(work.kept, at), load(work.flipped, at), table, size)
            refusals = refusals + load(work.refusals, at)
        elif step.kind == KEEP:
            _keep(semiring, step.shift, step.shift_of_z, work.chances, at, table, size)
            refusals = refusals + load(work.refusals, at)
        elif step.kind == BEGIN:
            size = values = step.shift
            for key in range(size):
                store(table, key * WIDTH, zero(semiring) if key else one(semiring))
        elif step.kind == END:
            error = _all_but_likeliest(semiring, table, size, values, error)
            if by_overlap:
                overlap = _overlap(semiring, table, size, values, overlap)
        else:
            refusals = refusals + (1.0 if step.kind == FAIL else 0.0)
            break
    cost = times(semiring, overlap, overlap) if by_overlap else error
    return where_less(0.0, refusals, _NOT_ALLOWED, error), where_less(0.0, refusals, _NOT_ALLOWED, cost)


@inner
def _run_each(semiring: int, programs: Programs, work: _Work, by_overlap: bool) -> None:
    """Fill the errors and the costs, and put the least cost in the spare lanes."""
    least = filled(_NOT_ALLOWED)
    for k in range(len(programs)):
        if semiring == SUM_PRODUCT:
            error, cost = _run(SUM_PRODUCT, programs[k], work, by_overlap)
        else:
            error, cost = _run(LOG_SUM, programs[k], work, by_overlap)
        store(work.errors, k * WIDTH, error)
        store(work.costs, k * WIDTH, cost)
        least = smaller(least, cost)
    store(work.spare, 0, least)


@inner
def _choose(programs: Programs, seen: Seen, shots: Integers, work: _Work, out: Choices) -> None:
    for first in range(0, len(shots), WIDTH):
        own = shots[first : first + WIDTH]
        for semiring in (SUM_PRODUCT, LOG_SUM):
            _load_records(semiring, seen, own, work)
            _run_each(semiring, programs, work, seen.by_overlap)
            if min(work.spare[:WIDTH]) >= _SMALLEST_TRUSTED:
                break
        least, index, error = load(work.spare, 0), filled(0.0), one(semiring)
        ceiling = least * (1 + 1 / TIE_PARTS) if semiring == SUM_PRODUCT else least + 1 / TIE_PARTS
        for k in range(len(programs) - 1, -1, -1):
            cost = load(work.costs, k * WIDTH)
            index = where_less(ceiling, cost, index, k)
            error = where_less(ceiling, cost, error, load(work.errors, k * WIDTH))
        store(work.spare, WIDTH, where_less(least, _NOT_ALLOWED, index, NONE))
        error = smaller(error, one(semiring))
        store(work.spare, 0, log(error) if semiring == SUM_PRODUCT else error)
        for lane in range(len(own)):
            out.log_error[own[lane]], out.best[own[lane]] = work.spare[lane], work.spare[WIDTH + lane]


@kernel
def best_of(programs: Programs, seen: Seen, shots: int) -> Choices:
    out = Choices(np.full(shots, NONE), np.zeros(shots))
    _choose(programs, seen, np.arange(shots), _work_for(len(seen.logs), len(programs)), out)
    return out


@kernel
def best_neighbours(basis: Normalizer, patterns: Patterns, seen: Seen) -> Choices:
    """For each shot, 0 to keep its pattern, or 2 block + turn, to move that block's letter on by a turn of 1 or 2."""
    blocks, out = patterns.table.shape[1], Choices(np.full(len(patterns.which), NONE), np.zeros(len(patterns.which)))
    moves, space = 2 * blocks + 1, compiler_for(basis, blocks)
    programs, work = room_for(moves, blocks), _work_for(blocks, moves)
    shots, starts = grouped(patterns.which, len(patterns.table))
    for row in range(len(patterns.table)):
        if starts[row] == starts[row + 1]:
            continue
        pattern = patterns.table[row].copy()
        for move in range(moves):
            block = max(move - 1, 0) // 2
            letter, turn = pattern[block], move - 2 * block
            if move and letter == OPEN:
                programs[move, 0].kind = FAIL
                continue
            pattern[block] = (letter + turn - 1) % 3 + 1 if move else letter
            compile_pattern(basis, pattern, SEARCH_WHOLE_BITS, EVERY_PART, space, programs[move])
            pattern[block] = letter
        _choose(programs, seen, shots[starts[row] : starts[row + 1]], work, out)
    return out
