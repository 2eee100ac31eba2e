"""`graphgkp repeater`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import Count, json_option, typed_options
from graphgkp.cli.plot_file import PlotFile, plot_options
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.formats.settings.table import sources_in
from graphgkp.studies.scopes import REPEATER


@click.command("repeater")
@click.option("--distance", metavar="KM", required=True, help="One, a list a,b,c or a range start:stop:step.")
@click.option("--spacing", metavar="KM", help="The longest link.  [default: the best for each distance]")
@click.option(
    "--coupling", metavar="X", default="1", show_default=True, help="The efficiency of a link, less its fibre."
)
@click.option(
    "--attenuation-length", metavar="KM", default="22", show_default=True, help="The fibre keeps 1/e over it."
)
@click.option("--recovery", metavar="[teleportation|steane]", default="teleportation", show_default=True)
@setting_options(REPEATER, usual={"amplification": "before"})
@click.option(
    "--shots", type=Count(min=1024), help="The most shots of one link.  [default: 2e6; fewer for large codes or lists]"
)
@plot_options("graphgkp-repeater.png")
@json_option
def command(given: dict[str, Any], plot: PlotFile, as_json: bool, **options: Any) -> None:
    """Find the key that a chain of repeaters carries, with and without the stations' analog records.

    Every station recovers each block of GRAPH, and then decodes the code. Several distances also give a plot.

    \b
      graphgkp repeater steane --distance 500 --spacing 1 --coupling 0.99 --squeezing-db 12
    """
    if typed_options("out") or any(mark in options["distance"] for mark in ",:"):
        plot.check(sources_in(given))
    found = studies.repeater(**given, **options, progress=progress_bar)
    show(found, as_json)
    plot.write(found.render, beside_json=as_json)
