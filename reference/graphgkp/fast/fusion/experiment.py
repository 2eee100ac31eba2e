"""The fusion of two modules as an experiment (FUSION-4 to FUSION-7)."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.decoding.readout import checked_variance
from graphgkp.exact.fusion.plan import FusionPolicy, FusionStrategy, ModulePair
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number, exact
from graphgkp.exact.strategy import Policy
from graphgkp.fast.branches.listed import sorted_fibers
from graphgkp.fast.branches.patterns import sector_rows
from graphgkp.fast.decoding.likelihood import SAMPLING_TOLERANCE, Records, sector_tables
from graphgkp.fast.decoding.readout import gains_of, read_out
from graphgkp.fast.decoding.tables import unit_errors
from graphgkp.fast.fusion import run as fusion_run
from graphgkp.fast.fusion.parities import FusionCounts, Parities, parity_bits
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.noise.module import ModuleModel, module_model
from graphgkp.fast.numbers.arrays import float_array, integer_array, labels_of, letters_of, normalised, shots_first
from graphgkp.fast.numbers.decisions import availability
from graphgkp.fast.simulation.batches import Simulated
from graphgkp.fast.simulation.experiment import CHUNK_MODULES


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


@dataclass(frozen=True, init=False)
class FusionExperiment(Simulated[FusionCounts]):
    """`codes` is one code for both modules, or two. `noisy` covers both modules, or each alike.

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
        codes: StabilizerCode | tuple[StabilizerCode, StabilizerCode],
        noisy: NoisyBlocks,
        strategy: FusionStrategy,
        analyzer_success: Number = 1,
        readout_variance: Number = 0,
    ) -> None:
        pair = ModulePair(*((codes, codes) if isinstance(codes, StabilizerCode) else codes))
        if not 0 <= (chance := float(exact(analyzer_success))) <= 1:
            raise InputError("invalid_value", f"The analyzer's success probability is {chance:g}, outside [0, 1].")
        if len(noisy.blocks) != sum(pair.sizes) and {len(noisy.blocks)} != set(pair.sizes):
            raise InputError(
                "wrong_shape", f"The noise has {len(noisy.blocks)} blocks, and the two modules {sum(pair.sizes)}."
            )
        vars(self).update(codes=(pair.first, pair.second), noisy=noisy, strategy=strategy, analyzer_success=chance)
        vars(self).update(readout_variance=float(checked_variance(readout_variance)))

    @cached_property
    def _modules(self) -> list[ModuleModel]:
        split, blocks = self.codes[0].blocks, len(self.noisy.blocks)
        parts = [self.noisy] * 2 if blocks == split else [self.noisy.part(0, split), self.noisy.part(split, blocks)]
        return [module_model(part, self.strategy.rule) for part in parts]

    @property
    def _pairs(self) -> int:
        return min(code.blocks for code in self.codes)

    @property
    def quadratures(self) -> int:
        return sum(module.quadratures for module in self._modules)

    @property
    def normals(self) -> int:
        return self.quadratures + self._pairs + bool(self.readout_variance) * sum(code.blocks for code in self.codes)

    @property
    def chunk_shots(self) -> int:
        correlated = not all(module.noisy.independent for module in self._modules)
        return CHUNK_MODULES >> min(8, max(1, max(code.blocks for code in self.codes) - 6) + 4 * correlated)

    def _halves(self, rows: Floats) -> list[tuple[ModuleModel, Floats]]:
        return list(zip(self._modules, np.hsplit(rows, [self._modules[0].quadratures]), strict=True))

    def displace(self, normals: Floats) -> Floats:
        """[shots, quadratures] displacements, from as many standard normals."""
        return np.hstack([module.displace(own) for module, own in self._halves(normals)])

    def _read_out(self, normals: Floats) -> tuple[Integers, Floats]:
        """Every measurement that a block might take part in, simulated from that block's normal (FUSION-9)."""
        first, second = (gains_of(module.noisy.blocks) for module in self._modules)
        pairs = self._pairs
        first[:pairs, 0], second[:pairs, 0] = (first[:pairs, [X, Z]] + second[:pairs, [X, Z]]).T
        variances = np.tile(self.readout_variance * np.vstack([first, second]), (len(normals), 1, 1))
        return read_out(self.strategy.rule, variances, normals[:, :, None])

    def count(self, normals: Floats) -> FusionCounts:
        noise, analyzer, readout = np.hsplit(normals, [self.quadratures, self.quadratures + self._pairs])
        chance = self.analyzer_success
        cut = NormalDist().inv_cdf(chance) if 0 < chance < 1 else np.inf * (2 * chance - 1)
        fusions = run_fusions(self, self.displace(noise), analyzer_failures=analyzer > cut, readout_normals=readout)
        attempts = int(fusions.attempts.sum())
        return fusions._counted(attempts, 2 * attempts + int(np.count_nonzero(fusions.word)))


def run_fusions(
    experiment: FusionExperiment,
    displacements: ArrayLike,
    *,
    analyzer_failures: ArrayLike | None = None,
    readout_normals: ArrayLike | None = None,
) -> Fusions:
    """Fuse on [shots, quadratures] displacements. `analyzer_failures` marks [shots, pairs] that yield ZZ alone.

    Noisy readout takes [shots, blocks] standard normals. A pair's XX uses its first block's, and its ZZ the second's.
    """
    given = float_array(displacements, (None, experiment.quadratures), "The displacements")
    codes, strategy, shots, pairs = experiment.codes, experiment.strategy, len(given), experiment._pairs
    failing = np.zeros((shots, pairs)) if analyzer_failures is None else analyzer_failures
    failures = labels_of(integer_array(failing, (shots, pairs), 2, "The analyzer failures"))
    blocks, readout = sum(code.blocks for code in codes), (np.empty((0, 0, 0), np.int64), np.empty((0, 0, 0)))
    if experiment.readout_variance:
        if readout_normals is None:
            raise InputError("invalid_value", "Noisy readout needs readout_normals.")
        readout = experiment._read_out(float_array(readout_normals, (shots, blocks), "The readout normals"))
    found = [module.recover(own) for module, own in experiment._halves(given)]
    flags = [availability(part.logs, strategy.thresholds, strategy.interface) for part in found]
    tables = [
        sector_tables(code, Records(module, shots, part.residuals, part.logs, tolerance=SAMPLING_TOLERANCE))
        for code, module, part in zip(codes, experiment._modules, found, strict=True)
    ]
    errors, logs = found[0].errors[:, 0] | found[1].errors[:, 0] << 2 * codes[0].blocks, np.empty((shots, 4))
    results = fusion_run.fuse_shots(
        (sector_rows(codes[0]), sector_rows(codes[1])),
        (sorted_fibers(codes[0]), sorted_fibers(codes[1])),
        (unit_errors(codes[0]), unit_errors(codes[1])),
        (tables[0], tables[1]),
        (flags[0], flags[1]),
        errors,
        failures,
        readout,
        strategy.policy is FusionPolicy.ADAPTIVE,
        strategy.finish is Policy.CHECKS,
        float(strategy.margin),
        float(strategy.thresholds.frame),
        logs,
    )
    return Fusions(
        log_posterior=normalised(logs),
        measured=parity_bits(results[:, fusion_run.MEASURED]) > 0,
        truth=parity_bits(results[:, fusion_run.TRUTH]),
        least_margin=float(strategy.margin),
        least_confidence=float(strategy.thresholds.frame),
        attempts=letters_of(results[:, fusion_run.ATTEMPTED], pairs) > 0,
        word=letters_of(results[:, fusion_run.WORD], blocks),
        residuals=np.hstack([shots_first(part.residuals, shots) for part in found]),
        classes=letters_of(errors, blocks),
        flags=np.hstack([shots_first(own, shots) for own in flags]),
    )
