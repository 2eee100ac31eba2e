"""The discrete side of a fusion, inside kernels: what is revealed, and how to finish (FUSION-4, FUSION-5).

Labels cover both modules, the first one's blocks first.
"""

import numpy as np

from graphgkp.exact.codes.pauli import X, Z
from graphgkp.fast.branches.flags import Masks, refused
from graphgkp.fast.branches.listed import most_checks
from graphgkp.fast.codes.bits import adjoin, clashes, occupied, ones, precedes, remainder, signature
from graphgkp.fast.kernels.jit import Integers, inline, inner, inner_allocating

NO_WORD = -1


@inline
def _lighter(word: int, other: int) -> bool:
    """Fewer letters, or as many and first in alphabetical order."""
    gap = ones(occupied(word)) - ones(occupied(other))
    return gap < 0 or (gap == 0 and precedes(word, other))


@inner_allocating
def _halves(fibers: Integers, first: int, last: int, masks: Masks, fused: int, failed: int) -> dict[int, int]:
    """One module's first word for each way that its representatives can look on the attempted pairs."""
    attempted, usable, counts = 3 * (fused | failed), np.empty((2, fibers.shape[1]), np.int64), np.zeros(2, np.int64)
    for side in range(2):
        for label in fibers[last if side else first]:
            if not (label & failed or refused(label & ~attempted, masks)):
                usable[side, counts[side]] = label
                counts[side] += 1
    best = {NO_WORD: NO_WORD}
    for a in range(counts[0]):
        x = usable[0, a]
        for z in usable[1, a : a + 1] if first == last else usable[1, : counts[1]]:
            if not clashes(x & ~attempted, z):
                key, word = x & attempted | (z & attempted) << 24, (x | z) & ~attempted
                if key not in best or _lighter(word, best[key]):
                    best[key] = word
    return best


@inner_allocating
def completion(
    rows: tuple[Integers, Integers],
    fibers: tuple[Integers, Integers],
    masks: tuple[Masks, Masks],
    fused: int,
    failed: int,
    letters: int,
    extend: bool,
) -> int:
    """The word that completes XX (`letters` 1), ZZ (2) or both (3), or `NO_WORD`.

    `fused` and `failed` have the X bit of each pair with both parities measured, and with ZZ alone.
    """
    first, last, split = X if letters & X else Z, Z if letters & Z else X, 2 * len(rows[0]) - 2
    ours = _halves(fibers[0], first, last, masks[0], fused, failed)
    theirs, best = _halves(fibers[1], first, last, masks[1], fused, failed), NO_WORD
    for key, half in ours.items():
        if key != NO_WORD and key in theirs:
            word = half | theirs[key] << split
            if best == NO_WORD or _lighter(word, best):
                best = word
    if best == NO_WORD or not extend:
        return best
    stack = np.empty((16, 18), np.int64)
    half = most_checks(rows[0], best & (1 << split) - 1, masks[0], fused | failed, stack)
    return half | most_checks(rows[1], best >> split, masks[1], fused | failed, stack) << split


@inner
def reveal(rows: tuple[Integers, Integers], measured: Integers, count: int, found: Integers, work: Integers) -> int:
    """Fill `found` with the smallest measured XX and ZZ, or 0, then the revealed checks. Returns how many it holds."""
    split, width = 2 * len(rows[0]) - 2, len(rows[0])
    pivots, end = 0, 2
    for step in range(count + 2):
        if step < count:
            label = measured[step]
            sector = signature(rows[0], width, label) | signature(rows[1], len(rows[1]), label >> split) << width
        else:
            label, sector = 0, (1 | 1 << width) << step - count
        for k in range(pivots):
            if sector ^ work[0, k] < sector:
                sector, label = sector ^ work[0, k], label ^ work[1, k]
        if step >= count:
            found[step - count] = 0 if sector else remainder(label, found, 2, end)
        elif sector:
            work[0, pivots], work[1, pivots] = sector, label
            pivots += 1
        else:
            end = adjoin(label, found, 2, end)
    return end
