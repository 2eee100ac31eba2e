"""`graphgkp report`."""

import json
import sys
from typing import Any

import click

from graphgkp.cli.force import force_option
from graphgkp.cli.options import Count, json_option, threads_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options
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
    from graphgkp.exact.codes.code import is_small
    from graphgkp.formats.text.outputs import Output

    page, own = (
        Output(out, "report", force=force, inputs=sources_in(given)),
        REPORT.settings(given | {"gamma_local": None}),
    )
    own = own.changed(gamma_local=given["gamma_local"])
    policy = own.strategy().policy
    if not is_small(own.levels[0]) and own["task"] != "memory" and not given.keys() & {"policy", "word"}:
        remark(["Closest coset needs the complete syndrome at this size, so the rules are compared with it."])
        own = own.changed(policy="complete-syndrome")
    model, settings = (own.loaded.graph, own.blocks(), own.channel(), own.strategy()), own.describe(REPORT.names)
    remark(own.remarks)
    with progress_bar("Checking and sampling", 1) as progress:
        from graphgkp.pages.page import printable, render_page, settings_text
        from graphgkp.report.assembly import build_report, report_json, report_text

        report = build_report(*model, policy, progress=progress, seed=own["seed"], **sampling)
    title = f"Report on {own.loaded.name}"
    subtitle = settings_text({name: value for name, value in settings.items() if name != "graph"})
    page.write(render_page(title, report.sections, subtitle=subtitle, headlines=report.headlines))
    if as_json:
        click.echo(json.dumps(report_json(report, settings), allow_nan=False))
    else:
        click.echo(printable(f"{title}, a {report.headlines[0][1]} code\n{subtitle}\n\n{report_text(report)}\n"))
    click.echo(printable(f"Wrote {out}"), err=as_json)
    if not report.passed:
        sys.exit(1)
