"""A progenitor graph or a list of stabilizers, from a name, a file in any common form, or an object (CODE-1)."""

from graphgkp.formats.graphs.load import is_typed_edges, load_graph
from graphgkp.formats.graphs.loaded import LoadedGraph

__all__ = ["LoadedGraph", "is_typed_edges", "load_graph"]
