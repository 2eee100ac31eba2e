"""What is declared before any sampling: the thresholds tried, the losses, and the shots."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from graphgkp.sampling.point import bare_twin

SIGMAS = (0.10, 0.15, 0.20)
LATTICES = ("square", "hex")
WORKED = {"X": "cube", "transport": "decorated-pentagon"}
"""The graph of each task. The paper does not say which Pauli it measures. X is the one that it works out."""
NAMES = {"X": "Cube X", "transport": "Pentagon transport"}
FAMILY = tuple(f"family-{vertices}" for vertices in range(5, 12))
FUSED = FAMILY[:6]
"""The paper does not give its fusion graphs of sizes 4 to 9. These have 4 to 9 blocks."""
MARGIN = 0.5


class Setting(NamedTuple):
    """One guess at what the paper leaves out. A fusion's has only the local threshold."""

    policy: str | None
    gamma_local: float = 0
    gamma_frame: float = 0
    rule: str = "closest-coset"

    def __str__(self) -> str:
        if self.policy is None:
            return f"local threshold {self.gamma_local:g}"
        return "bound" if self == BOUND else f"{self.policy} ({self.gamma_local:g},{self.gamma_frame:g})"


PLOTTED = Setting("checks")
BOUND = Setting("complete-syndrome", rule="exact")
"""No policy or threshold has a smaller failure probability."""


@dataclass(frozen=True)
class System:
    """The settings of a sweep's point, less its noise and seed. The defaults are the paper's."""

    graph: str
    task: str
    lattice: str = "square"
    depth: int = 1
    rule: str = "closest-coset"
    policy: str = "checks"
    word: str | None = None
    fusion_policy: str = "adaptive"
    gamma_local: float = 0
    gamma_frame: float = 0
    margin: float = MARGIN

    def at(self, setting: Setting) -> "System":
        return replace(self, **setting._replace(policy=setting.policy or self.policy)._asdict())

    @property
    def bare(self) -> "System":
        return System(**bare_twin(vars(self)))


@dataclass(frozen=True, kw_only=True)
class Design:
    name: str
    policies: tuple[str, ...] = ("checks", "minimal")
    """`minimal` is the paper's algorithm read literally. Its worked cube branch also measures checks."""
    gamma_local: tuple[float, ...]
    gamma_frame: tuple[float, ...]
    gamma_fusion: tuple[float, ...]
    """The local thresholds of a fusion, whose margin the paper does give."""
    depths: tuple[int, ...] = (1, 2, 3, 4)
    step: float
    """Between the losses of the first pass. The second pass halves it around each crossing."""
    shots: int
    """At a point of the first pass, for a single small graph. Each study scales it to its own cost."""
    relative_error: float
    """Of the importance-sampled points."""

    @property
    def settings(self) -> list[Setting]:
        return [Setting(*values) for values in product(self.policies, self.gamma_local, self.gamma_frame)]

    @property
    def fusion_settings(self) -> list[Setting]:
        return [Setting(None, gamma) for gamma in self.gamma_fusion]


FULL = Design(
    name="full",
    gamma_local=(0, 1, 2, 4),
    gamma_frame=(0, 1, 2),
    gamma_fusion=(0, 1, 2, 4, 8, 12),
    step=0.04,
    shots=15_000,
    relative_error=0.1,
)
QUICK = Design(
    name="quick", gamma_local=(0, 2), gamma_frame=(0, 1), gamma_fusion=(0, 2), step=0.06, shots=2000, relative_error=0.2
)
