"""`search` under a budget of modes: the graph, lattice, depth and thresholds, chosen together (SEARCH-7)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from graphgkp import fast, limits
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, shown
from graphgkp.intervals import Interval, binomial_interval, mean_interval
from graphgkp.pages.section import Table
from graphgkp.sampling.causes import tally_of
from graphgkp.sampling.executors import Progress
from graphgkp.studies.result import Result

_TRIED: dict[str, Sequence[Any]] = {"lattice": ("square", "hex"), "gamma_local": (0, 1, 3), "gamma_frame": (0, 1, 3)}
"""The values of each setting that the user leaves open."""
_PILOT_SHARE = 10


class Shape(NamedTuple):
    lattice: Any
    blocks: int
    depth: int
    modes: int


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Design(Result):
    kind = "design"

    best: Sequence[Mapping[str, Any]]
    """Each has the `settings` that `simulate` takes, its `modes`, and on fresh shots its `cost` and `failure`."""
    candidates: int

    def figures(self) -> dict[str, Any]:
        return {"best": self.best, "candidates": self.candidates, "exhaustive": False}

    def parts(self) -> Sequence[str | Table]:
        names = ("lattice", "depth", "gamma_local", "gamma_frame", "graph")
        rows = tuple(
            (own["cost"].text(), own["failure"].text(), str(own["modes"]), *(str(own["settings"][n]) for n in names))
            for own in self.best
        )
        caption = "In the order of the pilot shots, with figures from fresh ones and their 95% intervals:"
        note = f"Heuristic: {self.candidates:,} designs were tried, and a better one may exist."
        return [Table(("cost", "failure", "modes", *names), rows, caption), note]

    def bars(self) -> tuple[dict[str, Interval], str]:
        return {f"design {k}": own["cost"] for k, own in enumerate(self.best, 1)}, "cost of a shot"


def _open_values(settings: Settings, name: str) -> Sequence[Any]:
    is_idle = name == "gamma_local" and settings.strategy().sees_every_check
    return [settings[name]] if name in settings.given or is_idle else _TRIED[name]


def shapes(settings: Settings, modes: int) -> Iterator[Shape]:
    """On each lattice: one bare block, and at each depth the two largest graphs that fit."""
    depths = [settings["depth"]] if "depth" in settings.given else range(1, limits.DEPTH + 1)
    for lattice, depth in product(_open_values(settings, "lattice"), depths):
        each = settings.changed(lattice=lattice).blocks([1])[0].size // 2
        fitting = [size for size in range(2, limits.TRANSPORT_BLOCKS + 1) if each * size**depth <= modes]
        bare = [1] if depth == 1 and each <= modes else []
        yield from (Shape(lattice, size, depth, each * size**depth) for size in (*bare, *fitting[-2:]))


def _cost(settings: Settings, tasks: Sequence[Any], weight: float, shots: int, seed: int) -> dict[str, Any]:
    """The worst task's: a wrong answer costs 1, and an erasure `weight`."""
    experiments = (experiment(settings.changed(task=task)) for task in tasks)
    tallies = (tally_of(each, fast.simulate(each, shots, seed)) for each in experiments)
    worst = max(tallies, key=lambda tally: tally.errors + weight * tally.discards)
    cost = binomial_interval(worst.errors + int(weight) * worst.discards, shots)
    if worst.discards and 0 < weight < 1:
        mean = mean_interval(worst.errors + weight * worst.discards, worst.errors + weight**2 * worst.discards, shots)
        cost = Interval(mean.value, max(mean.low, cost.low), max(mean.high, cost.high))
    return {"cost": cost, "failure": worst.failure, "errors": worst.errors, "discards": worst.discards, "shots": shots}


def best_designs(
    settings: Settings,
    graphs: Mapping[Shape, str],
    *,
    tasks: Sequence[Any],
    weight: float,
    shots: int,
    top: int,
    progress: Progress,
) -> tuple[list[dict[str, Any]], int]:
    """The best shapes, each at its best thresholds by pilot shots; and how many designs were tried."""
    thresholds = list(product(_open_values(settings, "gamma_local"), _open_values(settings, "gamma_frame")))
    pilots, seed, few = [], settings["seed"], max(shots // _PILOT_SHARE, 1)
    with progress(f"Thresholds: {len(graphs) * len(thresholds):,} designs", len(graphs)) as advance:
        for shape, graph in graphs.items():
            base = {"graph": graph, "lattice": shape.lattice, "depth": shape.depth}
            designs = [base | {"gamma_local": local, "gamma_frame": frame} for local, frame in thresholds]
            costs = [_cost(settings.changed(**own), tasks, weight, few, 2 * seed + 1) for own in designs]
            least, index = min((own["cost"].value, index) for index, own in enumerate(costs))
            pilots.append((least, shape.modes, designs[index]))
            advance(1)
    winners = sorted(pilots, key=lambda pilot: pilot[:2])[:top]
    return [
        {"settings": own | {"lattice": shown(own["lattice"])}, "modes": modes}
        | _cost(settings.changed(**own), tasks, weight, shots, 2 * seed + 2)
        for _, modes, own in winners
    ], len(graphs) * len(thresholds)
