"""A qubit carried through modules in a row, and perhaps measured in A(theta) (CONTROL-1, CONTROL-2, CONTROL-6)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from graphgkp.errors import InputError
from graphgkp.exact.codes.code import require_one_qubit
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.decoding.injection import READINGS, Injection
from graphgkp.exact.numbers.scalars import exact
from graphgkp.exact.strategy import AVAILABLE
from graphgkp.fast.decoding.controller import likeliest, track_frames
from graphgkp.fast.decoding.injection import flip_chances, inject, reading_variances
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.numbers.decisions import entropies
from graphgkp.fast.simulation.batches import Simulated, require_count
from graphgkp.fast.simulation.experiment import Counts, Experiment, error_counts
from graphgkp.fast.simulation.shots import run_shots

_MOST_STEPS = 1000


@dataclass(frozen=True)
class ChainExperiment(Simulated[Counts]):
    """`steps` independent runs of a transport or memory experiment. An erasure of any one erases the shot.

    The final frame is decided from the soft update, or else it is the hard one. Frames are kept in the logical
    labelling, since Clifford actions and byproducts are known and only rename them.

    An `injection` ends the chain with A(theta) on one of its eigenstates, and `frame_errors` are then the wrong bits.
    The soft update chooses its frame for that angle.
    """

    module: Experiment
    steps: int
    soft: bool = True
    injection: Injection | None = None

    def __post_init__(self) -> None:
        require_count(self.steps, "The number of steps", 1, _MOST_STEPS)
        if self.module.strategy.task.measures:
            raise InputError("invalid_value", "A Pauli measurement leaves no qubit. Chain a transport or a memory.")
        require_one_qubit(self.module.levels[0], "An injection" if self.injection else "A chain")

    @property
    def normals(self) -> int:
        """An injection takes one for each reading, and one each for the resource, a wrong correction and the bit."""
        return self.steps * self.module.normals + (len(READINGS) + 3 if self.injection else 0)

    @property
    def chunk_shots(self) -> int:
        return max(1, self.module.chunk_shots // self.steps)

    def _inject(
        self, injection: Injection, posterior: Floats, left: Integers, decided: Integers, normals: Floats
    ) -> tuple[Integers, Booleans, Floats]:
        """The error left in each frame, whether the bit is wrong, and the claimed chance of that."""
        block, flips = self.module.noisy.blocks[0], flip_chances(injection)
        readings = normals[:, : len(READINGS)] * np.sqrt(reading_variances(injection, block))
        first, second = np.floor(readings.T + 0.5) % 2 == 1
        resource, correction, outcome = ndtr(normals[:, len(READINGS) :].T)
        dephased = (resource < float(exact(injection.resource_error))) ^ first & (correction < flips[X]) ^ second
        found = inject(injection, posterior, block, readings, self.module.strategy.rule)
        estimate = found.estimate if self.soft else decided
        left = left ^ decided ^ estimate ^ Z * dephased
        return left, outcome < flips[left], found.errors[np.arange(len(left)), estimate]

    def count(self, normals: Floats) -> Counts:
        module, shape = self.module, (len(normals), self.steps)
        carrying, ending = np.hsplit(normals, [self.steps * module.normals])
        noise, readout = np.hsplit(carrying.reshape(-1, module.normals), [module.quadratures])
        runs = run_shots(module, module.displace(noise), readout_normals=readout)
        frames, status = track_frames(runs.posterior.reshape(*shape, 4)), runs.status.reshape(shape)
        posterior = frames.soft[:, -1]
        decided = likeliest(posterior) if self.soft else frames.hard[:, -1]
        inaccessible, accepted = (status == 1).any(axis=1), (status == 0).all(axis=1)
        left = decided ^ np.bitwise_xor.reduce(runs.truth.reshape(shape), axis=1)
        wrong, claimed = left != 0, (posterior * (np.arange(4) != decided[:, None])).sum(axis=1)
        if self.injection:
            left, wrong, claimed = self._inject(self.injection, posterior, left, decided, ending)
        bits = entropies(np.log(np.maximum(posterior.T, 1e-300)))
        errors = error_counts(module.strategy.task, 1, left[accepted], bits[accepted])
        errors["frame_errors"] = int(wrong[accepted].sum())
        return Counts(
            shots=len(normals),
            inaccessible=int(inaccessible.sum()),
            low_confidence=int((~inaccessible & ~accepted).sum()),
            claimed_errors=float(claimed[accepted].sum()),
            rejected_blocks=int((runs.flags != AVAILABLE).sum()),
            inaccessible_modules=tuple(runs.inaccessible_modules.sum(axis=0).tolist()),
            low_confidence_modules=tuple(runs.low_confidence_modules.sum(axis=0).tolist()),
            **errors,
        )
