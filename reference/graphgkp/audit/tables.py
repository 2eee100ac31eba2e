"""An audit's tables, for the terminal and the page alike."""

import math
import textwrap
from collections.abc import Callable, Mapping

from graphgkp.audit.ablations import AblationStudy
from graphgkp.audit.answers import EVENTS
from graphgkp.audit.calibration import CalibratedThreshold, OperatingPoint
from graphgkp.audit.comparison import CLOSEST, REFERENCE, Compared
from graphgkp.audit.multiplicity import Multiplicities
from graphgkp.audit.run import Audit
from graphgkp.audit.tally import Contrast, Score, Spread
from graphgkp.bounds.rounding import Side, rounded
from graphgkp.intervals import binomial_interval
from graphgkp.pages.page import column_kinds, printable
from graphgkp.pages.section import Table

EVENT_NAMES = dict(zip(EVENTS, ("inaccessible", "low confidence", "wrong decision", "failure"), strict=True))


def table_text(table: Table) -> str:
    """The table in aligned columns, under its caption."""
    lines, kinds = [table.columns, *table.rows], column_kinds(table)
    widths = [max(len(line[k]) for line in lines) for k in range(len(table.columns))]

    def aligned(line: tuple[str, ...]) -> str:
        cells = ((cell.rjust if kinds[k] == "number" else cell.ljust)(widths[k]) for k, cell in enumerate(line))
        return f"  {'  '.join(cells)}".rstrip()

    return printable("\n".join([table.caption, *map(aligned, lines)]))


def number(value: float) -> str:
    return "no data" if math.isnan(value) else f"{value:.3g}"


def rates_table(compared: Compared) -> Table:
    scores = compared.scores.values()
    rows = [(EVENT_NAMES[event], *(score.rate(event).text() for score in scores)) for event in EVENTS]
    rows.append(("error if accepted", *(score.error_rate.text() for score in scores)))
    rows.append(("claimed error", *(score.claimed_error_rate.text() for score in scores)))
    return Table(("", *compared.scores), tuple(rows), f"Rates on the same {compared.shots:,} shots")


def contrast_table(compared: Compared) -> Table:
    def row(label: str, cell: Callable[[Contrast], str]) -> tuple[str, ...]:
        return label, *map(cell, compared.contrasts.values())

    def difference(event: str) -> tuple[str, ...]:
        return row(f"{EVENT_NAMES[event]}, less exact's", lambda c: c.difference(event).text(signed=True))

    def brief(spread: Spread) -> str:
        return f"{number(spread.finite.interval.value)} / {number(spread.quantile(1))}"

    rows = (
        *map(difference, EVENTS),
        row("decisions differ", lambda c: binomial_interval(c.decisions_differ, c.both_decided).text()),
        row("local flags differ", lambda c: binomial_interval(c.flags_differ, c.shots).text()),
        row("words differ", lambda c: binomial_interval(c.words_differ, c.shots).text()),
        row("statuses differ", lambda c: binomial_interval(c.statuses_differ, c.shots).text()),
        row("total variation, mean / largest", lambda c: brief(c.total_variation)),
        row("log-odds error, mean / largest", lambda c: brief(c.log_odds_error)),
    )
    return Table(("", *compared.contrasts), rows, "Against the exact rule, shot by shot")


def threshold_table(thresholds: Mapping[str, CalibratedThreshold]) -> Table:
    def cells(point: OperatingPoint | None) -> tuple[str, ...]:
        return (f"{point.threshold:g}", point.acceptance.text(), point.error.text()) if point else ("-",) * 3

    columns = [(*cells(own.tested), own.verdict, *cells(own.trusted)[::2]) for own in thresholds.values()]
    labels = ("calibrated threshold", "accepted", "error if accepted", "target", "threshold by its own claims")
    rows = tuple(zip((*labels, "error at that threshold"), *columns, strict=True))
    caption = f"Frame threshold for an accepted error of {thresholds[REFERENCE].target:g}, tested on fresh shots"
    return Table(("", *thresholds), rows, caption)


def multiplicity_spreads(found: Multiplicities) -> dict[str, Spread]:
    return {"in the likeliest sector": found.likeliest, "posterior deviation": found.deviation, "range": found.range}


def multiplicity_table(found: Multiplicities) -> Table:
    rows = tuple(
        (name, number(spread.finite.interval.value), *(number(spread.quantile(q)) for q in (0.5, 0.99, 1)))
        for name, spread in multiplicity_spreads(found).items()
    )
    caption = f"The multiplicity factor R over the allowed sectors, on {found.range.count:,} shots"
    return Table(("log R", "mean", "median", "99%", "largest"), rows, caption)


def ablation_table(study: AblationStudy, compared: Compared) -> Table:
    def row(name: str, score: Score) -> tuple[str, ...]:
        against = compared.contrasts.get(name)
        return (
            name if against else "full decoder",
            number(score.rate("failures").value),
            against.difference("failures").text(signed=True) if against else "-",
            number(score.error_rate.value),
            number(score.claimed_error_rate.value),
            number(against.total_variation.finite.interval.value) if against else "-",
        )

    settings = f"interface block, gamma-local {study.local_threshold:g}"
    caption = f"Ablations, {study.noise} noise: {compared.shots:,} shots, {settings}"
    columns = ("", "failure", "less the full decoder's", "error", "claimed", "variation")
    return Table(columns, tuple(row(*named) for named in compared.scores.items()), caption)


def reversals(compared: Compared) -> list[str]:
    """A warning for each decoder that nearly always contradicts the exact rule."""
    return [
        f"Nearly every decision of `{name}` differs from the exact rule's. Check the sign of its log-odds, the order "
        "of its columns, and the signs of the observables."
        for name, contrast in compared.contrasts.items()
        if binomial_interval(contrast.decisions_differ, contrast.both_decided).low > 0.9
    ]


def omissions(audit: Audit) -> list[str]:
    """What could not be computed, and why."""
    notes = [f"No multiplicity factors. {audit.multiplicities}"] if isinstance(audit.multiplicities, str) else []
    if audit.without_closest:
        also = "" if audit.ablations else " So are the ablations, unless --ablation-shots asks for them."
        notes.insert(0, f"Closest coset is left out.{also} {audit.without_closest}")
    for study in audit.ablations:
        notes += [
            f"Ablations left out under {study.noise} noise: {name}. {why}" for name, why in study.left_out.items()
        ]
    return notes


def worst_case_text(audit: Audit) -> str:
    """The certified bound on closest coset's log-odds, beside the worst that was sampled."""
    if isinstance(audit.worst_case, str):
        return f"Closest coset's worst case is not bounded. {audit.worst_case}"
    bound, seen = rounded(audit.worst_case, Side.UPPER), audit.compared.contrasts[CLOSEST].log_odds_error.largest
    return (
        f"Certified: closest coset's log-odds are off by at most {bound:g} on any record, so above that confidence it "
        f"decides as the exact rule does. On these shots they are off by at most {number(seen)}."
    )


def audit_text(audit: Audit) -> str:
    """Every table, for a terminal."""
    tables = [rates_table(audit.compared), *([contrast_table(audit.compared)] if audit.compared.contrasts else [])]
    tables.append(threshold_table(audit.thresholds))
    if not isinstance(audit.multiplicities, str):
        tables.append(multiplicity_table(audit.multiplicities))
    tables += [ablation_table(study, study.compared) for study in audit.ablations if study.compared]
    notes = [textwrap.fill(worst_case_text(audit), 100), *omissions(audit), *reversals(audit.compared)]
    return "\n\n".join([*map(table_text, tables), *notes])
