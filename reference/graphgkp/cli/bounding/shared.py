"""What the commands that give guarantees have in common."""

from typing import Any

import click

FORMAT_VERSION = 1

effort_option = click.option(
    "--effort",
    type=float,
    default=1.0,
    metavar="X",
    help="Spend about this many times the usual work on the proof, for a closer bound.  [default: 1]",
)


def header(kind: str) -> dict[str, Any]:
    return {"format": f"graphgkp-{kind}", "version": FORMAT_VERSION}


def echo_settings(settings: dict[str, Any]) -> None:
    from graphgkp.pages.page import printable, settings_text

    click.echo(printable(settings_text(settings)) + "\n")


def ends_text(lower: float, upper: float) -> tuple[str, str]:
    """Both ends to a few digits, each rounded outwards."""
    from graphgkp.bounds.rounding import Side, rounded

    digits = 6 if upper < 1.002 * lower else 4
    return f"{rounded(lower, Side.LOWER, digits):.{digits}g}", f"{rounded(upper, Side.UPPER, digits):.{digits}g}"
