"""Reliability polynomials: the chance that a task stays accessible when blocks are erased."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby

import sympy
from flint import fmpz_poly

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.diagram import Diagram, of_table, on_trellis
from graphgkp.exact.branches.lightest import FEW_BLOCKS
from graphgkp.exact.branches.pairs import partners, single_part, x_representatives
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.numbers.scalars import Number, Real, exact
from graphgkp.exact.task import Task

ERASURE = sympy.Symbol("epsilon")


def _block_set(label: int) -> int:
    """The label's support, one bit a block."""
    return int(f"{pauli.occupied(label):b}"[::-2][::-1], 2)


def _with_supersets(marked: bytearray, blocks: int) -> bytearray:
    """Mark every superset of a marked set, one block at a time, with the table read as one integer."""
    table = int.from_bytes(marked, "little")
    for block in range(blocks):
        run = 1 << block
        without = int.from_bytes((b"\1" * run + b"\0" * run) * (len(marked) // (2 * run)), "little")
        table |= (table & without) << 8 * run
    return bytearray(table.to_bytes(len(marked), "little"))


def _require_erasable(code: StabilizerCode, task: Task) -> None:
    if task.sees_every_check:
        raise InputError("invalid_value", "Accessibility is defined for X, Y, Z and transport. Memory erases nothing.")
    single_part(code, task)


@lru_cache(maxsize=256)
def accessible_sets(code: StabilizerCode, task: Task) -> bytes:
    """Entry `s` is 1 if the task can be done with the blocks whose bits are set in `s` (RELY-1)."""
    _require_erasable(code, task)
    require_at_most("The number of blocks", code.blocks, limits.GRAPH_BLOCKS)
    marked = bytearray(1 << code.blocks)
    if task.measures:
        for label in code.fiber(task.letter):
            marked[_block_set(label)] = 1
        return bytes(_with_supersets(marked, code.blocks))
    for _, same_weight in groupby(x_representatives(code, task), key=pauli.weight):
        supports: set[int] = set()
        for x in same_weight:
            if marked[_block_set(x)]:
                continue
            inside = pauli.occupied(x)
            outside, x_bits = ~(inside * pauli.Y), (1 << 2 * code.blocks) // 3
            for _, fiber in partners(code, x):
                beyond = gf2.Coset(fiber.offset & outside, gf2.echelon(row & outside for row in fiber.basis))
                supports.update(inside | (z | z >> 1) & x_bits for z in beyond)
        for support in supports:
            marked[_block_set(support)] = 1
        marked = _with_supersets(marked, code.blocks)
    return bytes(marked)


@lru_cache(maxsize=256)
def access_diagram(code: StabilizerCode, task: Task) -> Diagram:
    """On the trellis, or from the list of a small code's sets where that is cheaper or the trellis is too wide."""
    _require_erasable(code, task)
    if code.blocks > (limits.GRAPH_BLOCKS if task.measures else limits.TRANSPORT_BLOCKS):
        return on_trellis(code, task)
    if code.blocks > FEW_BLOCKS and 2 * code.width <= code.blocks:
        with suppress(InputError):
            return on_trellis(code, task)
    return of_table(accessible_sets(code, task))


def accessibility_counts(code: StabilizerCode, task: Task) -> tuple[int, ...]:
    """N_r, the number of sets of r erased blocks that leave the task accessible (RELY-2).

    >>> from graphgkp.exact.codes.code import graph_code
    >>> accessibility_counts(graph_code("cube"), Task.X)
    (1, 7, 21, 28, 7, 0, 0, 0)
    """
    counts = access_diagram(code, Task(task)).fold(
        lambda accessible: fmpz_poly([int(accessible)]), lambda _, erased, available: erased.left_shift(1) + available
    )
    return tuple(int(counts[r]) for r in range(code.blocks + 1))


def reliability_polynomial(code: StabilizerCode, task: Task) -> sympy.Poly:
    """The sum of N_r e^r (1 - e)^(n - r), as a polynomial in `ERASURE` (RELY-2)."""
    total, kept = fmpz_poly([]), fmpz_poly([1, -1])
    for r, count in enumerate(accessibility_counts(code, task)):
        total = total * kept + fmpz_poly([count]).left_shift(r)
    return sympy.Poly([int(coefficient) for coefficient in reversed(total.coeffs())], ERASURE)


def multivariate_reliability(code: StabilizerCode, task: Task, erasures: Sequence[Number]) -> Real:
    """The accessibility when block i is erased with probability `erasures[i]`, a number or a symbol (RELY-3)."""
    if len(erasures) != code.blocks:
        raise InputError("wrong_shape", f"There are {len(erasures)} erasure probabilities for {code.blocks} blocks.")
    chances = [value if isinstance(value, sympy.Symbol) else _probability(value) for value in erasures]
    return access_diagram(code, Task(task)).fold(
        lambda accessible: sympy.Integer(int(accessible)),
        lambda block, erased, available: sympy.expand(chances[block] * erased + (1 - chances[block]) * available),
    )


def reliability_under(code: StabilizerCode, task: Task, masks: Mapping[str, Number]) -> Real:
    """The accessibility under a distribution of masks, such as {"110": "1/4", ...}; 1 is available (RELY-3)."""
    diagram = access_diagram(code, Task(task))
    chances = {mask: _probability(chance) for mask, chance in masks.items()}
    for mask in masks:
        if not isinstance(mask, str) or len(mask) != code.blocks or set(mask) - {"0", "1"}:
            raise InputError("invalid_value", f"{mask!r:.60} is no mask. Write {code.blocks} digits, each 0 or 1.")
    if abs(sum(chances.values()) - 1) > sympy.Rational(1, 10**9):
        raise InputError("invalid_value", f"The masks' probabilities sum to {float(sum(chances.values()))}, not 1.")
    return sympy.Add(*(chance for mask, chance in chances.items() if diagram.holds(int(mask[::-1], 2))))


def fixed_points(code: StabilizerCode, task: Task) -> tuple[Real, ...] | None:
    """The algebraic numbers in [0, 1] where P(e) = 1 - e, or None if every e is one (RELY-4)."""
    difference = reliability_polynomial(code, task) - sympy.Poly(1 - ERASURE, ERASURE)
    if difference.is_zero:
        return None
    return tuple(root for root in difference.sqf_part().real_roots() if 0 <= root <= 1)


def _probability(value: Number) -> Real:
    chance = exact(value)
    if not 0 <= chance <= 1:
        raise InputError("invalid_value", f"The probability {float(chance):g} is not between 0 and 1.")
    return chance
