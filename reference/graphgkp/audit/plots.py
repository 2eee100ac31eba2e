"""The plots that the audit and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from graphgkp.audit.calibration import calibration_curve, operating_points
from graphgkp.audit.tally import SIZES, Score, Spread
from graphgkp.pages.figures import COLOURS, GREY, MARKERS, plot_intervals

_FEWEST_ERRORS = 3
"""A point that rests on fewer errors would show only its error bar."""
_OVERCONFIDENCE = 1000
"""Claims this far below every actual error are drawn at one place, so that they do not crush the other curves."""


def style_of(index: int) -> dict[str, Any]:
    """The look of the decoder in this place. Hollow markers and dashes keep a curve visible on top of the first."""
    hollow = {"markerfacecolor": "none", "markersize": 7, "linestyle": "--"} if index else {}
    return {"color": COLOURS[index], "marker": MARKERS[index], **hollow}


def say_if_empty(axes: Axes, text: str, *, empty: bool) -> None:
    if empty:
        axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", color=GREY, backgroundcolor="white")


def plot_calibration(axes: Axes, scores: Mapping[str, Score]) -> None:
    """Actual against claimed error, with the decisions binned by their confidence (FRAME-3)."""
    axes.set(xscale="log", yscale="log", xlabel="claimed error of the decisions in a bin", ylabel="their actual error")
    curves = {
        name: [b for b in calibration_curve(score) if round(b.actual.value * b.decisions) >= _FEWEST_ERRORS]
        for name, score in scores.items()
    }
    floor = min([0.1, *(b.actual.value for bins in curves.values() for b in bins)]) / _OVERCONFIDENCE
    shown = []
    for index, (name, bins) in enumerate(curves.items()):
        shown += (claims := [max(b.claimed, floor) for b in bins])
        label = f"{name} (claims below {floor:.0e} are drawn there)" if floor in claims else name
        plot_intervals(axes, claims, [b.actual for b in bins], label=label, **style_of(index))
    ends = (min([0.1, *shown]) / 3, 1)
    axes.plot(ends, ends, color=GREY, linewidth=1, label="calibrated", zorder=1)
    axes.set(xlim=ends, ylim=ends)
    axes.legend(loc="lower right")
    say_if_empty(axes, "too few errors to show", empty=not shown)


def plot_tradeoff(axes: Axes, scores: Mapping[str, Score], target: float) -> None:
    """Accepted error against the frame threshold."""
    axes.set(yscale="log", xlabel="frame threshold (log-odds)", ylabel="error among accepted shots")
    lowest = []
    for index, (name, score) in enumerate(scores.items()):
        errors = score.wrong[::-1].cumsum()[::-1]
        points = [
            point for point, count in zip(operating_points(score), errors, strict=True) if count >= _FEWEST_ERRORS
        ]
        thresholds, colour = [point.threshold for point in points], COLOURS[index]
        axes.plot(thresholds, [point.error.value for point in points], color=colour, label=name)
        lows, highs = [point.error.low for point in points], [point.error.high for point in points]
        axes.fill_between(thresholds, lows, highs, color=colour, alpha=0.2, linewidth=0)
        lowest += lows
    axes.set_ylim(min([target, *lowest]) / 2, 1)
    axes.axhline(target, color=GREY, linewidth=1, label="target")
    axes.legend(loc="best")
    say_if_empty(axes, "too few errors to show", empty=not lowest)


def plot_tails(axes: Axes, spreads: Mapping[str, Spread], label: str, colours: Sequence[str] = COLOURS[1:]) -> None:
    """For each quantity, the fraction of shots in which it is at least a given size."""
    axes.set(xscale="log", yscale="log", xlabel=label, ylabel="fraction of shots with at least that")
    axes.set_ylim(0.5 / max(1, *(spread.count for spread in spreads.values())), 1.5)
    tails = {name: spread.histogram[::-1].cumsum()[::-1] / max(spread.count, 1) for name, spread in spreads.items()}
    for (name, tail), colour in zip(tails.items(), colours, strict=False):
        if tail[1]:
            axes.plot(SIZES[1:], np.where(tail[1:] > 0, tail[1:], np.nan), color=colour, label=name)
    drawn = [tail for tail in tails.values() if tail[1]]
    if drawn:
        start = min(SIZES[max(1, int(np.count_nonzero(tail > 0.9)) - 1)] for tail in drawn)
        stop = max(SIZES[np.count_nonzero(tail) - 1] for tail in drawn)
        axes.set_xlim(start / 2, stop * 2)
        axes.legend(loc="lower left")
    say_if_empty(axes, "never above 1e-12", empty=not drawn)
