"""The discrete side of fusing two modules: what a set of measurements reveals, and how to finish the parities.

Labels cover both modules, the first one's blocks first. Block i of one meets block i of the other.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from operator import or_

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import checks_within, representatives
from graphgkp.exact.branches.flagged import reveal_most_checks
from graphgkp.exact.branches.growth import greedy_plan, losses, safe_word
from graphgkp.exact.branches.pattern import Flags, Pattern, allows, first_pattern, is_allowed
from graphgkp.exact.choices import Choice
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, flatten, require_one_qubit, side_by_side
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number, exact
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.exact.strategy import Interface, Rule, Strategy, Task, Thresholds


class FusionPolicy(Choice):
    """The schedules of FUSION-7."""

    BEST = "best"
    TRANSVERSAL = "transversal"
    ADAPTIVE = "adaptive"
    TELEPORTED = "teleported"


class Finish(Choice):
    """How the adaptive schedule ends: with the fewest measurements, or also revealing the most checks (FUSION-5)."""

    MINIMAL = "minimal"
    CHECKS = "checks"


class FusionStatus(Choice):
    """How many of the two parities were accepted (FUSION-6)."""

    FULL_ERASURE = "full_erasure"
    PARTIAL_ERASURE = "partial_erasure"
    ACCEPTED = "accepted"

    @classmethod
    def of(cls, accepted: int) -> "FusionStatus":
        return (cls.FULL_ERASURE, cls.PARTIAL_ERASURE, cls.ACCEPTED)[accepted]


@dataclass(frozen=True, kw_only=True)
class FusionStrategy:
    """How two modules are fused and decoded. Each choice may be given as its text."""

    policy: FusionPolicy = FusionPolicy.BEST
    rule: Rule = Rule.EXACT
    margin: Number = 0
    """The least accepted |P(0) - P(1)| of a parity."""
    thresholds: Thresholds = Thresholds()  # noqa: RUF009
    """Besides the local ones, `frame` is the least accepted log-odds of both parities together."""
    interface: Interface = Interface.BASIS
    finish: Finish = Finish.CHECKS

    def __post_init__(self) -> None:
        for name, kind in {"policy": FusionPolicy, "rule": Rule, "interface": Interface, "finish": Finish}.items():
            object.__setattr__(self, name, kind(getattr(self, name)))
        object.__setattr__(self, "margin", exact(self.margin))
        if not 0 <= self.margin < 1:
            raise InputError("invalid_value", f"The margin is {float(self.margin):g}, but it lies in [0, 1).")

    @property
    def reveals_checks(self) -> bool:
        return self.finish is Finish.CHECKS

    @property
    def for_transport(self) -> Strategy:
        """How one module sees its blocks, and moves its qubit."""
        thresholds = replace(self.thresholds, frame=0, module=None)
        return Strategy(task=Task.TRANSPORT, rule=self.rule, thresholds=thresholds, interface=self.interface)


PARITY_TASKS = {(1, 2): Task("XX,ZZ"), (1,): Task("XX"), (2,): Task("ZZ"), (3,): Task("YY")}
"""What a fusion may have measured, the most first. A parity is named by the bits of xx + 2 zz that it sums."""

Levels = StabilizerCode | Sequence[StabilizerCode]
"""One module: a code, or codes outermost first."""


@dataclass(frozen=True)
class Revealed:
    checks: tuple[SignedPauli, ...]
    parities: dict[int, SignedPauli]
    """A signed representative of logical XX (1) and of ZZ (2), where measured; or else of their product (3)."""


def module_pair(codes: StabilizerCode | tuple[Levels, Levels]) -> "ModulePair":
    """One code for both modules, or two modules. A concatenated one is fused as its flat code (FUSION-10)."""
    given = (codes, codes) if isinstance(codes, StabilizerCode) else codes
    levels = [(own,) if isinstance(own, StabilizerCode) else tuple(own) for own in given]
    if len(levels) != 2:
        raise InputError("wrong_shape", f"A fusion takes 2 modules, not {len(levels)}.")
    for own in levels:
        require_at_most("The number of blocks of a fused module", leaf_count(own), limits.CODE_BLOCKS)
    return ModulePair(*(require_one_qubit(flatten(own), "A fusion") for own in levels))


@dataclass(frozen=True)
class ModulePair:
    first: StabilizerCode
    second: StabilizerCode

    @property
    def codes(self) -> tuple[StabilizerCode, StabilizerCode]:
        return self.first, self.second

    @property
    def joint(self) -> StabilizerCode:
        return side_by_side(self.first, self.second)

    @property
    def is_listed(self) -> bool:
        """Whether the modules are small enough for their completions and their sectors to be listed."""
        return max(self.sizes) <= limits.FUSION_BLOCKS

    @cached_property
    def order(self) -> tuple[int, ...]:
        """For a trellis: the larger module's own order, with each block beside its partner."""
        larger, starts = max(self.codes, key=lambda code: code.blocks), (0, self.first.blocks)
        sides = list(zip(starts, self.sizes, strict=True))
        return tuple(start + block for block in block_order(larger) for start, size in sides if block < size)

    def noises(self, noisy: NoisyBlocks) -> tuple[NoisyBlocks, NoisyBlocks]:
        """Each module's, from noise that covers both, or each alike, or a part that each repeats."""
        (split, other), count = self.sizes, len(noisy.blocks)
        if count == split + other:
            return noisy.part(0, split), noisy.part(split, count)
        if split != other or split % count:
            raise InputError("wrong_shape", f"The noise has {count} blocks, and the two modules {split + other}.")
        return (noisy.repeated(split // count),) * 2

    @property
    def sizes(self) -> tuple[int, int]:
        return self.first.blocks, self.second.blocks

    def join(self, first: int, second: int) -> int:
        return first | second << 2 * self.first.blocks

    def parts(self, label: int) -> tuple[int, int]:
        second, first = divmod(label, 1 << 2 * self.first.blocks)
        return first, second

    def bell_operator(self, letter: int, pair: int) -> int:
        return self.join(pauli.single(letter, pair), pauli.single(letter, pair))

    def revealed(self, measured: Sequence[int]) -> Revealed:
        """The checks and the parities that are products of the measured operators (FUSION-4)."""
        joint, count = self.joint, len(measured)
        rows = [*measured, *joint.check_labels]

        def measured_part(coefficients: int) -> int:
            return gf2.combine(measured, coefficients & (1 << count) - 1)

        checks, parities = gf2.echelon(map(measured_part, gf2.relations(rows))), dict[int, SignedPauli]()
        for letter in (X, Z, Y):
            found = gf2.solve(rows, joint.logical(letter | letter << 2).label)
            if found is not None and not (letter == Y and parities):
                signed = joint.signed(gf2.remainder(measured_part(found), checks))
                parities[letter] = SignedPauli(signed.label, signed.sign ^ (letter == Y))  # XX ZZ is -YY.
        return Revealed(tuple(map(joint.signed, checks)), parities)

    def completion(
        self, flags: tuple[Flags, Flags], fused: int, failed: int, letters: tuple[int, ...], extend: bool
    ) -> int | None:
        """The single-block word that completes the parities `letters`, or None if none does (FUSION-5).

        Bit i of `fused` marks a pair whose XX and ZZ are measured, and of `failed` one with ZZ alone. On listed modules
        the word is the first in alphabetical order with the fewest letters. With `extend` it also reveals checks.
        """
        if not self.is_listed:
            return self._safe_completion(flags[0] + flags[1], fused, failed, letters, extend)
        spare = [tuple(0 if (fused | failed) >> i & 1 else flag for i, flag in enumerate(own)) for own in flags]
        shared = gf2.echelon(check for code in self.codes for check in _inner_checks(code, fused, failed))
        ours, theirs = (_halves(self.codes[k], spare[k], fused, failed, letters, shared) for k in range(2))
        words = [self.join(word, theirs[key]) for key, word in ours.items() if key in theirs]
        if not words:
            return None
        word = first_pattern(map(Pattern, words), sum(self.sizes)).word
        return self.join(*map(reveal_most_checks, self.codes, self.parts(word), spare)) if extend else word

    def _safe_completion(
        self, flags: Flags, fused: int, failed: int, letters: tuple[int, ...], extend: bool
    ) -> int | None:
        """Measure every spare block that safely can be, in the letter of its module's own transport where possible."""
        bells = [self.bell_operator(u, i) for u, pairs in ((X, fused), (Z, fused | failed)) for i in gf2.ones(pairs)]
        taken = set(pauli.support(reduce(or_, bells, 0)))
        plans = (greedy_plan(code, Task.TRANSPORT) or Pattern(0) for code in self.codes)
        wished = self.join(*(plan.word for plan in plans))
        spare = sorted(set(range(len(flags))) - taken, key=lambda block: not pauli.letter_at(wished, block))
        wishes = ((b, u) for b in spare for u in (pauli.letter_at(wished, b), X, Z, Y) if u and allows(flags[b], u))
        word = safe_word(self.joint, PARITY_TASKS[letters], wishes, [*bells, *losses(flags)])
        parities = self.revealed([*bells, *singles(word)]).parities
        if not parities.keys() >= set(letters):
            return None
        return word if extend else word & reduce(or_, (pauli.occupied(parities[u].label) for u in letters)) * Y


def singles(word: int) -> list[int]:
    """A word's measurements, each as a label."""
    return [word & pauli.single(Y, block) for block in pauli.support(word)]


def _inner_checks(code: StabilizerCode, fused: int, failed: int) -> tuple[int, ...]:
    """The checks that lie on the attempted pairs, and have only Z on the failed ones."""
    return checks_within(code, sum(pauli.single(Z, i) for i in gf2.ones(failed)), list(gf2.ones(fused)))


@lru_cache(maxsize=4096)
def _halves(
    code: StabilizerCode, flags: Flags, fused: int, failed: int, letters: tuple[int, ...], shared: tuple[int, ...]
) -> dict[tuple[int, ...], int]:
    """One module's first word for each way that its representatives can look on the attempted pairs.

    Looks that differ by `shared`, the inner checks of either module, count as one.
    """
    attempted = sum(pauli.single(Y, i) for i in gf2.ones(fused | failed))
    failed_word = sum(pauli.single(Z, i) for i in gf2.ones(failed))
    free = list(gf2.ones(fused)) + [i for i, flag in enumerate(flags) if flag]
    inner, fibers = _inner_checks(code, fused, failed), []
    for letter in letters:
        if (fiber := representatives(code, letter, failed_word, free)) is None:
            return {}
        fibers.append(gf2.Coset(fiber.offset, gf2.echelon(gf2.remainder(row, inner) for row in fiber.basis)))

    def compatible() -> Iterator[tuple[int, ...]]:
        for first in fibers[0]:
            if len(fibers) == 1:
                yield (first,)
            else:
                agreeing = fibers[1].orthogonal_to(map(pauli.functional, singles(first & ~attempted)))
                yield from ((first, last) for last in agreeing or ())

    by_look = defaultdict[tuple[int, ...], list[Pattern]](list)
    for labels in compatible():
        if is_allowed(flags, pattern := Pattern((labels[0] | labels[-1]) & ~attempted)):
            by_look[tuple(gf2.remainder(label & attempted, shared) for label in labels)].append(pattern)
    return {look: first_pattern(patterns, code.blocks).word for look, patterns in by_look.items()}
