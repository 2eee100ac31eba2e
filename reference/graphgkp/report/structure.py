"""The report's exact sections: the graph, its code and lattice, and its reliability polynomials."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.stats import binom

from graphgkp.exact.branches.reliability import fixed_points
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code, is_small
from graphgkp.exact.codes.equivalent import equivalent_graph
from graphgkp.exact.codes.showing import MOST_DRAWN, words_text
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.strategy import Task
from graphgkp.formats.codes.summary import (
    built_lattice,
    coefficients_of,
    counted_tasks,
    polynomial_text,
    squared_lattice_distance,
    within_reach,
)
from graphgkp.pages.figures import GREY, figure, inline_image, superscript
from graphgkp.pages.section import Image, Section, Table
from graphgkp.report.drawing import graph_image

_MOST_LISTED_BLOCKS, _MOST_LISTED_QUBITS = 60, 12


def parameters(code: StabilizerCode) -> str:
    """[[n, k, d]], less a distance that is out of reach."""
    distance = within_reach("", lambda: code.distance, [])
    return f"[[{code.blocks}, {code.qubits}{f', {distance}' * bool(distance)}]]"


def code_section(code: StabilizerCode, blocks: Sequence[Block]) -> Section:
    """The progenitor drawn, with the signed operators of its code and the compiled lattice (CODE-2, COMPILE-4)."""
    graph, notes = code.graph or (equivalent_graph(code).graph if code.qubits == 1 else None), list[str]()
    lattice = built_lattice(code, blocks, notes)
    facts = [("Code", parameters(code)), ("Width of its trellis", str(code.width))]
    if code.graph and code.blocks <= _MOST_LISTED_BLOCKS:
        facts.append(("Vertex of each block", ", ".join(map(str, code.graph.block_vertices))))
    if lattice:
        facts += [
            ("Modes", str(lattice.modes)),
            ("Dimension of the code space", str(lattice.dimension)),
            ("Logical quotient", " \N{MULTIPLICATION SIGN} ".join(f"Z/{order}" for order in lattice.logical_quotient)),
        ]
    bare = graph_code("single-block")
    facts += [(f"Distance of a {b.name or 'custom'} block", _distance_text(bare, [b])) for b in dict.fromkeys(blocks)]
    if distance := within_reach("The lattice's distance", lambda: _distance_text(code, blocks), notes):
        facts.append(("Distance of the compiled lattice", distance))
    parts: list[Image | Table] = [Table(("Quantity", "Value"), tuple(facts)), _operator_table(code)]
    if graph and code.blocks <= MOST_DRAWN:
        title = "Progenitor graph" if code.graph else "Equivalent graph"
        parts.insert(0, graph_image(graph, lattice.gram if lattice else None, title))
    what = "The code is decoded as its stabilizers are given."
    if code.graph:
        what = "A square vertex is an input, and each other vertex is a GKP block."
    elif graph:
        what += " The graph's code differs by a Clifford on each block."
    units = "Distances are in displacement coordinates: multiply by √(2π) for physical quadratures."
    return Section(
        "Graph, code and lattice", f"{what} Everything here is exact.", parts=tuple(parts), notes=(units, *notes)
    )


def _operator_table(code: StabilizerCode) -> Table:
    rows = [
        (f"logical {pauli.NAMES[a]}{f' of qubit {j}' * (code.qubits > 1)}", words_text([own], code.blocks), "")
        for j in range(min(code.qubits, _MOST_LISTED_QUBITS))
        for a in pauli.BASES
        for own in [code.logical(pauli.single(a, j))]
    ]
    if code.blocks > _MOST_LISTED_BLOCKS:
        rows.append(("checks", words_text(code.checks, code.blocks), ""))
    else:
        errors = (pauli.word_of(error, code.blocks) for error in code.pure_errors)
        rows += [(f"check {k + 1}", code.checks[k].text(code.blocks), error) for k, error in enumerate(errors)]
    return Table(("Operator", "Signed word", "Pure error"), tuple(rows), "Logicals and checks")


def reliability_section(code: StabilizerCode) -> Section:
    """Each task's accessibility under independent erasures (RELY-2, RELY-4)."""
    notes: list[str] = []
    if not (counts := counted_tasks(code, notes, lambda _: None)):
        return Section("Reliability polynomials", "They are out of reach for this code.", notes=tuple(notes))
    rows = tuple(
        (
            str(task),
            ", ".join(map(str, own)),
            polynomial_text(coefficients_of(code, task), "ε", superscript),
            _fixed_points_text(code, task),
        )
        for task, own in counts.items()
        if is_small(code)
    )
    erasures, erased = np.linspace(0, 1, 201), np.arange(code.blocks + 1)
    with figure(size=(7, 3.4)) as (drawn, (axes,)):
        axes.plot(erasures, 1 - erasures, color=GREY, linewidth=1, label="bare block")
        for (task, own), dashes in zip(counts.items(), ("-", "--", ":", "-."), strict=False):
            shares = [count / math.comb(code.blocks, r) for r, count in enumerate(own)]
            chances = binom.pmf(erased, code.blocks, erasures[:, None]) @ shares
            axes.plot(erasures, chances, dashes, linewidth=2, label=str(task))
        axes.set(xlabel="erasure probability of a block, ε", ylabel="accessibility P(ε)", xlim=(0, 1))
        axes.legend()
    counted = "The r-th count, from 0, is the number of sets of r erased blocks that leave it accessible."
    return Section(
        "Reliability polynomials",
        "P(ε) is the chance that a task stays accessible when each block is erased with probability ε. "
        + (counted if rows else "The curves are exact; `graphgkp code --json` gives their coefficients."),
        ("Task", "Counts", "P(ε)", "P(ε) = 1 - ε inside (0, 1)") if rows else (),
        rows,
        parts=(inline_image(drawn, "Each task's accessibility against erasure probability, beside a bare block's."),),
        notes=tuple(notes),
    )


def _fixed_points_text(code: StabilizerCode, task: Task) -> str:
    if (points := fixed_points(code, task)) is None:
        return "everywhere"
    inside = (point for point in points if point not in (0, 1))
    return ", ".join(str(point) if point.is_Rational else f"≈ {float(point):.6f}" for point in inside) or "none"


def _distance_text(code: StabilizerCode, blocks: Sequence[Block]) -> str:
    squared = squared_lattice_distance(code, blocks)
    return f"{float(squared) ** 0.5:#.8g}" + f", whose square is {squared}" * (len(str(squared)) < 40)
