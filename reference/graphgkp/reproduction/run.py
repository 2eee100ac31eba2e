"""All four studies in one run, and the page, plots and JSON that show them."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.reproduction.algebra import exact_lines
from graphgkp.reproduction.design import LATTICES, PLOTTED, Design
from graphgkp.reproduction.drawing import overview
from graphgkp.reproduction.lab import Findings, Lab
from graphgkp.reproduction.questions import SIGMA, answers
from graphgkp.reproduction.studies import families, fixed, fusion, policies, recursion
from graphgkp.reproduction.verdicts import MEANINGS, Comparison, Verdict, line_table

_BY_LATTICE = [f"{study}-{lattice}" for study in ("family", "recursion", "fusion") for lattice in LATTICES]
PICTURES = [f"{name}.png" for name in ("overview", "policies", "fixed", "fixed-crossings", *_BY_LATTICE)]


def reproduce(lab: Lab) -> Findings:
    studies = [study.run(lab) for study in (fixed, families, recursion, fusion)]
    statements, (policy_table, policy_image, policy_answer), exact = answers(lab), policies.run(lab), exact_lines()
    statements.append(policy_answer)
    comparisons = [each for study in studies for each in study.comparisons]
    lines = [each.line for each in comparisons]
    images = {"overview": overview(comparisons), "policies": policy_image}
    images |= {name: image for study in studies for name, image in study.images.items()}
    figures = {
        "ranges": list(map(_described, comparisons)),
        "trends": [asdict(line) for study in studies for line in study.trends],
        "exact": list(map(asdict, exact)),
        "statements": list(map(asdict, statements)),
        "policies": [dict(zip(policy_table.columns, row, strict=True)) for row in policy_table.rows],
    }
    tested = [(each.statement, "confirmed" if each.holds else "not shown", each.evidence) for each in statements]
    sections = [
        Section("Quoted ranges", _RANGES, parts=(images["overview"], line_table(lines))),
        _method(lab.design),
        *(study.section() for study in studies),
        Section("The reliable policy", _POLICY, parts=(policy_image, policy_table)),
        Section("Statements tested", _STATEMENTS, ("statement", "result", "evidence"), tested),
        Section("Exact figures", "These need no sampling and no threshold.", parts=(line_table(exact),)),
    ]
    reproduced, verdicts = sum(x.verdict is Verdict.REPRODUCED for x in exact), Counter(x.verdict for x in lines)
    headlines = [("exact figures reproduced", f"{reproduced} of {len(exact)}")]
    headlines += [(f"ranges {verdict}", f"{verdicts[verdict]} of {len(lines)}") for verdict in Verdict]
    subtitle = f"{_PAPER} A {lab.design.name} run: {lab.effort['shots']:,} shots at {lab.effort['points']:,} points."
    page = render_page("The paper's studies, rerun", sections, subtitle=subtitle, headlines=headlines)
    text = [f"{line.figure}: paper {line.paper}, ours {line.ours}\n  {line.verdict}. {line.reason}" for line in lines]
    text += [f"{result.capitalize()}: {statement}\n  {evidence}" for statement, result, evidence in tested]
    return Findings(figures, text, page, {f"{name}.png": image.png for name, image in images.items()})


def _described(comparison: Comparison) -> dict[str, Any]:
    def curves(readings: Any) -> list[dict[str, Any]]:
        return [{"curve": each.name, "crossings": list(map(asdict, each.crossings))} for each in readings]

    settings = {name: curves(own) for name, own in comparison.ours.items()}
    return asdict(comparison.line) | {"settings": settings, "bound_curves": curves(comparison.bound)}


def _method(design: Design) -> Section:
    declared = {
        "policy": design.policies,
        "local threshold": design.gamma_local,
        "frame threshold, also for child modules": design.gamma_frame,
        "local threshold of a fusion": design.gamma_fusion,
    }
    rows = [(name, ", ".join(map(str, values))) for name, values in declared.items()]
    rows.append(("loss", f"steps of {design.step}, then of {design.step / 2} around each crossing"))
    verdicts = Table(("verdict", "meaning"), list(MEANINGS.items()))
    return Section("Method", _METHOD, ("declared", "values"), rows, parts=(_SAMPLING, verdicts))


_PAPER = (
    "Koudia and Chatzinotas, Measurement-Based Loss Tolerance in Graph-GKP Codes through Syndrome-Resolved "
    "Pauli-Frame Decoding."
)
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
_POLICY = (
    "The paper's controller sees only which blocks were accepted. The reliable policy sees their posteriors, and "
    "picks for each shot the word and output with the least expected error."
)
_STATEMENTS = f"Blocks are square, sigma is {SIGMA} and thresholds are 0, unless stated. Intervals are 95%."
