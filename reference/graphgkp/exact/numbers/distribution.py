"""Finite probability distributions of balls, and the decisions taken from them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.numbers.balls import (
    TooWide,
    at_held_precision,
    at_least,
    ball,
    narrow,
    narrow_or_zero,
    total,
    undecided,
)
from graphgkp.exact.numbers.scalars import Number, exact

K = TypeVar("K", bound=Hashable)
L = TypeVar("L", bound=Hashable)


@dataclass(frozen=True)
class Decision(Generic[K]):
    """The most probable value (NUM-4).

    Several `winners` are a tie: none could be certified less probable than another at the tie limit.
    """

    winners: tuple[K, ...]
    confidence: arb
    """log(p / (1 - p)) for the winner's probability p."""
    error: arb
    """1 - p, summed from the other values so that it keeps its digits when tiny."""

    @property
    def value(self) -> K:
        """The first winner, in the distribution's own order."""
        return self.winners[0]

    @property
    def tied(self) -> bool:
        return len(self.winners) > 1

    def passes(self, threshold: Number) -> bool:
        """Whether the confidence reaches the threshold. A threshold of 0 accepts everything (LOCAL-5)."""
        with at_held_precision([self.confidence]):
            return bool(threshold == 0) or at_least(self.confidence, ball(exact(threshold)))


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
            if len(winners) > 1 and not all(self[key].is_exact() for key in winners):
                undecided()
        return winners

    def decide(self) -> Decision[K]:
        winners = self.winners()
        with at_held_precision(self.values()):
            error = total(probability for key, probability in self.items() if key != winners[0])
            confidence = arb.pos_inf() if error.is_zero() else narrow_or_zero((self[winners[0]] / error).log())
        return Decision(winners, confidence, error)


class Deferred(Distribution[K]):
    """A distribution that may be large, and so is computed only when it is first read."""

    def __init__(self, compute: Callable[[], Distribution[K]]) -> None:
        self._compute = compute

    @cached_property
    def _probabilities(self) -> dict[K, arb]:  # type: ignore[override]
        return dict(self._compute())
