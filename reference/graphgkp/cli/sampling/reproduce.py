"""`graphgkp reproduce`: arguments and printing."""

import json
from pathlib import Path
from typing import Any

import click

from graphgkp.cli.options import Count, executor_options, force_option, json_option
from graphgkp.cli.progress import announced_bar

_VERSION = 1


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
    from graphgkp.reproduction import design, run
    from graphgkp.reproduction.alternatives import declared, showing
    from graphgkp.reproduction.lab import open_lab
    from graphgkp.sampling.executors import open_executor

    name, designs = ("readings", declared) if readings else ("reproduction", design)
    files = [f"{name}.html", f"{name}.json", *([] if readings else run.PICTURES)]
    folder = OutputFolder(out, "reproduction", files, force=force, start=r'\{"graphgkp_(reproduction|readings)"')
    with open_executor(**executor) as workers:
        out.mkdir(parents=True, exist_ok=True)
        with open_lab(out, designs.QUICK if quick else designs.FULL, workers, seed, announced_bar, force) as lab:
            found = showing.show_readings(lab) if readings else run.reproduce(lab)
            header = {f"graphgkp_{name}": _VERSION, "design": vars(lab.design), "effort": lab.effort}
            summary = json.dumps(header | found.figures)
            folder.write([(files[0], found.page), (files[1], f"{summary}\n"), *found.pictures.items()])
    click.echo(summary if as_json else "\n".join([*found.lines, f"Wrote {out / files[0]}."]))
