"""A certified interval for the rate that hashing achieves when the receiver keeps the record (BOUND-19)."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from graphgkp.bounds.failure.modules import Bits, Effort, Module, distinct_modules, leaves_of, module_tree
from graphgkp.bounds.failure.rates import require_effort, require_size
from graphgkp.bounds.planar import independent_blocks
from graphgkp.bounds.rounding import Side, outward
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Strategy
from graphgkp.exact.task import TASK_OF_FLAG

_WORK = 3e8
_OUTPUTS = 1500
_SHIFT = 42
"""1,024 bins to each factor of 2. Gathering outputs in them moves an entropy by about 1e-8."""
_CLOSE = 1e-4
"""Where X and Z alone leave the interval narrower than this, Y is not tried."""


def _entropy(bits: Bits, top: Module, letters: Sequence[int], *, is_bare: bool) -> float:
    """One side's bound on the mean entropy of the frame, from the best two of these logicals."""

    def flipped(letter: int) -> float:
        return bits.flip(top, TASK_OF_FLAG[letter], letter).channel.entropy(bits.side)

    def acted(letter: int) -> float:
        return bits.revealed(top, letter).channel.entropy(bits.side)

    if is_bare:
        return outward(flipped(pauli.Z) + acted(pauli.Z), bits.side, 1)
    if bits.side is Side.UPPER:
        return outward(min(map(sum, combinations(map(flipped, letters), 2))), Side.UPPER, 1)
    return outward(max(map(sum, combinations(map(acted, letters), 2))), Side.LOWER, 1)


def bound_rate(
    levels: Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    *,
    effort: float = 1.0,
    progress: Callable[[float], object] = lambda _: None,
) -> tuple[float, float]:
    """The least and the greatest that the rate of a memory can be: 1 less the mean entropy of its frame, in bits.

    >>> from graphgkp import Noise, graph_code
    >>> lower, upper = bound_rate([graph_code("single-block")], Noise(sigma="0.6066").on("rectangular:3", 1))
    >>> 4.6e-5 < lower < upper < 4.7e-5
    True
    """
    require_effort(effort)
    require_size(levels)
    top = module_tree(levels, independent_blocks(noisy))
    scale, codes = math.sqrt(min(effort, 64)), 4 * distinct_modules(top)
    sizes = Effort(_WORK * effort / codes**0.8, max(int(_OUTPUTS * scale), 24), max(6 * scale, 0.5), _SHIFT)
    strategy = Strategy(task="memory", policy="greedy")
    sides = [Bits(side, strategy, sizes, 0, lambda terms: progress(terms / (codes * sizes.work))) for side in Side]
    for letters in ((pauli.X, pauli.Z), pauli.BASES):
        least, most = (_entropy(bits, top, letters, is_bare=leaves_of(levels) == 1) for bits in sides)
        if most - least < _CLOSE:
            break
    return max(-1.0, math.nextafter(1 - most, -math.inf)), min(1.0, math.nextafter(1 - least, math.inf))
