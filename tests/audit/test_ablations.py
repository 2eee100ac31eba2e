"""The ablations (STUDY-5), against closed forms and quadrature."""

import numpy as np
import pytest
from scipy.stats import norm

from graphgkp.audit.ablations import (
    DROPPED,
    FOREIGN_MASK,
    HARD,
    INDEPENDENT_MASK,
    UNCORRELATED,
    ablate,
    in_pairs,
)
from graphgkp.audit.comparison import REFERENCE, Comparison, pipeline, varied
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Noise, noisy_blocks
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Experiment, simulate


def test_hard_decisions_on_the_cube_are_the_hamming_decoder():
    variance = 0.04
    peaks = (2 * np.arange(-5, 5) + 1) / np.sqrt(2)
    p = np.diff(norm.cdf([peaks - 8**-0.5, peaks + 8**-0.5], scale=np.sqrt(variance)), axis=0).sum()
    wanted = sum(count * p**k * (1 - p) ** (7 - k) for k, count in {2: 21, 3: 7, 4: 28, 6: 7, 7: 1}.items())
    cube = Experiment(graph_code("cube"), noisy_blocks("square", variance, 7), Strategy(task="X", word="ZXZXZXZ"))
    scores = simulate(Comparison(cube, {HARD: pipeline(varied(cube, rule="hard"))}), 60_000).scores
    assert scores[HARD].error_rate.value == pytest.approx(wanted, abs=0.004)
    assert scores[HARD].claimed_error_rate.value == pytest.approx(wanted, abs=0.004)
    assert scores[REFERENCE].error_rate.high < wanted - 0.02


def test_pairing_keeps_each_block_s_own_noise():
    module = Noise(sigma=0.15, loss=[0.1, 0.2, 0.3]).on("square", 3)
    paired = in_pairs([module, module], 0.6)
    assert [group.members for group in paired.groups] == [(0, 1), (2,), (3, 4), (5,)]
    assert paired.marginals == module.marginals * 2
    joint = np.array(paired.groups[0].covariance, dtype=float)
    assert joint[0, 2] / np.sqrt(joint[0, 0] * joint[2, 2]) == pytest.approx(0.6)


@pytest.fixture(scope="module")
def studies():
    experiment = Experiment(graph_code("family-5"), noisy_blocks("square", 0.04, 4), Strategy(task="X"))
    return {study.noise: study.compared for study in ablate(experiment, 6000, 0, correlation=0.8)}


def test_a_rejected_record_matters_only_under_correlated_noise(studies):
    for name in (DROPPED, INDEPENDENT_MASK):
        assert studies["independent"].contrasts[name].total_variation.largest < 1e-12
        assert studies["correlated"].contrasts[name].total_variation.largest > 0.1
    dropped, ignored = (studies["correlated"].contrasts[name].total_variation for name in (DROPPED, INDEPENDENT_MASK))
    assert dropped.finite.total < ignored.finite.total


def test_ablations_keep_the_flags_and_branches(studies):
    for compared in studies.values():
        for name in (HARD, DROPPED, INDEPENDENT_MASK):
            assert (compared.contrasts[name].flags_differ, compared.contrasts[name].words_differ) == (0, 0)
        assert compared.contrasts[HARD].difference("failures").value > 0
    assert studies["independent"].contrasts[HARD].difference("failures").low > 0


def test_the_controls_cost_something(studies):
    foreign = studies["independent"].contrasts[FOREIGN_MASK]
    assert foreign.flags_differ / foreign.shots == pytest.approx(1 - (0.1**2 + 0.9**2) ** 4, abs=0.04)
    assert foreign.difference("failures").low > 0
    assert studies["correlated"].contrasts[UNCORRELATED].difference("failures").low > 0


def test_what_cannot_run_is_named_and_the_rest_runs():
    narrow = Experiment(graph_code("triangle"), noisy_blocks("square", 0.003, 2), Strategy(task="X"))
    _, correlated = ablate(narrow, 50, 0, correlation=0.8)
    assert "narrowest direction" in correlated.left_out[DROPPED]
    assert set(correlated.compared.contrasts) == {HARD, INDEPENDENT_MASK, FOREIGN_MASK, UNCORRELATED}


def test_memory_has_no_mask_and_one_block_no_correlation():
    memory = Experiment(graph_code("single-block"), noisy_blocks("square", 0.04, 1), Strategy(task="memory"))
    (study,) = ablate(memory, 500, 0, correlation=0.8)
    assert (study.noise, list(study.compared.contrasts)) == ("independent", [HARD])
    assert study.compared.contrasts[HARD].decisions_differ == 0
