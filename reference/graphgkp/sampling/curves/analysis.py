"""From sweep files to a figure, a table of crossings, and a page that holds both."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import require_writable
from graphgkp.intervals import Interval
from graphgkp.pages.figures import figure_bytes, inline_image
from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.sampling.axes import FUSION
from graphgkp.sampling.curves.crossings import Curve
from graphgkp.sampling.curves.markers import Marker, find_markers
from graphgkp.sampling.curves.plots import View, plot_series
from graphgkp.sampling.curves.results import (
    Series,
    default_axis,
    label_of,
    read_results,
    select,
    series_along,
    shared_settings,
    varying,
)

FORMATS = ("png", "svg", "pdf", "html")


def output_path(out: str | None, files: Sequence[str]) -> Path:
    target = Path(out) if out else Path(os.path.splitext("sweep" if files[0] == "-" else files[0])[0] + ".png")
    if target.suffix[1:].lower() not in FORMATS:
        raise InputError("invalid_value", f"{target} must end in one of: {', '.join('.' + end for end in FORMATS)}.")
    if os.path.realpath(target) in map(os.path.realpath, files):
        raise InputError("invalid_value", f"{target} is also an input. Give another --out.")
    require_writable(target)
    return target


@dataclass(frozen=True)
class Analysis:
    series: list[Series]
    markers: list[Marker]
    view: View

    @classmethod
    def of(
        cls,
        files: Sequence[str],
        *,
        x: str | None = None,
        y: str | None = None,
        panels: Sequence[str] = (),
        heat: str | None = None,
        where: Sequence[str] = (),
        scale: str | None = None,
    ) -> "Analysis":
        """Crossings with a curve that `where` leaves out, such as the bare block's, are still found."""
        everything = read_results(files)
        chosen = select(everything, where)
        x = _name(x or default_axis(chosen))
        series = series_along(chosen, x)
        y = y or ("success" if all(each.settings["task"] == FUSION for each in series) else "failure")
        view = View(
            x=x,
            y=y,
            panels=tuple(_name(name) for names in panels for name in names.split(",")),
            heat=heat and _name(heat),
            logarithmic=scale == "log" if scale else y != "success",
        )
        return cls(series, find_markers(series, x, series_along(everything, x)), view)

    def excess(self, series: Series) -> Curve | None:
        return series.failure.excess() if self.view.x == "loss" else None

    def table(self) -> Table:
        names = varying([each.settings for each in self.series])
        rows = tuple((label_of(m.series.settings, names), str(m.kind), m.text()) for m in self.markers)
        return Table(("curve", "marker", f"{self.view.x} [95% interval]"), rows)

    def render(self, file_format: str) -> bytes:
        drawn = plot_series(self.series, self.markers, self.view)
        if file_format != "html":
            return figure_bytes(drawn, file_format)
        settings = [each.settings for each in self.series]
        names, x = varying(settings), self.view.x
        values = tuple(
            (label_of(each.settings, names), f"{at:g}", Interval(*ends).text())
            for each in self.series
            for at, *ends in zip(*vars(each.failure).values(), strict=True)
        )
        sections = [
            Section("Curves", "Bands are 95% intervals.", parts=(inline_image(drawn, f"{self.view.y} against {x}"),)),
            Section(
                "Crossings",
                "A crossing is rising if the failure is above what it is compared with from there on. One that is "
                "unresolved may be sampling noise. A pseudothreshold compares a curve with the next depth.",
                parts=(self.table() if self.markers else f"No marker applies along {x}.",),
            ),
            Section("Values", "Failure counts erasures as well as errors.", ("curve", x, "failure"), values),
        ]
        return render_page("Sweep", sections, subtitle=shared_settings(settings, names)).encode()


def _name(typed: str) -> str:
    return typed.strip().replace("-", "_")
