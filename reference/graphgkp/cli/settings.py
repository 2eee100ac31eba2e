"""The table of settings as a command's options. Nothing heavy is imported until a command runs or shows its help."""

from __future__ import annotations

import functools
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import Command, Count, Decorator
from graphgkp.formats.settings.table import MODULE, OTHER_TASKS, SETTINGS, Setting, family_of
from graphgkp.pages.section import printable
from graphgkp.studies.scopes import Scope

if TYPE_CHECKING:
    from graphgkp.studies.result import Result


class _SettingOption(click.Option):
    """It asks the engine for its choices and its default only to show them."""

    def __init__(self, flags: Sequence[str], *, row: Setting, usual: str, families: Sequence[str], **rest: Any) -> None:
        super().__init__(flags, **rest)
        self.row, self._usual, self._families = row, usual, families

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        if self.hidden:
            return None
        row, usual = self.row, self._usual or self.row.usual
        choices = [each for each in row.choices if row.name != "task" or family_of(each) in self._families]
        choices += [self._usual] if choices and self._usual not in ("", *choices) else []
        self.metavar = f"[{'|'.join(choices)}]" if choices else "N" if row.kind == "whole" else row.metavar
        self.help = (
            row.help + (f" In {row.unit}." if row.unit else "") + ("" if usual is None else f"  [default: {usual}]")
        )
        return super().get_help_record(ctx)


def setting_options(
    taken: Scope | Sequence[str],
    *,
    own: Sequence[str] = (),
    usual: Mapping[str, str] | None = None,
    as_lists: bool = False,
) -> Decorator:
    """An option for each setting, and the argument GRAPH. The command gets those that were typed, as the dict `given`.

    `taken` is a list of names, or a study's scope. Then the other settings are hidden options, so that the study can
    give its reason to refuse them. The command declares the options named in `own` itself. `usual` holds the defaults
    in which it differs from the table. With `as_lists` any option may be repeated, and GRAPH is an option too.
    """
    shown, families = (taken.names, taken.families) if isinstance(taken, Scope) else (taken, (MODULE,))
    offered = SETTINGS if isinstance(taken, Scope) else shown
    rows = [SETTINGS[name] for name in offered if name not in own and SETTINGS[name].kind != "object"]
    defaults = usual or {}

    def parameter(row: Setting) -> Decorator:
        if row.name == "graph" and "graph" in shown and not as_lists:
            is_needed = "graph" not in defaults
            return click.argument("graph", required=is_needed, metavar="GRAPH" if is_needed else "[GRAPH]")
        stored = [f"--{row.stored.replace('_', '-')}"] if as_lists and row.stored_as else []
        return click.option(
            *(row.flag, *stored, row.name),
            cls=_SettingOption,
            row=row,
            usual=defaults.get(row.name, ""),
            families=families,
            type=Count(min=row.least) if row.kind == "whole" and not as_lists else str,
            multiple=row.repeats or as_lists,
            hidden=row.name not in shown,
        )

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(*arguments: Any, **values: Any) -> Any:
            typed = {row.name: value for row in rows if (value := values.pop(row.name)) not in (None, ())}
            if not isinstance(taken, Scope) and str(typed.get("task")).strip().lower() in OTHER_TASKS:
                raise click.UsageError(f"This command is about one module's task, and takes no --task {typed['task']}.")
            return command(*arguments, **values, given={**defaults, **typed})

        decorated: Command = gathered
        for row in reversed(rows):
            decorated = parameter(row)(decorated)
        return decorated

    return decorate


def remark(lines: Sequence[str]) -> None:
    """Say on standard error how the input was read."""
    for line in lines:
        click.echo(printable(line), err=True)


def show(result: Result, as_json: bool, **fields: Any) -> None:
    """Print a result. Its JSON may get further `fields`."""
    remark(result.remarks)
    click.echo(json.dumps(result.to_json() | fields, allow_nan=False) if as_json else result.text())


def say_written(path: object, *, beside_json: bool) -> None:
    click.echo(printable(f"Wrote {path}"), err=beside_json)
