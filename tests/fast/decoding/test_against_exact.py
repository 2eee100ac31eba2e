"""The fast decoders against the exact ones, on random graphs, branches, lattices, rules and variances.

LOCAL-1 to LOCAL-4, BRANCH-6, SECTOR-4 to SECTOR-10, FRAME-2, FRAME-3.
"""

import math
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp import fast
from graphgkp.exact.branches.branch import branch_of_pair, complete_branch, require_branch
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding.decoder import Record, decode, multiplicity_factors
from graphgkp.exact.decoding.readout import Readout
from graphgkp.exact.decoding.sectors import SectorPrior
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.local import decode_block
from graphgkp.exact.strategy import LIKELIHOODS, Interface, Rejected, Task, Thresholds
from support.fast_inputs import assert_logs_match, branches, correlated_covariance, covariances, rules, variances
from support.graphs import generators, graph_codes
from support.records import random_residuals

lattices = st.sampled_from(["square", "hex", "rectangular:3", "d4"])
planar = st.sampled_from(["square", "hex", "rectangular:1/5"])


def outcomes_of(branch, rng):
    return [rng.randrange(2) if pauli.letter_at(branch.word, i) else None for i in range(branch.code.blocks)]


def both_decoders(branch, noisy, residuals, rule, rng, exact_options=None, **fast_options):
    """The exact posterior of a random record, and the fast one, both over the logical outcome or the frame."""
    flat = [[x for block, own in zip(noisy.blocks, residuals, strict=True) for x in own or [0] * block.size]]
    if branch.word is None:
        syndromes, raw = [[rng.randrange(2) for _ in branch.checks]], [0]
        record = Record(residuals=residuals, syndrome=syndromes[0])
    else:
        if "readings" in fast_options:
            readout = Readout(tuple(fast_options["readings"][0]), fast_options["readout_variance"])
            record, outcomes = Record(residuals=residuals, readout=readout), readout.outcomes
            fast_options["readings"] = [[x or 0 for x in readout.readings]]
        else:
            record = Record(residuals=residuals, outcomes=(outcomes := outcomes_of(branch, rng)))
        syndromes, raw = fast.read_outcomes(branch, [outcomes])
    expected = decode(branch, noisy, record, rule, digits=15, **(exact_options or {}))
    assert (gf2.pack(syndromes[0]), raw[0]) == (expected.characters.syndrome, expected.characters.raw)
    found = fast.decode_records(branch, noisy, flat, syndromes, rule, **fast_options)
    logs = found.log_posterior[0]
    return expected, found, logs[::-1] if branch.task.letter and raw[0] else logs


@settings(max_examples=150)
@given(lattices, st.data(), rules, st.sampled_from(list(Interface)), generators)
def test_local_interface(lattice, data, rule, interface, rng):
    size = named_block(lattice).size
    covariance, [residual] = data.draw(covariances(size)), random_residuals(rng, 1, 3, size)
    prior = [rng.choice([0.5, 1, 2]), rng.choice([0, 1, 1, 3]), 1.25, rng.choice([0, 0.75, 0.75])]
    options = {"thresholds": Thresholds(local=rng.choice([0, 0.3, 2]), by_basis=(0.1, 0, 1.5)), "interface": interface}
    named = dict(zip(pauli.NAMES, prior, strict=True))
    expected = decode_block(lattice, covariance, residual, rule, prior=named, digits=15, **options)
    found = fast.local_posteriors(lattice, covariance, [residual], rule, prior=prior, **options)
    assert_logs_match(found.log_posterior[0], expected.posterior)
    assert found.confidence[0] == pytest.approx(float(expected.decision.confidence), rel=1e-9, abs=1e-9)
    assert found.flags[0] == expected.flags
    for basis, decision in expected.bases.items():
        assert found.in_basis(basis).confidence[0] == pytest.approx(float(decision.confidence), rel=1e-9, abs=1e-9)


@settings(max_examples=150)
@given(branches(), st.data(), variances, rules, generators)
def test_independent_blocks(branch, data, variance, rule, rng):
    names = data.draw(st.lists(lattices, min_size=branch.code.blocks, max_size=branch.code.blocks))
    noisy = noisy_blocks(names, variance, branch.code.blocks)
    residuals = [random_residuals(rng, 1, 0.9, block.size)[0] for block in noisy.blocks]
    expected, found, logs = both_decoders(branch, noisy, residuals, rule, rng)
    assert_logs_match(logs, expected.posterior)
    assert found.confidence[0] == pytest.approx(float(expected.decision.confidence), rel=1e-9, abs=1e-8)
    assert found.claimed_error[0] == pytest.approx(float(expected.decision.error), rel=1e-7, abs=1e-300)


@given(graph_codes(2, 5), rules, generators)
def test_a_given_pair_labels_the_frame(code, rule, rng):
    pair = rng.choice(list(teleportation_pairs(code)))
    spare = [i for i in range(code.blocks) if i != pair.output and not pauli.letter_at(pair.word, i)]
    branch = branch_of_pair(code, pair.word + sum(pauli.single(rng.randrange(4), i) for i in spare), pair[:2])
    noisy = noisy_blocks("hex", 0.05, code.blocks)
    expected, _, logs = both_decoders(branch, noisy, random_residuals(rng, code.blocks), rule, rng)
    assert_logs_match(logs, expected.posterior)


@settings(max_examples=40)
@given(branches(4), planar, st.sampled_from([1e-5, 0.004, 0.03, 0.4, 5]), rules, generators)
def test_correlated_blocks(branch, lattice, variance, rule, rng):
    blocks = branch.code.blocks
    noisy = noisy_blocks(lattice, correlated_covariance(rng, blocks, variance), blocks)
    expected, _, logs = both_decoders(branch, noisy, random_residuals(rng, blocks), rule, rng)
    assert_logs_match(logs, expected.posterior)


@given(branches(), planar, variances, rules, generators)
def test_a_diagonal_covariance_through_the_correlated_route(branch, lattice, variance, rule, rng):
    if branch.code.blocks > 4 and 0.03 < variance < 1:
        variance = 0.03
    noisy, syndromes = noisy_blocks(lattice, variance, branch.code.blocks), [[0] * len(branch.checks)]
    residuals = np.reshape(random_residuals(rng, branch.code.blocks), (1, -1))
    apart, joint = (fast.decode_records(branch, n, residuals, syndromes, rule) for n in (noisy, noisy.as_one_group()))
    assert joint.log_posterior == pytest.approx(apart.log_posterior, rel=1e-9, abs=1e-9)


@settings(max_examples=40)
@given(branches(5, complete=False), lattices, st.sampled_from([1e-4, 0.01, 0.3]), rules, generators)
def test_noisy_readout_and_sector_priors(branch, lattice, readout_variance, rule, rng):
    blocks = branch.code.blocks
    noisy = noisy_blocks(lattice, 0.04, blocks)
    readings = [None if bit is None else round(rng.uniform(-3, 3), 3) for bit in outcomes_of(branch, rng)]
    prior = [rng.choice([0.25, 1, 3]) for _ in range(2 << blocks)]
    options = {"prior": SectorPrior({Sector(k >> 2, k & 3): weight for k, weight in enumerate(prior)})}
    residuals = random_residuals(rng, blocks, size=noisy.blocks[0].size)
    expected, _, logs = both_decoders(
        branch,
        noisy,
        residuals,
        rule,
        rng,
        options,
        readings=[readings],
        readout_variance=readout_variance,
        prior=prior,
    )
    assert_logs_match(logs, expected.posterior)


@pytest.mark.parametrize("rule", LIKELIHOODS)
@pytest.mark.parametrize("rejected", [Rejected.IGNORED, Rejected.INTEGRATED])
@pytest.mark.parametrize("groups", [None, [[0, 1], [2, 3]], pytest.param([[0, 3, 1], [2]], marks=pytest.mark.slow)])
def test_records_that_were_not_kept(rule, rejected, groups):
    rng, code = Random(5), graph_code("family-5")
    words = (label for label in code.fiber(pauli.X) if pauli.weight(label) == 2)
    branch = require_branch(code, Task.X, next(words))
    noisy = noisy_blocks("square", correlated_covariance(rng, 4, 0.04, groups) if groups else 0.04, 4)
    lost = [not pauli.letter_at(branch.word, i) for i in range(4)]
    residuals = [None if gone else own for gone, own in zip(lost, random_residuals(rng, 4), strict=True)]
    options = {"rejected": rejected, "thresholds": Thresholds(local=1)}
    expected, _, logs = both_decoders(branch, noisy, residuals, rule, rng, options, lost=[lost], **options)
    assert_logs_match(logs, expected.posterior, 1e-3 if rejected is Rejected.INTEGRATED else 1e-9)


@given(graph_codes(1, 4), planar, st.sampled_from([1e-4, 0.03, 1]), st.booleans(), generators)
def test_sector_tables_and_multiplicities(code, lattice, variance, correlated, rng):
    covariance = correlated_covariance(rng, code.blocks, variance) if correlated else variance
    noisy, residuals = noisy_blocks(lattice, covariance, code.blocks), random_residuals(rng, code.blocks, 0.9)
    flat, section = np.reshape(residuals, (1, -1)), pure_error_section(code)
    expected = multiplicity_factors(section, noisy, residuals, digits=15)
    found = fast.log_multiplicities(code, noisy, flat)[0]
    assert {s: found[4 * s.syndrome + s.letter] for s in expected} == pytest.approx(
        {sector: float(factor.log()) for sector, factor in expected.items()}, abs=1e-9
    )
    syndrome = rng.randrange(1 << len(code.checks))
    record = Record(residuals=residuals, syndrome=gf2.unpack(syndrome, len(code.checks)))
    row = fast.sector_log_weights(code, noisy, flat)[0, 4 * syndrome : 4 * syndrome + 4]
    posterior = decode(complete_branch(code, Task.MEMORY), noisy, record, digits=15).posterior
    assert_logs_match(row - np.logaddexp.reduce(row), posterior)


@pytest.mark.parametrize("rule", LIKELIHOODS)
@pytest.mark.parametrize("variance", [1e-5, 1e-9])
def test_a_tie_at_tiny_variance_is_one_half(rule, variance):
    on_the_edge = fast.local_posteriors("square", variance, [[math.sqrt(2) / 4, 0]], rule)
    assert on_the_edge.posterior[0] == pytest.approx([0.5, 0.5, 0, 0], abs=1e-6)
    code = graph_code("triangle")
    unexplained = fast.decode_records(
        complete_branch(code, Task.X), noisy_blocks("square", variance, 2), np.zeros((1, 4)), [[1]], rule
    )
    assert unexplained.posterior[0] == pytest.approx([0.5, 0.5], abs=1e-6)


def test_a_batch_is_decoded_like_its_single_shots():
    random, code = np.random.default_rng(1), graph_code("cube")
    branch = require_branch(code, Task.X, pauli.label_of("ZXZXZXZ"))
    logs = -random.exponential(size=(53, 7, 4)) * random.choice([1, 900], size=(53, 1, 1))
    syndromes = random.integers(2, size=(53, len(branch.checks)))
    for rule in LIKELIHOODS:
        singles = [fast.decode_weights(branch, logs[[k]], syndromes[[k]], rule).log_posterior[0] for k in range(53)]
        batch = fast.decode_weights(branch, logs, syndromes, rule).log_posterior
        assert batch == pytest.approx(np.array(singles), rel=1e-12, abs=1e-12)
