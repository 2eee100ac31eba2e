"""A decoder's answers to a batch of shots, in the form that the audit compares."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from graphgkp.exact.codes.pauli import LETTERS
from graphgkp.exact.strategy import Status, Thresholds
from graphgkp.fast import STATUSES, Shots
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers

CAUSES = ("inaccessible", "low_confidence", "frame_errors")
EVENTS = (*CAUSES, "failures")


@dataclass(frozen=True, eq=False)
class Answers:
    """What one decoder made of a batch of shots."""

    flags: Bytes
    """(shots, blocks): each block's availability."""
    word: Integers
    """(shots, blocks): the letter measured on each block."""
    accessible: Booleans
    accepted: Booleans
    log_posterior: Floats
    """(shots, 2 or 4): of the flip or the frame letter. Arbitrary where the task is inaccessible."""
    decision: Integers
    truth: Integers

    @classmethod
    def of(cls, shots: Shots) -> Self:
        accessible = shots.status != STATUSES.index(Status.INACCESSIBLE)
        return cls(
            shots.flags, shots.word, accessible, shots.accepted, shots.log_posterior, shots.decision, shots.truth
        )

    def with_posterior(self, logs: Floats, shifts: Integers) -> Self:
        """Another decoder's answers on the same flags and words. Its labels are the flip or frame plus `shifts`.

        A tie goes to the first of its own labels, which say nothing of the truth.
        """
        if logs.shape[1] == 2:
            best, turned = logs[:, 1] > logs[:, 0], shifts > 0
            logs = np.stack(
                [np.where(turned, logs[:, 1], logs[:, 0]), np.where(turned, logs[:, 0], logs[:, 1])], axis=1
            )
            return replace(self, log_posterior=logs, decision=best ^ shifts)
        letters = np.array(LETTERS)
        return replace(self, log_posterior=logs, decision=letters[logs[:, letters].argmax(axis=1)])

    def under(self, thresholds: Thresholds) -> Self:
        """The answers with the frame threshold applied to their own posterior."""
        if not thresholds.frame:
            return replace(self, accepted=self.accessible)
        return replace(self, accepted=self.accessible & (self.confidence >= float(thresholds.frame)))

    @cached_property
    def wrong(self) -> Booleans:
        return self.accessible & np.not_equal(self.decision, self.truth)

    @cached_property
    def confidence(self) -> Floats:
        return self.log_odds(self.decision)

    @cached_property
    def claimed(self) -> Floats:
        """The decoder's own probability that it is wrong."""
        return np.exp(-np.logaddexp(0, self.confidence))

    def log_odds(self, values: Integers) -> Floats:
        """log(p / (1 - p)) for one value in each shot, without forming 1 - p."""
        first, *others = self.shifted(values).T
        odds: Floats = first - np.logaddexp.reduce(others, axis=0)
        return odds

    def shifted(self, values: Integers) -> Floats:
        """The log posterior with one value of each shot moved to column 0, by adding it to every label."""
        labels = np.arange(self.log_posterior.shape[1]) ^ np.where(self.accessible, values, 0)[:, None]
        return np.take_along_axis(np.where(self.accessible[:, None], self.log_posterior, 0), labels, axis=1)

    def events(self) -> Booleans:
        """One row for each of `EVENTS`. The three causes are disjoint (FRAME-4)."""
        causes = [~self.accessible, self.accessible & ~self.accepted, self.accepted & self.wrong]
        return np.array([*causes, np.any(causes, axis=0)])


class Distances(NamedTuple):
    comparable: Booleans
    """The shots that both decoded from the same word. The other fields cover just these."""
    variation: Floats
    log_odds: Floats
    """The size of the difference in the log-odds of the reference's decision."""


def distances(answers: Answers, reference: Answers) -> Distances:
    """How far two posteriors are apart. Labels are aligned by the truth, so the two may use different representatives.

    The total variation is summed from the unlikely values, so that it keeps its digits when tiny.
    """
    same = answers.accessible & reference.accessible & (answers.word == reference.word).all(axis=1)
    chosen = reference.decision ^ reference.truth ^ answers.truth
    gaps = (np.exp(answers.shifted(chosen)[:, 1:]) - np.exp(reference.shifted(reference.decision)[:, 1:]))[same]
    ours, theirs = answers.log_odds(chosen)[same], reference.confidence[same]
    odds = np.abs(np.subtract(ours, theirs, out=np.zeros(len(ours)), where=ours != theirs))
    return Distances(same, (np.abs(gaps).sum(axis=1) + np.abs(gaps.sum(axis=1))) / 2, odds)
