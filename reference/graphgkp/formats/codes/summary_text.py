"""The summary of a code, as text for a reader."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from graphgkp import limits
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.showing import words_text
from graphgkp.formats.codes.summary import named_logicals, polynomial_text
from graphgkp.formats.graphs import LoadedGraph

_WIDEST_PRINTED_GENERATOR, _MOST_PRINTED_BLOCKS = 16, 60


def summary_lines(loaded: LoadedGraph, summary: dict[str, Any]) -> Iterator[str]:
    code, blocks = graph_code(loaded.graph), summary["blocks"]
    parameters = ", ".join(str(x) for x in (blocks, code.qubits, summary["distance"]) if x is not None)
    yield f"{loaded.name}: a [[{parameters}]] code, whose trellis has width {summary['width']}"
    if isinstance(graph := loaded.graph, RootedGraph):
        names = loaded.vertex_names
        yield f"  edges: {', '.join(f'{names[a]}-{names[b]}' for a, b in graph.edges)}"
    yield f"  {loaded.block_map}"
    if blocks <= _MOST_PRINTED_BLOCKS:
        yield "\nSigned operators, first block first"
        for number, (check, error) in enumerate(zip(summary["checks"], summary["pure_errors"], strict=True), 1):
            yield f"  check {number:<3}  {check}   pure error {error}"
        yield from (f"  logical {letter}  {operator}" for letter, operator in summary["logicals"].items())
    else:
        yield f"\nSigned operators, with the blocks counted from 0\n  checks     {words_text(code.checks, blocks)}"
        yield from (f"  logical {name}  {own.sparse_text()}" for name, own in named_logicals(code).items())
    if "equivalent" in summary:
        yield from _equivalent_lines(summary["equivalent"])
    if summary["accessibility"]:
        yield from _reliability_lines(summary)
    yield from _lattice_lines(summary["lattice"])
    if summary["notes"]:
        yield from ("\nLeft out", *(f"  {note}" for note in summary["notes"]))


def _equivalent_lines(equivalent: dict[str, Any]) -> Iterator[str]:
    yield "\nAn equivalent graph, with the input 0 and block i at vertex i"
    yield f"  edges: {', '.join(f'{a}-{b}' for a, b in equivalent['graph']['edges'])}"
    by_gates = defaultdict(list)
    for block, clifford in enumerate(equivalent["cliffords"], 1):
        by_gates[" then ".join(clifford["gates"]) or "nothing"].append(str(block))
    yield "  these gates turn its code into this one, signs and logicals included:"
    yield from (f"    {gates} on {', '.join(blocks)}" for gates, blocks in by_gates.items())


def aligned(rows: Sequence[Sequence[Any]]) -> Iterator[str]:
    """Rows as indented lines, with the first column to the left and the others to the right."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in cells:
        yield "  ".join(["", first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])


def _reliability_lines(summary: dict[str, Any]) -> Iterator[str]:
    yield "\nAccessibility: the sets of r erased blocks that leave each task possible"
    rows = [["r", *range(summary["blocks"] + 1)], *([task, *x] for task, x in summary["accessibility"].items())]
    if summary["blocks"] > limits.GRAPH_BLOCKS:
        turned = [row for row in zip(*rows, strict=True) if any(row[1:])]
        yield from aligned(turned if summary["blocks"] <= _MOST_PRINTED_BLOCKS else turned[:8])
        yield "  --json gives every count, and the polynomials."
        return
    yield from aligned(rows)
    yield "\nReliability P(e) when each block is erased with probability e, and the fixed points P(e) = 1 - e"
    for task, coefficients in summary["polynomials"].items():
        roots = summary["fixed_points"][task]
        shown = "every e" if roots is None else ", ".join(map(_root_text, roots))
        yield f"  {task:<9}  {polynomial_text(coefficients)}"
        yield f"  {'':<9}  fixed points: {shown}"


def _root_text(root: dict[str, str]) -> str:
    if "CRootOf" in root["exact"]:
        return f"{float(root['value']):.10f}"
    return f"{root['exact']} = {float(root['value']):.10f}" if "sqrt" in root["exact"] else root["exact"]


def _lattice_lines(lattice: dict[str, Any]) -> Iterator[str]:
    names = lattice["block_lattices"]
    yield f"\nLattice on {names[0] if len(set(names)) == 1 else ', '.join(names)} blocks, in units of sqrt(2 pi)"
    yield f"  modes {lattice['modes']}, code space dimension {lattice['dimension']}"
    if lattice["distance"] is not None:
        squared = f", squared {lattice['squared_distance']}"
        exactly = squared if lattice["exact"] else " (from a rounded generator: not exact)"
        yield f"  distance {float(lattice['distance']):.10g}{exactly}"
    if lattice["generator"] is None:
        return
    if len(lattice["generator"]) > _WIDEST_PRINTED_GENERATOR:
        yield "  --json gives the generator and its signs."
        return
    yield "  each row's sign and its entries q1 p1 q2 p2 ..., rounded (--json gives them exactly):"
    rows = zip(lattice["phases"], lattice["rounded_generator"], strict=True)
    yield from aligned([["+-"[phase], *(f"{x:.4g}" for x in row)] for phase, row in rows])
