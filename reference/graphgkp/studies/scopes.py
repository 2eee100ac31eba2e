"""Which settings each study takes, and why it refuses the rest (STUDY-7). Commands read this for their options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.formats.settings.table import BELL, EQUATORIAL, FUSION, GROUPS, MODULE, OTHER_TASKS, SETTINGS, names_in

if TYPE_CHECKING:
    from graphgkp.formats.settings.model import Settings

WORST = "worst"
"""In place of a task: the worst of X, Y and Z."""


@dataclass(frozen=True)
class Scope:
    name: str
    groups: tuple[str, ...]
    """Of the table, or single settings. So a new row is refused by a study that does not take its group."""
    reason: str
    """Why it takes no other setting or task."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """Settings that have a reason of their own."""
    families: tuple[str, ...] = (MODULE,)

    @property
    def names(self) -> tuple[str, ...]:
        return names_in(self.groups, without=self.refused)

    def require_family(self, family: str) -> None:
        if family not in self.families:
            raise InputError("unsupported", f"`{self.name}` takes no --task {family}: {self.reason}.")

    def settings(self, given: Mapping[str, Any], *, most_depth: int = limits.DEPTH) -> Settings:
        """The given values, none of which this study would ignore."""
        from graphgkp.formats.settings.model import Settings

        found = Settings(given, most_depth=most_depth).with_usual_task()
        self.require_family(found.family)
        found.refuse_idle()
        for name in filter(found.is_unusual, found.given):
            if name not in self.names:
                reason = self.refused.get(name, self.reason)
                raise InputError("unsupported", f"`{self.name}` takes no {SETTINGS[name].flag}: {reason}.")
        return found


MODEL = ("code", "task", "lattice", "noise", "strategy")
"""The groups that describe one module's task."""

_SEARCHED = dict.fromkeys(["graph", "input"], "it finds the graph")
_VARIED = "it varies the loss, and adds that to the other noise"
_AS_REQUESTED = {"child_aim": "as in any request, each child takes the word of its least error"}

SIMULATE = Scope("simulate", tuple(GROUPS), "", families=(MODULE, *OTHER_TASKS))
SWEEP = Scope("sweep", tuple(GROUPS), "it needs a failure to count", families=(MODULE, EQUATORIAL, FUSION, BELL))
SEARCH = Scope("search", tuple(GROUPS), "it scores a graph by its failure", _SEARCHED, (MODULE, EQUATORIAL, FUSION))
BOUND_FAILURE = Scope(
    "bound failure",
    (*MODEL, "levels", "thresholds", "readout", "chain", "frame_update"),
    "the proof covers one module's task, and there is no bound for this. Sample it",
)
BOUND_ERROR = Scope("bound error", MODEL, "the bound is on the log-odds of one word of one module, on every record")
BOUND_RATE = Scope(
    "bound rate",
    ("code", "task", "rule", "levels", "lattice", "noise"),
    "the rate is that of a memory, which sees every check and erases nothing",
)
REPEATER = Scope(
    "repeater",
    ("code", "levels", "lattice", "amplification", "sigma", "squeezing_db", "erasure", "sampling"),
    "each link is a memory under the exact rule, whose loss follows from the spacing and the coupling",
)
THRESHOLD = Scope(
    "threshold",
    (*MODEL, "thresholds", "depth", "sampling"),
    "it follows one module's task through ever more levels of one code, read out without noise",
    {"word": "a word would serve the outermost level alone"}
    | dict.fromkeys(["loss_db", "covariance", "noise"], _VARIED),
)
REPORT = Scope(
    "report",
    (*MODEL, "interface", "gamma_local", "gamma_frame", "sampling"),
    "it shows one level of one code",
    {"rule": "it compares the rules"} | dict.fromkeys(["loss", "loss_db", "covariance", "noise"], _VARIED),
)
AUDIT = Scope(
    "audit",
    tuple(GROUPS),
    "it compares posteriors on the records of one module's task or of one fusion",
    dict.fromkeys(["chain", "frame_update"], "the modules of a chain are decoded alike, so audit one of them")
    | _AS_REQUESTED,
    (MODULE, FUSION),
)
VECTORS = Scope(
    "vectors",
    (*MODEL, "levels", "thresholds", "sampling"),
    "--op chooses what a set asks, and the cases of an op draw its other fields",
    _AS_REQUESTED,
)
INTEGER = Scope(
    "the integer decoder", (*MODEL, "sampling"), "it decodes one word of one module, with no threshold or noisy readout"
)
