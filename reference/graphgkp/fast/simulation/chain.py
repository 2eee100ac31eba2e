"""A qubit carried through several modules in a row, with its frame tracked by the controller (CONTROL-1, CONTROL-2)."""

from dataclasses import dataclass

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.codes.code import require_one_qubit
from graphgkp.exact.strategy import AVAILABLE
from graphgkp.fast.decoding.controller import likeliest, track_frames
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.numbers.arrays import shots_last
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
    """

    module: Experiment
    steps: int
    soft: bool = True

    def __post_init__(self) -> None:
        require_count(self.steps, "The number of steps", 1, _MOST_STEPS)
        if self.module.strategy.task.measures:
            raise InputError("invalid_value", "A Pauli measurement leaves no qubit. Chain a transport or a memory.")
        require_one_qubit(self.module.levels[0], "A chain")

    @property
    def normals(self) -> int:
        return self.steps * self.module.normals

    @property
    def chunk_shots(self) -> int:
        return max(1, self.module.chunk_shots // self.steps)

    def count(self, normals: Floats) -> Counts:
        module, shape = self.module, (len(normals), self.steps)
        noise, readout = np.hsplit(normals.reshape(-1, module.normals), [module.quadratures])
        runs = run_shots(module, module.displace(noise), readout_normals=readout)
        frames, status = track_frames(runs.posterior.reshape(*shape, 4)), runs.status.reshape(shape)
        decided = likeliest(frames.soft[:, -1]) if self.soft else frames.hard[:, -1]
        inaccessible, accepted = (status == 1).any(axis=1), (status == 0).all(axis=1)
        left = decided ^ np.bitwise_xor.reduce(runs.truth.reshape(shape), axis=1)
        bits = entropies(shots_last(np.log(np.maximum(frames.soft[:, -1], 1e-300))))[: len(normals)]
        return Counts(
            shots=len(normals),
            inaccessible=int(inaccessible.sum()),
            low_confidence=int((~inaccessible & ~accepted).sum()),
            claimed_errors=float((frames.soft[:, -1] * (np.arange(4) != decided[:, None]))[accepted].sum()),
            rejected_blocks=int((runs.flags != AVAILABLE).sum()),
            inaccessible_modules=tuple(runs.inaccessible_modules.sum(axis=0).tolist()),
            low_confidence_modules=tuple(runs.low_confidence_modules.sum(axis=0).tolist()),
            **error_counts(module.strategy.task, 1, left[accepted], bits[accepted]),
        )
