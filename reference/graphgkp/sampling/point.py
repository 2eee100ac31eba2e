"""One point of a grid: its model, the metadata that describes it, and the id that names it."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.policy import named_policy
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Experiment, FusionExperiment
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.settings import read_block, read_channel, read_strategy
from graphgkp.formats.text.files import is_file, located
from graphgkp.formats.values import graph_to_json
from graphgkp.sampling.axes import AXES, BARE_GRAPH, FUSION, NOISE_TERMS, Settings, Value, describe

VERSION_KEY = "graphgkp_sweep"
VERSION = 1

DERIVED = (VERSION_KEY, "edges", "stabilizers", "blocks", "files")
"""Metadata that follows from the settings."""
OF_THE_CODE = ("graph", "input", "depth", "policy", "word", "children", "gamma_module", "rejected", "finish")
"""Settings that a bare block has no use for, and that it need not share with the code that it is compared with."""

_REPLACED_BY = {
    "sigma": ("squeezing_db", "covariance"),
    "loss": ("loss_db", "covariance"),
    "amplification": ("covariance",),
    "policy": ("word",),
}
_CHANNEL = ("sigma", "squeezing_db", "loss", "loss_db", "amplification", "covariance", "order", *NOISE_TERMS)


@dataclass(frozen=True)
class Point:
    """Build one with `Points.at`. It holds what it read from files, so a worker needs none of them."""

    strong_id: str
    metadata: Mapping[str, Any] = field(compare=False)
    code: StabilizerCode = field(compare=False)
    block: Block = field(compare=False)
    noise: Noise = field(compare=False)
    strategy: Strategy | FusionStrategy = field(compare=False)

    @property
    def seed(self) -> int:
        return int(self.metadata["seed"])

    @property
    def name(self) -> str:
        return describe(_unusual(self.metadata, hidden=(*DERIVED, "input")))


@lru_cache(maxsize=64)
def experiment_of(point: Point) -> Experiment | FusionExperiment:
    code, metadata = point.code, point.metadata
    with located(f"At {point.name}"):
        noisy = point.noise.on(point.block, code.blocks)
        if isinstance(point.strategy, FusionStrategy):
            return FusionExperiment(
                code, noisy, point.strategy, metadata["analyzer_success"], metadata.get("readout_variance", 0)
            )
        return Experiment((code,) * metadata["depth"], noisy, point.strategy, metadata["readout_variance"])


def effective(settings: Settings) -> dict[str, Value]:
    """The settings with their defaults, less those that have no effect at this point."""
    fusion = settings.get("task") == FUSION
    scopes = {"all", "fusion"} if fusion else {"all", "module", "nested" if settings.get("depth", 1) != 1 else "all"}
    kept: dict[str, Value] = {}
    for name, axis in AXES.items():
        replaced = any(other in settings for other in _REPLACED_BY.get(name, ()))
        value = settings.get(name, None if replaced else axis.default)
        if value is not None and axis.scope in scopes:
            kept[name] = float(value) if axis.kind == "real" else value
    if kept["task"] == "memory" or "word" in kept:
        kept.pop("policy", None)
    if kept.get("fusion_policy") == "transversal":
        del kept["finish"]
    return kept


def bare_twin(settings: Settings) -> dict[str, Value]:
    """The same task and noise on one block, or for a fusion on one pair (STUDY-2)."""
    return {"graph": BARE_GRAPH} | {name: value for name, value in settings.items() if name not in OF_THE_CODE}


def _unusual(metadata: Mapping[str, Any], hidden: tuple[str, ...] = ()) -> dict[str, Any]:
    """Defaults are left out of a point's id, so that a new setting renames no stored point."""
    return {k: v for k, v in metadata.items() if k not in hidden and (k not in AXES or v != AXES[k].default)}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Points:
    """Makes points, reading each graph and lattice once. `note` is told how a file's vertices became blocks."""

    def __init__(self, note: Callable[[str], None] = lambda _: None) -> None:
        self._note = note
        self._graph, self._block = cache(self._read_graph), cache(read_block)

    def _read_graph(self, source: str, input: str | None) -> tuple[StabilizerCode, dict[str, Any]]:
        loaded = load_graph(source, input=input)
        if not loaded.from_catalogue:
            self._note("\n".join((*loaded.notes, f"{loaded.name}: {loaded.block_map}")))
        code = graph_code(loaded.graph)
        described: dict[str, Any] = {"graph": loaded.name}
        if graph := code.graph:
            number = {vertex: k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
            edges = sorted(sorted(map(number.__getitem__, edge)) for edge in graph.edges)
            described |= {"input": loaded.input, "edges": " ".join(f"{a}-{b}" for a, b in edges)}
        else:
            described["stabilizers"] = _digest(json.dumps(graph_to_json(code)))[:16]
        if not loaded.from_catalogue and not is_file(source) and loaded.name in ("graph", "code"):
            described["graph"] = source.strip()
        return code, described | {"blocks": code.blocks}

    def at(self, given: Settings) -> Point:
        if "graph" not in given:
            raise InputError("invalid_value", "The sweep has no graph. Name one, such as cube, or give a TOML file.")
        settings: dict[str, Any] = effective(given)
        code, described = self._graph(settings["graph"], settings.get("input"))
        block = self._block(settings["lattice"], order=settings.get("order"))
        with located(f"At {describe(_unusual(settings))}"):
            for name in ("depth", "seed"):
                if settings.get(name, 1) < (least := int(name == "depth")):
                    raise InputError("invalid_value", f"The {name} must be at least {least}.")
            require_at_most("The depth", settings.get("depth", 1), limits.DEPTH)
            leaf_count((code,) * settings.get("depth", 1))
            noise = read_channel({name: str(settings[name]) for name in _CHANNEL if name in settings}, [code.blocks])
            if "policy" in settings:
                settings["policy"] = str(named_policy([code], settings["policy"] if "policy" in given else None))
            strategy = _strategy(settings)
        metadata = settings | described | {VERSION_KEY: VERSION}
        contents = {"lattice": (block.lattice.generator, block.e, block.f), "covariance": noise.preparation}
        contents |= {term: getattr(noise, term) for term in NOISE_TERMS}
        if files := [name for name in contents if isinstance(settings.get(name), str) and is_file(settings[name])]:
            metadata |= {name: Path(settings[name]).name for name in files}
            metadata["files"] = _digest(str([contents[name] for name in files]))[:16]
        return Point(_digest(json.dumps(_unusual(metadata), sort_keys=True)), metadata, code, block, noise, strategy)


def _strategy(settings: Mapping[str, Any]) -> Strategy | FusionStrategy:
    if settings["task"] != FUSION:
        return read_strategy(settings)
    local = read_strategy({**settings, "task": "transport"})
    return FusionStrategy(
        policy=settings["fusion_policy"],
        rule=local.rule,
        margin=settings["margin"],
        thresholds=local.thresholds,
        interface=local.interface,
        finish=settings.get("finish", "checks"),
    )
