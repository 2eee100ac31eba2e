"""A whole sweep: its options, and the sampling of its points into its file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import require_writable
from graphgkp.sampling.counting import Stop, count
from graphgkp.sampling.executors import Executor
from graphgkp.sampling.files.estimates import ESTIMATE_FILE, Estimate
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.files.store import COUNT_FILE, Tally
from graphgkp.sampling.importance import Target, estimate_all
from graphgkp.sampling.point import Point, experiment_of


@dataclass(frozen=True)
class Run:
    out: Path
    until: Stop | Target

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Run":
        limits = {name: options[name] for name in ("max_errors", "max_failures") if name in options}
        if not options.get("importance"):
            if "relative_error" in options:
                raise InputError("invalid_value", "--relative-error goes with --importance. Use --max-failures.")
            return cls(Path(options.get("out", "sweep.csv")), Stop(options.get("shots", 100_000), **limits))
        if limits:
            raise InputError("invalid_value", "Importance sampling counts no errors. Stop it with --relative-error.")
        if (out := Path(options.get("out", "sweep.jsonl"))).suffix.lower() == ".csv":
            raise InputError("invalid_value", f"Estimates are no counts, and stay out of {out}. Name a .jsonl file.")
        return cls(out, Target(options.get("relative_error", 0.05), options.get("shots", 10**7)))

    def sample(
        self, points: Sequence[Point], executor: Executor, progress: Callable[[float], None] = lambda _: None
    ) -> Mapping[Point, Tally | Estimate]:
        require_writable(self.out)
        for point in points:
            experiment_of(point)
        if self.out.exists() and not self.out.is_file():
            raise InputError("unwritable", f"{self.out} cannot be read back, so a sweep cannot use it. Name a file.")
        if isinstance(self.until, Target):
            with open_journal(self.out, ESTIMATE_FILE) as estimates:
                return estimate_all(points, self.until, estimates, executor, progress)
        with open_journal(self.out, COUNT_FILE) as counts:
            return count(dict.fromkeys(points, self.until), counts, executor, progress)

    def short_of_target(self, results: Mapping[Point, Any]) -> int:
        """How many estimates ran out of shots."""
        target = self.until
        return sum(not e.meets(target.relative_error) for e in results.values()) if isinstance(target, Target) else 0
