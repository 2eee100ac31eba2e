"""Predicates on bases, representatives and measurement words (VERIFY-6)."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, same
from graphgkp.exact.branches.branch import Branch, checks_within
from graphgkp.exact.branches.flagged import lightest_pattern, with_most_checks
from graphgkp.exact.branches.pairs import Pair
from graphgkp.exact.branches.pattern import Pattern, is_allowed
from graphgkp.exact.branches.reliable import expected_error
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import is_small
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.decoding.likelihood import sector_signature
from graphgkp.exact.numbers.balls import certify, decimal_text, narrow
from graphgkp.exact.strategy import Policy
from graphgkp.protocol.exact_ops.blocks import block_posteriors
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.vectors.cases import Case


def _is_word(text: Any, blocks: int, sign: str = "") -> bool:
    return isinstance(text, str) and re.fullmatch(f"{sign}[IXYZ]{{{blocks}}}", text) is not None


def _signed(text: str) -> SignedPauli:
    return SignedPauli(pauli.label_of(text[1:]), "+-".index(text[0]))


def _require_member(field: str, actual: Any, offset: str, checks: Sequence[str], expected: Any) -> int:
    """Require a signed word that is `offset` times a product of the checks, and return its label."""
    if not _is_word(actual, len(offset) - 1, "[+-]"):
        raise Mismatch(field, expected, actual, f"a sign and {len(offset) - 1} letters are needed")
    operator, start, rows = _signed(actual), _signed(offset), list(map(_signed, checks))
    chosen = gf2.solve([row.label for row in rows], operator.label ^ start.label)
    if chosen is None:
        raise Mismatch(field, expected, actual, "no product with the expected checks gives this word")
    right = start * pauli.product(row for k, row in enumerate(rows) if chosen >> k & 1)
    if right != operator:
        raise Mismatch(field, right.text(len(offset) - 1), actual, "the word is right, and its sign is wrong")
    return operator.label


def _require_members(field: str, actual: Any, wanted: Sequence[str], checks: Sequence[str]) -> None:
    if not isinstance(actual, list) or len(actual) != len(wanted):
        raise Mismatch(field, wanted, actual, f"a list of {len(wanted)} signed words is needed")
    for k, (right, text) in enumerate(zip(wanted, actual, strict=True)):
        _require_member(f"{field}[{k}]", text, right, checks, right)


def _require_basis(expected: Sequence[str], actual: Any, blocks: int) -> None:
    if not isinstance(actual, list) or len(actual) != len(expected):
        raise Mismatch("checks", expected, actual, f"a basis of {len(expected)} signed words is needed")
    labels = [_require_member(f"checks[{k}]", x, "+" + "I" * blocks, expected, expected) for k, x in enumerate(actual)]
    if len(gf2.echelon(labels)) != len(labels):
        raise Mismatch("checks", expected, actual, "the checks are not independent")


def same_code(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    _require_basis(expected["checks"], actual.get("checks", ABSENT), expected["blocks"])
    for name in ("logical_x", "logical_z"):
        _require_member(name, actual.get(name, ABSENT), expected[name], expected["checks"], expected[name])
    if pairs := expected.get("logicals"):
        found = actual.get("logicals", ABSENT)
        if not isinstance(found, list) or len(found) != len(pairs):
            raise Mismatch("logicals", pairs, found, f"a list of {len(pairs)} pairs of signed words is needed")
        for k, (pair, own) in enumerate(zip(pairs, found, strict=True)):
            _require_members(f"logicals[{k}]", own, pair, expected["checks"])


def same_branch(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    _require_basis(expected["checks"], actual.get("checks", ABSENT), len(case.input["word"]))
    if wanted := expected.get("observables"):
        _require_members("observables", actual.get("observables", ABSENT), wanted, expected["checks"])


def has_one_word(request: Request) -> bool:
    """Whether the specification says which word is taken. If not, any valid one is right."""
    return (Policy.RELIABLE if "posteriors" in request else request.strategy.policy).is_normative(request.code)


def _other_branch(request: Request, expected: Json, actual: Json) -> tuple[Pattern, Branch] | None:
    """The answer's pattern, which must be allowed and perform the task; None if it is the expected one."""
    word, blocks, count = actual.get("word", ABSENT), request.code.blocks, request.task.outputs(request.code)
    field = "outputs" if count > 1 else "output"
    if word == expected["word"] and same(expected.get(field), actual.get(field)):
        return None
    if expected["word"] is None and (not _is_word(word, blocks) or has_one_word(request)):
        raise Mismatch("word", None, word, "no allowed word performs the task")
    if not _is_word(word, blocks):
        raise Mismatch("word", expected["word"], word, "an allowed word performs the task")
    given = actual.get(field)
    outputs = given if count > 1 and isinstance(given, list) else [] if given is None else [given]
    if len(outputs) != count or not all(any(same(block, x) for block in range(blocks)) for x in outputs):
        raise Mismatch(field, expected.get(field), given)
    pattern = Pattern(pauli.label_of(word), tuple(sorted(map(int, outputs))))
    if not is_allowed(request.flags, pattern):
        raise Mismatch("word", expected["word"], word, "it uses a block that is not available for that")
    if (branch := pattern.branch(request.code, request.task)) is None:
        raise Mismatch("word", expected["word"], word, "it does not perform the task with that output")
    return pattern, branch


def _patterns_within(branch: Branch) -> Iterator[Pattern]:
    """Every representative or pair that the branch measures."""
    checks = tuple(check.label for check in branch.checks)
    first, last = (gf2.Coset(branch.observables[k].label, checks) for k in (0, -1))
    if branch.output is None:
        return map(Pattern, first)
    output = branch.output
    return (Pair(x, z, output).pattern for x in first for z in last)


def equally_good_pattern(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Any lightest pattern, and under `checks` any best extension of one."""
    request = Request(case.input)
    if (other := _other_branch(request, expected, actual)) is None or not has_one_word(request):
        return
    (pattern, branch), code = other, request.code
    if "word" in request:
        raise Mismatch("word", expected["word"], actual["word"], "a fixed word leaves no choice")
    if request.strategy.policy is Policy.GREEDY or (not is_small(code) and request.get("policy") != "minimal"):
        raise Mismatch("word", expected["word"], actual["word"], "greedy leaves no choice")
    fewest = pauli.weight((lightest_pattern(code, request.task, request.flags) or pattern).word)
    if request.get("policy") == "minimal":
        if pauli.weight(pattern.word) != fewest:
            raise Mismatch("word", expected["word"], actual["word"], f"{fewest} measured blocks are enough")
        return
    starts = (start for start in _patterns_within(branch) if pauli.weight(start.word) == fewest)
    best = (len(checks_within(code, with_most_checks(code, start, request.flags).word)) for start in starts)
    if len(branch.checks) not in best:
        reason = "it is no extension of a lightest pattern that reveals the most checks"
        raise Mismatch("word", expected["word"], actual["word"], reason)


def equally_reliable_pattern(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    request = Request(case.input)
    wanted = expected["expected_error"]
    if other := _other_branch(request, expected, actual):
        own = decimal_text(certify(lambda: narrow(expected_error(other[1], block_posteriors(request)))))
        if has_one_word(request):
            comparison.check("word: its expected error", wanted, own, Graded.RELATIVE)
        else:
            wanted = own
    comparison.check("expected_error", wanted, actual.get("expected_error", ABSENT), Graded.RELATIVE)


def same_sectors(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Sectors in any order, each named by any error in it. One that is left out has the value 0."""
    code, rows = Request(case.input).code, actual.get("sectors", ABSENT)
    name = "factor" if case.op == "multiplicity" else "probability"
    if not isinstance(rows, list) or not all(
        isinstance(row, dict) and _is_word(row.get("error"), code.blocks) for row in rows
    ):
        raise Mismatch("sectors", expected["sectors"], rows, f"a list of objects with an error and a {name} is needed")
    wanted, found = (
        {sector_signature(code, pauli.label_of(row["error"])): row for row in table}
        for table in (expected["sectors"], rows)
    )
    if len(found) != len(rows):
        raise Mismatch("sectors", expected["sectors"], rows, "two of the errors lie in one sector")
    for key, row in (found | wanted).items():
        right, given = (table[key].get(name, ABSENT) if key in table else 0 for table in (wanted, found))
        comparison.check(f"sectors[{row['error']}].{name}", right, given, Graded.RELATIVE)
