"""`search`: the connected graph of a given size that fails least (SEARCH-1 to SEARCH-6)."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.fast import ChainExperiment, Experiment
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, counted
from graphgkp.formats.settings.table import FUSION, SETTINGS, sources_in
from graphgkp.formats.text.files import located
from graphgkp.intervals import binomial_interval
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, open_executor, quietly
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.search import run
from graphgkp.sampling.search.listing import LISTED_BLOCKS
from graphgkp.sampling.search.problem import Problem, edges_text, problem
from graphgkp.sampling.search.scoring import SEARCH_FILE
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import SEARCH, WORST
from graphgkp.studies.sweeping import require_storable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_FAILURES = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Search(Result):
    kind = "search"

    found: run.Found

    @property
    def best(self) -> list[dict[str, Any]]:
        """In the order of the race. Any study takes an entry's `graph`, and any command its `text`."""
        entries = []
        for graph, score in self.found.best.items():
            entry = {"graph": {"edges": graph, "input": 0}, "text": edges_text(graph), "failure": score.failure}
            entry |= {"failures": max(score.failures), "shots": score.shots}
            if len(score.failures) > 1:
                by_pauli = zip("XYZ", score.failures, strict=True)
                entry["by_pauli"] = {name: binomial_interval(count, score.shots) for name, count in by_pauli}
            entries.append(entry)
        return entries

    def figures(self) -> dict[str, Any]:
        found = self.found
        counts = {"exhaustive": found.exhaustive, "candidates": found.candidates, "unresolved": found.unresolved}
        return {"best": self.best, **counts, "notes": _notes(found)}

    def parts(self) -> Sequence[str | Table]:
        rows = tuple((str(place), own["failure"].text(), own["text"]) for place, own in enumerate(self.best, 1))
        shots = self.best[0]["shots"]
        caption = f"In the order of the race, with the failure on {shots:,} fresh shots and its 95% interval:"
        return [Table(("", "failure", "edges"), rows, caption), "\n".join(_notes(self.found))]

    def plot(self) -> "Figure":
        from graphgkp.pages.figures import interval_bars

        failures = {f"graph {place}": own["failure"] for place, own in enumerate(self.best, 1)}
        return interval_bars(failures, "failure, with its 95% interval")


def _notes(found: run.Found) -> list[str]:
    symmetry, winner = found.symmetry, next(iter(found.best.values()))
    if not found.exhaustive:
        cause = "blocks differ" if len(symmetry.kinds) <= LISTED_BLOCKS else f"graphs have over {LISTED_BLOCKS} blocks"
        notes = [
            f"Heuristic, as the {cause}: {found.candidates:,} graphs were tried, and a better one may exist. "
            "Raise --budget to try more."
        ]
    else:
        cliffords = " and the local Cliffords that preserve the noise" if symmetry.block_exchanges else ""
        notes = [f"Exhaustive: every connected graph raced, up to renumbering like blocks{cliffords}."]
        if symmetry.numbering_matters and symmetry.numberings > 1:
            notes.append("The policy breaks ties by the blocks' numbers. Only the leaders raced in other numberings.")
    if found.exhaustive and found.unresolved:
        counted = "Graphs and numberings" if symmetry.numbering_matters else "Graphs"
        notes.append(f"{counted} that dropped out without being shown worse than the first: {found.unresolved:,}.")
    if max(winner.failures) < _FEW_FAILURES:
        notes.append("Failures are too rare here to tell the graphs apart. Raise --shots, or search at a higher loss.")
    elif min(winner.failures) == winner.shots:
        notes.append("Even the first graph failed on every shot, so the order means nothing.")
    return notes


def _problem(settings: Settings, *, worst: bool) -> Problem:
    """Built as `simulate` builds its experiment, on a graph that only holds the place, and so need not fit a word."""
    template: Any = experiment(settings.changed(word=None))
    if settings.family != FUSION:
        own = template.module if isinstance(template, ChainExperiment) else template
        module = Experiment(own.levels, settings.noisy(), own.strategy, own.readout_variance)
        template = replace(template, module=module) if isinstance(template, ChainExperiment) else module
    if settings["depth"] > 1 and (settings.family == FUSION or module.if_independent):
        raise InputError("unsupported", "`search` cannot vary one level of a fusion, or of correlated modules.")
    names_another = settings["inner"] is not None or settings["partner"] is not None
    places = 1 if names_another else 2 if settings.family == FUSION else settings["depth"]
    return problem(template, places, worst=worst, word=settings["word"])


def search(
    *,
    blocks: int,
    task: Any = WORST,
    top: int = 5,
    shots: float = 200_000,
    budget: float = 4000,
    start: Any = (),
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = quietly,
    **settings: Any,
) -> Search:
    """Race every connected graph of up to 7 like `blocks`, or else `budget` graphs bred from `start` and the catalogue.

    The `top` graphs then get fresh `shots`. The file `out` keeps the finished work, so that the same call resumes.
    """
    size, is_worst = counted(blocks, "The number of blocks"), str(task).lower() == WORST
    require_at_most("The number of blocks", size, limits.TRANSPORT_BLOCKS)
    own = SEARCH.settings({"task": "X" if is_worst else task, **settings})
    require_storable([own.given], out)
    star = load_graph(",".join(f"0-{block + 1}" for block in range(size)))
    placed = own.changed(graph=replace(star, from_catalogue=True))
    posed, starts = _problem(placed, worst=is_worst), tuple(start) if isinstance(start, list | tuple) else (start,)
    with located("--start"):
        known = [run.start_graph(own.shelf.load(source, None).graph, size) for source in starts]
    counts = {
        name: counted(value, f"--{name}") for name, value in {"shots": shots, "top": top, "budget": budget}.items()
    }
    with (
        open_executor(workers=workers, scheduler=scheduler) as executor,
        open_journal(
            Path(out) if out else None, SEARCH_FILE, force=force, inputs=sources_in(own.given | {"start": starts})
        ) as file,
    ):
        found = run.search(posed, run.Effort(seed=own["seed"], starts=known, **counts), file, executor, progress)
    described = {"blocks": size} | placed.describe(name for name in SETTINGS if name != "graph")
    return Search(
        found=found,
        settings=described | ({"task": WORST} if is_worst else {}),
        remarks=own.remarks,
    )
