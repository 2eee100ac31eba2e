"""The causes of failure of a module and of a fusion, in the terms that the two files store (SIM-1, FUSION-6)."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from graphgkp.fast import STATUSES, Counts, Experiment, FusionCounts, FusionExperiment, run_fusions, run_shots
from graphgkp.sampling.files.store import Tally
from graphgkp.sampling.rates import MILLION, named_channel, rate_sums

_ERRORS = ("frame_errors", "accepted_faults")
_DISCARDS = ("inaccessible", "low_confidence", "partial_erasures", "full_erasures")


def outcomes_of(counts: Counts | FusionCounts) -> dict[str, int]:
    """The shots of each of the disjoint outcomes that are counted."""
    return {name: getattr(counts, name) for name in ("successes", *_DISCARDS, *_ERRORS) if hasattr(counts, name)}


def failures_of(counts: Counts | FusionCounts) -> int:
    return sum(getattr(counts, name, 0) for name in (*_DISCARDS, *_ERRORS))


def tally_of(experiment: Any, counts: Counts | FusionCounts, seconds: float = 0.0) -> Tally:
    """Each total under a name of its own, as a whole number."""
    custom = rate_sums(experiment, counts)
    for name, value in asdict(counts).items():
        if name == "channel":
            custom |= {f"channel_{error}": total for error, total in named_channel(value).items()}
        elif name.endswith("_modules"):
            custom |= {f"{name}_level_{level}": total for level, total in enumerate(value[1:], 2)}
        elif isinstance(value, tuple):
            custom |= {f"{name}_{index}": total for index, total in enumerate(value)}
        elif isinstance(value, float):
            custom[f"{name}_millionths"] = round(value * MILLION)
        elif name != "shots":
            custom[name] = value
    errors, discards = (sum(custom.get(name, 0) for name in names) for names in (_ERRORS, _DISCARDS))
    return Tally(counts.shots, errors, discards, seconds, custom)


def failures_by_cause(
    experiment: Experiment | FusionExperiment, displacements: NDArray[np.float64], rng: np.random.Generator
) -> dict[str, NDArray[np.bool_]]:
    """Which of these shots fail, for each of the disjoint causes. `rng` draws any noise besides the displacements."""
    others = rng.standard_normal((len(displacements), experiment.normals - experiment.quadratures))
    if isinstance(experiment, FusionExperiment):
        analyzers, readout = np.hsplit(others, [min(code.blocks for code in experiment.codes)])
        failing = ndtr(analyzers) >= experiment.analyzer_success
        fused = run_fusions(experiment, displacements, analyzer_failures=failing, readout_normals=readout)
        kept, wrong = fused.accepted.sum(axis=1), (fused.decision != fused.truth).any(axis=1)
        return {"full_erasures": kept == 0, "partial_erasures": kept == 1, "accepted_faults": (kept == 2) & wrong}
    shots = run_shots(experiment, displacements, readout_normals=others)
    return {str(status): shots.status == k for k, status in enumerate(STATUSES) if k} | {"frame_errors": shots.wrong}
