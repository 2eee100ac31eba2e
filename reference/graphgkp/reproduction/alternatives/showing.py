"""The readings' tables, as a page and as JSON."""

from itertools import groupby
from statistics import fmean
from typing import Any

from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.reproduction.alternatives.scoring import Outcome, Trial, try_readings
from graphgkp.reproduction.lab import Findings, Lab

_GIVEN = "\N{CHECK MARK}"
_METHOD = (
    "Each reading departs from the paper's text in one respect, and all were declared before any was run. It gives a "
    "range if the 95% interval of every curve's crossing meets it, and explains a study if it gives all the study's "
    "ranges at one setting. A cell counts the ranges given at the reading's best setting, and then says how far the "
    "curves cross outside them on average."
)
_STUDY = (
    "Each reading at its best setting, written as: policy (local threshold, frame threshold). A figure is the range "
    f"of our crossings, ± the widest 95% interval. {_GIVEN} marks a range that is given."
)


def show_readings(lab: Lab) -> Findings:
    outcomes, rows, lines = try_readings(lab), [], []
    by_study = {first.study: [each for each in outcomes if each.study == first.study] for first in outcomes}
    for reading, own in groupby(outcomes, key=lambda outcome: outcome.reading):
        cells = {x.study: f"{x.given} of {len(x.trials)}, off by {fmean(t.miss for t in x.trials):.3f}" for x in own}
        rows.append((reading.name, reading.meaning, *cells.values()))
        lines += [f"{reading.name}: {reading.meaning}", *(f"  {study}: {cell}" for study, cell in cells.items())]
    conclusions = [f"{study}: {_conclusion(own)}" for study, own in by_study.items()]
    overview = Table(("reading", "meaning", *by_study), rows)
    sections = [Section("What explains each study", _METHOD, parts=(*conclusions, overview))]
    sections += [Section(study, _STUDY, parts=_tables(own)) for study, own in by_study.items()]
    subtitle = f"{lab.effort['shots']:,} shots at {lab.effort['points']:,} points."
    figures = {"conclusions": conclusions, "readings": list(map(_described, outcomes))}
    return Findings(
        figures, lines + conclusions, render_page("Other readings of the paper", sections, subtitle=subtitle)
    )


def _conclusion(outcomes: list[Outcome]) -> str:
    most = max(outcome.given for outcome in outcomes)
    names = "; ".join(f"{each.reading.name} (setting: {each.setting})" for each in outcomes if each.given == most)
    if any(outcome.explains for outcome in outcomes):
        return f"explained by {names}."
    nearest = f" The most that one gives is {most} of {len(outcomes[0].trials)}: {names}." if most else ""
    return f"no reading explains it.{nearest}"


def _described(outcome: Outcome) -> dict[str, Any]:
    def fields(trial: Trial) -> dict[str, Any]:
        return {"figure": trial.figure, "paper": str(trial.quote), "ours": str(trial), "given": trial.given}

    settings = {name: list(map(fields, trials)) for name, trials in outcome.by_setting.items()}
    verdict = {"explains": outcome.explains, "best_setting": outcome.setting}
    return {"reading": outcome.reading.name, "study": outcome.study, **verdict, "settings": settings}


def _tables(outcomes: list[Outcome]) -> list[Table]:
    """A study's twelve ranges are shown three at a time."""
    quoted, tables = outcomes[0].trials, []
    width = len(quoted) if len(quoted) <= 4 else 3
    for part in (slice(start, start + width) for start in range(0, len(quoted), width)):
        rows = [("paper", "", *(str(trial.quote) for trial in quoted[part]))]
        for each in outcomes:
            cells = (f"{trial} {_GIVEN}" if trial.given else str(trial) for trial in each.trials[part])
            rows.append((each.reading.name, each.setting, *cells))
        tables.append(Table(("reading", "setting", *(trial.figure for trial in quoted[part])), rows))
    return tables
