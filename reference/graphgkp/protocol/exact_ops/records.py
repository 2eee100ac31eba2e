"""Ops on one module's record."""

from functools import partial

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
from graphgkp.protocol.wire import marginals_field, pair_field, posterior_field, sector_rows, value_field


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


def _posterior_fields(found: decoder.Decoding) -> Json:
    """The joint posterior if it can be listed; and for several parts, each one's marginal and the likeliest value."""
    (task, parts), fields = (found.branch.task, found.branch.parts), pair_field(found.branch)
    if task.is_listed(found.branch.code):
        fields = posterior_field(task, found.posterior) | fields
    else:
        fields |= {"likeliest": value_field(task, found.decision.value, parts), "error": found.decision.error}
    return fields | (marginals_field(task, found.marginals) if parts > 1 else {})


def decode(request: Request) -> Json:
    """FRAME-2, FRAME-5."""
    found = _decoding(request)
    return _posterior_fields(found) | quadrature_mark(found.certified)


def decide(request: Request) -> Json:
    """FRAME-2 to FRAME-5."""
    found, task = _decoding(request), request.task
    named = partial(value_field, task, parts=found.branch.parts)
    return {
        **_posterior_fields(found),
        **({} if task.measures else {"byproduct": named(found.characters.raw)}),
        "decision": named(found.decision.value),
        "winners": list(map(named, found.decision.winners)),
        "confidence": found.decision.confidence,
        "status": str(found.status),
        **quadrature_mark(found.certified),
    }
