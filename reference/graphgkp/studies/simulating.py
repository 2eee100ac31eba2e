"""`simulate`: one experiment, sampled with the fast engine (SIM-1)."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from graphgkp import fast
from graphgkp.errors import InputError
from graphgkp.exact.strategy import Policy, Strategy
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, counted
from graphgkp.intervals import Interval, binomial_interval
from graphgkp.pages.page import printable
from graphgkp.pages.section import Table
from graphgkp.sampling.causes import failures_of, outcomes_of, tally_of
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.sampling.rates import named_channel, rates_of
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import SIMULATE

_MOST_BARS = 16
_COMPARED_SHOTS, _COMPARED_WIDTH = 100_000, 12
"""The most shots with the complete syndrome, and the widest code that gets them."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    kind = "simulation"

    counts: Any
    """The engine's `Counts`, `FusionCounts` or `MaskCounts`."""
    rate: Mapping[str, Interval] = field(default_factory=dict)
    """Of a memory, `with_record` and `without_record`, in bits a code block (LINK-1)."""
    rate_per_mode: Mapping[str, Interval] = field(default_factory=dict)
    complete_syndrome: Interval | None = None
    """The failure with every check seen, which no policy beats. It is sampled where the policy searches for a word."""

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
        if isinstance(self.counts, fast.MaskCounts):
            return asdict(self.counts) | {"masks": self._rows()}
        found: dict[str, Any] = asdict(self.counts) | {"failure": self.failure}
        if channel := found.pop("channel", None):
            found["channel"] = named_channel(channel)
        if self.rate:
            found["rate"] = {name: rate.value for name, rate in self.rate.items()} | {
                "per_mode": {name: rate.value for name, rate in self.rate_per_mode.items()},
                "intervals": {name: [rate.low, rate.high] for name, rate in self.rate.items()},
            }
        return found | ({"complete_syndrome": self.complete_syndrome} if self.complete_syndrome else {})

    def stim(self) -> str:
        """The sampled logical channel as Stim's instructions on qubits 0, 1, ..., with its heralded erasure."""
        if not getattr(self.counts, "channel", ()) or "angle" in self.settings:
            raise InputError("unsupported", "Only a task that keeps a few qubits has a channel: transport or memory.")
        errors = named_channel(self.counts.channel)
        accepted, qubits = sum(errors.values()), len(self.counts.channel).bit_length() // 2
        erasure = 1 - accepted / self.counts.shots
        lines = [f"# {printable(' '.join(self.heading().split()))}: sampled from {self.counts.shots:,} shots"]
        if qubits == 1:
            chances = ", ".join(repr(errors[letter] / max(accepted, 1)) for letter in "XYZ")
            return "\n".join([*lines, f"HERALDED_ERASE({erasure!r}) 0", f"PAULI_CHANNEL_1({chances}) 0"])
        if erasure:
            raise InputError(
                "unsupported", "Stim heralds the erasure of single qubits, and here all are erased at once."
            )
        for word, count in (error for error in errors.items() if error[0].strip("I")):
            targets = " ".join(f"{letter}{qubit}" for qubit, letter in enumerate(word) if letter != "I")
            lines.append(f"{'ELSE_' * (len(lines) > 1)}CORRELATED_ERROR({count / accepted!r}) {targets}")
            accepted -= count
        return "\n".join(lines)

    def parts(self) -> Sequence[str | Table]:
        shots = self.counts.shots
        rows = tuple(
            (name.replace("_", " "), f"{count:,}", binomial_interval(count, shots).text())
            for name, count in self._rows().items()
        )
        table = Table(("", "count", "share, with its 95% interval"), rows, f"{shots:,} shots in {self.seconds:.2f} s")
        notes = _notes(self.counts)
        for name, rate in self.rate.items():
            each = self.rate_per_mode[name].value
            notes.append(
                f"The rate {name.replace('_', ' the ')} is {rate.text()} bits a code block, {each:.4g} a mode."
            )
        if best := self.complete_syndrome:
            is_sharp = best.high < 2 * best.low
            ratio = f" This policy fails {self.failure.value / best.value:.1f} times as often." if is_sharp else ""
            notes.append(f"With the complete syndrome, which no policy beats, the failure is {best.text()}.{ratio}")
        return [table, "\n".join(notes)]

    def bars(self) -> tuple[dict[str, Interval], str]:
        rows = list(self._rows().items())[:_MOST_BARS]
        shares = {name.replace("_", " "): binomial_interval(count, self.counts.shots) for name, count in rows}
        return shares, "share of shots, with its 95% interval"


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
    if len(counts.channel) == 4:
        left = ", ".join(f"{error} {count:,}" for error, count in named_channel(counts.channel).items())
        notes.append(f"The error left in accepted shots: {left}.")
    if counts.qubit_errors:
        notes.append(f"Accepted shots with each outcome or qubit wrong: {', '.join(map(str, counts.qubit_errors))}.")
    if counts.failures_if_independent:
        ignoring = binomial_interval(counts.failures_if_independent, shots).text()
        notes.append(f"A parent that takes its children as independent fails {ignoring} on the same shots.")
    if counts.rejected_blocks:
        notes.append(f"{counts.rejected_blocks / shots:.4g} blocks a shot failed a local test.")
    levels = list(enumerate(zip(counts.inaccessible_modules, counts.low_confidence_modules, strict=True), 1))
    return notes + [
        f"Level {level} from the outside: {lost / shots:.4g} inaccessible and {unsure / shots:.4g} low-confidence "
        "modules a shot."
        for level, (lost, unsure) in levels[1:]
    ]


def _with_every_check(settings: Settings, built: Any, shots: int, workers: int) -> Interval | None:
    """The failure that a better policy could at most come down to, where that is in doubt and quick to sample."""
    if not isinstance(built, fast.Experiment) or not built.tower.policy(len(built.levels) - 1).reads_records:
        return None
    strategy = built.strategy
    is_as_good = len(built.levels) == 1 and built.tower.problem(0, strategy.task).sufficient
    if is_as_good or max(level.width for level in built.levels) > _COMPARED_WIDTH:
        return None
    try:
        best = fast.Experiment(built.levels, built.noisy, Strategy(task=strategy.task, policy=Policy.COMPLETE_SYNDROME))
    except InputError:
        return None
    counts = fast.simulate(best, min(shots, _COMPARED_SHOTS), settings["seed"], workers)
    return binomial_interval(counts.failures, counts.shots)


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
    totals = tally_of(built, counts).custom if isinstance(counts, fast.Counts) else {}
    return Simulation(
        counts=counts,
        rate=rates_of(totals),
        rate_per_mode=rates_of(totals, per_mode=True),
        complete_syndrome=_with_every_check(own, built, count, workers),
        settings=own.describe(),
        seconds=seconds,
        remarks=own.remarks,
    )
