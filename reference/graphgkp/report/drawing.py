"""A picture of a progenitor graph, beside its lattice's Gram matrix."""

import numpy as np
from matplotlib.axes import Axes

from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.showing import MOST_LABELLED, layout
from graphgkp.exact.lattices.integer_basis import IntegerRows
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.section import Image


def graph_image(graph: RootedGraph, gram: IntegerRows | None, title: str) -> Image:
    with figure(2, size=(9.5, 3.8), width_ratios=(3, 2 if gram else 0.01)) as (drawn, (left, right)):
        _draw_graph(left, graph, title)
        if gram:
            largest = max(abs(entry) for row in gram for entry in row)
            edges = (0.5, len(gram) + 0.5, len(gram) + 0.5, 0.5)
            cells = right.imshow(np.array(gram), cmap="RdBu", vmin=-largest, vmax=largest, extent=edges)
            right.set(title="Symplectic Gram matrix", xlabel="generator", ylabel="generator")
            right.locator_params(integer=True)
            right.grid(visible=False)
            drawn.colorbar(cells, shrink=0.8, ticks=sorted({-largest, 0, largest}))
        else:
            right.set_axis_off()
    listed = ", ".join(f"{a}-{b}" for a, b in graph.edges)
    beside = ", and its lattice's symplectic Gram matrix" * bool(gram)
    return inline_image(drawn, f"The graph with inputs {list(graph.inputs)} and edges {listed}{beside}.")


def _draw_graph(axes: Axes, graph: RootedGraph, title: str) -> None:
    places = layout(graph)
    for a, b in graph.edges:
        axes.plot(*np.transpose([places[a], places[b]]), color=GREY)
    for vertex, place in places.items():
        shape, colour = ("square", COLOURS[1]) if vertex in graph.inputs else ("circle", COLOURS[0])
        if len(places) > MOST_LABELLED:
            axes.plot(*place, marker="s" if vertex in graph.inputs else "o", color=colour, markersize=5)
            continue
        box = {"boxstyle": f"{shape},pad=0.4", "facecolor": colour, "edgecolor": "white"}
        axes.text(place[0], place[1], str(vertex), color="white", weight="bold", ha="center", va="center", bbox=box)
    axes.set(title=f"{title} (a square is an input)", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    axes.set_axis_off()
