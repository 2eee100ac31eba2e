"""The fast path: the same pipeline in float64, batched and compiled.

Arrays are shots first. A letter's index is x + 2z, so four weights are in the order I, X, Z, Y.
"""

from graphgkp.fast.decoding.controller import joint_frames, measure_equatorial, track_frames
from graphgkp.fast.decoding.decoder import (
    decode_records,
    decode_weights,
    log_multiplicities,
    read_outcomes,
    sector_log_weights,
)
from graphgkp.fast.decoding.injection import inject
from graphgkp.fast.fusion.bell import BellExperiment, bell_posteriors
from graphgkp.fast.fusion.experiment import FusionExperiment, run_fusions
from graphgkp.fast.fusion.parities import FusionCounts
from graphgkp.fast.fusion.run import Fusions
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.noise.posteriors import LocalPosteriors, Posteriors, local_posteriors
from graphgkp.fast.simulation.batches import batch_shots, run_batch, simulate
from graphgkp.fast.simulation.chain import ChainExperiment
from graphgkp.fast.simulation.experiment import Counts, Experiment
from graphgkp.fast.simulation.masks import MaskCounts, MaskExperiment
from graphgkp.fast.simulation.shots import STATUSES, Shots, run_shots, sample_displacements

__all__ = [
    "STATUSES",
    "BellExperiment",
    "ChainExperiment",
    "Counts",
    "Experiment",
    "FusionCounts",
    "FusionExperiment",
    "Fusions",
    "GaussianLattice",
    "LocalPosteriors",
    "MaskCounts",
    "MaskExperiment",
    "Posteriors",
    "Shots",
    "batch_shots",
    "bell_posteriors",
    "decode_records",
    "decode_weights",
    "inject",
    "joint_frames",
    "local_posteriors",
    "log_multiplicities",
    "measure_equatorial",
    "read_outcomes",
    "run_batch",
    "run_fusions",
    "run_shots",
    "sample_displacements",
    "sector_log_weights",
    "simulate",
    "track_frames",
]
