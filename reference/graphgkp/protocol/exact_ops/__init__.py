"""The numerical ops, answered by the exact engine. A handler returns balls and exact numbers."""

from collections.abc import Callable

from graphgkp.protocol.exact_ops import blocks, controller, lattices, records, runs
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json

HANDLERS: dict[str, Callable[[Request], Json]] = {
    "lattice_info": lattices.lattice_info,
    "lattice_syndrome": lattices.lattice_syndrome,
    "compile": lattices.compile_graphs,
    "branch_lattice": lattices.branch_lattice,
    "reliability": blocks.reliability,
    "reliability_polynomial": blocks.polynomial,
    "noise_variance": blocks.noise_variance,
    "noise_covariance": blocks.noise_covariance,
    "closest_point": lattices.closest_point,
    "wrapped_sum": lattices.wrapped_sum,
    "local_posterior": blocks.local_posterior,
    "local_decision": blocks.local_decision,
    "local_rates": blocks.local_rates,
    "mask_distribution": blocks.masks,
    "reliable_branch": blocks.reliable_branch,
    "sector_table": records.sector_table,
    "multiplicity": records.multiplicity,
    "sector_posterior": records.sector_posterior,
    "decode": records.decode,
    "decide": records.decide,
    "track_frames": controller.track_frames,
    "joint_frame": controller.joint_frame,
    "equatorial": controller.equatorial,
    "injection": controller.injection,
    "recursion": runs.recursion,
    "shot": runs.shot,
    "bell_lattice": lattices.bell_lattice,
    "bell_posterior": runs.bell_posterior,
    "fusion": runs.fusion,
    "fusion_shot": runs.fusion_shot,
    "boosted_fusion": runs.boosted_fusion,
}
