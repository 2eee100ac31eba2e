"""The readings' tables, as a page and as JSON."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import groupby
from statistics import fmean
from typing import Any, ClassVar

from graphgkp.pages.page import render_page
from graphgkp.pages.section import Section, Table
from graphgkp.reproduction.alternatives.scoring import Outcome, Trial, try_readings
from graphgkp.reproduction.design import Design
from graphgkp.reproduction.lab import Lab

VERSION = 1
PAGE, SUMMARY = "readings.html", "readings.json"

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


@dataclass(frozen=True)
class Readings:
    FILES: ClassVar[tuple[str, ...]] = (PAGE, SUMMARY)

    design: Design
    effort: dict[str, int]
    outcomes: list[Outcome]

    @classmethod
    def run(cls, lab: Lab, seed: int = 0) -> "Readings":
        outcomes = try_readings(lab, seed)
        return cls(lab.design, lab.effort, outcomes)

    @property
    def by_study(self) -> dict[str, list[Outcome]]:
        studies = dict.fromkeys(outcome.study for outcome in self.outcomes)
        return {study: [outcome for outcome in self.outcomes if outcome.study == study] for study in studies}

    @property
    def conclusions(self) -> list[str]:
        lines = []
        for study, own in self.by_study.items():
            most = max(outcome.given for outcome in own)
            names = "; ".join(f"{each.reading.name} (setting: {each.setting})" for each in own if each.given == most)
            nearest = f" The most that one gives is {most} of {len(own[0].trials)}: {names}." if most else ""
            explained = any(outcome.explains for outcome in own)
            lines.append(
                f"{study}: explained by {names}." if explained else f"{study}: no reading explains it.{nearest}"
            )
        return lines

    @property
    def overview(self) -> Table:
        def cell(own: Outcome) -> str:
            return f"{own.given} of {len(own.trials)}, off by {fmean(trial.miss for trial in own.trials):.3f}"

        grouped = groupby(self.outcomes, key=lambda outcome: outcome.reading)
        rows = tuple((reading.name, reading.meaning, *map(cell, own)) for reading, own in grouped)
        return Table(("reading", "meaning", *self.by_study), rows)

    def report(self) -> Iterator[str]:
        for name, meaning, *cells in self.overview.rows:
            yield f"{name}: {meaning}"
            yield from (f"  {study}: {cell}" for study, cell in zip(self.by_study, cells, strict=True))
        yield from self.conclusions

    def as_json(self) -> dict[str, Any]:
        def described(trial: Trial) -> dict[str, Any]:
            return {"figure": trial.figure, "paper": str(trial.quote), "ours": str(trial), "given": trial.given}

        readings = [
            {"reading": each.reading.name, "study": each.study, "explains": each.explains, "best_setting": each.setting}
            | {"settings": {name: list(map(described, trials)) for name, trials in each.by_setting.items()}}
            for each in self.outcomes
        ]
        header = {"graphgkp_readings": VERSION, "design": asdict(self.design), "effort": self.effort}
        return header | {"conclusions": self.conclusions, "readings": readings}

    def files(self) -> dict[str, str]:
        sections = [Section("What explains each study", _METHOD, parts=(*self.conclusions, self.overview))]
        sections += [Section(study, _STUDY, parts=tuple(_tables(own))) for study, own in self.by_study.items()]
        subtitle = f"{self.effort['shots']:,} shots at {self.effort['points']:,} points."
        page = render_page("Other readings of the paper", sections, subtitle=subtitle)
        return {SUMMARY: json.dumps(self.as_json()) + "\n", PAGE: page}


def _tables(outcomes: list[Outcome]) -> list[Table]:
    """A study's twelve ranges are shown three at a time."""
    quoted, tables = outcomes[0].trials, []
    width = len(quoted) if len(quoted) <= 4 else 3
    for part in (slice(start, start + width) for start in range(0, len(quoted), width)):
        rows = [("paper", "", *(str(trial.quote) for trial in quoted[part]))]
        rows += [
            (
                each.reading.name,
                each.setting,
                *(f"{trial} {_GIVEN * trial.given}".strip() for trial in each.trials[part]),
            )
            for each in outcomes
        ]
        tables.append(Table(("reading", "setting", *(trial.figure for trial in quoted[part])), tuple(rows)))
    return tables
