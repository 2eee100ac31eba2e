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
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image, plot_intervals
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


def noises_by_loss(code: StabilizerCode, blocks: Sequence[Block], channel: Noise) -> dict[float, NoisyBlocks]:
    """The channel at each of `LOSSES`. With no other noise, a loss of 0 is left out."""
    losses = LOSSES if _is_noisy(replace(channel, loss=0), blocks) else LOSSES[1:]
    return {loss: replace(channel, loss=loss).on(blocks, code.blocks) for loss in losses}


def bare_failure(noisy: NoisyBlocks, strategy: Strategy, seed: int) -> Interval:
    """That of the first block on its own."""
    alone = replace(
        noisy, blocks=noisy.blocks[:1], groups=(Group((0,), noisy.marginals[0]),), erasures=noisy.erasures[:1]
    )
    counts = simulate(Experiment(graph_code("single-block"), alone, strategy), MOST_SHOTS, seed)
    return binomial_interval(counts.failures, counts.shots)


def sample_curves(
    code: StabilizerCode,
    noises: Mapping[float, NoisyBlocks],
    strategy: Strategy,
    *,
    shots: int | None,
    seed: int,
    workers: int,
    progress: Progress,
) -> list[Point]:
    """A point at each loss, each on shots of its own (SIM-1)."""
    plain, points = replace(strategy, rule=Rule.EXACT, thresholds=Thresholds()), []
    bare_task = plain.task if code.qubits == 1 else Task.X if plain.task.measures else Task.MEMORY
    for index, (loss, noisy) in enumerate(noises.items()):
        count, own = shots or affordable(Experiment(code, noisy, plain), 10, MOST_SHOTS), stream_seed(seed, 3 + index)
        advance = share(progress, 1 / (2 * count * len(noises)))
        runs = (both_rules(Experiment(code, noisy, each)) for each in (plain, strategy))
        without, guarded = (simulate(run, count, own, workers, advance) for run in runs)
        points.append(Point(loss, without, guarded, bare_failure(noisy, Strategy(task=bare_task), own)))
    unseen = [index for index, point in enumerate(points) if not point.plain.scores[REFERENCE].count("failures")]
    for index in range(min(max(unseen, default=-2) + 2, len(points))):
        noisy = noises[points[index].loss]
        with suppress(InputError):
            points[index] = replace(points[index], certified=bound_failure(code, noisy, plain, effort=_EFFORT))
    return points


def _is_noisy(channel: Noise, blocks: Sequence[Block]) -> bool:
    try:
        channel.on(blocks, len(blocks))
    except InputError as error:
        if error.code != "not_positive_definite":
            raise
        return False
    return True


def failure_section(points: Sequence[Point], strategy: Strategy) -> Section:
    losses, limits = [point.loss for point in points], strategy.thresholds
    guard = f"gamma-local {float(limits.local):g}, gamma-frame {float(limits.frame):g}"
    plain, guarded = [point.plain for point in points], [point.guarded for point in points]
    bands = {point.loss: point.certified for point in points if point.certified}
    with figure(2 + bool(bands)) as (totals, (left, right, *tail)):
        _plot_event(left, losses, plain, "failures", "Thresholds 0 (the default)", bands)
        if bands:
            _plot_bands(tail[0], bands)
        _plot_event(right, losses, guarded, "failures", guard)
        plot_intervals(left, losses, [point.bare for point in points], color=GREY, marker=".", label="bare block")
        left.set_ylabel("failure")
        right.set_ylabel("failure")
        left.legend(loc="lower right")
    with figure(3, size=(10.5, 3.2), sharey=True) as (causes, panels):
        for axes, cause in zip(panels, CAUSES, strict=True):
            _plot_event(axes, losses, guarded, cause, EVENT_NAMES[cause].capitalize())
        panels[0].set_ylabel("fraction of all shots")
        panels[0].legend(loc="lower right")
    plain_rows = tuple(
        (
            f"{point.loss:g}",
            *(point.plain.scores[rule].rate("failures").text() for rule in _RULES),
            point.plain.contrasts[CLOSEST].difference("failures").text(signed=True),
            _band_text(point.certified),
        )
        for point in points
    )
    guarded_rows = tuple(
        (f"{point.loss:g}", rule, *(point.guarded.scores[rule].rate(cause).text() for cause in CAUSES))
        for point in points
        for rule in _RULES
    )
    return Section(
        "Failure against loss",
        f"Task {strategy.task}, sampled with {points[0].plain.shots:,} shots a point, the same for both rules. With "
        f"thresholds 0 nothing is erased, so every failure is a wrong decision. With {guard}, a shot can also fail "
        "because rejected blocks leave the task inaccessible, or because its confidence is low.",
        parts=(
            inline_image(totals, "Both rules' failure against loss, without and with thresholds."),
            inline_image(causes, "The three causes of failure against loss.", f"The three causes, with {guard}."),
            Table(("Loss", *_RULES, "Paired difference", "Certified, exact"), plain_rows, "Failure with thresholds 0"),
            Table(("Loss", "Rule", *(EVENT_NAMES[c].capitalize() for c in CAUSES)), guarded_rows, f"With {guard}"),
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
        left.set(xlabel="loss, 1 - η", ylabel="error")
        left.legend(loc="upper left")
        plot_calibration(right, {rule: reduce(add, (point.plain.scores[rule] for point in points)) for rule in _RULES})
    return Section(
        "Claimed against actual error",
        "A decoder claims an error of 1 - p, where p is the posterior of its decision. The exact rule's claim is the "
        "true probability, so it differs from the actual error only by sampling. Closest coset's claim need not be.",
        parts=(
            inline_image(
                drawn,
                "Each rule's claimed and actual error against loss, and its calibration curve.",
                "Thresholds are 0. On the right, the shots of every loss are binned by confidence.",
            ),
        ),
    )


def _band_text(band: FailureBound | None) -> str:
    return f"{rounded(band.lower, Side.LOWER, 3):.3g} to {rounded(band.upper, Side.UPPER, 3):.3g}" if band else ""


def _plot_bands(axes: Axes, bands: Mapping[float, FailureBound]) -> None:
    """A bar from `lower` to `upper` at each certified loss. The shading between two is only a guide."""
    lows, highs = ([max(getattr(x, end), _LEAST_SHOWN) for x in bands.values()] for end in ("lower", "upper"))
    axes.fill_between(list(bands), lows, highs, color=COLOURS[2], alpha=0.35, linewidth=2)
    axes.errorbar(list(bands), lows, np.subtract([lows, highs], lows), ls="none", color=COLOURS[2], capsize=5)
    axes.set(yscale="log", xlabel="loss, 1 - η", ylabel="failure", title="Certified, exact rule", xticks=list(bands))


def _plot_event(
    axes: Axes,
    losses: Sequence[float],
    runs: Sequence[Compared],
    event: str,
    title: str,
    certified: Container[float] = (),
) -> None:
    axes.set(yscale="log", xlabel="loss, 1 - η", title=title, ylim=(0.3 / runs[0].shots, 1.3))
    for index, rule in enumerate(_RULES):
        rates, style = [run.scores[rule].rate(event) for run in runs], style_of(index)
        plot_intervals(axes, losses, rates, label=rule, **style)
        unseen = [(loss, rate.high) for loss, rate in zip(losses, rates, strict=True) if not rate.value]
        unseen = [point for point in unseen if rule != REFERENCE or point[0] not in certified]
        if unseen:
            style.update(marker="v", linestyle="none")
            axes.plot(*zip(*unseen, strict=True), **style)
    say_if_empty(
        axes,
        "never seen",
        empty=not certified and not any(run.scores[rule].count(event) for run in runs for rule in _RULES),
    )
