"""What every study returns: a result that prints, plots, shows in a notebook and gives its command's JSON."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from graphgkp.errors import InputError
from graphgkp.formats.settings.table import is_notable
from graphgkp.formats.text.outputs import PICTURES, picture_file
from graphgkp.formats.values import strict_json
from graphgkp.intervals import Interval
from graphgkp.pages.page import parts_text, printable, render_page, render_parts, settings_text
from graphgkp.pages.section import Image, Section, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    """A subclass names its `kind`, and gives `figures` and `parts`, and `bars` or a `plot` of its own if it has one.

    Declare it with `repr=False`, so that a prompt shows its text.
    """

    kind: ClassVar[str]
    version: ClassVar[int] = 1

    settings: Mapping[str, Any] = field(default_factory=dict)
    seconds: float | None = None
    """How long it took, unless it may have resumed."""
    remarks: tuple[str, ...] = ()
    """How the input was read. A command prints them on standard error."""

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """The fields of the JSON that are this study's own. A dataclass becomes an object, and an array a list."""

    @abstractmethod
    def parts(self) -> Sequence[str | Table]:
        """The paragraphs and tables that a reader sees."""

    def bars(self) -> tuple[Mapping[str, Interval], str]:
        """The values that `plot` shows as bars, and what they are."""
        raise InputError("unsupported", f"A {self.kind} has no plot.")

    def plot(self) -> "Figure":
        from graphgkp.pages.figures import interval_bars

        return interval_bars(*self.bars())

    def to_json(self) -> dict[str, Any]:
        """What the command prints with --json."""
        header = {"format": f"graphgkp-{self.kind}", "version": self.version}
        fields = header | self.figures() | ({"settings": dict(self.settings)} if self.settings else {})
        fields |= {} if self.seconds is None else {"seconds": round(self.seconds, 3)}
        return dict(strict_json(fields))

    def heading(self) -> str:
        return settings_text({name: value for name, value in self.settings.items() if is_notable(name, value)})

    def text(self) -> str:
        """What the command prints."""
        return parts_text([self.heading(), *self.parts()])

    def __repr__(self) -> str:
        return "\n".join([*map(printable, self.remarks), self.text()])

    def _shown(self) -> tuple[str | Table | Image, ...]:
        from graphgkp.pages.figures import inline_image

        try:
            return (*self.parts(), inline_image(self.plot(), f"The plot of this {self.kind}"))
        except InputError:
            return tuple(self.parts())

    def _repr_html_(self) -> str:
        return render_parts([*self.remarks, self.heading(), *self._shown()])

    def page(self) -> str:
        """One self-contained HTML page."""
        section = Section("Result", "", parts=self._shown())
        return render_page(self.kind.replace("-", " ").capitalize(), [section], subtitle=self.heading())

    def render(self, ending: str) -> str | bytes:
        """The plot as "png", "svg" or "pdf", or the page as "html"."""
        from graphgkp.pages.figures import figure_bytes

        return figure_bytes(self.plot(), ending) if ending in PICTURES else self.page()

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the plot or the page, by the file's ending. Without `force`, it replaces only an earlier plot."""
        picture_file(path, force=force).write(self.render(Path(path).suffix[1:].lower()))
