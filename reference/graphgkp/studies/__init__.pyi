"""The studies, each imported on first use. A module is never named like its study, which it would hide."""

from .auditing import audit as audit
from .bounding import bound_error as bound_error
from .bounding import bound_failure as bound_failure
from .bounding import bound_rate as bound_rate
from .concatenating import threshold as threshold
from .plotting import plot as plot
from .repeating import repeater as repeater
from .searching import search as search
from .simulating import simulate as simulate
from .sweeping import sweep as sweep
from .verifying import verify as verify
