"""The sector decoder against the sum over all 4^n errors."""

import math
import random
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.branches.branch import branch_of_pair, complete_branch, require_branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.pauli import label_of, word_of
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding.decoder import Record, decode, multiplicity_factors
from graphgkp.exact.decoding.readout import Readout
from graphgkp.exact.decoding.sectors import SectorPrior
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import AVAILABLE, LIKELIHOODS, Policy, Status, Task, Thresholds
from support import brute_force
from support.graphs import generators, graph_codes, random_graph
from support.records import close, floats, random_residuals, random_word, refused
from support.stim_state import StimModules

tasks = st.sampled_from([Task.X, Task.Y, Task.Z, Task.TRANSPORT])
rules = st.sampled_from(LIKELIHOODS)
CUBE, PENTAGON = graph_code("cube"), graph_code("decorated-pentagon")
PATH = graph_code(rooted_graph([(0, 1), (1, 2)]))


def shot(code, task, rng, policy=None):
    """A branch, a random error, and the outcomes that Stim gives under it, with the state that is left."""
    policy = policy or rng.choice([Policy.MINIMAL, Policy.CHECKS])
    branch = select_pattern(code, task, (AVAILABLE,) * code.blocks, policy).branch(code, task)
    error, state = random_word(rng, code.blocks), StimModules(code.graph, seed=rng.getrandbits(16))
    state.apply(error)
    return branch, error, state.measure_blocks(word_of(branch.word, code.blocks)), state


def listed_posterior(branch, scores, error, state):
    """The posterior by the definition. A frame is given apart from the byproduct, as the decoder gives it."""
    code, word = branch.code, word_of(branch.word, branch.code.blocks)
    checks = [q for q in brute_force.fibers(code.graph)["I"] if brute_force.is_measured(q, word)]
    observables = [word_of(q.label, code.blocks) for q in branch.observables]
    flips = brute_force.flip_posterior(scores, checks, error, observables)
    if not branch.task.letter:
        return {by_z + 2 * by_x: chance for (by_x, by_z), chance in flips.items()}
    raw = state.logical_outcome(branch.task) ^ brute_force.anticommute(observables[0], error)
    return {flip ^ raw: chance for (flip,), chance in flips.items()}


@settings(max_examples=50)
@given(graph_codes(1, 5), tasks, rules, generators)
def test_independent_blocks_with_a_sector_prior(code, task, rule, rng):
    """SECTOR-4, SECTOR-5, SECTOR-9, FRAME-2, FRAME-3: every sector, then the outcome or frame and its confidence."""
    branch, error, outcomes, state = shot(code, task, rng)
    lattices = [rng.choice(["square", "hex"]) for _ in range(code.blocks)]
    variance, residuals = rng.choice([0.01, 0.05, 0.2]), random_residuals(rng, code.blocks, 0.6)
    normalizer = [label for letter in pauli.LETTERS for label in code.fiber(letter)]
    section = pure_error_section(code, [word_of(u ^ rng.choice(normalizer), code.blocks) for u in code.pure_errors])
    scores = brute_force.sector_scores(
        code.graph, brute_force.independent_weights(lattices, variance, residuals, rule), rule
    )
    names = {word: section.sector_of(label_of(word)) for word in scores}
    weights, normalizers = ({sector: rng.randint(1, 4) for sector in names.values()} for _ in range(2))
    scores = {word: score * weights[names[word]] / normalizers[names[word]] for word, score in scores.items()}
    noisy, record = noisy_blocks(lattices, variance, code.blocks), Record(residuals=residuals, outcomes=outcomes)
    decoding = decode(branch, noisy, record, rule, section=section, prior=SectorPrior(weights, normalizers))
    seen = branch.observed_syndrome(label_of(error))
    sectors = {names[w]: score for w, score in scores.items() if branch.observed_syndrome(label_of(w)) == seen}
    assert floats(decoding.sectors) == close(brute_force.normalised(sectors))
    assert max(sectors, key=sectors.get) in decoding.sector_decision.winners
    expected = listed_posterior(branch, scores, error, state)
    assert floats(decoding.posterior) == close(expected)
    assert float(decoding.decision.error) == close(sum(sorted(expected.values())[:-1]))
    assert float(decoding.decision.error) == close(1 / (1 + math.exp(float(decoding.decision.confidence))))


@settings(max_examples=20)
@given(graph_codes(2, 4), tasks, rules, generators)
def test_two_correlated_blocks_among_independent_ones(code, task, rule, rng):
    """SECTOR-6."""
    branch, error, outcomes, state = shot(code, task, rng)
    root = np.array([[rng.uniform(-0.1, 0.1) for _ in range(4)] for _ in range(4)])
    covariance = 0.03 * np.eye(2 * code.blocks)
    covariance[-4:, -4:] += (root @ root.T).round(5)
    lattices, residuals = ["hex"] * (code.blocks - 1) + ["square"], random_residuals(rng, code.blocks)
    weights = brute_force.product_weights(
        [
            brute_force.independent_weights(lattices[:-2], 0.03, residuals[:-2], rule),
            brute_force.label_weights(lattices[-2:], covariance[-4:, -4:], residuals[-2:], rule),
        ]
    )
    noisy = noisy_blocks(lattices, covariance, code.blocks)
    decoding = decode(branch, noisy, Record(residuals=residuals, outcomes=outcomes), rule, digits=12)
    scores = brute_force.sector_scores(code.graph, weights, rule)
    assert floats(decoding.posterior) == close(listed_posterior(branch, scores, error, state))


@pytest.mark.parametrize(
    ("blocks", "variance", "rule"),
    [
        (2, "1e-12", "exact"),
        (2, "0.1", "exact"),
        (3, "0.02", "exact"),
        (3, "0.6", "exact"),
        (3, "1000", "exact"),
        (5, "0.003", "exact"),
        (7, "0.05", "closest-coset"),
    ],
)
def test_a_diagonal_covariance_through_the_correlated_route(blocks, variance, rule):
    """SECTOR-4, SECTOR-6: every sector agrees to 30 digits."""
    rng = random.Random(blocks)
    code = graph_code(random_graph(rng, blocks))
    branch, _, outcomes, _ = shot(code, Task.TRANSPORT, rng, Policy.CHECKS)
    noisy = noisy_blocks([("square", "hex")[i % 2] for i in range(blocks)], variance, blocks)
    record = Record(residuals=random_residuals(rng, blocks), outcomes=outcomes)
    apart, joint = (decode(branch, route, record, rule).sectors for route in (noisy, noisy.as_one_group()))
    assert list(apart) == list(joint)
    assert all(apart[sector].overlaps(p) and p.rel_accuracy_bits() >= 100 for sector, p in joint.items())


@given(graph_codes(1, 4), rules, generators)
def test_memory_and_the_multiplicity_factor(code, rule, rng):
    """BRANCH-7, SECTOR-10: under a known incoming frame."""
    residuals, noisy = random_residuals(rng, code.blocks), noisy_blocks("hex", 0.08, code.blocks)
    scores = {
        each: brute_force.sector_scores(
            code.graph, brute_force.independent_weights(["hex"] * code.blocks, 0.08, residuals, each), each
        )
        for each in LIKELIHOODS
    }
    section = pure_error_section(code)
    ratios = {section.sector_of(label_of(w)): x / scores["closest-coset"][w] for w, x in scores["exact"].items()}
    assert floats(multiplicity_factors(section, noisy, residuals)) == close(ratios)
    error, known = (random_word(rng, code.blocks) for _ in range(2))
    *checks, x, z = (word_of(q.label, code.blocks) for q in (*code.checks, code.logical_x, code.logical_z))
    bits = [brute_force.anticommute(check, brute_force.times(error, known)) for check in checks]
    record = Record(residuals=residuals, syndrome=bits, incoming_frame=known)
    flips = brute_force.flip_posterior(scores[rule], checks, error, [z, x])
    decoding = decode(complete_branch(code, Task.MEMORY), noisy, record, rule)
    assert floats(decoding.posterior) == close({a + 2 * b: chance for (a, b), chance in flips.items()})
    assert decoding.characters.raw == code.logical_class(label_of(known))


@given(graph_codes(1, 4), st.sampled_from([Task.X, Task.Y, Task.Z]), generators)
def test_a_noisy_readout_is_the_mixture_over_true_outcomes(code, task, rng):
    """SECTOR-8: each list of true outcomes is weighed by its combs, and by the errors that could have given it."""
    branch, _, outcomes, _ = shot(code, task, rng)
    word, residuals = word_of(branch.word, code.blocks), random_residuals(rng, code.blocks)
    readings = [None if bit is None else round(bit + rng.uniform(-2.6, 2.6), 3) for bit in outcomes]
    weights = brute_force.independent_weights(["square"] * code.blocks, 0.05, residuals, "exact")
    masses, state = defaultdict(float), StimModules(code.graph, seed=1)
    fibers, ideal = brute_force.fibers(code.graph), state.measure_blocks(word)
    for change in brute_force.words(code.blocks, "01"):
        flips = [int(bit) * (letter != "I") for bit, letter in zip(change, word, strict=True)]
        checks, observables = (
            [
                sum(f for f, a in zip(flips, q, strict=True) if a != "I") % 2
                for q in fibers[p]
                if brute_force.is_measured(q, word)
            ]
            for p in ("I", task)
        )
        for error, weight in weights.items() if not any(checks) else ():
            for i in pauli.support(branch.word):
                peaks = ideal[i] + flips[i] + brute_force.anticommute(word[i], error[i]) + np.arange(-10, 10, 2)
                weight *= np.exp(-((readings[i] - peaks) ** 2) / (2 * 0.03 * (4 if word[i] == "Y" else 2))).sum()
            masses[state.logical_outcome(task) ^ observables[0]] += weight
    record = Record(residuals=residuals, readout=Readout(readings, 0.03))
    decoding = decode(branch, noisy_blocks("square", 0.05, code.blocks), record)
    assert floats(decoding.posterior) == close(brute_force.normalised(masses))


@pytest.mark.parametrize("rule", LIKELIHOODS)
def test_a_quiet_detector_gives_the_noiseless_answer(rule):
    """SECTOR-8."""
    rng = random.Random(2)
    branch, _, outcomes, _ = shot(CUBE, Task.TRANSPORT, rng, Policy.CHECKS)
    noisy, residuals = noisy_blocks("hex", 0.05, 7), random_residuals(rng, 7)
    readout = Readout([None if bit is None else bit - 2.1 for bit in outcomes], "1e-4")
    hard, soft = (
        decode(branch, noisy, Record(residuals=residuals, **r), rule)
        for r in ({"outcomes": outcomes}, {"readout": readout})
    )
    assert floats(soft.posterior) == close(floats(hard.posterior)) and soft.characters == hard.characters


def test_the_printed_frame_map_depends_on_the_syndrome():
    """FRAME-1, FRAME-2, CODE-5: output 5 of the decorated pentagon has (e_X + s_4, e_Z + s_2 + s_3)."""
    branch = branch_of_pair(PENTAGON, label_of("XZIZI"), [label_of("IIIZX"), label_of("XZIIZ")])
    record = Record(residuals=random_residuals(random.Random(0), 5), outcomes=[1, 0, None, 0, None])
    decoding = decode(branch, noisy_blocks("hex", 0.05, 5), record, section=pure_error_section(PENTAGON, "paper"))
    frames = decoding.sectors.pushforward(
        lambda s: s.letter ^ s.syndrome >> 3 ^ (s.syndrome ^ s.syndrome >> 1) & 2, range(4)
    )
    assert all(frames[letter].overlaps(chance) for letter, chance in decoding.posterior.items())
    assert decoding.characters.raw == pauli.X


def test_when_an_unmeasured_block_informs_the_outcome():
    """SECTOR-7: never for independent blocks under the exact rule; but under closest coset, or under correlation."""

    def gap(branch, covariance, rule):
        blocks, unmeasured = branch.code.blocks, word_of(branch.word, branch.code.blocks).index("I")
        residuals, outcomes = [[0.3, -0.28]] * blocks, [None if i == unmeasured else 0 for i in range(blocks)]
        noisy, chances = noisy_blocks("square", covariance, blocks), []
        for residual in ([0, 0.1], None):
            residuals[unmeasured] = residual
            record = Record(residuals=residuals, outcomes=outcomes)
            chances.append(decode(branch, noisy, record, rule, rejected="ignored").posterior[0])
        return abs(chances[0] - chances[1])

    cube, path = require_branch(CUBE, Task.X, label_of("IXZXZXZ")), require_branch(PATH, Task.X, label_of("ZI"))
    assert gap(cube, 0.08, "exact") < 1e-30 and gap(cube, 0.08, "closest-coset") > 1e-3
    assert gap(path, 0.02 * np.eye(4) + 0.01, "exact") > 1e-3


def test_the_frame_threshold_sets_the_status():
    """FRAME-4."""
    branch, record = require_branch(PATH, Task.X, label_of("ZI")), Record(residuals=[[0, 0]] * 2, outcomes=[1, None])
    noisy = noisy_blocks("square", 0.05, 2)
    low, high = (decode(branch, noisy, record, thresholds=Thresholds(frame=limit)) for limit in (4.3, 4.4))
    assert (low.status, high.status, high.decision.value) == (Status.ACCEPTED, Status.LOW_CONFIDENCE, 1)


@pytest.mark.parametrize(
    ("fields", "options", "code", "message"),
    [
        ({"outcomes": [0, 1]}, {}, "outcome_on_unmeasured_block", "Block 2 has an outcome"),
        ({"outcomes": None}, {}, "invalid_record", "exactly one of"),
        ({"outcomes": None, "syndrome": [0]}, {}, "invalid_record", "give outcomes"),
        ({"residuals": [[0, 0]]}, {}, "wrong_shape", "each of its 2 blocks"),
        ({"residuals": [[0, 0], [0]]}, {}, "wrong_shape", "block 2 needs 2 numbers"),
        ({"residuals": [None, [0, 0]]}, {}, "invalid_record", "the branch uses it"),
        ({"residuals": [[0, 0], None]}, {}, "invalid_record", "integrated or ignored"),
        ({"residuals": [[0, 0], None]}, {"rejected": "integrated"}, "invalid_record", "threshold of 0"),
        ({"incoming_frame": "X"}, {}, "invalid_word", "1 letters"),
        ({}, {"section": pure_error_section(CUBE)}, "invalid_section", "another code"),
        ({}, {"prior": SectorPrior({Sector(2, 0): 1})}, "invalid_prior", "no sector"),
        ({}, {"prior": SectorPrior({(s, a): 0 for s in (0, 1) for a in range(4)})}, "impossible_record", "priors"),
    ],
)
def test_a_bad_record_names_its_cause(fields, options, code, message):
    record = Record(**{"residuals": [[0, 0]] * 2, "outcomes": [0, None], **fields})
    with refused(code, message):
        decode(require_branch(PATH, Task.X, label_of("ZI")), noisy_blocks("square", 0.05, 2), record, **options)


@pytest.mark.parametrize(
    ("blocks", "rule", "message"), [(9, "exact", "lattice points"), (13, "closest-coset", "sectors")]
)
def test_too_many_correlated_blocks_are_refused(blocks, rule, message):
    rng = random.Random(0)
    branch, _, outcomes, _ = shot(graph_code(random_graph(rng, blocks)), Task.X, rng, Policy.MINIMAL)
    noisy = noisy_blocks("square", 0.04 * np.eye(2 * blocks) + 0.01, blocks)
    with refused("too_large", message):
        decode(branch, noisy, Record(residuals=random_residuals(rng, blocks), outcomes=outcomes), rule)
