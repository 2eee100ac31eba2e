"""`graphgkp simulate`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import Count, json_option, threads_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options, show
from graphgkp.studies.scopes import SIMULATE


@click.command("simulate")
@setting_options(SIMULATE)
@click.option("--shots", type=Count(min=1), default=100_000, show_default=True)
@threads_option
@click.option("--stim", is_flag=True, help="Print the logical channel of a transport or a memory as Stim's noise.")
@json_option
def command(given: dict[str, Any], stim: bool, as_json: bool, **options: Any) -> None:
    """Sample a task on GRAPH with the fast engine, and count its failures by cause.

    GRAPH is a catalogue name or a graph file. Every shot draws displacements, and its erasures follow from them.
    """
    found = studies.simulate(**given, **options, progress=progress_bar)
    if stim and not as_json:
        remark(found.remarks)
        click.echo(found.stim())
    else:
        show(found, as_json, **({"stim": found.stim()} if stim else {}))
