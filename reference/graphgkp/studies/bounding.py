"""`bound_failure`, `bound_error` and `bound_rate`: proved by computation, with no sample (specs/bounds.md)."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from graphgkp.bounds.error import worst
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.failure import rates
from graphgkp.bounds.rounding import Side, rounded
from graphgkp.errors import InputError
from graphgkp.formats.settings.model import shown
from graphgkp.formats.text.files import located
from graphgkp.formats.text.numbers import parse_real
from graphgkp.intervals import Interval
from graphgkp.links import certified
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import BOUND_ERROR, BOUND_FAILURE, BOUND_RATE

_SAMPLING = ("shots", "seed", "workers")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Bound(Result):
    """The true value lies from `lower` to `upper`."""

    lower: float
    upper: float

    def ends(self) -> tuple[str, str]:
        """Both to a few digits, each rounded outwards."""
        digits = 6 if self.upper - self.lower < 0.002 * abs(self.lower) else 4
        lower, upper = rounded(self.lower, Side.LOWER, digits), rounded(self.upper, Side.UPPER, digits)
        return f"{lower:.{digits}g}", f"{upper:.{digits}g}"

    def bars(self) -> tuple[dict[str, Interval], str]:
        ends = {"lower bound": self.lower, "upper bound": self.upper}
        return {name: Interval(x, x, x) for name, x in ends.items()}, f"{self.kind.split('-')[0]}, certified"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FailureBound(Bound):
    kind = "failure-bound"

    notes: tuple[str, ...]
    """Why the ends need not meet, however much effort is spent."""

    def figures(self) -> dict[str, Any]:
        return {"lower": self.lower, "upper": self.upper, "notes": self.notes}

    def parts(self) -> Sequence[str]:
        ratio = f"Their ratio is {self.upper / self.lower:.4g}. " if self.lower else ""
        lines = (
            "Certified: the failure probability is from {} to {}.".format(*self.ends()),
            f"{ratio}It took {self.seconds:.1f} s.",
            *(self.notes or ["A larger --effort narrows the interval."]),
        )
        return ["\n".join(lines)]


def bound_failure(graph: Any, *, effort: float = 1.0, progress: Progress = quietly, **settings: Any) -> FailureBound:
    """Enclose the failure probability that `simulate` samples with the same settings.

    Time grows in proportion to `effort`, and the interval narrows.
    """
    is_sampled = any([settings.pop(name, None) is not None for name in _SAMPLING])  # noqa: C419
    own = BOUND_FAILURE.settings({"graph": graph, **settings}, most_depth=rates.MOST_DEPTH)
    rates.require_size(own.levels)
    model, started = (own.levels, own.module_noise(), own.strategy()), time.perf_counter()
    with progress("Bounding", 1) as advance:
        found = rates.bound_failure(
            *model, readout_variance=own.number("readout"), chain=own["chain"], effort=effort, progress=advance
        )
    return FailureBound(
        **vars(found),
        settings=own.describe(BOUND_FAILURE.names) | {"effort": effort},
        seconds=time.perf_counter() - started,
        remarks=own.remarks
        + ("A bound draws no sample, so --shots, --seed and --workers change nothing.",) * is_sampled,
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ErrorBound(Bound):
    """No record's log-odds are off by more than `upper`, and those of `witness` are off by at least `lower`."""

    kind = "error-bound"

    witness: Any
    """The input of a `decode` request."""
    between: tuple[str, str]
    """The two outcomes or frames whose log-odds are `exact`, and `approximate`."""
    exact: float
    approximate: float

    def figures(self) -> dict[str, Any]:
        odds = {"between": self.between, "exact": self.exact, "approximate": self.approximate}
        ends = {"lower": self.lower, "upper": self.upper, "safe_confidence": self.upper}
        return ends | {"witness": self.witness, "witness_log_odds": odds}

    def parts(self) -> Sequence[str]:
        (lower, upper), between = self.ends(), " against ".join(self.between)
        lines = [
            f"Certified: on no record are the log-odds off by more than {upper}.",
            f"On one they are off by {lower}: the exact rule gives {self.exact:.6g} for {between}, "
            f"and the approximation {self.approximate:.6g}. --json has that record.",
            f"Where either decoder's confidence is above {upper}, the two decide alike.",
        ]
        if self.upper > 1.02 * self.lower + 1e-9:
            lines.append("The true worst case lies between the two figures. A larger --effort may bring them closer.")
        return ["\n".join(lines)]


def bound_error(
    graph: Any,
    *,
    rule: Any = None,
    terms: int | None = None,
    residual_bits: int | None = None,
    log_odds_bits: int | None = None,
    clip: Any = None,
    variance_factor: Any = None,
    effort: float = 1.0,
    progress: Progress = quietly,
    **settings: Any,
) -> ErrorBound:
    """Bound how far an approximation's log-odds are from the exact rule's, over every record.

    The approximations combine. `rule` is the approximate decoder's: exact beside another one, or else closest coset.
    The bound is for one word, by default that of the policy `fixed`.
    """
    changes: dict[str, Any] = {"terms": terms, "residual_bits": residual_bits, "log_odds_bits": log_odds_bits}
    changes |= {"clip": clip, "variance_factor": variance_factor}
    given = {name: value for name, value in changes.items() if value is not None}
    own = BOUND_ERROR.settings({"graph": graph, "rule": rule or ("exact" if given else "closest-coset"), **settings})
    described = own.describe(name for name in BOUND_ERROR.names if name != "policy") | given
    for name in {"clip", "variance_factor"} & set(given):
        with located(f"--{name.replace('_', '-')}"):
            given[name], described[name] = parse_real(given[name]), shown(given[name])
    approximation, started = Approximation(rule=own["rule"], **given), time.perf_counter()
    if "policy" in own.given and own.strategy().policy.reads_records:
        raise InputError(
            "unsupported", "The bound is for one word, but here it depends on the records. Use --policy fixed."
        )
    rates.require_size(own.levels)
    noisy = own.noisy()
    branch = worst.branch_for(own.levels[0], own.strategy(rule="exact"), noisy)
    with progress("Bounding", 1) as advance:
        found = worst.bound_error(branch, noisy, approximation, effort=effort, progress=advance)
    described |= {"word": found.witness["word"]} if "word" in found.witness else {}
    seconds = time.perf_counter() - started
    return ErrorBound(**vars(found), settings=described | {"effort": effort}, seconds=seconds, remarks=own.remarks)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RateBound(Bound):
    """In bits a code block, which has `modes` modes."""

    kind = "rate-bound"

    modes: int

    def figures(self) -> dict[str, Any]:
        return {"lower": self.lower, "upper": self.upper, "modes": self.modes}

    def parts(self) -> Sequence[str]:
        sign = (
            "It is positive." if self.lower > 0 else "It is negative." if self.upper < 0 else "Its sign is undecided."
        )
        lines = ["Certified: the rate with the record is from {} to {} bits a code block.".format(*self.ends()), sign]
        if self.upper - self.lower > 1e-3:
            lines.append("The ends meet as --effort grows only for one block, or where the quadratures decode apart.")
        return ["\n".join(lines)]


def bound_rate(graph: Any, *, effort: float = 1.0, progress: Progress = quietly, **settings: Any) -> RateBound:
    """Enclose `rate.with_record` of `simulate` for a memory: its qubits less its posterior's mean entropy."""
    own = BOUND_RATE.settings({"graph": graph, "task": "memory", **settings}, most_depth=rates.MOST_DEPTH)
    if own["task"] != "memory":
        raise InputError("unsupported", f"`bound rate` takes no other --task than memory: {BOUND_RATE.reason}.")
    rates.require_size(own.levels)
    noisy, started = own.module_noise(), time.perf_counter()
    with progress("Bounding", 1) as advance:
        lower, upper = certified.bound_rate(
            own.levels, noisy, rule=own.strategy().rule, effort=effort, progress=advance
        )
    return RateBound(
        lower=lower,
        upper=upper,
        modes=math.prod(code.blocks for code in own.levels),
        settings=own.describe(BOUND_RATE.names) | {"effort": effort},
        seconds=time.perf_counter() - started,
        remarks=own.remarks,
    )
