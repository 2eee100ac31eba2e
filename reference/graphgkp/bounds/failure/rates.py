"""A certified interval for the failure probability that `simulate` samples (BOUND-8, BOUND-9)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby, islice, product
from operator import itemgetter

from graphgkp.bounds.failure.channels import UNDERFLOW, Channel
from graphgkp.bounds.failure.modules import Bits, Effort, Leaf, Module, distinct_modules, either, leaves_of, module_tree
from graphgkp.bounds.failure.parities import MOST_STATES
from graphgkp.bounds.rounding import BITS, Side, end_of, outward
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import ball, working_bits
from graphgkp.exact.numbers.scalars import Number, Real, exact
from graphgkp.exact.recursion.levels import require_feasible
from graphgkp.exact.strategy import Interface, Policy, Strategy, Task

MOST_DEPTH = 40
MOST_LEAVES = 1e40
MOST_EFFORT = 1000

_WORK = 6e8
_MOST_REVEALED = 4
_SURELY_NARROW = 25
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

    def __init__(self, strategy: Strategy, lower: Bits, upper: Bits, *, rerouted_losses: bool) -> None:
        self.strategy, self.lower, self.upper, self._rerouted_losses = strategy, lower, upper, rerouted_losses
        self.erasures, self._rejection = cache(self._erasures), cache(self._block_rejection)

    def is_two_sided(self, module: Module, task: Task) -> bool:
        """Whether one word is taken on every record, so that its channels also bound the failure from below."""
        return not (self.strategy.sees_every_check or self.upper.varies(module, task))

    def outermost(self, module: Module, task: Task, threshold: Real) -> tuple[float, float]:
        """The chance of a wrong or unsure decision on the run in which nothing is rejected."""
        is_two_sided = self.is_two_sided(module, task)
        least = self.lower.failure(module, task) if is_two_sided else 0.0
        if not threshold:
            return least, self.upper.failure(module, task)
        low, high = _error_at(threshold)
        if not is_two_sided or len(task.observables(module.code)) > 1:
            return least, _over(self.upper.failure(module, task, low), low)
        better, worse = (bits.flip(module, task, 1).channel for bits in (self.lower, self.upper))
        below = better.risk(Side.LOWER, low) + (1 - high) * _unsure_at_least(better, worse, high)
        above = worse.risk(Side.UPPER, high) + (1 - low) * _unsure_at_most(better, worse, low)
        return max(least, outward(below, Side.LOWER)), outward(above, Side.UPPER)

    def _erasures(self, module: Module, task: Task) -> float:
        """A bound on the chance that the module loses a block or a child that its fixed word uses."""
        total, uses = 0.0, self.upper.uses(module, task)
        if self.upper.adapts(module, task) or module.policy not in (*Policy, self.strategy.word):
            uses = list(product(range(module.code.blocks), pauli.LETTERS))
        for block, group in groupby(uses, key=itemgetter(0)):
            child, used = module.children[block], {letter for _, letter in group}
            if not isinstance(child, Module):
                whole = self.strategy.interface is Interface.BLOCK
                total += sum(self._rejection(child, own) for own in {0 if whole else own for own in used})
                total += float(child.erasure) * self._rerouted_losses
                continue
            for asked in {self.upper.child_task(own) for own in used}:
                threshold = self.strategy.thresholds.for_children
                total += self.erasures(child, asked) + (self.outermost(child, asked, threshold)[1] if threshold else 0)
        return min(1.0, outward(total, Side.UPPER, 8 * len(module.children)))

    def _block_rejection(self, block: Leaf, letter: int) -> float:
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
        code, letters = module.code, (pauli.X, pauli.Z) if module.splits or module.code.qubits > 1 else pauli.BASES
        logicals = (pauli.single(letter, qubit) for qubit in range(code.qubits) for letter in letters)
        harmful = (own for own in logicals if any(pauli.pairing(own, asked) for asked in task.observables(code)))
        risks = [self.lower.revealed(module, own).risk(Side.LOWER) for own in islice(harmful, _MOST_REVEALED)]
        if len(risks) == 2 and module.splits and not module.loses_blocks:
            return max(*risks) if task.measures else either(risks[0], risks[1], Side.LOWER)
        return max(risks)


def require_effort(effort: float) -> None:
    if not 0 < effort <= MOST_EFFORT:
        raise InputError("invalid_value", f"The effort is {effort:g}. Use a positive one, up to {MOST_EFFORT}.")


def require_size(levels: Sequence[StabilizerCode]) -> None:
    require_at_most("The depth", len(levels), MOST_DEPTH)
    require_at_most("The number of physical blocks", leaves_of(levels), MOST_LEAVES, "Lower the depth.")
    for code in (code for code in set(levels) if code.blocks > _SURELY_NARROW):
        # A good word sees about half of the checks. Finding it takes long, so this is tested first.
        require_at_most(
            "The number of states of a word", code.blocks * 2 ** (code.width // 2), MOST_STATES, "Sample it."
        )


def _require_boundable(levels: Sequence[StabilizerCode], noisy: NoisyBlocks, strategy: Strategy, readout: Real) -> None:
    require_size(levels)
    if len(noisy.blocks) not in (levels[-1].blocks, leaves_of(levels)):
        raise InputError("wrong_shape", "The noise must cover one innermost module, or every physical block.")
    if readout < 0:
        raise InputError("invalid_noise", f"The readout variance is {float(readout):g}. It cannot be negative.")
    planned = noisy if len(noisy.blocks) == levels[-1].blocks else None
    require_feasible(levels, strategy, planned, noisy_readout=bool(readout), loses_blocks=noisy.loses_blocks)
    if readout and len(levels) > 1 and strategy.teleports_children:
        raise InputError("unsupported", "Noisy readout is not bounded for teleported children. Sample it.")
    require_best_rule(strategy)
    if strategy.rule.reweighs and (readout or strategy.thresholds.rejects_blocks):
        raise InputError("unsupported", "The rule hard is bounded with no local threshold or noisy readout. Sample it.")


def require_best_rule(strategy: Strategy) -> None:
    """The proof needs the best decision for what the rule sees, and a word no worse than that of `fixed`."""
    if not strategy.rule.decides_best:
        raise InputError(
            "unsupported",
            "A certified failure needs the exact rule or the hard one: a worse channel never helps the best rule, but "
            f"may help {strategy.rule}. Sample that, or bound its log-odds with `graphgkp bound error`.",
        )
    if strategy.policy.reads_records and not strategy.policy.minimises_error:
        raise InputError("unsupported", f"Nothing is known of the words that {strategy.policy} takes. Sample it.")


def _notes(run: _Run, top: Module, *, erasing: bool, chain: int) -> tuple[str, ...]:
    task, is_complete = run.strategy.task, run.strategy.sees_every_check
    is_whole = top.splits and is_complete and not top.loses_blocks
    is_coarse = run.upper.combine.too_large
    reasons = {
        "A code has too many records to sum finely, so the bounds rest on its logical words.": is_coarse,
        "The result is bounded through its bits, one at a time.": len(task.observables(top.code)) > 1 and not is_whole,
        "The upper bound uses only the checks that one word measures.": is_complete and not top.splits,
        "The upper bound is that of the policy fixed, and the lower one holds for any decoder. "
        "For a narrow interval, bound --policy fixed.": run.upper.varies(top, task),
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
    if chain > 1 and strategy.task.measures:
        raise InputError("invalid_value", "A Pauli measurement leaves no qubit. Chain a transport or a memory.")
    _require_boundable(levels, noisy, strategy, readout)
    top, task, thresholds = module_tree(levels, noisy, strategy), strategy.task, strategy.thresholds
    bits = len(task.observables(levels[0]))
    codes = distinct_modules(top) * (3 if bits == 2 else bits)
    scale = min(max(effort, 0.1), 64) ** 0.5
    sizes = Effort(_WORK * effort / codes**0.8, int(max(24, 256 * scale / max(1, codes / 40))), max(scale**0.5, 0.5))

    def advance(terms: float) -> None:
        progress(terms / (2 * codes * sizes.work))

    rejecting = not strategy.sees_every_check and bool(
        thresholds.rejects_blocks or (len(levels) > 1 and thresholds.for_children)
    )
    keeps_its_word = len(levels) == 1 and not rejecting and (strategy.word or top.policy.minimises_error)
    rerouted = top.loses_blocks and not (strategy.sees_every_check or keeps_its_word)
    sides = [Bits(side, strategy, sizes, readout, advance, losses=not rerouted) for side in Side]
    run, erasing = _Run(strategy, *sides, rerouted_losses=rerouted), rejecting or rerouted
    if readout and run.upper.varies(top, task):
        raise InputError("unsupported", "Noisy readout is bounded only for one word. Add --policy fixed, or sample it.")
    lower, upper = run.outermost(top, task, thresholds.frame)
    if chain > 1:
        lower = run.outermost(top, task, 0)[0]
    if top.loses_blocks and keeps_its_word and not strategy.sees_every_check and not thresholds.frame:
        # A flat posterior is right half the time, but an inaccessible task always fails.
        least, most = (Bits(side, strategy, sizes, displacements=False) for side in Side)
        lower += least.failure(top, task) if bits == 1 and run.is_two_sided(top, task) else 0
        lower, upper = outward(lower, Side.LOWER), outward(upper + most.failure(top, task), Side.UPPER)
    if erasing:
        erased = run.erasures(top, task)
        lower, upper = outward(max(0.0, lower - erased), Side.LOWER), outward(upper + erased, Side.UPPER)
    if erasing or not run.is_two_sided(top, task):
        lower = max(lower, run.of_any_decoder(top, task))
    if chain > 1:
        upper = outward(chain * upper, Side.UPPER)
    floor = ("Floating point resolves no failure below 1e-250.",) if upper < 1e10 * UNDERFLOW else ()
    return FailureBound(lower, min(upper, 1.0), _notes(run, top, erasing=erasing, chain=chain) + floor)
