"""`reliable` and `fixed` on a batch (POLICY-4, POLICY-6, RECUR-8).

A small code compares every word. A larger one starts from the best of a pool of good words, and then changes one
letter at a time for as long as that lowers the expected error, or in a child the overlap.
"""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphgkp.exact.branches.growth import losses, safe_word
from graphgkp.exact.branches.lightest import is_searchable
from graphgkp.exact.branches.pattern import Pattern, allows
from graphgkp.exact.branches.reliable import EXHAUSTIVE_BLOCKS, TIE_PARTS, candidates, undominated
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.policies import Problem
from graphgkp.exact.strategy import AVAILABLE, WHOLE, Task
from graphgkp.fast.branches.patterns import (
    NONE,
    OPEN,
    Patterns,
    by_case,
    distinct,
    is_refused,
    less_refused,
    normalizer,
    one_each,
    resolved,
    tabled,
)
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.numbers.arrays import shots_last
from graphgkp.fast.policies.annealing import good_words
from graphgkp.fast.policies.expected import SEARCH_WHOLE_BITS, Seen, best_neighbours, best_of
from graphgkp.fast.policies.flagged import minimal_patterns, surviving
from graphgkp.fast.policies.programs import EVERY_PART, MOST_BITS, Programs, compiled, surveyed
from graphgkp.fast.policies.scoring import tempered
from graphgkp.fast.policies.union import MOST_ASKED, least_union

_POOL_WORK, _MOST_POOL = 400_000, 2048
"""Table entries that a shot may spend on the pool, and the most words in it."""
_CLIMB_WORK, _MOST_ROUNDS = 4_000_000, 6
"""The like for changing letters, where compiling a program counts too."""


class _Pool(NamedTuple):
    words: Bytes
    programs: Programs
    """There are none if the words are too large for them."""
    rounds: int = 0


@lru_cache(maxsize=64)
def _all_candidates(code: StabilizerCode, task: Task, *, all_allowed: bool) -> _Pool:
    patterns = candidates(code, task)
    words = tabled(list(undominated(patterns)) if all_allowed else patterns, code.blocks).table
    return _Pool(words, compiled(normalizer(code, task), words, MOST_BITS, EVERY_PART))


def _in_turn(marks: NDArray[Any], rows: Integers) -> Integers:
    """These rows, taken from each distinct row of [words, blocks] marks in turn."""
    kinds = distinct(marks[rows].astype(np.uint8)).which
    turn = np.array([np.count_nonzero(kinds[:k] == kind) for k, kind in enumerate(kinds)])
    return rows[np.argsort(turn * (1 + kinds / 4), kind="stable")]


def _rich_words(problem: Problem, words: Bytes) -> Bytes:
    """They differ in their outputs, or else in their small parts. Without any, no word could be shown to be better."""
    basis = normalizer(problem.code, problem.task)
    exposed = surveyed(compiled(basis, words, 0, SEARCH_WHOLE_BITS), problem.code.blocks)[1]
    if basis.asked > MOST_ASKED or not exposed[0].any():
        return words[:0]
    return words[_in_turn(exposed if problem.task.measures else words == OPEN, np.arange(len(words)))]


@lru_cache(maxsize=64)
def _pool(problem: Problem) -> _Pool:
    """The word of `fixed`, and the good words that differ where it matters. Empty if there is nothing to choose."""
    code, words = problem.code, good_words(problem)[: 2_000_000 // problem.code.blocks]
    if code.blocks <= EXHAUSTIVE_BLOCKS:
        words = np.vstack([words[:1], _all_candidates(code, problem.task, all_allowed=True).words])
        return _Pool(words, compiled(normalizer(code, problem.task), words, MOST_BITS, EVERY_PART))
    programs = compiled(normalizer(code, problem.task), words, SEARCH_WHOLE_BITS, EVERY_PART)
    work, used = surveyed(programs, code.blocks)
    if not len(words) or problem.sufficient:
        return _Pool(words[:0], programs[:0])
    if work[0] == NONE:
        return _Pool(_rich_words(problem, words), programs[:0])
    firsts = np.sort(np.unique(distinct(words * used).which, return_index=True)[1])
    order = _in_turn(words == OPEN, firsts[work[firsts] != NONE])
    kept = order[: np.clip(np.searchsorted(np.cumsum(work[order]), _POOL_WORK), 1, _MOST_POOL)]
    a_round = 2 * code.blocks * (8 * work[0] + 6 * code.blocks**2)
    return _Pool(words[kept], programs[kept], min(_MOST_ROUNDS, _CLIMB_WORK // a_round))


def _climbed(problem: Problem, pool: _Pool, seen: Seen, shots: int) -> Patterns:
    """The pool's best word for each record, improved; or the word of `fixed`, unless that surely errs as much."""
    basis = normalizer(problem.code, problem.task)
    if len(pool.programs):
        index, log_error = best_of(pool.programs, seen, shots)
        rows, climbing = pool.words[index], np.flatnonzero(index != NONE)
    else:
        rows, log_error = least_union(problem, pool.words, seen, shots)
    for _ in range(pool.rounds):
        moves, found = best_neighbours(basis, distinct(rows[climbing]).placed(climbing, shots), seen)
        climbing = np.flatnonzero(moves > 0)
        block, turn = np.divmod(moves[climbing] - 1, 2)
        rows[climbing, block], log_error[climbing] = (rows[climbing, block] + turn) % 3 + 1, found[climbing]
    rows[log_error > _least_error(problem, pool, seen, shots) + 1 / TIE_PARTS] = pool.words[0]
    return distinct(rows)


def _least_error(problem: Problem, pool: _Pool, seen: Seen, shots: int) -> Floats:
    """The log of the fixed word's expected error, or of a lower bound: s (1 - s), for the sum s over small parts."""
    whole = compiled(normalizer(problem.code, problem.task), pool.words[:1], MOST_BITS, MOST_BITS)
    branch = resolved(problem.code, problem.task, one_each(pool.words[:1]))
    index, log_error = best_of(whole, seen, shots)
    if branch.asked + branch.seen[0] > MOST_BITS:
        log_error = log_error + np.log1p(-np.minimum(np.exp(log_error), 1 - 1e-9))
    return np.where(index == NONE, np.inf, log_error)


def _safe_pattern(code: StabilizerCode, task: Task, wish: Bytes, flags: list[int]) -> Pattern | None:
    """Near a wished word, by linear algebra alone. Blocks with the fewest choices go first."""
    order = sorted(range(code.blocks), key=lambda block: (wish[block] == OPEN and flags[block] & WHOLE, flags[block]))
    wishes = [(b, u) for b in order for u in (int(wish[b]) % OPEN, *pauli.BASES) if u and allows(flags[b], u)]
    word = safe_word(code, task, wishes, losses(tuple(flags)))
    outputs = tuple(block for block in range(code.blocks) if flags[block] & WHOLE and not pauli.letter_at(word, block))
    return Pattern(word, outputs) if len(outputs) == task.outputs(code) else None


def _rerouted(problem: Problem, wishes: Patterns, flags: Bytes) -> Patterns:
    """What survives of each wish under [shots, blocks] flags; or else the lightest allowed word, laid over it."""
    code, task = problem.code, problem.task

    def mended(failed: Integers) -> Patterns:
        wished, own = wishes.of_shots(failed).spelled(), flags[failed]
        if is_searchable(code, task):
            lightest = by_case(own, partial(minimal_patterns, code, task))
            found = distinct(np.where(lightest.spelled(), lightest.spelled(), wished % OPEN)).only(lightest.exist)
        else:
            found = tabled(list(map(partial(_safe_pattern, code, task), wished, own.tolist())), code.blocks)
        return resolved(code, task, less_refused(found, own)).patterns

    return surviving(code, task, wishes, flags).or_else(mended)


def _best_word(problem: Problem, shots: int) -> Patterns:
    words = good_words(problem)[:1]
    return Patterns(words, np.full(shots, 0 if len(words) else NONE))


def reliable_patterns(problem: Problem, flags: Bytes, logs: Floats) -> Patterns:
    """For [blocks, shots] flags and [blocks, 4, padded shots] log-weights."""
    shots, all_allowed = flags.shape[1], bool(flags.min(initial=AVAILABLE) == AVAILABLE)
    if problem.sufficient and all_allowed:
        return _best_word(problem, shots)
    flags, logs = np.ascontiguousarray(flags), np.ascontiguousarray(logs)
    if problem.code.blocks > EXHAUSTIVE_BLOCKS or problem.serves_parent:
        pool, seen = _pool(problem), Seen(logs, flags, drops_refused=True, by_overlap=problem.serves_parent)
        wishes = _climbed(problem, pool, seen, shots) if len(pool.words) else _best_word(problem, shots)
        return wishes if all_allowed else _rerouted(problem, wishes, flags.T)
    pool = _all_candidates(problem.code, problem.task, all_allowed=all_allowed)
    if not problem.sufficient:
        patterns = Patterns(pool.words, best_of(pool.programs, Seen(logs, flags, drops_refused=False), shots).best)
        return _best_word(problem, shots) if all_allowed and not patterns.exist.any() else patterns

    def compared(others: Integers) -> Patterns:
        seen = Seen(logs.take(others, axis=2), flags.take(others, axis=1), drops_refused=False)
        return Patterns(pool.words, best_of(pool.programs, seen, len(others)).best)

    sufficient = _best_word(problem, shots)
    return sufficient.only(is_refused(sufficient.table, flags.T).sum(axis=1) == 0).or_else(compared)


def fixed_patterns(problem: Problem, flags: Bytes) -> Patterns:
    """For [cases, blocks] flags. Where too little of the word survives, `reliable` chooses for a typical record."""

    def on_typical(failed: Integers) -> Patterns:
        typical = shots_last(np.tile(1.5 * tempered(problem), (len(failed), 1, 1)))
        return reliable_patterns(problem, flags[failed].T, typical)

    return surviving(problem.code, problem.task, _best_word(problem, len(flags)), flags).or_else(on_typical)
