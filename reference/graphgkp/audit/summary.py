"""An audit as one JSON object."""

from dataclasses import asdict

from graphgkp.audit.ablations import AblationStudy
from graphgkp.audit.answers import EVENTS
from graphgkp.audit.calibration import calibration_curve
from graphgkp.audit.comparison import CLOSEST, REFERENCE, Compared
from graphgkp.audit.excess import excess_of
from graphgkp.audit.run import Audit
from graphgkp.audit.tally import Contrast, Score, Spread
from graphgkp.audit.user_decoder import USER
from graphgkp.intervals import CONFIDENCE
from graphgkp.protocol.shapes import Json


def audit_json(audit: Audit) -> Json:
    """In the JSON, a figure with no data becomes null, and an infinite one the text "inf"."""
    decoders, rule = _decoders(audit.compared), str(audit.plan.rule)
    for name, threshold in audit.thresholds.items():
        decoders[name]["calibration"] = list(map(asdict, calibration_curve(audit.compared.scores[name])))
        decoders[name]["calibrated_threshold"] = asdict(threshold) | {"verdict": threshold.verdict}

    def left_out(part: str) -> Json:
        return {"left_out": audit.left_out.get(part, "It is of closest coset on a module, which is not compared here.")}

    found = audit.multiplicities
    multiplicity = found and {name: _spread(getattr(found, name)) for name in ("likeliest", "deviation", "range")}
    return {
        "confidence": CONFIDENCE,
        "shots": audit.compared.shots,
        "rules": {name: decoders.get(name) for name in (REFERENCE, rule)},
        "decoder": decoders.get(USER),
        "gate": audit.gate and asdict(audit.gate),
        "left_out": audit.left_out,
        "closest_coset_left_out": audit.left_out.get(CLOSEST),
        "log_multiplicity": multiplicity or left_out("log_multiplicity"),
        "worst_records": list(map(asdict, audit.worst)),
        "worst_case": left_out("worst_case") if audit.worst_case is None else {"upper": audit.worst_case},
        "ablations": {study.noise: _study(study) for study in audit.ablations},
    }


def _decoders(compared: Compared) -> dict[str, Json]:
    decoders = {name: score_json(score) for name, score in compared.scores.items()}
    for name, contrast in compared.contrasts.items():
        decoders[name]["against_exact"] = _contrast(contrast, compared.scores[REFERENCE])
    return decoders


def score_json(score: Score) -> Json:
    rates = {"error_rate": score.error_rate, "claimed_error_rate": score.claimed_error_rate}
    intervals = {event: score.rate(event) for event in EVENTS} | rates
    return {
        "shots": score.shots,
        **{event: score.count(event) for event in EVENTS},
        "unexplained": score.unexplained,
        "failure_rate": score.rate("failures").value,
        **{name: rate.value for name, rate in rates.items()},
        "intervals": {name: asdict(interval) for name, interval in intervals.items()},
    }


def _contrast(contrast: Contrast, exact: Score) -> Json:
    counts = ("flags_differ", "words_differ", "statuses_differ", "both_decided", "decisions_differ")
    return {
        "differences": {event: asdict(contrast.difference(event)) for event in EVENTS},
        "excess": asdict(excess_of(contrast, exact)),
        **{name: getattr(contrast, name) for name in counts},
        "total_variation": _spread(contrast.total_variation),
        "log_odds_error": _spread(contrast.log_odds_error),
    }


def _spread(spread: Spread) -> Json:
    return {
        "shots": spread.count,
        "infinite": spread.count - spread.finite.shots,
        "mean": spread.finite.interval.value,
        "median": spread.quantile(0.5),
        "percentile_99": spread.quantile(0.99),
        "largest": spread.quantile(1),
    }


def _study(study: AblationStudy) -> Json:
    return {
        "description": study.description,
        "gamma_local": study.local_threshold,
        "decoders": _decoders(study.compared) if study.compared else {},
        "left_out": study.left_out,
    }
