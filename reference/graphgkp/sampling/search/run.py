"""A whole search: its candidates, their races, and the winners' fresh shots (SEARCH-3 to SEARCH-6)."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx

from graphgkp.errors import InputError
from graphgkp.exact.branches.reliable import EXHAUSTIVE_BLOCKS
from graphgkp.exact.codes import catalogue
from graphgkp.exact.codes.code import GraphOrCode
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.sampling.executors import Executor, Progress
from graphgkp.sampling.files.journal import Journal
from graphgkp.sampling.search.breeding import Breeder, distinct, renumbered
from graphgkp.sampling.search.listing import can_list, every_graph, numberings
from graphgkp.sampling.search.problem import Edges, Problem
from graphgkp.sampling.search.racing import Racer, is_behind
from graphgkp.sampling.search.scoring import Done, Score, Scorer
from graphgkp.sampling.search.symmetry import Symmetry, symmetry_of

_WORK, _BREEDING_WORK = 10, 2
"""The shots of one round of a race, as multiples of a winner's fresh shots."""
_SCREENED = 512
"""So many graphs go on from a race under the bound."""
_OPTIMAL_SHARE, _SHORTLIST_SHARE = 32, 4
"""One in so many of a heuristic's graphs is bred under `reliable`, and the rest under the bound. That is a close guide
only while the policy is optimal (POLICY-4)."""
_CARRIED = 32
_RENUMBERED, _NUMBERINGS = 4096, 128


@dataclass(frozen=True, kw_only=True)
class Effort:
    shots: int
    """Fresh ones, for each winner. The races take theirs in proportion."""
    top: int
    budget: int
    """The graphs that a heuristic may try."""
    seed: int = 0
    starts: Sequence[Edges] = ()


@dataclass(frozen=True)
class Found:
    best: dict[Edges, Score]
    """In the order of the last race, each with its fresh shots."""
    symmetry: Symmetry
    exhaustive: bool
    candidates: int
    unresolved: int
    """The graphs that dropped out without being shown to fail more often than the winner."""


def start_graph(graph: GraphOrCode, blocks: int) -> Edges:
    """A user's graph, numbered as a search numbers its own."""
    if not isinstance(graph, RootedGraph):
        mend = "graphgkp code prints an equivalent graph."
        raise InputError("invalid_graph", f"A search starts from graphs, and this is a list of stabilizers. {mend}")
    if len(graph.block_vertices) != blocks:
        raise InputError("wrong_shape", f"The graph has {len(graph.block_vertices)} blocks, and the search {blocks}.")
    number = {vertex: k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
    edges = renumbered(tuple((number[a], number[b]) for a, b in graph.edges), range(blocks))
    if len(nx.node_connected_component(nx.Graph(edges), 0)) <= blocks:
        raise InputError("invalid_graph", "The graph is not connected. A search tries only connected graphs.")
    return edges


def catalogued(blocks: int) -> dict[Edges, str]:
    """The catalogue's graphs of this size, each with its first name."""
    graphs = (catalogue.catalogue_graph(name) for name in reversed(catalogue.NAMES))
    return {graph.edges: graph.name for graph in graphs if len(graph.block_vertices) == blocks}


def search(problem: Problem, effort: Effort, journal: Journal[Done], executor: Executor, progress: Progress) -> Found:
    """The journal keeps every finished job. The result depends on neither the executor nor where a run was stopped."""
    symmetry, known = symmetry_of(problem), [*effort.starts, *catalogued(problem.blocks)]
    racer = Racer(Scorer(journal, executor, effort.seed, progress))
    if exhaustive := can_list(symmetry):
        graphs = every_graph(symmetry)
        ranking, candidates = _race_every_graph(racer, problem, symmetry, effort, graphs), len(graphs)
    else:
        ranking = _breed(racer, problem, symmetry, effort, known)
        candidates = len(racer.latest)
    finalists = distinct(ranking, symmetry, 2 * effort.top)
    if not exhaustive or symmetry.numbering_matters or effort.starts:
        finalists += known
    ranking = racer.race("Final", problem, finalists, effort.top, _WORK * effort.shots)
    best = racer.score("Fresh shots", problem, distinct(ranking, symmetry, effort.top), effort.shots)
    rate = next(iter(best.values())).rate
    unresolved = sum(graph not in best and not is_behind(score, rate) for graph, score in racer.latest.items())
    return Found(best, symmetry, exhaustive, candidates, unresolved)


def _race_every_graph(
    racer: Racer, problem: Problem, symmetry: Symmetry, effort: Effort, graphs: list[Edges]
) -> list[Edges]:
    work, keep = _WORK * effort.shots, 2 * effort.top
    if (bound := problem.bound) and len(graphs) > (screened := max(_SCREENED, keep)):
        graphs = racer.race("Under the bound", bound, graphs, screened, work)[:screened]
    if not symmetry.numbering_matters or symmetry.numberings == 1:
        return racer.race("Race", problem, graphs, keep, work)
    places, choose = numberings(symmetry).tolist(), random.Random(effort.seed)
    tried = min(_NUMBERINGS, len(places))
    count = max((_SCREENED // 2 if bound else _RENUMBERED) // tried, 1)
    ranking = racer.race("Race", problem, graphs, max(count, keep), work)
    others = [renumbered(graph, each) for graph in ranking[:count] for each in choose.sample(places, tried)]
    return racer.race("Other numberings", problem, [*ranking[: max(count, keep)], *others], keep, work)


def _breed(racer: Racer, problem: Problem, symmetry: Symmetry, effort: Effort, known: list[Edges]) -> list[Edges]:
    breeder, budget, work = Breeder(racer, symmetry, effort.seed), effort.budget, _BREEDING_WORK * effort.shots
    share = _OPTIMAL_SHARE if problem.blocks <= EXHAUSTIVE_BLOCKS else _SHORTLIST_SHARE
    if (bound := problem.bound) and (slow := budget // share):
        ranking = breeder.breed("Under the bound", bound, known, budget - slow, work)
        known, budget = [*known, *distinct(ranking, symmetry, min(slow, _CARRIED))], slow
    return breeder.breed("Breeding", problem, known, budget, work)
