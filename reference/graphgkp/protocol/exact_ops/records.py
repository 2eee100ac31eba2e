"""Ops on one module's record."""

from typing import Any

from flint import arb

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding import decoder
from graphgkp.exact.decoding.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.numbers.balls import ball, certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.protocol.exact_ops.blocks import QUADRATURE_DIGITS
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import pair_field, posterior_field, sector_rows


def quadrature_mark(certified: bool) -> Json:
    return {} if certified else {"certified": False, "digits": QUADRATURE_DIGITS}


def sector_table(request: Request) -> Json:
    """SECTOR-5, SECTOR-6."""
    code, noisy, prior = request.code, request.noisy(request.code.blocks), request.sector_prior
    evidence = Evidence(noisy, checked_residuals(noisy, request.every_residual))

    def compute() -> Distribution[Sector]:
        weights = sector_weights(pure_error_section(code), factors(code, evidence, request.rule), request.rule)
        return Distribution({s: w * (ball(prior.factor(s)) if prior else arb(1)) for s, w in weights.items()})

    return sector_rows(code, certify(compute, request.digits))


def multiplicity(request: Request) -> Json:
    """SECTOR-10."""
    section, noisy = pure_error_section(request.code), request.noisy(request.code.blocks)
    found = decoder.multiplicity_factors(section, noisy, request.every_residual, digits=request.digits)
    return sector_rows(request.code, found, "factor")


def _decoding(request: Request) -> decoder.Decoding:
    return decoder.decode(
        request.branch,
        request.noisy(request.code.blocks),
        request.record,
        request.rule,
        thresholds=request.thresholds,
        rejected=request.rejected,
        prior=request.sector_prior,
        digits=request.digits,
    )


def sector_posterior(request: Request) -> Json:
    """SECTOR-9."""
    found = _decoding(request)
    noisy = request.noisy(request.code.blocks)
    evidence = decoder.record_evidence(found.branch, noisy, request.record, request.thresholds, request.rejected)
    certified = certify(lambda: evidence.is_certified(request.rule, summed=False), request.digits)
    return sector_rows(request.code, found.sectors) | quadrature_mark(certified)


def decode(request: Request) -> Json:
    """FRAME-2."""
    found = _decoding(request)
    return posterior_field(found.posterior) | pair_field(found.branch) | quadrature_mark(found.certified)


def decide(request: Request) -> Json:
    """FRAME-2 to FRAME-4."""
    found = _decoding(request)
    names: Any = (0, 1) if request.task.letter else pauli.NAMES
    return {
        **posterior_field(found.posterior),
        **({} if request.task.letter else {"byproduct": names[found.characters.raw]}),
        **pair_field(found.branch),
        "decision": names[found.decision.value],
        "winners": [names[winner] for winner in found.decision.winners],
        "confidence": found.decision.confidence,
        "status": str(found.status),
        **quadrature_mark(found.certified),
    }
