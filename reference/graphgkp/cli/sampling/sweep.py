"""`graphgkp sweep`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import executor_options, force_option, json_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.errors import InputError
from graphgkp.studies.scopes import SWEEP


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
@force_option
@json_option
@setting_options(SWEEP, as_lists=True)
def command(sources: tuple[str, ...], given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Simulate every point of a grid, adding each finished batch to a CSV file that sinter reads.

    Every setting takes a list a,b,c, and every number also a range start:stop:step. One value for each block is written
    a;b;c. Flags override the TOML file. Run the same command again to resume it, or with higher limits to extend it.

    \b
      graphgkp sweep cube --task X --loss 0:0.5:0.05 --bare --out cube.csv
      graphgkp plot cube.csv
    """
    plans = [source for source in sources if source.lower().endswith(".toml")]
    if len(plans) > 1:
        raise InputError("invalid_value", "Give one TOML file. It may hold several [[grid]] tables.")
    graphs = (*given.pop("graph", ()), *(source for source in sources if source not in plans))
    for name in {"inner", "inner_input"} & set(given):
        given[name] = [given[name]]  # As in simulate, repeating one adds a level.
    options |= {"plan": plans[0] if plans else None, "default_name": "sweep", "progress": progress_bar}
    show(studies.sweep(graphs or None, **given, **options), as_json)
