"""Finite probability distributions of balls, and the decisions taken from them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.numbers.balls import (
    TooWide,
    at_held_precision,
    ball,
    narrow,
    narrow_or_zero,
    total,
    undecided,
    watching,
)
from graphgkp.exact.numbers.forms import are_equal, at_least, exact_weight
from graphgkp.exact.numbers.scalars import Number, Real, exact

K = TypeVar("K", bound=Hashable)
L = TypeVar("L", bound=Hashable)


@dataclass(frozen=True)
class Decision(Generic[K]):
    """The most probable value (NUM-4).

    Several `winners` are shown to be exactly as probable; unless the decision is `undecided`, and they are only those
    that could not be ruled out.
    """

    winners: tuple[K, ...]
    confidence: arb
    """log(p / (1 - p)) for the winner's probability p."""
    error: arb
    """1 - p, summed from the other values so that it keeps its digits when tiny."""
    undecided: bool = False
    """Whether the winners, or the digits of the confidence, could not be settled (NUM-3)."""
    _chance: arb | None = field(default=None, repr=False, compare=False)

    @property
    def value(self) -> K:
        """The first winner, in the distribution's own order."""
        return self.winners[0]

    @property
    def tied(self) -> bool:
        return len(self.winners) > 1 and not self.undecided

    def passes(self, threshold: Number) -> bool:
        """Whether the confidence reaches the threshold. A threshold of 0 accepts everything (LOCAL-5)."""
        with at_held_precision([self.confidence]):
            level = exact(threshold)
            return bool(level == 0) or self._equals(level) or at_least(self.confidence, ball(level))

    def _equals(self, log_odds: Real) -> bool:
        if self._chance is None or not self.confidence.overlaps(ball(log_odds)):
            return False
        return are_equal(self._chance, self.error * exact_weight(sympy.exp(log_odds)))


class Distribution(Mapping[K, arb]):
    """Weights normalised to sum to one. Each probability has the wanted digits, however small.

    The methods also serve on a finished result, at the digits that it holds.
    """

    def __init__(self, weights: Mapping[K, arb]) -> None:
        with at_held_precision(weights.values()):
            mass = total(weights.values())
            if mass.is_zero():
                raise InputError("impossible_record", "Every hypothesis has probability 0. Check the priors.")
            if not mass > 0:
                raise TooWide
            self._probabilities = {key: narrow(weight / mass) for key, weight in weights.items()}

    def __getitem__(self, key: K) -> arb:
        return self._probabilities[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._probabilities)

    def __len__(self) -> int:
        return len(self._probabilities)

    def __repr__(self) -> str:
        return f"Distribution({ {key: value.str(8, radius=False) for key, value in self.items()} })"

    def pushforward(self, function: Callable[[K], L], values: Iterable[L]) -> "Distribution[L]":
        """The distribution of `function(key)` over `values`, in that order."""
        sums = dict.fromkeys(values, arb(0))
        with at_held_precision(self.values()):
            for key, probability in self.items():
                sums[function(key)] += probability
            return Distribution(sums)

    def winners(self) -> tuple[K, ...]:
        """Every value that may be the most probable one."""
        with at_held_precision(self.values()):
            floor = max(probability.lower() for probability in self.values())
            winners = tuple(key for key, probability in self.items() if not probability < floor)
            if not all(are_equal(self[winners[0]], self[key]) for key in winners[1:]):
                undecided()
        return winners

    def decide(self) -> Decision[K]:
        with at_held_precision(self.values()), watching() as doubt:
            winners = self.winners()
            error = total(probability for key, probability in self.items() if key != winners[0])
            confidence = arb.pos_inf() if error.is_zero() else narrow_or_zero((self[winners[0]] / error).log())
        return Decision(winners, confidence, error, doubt.undecided, self[winners[0]])


class Deferred(Distribution[K]):
    """A distribution that may be large, and so is computed only when it is first read."""

    def __init__(self, compute: Callable[[], Distribution[K]]) -> None:
        self._compute = compute

    @cached_property
    def _probabilities(self) -> dict[K, arb]:  # type: ignore[override]
        return dict(self._compute())
