"""Every range of losses that the paper reads off its plots, with the decibels that it prints beside it."""

from dataclasses import dataclass
from decimal import Decimal

from graphgkp.exact.noise.channel import loss_decibels
from graphgkp.sampling.curves.crossings import Crossing


@dataclass(frozen=True)
class Quote:
    """The ends are kept as printed, so that their last digit is known."""

    losses: tuple[str, str]
    decibels: tuple[str, str]

    def __str__(self) -> str:
        return span_text(*self.losses)

    @property
    def span(self) -> tuple[float, float]:
        """Everything that rounds into the range."""
        low, high = self.losses
        return float(low) - _half_digit(low), float(high) + _half_digit(high)

    def meets(self, low: float, high: float) -> bool:
        return low <= self.span[1] and self.span[0] <= high

    def holds(self, crossing: Crossing | None) -> bool:
        """Whether a crossing is beyond doubt, and its interval meets the range."""
        return crossing is not None and crossing.resolved and self.meets(crossing.low, crossing.high)

    @property
    def our_decibels(self) -> tuple[str, ...]:
        """Each printed loss converted, to the printed digits (NOISE-4)."""
        pairs = zip(self.losses, self.decibels, strict=True)
        return tuple(rounded_like(printed, float(loss_decibels(loss))) for loss, printed in pairs)


def span_text(low: str, high: str) -> str:
    return low if low == high else f"{low}\N{EN DASH}{high}"


def _half_digit(printed: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def rounded_like(printed: str, value: float) -> str:
    return f"{value:.{len(printed.partition('.')[2])}f}"


def _quote(text: str) -> Quote:
    low, high, low_decibels, high_decibels = text.split()
    return Quote((low, high), (low_decibels, high_decibels))


SQUEEZING_DECIBELS = {"0.10": "17.0", "0.15": "13.5", "0.20": "11.0"}

FIXED_REFERENCE = {"X": _quote("0.49 0.51 2.9 3.1"), "transport": _quote("0.24 0.28 1.2 1.4")}
FIXED_BREAK_EVEN = {"X": _quote("0.43 0.50 2.4 3.0"), "transport": _quote("0.22 0.35 1.1 1.9")}

FAMILY_REFERENCE = {
    ("hex", "X"): _quote("0.48 0.51 2.8 3.1"),
    ("hex", "transport"): _quote("0.34 0.37 1.8 2.0"),
    ("square", "X"): _quote("0.47 0.50 2.8 3.0"),
    ("square", "transport"): _quote("0.34 0.35 1.8 1.9"),
}

RECURSION_REFERENCE = {
    ("hex", "X"): _quote("0.33 0.37 1.7 2.0"),
    ("hex", "transport"): _quote("0.24 0.27 1.2 1.4"),
    ("square", "X"): _quote("0.25 0.34 1.25 1.8"),
    ("square", "transport"): _quote("0.17 0.21 0.81 1.0"),
}

HALF_SUCCESS = {
    ("hex", "adaptive", 0.10): _quote("0.066 0.071 0.30 0.32"),
    ("hex", "adaptive", 0.15): _quote("0.060 0.064 0.27 0.29"),
    ("hex", "adaptive", 0.20): _quote("0.053 0.056 0.24 0.25"),
    ("hex", "transversal", 0.10): _quote("0.038 0.048 0.17 0.21"),
    ("hex", "transversal", 0.15): _quote("0.032 0.041 0.14 0.18"),
    ("hex", "transversal", 0.20): _quote("0.022 0.033 0.10 0.15"),
    ("square", "adaptive", 0.10): _quote("0.067 0.071 0.30 0.32"),
    ("square", "adaptive", 0.15): _quote("0.063 0.068 0.28 0.31"),
    ("square", "adaptive", 0.20): _quote("0.055 0.059 0.25 0.26"),
    ("square", "transversal", 0.10): _quote("0.037 0.047 0.16 0.21"),
    ("square", "transversal", 0.15): _quote("0.031 0.043 0.14 0.19"),
    ("square", "transversal", 0.20): _quote("0.021 0.034 0.09 0.15"),
}

RANGES = (
    *FIXED_REFERENCE.values(),
    *FIXED_BREAK_EVEN.values(),
    *FAMILY_REFERENCE.values(),
    *RECURSION_REFERENCE.values(),
    *HALF_SUCCESS.values(),
)
