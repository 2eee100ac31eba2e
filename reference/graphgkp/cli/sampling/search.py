"""`graphgkp search`."""

from typing import Any

import click

from graphgkp import limits, studies
from graphgkp.cli.options import Count, executor_options, force_option, json_option
from graphgkp.cli.progress import announced_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.studies.scopes import SEARCH, WORST


@click.command("search")
@click.option("--blocks", type=Count(1, limits.TRANSPORT_BLOCKS), help="Vertices besides the input.")
@click.option("--modes", type=Count(min=1), help="Instead, a budget: vary the size, depth, lattice and thresholds too.")
@click.option(
    "--erasure-weight", default=1.0, metavar="X", help="With --modes, an erasure's cost; an error's is 1.  [default: 1]"
)
@setting_options(SEARCH, usual={"task": WORST})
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
@click.option(
    "--out",
    "-o",
    default="search.jsonl",
    show_default=True,
    metavar="FILE",
    help="Keeps the finished work, so that the same command resumes.",
)
@force_option
@executor_options
@json_option
def command(given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Find the connected graph of N blocks that fails least, under the noise and decoding that simulate would use.

    The task `worst` scores the worst of X, Y and Z. Up to 7 like blocks every graph races. Otherwise the search is a
    heuristic, and says so.

    \b
      graphgkp search --blocks 5 --task transport --lattice hex --loss 0.15
    """
    show(studies.search(**given, **options, progress=announced_bar), as_json)
