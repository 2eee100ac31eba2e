"""Which curves each of the paper's quoted ranges was read from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from graphgkp.formats.settings.table import FUSION
from graphgkp.reproduction import quotes
from graphgkp.reproduction.design import FAMILY, FUSED, NAMES, SIGMAS, WORKED, Setting, System
from graphgkp.reproduction.readings import SIGMA, Failure, Gap, Reading, break_even, half_success, read, reference

Rank: TypeAlias = Callable[[Reading], float]


def by_threshold(reading: Reading) -> float:
    return reading.threshold.at if reading.threshold else 0


def by_last_crossing(reading: Reading) -> float:
    return reading.last.at if reading.last else 0


@dataclass(frozen=True)
class Range:
    figure: str
    quote: quotes.Quote
    gap: Gap
    systems: Mapping[str, System]
    sigmas: Sequence[float] = SIGMAS
    best_only: bool = False
    """Whether the range covers, at each sigma, only the system that crosses last."""

    def at(self, *settings: Setting) -> list[System]:
        return [each.at(setting) for setting in settings for each in self.systems.values()]

    def read(self, failure: Failure, setting: Setting, rank: Rank = by_threshold) -> list[Reading]:
        """The curves that the range covers at a setting. The best system is the one of the highest `rank`."""
        rows = [read(failure, self.gap, each.at(setting), self.sigmas, name) for name, each in self.systems.items()]
        if self.best_only:
            return [max(column, key=rank) for column in zip(*rows, strict=True)]
        return [reading for row in rows for reading in row]


def fixed_ranges() -> dict[tuple[str, str], Range]:
    """By task and marker."""
    markers = {"reference": (quotes.FIXED_REFERENCE, reference), "break-even": (quotes.FIXED_BREAK_EVEN, break_even)}
    return {
        (task, marker): Range(f"{NAMES[task]}, {marker}", quoted[task], gap, {graph: System(graph, task)})
        for task, graph in WORKED.items()
        for marker, (quoted, gap) in markers.items()
    }


def family_ranges() -> dict[tuple[str, str], Range]:
    """By lattice and task."""
    ranges = {}
    for (lattice, task), quote in quotes.FAMILY_REFERENCE.items():
        family = {graph: System(graph, task, lattice) for graph in FAMILY}
        ranges[lattice, task] = Range(f"Best of the {lattice} family, {task}", quote, reference, family, best_only=True)
    return ranges


def recursion_ranges(depths: Sequence[int]) -> dict[tuple[str, str], Range]:
    """By lattice and task."""
    ranges = {}
    for (lattice, task), quote in quotes.RECURSION_REFERENCE.items():
        levels = {f"depth {depth}": System(WORKED[task], task, lattice, depth) for depth in depths}
        figure = f"{NAMES[task]}, {lattice}, depths {depths[0]} to {depths[-1]}"
        ranges[lattice, task] = Range(figure, quote, reference, levels)
    return ranges


def fusion_ranges() -> dict[tuple[str, str, float], Range]:
    """By lattice, policy and sigma."""
    ranges = {}
    for (lattice, policy, sigma), quote in quotes.HALF_SUCCESS.items():
        fused = {graph: System(graph, FUSION, lattice, fusion_policy=policy) for graph in FUSED}
        figure = f"{policy.capitalize()} fusion, {lattice}, {SIGMA} {sigma:.2f}"
        ranges[lattice, policy, sigma] = Range(figure, quote, half_success, fused, [sigma])
    return ranges
