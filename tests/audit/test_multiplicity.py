"""The spread of the multiplicity factor (SECTOR-10)."""

import numpy as np
import pytest

from graphgkp.audit.comparison import varied
from graphgkp.audit.multiplicity import MultiplicitySampler
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Experiment, run_shots, sample_displacements
from support import brute_force


def test_it_matches_a_sum_over_every_error():
    code = graph_code("family-5")
    experiment = Experiment(code, noisy_blocks("hex", 0.07, 4), Strategy(task="X"))
    shots = run_shots(experiment, sample_displacements(experiment, 3, np.random.default_rng(1)))
    for index, found in enumerate(MultiplicitySampler(experiment).measure(shots).T):
        word, error = ("".join("IXZY"[u] for u in letters[index]) for letters in (shots.word, shots.classes))
        seen = [check for check in brute_force.fibers(code.graph)["I"] if brute_force.is_measured(check, word)]
        residuals = shots.residuals[index].reshape(4, 2)
        exact, closest = (
            brute_force.sector_scores(code.graph, brute_force.independent_weights(["hex"] * 4, 0.07, residuals, r), r)
            for r in ("exact", "closest-coset")
        )
        allowed = [u for u in exact if not any(brute_force.anticommute(brute_force.times(u, error), s) for s in seen)]
        logs, weights = np.log([exact[u] / closest[u] for u in allowed]), [exact[u] for u in allowed]
        assert len(allowed) < len(exact)
        deviation = np.sqrt(np.cov(logs, aweights=weights, ddof=0))
        assert found == pytest.approx([logs[np.argmax(weights)], deviation, np.ptp(logs)], rel=1e-6)


@pytest.mark.parametrize("task", ["Z", "transport", "memory"])
def test_its_range_bounds_the_error_in_the_log_odds(task):
    strategy = Strategy(task=task, policy="checks")
    experiment = Experiment(graph_code("decorated-pentagon"), noisy_blocks("square", 0.06, 5), strategy)
    displacements = sample_displacements(experiment, 300, np.random.default_rng(2))
    exact, closest = (run_shots(varied(experiment, rule=rule), displacements) for rule in ("exact", "closest-coset"))
    errors = np.ptp(exact.log_posterior - closest.log_posterior, axis=1)
    assert 0.3 < (errors / MultiplicitySampler(experiment).measure(exact)[2]).max() <= 1 + 1e-9
