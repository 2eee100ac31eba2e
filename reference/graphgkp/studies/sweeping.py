"""`sweep`: every point of a grid, sampled into a file that lets it resume (SIM-2)."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphgkp.errors import InputError
from graphgkp.formats.settings.table import SETTINGS, family_of, sources_in
from graphgkp.intervals import Interval
from graphgkp.pages.section import Table
from graphgkp.sampling.counting import Stop, count
from graphgkp.sampling.curves.results import Measured, results_of, shared_settings, varying
from graphgkp.sampling.executors import Progress, open_executor, quietly
from graphgkp.sampling.files.estimates import ESTIMATE_FILE, Estimate
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.files.store import COUNT_FILE, Tally
from graphgkp.sampling.grid import Plan, read_plan
from graphgkp.sampling.importance import Target, estimate_all, require_weighable
from graphgkp.sampling.point import Point, Points, own_objects, setting_text
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import SWEEP

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from graphgkp.studies.plotting import Curves


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sweep(Result):
    kind = "sweep"

    file: Path | None
    sampled: Mapping[Point, Tally | Estimate | None]
    """None at each point of a dry run."""

    @property
    def points(self) -> list[dict[str, Any]]:
        """Each point's `settings`, its `failure` as an interval, and its counts."""
        return [{"strong_id": p.strong_id, "settings": p.metadata, **_row(own)} for p, own in self.sampled.items()]

    def figures(self) -> dict[str, Any]:
        return {"file": self.file and str(self.file), "points": self.points}

    def heading(self) -> str:
        return shared_settings([point.metadata for point in self.sampled])

    def parts(self) -> Sequence[str | Table]:
        names, rows = varying([point.metadata for point in self.sampled]), list(map(_row, self.sampled.values()))
        columns = list(dict.fromkeys(name for row in rows for name in row))
        cells = []
        for point, row in zip(self.sampled, rows, strict=True):
            settings = [setting_text(point.metadata.get(name, "-")) for name in names]
            cells.append(settings + [_cell(row.get(column, "-")) for column in columns])
        size, place = f"{len(rows)} point{'s' * (len(rows) > 1)}", f" in {self.file}" if self.file else ""
        return [Table((*names, *columns), cells), f"{size}{place}. Intervals are 95%." if columns else f"{size}."]

    def measured(self) -> list[Measured]:
        return results_of((point.metadata, own) for point, own in self.sampled.items() if own is not None)

    def curves(self, **view: Any) -> "Curves":
        """The curves and their crossings. The keywords are those of `plot`."""
        from graphgkp.studies.plotting import plot

        return plot(self, **view)

    def plot(self, **view: Any) -> "Figure":
        return self.curves(**view).plot()


def _row(result: Tally | Estimate | None) -> dict[str, Any]:
    if result is None:
        return {}
    if isinstance(result, Tally):
        return {"shots": result.shots, "errors": result.errors, "discards": result.discards, "failure": result.failure}
    return {
        "shots": result.shots,
        "failure": result.failure,
        "standard_error": result.standard_error,
        "effective_failures": round(result.effective_failures),
        "trusted": result.trusted,
    }


def _cell(value: Any) -> str:
    if isinstance(value, Interval):
        return f"{value.value:.0e}, with no interval" if (value.low, value.high) == (0, 1) else value.text()
    return f"{value:.2g}" if isinstance(value, float) else str(value).lower()


def _limit(options: Mapping[str, Any]) -> Stop | Target:
    early = {name: options[name] for name in ("max_errors", "max_failures") if name in options}
    if not options.get("importance"):
        if "relative_error" in options:
            raise InputError("invalid_value", "--relative-error goes with --importance. Use --max-failures.")
        return Stop(options.get("shots", 100_000), **early)
    if early:
        raise InputError("invalid_value", "Importance sampling counts no errors. Stop it with --relative-error.")
    if (out := Path(options.get("out", ""))).suffix.lower() == ".csv":
        raise InputError("invalid_value", f"Estimates are no counts, and stay out of {out}. Name a .jsonl file.")
    return Target(options.get("relative_error", 0.05), options.get("shots", 10**7))


def require_storable(settings: Sequence[Mapping[str, Any]], out: object) -> None:
    if out is not None and (own := [name for each in settings for name in own_objects(each)]):
        doubt = f"The {own[0]} is an object of your own, and a file could not tell when its code changes."
        raise InputError("unsupported", f"{doubt} Leave out `out`, and keep the result.")


def _remarks(plan: Plan, points: Sequence[Point]) -> list[str]:
    """A plan of version 1 may not get the defaults that its author expects."""
    left_out = (row for row in SETTINGS.values() if row.first and any(row.name not in grid for grid in plan.grids))
    return [
        f"This plan is of version 1, where the {row.name} is {row.first} unless it is named. "
        f"With `version = 2` it is {row.usual}."
        for row in left_out
        if plan.version == 1 and row.first != row.usual and any(row.stored in point.metadata for point in points)
    ]


def sweep(
    graph: Any = None,
    *,
    plan: str | os.PathLike[str] | None = None,
    default_name: str | None = None,
    dry_run: bool = False,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = quietly,
    **given: Any,
) -> Sweep:
    """Simulate every point of a grid. Any setting may be a list, and any number a range like "0:0.5:0.05".

    The other keywords are `shots`, `max_errors`, `max_failures`, `bare`, `importance`, `relative_error` and `out`. All
    override the TOML file `plan`. Samples are added to the file `out`, or else to `default_name` with its ending, and
    only what that lacks is sampled. With neither, nothing is written.
    """
    typed = {name: value for name, value in ({"graph": graph} | given).items() if value is not None}
    whole = (read_plan(os.fspath(plan)) if plan else Plan()).overridden(typed)
    until, grid = _limit(whole.options), whole.expanded()
    ending = ".jsonl" if isinstance(until, Target) else ".csv"
    out = whole.options.get("out") or (Path(default_name + ending) if default_name else None)
    require_storable(grid, out)
    for task in {str(each["task"]) for each in grid if "task" in each}:
        SWEEP.require_family(family_of(task))
    maker = Points(first=whole.version == 1)
    points = list(dict.fromkeys(map(maker.at, grid)))
    for point in points if isinstance(until, Target) else ():
        require_weighable(point)
    remarks = [*maker.shelf.remarks, *_remarks(whole, points)]
    sampled: Mapping[Point, Tally | Estimate | None] = dict.fromkeys(points)
    if not dry_run:
        guard: dict[str, Any] = {"force": force, "inputs": {str(plan), *(x for each in grid for x in sources_in(each))}}
        with (
            open_executor(workers=workers, scheduler=scheduler) as executor,
            progress(f"{len(points)} points", len(points)) as advance,
        ):
            if isinstance(until, Stop):
                with open_journal(out, COUNT_FILE, **guard) as counts:
                    sampled = count(dict.fromkeys(points, until), counts, executor, advance)
            else:
                with open_journal(out, ESTIMATE_FILE, **guard) as estimates:
                    sampled = found = estimate_all(points, until, estimates, executor, advance)
                if short := sum(not each.meets(until.relative_error) for each in found.values()):
                    remarks.append(f"{short} of the estimates did not reach the relative error. Raise --shots.")
    return Sweep(file=out, sampled=sampled, remarks=tuple(remarks))
