"""A policy, a rule and a noise (NOISE-7) that are defined here run through a decode, a simulation and an audit."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import binomtest, laplace, norm

from graphgkp import Displacement, Policy, Rule, Strategy, exact, fast, graph_code, noisy_blocks, studies
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import pauli
from support.fast_inputs import assert_logs_match

STEANE = graph_code("steane")


class AvoidsTheWorst(Policy):
    reads_records = True

    def choose(self, problem, flags, posteriors):
        worst = min(range(len(flags)), key=lambda i: max(map(float, posteriors[i].values())))
        return Pattern(sum(pauli.single(pauli.X, i) for i in range(len(flags)) if i != worst))


class Tempered(Rule):
    def reweigh(self, posterior, sight):
        return {letter: chance.sqrt() for letter, chance in posterior.items()}


@dataclass(frozen=True)
class Laplace(Displacement):
    scale: float
    reach = 5

    def displace(self, normals):
        return laplace.ppf(norm.cdf(normals), scale=self.scale)

    def log_density(self, displacements):
        return -np.abs(displacements).sum(axis=1) / self.scale


OWN = {"policy": AvoidsTheWorst("avoids"), "rule": Tempered("tempered"), "noise": Laplace(0.15)}
MIXES = [*({name: part} for name, part in OWN.items()), OWN]


def both(parts):
    strategy = Strategy(task="X", **{name: part for name, part in parts.items() if name != "noise"})
    return noisy_blocks("square", parts.get("noise", 0.04), 7), strategy


def run(parts, shots):
    experiment = fast.Experiment(STEANE, *both(parts))
    return fast.run_shots(experiment, fast.sample_displacements(experiment, shots, np.random.default_rng(0)))


@pytest.mark.parametrize("parts", MIXES, ids=[*OWN, "all"])
def test_the_exact_engine_decodes_as_the_fast_one(parts):
    (noisy, strategy), shots = both(parts), run(parts, 4)
    for k in range(4):
        error = sum(pauli.single(int(letter), i) for i, letter in enumerate(shots.classes[k]))
        device, residuals = (
            exact.faulty_state([*STEANE.checks, STEANE.logical_x], error),
            shots.residuals[k].reshape(7, 2),
        )
        whole = exact.run_protocol(STEANE, noisy, residuals.tolist(), strategy, device, digits=10)
        branch = exact.require_branch(STEANE, "X", whole.word)
        outcomes = [device(own) if (own := whole.word & pauli.single(pauli.Y, i)) else None for i in range(7)]
        record = exact.Record(residuals=residuals.tolist(), outcomes=outcomes)
        for found in (whole, exact.decode(branch, noisy, record, strategy.rule, digits=10)):
            assert_logs_match(shots.log_posterior[k, np.arange(2) ^ shots.truth[k]], found.posterior, 1e-7)
            assert found.certified == ("noise" not in parts)


def test_each_does_what_it_says():
    plain, avoiding, tempered = (run(parts, 200) for parts in ({}, MIXES[0], MIXES[1]))
    assert (avoiding.word.argmin(axis=1) == plain.log_weights.max(axis=2).argmin(axis=1)).all()
    assert np.diff(tempered.log_weights) == pytest.approx(np.diff(plain.log_weights) / 2)
    heavy = run(MIXES[2], 20_000)
    assert (heavy.classes & 1).mean() == pytest.approx(np.exp(-(8**-0.5) / 0.15), rel=0.04)
    assert binomtest(int(heavy.wrong.sum()), 20_000, heavy.claimed_error.mean()).pvalue > 1e-3


@pytest.mark.parametrize("parts", MIXES, ids=[*OWN, "all"])
def test_a_simulation_and_an_audit_take_them(parts):
    given = {"task": "X", "shots": 500} | ({} if "noise" in parts else {"covariance": 0.04}) | parts
    counts = fast.simulate(fast.Experiment(STEANE, *both(parts)), 500)
    assert studies.simulate("steane", **given).counts == counts
    audited = studies.audit("steane", **({"rule": "closest-coset"} | given))
    assert audited.failure.low <= counts.failures / 500 + 0.03
    assert audited.failure.high >= audited.exact_failure.low > 0
    assert "steane" in audited.text()
