"""A certified interval for the failure probability that `simulate` samples (BOUND-8, BOUND-9)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from graphgkp.bounds.failure.channels import UNDERFLOW, Channel
from graphgkp.bounds.failure.modules import Bits, Effort, Module, distinct_modules, leaves_of, module_tree
from graphgkp.bounds.planar import NoisyBlock, independent_blocks
from graphgkp.bounds.rounding import BITS, Side, end_of, outward
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import ball, working_bits
from graphgkp.exact.numbers.scalars import Number, Real, exact
from graphgkp.exact.recursion.levels import require_feasible
from graphgkp.exact.strategy import Interface, Policy, Rule, Strategy, Task
from graphgkp.exact.task import TASK_OF_FLAG

MOST_DEPTH = 40
MOST_LEAVES = 1e40
MOST_EFFORT = 1000

_WORK = 6e8
_CHORDS = [0.8**k for k in range(40)]


@dataclass(frozen=True)
class FailureBound:
    """The true failure probability lies from `lower` to `upper`."""

    lower: float
    upper: float
    notes: tuple[str, ...] = ()
    """Why the two need not meet, however much effort is spent."""


def _error_at(confidence: Real) -> tuple[float, float]:
    """Floats on both sides of the claimed error that has this confidence (NUM-4)."""
    with working_bits(BITS):
        error = 1 / (1 + ball(min(confidence, 10**6)).exp())
        return max(0.0, end_of(error, Side.LOWER)), min(0.5, end_of(error, Side.UPPER))


def _unsure_at_most(better: Channel, worse: Channel, error: float) -> float:
    """The chance that the claimed error exceeds `error` is the risk's slope: at most any earlier chord's."""
    risk, starts = worse.risk(Side.UPPER, error), (error * (1 - step) for step in _CHORDS)
    slopes = ((risk - better.risk(Side.LOWER, start)) / (error - start) for start in starts if start < error)
    return min(1.0, outward(min(slopes, default=1.0), Side.UPPER))


def _unsure_at_least(better: Channel, worse: Channel, error: float) -> float:
    risk, ends = worse.risk(Side.UPPER, error), (min(0.5, error * (1 + 4 * step)) for step in _CHORDS)
    slopes = ((better.risk(Side.LOWER, end) - risk) / (end - error) for end in ends if end > error)
    return max(0.0, outward(max(slopes, default=0.0), Side.LOWER))


def _over(risk: float, error: float) -> float:
    return outward(risk / error, Side.UPPER) if risk < error else 1.0


class _Run:
    """Bounds on one strategy's failure, from both sides' channels."""

    def __init__(self, strategy: Strategy, lower: Bits, upper: Bits) -> None:
        self.strategy, self.lower, self.upper = strategy, lower, upper
        self.adaptive = strategy.policy is Policy.RELIABLE or strategy.sees_every_check
        self.erasures, self._rejection = cache(self._erasures), cache(self._block_rejection)

    def outermost(self, module: Module, task: Task, threshold: Real) -> tuple[float, float]:
        """The chance of a wrong or unsure decision on the run in which nothing is erased."""
        if self.strategy.sees_every_check:
            letters = (task.letter,) if task.letter else pauli.BASES
            low, bits = _error_at(threshold)[0], [self.upper.flip(module, TASK_OF_FLAG[u], u) for u in letters]
            cap = low if threshold else 0.5
            risk = bits[0].risk(Side.UPPER, cap) if task.letter else self.upper.frame_failure(bits, cap)
            return 0.0, _over(risk, low) if threshold else risk
        least = 0.0 if self.adaptive else self.lower.failure(module, task)
        if not threshold:
            return least, self.upper.failure(module, task)
        low, high = _error_at(threshold)
        if self.adaptive or not task.letter:
            return least, _over(self.upper.failure(module, task, low), low)
        better, worse = (bits.flip(module, task, task.letter).channel for bits in (self.lower, self.upper))
        below = better.risk(Side.LOWER, low) + (1 - high) * _unsure_at_least(better, worse, high)
        above = worse.risk(Side.UPPER, high) + (1 - low) * _unsure_at_most(better, worse, low)
        return max(least, outward(below, Side.LOWER)), outward(above, Side.UPPER)

    def _erasures(self, module: Module, task: Task) -> float:
        """A bound on the chance that the module loses a block or a child that its plain branch uses."""
        branch, total = self.upper.branch(module, task), 0.0
        for block, child in enumerate(module.children):
            letter = pauli.letter_at(branch.word or 0, block)
            used = {letter} if letter or block == branch.output else set()
            used = set(pauli.LETTERS) if self.upper.adapts(module) else used
            if not isinstance(child, Module):
                whole = self.strategy.interface is Interface.BLOCK
                total += sum(self._rejection(child, own) for own in {0 if whole else own for own in used})
                continue
            for asked in {self.upper.child_task(own) for own in used}:
                threshold = self.strategy.thresholds.for_children
                total += self.erasures(child, asked) + (self.outermost(child, asked, threshold)[1] if threshold else 0)
        return min(1.0, outward(total, Side.UPPER, 8 * len(module.children)))

    def _block_rejection(self, block: NoisyBlock, letter: int) -> float:
        """A bound on the chance that the block lacks the flag of `letter`, or with I its whole flag (LOCAL-4)."""
        thresholds = self.strategy.thresholds
        if not (threshold := thresholds.for_basis(letter) if letter else thresholds.local):
            return 0.0
        error = _error_at(threshold)[0]
        if letter:
            better, worse = (bits.block_flip(block, letter).channel for bits in (self.lower, self.upper))
            return _unsure_at_most(better, worse, error)
        return _over(self.upper.frame_failure([self.upper.block_flip(block, u) for u in pauli.BASES], error), error)

    def of_any_decoder(self, module: Module, task: Task) -> float:
        """A lower bound that holds whatever is measured, erased or decided."""
        letters = (letter for letter in pauli.BASES if letter != task.letter)
        return max(self.lower.revealed(module, letter).risk(Side.LOWER) for letter in letters)


def require_effort(effort: float) -> None:
    if not 0 < effort <= MOST_EFFORT:
        raise InputError("invalid_value", f"The effort is {effort:g}. Use a positive one, up to {MOST_EFFORT}.")


def require_size(levels: Sequence[StabilizerCode]) -> None:
    require_at_most("The depth", len(levels), MOST_DEPTH)
    require_at_most("The number of physical blocks", leaves_of(levels), MOST_LEAVES, "Lower the depth.")


def _require_boundable(levels: Sequence[StabilizerCode], noisy: NoisyBlocks, strategy: Strategy, readout: Real) -> None:
    require_size(levels)
    if len(noisy.blocks) not in (levels[-1].blocks, leaves_of(levels)):
        raise InputError("wrong_shape", "The noise must cover one innermost module, or every physical block.")
    if readout < 0:
        raise InputError("invalid_noise", f"The readout variance is {float(readout):g}. It cannot be negative.")
    require_feasible(levels, strategy, noisy_readout=bool(readout))
    teleports = len(levels) > 1 and strategy.children == "teleport"
    if readout and (teleports or strategy.policy is Policy.RELIABLE):
        raise InputError(
            "unsupported", "Noisy readout is not bounded for teleported children or the policy reliable. Sample it."
        )
    require_exact_rule(strategy)


def require_exact_rule(strategy: Strategy) -> None:
    if strategy.rule is not Rule.EXACT:
        raise InputError(
            "unsupported",
            "A certified failure needs the exact rule: a worse channel never helps the best rule, but may help closest "
            "coset. Sample that, or bound its log-odds with `graphgkp bound error`.",
        )


def _notes(strategy: Strategy, erasing: bool, chain: int, too_large: bool) -> tuple[str, ...]:
    reasons = {
        "A code has too many records to sum finely, so the bounds rest on its logical words.": too_large,
        "A frame is bounded through its three bits, one at a time.": not strategy.task.letter,
        "The upper bound uses only the checks that one word measures.": strategy.sees_every_check,
        "The upper bound takes the word of the policy fixed.": strategy.policy is Policy.RELIABLE,
        "The upper bound counts every erased block or child as a failure.": erasing,
        "The upper bound counts a failure of any step as one of the chain.": chain > 1,
    }
    return tuple(reason for reason, holds in reasons.items() if holds)


def bound_failure(
    levels: StabilizerCode | Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    strategy: Strategy,
    *,
    readout_variance: Number = 0,
    chain: int = 1,
    effort: float = 1.0,
    progress: Callable[[float], object] = lambda _: None,
) -> FailureBound:
    """Enclose the failure of `fast.Experiment` on these arguments, or of a chain of them.

    Time grows in proportion to `effort`, and the interval narrows. `progress` is given shares that add up to about 1.

    >>> from graphgkp import Noise, graph_code
    >>> noisy = Noise(sigma="0.15", loss="0.2").on("square", 7)
    >>> found = bound_failure(graph_code("cube"), noisy, Strategy(task="X"), effort=0.01)
    >>> 0.060 < found.lower < found.upper < 0.063
    True
    """
    levels, readout = (levels,) if isinstance(levels, StabilizerCode) else tuple(levels), exact(readout_variance)
    require_effort(effort)
    if chain > 1 and strategy.task.letter:
        raise InputError("invalid_value", "A Pauli measurement leaves no qubit. Chain a transport or a memory.")
    _require_boundable(levels, noisy, strategy, readout)
    if strategy.word is not None and len(levels) == 1:
        strategy = replace(strategy, policy=Policy.CHECKS)
    top, task, thresholds = (
        module_tree(levels, independent_blocks(noisy), strategy.word),
        strategy.task,
        strategy.thresholds,
    )
    codes = distinct_modules(top) * (1 if task.letter else 3)
    scale = min(max(effort, 0.1), 64) ** 0.5
    sizes = Effort(_WORK * effort / codes**0.8, int(max(24, 256 * scale / max(1, codes / 40))), max(scale**0.5, 0.5))

    def advance(terms: float) -> None:
        progress(terms / (2 * codes * sizes.work))

    run = _Run(strategy, *(Bits(side, strategy, sizes, readout, advance) for side in Side))
    erasing = not strategy.sees_every_check and bool(
        thresholds.rejects_blocks or (len(levels) > 1 and thresholds.for_children)
    )
    lower, upper = run.outermost(top, task, thresholds.frame)
    if chain > 1:
        lower = run.outermost(top, task, 0)[0]
    if erasing:
        erased = run.erasures(top, task)
        lower, upper = outward(max(0.0, lower - erased), Side.LOWER), outward(upper + erased, Side.UPPER)
    if erasing or run.adaptive:
        lower = max(lower, run.of_any_decoder(top, task))
    if chain > 1:
        upper = outward(chain * upper, Side.UPPER)
    floor = ("Floating point resolves no failure below 1e-250.",) if upper < 1e10 * UNDERFLOW else ()
    return FailureBound(lower, min(upper, 1.0), _notes(strategy, erasing, chain, run.upper.too_large) + floor)
