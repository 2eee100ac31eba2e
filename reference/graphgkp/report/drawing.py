"""A picture of a progenitor graph, beside its lattice's Gram matrix."""

from itertools import combinations

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.lattices.integer_basis import IntegerRows
from graphgkp.fast.kernels.jit import Floats
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.section import Image

CLEARANCE = 0.13
"""An edge that passes closer than this to another vertex seems to end there. The picture spans -1 to 1."""

Places = dict[int, Floats]


def graph_image(graph: RootedGraph, gram: IntegerRows) -> Image:
    with figure(2, size=(9.5, 3.8), width_ratios=(3, 2)) as (drawn, (left, right)):
        _draw_graph(left, graph)
        largest = max(abs(entry) for row in gram for entry in row)
        edges = (0.5, len(gram) + 0.5, len(gram) + 0.5, 0.5)
        cells = right.imshow(np.array(gram), cmap="RdBu", vmin=-largest, vmax=largest, extent=edges)
        right.set(title="Symplectic Gram matrix", xlabel="generator", ylabel="generator")
        right.locator_params(integer=True)
        right.grid(visible=False)
        drawn.colorbar(cells, shrink=0.8, ticks=sorted({-largest, 0, largest}))
    listed = ", ".join(f"{a}-{b}" for a, b in graph.edges)
    return inline_image(
        drawn, f"The graph with input {graph.input} and edges {listed}, and its lattice's symplectic Gram matrix."
    )


def _draw_graph(axes: Axes, graph: RootedGraph) -> None:
    places = layout(graph)
    for a, b in graph.edges:
        axes.plot(*np.transpose([places[a], places[b]]), color=GREY)
    for vertex, place in places.items():
        shape, colour = ("square", COLOURS[1]) if vertex == graph.input else ("circle", COLOURS[0])
        box = {"boxstyle": f"{shape},pad=0.4", "facecolor": colour, "edgecolor": "white"}
        axes.text(place[0], place[1], str(vertex), color="white", weight="bold", ha="center", va="center", bbox=box)
    axes.set(title="Progenitor graph (the square is the input)", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    axes.set_axis_off()


def layout(graph: RootedGraph) -> Places:
    """The first of several layouts that keeps every edge clear of the other vertices, or else the clearest."""
    network = nx.Graph()
    network.add_nodes_from((graph.input, *graph.block_vertices))
    network.add_edges_from(graph.edges)
    springs = (nx.spring_layout(network, seed=seed, iterations=100) for seed in range(30))
    layouts: list[Places] = [*springs, nx.circular_layout(network)]
    return max(layouts, key=lambda places: min(clearance(graph, places), CLEARANCE))


def clearance(graph: RootedGraph, places: Places) -> float:
    """The least distance from a vertex to an edge that does not end at it, or halfway to another vertex."""
    gaps = [np.linalg.norm(a - b) / 2 for a, b in combinations(places.values(), 2)]
    for a, b in graph.edges:
        others = np.reshape([place - places[a] for vertex, place in places.items() if vertex not in (a, b)], (-1, 2))
        edge = places[b] - places[a]
        along = np.clip(others @ edge / max(edge @ edge, 1e-12), 0, 1)
        gaps += np.linalg.norm(others - along[:, None] * edge, axis=1).tolist()
    return float(min(gaps))
