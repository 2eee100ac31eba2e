"""An audit's tables, for the terminal and the page alike."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from graphgkp.audit.ablations import AblationStudy
from graphgkp.audit.answers import EVENTS
from graphgkp.audit.calibration import CalibratedThreshold, OperatingPoint
from graphgkp.audit.comparison import REFERENCE, Compared
from graphgkp.audit.excess import excess_of
from graphgkp.audit.multiplicity import Multiplicities
from graphgkp.audit.run import Audit
from graphgkp.audit.tally import Contrast, Score, Spread
from graphgkp.bounds.rounding import Side, rounded
from graphgkp.intervals import binomial_interval
from graphgkp.pages.section import Table

EVENT_NAMES = dict(zip(EVENTS, ("inaccessible", "low confidence", "wrong decision", "failure"), strict=True))
_PARTS = {
    "worst_records": "the worst records",
    "worst_case": "the certified bound on closest coset's log-odds",
    "log_multiplicity": "the multiplicity factors",
    "ablations": "the ablations",
}

T = TypeVar("T")


def number(value: float) -> str:
    return "no data" if math.isnan(value) else f"{value:.3g}"


def _rows(cells: Mapping[str, Callable[[T], str]], columns: Iterable[T]) -> tuple[tuple[str, ...], ...]:
    """A row for each label, less those in which no column has anything to say."""
    rows = ((label, *map(cell, columns)) for label, cell in cells.items())
    return tuple(row for row in rows if set(row[1:]) != {"-"})


def rates_table(compared: Compared) -> Table:
    def rate(event: str) -> Callable[[Score], str]:
        return lambda score: score.rate(event).text()

    def unexplained(score: Score) -> str:
        return binomial_interval(score.unexplained, score.shots).text() if score.unexplained else "-"

    cells = {label: rate(event) for event, label in EVENT_NAMES.items()} | {
        "error if accepted": lambda score: score.error_rate.text(),
        "claimed error": lambda score: score.claimed_error_rate.text() if score.has_confidence else "-",
        "correction misses the syndrome": unexplained,
    }
    caption = f"Sampled rates on the same {compared.shots:,} shots, with 95% intervals"
    return Table(("", *compared.scores), _rows(cells, compared.scores.values()), caption)


def contrast_table(compared: Compared) -> Table:
    def difference(event: str) -> Callable[[Contrast], str]:
        return lambda contrast: contrast.difference(event).text(signed=True)

    def share(count: int, shots: int) -> str:
        return binomial_interval(count, shots).text() if count else "-"

    def brief(spread: Spread) -> str:
        return f"{number(spread.finite.interval.value)} / {number(spread.quantile(1))}" if spread.count else "-"

    exact = compared.scores[REFERENCE]
    arisen = [event for event in EVENTS if any(score.count(event) for score in compared.scores.values())]
    cells = {f"{EVENT_NAMES[event]}, less exact's": difference(event) for event in arisen} | {
        "failure over exact's, less 1": lambda c: (
            excess_of(c, exact).text(signed=True) if exact.count("failures") else "-"
        ),
        "decisions differ": lambda c: binomial_interval(c.decisions_differ, c.both_decided).text(),
        "local flags differ": lambda c: share(c.flags_differ, c.shots),
        "words differ": lambda c: share(c.words_differ, c.shots),
        "statuses differ": lambda c: share(c.statuses_differ, c.shots),
        "total variation, mean / largest": lambda c: brief(c.total_variation),
        "log-odds error, mean / largest": lambda c: brief(c.log_odds_error),
    }
    caption = "Against the exact rule, shot by shot"
    return Table(("", *compared.contrasts), _rows(cells, compared.contrasts.values()), caption)


def threshold_table(thresholds: Mapping[str, CalibratedThreshold]) -> Table:
    def cells(point: OperatingPoint | None) -> tuple[str, ...]:
        return (f"{point.threshold:g}", point.acceptance.text(), point.error.text()) if point else ("-",) * 3

    columns = [(*cells(own.tested), own.verdict, *cells(own.trusted)[::2]) for own in thresholds.values()]
    labels = ("calibrated threshold", "accepted", "error if accepted", "target", "threshold by its own claims")
    rows = tuple(zip((*labels, "error at that threshold"), *columns, strict=True))
    caption = (
        f"Frame threshold for an accepted error of {next(iter(thresholds.values())).target:g}, tested on fresh shots"
    )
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
    """Advice for each decoder that nearly always contradicts the exact rule."""
    return [
        f"Nearly every decision of `{name}` differs from the exact rule's. Check the sign of its log-odds, the order "
        "of its columns, and the signs of the observables. `graphgkp verify` names the likely mistake."
        for name, contrast in compared.contrasts.items()
        if binomial_interval(contrast.decisions_differ, contrast.both_decided).low > 0.9
    ]


def omissions(audit: Audit) -> list[str]:
    """What could not be computed, and why."""
    notes = [f"Left out: {_PARTS.get(part, f'the rule {part}')}. {why}" for part, why in audit.left_out.items()]
    for study in audit.ablations:
        notes += [
            f"Ablations left out under {study.noise} noise: {name}. {why}" for name, why in study.left_out.items()
        ]
    return notes


def worst_case_text(audit: Audit) -> str:
    """The certified bound on closest coset's log-odds, beside the worst that was sampled."""
    if audit.worst_case is None:
        return ""
    bound, seen = rounded(audit.worst_case, Side.UPPER), audit.compared.contrasts[str(audit.plan.rule)].log_odds_error
    sampled = f" On these shots they are off by at most {number(seen.largest)}." if seen.count else ""
    return (
        f"Certified: closest coset's log-odds are off by at most {bound:g} on any record, so above that confidence it "
        f"decides as the exact rule does.{sampled}"
    )


def audit_parts(audit: Audit) -> list[str | Table]:
    """Every table, then the remarks, then the gate's verdict."""
    tables = [rates_table(audit.compared)]
    tables += [contrast_table(audit.compared)] if audit.compared.contrasts else []
    tables += [threshold_table(audit.thresholds)] if audit.thresholds else []
    tables += [multiplicity_table(audit.multiplicities)] if audit.multiplicities else []
    tables += [ablation_table(study, study.compared) for study in audit.ablations if study.compared]
    notes = [worst_case_text(audit), *omissions(audit), *reversals(audit.compared), str(audit.gate or "")]
    return [*tables, *(textwrap.fill(note, 118) for note in notes if note)]
