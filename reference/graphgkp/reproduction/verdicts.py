"""Setting a quoted figure beside ours, and computing the verdict."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.interpolate import PchipInterpolator

from graphgkp.pages.section import Image, Section, Table
from graphgkp.reproduction.design import BOUND, Setting
from graphgkp.reproduction.lab import Lab
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.ranges import Range, by_last_crossing
from graphgkp.reproduction.readings import Reading, reference, summary, thresholds_of
from graphgkp.sampling.curves.crossings import Curve

Tests: TypeAlias = dict[str, Callable[[Setting], tuple[bool, str]]]
"""For each claim that the paper makes in words: whether it holds at a setting, and the evidence."""

_RANGE_POINTS = 21


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    AT_SOME = "reproduced only at these thresholds"
    OUT_OF_REACH = "out of the stated model's reach"
    NOT_TOGETHER = "out of reach together with its row"
    OFF_THE_GRID = "out of reach at the declared thresholds"


MEANINGS = {
    Verdict.REPRODUCED: "Every declared setting gives it.",
    Verdict.AT_SOME: "The settings named give it, and the others do not.",
    Verdict.NOT_TOGETHER: "No declared setting gives it, and no setting at all gives it at every sigma.",
    Verdict.OFF_THE_GRID: "No declared setting gives it. Nothing here excludes every other threshold.",
    Verdict.OUT_OF_REACH: "The model gives another value, whatever the thresholds.",
}


@dataclass(frozen=True)
class Line:
    """A row of the table of verdicts."""

    figure: str
    paper: str
    ours: str
    bound: str
    verdict: Verdict
    reason: str


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A quoted range, and at each declared setting the curves that it covers."""

    figure: str
    quote: Quote
    ours: Mapping[str, Sequence[Reading]]
    """The first setting is the one that the table shows."""
    latest: Mapping[str, Sequence[Reading]] | None = None
    """Where `ours` picks the best of several graphs, the pick if crossings in either direction count."""
    bound: Sequence[Reading] = ()
    """The same curves for the complete-syndrome exact decoder."""
    headroom: float = 0
    """By how much, at least, the bound's total failure exceeds the loss throughout the range, on one of its curves."""
    contradiction: str = ""
    """Why no threshold gives this range together with the others of its plot, if that is known."""
    remark: str = ""

    @cached_property
    def matched(self) -> list[str]:
        """The settings at which the interval of every curve's threshold meets the quoted range."""
        return [name for name, readings in self.ours.items() if all(self.quote.holds(r.threshold) for r in readings)]

    @cached_property
    def matched_otherwise(self) -> list[str]:
        """The settings at which every curve has some crossing there, in either direction."""
        curves = self.latest or self.ours
        return [name for name, own in curves.items() if all(any(map(self.quote.holds, r.crossings)) for r in own)]

    @property
    def excluded(self) -> str:
        """What the bound excludes, if anything. A crossing has F(0) = F(l) - l, and F is at least the bound's."""
        if (least := math.floor(1000 * self.headroom) / 1000) <= 0:
            return ""
        return f"The bound excludes every setting that fails less than {least:.3f} at loss 0."

    def _nearest(self) -> str:
        low, high = self.quote.span
        misses = {
            name: sum(max(low - reading.level, reading.level - high, 0) for reading in readings)
            for name, readings in self.ours.items()
            if thresholds_of(readings)
        }
        if not misses:
            return "No setting gives a rising crossing."
        nearest = min(misses, key=misses.__getitem__)
        readings = self.ours[nearest]
        inside = sum(self.quote.holds(reading.threshold) for reading in readings)
        some = f", with {inside} of {len(readings)} curves inside" if inside else ""
        return f"Nearest: {summary(readings)} at {nearest}{some}."

    def judge(self) -> tuple[Verdict, str]:
        if len(self.matched) == len(self.ours):
            return Verdict.REPRODUCED, "At every declared setting."
        if self.matched:
            found = summary([reading for name in self.matched for reading in self.ours[name]])
            return Verdict.AT_SOME, f"{found} at {', '.join(self.matched)}. {self.contradiction}"
        if self.matched_otherwise and not self.contradiction:
            where = ", ".join(self.matched_otherwise)
            return Verdict.AT_SOME, f"Only as a falling crossing, which is no threshold, at {where}. {self.excluded}"
        if self.contradiction:
            return Verdict.NOT_TOGETHER, f"{self.contradiction} {self._nearest()}"
        return Verdict.OFF_THE_GRID, f"{self.excluded} {self._nearest()}"

    @property
    def line(self) -> Line:
        verdict, reason = self.judge()
        shown, bound = summary(next(iter(self.ours.values()))), summary(self.bound) if self.bound else ""
        return Line(self.figure, str(self.quote), shown, bound, verdict, f"{reason.strip()} {self.remark}".strip())


def headroom(bound: Curve, quote: Quote) -> float:
    """The least that the bound's total failure exceeds the loss by within a range, from its intervals' lower ends."""
    losses = np.linspace(*quote.span, _RANGE_POINTS)
    return float((PchipInterpolator(bound.x, bound.low)(losses) - losses).min())


def compare(
    lab: Lab, quoted: Range, settings: Sequence[Setting], remark: str = "", contradiction: str = ""
) -> Comparison:
    """Only a reference crossing has a bound."""
    ours = {str(each): quoted.read(lab.failure, each) for each in settings}
    found = Comparison(figure=quoted.figure, quote=quoted.quote, ours=ours, remark=remark, contradiction=contradiction)
    if quoted.gap is not reference:
        return found
    over_systems = min if quoted.best_only else max
    bounds = ([lab.failure(each, sigma) for each in quoted.at(BOUND)] for sigma in quoted.sigmas)
    return replace(
        found,
        latest={str(each): quoted.read(lab.failure, each, by_last_crossing) for each in settings},
        bound=quoted.read(lab.failure, BOUND, lambda reading: reading.level),
        headroom=max(over_systems(headroom(curve, quoted.quote) for curve in curves) for curves in bounds),
    )


def trend_lines(settings: Sequence[Setting], tests: Tests) -> list[Line]:
    """The evidence shown is that of the first setting."""
    lines = []
    for statement, test in tests.items():
        holds, evidence = {str(each): test(each)[0] for each in settings}, test(settings[0])[1]
        lines.append(Line(statement, "yes", evidence, "", *judge_trend(holds)))
    return lines


def judge_trend(holds: Mapping[str, bool]) -> tuple[Verdict, str]:
    where = [name for name, held in holds.items() if held]
    if len(where) == len(holds):
        return Verdict.REPRODUCED, "At every declared setting."
    if not where:
        return Verdict.OFF_THE_GRID, "Shown at no declared setting."
    if 2 * len(where) > len(holds):
        return Verdict.AT_SOME, f"At all but {', '.join(name for name in holds if name not in where)}."
    return Verdict.AT_SOME, f"At {', '.join(where)}."


def line_table(lines: Sequence[Line], caption: str = "") -> Table:
    """A column that is empty throughout is left out."""
    columns = ("figure", "paper", "ours", "bound", "verdict", "reason")
    kept = [name for name in columns if any(getattr(line, name) for line in lines)]
    return Table(kept, [[getattr(line, name) for name in kept] for line in lines], caption)


@dataclass(frozen=True)
class Study:
    title: str
    summary: str
    comparisons: Sequence[Comparison]
    trends: Sequence[Line]
    images: Mapping[str, Image]
    """By the stem of the file that each is saved as."""
    tables: Sequence[Table] = ()

    def section(self) -> Section:
        trends = line_table(self.trends, "What the paper says in words")
        tables = self._by_setting(), *self.tables, trends, self._every_crossing()
        return Section(self.title, self.summary, parts=[*self.images.values(), *tables])

    def _by_setting(self) -> Table:
        settings = list(self.comparisons[0].ours)
        rows = [("paper", *(str(each.quote) for each in self.comparisons))]
        rows += [(name, *(summary(each.ours[name]) for each in self.comparisons)) for name in settings]
        if any(each.bound for each in self.comparisons):
            rows.append(("bound", *(summary(each.bound) if each.bound else "" for each in self.comparisons)))
        columns = ("setting", *(each.figure for each in self.comparisons))
        if len(columns) > len(rows) + 1:
            columns, *rows = zip(("figure", *columns[1:]), *rows, strict=True)
        return Table(columns, rows, "The first rising crossing at each setting")

    def _every_crossing(self) -> Table:
        rows = [
            (each.figure, name, reading.name, str(reading))
            for each in self.comparisons
            for name, readings in {**each.ours, "bound": each.bound}.items()
            for reading in readings
        ]
        return Table(("figure", "setting", "curve", "crossings [95% interval]"), rows, "Every crossing")
