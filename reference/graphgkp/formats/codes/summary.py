"""What `graphgkp code` says of a graph: one JSON object, and the same as text."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from graphgkp import limits
from graphgkp.exact.branches.reliability import accessibility_counts, fixed_points, reliability_polynomial
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.noise.observation import squared_logical_length
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball, certify, decimal_text, narrow
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Task
from graphgkp.formats.graphs import LoadedGraph
from graphgkp.formats.values import graph_to_json

VERSION = 1

TASKS = (Task.X, Task.Y, Task.Z, Task.TRANSPORT)

_WIDEST_PRINTED_GENERATOR = 16


def summarise(loaded: LoadedGraph, blocks: Sequence[Block], advance: Callable[[float], None]) -> dict[str, Any]:
    """The code, its lattice and its reliability (CODE-2 to CODE-6, COMPILE-3, RELY-2, RELY-4).

    `advance` is called once for each of `TASKS`. A transport past its limit is left out.
    """
    code = graph_code(loaded.graph)
    tasks = [task for task in TASKS if task.letter or code.blocks <= limits.TRANSPORT_BLOCKS]
    counts = {}
    for task in tasks:
        counts[str(task)] = list(accessibility_counts(code, task))
        advance(1)
    return {
        "format": "graphgkp-code",
        "version": VERSION,
        "name": loaded.name,
        "graph": graph_to_json(loaded.graph),
        "input_vertex": loaded.input,
        "block_vertices": list(loaded.blocks),
        "blocks": code.blocks,
        "distance": code.distance,
        "checks": [check.text(code.blocks) for check in code.checks],
        "pure_errors": [pauli.word_of(error, code.blocks) for error in code.pure_errors],
        "logicals": {pauli.NAMES[letter]: code.logical(letter).text(code.blocks) for letter in pauli.BASES},
        "accessibility": counts,
        "polynomials": {
            str(task): [int(x) for x in reversed(reliability_polynomial(code, task).all_coeffs())] for task in tasks
        },
        "fixed_points": {str(task): _fixed_points(code, task) for task in tasks},
        "lattice": _lattice(code, blocks),
    }


def _fixed_points(code: StabilizerCode, task: Task) -> list[dict[str, str]] | None:
    if (roots := fixed_points(code, task)) is None:
        return None
    return [
        {"exact": str(root), "value": str(root if root.is_Integer else root.evalf(DEFAULT_DIGITS + 2))}
        for root in roots
    ]


def _lattice(code: StabilizerCode, blocks: Sequence[Block]) -> dict[str, Any]:
    lattice, squared = compile_code(code, blocks).lattice, squared_lattice_distance(code, blocks)
    return {
        "block_lattices": [block.name for block in blocks],
        "modes": lattice.modes,
        "dimension": lattice.dimension,
        "exact": lattice.exact,
        "distance": decimal_text(certify(lambda: narrow(ball(squared).sqrt()))),
        "squared_distance": str(squared),
        "order": "qpqp",
        "generator": [list(map(str, row)) for row in lattice.generator.tolist()],
        "rounded_generator": np.array(lattice.generator, dtype=float).tolist(),
        "phases": list(lattice.phases),
    }


def squared_lattice_distance(code: StabilizerCode, blocks: Sequence[Block]) -> Real:
    """The compiled lattice's squared distance, with no search in its dimension (LATTICE-10, COMPILE-5).

    A logical displacement is Phi(u) plus a stabilizer of each block, so the blocks are shortened one by one. Floats
    only pick the labels u near the least; those are compared to 100 digits.
    """
    lengths = [
        [squared_logical_length(block, letter) if letter else sympy.S.Zero for letter in range(4)] for block in blocks
    ]
    labels = np.array([code.logical(letter).label for letter in pauli.BASES])
    for check in code.check_labels:
        labels = np.concatenate([labels, labels ^ check])
    totals = np.zeros(len(labels))
    for i, own in enumerate(lengths):
        totals += np.array(own, dtype=float)[labels >> 2 * i & 3]
    near = labels[totals <= totals.min() * (1 + 1e-9)]
    distinct = list(dict.fromkeys(length for own in lengths for length in own))
    kinds = [np.array([distinct.index(length) for length in own])[near >> 2 * i & 3] for i, own in enumerate(lengths)]
    sums = (sympy.Add(*(distinct[kind] for kind in row)) for row in np.unique(np.sort(kinds, axis=0).T, axis=0))
    return min(sums, key=lambda value: value.evalf(100))


def summary_lines(loaded: LoadedGraph, summary: dict[str, Any]) -> Iterator[str]:
    """The summary for a reader."""
    names = dict(zip((loaded.graph.input, *loaded.graph.block_vertices), (loaded.input, *loaded.blocks), strict=True))
    yield f"{loaded.name}: a [[{summary['blocks']}, 1, {summary['distance']}]] code"
    yield f"  edges: {', '.join(f'{names[a]}-{names[b]}' for a, b in loaded.graph.edges)}"
    yield f"  {loaded.block_map}"
    yield "\nSigned operators, first block first"
    for number, (check, error) in enumerate(zip(summary["checks"], summary["pure_errors"], strict=True), 1):
        yield f"  check {number:<3}  {check}   pure error {error}"
    for letter, operator in summary["logicals"].items():
        yield f"  logical {letter}  {operator}"
    yield from _reliability_lines(summary)
    yield from _lattice_lines(summary["lattice"])


def aligned(rows: Sequence[Sequence[Any]]) -> Iterator[str]:
    """Rows as indented lines, with the first column to the left and the others to the right."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in cells:
        yield "  ".join(["", first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])


def _reliability_lines(summary: dict[str, Any]) -> Iterator[str]:
    yield "\nAccessibility: the sets of r erased blocks that leave each task possible"
    yield from aligned(
        [["r", *range(summary["blocks"] + 1)], *([task, *x] for task, x in summary["accessibility"].items())]
    )
    if Task.TRANSPORT not in summary["accessibility"]:
        yield f"  transport is counted only for up to {limits.TRANSPORT_BLOCKS} blocks."
    yield "\nReliability P(e) when each block is erased with probability e, and the fixed points P(e) = 1 - e"
    for task, coefficients in summary["polynomials"].items():
        roots = summary["fixed_points"][task]
        shown = "every e" if roots is None else ", ".join(map(_root_text, roots))
        yield f"  {task:<9}  {_polynomial_text(coefficients)}"
        yield f"  {'':<9}  fixed points: {shown}"


def _root_text(root: dict[str, str]) -> str:
    if "CRootOf" in root["exact"]:
        return f"{float(root['value']):.10f}"
    return f"{root['exact']} = {float(root['value']):.10f}" if "sqrt" in root["exact"] else root["exact"]


def _polynomial_text(coefficients: Sequence[int]) -> str:
    terms = [
        f"{'-' if x < 0 else '+'} {'' if abs(x) == 1 else f'{abs(x)} '}e{'' if power == 1 else f'^{power}'}"
        for power, x in enumerate(coefficients)
        if power and x
    ]
    return " ".join([str(coefficients[0]), *terms])


def _lattice_lines(lattice: dict[str, Any]) -> Iterator[str]:
    names = lattice["block_lattices"]
    yield f"\nLattice on {names[0] if len(set(names)) == 1 else ', '.join(names)} blocks, in units of sqrt(2 pi)"
    yield f"  modes {lattice['modes']}, code space dimension {lattice['dimension']}"
    squared = (
        f", squared {lattice['squared_distance']}" if lattice["exact"] else " (from a rounded generator: not exact)"
    )
    yield f"  distance {float(lattice['distance']):.10g}{squared}"
    if len(lattice["generator"]) > _WIDEST_PRINTED_GENERATOR:
        yield "  --json gives the generator and its signs."
        return
    yield "  each row's sign and its entries q1 p1 q2 p2 ..., rounded (--json gives them exactly):"
    rows = zip(lattice["phases"], lattice["rounded_generator"], strict=True)
    yield from aligned([["+-"[phase], *(f"{x:.4g}" for x in row)] for phase, row in rows])
