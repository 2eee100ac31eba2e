"""A graph or a code as it was read, with the names that its source gave."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code

_MOST_LISTED = 24


@dataclass(frozen=True)
class LoadedGraph:
    """A graph, with its vertices' names as its source had them; or a list of stabilizers, which has no input."""

    graph: GraphOrCode
    name: str
    input: str
    blocks: tuple[str, ...]
    """The vertex of each block, first block first."""
    notes: tuple[str, ...] = ()
    """What the reader passed over or found unusual, such as a title."""
    from_catalogue: bool = False

    def _repr_html_(self) -> str:
        code = graph_code(self.graph)
        vertices = (code.graph.input, *code.graph.block_vertices) if code.graph else ()
        return code._repr_html_(dict(zip(vertices, (self.input, *self.blocks), strict=False)))

    @property
    def block_map(self) -> str:
        """One sentence that says which vertex is the input, and which is each block."""
        if isinstance(self.graph, StabilizerCode):
            x, z = (
                logical.sparse_text(int(self.blocks[0])) for logical in (self.graph.logical_x, self.graph.logical_z)
            )
            places = f"blocks 1 to {len(self.blocks)} are qubits {self.blocks[0]} to {self.blocks[-1]}"
            return f"{places}; logical X is {x}, and logical Z is {z}."
        if len(self.blocks) == 1:
            return f"the input is vertex {self.input}; block 1 is vertex {self.blocks[0]}."
        return f"the input is vertex {self.input}; blocks 1 to {len(self.blocks)} are vertices {listed(self.blocks)}."


def listed(vertices: Sequence[object]) -> str:
    """All of them, but for a long run of numbers in a row."""
    names = list(map(str, vertices))
    is_run = names[0].isdecimal() and names == [str(int(names[0]) + k) for k in range(len(names))]
    return f"{names[0]} to {names[-1]}" if is_run and len(names) > _MOST_LISTED else ", ".join(names)
