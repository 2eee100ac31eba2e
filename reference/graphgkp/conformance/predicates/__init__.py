"""The checks for fields that have several right answers (VERIFY-6).

A predicate takes the `Comparison` of one answer, and raises `Mismatch`.
"""

from collections.abc import Callable

from graphgkp.conformance.comparison import Comparison
from graphgkp.conformance.predicates import decisions, decodings, lattices, paulis

PREDICATES: dict[str, Callable[[Comparison], None]] = {
    "graph_code": paulis.same_operators,
    "compile": lattices.same_lattice,
    "branch_lattice": lattices.same_lattice,
    "branch": paulis.same_operators,
    "select_branch": paulis.equally_good_pattern,
    "closest_point": lattices.equally_close,
    "local_decision": decisions.same_local_decision,
    "reliable_branch": paulis.equally_reliable_pattern,
    "sector_table": paulis.same_sectors,
    "multiplicity": paulis.same_sectors,
    "sector_posterior": paulis.same_sectors,
    "decode": decodings.likeliest_class,
    "decide": decisions.same_decision,
    "track_frames": decisions.possible_hard_frames,
    "injection": decisions.equally_good_estimate,
    "bell_lattice": lattices.same_lattice,
}
