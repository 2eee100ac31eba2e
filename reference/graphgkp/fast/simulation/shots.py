"""Shot-by-shot results, for given displacements: to compare decoders on the same noise, or to sample it otherwise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.strategy import AVAILABLE, Status
from graphgkp.fast.branches.patterns import exist, outputs_of, words_of
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.noise.local import Posteriors
from graphgkp.fast.numbers.arrays import (
    float_array,
    integer_array,
    letters_in_limbs,
    log_weight_array,
    normalised,
    shots_first,
    shots_last,
)
from graphgkp.fast.recursion.run import Run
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


def _physical_outputs(run: Run) -> Integers:
    index, lost = np.arange(run.shots), np.zeros(run.shots, dtype=bool)
    for level, code in enumerate(run.codes):
        output = outputs_of(run.levels[level].patterns[index])
        index, lost = index * code.blocks + np.maximum(output, 0), lost | (output < 0)
    return np.where(lost, -1, index % (run.leaves.noise.modules * run.codes[-1].blocks))


def run_shots(
    experiment: Experiment,
    displacements: ArrayLike,
    *,
    flags: ArrayLike | None = None,
    log_weights: ArrayLike | None = None,
    readout_normals: ArrayLike | None = None,
) -> Shots:
    """Run the experiment on [shots, quadratures] displacements. Memory grows with them: see `chunk_shots`.

    For ablations, [shots, blocks] `flags` replace the local ones, and [shots, blocks, 4] `log_weights` replace the
    decoder's likelihood by that of independent blocks. Noisy readout takes [shots, blocks] standard normals.
    """
    given = float_array(displacements, (None, experiment.quadratures), "The displacements")
    leaves, shots, size = experiment._leaves(given), len(given), experiment.levels[-1].blocks
    modules, blocks, normals = len(leaves.errors), leaves.noise.modules * size, np.empty((shots, 0))
    if flags is not None:
        replaced = integer_array(flags, (shots, blocks), AVAILABLE + 1, "The flags")
        leaves.flags = shots_last(replaced.reshape(modules, size).astype(np.uint8))
    if log_weights is not None:
        logs = log_weight_array(log_weights, (shots, blocks, 4), "The log-weights")
        leaves.override(shots_last(logs.reshape(modules, size, 4)))
    if experiment.readout_variance:
        if readout_normals is None:
            raise InputError("invalid_value", "Noisy readout needs readout_normals.")
        normals = float_array(readout_normals, (shots, blocks), "The readout normals")
    run = experiment._run(leaves, normals)
    (patterns, decisions, truth, accepted), depth = run.levels[0], len(experiment.levels)
    values, erased = 2 if experiment.strategy.task.letter else 4, ~exist(patterns)

    def by_level(erasures: list[Booleans]) -> Integers:
        return np.column_stack([level.reshape(shots, len(level) // max(shots, 1)).sum(axis=1) for level in erasures])

    return Shots(
        log_posterior=normalised(np.where(erased[:, None], 0.0, shots_first(decisions.logs[:values], shots))),
        decision=decisions.value[:shots].astype(np.int64),
        confidence=np.where(erased, -np.log(values - 1), decisions.confidence[:shots]),
        claimed_error=np.where(erased, 1 - 1 / values, decisions.error[:shots]),
        status=np.where(erased, 1, 2 * ~accepted),
        truth=truth,
        residuals=leaves.residuals(),
        classes=letters_in_limbs(leaves.errors, size).reshape(shots, blocks),
        log_weights=normalised(shots_first(leaves.logs, modules).reshape(shots, blocks, 4)),
        flags=shots_first(leaves.flags, modules).reshape(shots, blocks),
        word=words_of(run.levels[depth - 1].patterns, size).reshape(shots, blocks),
        output=_physical_outputs(run),
        inaccessible_modules=by_level([run.inaccessible[level] for level in range(depth)]),
        low_confidence_modules=by_level([run.low_confidence(level) for level in range(depth)]),
    )
