"""Plots of sweeps: curves with their bands and crossings, and heat maps."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.settings.table import FUSION, names_in
from graphgkp.pages.figures import COLOURS, GREY, LOSS_AXIS, MARKERS, figure, legend_below
from graphgkp.pages.page import printable
from graphgkp.sampling.curves.crossings import Array, Curve
from graphgkp.sampling.curves.markers import Kind, Marker
from graphgkp.sampling.curves.results import Series, label_of, shared_settings, varying
from graphgkp.sampling.rates import capacity_bounds

MOST_PANELS = 24
MOST_CURVES = 32
"""Different labels in one figure: eight colours in four styles of line."""

AXIS_TITLES = {
    "loss": LOSS_AXIS,
    "sigma": "preparation width \N{GREEK SMALL LETTER SIGMA}",
    "loss_db": "loss (dB)",
    "squeezing_db": "squeezing (dB)",
    "failure": "failure probability",
    "excess": "excess failure",
    "success": "success probability",
    "faults": "probability of an accepted fault",
    "rate": "rate (qubits a mode)",
    "attempts": "Bell attempts a fusion",
    "blocks_used": "blocks used a fusion",
}
_MEASURED_BY = {"rate": ("with_record", "a counted memory under a true posterior"), "faults": ("faults", "a fusion")}
_LINES = ("-", "--", ":", "-.")
_GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 1.1}


def draw_curve(axes: Axes, curve: Curve, **style: Any) -> Any:
    """A line inside its 95% band. A logarithmic axis, set beforehand, leaves out estimates that are not positive."""
    if axes.get_yscale() == "log":
        curve = curve.where(curve.value > 0)
    (line,) = axes.plot(curve.x, curve.value, **style)
    axes.fill_between(curve.x, curve.low, curve.high, color=line.get_color(), alpha=0.18, linewidth=0)
    return line


def draw_reference(axes: Axes, x: Array) -> None:
    losses = np.linspace(max(x.min(), x.max() / 100), x.max(), 100)
    axes.plot(losses, losses, "-.", label="the loss itself", **_GUIDE)


def draw_heat(axes: Axes, x: Array, y: Array, values: Array, title: str, **style: Any) -> None:
    """Cells coloured on a logarithmic scale, with `values` by y and then x. Cells that are not positive stay blank."""
    positive = np.ma.masked_where(~(values > 0), values)
    style.setdefault("norm", LogNorm() if positive.count() else LogNorm(0.1, 1))
    mesh = axes.pcolormesh(x, y, positive, shading="nearest", **style)
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=title)


@dataclass(frozen=True, kw_only=True)
class View:
    x: str
    y: str = "failure"
    """`failure`, `excess`, `success`, `faults` or `rate`."""
    panels: tuple[str, ...] = ()
    heat: str | None = None
    """A second setting, which turns the curves into a heat map."""
    logarithmic: bool = True

    def curve_of(self, series: Series) -> Curve:
        if self.y in _MEASURED_BY:
            name, owner = _MEASURED_BY[self.y]
            if name not in series.others:
                raise InputError("no_results", f"Only {owner} has --y {self.y}. Sweep one, or choose it with --where.")
            return series.others[name]
        if self.y != "excess":
            return series.failure if self.y == "failure" else series.failure.complement()
        if self.x != "loss" or (excess := series.failure.excess()) is None:
            raise InputError("no_results", "Excess failure is drawn against the loss, and needs a point at loss 0.")
        return excess


def plot_series(series: Sequence[Series], markers: Sequence[Marker], view: View) -> Figure:
    names = varying([each.settings for each in series])
    for name in (*view.panels, *filter(None, [view.heat])):
        if not any(name in each.settings for each in series):
            raise InputError("invalid_value", f"No curve has a setting {name!r:.40}. These vary: {', '.join(names)}.")
    apart = [name for name in names if name != view.heat] if view.heat else list(view.panels)
    labels = {each: label_of(each.settings, [name for name in names if name not in apart]) for each in series}
    panels = defaultdict(list)
    for each in series:
        panels[label_of(each.settings, apart) if apart else ""].append(each)
    require_at_most("The number of panels", len(panels), MOST_PANELS, "Choose some with --where.")
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    with figure(columns, rows, size=(max(7.5, 3.9 * columns), 1.0 + 3.2 * rows), sharey=not view.heat) as (drawn, grid):
        legend: dict[str, Any] = {}
        for axes, (title, members) in zip(grid, panels.items(), strict=False):
            axes.set(title=textwrap.fill(printable(title), 40), xlabel=AXIS_TITLES.get(view.x, view.x))
            if view.heat:
                _heat_panel(axes, members, view, view.heat)
            else:
                legend |= _curve_panel(axes, members, labels, markers, view)
        for axes in grid[len(panels) :]:
            axes.remove()
        if legend:
            legend_below(drawn, legend)
        shared = shared_settings([each.settings for each in series])
        drawn.suptitle(textwrap.fill(printable(shared), 12 * int(drawn.get_figwidth())), size=9)
    return drawn


def _curve_panel(
    axes: Axes, members: Sequence[Series], labels: Mapping[Series, str], markers: Sequence[Marker], view: View
) -> dict[str, Any]:
    """Returns the members' lines by label. A label has the same style in every panel."""
    order, curves, lines = list(dict.fromkeys(labels.values())), list(map(view.curve_of, members)), {}
    require_at_most("The number of curves", len(order), MOST_CURVES, "Use --panel, or --where.")
    axes.set_ylabel(AXIS_TITLES[view.y], visible=axes.get_subplotspec().is_first_col())  # type: ignore[union-attr]
    if view.logarithmic and any((curve.value > 0).any() for curve in curves):
        axes.set_yscale("log")
    fusions = [each.settings["task"] == FUSION for each in members]
    if any(fusions) and view.y in ("failure", "success"):
        axes.axhline(0.5, linestyle=":", label="one half", **_GUIDE)
    if not all(fusions) and view.x == "loss" and view.y not in ("success", "rate"):
        draw_reference(axes, np.concatenate([each.failure.x for each in members]))
    for each, curve in zip(members, curves, strict=True):
        dashes, k = divmod(order.index(labels[each]), len(COLOURS))
        lines[labels[each]] = draw_curve(axes, curve, color=COLOURS[k], marker=MARKERS[k], linestyle=_LINES[dashes])
        if view.y == "rate":
            _draw_beside_rate(axes, each, COLOURS[k], view.x)
        elif view.y != "faults":
            _draw_crossings(axes, curve, [marker for marker in markers if marker.series.failure is each.failure])
    if view.y == "rate" and axes.get_yscale() == "linear":
        axes.set_ylim(-0.02, 1.15 * max(0.1, *(curve.high.max() for curve in curves)))
    return lines


def _draw_crossings(axes: Axes, curve: Curve, markers: Sequence[Marker]) -> None:
    for marker in markers:
        if places := [crossing.at for crossing in marker.crossings if crossing.resolved]:
            heights, shape = [_height(axes, curve, at) for at in places], "osD^"[list(Kind).index(marker.kind)]
            axes.plot(places, heights, f"k{shape}", ms=8, fillstyle="none", zorder=3, label=f"{marker.kind} crossing")


def _variances(series: Series, x: str) -> tuple[Array, Array] | None:
    """Fine steps along the axis, and the variance of each quadrature there, if that is all the noise."""
    steps = np.linspace(series.failure.x[0], series.failure.x[-1], 200)
    noise = {name: value for name, value in {**series.settings, x: steps}.items() if name in names_in(["noise"])}
    is_after = noise.pop("amplification", "") == "after"
    if any(isinstance(value, str) for value in noise.values()) or x not in noise:
        return None
    fresh = noise.pop("sigma") ** 2 if "sigma" in noise else 10 ** (-noise.pop("squeezing_db", np.inf) / 10) / 2
    loss = noise.pop("loss") if "loss" in noise else 1 - 10 ** (-noise.pop("loss_db", 0) / 10)
    return None if any(map(np.any, noise.values())) else (steps, fresh + loss / (1 - loss * is_after))


def _draw_beside_rate(axes: Axes, series: Series, colour: str, x: str) -> None:
    """The rate without the record, and the bounds on the channel's capacity."""
    if curve := series.others.get("without_record"):
        draw_curve(axes, curve, color=colour, linestyle=":", label="without the record")
    if found := _variances(series, x):
        least, most = capacity_bounds(found[1])
        axes.plot(found[0], least, "--", label="capacity, at least", **_GUIDE)
        axes.plot(found[0], most, "-.", label="capacity, at most", **_GUIDE)


def _height(axes: Axes, curve: Curve, x: float) -> float:
    """Where the drawn line is at `x`."""
    shown = curve.where(curve.value > 0)
    if axes.get_yscale() == "log" and len(shown.x) and x >= shown.x[0]:
        return float(np.exp(np.interp(x, shown.x, np.log(shown.value))))
    return float(np.interp(x, curve.x, curve.value))


def _heat_panel(axes: Axes, members: Sequence[Series], view: View, y: str) -> None:
    if not all(isinstance(each.settings.get(y), int | float) for each in members):
        raise InputError(
            "invalid_value", f"A heat map needs a number for {y} on every curve. Choose some with --where."
        )
    curves = {each.settings[y]: view.curve_of(each) for each in members}
    xs, ys = np.unique(np.concatenate([curve.x for curve in curves.values()])), np.array(sorted(curves))
    if min(len(xs), len(ys)) < 2:
        raise InputError("no_results", f"A heat map needs at least two values of {view.x} and two of {y}.")
    values = np.full((len(ys), len(xs)), np.nan)
    for row, at in zip(values, ys, strict=True):
        row[np.searchsorted(xs, curves[at].x)] = curves[at].value
    draw_heat(axes, xs, ys, values, AXIS_TITLES[view.y], **({} if view.logarithmic else {"norm": None}))
    axes.set_ylabel(AXIS_TITLES.get(y, y))
