"""The third study: the two worked graphs concatenated with themselves (STUDY-1, STUDY-3)."""

from dataclasses import replace
from itertools import pairwise, product

from graphgkp.pages.section import Table
from graphgkp.reproduction.design import BOUND, LATTICES, NAMES, PLOTTED, SIGMAS, WORKED, Setting, System
from graphgkp.reproduction.drawing import excess_panels
from graphgkp.reproduction.lab import SWEPT_SIGMA, Lab
from graphgkp.reproduction.ranges import Range, recursion_ranges
from graphgkp.reproduction.readings import SIGMA, Reading, later, places, reference, summary, votes
from graphgkp.reproduction.verdicts import Study, Tests, compare, trend_lines
from graphgkp.sampling.curves.crossings import Curve

_SURVEY = (1, 0.2, 0.04, 0.01)
"""By depth. A deeper curve costs more a shot, and is steeper, so that fewer shots place its crossing."""
_PLOTTED, _REFINED = 4, 4
_LOW_LOSS = 0.3
_SUMMARY = (
    "The reference crossing over every depth and the three values of sigma. Each child does what its parent needs of "
    "it, and is accepted at the frame threshold."
)


def run(lab: Lab) -> Study:
    ranges, settings, images = recursion_ranges(lab.design.depths), lab.design.settings, {}
    factors = {
        each: factor * (_PLOTTED if setting in (PLOTTED, BOUND) else 1)
        for quoted, setting in product(ranges.values(), (*settings, BOUND))
        for each, factor in zip(quoted.at(setting), _SURVEY, strict=False)
    }
    lab.survey("Recursion", factors)
    wanted = [(x, _REFINED * min(factors[x], 1), places(lab.failure, reference, x, rising=True)) for x in factors]
    lab.refine("Recursion, near crossings", wanted)
    comparisons = [compare(lab, quoted, settings) for quoted in ranges.values()]
    trends = [line for task in WORKED for line in trend_lines(settings, _claims(lab, ranges, task))]
    for lattice in LATTICES:
        rows = {f"{NAMES[task]}, {lattice}": ranges[lattice, task] for task in WORKED}
        alt = f"Excess failure by depth of concatenation on {lattice} blocks"
        images[f"recursion-{lattice}"] = excess_panels(lab, rows, 1e-3, alt)
    return Study("Recursion", _SUMMARY, comparisons, trends, images, [_pseudothresholds(lab, ranges)])


def _level_gaps(lab: Lab, levels: list[System], sigma: float) -> list[Curve]:
    """Each depth's failure less that of the one before (STUDY-3)."""
    return [deeper - own for own, deeper in pairwise(lab.failure(each, sigma) for each in levels)]


def _resolved(gap: Curve) -> str:
    """Where both depths have saturated, or neither fails, their order is noise: such crossings are only counted."""
    reading = Reading.of(gap)
    resolved = replace(reading, crossings=tuple(crossing for crossing in reading.crossings if crossing.resolved))
    others = len(reading.crossings) - len(resolved.crossings)
    return f"{resolved} (and {others} unresolved)" if others else str(resolved)


def _pseudothresholds(lab: Lab, ranges: dict[tuple[str, str], Range]) -> Table:
    rows = []
    for lattice, task, setting in product(LATTICES, WORKED, (PLOTTED, BOUND)):
        gaps = _level_gaps(lab, ranges[lattice, task].at(setting), SIGMAS[1])
        rows.append((f"{NAMES[task]}, {lattice}", str(setting), *map(_resolved, gaps)))
    steps = (f"depth {a} and {b}" for a, b in pairwise(lab.design.depths))
    caption = f"Level-to-level pseudothresholds at {SIGMA} {SIGMAS[1]}, which the paper defines but does not quote"
    return Table(("system", "setting", *steps), rows, caption)


def _claims(lab: Lab, ranges: dict[tuple[str, str], Range], task: str) -> Tests:
    square, hexagonal = ranges["square", task], ranges["hex", task]

    def levels_help(setting: Setting) -> tuple[bool, str]:
        by_lattice = (_level_gaps(lab, quoted.at(setting), SWEPT_SIGMA) for quoted in (square, hexagonal))
        gains = [votes([gap.where(gap.x < _LOW_LOSS) for gap in gaps])[0] for gaps in by_lattice]
        return all(gains), f"at {sum(gains)} points"

    def square_is_earlier(setting: Setting) -> tuple[bool, str]:
        on_square, on_hex = square.read(lab.failure, setting), hexagonal.read(lab.failure, setting)
        return later(on_hex, on_square), f"square {summary(on_square)}, hex {summary(on_hex)}"

    return {
        f"{NAMES[task]}: more levels fail less at some low losses": levels_help,
        f"{NAMES[task]}: square blocks cross earlier than hex, on average": square_is_earlier,
    }
