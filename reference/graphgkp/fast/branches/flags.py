"""A shot's flags inside the kernels, and what survives of a fixed pattern under them (POLICY-3).

For each limb they are four masks with one bit at each block's X position: the blocks accepted whole, then those that
allow X, Z and Y.
"""

import numpy as np

from graphgkp.fast.branches.patterns import NO_PATTERN, output_bit, resolve, space_for
from graphgkp.fast.codes.bits import LIMB, X_BITS
from graphgkp.fast.kernels.jit import Bytes, Integers, inline, kernel
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS

Masks = tuple[int, int, int, int]


@inline
def masks_of(flags: Bytes, shot: int, limb: int) -> Masks:
    low = high = 0
    for i in range(min(LIMB_BLOCKS, len(flags) - LIMB_BLOCKS * limb)):
        own = flags[np.uint64(LIMB_BLOCKS * limb + i), shot]
        low, high = low | (own & 3) << 2 * i, high | (own >> 2) << 2 * i
    return low & X_BITS, low >> 1 & X_BITS, high & X_BITS, high >> 1 & X_BITS


@inline
def refused(label: int, masks: Masks) -> int:
    """The blocks on which the label has a letter that is not allowed."""
    x, z = label & X_BITS, label >> 1 & X_BITS
    return x & ~z & ~masks[1] | z & ~x & ~masks[2] | x & z & ~masks[3]


@inline
def is_allowed(pattern: int, masks: Masks) -> bool:
    """For a pattern of one limb."""
    return not (refused(pattern & LIMB, masks) or output_bit(pattern, 0) & ~masks[0])


@kernel
def surviving_patterns(rows: Integers, plans: Integers, flags: Bytes) -> Integers:
    """Each plan less the blocks whose basis is rejected, if it still performs its task."""
    patterns, space = plans.copy(), space_for(rows)
    for shot in range(len(plans)):
        if plans[shot, 0] != NO_PATTERN:
            lost = unusable = 0
            for limb in range(plans.shape[1]):
                masks = masks_of(flags, shot, limb)
                own = refused(plans[shot, limb] & LIMB, masks)
                patterns[shot, limb] &= ~(3 * own)
                lost, unusable = lost | own, unusable | output_bit(plans[shot, 0], limb) & ~masks[0]
            if unusable or (lost and not resolve(rows, patterns, shot, space)[0]):
                patterns[shot, :] = NO_PATTERN
    return patterns
