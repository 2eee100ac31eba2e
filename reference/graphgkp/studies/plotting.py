"""`plot`: from sweeps to curves, a table of their crossings, and a page that holds both (STUDY-1 to STUDY-4)."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from graphgkp.errors import InputError
from graphgkp.formats.settings.table import FUSION
from graphgkp.intervals import Interval
from graphgkp.pages.figures import inline_image
from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.sampling.curves.markers import Marker, find_markers
from graphgkp.sampling.curves.plots import View, plot_series
from graphgkp.sampling.curves.results import (
    COSTS,
    Series,
    default_axis,
    label_of,
    read_results,
    select,
    series_along,
    shared_settings,
    stored_name,
    varying,
)
from graphgkp.studies.result import Result
from graphgkp.studies.sweeping import Sweep

MEASURES = ("failure", "excess", "success", "faults", "rate")

_CROSSINGS = (
    "A crossing is rising if the failure is above what it is compared with from there on. One that is unresolved may "
    "be sampling noise. A pseudothreshold compares a curve with the next depth."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Curves(Result):
    kind = "curves"

    series: list[Series]
    markers: list[Marker]
    view: View

    @property
    def _varied(self) -> list[str]:
        return varying([each.settings for each in self.series])

    def figures(self) -> dict[str, Any]:
        curves = []
        for each in self.series:
            named = {"failure": each.failure, "excess": each.failure.excess() if self.view.x == "loss" else None}
            curves.append({"settings": each.settings, **named, **each.others})
        markers = [
            {
                "kind": marker.kind,
                "settings": marker.series.settings,
                "searched": marker.searched,
                "crossings": marker.crossings,
                "text": marker.text(),
            }
            for marker in self.markers
        ]
        return {"x": self.view.x, "curves": curves, "markers": markers}

    def heading(self) -> str:
        return shared_settings([each.settings for each in self.series])

    def parts(self) -> Sequence[str | Table]:
        names, x = self._varied, self.view.x
        rows = tuple((label_of(m.series.settings, names), str(m.kind), m.text()) for m in self.markers)
        return [Table(("curve", "marker", f"{x} [95% interval]"), rows) if rows else f"No marker applies along {x}."]

    def plot(self) -> Figure:
        return plot_series(self.series, self.markers, self.view)

    def page(self) -> str:
        names, view = self._varied, self.view
        values = tuple(
            (label_of(each.settings, names), f"{at:g}", Interval(*ends).text())
            for each in self.series
            for at, *ends in zip(*vars(each.failure).values(), strict=True)
        )
        picture = inline_image(self.plot(), f"{view.y} against {view.x}")
        sections = [
            Section("Curves", "Bands are 95% intervals.", parts=(picture,)),
            Section("Crossings", _CROSSINGS, parts=tuple(self.parts())),
            Section("Values", "Failure counts erasures as well as errors.", ("curve", view.x, "failure"), values),
        ]
        return render_page("Sweep", sections, subtitle=self.heading())


def _listed(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def plot(
    *sources: Sweep | str | os.PathLike[str],
    x: str | None = None,
    y: str | None = None,
    panel: str | Sequence[str] = (),
    heat: str | None = None,
    where: str | Sequence[str] = (),
    scale: str | None = None,
) -> Curves:
    """The curves of sweeps, or of their files, along the setting `x`. A condition of `where` is like "depth=1,2".

    Crossings with a curve that `where` leaves out, such as the bare block's, are still found.
    """
    files = [os.fspath(each) for each in sources if not isinstance(each, Sweep)]
    everything = read_results(files) if files else []
    everything += [result for each in sources if isinstance(each, Sweep) for result in each.measured()]
    if not everything:
        raise InputError("no_results", "Nothing was sampled, so there is nothing to plot.")
    if y not in (None, *MEASURES) or scale not in (None, "log", "linear"):
        raise InputError("invalid_value", f"y is one of {', '.join(MEASURES)}, and the scale is log or linear.")
    chosen = select(everything, _listed(where))
    along = stored_name(x or default_axis(chosen))
    series = series_along(chosen, along)
    y = y or ("success" if all(each.settings["task"] == FUSION for each in series) else "failure")
    view = View(
        x=along,
        y=y,
        panels=tuple(stored_name(name) for names in _listed(panel) for name in names.split(",")),
        heat=heat and stored_name(heat),
        logarithmic=scale == "log" if scale else y not in ("success", "rate"),
    )
    markers = [] if along in COSTS else find_markers(series, along, series_along(everything, along))
    return Curves(series=series, markers=markers, view=view)
