"""Fusing two modules: the schedules, and the posterior of the two parities."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from operator import add, mul

from flint import arb

from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.codes.trellis import Semiring, contract
from graphgkp.exact.decoding.likelihood import Evidence, factors, module_records
from graphgkp.exact.decoding.readout import flipping_error
from graphgkp.exact.decoding.sectors import sector_weights, shifted
from graphgkp.exact.fusion.bell import SECTORS
from graphgkp.exact.fusion.plan import (
    FusionPolicy,
    FusionStatus,
    FusionStrategy,
    Levels,
    ModulePair,
    Revealed,
    module_pair,
    singles,
)
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball, certify, narrow_or_zero, total, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.forms import at_least
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.devices import Detectors, Device
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.recursion.modules import Encoded, innermost
from graphgkp.exact.strategy import WHOLE, Rule, Task


@dataclass(frozen=True)
class Fusion:
    status: FusionStatus
    posterior: Distribution[int]
    """Over xx + 2 zz, the eigenvalue bits of logical XX and ZZ. It is uniform in what was not measured."""
    margins: tuple[arb, arb]
    parities: tuple[int | None, int | None]
    """The likelier bit of XX and of ZZ, 0 on a tie, where that parity is accepted."""
    attempts: tuple[int, ...]
    """The pairs on which a Bell measurement was attempted."""
    word: int
    """The single-block measurements, over both modules."""
    undecided: bool = False
    """Whether a comparison behind a flag, a stop or a parity could not be settled (NUM-3)."""
    certified: bool = True

    @property
    def decision(self) -> Decision[int]:
        """The likeliest sector, with the joint confidence Gamma_fus."""
        return self.posterior.decide()

    @property
    def blocks_used(self) -> int:
        return 2 * len(self.attempts) + pauli.weight(self.word)


def _module_factors(code: StabilizerCode, evidence: Evidence, rule: Rule, first_block: int) -> list[Factor]:
    """Sectors are summed under every rule, so one that does not sum within them must list them first (FUSION-4)."""
    own = factors(code, evidence, rule)
    if not rule.sums:
        section = pure_error_section(code)
        own = [{section.error_in(sector): weight for sector, weight in sector_weights(section, own, rule).items()}]
    return [{label << 2 * first_block: weight for label, weight in factor.items()} for factor in own]


def _margins(posterior: Distribution[int], seen: Revealed) -> tuple[arb, arb]:
    """P(0) - P(1) for each parity, with its sign."""

    def lead(parity: int) -> arb:
        signed = (-chance if sector & parity else chance for sector, chance in posterior.items())
        return total(signed) if parity in seen.parities else arb(0)

    return lead(X), lead(Z)


class _Fuser:
    """One fusion at the precision in force."""

    def __init__(
        self, pair: ModulePair, evidence: Sequence[Evidence], strategy: FusionStrategy, detectors: Detectors
    ) -> None:
        self.pair, self.evidence, self.strategy, self.detectors = pair, evidence, strategy, detectors
        self.measured: list[SignedPauli] = []
        self.attempts: list[int] = []
        self.modules, self.factors = list[Encoded](), list[Factor]()
        for code, own, first in zip(pair.codes, evidence, (0, pair.first.blocks), strict=True):
            self.modules.append(innermost(Tower((code,), own.noisy, strategy.for_transport), own, detectors, first))
            self.factors += _module_factors(code, own, strategy.rule, first)

    def measure(self, label: int, misreading: int) -> None:
        """`misreading` is an error that flips this outcome and no other."""
        self.measured.append(SignedPauli(label, self.detectors.outcome(label)))
        self.factors += self.detectors.misreads(label, misreading, self.strategy.rule)

    def attempt(self, pair: int, xx: int, zz: int, *, fails: bool) -> None:
        """A Bell measurement of two joint operators. A failed analyzer yields the second alone."""
        self.attempts.append(pair)
        if not fails:
            self.measure(xx, self.pair.parts(zz)[0])
        self.measure(zz, self.pair.parts(xx)[0])

    def revealed(self, also: int = 0) -> Revealed:
        return self.pair.revealed([*(operator.label for operator in self.measured), *singles(also)])

    def bit(self, operator: SignedPauli) -> int:
        """The eigenvalue bit of a signed product of the measured operators."""
        chosen = gf2.solve([known.label for known in self.measured], operator.label) or 0
        return operator.sign ^ pauli.product(m for k, m in enumerate(self.measured) if chosen >> k & 1).sign

    def flips(self, seen: Revealed) -> Distribution[int]:
        """Sum the errors that agree with the revealed checks, by their flips of the measured parities (FUSION-4)."""
        asked, checks = ([operator.label for operator in own] for own in (seen.parities.values(), seen.checks))
        syndrome = gf2.pack(map(self.bit, seen.checks))
        weights = contract(self.factors, Semiring(arb(1), add, mul), self.pair.order, asked, checks, syndrome)
        keys = {sector: gf2.pack(gf2.dot(parity, sector) for parity in seen.parities) for sector in SECTORS}
        return Distribution({sector: weights.get(key, arb(0)) for sector, key in keys.items()})

    def passes(self, margin: arb) -> bool:
        return self.strategy.margin == 0 or at_least(abs(margin), ball(self.strategy.margin))

    def passes_jointly(self, posterior: Distribution[int]) -> bool:
        least = self.strategy.thresholds.frame
        odds = (p / total(posterior[other] for other in SECTORS if other != sector) for sector, p in posterior.items())
        return least == 0 or any(at_least(ratio.log(), ball(least)) for ratio in odds)

    def could_stop(self, word: int) -> bool:
        """Whether the parities that `word` would complete pass already, on the checks measured so far."""
        if self.strategy.margin == self.strategy.thresholds.frame == 0:
            return True
        ahead = Revealed(self.revealed().checks, self.revealed(word).parities)
        flips = self.flips(ahead)
        return all(map(self.passes, _margins(flips, ahead))) and self.passes_jointly(flips)

    def pair_by_pair(self, failures: Collection[int], *, adaptive: bool) -> int:
        """Attempt block i with block i. Returns the word that then completes the parities (FUSION-7)."""
        pair, fused, failed = self.pair, 0, 0
        first, second = (tuple(leaf.offers for leaf in module.children) for module in self.modules)

        def completion(*letters: int) -> int | None:
            extend = self.strategy.reveals_checks
            return pair.completion((first, second), fused, failed, letters, extend) if adaptive else None

        for i in (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a & b & WHOLE):
            self.attempt(i, pair.bell_operator(X, i), pair.bell_operator(Z, i), fails=i in failures)
            fused, failed = (fused, failed | 1 << i) if i in failures else (fused | 1 << i, failed)
            if (word := completion(X, Z)) is not None and self.could_stop(word):
                break
        return next((found for letters in ((X, Z), (X,), (Z,)) if (found := completion(*letters)) is not None), 0)

    def teleport(self, failures: Collection[int]) -> int:
        """Each module chooses its best transport, and the two outputs meet. Returns the word (FUSION-7)."""
        branches = [branch for module in self.modules if (branch := module.prepare(Task.TRANSPORT)[0])]
        if len(branches) < 2:
            return 0
        xx, zz = (self.pair.join(*(pauli.single(b.orientation[k], b.outputs[0]) for b in branches)) for k in range(2))
        self.attempt(0, xx, zz, fails=0 in failures)
        return self.pair.join(*(branch.word or 0 for branch in branches))

    def run(self, failures: Collection[int]) -> Fusion:
        if self.strategy.policy is FusionPolicy.TELEPORTED:
            word = self.teleport(failures)
        else:
            word = self.pair_by_pair(failures, adaptive=self.strategy.policy is FusionPolicy.ADAPTIVE)
        for label in singles(word):
            self.measure(label, flipping_error(label))
        seen = self.revealed()
        raw = sum(self.bit(operator) * (parity & -parity) for parity, operator in seen.parities.items())
        posterior = shifted(self.flips(seen), raw)
        leads = [narrow_or_zero(lead) for lead in _margins(posterior, seen)]
        offered = seen.parities if self.passes_jointly(posterior) else {}
        bits = {u: int(lead < 0) for u, lead in zip((X, Z), leads, strict=True) if u in offered and self.passes(lead)}
        margins, parities = (abs(leads[0]), abs(leads[1])), (bits.get(X), bits.get(Z))
        status = FusionStatus.of(len(bits))
        certified = all(own.is_certified(self.strategy.rule, summed=True) for own in self.evidence)
        return Fusion(status, posterior, margins, parities, tuple(self.attempts), word, certified=certified)


def fuse(
    codes: StabilizerCode | tuple[Levels, Levels],
    noisy: NoisyBlocks,
    residuals: Sequence[Sequence[Number] | None],
    strategy: FusionStrategy,
    device: Device,
    *,
    lost: Collection[int] = (),
    analyzer_failures: Collection[int] = (),
    readout_variance: Number = 0,
    digits: int = DEFAULT_DIGITS,
) -> Fusion:
    """Measure logical XX and ZZ across two independent modules, each a code or its levels (FUSION-4 to FUSION-7).

    `residuals` covers the blocks of both, but for the `lost` ones. On a pair in `analyzer_failures` the Bell analyzer
    yields ZZ alone, which the policy learns only by attempting that pair. With a `readout_variance`, the device gives
    readings in place of bits (FUSION-9).
    """
    pair = module_pair(codes)
    first, second = pair.noises(noisy)
    evidence = module_records((first, second), residuals, lost, strategy.thresholds.local)
    if strategy.policy is FusionPolicy.BEST:
        from graphgkp.fast.fusion.experiment import FusionExperiment  # Samples choose it, and it is not normative.

        strategy = FusionExperiment(codes, noisy, strategy, 1, readout_variance).scheduled
    detectors = Detectors(device, first.blocks + second.blocks, readout_variance)
    with watching() as doubt:
        found = certify(lambda: _Fuser(pair, evidence, strategy, detectors).run(analyzer_failures), digits)
    return replace(found, undecided=doubt.undecided)
