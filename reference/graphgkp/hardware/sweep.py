"""Many widths on the same shots as the exact rule, and the cheapest that is good enough (INTEGER-5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.comparison import REFERENCE, Compared, Comparison, Progress, share, stream_seed
from graphgkp.audit.records import Requests
from graphgkp.conformance.guesses import read_guesses
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Experiment, Shots, simulate
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.hardware.decoder import centred, convert, decode
from graphgkp.hardware.design import Design, Widths
from graphgkp.intervals import Interval

MOST_SETTINGS = 2000
_SPARE_SUM_BITS = range(3)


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


def _comparison(designs: Sequence[Design], workers: int) -> Comparison:
    """The designs as decoders, by the text of their widths. They share each chunk's records and codes."""
    branch, by_converter = designs[0].branch, {design.widths.converter: design for design in designs}
    word = pauli.word_of(branch.word or 0, branch.code.blocks)
    requests = Requests(Experiment(branch.code, designs[0].noisy, Strategy(task=branch.task, word=word)))

    @lru_cache(maxsize=workers)
    def records(shots: Shots) -> tuple[dict[int, Integers], Integers, Integers]:
        [batch] = requests.batches(shots.residuals, shots, np.arange(len(shots.truth)))
        residuals, outcomes = centred(designs[0], batch.fields["residuals"], batch.fields["outcomes"])
        return {bits: convert(design, residuals) for bits, design in by_converter.items()}, outcomes, batch.shifts

    def answers(design: Design, _: Floats, shots: Shots) -> Answers:
        codes, outcomes, shifts = records(shots)
        odds = decode(design, codes[design.widths.converter], outcomes) / (1 << design.widths.fraction)
        logs = read_guesses({"log_odds": odds}, requests.classes, branch.code.blocks, len(odds)).logs
        return Answers.of(shots).relabelled(np.asarray(logs), (odds < 0).astype(np.int64), shifts)

    decoders = {str(design.widths): partial(answers, design) for design in designs}
    return Comparison(requests.experiment, decoders, measures_posteriors=False)


def extra_failure(sample: Compared, design: Design) -> Interval:
    return sample.contrasts[str(design.widths)].difference("failures")


def overclaim(sample: Compared, design: Design) -> float:
    """Its claimed error over its actual one."""
    score = sample.scores[str(design.widths)]
    return score.claimed_error_rate.value / score.error_rate.value if score.error_rate.value else math.nan


@dataclass(frozen=True)
class Tolerances:
    failure: float = 0.05
    """The extra failure, as a fraction of the exact rule's."""
    calibration: float | None = None

    def __post_init__(self) -> None:
        if not all(0 < x < math.inf for x in (self.failure, self.calibration) if x is not None):
            raise InputError("invalid_value", "A tolerance must be a positive number, such as 0.05 for 5%.")

    def verdict(self, sample: Compared, design: Design) -> str:
        allowed, extra = self.failure * sample.scores[REFERENCE].rate("failures").value, extra_failure(sample, design)
        if extra.low > allowed or (self.calibration and not abs(overclaim(sample, design) - 1) <= self.calibration):
            return "missed"
        return "met" if extra.high <= allowed else "consistent"


@dataclass(frozen=True)
class Sweep:
    designs: Sequence[Design]
    """Cheapest first."""
    tolerances: Tolerances
    sample: Compared
    chosen: Design | None
    fresh: Compared | None
    """The chosen setting on as many other shots."""


def sweep_widths(
    designs: Sequence[Design],
    tolerances: Tolerances,
    shots: int,
    seed: int = 0,
    workers: int = 1,
    progress: Progress | None = None,
) -> Sweep:
    """The designs differ only in their widths. The shots are those that `simulate` draws for the word and the seed."""
    ranked = sorted(designs, key=lambda design: (design.cost, design.widths))
    sample = simulate(_comparison(ranked, workers), shots, stream_seed(seed, 0), workers, share(progress, 1 / shots))
    chosen = next((design for design in ranked if tolerances.verdict(sample, design) == "met"), None)
    fresh = simulate(_comparison([chosen], workers), shots, stream_seed(seed, 1), workers) if chosen else None
    return Sweep(ranked, tolerances, sample, chosen, fresh)
