"""The studies' plots. Each shows one declared setting; the tables cover the others."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from scipy.interpolate import PchipInterpolator

from graphgkp.pages.figures import COLOURS, GREY, LOSS_AXIS, figure, inline_image, legend_below, loss_panels
from graphgkp.pages.section import Image
from graphgkp.reproduction.design import PLOTTED, SIGMAS, System
from graphgkp.reproduction.lab import HIGHEST_LOSS, SWEPT_SIGMA, Lab, variance
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.ranges import Range
from graphgkp.reproduction.readings import SIGMA, Reading, break_even, read, thresholds_of
from graphgkp.reproduction.verdicts import Comparison
from graphgkp.sampling.curves.crossings import Array
from graphgkp.sampling.curves.plots import draw_curve, draw_heat, draw_reference

CAPTION = f"Closest coset at {PLOTTED}. Bands are 95% intervals."
BARE = {"color": "black", "linestyle": ":"}
EXCESS_AXES: dict[str, Any] = {"yscale": "log", "xlim": (0, HIGHEST_LOSS), "ylabel": "excess failure"}
_QUOTED: dict[str, Any] = {"color": "#f0c419", "linewidth": 0, "label": "quoted in the paper"}


def shade(axes: Axes, quote: Quote) -> None:
    axes.axvspan(*quote.span, alpha=0.35, **_QUOTED)


def draw_excess(axes: Axes, lab: Lab, each: System, sigma: float, **style: Any) -> None:
    if excess := lab.failure(each, sigma).excess():
        draw_curve(axes, excess, **style)


def excess_panels(lab: Lab, rows: Mapping[str, Range], floor: float, alt: str) -> Image:
    """A row of panels for each named range and a column for each sigma, with a curve for each of its systems."""
    cases = {f"{name}, {SIGMA} = {sigma:.2f}": (own, sigma) for name, own in rows.items() for sigma in SIGMAS}
    with loss_panels(list(cases), (10.5, 3.0 * len(rows)), len(rows), ylim=(floor, 1.2), **EXCESS_AXES) as (
        drawn,
        grid,
    ):
        for axes, (quoted, sigma) in zip(grid, cases.values(), strict=True):
            for name, each in quoted.systems.items():
                draw_excess(axes, lab, each, sigma, label=name)
            draw_excess(axes, lab, each.bare, sigma, label="bare block", **BARE)
            draw_reference(axes, np.array([0, HIGHEST_LOSS]))
            shade(axes, quoted.quote)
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
    evens = [reading.threshold for reading in read(lab.failure, break_even, each)]
    ratio_panel.plot([even.at if even else np.nan for even in evens], SIGMAS, color="black")
    for axes, title in ((excess_panel, "excess failure"), (ratio_panel, "ratio to a bare block's")):
        axes.set(title=title, xlabel=LOSS_AXIS, ylabel=SIGMA, yticks=SIGMAS)


def overview(comparisons: Sequence[Comparison]) -> Image:
    """Each quoted range beside the range of our thresholds at every setting, and the bound's."""

    def draw_span(height: float, readings: Sequence[Reading], **style: Any) -> None:
        if found := [crossing.at for crossing in thresholds_of(readings)]:
            axes.plot([min(found) - 0.001, max(found) + 0.001], [height, height], **style)

    with figure(size=(9.0, 1.0 + 0.3 * len(comparisons))) as (drawn, [axes]):
        for row, each in enumerate(comparisons):
            low, high = each.quote.span
            axes.barh(row, high - low, 0.86, low, alpha=0.7, **_QUOTED)
            for height, own in zip(np.linspace(row - 0.33, row + 0.2, len(each.ours)), each.ours.values(), strict=True):
                draw_span(height, own, color=COLOURS[0], linewidth=0.8, label="ours: a line for each setting")
            draw_span(row + 0.35, each.bound, color=COLOURS[1], linewidth=2.2, label="the bound")
            axes.axhline(row + 0.5, color=GREY, linewidth=0.3)
        axes.set_yticks(range(len(comparisons)), [each.figure for each in comparisons], fontsize=9)
        axes.set_ylim(len(comparisons) - 0.5, -0.5)
        axes.set(xlim=(0, HIGHEST_LOSS), xlabel="loss at the first rising crossing")
        axes.grid(False, axis="y")
        legend_below(drawn)
    return inline_image(drawn, "Each range that the paper quotes, beside ours at every declared setting")
