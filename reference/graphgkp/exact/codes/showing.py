"""Codes for a reader: words in a `repr`, arrays for galois, and pictures and tables for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.pauli import SignedPauli

CLEARANCE = 0.13
"""An edge that passes closer than this to another vertex seems to end there. A layout spans -1 to 1."""
MOST_LABELLED, MOST_DRAWN = 40, 300
_MOST_WORDS, _MOST_LETTERS, _SEARCHED_VERTICES = 24, 60, 21

Places = dict[int, NDArray[np.float64]]


def words_text(operators: Sequence[SignedPauli], blocks: int) -> str:
    """Signed words, sparse where they would be long, and only the first of many."""
    words = [x.text(blocks) if blocks <= _MOST_LETTERS else x.sparse_text() for x in operators[:_MOST_WORDS]]
    return " ".join(words + [f"and {len(operators) - len(words)} more"] * (len(operators) > len(words))) or "none"


def galois_matrix(operators: Sequence[SignedPauli], blocks: int) -> Any:
    """One row for each operator, in [X | Z] form and without its sign."""
    import galois  # Slow to import.

    bits = gf2.to_array([operator.label for operator in operators], 2 * blocks)
    return galois.GF2(np.hstack([bits[:, 0::2], bits[:, 1::2]]))


def layout(graph: RootedGraph) -> Places:
    """The first of several layouts that keeps every edge clear of the other vertices, or else the clearest."""
    import networkx as nx

    network = nx.Graph()
    network.add_nodes_from((*graph.inputs, *graph.block_vertices))
    network.add_edges_from(graph.edges)
    if len(network) > _SEARCHED_VERTICES:
        places = dict(nx.kamada_kawai_layout(network) if nx.is_connected(network) else nx.circular_layout(network))
        gaps = (np.linalg.norm(a - b) for a, b in combinations(places.values(), 2))
        return dict(nx.circular_layout(network)) if len(places) <= MOST_LABELLED and min(gaps) < CLEARANCE else places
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


def graph_svg(graph: RootedGraph, names: Mapping[int, str] | None = None) -> str:
    """The graph, with each input as a square; or nothing if it is too large to draw."""
    if len(graph.block_vertices) > MOST_DRAWN:
        return ""
    places = {vertex: (140 + 120 * x, 140 - 120 * y) for vertex, (x, y) in layout(graph).items()}
    radius, lines = 12 if len(places) <= MOST_LABELLED else 3, []
    for a, b in graph.edges:
        lines.append('<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="#888"/>'.format(*places[a], *places[b]))
    for vertex, (x, y) in places.items():
        name, is_input = escape((names or {}).get(vertex, str(vertex))), vertex in graph.inputs
        box = f'x="{x - radius:.1f}" y="{y - radius:.1f}" width="{2 * radius}" height="{2 * radius}"'
        style = 'fill="#d55e00"' if is_input else f'fill="#0072b2" rx="{radius}"'
        lines.append(f"<rect {box} {style}><title>{name}</title></rect>")
        if len(places) <= MOST_LABELLED:
            fit = ' textLength="22" lengthAdjust="spacingAndGlyphs"' * (len(name) > 3)
            lines.append(f'<text x="{x:.1f}" y="{y + 4:.1f}" fill="white" text-anchor="middle"{fit}>{name}</text>')
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="280" height="280" font-size="12">{"".join(lines)}</svg>'


def html_card(title: str, picture: str, rows: Iterable[tuple[str, str]]) -> str:
    """A title, a picture and a table. Only the picture is markup."""
    cell = '<td style="text-align:left;font-family:monospace;max-width:36em">'
    table = "".join(f"<tr><th>{escape(name)}</th>{cell}{escape(text)}</td></tr>" for name, text in rows)
    body = f'<div style="display:flex;gap:1em;align-items:center">{picture}<table>{table}</table></div>'
    return f"<div><b>{escape(title)}</b>{body}</div>"


def bars_svg(chances: Mapping[str, float]) -> str:
    """One bar for each probability."""
    bars = (
        f'<text x="0" y="{24 * k + 16}" fill="currentColor">{escape(name)}</text>'
        f'<rect x="16" y="{24 * k + 3}" width="200" height="18" fill="#8883"/>'
        f'<rect x="16" y="{24 * k + 3}" width="{200 * chance:.1f}" height="18" fill="#0072b2"/>'
        for k, (name, chance) in enumerate(chances.items())
    )
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="220" height="{24 * len(chances)}">{"".join(bars)}</svg>'
