"""Predicates on bases, representatives and measurement words (VERIFY-6)."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, entries, same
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
from graphgkp.protocol.shapes import Graded


def _is_word(text: Any, blocks: int, sign: str = "") -> bool:
    return isinstance(text, str) and re.fullmatch(f"{sign}[IXYZ]{{{blocks}}}", text) is not None


def _signed(text: str) -> SignedPauli:
    return SignedPauli(pauli.label_of(text[1:]), "+-".index(text[0]))


def _require_member(checks: Sequence[str], field: str, expected: Any, actual: Any, offset: str = "") -> int:
    """Require a signed word that is the expected one, or `offset`, times a product of the checks. Returns its label."""
    start, blocks = _signed(offset or expected), len(offset or expected) - 1
    if not _is_word(actual, blocks, "[+-]"):
        raise Mismatch(field, expected, actual, f"a sign and {blocks} letters are needed")
    operator, rows = _signed(actual), list(map(_signed, checks))
    chosen = gf2.solve([row.label for row in rows], operator.label ^ start.label)
    if chosen is None:
        raise Mismatch(field, expected, actual, "no product with the expected checks gives this word")
    right = start * pauli.product(rows[k] for k in gf2.ones(chosen))
    if right != operator:
        raise Mismatch(field, right.text(blocks), actual, "the word is right, and its sign is wrong")
    return operator.label


def _require_members(checks: Sequence[str], field: str, expected: Any, actual: Any) -> None:
    """The same for a word, or for each in a list of words or of pairs."""
    if isinstance(expected, str):
        _require_member(checks, field, expected, actual)
        return
    what = "signed words" if isinstance(expected[0], str) else "pairs of signed words"
    for entry in entries(field, expected, actual, what):
        _require_members(checks, *entry)


def same_operators(found: Comparison) -> None:
    """Any basis of the checks, and any representative of each logical or observable."""
    checks, given = found.expected["checks"], entries(*found.both("checks"), "independent signed words")
    labels = [_require_member(checks, field, checks, own, "+" + "I" * len(x[1:])) for field, x, own in given]
    if len(gf2.echelon(labels)) != len(labels):
        raise found.wrong("checks", "the checks are not independent")
    for name in filter(found.expected.get, ("logical_x", "logical_z", "logicals", "observables")):
        _require_members(checks, *found.both(name))


def has_one_word(request: Request) -> bool:
    """Whether the specification says which word is taken. If not, any valid one is right."""
    return (Policy.RELIABLE if "posteriors" in request else request.strategy.policy).is_normative(request.code)


def _other_branch(found: Comparison) -> tuple[Pattern, Branch] | None:
    """The answer's pattern, which must be allowed and perform the task; None if it is the expected one."""
    request, expected, actual = found.request, found.expected, found.actual
    word, blocks, count = actual.get("word", ABSENT), request.code.blocks, request.task.outputs(request.code)
    field = "outputs" if count > 1 else "output"
    if word == expected["word"] and same(expected.get(field), actual.get(field)):
        return None
    if expected["word"] is None and (not _is_word(word, blocks) or has_one_word(request)):
        raise found.wrong("word", "no allowed word performs the task")
    if not _is_word(word, blocks):
        raise found.wrong("word", "an allowed word performs the task")
    given = actual.get(field)
    outputs = given if count > 1 and isinstance(given, list) else [] if given is None else [given]
    if len(outputs) != count or not all(any(same(block, x) for block in range(blocks)) for x in outputs):
        raise Mismatch(field, expected.get(field), given)
    pattern = Pattern(pauli.label_of(word), tuple(sorted(map(int, outputs))))
    if not is_allowed(request.flags, pattern):
        raise found.wrong("word", "it uses a block that is not available for that")
    if (branch := pattern.branch(request.code, request.task)) is None:
        raise found.wrong("word", "it does not perform the task with that output")
    return pattern, branch


def _patterns_within(branch: Branch) -> Iterator[Pattern]:
    """Every representative or pair that the branch measures."""
    checks = tuple(check.label for check in branch.checks)
    first, last = (gf2.Coset(branch.observables[k].label, checks) for k in (0, -1))
    if branch.output is None:
        return map(Pattern, first)
    output = branch.output
    return (Pair(x, z, output).pattern for x in first for z in last)


def equally_good_pattern(found: Comparison) -> None:
    """Any lightest pattern, and under `checks` any best extension of one."""
    request = found.request
    if (other := _other_branch(found)) is None or not has_one_word(request):
        return
    (pattern, branch), code = other, request.code
    if "word" in request:
        raise found.wrong("word", "a fixed word leaves no choice")
    if request.strategy.policy is Policy.GREEDY or (not is_small(code) and request.get("policy") != "minimal"):
        raise found.wrong("word", "greedy leaves no choice")
    fewest = pauli.weight((lightest_pattern(code, request.task, request.flags) or pattern).word)
    if request.get("policy") == "minimal":
        if pauli.weight(pattern.word) != fewest:
            raise found.wrong("word", f"{fewest} measured blocks are enough")
        return
    starts = (start for start in _patterns_within(branch) if pauli.weight(start.word) == fewest)
    best = (len(checks_within(code, with_most_checks(code, start, request.flags).word)) for start in starts)
    if len(branch.checks) not in best:
        raise found.wrong("word", "it is no extension of a lightest pattern that reveals the most checks")


def equally_reliable_pattern(found: Comparison) -> None:
    request, wanted = found.request, found.expected["expected_error"]
    if other := _other_branch(found):
        own = decimal_text(certify(lambda: narrow(expected_error(other[1], block_posteriors(request)))))
        if has_one_word(request):
            found.check("word: its expected error", wanted, own, Graded.RELATIVE)
        else:
            wanted = own
    found.check("expected_error", wanted, found.actual.get("expected_error", ABSENT), Graded.RELATIVE)


def same_sectors(found: Comparison) -> None:
    """Sectors in any order, each named by any error in it. One that is left out has the value 0."""
    code, rows = found.request.code, found.actual.get("sectors")
    name = "factor" if found.case.op == "multiplicity" else "probability"
    if not isinstance(rows, list) or not all(
        isinstance(x, dict) and _is_word(x.get("error"), code.blocks) for x in rows
    ):
        raise found.wrong("sectors", f"a list of objects with an error and a {name} is needed")
    tables = (found.expected["sectors"], rows)
    wanted, own = ({sector_signature(code, pauli.label_of(row["error"])): row for row in table} for table in tables)
    if len(own) != len(rows):
        raise found.wrong("sectors", "two of the errors lie in one sector")
    for key, row in (own | wanted).items():
        right, given = (table[key].get(name, ABSENT) if key in table else 0 for table in (wanted, own))
        found.check(f"sectors[{row['error']}].{name}", right, given, Graded.RELATIVE)
