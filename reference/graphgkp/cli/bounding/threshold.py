"""`graphgkp threshold`."""

from __future__ import annotations

import json
import time
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.bounding.shared import echo_settings, effort_option, header
from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    json_option,
    noise_options,
    refuse_typed,
    strategy_options,
)
from graphgkp.cli.plot_file import PlotFile, plot_options
from graphgkp.cli.progress import progress_bar
from graphgkp.errors import require_at_most
from graphgkp.limits import LEAST_POPULATION

if TYPE_CHECKING:
    from graphgkp.bounds.threshold.summary import Threshold

_TASKS = ("X", "Y", "Z", "transport", "memory", "worst")
_MOST_LOSSES = 16
_LIMIT_NAMES = {
    "coherent_information": "the channel's coherent information vanishes",
    "no_cloning": "no code at all can keep a whole qubit",
}


@click.command("threshold")
@graph_options(levels=False)
@click.option(
    "--task",
    type=click.Choice(_TASKS, case_sensitive=False),
    metavar=f"[{'|'.join(_TASKS)}]",
    default="X",
    show_default=True,
    help="A task of `simulate`, or `worst` for a whole qubit: the worst of X, Y and Z.",
)
@strategy_options(without=["task", "word"])
@noise_options(without=["loss", "loss_db", "covariance"])
@click.option(
    "--loss", metavar="X,...", help="Where to follow the failure against depth.  [default: around the threshold]"
)
@click.option("--depth", type=Count(min=1), default=8, show_default=True, help="How deep to follow it.")
@click.option("--curves-only", is_flag=True, help="Only follow the failure against depth, and seek no threshold.")
@click.option(
    "--population",
    type=Count(min=LEAST_POPULATION),
    help="Modules at each level.  [default: 32000; fewer for large codes]",
)
@click.option("--seed", type=Count(min=0), default=0, show_default=True)
@effort_option
@plot_options("graphgkp-threshold.png")
@json_option
def command(
    graph: GraphOptions,
    task: str,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    loss: str | None,
    curves_only: bool,
    plot: PlotFile,
    as_json: bool,
    **sizes: Any,
) -> None:
    """Find the loss below which concatenating GRAPH with itself drives the failure to zero.

    The estimate is sampled, by population dynamics. The certified loss is proved.
    """
    from graphgkp.bounds.threshold.summary import find_threshold, plot_threshold
    from graphgkp.bounds.threshold.tower import Tower
    from graphgkp.formats.text.files import located
    from graphgkp.formats.text.numbers import parse_real
    from graphgkp.pages.figures import figure_bytes

    refuse_typed(["effort"] if curves_only else [], "beside --curves-only")
    plot.check([*graph.sources, *noise.sources])
    with located("--loss"):
        losses = [] if loss is None else list(dict.fromkeys(map(parse_real, loss.split(","))))
    require_at_most("The number of losses", len(losses), _MOST_LOSSES)
    strategy, levels = replace(strategy, task="X" if task == "worst" else task).on(graph.levels), graph.levels
    tower = Tower(levels[0], noise.blocks(levels), noise.channel(levels), strategy.build(), task == "worst")
    graph.announce()
    started = time.perf_counter()
    with progress_bar("Concatenating", 1) as advance:
        found = find_threshold(tower, losses=losses, search=not curves_only, progress=advance, **sizes)
    settings = {"graph": graph.loaded.name} | strategy.describe() | {"task": task} | noise.describe()
    settings |= sizes | {"population": found.population}
    del settings["loss"]
    if as_json:
        timing = {"settings": settings, "seconds": round(time.perf_counter() - started, 3)}
        click.echo(json.dumps(header("threshold") | _figures(found) | timing, allow_nan=False))
    else:
        echo_settings(settings)
        _print(found, task, curves_only)
    title = f"{graph.loaded.name}, {'the worst of X, Y and Z' if task == 'worst' else f'task {task}'}"
    plot.write(lambda kind: figure_bytes(plot_threshold(found, title), kind), beside_json=as_json)


def _figures(found: Threshold) -> dict[str, Any]:
    estimate, certified = found.estimate, found.certified_below
    named = {"estimate": estimate, "certified_below": certified}
    return {
        "estimate": None if isinstance(estimate, str) else estimate.value,
        "interval": None if isinstance(estimate, str) else [estimate.low, estimate.high],
        "certified_below": None if isinstance(certified, str) else certified,
        "reasons": {name: reason for name, reason in named.items() if isinstance(reason, str)},
        "limits": found.limits,
        "curves": [
            {
                "loss": curve.loss,
                "task": str(curve.task),
                "failure": [rate.value for rate in curve.failures],
                "intervals": [[rate.low, rate.high] for rate in curve.failures],
            }
            for curve in found.curves
        ],
    }


def _print(found: Threshold, task: str, curves_only: bool) -> None:
    from graphgkp.bounds.threshold.summary import worst_curves

    estimate, certified = found.estimate, found.certified_below
    if not curves_only:
        if isinstance(estimate, str):
            click.echo(f"There is no threshold. {estimate}")
        else:
            click.echo(f"Estimate: the threshold is at a loss of {estimate.text()}, sampled, with its 95% interval.")
        if not isinstance(certified, str):
            click.echo(f"Certified: the failure tends to zero at every loss up to {certified:g}.")
        elif certified != estimate:
            click.echo(f"No certificate. {certified}")
        for name, loss in found.limits.items():
            if loss is not None:
                click.echo(f"Limit: at a loss of {loss:.4f}, {_LIMIT_NAMES[name]}.")
        if task in "XYZ" and not isinstance(estimate, str):
            click.echo("One Pauli alone can pass these limits. For a whole qubit, use --task worst.")
        click.echo()
    curves = worst_curves(found)
    click.echo("Failure by depth, sampled, with 95% intervals")
    rows = [["depth", *(f"loss {loss:g}" for loss in curves)]]
    rows += [[str(k), *(rate.text() for rate in own)] for k, own in enumerate(zip(*curves.values(), strict=True), 1)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    click.echo("\n".join("  ".join(map(str.rjust, row, widths)) for row in rows))
