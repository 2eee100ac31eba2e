"""Measure a graph's state vector, and test what the package reads from each record."""

from itertools import product

import numpy as np

from graphgkp.exact.branches.branch import Branch, characters
from graphgkp.exact.codes import pauli
from graphgkp_proofs.claim import require
from graphgkp_proofs.tools import dense


def require_true_records(branch: Branch, error: int = 0, known_frame: int = 0) -> None:
    """Every outcome that can occur shows the error's syndrome, and the right logical value or byproduct.

    The measured state is a map from the logical qubit. Each logical Pauli must pass through it, onto the output block
    or into a number, with the sign that the record and the error's transfer give.
    """
    n, word = branch.code.blocks, branch.word or 0
    case = {"task": branch.task, "word": pauli.word_of(word, n), "error": error, "frame": known_frame}
    state = dense.measured(word, dense.acted(error ^ known_frame, dense.encoder(branch.code)))
    columns = [(0, 1) if pauli.letter_at(word, block) else (None, None) for block in range(n)]
    records = list(product(*columns))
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
