"""`graphgkp reproduce`: arguments and printing."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import click

from graphgkp.cli.force import force_option
from graphgkp.cli.options import Count, executor_options, json_option
from graphgkp.cli.progress import announced_bar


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
@force_option
@json_option
def command(quick: bool, readings: bool, out: Path, seed: int, force: bool, as_json: bool, **executor: Any) -> None:
    """Rerun the paper's four studies, and set every figure that it quotes beside ours, with a verdict.

    Samples are kept in FOLDER, so the same command resumes an interrupted run. A figure that is not reproduced is a
    result, not a failure: the exit status is 0.
    """
    from graphgkp.formats.text.outputs import OutputFolder
    from graphgkp.reproduction.alternatives import declared, showing
    from graphgkp.reproduction.design import FULL, QUICK
    from graphgkp.reproduction.lab import open_lab
    from graphgkp.reproduction.run import Reproduction
    from graphgkp.sampling.executors import open_executor

    design = (declared.QUICK if quick else declared.FULL) if readings else (QUICK if quick else FULL)
    study = showing.Readings if readings else Reproduction
    folder = OutputFolder(out, "reproduction", study.FILES, force=force, start=r'\{"graphgkp_(reproduction|readings)"')
    with open_executor(**executor) as workers:
        out.mkdir(parents=True, exist_ok=True)
        with open_lab(out, design, workers, seed=seed, progress=_stage, force=force) as lab:
            found = showing.Readings.run(lab, seed) if readings else Reproduction.run(lab)
            folder.write(found.files())
    if as_json:
        click.echo(json.dumps(found.as_json()))
        return
    click.echo("\n".join(found.report()))
    click.echo(f"Wrote {out / study.FILES[0]}.")
