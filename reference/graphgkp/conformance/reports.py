"""A verification as text, as JSON and as JUnit XML (VERIFY-12)."""

import json
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from xml.etree import ElementTree

from graphgkp.conformance.diagnosis import Diagnosis
from graphgkp.conformance.gaps import Gaps, gaps_of
from graphgkp.conformance.grading import Outcome, Result
from graphgkp.conformance.results import OpSummary, Tally, Verification
from graphgkp.pages.section import Table
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import signed_words
from graphgkp.vectors.cases import Case

_FAULTS = (Outcome.CRASHED, Outcome.TIMED_OUT)
_STDERR_LINES = 12
_SHOWN = 3
_LINES_A_FIELD = 4


def printable(text: str) -> str:
    """An adapter's text with nothing that a terminal would obey or XML would refuse."""
    return "".join(x if x.isprintable() or x == "\n" else x.encode("unicode_escape").decode() for x in text)


def _counts(tally: Tally) -> Json:
    apart = {str(outcome): tally.counts[outcome] for outcome in Outcome if outcome is not Outcome.PASS}
    return {"passed": tally.passed, "failed": tally.failed, **apart, "worst_error": tally.worst_error}


def _field(name: str, text: str, *, wrap: bool = True) -> str:
    lines = textwrap.wrap(text, 106, break_on_hyphens=False) if wrap else text.splitlines()
    return f"  {name:<10}" + ("\n" + " " * 12).join(lines)


def _request_lines(case: Case) -> Iterator[str]:
    """Every field of the request, each cut on its own so that a long one hides no other.

    A record also gets the checks and observables that its bits refer to, which the request leaves to their defaults.
    """
    fields = dict(case.input)
    if case.operation.stage == "frame" and not case.error:
        branch = Request(case.input).branch
        for name, operators in (("checks", branch.checks), ("observables", branch.observables)):
            fields[f"(its {name})"] = signed_words(operators, branch.code.blocks)
    for name, value in fields.items():
        text = f"{name}: {json.dumps(value)}"
        yield from textwrap.wrap(text, 106, subsequent_indent="  ", max_lines=_LINES_A_FIELD, placeholder=" ...")


def _hint(result: Result) -> str:
    if result.outcome is Outcome.MISSING:
        return "Answer every case, or leave this one out with the filter that --requests had, such as --op."
    if result.outcome is not Outcome.WRONG:
        return 'To decline what is not implemented, list it under "without" in hello, or reply "unsupported".'
    if "equality" in result.case.flags:
        return "Here a confidence or a margin equals its threshold, and that passes: compare with >=."
    return ""


@dataclass(frozen=True)
class Report:
    verification: Verification
    diagnoses: Sequence[Diagnosis]
    replay: Callable[[Case], str]
    """The shell command that runs one case again."""

    @property
    def ok(self) -> bool:
        return self.verification.ok

    @cached_property
    def gaps(self) -> Gaps:
        return gaps_of(self.verification)

    def _failure_json(self, result: Result) -> Json:
        case, mismatch = result.case, result.mismatch
        fields: Json = {"id": case.id, "op": case.op, "stage": case.operation.stage, "outcome": str(result.outcome)}
        fields |= {"clauses": list(case.clauses), "flags": list(case.flags), "message": result.message}
        fields |= {"input": case.input} if result.outcome is not Outcome.MISSING else {}
        if mismatch:
            fields |= {"field": mismatch.field, "expected": mismatch.expected, "actual": mismatch.actual}
        if result.reply and result.reply.stderr:
            fields["stderr"] = result.reply.stderr
        return fields | {"replay": self.replay(case)}

    def to_json(self) -> Json:
        found, tolerance = self.verification, self.verification.tolerance
        limits = {"relative": f"{tolerance.relative:e}", "floor": f"{tolerance.floor:e}"}
        return {
            "ok": found.ok,
            **_counts(found),
            "adapter": found.name,
            "tolerance": {"profile": tolerance.name, **limits},
            "earliest_stage": found.failures[0].case.operation.stage if found.failures else None,
            "ops": {summary.op: {"stage": summary.stage, **_counts(summary)} for summary in found.ops},
            "diagnoses": [vars(diagnosis) | {"advice": diagnosis.advice} for diagnosis in self.diagnoses],
            "failures": list(map(self._failure_json, found.failures)),
            "not_covered": vars(self.gaps),
            "notes": list(found.notes),
        }

    def failure_text(self, result: Result) -> str:
        """Where one case went wrong, probably why, and how to see it again."""
        case, mismatch = result.case, result.mismatch
        lines = [f"{case.id}: {result.outcome.replace('_', ' ')}", _field("clauses", ", ".join(case.clauses))]
        lines += [_field("case", case.comment)] if case.comment else []
        lines.append(_field("input", "\n".join(_request_lines(case)), wrap=False))
        if mismatch:
            place = mismatch.field + (f": {mismatch.reason}" if mismatch.reason else "")
            lines += [_field("field", place), _field("expected", mismatch.expected), _field("actual", mismatch.actual)]
        else:
            lines.append(_field("adapter", result.message))
        lines += [_field("hint", hint)] if (hint := _hint(result)) else []
        if result.reply and result.reply.stderr.strip():
            lines.append(_field("stderr", "\n".join(result.reply.stderr.splitlines()[-_STDERR_LINES:]), wrap=False))
        for diagnosis in self.diagnoses:
            if diagnosis.op == case.op:
                evidence = diagnosis.evidence[0].upper() + diagnosis.evidence[1:]
                lines.append(_field("likely", f"{diagnosis.mistake}. {diagnosis.advice} {evidence}."))
        return printable("\n".join([*lines, _field("replay", self.replay(case), wrap=False)]))

    def _table(self) -> Table:
        found, rare = self.verification, (Outcome.MISSING, Outcome.NOT_RUN)
        outcomes = [outcome for outcome in Outcome if outcome not in rare or found.counts[outcome]]

        def row(summary: OpSummary) -> tuple[str, ...]:
            counts = (str(summary.counts[outcome] or "-") for outcome in outcomes)
            return summary.stage, summary.op, *counts, f"{summary.worst_error:.0e}" if summary.worst_error else "-"

        columns = ("stage", "op", *(outcome.replace("_", " ") for outcome in outcomes), "worst error")
        return Table(columns, tuple(row(summary) for summary in found.ops if summary.passed or summary.failed))

    def verdict(self) -> str:
        found = self.verification
        kinds = [f"{found.counts[x]} {x.replace('_', ' ')}" for x in Outcome if x.is_failure and found.counts[x]]
        text = f"{found.passed} passed, {found.failed} failed" + (f" ({', '.join(kinds)})" if kinds else "")
        text += f", {found.unsupported} unsupported"
        text += f", {found.counts[Outcome.NOT_RUN]} not run" if found.counts[Outcome.NOT_RUN] else ""
        if not found.passed and not found.failed:
            why = found.results[0].message if found.results else "the selection is empty"
            return printable(f"FAIL: {text}. No case was run: {why:.200}")
        if not found.ok:
            return f"FAIL: {text}"
        return f"PASS: {text}" + (f". Not covered: {self.gaps}." if str(self.gaps) else "")

    def parts(self) -> list[str | Table]:
        """The table of the ops that ran, then the first failure of each of the first failing ops, then the verdict."""
        found, table = self.verification, self._table()
        title = f"{found.name or 'The implementation'}, under the tolerance {found.tolerance.describe()}"
        parts: list[str | Table] = [printable("\n".join([title, *found.notes])), *([table] if table.rows else [])]
        if failing := [summary for summary in found.ops if summary.failed]:
            parts.append(f"The earliest stage that differs is {failing[0].stage}. Later failures may follow from it.")
        return [*parts, *(self.failure_text(summary.failures[0]) for summary in failing[:_SHOWN]), self.verdict()]

    def to_junit(self) -> str:
        def element(tag: str, name: str, tally: Tally) -> ElementTree.Element:
            errors = sum(tally.counts[outcome] for outcome in _FAULTS)
            counts = {"tests": len(tally.results), "failures": tally.failed - errors, "errors": errors}
            counts["skipped"] = len(tally.results) - tally.passed - tally.failed
            return ElementTree.Element(tag, {"name": name} | {key: str(count) for key, count in counts.items()})

        root = element("testsuites", "graphgkp verify", self.verification)
        for summary in self.verification.ops:
            root.append(suite := element("testsuite", summary.op, summary))
            for result in summary.results:
                names = {"classname": f"{summary.stage}.{summary.op}", "name": result.case.id}
                case, message = ElementTree.SubElement(suite, "testcase", names), printable(result.message)
                if result.outcome.is_failure:
                    tag = "error" if result.outcome in _FAULTS else "failure"
                    failure = ElementTree.SubElement(case, tag, type=result.outcome.value, message=message)
                    failure.text = self.failure_text(result)
                elif result.outcome is not Outcome.PASS:
                    ElementTree.SubElement(case, "skipped", message=message)
        if not self.verification.passed and not self.verification.failed:
            suite = ElementTree.SubElement(root, "testsuite", name="verify", tests="1", failures="1")
            case = ElementTree.SubElement(suite, "testcase", classname="verify", name="at least one case is run")
            ElementTree.SubElement(case, "failure", message=self.verdict())
            root.attrib.update(tests=str(len(self.verification.results) + 1), failures="1")
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
