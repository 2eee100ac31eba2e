"""The report's exact sections: the graph, its code and lattice, and its reliability polynomials."""

from collections.abc import Sequence

import numpy as np

from graphgkp import limits
from graphgkp.exact.branches.reliability import accessibility_counts, fixed_points, reliability_polynomial
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.strategy import Task
from graphgkp.pages.figures import GREY, figure, inline_image, superscript
from graphgkp.pages.section import Section, Table
from graphgkp.report.drawing import graph_image

_SEARCHED_MODES = 18
"""The largest lattice whose distance is found within a few seconds."""


def code_section(graph: RootedGraph, blocks: Sequence[Block]) -> Section:
    """The progenitor drawn, with the signed operators of its code and the compiled lattice (CODE-2, COMPILE-4)."""
    code = graph_code(graph)
    lattice = compile_code(code, blocks).lattice
    searched = lattice.modes <= _SEARCHED_MODES
    facts = (
        ("Code", f"[[{code.blocks}, 1, {code.distance}]]"),
        ("Vertex of each block", ", ".join(map(str, graph.block_vertices))),
        ("Modes", str(lattice.modes)),
        ("Dimension of the code space", str(lattice.dimension)),
        ("Logical quotient", " \N{MULTIPLICATION SIGN} ".join(f"Z/{order}" for order in lattice.logical_quotient)),
        *((f"Distance of a {b.name or 'custom'} block", _distance_text(b.lattice)) for b in dict.fromkeys(blocks)),
        (
            "Distance of the compiled lattice",
            _distance_text(lattice) if searched else f"not searched above {_SEARCHED_MODES} modes",
        ),
    )
    operators = [
        (f"logical {pauli.NAMES[letter]}", code.logical(letter).text(code.blocks), "") for letter in pauli.BASES
    ]
    operators += [
        (f"check {k + 1}", check.text(code.blocks), pauli.word_of(error, code.blocks))
        for k, (check, error) in enumerate(zip(code.checks, code.pure_errors, strict=True))
    ]
    return Section(
        "Graph, code and lattice",
        f"Vertex {graph.input} is the input, and each other vertex is a GKP block. Everything here is exact.",
        parts=(
            graph_image(graph, lattice.gram),
            Table(("Quantity", "Value"), facts),
            Table(("Operator", "Signed word", "Pure error"), tuple(operators), "Logicals and checks"),
        ),
        notes=("Distances are in displacement coordinates: multiply by √(2π) for physical quadratures.",),
    )


def reliability_section(code: StabilizerCode) -> Section:
    """Each task's accessibility under independent erasures (RELY-2, RELY-4)."""
    tasks = [Task.X, Task.Y, Task.Z] + [Task.TRANSPORT] * (code.blocks <= limits.TRANSPORT_BLOCKS)
    polynomials = {task: [int(c) for c in reliability_polynomial(code, task).all_coeffs()] for task in tasks}
    rows = tuple(
        (
            str(task),
            ", ".join(map(str, accessibility_counts(code, task))),
            polynomial_text(polynomials[task]),
            _fixed_points_text(code, task),
        )
        for task in tasks
    )
    erasures = np.linspace(0, 1, 201)
    with figure(size=(7, 3.4)) as (drawn, (axes,)):
        axes.plot(erasures, 1 - erasures, color=GREY, linewidth=1, label="bare block")
        for task, dashes in zip(tasks, ("-", "--", ":", "-."), strict=False):
            axes.plot(erasures, np.polyval(polynomials[task], erasures), dashes, linewidth=2, label=str(task))
        axes.set(xlabel="erasure probability of a block, ε", ylabel="accessibility P(ε)", xlim=(0, 1))
        axes.legend()
    return Section(
        "Reliability polynomials",
        "P(ε) is the chance that a task stays accessible when each block is erased with probability ε. "
        "The r-th count, from 0, is the number of sets of r erased blocks that leave it accessible.",
        ("Task", "Counts", "P(ε)", "P(ε) = 1 - ε inside (0, 1)"),
        rows,
        parts=(inline_image(drawn, "Each task's accessibility against erasure probability, beside a bare block's."),),
        notes=() if Task.TRANSPORT in tasks else (f"Transport is counted up to {limits.TRANSPORT_BLOCKS} blocks.",),
    )


def polynomial_text(coefficients: list[int]) -> str:
    """A polynomial in ε, from its coefficients with the highest power first.

    >>> polynomial_text([2, 0, -1, 1])
    '1 - ε + 2ε³'
    """
    terms = []
    for power, coefficient in enumerate(reversed(coefficients)):
        size = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
        variable = "ε" * (power > 0) + superscript(power) * (power > 1)
        terms += [f"{'+-'[coefficient < 0]} {size}{variable}"] * (coefficient != 0)
    return " ".join(terms).removeprefix("+ ")


def _fixed_points_text(code: StabilizerCode, task: Task) -> str:
    if (points := fixed_points(code, task)) is None:
        return "everywhere"
    inside = (point for point in points if point not in (0, 1))
    return ", ".join(str(point) if point.is_Rational else f"≈ {float(point):.6f}" for point in inside) or "none"


def _distance_text(lattice: Lattice) -> str:
    distance = lattice_distance(lattice, 10)
    assert distance is not None, "The lattice encodes a qubit."
    square = str(distance.squared)
    return distance.length.str(8, radius=False) + f", whose square is {square}" * (len(square) < 40)
