"""The third study: the two worked graphs concatenated with themselves (STUDY-1, STUDY-3)."""

from dataclasses import replace
from itertools import pairwise, product

from graphgkp.pages.section import Table
from graphgkp.reproduction import quotes
from graphgkp.reproduction.design import LATTICES, PLOTTED, SIGMAS, TASKS, WORKED, Setting
from graphgkp.reproduction.drawing import excess_panels
from graphgkp.reproduction.lab import SWEPT_SIGMA, Lab, System, bound, system
from graphgkp.reproduction.readings import SIGMA, headroom, later, read, reference, rising_places, votes
from graphgkp.reproduction.studies.fixed import NAMES
from graphgkp.reproduction.verdicts import Comparison, Line, Reading, Study, summary, trend
from graphgkp.sampling.curves.crossings import Curve

_SURVEY = (1, 0.2, 0.04, 0.01)
"""By depth. A deeper curve costs more a shot, and is steeper, so that fewer shots place its crossing."""
_PLOTTED, _REFINED = 4, 4
_LOW_LOSS = 0.3


def _levels(lab: Lab, lattice: str, task: str, setting: Setting | None) -> dict[str, System]:
    """Each depth at a setting, or with none, its bound."""
    place = WORKED[task], task, lattice
    return {
        f"depth {d}": system(*place, setting, depth=d) if setting else bound(*place, depth=d) for d in lab.design.depths
    }


def _level_gaps(lab: Lab, levels: dict[str, System], sigma: float) -> list[Curve]:
    """Each depth's failure less that of the one before (STUDY-3)."""
    return [deeper - own for own, deeper in pairwise(lab.failure(each, sigma) for each in levels.values())]


def run(lab: Lab) -> Study:
    factors = {
        each: factor * (_PLOTTED if case[2] in (PLOTTED, None) else 1)
        for case in product(LATTICES, TASKS, (*lab.design.settings, None))
        for each, factor in zip(_levels(lab, *case).values(), _SURVEY, strict=False)
    }
    lab.survey("Recursion", factors)
    wanted = [
        (each, _REFINED * min(factor, 1), rising_places(lab, reference, each)) for each, factor in factors.items()
    ]
    lab.refine("Recursion, near crossings", wanted)
    comparisons = {
        (lattice, task): Comparison(
            figure=f"{NAMES[task]}, {lattice}, depths {lab.design.depths[0]} to {lab.design.depths[-1]}",
            quote=quote,
            ours={str(each): read(lab, reference, _levels(lab, lattice, task, each)) for each in lab.design.settings},
            bound=read(lab, reference, _levels(lab, lattice, task, None)),
            headroom=max(
                headroom(lab, b, s, quote) for b in _levels(lab, lattice, task, None).values() for s in SIGMAS
            ),
        )
        for (lattice, task), quote in quotes.RECURSION_REFERENCE.items()
    }
    images = {
        f"recursion-{lattice}": excess_panels(
            lab,
            {
                f"{NAMES[t]}, {lattice}": (_levels(lab, lattice, t, PLOTTED), quotes.RECURSION_REFERENCE[lattice, t])
                for t in TASKS
            },
            1e-3,
            f"Excess failure by depth of concatenation on {lattice} blocks",
        )
        for lattice in LATTICES
    }
    return Study(
        title="Recursion",
        summary="The reference crossing over every depth and the three values of sigma. Each child does what its "
        "parent needs of it, and is accepted at the frame threshold.",
        comparisons=list(comparisons.values()),
        trends=_trends(lab, comparisons),
        images=images,
        tables=[_pseudothresholds(lab)],
    )


def _resolved(reading: Reading) -> str:
    """Where both depths have saturated, or neither fails, their order is noise: such crossings are only counted."""
    resolved = replace(reading, crossings=tuple(crossing for crossing in reading.crossings if crossing.resolved))
    others = len(reading.crossings) - len(resolved.crossings)
    return f"{resolved} (and {others} unresolved)" if others else str(resolved)


def _gains(lab: Lab, levels: dict[str, System]) -> int:
    """At how many low losses a further level is shown to fail less."""
    return votes(gap.where(gap.x < _LOW_LOSS) for gap in _level_gaps(lab, levels, SWEPT_SIGMA))[0]


def _pseudothresholds(lab: Lab) -> Table:
    rows = []
    for lattice, task, setting in product(LATTICES, TASKS, (PLOTTED, None)):
        gaps = _level_gaps(lab, _levels(lab, lattice, task, setting), SIGMAS[1])
        rows.append(
            (f"{NAMES[task]}, {lattice}", str(setting or "bound"), *(_resolved(Reading.of("", g)) for g in gaps))
        )
    steps = (f"depth {a} and {b}" for a, b in pairwise(lab.design.depths))
    caption = f"Level-to-level pseudothresholds at {SIGMA} {SIGMAS[1]}, which the paper defines but does not quote"
    return Table(("system", "setting", *steps), tuple(rows), caption)


def _trends(lab: Lab, comparisons: dict[tuple[str, str], Comparison]) -> list[Line]:
    lines, shown = [], str(PLOTTED)
    for task in TASKS:
        lower = {str(s): [_gains(lab, _levels(lab, each, task, s)) for each in LATTICES] for s in lab.design.settings}
        holds = {name: all(counts) for name, counts in lower.items()}
        lines.append(
            trend(f"{NAMES[task]}: more levels fail less at some low losses", holds, f"at {sum(lower[shown])} points")
        )
        square, hexagonal = (comparisons[lattice, task].ours for lattice in LATTICES)
        earlier = {name: later(hexagonal[name], square[name]) for name in square}
        evidence = f"square {summary(square[shown])}, hex {summary(hexagonal[shown])}"
        lines.append(trend(f"{NAMES[task]}: square blocks cross earlier than hex, on average", earlier, evidence))
    return lines
