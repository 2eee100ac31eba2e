"""What the analog records are worth: the exact rule again on the same shots, from less information (STUDY-5)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np
import sympy

from graphgkp.audit.answers import Answers
from graphgkp.audit.comparison import Compared, Comparison, Decoder, Progress, pipeline, share, varied
from graphgkp.audit.records import module_noises
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Group, NoisyBlocks, noisy_blocks
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.scalars import Matrix, Real
from graphgkp.exact.strategy import AVAILABLE, Interface, Rejected, Rule, Strategy, Task, Thresholds
from graphgkp.fast import Experiment, Shots, run_shots, sample_displacements, simulate
from graphgkp.fast.kernels.jit import Floats

HARD, DROPPED, INDEPENDENT_MASK = "hard-decisions", "rejected-dropped", "independent-mask"
FOREIGN_MASK, UNCORRELATED = "mask-of-another-shot", "correlations-ignored"

REJECTED_FRACTION = 0.1
"""With no local threshold given, the ablations take one that rejects about this fraction of the blocks."""

_WIDTHS = 2.0 ** np.arange(6)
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
    *,
    correlation: float,
    workers: int = 1,
    progress: Progress | None = None,
) -> tuple[AblationStudy, ...]:
    """Each ablation under independent and under correlated noise, with the same noise on each single block."""
    modules = module_noises(experiment)
    blocks = tuple(block for module in modules for block in module.blocks)
    alone = [Group((i,), c) for i, c in enumerate(c for module in modules for c in module.marginals)]
    noises = {"independent": ("Each block has its own noise.", NoisyBlocks(blocks, tuple(alone)))}
    if not experiment.noisy.independent:
        noises["correlated"] = ("The joint covariance is the one given.", experiment.noisy)
    elif not (paired := in_pairs(modules, correlation)).independent:
        text = f"In each module, blocks 1 and 2, 3 and 4, and so on have correlation {correlation:g}."
        noises["correlated"] = (text, paired)
    strategy = _with_rejection(experiment.strategy, blocks[0], alone[0].covariance)
    studies, chunk = [], experiment.chunk_shots
    for name, (description, noisy) in noises.items():
        full, advance = Experiment(experiment.levels, noisy, strategy), share(progress, 1 / shots / len(noises))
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
        return None, {"all": str(error)}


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

    def foreign_mask(displacements: Floats, shots: Shots) -> Answers:
        others = sample_displacements(full, len(displacements), np.random.default_rng(displacements[0].view(np.uint64)))
        flags = run_shots(full, others, log_weights=shots.log_weights).flags
        return Answers.of(run_shots(full, displacements, flags=flags))

    def uncorrelated(displacements: Floats, shots: Shots) -> Answers:
        return Answers.of(run_shots(full, displacements, log_weights=shots.log_weights))

    decoders = {HARD: hard_decisions(full)}
    if not full.strategy.sees_every_check:
        decoders[DROPPED] = pipeline(varied(full, rejected=Rejected.INTEGRATED))
        decoders[INDEPENDENT_MASK] = pipeline(varied(full, rejected=Rejected.IGNORED))
        decoders[FOREIGN_MASK] = foreign_mask
    return decoders if full.noisy.independent else decoders | {UNCORRELATED: uncorrelated}


def hard_decisions(full: Experiment) -> Decoder:
    """Each block passes on its likeliest class and its flag, and the decoder knows how often those are right."""
    threshold = full.strategy.thresholds.local
    own = (pair for module in module_noises(full) for pair in zip(module.blocks, module.marginals, strict=True))
    channels = np.array([hard_channel(block, covariance, threshold) for block, covariance in own])

    def decode(displacements: Floats, shots: Shots) -> Answers:
        logs = channels[np.arange(len(channels)), (shots.flags == AVAILABLE).astype(int)]
        letters = np.arange(4) ^ shots.log_weights.argmax(axis=2)[..., None]
        return Answers.of(run_shots(full, displacements, log_weights=np.take_along_axis(logs, letters, axis=2)))

    return decode


@lru_cache(maxsize=256)
def hard_channel(block: Block, covariance: Matrix, threshold: Real) -> Floats:
    """The log-probability of being rejected (row 0) or accepted (row 1) with each error in the block's decision.

    It is the mean posterior of a pilot sample. That is drawn at several widths and reweighted, to reach rare errors.
    """
    normals = np.random.default_rng(0).standard_normal((len(_WIDTHS), _PILOT_SHOTS, block.size))
    normals = (normals * _WIDTHS[:, None, None]).reshape(-1, block.size)
    densities = -(normals**2).sum(axis=1) / 2 / _WIDTHS[:, None] ** 2 - block.size * np.log(_WIDTHS[:, None])
    weights = densities[0] - np.logaddexp.reduce(densities, axis=0) - np.log(_PILOT_SHOTS)
    pilot = _one_block(block, covariance, threshold, normals)
    logs, accepted = pilot.log_weights[:, 0], pilot.flags[:, 0] == AVAILABLE
    errors = np.take_along_axis(logs, np.arange(4) ^ logs.argmax(axis=1)[:, None], axis=1) + weights[:, None]
    rows = [errors[chosen] if chosen.any() else np.zeros((1, 4)) for chosen in (~accepted, accepted)]
    return np.array([np.logaddexp.reduce(row, axis=0) for row in rows])


def _one_block(block: Block, covariance: Matrix, threshold: Real, normals: Floats) -> Shots:
    strategy = Strategy(task=Task.TRANSPORT, thresholds=Thresholds(local=threshold), interface=Interface.BLOCK)
    alone = Experiment(graph_code("single-block"), noisy_blocks(block, covariance, 1), strategy)
    return run_shots(alone, alone.displace(normals))


def _with_rejection(strategy: Strategy, block: Block, covariance: Matrix) -> Strategy:
    """The exact rule with the block interface, and a local threshold that gives the mask something to do."""
    local = 0 if strategy.sees_every_check else strategy.thresholds.local
    if not local and not strategy.sees_every_check:
        pilot = _one_block(block, covariance, 0, np.random.default_rng(0).standard_normal((_PILOT_SHOTS, block.size)))
        local = f"{max(np.quantile(pilot.confidence, REJECTED_FRACTION), 0.01):.2g}"
    thresholds = replace(strategy.thresholds, local=local, by_basis=None)
    return replace(
        strategy, rule=Rule.EXACT, interface=Interface.BLOCK, rejected=Rejected.RETAINED, thresholds=thresholds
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
    return NoisyBlocks(tuple(block for module in modules for block in module.blocks), tuple(groups))


@lru_cache(maxsize=64)
def _joined(first: Matrix, second: Matrix, correlation: float) -> Matrix:
    """The joint covariance in which matching whitened quadratures have this correlation."""
    left, right = (np.linalg.cholesky(np.array(own, dtype=float)) for own in (first, second))
    cross = scalars.matrix(correlation * left @ right.T)
    return sympy.ImmutableMatrix(sympy.BlockMatrix([[first, cross], [cross.T, second]]))
