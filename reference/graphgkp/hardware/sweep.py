"""Many widths on the same shots as the exact rule, and the cheapest that is good enough (INTEGER-5)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.batches import batches_of
from graphgkp.audit.comparison import ByName, Progress, share, stream_seed
from graphgkp.audit.records import posterior_logs
from graphgkp.audit.tally import Score
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Experiment, run_shots, simulate
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.simulation.batches import Simulated, Tally
from graphgkp.hardware.decoder import centred, convert, decode
from graphgkp.hardware.design import Design, Widths
from graphgkp.intervals import Interval, paired_interval

MOST_SETTINGS = 2000
_SPARE_SUM_BITS = range(3)


def fixed_branch(code: StabilizerCode, strategy: Strategy) -> Branch:
    """The strategy's word, or the one that its policy picks when no block is erased."""
    if not strategy.task.letter or strategy.sees_every_check:
        raise InputError(
            "unsupported", "The integer decoder measures X, Y or Z, by --word or a policy that needs no record."
        )
    return strategy.fixed_branch(code)


def grid(
    converters: Sequence[int], tables: Sequence[int], fractions: Sequence[int], sums: Sequence[int], stages: int
) -> list[Widths]:
    """Every setting whose sums hold its table. With no `sums`, they have a few bits more: more for a long word."""
    spares = [(stages // 8).bit_length() + spare for spare in _SPARE_SUM_BITS]
    found = [
        Widths(converter, table, fraction, total)
        for converter, table, fraction in product(converters, tables, fractions)
        for total in sums or [table + spare for spare in spares]
        if total >= table
    ]
    if not found:
        raise InputError("invalid_value", "No sum is as wide as a table. Widen --sum-bits.")
    require_at_most("The number of settings", len(found), MOST_SETTINGS, "Narrow the ranges.")
    return found


@dataclass(frozen=True, kw_only=True)
class Marks(Tally):
    """One setting's results."""

    score: Score
    only_integer: int
    only_exact: int
    """The shots that just one of the two got wrong."""

    @property
    def extra_failure(self) -> Interval:
        return paired_interval(self.only_integer, self.only_exact, self.shots)

    @property
    def miscalibration(self) -> float:
        """Its claimed error over its actual one, less 1."""
        actual = self.score.error_rate.value
        return self.score.claimed_error_rate.value / actual - 1 if actual else math.nan


@dataclass(frozen=True, kw_only=True)
class Sample(Tally):
    exact: Score
    marks: Mapping[str, Marks]
    """By the text of the widths."""


@dataclass(frozen=True)
class _Sampler(Simulated[Sample]):
    exact: Experiment
    designs: Sequence[Design]

    @property
    def normals(self) -> int:
        return self.exact.normals

    @property
    def chunk_shots(self) -> int:
        return self.exact.chunk_shots

    def count(self, normals: Floats) -> Sample:
        shots = run_shots(self.exact, self.exact.displace(normals))
        exact, [batch] = Answers.of(shots), batches_of(self.exact, shots, np.arange(len(normals)))
        residuals, outcomes = centred(self.designs[0], batch.residuals, batch.bits)
        one_each = {design.widths.converter: design for design in self.designs}
        codes, marks = {bits: convert(design, residuals) for bits, design in one_each.items()}, ByName()
        for design in self.designs:
            results = decode(design, codes[design.widths.converter], outcomes)
            logs = posterior_logs({"log_odds": results / (1 << design.widths.fraction)}, 2, len(normals))
            answers = exact.with_posterior(logs, batch.shifts)
            marks[str(design.widths)] = Marks(
                shots=len(normals),
                score=Score.of(answers),
                only_integer=int((answers.wrong & ~exact.wrong).sum()),
                only_exact=int((exact.wrong & ~answers.wrong).sum()),
            )
        return Sample(shots=len(normals), exact=Score.of(exact), marks=marks)


@dataclass(frozen=True)
class Tolerances:
    failure: float = 0.05
    """The extra failure, as a fraction of the exact rule's."""
    calibration: float | None = None

    def __post_init__(self) -> None:
        if not all(0 < x < math.inf for x in (self.failure, self.calibration) if x is not None):
            raise InputError("invalid_value", "A tolerance must be a positive number, such as 0.05 for 5%.")

    def verdict(self, marks: Marks, exact: Score) -> str:
        allowed, extra = self.failure * exact.rate("failures").value, marks.extra_failure
        if extra.low > allowed or (self.calibration and not abs(marks.miscalibration) <= self.calibration):
            return "missed"
        return "met" if extra.high <= allowed else "consistent"


@dataclass(frozen=True)
class Sweep:
    designs: Sequence[Design]
    """Cheapest first."""
    tolerances: Tolerances
    sample: Sample
    chosen: Design | None
    fresh: Sample | None
    """The chosen setting on as many other shots."""

    def marks(self, design: Design) -> Marks:
        return self.sample.marks[str(design.widths)]


def sweep_widths(
    designs: Sequence[Design],
    tolerances: Tolerances,
    shots: int,
    seed: int = 0,
    workers: int = 1,
    progress: Progress | None = None,
) -> Sweep:
    """The designs differ only in their widths. The shots are those that `simulate` draws for the word and the seed."""
    ranked, branch = sorted(designs, key=lambda design: (design.cost, design.widths)), designs[0].branch
    word = pauli.word_of(branch.word or 0, branch.code.blocks)
    exact = Experiment(branch.code, designs[0].noisy, Strategy(task=branch.task, word=word))
    sample = simulate(_Sampler(exact, ranked), shots, stream_seed(seed, 0), workers, share(progress, 1 / shots))
    chosen = next((x for x in ranked if tolerances.verdict(sample.marks[str(x.widths)], sample.exact) == "met"), None)
    fresh = simulate(_Sampler(exact, [chosen]), shots, stream_seed(seed, 1), workers) if chosen else None
    return Sweep(ranked, tolerances, sample, chosen, fresh)
