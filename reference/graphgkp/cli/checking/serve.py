"""`graphgkp serve`."""

import os
import sys

import click

from graphgkp import limits
from graphgkp.cli.options import Count, refuse_typed


@click.command("serve")
@click.option(
    "--engine",
    type=click.Choice(["exact", "fast"], case_sensitive=False),
    default="exact",
    show_default=True,
    help="exact answers with certified decimal strings, fast with float64 numbers.",
)
@click.option(
    "--digits",
    type=Count(1, limits.DIGITS),
    default=30,
    show_default=True,
    help="Significant digits that the exact engine certifies.",
)
def command(engine: str, digits: int) -> None:
    """Answer JSON lines on standard input, one reply a line, until it ends.

    A bad line gets an error reply, and the next is read. The op `hello` lists the others.

    \b
    Example:
      echo '{"id": 1, "op": "accessibility", "input": {"graph": "cube", "task": "X"}}' | graphgkp serve
    """
    refuse_typed(["digits"] if engine == "fast" else [], "on the fast engine")

    from graphgkp.protocol.server import serve

    if sys.stdin.isatty():
        click.echo('Waiting for JSON lines, such as {"op": "hello"}. End with Ctrl-D.', err=True)
    try:
        serve(sys.stdin.buffer, sys.stdout.buffer, engine, digits=digits)
    except BrokenPipeError:
        # The reader has gone. Python would complain once more when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
