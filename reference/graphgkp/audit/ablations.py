"""What the analog records are worth: the exact rule again on the same shots, from less information (STUDY-5)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np
import sympy

from graphgkp.audit.answers import Answers
from graphgkp.audit.comparison import Compared, Comparison, Decoder, Progress, pipeline, run_normals, share, varied
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Group, NoisyBlocks
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.scalars import Matrix
from graphgkp.exact.strategy import Interface, Rejected, Rule, Strategy, Task
from graphgkp.fast import Experiment, Shots, simulate
from graphgkp.fast.kernels.jit import Floats

HARD, DROPPED, INDEPENDENT_MASK = "hard-decisions", "rejected-dropped", "independent-mask"
FOREIGN_MASK, UNCORRELATED = "mask-of-another-shot", "correlations-ignored"

REJECTED_FRACTION = 0.1
"""With no local threshold given, the ablations take one that rejects about this fraction of the blocks."""

_PILOT_SHOTS = 20_000
_LEAST_VARIANCE = 0.002


@dataclass(frozen=True)
class AblationStudy:
    noise: str
    """`independent` or `correlated`."""
    description: str
    local_threshold: float
    compared: Compared | None
    """None if not even the full decoder could run."""
    left_out: dict[str, str]
    """Why each decoder that is missing could not run."""


def ablate(
    experiment: Experiment,
    shots: int,
    seed: int,
    correlation: float,
    workers: int = 1,
    progress: Progress | None = None,
) -> tuple[AblationStudy, ...]:
    """Each ablation under independent and under correlated noise, with the same noise on each single block."""
    modules = experiment.tower.noises
    alone = in_pairs(modules, 0)
    noises = {"independent": ("Each block has its own noise.", alone)}
    if not experiment.noisy.independent:
        noises["correlated"] = ("The joint covariance is the one given.", experiment.noisy)
    elif not (paired := in_pairs(modules, correlation)).independent:
        text = f"In each module, blocks 1 and 2, 3 and 4, and so on have correlation {correlation:g}."
        noises["correlated"] = (text, paired)
    strategy = _with_rejection(experiment.strategy, alone)
    studies, chunk = [], experiment.chunk_shots
    for name, (description, noisy) in noises.items():
        full = Experiment(experiment.levels, noisy, strategy, experiment.readout_variance)
        advance = share(progress, 1 / shots / len(noises))
        sample = partial(simulate, shots=shots, seed=seed, workers=workers, progress=advance)
        compared, left_out = _compare(Comparison(full, ablated_decoders(full), chunk=chunk), sample)
        studies.append(AblationStudy(name, description, float(strategy.thresholds.local), compared, left_out))
    return tuple(studies)


def _compare(
    comparison: Comparison, sample: Callable[[Comparison], Compared]
) -> tuple[Compared | None, dict[str, str]]:
    """Integrating over rejected records has limits of its own. Past them, the other ablations still run."""
    left_out = {}
    if DROPPED in comparison.decoders:
        try:
            _require_integrable(comparison.reference.noisy)
            return sample(comparison), {}
        except InputError as error:
            left_out[DROPPED] = str(error)
    others = {name: decoder for name, decoder in comparison.decoders.items() if name != DROPPED}
    try:
        return sample(replace(comparison, decoders=others)), left_out
    except InputError as error:
        is_listed = error.code == "too_large" and not comparison.reference.noisy.independent
        return None, {"all": "They list every sector, and this code has too many." if is_listed else str(error)}


def _require_integrable(noisy: NoisyBlocks) -> None:
    """Under correlated noise the integral is a Fourier series, which grows with the group and as the noise narrows."""
    for group in (group for group in noisy.groups if len(group.members) > 1):
        if len(group.members) > 2:
            raise InputError("too_large", "Rejected records are integrated only in correlated groups of two blocks.")
        if (least := np.linalg.eigvalsh(np.array(group.covariance, dtype=float))[0]) < _LEAST_VARIANCE:
            raise InputError(
                "too_large",
                f"The narrowest direction has variance {least:.2g}, and the integral needs {_LEAST_VARIANCE}. "
                "Raise the loss, or lower the correlation.",
            )


def ablated_decoders(full: Experiment) -> dict[str, Decoder]:
    """The paper's three ablations and two controls, less those that cannot differ for want of a mask or correlation."""

    def foreign_mask(normals: Floats, shots: Shots) -> Answers:
        others = np.random.default_rng(normals[0].view(np.uint64)).standard_normal(normals.shape)
        flags = run_normals(full, others, log_weights=shots.log_weights).flags
        return Answers.of(run_normals(full, normals, flags=flags))

    def uncorrelated(normals: Floats, shots: Shots) -> Answers:
        return Answers.of(run_normals(full, normals, log_weights=shots.log_weights))

    decoders = {HARD: pipeline(varied(full, rule=Rule.HARD))}
    if not full.strategy.sees_every_check:
        decoders[DROPPED] = pipeline(varied(full, rejected=Rejected.INTEGRATED))
        decoders[INDEPENDENT_MASK] = pipeline(varied(full, rejected=Rejected.IGNORED))
        decoders[FOREIGN_MASK] = foreign_mask
    return decoders if full.noisy.independent else decoders | {UNCORRELATED: uncorrelated}


def _with_rejection(strategy: Strategy, noisy: NoisyBlocks) -> Strategy:
    """The block interface, and a local threshold that gives the mask something to do.

    The word is then chosen from the flags alone, so that every ablation decodes the same measurements.
    """
    local = 0 if strategy.sees_every_check else strategy.thresholds.local
    if not local and not strategy.sees_every_check:
        alone = Experiment(graph_code("single-block"), noisy.part(0, 1).with_erasure(0), Strategy(task=Task.MEMORY))
        pilot = run_normals(alone, np.random.default_rng(0).standard_normal((_PILOT_SHOTS, alone.normals)))
        local = f"{max(np.quantile(pilot.confidence, REJECTED_FRACTION), 0.01):.2g}"
    thresholds, policy = replace(strategy.thresholds, local=local, by_basis=None), strategy.policy.before_records
    return replace(
        strategy, policy=policy, interface=Interface.BLOCK, rejected=Rejected.RETAINED, thresholds=thresholds
    )


def in_pairs(modules: Sequence[NoisyBlocks], correlation: float) -> NoisyBlocks:
    """Correlate blocks 1 and 2, 3 and 4, and so on, of each module. Two of different sizes stay independent."""
    groups = []
    for start, module in zip(accumulate((len(m.blocks) for m in modules), initial=0), modules, strict=False):
        for i in range(0, len(module.blocks), 2):
            own = module.marginals[i : i + 2]
            if correlation and len(own) == 2 and own[0].shape == own[1].shape:
                groups.append(Group((start + i, start + i + 1), _joined(own[0], own[1], correlation)))
            else:
                groups += [Group((start + i + k,), covariance) for k, covariance in enumerate(own)]
    blocks = sum((x.blocks for x in modules), ())
    erasures = sum((x.erasures or (0,) * len(x.blocks) for x in modules), ())
    return NoisyBlocks(blocks, tuple(groups)).with_erasure(erasures)


@lru_cache(maxsize=64)
def _joined(first: Matrix, second: Matrix, correlation: float) -> Matrix:
    """The joint covariance in which matching whitened quadratures have this correlation."""
    left, right = (np.linalg.cholesky(np.array(own, dtype=float)) for own in (first, second))
    cross = scalars.matrix(correlation * left @ right.T)
    return sympy.ImmutableMatrix(sympy.BlockMatrix([[first, cross], [cross.T, second]]))
