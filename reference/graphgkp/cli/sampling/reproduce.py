"""`graphgkp reproduce`: arguments and printing."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from graphgkp.cli.options import Count, json_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.sampling.sweep import executor_options


@contextmanager
def _stage(title: str, points: float) -> Iterator[Callable[[float], None]]:
    click.echo(f"{title}: {points:,} points", err=True)
    with progress_bar(title, points) as advance:
        yield advance


@click.command()
@click.option("--quick", is_flag=True, help="Fewer thresholds and shots: a few minutes.")
@click.option(
    "--out",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    show_default=True,
    metavar="FOLDER",
    help="For the page, its plots and the samples.",
)
@click.option("--seed", type=Count(0, 10**12), default=0, show_default=True, help="The seed.")
@executor_options
@json_option
def command(quick: bool, out: Path, seed: int, workers: int | None, scheduler: str | None, as_json: bool) -> None:
    """Rerun the paper's four studies, and set every figure that it quotes beside ours, with a verdict.

    Samples are kept in FOLDER, so the same command resumes an interrupted run. A figure that is not reproduced is a
    result, not a failure: the exit status is 0.
    """
    from graphgkp.formats.text.atomic import require_writable
    from graphgkp.reproduction.design import FULL, QUICK
    from graphgkp.reproduction.lab import open_lab
    from graphgkp.reproduction.run import PAGE, Reproduction
    from graphgkp.sampling.executors import open_executor

    with open_executor(workers=workers, scheduler=scheduler) as executor:
        out.mkdir(parents=True, exist_ok=True)
        require_writable(out / PAGE)
        with open_lab(out, QUICK if quick else FULL, executor, seed=seed, progress=_stage) as lab:
            found = Reproduction.run(lab)
            found.write(out)
    if as_json:
        click.echo(json.dumps(found.as_json()))
        return
    for line in (each.line for each in found.comparisons):
        click.echo(f"{line.figure}: paper {line.paper}, ours {line.ours}\n  {line.verdict}. {line.reason}")
    for answer in found.answers:
        click.echo(f"{'Confirmed' if answer.holds else 'Not shown'}: {answer.statement}\n  {answer.evidence}")
    click.echo(f"Wrote {out / PAGE}.")
