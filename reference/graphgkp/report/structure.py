"""The summary of a code as sections, which `graphgkp code` prints and the report shows with pictures."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.showing import words_text
from graphgkp.formats.codes.summary import named_logicals, polynomial_text
from graphgkp.formats.graphs import LoadedGraph
from graphgkp.pages.section import Section, Table

_WIDEST_GENERATOR, _MOST_BLOCKS, _FIRST_COUNTS = 16, 60, 7


def parameters(summary: dict[str, Any]) -> str:
    """[[n, k, d]], less a distance that is out of reach."""
    known = [summary[name] for name in ("blocks", "qubits", "distance") if summary[name] is not None]
    return f"[[{', '.join(map(str, known))}]]"


def code_section(loaded: LoadedGraph, summary: dict[str, Any]) -> Section:
    """CODE-2, CODE-12. Its notes say what the whole summary leaves out."""
    parts: list[str | Table] = [loaded.block_map, _operators(loaded, summary)]
    if isinstance(graph := loaded.graph, RootedGraph):
        names = loaded.vertex_names
        parts.insert(0, f"edges: {', '.join(f'{names[a]}-{names[b]}' for a, b in graph.edges)}")
    if equivalent := summary.get("equivalent"):
        edges = ", ".join(f"{a}-{b}" for a, b in equivalent["graph"]["edges"])
        parts.append(f"An equivalent graph, with the input 0 and block i at vertex i, has the edges {edges}.")
        by_gates = defaultdict(list)
        for block, clifford in enumerate(equivalent["cliffords"], 1):
            by_gates[" then ".join(clifford["gates"]) or "nothing"].append(str(block))
        lines = (f"\n  {gates} on {', '.join(blocks)}" for gates, blocks in by_gates.items())
        parts.append(f"These gates turn its code into this one, signs and logicals included:{';'.join(lines)}.")
    what = f"{loaded.name}: a {parameters(summary)} code, whose trellis has width {summary['width']}"
    return Section("Code", what, parts=parts, notes=[f"Left out. {note}" for note in summary["notes"]])


def _operators(loaded: LoadedGraph, summary: dict[str, Any]) -> Table:
    code = graph_code(loaded.graph)
    if code.blocks > _MOST_BLOCKS:
        sparse = [(f"logical {name}", own.sparse_text()) for name, own in named_logicals(code).items()]
        sparse.append(("checks", words_text(code.checks, code.blocks)))
        return Table(("operator", "word"), sparse, "Signed operators, with the blocks counted from 0")
    checks = zip(summary["checks"], summary["pure_errors"], strict=True)
    rows = [(f"check {number}", check, error) for number, (check, error) in enumerate(checks, 1)]
    rows += [(f"logical {name}", word, "") for name, word in summary["logicals"].items()]
    return Table(("operator", "word", "pure error"), rows, "Signed operators, first block first")


def reliability_section(summary: dict[str, Any], polynomial: Callable[[list[int]], str] = polynomial_text) -> Section:
    """Each task's accessibility under independent erasures (RELY-2, RELY-4)."""
    if not (counts := summary["accessibility"]):
        return Section("Reliability", "The reliability is out of reach for this code.")
    rows = [[str(r), *map(str, own)] for r, own in enumerate(zip(*counts.values(), strict=True)) if any(own)]
    rows = rows if summary["blocks"] <= _MOST_BLOCKS else rows[:_FIRST_COUNTS]
    parts: list[str | Table] = [
        Table(("r", *counts), rows, "The sets of r erased blocks that leave each task possible")
    ]
    if roots := summary["fixed_points"]:
        solved = [(task, polynomial(summary["polynomials"][task]), _roots_text(roots[task])) for task in roots]
        parts.append(Table(("task", "P(e)", "fixed points"), solved, "Polynomials, and where P(e) = 1 - e"))
    else:
        parts.append("The command graphgkp code --json gives every count, and the polynomials.")
    what = "P(e) is the chance that a task stays accessible when each block is erased with probability e."
    return Section("Reliability", what, parts=parts)


def _roots_text(roots: list[dict[str, str]] | None) -> str:
    def text(root: dict[str, str]) -> str:
        if "CRootOf" in root["exact"]:
            return f"{float(root['value']):.10f}"
        return f"{root['exact']} = {float(root['value']):.10f}" if "sqrt" in root["exact"] else root["exact"]

    return "every e" if roots is None else ", ".join(map(text, roots))


def lattice_section(lattice: dict[str, Any]) -> Section:
    """COMPILE-4."""
    names = lattice["block_lattices"]
    blocks = names[0] if len(set(names)) == 1 else ", ".join(names)
    what = f"The lattice on {blocks} blocks has {lattice['modes']} modes and the dimension {lattice['dimension']}."
    parts: list[str | Table] = []
    if lattice["distance"] is not None:
        exactly = (
            f"whose square is {lattice['squared_distance']}"
            if lattice["exact"]
            else "from a rounded generator: not exact"
        )
        parts.append(f"Its distance, in units of sqrt(2 pi), is {float(lattice['distance']):.10g}, {exactly}.")
    if (generator := lattice["rounded_generator"]) and len(generator) <= _WIDEST_GENERATOR:
        columns = ["sign", *(f"{name}{mode + 1}" for mode in range(lattice["modes"]) for name in "qp")]
        rows = [
            ["+-"[sign], *(f"{x:.4g}" for x in row)] for sign, row in zip(lattice["phases"], generator, strict=True)
        ]
        parts.append(Table(columns, rows, "The generator in units of sqrt(2 pi), rounded"))
    exact = ["The command graphgkp code --json gives the exact generator and its signs."] if generator else []
    return Section("Lattice", what, parts=parts, notes=exact)
