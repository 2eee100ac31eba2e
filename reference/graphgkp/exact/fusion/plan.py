"""The discrete side of fusing two modules: what a set of measurements reveals, and how to finish the parities.

Labels cover both modules, the first one's blocks first. Block i of one meets block i of the other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import checks_within, representatives
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed
from graphgkp.exact.branches.policy import reveal_most_checks
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z
from graphgkp.exact.numbers.scalars import Number, exact
from graphgkp.exact.strategy import Choice, Interface, Policy, Rule, Thresholds


class FusionPolicy(Choice):
    TRANSVERSAL = "transversal"
    ADAPTIVE = "adaptive"


class FusionStatus(Choice):
    """How many of the two parities were accepted (FUSION-6)."""

    FULL_ERASURE = "full_erasure"
    PARTIAL_ERASURE = "partial_erasure"
    ACCEPTED = "accepted"


@dataclass(frozen=True, kw_only=True)
class FusionStrategy:
    """How two modules are fused and decoded. Each choice may be given as its text."""

    policy: FusionPolicy = FusionPolicy.ADAPTIVE
    rule: Rule = Rule.EXACT
    margin: Number = 0
    """The least accepted |P(0) - P(1)| of a parity."""
    thresholds: Thresholds = Thresholds()  # noqa: RUF009
    """Besides the local ones, `frame` is the least accepted log-odds of both parities together."""
    interface: Interface = Interface.BASIS
    finish: Policy = Policy.CHECKS
    """Whether the adaptive policy ends with the fewest measurements (`minimal`), or also reveals `checks`."""

    def __post_init__(self) -> None:
        for name, kind in {"policy": FusionPolicy, "rule": Rule, "interface": Interface, "finish": Policy}.items():
            object.__setattr__(self, name, kind(getattr(self, name)))
        object.__setattr__(self, "margin", exact(self.margin))
        if not 0 <= self.margin < 1:
            raise InputError("invalid_value", f"The margin is {float(self.margin):g}, but it lies in [0, 1).")
        if self.finish not in (Policy.MINIMAL, Policy.CHECKS):
            raise InputError("invalid_value", f"A fusion finishes by minimal or checks, not {self.finish}.")


@dataclass(frozen=True)
class Revealed:
    checks: tuple[SignedPauli, ...]
    parities: tuple[SignedPauli | None, SignedPauli | None]
    """A signed representative of logical XX and of ZZ, where one is measured."""


@dataclass(frozen=True)
class ModulePair:
    first: StabilizerCode
    second: StabilizerCode

    def __post_init__(self) -> None:
        require_at_most("The number of blocks of a fused module", max(self.sizes), limits.FUSION_BLOCKS)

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

    def signed(self, label: int) -> SignedPauli:
        first, second = self.parts(label)
        return SignedPauli(label, self.first.signed(first).sign ^ self.second.signed(second).sign)

    @cached_property
    def checks(self) -> tuple[int, ...]:
        return (*self.first.check_labels, *(self.join(0, check) for check in self.second.check_labels))

    def revealed(self, measured: Sequence[int]) -> Revealed:
        """The checks and the parities that are products of the measured operators (FUSION-4)."""
        count, rows = len(measured), [*measured, *self.checks]

        def measured_part(coefficients: int) -> int:
            return gf2.combine(measured, coefficients & (1 << count) - 1)

        checks = gf2.echelon(map(measured_part, gf2.relations(rows)))

        def parity(letter: int) -> SignedPauli | None:
            found = gf2.solve(rows, self.join(self.first.logical(letter).label, self.second.logical(letter).label))
            return None if found is None else self.signed(gf2.remainder(measured_part(found), checks))

        return Revealed(tuple(map(self.signed, checks)), (parity(X), parity(Z)))

    def completion(
        self, flags: tuple[Flags, Flags], fused: int, failed: int, letters: tuple[int, ...], finish: Policy
    ) -> int | None:
        """The single-block word that completes the parities `letters`, or None if none does (FUSION-5).

        Bit i of `fused` marks a pair whose XX and ZZ are measured, and of `failed` one with ZZ alone. The word has the
        fewest letters, and is the first such in alphabetical order.
        """
        codes = (self.first, self.second)
        spare = [tuple(0 if (fused | failed) >> i & 1 else flag for i, flag in enumerate(own)) for own in flags]
        shared = gf2.echelon(check for code in codes for check in _inner_checks(code, fused, failed))
        ours, theirs = (
            _halves(code, own, fused, failed, letters, shared) for code, own in zip(codes, spare, strict=True)
        )
        words = [self.join(word, theirs[key]) for key, word in ours.items() if key in theirs]
        if not words:
            return None
        fewest = min(map(pauli.weight, words))
        word = min(
            (word for word in words if pauli.weight(word) == fewest), key=lambda word: _order(word, sum(self.sizes))
        )
        if finish is Policy.MINIMAL:
            return word
        return self.join(*map(reveal_most_checks, codes, self.parts(word), spare))


def _order(word: int, blocks: int) -> tuple[int, str]:
    return pauli.weight(word), pauli.word_of(word, blocks)


def _blocks_in(mask: int) -> list[int]:
    return [block for block in range(mask.bit_length()) if mask >> block & 1]


def _inner_checks(code: StabilizerCode, fused: int, failed: int) -> tuple[int, ...]:
    """The checks that lie on the attempted pairs, and have only Z on the failed ones."""
    return checks_within(code, sum(pauli.single(Z, i) for i in _blocks_in(failed)), _blocks_in(fused))


@lru_cache(maxsize=4096)
def _halves(
    code: StabilizerCode, flags: Flags, fused: int, failed: int, letters: tuple[int, ...], shared: tuple[int, ...]
) -> dict[tuple[int, ...], int]:
    """One module's first word for each way that its representatives can look on the attempted pairs.

    Looks that differ by `shared`, the inner checks of either module, count as one.
    """
    attempted = sum(pauli.single(Y, i) for i in _blocks_in(fused | failed))
    failed_word = sum(pauli.single(Z, i) for i in _blocks_in(failed))
    free = _blocks_in(fused) + [i for i, flag in enumerate(flags) if flag]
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
                singles = (first & pauli.single(Y, i) for i in pauli.support(first & ~attempted))
                yield from ((first, last) for last in fibers[1].orthogonal_to(map(pauli.functional, singles)) or ())

    best: dict[tuple[int, ...], int] = {}
    for labels in compatible():
        word = (labels[0] | labels[-1]) & ~attempted
        key = tuple(gf2.remainder(label & attempted, shared) for label in labels)
        if (key not in best or pauli.weight(word) <= pauli.weight(best[key])) and is_allowed(flags, Pattern(word)):
            best[key] = min(word, best[key], key=lambda word: _order(word, code.blocks)) if key in best else word
    return best
