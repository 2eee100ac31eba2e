"""The values of the settings, and the codes, noise and strategy that they describe (STUDY-7)."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Noise, NoisyBlocks
from graphgkp.exact.numbers.scalars import Real, is_sequence
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.strategy import Strategy
from graphgkp.formats.graphs import LoadedGraph, load_graph
from graphgkp.formats.settings.reading import read_blocks, read_channel, read_noisy_blocks, read_thresholds
from graphgkp.formats.settings.table import (
    EQUATORIAL,
    FUSION,
    MODULE,
    SETTINGS,
    Setting,
    family_of,
    names_in,
    setting_named,
)
from graphgkp.formats.text.files import located
from graphgkp.formats.text.numbers import parse_real, whole_number


def _checked(row: Setting, value: Any) -> Any:
    """A choice by its proper name, a count as an int and a path as text. Numbers and files are read when needed."""
    if row.repeats:
        return tuple(_single(row, entry) for entry in (value if isinstance(value, list | tuple) else [value]))
    return _single(row, value)


def _single(row: Setting, value: Any) -> Any:
    if row.kind == "whole":
        return counted(value, "It", row.least)
    if row.kind == "choice" and type(value) is str:
        return row.choice(value)
    if row.name == "word":
        return str(value).strip().upper()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def counted(value: Any, what: str, least: int = 1) -> int:
    """A whole number, also where it is written like 1e6."""
    if (count := whole_number(value.replace("_", "") if isinstance(value, str) else value, what)) < least:
        raise InputError("invalid_value", f"{what} must be at least {least}, not {count}.")
    return count


def shown(value: Any) -> str:
    """A value as it would be typed. An object of the user's own is known by its name."""
    if isinstance(value, list | tuple) or (hasattr(value, "tolist") and is_sequence(value)):
        rows = value.tolist() if hasattr(value, "tolist") else value
        return ",".join(f"[{shown(entry)}]" if is_sequence(entry) else shown(entry) for entry in rows)
    if isinstance(value, str) or hasattr(value, "__float__"):
        return str(value)
    return str(getattr(value, "name", "") or type(value).__name__)


class Shelf:
    """The graphs read so far. Each source is read once, since it may be large, or standard input."""

    def __init__(self) -> None:
        self._read: dict[tuple[object, str], tuple[Any, LoadedGraph]] = {}

    def load(self, source: Any, input: Any) -> LoadedGraph:
        key = (source if isinstance(source, str) else id(source), repr(input))
        if key not in self._read:
            is_loaded = isinstance(source, LoadedGraph) and input is None
            loaded = source if is_loaded else load_graph(source, input=input)
            self._read[key] = source, loaded  # Holding the source keeps its id unique.
        return self._read[key][1]

    @property
    def remarks(self) -> tuple[str, ...]:
        """For each file, how its vertices became blocks and which of its lines were passed over."""
        files = (each for _, each in self._read.values() if not each.from_catalogue)
        return tuple(line for each in files for line in (*each.notes, f"{each.name}: {each.block_map}"))


class Settings(Mapping[str, Any]):
    """The value of each setting: the one given, or else its default. None, or an empty list, counts as not given.

    >>> settings = Settings({"graph": "cube", "task": "transport", "loss": 0.1})
    >>> settings["sigma"], settings.levels[0].blocks, str(settings.strategy().task)
    ('0.15', 7, 'transport')
    """

    def __init__(self, given: Mapping[str, Any], *, most_depth: int = limits.DEPTH, shelf: Shelf | None = None) -> None:
        self.given: dict[str, Any] = {}
        for key, value in given.items():
            row = setting_named(key)
            if value is not None and not (row.repeats and isinstance(value, list | tuple) and not value):
                with located(row.flag):
                    self.given[row.name] = _checked(row, value)
        if self.family == FUSION and "policy" in self.given and "finish" not in self.given:
            self.given["finish"] = self.given.pop("policy")
        self._most_depth, self.shelf = most_depth, shelf or Shelf()

    def __getitem__(self, name: str) -> Any:
        row = SETTINGS[name]
        if name in self.given:
            return self.given[name]
        if name == "depth":
            return 1 + len(self.given.get("inner", ()))
        if any(other in self.given for other in row.replaced_by):
            return None
        return (row.usual,) if row.repeats and row.usual else row.usual

    def __iter__(self) -> Iterator[str]:
        return iter(SETTINGS)

    def __len__(self) -> int:
        return len(SETTINGS)

    def changed(self, **values: Any) -> "Settings":
        """With these values in place of its own. No graph is read a second time."""
        return Settings(self.given | values, most_depth=self._most_depth, shelf=self.shelf)

    def with_usual_task(self) -> "Settings":
        """With no task named, a code of several qubits keeps them all."""
        is_open = "graph" in self.given and "task" not in self.given
        return self.changed(task="memory") if is_open and graph_code(self.loaded.graph).qubits > 1 else self

    @property
    def family(self) -> str:
        return family_of(self["task"])

    def idle(self, name: str) -> str:
        """The circumstance in which a setting has no effect here, or else nothing."""
        row = SETTINGS[name]
        return row.idle(self) if row.suits(self["task"]) else f"on --task {shown(self['task'])}"

    def is_unusual(self, name: str) -> bool:
        return name in self.given and shown(self.given[name]).removesuffix(".0") != str(SETTINGS[name].default)

    def refuse_idle(self) -> None:
        """No setting is ever ignored."""
        for name in filter(self.is_unusual, self.given):
            if circumstance := self.idle(name):
                raise InputError("invalid_value", f"{SETTINGS[name].flag} has no effect {circumstance}.")
        local = [SETTINGS[name].flag for name in ("gamma_local", "gamma_basis") if self.is_unusual(name)]
        if local and self.family in (MODULE, EQUATORIAL) and self.strategy().sees_every_check:
            raise InputError("invalid_value", f"{local[0]} has no effect where the complete syndrome is seen.")

    def number(self, name: str) -> Real:
        with located(SETTINGS[name].flag):
            return parse_real(self[name])

    @property
    def loaded(self) -> LoadedGraph:
        """The outermost graph."""
        if "graph" not in self.given:
            raise InputError("invalid_value", "There is no graph. Name one, such as cube.")
        return self.shelf.load(self["graph"], self["input"])

    @property
    def partner(self) -> "Settings":
        """Those of a fusion's second module."""
        return self if self["partner"] is None else self.changed(graph=self["partner"], input=self["partner_input"])

    @cached_property
    def graphs(self) -> tuple[LoadedGraph, ...]:
        """Each level's graph, outermost first. The last one named fills the remaining depth."""
        inner, inputs, depth = self["inner"] or (), self["inner_input"] or (), self["depth"]
        if len(inputs) not in (0, len(inner)):
            raise InputError("invalid_value", "Give one --inner-input for each --inner, or none.")
        require_at_most("The depth", depth, self._most_depth)
        if depth <= len(inner):
            raise InputError(
                "invalid_value", f"--depth is {depth}, but GRAPH and --inner name {1 + len(inner)} levels."
            )
        named = (self.loaded, *map(self.shelf.load, inner, inputs or [None] * len(inner)))
        return (*named, *named[-1:] * (depth - len(named)))

    @cached_property
    def levels(self) -> tuple[StabilizerCode, ...]:
        """Each level's code, outermost first."""
        return tuple(graph_code(level.graph) for level in self.graphs)

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.shelf.remarks

    def _sizes(self, sizes: Sequence[int] | None) -> Sequence[int]:
        if sizes is None:
            leaf_count(self.levels)
        return sizes or [code.blocks for code in self.levels]

    def _noise_values(self) -> dict[str, Any]:
        return {name: self[name] for name in names_in(["noise", "order"]) if self[name] is not None}

    def blocks(self, sizes: Sequence[int] | None = None) -> tuple[Block, ...]:
        """Every physical block: of the levels, or of levels with these numbers of blocks."""
        return read_blocks(self["lattice"], self._sizes(sizes), order=self["order"])

    def channel(self, sizes: Sequence[int] | None = None) -> Noise:
        """The physical channel. `dataclasses.replace(channel, loss=...)` varies it."""
        return read_channel(self._noise_values(), self._sizes(sizes))

    def noisy(self, sizes: Sequence[int] | None = None) -> NoisyBlocks:
        """Every physical block, with its noise."""
        return read_noisy_blocks(self._noise_values(), self._sizes(sizes), self.blocks(sizes))

    def module_noise(self) -> NoisyBlocks:
        """The noise of one innermost module where all are alike, which is much quicker, and otherwise of all."""
        try:
            return self.noisy([self.levels[-1].blocks])
        except InputError as error:
            if error.code != "wrong_shape":
                raise
        return self.noisy()

    def strategy(self, **others: Any) -> Strategy:
        """How a module is decoded, with `others` in place of those settings."""
        own = self.changed(**others) if others else self
        values = {field.name: own[field.name] for field in fields(Strategy) if field.name in own.given}
        values["task"] = own["task"]
        if own.family != MODULE:
            values["task"] = "transport"
        return Strategy(**values, thresholds=read_thresholds(own))

    def describe(self, names: Iterable[str] = SETTINGS) -> dict[str, Any]:
        """Those of these settings that suit the task, with their defaults, as text and counts for JSON."""
        found = {name: self[name] for name in names if SETTINGS[name].suits(self["task"]) and self[name] is not None}
        found = {name: value for name, value in found.items() if not (name.endswith("policy") and self.idle(name))}
        found = {name: value if SETTINGS[name].kind == "whole" else shown(value) for name, value in found.items()}
        if "graph" in found:
            found["graph"] = self.loaded.name
        if "inner" in found:
            found["inner"] = [level.name for level in self.graphs[1:]]
        if "partner" in found:
            found["partner"] = self.partner.loaded.name
        return found
