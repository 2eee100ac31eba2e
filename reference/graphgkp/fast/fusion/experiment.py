"""The fusion of two modules as an experiment (FUSION-4 to FUSION-7)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.decoding.readout import checked_variance
from graphgkp.exact.fusion.plan import FusionPolicy, FusionStrategy, Levels, ModulePair, module_pair
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number, exact
from graphgkp.exact.recursion.levels import Tower
from graphgkp.fast.decoding.readout import checked_normals
from graphgkp.fast.fusion.parities import FusionCounts
from graphgkp.fast.fusion.run import Fuser, Fusions
from graphgkp.fast.kernels.jit import Booleans, Floats
from graphgkp.fast.noise.module import normal_below
from graphgkp.fast.numbers.arrays import float_array, integer_array
from graphgkp.fast.recursion.leaves import LeafNoise, Leaves
from graphgkp.fast.simulation.batches import CHUNK_MODULES, Simulated

_PILOT_CHUNKS, _ENOUGH_FAILURES, _WIDENINGS = 4, 60, (1.0, 1.2, 1.45, 1.75, 2.1, 2.6, 3.2)


@dataclass(frozen=True, init=False)
class FusionExperiment(Simulated[FusionCounts]):
    """`codes` is one code for both modules, or two, each a code or its levels. `noisy` covers both, or each alike.

    The Bell analyzer is a separate channel: it succeeds with probability `analyzer_success`, or yields ZZ alone.
    `readout_variance` is the outer detectors' noise, in displacement coordinates.
    """

    codes: tuple[StabilizerCode, StabilizerCode]
    noisy: NoisyBlocks
    strategy: FusionStrategy
    analyzer_success: float
    readout_variance: float

    def __init__(
        self,
        codes: StabilizerCode | tuple[Levels, Levels],
        noisy: NoisyBlocks,
        strategy: FusionStrategy,
        analyzer_success: Number = 1,
        readout_variance: Number = 0,
    ) -> None:
        pair = module_pair(codes)
        if not 0 <= (chance := float(exact(analyzer_success))) <= 1:
            raise InputError("invalid_value", f"The analyzer's success probability is {chance:g}, outside [0, 1].")
        vars(self).update(codes=pair.codes, noisy=noisy, strategy=strategy, analyzer_success=chance)
        vars(self).update(readout_variance=float(checked_variance(readout_variance)))
        pair.noises(noisy)
        if self._lists_sectors:
            what = "Under closest coset or correlated noise, the number of blocks of a fused module"
            require_at_most(what, max(pair.sizes), limits.FUSION_BLOCKS, "Use the exact rule on independent blocks.")

    @cached_property
    def _pair(self) -> ModulePair:
        return ModulePair(*self.codes)

    @cached_property
    def _noises(self) -> list[LeafNoise]:
        sides = zip(self.codes, self._pair.noises(self.noisy), strict=True)
        return [LeafNoise(Tower((code,), noisy, self.strategy.for_transport)) for code, noisy in sides]

    @property
    def _lists_sectors(self) -> bool:
        rule = self.strategy.rule
        return not rule.sums or not (self.noisy.independent or rule.reweighs)

    @property
    def _pairs(self) -> int:
        return min(self._pair.sizes)

    @property
    def quadratures(self) -> int:
        return sum(noise.columns for noise in self._noises)

    @property
    def normals(self) -> int:
        return self.quadratures + self._pairs + bool(self.readout_variance) * sum(self._pair.sizes)

    @property
    def chunk_shots(self) -> int:
        halvings = max(1, max(self._pair.sizes) - 6) + 4 * (not self.noisy.independent)
        return CHUNK_MODULES >> min(8 if self._lists_sectors else 2 + max(self._pair.sizes) // 64, halvings, 8)

    def _halves(self, rows: Floats) -> list[tuple[LeafNoise, Floats]]:
        return list(zip(self._noises, np.hsplit(rows, [self._noises[0].columns]), strict=True))

    def displace(self, normals: Floats) -> Floats:
        """[shots, quadratures] displacements, from as many standard normals."""
        return np.hstack([noise.displace(own) for noise, own in self._halves(normals)])

    @cached_property
    def scheduled(self) -> FusionStrategy:
        """The strategy, with `best` replaced by the schedule that fails least on a pilot sample (FUSION-7).

        Where failures are rare the pilot's noise is widened until they are not, and its shots are weighted back.
        """
        if self.strategy.policy is not FusionPolicy.BEST:
            return self.strategy
        names = [FusionPolicy.TRANSVERSAL, FusionPolicy.TELEPORTED] + [FusionPolicy.ADAPTIVE] * self._pair.is_listed
        rivals = [replace(self.strategy, policy=name) for name in names]
        shape = _PILOT_CHUNKS if self._pair.is_listed else 1, self.chunk_shots, self.normals
        normals = np.random.default_rng(0).standard_normal(shape)
        for widening in _WIDENINGS:
            wider = normals * np.where(np.arange(self.normals) < self.quadratures, widening, 1)
            failures = np.array([self._failures(rival, wider) for rival in rivals])
            if failures.sum(axis=1).min() >= _ENOUGH_FAILURES:
                break
        log_weights = (normals[..., : self.quadratures] ** 2).sum(axis=2).ravel() * (1 - widening**2) / 2
        weights = np.exp(log_weights - log_weights.max())
        return rivals[int((failures @ weights).argmin())]

    def _failures(self, strategy: FusionStrategy, chunks: Floats) -> Booleans:
        """A schedule that is too wide to be decoded fails always."""
        try:
            fusions = [self._sampled(strategy, normals) for normals in chunks]
        except InputError as error:
            if error.code != "too_large":
                raise
            return np.ones(chunks.shape[0] * chunks.shape[1], dtype=bool)
        return np.concatenate([~(own.accepted & (own.decision == own.truth)).all(axis=1) for own in fusions])

    def _sampled(self, strategy: FusionStrategy, normals: Floats) -> Fusions:
        noise, analyzer, readout = np.hsplit(normals, [self.quadratures, self.quadratures + self._pairs])
        failures = analyzer > normal_below(self.analyzer_success)
        return Fuser(
            self._pair, strategy, self._recover(self.displace(noise)), failures, self.readout_variance, readout
        ).run()

    def _recover(self, displacements: Floats, lost: Booleans | None = None) -> list[Leaves]:
        marks = (None, None) if lost is None else np.hsplit(lost, [self.codes[0].blocks])
        sides = zip(self._halves(displacements), marks, strict=True)
        return [Leaves(noise, own, self.strategy.for_transport, gone) for (noise, own), gone in sides]

    def count(self, normals: Floats) -> FusionCounts:
        fusions = self._sampled(self.scheduled, normals)
        attempts = int(fusions.attempts.sum())
        return fusions._counted(attempts, 2 * attempts + int(np.count_nonzero(fusions.word)))


def run_fusions(
    experiment: FusionExperiment,
    displacements: ArrayLike,
    *,
    analyzer_failures: ArrayLike | None = None,
    readout_normals: ArrayLike | None = None,
    lost: ArrayLike | None = None,
) -> Fusions:
    """Fuse on [shots, quadratures] displacements. `analyzer_failures` marks [shots, pairs] that yield ZZ alone.

    Noisy readout takes [shots, blocks] standard normals. A pair's XX uses its first block's, and its ZZ the second's.
    `lost` marks [shots, blocks] as lost, whatever the noise says.
    """
    given = float_array(displacements, (None, experiment.quadratures), "The displacements")
    by_pair, by_block = (len(given), experiment._pairs), (len(given), sum(experiment._pair.sizes))
    failing = np.zeros(by_pair) if analyzer_failures is None else analyzer_failures
    failures = integer_array(failing, by_pair, 2, "The analyzer failures") > 0
    normals = checked_normals(experiment.readout_variance, readout_normals, by_block)
    modules = experiment._recover(given, None if lost is None else integer_array(lost, by_block, 2, "The lost") > 0)
    return Fuser(experiment._pair, experiment.scheduled, modules, failures, experiment.readout_variance, normals).run()
