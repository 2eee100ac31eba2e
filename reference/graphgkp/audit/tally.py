"""Running sums over shots, of one decoder and of two on the same shots. Their size does not depend on the shots."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from graphgkp.audit.answers import EVENTS, Answers, Distances
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.simulation.batches import Tally
from graphgkp.intervals import Interval, binomial_interval, mean_interval, paired_interval

THRESHOLDS = np.arange(801) / 20
"""The frame thresholds at which accepted errors are counted. The first, 0, accepts every decision."""

SIZES = np.concatenate([[0], 10.0 ** (np.arange(-12 * 20, 6 * 20 + 1) / 20)])
"""The lower edges of the bins for distances between posteriors: 20 to a decade."""


@dataclass(frozen=True, kw_only=True)
class Mean(Tally):
    total: float
    squares: float

    @classmethod
    def of(cls, samples: Floats) -> Self:
        return cls(shots=len(samples), total=float(samples.sum()), squares=float((samples**2).sum()))

    @property
    def interval(self) -> Interval:
        return mean_interval(self.total, self.squares, self.shots)


@dataclass(frozen=True, eq=False)
class Spread:
    """A non-negative quantity's mean, largest value and histogram. Infinite values are left out of the mean."""

    finite: Mean
    histogram: Integers
    largest: float

    @classmethod
    def of(cls, samples: Floats) -> Self:
        bins = np.searchsorted(SIZES, np.maximum(samples, 0), side="right") - 1
        finite = Mean.of(samples[np.isfinite(samples)])
        return cls(finite, np.bincount(bins, minlength=len(SIZES)), float(samples.max(initial=0)))

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.finite + other.finite, self.histogram + other.histogram, max(self.largest, other.largest)
        )

    @property
    def count(self) -> int:
        return int(self.histogram.sum())

    def quantile(self, fraction: float) -> float:
        """The upper edge of the quantile's bin, which is at most 13% above it; 0 below 1e-12, and NaN with no data."""
        if not self.count:
            return np.nan
        if fraction == 1:
            return self.largest
        found = int(np.searchsorted(self.histogram.cumsum(), fraction * self.count))
        return min(float(np.append(SIZES, np.inf)[found + 1]), self.largest) if found else 0.0


@dataclass(frozen=True, kw_only=True)
class Score(Tally):
    """One decoder's results."""

    events: Integers
    """The count of each of `EVENTS`."""
    claimed: Mean
    """Its own error probability, over the shots that it accepted."""
    decided: Integers
    """Decisions, accepted or not, by the last of `THRESHOLDS` that their confidence reaches."""
    wrong: Integers
    claims: Floats
    """The errors among those decisions, and the sum of their claimed error probabilities."""
    unexplained: int
    """Corrections that do not have the record's syndrome."""

    @classmethod
    def of(cls, answers: Answers) -> Self:
        made = answers.accessible
        bins = np.maximum(np.searchsorted(THRESHOLDS, answers.confidence[made], side="right") - 1, 0)
        return cls(
            shots=len(made),
            events=answers.events.sum(axis=1),
            claimed=Mean.of(answers.claimed[answers.accepted]),
            decided=np.bincount(bins, minlength=len(THRESHOLDS)),
            wrong=np.bincount(bins[answers.wrong[made]], minlength=len(THRESHOLDS)),
            claims=np.bincount(bins, answers.claimed[made], minlength=len(THRESHOLDS)).astype(float),
            unexplained=answers.unexplained,
        )

    @property
    def has_confidence(self) -> bool:
        """A decoder that gives decisions alone has none."""
        return not np.isnan(self.claims).any()

    def count(self, event: str) -> int:
        return int(self.events[EVENTS.index(event)])

    def rate(self, event: str) -> Interval:
        """One of `EVENTS`, as a fraction of all shots."""
        return binomial_interval(self.count(event), self.shots)

    @property
    def error_rate(self) -> Interval:
        """Wrong decisions as a fraction of accepted shots."""
        return binomial_interval(self.count("frame_errors"), self.claimed.shots)

    @property
    def claimed_error_rate(self) -> Interval:
        mean = self.claimed.interval if self.has_confidence else Interval(np.nan, 0, 1)
        return Interval(mean.value, max(0.0, mean.low), min(1.0, mean.high))


@dataclass(frozen=True, kw_only=True)
class Contrast(Tally):
    """A decoder against the reference, on the same shots."""

    only_decoder: Integers
    only_reference: Integers
    """For each of `EVENTS`, the shots where it happened to just one of the two."""
    flags_differ: int
    words_differ: int
    statuses_differ: int
    both_decided: int
    decisions_differ: int
    total_variation: Spread
    log_odds_error: Spread

    @classmethod
    def of(cls, answers: Answers, reference: Answers, gaps: Distances) -> Self:
        ours, theirs = answers.events, reference.events
        both = answers.accessible & reference.accessible
        return cls(
            shots=len(both),
            only_decoder=(ours & ~theirs).sum(axis=1),
            only_reference=(theirs & ~ours).sum(axis=1),
            flags_differ=int((answers.flags != reference.flags).any(axis=1).sum()),
            words_differ=int((answers.word != reference.word).any(axis=1).sum()),
            statuses_differ=int((ours[:2] != theirs[:2]).any(axis=0).sum()),
            both_decided=int(both.sum()),
            decisions_differ=int(
                (both & (answers.decision ^ answers.truth != reference.decision ^ reference.truth)).sum()
            ),
            total_variation=Spread.of(gaps.variation),
            log_odds_error=Spread.of(gaps.log_odds),
        )

    def difference(self, event: str) -> Interval:
        """The decoder's rate of one of `EVENTS`, less the reference's."""
        k = EVENTS.index(event)
        return paired_interval(int(self.only_decoder[k]), int(self.only_reference[k]), self.shots)
