"""A progenitor graph from a catalogue name, a file or a networkx object (CODE-1)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphgkp.exact.catalogue import NAMES
from graphgkp.exact.graph import RootedGraph
from graphgkp.formats import file_limits
from graphgkp.formats.text import located, read_text
from graphgkp.formats.values import graph_from_json, load_json


@dataclass(frozen=True)
class LoadedGraph:
    """A graph, with its vertices' names as its source had them."""

    graph: RootedGraph
    name: str
    input: str
    blocks: tuple[str, ...]
    """The vertex of each block, first block first."""
    notes: tuple[str, ...] = ()
    """What the reader passed over, such as a title."""
    from_catalogue: bool = False

    @property
    def block_map(self) -> str:
        """One sentence that says which vertex is the input, and which is each block."""
        return (
            f"the input is vertex {self.input}; blocks 1 to {len(self.blocks)} are vertices {', '.join(self.blocks)}."
        )


def load_graph(source: Any, *, input: Any = None) -> LoadedGraph:
    if source in NAMES:
        graph = graph_from_json(source)
    else:
        with located(source):
            graph = graph_from_json(load_json(read_text(source, file_limits.GRAPH_BYTES)))
    blocks = tuple(map(str, graph.block_vertices))
    return LoadedGraph(graph, Path(source).name, str(graph.input), blocks, from_catalogue=source in NAMES)
