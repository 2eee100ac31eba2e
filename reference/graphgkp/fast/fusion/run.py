"""Fusing two modules shot by shot, from their sector tables (FUSION-4 to FUSION-7)."""

import math

import numpy as np

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.fast.branches.flags import masks_of
from graphgkp.fast.codes.bits import adjoin, lowest_block, occupied, ones, pairing, remainder, signature
from graphgkp.fast.decoding.tables import blur, marginal
from graphgkp.fast.fusion.plan import NO_WORD, completion, reveal
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers, inline, inner, kernel
from graphgkp.fast.kernels.lanes import NEVER

MEASURED, TRUTH, ATTEMPTED, WORD = range(4)
"""The columns of what `fuse_shots` returns. The first two hold a bit for XX and one for ZZ."""

_MOST_LABELS = 56


@inner
def _parity_logs(
    tables: tuple[Floats, Floats],
    units: tuple[Integers, Integers],
    found: Integers,
    count: int,
    error: int,
    work: Integers,
    sums: Floats,
    out: Floats,
) -> None:
    """The log-weight of each flip of the two parities, given the error's pairings with the revealed checks.

    The checks are sorted into each module's own and the joint ones, so that neither table's marginal outgrows it.
    """
    split = 2 * len(units[0]) - 2
    low, spanned, turned = (1 << split) - 1, 0, 0
    first, second, ordered, exchanged, span = work[0], work[1], work[2], work[3], work[4]
    for k in range(2, count):
        turned = adjoin(found[k] >> split | (found[k] & low) << 24, exchanged, 0, turned)
    for k in range(turned):
        if not exchanged[k] >> 24:
            ordered[spanned] = exchanged[k] << split
            spanned = adjoin(exchanged[k] << split, span, 0, spanned)
    theirs = spanned
    for k in range(2, count):
        if not found[k] >> split:
            ordered[spanned] = found[k]
            spanned = adjoin(found[k], span, 0, spanned)
    own, shared = spanned, 2
    first[0], first[1], second[0], second[1] = found[0] & low, found[1] & low, found[0] >> split, found[1] >> split
    observed = 0
    for k in range(2, count):
        if remainder(found[k], span, 0, spanned):
            first[shared], second[shared] = found[k] & low, found[k] >> split
            observed |= pairing(found[k], error) << shared
            spanned, shared = adjoin(found[k], span, 0, spanned), shared + 1
    for k in range(own):
        if k < theirs:
            second[shared + k] = ordered[k] >> split
        else:
            first[shared + k - theirs] = ordered[k]
    marginal(tables[0], units[0], first, shared + own - theirs, sums[0], sums[2])
    marginal(tables[1], units[1], second, shared + theirs, sums[1], sums[2])
    ours = signature(first, shared + own - theirs, error) >> shared << shared
    observed |= signature(second, shared + theirs, error >> split) >> shared << shared
    for flip in range(4):
        other, top, total = observed | flip & _measured(found), NEVER, 0.0
        for key in range(1 << shared):
            top = max(top, sums[0, ours | key] + sums[1, other ^ key])
        for key in range(1 << shared):
            total += math.exp(sums[0, ours | key] + sums[1, other ^ key] - top)
        out[flip] = top + math.log(total)


@inline
def _measured(found: Integers) -> int:
    return (1 if found[0] else 0) + (2 if found[1] else 0)


@inline
def _passes(logs: Floats, margin: float, least_confidence: float) -> bool:
    best = 0
    for sector in range(1, 4):
        best = sector if logs[sector] > logs[best] else best
    top, rival = logs[best], max(logs[best ^ 1], logs[best ^ 2], logs[best ^ 3])
    if least_confidence:
        others = math.exp(logs[best ^ 1] - rival) + math.exp(logs[best ^ 2] - rival) + math.exp(logs[best ^ 3] - rival)
        if top - rival - math.log(others) < least_confidence:
            return False
    a, b, c, d = math.exp(logs[0] - top), math.exp(logs[1] - top), math.exp(logs[2] - top), math.exp(logs[3] - top)
    return bool(min(abs(a - b + c - d), abs(a + b - c - d)) >= margin * (a + b + c + d))


@inline
def _with_singles(measured: Integers, count: int, word: int) -> int:
    rest = occupied(word)
    while rest:
        measured[count] = word & Y * (rest & -rest)
        count, rest = count + 1, rest & rest - 1
    return count


@inner
def _misread(
    rows: tuple[Integers, Integers], tables: tuple[Floats, Floats], label: int, wrong: Integers, odds: Floats
) -> int:
    """Take the doubt about one reading into a table, and return the error that stands for it if it is wrong (FUSION-9).

    `wrong` and `odds` are [blocks, 4], by letter. Column 0 is a pair's XX on its first block, and ZZ on its second.
    """
    split = len(rows[0]) - 1
    block = lowest_block(label)
    letter, joint = label >> 2 * block & 3, ones(occupied(label)) == 2
    block += split if joint and letter == Z else 0
    error, column, side = (Z if letter == X else X) << 2 * block, 0 if joint else letter, int(block >= split)
    blur(tables[side], signature(rows[side], len(rows[side]), error >> 2 * split * side), odds[block, column])
    hit: int = wrong[block, column]
    return error * hit


@kernel
def fuse_shots(
    rows: tuple[Integers, Integers],
    fibers: tuple[Integers, Integers],
    units: tuple[Integers, Integers],
    tables: tuple[Floats, Floats],
    flags: tuple[Bytes, Bytes],
    errors: Integers,
    failures: Integers,
    readout: tuple[Integers, Floats],
    adaptive: bool,
    extend: bool,
    margin: float,
    least_confidence: float,
    logs: Floats,
) -> Integers:
    """Run the policy on each shot, and fill its row of `logs`. A set of pairs has the X bit of each.

    `readout` is as `_misread` takes it, for each shot, or else empty.
    """
    results, split = np.zeros((len(errors), 4), np.int64), 2 * len(rows[0]) - 2
    measured, found = np.empty(_MOST_LABELS, np.int64), np.empty(_MOST_LABELS, np.int64)
    work, sums = np.empty((5, _MOST_LABELS), np.int64), np.empty((3, 1 << max(len(rows[0]), len(rows[1]))))
    memory = {(NO_WORD, NO_WORD, NO_WORD): NO_WORD}
    for shot in range(len(errors)):
        masks = masks_of(flags[0], shot, 0), masks_of(flags[1], shot, 0)
        own = tables[0][shot], tables[1][shot]
        first = masks[0][1] | masks[0][2] << 1 | masks[0][3] << 24
        second = masks[1][1] | masks[1][2] << 1 | masks[1][3] << 24
        waiting, fused, failed, count, word, letters = masks[0][0] & masks[1][0], 0, 0, 0, NO_WORD, X | Z
        error, read, (wrong, odds) = errors[shot], 0, readout
        while letters:
            pair = waiting & -waiting
            if pair:
                waiting, measured[count] = waiting ^ pair, Z * (pair | pair << split)
                if pair & failures[shot]:
                    failed, count = failed | pair, count + 1
                else:
                    measured[count + 1] = X * (pair | pair << split)
                    fused, count = fused | pair, count + 2
            for k in range(read, count if len(odds) else 0):
                error ^= _misread(rows, own, measured[k], wrong[shot], odds[shot])
            read = count
            if adaptive:
                key = first, second, fused | failed << 1 | letters << 24
                if key not in memory:
                    memory[key] = completion(rows, fibers, masks, fused, failed, letters, extend)
                word = memory[key]
            if word == NO_WORD:
                letters = letters if waiting else X if letters == X | Z else Z if letters == X else 0
                continue
            if not waiting or margin == least_confidence == 0:
                break
            reveal(rows, measured, _with_singles(measured, count, word), found, work)
            xx, zz = found[0], found[1]
            end = reveal(rows, measured, count, found, work)
            found[0], found[1] = xx, zz
            _parity_logs(own, units, found, end, error, work, sums, logs[shot])
            if _passes(logs[shot], margin, least_confidence):
                break
        word = max(word, 0)
        count = _with_singles(measured, count, word)
        for k in range(read, count if len(odds) else 0):
            error ^= _misread(rows, own, measured[k], wrong[shot], odds[shot])
        end = reveal(rows, measured, count, found, work)
        _parity_logs(own, units, found, end, error, work, sums, logs[shot])
        results[shot, MEASURED], results[shot, TRUTH] = _measured(found), signature(found, 2, error)
        results[shot, ATTEMPTED], results[shot, WORD] = fused | failed, word
    return results
