"""All four studies in one run, and the page, plots and JSON that show them."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from graphgkp.pages.page import render_page
from graphgkp.pages.section import Image, Section, Table
from graphgkp.reproduction.algebra import exact_lines
from graphgkp.reproduction.design import LATTICES, PLOTTED, Design
from graphgkp.reproduction.drawing import overview
from graphgkp.reproduction.lab import Lab
from graphgkp.reproduction.questions import SIGMA, Answer, answers
from graphgkp.reproduction.studies import families, fixed, fusion, policies, recursion
from graphgkp.reproduction.verdicts import Comparison, Line, Study, Verdict, line_table

VERSION = 1
PAGE, SUMMARY = "reproduction.html", "reproduction.json"
_BY_LATTICE = tuple(f"{study}-{lattice}" for study in ("family", "recursion", "fusion") for lattice in LATTICES)
_PICTURES = ("overview", "policies", "fixed", "fixed-crossings", *_BY_LATTICE)


@dataclass(frozen=True)
class Reproduction:
    FILES: ClassVar[tuple[str, ...]] = (PAGE, SUMMARY, *(f"{name}.png" for name in _PICTURES))

    design: Design
    effort: dict[str, int]
    studies: list[Study]
    exact: list[Line]
    answers: list[Answer]
    policies: policies.PolicyStudy

    @classmethod
    def run(cls, lab: Lab) -> "Reproduction":
        studies = [study.run(lab) for study in (fixed, families, recursion, fusion)]
        found, chosen = answers(lab), policies.run(lab)
        return cls(lab.design, lab.effort, studies, exact_lines(), [*found, chosen.answer], chosen)

    @property
    def comparisons(self) -> list[Comparison]:
        return [each for study in self.studies for each in study.comparisons]

    @property
    def trends(self) -> list[Line]:
        return [line for study in self.studies for line in study.trends]

    def report(self) -> Iterator[str]:
        for line in (each.line for each in self.comparisons):
            yield f"{line.figure}: paper {line.paper}, ours {line.ours}\n  {line.verdict}. {line.reason}"
        for answer in self.answers:
            yield f"{'Confirmed' if answer.holds else 'Not shown'}: {answer.statement}\n  {answer.evidence}"

    def as_json(self) -> dict[str, Any]:
        def curves(readings: Any) -> list[dict[str, Any]]:
            return [{"curve": each.name, "crossings": list(map(asdict, each.crossings))} for each in readings]

        ranges = [
            asdict(each.line)
            | {"settings": {name: curves(own) for name, own in each.ours.items()}, "bound_curves": curves(each.bound)}
            for each in self.comparisons
        ]
        return {
            "graphgkp_reproduction": VERSION,
            "design": asdict(self.design),
            "effort": self.effort,
            "ranges": ranges,
            "trends": list(map(asdict, self.trends)),
            "exact": list(map(asdict, self.exact)),
            "statements": list(map(asdict, self.answers)),
            "policies": [dict(zip(self.policies.table.columns, row, strict=True)) for row in self.policies.table.rows],
        }

    def files(self) -> dict[str, str | bytes]:
        images = {"overview": overview(self.comparisons), "policies": self.policies.image}
        images |= {name: image for study in self.studies for name, image in study.images.items()}
        texts = {SUMMARY: json.dumps(self.as_json()) + "\n", PAGE: self._page(images["overview"])}
        return {**texts, **{f"{name}.png": image.png for name, image in images.items()}}

    def _page(self, picture: Image) -> str:
        lines = [each.line for each in self.comparisons]
        verdicts = Counter(line.verdict for line in lines)
        statements = tuple((a.statement, "confirmed" if a.holds else "not shown", a.evidence) for a in self.answers)
        sections = [
            Section("Quoted ranges", _RANGES, parts=(picture, line_table(lines))),
            Section("Method", _METHOD, parts=(*self._method(), _VERDICTS)),
            *(
                Section(
                    study.title,
                    study.summary,
                    parts=(
                        *study.images.values(),
                        study.by_setting(),
                        *study.tables,
                        line_table(study.trends, "What the paper says in words"),
                        study.every_crossing(),
                    ),
                )
                for study in self.studies
            ),
            Section("The reliable policy", _POLICY, parts=(self.policies.image, self.policies.table)),
            Section("Statements tested", _STATEMENTS, ("statement", "result", "evidence"), statements),
            Section("Exact figures", "These need no sampling and no threshold.", parts=(line_table(self.exact),)),
        ]
        exact = sum(line.verdict is Verdict.REPRODUCED for line in self.exact)
        headlines = [("exact figures reproduced", f"{exact} of {len(self.exact)}")]
        headlines += [(f"ranges {verdict}", f"{verdicts[verdict]} of {len(lines)}") for verdict in Verdict]
        subtitle = (
            "Koudia and Chatzinotas, Measurement-Based Loss Tolerance in Graph-GKP Codes through Syndrome-Resolved "
            f"Pauli-Frame Decoding. A {self.design.name} run: {self.effort['shots']:,} shots at "
            f"{self.effort['points']:,} points."
        )
        return render_page("The paper's studies, rerun", sections, subtitle=subtitle, headlines=headlines)

    def _method(self) -> list[str | Table]:
        def listed(values: tuple[Any, ...]) -> str:
            return ", ".join(map(str, values))

        design = self.design
        rows = (
            ("policy", listed(design.policies)),
            ("local threshold", listed(design.gamma_local)),
            ("frame threshold, also for child modules", listed(design.gamma_frame)),
            ("local threshold of a fusion", listed(design.gamma_fusion)),
            ("loss", f"steps of {design.step}, then of {design.step / 2} around each crossing"),
        )
        return [Table(("declared", "values"), rows), _SAMPLING]


_RANGES = (
    "Every range of losses that the paper reads off its plots. A figure of ours is the loss at which the failure first "
    "rises through what it is compared with, over the same curves, ± the widest 95% interval. The column 'ours' is at "
    f"{PLOTTED}, or at local threshold 0 for a fusion. The bound is the exact rule with the complete syndrome, which "
    "no policy or threshold beats."
)
_METHOD = (
    "The paper decodes by closest coset, and gives neither its thresholds nor its policy. So each study runs over a "
    "grid that is declared beforehand. A setting is written as: policy (local threshold, frame threshold)."
)
_SAMPLING = (
    "Sigma and the loss enter only through the variance sigma² + loss / (1 - loss), so one sweep of a system gives its "
    "curves at every sigma. A setting gives a quoted range if, on every curve that the range covers, our interval "
    "meets what rounds into it. The bound is on total failure, and a crossing is of the excess over the failure at "
    "loss 0. So the bound excludes a range only for settings that fail little at loss 0, and a reason says how little."
)
_VERDICTS = Table(
    ("verdict", "meaning"),
    (
        (Verdict.REPRODUCED, "Every declared setting gives it."),
        (Verdict.AT_SOME, "The settings named give it, and the others do not."),
        (Verdict.NOT_TOGETHER, "No declared setting gives it, and no setting at all gives it at every sigma."),
        (Verdict.OFF_THE_GRID, "No declared setting gives it. Nothing here excludes every other threshold."),
        (Verdict.OUT_OF_REACH, "The model gives another value, whatever the thresholds."),
    ),
)
_POLICY = (
    "The paper's controller sees only which blocks were accepted. The reliable policy sees their posteriors, and "
    "picks for each shot the word and output with the least expected error."
)
_STATEMENTS = f"Blocks are square, sigma is {SIGMA} and thresholds are 0, unless stated. Intervals are 95%."
