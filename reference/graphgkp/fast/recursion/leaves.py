"""The physical blocks of a concatenated code, as the children of a batch of innermost modules.

Module m of shot s has the number s * modules + m.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.strategy import AVAILABLE, Rejected, Strategy
from graphgkp.fast.branches.patterns import Branches
from graphgkp.fast.decoding.likelihood import (
    IGNORED,
    INTEGRATED,
    KEPT,
    SAMPLING_TOLERANCE,
    Independent,
    Likelihood,
    Records,
)
from graphgkp.fast.decoding.readout import Carriers, gains_of
from graphgkp.fast.decoding.trellis import Flips
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.noise.module import ModuleModel, Recovered, module_model
from graphgkp.fast.numbers.arrays import shots_first, shots_last, some_shots
from graphgkp.fast.numbers.decisions import availability
from graphgkp.fast.recursion.modules import Children, Served

_FATES = {Rejected.RETAINED: KEPT, Rejected.IGNORED: IGNORED, Rejected.INTEGRATED: INTEGRATED}


class LeafNoise:
    """One model for all innermost modules if they are alike, and otherwise one for each."""

    def __init__(self, tower: Tower) -> None:
        noises = tower.noises[:1] if tower.alike else tower.noises
        self.models = [module_model(noise, tower.strategy.rule) for noise in noises]
        self.modules, self.repeats = len(tower.noises), len(tower.noises) // len(self.models)
        ends = list(accumulate((model.columns * self.repeats for model in self.models), initial=0))
        self._spans, self.columns = [slice(*pair) for pair in pairwise(ends)], ends[-1]

    def split(self, rows: Floats) -> list[tuple[ModuleModel, Floats]]:
        """Each model with its modules' part of [shots, columns]."""
        return [(m, rows[:, s].reshape(-1, m.columns)) for m, s in zip(self.models, self._spans, strict=True)]

    def join(self, parts: Sequence[Floats]) -> Floats:
        rows = [part.reshape(len(part) // self.repeats, part.shape[1] * self.repeats) for part in parts]
        return np.hstack(rows) if len(rows) > 1 else rows[0]

    @cached_property
    def gains(self) -> Floats:
        """[physical blocks, 4]: for each letter, a reading's variance over the detector's."""
        return np.tile(np.vstack([gains_of(model.noisy.blocks) for model in self.models]), (self.repeats, 1))

    def displace(self, normals: Floats) -> Floats:
        return self.join([model.displace(own) for model, own in self.split(normals)])


def _interleaved(parts: Sequence[NDArray[Any]], count: int) -> NDArray[Any]:
    """One [..., padded shots] array for each model, as one array over all modules."""
    if len(parts) == 1:
        return parts[0]
    return shots_last(np.stack([shots_first(part, count) for part in parts], axis=1).reshape(-1, *parts[0].shape[:-1]))


@dataclass(frozen=True, eq=False)
class _InTurn(Likelihood):
    """Modules that take their likelihoods from several in turn."""

    parts: Sequence[Likelihood]

    def weigh(self, code: StabilizerCode, branches: Branches, errors: Integers) -> Flips:
        turn, which = len(self.parts), branches.patterns.which
        found = [
            part.weigh(code, branches.of_shots(which[k::turn].copy()), errors[k::turn].copy())
            for k, part in enumerate(self.parts)
        ]
        truth = np.stack([flips.truth for flips in found], axis=1).ravel()
        return Flips(_interleaved([flips.logs for flips in found], len(errors) // turn), truth)

    def tables(self, code: StabilizerCode, shots: int) -> Floats:
        return np.stack([part.tables(code, shots // len(self.parts)) for part in self.parts], axis=1).reshape(shots, -1)


class Leaves:
    """What local recovery finds for [shots, columns] displacements. `lost` marks more, as [modules, blocks]."""

    def __init__(
        self, noise: LeafNoise, displacements: Floats, strategy: Strategy, lost: Booleans | None = None
    ) -> None:
        self.noise, self.strategy, self.count = noise, strategy, len(displacements) * noise.repeats
        self._parts, weights, flags = list[Recovered](), [], []
        for k, (model, own) in enumerate(noise.split(displacements)):
            part = model.recover(own, None if lost is None else lost[k :: len(noise.models)])
            self._parts.append(part)
            weights.append(model.weights(part.logs, self.count, strategy.thresholds.local, part.lost))
            flags.append(availability(part.logs, strategy.thresholds, strategy.interface, part.lost))
        self.errors = np.hstack([part.errors for part in self._parts]).reshape(-1, self._parts[0].errors.shape[1])
        self.weights, self.flags = _interleaved(weights, self.count), _interleaved(flags, self.count)
        self.lost = _interleaved([part.lost for part in self._parts], self.count)
        if strategy.sees_every_check:
            self.flags[:] = AVAILABLE
        self.carriers: Carriers | None = None
        self.is_plain = strategy.rejected is Rejected.RETAINED and all(m.noisy.independent for m in noise.models)
        """Whether the decoder takes the `weights` as they are, as those of independent blocks."""

    def residuals(self) -> Floats:
        return self.noise.join([shots_first(part.residuals, self.count) for part in self._parts])

    @property
    def offers(self) -> Bytes:
        return self.flags[:, : len(self.errors)]

    def _records(self, k: int) -> Records:
        """Those of one model. It keeps of each rejected record what the strategy says."""
        part, weights, flags = self._parts[k], self.weights, self.flags
        if len(self._parts) > 1:
            modules = np.arange(k, len(self.errors), len(self._parts))
            weights, flags = some_shots(weights, modules), some_shots(flags, modules)
        fates = np.where(flags == 0, np.uint8(_FATES[self.strategy.rejected]), np.uint8(KEPT))
        fates[part.lost] = IGNORED
        threshold = self.strategy.thresholds.local
        return Records(self.noise.models[k], self.count, part.residuals, weights, fates, threshold, SAMPLING_TOLERANCE)

    def likelihood(self) -> Likelihood:
        if self.is_plain:
            return Independent(self.weights, self.strategy.rule)
        parts = [self._records(k).simplest() for k in range(len(self._parts))]
        if len(independent := [part.logs for part in parts if isinstance(part, Independent)]) == len(parts):
            return Independent(_interleaved(independent, self.count), self.strategy.rule)
        return parts[0] if len(parts) == 1 else _InTurn(parts)

    def as_children(self) -> Children:
        return Children(
            self.offers, self.weights, lambda _: Served(self.likelihood(), self.errors, None, self.carriers)
        )
