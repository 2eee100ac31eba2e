"""The estimate file: JSON lines, one a point. Weighted samples are no counts, so they never enter the count file."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from graphgkp.intervals import Interval, normal_quantile
from graphgkp.sampling.files.journal import Unreadable, json_lines
from graphgkp.sampling.files.store import checked_metadata

VERSION = 1
TRUSTED_FAILURES = 30
"""With fewer effective failures than this, the standard error is itself too uncertain to quote."""


@dataclass(frozen=True)
class Estimate:
    """A failure probability by importance sampling."""

    strong_id: str
    metadata: Mapping[str, Any]
    shots: int
    probability: float
    standard_error: float
    effective_failures: float
    """(sum of w)^2 / (sum of w^2) over the failed shots: the plain failures that would tell as much."""
    causes: Mapping[str, float]
    seconds: float

    @property
    def relative_error(self) -> float:
        return self.standard_error / self.probability if self.probability else math.inf

    @property
    def trusted(self) -> bool:
        return self.effective_failures >= TRUSTED_FAILURES

    def meets(self, relative_error: float) -> bool:
        return self.trusted and self.relative_error <= relative_error

    @property
    def failure(self) -> Interval:
        """The normal interval, or all of [0, 1] where it cannot be trusted."""
        value = min(self.probability, 1.0)
        margin = normal_quantile() * self.standard_error if self.trusted else math.inf
        return Interval(value, max(value - margin, 0.0), min(value + margin, 1.0))


def largest(estimates: Iterable[Estimate]) -> dict[str, Estimate]:
    """Each point's estimate from the most shots. It holds the samples of the smaller ones."""
    return {estimate.strong_id: estimate for estimate in sorted(estimates, key=lambda estimate: estimate.shots)}


def _parse(fields: Any) -> Estimate:
    estimate = Estimate(**fields)
    numbers = (estimate.shots, estimate.probability, estimate.standard_error, estimate.effective_failures)
    if not isinstance(estimate.strong_id, str) or not all(0 <= number < math.inf for number in numbers):
        raise Unreadable
    checked_metadata(estimate.metadata)
    return estimate


ESTIMATE_FILE = json_lines("a file of importance-sampled estimates", "graphgkp_estimates", VERSION, _parse, asdict)
