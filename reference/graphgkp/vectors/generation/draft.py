"""A random input in the making, whose fields are drawn as they are asked for (VERIFY-10)."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code
from graphgkp.formats.values import blocks_from_json
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.vectors.generation import parts
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.setting import Setting

_MOST_BLOCKS = {"compile": 3, "recursion": 4, "shot": 4, "multiplicity": 4, "sector_table": 4, "reliable_branch": 5}
"""Of one graph, for the ops whose work grows fastest."""

Way = Callable[["Draft"], Any]
"""How one field is drawn. None leaves it out."""


class Draft(dict[str, Any]):
    """The fields so far. A field that is set beforehand is kept, and those that depend on it are drawn to fit."""

    def __init__(self, op: str, draws: Draws, setting: Setting, ways: Mapping[str, Way]) -> None:
        self.op, self.draws, self.setting, self._ways = op, draws, setting, ways

    def __missing__(self, name: str) -> Any:
        self[name] = self._ways[name](self)
        return self[name]

    def takes(self, name: str) -> bool:
        return name in OPERATIONS[self.op].fields

    def choice(self, name: str, options: Sequence[Any]) -> Any:
        """The setting's value of a field, or one of the options."""
        return self.setting.choices[name] if name in self.setting.choices else self.draws.pick(options)

    @cached_property
    def graphs(self) -> tuple[GraphOrCode, ...]:
        """The one module, the two that are fused, or the levels."""
        given, most = self.setting.graphs, _MOST_BLOCKS.get(self.op, self.setting.most_blocks)
        if self.takes("schedule"):
            return given[-1:] * 2 or (parts.graph(self.draws, 4), parts.graph(self.draws, 4))
        if not self.takes("graphs"):
            return given[-1:] or (parts.graph(self.draws, min(most, self.setting.most_blocks)),)
        return given or tuple(parts.graph(self.draws, size) for size in self.draws.pick([[5], [most, most]]))

    @cached_property
    def codes(self) -> list[StabilizerCode]:
        return list(map(graph_code, self.graphs))

    @property
    def code(self) -> StabilizerCode:
        """The outermost."""
        return self.codes[0]

    @cached_property
    def places(self) -> Sequence[int]:
        """For each physical block, which of the setting's blocks it is."""
        if self.takes("schedule"):
            return [place for code in self.codes for place in range(code.blocks)]
        if any(map(self.takes, ("graph", "graphs", "left"))):
            return range(math.prod(code.blocks for code in self.codes))
        if self.takes("blocks"):
            return range(self["blocks"])
        return [self.draws.below(len(self.setting.blocks) or 1)] * (2 if self.op.startswith("bell") else 1)

    @property
    def blocks(self) -> int:
        return len(self.places)

    @property
    def sizes(self) -> list[int]:
        """The coordinates of each block, or of the generator."""
        if self.takes("generator") and self["generator"]:
            return [len(self["generator"])]
        return [block.size for block in blocks_from_json(self["lattice"], self.blocks)]
