"""`graphgkp plot`: arguments and printing."""

import json
from dataclasses import asdict

import click

from graphgkp.cli.options import json_option


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--out", "-o", metavar="FILE", help="A .png, .svg, .pdf or .html file.  [default: the first FILE, as .png]"
)
@click.option("--x", metavar="NAME", help="The setting along the x axis.  [default: loss, if it varies]")
@click.option(
    "--y", type=click.Choice(["failure", "excess", "success"]), help="[default: failure, or success for a fusion]"
)
@click.option("--panel", multiple=True, metavar="NAME", help="One panel for each value of this setting.")
@click.option("--heat", metavar="NAME", help="A heat map, with this setting along the y axis.")
@click.option("--where", multiple=True, metavar="NAME=LIST", help="Keep only these values of a setting.")
@click.option("--scale", type=click.Choice(["log", "linear"]), help="[default: log, or linear for success]")
@json_option
def command(
    files: tuple[str, ...],
    out: str | None,
    x: str | None,
    y: str | None,
    panel: tuple[str, ...],
    heat: str | None,
    where: tuple[str, ...],
    scale: str | None,
    as_json: bool,
) -> None:
    """Plot the files that `graphgkp sweep` wrote, and print every crossing with its direction and 95% interval.

    \b
    reference        the excess failure F(loss) - F(0) equals the loss
    break-even       the excess failure equals a bare block's (sweep with --bare)
    pseudothreshold  a depth and the next fail equally often
    half-success     a fusion succeeds half the time
    """
    from graphgkp.formats.text.atomic import write_atomically
    from graphgkp.pages.page import printable
    from graphgkp.sampling.curves.analysis import Analysis, output_path

    target = output_path(out, files)
    analysis = Analysis.of(files, x=x, y=y, panels=panel, heat=heat, where=where, scale=scale)
    write_atomically(target, analysis.render(target.suffix[1:].lower()))
    if not as_json:
        for curve, kind, found in analysis.table().rows:
            click.echo(printable(f"{curve}: {kind}: {found}"))
        click.echo(f"Wrote {target}.")
        return
    curves = [
        {
            "settings": each.settings,
            "failure": {name: ends.tolist() for name, ends in vars(each.failure).items()},
            "excess": (excess := analysis.excess(each))
            and {name: ends.tolist() for name, ends in vars(excess).items()},
        }
        for each in analysis.series
    ]
    markers = [
        {
            "kind": marker.kind,
            "settings": marker.series.settings,
            "searched": marker.searched,
            "crossings": [asdict(crossing) for crossing in marker.crossings],
            "text": marker.text(),
        }
        for marker in analysis.markers
    ]
    click.echo(json.dumps({"file": str(target), "x": analysis.view.x, "curves": curves, "markers": markers}))
