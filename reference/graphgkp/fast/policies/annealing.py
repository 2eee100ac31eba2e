"""Finding good words for a code and its noise, by simulated annealing on their score (POLICY-6)."""

from functools import lru_cache
from itertools import combinations, islice

import numpy as np

from graphgkp.exact.branches.growth import greedy_plan, safe_word
from graphgkp.exact.branches.reliable import EXHAUSTIVE_BLOCKS, candidates
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.codes.ordering import lightened
from graphgkp.exact.noise.splitting import separate_parts
from graphgkp.exact.policies import Problem
from graphgkp.exact.strategy import AVAILABLE, Task
from graphgkp.fast.branches.patterns import OPEN, distinct, one_each, resolved, tabled
from graphgkp.fast.kernels.jit import Bytes, Floats
from graphgkp.fast.numbers.arrays import letter_rows
from graphgkp.fast.policies.flagged import checks_patterns
from graphgkp.fast.policies.scoring import Scorer, sampled_errors

_SCORES_A_BLOCK_PAIR, _MOST_MICROSECONDS = 120, 3e6
"""The annealing's effort: it grows with the square of the blocks, up to a limit on its estimated time."""
_CHAINS = 192
_HOT, _COLD = 0.25, 0.004
_LIGHTENED_BLOCKS = 450
_FINALISTS, _SAMPLED_BLOCKS = 12, 60_000


def _strokes(code: StabilizerCode) -> Bytes:
    """Light checks, and the products of two that are no heavier. Painting one on a word reveals it."""
    checks = lightened(code.check_labels) if code.blocks <= _LIGHTENED_BLOCKS else list(code.check_labels)
    pairs = ((a, b) for a, b in islice(combinations(checks, 2), _LIGHTENED_BLOCKS**2) if pauli.clashes(a, b))
    products = [a ^ b for a, b in pairs if pauli.weight(a ^ b) <= max(pauli.weight(a), pauli.weight(b))]
    return letter_rows([0, *checks, *products[: 2 * code.blocks]], code.blocks)


def plain_words(code: StabilizerCode, task: Task) -> Bytes:
    """The words of `greedy` and of `checks`, where they have one. The search must do no worse."""
    if task.parts(code) > 1:
        return np.empty((0, code.blocks), np.uint8)
    found, flags = [tabled([greedy_plan(code, task)], code.blocks)], np.full((1, code.blocks), AVAILABLE, np.uint8)
    if is_small(code):
        found.append(checks_patterns(code, task, flags))
    return np.vstack([own.table[own.exist] for own in found])


def _starts(code: StabilizerCode, task: Task, count: int, random: np.random.Generator) -> Bytes:
    """Words that measure what they safely can of some wish, in a random order, so that each has its own outputs.

    A wish is one letter everywhere, or the letters of a large part of the checks, or of two such parts at random.
    """
    parts = sorted(separate_parts(gf2.echelon(code.check_labels)), key=int.bit_count, reverse=True)[:2]
    wishes = np.vstack(
        [np.tile(np.array(pauli.BASES, np.uint8)[:, None], code.blocks), letter_rows(parts, code.blocks)]
    )
    words = []
    for k in range(count):
        wished = wishes[k % len(wishes)]
        if k >= len(wishes) and k % 2:
            wished = np.where(random.random(code.blocks) < 0.5, wishes[-1], wishes[-2])
        order = random.permutation(code.blocks).tolist()
        letters = ((block, letter) for block in order for letter in (int(wished[block]), pauli.X, pauli.Z, pauli.Y))
        words.append(safe_word(code, task, (wish for wish in letters if wish[1])))
    rows = letter_rows(words, code.blocks)
    rows[rows == 0] = OPEN
    return np.asarray(rows[(rows == OPEN).sum(axis=1) == task.outputs(code)])


def _proposed(words: Bytes, strokes: Bytes, random: np.random.Generator) -> Bytes:
    """Each word with one letter changed, or a check painted on it, or an output moved."""
    chains, blocks = words.shape
    each, kind, block = np.arange(chains), random.random(chains), np.asarray(random.integers(blocks, size=chains))
    letter, is_open = np.asarray(random.integers(1, 4, chains), np.uint8), words == OPEN
    paint = strokes[random.integers(len(strokes), size=chains) * (kind < 0.35)]
    changes = kind >= 0.35
    paint[each[changes], block[changes]] = ((words[each, block] + letter % 2) % 3 + 1)[changes]
    proposed = np.where((paint > 0) & ~is_open, paint, words)
    moves = np.flatnonzero((kind > 0.92) & is_open.any(axis=1) & ~is_open[each, block])
    output = (is_open[moves] * random.random((len(moves), blocks))).argmax(axis=1)
    proposed[moves, output], proposed[moves, block[moves]] = letter[moves], OPEN
    return np.asarray(proposed, dtype=np.uint8)


def _annealed(problem: Problem, score: Scorer) -> tuple[Bytes, Floats]:
    """The words that the chains held while they cooled, and their scores."""
    code, task, random = problem.code, problem.task, np.random.default_rng(0)
    fresh = _starts(code, task, min(_CHAINS, 6 * code.blocks, 5 + 400_000 // code.blocks**2), random)
    words = np.vstack([plain_words(code, task), fresh])
    branches = resolved(code, task, one_each(words))
    words, checks = words[branches.patterns.exist], branches.seen[branches.patterns.exist]
    scores = score(words) if len(words) else np.empty(0)
    if not (sound := np.isfinite(scores)).any() or (task.measures and not sound[checks.argmax()]):
        return words[np.argsort(-checks, kind="stable")[:1]], np.zeros(1)  # The richest is too wide to be scored.
    effort = int(min(_SCORES_A_BLOCK_PAIR * code.blocks**2, _MOST_MICROSECONDS / score.cost))
    chains = int(np.clip(effort // (8 * code.blocks), 8, _CHAINS))
    again = np.argsort(scores, kind="stable")[np.arange(chains) % sound.sum()]
    held, held_scores, words, scores = [words[sound]], [scores[sound]], words[again], scores[again]
    strokes, steps = _strokes(code), effort // chains
    for step, temperature in enumerate(np.geomspace(_HOT, _COLD, steps)):
        proposed = _proposed(words, strokes, random)
        own = score(proposed)
        taken = own < scores + temperature * random.exponential(size=chains)
        words, scores = np.where(taken[:, None], proposed, words), np.where(taken, own, scores)
        if (steps - 1 - step) % max(1, steps // 24) == 0:
            held, held_scores = [*held, words], [*held_scores, scores]
    return np.vstack(held), np.concatenate(held_scores)


def _surely_better(problem: Problem, finalists: Bytes) -> int:
    """The first, unless sampled shots show another to be better by three standard errors."""
    errors = sampled_errors(problem, finalists, int(np.clip(_SAMPLED_BLOCKS // problem.code.blocks, 256, 8192)))
    gains = errors[0] - errors
    is_better = gains.mean(axis=1) > 3 * gains.std(axis=1) / np.sqrt(gains.shape[1]) + 1e-12
    return int(np.argmax(gains.mean(axis=1) * is_better))


@lru_cache(maxsize=256)
def good_words(problem: Problem) -> Bytes:
    """Patterns that perform the task, by their score. The first is the word of `fixed`. There may be none."""
    code, task = problem.code, problem.task
    if problem.sufficient:
        return tabled([problem.sufficient], code.blocks).table
    score = Scorer(problem)
    if code.blocks <= EXHAUSTIVE_BLOCKS:
        words = tabled(candidates(code, task), code.blocks).table
        scores = score(words) if len(words) else np.empty(0)
    else:
        words, scores = _annealed(problem, score)
    scores = scores[: len(words)].round(9)
    words = distinct(words[np.argsort(scores, kind="stable")]).table
    if problem.noisy is None or len(words) < 2 or len(task.observables(code)) > 4:
        return words
    unlike = np.unique(np.sort(score(words[:2048]).round(9)), return_index=True)[1]  # Twins by symmetry score alike.
    finalists = np.vstack([words[unlike[:_FINALISTS]], plain_words(code, task)])
    return distinct(np.vstack([finalists[_surely_better(problem, finalists)], words])).table
