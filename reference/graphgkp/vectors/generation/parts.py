"""The random parts that inputs are built from: graphs, operators, words, covariances and lattices."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

from graphgkp.exact.branches.flagged import lightest_pattern, with_most_checks
from graphgkp.exact.branches.growth import greedy_plan
from graphgkp.exact.branches.pairs import Pair, partners
from graphgkp.exact.branches.pattern import Pattern, surviving_pattern
from graphgkp.exact.codes import equivalent, gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code, is_small, stabilizer_code
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import AVAILABLE, Policy, Task
from graphgkp.vectors.generation.draws import Draws

CLIFFORDS = ("XZ", "ZX", "XY", "YZ", "YX", "ZY")
"""The images of X and Z."""
_TRIES = 20


def graph(draws: Draws, most_blocks: int) -> RootedGraph:
    """A connected graph, whose input may be any vertex."""
    size = max(draws.between(1, most_blocks), draws.between(1, most_blocks)) + 1
    tree = [(draws.below(vertex), vertex) for vertex in range(1, size)]
    others = [edge for edge in combinations(range(size), 2) if draws.one_in(3)]
    return rooted_graph(tree + others, draws.below(size))


def conjugated(draws: Draws, given: RootedGraph) -> StabilizerCode:
    """The graph's code under a random Clifford on each block, so with any letters and signs."""
    code = graph_code(given)
    images = (draws.pick(CLIFFORDS) for _ in range(code.blocks))
    signed = ([pauli.SignedPauli(pauli.label_of(name), draws.below(2)) for name in pair] for pair in images)
    cliffords = [(x, z) for x, z in signed]
    rows = (code.checks, *zip(*code.logicals, strict=True))
    return stabilizer_code(*([equivalent.conjugated(cliffords, x).text(code.blocks) for x in own] for own in rows))


def member(draws: Draws, fiber: gf2.Coset) -> int:
    return fiber.offset ^ gf2.combine(fiber.basis, gf2.pack(draws.bits(len(fiber.basis))))


def members(draws: Draws, fibers: Iterable[gf2.Coset], blocks: int) -> list[str]:
    """A word from each."""
    return [pauli.word_of(member(draws, fiber), blocks) for fiber in fibers]


def _pair(draws: Draws, code: StabilizerCode) -> Pair | None:
    for _ in range(_TRIES):
        x = member(draws, code.fiber(pauli.X))
        if found := list(partners(code, x)):
            output, fiber = draws.pick(found)
            return Pair(x, member(draws, fiber), output)
    return None


def pattern(draws: Draws, code: StabilizerCode, task: Task) -> Pattern:
    """A representative or a pair, with checks on some spare blocks."""
    whole = (AVAILABLE,) * code.blocks
    if not is_small(code) or code.qubits > 1:
        flags = tuple(0 if draws.one_in(8) else AVAILABLE for _ in whole)
        plan = greedy_plan(code, task) if code.qubits == 1 else None
        plan = plan or select_pattern(code, task, whole, Policy.FIXED) or Pattern(0)
        return surviving_pattern(code, task, plan, flags) or plan
    if task.letter:
        start = Pattern(member(draws, code.fiber(task.letter)))
    elif pair := _pair(draws, code):
        start = pair.pattern
    else:
        start = lightest_pattern(code, task, whole) or Pattern(0)
    return with_most_checks(code, start, tuple(0 if draws.one_in(4) else AVAILABLE for _ in whole))


def correlated(draws: Draws, size: int) -> list[list[float]]:
    """A dyadic covariance, positive definite because it is a diagonal plus two outer products."""
    factors = [[draws.signed(3), draws.signed(3)] for _ in range(size)]
    diagonal = [draws.between(8, 20) for _ in range(size)]
    return [
        [(a[0] * b[0] + a[1] * b[1] + diagonal[i] * (i == j)) / 1024 for j, b in enumerate(factors)]
        for i, a in enumerate(factors)
    ]


def weights(draws: Draws) -> dict[str, float]:
    """Four different weights, so that one letter is the likeliest."""
    return {name: (4 * draws.below(15) + k + 1) / 64 for k, name in enumerate("IXYZ")}


def generator(draws: Draws) -> list[list[float]]:
    """A small dyadic lattice in a scrambled basis."""
    size = 2 * draws.between(1, 3)
    scales = [x for _ in range(size // 2) for x in draws.pick([(2, 1), (1, 1), (0.5, 4), (1, 3), (2, 2)])]
    rows = [[float(scales[i] * (i == j)) for j in range(size)] for i in range(size)]
    for _ in range(size):
        a, b, shear = 2 * draws.below(size // 2), 2 * draws.below(size // 2), draws.signed(2) / 4
        for row in rows:  # p_a += shear q_b and p_b += shear q_a, which is symplectic.
            row[a + 1] += shear * row[b]
            row[b + 1] += shear * row[a]
    for i in range(size):
        other, times = (i + draws.between(1, size - 1)) % size, draws.signed(1)
        rows[i] = [x + times * y for x, y in zip(rows[i], rows[other], strict=True)]
    return [[x + 0.0 for x in row] for row in rows]


def in_order(rows: list[list[Any]], order: str | None) -> list[list[Any]]:
    """Rows that go q1, p1, q2, p2, as they are written in this order."""
    return [row[0::2] + row[1::2] for row in rows] if order == "qqpp" else rows
