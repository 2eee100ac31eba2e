"""`graphgkp simulate`."""

from __future__ import annotations

import json
import time
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    json_option,
    noise_options,
    strategy_options,
)
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.sampling.simulate_options import TASKS, TaskOptions, task_options

if TYPE_CHECKING:
    from graphgkp.fast.simulation.batches import Tally

FORMAT_VERSION = 1


@click.command("simulate")
@graph_options()
@click.option(
    "--task",
    type=click.Choice(TASKS, case_sensitive=False),
    metavar=f"[{'|'.join(TASKS)}]",
    default="X",
    show_default=True,
    help="A logical measurement or a task that keeps the qubit; the fusion of two modules; the beam-splitter record of "
    "two bare blocks; or which blocks are accepted.",
)
@strategy_options(without=["task"])
@noise_options()
@task_options
@click.option("--shots", type=Count(min=1), default=100_000, show_default=True)
@click.option("--seed", type=Count(min=0), default=0, show_default=True)
@click.option(
    "--workers",
    type=Count(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Counts do not depend on it.",
)
@json_option
def command(
    graph: GraphOptions,
    task: str,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    extras: TaskOptions,
    shots: int,
    seed: int,
    workers: int,
    as_json: bool,
) -> None:
    """Sample a task on GRAPH with the fast engine, and count its failures by cause.

    GRAPH is a catalogue name or a graph file. Every shot draws displacements, and its erasures follow from them.
    """
    experiment, settings = extras.build(task, graph, noise, strategy)
    graph.announce()
    from graphgkp.fast import simulate

    started = time.perf_counter()
    with progress_bar("Simulating", shots) as advance:
        counts = simulate(experiment, shots, seed, workers, advance)
    seconds, settings = time.perf_counter() - started, settings | {"seed": seed}
    if as_json:
        header = {"format": "graphgkp-simulation", "version": FORMAT_VERSION}
        click.echo(json.dumps(header | _totals(counts) | {"settings": settings, "seconds": round(seconds, 3)}))
    else:
        _print(counts, settings, seconds)


def _totals(counts: Tally) -> dict[str, Any]:
    """The counts, with masks named by their bits, first block first."""
    totals = asdict(counts)
    if masks := totals.get("masks"):
        blocks = len(masks).bit_length() - 1
        totals["masks"] = {f"{mask:0{blocks}b}"[::-1]: count for mask, count in enumerate(masks) if count}
    return totals


def _print(counts: Tally, settings: dict[str, Any], seconds: float) -> None:
    from graphgkp.fast import Counts, FusionCounts
    from graphgkp.intervals import binomial_interval
    from graphgkp.pages.page import printable

    totals, shots, notes = _totals(counts), counts.shots, []
    if isinstance(counts, Counts):
        rows = {name: totals[name] for name in ("inaccessible", "low_confidence", "frame_errors")}
        rows["failure"] = counts.failures
        notes.append(f"The decoder claims {counts.claimed_errors / shots:.4g} frame errors a shot.")
        if counts.rejected_blocks:
            notes.append(f"{counts.rejected_blocks / shots:.4g} blocks a shot failed a local test.")
        levels = list(enumerate(zip(counts.inaccessible_modules, counts.low_confidence_modules, strict=True), 1))
        notes += [
            f"Level {level} from the outside: {lost / shots:.4g} inaccessible and {unsure / shots:.4g} low-confidence "
            "modules a shot."
            for level, (lost, unsure) in levels[1:]
        ]
    elif isinstance(counts, FusionCounts):
        rows = {name: totals[name] for name in ("successes", "partial_erasures", "full_erasures", "accepted_faults")}
        notes.append(f"The decoder claims {counts.claimed_faults / shots:.4g} accepted faults a shot.")
        notes.append(
            f"A shot makes {counts.attempts / shots:.4g} Bell attempts on {counts.blocks_used / shots:.4g} blocks."
        )
    else:
        rows = dict(sorted(totals["masks"].items(), key=lambda row: -row[1]))
        notes.append("A 1 is an accepted block, first block first.")
    click.echo(printable(", ".join(f"{name.replace('_', '-')} {value}" for name, value in settings.items())))
    click.echo(f"{shots:,} shots in {seconds:.2f} s\n\n{'':<18}{'count':>12}  share, with its 95% interval")
    for name, count in rows.items():
        click.echo(f"{name.replace('_', ' '):<18}{count:>12,}  {binomial_interval(count, shots).text()}")
    click.echo("\n" + "\n".join(notes))
