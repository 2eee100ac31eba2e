"""Decode one record of one branch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, Characters, characters
from graphgkp.exact.choices import Rejected, Status, Thresholds
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.section import Section, Sector, pure_error_section
from graphgkp.exact.codes.showing import bars_svg, html_card
from graphgkp.exact.decoding.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.decoding.readout import Readout, misread_factors
from graphgkp.exact.decoding.sectors import Inference, SectorPrior, sector_weights, shifted
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.rule import LIKELIHOODS, Rule
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, Precision, certify, decimal_text, narrow, precision, watching
from graphgkp.exact.numbers.distribution import Decision, Deferred, Distribution
from graphgkp.exact.numbers.scalars import Number, Real, is_sequence


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    """What one shot gave: each block's residual, and exactly one of `outcomes`, `readout` and `syndrome`."""

    residuals: Sequence[Sequence[Number] | None]
    """None for a lost block, and for a rejected one whose record was not kept."""
    outcomes: Sequence[int | None] | None = None
    """Each block's eigenvalue bit; None where it was not measured."""
    readout: Readout | None = None
    syndrome: Sequence[int] | None = None
    """For a complete branch, the bit of each signed check."""
    incoming_frame: str | None = None
    """A known Pauli word on the blocks, to be undone."""
    lost: Sequence[int] = ()
    """The blocks, counted from 0, whose modes never arrived (NOISE-6)."""


@dataclass(frozen=True)
class Decoding:
    """What `decode` returns."""

    branch: Branch
    characters: Characters
    sectors: Distribution[Sector]
    """The sectors that agree with the record, computed when first read. They double with each unseen check."""
    posterior: Distribution[int]
    """The logical outcome bits of a measurement. Otherwise the frame that the error adds to the byproduct.

    Where the values are too many to list, it is computed only when read.
    """
    decision: Decision[int]
    """Its error is the claimed one, which is the true chance of a wrong decision under the exact rule (FRAME-3)."""
    status: Status
    certified: bool
    """False where the posterior rests on an estimated integral. For `sectors`, see SECTOR-7."""
    undecided: bool = False
    """Whether the decision, or its test against the threshold, could not be settled (NUM-3)."""
    marginals: tuple[Distribution[int], ...] = ()
    """The posterior of each outcome, or of each qubit's frame (FRAME-5)."""

    def _text(self, value: int) -> str:
        return self.branch.task.value_text(value, self.branch.parts)

    def _named(self) -> dict[str, arb]:
        """Each value's chance; or on several qubits, that of the decision."""
        if self.branch.parts == 1:
            return {self._text(value): chance for value, chance in self.posterior.items()}
        return {self._text(self.decision.value): 1 - self.decision.error}

    def _facts(self) -> dict[str, str]:
        measures = self.branch.task.measures
        return {
            "outcome" if measures else "frame": " or ".join(map(self._text, self.decision.winners)),
            **({} if measures else {"byproduct": self._text(self.characters.raw)}),
            **{f"P({name})": decimal_text(chance, 4) for name, chance in self._named().items()},
            "confidence": decimal_text(self.decision.confidence, 4),
            "status": str(self.status) + " (undecided)" * self.undecided,
        }

    def __repr__(self) -> str:
        return f"<Decoding of {self.branch.task}: {', '.join(map(' '.join, self._facts().items()))}>"

    def _repr_html_(self) -> str:
        bars = bars_svg({name: float(chance) for name, chance in self._named().items()})
        title = f"Task {self.branch.task} on {self.branch.code.name or 'a code'}"
        return html_card(title, bars, self._facts().items())

    @property
    def sector_decision(self) -> Decision[Sector]:
        """The likeliest sector and its own confidence (SECTOR-9)."""
        return self.sectors.decide()


def record_characters(branch: Branch, record: Record) -> Characters:
    """The observed checks and the raw bits of a record (BRANCH-6)."""
    frame = pauli.label_of(record.incoming_frame, branch.code.blocks) if record.incoming_frame is not None else 0
    if sum(part is not None for part in (record.outcomes, record.readout, record.syndrome)) != 1:
        raise InputError("invalid_record", "A record has exactly one of outcomes, a noisy readout and a syndrome.")
    if record.syndrome is None:
        outcomes = record.readout.outcomes if record.readout else record.outcomes
        if outcomes is None or not is_sequence(outcomes):
            raise InputError("wrong_shape", "The outcomes must be a list, with one entry for each block.")
        return characters(branch, outcomes, frame)
    if branch.word is not None:
        raise InputError("invalid_record", "A word is read out block by block: give outcomes, not a syndrome.")
    bits = record.syndrome
    if not is_sequence(bits) or len(bits) != len(branch.checks) or any(bit not in (0, 1) for bit in bits):
        raise InputError("wrong_shape", f"The syndrome must be {len(branch.checks)} bits, one for each check.")
    return Characters(gf2.pack(map(int, bits)) ^ branch.observed_syndrome(frame), branch.transfer(frame))


def require_spare(
    branch: Branch, block: int, rejected: Rejected, threshold: Real, *, is_lost: bool, field: str = "lost"
) -> None:
    """A block may lack its residual if the branch does not use it, and it was lost or else rejected (SECTOR-7).

    `field` is where the caller lists the modes that never arrived.
    """
    is_used = bool(pauli.letter_at(branch.word or 0, block)) or block in branch.outputs
    if is_used or (branch.word is None and not is_lost):
        raise InputError("invalid_record", f"Block {block + 1} has no residual, but the branch uses it.")
    if not is_lost and rejected is Rejected.RETAINED:
        mend = f"Give it, list the block as {field}, or say that rejected records are integrated or ignored."
        raise InputError("invalid_record", f"Block {block + 1} has no residual. {mend}")
    if not is_lost and rejected is Rejected.INTEGRATED and threshold == 0:
        raise InputError("invalid_record", f"Block {block + 1} is rejected, but a local threshold of 0 rejects none.")


def record_evidence(
    branch: Branch, noisy: NoisyBlocks, record: Record, thresholds: Thresholds, rejected: Rejected
) -> Evidence:
    """The record's residuals, checked against the branch."""
    residuals = checked_residuals(noisy.of_code(branch.code).blocks, record.residuals, record.lost)
    for block in (block for block, residual in enumerate(residuals) if residual is None):
        require_spare(branch, block, rejected, thresholds.local, is_lost=block in record.lost)
    return Evidence(noisy, residuals, thresholds.local, rejected is Rejected.INTEGRATED, frozenset(record.lost))


def decode(
    branch: Branch,
    noisy: NoisyBlocks,
    record: Record,
    rule: Rule = Rule.EXACT,
    *,
    thresholds: Thresholds | None = None,
    rejected: Rejected = Rejected.RETAINED,
    section: Section | None = None,
    prior: SectorPrior | None = None,
    digits: int = DEFAULT_DIGITS,
) -> Decoding:
    """The sector posterior of a record, and the outcome or frame that follows (SECTOR-9, FRAME-2 to FRAME-4)."""
    rule, limits, named = Rule(rule), thresholds or Thresholds(), section or pure_error_section(branch.code)
    evidence = record_evidence(branch, noisy, record, limits, Rejected(rejected))
    observed = record_characters(branch, record)
    if named.code != branch.code:
        raise InputError("invalid_section", "The section belongs to another code than the branch.")
    if prior:
        prior.require_within(branch.code)

    @cache
    def inference(_: Precision, summed: bool) -> Inference:
        misreads = misread_factors(branch.word or 0, noisy.blocks, record.readout, rule) if record.readout else []
        seen = None if misreads else (branch, observed.syndrome)
        likelihood = factors(branch.code, evidence, rule, seen, summed_for=branch if summed else None)
        return Inference(branch, named, likelihood, rule, observed.syndrome, prior, misreads, evidence.splits(rule))

    def list_sectors() -> Distribution[Sector]:
        found = inference(precision(), False).sectors()
        if noisy.independent:  # Elsewhere more digits are too dear to spend on a decision that may not be read.
            found.decide()
        return found

    sectors = Deferred(lambda: certify(list_sectors, digits))

    task, summed = branch.task, rule.sums and prior is None
    raw = observed.raw if task.measures else 0

    def list_values() -> Distribution[int]:
        return shifted(inference(precision(), summed).flips, raw)

    def marginal(part: int) -> Distribution[int]:
        return shifted(inference(precision(), summed).marginal(part), raw >> part & 1)

    def compute() -> Decoding:
        posterior = list_values() if task.is_listed(branch.code) else Deferred(lambda: certify(list_values, digits))
        marginals = tuple(Deferred(partial(certify, partial(marginal, j), digits)) for j in range(branch.parts))
        certified = evidence.is_certified(rule, summed=summed)
        with watching() as doubt:
            decision = inference(precision(), summed).decide(raw)
            status = Status.ACCEPTED if decision.passes(limits.frame) else Status.LOW_CONFIDENCE
        return Decoding(branch, observed, sectors, posterior, decision, status, certified, doubt.undecided, marginals)

    return certify(compute, digits)


def multiplicity_factors(
    section: Section, noisy: NoisyBlocks, residuals: Sequence[Sequence[Number]], *, digits: int = DEFAULT_DIGITS
) -> dict[Sector, arb]:
    """R >= 1 for every sector: its exact weight over its closest-coset weight (SECTOR-10)."""
    evidence = Evidence(noisy, checked_residuals(noisy.blocks, residuals))

    def compute() -> dict[Sector, arb]:
        tables = (sector_weights(section, factors(section.code, evidence, rule), rule) for rule in LIKELIHOODS)
        summed, largest = tables
        return {sector: narrow(weight / largest[sector]) for sector, weight in summed.items()}

    return certify(compute, digits)
