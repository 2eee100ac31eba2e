"""The first study: the cube and the decorated pentagon on square blocks (STUDY-1, STUDY-2)."""

from typing import Any

import numpy as np

from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.section import Image
from graphgkp.reproduction import quotes
from graphgkp.reproduction.algebra import erasure_remark
from graphgkp.reproduction.design import PLOTTED, SIGMAS, WORKED, Setting
from graphgkp.reproduction.drawing import CAPTION, draw_excess, draw_heat_maps, excess_axes, shade
from graphgkp.reproduction.lab import HIGHEST_LOSS, Lab, bound, system
from graphgkp.reproduction.readings import SIGMA, break_even, headroom, later, places, read, reference, rising_places
from graphgkp.reproduction.verdicts import Comparison, Line, Study, summary, trend
from graphgkp.sampling.curves.plots import AXIS_TITLES, draw_curve, legend_below

NAMES = {"X": "Cube X", "transport": "Pentagon transport"}

_SURVEY, _REFINED, _GRAZING = 3, 20, 250


def run(lab: Lab) -> Study:
    coded = [
        system(graph, task, "square", setting) for task, graph in WORKED.items() for setting in lab.design.settings
    ]
    bounds = [bound(graph, task, "square") for task, graph in WORKED.items()]
    lab.survey("Fixed graphs", dict.fromkeys([*coded, *bounds, *(each.bare for each in coded)], _SURVEY))
    wanted = [(each, _REFINED, places(lab, reference, each)) for each in (*coded, *bounds)]
    wanted += [(one, _REFINED, rising_places(lab, break_even, each)) for each in coded for one in (each, each.bare)]
    lab.refine("Fixed graphs, near crossings", wanted)
    plotted = [system(graph, task, "square", PLOTTED) for task, graph in WORKED.items()]
    lab.refine(
        "Fixed graphs, once more", [(each, _GRAZING, places(lab, reference, each)) for each in (*plotted, *bounds)]
    )
    lab.reach_down("Fixed graphs, low loss", [one for each in plotted for one in (each, each.bare)])
    comparisons = {task: _compare(lab, task) for task in WORKED}
    return Study(
        title="Fixed graphs",
        summary="The cube measures logical X and the decorated pentagon transports its qubit, on square blocks. "
        "Each range covers the three values of sigma.",
        comparisons=[each for own in comparisons.values() for each in own],
        trends=[line for task in WORKED for line in _trends(lab, task, comparisons[task][1])],
        images={"fixed": _image(lab), "fixed-crossings": _crossings_image(lab)},
    )


def _compare(lab: Lab, task: str) -> list[Comparison]:
    graph, quote = WORKED[task], quotes.FIXED_REFERENCE[task]
    systems = {str(setting): {graph: system(graph, task, "square", setting)} for setting in lab.design.settings}
    return [
        Comparison(
            figure=f"{NAMES[task]}, reference",
            quote=quote,
            ours={name: read(lab, reference, own) for name, own in systems.items()},
            bound=read(lab, reference, {graph: bound(graph, task, "square")}),
            headroom=max(headroom(lab, bound(graph, task, "square"), sigma, quote) for sigma in SIGMAS),
            remark=erasure_remark(quote, (graph,), task),
        ),
        Comparison(
            figure=f"{NAMES[task]}, break-even",
            quote=quotes.FIXED_BREAK_EVEN[task],
            ours={name: read(lab, break_even, own) for name, own in systems.items()},
            remark=erasure_remark(quotes.FIXED_BREAK_EVEN[task], (graph,), task),
        ),
    ]


def _trends(lab: Lab, task: str, break_evens: Comparison) -> list[Line]:
    name = NAMES[task]
    narrower = {setting: later(own[:1], own[-1:]) for setting, own in break_evens.ours.items()}
    first = break_evens.ours[str(PLOTTED)]
    evidence = f"break-even {summary(first[:1])} at 17.0 dB, {summary(first[-1:])} at 11.0 dB"
    raised = {str(setting): _raised(lab, task, setting) for setting in lab.design.settings}
    return [
        trend(
            f"{name}: less squeezing raises the excess failure",
            {setting: up > down for setting, (up, down) in raised.items()},
            "higher at {} losses, lower at {}".format(*raised[str(PLOTTED)]),
        ),
        trend(f"{name}: less squeezing narrows the break-even region", narrower, evidence),
    ]


def _raised(lab: Lab, task: str, setting: Setting) -> tuple[int, int]:
    """At how many losses of the grid the excess at the largest sigma is above, and below, that at the smallest."""
    each, losses = system(WORKED[task], task, "square", setting), np.arange(0.1, 0.41, 0.05)
    curves = [excess for sigma in SIGMAS[::2] if (excess := lab.failure(each, sigma).excess())]
    least, most = (np.interp(losses, curve.x, curve.value) for curve in curves)
    return int((most > least).sum()), int((most < least).sum())


def _crossings_image(lab: Lab) -> Image:
    sigma, settings = SIGMAS[1], (PLOTTED, Setting("minimal", 0, 0), Setting("checks", 0, 1), Setting("checks", 2, 0))
    with figure(2, size=(9.0, 3.5), sharey=True) as (drawn, grid):
        legend: dict[str, Any] = {}
        for axes, (task, graph) in zip(grid, WORKED.items(), strict=True):
            systems = {
                str(each): system(graph, task, "square", each) for each in settings if each in lab.design.settings
            }
            for colour, (name, each) in zip(COLOURS, systems.items(), strict=False):
                legend[name] = (gap := reference(lab, each, sigma)) and draw_curve(axes, gap, color=colour)
            gap = reference(lab, bound(graph, task, "square"), sigma)
            legend["the bound"] = gap and draw_curve(axes, gap, color="black", linestyle="--", linewidth=1.1)
            legend |= shade(axes, quotes.FIXED_REFERENCE[task])
            axes.axhline(0, color=GREY)
            axes.set(title=NAMES[task], xlim=(0, HIGHEST_LOSS), ylim=(-0.16, 0.16), xlabel=AXIS_TITLES["loss"])
        grid[0].set_ylabel("excess failure \N{MINUS SIGN} loss")
        legend_below(drawn, legend)
    caption = f"A reference crossing is a zero of these curves, at {SIGMA} {sigma}. Bands are 95% intervals."
    return inline_image(drawn, "Excess failure less the loss, at several settings and for the bound", caption)


def _image(lab: Lab) -> Image:
    with figure(3, 2, size=(10.5, 6.2)) as (drawn, grid):
        legend: dict[str, Any] = {}
        for (task, graph), (curves, *maps) in zip(WORKED.items(), (grid[:3], grid[3:]), strict=True):
            each = system(graph, task, "square", PLOTTED)
            extras = excess_axes(curves, NAMES[task], 1e-10) | shade(curves, quotes.FIXED_REFERENCE[task])
            curves.set_ylabel(AXIS_TITLES["excess"])
            for colour, sigma in zip(COLOURS, SIGMAS, strict=False):
                legend[f"{SIGMA} = {sigma:.2f}"] = draw_excess(curves, lab, each, sigma, color=colour)
                bare = draw_excess(curves, lab, each.bare, sigma, color=colour, linestyle=":")
                legend[f"bare block, {SIGMA} = {sigma:.2f}"] = bare
            legend |= extras
            draw_heat_maps(maps[0], maps[1], lab, each)
        legend_below(drawn, legend)
    note = "Low losses are importance-sampled. The maps interpolate the curves, and their black line is break-even."
    return inline_image(drawn, "Excess failure of the cube and the pentagon, with heat maps", f"{CAPTION} {note}")
