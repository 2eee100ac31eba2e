"""A loss below which the failure provably tends to zero with depth (BOUND-17)."""

import math
from collections.abc import Callable
from fractions import Fraction

from graphgkp.bounds.failure.modules import Bits, Effort, Module, module_tree
from graphgkp.bounds.failure.rates import MOST_DEPTH, MOST_LEAVES, require_best_rule, require_effort
from graphgkp.bounds.failure.words import union_bound
from graphgkp.bounds.planar import independent_blocks
from graphgkp.bounds.rounding import Side
from graphgkp.bounds.threshold.tower import MOST_LOSS, Tower
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.noise.splitting import side_energies
from graphgkp.exact.task import TASK_OF_FLAG

_STEP = Fraction(1, 2000)
_WORK = 2e7
_PATIENCE = 4
_SHRINK = 0.999


def _union_step(tower: Tower, sums: dict[int, float]) -> dict[int, float]:
    """Bounds on the Bhattacharyya sums one level up. Anything above 1e3 is as good as infinite."""
    reads = {letter: tower.reads(letter) for letter in sums}
    found = {letter: union_bound(columns, [sums[u] for u in below]) for letter, (below, columns) in reads.items()}
    return {letter: value if value < 1e3 else math.inf for letter, value in found.items()}


def basin(tower: Tower, letters: set[int]) -> float:
    """A Bhattacharyya sum from which, in all these tasks at once, a few union steps shrink each by a fixed factor."""

    def shrinks(start: float) -> bool:
        sums = dict.fromkeys(letters, start)
        return any(max((sums := _union_step(tower, sums)).values()) < _SHRINK * start for _ in range(6))

    return next((start for k in range(1, 200) if shrinks(start := 0.9**k)), 0.0)


def certifies(tower: Tower, letters: set[int], radius: float, loss: Fraction, effort: float) -> bool:
    """Whether the worse channel, followed up the levels, enters the basin."""
    bits = Bits(Side.UPPER, tower.strategy, Effort(_WORK * effort, 72, 0.5))
    module = module_tree([tower.code], tower.noisy(loss), tower.strategy)
    least, waited = math.inf, 0
    for _ in range(min(MOST_DEPTH, int(math.log(MOST_LEAVES, max(2, tower.code.blocks))))):
        worst = max(bits.flip(module, TASK_OF_FLAG[letter], 1).bhattacharyya for letter in letters)
        if worst <= radius:
            return True
        least, waited = min(least, worst), 0 if worst < least else waited + 1
        if waited == _PATIENCE:
            break
        module = Module(tower.code, (module,) * tower.code.blocks, tower.strategy.policy_at(0, 2))
    return False


def certify_threshold(
    tower: Tower, effort: float = 1.0, progress: Callable[[float], object] = lambda _: None
) -> float | str:
    """The failure tends to zero at this loss, and with its words at any smaller one. Or else why none is certified."""
    require_effort(effort)
    strategy = tower.strategy
    if tower.obstacle:
        return tower.obstacle
    if not strategy.sees_every_check and tower.rejects:
        return "The certificate needs local and module thresholds of 0, and no lost modes."
    try:
        require_best_rule(strategy)
        # The cross term is linear in the added variance, so it vanishes at every loss if it does at two.
        blocks = {*independent_blocks(tower.noisy("0.1")), *independent_blocks(tower.noisy("0.2"))}
        if strategy.rule.reweighs and not all(side_energies(*own) for own in blocks):
            return "Under the rule hard, the certificate needs cells that are rectangles under the noise at every loss."
        asked = {task.letter for task in tower.tasks}
        # Any two bits fix a frame.
        choices = [set(pauli.BASES) - {u} for u in pauli.BASES] if pauli.I in asked else [asked]
        goals = {frozenset(tower.reached(letters)) for letters in choices}
        found = max(_bisect(tower, set(goal), effort, lambda x: progress(x / len(goals))) for goal in goals)
    except InputError as error:
        return str(error)
    return float(found) or "No loss could be certified."


def _bisect(tower: Tower, letters: set[int], effort: float, progress: Callable[[float], object]) -> Fraction:
    radius, low, high = basin(tower, letters), 0, int(MOST_LOSS / _STEP) + 1
    rounds = high.bit_length()
    while radius and high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if certifies(tower, letters, radius, middle * _STEP, effort) else (low, middle)
        progress(1 / rounds)
    return low * _STEP
