"""The posterior over sectors (syndrome, class), and its pushforward to an outcome or a frame."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, check_labels, transfer_labels
from graphgkp.exact.branches.convolution import Factor, convolve, joint_table
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, class_labels
from graphgkp.exact.codes.section import Section, Sector, sector_at
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import exact_weight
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


def require_listable(code: StabilizerCode, seen_checks: int) -> None:
    """Refuse to list the sectors where too many agree with a record."""
    require_at_most(
        "The number of checks that may stay unseen",
        len(code.checks) - seen_checks,
        limits.GRAPH_BLOCKS - 1,
        "Closest coset, priors and sector tables list every value of those. "
        "Use the exact rule, or the complete syndrome (the task memory, or the policy complete-syndrome).",
    )


def sector_weights(
    section: Section, factors: Sequence[Factor], rule: Rule, seen: tuple[Branch, int] | None = None
) -> dict[Sector, arb]:
    """The weight of every sector, or of those that agree with a branch and its observed syndrome (SECTOR-5)."""
    code, (checks, syndrome) = section.code, (check_labels(seen[0]), seen[1]) if seen else ((), 0)
    require_listable(code, len(checks))
    table = convolve(code, factors, rule, (*class_labels(code), *code.check_labels), checks, syndrome)
    weights = {sector_at(key): weight for key, weight in table.items()}
    if section.errors != code.pure_errors:
        weights = {Sector(s, a ^ code.logical_class(section.pure_error(s))): w for (s, a), w in weights.items()}
    return dict(sorted(weights.items(), key=lambda item: (item[0].syndrome, pauli.LETTERS.index(item[0].letter))))


@dataclass(frozen=True, eq=False)
class Inference:
    """A module's likelihood, conditioned on the observed checks. Its methods compute at the precision in force."""

    branch: Branch
    section: Section
    factors: Sequence[Factor]
    rule: Rule
    syndrome: int
    prior: SectorPrior | None = None
    misreads: Sequence[Factor] = ()
    """Wrong outcomes, which replace the hard constraint on the checks by a likelihood (SECTOR-8)."""

    def _joint(self) -> Iterator[tuple[Sector, int, arb]]:
        """Each sector that can explain the record, with each flip or frame that it may give, and their weight."""
        branch, restriction = self.branch, self.branch.restriction
        misreads = joint_table(branch, self.misreads) if self.misreads else {(0, 0): arb(1)}
        seen = None if self.misreads else (branch, self.syndrome)
        for sector, weight in sector_weights(self.section, self.factors, self.rule, seen).items():
            mismatch = gf2.pack(gf2.dot(row, sector.syndrome) for row in restriction) ^ self.syndrome
            for misread in pauli.LETTERS:
                if (likelihood := misreads.get((mismatch, misread))) is not None:
                    joint = weight * likelihood * (exact_weight(self.prior.factor(sector)) if self.prior else 1)
                    yield sector, branch.transfer(self.section.error_in(sector)) ^ misread, joint

    def sectors(self) -> Distribution[Sector]:
        """The sectors that agree with the record; all others have probability 0 (SECTOR-9)."""
        weights: dict[Sector, arb] = {}
        for sector, _, joint in self._joint():
            weights[sector] = weights.get(sector, arb(0)) + joint
        return Distribution(weights)

    def flips(self) -> Distribution[int]:
        """The flip of a Pauli outcome, or the frame letter (FRAME-2).

        The frame can depend on the syndrome, so the syndrome is summed out last. Under the exact rule everything is
        one sum, and no sector need be listed.
        """
        branch = self.branch
        flips = dict.fromkeys((0, 1) if branch.task.letter else pauli.LETTERS, arb(0))
        if self.rule is Rule.EXACT and self.prior is None:
            factors, asked = [*self.factors, *self.misreads], transfer_labels(branch)
            flips |= convolve(branch.code, factors, self.rule, asked, check_labels(branch), self.syndrome)
        else:
            for _, flip, joint in self._joint():
                flips[flip] += joint
        return Distribution(flips)
