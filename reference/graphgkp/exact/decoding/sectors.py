"""The posterior over sectors (syndrome, class), and its pushforward to an outcome or a frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.branches.convolution import Factor, convolve
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import Section, Sector
from graphgkp.exact.decoding.likelihood import sector_signature
from graphgkp.exact.numbers.balls import ball
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Number, Real, exact
from graphgkp.exact.strategy import Rule


@dataclass(frozen=True, eq=False)
class SectorPrior:
    """Each sector's prior and its normalizer, under the section in use. Either is 1 where not given (SECTOR-9)."""

    weights: Mapping[Sector, Number] = field(default_factory=dict)
    normalizers: Mapping[Sector, Number] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if any(exact(x) < 0 for x in self.weights.values()) or any(exact(x) <= 0 for x in self.normalizers.values()):
            raise InputError(
                "invalid_prior", "A sector's prior cannot be negative, and its normalizer must be positive."
            )

    def require_within(self, code: StabilizerCode) -> None:
        for syndrome, letter in (*self.weights, *self.normalizers):
            if not (0 <= syndrome < 1 << len(code.checks) and letter in pauli.LETTERS):
                raise InputError(
                    "invalid_prior", f"The code has no sector with syndrome {syndrome} and class {letter}."
                )

    def factor(self, sector: Sector) -> Real:
        return exact(self.weights.get(sector, 1)) / exact(self.normalizers.get(sector, 1))


def sector_weights(section: Section, factors: Sequence[Factor], rule: Rule) -> dict[Sector, arb]:
    """Every sector's weight, by one XOR-convolution over the factors (SECTOR-5)."""
    code = section.code
    require_at_most("The number of blocks", code.blocks, limits.GRAPH_BLOCKS)
    table = convolve(factors, lambda error: sector_signature(code, error), rule)
    if section.errors != code.pure_errors:
        table = {key ^ code.logical_class(section.pure_error(key >> 2)): weight for key, weight in table.items()}
    order = sorted(table, key=lambda key: (key >> 2, pauli.LETTERS.index(key & 3)))
    return {Sector(key >> 2, key & 3): table[key] for key in order}


@dataclass(frozen=True)
class Inference:
    sectors: Distribution[Sector]
    """The sectors that agree with the record; all others have probability 0."""
    flips: Distribution[int]
    """The flip of a Pauli outcome, or the frame letter."""


def infer(
    branch: Branch,
    section: Section,
    weights: Mapping[Sector, arb],
    syndrome: int,
    *,
    prior: SectorPrior | None = None,
    misreads: Mapping[int, arb] | None = None,
) -> Inference:
    """Condition the sectors on the observed checks, then push them forward (SECTOR-9, FRAME-2).

    The frame can depend on the syndrome, so the syndrome is summed out last. `misreads` replaces the hard
    constraint on the checks by a likelihood.
    """
    misreads = misreads or {0: arb(1)}
    restriction = branch.restriction
    sectors: dict[Sector, arb] = {}
    flips = dict.fromkeys((0, 1) if branch.task.letter else pauli.LETTERS, arb(0))
    for sector, weight in weights.items():
        mismatch = gf2.pack(gf2.dot(row, sector.syndrome) for row in restriction) ^ syndrome
        for misread in flips:
            if (likelihood := misreads.get(mismatch << 2 | misread)) is not None:
                joint = weight * likelihood * (ball(prior.factor(sector)) if prior else 1)
                sectors[sector] = sectors.get(sector, arb(0)) + joint
                flips[branch.transfer(section.error_in(sector)) ^ misread] += joint
    return Inference(Distribution(sectors), Distribution(flips))
