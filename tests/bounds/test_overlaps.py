"""The lower bound from words and their overlaps, against every record and error of small codes (BOUND-18)."""

import math
import random
from functools import cache, reduce
from itertools import product
from operator import xor

import numpy as np
import pytest
from scipy.optimize import minimize

from graphgkp import Noise, Strategy, graph_code
from graphgkp.bounds.failure import overlaps
from graphgkp.bounds.failure.channels import Channel
from graphgkp.bounds.failure.parities import lightest_words, rank, relevant
from graphgkp.bounds.failure.rates import bound_failure
from proofs.mutating import mutated

SEEDS = range(24)


def state_of(columns, flips):
    return reduce(xor, (column for column, flip in zip(columns, flips, strict=True) if flip), 0)


@cache
def small_case(seed):
    """A random code with up to three channels of two outputs, and two figures by their definitions: its failure, and
    the clause's bound with the best shares.
    """
    draw, columns = random.Random(seed), ()
    while len(columns) < 4 or rank([1, *columns]) > rank(columns):
        columns = relevant(tuple(draw.randrange(1, 16) for _ in range(draw.randint(5, 8)))).columns
    kinds, scale = [], draw.choice([0.5, 0.05, 0.002])
    for _ in range(draw.randint(1, 3)):
        chances, errors = np.array([1 - scale, scale]), np.array([scale**3 * draw.random(), draw.random() / 2])
        kinds.append(Channel(chances * (1 - errors), chances * errors))
    channels, failure, pairs = draw.choices(kinds, k=len(columns)), 0, 0
    flips = np.array(list(product([False, True], repeat=len(columns))))
    states, errors = np.array([state_of(columns, row) for row in flips]), np.arange(len(flips))
    for outputs in flips.astype(int):
        right, wrong = np.array([(c.right[k], c.wrong[k]) for c, k in zip(channels, outputs, strict=True)]).T
        chances = np.where(flips, wrong, right).prod(axis=1)
        failure += np.bincount(states, chances, 16).reshape(-1, 2).min(axis=1).sum()
        confusions = np.minimum(chances, chances[errors[states == 1, None] ^ errors])
        pairs += np.minimum(confusions[:, None], confusions[None]).sum(axis=2)
    alone = pairs.diagonal()

    def loss(shares):
        return (shares @ pairs @ shares - (shares + shares**2 / 2) @ alone) / alone.sum()

    best = minimize(loss, np.zeros(len(alone)), bounds=[(0, 1)] * len(alone), tol=1e-12)
    return columns, channels, failure, -best.fun * alone.sum()


def meets_the_definitions(seed):
    """The clause's bound is taken on a nearby channel, which may move it a little either way."""
    columns, channels, failure, best = small_case(seed)
    found = overlaps.overlap_bound(columns, channels, [own.bhattacharyya() for own in channels], 1e9)
    return 0.93 * best < found <= min(1.01 * best, failure)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_that_of_the_clause_and_never_above_the_failure(seed):
    assert meets_the_definitions(seed)


@pytest.mark.parametrize(
    "mutant",
    [
        ("overlap_bound", "pairs.diagonal() / 2", "pairs.diagonal() / 1.9"),
        ("_on_grid", "[2 * right[0]]", "[3 * right[0]]"),
        ("_Votes.overlap", "short * np.cumsum(long) + ", "short * long + "),
        ("_shapes", "+ shared)", "+ (shared > 0))"),
    ],
    ids=lambda mutant: mutant[0],
)
def test_a_planted_error_is_noticed(mutant):
    with mutated("bounds.failure.overlaps", *mutant):
        assert not all(map(meets_the_definitions, SEEDS))


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_the_lightest_words_are_the_first_of_all(seed):
    columns = small_case(seed)[0]
    costs = np.random.default_rng(seed).random(len(columns))
    words = [row for row in product([False, True], repeat=len(columns)) if state_of(columns, row) == 1]
    assert list(map(tuple, lightest_words(columns, costs, 3))) == sorted(words, key=lambda row: costs @ row)[:3]


@pytest.mark.parametrize(("name", "unlike"), [("surface:5", False), ("surface:5", True), ("color:5", False)])
def test_a_large_code_is_bounded_closely_at_low_noise(name, unlike):
    code = graph_code(name)
    noise = Noise(sigma="0.15", loss=[f"{0.04 + unlike * math.sin(k % 3) / 100:.4f}" for k in range(code.blocks)])
    found = bound_failure(code, noise.on("square", code.blocks), Strategy(task="X", policy="greedy"), effort=0.05)
    assert found.lower < found.upper < 1.25 * found.lower
