"""`graphgkp report`."""

import sys
from typing import Any

import click

from graphgkp.cli.options import Count, force_option, json_option, threads_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import say_written, setting_options, show
from graphgkp.formats.settings.table import sources_in
from graphgkp.studies.scopes import REPORT

_THRESHOLDS = {"gamma_local": "1", "gamma_frame": "2"}


@click.command()
@setting_options(REPORT, usual={"graph": "cube", **_THRESHOLDS})
@click.option("--shots", type=Count(min=1), help="At each loss.  [default: 40000; fewer for large codes]")
@threads_option
@click.option("-o", "--out", metavar="FILE", default="graphgkp-report.html", show_default=True)
@force_option
@json_option
def command(given: dict[str, Any], out: str, force: bool, as_json: bool, **sampling: Any) -> None:
    """Check the fast path and audit both rules on a graph, as one HTML page.

    GRAPH is a catalogue name or a file, and by default the cube. The thresholds are for the curves that show all three
    causes of failure: those with thresholds 0 are always drawn. The exit status is 1 if a check fails.
    """
    from graphgkp.formats.text.outputs import Output
    from graphgkp.studies.reporting import report

    page = Output(out, "report", force=force, inputs=sources_in(given))
    found = report(**given, **sampling, progress=progress_bar)
    page.write(found.page())
    show(found, as_json)
    say_written(out, beside_json=as_json)
    if not found.passed:
        sys.exit(1)
