"""Setting a quoted figure beside ours, and computing the verdict."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from graphgkp.pages.section import Image, Table
from graphgkp.reproduction.quotes import Quote, span_text
from graphgkp.sampling.curves.crossings import Crossing, Curve, Direction, zero_crossings


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    AT_SOME = "reproduced only at these thresholds"
    OUT_OF_REACH = "out of the stated model's reach"
    """An argument excludes it at every threshold."""
    NOT_TOGETHER = "out of reach together with its row"
    """An identity excludes it together with the ranges at the other sigmas, but not alone."""
    OFF_THE_GRID = "out of reach at the declared thresholds"
    """No declared setting gives it, but nothing here excludes another."""


@dataclass(frozen=True)
class Reading:
    """Every crossing of one curve."""

    name: str
    crossings: tuple[Crossing, ...]
    ever_above: bool = False
    """Whether at some point the failure is above what it is compared with, beyond its interval."""

    @classmethod
    def of(cls, name: str, gap: Curve | None) -> "Reading":
        if gap is None:
            return cls(name, ())
        return cls(name, zero_crossings(gap), bool((gap.low > 0).any()))

    @property
    def threshold(self) -> Crossing | None:
        """Where the failure first rises above what it is compared with, beyond doubt."""
        return next((c for c in self.crossings if c.resolved and c.direction is Direction.RISING), None)

    @property
    def rising(self) -> Crossing | None:
        """The threshold, or failing that the first rising crossing that is not resolved."""
        return self.threshold or next((c for c in self.crossings if c.direction is Direction.RISING), None)

    @property
    def level(self) -> float:
        """The loss up to which the failure stays below: 1 if it is never shown above, and 0 if it starts above."""
        return 1.0 if not self.ever_above else self.rising.at if self.rising else 0.0

    def __str__(self) -> str:
        return "; ".join(map(str, self.crossings)) or f"none, never shown {'below' if self.ever_above else 'above'}"


def thresholds_of(readings: Iterable[Reading]) -> list[Crossing]:
    return [threshold for reading in readings if (threshold := reading.threshold)]


def summary(readings: Sequence[Reading]) -> str:
    """The range of the curves' thresholds, with the widest distance to the end of an interval."""
    if not (found := thresholds_of(readings)):
        return "none"
    places, error = [each.at for each in found], max(max(each.at - each.low, each.high - each.at) for each in found)
    doubtful = sum(reading.rising is not None for reading in readings) - len(found)
    counts = {"unresolved": doubtful, "none": len(readings) - len(found) - doubtful}
    missing = "".join(f" ({what} on {count} of {len(readings)})" for what, count in counts.items() if count)
    return f"{span_text(f'{min(places):.3f}', f'{max(places):.3f}')} ± {max(error, 0.001):.3f}{missing}"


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

    def _inside(self, crossing: Crossing | None) -> bool:
        return crossing is not None and crossing.resolved and self.quote.meets(crossing.low, crossing.high)

    @cached_property
    def matched(self) -> list[str]:
        """The settings at which the interval of every curve's threshold meets the quoted range."""
        return [name for name, readings in self.ours.items() if all(self._inside(r.threshold) for r in readings)]

    @cached_property
    def matched_otherwise(self) -> list[str]:
        """The settings at which every curve has some crossing there, in either direction."""
        curves = self.latest or self.ours
        return [name for name, own in curves.items() if all(any(map(self._inside, r.crossings)) for r in own)]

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
        inside = sum(self._inside(reading.threshold) for reading in readings)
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


def trend(statement: str, holds: Mapping[str, bool], evidence: str) -> Line:
    """A claim that the paper makes in words, tested at each setting. `evidence` is for the first."""
    where = [name for name, held in holds.items() if held]
    if len(where) == len(holds):
        verdict, reason = Verdict.REPRODUCED, "At every declared setting."
    elif not where:
        verdict, reason = Verdict.OFF_THE_GRID, "Shown at no declared setting."
    elif 2 * len(where) > len(holds):
        verdict, reason = Verdict.AT_SOME, f"At all but {', '.join(name for name in holds if name not in where)}."
    else:
        verdict, reason = Verdict.AT_SOME, f"At {', '.join(where)}."
    return Line(statement, "yes", evidence, "", verdict, reason)


def line_table(lines: Sequence[Line], caption: str = "") -> Table:
    """A column that is empty throughout is left out."""
    columns = ("figure", "paper", "ours", "bound", "verdict", "reason")
    kept = tuple(name for name in columns if any(getattr(line, name) for line in lines))
    return Table(kept, tuple(tuple(str(getattr(line, name)) for name in kept) for line in lines), caption)


@dataclass(frozen=True, kw_only=True)
class Study:
    title: str
    summary: str
    comparisons: Sequence[Comparison]
    trends: Sequence[Line]
    images: Mapping[str, Image]
    """By the stem of the file that each is saved as."""
    tables: Sequence[Table] = ()

    def by_setting(self) -> Table:
        settings = list(self.comparisons[0].ours)
        rows = [("paper", *(str(each.quote) for each in self.comparisons))]
        rows += [(name, *(summary(each.ours[name]) for each in self.comparisons)) for name in settings]
        if any(each.bound for each in self.comparisons):
            rows.append(("bound", *(summary(each.bound) if each.bound else "" for each in self.comparisons)))
        columns = ("setting", *(each.figure for each in self.comparisons))
        if len(columns) > len(rows) + 1:
            columns, *rows = zip(("figure", *columns[1:]), *rows, strict=True)
        return Table(columns, tuple(rows), "The first rising crossing at each setting")

    def every_crossing(self) -> Table:
        rows = (
            (each.figure, name, reading.name, str(reading))
            for each in self.comparisons
            for name, readings in {**each.ours, "bound": each.bound}.items()
            for reading in readings
        )
        return Table(("figure", "setting", "curve", "crossings [95% interval]"), tuple(rows), "Every crossing")
