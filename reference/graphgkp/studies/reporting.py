"""`report`: one code's summary, the checks of the fast engine, and both rules against the loss."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from graphgkp.audit.comparison import CLOSEST, share
from graphgkp.audit.summary import score_json
from graphgkp.audit.tables import number
from graphgkp.conformance.runner import verify_engine
from graphgkp.exact.codes.code import is_small
from graphgkp.formats.codes.summary import summarise
from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.report.agreement import agreement_section, conformance_section, random_differences
from graphgkp.report.curves import QUOTED_LOSSES, Point, Sampler, claims_section, failure_section, noises_by_loss
from graphgkp.report.drawing import pictured_sections
from graphgkp.report.structure import parameters
from graphgkp.report.tasks import Curves, sample_tasks, tasks_section
from graphgkp.sampling.executors import Progress
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import REPORT


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Report(Result):
    kind = "report"

    code: dict[str, Any]
    """Its summary."""
    worst_difference: float
    points: Sequence[Point]
    tasks: Curves
    sections: Sequence[Section]

    @property
    def checks(self) -> list[Section]:
        return [section for section in self.sections if section.passed is not None]

    @property
    def passed(self) -> bool:
        return all(section.passed for section in self.checks)

    def figures(self) -> dict[str, Any]:
        curves = [
            {
                "loss": point.loss,
                "thresholds_zero": {rule: score_json(score) for rule, score in point.plain.scores.items()},
                "with_thresholds": {rule: score_json(score) for rule, score in point.guarded.scores.items()},
                "bare_block_failure": point.bare,
                "certified_failure": (band := point.certified) and {"lower": band.lower, "upper": band.upper},
            }
            for point in self.points
        ]
        return {
            "blocks": self.code["blocks"],
            "distance": self.code["distance"],
            "passed": self.passed,
            "checks": [{"title": x.title, "passed": x.passed, "summary": x.summary} for x in self.checks],
            "worst_difference": self.worst_difference,
            "curves": curves,
            "tasks": {task: [{"loss": x} | own for x, own in found.items()] for task, found in self.tasks.items()},
        }

    def parts(self) -> Sequence[str | Table]:
        quoted = [point for point in self.points if point.loss in QUOTED_LOSSES]
        rows = [
            (f"{point.loss:g}", rule, score.error_rate.text(), number(score.claimed_error_rate.value))
            for point in quoted
            for rule, score in point.plain.scores.items()
        ]
        caption = f"A {parameters(self.code)} code. With thresholds 0, on {quoted[0].plain.shots:,} shots a loss:"
        verdicts = (f"{'passed' if x.passed else 'FAILED'}  {x.title}. {x.summary}" for x in self.checks)
        lines = (textwrap.fill(verdict, 100, subsequent_indent=" " * 8) for verdict in verdicts)
        return [Table(("loss", "rule", "failure [95% interval]", "claimed"), rows, caption), "\n".join(lines)]

    def page(self) -> str:
        [score] = (point.plain.scores[CLOSEST] for point in self.points if point.loss == QUOTED_LOSSES[-1])
        errors = f"{number(score.error_rate.value)}, claims {number(score.claimed_error_rate.value)}"
        headlines = [
            ("Code", parameters(self.code)),
            ("Checks", f"{sum(bool(section.passed) for section in self.checks)} of {len(self.checks)} passed"),
            ("Fast against exact, at worst", f"{self.worst_difference:.1e}"),
            (f"Closest coset's error at loss {QUOTED_LOSSES[-1]:g}", errors),
        ]
        return render_page(
            f"Report on {self.code['name']}", self.sections, subtitle=self.heading(), headlines=headlines
        )


def report(*, shots: int | None, workers: int, progress: Progress, **given: Any) -> Report:
    """The strategy is run under both rules, and the four tasks under its policy. Its thresholds need not all apply."""
    own = REPORT.settings(given | {"gamma_local": None}).changed(gamma_local=given["gamma_local"])
    [code], policy, remarks = own.levels, own.strategy().policy, own.remarks
    if not is_small(code) and own["task"] != "memory" and not given.keys() & {"policy", "word"}:
        remarks += ("Closest coset needs the complete syndrome at this size, so the rules are compared with it.",)
        own = own.changed(policy="complete-syndrome")
    blocks, strategy = own.blocks(), own.strategy()
    sampler = Sampler(code, noises_by_loss(blocks, own.channel()), shots, own["seed"], workers)
    with progress("Checking and sampling", 1) as advance:
        points, tasks = (
            sampler.curves(strategy, share(advance, 0.3)),
            sample_tasks(sampler, policy, share(advance, 0.1)),
        )
        differences = random_differences(code, blocks, own["seed"], share(advance, 0.2))
        summary = summarise(own.loaded, blocks, share(advance, 0.02))
        sections = (
            *pictured_sections(own.loaded, blocks, summary),
            agreement_section(differences),
            tasks_section(tasks, policy, code.qubits),
            failure_section(points, strategy),
            claims_section(points),
            conformance_section(verify_engine("fast", share(advance, 0.3))),
            *added_sections(),
        )
    return Report(
        code=summary,
        worst_difference=max(found.size for found in differences),
        points=points,
        tasks=tasks,
        sections=sections,
        settings=own.describe(REPORT.names),
        remarks=remarks,
    )


def added_sections() -> list[Section]:
    """A section from each `graphgkp.report_sections` entry point. One that breaks is shown as a failed check."""
    sections = []
    for entry in sorted(entry_points(group="graphgkp.report_sections"), key=lambda entry: entry.name):
        try:
            if not isinstance(section := entry.load()(), Section):
                raise TypeError(f"it returned {section!r:.60}, which is no Section")
        except Exception as error:
            section = Section(entry.name, f"{entry.value} failed with {type(error).__name__}: {error}", passed=False)
        sections.append(section)
    return sections
