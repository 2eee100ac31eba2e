"""`graphgkp sweep`: arguments and printing."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import Count, json_option
from graphgkp.cli.progress import progress_bar
from graphgkp.errors import InputError
from graphgkp.sampling.axes import AXES, setting_text

if TYPE_CHECKING:
    from graphgkp.sampling.files.estimates import Estimate
    from graphgkp.sampling.files.store import Tally
    from graphgkp.sampling.point import Point

_AS_IN_SIMULATE = {"readout_variance": ["--readout"], "analyzer_success": ["--analyzer"]}


def executor_options(command: Callable[..., Any]) -> Callable[..., Any]:
    workers = click.option(
        "--workers",
        type=Count(1, 1024),
        metavar="N",
        help="Local processes. They change no count.  [default: one a core]",
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
    return workers(scheduler(command))


def _axis_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, axis in reversed(AXES.items()):
        default = "" if axis.default is None else f"  [default: {setting_text(axis.default)}]"
        metavar = f"[{'|'.join(axis.choices)}]" if axis.choices else "LIST"
        flags = [f"--{name.replace('_', '-')}", *_AS_IN_SIMULATE.get(name, ())]
        command = click.option(*flags, name, multiple=True, metavar=metavar, help=axis.help + default)(command)
    return command


@click.command()
@click.argument("sources", nargs=-1, metavar="[FILE.toml] [GRAPH]...")
@click.option("--out", "-o", metavar="FILE", help="The file to extend.  [default: sweep.csv, or sweep.jsonl]")
@click.option("--shots", "--max-shots", metavar="N", help="The most shots a point.  [default: 100000, or 10^7]")
@click.option("--max-errors", metavar="N", help="Stop a point once it has this many accepted errors.")
@click.option("--max-failures", metavar="N", help="Stop a point once its errors and erasures come to this many.")
@click.option("--bare", is_flag=True, default=None, help="Also run one bare block, for break-even points.")
@click.option("--importance", is_flag=True, default=None, help="Estimate rare failures by importance sampling.")
@click.option("--relative-error", metavar="X", help="Where --importance stops: one standard error.  [default: 0.05]")
@executor_options
@click.option("--dry-run", is_flag=True, help="List the points, and sample nothing.")
@json_option
@_axis_options
def command(
    sources: tuple[str, ...], workers: int | None, scheduler: str | None, dry_run: bool, as_json: bool, **typed: Any
) -> None:
    """Simulate every point of a grid, adding each finished batch to a CSV file that sinter reads.

    Every setting takes a list a,b,c, and every number also a range start:stop:step. Flags override the TOML file.
    Run the same command again to resume it, or with higher limits to extend it.

    \b
      graphgkp sweep cube --task X --loss 0:0.5:0.05 --bare --out cube.csv
      graphgkp plot cube.csv
    """
    from graphgkp.sampling.executors import open_executor
    from graphgkp.sampling.grid import Plan, read_plan
    from graphgkp.sampling.point import Points, experiment_of
    from graphgkp.sampling.run import Run

    files = [source for source in sources if source.lower().endswith(".toml")]
    if len(files) > 1:
        raise InputError("invalid_value", "Give one TOML file. It may hold several [[grid]] tables.")
    typed["graph"] += tuple(source for source in sources if source not in files)
    plan = (read_plan(files[0]) if files else Plan()).overridden(
        {k: v for k, v in typed.items() if v not in (None, ())}
    )
    run = Run.of(plan.options)
    points = plan.points(Points(lambda note: click.echo(note, err=True)))
    results: Mapping[Point, Tally | Estimate | None] = dict.fromkeys(points)
    if dry_run:
        for point in points:
            experiment_of(point)
    else:
        with (
            open_executor(workers=workers, scheduler=scheduler) as executor,
            progress_bar(f"{len(points)} points", len(points)) as advance,
        ):
            results = run.sample(points, executor, advance)
        if short := run.short_of_target(results):
            click.echo(f"{short} of the estimates did not reach the relative error. Raise --shots.", err=True)
    rows = [_row(result) for result in results.values()]
    if as_json:
        listed = [
            {"strong_id": p.strong_id, "settings": p.metadata, **row} for p, row in zip(points, rows, strict=True)
        ]
        click.echo(json.dumps({"file": str(run.out), "points": listed}, default=vars))
    else:
        _print_table(points, rows)
        click.echo(
            f"{len(points)} point{'s' * (len(points) > 1)}" + ("." if dry_run else f" in {run.out}. Intervals are 95%.")
        )


def _row(result: Tally | Estimate | None) -> dict[str, Any]:
    from graphgkp.sampling.files.store import Tally

    if result is None:
        return {}
    if isinstance(result, Tally):
        return {"shots": result.shots, "errors": result.errors, "discards": result.discards, "failure": result.failure}
    return {
        "shots": result.shots,
        "failure": result.failure,
        "standard_error": result.standard_error,
        "effective_failures": round(result.effective_failures),
        "trusted": result.trusted,
    }


def _print_table(points: Sequence[Point], rows: Sequence[Mapping[str, Any]]) -> None:
    from graphgkp.intervals import Interval
    from graphgkp.pages.page import printable
    from graphgkp.sampling.curves.results import shared_settings, varying

    def cell(value: Any) -> str:
        if isinstance(value, Interval):
            return f"{value.value:.0e}, with no interval" if (value.low, value.high) == (0, 1) else value.text()
        return f"{value:.2g}" if isinstance(value, float) else str(value).lower()

    settings = [point.metadata for point in points]
    names = varying(settings)
    table = [[*names, *rows[0]]]
    for own, row in zip(settings, rows, strict=True):
        table.append([*(setting_text(own.get(name, "-")) for name in names), *map(cell, row.values())])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    click.echo(printable(shared_settings(settings, names)))
    for line in table:
        click.echo(printable("  ".join(map(str.ljust, line, widths)).rstrip()))
