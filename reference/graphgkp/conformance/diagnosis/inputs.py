"""Mistakes in reading the request: precision lost on the way in, and a field ignored or misread (VERIFY-11).

Each function takes an op's results, its failures and the tolerance. It returns its evidence, or nothing.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from graphgkp.conformance.comparison import Comparison, Mismatch
from graphgkp.conformance.gaps import outermost
from graphgkp.conformance.grading import Outcome, Result, compare_output
from graphgkp.conformance.results import OpSummary
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.conformance.witnesses import exact_reply, fails
from graphgkp.protocol.features import SPELLINGS, features_of, filled_slots, numbers_in, size_of
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.contexts import contexts_of
from graphgkp.vectors.coverage.misreadings import (
    ROUNDED,
    SINGLE_BITS,
    TRUNCATED,
    Misreading,
    misread,
    rounded,
    with_reals,
)

_CPU_SECONDS = 10
_SAMPLE = 12
_SMALL = 8
"""The size up to which a case is cheap enough to answer again and again."""
_NAMED = 4


def _cheap(results: Sequence[Result]) -> list[Result]:
    kept = [x for x in results if not x.case.error and not x.case.is_integral and size_of(x.case.input) <= _SMALL]
    return kept[:: max(1, len(kept) // _SAMPLE)]


def _passed(summary: OpSummary) -> list[Result]:
    return [result for result in summary.results if result.outcome is Outcome.PASS and not result.case.error]


def _gives_the_answer(fields: Json, result: Result, tolerance: Tolerance) -> bool:
    output = exact_reply(result.case.op, fields).output
    if output is None or result.reply is None:
        return False
    try:
        compare_output(result.case, output, result.reply.output, Comparison(tolerance))
    except Mismatch:
        return False
    return True


def _real_fields(case: Case) -> dict[str, bool]:
    """Each field that holds reals, and whether single precision holds them all."""
    found: dict[str, bool] = {}
    for each in filled_slots(case.op, case.input):
        if each.slot.holds_reals:
            name, numbers = str(each.steps[0]), numbers_in(each.value)
            found[name] = found.get(name, True) and all(x == rounded(SINGLE_BITS, x) for x in numbers)
    return found


def _is_short(case: Case) -> bool:
    return "shorthand" not in case.flags and all(_real_fields(case).values())


def _to_places(places: int, number: Any) -> Any:
    return round(number * 2**places) / 2**places if isinstance(number, float) else number


def _roundings() -> Iterator[tuple[str, Callable[[Any], Any]]]:
    yield "single precision", partial(rounded, SINGLE_BITS)
    for bits in range(10, 25):
        yield f"{bits} binary places", partial(_to_places, bits)
        yield f"{bits} significant bits", partial(rounded, bits)


def lost_precision(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    """Short inputs pass, and the answers to long ones are those of a rounded input."""
    return _rounded_field(summary, failures, tolerance) or _rounded_form(summary, failures, tolerance)


def _rounded_form(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    """One form of a field is rounded to single precision, such as a list of losses or a lattice's aspect."""
    sample = [(x, misread(summary.op, x.case.input)) for x in _cheap(failures) if x.outcome is Outcome.WRONG]
    for each in (each for each in (sample[0][1] if sample else ()) if each.how == ROUNDED):
        if each.feature not in SPELLINGS and all(
            each in changed and _gives_the_answer(changed[each](), result, tolerance) for result, changed in sample
        ):
            tried = f"all {len(sample)} failures tried"
            return f"rounding `{each.feature}` to single precision gives the adapter's answer in {tried}"
    return ""


def _rounded_field(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    short = sum(_is_short(result.case) for result in _passed(summary))
    long = [x for x in failures if x.outcome is Outcome.WRONG and not _is_short(x.case)]
    if short < 3 or not long or 4 * (len(failures) - len(long)) > short:
        return ""
    deadline = time.process_time() + _CPU_SECONDS
    sample = [result for result in _cheap(long) if "shorthand" not in result.case.flags]
    names = Counter(name for result in sample for name in _real_fields(result.case))
    for form, rounding in _roundings():
        for name in (*names, None):
            tried = [x for x in sample if name is None or name in x.case.input]
            changed = (
                with_reals(summary.op, x.case.input, rounding, {name}.__contains__ if name else None) for x in tried
            )
            if 2 * len(tried) < len(sample) or not tried or time.process_time() > deadline:
                continue
            if all(map(partial(_gives_the_answer, tolerance=tolerance), changed, tried)):
                what = f"`{name}`" if name else "every real input"
                return f"rounding {what} to {form} gives the adapter's answer in all {len(tried)} failures tried"
    is_near = all(x.mismatch and x.mismatch.error is not None and x.mismatch.error < 0.01 for x in sample)
    if len(long) == len(failures) and len(sample) > 1 and is_near:
        return f"the {short} cases whose inputs single precision holds all pass, and the failures are near misses"
    return ""


def _reproducing(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> dict[Misreading, int]:
    """The misreadings that give the adapter's wrong answers, and that its right answers do not rule out."""
    deadline, hits = time.process_time() + _CPU_SECONDS, dict[Misreading, set[str]]()
    sample = _cheap([x for x in failures if x.outcome is Outcome.WRONG])
    for result in sorted(sample, key=lambda result: len(str(result.case.input))):
        changes = misread(summary.op, result.case.input)
        known = [each for each in hits if each in changes and _gives_the_answer(changes[each](), result, tolerance)]
        for misreading in known or (each for each in changes if each.how != ROUNDED and each != TRUNCATED):
            if known or (
                time.process_time() < deadline and _gives_the_answer(changes[misreading](), result, tolerance)
            ):
                hits.setdefault(misreading, set()).add(result.case.id)
    small = [x.case for x in _passed(summary) if not x.case.is_integral and size_of(x.case.input) <= _SMALL]
    right = [(case, misread(summary.op, case.input)) for case in small] if hits else []
    features = {case.id: features_of(summary.op, case.input) for case in (*small, *(x.case for x in sample))}
    found, explained = {}, set[str]()
    for misreading in sorted(hits, key=lambda misreading: -len(hits[misreading])):
        if not hits[misreading] - explained:
            continue
        shared = frozenset.intersection(*(features[name] for name in hits[misreading]))
        affected = [(case, changed[misreading]) for case, changed in right if misreading in changed]
        for context in ("", *(context for context in contexts_of(summary.op) if context in shared)):
            tests = [(case, changed) for case, changed in affected if not context or context in features[case.id]]
            if not any(fails(case, changed(), "float32") for case, changed in tests[: 3 * _SAMPLE]):
                found[misreading._replace(context=context)] = len(hits[misreading])
                explained |= hits[misreading]
                break
    return found if 2 * len(explained) >= len(sample) else {}


def _only_in_failures(summary: OpSummary, failures: Sequence[Result]) -> list[str]:
    """The features and sizes that no passed case has, if nearly every failure has one."""
    if len(passed := [result.case.input for result in _passed(summary)]) < max(3, 2 * len(failures)):
        return []
    seen, largest = frozenset().union(*(features_of(summary.op, x) for x in passed)), max(map(size_of, passed))
    new = [
        sorted(features_of(summary.op, fields) - seen) + [f"sizes above {largest}"] * (size_of(fields) > largest)
        for fields in (result.case.input for result in failures)
    ]
    return outermost([name for names in new for name in names]) if 4 * sum(map(bool, new)) >= 3 * len(new) else []


def _unseen_text(summary: OpSummary, failures: Sequence[Result]) -> list[str]:
    unseen = _only_in_failures(summary, failures)
    return [f"no case passes that has {', '.join(unseen[: 3 * _NAMED])}"] if unseen else []


def misread_field(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    """Misreadings give the adapter's own answers."""
    parts = [
        f"reading `{feature}` {how}{context and f' beside `{context}`'} gives the adapter's answer in {count} of the "
        "failures tried"
        for (feature, how, context), count in list(_reproducing(summary, failures, tolerance).items())[:_NAMED]
    ]
    return "; ".join(parts and parts + _unseen_text(summary, failures)).replace("` ignored", "` as absent")


def unseen_field(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    """Most cases pass, and the failures have something that none of those has."""
    return "".join(_unseen_text(summary, failures))
