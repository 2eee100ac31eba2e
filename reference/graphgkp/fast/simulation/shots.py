"""Shot-by-shot results, for given displacements: to compare decoders on the same noise, or to sample it otherwise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphgkp.exact.strategy import AVAILABLE, Status
from graphgkp.fast.branches.patterns import OPEN
from graphgkp.fast.decoding.readout import checked_normals
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.noise.posteriors import Posteriors
from graphgkp.fast.numbers.arrays import (
    float_array,
    integer_array,
    letters_in_limbs,
    log_weight_array,
    normalised,
    shots_first,
    shots_last,
)
from graphgkp.fast.recursion.modules import Modules
from graphgkp.fast.simulation.experiment import Experiment

STATUSES = (Status.ACCEPTED, Status.INACCESSIBLE, Status.LOW_CONFIDENCE)


@dataclass(frozen=True, eq=False)
class Shots(Posteriors):
    """The posterior is that of the flip or frame, for the observables of `require_branch`; uniform if inaccessible."""

    status: Integers
    """An index into `STATUSES`."""
    truth: Integers
    """The flip or frame that really happened."""
    residuals: Floats
    """[shots, quadratures]."""
    classes: Integers
    """[shots, blocks]: each physical block's true letter, times one for a misreading by its innermost module."""
    log_weights: Floats
    """[shots, blocks, 4]: each physical block's local log-posterior."""
    flags: Bytes
    """[shots, blocks]."""
    word: Integers
    """[shots, blocks]: the letter that each innermost branch measures on its blocks."""
    output: Integers
    """The physical block that holds the qubit after a transport, or -1."""
    inaccessible_modules: Integers
    """[shots, levels]."""
    low_confidence_modules: Integers
    lost: Booleans
    """[shots, blocks]: the modes that never arrived. Their residuals are 0 and their weights flat."""
    outputs: Booleans
    """[shots, outer blocks]: those that the outermost word leaves to hold the qubits."""

    @property
    def accepted(self) -> Booleans:
        return np.asarray(self.status == 0)

    @property
    def wrong(self) -> Booleans:
        """Accepted, with a wrong decision."""
        return np.asarray(self.accepted & (self.decision != self.truth))

    @property
    def failed(self) -> Booleans:
        return ~self.accepted | self.wrong


def sample_displacements(experiment: Experiment, shots: int, random: np.random.Generator) -> Floats:
    """[shots, quadratures] draws of the experiment's noise."""
    return experiment.displace(random.standard_normal((shots, experiment.quadratures)))


def _physical_outputs(levels: list[Modules], leaves: int) -> Integers:
    index, lost = np.arange(levels[0].count), np.zeros(levels[0].count, dtype=bool)
    for level in levels:
        output = level.result.patterns.outputs()[index]
        index, lost = index * level.code.blocks + np.maximum(output, 0), lost | (output < 0)
    return np.where(lost, -1, index % leaves)


def run_shots(
    experiment: Experiment,
    displacements: ArrayLike,
    *,
    flags: ArrayLike | None = None,
    log_weights: ArrayLike | None = None,
    readout_normals: ArrayLike | None = None,
    lost: ArrayLike | None = None,
) -> Shots:
    """Run the experiment on [shots, quadratures] displacements. Memory grows with them: see `chunk_shots`.

    For ablations, [shots, blocks] `flags` replace the local ones, and [shots, blocks, 4] `log_weights` replace the
    decoder's likelihood by that of independent blocks. Noisy readout takes [shots, blocks] standard normals. `lost`
    marks [shots, blocks] as lost, whatever the noise says.
    """
    given = float_array(displacements, (None, experiment.quadratures), "The displacements")
    shots, size, blocks = len(given), experiment.levels[-1].blocks, experiment.tower.leaves
    modules, strategy = shots * blocks // size, experiment.strategy
    normals = checked_normals(experiment.readout_variance, readout_normals, (shots, blocks))
    gone = None if lost is None else integer_array(lost, (shots, blocks), 2, "The lost").reshape(modules, size) > 0
    leaves = experiment.recover(given, normals, gone)
    if flags is not None:
        replaced = integer_array(flags, (shots, blocks), AVAILABLE + 1, "The flags")
        leaves.flags = shots_last(replaced.reshape(modules, size).astype(np.uint8))
    if log_weights is not None:
        logs = log_weight_array(log_weights, (shots, blocks, 4), "The log-weights")
        leaves.weights, leaves.is_plain = shots_last(logs.reshape(modules, size, 4)), True
    result, levels = experiment.run(leaves)
    performed, has_words = result.patterns.exist, not strategy.sees_every_check

    def by_level(erasures: list[Booleans]) -> Integers:
        return np.column_stack([level.reshape(shots, len(level) // max(shots, 1)).sum(axis=1) for level in erasures])

    def by_block(array: NDArray[Any]) -> NDArray[Any]:
        return shots_first(array, modules).reshape(shots, blocks, *array.shape[1:-1])

    return Shots(
        **vars(result.verdicts.posteriors(strategy.task, strategy.task.parts(experiment.levels[0]), performed)),
        status=np.where(performed, 2 * ~result.accepted, 1),
        truth=result.verdicts.truth,
        residuals=leaves.residuals(),
        classes=letters_in_limbs(levels[-1].result.errors, size).reshape(shots, blocks),
        log_weights=normalised(by_block(leaves.weights)),
        flags=by_block(leaves.flags),
        word=levels[-1].result.patterns.words().reshape(shots, blocks),
        output=_physical_outputs(levels, blocks) if has_words else np.full(shots, -1),
        inaccessible_modules=by_level([level.inaccessible for level in levels]),
        low_confidence_modules=by_level([level.low_confidence for level in levels]),
        lost=by_block(leaves.lost),
        outputs=(result.patterns.spelled() == OPEN) & has_words,
    )
