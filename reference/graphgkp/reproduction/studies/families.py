"""The second study: the seven graphs of the catalogue on both lattices (STUDY-1)."""

from collections.abc import Iterator
from itertools import pairwise, product

from graphgkp.pages.section import Table
from graphgkp.reproduction import quotes
from graphgkp.reproduction.design import FAMILY, LATTICES, PLOTTED, SIGMAS, TASKS, Setting
from graphgkp.reproduction.drawing import excess_panels
from graphgkp.reproduction.lab import SWEPT_SIGMA, Lab, System, bound, system
from graphgkp.reproduction.readings import headroom, places, read, reference, rising_places, votes
from graphgkp.reproduction.verdicts import Comparison, Line, Reading, Study, summary, trend
from graphgkp.sampling.curves.crossings import Crossing

_SURVEY, _PLOTTED, _REFINED = 0.4, 3, 4
_CONTENDING = 0.005
"""A graph is sampled more if its threshold is within this of the best one's."""


def _members(lattice: str, task: str, setting: Setting | None) -> dict[str, System]:
    """The catalogue at a setting, or with none, its bound."""
    return {g: system(g, task, lattice, setting) if setting else bound(g, task, lattice) for g in FAMILY}


def run(lab: Lab) -> Study:
    cases = list(product(LATTICES, TASKS, (*lab.design.settings, None)))
    factors = {each: _PLOTTED if case[2] == PLOTTED else _SURVEY for case in cases for each in _members(*case).values()}
    bare = [system("cube", task, lattice, PLOTTED).bare for lattice, task in product(LATTICES, TASKS)]
    lab.survey("Families", factors | dict.fromkeys(bare, _PLOTTED))
    lab.refine("Families, near crossings", [each for case in cases for each in _contenders(lab, _members(*case))])
    comparisons = [
        Comparison(
            figure=f"Best of the {lattice} family, {task}",
            quote=quote,
            ours={str(setting): _best(lab, _members(lattice, task, setting)) for setting in lab.design.settings},
            latest={str(each): _latest(lab, _members(lattice, task, each)) for each in lab.design.settings},
            bound=[
                max(read(lab, reference, _members(lattice, task, None), [s]), key=lambda reading: reading.level)
                for s in SIGMAS
            ],
            headroom=max(
                min(headroom(lab, each, s, quote) for each in _members(lattice, task, None).values()) for s in SIGMAS
            ),
            remark=_never_crossing(lab, _members(lattice, task, PLOTTED)),
        )
        for (lattice, task), quote in quotes.FAMILY_REFERENCE.items()
    ]
    images = {
        f"family-{lattice}": excess_panels(
            lab,
            {f"{lattice}, {t}": (_members(lattice, t, PLOTTED), quotes.FAMILY_REFERENCE[lattice, t]) for t in TASKS},
            1e-4,
            f"Excess failure of the graph family on {lattice} blocks",
        )
        for lattice in LATTICES
    }
    return Study(
        title="Graph families",
        summary="The reference crossing of the graph that crosses last, at each of the three values of sigma. "
        "A name's number counts the input vertex.",
        comparisons=comparisons,
        trends=_trends(lab),
        images=images,
        tables=[_by_graph(lab)],
    )


def _contenders(lab: Lab, members: dict[str, System]) -> Iterator[tuple[System, float, list[tuple[float, Crossing]]]]:
    """The graphs that may be the best, and where to sample each of them more."""
    readings = dict(zip(members.values(), read(lab, reference, members, [SIGMAS[1]]), strict=True))
    best = max((reading.threshold.low for reading in readings.values() if reading.threshold), default=0)
    for each, own in readings.items():
        if len(own.crossings) > 1:
            yield each, _REFINED, places(lab, reference, each)
        elif own.crossings and own.crossings[0].high > best - _CONTENDING:
            yield each, _REFINED, rising_places(lab, reference, each)


def _best(lab: Lab, members: dict[str, System]) -> list[Reading]:
    """For each sigma, the graph with the highest threshold."""
    return [max(read(lab, reference, members, [s]), key=lambda r: r.threshold.at if r.threshold else 0) for s in SIGMAS]


def _latest(lab: Lab, members: dict[str, System]) -> list[Reading]:
    def last(reading: Reading) -> float:
        return max((crossing.at for crossing in reading.crossings if crossing.resolved), default=0)

    return [max(read(lab, reference, members, [sigma]), key=last) for sigma in SIGMAS]


def _never_crossing(lab: Lab, members: dict[str, System]) -> str:
    below = [g for g, each in members.items() if not any(r.ever_above for r in read(lab, reference, {g: each}))]
    return f"Never shown above the loss at {PLOTTED}: {', '.join(below)}." if below else ""


def _by_graph(lab: Lab) -> Table:
    cases = list(product(LATTICES, TASKS))
    rows = (
        (g, *(summary(read(lab, reference, {g: system(g, task, lattice, PLOTTED)})) for lattice, task in cases))
        for g in FAMILY
    )
    return Table(("graph", *map(", ".join, cases)), tuple(rows), f"Each graph's first rising crossing at {PLOTTED}")


def _trends(lab: Lab) -> list[Line]:
    spreads, ordered, lower = {}, {}, {task: dict[str, tuple[int, int]]() for task in TASKS}
    for setting in lab.design.settings:
        members = [_members("hex", task, setting) for task in TASKS]
        tables = [[[each.level for each in read(lab, reference, own, [sigma])] for sigma in SIGMAS] for own in members]
        by_graph = min(max(row) - min(row) for table in tables for row in table)
        by_sigma = max(abs(a - b) for table in tables for a, b in zip(table[0], table[-1], strict=True))
        spreads[str(setting)] = by_graph, by_sigma
        ordered[str(setting)] = any(all(a <= b for a, b in pairwise(row)) for table in tables for row in table)
        for task in TASKS:
            curves = ((lab.failure(system(g, task, each, setting), SWEPT_SIGMA) for each in LATTICES) for g in FAMILY)
            lower[task][str(setting)] = votes(hexagonal - square for square, hexagonal in curves)
    shown = str(PLOTTED)
    return [
        trend(
            "Hex family: the graph moves the crossing more than squeezing does",
            {name: by_graph > by_sigma for name, (by_graph, by_sigma) in spreads.items()},
            "at least {:.3f}, against at most {:.3f}".format(*spreads[shown]),
        ),
        trend(
            "Hex family: the crossing does not grow steadily with size",
            {name: not steady for name, steady in ordered.items()},
            "no" if ordered[shown] else "yes",
        ),
        *(
            trend(
                f"Family, {task}: hex blocks generally fail less than square",
                {name: less > more for name, (less, more) in lower[task].items()},
                "less at {} points, more at {}".format(*lower[task][shown]),
            )
            for task in TASKS
        ),
    ]
