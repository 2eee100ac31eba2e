"""The options of a command that writes one plot beside what it prints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from graphgkp.cli.options import Decorator, option_group, refuse_typed

_ENDINGS = (".png", ".svg", ".pdf")
_ENDINGS_TEXT = f"{', '.join(_ENDINGS[:-1])} or {_ENDINGS[-1]}"


@dataclass(frozen=True, kw_only=True)
class PlotFile:
    out: Path
    no_files: bool

    def check(self, inputs: Sequence[str]) -> None:
        """Refuse, before the work, a plot that could not be written or that would replace an input."""
        from graphgkp.formats.text.atomic import require_writable

        if self.no_files:
            refuse_typed(["out"], "beside --no-files")
        elif self.out.suffix.lower() not in _ENDINGS:
            raise click.UsageError(f"--out must end in {_ENDINGS_TEXT}.")
        else:
            require_writable(self.out, inputs=inputs)

    def write(self, render: Callable[[str], bytes], *, beside_json: bool) -> None:
        """`render` gives the plot in a format such as "png"."""
        from graphgkp.formats.text.atomic import write_atomically
        from graphgkp.pages.page import printable

        if not self.no_files:
            write_atomically(self.out, render(self.out.suffix[1:].lower()))
            click.echo(printable(f"Wrote {self.out}"), err=beside_json)


def plot_options(default: str) -> Decorator:
    """`--out` and `--no-files`, as `plot`."""
    path, text = click.Path(path_type=Path), f"The plot, as {_ENDINGS_TEXT}."
    options = {
        "out": click.option("-o", "--out", type=path, default=default, show_default=True, help=text),
        "no_files": click.option("--no-files", is_flag=True, help="Write no plot."),
    }
    return option_group("plot", PlotFile, options)
