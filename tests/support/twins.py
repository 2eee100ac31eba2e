"""Twins: two cases whose inputs differ in one field alone, so that a cache whose key lacks it fails (VERIFY-19)."""

from collections.abc import Callable, Sequence
from itertools import islice

from graphgkp.conformance.grading import grade
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.errors import InputError
from graphgkp.protocol.features import SPELLINGS, features_of
from graphgkp.protocol.shapes import SEVERAL, Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.contexts import is_declinable
from graphgkp.vectors.coverage.misreadings import (
    DEFAULTED,
    REVERSED,
    ROUNDED,
    TRUNCATED,
    UNSIGNED,
    Misreading,
    effective_misreadings,
    misread,
)
from graphgkp.vectors.making import answered, drafted

FAMILY = "twin"
_ALWAYS_STATED = ("input", "pair", "clifford", "posterior", "byproduct")
_TRIES = 1000
"""The changed inputs on which a field is tried. Some cannot change alone and leave the input valid."""


def _blind_spot(misreading: Misreading) -> str:
    """What a key leaves out if it cannot tell an input from this misreading of it."""
    field = misreading.feature.partition(":")[0]
    if misreading.how == ROUNDED and field == "covariance":
        return "the last digits of `covariance`"
    part = {UNSIGNED: "the signs of ", REVERSED: "the order of "}.get(misreading.how, "")
    return f"{part}`{field}`"


def _omits_the_usual(misreading: Misreading) -> bool:
    """These have defaults, but an adapter has no way to say that it needs them stated."""
    return misreading.how == "ignored" and misreading.feature.rpartition(".")[2] in _ALWAYS_STATED


def _rarity(case: Case) -> tuple[int, int]:
    """A case with few features that may be declined is sent to the most adapters."""
    declinable = sum(is_declinable(case.op, feature) for feature in features_of(case.op, case.input))
    return declinable, len(str(case.input))


def _twin(case: Case, changed: Callable[[], Json], spot: str) -> Case | None:
    """The changed input as a case, if it is valid and the first case's answer is wrong for it."""
    flags = ("cache-key", "double-precision") if "double-precision" in case.flags else ("cache-key",)
    try:
        twin = answered(drafted(case.op, FAMILY, changed(), f"Differs from {case.id} only in {spot}.", flags))
    except InputError:
        return None
    if SEVERAL in features_of(case.op, twin.input) - features_of(case.op, case.input):
        return None
    stale = Reply(ReplyKind.OUTPUT, case.expected)
    return twin if grade(twin, stale, PROFILES["float64"]).outcome.is_failure else None


def with_twins(cases: Sequence[Case]) -> list[Case]:
    """The cases of one op, with a twin after its case for each blind spot that has none yet."""
    op, found = cases[0].op, list(cases)
    unfit = {"invalid", "shorthand", "large", "cache-key", "equality", "tie"}
    bases = [
        (case, misread(op, case.input)) for case in sorted((x for x in cases if not unfit & {*x.flags}), key=_rarity)
    ]
    effective = [each for each in effective_misreadings(op) if each.feature not in (*SPELLINGS, TRUNCATED.feature)]
    effective = [each for each in effective if each.how != DEFAULTED]
    for spot in dict.fromkeys(map(_blind_spot, effective)):
        if any(case.comment.endswith(f" only in {spot}.") for case in cases):
            continue
        ways = [each for each in effective if _blind_spot(each) == spot and not _omits_the_usual(each)]
        candidates = ((case, changes[way]) for case, changes in bases for way in ways if way in changes)
        for case, changed in islice(candidates, _TRIES):
            if (twin := _twin(case, changed, spot)) and twin.id not in {known.id for known in found}:
                found.insert(found.index(case) + 1, twin)
                break
    return found
