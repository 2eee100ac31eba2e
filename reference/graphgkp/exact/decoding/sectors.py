"""The posterior over sectors (syndrome, class), and its pushforward to an outcome or a frame."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, check_labels, transfer_labels
from graphgkp.exact.branches.convolution import Factor, convolve, joint_table
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels
from graphgkp.exact.codes.section import Section, Sector, sector_at
from graphgkp.exact.codes.trellis import require_narrow, widths
from graphgkp.exact.decoding.halves import can_split, halves_of, split_weights
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import Number, Real, exact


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
            if not (0 <= syndrome < 1 << len(code.checks) and 0 <= letter < 4**code.qubits):
                raise InputError(
                    "invalid_prior", f"The code has no sector with syndrome {syndrome} and class {letter}."
                )

    def factor(self, sector: Sector) -> Real:
        return exact(self.weights.get(sector, 1)) / exact(self.normalizers.get(sector, 1))


def require_listable(code: StabilizerCode, seen_checks: int) -> None:
    """Refuse to list the sectors where too many agree with a record."""
    require_at_most(
        "The number of checks that may stay unseen" + " and of further logicals" * (code.qubits > 1),
        len(code.checks) + 2 * (code.qubits - 1) - seen_checks,
        limits.GRAPH_BLOCKS - 1,
        "Closest coset, correlated noise, priors and sector tables list every value of those. "
        "Use the exact rule on independent blocks" + ", or the complete syndrome." * (seen_checks < len(code.checks)),
    )


def require_decodable(branch: Branch, *, splits: bool, sums: bool) -> None:
    """Refuse a branch that is too wide (CODE-11). Values that are not listed are weighed a part at a time."""
    code, asked, seen = branch.code, transfer_labels(branch), check_labels(branch)
    if splits and can_split(code, asked, seen, sums=sums):
        for half in halves_of(code, asked, seen):
            if half.width > limits.WIDTH and not (sums and half.planar):
                require_narrow(half.width, limits.WIDTH, "a half of this code")
        return
    kept = asked if branch.task.is_listed(code) else asked[: branch.task.part_bits]
    what = "this code" if branch.word is None else "this branch"
    require_narrow(max(widths(seen, kept, block_order(code))), limits.WIDTH, what)


def sector_weights(
    section: Section, factors: Sequence[Factor], rule: Rule, seen: tuple[Branch, int] | None = None
) -> dict[Sector, arb]:
    """The weight of every sector, or of those that agree with a branch and its observed syndrome (SECTOR-5)."""
    code, (checks, syndrome) = section.code, (check_labels(seen[0]), seen[1]) if seen else ((), 0)
    require_listable(code, len(checks))
    table = convolve(code, factors, rule.sums, (*class_labels(code), *code.check_labels), checks, syndrome)
    weights = {sector_at(code, key): weight for key, weight in table.items()}
    if section.errors != code.pure_errors:
        weights = {Sector(s, a ^ code.logical_class(section.pure_error(s))): w for (s, a), w in weights.items()}
    in_order = sorted(weights, key=lambda sector: (sector.syndrome, pauli.word_of(sector.letter, code.qubits)))
    return {sector: weights[sector] for sector in in_order}


def shifted(flips: Distribution[int], raw: int) -> Distribution[int]:
    """The posterior of some outcomes, from that of their flips (FRAME-2)."""
    return flips.pushforward(lambda flip: flip ^ raw, flips)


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
    splits: bool = False
    """Whether there is one factor a block, each a product of an X part and a Z part (SECTOR-12)."""

    def _joint(self) -> Iterator[tuple[Sector, int, arb]]:
        """Each sector that can explain the record, with each flip or frame that it may give, and their weight."""
        branch, restriction = self.branch, self.branch.restriction
        misreads = joint_table(branch, self.misreads) if self.misreads else {(0, 0): arb(1)}
        seen = None if self.misreads else (branch, self.syndrome)
        for sector, weight in sector_weights(self.section, self.factors, self.rule, seen).items():
            mismatch = gf2.pack(gf2.dot(row, sector.syndrome) for row in restriction) ^ self.syndrome
            for misread in range(1 << len(branch.observables)) if self.misreads else (0,):
                if (likelihood := misreads.get((mismatch, misread))) is not None:
                    joint = weight * likelihood * (exact_weight(self.prior.factor(sector)) if self.prior else 1)
                    yield sector, branch.transfer(self.section.error_in(sector)) ^ misread, joint

    def sectors(self) -> Distribution[Sector]:
        """The sectors that agree with the record; all others have probability 0 (SECTOR-9)."""
        weights: dict[Sector, arb] = {}
        for sector, _, joint in self._joint():
            weights[sector] = weights.get(sector, arb(0)) + joint
        return Distribution(weights)

    def _weigh(self, first: int, parts: int, before: int | None = None) -> dict[int, arb]:
        """The weight of each value of a run of the task's parts. With `before`, the earlier parts have that value.

        The frame can depend on the syndrome, so the syndrome is summed out last. Where the rule sums, everything is
        one sum, and no sector need be listed.
        """
        branch, task = self.branch, self.branch.task
        start, stop = first * task.part_bits, (first + parts) * task.part_bits
        weights, known = dict.fromkeys(task.values(parts), arb(0)), 0 if before is None else start
        if self.rule.sums and self.prior is None:
            labels, factors = transfer_labels(branch), [*self.factors, *self.misreads]
            seen, syndrome = (*labels[:known], *check_labels(branch)), self.syndrome << known | (before or 0)
            return weights | convolve(branch.code, factors, True, labels[start:stop], seen, syndrome)
        for flip, weight in self._listed.items():
            if flip % (1 << known) == (before or 0):
                weights[flip % (1 << stop) >> start] += weight
        return weights

    @cached_property
    def _listed(self) -> dict[int, arb]:
        weights: dict[int, arb] = {}
        for _, flip, joint in self._joint():
            weights[flip] = weights.get(flip, arb(0)) + joint
        return weights

    @cached_property
    def flips(self) -> Distribution[int]:
        """The flips of the outcomes, or the frame, as one value (FRAME-2)."""
        code, asked, seen = self.branch.code, transfer_labels(self.branch), check_labels(self.branch)
        if self.splits and not self.prior and not self.misreads and can_split(code, asked, seen, sums=self.rule.sums):
            weights = split_weights(code, self.factors, asked, seen, self.syndrome, sums=self.rule.sums)
            return Distribution({value: weights[value] for value in self.branch.task.values(self.branch.parts)})
        return Distribution(self._weigh(0, self.branch.parts))

    def marginal(self, part: int) -> Distribution[int]:
        """The flip of one outcome, or the frame of one qubit (FRAME-5)."""
        task = self.branch.task
        if task.is_listed(self.branch.code):
            start, values = part * task.part_bits, task.values(1)
            return self.flips.pushforward(lambda flip: (flip >> start) % len(values), values)
        return Distribution(self._weigh(part, 1))

    def decide(self, shift: int = 0) -> Decision[int]:
        """The likeliest value, plus `shift`. Where the values are too many to list, it is found best first (FRAME-5).

        A *cell* is all the values that share their first parts. The cells always partition the values, and one is
        split for as long as it may outweigh the heaviest single value.
        """
        task, parts = self.branch.task, self.branch.parts
        if task.is_listed(self.branch.code):
            return shifted(self.flips, shift).decide()
        cells = {(1, value): weight for value, weight in self._weigh(0, 1).items()}
        while True:
            floor = max((weight.lower() for (fixed, _), weight in cells.items() if fixed == parts), default=arb(0))
            if not (rivals := [cell for cell in cells if cell[0] < parts and not cells[cell] < floor]):
                break
            fixed, before = cell = max(rivals, key=lambda cell: cells[cell].mid())
            del cells[cell]
            for value, weight in self._weigh(fixed, 1, before).items():
                cells[fixed + 1, before | value << fixed * task.part_bits] = weight
        in_order = sorted(cells, key=lambda cell: task.value_text(cell[1] ^ shift, parts))
        found = Distribution({cell: cells[cell] for cell in in_order}).decide()
        winners = tuple(value ^ shift for _, value in found.winners)
        return cast(Decision[int], replace(cast(Decision[Any], found), winners=winners))
