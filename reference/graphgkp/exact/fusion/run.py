"""Fusing two modules: the transversal and adaptive policies, and the posterior of the two parities."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.branches.pattern import Flags
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.codes.section import Sector, pure_error_section, sector_key
from graphgkp.exact.decoding.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.decoding.readout import flipping_error
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.fusion.bell import SECTORS
from graphgkp.exact.fusion.plan import FusionPolicy, FusionStatus, FusionStrategy, ModulePair, Revealed
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import availability, class_weights
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball, certify, narrow_or_zero, total, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.forms import at_least
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.devices import Detectors, Device
from graphgkp.exact.strategy import WHOLE


@dataclass(frozen=True)
class Fusion:
    status: FusionStatus
    posterior: Distribution[int]
    """Over xx + 2 zz, the eigenvalue bits of logical XX and ZZ. A parity that was not measured is uniform."""
    margins: tuple[arb, arb]
    parities: tuple[int | None, int | None]
    """The likelier bit of XX and of ZZ, 0 on a tie, where that parity is accepted."""
    attempts: tuple[int, ...]
    """The pairs on which a Bell measurement was attempted."""
    word: int
    """The single-block measurements, over both modules."""
    undecided: bool = False
    """Whether a comparison behind a flag, a stop or a parity could not be settled (NUM-3)."""

    @property
    def decision(self) -> Decision[int]:
        """The likeliest sector, with the joint confidence Gamma_fus."""
        return self.posterior.decide()

    @property
    def blocks_used(self) -> int:
        return 2 * len(self.attempts) + pauli.weight(self.word)


def _flip_posterior(
    pair: ModulePair, tables: Sequence[Factor], misreads: Sequence[Factor], seen: Revealed, syndrome: int
) -> Distribution[int]:
    """Sum the products of the two modules' sectors that agree with the checks, by parity action (FUSION-4)."""
    watched = [parity.label if parity else 0 for parity in seen.parities] + [check.label for check in seen.checks]

    def by_key(factor: Factor) -> dict[int, arb]:
        sums: defaultdict[int, arb] = defaultdict(arb)
        for error, weight in factor.items():
            sums[gf2.pack(pauli.pairing(label, error) for label in watched)] += weight
        return sums

    halves = [by_key(table) for table in tables]
    for misread in map(by_key, misreads):
        keys = {key ^ shift for key in halves[0] for shift in misread}
        halves[0] = {key: total(halves[0].get(key ^ shift, 0) * w for shift, w in misread.items()) for key in keys}
    unseen = gf2.pack(parity is None for parity in seen.parities)
    flips = dict.fromkeys(SECTORS, arb(0))
    for key, weight in halves[0].items():
        for flip in SECTORS:
            flips[flip] += weight * halves[1].get(key ^ sector_key(Sector(syndrome, flip & ~unseen)), arb(0))
    return Distribution(flips)


def _margins(posterior: Distribution[int], seen: Revealed) -> tuple[arb, arb]:
    """P(0) - P(1) for each parity, with its sign."""
    xx, zz = (
        sum((-p if sector >> k & 1 else p for sector, p in posterior.items()), arb(0)) if parity else arb(0)
        for k, parity in enumerate(seen.parities)
    )
    return xx, zz


class _Fuser:
    """One fusion at the precision in force."""

    def __init__(
        self, pair: ModulePair, evidence: Sequence[Evidence], strategy: FusionStrategy, detectors: Detectors
    ) -> None:
        self.pair, self.strategy, self.detectors = pair, strategy, detectors
        self.measured: list[SignedPauli] = []
        self.misreads: list[Factor] = []
        self.tables = []
        for code, own, start in zip((pair.first, pair.second), evidence, (0, pair.first.blocks), strict=True):
            section = pure_error_section(code)
            weights = sector_weights(section, factors(code, own, strategy.rule), strategy.rule)
            self.tables.append({section.error_in(sector) << 2 * start: w for sector, w in weights.items()})
        self.flags = self._flags(evidence[0]), self._flags(evidence[1])

    def _flags(self, own: Evidence) -> Flags:
        blocks = zip(own.noisy.blocks, own.noisy.marginals, own.residuals, strict=True)
        posteriors = (Distribution(class_weights(b, c, r or (), self.strategy.rule)) for b, c, r in blocks)
        return tuple(availability(p, self.strategy.thresholds, self.strategy.interface) for p in posteriors)

    def measure(self, label: int) -> None:
        self.measured.append(SignedPauli(label, self.detectors.outcome(label)))
        self.misreads += self.detectors.misreads(label, flipping_error(label), self.strategy.rule)

    def revealed(self, also: int = 0) -> Revealed:
        return self.pair.revealed([*(operator.label for operator in self.measured), *_singles(also)])

    def bit(self, operator: SignedPauli) -> int:
        """The eigenvalue bit of a signed product of the measured operators."""
        chosen = gf2.solve([known.label for known in self.measured], operator.label) or 0
        return operator.sign ^ pauli.product(m for k, m in enumerate(self.measured) if chosen >> k & 1).sign

    def flips(self, seen: Revealed) -> Distribution[int]:
        return _flip_posterior(self.pair, self.tables, self.misreads, seen, gf2.pack(map(self.bit, seen.checks)))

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

    def run(self, failures: Collection[int]) -> Fusion:
        pair, adaptive = self.pair, self.strategy.policy is FusionPolicy.ADAPTIVE
        fused = failed = 0
        attempts = []

        def completion(*letters: int) -> int | None:
            return pair.completion(self.flags, fused, failed, letters, self.strategy.finish) if adaptive else None

        for i in (i for i, (a, b) in enumerate(zip(*self.flags, strict=False)) if a & b & WHOLE):
            attempts.append(i)
            fused, failed = (fused, failed | 1 << i) if i in failures else (fused | 1 << i, failed)
            for letter in (Z,) if i in failures else (X, Z):
                self.measure(pair.bell_operator(letter, i))
            if (word := completion(X, Z)) is not None and self.could_stop(word):
                break
        word = next((found for letters in ((X, Z), (X,), (Z,)) if (found := completion(*letters)) is not None), 0)
        for label in _singles(word):
            self.measure(label)
        seen = self.revealed()
        raw = gf2.pack(self.bit(parity) if parity else 0 for parity in seen.parities)
        posterior = self.flips(seen).pushforward(lambda flip: flip ^ raw, SECTORS)
        leads = [narrow_or_zero(lead) for lead in _margins(posterior, seen)]
        offered = seen.parities if self.passes_jointly(posterior) else (None, None)
        xx, zz = (int(lead < 0) if p and self.passes(lead) else None for p, lead in zip(offered, leads, strict=True))
        status = list(FusionStatus)[(xx is not None) + (zz is not None)]
        return Fusion(status, posterior, (abs(leads[0]), abs(leads[1])), (xx, zz), tuple(attempts), word)


def _singles(word: int) -> list[int]:
    return [word & pauli.single(pauli.Y, block) for block in pauli.support(word)]


def fuse(
    codes: tuple[StabilizerCode, StabilizerCode],
    noisy: NoisyBlocks,
    residuals: Sequence[Sequence[Number]],
    strategy: FusionStrategy,
    device: Device,
    *,
    analyzer_failures: Collection[int] = (),
    readout_variance: Number = 0,
    digits: int = DEFAULT_DIGITS,
) -> Fusion:
    """Measure logical XX and ZZ across two independent modules (FUSION-4 to FUSION-7).

    `noisy` and `residuals` cover the blocks of both. On a pair in `analyzer_failures` the Bell analyzer yields ZZ
    alone, which the policy learns only by attempting that pair. With a `readout_variance`, the device gives readings
    in place of bits (FUSION-9).
    """
    pair, detectors = ModulePair(*codes), Detectors(device, noisy.blocks, readout_variance)
    split, blocks = pair.first.blocks, sum(pair.sizes)
    if len(noisy.blocks) != blocks:
        raise InputError("wrong_shape", f"The noise has {len(noisy.blocks)} blocks, and the two modules {blocks}.")
    records = checked_residuals(noisy, residuals)
    if None in records:
        raise InputError("invalid_record", "A fusion needs the residual of every block, rejected or not.")
    evidence = [Evidence(noisy.part(start, stop), records[start:stop]) for start, stop in ((0, split), (split, blocks))]
    with watching() as doubt:
        found = certify(lambda: _Fuser(pair, evidence, strategy, detectors).run(analyzer_failures), digits)
    return replace(found, undecided=doubt.undecided)
