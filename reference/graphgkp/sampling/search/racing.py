"""A race: round by round the graphs meet the same noise, and those behind drop out (SEARCH-4)."""

import math
from collections.abc import Iterable

from graphgkp.sampling.search.problem import Edges, Problem
from graphgkp.sampling.search.scoring import Score, Scorer, added

_FIRST_SHOTS = 512
_CROWD = 64
"""Of more graphs than this, a quarter go on to the next round. Of fewer, half."""
_DEVIATIONS = 3


def is_behind(score: Score, rate: float, *, rate_shots: float = math.inf) -> bool:
    """Whether a score is clearly worse than a rate. Counts are taken as Poisson, which overstates their variance."""
    return score.rate - rate > _DEVIATIONS * math.sqrt(score.rate / score.shots + rate / rate_shots)


class Racer:
    def __init__(self, scorer: Scorer) -> None:
        self.score = scorer.score
        self.latest: dict[Edges, Score] = {}
        """Every graph that has raced, with its score in its last race."""

    def race(self, title: str, problem: Problem, graphs: Iterable[Edges], keep: int, work: int) -> list[Edges]:
        """All the graphs, best first, after racing until `keep` are left.

        A round shares `work` shots among its graphs, but gives each a least number, which doubles every round.
        """
        field, dropped, totals = list(dict.fromkeys(graphs)), list[Edges](), dict[Edges, Score]()
        least = min(_FIRST_SHOTS, work)
        while True:
            scores = self.score(title, problem, field, max(least, work // len(field)))
            totals = added([*totals.items(), *scores.items()])
            field.sort(key=lambda graph: totals[graph].rate)
            leader = totals[field[0]]
            close = sum(not is_behind(totals[graph], leader.rate, rate_shots=leader.shots) for graph in field)
            left = max(keep, min(close, len(field) // (4 if len(field) > _CROWD else 2)))
            field, dropped, least = field[:left], field[left:] + dropped, min(2 * least, work)
            if len(field) <= keep:
                self.latest.update(totals)
                return field + dropped
