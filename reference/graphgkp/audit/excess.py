"""Whether a decoder fails more than a given share more often than the exact rule, as a gate for a build (AUDIT-6)."""

import math
from dataclasses import dataclass
from typing import Self

from graphgkp.audit.tally import Contrast, Score
from graphgkp.intervals import Interval, normal_quantile


def excess_interval(only_decoder: int, only_exact: int, both: int) -> Interval:
    """The ratio of two paired failure rates, less 1, from the shots on which one or both failed.

    The interval is normal in the logarithm of the ratio, with counts raised a little so that it holds for few failures.
    """
    own, exact = only_decoder + both, only_exact + both
    spread = normal_quantile() * math.sqrt((only_decoder + only_exact + 2) / ((own + 1) * (exact + 1)))
    centre = (own + 0.5) / (exact + 0.5)
    low, high = centre * math.exp(-spread) if own else 0.0, centre * math.exp(spread) if exact else math.inf
    value = own / exact if exact else math.inf if own else math.nan
    return Interval(value - 1, low - 1, high - 1)


def excess_of(contrast: Contrast, exact: Score) -> Interval:
    only_decoder, only_exact = int(contrast.only_decoder[-1]), int(contrast.only_reference[-1])
    return excess_interval(only_decoder, only_exact, exact.count("failures") - only_exact)


@dataclass(frozen=True)
class Gate:
    decoder: str
    max_excess: float
    excess: Interval
    verdict: str
    """`exceeded` if the whole interval is above the limit, `met` if none of it is, and otherwise `undecided`."""

    @classmethod
    def of(cls, decoder: str, max_excess: float, excess: Interval) -> Self:
        verdict = "exceeded" if excess.low > max_excess else "met" if excess.high <= max_excess else "undecided"
        return cls(decoder, max_excess, excess, verdict)

    def __str__(self) -> str:
        ends = (self.excess.value, self.excess.low, self.excess.high)
        value, low, high = ("no data" if math.isnan(x) else f"{x:+.1%}".replace("inf%", "inf") for x in ends)
        found = f"The failure of {self.decoder} over the exact rule's is {value} [{low}, {high}]"
        found += f", and {100 * self.max_excess:+g}% is allowed."
        if self.verdict == "undecided":
            return f"UNDECIDED: {found} These shots are too few to tell: raise --shots."
        return f"{'PASS' if self.verdict == 'met' else 'FAIL'}: {found}"
