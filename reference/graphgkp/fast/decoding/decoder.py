"""Decode batches of records of one branch. Arrays are shots first, and a letter's index is x + 2z."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, by_value_bit, check_labels, transfer_labels
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import sector_count
from graphgkp.exact.codes.stabilizers import pure_errors_of
from graphgkp.exact.decoding.decoder import require_spare
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import LIKELIHOODS, Rejected, Rule, Thresholds
from graphgkp.fast.branches.patterns import repeated, sector_rows
from graphgkp.fast.decoding.classes import verdicts_of
from graphgkp.fast.decoding.likelihood import IGNORED, INTEGRATED, Independent, Likelihood, Records, Tabled
from graphgkp.fast.decoding.readout import Misreads, gains_of, misread_letters, misread_odds
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.noise.module import module_model
from graphgkp.fast.noise.posteriors import Posteriors, log_prior
from graphgkp.fast.numbers.arrays import (
    float_array,
    integer_array,
    letter_rows,
    limbs_of,
    log_weight_array,
    normalised,
    shaped,
    shots_last,
)

_TABLE_ENTRIES = 1 << 27


def _parities(left: NDArray[Any], right: NDArray[Any]) -> Integers:
    """The product of two matrices of bits, modulo 2."""
    return np.asarray((left.astype(np.float32) @ right.astype(np.float32)).astype(np.int64) & 1)


def read_outcomes(branch: Branch, outcomes: ArrayLike) -> tuple[Integers, Integers]:
    """From [shots, blocks] outcome bits, the [shots, checks] syndromes and the raw bits or byproducts (BRANCH-6).

    An unmeasured block's entry is 0, -1, None or NaN.
    """
    if branch.word is None:
        raise InputError("invalid_record", "This task reads the complete syndrome, not single-block outcomes.")
    shape = (None, branch.code.blocks)
    given, unmeasured = shaped(outcomes, shape, "The outcomes"), letter_rows([branch.word], branch.code.blocks)[0] == 0
    bits = integer_array(np.where(unmeasured & (np.isnan(given) | (given == -1)), 0, given), shape, 2, "The outcomes")
    if len(stray := np.flatnonzero(unmeasured & bits.any(axis=0))):
        raise InputError(
            "outcome_on_unmeasured_block",
            f"Block {stray[0] + 1} has an outcome, but the word leaves it unmeasured. Write 0 there.",
        )

    def values(operators: Sequence[pauli.SignedPauli]) -> Integers:
        supports = letter_rows([operator.label for operator in operators], branch.code.blocks) > 0
        return _parities(bits, supports.T) ^ np.array([operator.sign for operator in operators], dtype=np.int64)

    raw = values(by_value_bit(branch.task, branch.observables))
    return values(branch.checks), raw @ 2 ** np.arange(raw.shape[1])


@lru_cache(maxsize=16)
def _pure_errors(branch: Branch) -> NDArray[np.uint8]:
    """[checks, bits of a label]: an error that flips each check alone, and no observable."""
    blocks = branch.code.blocks
    return gf2.to_array(pure_errors_of(check_labels(branch), transfer_labels(branch), blocks), 2 * blocks)


def _decoded(branch: Branch, known: Likelihood, syndromes: ArrayLike, shots: int) -> Posteriors:
    """Each [shots, checks] syndrome is taken as one error that shows it, and flips no observable."""
    bits = _parities(integer_array(syndromes, (shots, len(branch.checks)), 2, "The syndromes"), _pure_errors(branch))
    errors = limbs_of(bits[:, ::2] + 2 * bits[:, 1::2])
    verdicts = verdicts_of(branch.code, branch.task, known, repeated(branch, shots), errors, possible=True)
    return verdicts.posteriors(branch.task, branch.parts)


def decode_weights(branch: Branch, log_weights: ArrayLike, syndromes: ArrayLike, rule: Rule = Rule.EXACT) -> Posteriors:
    """The posterior of the flip or frame, from [shots, blocks, 4] log-weights of independent blocks (FRAME-2).

    `syndromes` is [shots, checks]: the bits of `branch.checks`. Of the rule, only its way of joining weights is used.
    """
    logs = log_weight_array(log_weights, (None, branch.code.blocks, 4), "The log-weights")
    return _decoded(branch, Independent(shots_last(logs), Rule(rule)), syndromes, len(logs))


def _records(
    code: StabilizerCode, noisy: NoisyBlocks, residuals: ArrayLike, rule: Rule, threshold: Real = 0
) -> Records:
    module = module_model(noisy.of_code(code), Rule(rule))
    given = float_array(residuals, (None, module.quadratures), "The residuals")
    logs = module.weights(module.class_logs(columns := shots_last(given)), len(given), threshold)
    return Records(module, len(given), columns, logs, np.zeros(logs[:, 0].shape, np.uint8), threshold)


def _marks(given: ArrayLike | None, records: Records, what: str) -> Booleans:
    if given is None:
        return np.zeros(records.fates.shape, dtype=bool)
    return shots_last(integer_array(given, (records.shots, len(records.logs)), 2, what) > 0)


def _require_room(code: StabilizerCode, shots: int) -> None:
    entries = max(shots, 16) << len(sector_rows(code))
    require_at_most("The number of sector weights", entries, _TABLE_ENTRIES, "Decode fewer shots a call.")


def decode_records(
    branch: Branch,
    noisy: NoisyBlocks,
    residuals: ArrayLike,
    syndromes: ArrayLike,
    rule: Rule = Rule.EXACT,
    *,
    lost: ArrayLike | None = None,
    erased: ArrayLike | None = None,
    rejected: Rejected = Rejected.IGNORED,
    thresholds: Thresholds | None = None,
    readings: ArrayLike | None = None,
    readout_variance: float = 0.0,
    prior: ArrayLike | None = None,
) -> Posteriors:
    """The posterior of the flip or frame, from [shots, quadratures] residuals and [shots, checks] syndromes.

    A logical outcome is the flip plus the raw bit from `read_outcomes`. `lost` marks, as [shots, blocks], rejected
    records that were not kept; `rejected` says whether they are ignored, or integrated under `thresholds`. `erased`
    marks modes that never arrived (NOISE-6). With [shots, blocks] `readings`, the syndromes are those of the nearest
    peaks (SECTOR-8). `prior` weighs each sector of the default section, normalizer included (SECTOR-9).

    >>> from graphgkp.exact.branches.branch import require_branch
    >>> from graphgkp.exact.codes.code import graph_code
    >>> from graphgkp.exact.noise.channel import noisy_blocks
    >>> from graphgkp.exact.strategy import Task
    >>> branch = require_branch(graph_code("triangle"), Task.X, pauli.label_of("ZZ"))
    >>> decode_records(branch, noisy_blocks("square", 0.04, 2), [[0.1, 0, -0.3, 0]], [[]]).posterior.round(4)
    array([[0.7154, 0.2846]])
    """
    code, rejected = branch.code, Rejected(rejected)
    records = _records(code, noisy, residuals, rule, (thresholds or Thresholds()).local)
    gone = _marks(erased, records, "The erased")
    unkept = _marks(lost, records, "The lost") & ~gone
    for block in np.flatnonzero((gone | unkept).any(axis=1)).tolist():
        require_spare(branch, block, rejected, records.threshold, is_lost=not unkept[block].any(), field="erased")
    records.fates[gone] = IGNORED
    records.fates[unkept] = INTEGRATED if rejected is Rejected.INTEGRATED else IGNORED
    known = records.simplest()
    if prior is not None:
        known = Tabled(known, log_prior=log_prior(prior, (sector_count(code),)))
    if readings is not None:
        if branch.word is None or not readout_variance > 0:
            raise InputError("invalid_record", "Readings need a measurement word, and a positive readout variance.")
        given = float_array(readings, (records.shots, code.blocks), "The readings")
        word = np.tile(letter_rows([branch.word], code.blocks), (records.shots, 1))
        variances = float(readout_variance) * gains_of(noisy.blocks)[np.arange(code.blocks), word]
        known = known.misread(Misreads(misread_letters(word), misread_odds(Rule(rule), variances, given)))
    if not isinstance(known, Independent):
        _require_room(code, records.shots)
    return _decoded(branch, known, syndromes, records.shots)


def sector_log_weights(
    code: StabilizerCode, noisy: NoisyBlocks, residuals: ArrayLike, rule: Rule = Rule.EXACT
) -> Floats:
    """The [shots, sectors] log-probabilities of the sectors 4^qubits syndrome + class, before any outer measurement.

    The classes are those of the default section (SECTOR-5, SECTOR-6).
    """
    records = _records(code, noisy, residuals, rule)
    _require_room(code, records.shots)
    return normalised(records.simplest().tables(code, records.shots))


def log_multiplicities(code: StabilizerCode, noisy: NoisyBlocks, residuals: ArrayLike) -> Floats:
    """For each sector, the log of its exact weight over its closest-coset weight, which is at least 0 (SECTOR-10)."""
    tables = []
    for rule in LIKELIHOODS:
        records = _records(code, noisy, residuals, rule)
        _require_room(code, records.shots)
        tables.append(records.simplest().tables(code, records.shots))
        if noisy.independent:
            for i, (block, span) in enumerate(zip(records.module.blocks, records.module.spans, strict=True)):
                own = block.stabilizers.log_weights(records.residuals[span, : records.shots].T, rule)
                tables[-1] += (own - records.logs[i, 0, : records.shots])[:, None]
    return np.maximum(tables[0] - tables[1], 0.0)
