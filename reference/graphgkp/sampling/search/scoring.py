"""Sampling many graphs on the same noise, through a file that lets a search resume (SEARCH-4, SEARCH-6).

A job is a few graphs and one batch of shots. Which jobs a search asks for depends only on the results before them, so
a second run asks for the same ones, and finds the finished ones in the file.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from operator import add
from typing import Any

from graphgkp.errors import InputError
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.fast import FusionCounts, run_batch
from graphgkp.intervals import CONFIDENCE, Interval, binomial_interval
from graphgkp.sampling.executors import Executor, Progress
from graphgkp.sampling.files.journal import Journal, Unreadable, json_lines
from graphgkp.sampling.search.problem import Edges, Problem

VERSION_KEY, VERSION = "graphgkp_search", 1

_BATCH_SHOTS = 1 << 17
_JOB_GRAPHS, _SLOW_JOB_GRAPHS = 256, 8
_BATCHES_A_ROUND = 1 << 32


@dataclass(frozen=True)
class Score:
    """One graph's totals, with an entry for each task."""

    shots: int
    failures: tuple[int, ...]
    expected: tuple[float, ...]
    """The failures again. A calibrated decoder's errors count as it claims them, which has less variance."""

    def __add__(self, other: "Score") -> "Score":
        failures, expected = map(add, self.failures, other.failures), map(add, self.expected, other.expected)
        return Score(self.shots + other.shots, tuple(failures), tuple(expected))

    @property
    def rate(self) -> float:
        """What graphs are ranked by."""
        return max(self.expected) / self.shots

    @property
    def failure(self) -> Interval:
        """Of the worst task, by counting. The tasks share the interval's risk."""
        return binomial_interval(max(self.failures), self.shots, confidence=1 - (1 - CONFIDENCE) / len(self.failures))


@dataclass(frozen=True)
class Done:
    """A line of the file."""

    job: str
    scores: list[Score]


@dataclass(frozen=True)
class _Job:
    problem: Problem
    graphs: Sequence[Edges]
    seed: int
    batch: int
    shots: int

    @cached_property
    def name(self) -> str:
        text = json.dumps([self.problem.id, self.graphs, self.seed, self.batch, self.shots])
        return hashlib.sha256(text.encode()).hexdigest()[:32]


@lru_cache(maxsize=4)
def _first_copy(problem: Problem) -> Problem:
    """The engine finds its tables for the very same noise much faster than for an equal one."""
    return problem


def _failures(job: _Job, problem: Problem, code: StabilizerCode, task: int) -> tuple[int, float]:
    try:
        experiment = problem.experiment(code, task)
    except InputError as error:
        if problem.word is None or error.code != "inaccessible":
            raise
        return job.shots, job.shots
    counts = run_batch(experiment, job.seed, job.batch, job.shots)  # type: ignore[misc]
    if isinstance(counts, FusionCounts):
        return (counts.shots - counts.successes,) * 2
    errors = counts.claimed_errors if problem.is_calibrated else counts.frame_errors
    return counts.failures, float(f"{counts.inaccessible + counts.low_confidence + errors:.7g}")


def _run(job: _Job) -> Done:
    problem, scores = _first_copy(job.problem), []
    for graph in job.graphs:
        code = graph_code(rooted_graph(graph))
        failures, expected = zip(*(_failures(job, problem, code, task) for task in range(problem.tasks)), strict=True)
        scores.append(Score(job.shots, failures, expected))
    return Done(job.name, scores)


class Scorer:
    def __init__(self, journal: Journal[Done], executor: Executor, seed: int, progress: Progress) -> None:
        self._journal, self._executor, self._seed, self._progress = journal, executor, seed, progress
        self._done, self._rounds = {record.job: record.scores for record in journal.records}, 0

    def score(self, title: str, problem: Problem, graphs: Sequence[Edges], shots: int) -> dict[Edges, Score]:
        """All the graphs meet the same shots, which no other call meets."""
        self._rounds += 1
        size = min(max(_BATCH_SHOTS // shots, 1), _SLOW_JOB_GRAPHS if problem.bound else _JOB_GRAPHS)
        batches = [min(_BATCH_SHOTS, shots - done) for done in range(0, shots, _BATCH_SHOTS)]
        jobs = [
            _Job(problem, graphs[start : start + size], self._seed, self._rounds * _BATCHES_A_ROUND + k, batch)
            for start in range(0, len(graphs), size)
            for k, batch in enumerate(batches)
        ]
        waiting = [job for job in jobs if not self._is_done(job)]
        shown = f"{title}: {len(graphs):,} graph{'s' * (len(graphs) > 1)}, {shots:,} shots each"
        with self._progress(shown, len(waiting)) as advance:
            for done in self._executor(_run, partial(next, iter(waiting), None)):
                self._journal.append(done)
                self._done[done.job] = done.scores
                advance(1)
        return added(pair for job in jobs for pair in zip(job.graphs, self._done[job.name], strict=True))

    def _is_done(self, job: _Job) -> bool:
        shapes = [(score.shots, len(score.failures)) for score in self._done.get(job.name, ())]
        return shapes == [(job.shots, job.problem.tasks)] * len(job.graphs)


def added(scores: Iterable[tuple[Edges, Score]]) -> dict[Edges, Score]:
    totals: dict[Edges, Score] = {}
    for graph, score in scores:
        totals[graph] = totals[graph] + score if graph in totals else score
    return totals


def _parse(record: Any) -> Done:
    shots, rows = record["shots"], list(zip(record["failures"], record["expected"], strict=True))
    for counted, expected in (pair for row in rows for pair in zip(*row, strict=True)):
        is_count = isinstance(shots, int) and isinstance(counted, int) and 0 <= counted <= shots
        if not (is_count and 0 <= expected < math.inf):
            raise Unreadable
    return Done(str(record["job"]), [Score(shots, tuple(counted), tuple(expected)) for counted, expected in rows])


def _write(done: Done) -> dict[str, Any]:
    columns = {name: [getattr(score, name) for score in done.scores] for name in ("failures", "expected")}
    return {"job": done.job, "shots": done.scores[0].shots, **columns}


SEARCH_FILE = json_lines("a search's file", VERSION_KEY, VERSION, _parse, _write)
