"""Completing the parities of a fusion by single-block measurements, for a batch (FUSION-5).

A row has the blocks of both modules, the first one's first. A pair with both parities measured is `OPEN` and `JOINED`,
and one with ZZ alone is Z and `JOINED`.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import Z
from graphgkp.exact.fusion.plan import ModulePair
from graphgkp.fast.branches.listed import Masks, masks_of, most_checks, refused, sorted_fibers
from graphgkp.fast.branches.patterns import NONE, OPEN, Patterns, by_case, tabled
from graphgkp.fast.codes.bits import clashes, occupied, ones, precedes
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, inner_allocating, kernel


class _Module(NamedTuple):
    blocks: int
    checks: Integers
    fibers: Integers
    """Of the wanted logicals: one, or X and Z."""


@inline
def _lighter(word: int, other: int) -> bool:
    """Fewer letters, or as many and first in alphabetical order."""
    gap = ones(occupied(word)) - ones(occupied(other))
    return gap < 0 or (gap == 0 and precedes(word, other))


@inner_allocating
def _halves(fibers: Integers, masks: Masks, fused: int, failed: int) -> dict[int, int]:
    """One module's first word for each way that its representatives can look on the attempted pairs."""
    attempted, usable, counts = 3 * (fused | failed), np.empty_like(fibers), np.zeros(len(fibers), np.int64)
    for side in range(len(fibers)):
        for label in fibers[side]:
            if not (label & failed or refused(label & ~attempted, masks)):
                usable[side, counts[side]] = label
                counts[side] += 1
    best = {NONE: NONE}
    for a in range(counts[0]):
        x = usable[0, a]
        for z in usable[0, a : a + 1] if len(fibers) == 1 else usable[1, : counts[1]]:
            if not clashes(x & ~attempted, z):
                look, word = x & attempted | (z & attempted) << 24, (x | z) & ~attempted
                if look not in best or _lighter(word, best[look]):
                    best[look] = word
    return best


@kernel
def _listed_completions(first: _Module, second: _Module, attempts: Bytes, flags: Bytes, extend: bool) -> Patterns:
    words, split = Patterns(np.zeros_like(flags), np.full(len(flags), NONE)), 2 * first.blocks
    for case in range(len(flags)):
        fused = failed = 0  # The X bit of each such pair.
        for pair in range(first.blocks):
            fused |= (attempts[case, pair] == OPEN) << 2 * pair
            failed |= (attempts[case, pair] == Z) << 2 * pair
        ours, theirs = masks_of(flags[case, : first.blocks]), masks_of(flags[case, first.blocks :])
        others, best = _halves(second.fibers, theirs, fused, failed), NONE
        for look, half in _halves(first.fibers, ours, fused, failed).items():
            if look != NONE and look in others and (best == NONE or _lighter(half | others[look] << split, best)):
                best = half | others[look] << split
        if best == NONE:
            continue
        if extend:
            half = most_checks(first.checks, first.blocks, best & (1 << split) - 1, ours, fused | failed)
            best = half | most_checks(second.checks, second.blocks, best >> split, theirs, fused | failed) << split
        words.which[case] = case
        for block in range(flags.shape[1]):
            words.table[case, block] = best >> 2 * block & 3
    return words


def _listed(code: StabilizerCode, letters: tuple[int, ...]) -> _Module:
    return _Module(code.blocks, np.array(code.check_labels, dtype=np.int64), sorted_fibers(code, letters))


def completions(pair: ModulePair, rows: Bytes, flags: Bytes, letters: tuple[int, ...], *, extend: bool) -> Patterns:
    """For each shot's attempts and flags, the word that completes the parities of these letters."""
    split = pair.first.blocks

    def solve(cases: Bytes) -> Patterns:
        if not pair.is_listed:
            return tabled([_unlisted(pair, case.tobytes(), letters, extend) for case in cases], flags.shape[1])
        attempts, own = map(np.ascontiguousarray, np.hsplit(cases, [split]))
        return _listed_completions(_listed(pair.first, letters), _listed(pair.second, letters), attempts, own, extend)

    return by_case(np.hstack([rows[:, :split], flags]), solve)


@lru_cache(maxsize=4096)
def _unlisted(pair: ModulePair, case: bytes, letters: tuple[int, ...], extend: bool) -> Pattern | None:
    split = pair.first.blocks
    fused, failed = (gf2.pack(use == mark for use in case[:split]) for mark in (OPEN, Z))
    word = pair.completion((tuple(case[split : 2 * split]), tuple(case[2 * split :])), fused, failed, letters, extend)
    return None if word is None else Pattern(word)
