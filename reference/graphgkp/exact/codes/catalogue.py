"""The paper's graphs and the best that a search has found, by name, with vertex 0 as the input (CODE-7)."""

from graphgkp.errors import InputError
from graphgkp.exact.codes.families import FORMS
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph

_PAPER = {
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

_FOUND = {
    "best-transport-4": "0-3 0-4 1-2 1-4 2-3",
    "best-transport-5": "0-3 0-4 0-5 1-2 1-4 1-5 2-3 2-5 3-4",
    "best-transport-6": "0-3 0-4 0-5 1-2 1-4 1-5 1-6 2-3 2-5 3-4",
    "best-transport-7": "0-3 0-4 0-5 0-6 0-7 1-5 1-6 1-7 2-3 2-4 2-7 3-6 4-5",
    "best-transport-8": "0-3 0-6 0-8 1-5 1-7 2-5 2-6 3-7 3-8 4-6 4-7 4-8 5-8",
    "best-transport-9": "0-2 0-3 0-4 0-5 0-6 1-3 1-7 1-8 1-9 2-4 2-6 2-7 3-7 3-8 4-6 4-7 4-8 4-9 5-7 5-8 6-8",
    "best-transport-10": (
        "0-1 0-2 0-4 0-6 0-7 0-8 1-2 1-7 1-9 1-10 2-4 2-5 2-6 2-7 2-8 2-10 3-4 3-7 3-8 "
        "3-9 5-6 5-7 5-8 5-9 6-8 6-10 7-10 8-10 9-10"
    ),
    "best-pauli-4": "0-3 0-4 1-2 1-4 2-3",
    "best-pauli-5": "0-3 0-4 0-5 1-2 1-4 1-5 2-3 2-5 3-4",
    "best-pauli-6": "0-3 0-4 0-5 1-2 1-4 1-5 1-6 2-3 2-5 3-4",
    "best-pauli-7": "0-5 0-6 0-7 1-4 1-6 1-7 2-4 2-5 2-7 3-4 3-5 3-6",
    "best-pauli-8": "0-2 0-3 0-5 0-6 0-7 1-2 1-3 1-4 1-5 1-8 2-3 2-5 3-4 3-6 3-7 3-8 4-5 4-7 5-6 5-8 6-7 6-8",
    "best-pauli-9": "0-2 0-3 0-5 1-3 1-6 1-9 2-4 2-5 2-7 2-9 3-8 3-9 4-5 4-7 4-8 4-9 5-7 5-8",
    "best-pauli-10": (
        "0-1 0-2 0-4 0-6 0-10 1-2 1-4 1-7 1-8 1-9 2-4 2-5 2-6 2-7 2-10 3-5 3-7 3-8 4-5 "
        "4-6 4-8 4-10 6-7 6-8 6-9 6-10 7-10 8-10"
    ),
}

_EDGES = _PAPER | _FOUND

PAPER_NAMES, NAMES = tuple(_PAPER), tuple(_EDGES)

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
