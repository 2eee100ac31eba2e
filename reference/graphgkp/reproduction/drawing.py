"""The studies' plots. Each shows one declared setting; the tables cover the others."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from scipy.interpolate import PchipInterpolator

from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.section import Image
from graphgkp.reproduction.design import PLOTTED, SIGMAS
from graphgkp.reproduction.lab import HIGHEST_LOSS, SWEPT_SIGMA, Lab, System, variance
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.readings import SIGMA, break_even
from graphgkp.reproduction.verdicts import Comparison, Reading, thresholds_of
from graphgkp.sampling.curves.crossings import Array
from graphgkp.sampling.curves.plots import AXIS_TITLES, draw_curve, draw_heat, draw_reference, legend_below

CAPTION = f"Closest coset at {PLOTTED}. Bands are 95% intervals."
QUOTED = "#f0c419"
BARE = {"color": "black", "linestyle": ":"}


def shade(axes: Axes, quote: Quote) -> dict[str, Any]:
    return {"quoted in the paper": axes.axvspan(*quote.span, color=QUOTED, alpha=0.35, linewidth=0)}


def excess_axes(axes: Axes, title: str, floor: float) -> dict[str, Any]:
    axes.set(title=title, yscale="log", xlim=(0, HIGHEST_LOSS), ylim=(floor, 1.2), xlabel=AXIS_TITLES["loss"])
    return {"the loss itself": draw_reference(axes, np.array([0, HIGHEST_LOSS]))}


def draw_excess(axes: Axes, lab: Lab, each: System, sigma: float, **style: Any) -> Any:
    excess = lab.failure(each, sigma).excess()
    return excess and draw_curve(axes, excess, **style)


def excess_panels(lab: Lab, rows: Mapping[str, tuple[Mapping[str, System], Quote]], floor: float, alt: str) -> Image:
    """A row of panels for each task and a column for each sigma, with a curve for each named system."""
    with figure(3, len(rows), size=(10.5, 3.0 * len(rows)), sharex=True, sharey=True) as (drawn, grid):
        legend: dict[str, Any] = {}
        for k, (title, (systems, quote)) in enumerate(rows.items()):
            for axes, sigma in zip(grid[3 * k :], SIGMAS, strict=False):
                extras = excess_axes(axes, f"{title}, {SIGMA} = {sigma:.2f}", floor) | shade(axes, quote)
                for colour, (name, each) in zip(COLOURS, systems.items(), strict=False):
                    legend[name] = draw_excess(axes, lab, each, sigma, color=colour)
                legend |= {"bare block": draw_excess(axes, lab, each.bare, sigma, **BARE)} | extras
                axes.set_ylabel(AXIS_TITLES["excess"])
                axes.label_outer()
        legend_below(drawn, legend)
    return inline_image(drawn, alt, CAPTION)


def excess_surface(lab: Lab, each: System, sigmas: Array, losses: Array) -> Array:
    """The excess failure by sigma and loss, with log failure interpolated in the inverse variance."""
    curve = lab.failure(each, SWEPT_SIGMA)
    curve = curve.where(curve.value > 0)
    inverse = np.array([-1 / variance(SWEPT_SIGMA, loss) for loss in curve.x])
    smooth = PchipInterpolator(inverse, np.log(curve.value))
    failure = np.exp(smooth([[-1 / variance(sigma, loss) for loss in (0, *losses)] for sigma in sigmas]))
    excess: Array = failure[:, 1:] - failure[:, :1]
    return excess


def draw_heat_maps(excess_panel: Axes, ratio_panel: Axes, lab: Lab, each: System) -> None:
    sigmas, losses = np.linspace(SIGMAS[0], SIGMAS[-1], 41), np.linspace(0.01, HIGHEST_LOSS - 0.02, 115)
    coded, bare = (excess_surface(lab, one, sigmas, losses) for one in (each, each.bare))
    ratio = np.divide(coded, bare, out=np.full_like(coded, np.nan), where=bare > 0)
    draw_heat(excess_panel, losses, sigmas, coded, "", norm=LogNorm(1e-8, 1))
    draw_heat(ratio_panel, losses, sigmas, ratio, "", norm=LogNorm(0.2, 5), cmap="RdBu_r")
    evens = {sigma: Reading.of("", break_even(lab, each, sigma)).threshold for sigma in SIGMAS}
    ratio_panel.plot([even.at if even else np.nan for even in evens.values()], SIGMAS, color="black")
    for axes, title in ((excess_panel, "excess failure"), (ratio_panel, "ratio to a bare block's")):
        axes.set(title=title, xlabel=AXIS_TITLES["loss"], ylabel=SIGMA, yticks=SIGMAS)


def overview(comparisons: Sequence[Comparison]) -> Image:
    """Each quoted range beside the range of our thresholds at every setting, and the bound's."""
    with figure(size=(9.0, 1.0 + 0.3 * len(comparisons))) as (drawn, [axes]):
        legend: dict[str, Any] = {}
        for row, each in enumerate(comparisons):
            low, high = each.quote.span
            legend["quoted in the paper"] = axes.barh(row, high - low, 0.86, low, color=QUOTED, alpha=0.7)
            heights = np.linspace(row - 0.33, row + 0.2, len(each.ours))
            lines = [
                (y, own, "ours: a line for each setting", COLOURS[0])
                for y, own in zip(heights, each.ours.values(), strict=True)
            ]
            for y, readings, label, colour in [*lines, (row + 0.35, each.bound, "the bound", COLOURS[1])]:
                if found := [crossing.at for crossing in thresholds_of(readings)]:
                    style: dict[str, Any] = {"color": colour, "linewidth": 0.8 if colour == COLOURS[0] else 2.2}
                    legend[label] = axes.plot([min(found) - 0.001, max(found) + 0.001], [y, y], **style)[0]
            axes.axhline(row + 0.5, color=GREY, linewidth=0.3)
        axes.set_yticks(range(len(comparisons)), [each.figure for each in comparisons], fontsize=9)
        axes.set(
            ylim=(len(comparisons) - 0.5, -0.5), xlim=(0, HIGHEST_LOSS), xlabel="loss at the first rising crossing"
        )
        axes.grid(False, axis="y")
        legend_below(drawn, legend)
    return inline_image(drawn, "Each range that the paper quotes, beside ours at every declared setting")
