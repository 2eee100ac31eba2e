"""Several decoders on the same shots as the exact rule."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

from graphgkp.audit.answers import Answers, Distances, distances
from graphgkp.audit.fusions import analyzer_failures
from graphgkp.audit.tally import Contrast, Score
from graphgkp.audit.unsolved import Unsolved
from graphgkp.exact.strategy import Rule
from graphgkp.fast import Experiment, FusionExperiment, run_fusions, run_shots
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.simulation.batches import Simulated, Tally, require_count

REFERENCE = str(Rule.EXACT)
CLOSEST = str(Rule.CLOSEST_COSET)

E = TypeVar("E", Experiment, FusionExperiment)

LARGEST_SEED = 2**64 - 1

Audited: TypeAlias = Experiment | FusionExperiment | Unsolved

Decoder: TypeAlias = Callable[[Floats, Any], Answers]
"""Answers a batch, given its standard normals and the `Shots` or `Fusions` that the exact rule made of them."""

Progress: TypeAlias = Callable[[float], object]
"""Called with each fraction of the work as it is finished."""


def stream_seed(seed: int, stream: int) -> int:
    """Stream 0 holds the shots of `simulate`. No other shares a sample with it, under any seed (SIM-2)."""
    require_count(seed, "The seed", 0, LARGEST_SEED)
    return seed + stream * (LARGEST_SEED + 1)


def share(progress: Progress | None, factor: float) -> Progress:
    """Progress for one part of the work, whose units are each `factor` of the whole."""
    return lambda amount: progress(amount * factor) if progress else None


def varied(experiment: E, **changes: Any) -> E:
    """The same code and noise under a changed strategy."""
    noisy, variance = experiment.noisy, experiment.readout_variance
    if isinstance(experiment, FusionExperiment):
        fusion = replace(experiment.strategy, **changes)
        return FusionExperiment(experiment.codes, noisy, fusion, experiment.analyzer_success, variance)
    return Experiment(experiment.levels, noisy, replace(experiment.strategy, **changes), variance)


def run_normals(experiment: Audited, normals: Floats, **overrides: Any) -> Any:
    """The `Shots` or `Fusions` of these rows of standard normals. The `overrides` are those of `run_shots`."""
    if isinstance(experiment, Unsolved):
        return experiment.run(normals)
    displacements = experiment.displace(normals[:, : experiment.quadratures])
    rest = normals[:, experiment.quadratures :]
    if isinstance(experiment, Experiment):
        return run_shots(experiment, displacements, readout_normals=rest, **overrides)
    failures = analyzer_failures(experiment, normals)
    return run_fusions(
        experiment, displacements, analyzer_failures=failures, readout_normals=rest[:, failures.shape[1] :]
    )


def pipeline(experiment: Audited) -> Decoder:
    """The fast engine under another strategy, with its own flags and branches."""
    return lambda normals, _: Answers.of(run_normals(experiment, normals))


@dataclass(frozen=True, eq=False)
class Worst:
    """The shots on which a decoder's posterior is furthest from the exact one, furthest first."""

    kept: int
    variations: Floats
    normals: Floats

    @classmethod
    def among(cls, kept: int, variations: Floats, normals: Floats, rows: Integers) -> Self:
        """`rows` says which row of `normals` each variation belongs to."""
        least = np.partition(variations, -kept)[-kept] if 0 < kept < len(variations) else -np.inf if kept else np.inf
        large = np.flatnonzero(variations >= least)
        order = large[np.argsort(-variations[large], kind="stable")[:kept]]
        return cls(kept, variations[order], normals[rows[order]])

    def __add__(self, other: Self) -> Self:
        variations = np.concatenate([self.variations, other.variations])
        return self.among(self.kept, variations, np.vstack([self.normals, other.normals]), np.arange(len(variations)))


class ByName(dict[str, Any]):
    """Tallies that add name by name."""

    def __add__(self, other: Self) -> Self:
        return type(self)({name: tally + other[name] for name, tally in self.items()})


@dataclass(frozen=True, kw_only=True)
class Compared(Tally):
    scores: Mapping[str, Score]
    """By decoder, with `REFERENCE` first if the exact rule could be run."""
    contrasts: Mapping[str, Contrast]
    """Each other decoder against the reference."""
    worst: Mapping[str, Worst]


@dataclass(frozen=True)
class Comparison(Simulated[Compared]):
    """Sample it with `simulate`. `reference` is an experiment under the exact rule."""

    reference: Audited
    decoders: Mapping[str, Decoder]
    _: KW_ONLY
    kept: int = 0
    """How many of each decoder's worst shots to keep."""
    chunk: int | None = None
    """Shots to hold at once, in place of the reference's number."""
    contrasted: bool = True
    """Whether the decoders are also compared shot by shot, or only scored."""
    measures_posteriors: bool = True
    """Whether that comparison covers their posteriors too."""
    chunks_at_once: int = 1

    @property
    def normals(self) -> int:
        return self.reference.normals

    @property
    def chunk_shots(self) -> int:
        return self.chunk or self.reference.chunk_shots

    def count(self, normals: Floats) -> Compared:
        shots, is_solved = run_normals(self.reference, normals), not isinstance(self.reference, Unsolved)
        exact, contrasts, worst = Answers.of(shots), ByName(), ByName()
        scores = ByName({REFERENCE: Score.of(exact)} if is_solved else {})
        for name, decoder in self.decoders.items():
            answers = decoder(normals, shots)
            scores[name] = Score.of(answers)
            if self.contrasted and is_solved:
                gaps = distances(answers, exact) if self.measures_posteriors else Distances.none(len(normals))
                contrasts[name] = Contrast.of(answers, exact, gaps)
                worst[name] = Worst.among(self.kept, gaps.variation, normals, np.flatnonzero(gaps.comparable))
        return Compared(shots=len(normals), scores=scores, contrasts=contrasts, worst=worst)


def both_rules(experiment: Experiment, others: Mapping[str, Decoder] | None = None, *, kept: int = 0) -> Comparison:
    """Closest coset, and any other decoders, against the exact rule."""
    decoders = {CLOSEST: pipeline(varied(experiment, rule=Rule.CLOSEST_COSET)), **(others or {})}
    return Comparison(varied(experiment, rule=Rule.EXACT), decoders, kept=kept)
