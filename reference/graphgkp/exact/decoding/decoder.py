"""Decode one record of one branch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, Characters, characters
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.section import Section, Sector, pure_error_section
from graphgkp.exact.codes.showing import bars_svg, html_card
from graphgkp.exact.decoding.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.decoding.readout import Readout, misread_factors
from graphgkp.exact.decoding.sectors import Inference, SectorPrior, sector_weights
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, Precision, certify, decimal_text, narrow, precision, watching
from graphgkp.exact.numbers.distribution import Decision, Deferred, Distribution
from graphgkp.exact.numbers.scalars import Number, is_sequence
from graphgkp.exact.strategy import Rejected, Rule, Status, Thresholds


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    """What one shot gave: each block's residual, and exactly one of `outcomes`, `readout` and `syndrome`."""

    residuals: Sequence[Sequence[Number] | None]
    """None for a rejected block whose record was not kept."""
    outcomes: Sequence[int | None] | None = None
    """Each block's eigenvalue bit; None where it was not measured."""
    readout: Readout | None = None
    syndrome: Sequence[int] | None = None
    """For a complete branch, the bit of each signed check."""
    incoming_frame: str | None = None
    """A known Pauli word on the blocks, to be undone."""


@dataclass(frozen=True)
class Decoding:
    """What `decode` returns."""

    branch: Branch
    characters: Characters
    sectors: Distribution[Sector]
    """The sectors that agree with the record, computed when first read. They double with each unseen check."""
    posterior: Distribution[int]
    """The logical outcome bit of a Pauli task. Otherwise the frame letter that the error adds to the byproduct."""
    decision: Decision[int]
    """Its error is the claimed one, which is the true chance of a wrong decision under the exact rule (FRAME-3)."""
    status: Status
    certified: bool
    """False where the posterior rests on an estimated integral. For `sectors`, see SECTOR-7."""
    undecided: bool = False
    """Whether the decision, or its test against the threshold, could not be settled (NUM-3)."""

    def _named(self) -> dict[str, arb]:
        return {(str(k) if self.branch.task.letter else pauli.NAMES[k]): p for k, p in self.posterior.items()}

    def _facts(self) -> dict[str, str]:
        names = dict(zip(self.posterior, self._named(), strict=True))
        return {
            "outcome" if self.branch.task.letter else "frame": " or ".join(names[k] for k in self.decision.winners),
            **({} if self.branch.task.letter else {"byproduct": pauli.NAMES[self.characters.raw]}),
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


def record_evidence(
    branch: Branch, noisy: NoisyBlocks, record: Record, thresholds: Thresholds, rejected: Rejected
) -> Evidence:
    """The record's residuals, checked against the branch."""
    if len(noisy.blocks) != branch.code.blocks:
        raise InputError("wrong_shape", f"The noise has {len(noisy.blocks)} blocks, the code {branch.code.blocks}.")
    residuals = checked_residuals(noisy, record.residuals)
    for block in (block for block, residual in enumerate(residuals) if residual is None):
        if branch.word is None or pauli.letter_at(branch.word, block) or block == branch.output:
            raise InputError("invalid_record", f"Block {block + 1} has no residual, but the branch uses it.")
        if rejected is Rejected.RETAINED:
            raise InputError(
                "invalid_record",
                f"Block {block + 1} has no residual. Give it, or say that rejected records are integrated or ignored.",
            )
        if rejected is Rejected.INTEGRATED and thresholds.local == 0:
            raise InputError(
                "invalid_record", f"Block {block + 1} is rejected, but a local threshold of 0 rejects none."
            )
    return Evidence(noisy, residuals, thresholds.local if rejected is Rejected.INTEGRATED else None)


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
        return Inference(branch, named, likelihood, rule, observed.syndrome, prior, misreads)

    def list_sectors() -> Distribution[Sector]:
        found = inference(precision(), False).sectors()
        if noisy.independent:  # Elsewhere more digits are too dear to spend on a decision that may not be read.
            found.decide()
        return found

    sectors = Deferred(lambda: certify(list_sectors, digits))

    def compute() -> Decoding:
        summed = rule is Rule.EXACT and prior is None
        posterior, certified = inference(precision(), summed).flips(), evidence.is_certified(rule, summed=summed)
        if branch.task.letter:
            posterior = posterior.pushforward(lambda flip: flip ^ observed.raw, (0, 1))
        with watching() as doubt:
            decision = posterior.decide()
            status = Status.ACCEPTED if decision.passes(limits.frame) else Status.LOW_CONFIDENCE
        return Decoding(branch, observed, sectors, posterior, decision, status, certified, doubt.undecided)

    return certify(compute, digits)


def multiplicity_factors(
    section: Section, noisy: NoisyBlocks, residuals: Sequence[Sequence[Number]], *, digits: int = DEFAULT_DIGITS
) -> dict[Sector, arb]:
    """R >= 1 for every sector: its exact weight over its closest-coset weight (SECTOR-10)."""
    evidence = Evidence(noisy, checked_residuals(noisy, residuals))

    def compute() -> dict[Sector, arb]:
        summed, largest = (sector_weights(section, factors(section.code, evidence, rule), rule) for rule in Rule)
        return {sector: narrow(weight / largest[sector]) for sector, weight in summed.items()}

    return certify(compute, digits)
