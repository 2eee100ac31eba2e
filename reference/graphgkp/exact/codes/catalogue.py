"""The paper's graphs by name, with vertex 0 as the input (CODE-7)."""

from graphgkp.errors import InputError
from graphgkp.exact.codes.families import FORMS
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph

_EDGES = {
    "single-block": "0-1",
    "triangle": "0-1 0-2 1-2",
    "cube": "0-1 0-3 0-7 1-2 1-4 2-3 2-5 3-6 4-5 4-7 5-6 6-7",
    "decorated-pentagon": "0-1 0-4 1-2 1-5 2-3 3-4",
    "family-5": "0-2 0-3 1-2 1-4 3-4",
    "family-6": "0-3 0-4 1-2 2-3 2-5 4-5",
    "family-7": "0-3 0-4 1-2 1-5 2-3 3-6 4-5 5-6",
    "family-8": "0-2 0-3 1-2 1-6 1-7 2-5 2-7 3-4 4-5 4-7 5-6",
    "family-9": "0-2 0-3 0-4 1-2 1-3 1-8 3-6 3-7 3-8 4-5 4-6 6-7",
    "family-10": "0-1 0-2 0-6 1-7 2-3 2-5 2-7 3-4 4-5 4-8 5-6 6-7 8-9",
    "family-11": "0-1 0-3 0-4 0-5 0-9 1-2 1-8 2-3 2-7 3-4 4-5 5-6 5-10 6-7 7-8",
}

NAMES = tuple(_EDGES)

PRINTED_PURE_ERRORS = {
    "cube": ("IZIIIII", "IIIZIII", "IIIIZII", "IIIIIZI", "IIZIIII", "IIIIIIZ"),
    "decorated-pentagon": ("IZIII", "IIIXI", "IIIIZ", "IIIIX"),
}
"""The pure error that the paper pairs with each check."""


def catalogue_graph(name: str) -> RootedGraph:
    if name not in _EDGES:
        known = ", ".join((*NAMES, *FORMS))
        raise InputError("unknown_graph", f"No graph is named {name!r:.60}. The catalogue has: {known}.")
    return rooted_graph([tuple(map(int, edge.split("-"))) for edge in _EDGES[name].split()], name=name)
