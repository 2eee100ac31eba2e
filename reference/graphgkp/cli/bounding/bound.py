"""`graphgkp bound failure`, `bound error` and `bound rate`."""

from typing import Any

import click

from graphgkp import studies
from graphgkp.cli.options import Count, effort_option, json_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import setting_options, show
from graphgkp.studies.scopes import BOUND_ERROR, BOUND_FAILURE, BOUND_RATE


@click.group("bound")
def command() -> None:
    """Prove bounds by computation, with no sample."""


@command.command("failure")
@setting_options(BOUND_FAILURE)
@click.option("--shots", type=Count(min=0), hidden=True)
@click.option("--workers", type=Count(min=0), hidden=True)
@effort_option
@json_option
def failure(given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Enclose the failure probability that `simulate` samples with the same options.

    The interval is narrow for X, Y and Z at thresholds 0. It needs the exact rule, and independent single-mode blocks.
    """
    show(studies.bound_failure(**given, **options, progress=progress_bar), as_json)


@command.command("error")
@setting_options(BOUND_ERROR, own=["rule"])
@click.option(
    "--rule",
    metavar="[exact|closest-coset]",
    help="The approximate decoder's rule.  [default: exact beside another approximation, or else closest-coset]",
)
@click.option("--terms", type=Count(min=1), help="Keep only the N largest terms of each class's sum.")
@click.option("--residual-bits", type=Count(min=1), help="Round each quadrature of a residual to N bits.")
@click.option("--log-odds-bits", type=Count(min=0), help="Round each block's log-odds to N bits after the point.")
@click.option("--clip", metavar="X", help="Hold each block's log-odds within X of 0.")
@click.option("--variance-factor", metavar="X", help="Decode as if the variance were X times the true one.")
@effort_option
@json_option
def error(given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Bound how far an approximation's log-odds are from the exact rule's, over every record.

    The approximations combine. --json gives the worst record found, as the input of a `decode` request.
    """
    show(studies.bound_error(**given, **options, progress=progress_bar), as_json)


@command.command("rate")
@setting_options(BOUND_RATE, own=["task"])
@click.option("--task", default="memory", hidden=True)
@effort_option
@json_option
def rate(given: dict[str, Any], as_json: bool, **options: Any) -> None:
    """Enclose the rate of a memory whose receiver keeps the record, in bits a code block.

    The interval is narrow for one block, and for repetition codes of any nesting on square or rectangular blocks.

    \b
      graphgkp bound rate repetition:41 --lattice rectangular:3.5 --sigma 0.607
    """
    show(studies.bound_rate(**given, **options, progress=progress_bar), as_json)
