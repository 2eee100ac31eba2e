"""Every reading against every quoted range, at every declared setting (STUDY-6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean
from typing import Any

from graphgkp.reproduction import ranges
from graphgkp.reproduction.alternatives.curves import Curves
from graphgkp.reproduction.alternatives.declared import ALTERNATIVES, Alternative
from graphgkp.reproduction.design import Setting
from graphgkp.reproduction.lab import HIGHEST_LOSS, Lab
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.readings import Failure, spread_text
from graphgkp.sampling.curves.crossings import Crossing


@dataclass(frozen=True)
class Trial:
    """One quoted range under one reading, at one setting."""

    figure: str
    quote: Quote
    crossings: tuple[Crossing | None, ...]
    """One for each curve that the range covers."""

    @property
    def given(self) -> bool:
        return all(map(self.quote.holds, self.crossings))

    @property
    def miss(self) -> float:
        """How far the curves cross outside the range, on average. One that does not cross misses by the whole axis."""
        low, high = self.quote.span
        return fmean(max(low - each.at, each.at - high, 0) if each else HIGHEST_LOSS for each in self.crossings)

    def __str__(self) -> str:
        return spread_text([each for each in self.crossings if each], len(self.crossings))


@dataclass(frozen=True)
class Outcome:
    """One study under one reading."""

    study: str
    reading: Alternative
    by_setting: Mapping[str, Sequence[Trial]]

    @property
    def setting(self) -> str:
        """The one that gives the most ranges, and among those the one that misses least."""

        def shortfall(name: str) -> tuple[int, float]:
            return -sum(trial.given for trial in self.by_setting[name]), sum(t.miss for t in self.by_setting[name])

        return min(self.by_setting, key=shortfall)

    @property
    def trials(self) -> Sequence[Trial]:
        return self.by_setting[self.setting]

    @property
    def given(self) -> int:
        return sum(trial.given for trial in self.trials)

    @property
    def explains(self) -> bool:
        return self.given == len(self.trials)


def _trial(reading: Alternative, failure: Failure, quoted: ranges.Range, setting: Setting) -> Trial:
    if reading.last_crossing:
        crossings = [each.last for each in quoted.read(failure, setting, ranges.by_last_crossing)]
    else:
        crossings = [each.threshold for each in quoted.read(failure, setting)]
    return Trial(quoted.figure, quoted.quote, tuple(crossings))


def try_readings(lab: Lab) -> list[Outcome]:
    """Reading by reading, and study by study. Where the loss erases, no setting has an effect."""
    curves, design, outcomes = Curves(lab), lab.design, []
    for reading in ALTERNATIVES:
        failure: Failure = cache(partial(curves.failure, reading))
        studies: dict[str, tuple[Mapping[Any, ranges.Range], list[Setting]]] = {
            "Fixed graphs": (ranges.fixed_ranges(), design.settings),
            "Families": (ranges.family_ranges(), design.settings),
            "Recursion": (ranges.recursion_ranges([k + reading.extra_depth for k in design.depths]), design.settings),
            "Fusion": (ranges.fusion_ranges(), design.fusion_settings),
        }
        for study, (quoted, settings) in studies.items():
            named = {"any": settings[0]} if reading.erasure else {str(setting): setting for setting in settings}
            trials = {name: [_trial(reading, failure, x, own) for x in quoted.values()] for name, own in named.items()}
            outcomes.append(Outcome(study, reading, trials))
    return outcomes
