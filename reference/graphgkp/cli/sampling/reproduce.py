"""`graphgkp reproduce`: arguments and printing."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

import click

from graphgkp.cli.options import Count, json_option
from graphgkp.cli.progress import announced_bar
from graphgkp.cli.sampling.sweep import executor_options


def _stage(title: str, points: float) -> AbstractContextManager[Callable[[float], None]]:
    return announced_bar(f"{title}: {points:,} points", points)


@click.command()
@click.option("--quick", is_flag=True, help="Fewer thresholds and shots: a few minutes.")
@click.option("--readings", is_flag=True, help="Instead, try other readings of the paper against its ranges.")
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
def command(
    quick: bool, readings: bool, out: Path, seed: int, workers: int | None, scheduler: str | None, as_json: bool
) -> None:
    """Rerun the paper's four studies, and set every figure that it quotes beside ours, with a verdict.

    Samples are kept in FOLDER, so the same command resumes an interrupted run. A figure that is not reproduced is a
    result, not a failure: the exit status is 0.
    """
    from graphgkp.formats.text.atomic import require_writable
    from graphgkp.reproduction.alternatives import declared, showing
    from graphgkp.reproduction.design import FULL, QUICK
    from graphgkp.reproduction.lab import open_lab
    from graphgkp.reproduction.run import PAGE, Reproduction
    from graphgkp.sampling.executors import open_executor

    design = (declared.QUICK if quick else declared.FULL) if readings else (QUICK if quick else FULL)
    page = out / (showing.PAGE if readings else PAGE)
    with open_executor(workers=workers, scheduler=scheduler) as executor:
        out.mkdir(parents=True, exist_ok=True)
        require_writable(page)
        with open_lab(out, design, executor, seed=seed, progress=_stage) as lab:
            found = showing.Readings.run(lab, seed) if readings else Reproduction.run(lab)
            found.write(out)
    if as_json:
        click.echo(json.dumps(found.as_json()))
        return
    click.echo("\n".join(found.report()))
    click.echo(f"Wrote {page}.")
