"""Ops on one module's record."""

from collections.abc import Mapping
from typing import Any

from flint import arb

from graphgkp.conformance.exact_ops.blocks import QUADRATURE_DIGITS
from graphgkp.conformance.request import Request
from graphgkp.conformance.shapes import Json
from graphgkp.conformance.wire import posterior_field
from graphgkp.errors import InputError
from graphgkp.exact import decoder, pauli
from graphgkp.exact.balls import ball, certify
from graphgkp.exact.branch import Branch
from graphgkp.exact.code import StabilizerCode
from graphgkp.exact.distribution import Distribution
from graphgkp.exact.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.section import Sector, pure_error_section
from graphgkp.exact.sectors import sector_weights


def sector_rows(code: StabilizerCode, table: Mapping[Sector, Any], name: str = "probability") -> Json:
    """A table under the default section, with each sector named by an error in it."""
    section = pure_error_section(code)
    return {"sectors": [{"error": pauli.word_of(section.error_in(s), code.blocks), name: x} for s, x in table.items()]}


def pair_field(branch: Branch) -> Json:
    """The pair that a frame refers to."""
    words = [pauli.word_of(observable.label, branch.code.blocks) for observable in branch.observables]
    return {} if branch.task.letter else {"pair": words}


def every_residual(request: Request) -> Any:
    if None in request["residuals"]:
        raise InputError("invalid_record", "This op needs the residual of every block.")
    return request.reals("residuals")


def quadrature_mark(certified: bool) -> Json:
    return {} if certified else {"certified": False, "digits": QUADRATURE_DIGITS}


def sector_table(request: Request) -> Json:
    """SECTOR-5, SECTOR-6."""
    code, noisy, prior = request.code, request.noisy(request.code.blocks), request.sector_prior
    evidence = Evidence(noisy, checked_residuals(noisy, every_residual(request)))

    def compute() -> Distribution[Sector]:
        weights = sector_weights(pure_error_section(code), factors(code, evidence, request.rule), request.rule)
        return Distribution({s: w * (ball(prior.factor(s)) if prior else arb(1)) for s, w in weights.items()})

    return sector_rows(code, certify(compute, request.digits))


def multiplicity(request: Request) -> Json:
    """SECTOR-10."""
    section, noisy = pure_error_section(request.code), request.noisy(request.code.blocks)
    found = decoder.multiplicity_factors(section, noisy, every_residual(request), digits=request.digits)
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
    return sector_rows(request.code, found.sectors) | quadrature_mark(found.certified)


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
