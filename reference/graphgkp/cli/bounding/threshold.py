"""`graphgkp threshold`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import Count, effort_option, json_option
from graphgkp.cli.plot_file import PlotFile, plot_options
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.formats.settings.table import sources_in
from graphgkp.limits import LEAST_POPULATION
from graphgkp.studies.scopes import THRESHOLD, WORST


@click.command("threshold")
@setting_options(THRESHOLD, own=["loss", "depth"], usual={"task": WORST})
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
@effort_option
@plot_options("graphgkp-threshold.png")
@json_option
def command(given: dict[str, Any], plot: PlotFile, as_json: bool, **options: Any) -> None:
    """Find the loss below which concatenating GRAPH with itself drives the failure to zero.

    The task `worst` is that of a whole qubit: the worst of X, Y and Z. The estimate is sampled, by population dynamics.
    The certified loss is proved.
    """
    plot.check(sources_in(given))
    found = studies.threshold(**given, **options, progress=progress_bar)
    show(found, as_json)
    plot.write(found.render, beside_json=as_json)
