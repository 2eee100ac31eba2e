"""Each policy's choice, against a search through every word."""

from collections import defaultdict

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.branches.branch import branch_of_pair, complete_branch, require_branch
from graphgkp.exact.branches.pattern import Pattern, is_allowed, surviving_pattern
from graphgkp.exact.branches.reliable import expected_error
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import AVAILABLE, Policy, Problem, Strategy, Task, Thresholds
from support import brute_force
from support.graphs import generators, graph_codes
from support.records import refused

tasks = st.sampled_from([Task.X, Task.Y, Task.Z, Task.TRANSPORT])


def random_flags(rng, blocks):
    return tuple(rng.choice([AVAILABLE, AVAILABLE, rng.randrange(16)]) for _ in range(blocks))


def serving(code, task, flags):
    """Each allowed (word, output) that performs the task, with its measured checks and observables."""
    fibers, found = brute_force.fibers(code.graph), {}
    for word in brute_force.words(code.blocks):
        if all(letter == "I" or flag >> "IXZY".index(letter) & 1 for letter, flag in zip(word, flags, strict=True)):
            outputs = [i for i, flag in enumerate(flags) if flag & 1 and word[i] == "I"]
            for output in [None] if task.letter else outputs:
                names = task if task.letter else "XZ"
                options = [[q for q in fibers[a] if brute_force.is_measured(q, word, [output])] for a in names]
                if all(options):
                    checks = [q for q in fibers["I"] if brute_force.is_measured(q, word)]
                    found[word, output] = checks, [option[0] for option in options]
    return found


def as_text(pattern, code):
    return pattern and (pauli.word_of(pattern.word, code.blocks), pattern.output)


@settings(max_examples=80)
@given(graph_codes(1, 5), tasks, generators)
def test_minimal_and_checks_choose_the_stated_word(code, task, rng):
    """POLICY-1, POLICY-2."""
    flags = random_flags(rng, code.blocks)
    found = serving(code, task, flags)
    minimal, checks = (as_text(select_pattern(code, task, flags, p), code) for p in (Policy.MINIMAL, Policy.CHECKS))
    assert minimal == min(found, key=lambda key: (-key[0].count("I"), key[1] or 0, key[0]), default=None)
    longer = [key for key in found if key[1] == minimal[1] and brute_force.is_measured(minimal[0], key[0])]
    assert checks == min(longer, key=lambda key: (key[0].count("I"), -len(found[key][0]), key[0]), default=None)


@settings(max_examples=40)
@given(graph_codes(1, 4), tasks, generators)
def test_a_fixed_word_survives_when_what_is_left_serves(code, task, rng):
    """POLICY-3."""
    word, output = rng.choice(sorted(serving(code, task, (AVAILABLE,) * code.blocks)))
    flags = random_flags(rng, code.blocks)
    left = "".join(a if flag >> "IXZY".index(a) & 1 else "I" for a, flag in zip(word, flags, strict=True)), output
    survivor = surviving_pattern(code, task, Pattern(pauli.label_of(word), () if output is None else (output,)), flags)
    assert as_text(survivor, code) == (left if left in serving(code, task, flags) else None)


def listed_error(weights, checks, observables):
    masses = defaultdict(lambda: defaultdict(float))
    for error, weight in weights.items():
        seen, flip = (tuple(brute_force.anticommute(q, error) for q in group) for group in (checks, observables))
        masses[seen][flip] += weight
    return 1 - sum(max(flips.values()) for flips in masses.values())


def reliable_choice(code, task, flags, priors):
    def compute():
        posteriors = [Distribution({pauli.NAMES.index(a): arb(p) for a, p in prior.items()}) for prior in priors]
        chosen = (
            Policy.RELIABLE.choose(Problem(code, task), flags, posteriors),
            select_pattern(code, task, flags, Policy.CHECKS),
        )
        return chosen[0], [
            pattern and float(expected_error(pattern.branch(code, task), posteriors)) for pattern in chosen
        ]

    return certify(compute)


def random_priors(rng, blocks):
    return [brute_force.normalised({a: rng.random() ** 4 + (a == "I") for a in "IXYZ"}) for _ in range(blocks)]


@settings(max_examples=30)
@given(graph_codes(2, 4), tasks, generators)
def test_reliable_attains_the_least_expected_error(code, task, rng):
    """POLICY-4."""
    flags, priors = random_flags(rng, code.blocks), random_priors(rng, code.blocks)
    weights = brute_force.product_weights(priors)
    errors = {key: listed_error(weights, *seen) for key, seen in serving(code, task, flags).items()}
    pattern, (error, _) = reliable_choice(code, task, flags, priors)
    assert (pattern is None) == (not errors)
    if errors:
        assert [error, errors[as_text(pattern, code)]] == pytest.approx([min(errors.values())] * 2)


@settings(max_examples=3)
@given(tasks, generators)
def test_reliable_on_a_large_graph_is_no_worse_than_checks(task, rng):
    """POLICY-4: the search."""
    code, flags = graph_code("family-10"), (AVAILABLE,) * 9
    pattern, (error, by_checks) = reliable_choice(code, task, flags, random_priors(rng, 9))
    assert is_allowed(flags, pattern) and error <= by_checks


def test_a_bad_strategy_names_its_cause():
    with refused("invalid_value", "'ml' is no rule. Use one of: exact, closest-coset"):
        Strategy(task="X", rule="ml")
    with refused("invalid_value", "A word has no use"):
        Strategy(task="memory", word="XX")
    with refused("invalid_value", "block interface"):
        Strategy(task="X", rejected="integrated")
    with refused("invalid_value", "-1 is negative"):
        Thresholds(by_basis=(0, -1, 0))


@pytest.mark.parametrize("task", [Task.X, Task.TRANSPORT])
@pytest.mark.parametrize("policy", [Policy.MINIMAL, Policy.CHECKS])
def test_choices_and_words_may_be_text(task, policy):
    code = graph_code("cube")
    pattern = select_pattern(code, task, (AVAILABLE,) * 7, policy)
    branch, word = pattern.branch(code, task), pauli.word_of(pattern.word, 7)
    assert select_pattern(code, str(task), [15] * 7, str(policy)) == pattern
    assert pattern.branch(code, str(task)) == require_branch(code, str(task), word) == branch
    assert complete_branch(code, str(task)).task is task
    if task is Task.TRANSPORT:
        assert branch_of_pair(code, word, [pauli.word_of(q.label, 7) for q in branch.observables]) == branch


def test_a_choice_that_flags_cannot_make_is_refused():
    code = graph_code("triangle")
    for flags in ([15], [15, 16], [15, "1"]):
        with refused("invalid_value", "Give 2 flags"):
            select_pattern(code, "X", flags, "checks")
    with refused("invalid_value", "policy reliable"):
        select_pattern(code, "X", [15, 15], "reliable")
    with refused("invalid_value", "memory task"):
        select_pattern(code, "memory", [15, 15], "checks")
    with refused("invalid_word", "does not fit 2 blocks"):
        require_branch(code, "X", 16)
