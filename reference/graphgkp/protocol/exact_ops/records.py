"""Ops on one module's record."""

from flint import arb

from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding import decoder
from graphgkp.exact.decoding.likelihood import factors, module_records
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.numbers.balls import ball, certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.protocol.exact_ops.blocks import QUADRATURE_DIGITS
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import decoding_fields, sector_rows, value_field


def quadrature_mark(certified: bool) -> Json:
    return {} if certified else {"certified": False, "digits": QUADRATURE_DIGITS}


def sector_table(request: Request) -> Json:
    """SECTOR-5, SECTOR-6."""
    code, noisy, prior = request.code, request.noisy(request.code.blocks), request.sector_prior
    [evidence] = module_records([noisy], request.every_residual)

    def compute() -> Distribution[Sector]:
        weights = sector_weights(pure_error_section(code), factors(code, evidence, request.rule), request.rule)
        return Distribution({s: w * (ball(prior.factor(s)) if prior else arb(1)) for s, w in weights.items()})

    certified = certify(lambda: evidence.is_certified(request.rule, summed=False), request.digits)
    return sector_rows(code, certify(compute, request.digits)) | quadrature_mark(certified)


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


def decide(request: Request) -> Json:
    """FRAME-2 to FRAME-5."""
    found = _decoding(request)
    branch, decision = found.branch, found.decision
    fields = decoding_fields(
        branch, found.posterior, found.marginals, decision.value, decision.error, found.characters.raw
    )
    winners = [value_field(branch, value) for value in decision.winners]
    fields |= {"winners": winners, "confidence": decision.confidence, "status": str(found.status)}
    return fields | quadrature_mark(found.certified)


decode = decide
