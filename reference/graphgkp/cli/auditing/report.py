"""`graphgkp report`."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    json_option,
    noise_options,
    strategy_options,
    typed_options,
)
from graphgkp.cli.progress import progress_bar

_FIXED = ("rule", "gamma_local", "gamma_basis", "gamma_frame", "gamma_module", "rejected", "children")
_SECOND = "for the curves that show all three causes. Those with thresholds 0 are always drawn."


@click.command()
@graph_options(default="cube", levels=False)
@strategy_options(without=_FIXED)
@click.option("--gamma-local", metavar="X", default="1", show_default=True, help=f"A block's least log-odds, {_SECOND}")
@click.option("--gamma-frame", metavar="X", default="2", show_default=True, help="The same for the outcome or frame.")
@noise_options(without=["loss", "loss_db", "covariance"])
@click.option("--shots", type=Count(min=1), help="At each loss.  [default: 40000; fewer for large codes]")
@click.option("--seed", type=Count(min=0), default=0, show_default=True)
@click.option("--workers", type=Count(min=1), default=1, show_default=True, help="The result is the same.")
@click.option(
    "-o", "--out", "output", type=click.Path(path_type=Path), default="graphgkp-report.html", show_default=True
)
@json_option
def command(
    graph: GraphOptions,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    gamma_local: str,
    gamma_frame: str,
    output: Path,
    as_json: bool,
    **sampling: Any,
) -> None:
    """Check the fast path and audit both rules on a graph, as one HTML page.

    GRAPH is a catalogue name or a file, and by default the cube. The exit status is 1 if a check fails.
    """
    from graphgkp.exact.codes.code import is_small
    from graphgkp.formats.text.atomic import require_writable, write_atomically

    guarded = replace(strategy, gamma_local=gamma_local, gamma_frame=gamma_frame)
    if not is_small(graph.levels[0]) and strategy.task != "memory" and not typed_options("policy", "word"):
        click.echo("Closest coset needs the complete syndrome at this size, so both rules are given it.", err=True)
        guarded = replace(guarded, policy="complete-syndrome")
    guarded = guarded.on(graph.levels)
    model = graph.loaded.graph, noise.blocks(graph.levels), noise.channel(graph.levels), guarded.build()
    require_writable(output, inputs=[*graph.sources, *noise.sources])
    graph.announce()
    settings = {
        name: value for name, value in guarded.describe().items() if name not in ("rule", "rejected", "children")
    }
    settings |= {name: value for name, value in noise.describe().items() if name != "loss"} | {"seed": sampling["seed"]}
    with progress_bar("Checking and sampling", 1) as progress:
        from graphgkp.pages.page import printable, render_page, settings_text
        from graphgkp.report.assembly import build_report, report_json, report_text

        report = build_report(*model, progress=progress, **sampling)
    title, subtitle = f"Report on {graph.loaded.name}", settings_text(settings)
    write_atomically(output, render_page(title, report.sections, subtitle=subtitle, headlines=report.headlines))
    if as_json:
        click.echo(json.dumps(report_json(report, {"graph": graph.loaded.name} | settings), allow_nan=False))
    else:
        click.echo(printable(f"{title}, a {report.headlines[0][1]} code\n{subtitle}\n\n{report_text(report)}\n"))
    click.echo(printable(f"Wrote {output}"), err=as_json)
    if not report.passed:
        sys.exit(1)
