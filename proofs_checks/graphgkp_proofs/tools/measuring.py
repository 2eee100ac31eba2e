"""A branch's records: what the package reads from each on a state vector, and what it decodes at the stated one."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from graphgkp.exact.branches.branch import Branch, characters
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import Decoding, Record, decode
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import Rule
from graphgkp_proofs.claim import require
from graphgkp_proofs.tools import dense
from graphgkp_proofs.tools.definition import RESIDUALS, VARIANCE


def on_measured(branch: Branch, bits: Sequence[int]) -> tuple[int | None, ...]:
    """The record that has these outcomes on the branch's measured blocks."""
    return tuple(bits[i] if pauli.letter_at(branch.word or 0, i) else None for i in range(branch.code.blocks))


def decode_stated(branch: Branch, bits: Sequence[int], rule: Rule = Rule.EXACT, **options: Any) -> Decoding:
    """At the stated residuals, with these outcomes or, on a branch with no word, these check bits."""
    n = branch.code.blocks
    if branch.word is None:
        record = Record(residuals=RESIDUALS[:n], syndrome=bits[: n - 1])
    else:
        record = Record(residuals=RESIDUALS[:n], outcomes=on_measured(branch, bits))
    return decode(branch, noisy_blocks("square", VARIANCE, n), record, rule, **options)


def require_true_records(branch: Branch, error: int = 0, known_frame: int = 0) -> None:
    """Every outcome that can occur shows the error's syndrome, and the right logical value or byproduct.

    The measured state is a map from the logical qubit. Each logical Pauli must pass through it, onto the output block
    or into a number, with the sign that the record and the error's transfer give.
    """
    n, word = branch.code.blocks, branch.word or 0
    case = {"task": branch.task, "word": pauli.word_of(word, n), "error": error, "frame": known_frame}
    state = dense.measured(word, dense.acted(error ^ known_frame, dense.encoder(branch.code)))
    records = [on_measured(branch, bits) for bits in product((0, 1), repeat=n)]
    possible = {records[row] for row in np.nonzero(state)[0].tolist()}
    read = {record: characters(branch, record, known_frame) for record in possible}
    syndromes = {found.syndrome for found in read.values()}
    require(syndromes == {branch.observed_syndrome(error)}, "each record shows the error's syndrome", **case)
    flips = np.array([read[record].raw if record in read else 0 for record in records]) ^ branch.transfer(error)
    relations = [(branch.task.letter, 0)]
    if branch.output is not None:
        x, z = (pauli.single(letter, branch.output) for letter in branch.orientation)
        relations = [(pauli.Z, z), (pauli.X, x)]
    for bit, (logical, on_output) in enumerate(relations):
        before = (1 - 2 * (flips[:, None] >> bit & 1)) * (state @ dense.matrix(logical))
        require(dense.equal(dense.acted(on_output, state), before), "the logical passes with that sign", **case)
