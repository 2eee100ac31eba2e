"""Everything that `graphgkp threshold` finds, and its plot."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from graphgkp.bounds.threshold.certificate import certify_threshold
from graphgkp.bounds.threshold.estimate import MOST_DEPTH, Curve, estimate_threshold, failure_by_depth, population_size
from graphgkp.bounds.threshold.tower import Tower
from graphgkp.exact.numbers.scalars import Number
from graphgkp.fast.simulation.batches import require_count
from graphgkp.intervals import Interval
from graphgkp.pages.figures import COLOURS, GREY, MARKERS, figure, plot_intervals

LIMITS = {"coherent_information": 1 / math.e, "no_cloning": 1 / 2}
"""Physical variances: where the channel's coherent information vanishes, and past which no code carries a qubit."""

_AROUND = (-0.03, -0.01, 0.01, 0.03)
_WITHOUT_THRESHOLD = (0.02, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class Threshold:
    """In place of the estimate or the certificate there may be the reason that there is none."""

    estimate: Interval | str
    certified_below: float | str
    limits: dict[str, float | None]
    """The loss at each of `LIMITS`."""
    curves: tuple[Curve, ...]
    population: int


def find_threshold(
    tower: Tower,
    *,
    losses: Sequence[Number] = (),
    depth: int = 8,
    population: int | None = None,
    seed: int = 0,
    effort: float = 1.0,
    search: bool = True,
    progress: Callable[[float], object] = lambda _: None,
) -> Threshold:
    """The threshold, and the failure up to `depth` at each of `losses`. By default they lie on both sides of it."""
    members = population_size(tower, population)
    require_count(depth, "The depth", 1, MOST_DEPTH)
    for loss in losses:
        tower.noisy(loss)
    certified: float | str = "It was not sought."
    estimate: Interval | str = "It was not sought."
    if search:
        certified = certify_threshold(tower, effort, lambda share: progress(0.2 * share))
        known = 0.0 if isinstance(certified, str) else certified
        estimate = estimate_threshold(tower, members, seed, lambda share: progress(0.55 * share), at_least=known)
    if not losses:
        around = (round(estimate.value + step, 3) for step in _AROUND) if isinstance(estimate, Interval) else ()
        losses = [loss for loss in around if loss > 0] or _WITHOUT_THRESHOLD
    part = (0.25 if search else 1) / len(losses)
    curves = (failure_by_depth(tower, x, depth, members, seed, lambda share: progress(part * share)) for x in losses)
    limits = {name: tower.loss_at(variance) for name, variance in LIMITS.items()}
    return Threshold(estimate, certified, limits, tuple(curve for own in curves for curve in own), members)


def worst_curves(found: Threshold) -> dict[float, list[Interval]]:
    """By loss, the worst task's failure at each depth."""
    losses = dict.fromkeys(curve.loss for curve in found.curves)
    rows = {loss: zip(*(c.failures for c in found.curves if c.loss == loss), strict=True) for loss in losses}
    return {loss: [max(tasks, key=lambda rate: rate.value) for tasks in own] for loss, own in rows.items()}


def plot_threshold(found: Threshold, title: str) -> Figure:
    has_losses = isinstance(found.estimate, Interval) or isinstance(found.certified_below, float)
    with figure(1 + has_losses) as (drawn, panels):
        axes = panels[0]
        axes.set(yscale="log", xlabel="depth", ylabel="failure (sampled)", title=title)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        for index, (loss, rates) in enumerate(worst_curves(found).items()):
            style = {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}
            plot_intervals(axes, range(1, len(rates) + 1), rates, label=f"loss {loss:g}", **style)
            if unseen := [(depth, rate.high) for depth, rate in enumerate(rates, 1) if not rate.value]:
                axes.plot(*zip(*unseen, strict=True), color=style["color"], marker="v", fillstyle="none", ls="none")
        if any(not rate.value for curve in worst_curves(found).values() for rate in curve):
            axes.plot([], [], color=GREY, marker="v", fillstyle="none", ls="none", label="none seen: upper limit")
        drawn.legend(loc="outside lower center", ncols=5 if has_losses else 3)
        if has_losses:
            _plot_losses(panels[1], found)
    return drawn


def _plot_losses(axes: Axes, found: Threshold) -> None:
    rows = {
        "certified below": (found.certified_below, COLOURS[2]),
        "estimate": (found.estimate.value if isinstance(found.estimate, Interval) else None, COLOURS[0]),
        "coherent information is 0": (found.limits["coherent_information"], GREY),
        "no code keeps a qubit": (found.limits["no_cloning"], GREY),
    }
    shown = {name: row for name, row in rows.items() if isinstance(row[0], float)}
    losses, colours = zip(*shown.values(), strict=True)
    axes.bar_label(axes.barh(list(shown), losses, color=colours, height=0.55), fmt="%.4f", padding=3)
    axes.set(xlabel="loss, 1 - η", xlim=(0, 1.25 * max(losses)), title="Beside the channel's limits")
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
