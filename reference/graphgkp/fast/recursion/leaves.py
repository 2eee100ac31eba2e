"""The physical blocks of a concatenated code, as a batch of innermost modules.

All modules of a level are handled at once, as if each were a shot: module m of shot s has index s * modules + m, so
the children of index j are j * blocks to (j + 1) * blocks - 1 on the level below.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.recursion.levels import leaf_count, module_noise
from graphgkp.exact.strategy import Rejected, Rule, Strategy, Thresholds
from graphgkp.fast.decoding.likelihood import SAMPLING_TOLERANCE, Records, infer_flips, infer_from_logs
from graphgkp.fast.decoding.readout import gains_of
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.noise.module import ModuleModel, module_model
from graphgkp.fast.numbers.arrays import shots_first, shots_last
from graphgkp.fast.numbers.decisions import availability


class LeafNoise:
    """One model for all innermost modules if they are alike, and otherwise one for each."""

    def __init__(self, levels: Sequence[StabilizerCode], noisy: NoisyBlocks, rule: Rule) -> None:
        self.modules = leaf_count(levels) // levels[-1].blocks
        noises = [module_noise(levels, noisy, module) for module in range(self.modules)]
        self.models = [module_model(noise, rule) for noise in (noises if len(set(noises)) > 1 else noises[:1])]
        self.repeats = self.modules // len(self.models)
        ends = list(accumulate((model.quadratures * self.repeats for model in self.models), initial=0))
        self._spans, self.quadratures = [slice(*pair) for pair in pairwise(ends)], ends[-1]

    def split(self, rows: Floats) -> list[tuple[ModuleModel, Floats]]:
        """Each model with its modules' part of [shots, quadratures]."""
        return [(m, rows[:, s].reshape(-1, m.quadratures)) for m, s in zip(self.models, self._spans, strict=True)]

    def join(self, parts: Sequence[Floats]) -> Floats:
        rows = [part.reshape(len(part) // self.repeats, part.shape[1] * self.repeats) for part in parts]
        return np.hstack(rows) if len(rows) > 1 else rows[0]

    @cached_property
    def gains(self) -> Floats:
        """[physical blocks, 4]: for each letter, a reading's variance over the detector's."""
        return np.tile(np.vstack([gains_of(model.noisy.blocks) for model in self.models]), (self.repeats, 1))

    def displace(self, normals: Floats) -> Floats:
        return self.join([model.displace(own) for model, own in self.split(normals)])


def _interleaved(parts: Sequence[Floats], count: int) -> Floats:
    """One [..., padded shots] array for each model, as one array over all modules."""
    if len(parts) == 1:
        return parts[0]
    return shots_last(np.stack([shots_first(part, count) for part in parts], axis=1).reshape(-1, *parts[0].shape[:-1]))


class Leaves:
    """What local recovery finds for [shots, quadratures] displacements."""

    def __init__(self, noise: LeafNoise, displacements: Floats, strategy: Strategy) -> None:
        self.noise, self.strategy, self.count = noise, strategy, len(displacements) * noise.repeats
        self._parts = [model.recover(own) for model, own in noise.split(displacements)]
        limbs = self._parts[0].errors.shape[1]
        self.errors = np.stack([part.errors for part in self._parts], axis=1).reshape(-1, limbs)
        self.logs = _interleaved([part.logs for part in self._parts], self.count)
        thresholds = Thresholds() if strategy.sees_every_check else strategy.thresholds
        self.flags = availability(self.logs, thresholds, strategy.interface)
        self._overridden = False

    def override(self, logs: Floats) -> None:
        """Decode from these [blocks, 4, padded modules] weights, as independent blocks."""
        self.logs, self._overridden = logs, True

    def residuals(self) -> Floats:
        return self.noise.join([shots_first(part.residuals, self.count) for part in self._parts])

    def _records(self, k: int) -> Records:
        model, part, strategy = self.noise.models[k], self._parts[k], self.strategy
        records = Records(model, self.count, part.residuals, part.logs, tolerance=SAMPLING_TOLERANCE)
        if strategy.rejected is Rejected.RETAINED:
            return records
        lost: Booleans = shots_last(self.flags.T[k : len(self.errors) : len(self._parts)] == 0)
        gamma = strategy.thresholds.local if strategy.rejected is Rejected.INTEGRATED else None
        return replace(records, lost=lost, rejected_below=gamma)

    def infer(self, code: StabilizerCode, patterns: Integers, misreads: Floats | None) -> tuple[Floats, Integers]:
        """Each module's flip or frame, as from `infer_flips`."""
        models = self.noise.models
        plain = self.strategy.rejected is Rejected.RETAINED and all(model.noisy.independent for model in models)
        if plain or self._overridden:
            return infer_from_logs(code, self.logs, patterns, self.errors, self.strategy.rule, misreads)
        found = []
        for k in range(len(models)):
            own = slice(k, None, len(models))
            odds = None if misreads is None else misreads[own].copy()
            found.append(infer_flips(code, self._records(k), patterns[own].copy(), self.errors[own].copy(), odds))
        truth = np.stack([flips for _, flips in found], axis=1).ravel()
        return _interleaved([logs for logs, _ in found], self.count), truth
