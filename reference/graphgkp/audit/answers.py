"""A decoder's answers to a batch of shots, in the form that the audit compares."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from graphgkp.exact.strategy import Status
from graphgkp.fast import STATUSES, Fusions, Shots
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers

CAUSES = ("inaccessible", "low_confidence", "frame_errors")
EVENTS = (*CAUSES, "failures")


def _shifted(logs: Floats, values: Integers) -> Floats:
    """Log posteriors with one value of each shot moved to column 0, by adding it to every label."""
    return np.take_along_axis(logs, np.arange(logs.shape[1]) ^ values[:, None], axis=1)


def log_odds(logs: Floats, values: Integers) -> Floats:
    """log(p / (1 - p)) for one value in each shot, without forming 1 - p. NaN where there is no posterior."""
    if not logs.shape[1]:
        return np.full(len(logs), np.nan)
    first, *others = _shifted(logs, values).T
    with np.errstate(invalid="ignore"):
        return np.asarray(first - np.logaddexp.reduce(others, axis=0))


@dataclass(frozen=True, eq=False)
class Answers:
    """What one decoder made of a batch of shots. A value is a flip of the outcomes, or a frame."""

    flags: Bytes
    """[shots, blocks]: each block's availability."""
    word: Integers
    """[shots, blocks]: the letter measured on each block."""
    accessible: Booleans
    accepted: Booleans
    log_posterior: Floats
    """[shots, values]. It has no columns if the decoder gives none, or the values are too many to list."""
    decision: Integers
    truth: Integers
    confidence: Floats
    """The log-odds of the decision; NaN if the decoder gives none."""
    unexplained: int = 0
    """How many corrections do not have the record's syndrome. They count as wrong."""

    @classmethod
    def of(cls, shots: Shots | Fusions) -> Self:
        """A fusion is accessible if it measures both parities, and accepted if both are."""
        logs, statuses = shots.log_posterior, list[Any]()
        if isinstance(shots, Fusions):
            decision, truth = shots.decision @ (1, 2), shots.truth @ (1, 2)
            statuses, confidence = [shots.measured.all(axis=1), shots.accepted.all(axis=1)], log_odds(logs, decision)
        else:
            decision, truth, confidence = shots.decision, shots.truth, shots.confidence
            statuses = [shots.status != STATUSES.index(Status.INACCESSIBLE), shots.accepted]
        return cls(shots.flags, shots.word, statuses[0], statuses[1], logs, decision, truth, confidence)

    def relabelled(self, logs: Floats, decision: Integers, shifts: Integers) -> Self:
        """Another decoder's answers on the same words, all accepted. Its labels are the values plus `shifts`."""
        confidence, values = log_odds(logs, decision), _shifted(logs, shifts) if logs.size and shifts.any() else logs
        return replace(
            self, accepted=self.accessible, log_posterior=values, decision=decision ^ shifts, confidence=confidence
        )

    @cached_property
    def wrong(self) -> Booleans:
        return self.accessible & np.not_equal(self.decision, self.truth)

    @cached_property
    def claimed(self) -> Floats:
        """The decoder's own probability that it is wrong."""
        with np.errstate(invalid="ignore"):
            return np.exp(-np.logaddexp(0, self.confidence))

    @cached_property
    def events(self) -> Booleans:
        """One row for each of `EVENTS`. The three causes are disjoint (FRAME-4)."""
        causes = [~self.accessible, self.accessible & ~self.accepted, self.accepted & self.wrong]
        return np.array([*causes, np.any(causes, axis=0)])


class Distances(NamedTuple):
    comparable: Booleans
    """The shots for which both gave a posterior, from the same word. The other fields cover just these."""
    variation: Floats
    log_odds: Floats
    """The size of the difference in the log-odds of the reference's decision."""

    @classmethod
    def none(cls, shots: int) -> Self:
        return cls(np.zeros(shots, dtype=bool), np.empty(0), np.empty(0))


def distances(answers: Answers, reference: Answers) -> Distances:
    """How far two posteriors are apart. Labels are aligned by the truth, so the two may use different representatives.

    The total variation is summed from the unlikely values, so that it keeps its digits when tiny.
    """
    if not (answers.log_posterior.size and reference.log_posterior.size):
        return Distances.none(len(answers.truth))
    same = answers.accessible & reference.accessible & (answers.word == reference.word).all(axis=1)
    same &= ~np.isnan(answers.confidence)
    own, chosen = answers.log_posterior[same], (reference.decision ^ reference.truth ^ answers.truth)[same]
    exact = _shifted(reference.log_posterior[same], reference.decision[same])
    gaps = np.exp(_shifted(own, chosen)[:, 1:]) - np.exp(exact[:, 1:])
    ours, theirs = log_odds(own, chosen), reference.confidence[same]
    odds = np.abs(np.subtract(ours, theirs, out=np.zeros(len(ours)), where=ours != theirs))
    return Distances(same, (np.abs(gaps).sum(axis=1) + np.abs(gaps.sum(axis=1))) / 2, odds)
