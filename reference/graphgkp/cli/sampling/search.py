"""`graphgkp search`: arguments and printing."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp import limits
from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    json_option,
    noise_options,
    strategy_options,
)
from graphgkp.cli.progress import announced_bar
from graphgkp.cli.sampling.simulate_options import TaskOptions, task_options
from graphgkp.cli.sampling.sweep import executor_options

if TYPE_CHECKING:
    from graphgkp.sampling.search.problem import Edges, Problem
    from graphgkp.sampling.search.run import Found

FORMAT_VERSION = 1

_TASKS = ("X", "Y", "Z", "worst", "transport", "memory", "fusion")
_FEW_FAILURES = 20


@click.command("search")
@click.option("--blocks", type=Count(1, limits.TRANSPORT_BLOCKS), required=True, help="Vertices besides the input.")
@click.option(
    "--task",
    type=click.Choice(_TASKS, case_sensitive=False),
    metavar=f"[{'|'.join(_TASKS)}]",
    default="X",
    show_default=True,
    help="As in simulate, or the worst of X, Y and Z.",
)
@click.option("--depth", type=Count(min=1), help="Levels of concatenation, with the graph itself.  [default: 1]")
@click.option("--inner", metavar="GRAPH", multiple=True, help="The fixed graph of the next level inwards.")
@click.option("--inner-input", metavar="VERTEX", multiple=True, help="The input vertex of each --inner.")
@strategy_options(without=["task"])
@noise_options()
@task_options
@click.option("--top", type=Count(1, 100), default=5, show_default=True, help="How many graphs to report.")
@click.option(
    "--shots",
    type=Count(1, 10**10),
    default=200_000,
    show_default=True,
    help="Fresh shots for each graph reported. The races grow with it.",
)
@click.option("--budget", type=Count(1, 10**7), default=4000, show_default=True, help="Graphs for a heuristic to try.")
@click.option("--start", metavar="GRAPH", multiple=True, help="A graph to vary and to beat, besides the catalogue's.")
@click.option("--seed", type=Count(0, 2**64), default=0, show_default=True)
@click.option(
    "--out",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    default="search.jsonl",
    show_default=True,
    metavar="FILE",
    help="Keeps the finished work, so that the same command resumes.",
)
@executor_options
@json_option
def command(
    blocks: int,
    task: str,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    extras: TaskOptions,
    start: tuple[str, ...],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **others: Any,
) -> None:
    """Find the connected graph of N blocks that fails least, under the noise and decoding that simulate would use.

    Up to 7 like blocks it races every graph. Otherwise it is a heuristic, and says so.

    \b
      graphgkp search --blocks 5 --task transport --policy reliable --lattice hex --loss 0.15
    """
    from graphgkp.sampling.executors import open_executor
    from graphgkp.sampling.search.run import Effort, search

    star = ",".join(f"0-{block + 1}" for block in range(blocks))
    graph = GraphOptions(source=star, **{name: others.pop(name) for name in ("depth", "inner", "inner_input")})
    posed, settings = _problem(task, graph, noise, strategy, extras)
    effort = Effort(starts=[_start(source, blocks) for source in start], **others)
    with open_executor(workers=workers, scheduler=scheduler) as executor:
        found = search(posed, effort, out, executor, announced_bar)
    settings = {"blocks": blocks} | settings | {"seed": effort.seed}
    if as_json:
        header = {"format": "graphgkp-search", "version": FORMAT_VERSION}
        click.echo(json.dumps(header | _as_json(found) | {"settings": settings}, default=vars))
    else:
        _print(found, settings)


def _problem(
    task: str, graph: GraphOptions, noise: NoiseOptions, strategy: StrategyOptions, extras: TaskOptions
) -> tuple[Problem, dict[str, Any]]:
    """Built as `simulate` builds its experiment, on a graph that only holds the place."""
    from graphgkp.sampling.search.problem import problem

    word = None if task == "fusion" else strategy.word
    if word is not None:
        strategy.refuse_unused(len(graph.graphs))
        strategy = replace(strategy, word=None)
    template: Any
    template, settings = extras.build("X" if task == "worst" else task, graph, noise, strategy)
    for source, input in zip(graph.inner, graph.inner_input or (None,) * len(graph.inner), strict=True):
        GraphOptions(source=source, input=input).announce()
    places = 1 if graph.inner or extras.partner else 2 if task == "fusion" else len(graph.graphs)
    del settings["graph"]
    settings |= {"task": task} | ({} if word is None else {"word": word})
    return problem(template, places, worst=task == "worst", word=word), settings


def _start(source: str, blocks: int) -> Edges:
    from graphgkp.formats.text.files import located
    from graphgkp.sampling.search.run import start_graph

    with located("--start"):
        return start_graph(GraphOptions(source=source).loaded.graph, blocks)


def _as_json(found: Found) -> dict[str, Any]:
    from graphgkp.intervals import binomial_interval
    from graphgkp.sampling.search.problem import edges_text

    best = []
    for graph, score in found.best.items():
        entry = {"graph": {"edges": graph, "input": 0}, "text": edges_text(graph), "failure": score.failure}
        entry |= {"failures": max(score.failures), "shots": score.shots}
        if len(score.failures) > 1:
            by_pauli = zip("XYZ", score.failures, strict=True)
            entry["by_pauli"] = {name: binomial_interval(count, score.shots) for name, count in by_pauli}
        best.append(entry)
    counts = {"exhaustive": found.exhaustive, "candidates": found.candidates, "unresolved": found.unresolved}
    return {"best": best, **counts, "notes": _notes(found)}


def _notes(found: Found) -> list[str]:
    from graphgkp.sampling.search.listing import LISTED_BLOCKS

    symmetry, winner = found.symmetry, next(iter(found.best.values()))
    if not found.exhaustive:
        cause = "blocks differ" if len(symmetry.kinds) <= LISTED_BLOCKS else f"graphs have over {LISTED_BLOCKS} blocks"
        notes = [
            f"Heuristic, as the {cause}: {found.candidates:,} graphs were tried, and a better one may exist. "
            "Raise --budget to try more."
        ]
    else:
        cliffords = " and the local Cliffords that preserve the noise" if symmetry.block_exchanges else ""
        notes = [f"Exhaustive: every connected graph raced, up to renumbering like blocks{cliffords}."]
        if symmetry.numbering_matters and symmetry.numberings > 1:
            notes.append("The policy breaks ties by the blocks' numbers. Only the leaders raced in other numberings.")
    if found.exhaustive and found.unresolved:
        counted = "Graphs and numberings" if symmetry.numbering_matters else "Graphs"
        notes.append(f"{counted} that dropped out without being shown worse than the first: {found.unresolved:,}.")
    if max(winner.failures) < _FEW_FAILURES:
        notes.append("Failures are too rare here to tell the graphs apart. Raise --shots, or search at a higher loss.")
    elif min(winner.failures) == winner.shots:
        notes.append("Even the first graph failed on every shot, so the order means nothing.")
    return notes


def _print(found: Found, settings: dict[str, Any]) -> None:
    from graphgkp.pages.page import printable
    from graphgkp.sampling.search.problem import edges_text

    click.echo(printable(", ".join(f"{name.replace('_', '-')} {value}" for name, value in settings.items())))
    shots = next(iter(found.best.values())).shots
    click.echo(f"\nIn the order of the race, with the failure on {shots:,} fresh shots and its 95% interval:")
    width = max(len(score.failure.text()) for score in found.best.values())
    for place, (graph, score) in enumerate(found.best.items(), 1):
        click.echo(f"{place:>3}  {score.failure.text():<{width}}  {edges_text(graph)}")
    click.echo("\n" + "\n".join(_notes(found)))
