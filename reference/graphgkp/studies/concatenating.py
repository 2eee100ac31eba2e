"""`threshold`: the loss below which concatenating a code with itself drives the failure to zero (BOUND-14)."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

from graphgkp.bounds.threshold.certificate import certify_threshold
from graphgkp.bounds.threshold.estimate import MOST_DEPTH, Curve, estimate_threshold, failure_by_depth, population_size
from graphgkp.bounds.threshold.tower import Tower
from graphgkp.errors import InputError, require_at_most
from graphgkp.fast.simulation.batches import require_count
from graphgkp.formats.settings.reading import read_numbers
from graphgkp.formats.text.files import located
from graphgkp.intervals import Interval
from graphgkp.pages.figures import COLOURS, GREY, LOSS_AXIS, MARKERS, draw_bars, figure, legend_below, plot_intervals
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import THRESHOLD, WORST

_LIMITS = {
    "coherent_information": (1 / math.e, "a thermal input's coherent information vanishes"),
    "no_cloning": (1 / 2, "no code at all can keep a whole qubit"),
}
"""Physical variances, and what happens there."""

_AROUND = (-0.03, -0.01, 0.01, 0.03)
_WITHOUT_THRESHOLD = (0.02, 0.05, 0.1, 0.2)
_MOST_LOSSES = 16
_COLOURS = {"certified below": COLOURS[2], "estimate": COLOURS[0]}
_NOT_SOUGHT = "It was not sought."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Threshold(Result):
    """In place of the estimate or the certificate there may be the reason that there is none."""

    kind = "threshold"

    estimate: Interval | str
    certified_below: float | str
    limits: dict[str, float | None]
    """The losses at which a thermal input's coherent information vanishes, and at which no code keeps a qubit."""
    curves: tuple[Curve, ...]
    has_words: bool
    """Whether modules measure words, which a policy may choose otherwise at a smaller loss (BOUND-17)."""

    def worst_curves(self) -> dict[float, list[Interval]]:
        """By loss, the worst task's failure at each depth."""
        losses = dict.fromkeys(curve.loss for curve in self.curves)
        rows = {loss: zip(*(c.failures for c in self.curves if c.loss == loss), strict=True) for loss in losses}
        return {loss: [max(tasks, key=lambda rate: rate.value) for tasks in own] for loss, own in rows.items()}

    def figures(self) -> dict[str, Any]:
        estimate, certified = self.estimate, self.certified_below
        named = {"estimate": estimate, "certified_below": certified}
        return {
            "estimate": None if isinstance(estimate, str) else estimate.value,
            "interval": None if isinstance(estimate, str) else [estimate.low, estimate.high],
            "certified_below": None if isinstance(certified, str) else certified,
            "reasons": {name: reason for name, reason in named.items() if isinstance(reason, str)},
            "limits": self.limits,
            "curves": [
                {
                    "loss": curve.loss,
                    "task": str(curve.task),
                    "failure": [rate.value for rate in curve.failures],
                    "intervals": [[rate.low, rate.high] for rate in curve.failures],
                }
                for curve in self.curves
            ],
        }

    def _findings(self) -> list[str]:
        estimate, certified = self.estimate, self.certified_below
        if isinstance(estimate, str):
            lines = [f"There is no threshold. {estimate}"]
        else:
            lines = [f"Estimate: the threshold is at a loss of {estimate.text()}, sampled, with its 95% interval."]
        if not isinstance(certified, str):
            proviso = ", with the words that are taken at that loss" if self.has_words else ""
            lines.append(f"Certified: the failure tends to zero at every loss up to {certified:g}{proviso}.")
        elif certified != estimate:
            lines.append(f"No certificate. {certified}")
        reached = {name: loss for name, loss in self.limits.items() if loss is not None}
        lines += [f"Limit: at a loss of {loss:.4f}, {_LIMITS[name][1]}." for name, loss in reached.items()]
        if self.settings["task"] in "XYZ" and not isinstance(estimate, str):
            lines.append("One Pauli alone can pass these limits. For a whole qubit, use --task worst.")
        return lines

    def parts(self) -> Sequence[str | Table]:
        curves = self.worst_curves()
        by_depth = enumerate(zip(*curves.values(), strict=True), 1)
        rows = tuple((str(depth), *(rate.text() for rate in rates)) for depth, rates in by_depth)
        columns = ("depth", *(f"loss {loss:g}" for loss in curves))
        table = Table(columns, rows, "Failure by depth, sampled, with 95% intervals")
        return [table] if self.estimate == _NOT_SOUGHT else ["\n".join(self._findings()), table]

    def plot(self) -> Figure:
        losses = self._losses()
        task = "the worst of X, Y and Z" if self.settings["task"] == WORST else f"task {self.settings['task']}"
        with figure(2 if losses else 1) as (drawn, (axes, *beside)):
            axes.set(
                yscale="log", xlabel="depth", ylabel="failure (sampled)", title=f"{self.settings['graph']}, {task}"
            )
            axes.locator_params("x", integer=True)
            for (loss, rates), colour, marker in zip(self.worst_curves().items(), cycle(COLOURS), cycle(MARKERS)):
                depths = range(1, len(rates) + 1)
                plot_intervals(axes, depths, rates, label=f"loss {loss:g}", color=colour, marker=marker)
                if unseen := {depth: rate.high for depth, rate in zip(depths, rates, strict=True) if not rate.value}:
                    axes.plot(list(unseen), list(unseen.values()), "v", color=colour, fillstyle="none")
                    axes.plot([], [], "v", color=GREY, fillstyle="none", label="none seen: upper limit")
            if losses:
                colours = [_COLOURS.get(name, GREY) for name in losses]
                draw_bars(beside[0], losses, LOSS_AXIS, color=colours)
                beside[0].set_title("Beside the channel's limits")
            legend_below(drawn)
        return drawn

    def _losses(self) -> dict[str, Interval]:
        """The threshold and the channel's limits, if there is an estimate or a certificate."""
        if isinstance(self.estimate, str) and isinstance(self.certified_below, str):
            return {}
        named: dict[str, Any] = {"certified below": self.certified_below, "estimate": self.estimate}
        named |= dict(zip(("coherent information is 0", "no code keeps a qubit"), self.limits.values(), strict=True))
        found = {name: Interval(x, x, x) if isinstance(x, float) else x for name, x in named.items()}
        return {name: x for name, x in found.items() if isinstance(x, Interval)}


def threshold(
    graph: Any,
    *,
    task: Any = WORST,
    loss: Any = None,
    depth: int = 8,
    curves_only: bool = False,
    population: int | None = None,
    effort: float = 1.0,
    progress: Progress = quietly,
    **settings: Any,
) -> Threshold:
    """Estimate the threshold by population dynamics, and prove a loss below it.

    The failure is also followed to `depth` at each `loss`. By default these lie on both sides of the threshold.
    """
    is_worst = str(task).lower() == WORST
    own = THRESHOLD.settings({"graph": graph, "task": "X" if is_worst else task, "depth": 2, **settings})
    if curves_only and effort != 1:
        raise InputError("invalid_value", "--effort has no effect beside --curves-only.")
    with located("--loss"):
        losses: Sequence[Any] = [] if loss is None else list(dict.fromkeys(read_numbers(loss)))
    require_at_most("The number of losses", len(losses), _MOST_LOSSES)
    require_count(depth, "The depth", 1, MOST_DEPTH)
    code, seed, started = own.levels[0], own["seed"], time.perf_counter()
    tower = Tower(code, own.blocks([code.blocks]), own.channel([code.blocks]), own.strategy(), is_worst)
    members = population_size(tower, population)
    for each in losses:
        tower.noisy(each)
    certified: float | str = _NOT_SOUGHT
    estimate: Interval | str = _NOT_SOUGHT
    with progress("Concatenating", 1) as advance:
        if not curves_only:
            certified = certify_threshold(tower, effort, lambda share: advance(0.2 * share))
            known = 0.0 if isinstance(certified, str) else certified
            estimate = estimate_threshold(tower, members, seed, lambda share: advance(0.55 * share), at_least=known)
        if not losses:
            around = (round(estimate.value + step, 3) for step in _AROUND) if isinstance(estimate, Interval) else ()
            losses = [each for each in around if each > 0] or _WITHOUT_THRESHOLD
        part = (1 if curves_only else 0.25) / len(losses)
        curves = [failure_by_depth(tower, x, depth, members, seed, lambda share: advance(part * share)) for x in losses]
    described = own.describe(name for name in THRESHOLD.names if name != "loss") | ({"task": WORST} if is_worst else {})
    return Threshold(
        estimate=estimate,
        certified_below=certified,
        limits={name: tower.loss_at(variance) for name, (variance, _) in _LIMITS.items()},
        curves=tuple(curve for at_loss in curves for curve in at_loss),
        has_words=not tower.strategy.sees_every_check,
        settings=described | {"depth": depth, "population": members, "effort": effort},
        seconds=time.perf_counter() - started,
        remarks=own.remarks,
    )
