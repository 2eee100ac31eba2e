"""The figures in the paper's studies that need no sampling, recomputed exactly (RELY-2, RELY-4, NOISE-4)."""

from itertools import combinations

import sympy

from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.branches.reliability import (
    accessibility_counts,
    accessible_sets,
    fixed_points,
    reliability_polynomial,
)
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import squeezing_decibels
from graphgkp.exact.strategy import Task
from graphgkp.formats.codes.summary import polynomial_text
from graphgkp.pages.figures import superscript
from graphgkp.reproduction.quotes import RANGES, SQUEEZING_DECIBELS, Quote, rounded_like, span_text
from graphgkp.reproduction.verdicts import Line, Verdict


def _line(figure: str, paper: str, ours: object) -> Line:
    if paper == str(ours):
        return Line(figure, paper, str(ours), "", Verdict.REPRODUCED, "")
    return Line(figure, paper, str(ours), "", Verdict.OUT_OF_REACH, "The exact value differs.")


def _polynomial(polynomial: sympy.Poly) -> str:
    return polynomial_text(polynomial.all_coeffs()[::-1], "ε", superscript)


def erasure_remark(quote: Quote, graph: str, task: str) -> str:
    """Says so if the quoted range is where blocks erased with probability equal to the loss would cross."""
    inside = [float(root) for root in fixed_points(graph_code(graph), Task(task)) or () if 0 < root < 1]
    if not inside or not quote.meets(max(inside), max(inside)):
        return ""
    return f"The range holds the erasure-only fixed point of {graph}, {max(inside):.3f}."


def exact_lines() -> list[Line]:
    cube, pentagon = graph_code("cube"), graph_code("decorated-pentagon")
    measured, moved = reliability_polynomial(cube, Task.X), reliability_polynomial(pentagon, Task.TRANSPORT)
    routable = accessible_sets(pentagon, Task.TRANSPORT)
    two_lost = [f"{a + 1}{b + 1}" for a, b in combinations(range(5), 2) if routable[31 - 2**a - 2**b]]
    crossover = max(root for root in fixed_points(pentagon, Task.TRANSPORT) or () if root < 1)
    differing = [span_text(*quote.losses) for quote in RANGES if quote.our_decibels != quote.decibels]
    return [
        *(
            _line(f"Cube: accessibility counts, {task}", "(1, 7, 21, 28, 7, 0, 0, 0)", accessibility_counts(cube, task))
            for task in (Task.X, Task.Y, Task.Z)
        ),
        _line("Cube: accessibility", "1 - 7ε³ + 21ε⁵ - 21ε⁶ + 6ε⁷", _polynomial(measured)),
        _line("Cube: accessibility at ε = 1/2", "1/2", measured.eval(sympy.S.Half)),
        _line("Cube: erasure recursion", "7ε³ - 21ε⁵ + 21ε⁶ - 6ε⁷", _polynomial(1 - measured)),
        _line("Pentagon: teleportation pairs", "148", sum(1 for _ in teleportation_pairs(pentagon))),
        _line("Pentagon: accessibility counts", "(1, 5, 5, 0, 0, 0)", accessibility_counts(pentagon, Task.TRANSPORT)),
        _line("Pentagon: routable pairs of lost blocks", "12, 13, 15, 25, 35", ", ".join(two_lost)),
        _line("Pentagon: accessibility", "1 - 5ε² + 5ε³ - ε⁵", _polynomial(moved)),
        _line("Pentagon: erasure recursion", "5ε² - 5ε³ + ε⁵", _polynomial(1 - moved)),
        _line("Pentagon: erasure fixed point", "0.2738905549", str(sympy.N(crossover, 20))[:12]),
        *(
            _line(f"Squeezing in dB at sigma {sigma}", printed, rounded_like(printed, float(squeezing_decibels(sigma))))
            for sigma, printed in SQUEEZING_DECIBELS.items()
        ),
        _line(
            "Quoted ranges whose decibels follow from their losses",
            f"all {len(RANGES)}",
            f"all but {', '.join(differing)}" if differing else f"all {len(RANGES)}",
        ),
    ]
