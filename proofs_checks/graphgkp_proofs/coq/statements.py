"""A vector of `local_posterior` or `decode`, as a Coq theorem in the terms of the kernel's Model/Vectors.v."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import log2, pi, sqrt
from typing import Any

from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block, named_block
from graphgkp.exact.numbers.scalars import Matrix, exact
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.request import Request, read_request
from graphgkp.vectors.cases import Case
from graphgkp.vectors.certificates import OPS

MOST_BLOCKS = 12
MOST_POINTS = 20_000
"""Of one vector's walks. Coq takes about 5 ms for each."""

_DIGITS = 30
_FIELDS = {"lattice", "covariance", "noise", "rule", "residual", "residuals"}
_FIELDS |= {"graph", "task", "word", "outcomes", "pair", "incoming_frame"}
_SHAPES = {"square": "Square", "hex": "Hexagonal"}
_RULES = {Rule.EXACT: ("Exact", 186), Rule.CLOSEST_COSET: ("ClosestCoset", 40)}
"""Each rule's name, and how far in energy the kernel's walk goes beyond a near point."""
_SPARE_BITS = 140
_LARGEST_NUMBER = 10**12


class NotCovered(Exception):
    """Why a vector gets no certificate."""


def _ratio(value: Any) -> Fraction:
    if not (number := exact(value)).is_Rational:
        raise NotCovered("an input is irrational")
    if abs(number) > _LARGEST_NUMBER:
        raise NotCovered(f"an input is above {_LARGEST_NUMBER:.0e}")
    return Fraction(number.p, number.q)


def _number(value: Fraction) -> str:
    """As a decimal where that is exact, so that it reads as in the vector."""
    text = format(Decimal(repr(float(value))), "f").removesuffix(".0")
    text = text if Fraction(text) == value else f"{value.numerator} # {value.denominator}"
    return text if re.fullmatch(r"[\d.]+", text) else f"({text})"


def _digits(text: str) -> str:
    """A stored value with its trailing zeros put back."""
    _, digits, exponent = Decimal(text).as_tuple()
    zeros = max(_DIGITS - len(digits), 0)
    return f"Digits {''.join(map(str, digits))}{'0' * zeros} ({int(exponent) - zeros})"


def _list(items: Sequence[str], indent: int = 0) -> str:
    return "[:: " + (";\n" + " " * (indent + 4) if indent else "; ").join(items) + "]"


def _word(text: str) -> str:
    return _list([f"p{letter}" for letter in text])


def _mode(block: Block, covariance: Matrix, residual: Sequence[Any], rule: Rule) -> tuple[str, float, float]:
    """The block as a term, a rough bound on the points of its four walks, and the bits that cancel in its energies."""
    shape = next((shape for name, shape in _SHAPES.items() if block == named_block(name)), None)
    if shape is None:
        raise NotCovered("a block is neither square nor hexagonal")
    var_q, cov, var_p, q, p = map(_ratio, (covariance[0, 0], covariance[0, 1], covariance[1, 1], *residual))
    if min(variances := (var_q - cov * cov / var_p, var_p)) * _LARGEST_NUMBER < 1:
        raise NotCovered(f"a variance is below {1 / _LARGEST_NUMBER:.0e}")
    inner, outer = (2 / float(variance) for variance in variances)
    radius = (inner + outer) / 4 + _RULES[rule][1]
    points = 4 * (pi * radius / sqrt(inner * outer) + 2 * sqrt(radius / outer))
    cancelled = log2((1 + inner + outer) * (1 + abs(q) + abs(p)) * (1 + abs(cov / var_p)) * (1 + var_q * inner))
    return f"Mode {shape} {' '.join(map(_number, (var_q, cov, var_p, q, p)))}", points, cancelled


def _modes(request: Request, residuals: Sequence[Any]) -> tuple[list[str], int]:
    """The blocks as terms, and the precision that they need."""
    noisy = request.noisy(len(residuals))
    if not noisy.independent:
        raise NotCovered("the blocks are correlated")
    described = (_mode(*block, request.rule) for block in zip(noisy.blocks, noisy.marginals, residuals, strict=True))
    terms, points, cancelled = zip(*described, strict=True)
    if sum(points) > MOST_POINTS:
        raise NotCovered(f"the sums may need over {MOST_POINTS:,} points")
    return list(terms), _SPARE_BITS + int(max(cancelled))


def _shot(request: Request, modes: list[str]) -> str:
    if (graph := request.code.graph) is None:
        raise NotCovered("the code is a list of stabilizers")
    if len(graph.block_vertices) > MOST_BLOCKS:
        raise NotCovered(f"the graph has over {MOST_BLOCKS} blocks")
    if request.code.qubits > 1:
        raise NotCovered("the code has several qubits")
    if "word" not in request or not (request.task.measures or "pair" in request):
        raise NotCovered("the record lacks a word or a pair")
    place = {vertex: k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
    edges = _list([f"({place[a]}, {place[b]})" for a, b in graph.edges])
    results = _list(["true" if outcome else "false" for outcome in request["outcomes"]])
    bases, frame, *pair = (
        _word(pauli.word_of(pauli.label_of(word, len(modes)), len(modes)))
        for word in (request["word"], request.get("incoming_frame", "I" * len(modes)), *request.get("pair", ()))
    )
    asked = f"Frame {' '.join(pair)}" if pair else f"Outcome p{request.task}"
    parts = [
        f"(graph_of_edges {len(modes)} {edges})",
        _list(modes, 4),
        f"(Readout {bases} {results} {frame})",
        f"({asked})",
    ]
    return "(Shot\n    " + "\n    ".join(parts) + ")"


def theorem_name(case: Case) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", case.id)


def statement(case: Case) -> str:
    """The theorem and its proof. Raises `NotCovered`."""
    if case.op not in OPS or case.expected is None:
        raise NotCovered("the answer is a refusal" if case.op in OPS else "the op has no certificates")
    if others := sorted(set(case.input) - _FIELDS):
        raise NotCovered(f"the input has the field {others[0]}")
    request = read_request(case.operation, case.input)
    if request.rule not in _RULES:
        raise NotCovered(f"the rule is {request.rule}")
    rule = _RULES[request.rule][0]
    if case.op == "local_posterior":
        [mode], bits = _modes(request, [request.reals("residual")])
        claim, lemma, values = f"local_posterior_is {rule}\n  ({mode})", "local_posterior", case.expected["posterior"]
    else:
        modes, bits = _modes(request, request.every_residual)
        claim, lemma = f"decode_is\n  {_shot(request, modes)}\n  {rule}", "decode"
        values = case.expected.get("outcome") or case.expected["frame"]
    ordered = values if isinstance(values, list) else [values[letter] for letter in "IXZY"]
    return (
        f"Theorem {theorem_name(case)} : {claim}\n  {_list(list(map(_digits, ordered)), 2)}.\n"
        f"Proof. apply ({lemma}_certificate {bits}); run_intervals. Qed.\n"
    )
