"""What a claim is, and how its function reports.

A claim's function states itself in its docstring, and calls `require` for each thing that must be so. Its id is its
name with dashes.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

DEFAULT_VERTICES = 6
THOROUGH_VERTICES = 7


class Verdict(StrEnum):
    HOLDS = "holds"
    WITH_HYPOTHESIS = "holds-with-hypothesis"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    """The check established nothing. The specification never expects this."""


class Evidence(StrEnum):
    SYMBOLIC = "symbolic"
    SMT = "smt"
    EXHAUSTIVE = "exhaustive"
    CERTIFIED = "certified"
    SAMPLED = "sampled"


class Violated(Exception):
    """A requirement is false. The message is the case."""


class Inconclusive(Exception):
    """A solver gave no answer."""


class Tally:
    """How many requirements this process has tested, so that a claim which tests none cannot pass."""

    count = 0


def require(condition: object, what: str, /, **case: object) -> None:
    """`what` must be so. `case` names the values, and is formatted only on failure."""
    Tally.count += 1
    if not condition:
        raise Violated("; ".join([f"false that {what}", *(f"{name} = {value}" for name, value in case.items())]))


@dataclass(frozen=True)
class Correction:
    """How a statement fails as printed. The claim's own function then checks it in its mended form."""

    verdict: Verdict
    mend: str
    """The hypothesis, or the repaired statement."""
    counterexample: Callable[[], str]
    """Checks the counterexample, and describes it."""


def needs(hypothesis: str, counterexample: Callable[[], str]) -> Correction:
    return Correction(Verdict.WITH_HYPOTHESIS, hypothesis, counterexample)


def repaired(statement: str, counterexample: Callable[[], str]) -> Correction:
    return Correction(Verdict.REFUTED, statement, counterexample)


@dataclass(frozen=True, kw_only=True)
class Claim:
    function: Callable[..., None]
    evidence: Evidence
    domain: str
    argued: str
    """The steps that are argued, and checked neither here nor by the kernel's theorems."""
    kernel: tuple[str, ...]
    """The names of the kernel's theorems that prove it, or a part of it, in general."""
    correction: Correction | None
    on_graphs: bool = False
    """Whether the function takes a graph code, and runs on every one in scope."""
    quick: bool

    @property
    def id(self) -> str:
        return self.function.__name__.replace("_", "-")

    @property
    def statement(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    def domain_for(self, vertices: int) -> str:
        if not self.on_graphs:
            return self.domain
        return f"Every connected rooted graph of up to {vertices} vertices, in one labelling. {self.domain}".strip()


Decorator = Callable[[Callable[..., Any]], Claim]


def claim(
    evidence: Evidence,
    domain: str,
    *,
    argued: str = "",
    kernel: str = "",
    correction: Correction | None = None,
    quick: bool = True,
) -> Decorator:
    """Make a claim of a function of no arguments. A `quick` one takes well under a second, and runs in the report.

    `kernel` names theorems, with spaces between them.
    """
    return lambda function: Claim(
        function=function,
        evidence=evidence,
        domain=domain,
        argued=argued,
        kernel=tuple(kernel.split()),
        correction=correction,
        quick=quick,
    )


def graph_claim(
    domain: str = "", *, argued: str = "", kernel: str = "", correction: Correction | None = None
) -> Decorator:
    """Make an exhaustive claim of a function of one graph code. `domain` says what else ranges, for each graph."""
    make = claim(Evidence.EXHAUSTIVE, domain, argued=argued, kernel=kernel, correction=correction, quick=False)
    return lambda function: replace(make(function), on_graphs=True)
