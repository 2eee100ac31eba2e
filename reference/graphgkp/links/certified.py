"""A certified interval for the rate that hashing achieves when the receiver keeps the record (BOUND-19)."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from graphgkp.bounds.failure.modules import Bits, Effort, Module, distinct_modules, leaves_of, module_tree
from graphgkp.bounds.failure.rates import require_best_rule, require_effort, require_size
from graphgkp.bounds.rounding import Side, outward
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Rule, Strategy, Task

_WORK = 3e8
_OUTPUTS = 1500
_SHIFT = 42
"""1,024 bins to each factor of 2. Gathering outputs in them moves an entropy by about 1e-8."""


def _entropy(bits: Bits, top: Module, *, is_bare: bool) -> float:
    """One side's bound on the mean entropy of the frame, from the best two logicals of each qubit."""

    def flipped(logical: int) -> float:
        return bits.flip(top, Task.MEMORY, logical).channel.entropy(bits.side)

    def acted(logical: int) -> float:
        return bits.revealed(top, logical).channel.entropy(bits.side)

    if is_bare:
        return outward(flipped(pauli.Z) + acted(pauli.Z), bits.side, 1)
    entropy, closest = (flipped, min) if bits.side is Side.UPPER else (acted, max)
    letters, total = (pauli.X, pauli.Z) if top.splits else pauli.BASES, 0.0
    for qubit in range(top.code.qubits):
        entropies = [entropy(pauli.single(letter, qubit)) for letter in letters]
        total += closest(first + second for first, second in combinations(entropies, 2))
    return outward(total, bits.side, 2 * top.code.qubits)


def bound_rate(
    levels: Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    *,
    rule: Rule = Rule.EXACT,
    effort: float = 1.0,
    progress: Callable[[float], object] = lambda _: None,
) -> tuple[float, float]:
    """The least and the greatest that the rate of a memory can be: its qubits less the mean entropy of its frame.

    >>> from graphgkp import Noise, graph_code
    >>> lower, upper = bound_rate([graph_code("single-block")], Noise(sigma="0.6066").on("rectangular:3", 1))
    >>> 4.6e-5 < lower < upper < 4.7e-5
    True
    """
    require_effort(effort)
    require_size(levels)
    strategy = Strategy(task=Task.MEMORY, rule=rule)
    require_best_rule(strategy)
    top = module_tree(levels, noisy, strategy)
    scale, codes = math.sqrt(min(effort, 64)), 4 * distinct_modules(top) * top.code.qubits
    sizes = Effort(_WORK * effort / codes**0.8, max(int(_OUTPUTS * scale), 24), max(6 * scale, 0.5), _SHIFT)
    sides = [Bits(side, strategy, sizes, 0, lambda terms: progress(terms / (codes * sizes.work))) for side in Side]
    least, most = (_entropy(bits, top, is_bare=leaves_of(levels) == 1) for bits in sides)
    qubits = top.code.qubits
    return max(-qubits, math.nextafter(qubits - most, -math.inf)), min(qubits, math.nextafter(qubits - least, math.inf))
