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
from typing import Any, NamedTuple, TypeAlias

from graphgkp.reproduction.design import SIGMAS, Design, System
from graphgkp.sampling.counting import Stop, count
from graphgkp.sampling.curves.crossings import Crossing, Curve
from graphgkp.sampling.curves.results import best_failure
from graphgkp.sampling.executors import Executor, Progress, quietly
from graphgkp.sampling.files.estimates import ESTIMATE_FILE, Estimate
from graphgkp.sampling.files.journal import Journal, open_journal
from graphgkp.sampling.files.store import COUNT_FILE, Row, Tally
from graphgkp.sampling.importance import Target, estimate_all
from graphgkp.sampling.point import Point, Points

Place: TypeAlias = tuple[System, float, float]
"""A system, a sigma and a loss."""

SWEPT_SIGMA = SIGMAS[0]
HIGHEST_LOSS = 0.6

_FIRST_LOSSES = (0.02, 0.04, 0.06)
_LOW_LOSSES = (0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.12)
_MOST_REFINED = 4


def variance(sigma: float, loss: float) -> float:
    """On each physical quadrature."""
    return sigma**2 + loss / (1 - loss)


def loss_at(sigma: float, total: float) -> float:
    """The loss that brings the variance up to `total`."""
    return (total - sigma**2) / (1 + total - sigma**2)


class Findings(NamedTuple):
    """What a run shows: as the fields of JSON, as lines of text, and as a page with its pictures by file name."""

    figures: dict[str, Any]
    lines: list[str]
    page: str
    pictures: Mapping[str, bytes] = {}


@dataclass
class Lab:
    """Open one with `open_lab`.

    Each pass has its own seed, and what it samples depends only on the passes before it. So an interrupted run,
    started again, ends with the same figures as one that was not.
    """

    design: Design
    seed: int
    counts: Journal[Row]
    estimates: Journal[Estimate]
    executor: Executor
    progress: Progress

    def __post_init__(self) -> None:
        self._points, self._passes = Points(), 0
        self._results: defaultdict[System, dict[tuple[float, float], list[Tally | Estimate]]] = defaultdict(dict)

    @property
    def effort(self) -> dict[str, int]:
        results = [result for by_noise in self._results.values() for own in by_noise.values() for result in own]
        shots, seconds = sum(each.shots for each in results), sum(each.seconds for each in results)
        return {"points": len(results), "shots": shots, "sampling_seconds": round(seconds)}

    def _next_pass(self, places: Iterable[Place]) -> dict[Point, Place]:
        self._passes += 1
        seed = 100 * self.seed + self._passes
        return {
            self._points.at(vars(each) | {"sigma": sigma, "loss": loss, "seed": seed}): (each, sigma, loss)
            for each, sigma, loss in places
        }

    def _keep(self, places: Mapping[Point, Place], results: Mapping[Point, Tally | Estimate]) -> None:
        for point, (each, sigma, loss) in places.items():
            self._results[each].setdefault((sigma, loss), []).append(results[point])

    def sample(self, title: str, shots: Mapping[Place, float]) -> list[Tally]:
        """One pass, and its own counts: at each place, the design's shots times a factor."""
        places = self._next_pass(shots)
        stops = {point: Stop(math.ceil(self.design.shots * shots[place])) for point, place in places.items()}
        with self.progress(f"{title}: {len(stops):,} points", len(stops)) as advance:
            self._keep(places, tallies := count(stops, self.counts, self.executor, advance))
        return list(tallies.values())

    def survey(self, title: str, factors: Mapping[System, float], highest: float = HIGHEST_LOSS) -> None:
        """The first pass: each system at loss 0 for each sigma, and along the grid of losses."""
        step = self.design.step
        losses = {*_FIRST_LOSSES, *(round(k * step, 6) for k in range(2, math.ceil(highest / step - 1e-9) + 1))}
        self.sample(title, {place: factor for each, factor in factors.items() for place in _along(each, losses)})

    def refine(self, title: str, wanted: Iterable[tuple[System, float, Iterable[tuple[float, Crossing]]]]) -> None:
        """The second pass: more shots around each (sigma, crossing) of a system, at half the step."""
        step = self.design.step / 2
        shots: dict[Place, float] = {}
        for each, factor, crossings in wanted:
            for sigma, crossing in crossings:
                losses = (crossing.low, crossing.at, crossing.high)
                low, at, high = (loss_at(SWEPT_SIGMA, variance(sigma, loss)) / step for loss in losses)
                near = sorted(range(max(math.floor(low), 1), math.ceil(high) + 1), key=lambda k: abs(k - at))
                shots |= {(each, SWEPT_SIGMA, round(k * step, 6)): factor for k in near[:_MOST_REFINED]}
        self.sample(title, shots)

    def reach_down(self, title: str, systems: Iterable[System]) -> None:
        """Estimate the low-loss end by importance sampling."""
        places = self._next_pass(place for each in systems for place in _along(each, _LOW_LOSSES))
        target = Target(self.design.relative_error, 100 * self.design.shots)
        with self.progress(f"{title}: {len(places):,} points", len(places)) as advance:
            self._keep(places, estimate_all(list(places), target, self.estimates, self.executor, advance))

    def tally(self, each: System, sigma: float, loss: float) -> Tally:
        return Tally.total(own for own in self._results[each][sigma, loss] if isinstance(own, Tally))

    def failure(self, each: System, sigma: float) -> Curve:
        """Against the loss at this sigma, from everything that was sampled of the system."""
        by_noise = self._results[each]
        placed = {round(loss_at(sigma, variance(*noise)), 9): best_failure(own) for noise, own in by_noise.items()}
        return Curve.of({loss: interval for loss, interval in placed.items() if loss >= 0})


def _along(each: System, losses: Iterable[float]) -> list[Place]:
    return [(each, sigma, 0.0) for sigma in SIGMAS] + [(each, SWEPT_SIGMA, loss) for loss in sorted(losses)]


@contextmanager
def open_lab(
    folder: Path, design: Design, executor: Executor, seed: int = 0, progress: Progress = quietly, force: bool = False
) -> Iterator[Lab]:
    with (
        open_journal(folder / f"{design.name}-counts.csv", COUNT_FILE, force=force) as counts,
        open_journal(folder / f"{design.name}-estimates.jsonl", ESTIMATE_FILE, force=force) as estimates,
    ):
        yield Lab(design, seed, counts, estimates, executor, progress)
