"""The second study: the seven graphs of the catalogue on both lattices (STUDY-1)."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from graphgkp.pages.section import Table
from graphgkp.reproduction.design import BOUND, LATTICES, PLOTTED, SIGMAS, WORKED, Setting, System
from graphgkp.reproduction.drawing import excess_panels
from graphgkp.reproduction.lab import SWEPT_SIGMA, Lab
from graphgkp.reproduction.ranges import Range, family_ranges
from graphgkp.reproduction.readings import places, read, reference, summary, votes
from graphgkp.reproduction.verdicts import Study, Tests, compare, trend_lines
from graphgkp.sampling.curves.crossings import Crossing

_SURVEY, _PLOTTED, _REFINED = 0.4, 3, 4
_CONTENDING = 0.005
"""A graph is sampled more if its threshold is within this of the best one's."""
_SUMMARY = (
    "The reference crossing of the graph that crosses last, at each of the three values of sigma. "
    "A name's number counts the input vertex."
)


def run(lab: Lab) -> Study:
    ranges, settings, images = family_ranges(), lab.design.settings, {}
    fields = [quoted.at(setting) for quoted in ranges.values() for setting in (*settings, BOUND)]
    plotted = [one for quoted in ranges.values() for each in quoted.at(PLOTTED) for one in (each, each.bare)]
    lab.survey("Families", {each: _SURVEY for field in fields for each in field} | dict.fromkeys(plotted, _PLOTTED))
    lab.refine("Families, near crossings", [each for field in fields for each in _contenders(lab, field)])
    comparisons = [compare(lab, quoted, settings, remark=_never_crossing(lab, quoted)) for quoted in ranges.values()]
    for lattice in LATTICES:
        rows = {f"{lattice}, {task}": ranges[lattice, task] for task in WORKED}
        alt = f"Excess failure of the graph family on {lattice} blocks"
        images[f"family-{lattice}"] = excess_panels(lab, rows, 1e-4, alt)
    trends = trend_lines(settings, _claims(lab, ranges))
    return Study("Graph families", _SUMMARY, comparisons, trends, images, [_by_graph(lab, ranges)])


def _contenders(lab: Lab, field: list[System]) -> Iterator[tuple[System, float, list[tuple[float, Crossing]]]]:
    """The graphs that may be the best, and where to sample each of them more."""
    readings = {each: read(lab.failure, reference, each, [SIGMAS[1]])[0] for each in field}
    best = max((reading.threshold.low for reading in readings.values() if reading.threshold), default=0)
    for each, own in readings.items():
        if len(own.crossings) > 1:
            yield each, _REFINED, places(lab.failure, reference, each)
        elif own.crossings and own.crossings[0].high > best - _CONTENDING:
            yield each, _REFINED, places(lab.failure, reference, each, rising=True)


def _never_crossing(lab: Lab, quoted: Range) -> str:
    below = [x.graph for x in quoted.at(PLOTTED) if not any(own.ever_above for own in read(lab.failure, reference, x))]
    return f"Never shown above the loss at {PLOTTED}: {', '.join(below)}." if below else ""


def _by_graph(lab: Lab, ranges: dict[tuple[str, str], Range]) -> Table:
    cases, rows = list(product(LATTICES, WORKED)), []
    for systems in zip(*(ranges[case].at(PLOTTED) for case in cases), strict=True):
        rows.append((systems[0].graph, *(summary(read(lab.failure, reference, each)) for each in systems)))
    return Table(("graph", *map(", ".join, cases)), rows, f"Each graph's first rising crossing at {PLOTTED}")


def _claims(lab: Lab, ranges: dict[tuple[str, str], Range]) -> Tests:
    def hex_levels(setting: Setting) -> np.ndarray:
        """[tasks, graphs, sigmas]."""
        fields = (ranges["hex", task].at(setting) for task in WORKED)
        return np.array([[[own.level for own in read(lab.failure, reference, x)] for x in field] for field in fields])

    def graph_matters_more(setting: Setting) -> tuple[bool, str]:
        levels = hex_levels(setting)
        by_graph, by_sigma = np.ptp(levels, axis=1).min(), abs(levels[..., 0] - levels[..., -1]).max()
        return by_graph > by_sigma, f"at least {by_graph:.3f}, against at most {by_sigma:.3f}"

    def is_unsteady(setting: Setting) -> tuple[bool, str]:
        some_row_grows = (np.diff(hex_levels(setting), axis=1) >= 0).all(axis=1).any()
        return not some_row_grows, "no" if some_row_grows else "yes"

    def hex_fails_less(task: str, setting: Setting) -> tuple[bool, str]:
        curves = ([lab.failure(x, SWEPT_SIGMA) for x in ranges[lattice, task].at(setting)] for lattice in LATTICES)
        less, more = votes([hexagonal - square for square, hexagonal in zip(*curves, strict=True)])
        return less > more, f"less at {less} points, more at {more}"

    return {
        "Hex family: the graph moves the crossing more than squeezing does": graph_matters_more,
        "Hex family: the crossing does not grow steadily with size": is_unsteady,
        **{f"Family, {x}: hex blocks generally fail less than square": partial(hex_fails_less, x) for x in WORKED},
    }
