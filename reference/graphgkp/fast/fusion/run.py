"""Fusing a batch of pairs of modules: a schedule, and then one contraction (FUSION-4 to FUSION-7)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.fusion.plan import PARITY_TASKS, FusionPolicy, FusionStrategy, ModulePair
from graphgkp.exact.strategy import WHOLE, Problem
from graphgkp.fast.branches.patterns import (
    JOINED,
    OPEN,
    Branches,
    Normalizer,
    Patterns,
    distinct,
    normalizer,
    resolved,
    resolved_in,
)
from graphgkp.fast.decoding.likelihood import Independent, Likelihood
from graphgkp.fast.decoding.readout import Misreads, misread_letters, orientations, read_out
from graphgkp.fast.decoding.tables import push_tables_forward
from graphgkp.fast.decoding.trellis import Flips, push_forward
from graphgkp.fast.fusion.parities import Parities, parity_bits
from graphgkp.fast.fusion.plan import completions
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.numbers.arrays import letters_in_limbs, limbs_of, normalised
from graphgkp.fast.policies.choosing import chosen_patterns
from graphgkp.fast.recursion.leaves import Leaves

_BOTH = X, Z


@dataclass(frozen=True, eq=False)
class Fusions(Parities):
    """Blocks run over both modules, the first one's first."""

    attempts: Booleans
    """[shots, pairs]: where a Bell measurement was attempted."""
    word: Integers
    """[shots, blocks]: the letters of the single-block measurements."""
    residuals: Floats
    classes: Integers
    flags: Bytes


@dataclass(eq=False)
class Fuser:
    """The rows of `patterns.py` grow as the schedule measures. A shot's blocks run over both modules."""

    pair: ModulePair
    strategy: FusionStrategy
    modules: list[Leaves]
    failures: Booleans
    """[shots, pairs]: where the analyzer would yield ZZ alone."""
    readout_variance: float
    normals: Floats

    def __post_init__(self) -> None:
        self.split, self.shots = self.pair.first.blocks, len(self.failures)
        self.flags = np.vstack([module.offers for module in self.modules]).T
        self.classes = np.hstack([letters_in_limbs(m.errors, len(m.flags)) for m in self.modules])
        self.rows = np.zeros(self.flags.shape, np.uint8)
        self.attempted = np.zeros(self.failures.shape, dtype=bool)
        self.has_xx = np.ones(self.shots, dtype=bool)
        """False where the rows show more than a failed analyzer gave."""
        self.bell_errors, self.bell_variances = np.zeros(self.flags.shape, np.int64), np.zeros(self.flags.shape)
        """For each block in a Bell attempt, what stands for a misreading of its parity, and that reading's variance."""

    @cached_property
    def variances(self) -> Floats:
        """[blocks, 4]: of a reading of each letter."""
        return self.readout_variance * np.vstack([module.noise.gains for module in self.modules])

    def _attempt(
        self, shots: Integers, pair: int, blocks: tuple[Integers, Integers], letters: tuple[Integers, Integers]
    ) -> None:
        """`letters` carry each logical one there. XX belongs to the first block, and ZZ to the second (FUSION-9)."""
        self.attempted[shots, pair] = True
        if not self.readout_variance:
            return
        is_read = [~self.failures[shots, pair], np.ones(len(shots), dtype=bool)]
        for side, (parity, other) in enumerate(((X, Z), (Z, X))):
            both = self.variances[blocks[0], letters[0][:, parity]] + self.variances[blocks[1], letters[1][:, parity]]
            self.bell_errors[shots, blocks[side]] = letters[side][:, other] * is_read[side]
            self.bell_variances[shots, blocks[side]] = both * is_read[side]

    def _words(self) -> Integers:
        """[shots, blocks]: the letters of the single-block measurements."""
        is_paired, pairs = self.rows == JOINED, np.size(self.attempted, 1)
        is_paired[:, :pairs] |= is_paired[:, self.split :][:, :pairs]
        return np.where(is_paired, 0, self.rows % OPEN).astype(np.int64)

    def _weigher(self, first: Likelihood, second: Likelihood, errors: Integers) -> Callable[[Branches], Flips]:
        """Independent blocks under a rule that sums go through one trellis. Anything else lists each one's sectors."""
        if isinstance(first, Independent) and isinstance(second, Independent) and first.rule.sums:
            logs = np.concatenate([first.logs, second.logs])
            return partial(push_forward, np.array(self.pair.order), logs, errors=errors, sums=True)
        tables = first.tables(self.pair.first, self.shots), second.tables(self.pair.second, self.shots)
        return partial(push_tables_forward, self.pair.codes, tables, errors=errors)

    @cached_property
    def _unread(self) -> Callable[[Branches], Flips]:
        first, second = (module.likelihood() for module in self.modules)
        return self._weigher(first, second, limbs_of(self.classes))

    def _known(self) -> Callable[[Branches], Flips]:
        """What weighs the flips of some branches, with the misreadings of all that is measured so far (FUSION-4)."""
        if not self.readout_variance:
            return self._unread
        words = self._words()
        variances = self.bell_variances + self.variances[np.arange(words.shape[1]), words]
        wrong, found = read_out(self.strategy.rule, self.bell_errors | misread_letters(words), variances, self.normals)
        misreads = map(Misreads, np.hsplit(found.letters, [self.split]), np.hsplit(found.odds, [self.split]))
        first, second = (module.likelihood().misread(own) for module, own in zip(self.modules, misreads, strict=True))
        return self._weigher(first, second, limbs_of(self.classes) ^ wrong)

    def _basis(self, parities: tuple[int, ...]) -> Normalizer:
        return normalizer(self.pair.joint, PARITY_TASKS[parities])._replace(split=self.split)

    def _parities(self, logs: Floats, measured: Booleans, truth: Integers) -> Parities:
        least = float(self.strategy.margin), float(self.strategy.thresholds.frame)
        return Parities(normalised(logs), measured, parity_bits(truth), *least)

    def _could_stop(self, shots: Integers, words: Bytes) -> Booleans:
        """Whether the parities that the words would complete pass already, on the checks measured so far."""
        if self.strategy.margin == self.strategy.thresholds.frame == 0:
            return np.ones(len(shots), dtype=bool)
        basis, cases = self._basis(_BOTH), distinct(np.hstack([self.rows[shots], words])).placed(shots, self.shots)
        so_far, more = np.hsplit(cases.table, 2)
        ahead = resolved_in(basis, Patterns(so_far | more, cases.which))
        checks = resolved_in(basis._replace(labels=basis.labels[2:], asked=0), Patterns(so_far, cases.which))
        labels = np.concatenate([ahead.labels[:, :2], checks.labels], axis=1)
        weigh = self._known()
        logs = weigh(Branches(ahead.patterns, labels, 2, checks.seen)).logs[:, shots].T
        return np.asarray(self._parities(logs, np.ones((len(shots), 2), dtype=bool), 0 * shots).accepted.all(axis=1))

    def _completions(self, shots: Integers, letters: tuple[int, ...]) -> Patterns:
        return completions(self.pair, self.rows[shots], self.flags[shots], letters, extend=self.strategy.reveals_checks)

    def pair_by_pair(self, *, adaptive: bool) -> None:
        """Attempt block i with block i, until the adaptive schedule may stop; it then completes what it can."""
        is_going, letters = np.ones(self.shots, dtype=bool), np.arange(4)[None]
        for pair in range(self.failures.shape[1]):
            blocks = np.array(pair), np.array(self.split + pair)
            shots = np.flatnonzero(is_going & (self.flags[:, blocks[0]] & self.flags[:, blocks[1]] & WHOLE > 0))
            self._attempt(shots, pair, blocks, (letters, letters))
            self.rows[shots, pair], self.rows[shots, blocks[1]] = np.where(self.failures[shots, pair], Z, OPEN), JOINED
            if adaptive and len(shots) and (words := self._completions(shots, _BOTH)).exist.any():
                is_going[shots[words.exist]] = ~self._could_stop(shots[words.exist], words.spelled()[words.exist])
        shots = np.arange(self.shots)
        for wanted in (_BOTH, (X,), (Z,)) if adaptive else ():
            words = self._completions(shots, wanted)
            self.rows[shots] |= words.spelled()
            shots = shots[~words.exist]

    def teleport(self) -> None:
        """Each module chooses its best transport, and the two outputs meet as pair 0."""
        own, sides = self.strategy.for_transport, []
        for code, module in zip(self.pair.codes, self.modules, strict=True):
            problem = Problem(code, own.task, module.noise.models[0].noisy, own.rule)
            sides.append(resolved(code, own.task, chosen_patterns(own.policy, problem, module.offers, module.weights)))
        first, second = (side.patterns for side in sides)
        shots = np.flatnonzero(first.exist & second.exist)
        self.rows[shots], self.has_xx = np.hstack([first.spelled(), second.spelled()])[shots], ~self.failures[:, 0]
        blocks = first.outputs()[shots], self.split + second.outputs()[shots]
        self._attempt(shots, 0, blocks, (orientations(sides[0])[shots], orientations(sides[1])[shots]))

    def run(self) -> Fusions:
        if self.strategy.policy is FusionPolicy.TELEPORTED:
            self.teleport()
        else:
            self.pair_by_pair(adaptive=self.strategy.policy is FusionPolicy.ADAPTIVE)
        weigh, is_left = self._known(), np.ones(self.shots, dtype=bool)
        logs, measured, truth = np.zeros((self.shots, 4)), np.zeros((self.shots, 2), bool), np.zeros(self.shots, int)
        for parities in PARITY_TASKS:
            if not len(shots := np.flatnonzero(is_left & (self.has_xx | (parities == (Z,))))):
                continue
            branches = resolved_in(self._basis(parities), distinct(self.rows[shots]).placed(shots, self.shots))
            flips, done = weigh(branches), np.flatnonzero(branches.patterns.exist)
            values = [gf2.pack(gf2.dot(parity, sector) for parity in parities) for sector in range(4)]
            logs[done], measured[done] = flips.logs[values][:, done].T, [X in parities, Z in parities]
            truth[done], is_left[done] = flips.truth[done] * (parities[0] & -parities[0]), False
        found = vars(self._parities(logs, measured, truth))
        residuals = np.hstack([module.residuals() for module in self.modules])
        return Fusions(
            **found,
            attempts=self.attempted,
            word=self._words(),
            residuals=residuals,
            classes=self.classes,
            flags=self.flags,
        )
