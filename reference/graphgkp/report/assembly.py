"""The report's sections in order, with its headlines and its summary."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import entry_points
from typing import Any

from graphgkp.audit.comparison import CLOSEST, Progress, share
from graphgkp.audit.summary import score_json, strict
from graphgkp.audit.tables import number
from graphgkp.conformance.runner import verify_engine
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.strategy import Policy, Strategy
from graphgkp.formats.codes.summary import within_reach
from graphgkp.pages.page import printable, table_text
from graphgkp.pages.section import Section, Table
from graphgkp.protocol.shapes import Json
from graphgkp.report.agreement import agreement_section, conformance_section, random_differences
from graphgkp.report.curves import QUOTED_LOSSES, Point, claims_section, failure_section, noises_by_loss, sample_curves
from graphgkp.report.structure import code_section, parameters, reliability_section
from graphgkp.report.tasks import CODE, Curves, sample_tasks, tasks_section

FORMAT, VERSION = "graphgkp-report", 1


@dataclass(frozen=True)
class Report:
    code: StabilizerCode
    worst_difference: float
    points: tuple[Point, ...]
    tasks: Curves
    sections: tuple[Section, ...]

    @property
    def checks(self) -> list[Section]:
        return [section for section in self.sections if section.passed is not None]

    @property
    def passed(self) -> bool:
        return all(section.passed for section in self.checks)

    @property
    def headlines(self) -> list[tuple[str, str]]:
        point = next(point for point in self.points if point.loss == QUOTED_LOSSES[-1])
        score = point.plain.scores[CLOSEST]
        return [
            ("Code", parameters(self.code)),
            ("Checks", f"{sum(bool(section.passed) for section in self.checks)} of {len(self.checks)} passed"),
            ("Fast against exact, at worst", f"{self.worst_difference:.1e}"),
            (
                f"Closest coset's error at loss {point.loss:g}",
                f"{number(score.error_rate.value)}, claims {number(score.claimed_error_rate.value)}",
            ),
        ]


def build_report(
    graph: GraphOrCode,
    blocks: Sequence[Block],
    channel: Noise,
    strategy: Strategy,
    policy: Policy,
    *,
    shots: int | None = None,
    seed: int = 0,
    workers: int = 1,
    progress: Progress | None = None,
) -> Report:
    """`channel` is swept in loss. `strategy` is run under both rules, and the four tasks under `policy`."""
    code = graph_code(graph)
    noises, sampling = noises_by_loss(code, blocks, channel), dict[str, Any](shots=shots, seed=seed, workers=workers)
    points = sample_curves(code, noises, strategy, progress=share(progress, 0.3), **sampling)
    tasks = sample_tasks(code, noises, policy, progress=share(progress, 0.1), **sampling)
    differences = random_differences(code, blocks, seed, share(progress, 0.2))
    sections = (
        code_section(code, blocks),
        reliability_section(code),
        agreement_section(differences),
        tasks_section(tasks, policy, code.qubits),
        failure_section(points, strategy),
        claims_section(points),
        conformance_section(verify_engine("fast", share(progress, 0.3))),
        *added_sections(),
    )
    return Report(code, max(found.size for found in differences), tuple(points), tasks, sections)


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


def report_text(report: Report) -> str:
    """A few lines for the terminal."""
    quoted = [point for point in report.points if point.loss in QUOTED_LOSSES]
    rows = tuple(
        (f"{point.loss:g}", rule, score.error_rate.text(), number(score.claimed_error_rate.value))
        for point in quoted
        for rule, score in point.plain.scores.items()
    )
    caption = f"With thresholds 0, on {quoted[0].plain.shots:,} shots a loss:"
    verdicts = (f"{'passed' if check.passed else 'FAILED'}  {check.title}. {check.summary}" for check in report.checks)
    table = Table(("loss", "rule", "failure [95% interval]", "claimed"), rows, caption)
    lines = (textwrap.fill(verdict, 100, subsequent_indent=" " * 8) for verdict in verdicts)
    return printable("\n".join([table_text(table), "", *lines]))


def report_json(report: Report, settings: Mapping[str, Any]) -> Json:
    curves = [
        {
            "loss": point.loss,
            "thresholds_zero": {rule: score_json(score) for rule, score in point.plain.scores.items()},
            "with_thresholds": {rule: score_json(score) for rule, score in point.guarded.scores.items()},
            "bare_block_failure": asdict(point.bare),
            "certified_failure": point.certified and {"lower": point.certified.lower, "upper": point.certified.upper},
        }
        for point in report.points
    ]
    whole = {
        "format": FORMAT,
        "version": VERSION,
        "settings": dict(settings),
        "blocks": report.code.blocks,
        "distance": within_reach("", lambda: report.code.distance, []),
        "passed": report.passed,
        "checks": [{"title": x.title, "passed": x.passed, "summary": x.summary} for x in report.checks],
        "worst_difference": report.worst_difference,
        "curves": curves,
        "tasks": {
            task: [{"loss": loss} | {name: asdict(own[loss]) for name, own in found.items()} for loss in found[CODE]]
            for task, found in report.tasks.items()
        },
    }
    return dict(strict(whole))
