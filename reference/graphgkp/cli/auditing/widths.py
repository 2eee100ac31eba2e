"""`graphgkp widths`."""

import json
import re
import sys
from typing import Any

import click

from graphgkp.cli.options import Count, Decorator, json_option, threads_option
from graphgkp.cli.plot_file import PlotFile, plot_options
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options
from graphgkp.formats.settings.table import sources_in
from graphgkp.studies.scopes import INTEGER


def _bits(_: click.Context, option: click.Parameter, text: str | None) -> list[int]:
    """The numbers of a text like 3-6 or 4,6,8."""
    ends = (
        [re.fullmatch(r"\s*([0-9]{1,2})(?:\s*(?:-|\.\.|:)\s*([0-9]{1,2}))?\s*", x) for x in text.split(",")]
        if text is not None
        else []
    )
    if not all(match and int(match[1]) <= int(match[2] or match[1]) for match in ends):
        raise click.BadParameter(f"{text!r:.60} is no range. Write 5, 3-6 or 4,6,8.", param=option)
    return sorted({bits for match in ends if match for bits in range(int(match[1]), int(match[2] or match[1]) + 1)})


def _bits_option(name: str, default: str | None, text: str) -> Decorator:
    return click.option(
        f"--{name}-bits", default=default, show_default=True, metavar="RANGE", callback=_bits, help=text
    )


@click.command()
@setting_options(INTEGER)
@_bits_option("converter", "2-6", "Of each quadrature's code. A range is like 3-6 or 4,6,8.")
@_bits_option("table", "3-6", "Of a log-odds in a table, with its sign.")
@_bits_option("fraction", "0-2", "After the point, in tables and sums.")
@_bits_option("sum", None, "Of a saturating sum, with its sign.  [default: the table's, and a few more]")
@click.option("--tolerance", default=0.05, show_default=True, help="The extra failure, as a share of the exact rule's.")
@click.option(
    "--calibration-tolerance", type=float, help="Also how far the claimed error may be from the actual one, as a share."
)
@click.option("--shots", type=Count(min=1), default=100_000, show_default=True)
@threads_option
@plot_options("graphgkp-widths.png")
@json_option
def command(
    given: dict[str, Any],
    tolerance: float,
    calibration_tolerance: float | None,
    shots: int,
    workers: int,
    plot: PlotFile,
    as_json: bool,
    **bits: list[int],
) -> None:
    """Find how many bits an integer decoder needs, for the task X, Y or Z.

    Every setting of the widths decodes the same shots as the exact rule. The cheapest one within the tolerance is
    named, and tested on fresh shots. `graphgkp vectors --widths` then writes its tables and test vectors. The exit
    status is 1 if no setting is within the tolerance.
    """
    from graphgkp.exact.codes.pauli import weight, word_of
    from graphgkp.hardware.design import Design
    from graphgkp.hardware.summary import sweep_json, sweep_plot, sweep_text
    from graphgkp.hardware.sweep import Tolerances, grid, sweep_widths
    from graphgkp.pages.page import printable, settings_text

    plot.check(sources_in(given))
    own, tolerances = INTEGER.settings(given), Tolerances(tolerance, calibration_tolerance)
    [code], noisy, strategy = own.levels, own.noisy(), own.strategy()
    branch = strategy.fixed_branch(code, noisy)
    remark(own.remarks)
    ranges = (bits["converter_bits"], bits["table_bits"], bits["fraction_bits"], bits["sum_bits"])
    designs = [Design(branch, noisy, strategy.rule, widths) for widths in grid(*ranges, weight(branch.word or 0))]
    with progress_bar("Sweeping", 1) as progress:
        sweep = sweep_widths(designs, tolerances, shots, own["seed"], workers, progress)
    shown = own.describe(["graph", "task", "rule", "sigma", "loss", "lattice", *given, "seed"])
    shown["word"] = word_of(branch.word or 0, code.blocks)
    heading = printable(f"Widths for {settings_text(shown)}")
    if as_json:
        click.echo(json.dumps(sweep_json(sweep, shown), allow_nan=False))
    else:
        click.echo(f"{heading}\nAll figures are sampled, and brackets are 95% intervals.\n\n{sweep_text(sweep)}")
    plot.write(lambda kind: sweep_plot(sweep, heading, kind), beside_json=as_json)
    sys.exit(sweep.chosen is None)
