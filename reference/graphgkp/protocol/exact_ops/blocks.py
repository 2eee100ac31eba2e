"""Ops on noise, single blocks and their availability."""

import sympy

from graphgkp.exact.branches import reliability as chances
from graphgkp.exact.branches.reliable import expected_error
from graphgkp.exact.codes import pauli
from graphgkp.exact.noise import channel as noise
from graphgkp.exact.noise import rates
from graphgkp.exact.noise.local import class_weights, decode_block, letter_weights
from graphgkp.exact.noise.rejection import mask_enclosures
from graphgkp.exact.numbers.balls import ball, certify, decimal_text, narrow
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import Real, vector
from graphgkp.exact.strategy import Policy, Problem
from graphgkp.protocol.discrete_ops import measured_task, pattern_fields
from graphgkp.protocol.request import Request, exact_numbers
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import by_letter, flag_text

QUADRATURE_DIGITS = 10


def reliability(request: Request) -> Json:
    """RELY-3."""
    if "masks" in request:
        request.refuse("beside masks", "erasures")
        return {"probability": chances.reliability_under(request.code, request.task, request.reals("masks"))}
    erasures = request.reals("erasures")
    each = erasures if isinstance(erasures, list) else [erasures] * request.code.blocks
    return {"probability": chances.multivariate_reliability(request.code, request.task, each)}


def reliability_polynomial(request: Request) -> Json:
    """RELY-2, RELY-4."""
    found = [int(c) for c in reversed(chances.reliability_polynomial(request.code, request.task).all_coeffs())]
    roots = chances.fixed_points(request.code, request.task)
    return {
        "coefficients": found + [0] * (request.code.blocks + 1 - len(found)),
        "fixed_points": roots and [_enclosed(root, request.digits) for root in roots],
    }


def _enclosed(root: Real, digits: int) -> Real:
    """A root as `ball` can read it: itself, or a rational that isolation puts within its last digits."""
    width = sympy.Rational(1, 10 ** (digits + 20))
    return root.replace(lambda part: isinstance(part, sympy.CRootOf), lambda part: part.eval_rational(width))


def noise_variance(request: Request) -> Json:
    """NOISE-1, NOISE-2, NOISE-4."""
    sigma, loss = request.reals("sigma"), request.reals("loss")
    return {
        "variance": noise.preparation_variance(sigma) + noise.loss_variance(loss, **request.given("amplification")),
        "loss_db": noise.loss_decibels(loss),
        "squeezing_db": noise.squeezing_decibels(sigma) if sigma else None,
    }


def noise_covariance(request: Request) -> Json:
    """NOISE-3."""
    return {"covariance": request.noisy(request.block_count).covariance_of(range(request.block_count)).tolist()}


def local_posterior(request: Request) -> Json:
    """LOCAL-1, LOCAL-2. No decision is taken, so a tie costs no extra digits."""
    if request.rule.reweighs:
        return local_decision(request)
    noisy = request.noisy(1)
    block, covariance = noisy.blocks[0], noisy.marginals[0]
    residual = vector(request.reals("residual"), block.size, "The residual")
    prior = letter_weights(request.reals("prior", dict.fromkeys("IXYZ", 1)), "The prior")

    def compute() -> Distribution[int]:
        weights = class_weights(block, covariance, residual, request.rule)
        return Distribution({letter: ball(prior[letter]) * weight for letter, weight in weights.items()})

    return {"posterior": by_letter(certify(compute, request.digits))}


def local_decision(request: Request) -> Json:
    """LOCAL-3 to LOCAL-5."""
    noisy = request.noisy(1)
    found = decode_block(
        noisy.blocks[0],
        noisy.marginals[0],
        request.reals("residual"),
        request.rule,
        prior=request.reals("prior") if "prior" in request else None,
        thresholds=request.thresholds,
        digits=request.digits,
        **request.given("interface"),
    )
    return {
        "posterior": by_letter(found.posterior),
        "decision": pauli.NAMES[found.decision.value],
        "winners": [pauli.NAMES[letter] for letter in found.decision.winners],
        "confidence": found.decision.confidence,
        "basis_confidence": {pauli.NAMES[basis]: found.bases[basis].confidence for basis in pauli.BASES},
        "available": flag_text(found.flags),
    }


def local_rates(request: Request) -> Json:
    """LOCAL-6."""
    noisy = request.noisy(1)
    found = rates.local_rates(noisy.blocks[0], noisy.marginals[0], request.reals("gamma"), request.rule)
    errors = {"erasure": found.erasure_estimate, "accepted_error": found.accepted_error_estimate}
    return {
        "erasure": found.erasure,
        "accepted_error": found.accepted_error,
        "error_estimate": {name: decimal_text(error, 0) for name, error in errors.items()},
        "certified": found.certified,
        "digits": QUADRATURE_DIGITS,
    }


def mask_distribution(request: Request) -> Json:
    """NOISE-5."""
    found, certified = mask_enclosures(request.noisy(request.block_count), request.reals("gamma"), request.rule)
    return {"masks": found, "certified": certified, "digits": QUADRATURE_DIGITS}


def block_posteriors(request: Request) -> list[Distribution[int]]:
    """The request's `posteriors`, at the precision in force."""
    weights = (letter_weights(exact_numbers(entry), "A posterior") for entry in request.for_each_block("posteriors"))
    return [Distribution({letter: exact_weight(weight) for letter, weight in entry.items()}) for entry in weights]


def reliable_branch(request: Request) -> Json:
    """POLICY-4."""
    code, task = request.code, measured_task(request)

    def compute() -> Json:
        posteriors = block_posteriors(request)
        pattern = Policy.RELIABLE.choose(Problem(code, task), request.flags, posteriors)
        branch = pattern and pattern.branch(code, task)
        error = narrow(expected_error(branch, posteriors)) if branch else None
        return {"expected_error": error} | pattern_fields(pattern, code.blocks)

    return certify(compute, request.digits)
