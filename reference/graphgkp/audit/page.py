"""An audit as an HTML page."""

from collections.abc import Sequence

from graphgkp.audit import tables
from graphgkp.audit.ablations import DROPPED, FOREIGN_MASK, HARD, INDEPENDENT_MASK, UNCORRELATED, AblationStudy
from graphgkp.audit.multiplicity import Multiplicities
from graphgkp.audit.plots import plot_calibration, plot_tails, plot_tradeoff
from graphgkp.audit.run import Audit, WorstRecord
from graphgkp.pages.figures import COLOURS, GREY, figure, inline_image
from graphgkp.pages.page import render_page
from graphgkp.pages.section import Image, Section, Table

_MEANINGS = {
    HARD: "Each block passes on only its likeliest class and its flag.",
    DROPPED: "Of a rejected block only the flag is kept, and its likelihood is integrated over the rejection region.",
    INDEPENDENT_MASK: "A rejected block's factor is set to 1, as if the mask said nothing of the noise.",
    FOREIGN_MASK: "A control: every record is kept, but the flags, and so the branch, come from an unrelated shot.",
    UNCORRELATED: "A control: every record is kept, but the blocks are decoded as if they were independent.",
}


def audit_page(audit: Audit, name: str, settings: str, saved: str = "") -> str:
    """`saved` says where the worst records were written."""
    sections = [_paired(audit)]
    sections += [_calibration(audit)] if audit.thresholds else []
    sections += [_multiplicity(audit.multiplicities)] if audit.multiplicities else []
    sections += [_ablations(audit.ablations)] if audit.ablations else []
    sections += [_worst(audit.worst, saved, tables.worst_case_text(audit))] if audit.worst else []
    headlines = [(f"{name}: failure", score.rate("failures").text()) for name, score in audit.compared.scores.items()]
    return render_page(f"Audit of {name}", sections, subtitle=settings, headlines=headlines)


def _paired(audit: Audit) -> Section:
    compared = audit.compared
    parts: list[Table | Image] = [tables.rates_table(compared)]
    parts += [tables.contrast_table(compared)] if compared.contrasts else []
    if apart := {name: contrast for name, contrast in compared.contrasts.items() if contrast.total_variation.count}:
        with figure(2) as (drawn, (left, right)):
            plot_tails(left, {name: c.total_variation for name, c in apart.items()}, "total variation from exact")
            plot_tails(right, {name: c.log_odds_error for name, c in apart.items()}, "error in the log-odds")
        parts.append(inline_image(drawn, "How often each posterior is at least a given distance from the exact one."))
    return Section(
        "Failure by cause",
        str(audit.gate or "Every decoder sees the same displacements."),
        parts=tuple(parts),
        notes=(
            "Failure is the sum of its three causes, over all shots. Error and claimed error are over accepted shots. "
            "Decisions are compared where both decoders reached one, and posteriors where both measured the same word.",
            *tables.omissions(audit),
            *tables.reversals(compared),
        ),
        passed={"met": True, "exceeded": False}.get(audit.gate.verdict) if audit.gate else None,
    )


def _calibration(audit: Audit) -> Section:
    scores = {name: audit.compared.scores[name] for name in audit.thresholds}
    with figure(2) as (drawn, (left, right)):
        plot_calibration(left, scores)
        plot_tradeoff(right, scores, audit.plan.target_error)
    return Section(
        "Calibration",
        "A decoder above the diagonal errs more often than it claims, so its own confidence sets too low a threshold.",
        parts=(
            inline_image(drawn, "Actual against claimed error, and accepted error against the frame threshold."),
            tables.threshold_table(audit.thresholds),
        ),
        notes=(
            "The calibrated threshold is the least whose upper limit on the first shots is within the target. On the "
            "fresh shots the target is met if the whole interval is below it, missed if it is all above, and "
            "otherwise consistent. Out of reach means that these shots support no threshold.",
        ),
    )


def _multiplicity(found: Multiplicities) -> Section:
    with figure(size=(7, 3.4)) as (drawn, (axes,)):
        plot_tails(axes, tables.multiplicity_spreads(found), "log R", COLOURS)
    return Section(
        "The multiplicity factor",
        "R is a sector's exact weight over its closest-coset weight. A factor common to all sectors cancels, so only "
        "its spread matters: the range of log R bounds the error in the log-odds. These are of one innermost module.",
        parts=(
            tables.multiplicity_table(found),
            inline_image(drawn, "How often log R and its spread reach each size."),
        ),
    )


def _ablations(studies: Sequence[AblationStudy]) -> Section:
    parts: list[str | Table | Image] = []
    run = {name: None for study in studies if study.compared for name in study.compared.contrasts}
    parts += [_ablation_plot(studies, list(run))] if run else []
    for study in studies:
        parts += [tables.ablation_table(study, study.compared), study.description] if study.compared else []
    return Section(
        "Ablations",
        "The exact rule decodes the same shots again from less information, with one flag a block. With independent "
        "blocks a rejected record sums out of the posterior, so dropping it can only matter under correlated noise.",
        parts=tuple(parts),
        notes=tuple(f"{name}: {_MEANINGS[name]}" for name in run),
    )


def _ablation_plot(studies: Sequence[AblationStudy], names: list[str]) -> Image:
    with figure(size=(8, 1.2 + 0.45 * len(names))) as (drawn, (axes,)):
        for k, study in enumerate(studies):
            contrasts = study.compared.contrasts if study.compared else {}
            gaps = [contrast.difference("failures") for contrast in contrasts.values()]
            places = [names.index(name) + 0.25 * (k - (len(studies) - 1) / 2) for name in contrasts]
            errors = [[gap.value - gap.low for gap in gaps], [gap.high - gap.value for gap in gaps]]
            axes.errorbar([gap.value for gap in gaps], places, xerr=errors, fmt="os"[k], label=f"{study.noise} noise")
        axes.axvline(0, color=GREY, linewidth=1)
        axes.set_yticks(range(len(names)), names)
        axes.set(xlabel="failure, less the full decoder's", ylim=(len(names) - 0.5, -0.5))
        drawn.legend(loc="outside upper right", ncols=2)
    return inline_image(drawn, "The failure that each ablation adds, with paired intervals.")


def _worst(records: Sequence[WorstRecord], saved: str, bound: str) -> Section:
    shown = [name for name in ("word", "outcomes", "syndrome") if name in records[0].input]

    def seen(record: WorstRecord) -> tuple[str, ...]:
        fields = record.input
        return tuple("".join("-" if x is None else str(x) for x in fields[name]) for name in shown)

    return Section(
        "Worst records",
        f"The shots on which each decoder is furthest from the exact posterior. {bound} {saved}",
        ("Decoder", "Total variation", *map(str.capitalize, shown)),
        tuple((record.decoder, tables.number(record.total_variation), *seen(record)) for record in records),
    )
