"""A progenitor graph from a catalogue name, a file in any common form, or a networkx object (CODE-1)."""

from graphgkp.formats.graphs.load import load_graph
from graphgkp.formats.graphs.sketch import LoadedGraph

__all__ = ["LoadedGraph", "load_graph"]
