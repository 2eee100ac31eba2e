"""The options and checks that commands share, beside the settings of `settings.py`."""

import functools
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import click
from click.core import ParameterSource

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
force_option = click.option("--force", is_flag=True, help="Replace a file even if this command did not write it.")


class Count(click.IntRange):
    """A whole number in a range, which may be written like 1e6, 1_000_000 or 1,000,000."""

    name = "whole number"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "N"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).strip()
        if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text):
            value = text.replace(",", "")
        elif re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,20})?([eE]\+?[0-9]{1,2})?", text) and Fraction(text).denominator == 1:
            value = int(Fraction(text))
        return super().convert(value, param, ctx)


threads_option = click.option(
    "--workers", type=Count(min=1), default=1, show_default=True, help="Threads. They change no result."
)
effort_option = click.option(
    "--effort",
    type=float,
    default=1.0,
    metavar="X",
    help="Spend about this many times the usual work on the proof, for a closer bound.  [default: 1]",
)


def executor_options(command: Command) -> Command:
    workers = click.option(
        "--workers", type=Count(min=1), help="Local processes. They change no count.  [default: one a core]"
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")

    @functools.wraps(command)
    def checked(**values: Any) -> Any:
        """An absent scheduler is refused before the engines are loaded."""
        from graphgkp.sampling.executors import require_scheduler

        if values["scheduler"] and not (values["workers"] or values.get("dry_run")):
            require_scheduler(values["scheduler"])
        return command(**values)

    return workers(scheduler(checked))


def typed_options(*names: str) -> list[str]:
    """Those of the running command's options that were typed, and so do not merely have their default."""
    context = click.get_current_context()
    typed = (name for name in names if context.get_parameter_source(name) is ParameterSource.COMMANDLINE)
    return [name for name in typed if context.params.get(name) != ()]  # To click 8.2, no arguments count as typed.


def refuse_typed(names: Sequence[str], reason: str) -> None:
    """Refuse any of these options that was typed, since it would have no effect."""
    flags = {each.name: max(each.opts, key=len) for each in click.get_current_context().command.params}
    for name in typed_options(*names):
        raise click.UsageError(f"{flags[name]} has no effect {reason}.")
