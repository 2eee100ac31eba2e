"""The options of a command that writes one plot beside what it prints."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import click

from graphgkp.cli.options import Command, Decorator, force_option, refuse_typed
from graphgkp.cli.settings import say_written
from graphgkp.formats.text.outputs import Output, picture_file


@dataclass
class PlotFile:
    path: str | None
    force: bool
    _out: Output | None = None

    def check(self, inputs: Sequence[str]) -> None:
        """Refuse, before the work, a plot that could not be written or that would replace another file."""
        if self.path and self.path.lower().endswith(".html"):
            raise click.UsageError("--out must end in .png, .svg or .pdf.")
        self._out = picture_file(self.path, force=self.force, inputs=inputs) if self.path else None

    def write(self, render: Callable[[str], str | bytes], *, beside_json: bool) -> None:
        """`render` gives the plot in a format such as "png"."""
        if self._out:
            self._out.write(render(str(self.path).rpartition(".")[2].lower()))
            say_written(self.path, beside_json=beside_json)


def plot_options(default: str) -> Decorator:
    """`--out`, `--no-files` and `--force`. The command gets `plot: PlotFile`."""

    def decorate(command: Command) -> Command:
        @click.option("-o", "--out", metavar="FILE", default=default, show_default=True, help="A .png, .svg or .pdf.")
        @click.option("--no-files", is_flag=True, help="Write no plot.")
        @force_option
        @functools.wraps(command)
        def gathered(*arguments: Any, out: str, no_files: bool, force: bool, **values: Any) -> Any:
            refuse_typed(["out", "force"] if no_files else [], "beside --no-files")
            return command(*arguments, **values, plot=PlotFile(None if no_files else out, force))

        return gathered

    return decorate
