"""`graphgkp plot`."""

import os
from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import force_option, json_option
from graphgkp.cli.settings import show
from graphgkp.formats.text.outputs import picture_file


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--out", "-o", metavar="FILE", help="A .png, .svg, .pdf or .html file.  [default: the first FILE, as .png]"
)
@click.option("--x", metavar="NAME", help="A setting, or a fusion's attempts or blocks_used.  [default: loss]")
@click.option("--y", metavar="[failure|excess|success|faults|rate]", help="[default: failure, or success for a fusion]")
@click.option("--panel", multiple=True, metavar="NAME", help="One panel for each value of this setting.")
@click.option("--heat", metavar="NAME", help="A heat map, with this setting along the y axis.")
@click.option("--where", multiple=True, metavar="NAME=LIST", help="Keep only these values of a setting.")
@click.option("--scale", type=click.Choice(["log", "linear"]), help="[default: log, or linear for success and rate]")
@force_option
@json_option
def command(files: tuple[str, ...], out: str | None, force: bool, as_json: bool, **view: Any) -> None:
    """Plot the files that `graphgkp sweep` wrote, and print every crossing with its direction and 95% interval.

    \b
    reference        the excess failure F(loss) - F(0) equals the loss
    break-even       the excess failure equals a bare block's (sweep with --bare)
    pseudothreshold  a depth and the next fail equally often
    half-success     a fusion succeeds half the time
    """
    out = out or os.path.splitext("sweep" if files[0] == "-" else files[0])[0] + ".png"
    picture, curves = picture_file(out, force=force, inputs=files), studies.plot(*files, **view)
    picture.write(curves.render(out.rpartition(".")[2].lower()))
    show(curves, as_json, file=out)
    if not as_json:
        click.echo(f"Wrote {out}.")
