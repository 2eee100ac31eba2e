"""The sections on a code as the report shows them: with its graph, its lattice's Gram matrix and its reliability."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import binom

from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.equivalent import equivalent_graph
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.showing import MOST_DRAWN, MOST_LABELLED, layout
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.formats.codes.summary import polynomial_text, squared_lattice_distance
from graphgkp.formats.graphs import LoadedGraph
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image, superscript
from graphgkp.pages.section import Image, Section
from graphgkp.report.structure import code_section, lattice_section, reliability_section


def pictured_sections(loaded: LoadedGraph, blocks: Sequence[Block], summary: dict[str, Any]) -> list[Section]:
    code, of_code, of_lattice = (
        graph_code(loaded.graph),
        code_section(loaded, summary),
        lattice_section(summary["lattice"]),
    )
    reliability = reliability_section(summary, lambda coefficients: polynomial_text(coefficients, "e", superscript))
    lattice = compile_code(code, blocks).lattice if summary["lattice"]["generator"] else None
    if code.blocks <= MOST_DRAWN and (code.graph or code.qubits == 1):
        graph, title = (code.graph, "Progenitor") if code.graph else (equivalent_graph(code).graph, "Equivalent")
        of_code = replace(of_code, parts=(_graph_image(graph, loaded.vertex_names, lattice, title), *of_code.parts))
    if counts := summary["accessibility"]:
        reliability = replace(reliability, parts=(_reliability_image(counts, code.blocks), *reliability.parts))
    lengths = {block: float(squared_lattice_distance(graph_code("single-block"), [block])) for block in set(blocks)}
    facts = sorted(
        f"A {block.name or 'custom'} block alone has the distance {x**0.5:.10g}." for block, x in lengths.items()
    )
    if lattice:
        facts.append(f"The logical quotient is {' x '.join(f'Z/{order}' for order in lattice.logical_quotient)}.")
    return [of_code, replace(of_lattice, parts=(*of_lattice.parts, *facts)), reliability]


def _graph_image(graph: RootedGraph, names: Mapping[int, str], lattice: Lattice | None, title: str) -> Image:
    with figure(2 if lattice else 1, size=(9.5, 3.8), width_ratios=(3, 2) if lattice else None) as (drawn, panels):
        _draw_graph(panels[0], graph, names)
        panels[0].set(title=f"{title} graph (a square is an input)", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
        if lattice:
            gram, right = np.array(lattice.gram), panels[1]
            largest, edges = abs(gram).max(), (0.5, len(gram) + 0.5, len(gram) + 0.5, 0.5)
            cells = right.imshow(gram, cmap="RdBu", vmin=-largest, vmax=largest, extent=edges)
            right.set(title="Symplectic Gram matrix", xlabel="generator", ylabel="generator")
            right.locator_params(integer=True)
            right.grid(visible=False)
            drawn.colorbar(cells, shrink=0.8, ticks=[-largest, 0, largest])
    return inline_image(drawn, "The graph" + ", and its lattice's symplectic Gram matrix" * bool(lattice))


def _draw_graph(axes: Axes, graph: RootedGraph, names: Mapping[int, str]) -> None:
    places = layout(graph)
    for a, b in graph.edges:
        axes.plot(*np.transpose([places[a], places[b]]), color=GREY)
    for vertex, (x, y) in places.items():
        shape, colour = ("square", COLOURS[1]) if vertex in graph.inputs else ("circle", COLOURS[0])
        if len(places) > MOST_LABELLED:
            axes.plot(x, y, marker="s" if vertex in graph.inputs else "o", color=colour, markersize=5)
            continue
        box = {"boxstyle": f"{shape},pad=0.4", "facecolor": colour, "edgecolor": "white"}
        name = textwrap.fill(names.get(vertex, str(vertex)), 8)
        axes.text(x, y, name, color="white", weight="bold", ha="center", va="center", bbox=box)
    axes.set_axis_off()


def _reliability_image(counts: Mapping[str, Sequence[int]], blocks: int) -> Image:
    erasures = np.linspace(0, 1, 201)
    with figure(size=(7, 3.4)) as (drawn, (axes,)):
        axes.plot(erasures, 1 - erasures, color=GREY, linewidth=1, label="bare block")
        for (task, own), dashes in zip(counts.items(), ("-", "--", ":", "-."), strict=False):
            shares = [count / math.comb(blocks, r) for r, count in enumerate(own)]
            chances = binom.pmf(np.arange(blocks + 1), blocks, erasures[:, None]) @ shares
            axes.plot(erasures, chances, dashes, linewidth=2, label=task)
        axes.set(xlabel="erasure probability of a block, e", ylabel="accessibility P(e)", xlim=(0, 1))
        axes.legend()
    return inline_image(drawn, "Each task's accessibility against erasure probability, beside a bare block's.")
