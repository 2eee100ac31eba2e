"""The first study: the cube and the decorated pentagon on square blocks (STUDY-1, STUDY-2)."""

from typing import Any

import numpy as np

from graphgkp.pages.figures import COLOURS, GREY, LOSS_AXIS, figure, inline_image, legend_below, loss_panels
from graphgkp.pages.section import Image
from graphgkp.reproduction.algebra import erasure_remark
from graphgkp.reproduction.design import BOUND, NAMES, PLOTTED, SIGMAS, WORKED, Setting, System
from graphgkp.reproduction.drawing import CAPTION, EXCESS_AXES, draw_excess, draw_heat_maps, shade
from graphgkp.reproduction.lab import HIGHEST_LOSS, Lab
from graphgkp.reproduction.quotes import FIXED_REFERENCE
from graphgkp.reproduction.ranges import fixed_ranges
from graphgkp.reproduction.readings import SIGMA, break_even, later, places, read, reference, summary
from graphgkp.reproduction.verdicts import Study, Tests, compare, trend_lines
from graphgkp.sampling.curves.plots import draw_curve, draw_reference

_SURVEY, _REFINED, _GRAZING = 3, 20, 250
_SYSTEMS = [System(graph, task) for task, graph in WORKED.items()]
_SUMMARY = (
    "The cube measures logical X and the decorated pentagon transports its qubit, on square blocks. "
    "Each range covers the three values of sigma."
)


def run(lab: Lab) -> Study:
    settings, failure = lab.design.settings, lab.failure
    coded, bounds = [each.at(setting) for each in _SYSTEMS for setting in settings], [x.at(BOUND) for x in _SYSTEMS]
    lab.survey("Fixed graphs", dict.fromkeys([*coded, *bounds, *(each.bare for each in coded)], _SURVEY))
    wanted = [(each, _REFINED, places(failure, reference, each)) for each in (*coded, *bounds)]
    for each in coded:
        wanted += [(one, _REFINED, places(failure, break_even, each, rising=True)) for one in (each, each.bare)]
    lab.refine("Fixed graphs, near crossings", wanted)
    lab.refine("Fixed graphs, once more", [(x, _GRAZING, places(failure, reference, x)) for x in (*_SYSTEMS, *bounds)])
    lab.reach_down("Fixed graphs, low loss", [one for each in _SYSTEMS for one in (each, each.bare)])
    comparisons = [
        compare(lab, quoted, settings, remark=erasure_remark(quoted.quote, WORKED[task], task))
        for (task, _), quoted in fixed_ranges().items()
    ]
    trends = [line for each in _SYSTEMS for line in trend_lines(settings, _claims(lab, each))]
    images = {"fixed": _image(lab), "fixed-crossings": _crossings_image(lab)}
    return Study("Fixed graphs", _SUMMARY, comparisons, trends, images)


def _claims(lab: Lab, each: System) -> Tests:
    def raises(setting: Setting) -> tuple[bool, str]:
        curves = [excess for sigma in SIGMAS[::2] if (excess := lab.failure(each.at(setting), sigma).excess())]
        least, most = (np.interp(np.arange(0.1, 0.41, 0.05), curve.x, curve.value) for curve in curves)
        higher, lower = int((most > least).sum()), int((most < least).sum())
        return higher > lower, f"higher at {higher} losses, lower at {lower}"

    def narrows(setting: Setting) -> tuple[bool, str]:
        first, _, last = read(lab.failure, break_even, each.at(setting))
        return later([first], [last]), f"break-even {summary([first])} at 17.0 dB, {summary([last])} at 11.0 dB"

    claims = {"raises the excess failure": raises, "narrows the break-even region": narrows}
    return {f"{NAMES[each.task]}: less squeezing {claim}": test for claim, test in claims.items()}


def _crossings_image(lab: Lab) -> Image:
    sigma, settings = SIGMAS[1], (PLOTTED, Setting("minimal"), Setting("checks", 0, 1), Setting("checks", 2, 0))
    styles: dict[Setting, Any] = {each: {"label": str(each)} for each in settings if each in lab.design.settings}
    styles[BOUND] = {"label": "the bound", "color": "black", "linestyle": "--", "linewidth": 1.1}
    limits: Any = {"xlim": (0, HIGHEST_LOSS), "ylim": (-0.16, 0.16), "ylabel": "excess failure \N{MINUS SIGN} loss"}
    with loss_panels(list(NAMES.values()), (9.0, 3.5), **limits) as (drawn, grid):
        for axes, each in zip(grid, _SYSTEMS, strict=True):
            for setting, style in styles.items():
                if gap := reference(lab.failure, each.at(setting), sigma):
                    draw_curve(axes, gap, **style)
            shade(axes, FIXED_REFERENCE[each.task])
            axes.axhline(0, color=GREY)
    caption = f"A reference crossing is a zero of these curves, at {SIGMA} {sigma}. Bands are 95% intervals."
    return inline_image(drawn, "Excess failure less the loss, at several settings and for the bound", caption)


def _image(lab: Lab) -> Image:
    with figure(3, 2, size=(10.5, 6.2)) as (drawn, grid):
        for each, (curves, excess, ratio) in zip(_SYSTEMS, (grid[:3], grid[3:]), strict=True):
            curves.set(title=NAMES[each.task], xlabel=LOSS_AXIS, ylim=(1e-10, 1.2), **EXCESS_AXES)
            for colour, sigma in zip(COLOURS, SIGMAS, strict=False):
                label = f"{SIGMA} = {sigma:.2f}"
                draw_excess(curves, lab, each, sigma, color=colour, label=label)
                draw_excess(curves, lab, each.bare, sigma, color=colour, linestyle=":", label=f"bare block, {label}")
            draw_reference(curves, np.array([0, HIGHEST_LOSS]))
            shade(curves, FIXED_REFERENCE[each.task])
            draw_heat_maps(excess, ratio, lab, each)
        legend_below(drawn)
    note = "Low losses are importance-sampled. The maps interpolate the curves, and their black line is break-even."
    return inline_image(drawn, "Excess failure of the cube and the pentagon, with heat maps", f"{CAPTION} {note}")
