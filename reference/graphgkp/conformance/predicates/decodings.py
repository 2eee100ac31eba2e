"""The answers to `decode`, of which a decision or a correction may stand alone (PROTOCOL-17)."""

from typing import Any

import numpy as np

from graphgkp.conformance.comparison import Comparison, Mismatch
from graphgkp.conformance.guesses import BadAnswer, classes_of, of_one, read_guesses
from graphgkp.conformance.predicates.decisions import likeliest, require_likeliest, same_summary
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import record_characters
from graphgkp.protocol.request import Request
from graphgkp.vectors.cases import Case


def in_plain_form(case: Case, actual: Any) -> Any:
    """The answer with its posterior as `expected` has it, its decision as a name and its correction as a word."""
    if not isinstance(actual, dict):
        return actual
    plain = {name: value for name, value in actual.items() if value is not None}
    if not {"log_odds", "decision", "correction"} & set(plain) and not isinstance(plain.get("frame"), list):
        return plain
    branch = Request(case.input).branch
    classes, blocks = classes_of(branch), branch.code.blocks
    try:
        guesses = read_guesses(of_one(plain), classes, blocks, 1)
    except BadAnswer as error:
        raise Mismatch("output", case.expected, actual, f"the adapter {error}") from None
    if guesses.logs is not None:
        chances = plain.get(classes.field) or np.exp(guesses.logs[0, classes.order]).tolist()
        is_unnamed = classes.field == "frame" and isinstance(chances, list)
        plain[classes.field] = dict(zip(classes.names, chances, strict=True)) if is_unnamed else chances
    if guesses.decisions is not None:
        plain["decision"] = classes.name_of(int(guesses.decisions[0]))
    if guesses.corrections is not None:
        x_part, z_part = guesses.corrections[0].reshape(2, blocks)
        plain["correction"] = "".join(pauli.NAMES[letter] for letter in x_part + 2 * z_part)
    return plain


def _class_of_correction(request: Request, word: str) -> Any:
    """The outcome or frame that follows if the correction is the error. It must have the record's syndrome."""
    branch, error = request.branch, pauli.label_of(word)
    seen = record_characters(branch, request.record)
    if wrong := branch.observed_syndrome(error) ^ seen.syndrome:
        first = (wrong & -wrong).bit_length() - 1
        check, bit = branch.checks[first].text(branch.code.blocks), seen.syndrome >> first & 1
        reason = f"it does not have the record's syndrome: the check {check} shows {bit}, and it gives {1 - bit}"
        raise Mismatch("correction", "a word with that syndrome", word, reason)
    classes = classes_of(branch)
    return classes.name_of(branch.transfer(error) ^ (0 if classes.field == "frame" else seen.raw))


def likeliest_class(found: Comparison) -> None:
    """A decision, and the class of a correction, must be the likeliest but for the tolerance."""
    expected, actual = found.expected, found.actual
    chosen = {"decision": actual["decision"]} if "decision" in actual else {}
    if "correction" in actual:
        chosen["correction: its class"] = _class_of_correction(found.request, actual["correction"])
    same_summary(found, is_needed=not chosen)
    for field, name in chosen.items():
        if "likeliest" in expected:
            require_likeliest(found, field, expected["likeliest"], name)
            continue
        posterior = expected.get("frame") or dict(enumerate(expected["outcome"]))
        if name not in (winners := likeliest(posterior, found.tolerance)):
            own, best = float(posterior.get(name, 0)), float(posterior[winners[0]])
            reason = f"it has the probability {own:.6g}, and {winners[0]} has {best:.6g}"
            raise Mismatch(field, winners[0], name, reason)
