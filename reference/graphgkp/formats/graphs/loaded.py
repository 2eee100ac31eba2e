"""A graph or a code as it was read, with the names that its source gave."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from graphgkp.exact.codes.code import GraphOrCode, graph_code
from graphgkp.exact.codes.graph import RootedGraph

_MOST_LISTED = 24


@dataclass(frozen=True)
class LoadedGraph:
    """A graph, with its vertices' names as its source had them; or a list of stabilizers, which has no input."""

    graph: GraphOrCode
    name: str
    inputs: tuple[str, ...]
    blocks: tuple[str, ...]
    """The vertex of each block, first block first."""
    notes: tuple[str, ...] = ()
    """What the reader passed over or found unusual, such as a title."""
    from_catalogue: bool = False

    @property
    def input(self) -> str:
        return ", ".join(self.inputs)

    @property
    def vertex_names(self) -> dict[int, str]:
        if not isinstance(graph := self.graph, RootedGraph):
            return {}
        return dict(zip((*graph.inputs, *graph.block_vertices), (*self.inputs, *self.blocks), strict=True))

    def _repr_html_(self) -> str:
        return graph_code(self.graph)._repr_html_(self.vertex_names)

    @property
    def block_map(self) -> str:
        """One sentence that says which vertex is the input, and which is each block."""
        blocks = f"blocks 1 to {len(self.blocks)} are"
        if isinstance(self.graph, RootedGraph):
            inputs = "the inputs are vertices" if len(self.inputs) > 1 else "the input is vertex"
            others = f"{blocks} vertices" if len(self.blocks) > 1 else "block 1 is vertex"
            return f"{inputs} {self.input}; {others} {listed(self.blocks)}."
        if self.graph.qubits > 1:
            return f"{blocks} qubits {listed(self.blocks, 1)}; they hold {self.graph.qubits} logical qubits."
        x, z = (logical.sparse_text() for logical in self.graph.logicals[0])
        x, z = (re.sub(r"\d+", lambda block: self.blocks[int(block[0])], text) for text in (x, z))
        return f"{blocks} qubits {listed(self.blocks, 1)}; logical X is {x}, and logical Z is {z}."


def listed(vertices: Sequence[object], most: int = _MOST_LISTED) -> str:
    """All of them, but for a long run of numbers in a row."""
    names = list(map(str, vertices))
    is_run = names[0].isdecimal() and names == [str(int(names[0]) + k) for k in range(len(names))]
    return f"{names[0]} to {names[-1]}" if is_run and len(names) > most else ", ".join(names)
