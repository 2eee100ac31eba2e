"""Naming the likely mistake, by making each known one on purpose and comparing the answers (VERIFY-11)."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice

from graphgkp.conformance.comparison import Mismatch
from graphgkp.conformance.diagnosis.models import KNOWN, VAGUE, Hypothesis, misreadings, roundings
from graphgkp.conformance.diagnosis.symptoms import SYMPTOMS, low_precision
from graphgkp.conformance.grading import Outcome, Result, compare_output
from graphgkp.conformance.results import OpSummary, Verification
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.errors import InputError
from graphgkp.protocol.features import features_of, size_of
from graphgkp.vectors.coverage.contexts import contexts_of
from graphgkp.vectors.flags import MISTAKES

_OPS = 6
_FAILURES, _PASSES = 8, 24
"""How many of each a hypothesis is tried on."""
_SMALL = 8
"""Cases up to this size are tried, if there are any."""
_CPU_SECONDS = 30
"""For one op. Only large vectors of a user come near it."""
_SLACK = Decimal("1e-11"), Decimal("1e-300")
_NAMED = 4


@dataclass(frozen=True)
class Diagnosis:
    op: str
    mistake: str
    """A key of `MISTAKES`."""
    evidence: str

    @property
    def advice(self) -> str:
        return MISTAKES[self.mistake]


def _cheapest(results: Iterable[Result]) -> list[Result]:
    """The valid cases that can be answered again and again. Of quadratures, that is one."""
    valid = [result for result in results if not result.case.error]
    quick = [result for result in valid if not result.case.is_integral] or valid[:1]
    return [result for result in quick if size_of(result.case.input) <= _SMALL] or quick


@dataclass(frozen=True)
class _Trial:
    """Tries hypotheses on one op's answers."""

    failures: Sequence[Result]
    passes: Sequence[Result]
    tolerance: Tolerance
    deadline: float

    def predicts(self, hypothesis: Hypothesis, result: Result) -> bool | None:
        """Whether the hypothesis gives the adapter's reply; None where it does not apply."""
        assert result.reply is not None
        try:
            predictions = hypothesis.model(result.case.op, result.case.input)
        except InputError as error:
            return result.reply.code == error.code if result.outcome is Outcome.REJECTED else None
        for fields, output in predictions:
            try:
                reply = hypothesis.undo(result.reply.output)
                compare_output(replace(result.case, input=fields), output, reply, self.tolerance)
            except Mismatch:
                continue
            return True
        return False if predictions else None

    def explained(self, hypothesis: Hypothesis) -> list[Result]:
        """The failures that it gives, unless it misses more than a quarter of those that it applies to."""
        hits, misses = list[Result](), 0
        for result in self.failures:
            if misses > 1 + len(hits) or time.process_time() > self.deadline:
                return []
            verdict = self.predicts(hypothesis, result)
            hits += [result] if verdict else []
            misses += verdict is False
        return hits if len(hits) >= 3 * misses else []

    def contexts(self, hypothesis: Hypothesis, hits: Sequence[Result]) -> Iterator[str]:
        """Where no right answer speaks against it: everywhere, which is the empty text, or beside one feature."""
        op = hits[0].case.op
        if hypothesis.is_telling and all(hit.mismatch and hit.mismatch.error is not None for hit in hits):
            yield ""  # It gave the digits of wrong numbers, which is no accident.
        shared = frozenset.intersection(*(features_of(op, hit.case.input) for hit in hits))
        for context in ("", *(context for context in contexts_of(op) if context in shared)):
            within = (x for x in self.passes if not context or context in features_of(op, x.case.input))
            verdicts = (self.predicts(hypothesis, result) for result in within)
            if all(islice((verdict for verdict in verdicts if verdict is not None), _PASSES)):
                yield context

    def best(self, hypotheses: Iterable[Hypothesis], share: float = 1 / 3) -> list[Diagnosis]:
        """Those that explain the most failures, then the most of the rest. Together they must explain that `share`."""
        fits = [(hypothesis, self.explained(hypothesis)) for hypothesis in hypotheses]
        evidence: dict[str, list[str]] = {}
        explained: set[str] = set()
        for hypothesis, hits in sorted(fits, key=lambda fit: -len(fit[1])):
            fresh = {hit.case.id for hit in hits} - explained
            is_open = 4 * len(explained) < 3 * len(self.failures) and sum(map(len, evidence.values())) < _NAMED
            if fresh and is_open and (context := next(self.contexts(hypothesis, hits), None)) is not None:
                doing = hypothesis.doing + (f" beside `{context}`" if context else "")
                count = f"{len(hits)} of {len(self.failures)} failures tried"
                evidence.setdefault(hypothesis.mistake, []).append(f"{doing} gives the adapter's answer in {count}")
                explained |= fresh
        if len(explained) < share * len(self.failures):
            return []
        return [Diagnosis(self.failures[0].case.op, mistake, "; ".join(own)) for mistake, own in evidence.items()]


def _attempts(summary: OpSummary, tolerance: Tolerance) -> Iterator[list[Diagnosis]]:
    """From the most specific evidence to the least."""
    wrong = _cheapest(result for result in summary.failures if result.outcome in (Outcome.WRONG, Outcome.REJECTED))
    if wrong:
        sample = wrong[:: -(-len(wrong) // _FAILURES)]
        trial = _Trial(
            sample, _cheapest(summary.passes), tolerance.widened(*_SLACK), time.process_time() + _CPU_SECONDS
        )
        cases = [result.case for result in sample]
        yield trial.best(roundings(cases))
        if evidence := low_precision(summary):
            yield [Diagnosis(summary.op, "low-precision", evidence)]
        yield trial.best(KNOWN)
        yield trial.best(misreadings(cases), share=2 / 3)
        yield trial.best(VAGUE)
    for mistake, symptom in SYMPTOMS.items():
        if evidence := symptom(summary):
            yield [Diagnosis(summary.op, mistake, evidence)]


def diagnose(verification: Verification) -> list[Diagnosis]:
    """The known mistakes that fit the earliest failing ops."""
    failing = [summary for summary in verification.ops if summary.valid_failures][:_OPS]
    return [
        found for summary in failing for found in next(filter(None, _attempts(summary, verification.tolerance)), [])
    ]
