"""The report's sampled sections: both rules' failure against loss, and their claimed against actual error."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np
from matplotlib.axes import Axes

from graphgkp.audit.answers import CAUSES
from graphgkp.audit.comparison import CLOSEST, REFERENCE, Compared, Progress, both_rules, share, stream_seed
from graphgkp.audit.plots import plot_calibration, say_if_empty, style_of
from graphgkp.audit.run import affordable
from graphgkp.audit.tables import EVENT_NAMES
from graphgkp.bounds.failure.rates import FailureBound, bound_failure
from graphgkp.bounds.rounding import Side, rounded
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Group, Noise, NoisyBlocks
from graphgkp.exact.strategy import Rule, Strategy, Task, Thresholds
from graphgkp.fast import Experiment, simulate
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.pages.figures import COLOURS, GREY, LOSS_AXIS, figure, inline_image, loss_panels, plot_intervals
from graphgkp.pages.section import Section, Table

LOSSES = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4)
QUOTED_LOSSES = (0.1, 0.2, 0.3)
MOST_SHOTS = 40_000

_EFFORT = 0.03
_LEAST_SHOWN = 1e-30
_RULES = (REFERENCE, CLOSEST)


@dataclass(frozen=True)
class Point:
    """One loss. Both rules and both settings of the thresholds see the same shots."""

    loss: float
    plain: Compared
    """With every threshold 0."""
    guarded: Compared
    bare: Interval
    """The failure of the first block on its own, with every threshold 0."""
    certified: FailureBound | None = None
    """The exact rule's failure with every threshold 0, where sampling sees too little of it (BOUND-9)."""


def noises_by_loss(blocks: Sequence[Block], channel: Noise) -> dict[float, NoisyBlocks]:
    """The channel at each of `LOSSES`. With no other noise, a loss of 0 is left out."""
    noises = {}
    for loss in LOSSES:
        try:
            noises[loss] = replace(channel, loss=loss).on(blocks, len(blocks))
        except InputError as error:
            if loss or error.code != "not_positive_definite":
                raise
    return noises


def bare_failure(noisy: NoisyBlocks, task: Task, seed: int) -> Interval:
    """That of the first block on its own."""
    first = Group((0,), noisy.marginals[0])
    alone = replace(noisy, blocks=noisy.blocks[:1], groups=(first,), erasures=noisy.erasures[:1])
    counts = simulate(Experiment(graph_code("single-block"), alone, Strategy(task=task)), MOST_SHOTS, seed)
    return binomial_interval(counts.failures, counts.shots)


@dataclass(frozen=True)
class Sampler:
    code: StabilizerCode
    noises: Mapping[float, NoisyBlocks]
    """By loss."""
    shots: int | None
    """By default, as many as are quick."""
    seed: int = 0
    workers: int = 1

    def curves(self, strategy: Strategy, progress: Progress) -> list[Point]:
        """A point at each loss, each on shots of its own (SIM-1)."""
        code, plain, points = self.code, replace(strategy, rule=Rule.EXACT, thresholds=Thresholds()), []
        bare_task = plain.task if code.qubits == 1 else Task.X if plain.task.measures else Task.MEMORY
        for index, (loss, noisy) in enumerate(self.noises.items()):
            shots = self.shots or affordable(Experiment(code, noisy, plain), 10, MOST_SHOTS)
            seed, advance = stream_seed(self.seed, 3 + index), share(progress, 1 / (2 * shots * len(self.noises)))
            runs = (both_rules(Experiment(code, noisy, each)) for each in (plain, strategy))
            without, guarded = (simulate(run, shots, seed, self.workers, advance) for run in runs)
            points.append(Point(loss, without, guarded, bare_failure(noisy, bare_task, seed)))
        unseen = [index for index, point in enumerate(points) if not point.plain.scores[REFERENCE].count("failures")]
        for index, point in enumerate(points[: max(unseen, default=-2) + 2]):
            with suppress(InputError):
                certified = bound_failure(code, self.noises[point.loss], plain, effort=_EFFORT)
                points[index] = replace(point, certified=certified)
        return points


def failure_section(points: Sequence[Point], strategy: Strategy) -> Section:
    limits, plain_rows, guarded_rows = strategy.thresholds, [], []
    guard = f"gamma-local {float(limits.local):g}, gamma-frame {float(limits.frame):g}"
    plain, guarded = {point.loss: point.plain for point in points}, {point.loss: point.guarded for point in points}
    bands = {point.loss: point.certified for point in points if point.certified}
    names = [EVENT_NAMES[cause].capitalize() for cause in CAUSES]
    with figure(2 + bool(bands)) as (totals, (left, right, *tail)):
        for axes, title in ((left, "Thresholds 0 (the default)"), (right, guard)):
            axes.set(title=title, xlabel=LOSS_AXIS, ylabel="failure")
        _plot_event(left, plain, "failures", bands)
        _plot_event(right, guarded, "failures")
        plot_intervals(left, list(plain), [point.bare for point in points], color=GREY, marker=".", label="bare block")
        left.legend(loc="lower right")
        if bands:
            _plot_bands(tail[0], bands)
    with loss_panels(names, (10.5, 3.2), ylabel="fraction of all shots") as (causes, panels):
        for axes, cause in zip(panels, CAUSES, strict=True):
            _plot_event(axes, guarded, cause)
    for point in points:
        failures = (point.plain.scores[rule].rate("failures").text() for rule in _RULES)
        paired = point.plain.contrasts[CLOSEST].difference("failures").text(signed=True)
        plain_rows.append((f"{point.loss:g}", *failures, paired, _band_text(point.certified)))
        for rule, score in point.guarded.scores.items():
            guarded_rows.append((f"{point.loss:g}", rule, *(score.rate(cause).text() for cause in CAUSES)))
    return Section(
        "Failure against loss",
        f"Task {strategy.task}, sampled with {points[0].plain.shots:,} shots a point, the same for both rules. With "
        f"thresholds 0 nothing is erased, so every failure is a wrong decision. With {guard}, a shot can also fail "
        "because rejected blocks leave the task inaccessible, or because its confidence is low.",
        parts=(
            inline_image(totals, "Both rules' failure against loss, without and with thresholds."),
            inline_image(causes, "The three causes of failure against loss.", f"The three causes, with {guard}."),
            Table(("Loss", *_RULES, "Paired difference", "Certified, exact"), plain_rows, "Failure with thresholds 0"),
            Table(("Loss", "Rule", *names), guarded_rows, f"With {guard}"),
        ),
        notes=(
            "Bars and brackets are 95% intervals. Where no shot failed, the exact rule's failure at thresholds 0 is "
            "certified in its own panel, if the noise allows. Any other such point has a triangle at its upper limit.",
        ),
    )


def claims_section(points: Sequence[Point]) -> Section:
    losses = [point.loss for point in points]
    with figure(2) as (drawn, (left, right)):
        for index, rule in enumerate(_RULES):
            scores, style = [point.plain.scores[rule] for point in points], style_of(index)
            actual = [score.error_rate for score in scores]
            plot_intervals(left, losses, actual, label=f"{rule}, actual", **(style | {"linestyle": "none"}))
            claims = [score.claimed_error_rate.value for score in scores]
            left.plot(losses, claims, color=style["color"], label=f"{rule}, claimed")
        left.set(xlabel=LOSS_AXIS, ylabel="error")
        left.legend(loc="upper left")
        plot_calibration(right, {rule: reduce(add, (point.plain.scores[rule] for point in points)) for rule in _RULES})
    alt = "Each rule's claimed and actual error against loss, and its calibration curve."
    caption = "Thresholds are 0. On the right, the shots of every loss are binned by confidence."
    return Section(
        "Claimed against actual error",
        "A decoder claims an error of 1 - p, where p is the posterior of its decision. The exact rule's claim is the "
        "true probability, so it differs from the actual error only by sampling. Closest coset's claim need not be.",
        parts=[inline_image(drawn, alt, caption)],
    )


def _band_text(band: FailureBound | None) -> str:
    return f"{rounded(band.lower, Side.LOWER, 3):.3g} to {rounded(band.upper, Side.UPPER, 3):.3g}" if band else ""


def _plot_bands(axes: Axes, bands: Mapping[float, FailureBound]) -> None:
    """A bar from `lower` to `upper` at each certified loss. The shading between two is only a guide."""
    lows, highs = ([max(getattr(x, end), _LEAST_SHOWN) for x in bands.values()] for end in ("lower", "upper"))
    axes.fill_between(list(bands), lows, highs, color=COLOURS[2], alpha=0.35, linewidth=2)
    axes.errorbar(list(bands), lows, np.subtract([lows, highs], lows), ls="none", color=COLOURS[2], capsize=5)
    axes.set(yscale="log", xlabel=LOSS_AXIS, ylabel="failure", title="Certified, exact rule", xticks=list(bands))


def _plot_event(axes: Axes, runs: Mapping[float, Compared], event: str, certified: Container[float] = ()) -> None:
    """Both rules' rates by loss. One that was never seen is a triangle at its upper limit, unless it is `certified`."""
    axes.set(yscale="log", ylim=(0.3 / next(iter(runs.values())).shots, 1.3))
    for index, rule in enumerate(_RULES):
        rates, style = {loss: run.scores[rule].rate(event) for loss, run in runs.items()}, style_of(index)
        plot_intervals(axes, list(rates), list(rates.values()), label=rule, **style)
        unseen = [
            loss for loss, rate in rates.items() if not rate.value and (rule != REFERENCE or loss not in certified)
        ]
        style.update(marker="v", linestyle="none")
        axes.plot(unseen, [rates[loss].high for loss in unseen], **style)
    is_seen = any(score.count(event) for run in runs.values() for score in run.scores.values())
    say_if_empty(axes, "never seen", empty=not (certified or is_seen))
