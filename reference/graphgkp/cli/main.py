"""The `graphgkp` command. It loads a command's module only to run it, so that help and usage errors are instant."""

import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from graphgkp.errors import InputError
from graphgkp.version import version

_COMMANDS = {
    "report": ("auditing", "Check the fast path and audit both rules on a graph, as one HTML page."),
    "code": ("decoding", "Print a graph's code, lattice and reliability polynomials."),
    "decode": ("decoding", "Turn a file of records into posteriors."),
    "simulate": ("sampling", "Sample a task and count its failures by cause."),
    "serve": ("checking", "Answer JSON lines on standard input, with either engine."),
    "prove": ("", "Machine-check the paper's claims."),
    "vectors": ("checking", "Write golden test vectors, or check the committed ones."),
    "verify": ("checking", "Grade an implementation against the golden vectors."),
    "audit": ("auditing", "Compare closest coset, or your own decoder, with the exact rule."),
    "bound": ("bounding", "Certify a failure, a rate or an approximation's worst case, with no sample."),
    "threshold": ("bounding", "Find the loss below which concatenation drives the failure to zero."),
    "repeater": ("sampling", "Find the key that a chain of repeaters carries over a distance."),
    "widths": ("auditing", "Find how many bits an integer decoder needs."),
    "sweep": ("sampling", "Run a resumable grid of simulations into a CSV file."),
    "plot": ("sampling", "Plot a sweep and find its crossings."),
    "search": ("sampling", "Find the graph of N blocks that fails least under your noise."),
    "reproduce": ("sampling", "Rerun the paper's four studies beside its figures."),
}
"""Each command's folder and summary. One with no folder comes from an entry point."""


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        from importlib.metadata import entry_points

        command: click.Command = (
            import_module(f"graphgkp.cli.{folder}.{cmd_name}").command
            if (folder := _COMMANDS[cmd_name][0])
            else entry_points(group="graphgkp.commands")[cmd_name].load()
        )
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Click would exit with 1 on these, which here means that a check failed."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])


def _print_version(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        click.echo(f"graphgkp, version {version()}")
        ctx.exit()


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=_print_version, help="Show the version."
)
def graphgkp() -> None:
    """The exact, machine-checked reference decoder for graph-GKP codes.

    Exit status: 0 on success, 1 if a check failed, 2 for bad input or usage, 130 if interrupted.
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        graphgkp(prog_name="graphgkp")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        _refuse(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _refuse(message: str) -> None:
    click.echo(f"Error: {message}", err=True)
    sys.exit(2)
