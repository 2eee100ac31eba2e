"""Every reading against every quoted range, at every declared setting (STUDY-6)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean
from typing import TypeAlias

from graphgkp.reproduction import quotes
from graphgkp.reproduction.alternatives.curves import Curves
from graphgkp.reproduction.alternatives.declared import ALTERNATIVES, Alternative
from graphgkp.reproduction.alternatives.erasure import erased
from graphgkp.reproduction.design import FAMILY, FUSED, SIGMAS, WORKED, Design, Setting
from graphgkp.reproduction.lab import HIGHEST_LOSS, Lab, System, system
from graphgkp.reproduction.quotes import Quote, span_text
from graphgkp.reproduction.readings import SIGMA
from graphgkp.reproduction.studies.fixed import NAMES
from graphgkp.reproduction.studies.fusion import fusion
from graphgkp.reproduction.verdicts import Reading
from graphgkp.sampling.curves.crossings import Crossing, Curve
from graphgkp.sampling.curves.markers import break_even_gap, half_success_gap, reference_gap

Failure: TypeAlias = Callable[[tuple[System, ...], float], Curve]
"""The mean failure of some systems against the loss, at a sigma."""

_ERASED_SHOTS = 0.2


@dataclass(frozen=True)
class Trial:
    """One quoted range under one reading, at one setting."""

    figure: str
    quote: Quote
    crossings: tuple[Crossing | None, ...]
    """One for each curve that the range covers."""

    @property
    def found(self) -> list[Crossing]:
        return [crossing for crossing in self.crossings if crossing]

    @property
    def given(self) -> bool:
        return all(crossing and self.quote.meets(crossing.low, crossing.high) for crossing in self.crossings)

    @property
    def miss(self) -> float:
        """How far the curves cross outside the range, on average. One that does not cross misses by the whole axis."""
        low, high = self.quote.span
        return fmean(max(low - each.at, each.at - high, 0) if each else HIGHEST_LOSS for each in self.crossings)

    @property
    def error(self) -> float:
        """The widest distance from a crossing to an end of its 95% interval."""
        return max((max(each.at - each.low, each.high - each.at) for each in self.found), default=0)

    def __str__(self) -> str:
        if not (places := [each.at for each in self.found]):
            return "none"
        absent = f" (none on {n} of {len(self.crossings)})" if (n := len(self.crossings) - len(places)) else ""
        return f"{span_text(f'{min(places):.3f}', f'{max(places):.3f}')} ± {max(self.error, 0.001):.3f}{absent}"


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

        return "any" if self.reading.erasure else min(self.by_setting, key=shortfall)

    @property
    def trials(self) -> Sequence[Trial]:
        return self.by_setting[self.setting]

    @property
    def given(self) -> int:
        return sum(trial.given for trial in self.trials)

    @property
    def explains(self) -> bool:
        return self.given == len(self.trials)


@dataclass(frozen=True)
class _Reader:
    """Reads each study's ranges off one reading's curves."""

    reading: Alternative
    failure: Failure
    design: Design

    def _crossing(self, gap: Curve | None) -> Crossing | None:
        own = Reading.of("", gap)
        resolved = [crossing for crossing in own.crossings if crossing.resolved]
        return resolved[-1] if resolved and self.reading.last_crossing else own.threshold

    def _systems(self, graph: str, task: str, lattice: str, setting: Setting, depth: int = 1) -> tuple[System, ...]:
        tasks = self.reading.paulis if task == "X" else [task]
        return tuple(system(graph, each, lattice, setting, depth=depth) for each in tasks)

    def _reference(self, systems: tuple[System, ...], sigma: float) -> Crossing | None:
        return self._crossing(reference_gap(self.failure(systems, sigma)))

    def fixed(self, setting: Setting) -> Iterator[Trial]:
        for task, graph in WORKED.items():
            coded = self._systems(graph, task, "square", setting)
            bare = tuple(each.bare for each in coded)
            references = tuple(self._reference(coded, sigma) for sigma in SIGMAS)
            evens = tuple(self._crossing(break_even_gap(self.failure(coded, s), self.failure(bare, s))) for s in SIGMAS)
            yield Trial(f"{NAMES[task]}, reference", quotes.FIXED_REFERENCE[task], references)
            yield Trial(f"{NAMES[task]}, break-even", quotes.FIXED_BREAK_EVEN[task], evens)

    def families(self, setting: Setting) -> Iterator[Trial]:
        for (lattice, task), quote in quotes.FAMILY_REFERENCE.items():
            members = [self._systems(graph, task, lattice, setting) for graph in FAMILY]
            by_sigma = ([self._reference(each, sigma) for each in members] for sigma in SIGMAS)
            best = tuple(max(own, key=lambda crossing: crossing.at if crossing else 0) for own in by_sigma)
            yield Trial(f"Best {lattice} family, {task}", quote, best)

    def recursion(self, setting: Setting) -> Iterator[Trial]:
        depths = [depth + self.reading.extra_depth for depth in self.design.depths]
        for (lattice, task), quote in quotes.RECURSION_REFERENCE.items():
            levels = [self._systems(WORKED[task], task, lattice, setting, depth) for depth in depths]
            crossings = tuple(self._reference(each, sigma) for each in levels for sigma in SIGMAS)
            yield Trial(f"{NAMES[task]}, {lattice}", quote, crossings)

    def fusion(self, gamma: float) -> Iterator[Trial]:
        for (lattice, policy, sigma), quote in quotes.HALF_SUCCESS.items():
            curves = (self.failure((fusion(graph, lattice, policy, gamma),), sigma) for graph in FUSED)
            crossings = tuple(self._crossing(half_success_gap(curve)) for curve in curves)
            yield Trial(f"{policy.capitalize()}, {lattice}, {SIGMA} {sigma:.2f}", quote, crossings)

    def outcomes(self) -> Iterator[Outcome]:
        """Where the loss erases, no setting has an effect."""
        settings = {str(setting): setting for setting in self.design.settings}
        gammas = {f"local {gamma:g}": gamma for gamma in self.design.gamma_fusion}
        if self.reading.erasure:
            settings, gammas = {"any": self.design.settings[0]}, {"any": self.design.gamma_fusion[0]}
        for title, study in {
            "Fixed graphs": self.fixed,
            "Families": self.families,
            "Recursion": self.recursion,
        }.items():
            yield Outcome(title, self.reading, {name: list(study(setting)) for name, setting in settings.items()})
        yield Outcome("Fusion", self.reading, {name: list(self.fusion(gamma)) for name, gamma in gammas.items()})


def try_readings(lab: Lab, seed: int = 0) -> list[Outcome]:
    """Reading by reading, and study by study."""
    curves = Curves(lab)

    def by_erasure(systems: tuple[System, ...], _sigma: float) -> Curve:
        return erased(systems[0], round(_ERASED_SHOTS * lab.design.shots), seed)

    failures = (by_erasure if each.erasure else cache(partial(curves.failure, each)) for each in ALTERNATIVES)
    readers = (_Reader(each, failure, lab.design) for each, failure in zip(ALTERNATIVES, failures, strict=True))
    return [outcome for reader in readers for outcome in reader.outcomes()]
