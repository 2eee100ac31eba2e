"""`graphgkp simulate`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import Count, json_option, threads_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.studies.scopes import SIMULATE


@click.command("simulate")
@setting_options(SIMULATE)
@click.option("--shots", type=Count(min=1), default=100_000, show_default=True)
@threads_option
@json_option
def command(given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Sample a task on GRAPH with the fast engine, and count its failures by cause.

    GRAPH is a catalogue name or a graph file. Every shot draws displacements, and its erasures follow from them.
    """
    show(studies.simulate(**given, **options, progress=progress_bar), as_json)
