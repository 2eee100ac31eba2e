"""`simulate`: one experiment, sampled with the fast engine (SIM-1)."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from graphgkp import fast
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import counted
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.pages.section import Table
from graphgkp.sampling.causes import failures_of, outcomes_of
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import SIMULATE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 16


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    kind = "simulation"

    counts: Any
    """The engine's `Counts`, `FusionCounts` or `MaskCounts`."""

    @property
    def failure(self) -> Interval:
        """The share of shots that are erased or wrong, with its 95% interval."""
        return binomial_interval(failures_of(self.counts), self.counts.shots)

    def _rows(self) -> dict[str, int]:
        """The shots of each outcome. A mask is named by its bits, first block first."""
        if not isinstance(self.counts, fast.MaskCounts):
            return outcomes_of(self.counts) | {"failure": failures_of(self.counts)}
        blocks = len(self.counts.masks).bit_length() - 1
        commonest = sorted(enumerate(self.counts.masks), key=lambda row: -row[1])
        return {f"{mask:0{blocks}b}"[::-1]: count for mask, count in commonest if count}

    def figures(self) -> dict[str, Any]:
        own = {"masks": self._rows()} if isinstance(self.counts, fast.MaskCounts) else {"failure": self.failure}
        return asdict(self.counts) | own

    def parts(self) -> Sequence[str | Table]:
        shots = self.counts.shots
        rows = tuple(
            (name.replace("_", " "), f"{count:,}", binomial_interval(count, shots).text())
            for name, count in self._rows().items()
        )
        table = Table(("", "count", "share, with its 95% interval"), rows, f"{shots:,} shots in {self.seconds:.2f} s")
        return [table, "\n".join(_notes(self.counts))]

    def plot(self) -> "Figure":
        from graphgkp.pages.figures import interval_bars

        rows = list(self._rows().items())[:_MOST_BARS]
        shares = {name.replace("_", " "): binomial_interval(count, self.counts.shots) for name, count in rows}
        return interval_bars(shares, "share of shots, with its 95% interval")


def _notes(counts: Any) -> list[str]:
    shots = counts.shots
    if isinstance(counts, fast.MaskCounts):
        return ["A 1 is an accepted block, first block first."]
    if isinstance(counts, fast.FusionCounts):
        return [
            f"The decoder claims {counts.claimed_faults / shots:.4g} accepted faults a shot.",
            f"A shot makes {counts.attempts / shots:.4g} Bell attempts on {counts.blocks_used / shots:.4g} blocks.",
        ]
    notes = [f"The decoder claims {counts.claimed_errors / shots:.4g} frame errors a shot."]
    if counts.rejected_blocks:
        notes.append(f"{counts.rejected_blocks / shots:.4g} blocks a shot failed a local test.")
    levels = list(enumerate(zip(counts.inaccessible_modules, counts.low_confidence_modules, strict=True), 1))
    return notes + [
        f"Level {level} from the outside: {lost / shots:.4g} inaccessible and {unsure / shots:.4g} low-confidence "
        "modules a shot."
        for level, (lost, unsure) in levels[1:]
    ]


def simulate(
    graph: Any, *, shots: float = 100_000, workers: int = 1, progress: Progress = quietly, **settings: Any
) -> Simulation:
    """Sample a task, and count its failures by cause. The counts do not depend on the number of `workers`.

    >>> simulate("single-block", loss=0.2, shots=20_000).failure.value > 0.05
    True
    """
    own, count = SIMULATE.settings({"graph": graph, **settings}), counted(shots, "The number of shots")
    built, started = experiment(own), time.perf_counter()
    with progress("Simulating", count) as advance:
        counts = fast.simulate(built, count, own["seed"], workers, advance)
    seconds = time.perf_counter() - started
    return Simulation(counts=counts, settings=own.describe(), seconds=seconds, remarks=own.remarks)
