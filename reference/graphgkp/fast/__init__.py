"""The fast path: the same pipeline in float64, batched and compiled.

Arrays are shots first. A letter's index is x + 2z, so four weights are in the order I, X, Z, Y.
"""

from graphgkp.fast.cosets import GaussianLattice
from graphgkp.fast.decoder import decode_records, decode_weights, log_multiplicities, read_outcomes, sector_log_weights
from graphgkp.fast.experiment import Counts, Experiment
from graphgkp.fast.local import LocalPosteriors, Posteriors, local_posteriors
from graphgkp.fast.shots import STATUSES, Shots, run_shots, sample_displacements
from graphgkp.fast.simulation import batch_shots, run_batch, simulate

__all__ = [
    "STATUSES",
    "Counts",
    "Experiment",
    "GaussianLattice",
    "LocalPosteriors",
    "Posteriors",
    "Shots",
    "batch_shots",
    "decode_records",
    "decode_weights",
    "local_posteriors",
    "log_multiplicities",
    "read_outcomes",
    "run_batch",
    "run_shots",
    "sample_displacements",
    "sector_log_weights",
    "simulate",
]
