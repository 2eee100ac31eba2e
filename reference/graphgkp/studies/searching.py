"""`search`: the connected graph of a given size that fails least (SEARCH-1 to SEARCH-6)."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.fast import ChainExperiment, Experiment
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, counted
from graphgkp.formats.settings.table import FUSION, SETTINGS, sources_in
from graphgkp.formats.text.files import located
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, open_executor, quietly
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.search import run
from graphgkp.sampling.search.listing import LISTED_BLOCKS
from graphgkp.sampling.search.problem import Problem, edges_text, problem
from graphgkp.sampling.search.scoring import SEARCH_FILE
from graphgkp.studies.designing import Design, best_designs, shapes
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import SEARCH, WORST
from graphgkp.studies.sweeping import require_storable

_FEW_FAILURES = 20
_MOST_MODES = 4000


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

    def bars(self) -> tuple[dict[str, Interval], str]:
        failures = {f"graph {place}": own["failure"] for place, own in enumerate(self.best, 1)}
        return failures, "failure, with its 95% interval"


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


def _problem(settings: Settings, blocks: int, *, worst: bool) -> Problem:
    """Built as `simulate` builds its experiment, on a graph that only holds the place, and so need not fit a word."""
    placed = _placed(settings, blocks)
    template: Any = experiment(placed.changed(word=None))
    if settings.family != FUSION:
        own = template.module if isinstance(template, ChainExperiment) else template
        module = Experiment(own.levels, placed.noisy(), own.strategy, own.readout_variance)
        template = replace(template, module=module) if isinstance(template, ChainExperiment) else module
    if settings["depth"] > 1 and (settings.family == FUSION or module.if_independent):
        raise InputError("unsupported", "A race cannot vary one level of a fusion, or of correlated modules.")
    names_another = settings["inner"] is not None or settings["partner"] is not None
    places = 1 if names_another else 2 if settings.family == FUSION else settings["depth"]
    return problem(template, places, worst=worst, word=settings["word"])


def _placed(settings: Settings, blocks: int) -> Settings:
    star = load_graph(",".join(f"0-{block + 1}" for block in range(blocks)))
    return settings.changed(graph=replace(star, from_catalogue=True))


def _problems(settings: Settings, blocks: Any, modes: Any, *, worst: bool) -> dict[Any, Problem]:
    """The one race for a number of blocks, or one for each shape within a budget of modes."""
    if (blocks is None) == (modes is None):
        raise InputError("invalid_value", "Give either --blocks, for a graph, or --modes, for a whole design.")
    if modes is None:
        require_at_most("The number of blocks", size := counted(blocks, "--blocks"), limits.TRANSPORT_BLOCKS)
        return {size: _problem(settings, size, worst=worst)}
    require_at_most("The number of modes", budget := counted(modes, "--modes"), _MOST_MODES)
    for name in {"inner", "partner", "word"} & set(settings.given):
        raise InputError("unsupported", f"--modes varies the size of the code, so it takes no {SETTINGS[name].flag}.")
    found = {}
    for shape in shapes(settings, budget):
        raced = settings.changed(lattice=shape.lattice, depth=1 if settings.family == FUSION else shape.depth)
        found[shape] = _problem(raced, shape.blocks, worst=worst)
    if not found:
        raise InputError("invalid_value", f"No graph fits in {budget} modes at this depth and on this lattice.")
    return found


def search(
    *,
    blocks: int | None = None,
    modes: int | None = None,
    task: Any = WORST,
    erasure_weight: float = 1,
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
) -> Search | Design:
    """Race every connected graph of up to 7 like `blocks`, or else `budget` graphs bred from `start` and the catalogue.

    The `top` graphs then get fresh `shots`. The file `out` keeps the finished races, so that the same call resumes.

    With `modes` in place of `blocks`, the size, depth, lattice and thresholds vary too, unless they are given. A design
    then costs its wrong answers, and `erasure_weight` times its erasures.
    """
    is_worst = str(task).lower() == WORST
    own = SEARCH.settings({"task": "X" if is_worst else task, **settings})
    require_storable([own.given], out)
    if erasure_weight != 1 and (modes is None or not 0 <= erasure_weight < 1):
        raise InputError("invalid_value", "--erasure-weight goes with --modes, and lies from 0 to 1.")
    problems = _problems(own, blocks, modes, worst=is_worst)
    starts = tuple(start) if isinstance(start, list | tuple) else (start,)
    if starts and modes is not None:
        raise InputError("unsupported", "--modes varies the size of the code, so it takes no --start.")
    with located("--start"):
        known = [run.start_graph(own.shelf.load(source, None).graph, next(iter(problems))) for source in starts]
    fresh, kept, tried = counted(shots, "--shots"), counted(top, "--top"), counted(budget, "--budget")
    effort = run.Effort(shots=fresh, top=kept, budget=tried, seed=own["seed"], starts=known)
    if modes is not None:
        effort = replace(effort, shots=max(fresh // len(problems), 1), top=1, budget=max(tried // len(problems), 1))
    inputs = sources_in(own.given | {"start": starts})
    with (
        open_executor(workers=workers, scheduler=scheduler) as executor,
        open_journal(Path(out) if out else None, SEARCH_FILE, force=force, inputs=inputs) as journal,
    ):
        found = {key: run.search(posed, effort, journal, executor, progress) for key, posed in problems.items()}
    named = {"task": WORST} if is_worst else {}
    if modes is None:
        [(size, race)] = found.items()
        described = _placed(own, size).describe(name for name in SETTINGS if name != "graph")
        return Search(found=race, settings={"blocks": size} | described | named, remarks=own.remarks)
    graphs = {shape: edges_text(next(iter(race.best))) for shape, race in found.items()}
    tasks = "XYZ" if is_worst else [own["task"]]
    best, count = best_designs(
        own, graphs, tasks=tasks, weight=erasure_weight, shots=fresh, top=kept, progress=progress
    )
    shared = own.describe(name for name in SETTINGS if name in own.given or name not in best[0]["settings"])
    described = {"modes": modes, "erasure_weight": erasure_weight} | shared | named
    return Design(best=best, candidates=count, settings=described, remarks=own.remarks)
