"""One style for every plot. No text is ever parsed as mathematics, so write Greek letters and powers in Unicode."""

import math
import textwrap
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogFormatter, LogFormatterMathtext

from graphgkp.intervals import Interval
from graphgkp.pages.page import printable
from graphgkp.pages.section import Image

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#333333")
"""Okabe and Ito's palette for colour-blind readers, with purple for its yellow."""
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GREY = "#7a8494"
LOSS_AXIS = "loss 1 \N{MINUS SIGN} η"

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "errorbar.capsize": 2,
    "font.size": 10,
    "grid.color": "#e6e9ee",
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "text.parse_math": False,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@contextmanager
def figure(
    columns: int = 1, rows: int = 1, *, size: tuple[float, float] | None = None, **sharing: Any
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure and its axes, row by row. Draw inside the `with` block. `size` is in inches; a page is 10.5 wide."""
    with _styled():
        drawn = Figure(figsize=size or (min(10.5, 1.5 + 4.5 * columns), 3.6 * rows), layout="constrained")
        yield drawn, list(drawn.subplots(rows, columns, squeeze=False, **sharing).flat)
        for axis in (axis for axes in drawn.axes for axis in (axes.xaxis, axes.yaxis)):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(_PlainPowers())
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(_PlainPowers())


@contextmanager
def loss_panels(
    titles: Sequence[str], size: tuple[float, float], rows: int = 1, **settings: Any
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A `figure` of panels against the loss, above one legend. All have the same `settings` of their axes."""
    with figure(len(titles) // rows, rows, size=size, sharey=True) as (drawn, grid):
        for axes, title in zip(grid, titles, strict=True):
            axes.set(title=title, xlabel=LOSS_AXIS, **settings)
            axes.label_outer()
        yield drawn, grid
        legend_below(drawn)


def legend_below(drawn: Figure, named: Mapping[str, Any] = {}) -> None:
    """Each label of the figure once, after the `named` lines, whose names may also begin with an underscore."""
    entries = dict(named)
    for axes in drawn.axes:
        for line, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, line)
    labels = [textwrap.fill(printable(label), 80) for label in entries]
    widest = max(len(line) for label in labels for line in label.splitlines() or [""])
    width, height = drawn.get_size_inches()
    columns = max(1, min(len(labels), int(width / (0.75 + 0.072 * widest))))
    lines = sum(label.count("\n") + 1 for label in labels)
    drawn.set_size_inches(width, height + 0.21 * math.ceil(lines / columns))
    drawn.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)


def _margins(intervals: Collection[Interval]) -> list[list[float]]:
    below = [max(each.value - each.low, 0.0) for each in intervals]
    return [below, [max(each.high - each.value, 0.0) for each in intervals]]


def plot_intervals(axes: Axes, xs: Sequence[float], intervals: Sequence[Interval], **style: Any) -> None:
    """A curve with error bars. On a logarithmic axis, set beforehand, estimates of 0 are left out."""
    logarithmic = axes.get_yscale() == "log"
    values = [math.nan if logarithmic and not point.value > 0 else point.value for point in intervals]
    axes.errorbar(xs, values, yerr=_margins(intervals), **{"marker": "o", "elinewidth": 1, **style})


def draw_bars(axes: Axes, values: Mapping[str, Interval], title: str, **style: Any) -> None:
    """One bar for each value, the first at the top."""
    lengths = [each.value for each in values.values()]
    bars = axes.barh(list(values), lengths, xerr=_margins(values.values()), height=0.55, **style)
    axes.bar_label(bars, fmt="%.4g", padding=4)
    axes.set(xlabel=title, xmargin=0.2)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)


def interval_bars(values: Mapping[str, Interval], title: str) -> Figure:
    with figure(size=(6.5, 1.0 + 0.4 * len(values))) as (drawn, [axes]):
        draw_bars(axes, values, title)
    return drawn


def figure_bytes(drawn: Figure, file_format: str = "png") -> bytes:
    """The figure as the contents of a PNG, SVG or PDF file."""
    with _styled():
        drawn.savefig(contents := BytesIO(), format=file_format, dpi=144)
    return contents.getvalue()


def inline_image(drawn: Figure, alt: str, caption: str = "") -> Image:
    """The figure as a part of a section."""
    return Image(figure_bytes(drawn), alt, caption)


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPTS)


class _PlainPowers(LogFormatter):
    """Labels a logarithmic axis in Unicode, where matplotlib would use mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        if x == 0 or 0.1 <= abs(x) < 1000:
            return f"{x:g}"
        mantissa, _, exponent = f"{x:.1e}".partition("e")
        factor = {"1.0": "", "-1.0": "-"}.get(mantissa, f"{float(mantissa):g}\N{MULTIPLICATION SIGN}")
        return f"{factor}10{superscript(int(exponent))}"
