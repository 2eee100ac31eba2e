"""Curves of failure against loss for the studies, sampled through the sweep store.

Under the paper's benchmark noise, a block sees sigma and the loss only through the variance
sigma^2 + loss / (1 - loss) (NOISE-1, NOISE-2). So each system is swept at one sigma, and the same samples give its
curve at every other.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphgkp.formats.settings.table import SETTINGS
from graphgkp.reproduction.design import SIGMAS, Design, Setting
from graphgkp.sampling.counting import Stop, count
from graphgkp.sampling.curves.crossings import Crossing, Curve
from graphgkp.sampling.executors import Executor, Progress, quietly
from graphgkp.sampling.files.estimates import ESTIMATE_FILE, Estimate
from graphgkp.sampling.files.journal import Journal, open_journal
from graphgkp.sampling.files.store import COUNT_FILE, Row, Tally
from graphgkp.sampling.importance import Target, estimate_all
from graphgkp.sampling.point import Point, Points, bare_twin, effective

SWEPT_SIGMA = SIGMAS[0]
HIGHEST_LOSS = 0.6

_FIRST_LOSSES = (0.02, 0.04, 0.06)
_LOW_LOSSES = (0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.12)
_MOST_REFINED = 4
_SPELT_OUT = ("policy", "outer_policy", "fusion_policy", "depth", "gamma_local", "gamma_frame", "margin")


def variance(sigma: float, loss: float) -> float:
    """On each physical quadrature."""
    return sigma**2 + loss / (1 - loss)


def loss_at(sigma: float, total: float) -> float:
    """The loss that brings the variance up to `total`."""
    return (total - sigma**2) / (1 + total - sigma**2)


@dataclass(frozen=True)
class System:
    """The settings of a sweep's point, less its noise and seed. Build one with `system`."""

    items: tuple[tuple[str, Any], ...]

    @property
    def bare(self) -> "System":
        return _system(bare_twin(dict(self.items)))


def system(graph: str, task: str, lattice: str, setting: Setting | None = None, **others: Any) -> System:
    """Decoded by closest coset, as in the paper, unless `others` name a rule."""
    guessed = setting._asdict() if setting else {}
    return _system({"graph": graph, "task": task, "lattice": lattice, "rule": "closest-coset", **guessed, **others})


def bound(graph: str, task: str, lattice: str, **others: Any) -> System:
    """The exact rule with every check seen. No policy or threshold has a smaller failure probability."""
    return system(graph, task, lattice, None, rule="exact", policy="complete-syndrome", **others)


def _system(settings: Mapping[str, Any]) -> System:
    """Each default is spelt out as in a sweep's first version, which are the paper's: its policy is `checks`."""
    usual = {name: row.first or int(row.default or 0) for name, row in SETTINGS.items() if name in _SPELT_OUT}
    return System(tuple(sorted(effective(usual | dict(settings)).items())))


class Lab:
    """Open one with `open_lab`.

    Each pass has its own seed, and what it samples depends only on the passes before it. So an interrupted run,
    started again, ends with the same figures as one that was not.
    """

    def __init__(
        self,
        design: Design,
        seed: int,
        journals: tuple[Journal[Row], Journal[Estimate]],
        executor: Executor,
        progress: Progress,
    ) -> None:
        self.design, self._seed, self._executor, self._progress = design, seed, executor, progress
        self._counts, self._estimates = journals
        self._points, self._passes = Points(), 0
        self._tallies: dict[System, dict[tuple[float, float], list[Tally]]] = defaultdict(lambda: defaultdict(list))
        self._rare: dict[System, dict[tuple[float, float], Estimate]] = defaultdict(dict)
        self.shots = self.points = 0
        self.seconds = 0.0

    @property
    def effort(self) -> dict[str, int]:
        return {"points": self.points, "shots": self.shots, "sampling_seconds": round(self.seconds)}

    def _placed(self, places: Iterable[tuple[System, float, float]]) -> dict[Point, tuple[System, float, float]]:
        self._passes += 1
        seed = 100 * self._seed + self._passes
        return {
            self._points.at({**dict(each.items), "sigma": sigma, "loss": loss, "seed": seed}): (each, sigma, loss)
            for each, sigma, loss in places
        }

    def _book(self, results: Iterable[Tally | Estimate]) -> None:
        for result in results:
            self.points, self.shots = self.points + 1, self.shots + result.shots
            self.seconds += result.seconds

    def sample(self, title: str, shots: Mapping[tuple[System, float, float], float]) -> list[Tally]:
        """One pass, and its own counts: at each (system, sigma, loss), the design's shots times a factor."""
        places = self._placed(shots)
        stops = {point: Stop(math.ceil(self.design.shots * shots[place])) for point, place in places.items()}
        with self._progress(title, len(stops)) as advance:
            tallies = count(stops, self._counts, self._executor, advance)
        for point, (each, sigma, loss) in places.items():
            self._tallies[each][sigma, loss].append(tallies[point])
        self._book(tallies.values())
        return list(tallies.values())

    def survey(self, title: str, factors: Mapping[System, float], highest: float = HIGHEST_LOSS) -> None:
        """The first pass: each system at loss 0 for each sigma, and along the grid of losses."""
        step = self.design.step
        noises = [(sigma, 0.0) for sigma in SIGMAS]
        losses = {*_FIRST_LOSSES, *(round(k * step, 6) for k in range(2, math.ceil(highest / step - 1e-9) + 1))}
        noises += [(SWEPT_SIGMA, loss) for loss in sorted(losses)]
        self.sample(title, {(each, *noise): factor for each, factor in factors.items() for noise in noises})

    def refine(self, title: str, wanted: Iterable[tuple[System, float, Iterable[tuple[float, Crossing]]]]) -> None:
        """The second pass: more shots around each (sigma, crossing) of a system, at half the step."""
        step = self.design.step / 2
        shots: dict[tuple[System, float, float], float] = {}
        for each, factor, crossings in wanted:
            for sigma, crossing in crossings:
                low, at, high = (
                    loss_at(SWEPT_SIGMA, variance(sigma, loss)) / step
                    for loss in (crossing.low, crossing.at, crossing.high)
                )
                near = sorted(range(max(math.floor(low), 1), math.ceil(high) + 1), key=lambda k: abs(k - at))
                shots |= {(each, SWEPT_SIGMA, round(k * step, 6)): factor for k in near[:_MOST_REFINED]}
        self.sample(title, shots)

    def reach_down(self, title: str, systems: Iterable[System]) -> None:
        """Estimate the low-loss end by importance sampling."""
        noises = [(sigma, 0.0) for sigma in SIGMAS] + [(SWEPT_SIGMA, loss) for loss in _LOW_LOSSES]
        places = self._placed((each, *noise) for each in systems for noise in noises)
        target = Target(self.design.relative_error, 100 * self.design.shots)
        with self._progress(title, len(places)) as advance:
            estimates = estimate_all(list(places), target, self._estimates, self._executor, advance)
        for point, (each, sigma, loss) in places.items():
            self._rare[each][sigma, loss] = estimates[point]
        self._book(estimates.values())

    def tally(self, each: System, sigma: float, loss: float) -> Tally:
        return Tally.total(self._tallies[each].get((sigma, loss), ()))

    def failure(self, each: System, sigma: float) -> Curve:
        """Against the loss at this sigma. Where a point has counts and an estimate, the narrower interval is used."""
        found = {noise: Tally.total(tallies).failure for noise, tallies in self._tallies[each].items()}
        for noise, estimate in self._rare[each].items():
            found[noise] = min(estimate.failure, found.get(noise, estimate.failure), key=lambda i: i.high - i.low)
        placed = {round(loss_at(sigma, variance(*noise)), 9): interval for noise, interval in found.items()}
        return Curve.of({loss: interval for loss, interval in placed.items() if loss >= 0})


@contextmanager
def open_lab(
    folder: Path,
    design: Design,
    executor: Executor,
    *,
    seed: int = 0,
    progress: Progress = quietly,
    force: bool = False,
) -> Iterator[Lab]:
    with (
        open_journal(folder / f"{design.name}-counts.csv", COUNT_FILE, force=force) as counts,
        open_journal(folder / f"{design.name}-estimates.jsonl", ESTIMATE_FILE, force=force) as estimates,
    ):
        yield Lab(design, seed, (counts, estimates), executor, progress)
