"""One point of a grid: its experiment, the metadata that describes it, and the id that names it."""

import copy
import hashlib
import json
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from graphgkp.exact.codes.code import StabilizerCode, graph_code, is_small
from graphgkp.exact.strategy import Policy
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, Shelf, shown
from graphgkp.formats.settings.reading import lattice_names, read_block, read_covariance, read_numbers
from graphgkp.formats.settings.table import FUSION, SETTINGS, Setting
from graphgkp.formats.text.files import is_file, located
from graphgkp.formats.values import graph_to_json

VERSION_KEY = "graphgkp_sweep"
VERSION = 1

BARE_GRAPH = "single-block"
STORED = {row.stored: row for row in SETTINGS.values()}
"""The settings by their names in the metadata."""
DERIVED = (VERSION_KEY, "edges", "stabilizers", "blocks", "files", "revision")
"""Metadata that follows from the settings."""
OF_THE_CODE = (
    *("graph", "input", "depth", "inner", "inner_input", "partner", "partner_input"),
    *("policy", "outer_policy", "child_aim", "word", "children", "gamma_module", "rejected", "finish"),
)
"""Settings that a bare block has no use for, and that it need not share with the code that it is compared with."""

_LONGEST_TEXT = 30_000
"""A spreadsheet's cell holds little more, and Python's reader of CSV four times as much."""


@dataclass(frozen=True)
class Point:
    """Build one with `Points.at`. It holds what it read from files, so a worker needs none of them."""

    strong_id: str
    metadata: Mapping[str, Any] = field(compare=False)
    unsampled: Any = field(compare=False)
    """The experiment, with none of the tables that sampling builds."""

    @property
    def seed(self) -> int:
        return int(self.metadata["seed"])


@lru_cache(maxsize=64)
def experiment_of(point: Point) -> Any:
    """A copy to sample, so that only the latest points keep their tables."""
    return copy.copy(point.unsampled)


def setting_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, object]) -> str:
    """For example: graph=cube, loss=0.2."""
    return ", ".join(f"{name}={setting_text(value)}" for name, value in settings.items())


def stored_value(row: Setting, value: Any) -> str | int | float:
    """A number as a number, a list with semicolons, and anything else by its name."""
    if isinstance(value, tuple):
        return ";".join(setting_text(stored_value(row, entry)) for entry in value)
    is_number = isinstance(value, int | float) or (isinstance(value, str) and value == row.default)
    if is_number and row.kind in ("real", "reals", "each", "covariance"):
        return float(value)
    return value if isinstance(value, int) and row.kind == "whole" else shown(value)


def effective(given: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings, less those that have no effect at this point. A policy is never a fusion's finish here."""
    task = SETTINGS["task"].usual if "task" not in given else given["task"]
    settings = Settings({name: value for name, value in given.items() if SETTINGS[name].suits(task)})
    kept = {name: given[name] for name in settings.given if not settings.idle(name)}
    return {name: value for name, value in kept.items() if name != "policy" or task != "memory"}


def bare_twin(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The same task and noise on one block, or for a fusion on one pair (STUDY-2)."""
    return {"graph": BARE_GRAPH} | {name: value for name, value in settings.items() if name not in OF_THE_CODE}


def completed(metadata: Mapping[str, Any]) -> dict[str, Any]:
    """Metadata as it is stored today: with the defaults of settings that were added later, and no overlong text."""
    values, added = ChainMap(dict(metadata), {name: row.default for name, row in STORED.items()}), {}
    for name, row in STORED.items():
        is_replaced = any(other in metadata for other in row.replaced_by)
        if row.default is not None and row.suits(values["task"]) and not row.idle(values) and not is_replaced:
            added[name] = stored_value(row, row.first or row.default)
    return {name: _shortened(value) for name, value in (added | dict(metadata)).items()}


def _shortened(value: Any) -> Any:
    is_long = isinstance(value, str) and len(value) > _LONGEST_TEXT
    return f"{value[:40]}... sha256 {_digest(value)}" if is_long else value


def _unusual(metadata: Mapping[str, Any]) -> dict[str, Any]:
    """The first defaults are left out of an id, so that neither a new setting nor a new default renames a point."""
    defaults = {name: row.first or row.default for name, row in STORED.items()}
    usual = {name: stored_value(STORED[name], value) for name, value in defaults.items() if value is not None}
    return {name: value for name, value in metadata.items() if value != usual.get(name)}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()


def _is_path(value: Any) -> bool:
    return isinstance(value, str) and is_file(value)


def _contents(settings: Settings, row: Setting) -> Any:
    """What a setting means, where its stored text does not say: the contents of a file, an array or a graph."""
    value = settings[row.name]
    if row.name in ("inner", "partner"):
        graphs = settings.graphs[1:] if row.name == "inner" else settings.partner.graphs[:1]
        return [graph_to_json(each.graph) for each in graphs]
    if row.name == "lattice":
        names = [name for entry in value for name in lattice_names(entry)]
        if all(isinstance(name, str) and not is_file(name) for name in names):
            return None
        blocks = [read_block(name, order=settings["order"]) for name in names]
        found = [(block.lattice.generator, block.e, block.f) for block in blocks]
        return found[0] if len(found) == 1 else found
    if row.kind == "covariance" and not isinstance(value, int | float):
        return read_covariance(value, order=settings["order"])
    return read_numbers(value) if row.kind in ("each", "reals") and _is_path(value) else None


def own_objects(given: Mapping[str, Any]) -> dict[str, Any]:
    """The user's own policy, rule or noise. No id can tell when its code changes."""
    kinds = ("choice", "object")
    return {name: each for name, each in given.items() if SETTINGS[name].kind in kinds and not _is_ours(each)}


def _is_ours(choice: Any) -> bool:
    return isinstance(choice, str) and type(choice).__module__.partition(".")[0] in ("builtins", "graphgkp")


class Points:
    """Makes points, reading each graph once. With `first`, a setting left out has its default of a version-1 plan."""

    def __init__(self, *, first: bool = False) -> None:
        self.shelf, self._first = Shelf(), first

    def _settings(self, given: Mapping[str, Any]) -> Settings:
        code = Settings({name: given[name] for name in ("graph", "input", "task") if name in given}, shelf=self.shelf)
        settings = Settings(effective({**given, **code.with_usual_task().given}), shelf=self.shelf)
        if not self._first:
            return settings
        defaults = {name: row.first for name, row in SETTINGS.items() if row.first}
        if not all(map(is_small, settings.levels)):
            defaults["policy"] = "greedy"
        one_level = {"depth": 1} if settings.family == FUSION and "inner" not in given else {}
        return Settings(effective(defaults | settings.given | one_level), shelf=self.shelf)

    def at(self, given: Mapping[str, Any]) -> Point:
        settings = self._settings(given)
        described = _described(settings)
        with located(f"At {describe({name: shown(value) for name, value in settings.given.items()}):.300}"):
            built, metadata = experiment(settings), _metadata(settings) | described
        named = _unusual(metadata) | {name: id(each) for name, each in own_objects(settings.given).items()}
        return Point(_digest(json.dumps(named, sort_keys=True)), completed(metadata), built)


def _described(settings: Settings) -> dict[str, Any]:
    """The outermost graph."""
    loaded, source = settings.loaded, settings["graph"]
    code = graph_code(loaded.graph)
    is_typed = isinstance(source, str) and not is_file(source) and loaded.name in ("graph", "code")
    described: dict[str, Any] = {"graph": source.strip() if is_typed else loaded.name}
    if graph := code.graph:
        number = {vertex: k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
        edges = sorted(sorted(map(number.__getitem__, edge)) for edge in graph.edges)
        described |= {"input": loaded.input, "edges": " ".join(f"{a}-{b}" for a, b in edges)}
    else:
        described["stabilizers"] = _digest(json.dumps(graph_to_json(code)))[:16]
    return described | {"blocks": code.blocks, VERSION_KEY: VERSION}


def was_revised(policy: Policy, levels: Sequence[StabilizerCode]) -> bool:
    """Whether files of version 1 may hold this name for other words: `reliable` had a shortlist above 8 blocks."""
    return policy.reads_records and not all(map(policy.is_normative, levels))


def _metadata(settings: Settings) -> dict[str, Any]:
    """Every other setting that has an effect. A file goes by its name, and its contents by one digest."""
    metadata: dict[str, Any] = {}
    contents = []
    for name, row in SETTINGS.items():
        value = settings[name]
        if value is None or name == "graph" or settings.idle(name) or (name, settings["task"]) == ("policy", "memory"):
            continue
        if (meaning := _contents(settings, row)) is not None:
            contents.append(meaning)
            entries = value if isinstance(value, tuple) else (value,)
            value = tuple(Path(entry).name if _is_path(entry) else shown(entry) for entry in entries)
        metadata[row.stored] = stored_value(row, value)
    if "policy" in metadata and was_revised(settings.strategy().policy, settings.levels):
        metadata["revision"] = 2
    return metadata | ({"files": _digest(str(contents))[:16]} if contents else {})
