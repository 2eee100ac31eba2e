"""The field's decoders, ready to audit, and a record as the matrices and weights that they take (AUDIT-4).

They see a code as a list of *flips*, each a Pauli error on one block, with a log-likelihood ratio for each shot.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.fast import local_posteriors
from graphgkp.fast.numbers.arrays import letter_rows
from graphgkp.formats.text.arrays import Array
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json

__all__ = ["Problem", "bposd", "decoding_problem", "matching"]

_OF_THE_BRANCH = ("graph", "task", "word", "pair", "checks")
_OF_THE_NOISE = ("lattice", "covariance", "noise")
_SUREST = 200.0
"""A ratio is held within this. PyMatching rounds weights relative to the largest, and ldpc takes probabilities."""
_OSD_ORDER, _ITERATIONS = 7, 30


class Flip(NamedTuple):
    block: int
    basis: int
    """The letter whose measurement it flips."""

    @property
    def letter(self) -> int:
        return Z if self.basis == X else X


@dataclass(frozen=True, eq=False)
class Wiring:
    """What a branch sees of each flip. The matrices have a row for each operator, and a column for each flip."""

    flips: tuple[Flip, ...]
    checks: tuple[SignedPauli, ...]
    check_matrix: Array
    observable_matrix: Array


def _sparse_checks(branch: Branch) -> tuple[SignedPauli, ...]:
    """A basis of the measured checks with as many of the code's own as fit, since those keep a surface code planar."""
    if branch.word is None:
        return branch.checks
    measured, basis = gf2.echelon(check.label for check in branch.checks), list[SignedPauli]()
    own = [check for check in branch.code.checks if not gf2.remainder(check.label, measured)]
    for check in () if len(own) == len(measured) else branch.checks:
        if gf2.solve([known.label for known in (*own, *basis)], check.label) is None:
            basis.append(check)
    return (*own, *basis)


@lru_cache(maxsize=256)
def wiring_of(branch: Branch) -> Wiring:
    """A measured block has one flip. A block that keeps its qubit has an X flip and, after all those, a Z flip."""
    blocks, word = branch.code.blocks, branch.word or 0
    kept = range(blocks) if branch.word is None else branch.outputs
    flips = [Flip(block, pauli.letter_at(word, block)) for block in pauli.support(word)]
    flips += [Flip(block, basis) for basis in (Z, X) for block in kept]
    places, errors = [flip.block for flip in flips], np.array([flip.letter for flip in flips])

    def anticommuting(operators: tuple[SignedPauli, ...]) -> Array:
        letters = letter_rows([each.label for each in operators], blocks)[:, places]
        return np.asarray((letters != 0) & (letters != errors), dtype=np.uint8)

    checks = _sparse_checks(branch)
    return Wiring(tuple(flips), checks, anticommuting(checks), anticommuting(branch.observables))


def flip_ratios(flips: tuple[Flip, ...], noisy: NoisyBlocks, residuals: Array) -> Array:
    """[shots, flips]: log(P(no flip) / P(flip)) from each block's own residual, and 0 where that was not kept."""
    logs, kinds = np.zeros((*residuals.shape[:2], 4)), list(zip(noisy.blocks, noisy.marginals, strict=True))
    for block, covariance in dict.fromkeys(kinds):
        alike = [index for index, kind in enumerate(kinds) if kind == (block, covariance)]
        own = residuals[:, alike, : block.size].reshape(-1, block.size)
        found = local_posteriors(block, covariance, np.nan_to_num(own)).log_posterior
        logs[:, alike] = np.where(np.isnan(own[:, :1]), 0, found).reshape(len(residuals), len(alike), 4)
    block, basis, letter = np.array([(flip.block, flip.basis, flip.letter) for flip in flips]).T
    kept = np.logaddexp(logs[:, block, 0], logs[:, block, basis])
    return np.asarray(kept - np.logaddexp(logs[:, block, letter], logs[:, block, letter ^ basis]))


@dataclass(frozen=True, eq=False)
class Problem:
    """A batch of records as PyMatching and ldpc take them."""

    check_matrix: Any
    """[checks, flips], as a SciPy sparse matrix of bits."""
    observables: Array
    """[observables, flips]: which flips anticommute with each observable."""
    syndromes: Array
    """[shots, checks] bits."""
    llrs: Array
    """[shots, flips]: log(P(no flip) / P(flip))."""
    flips: tuple[Flip, ...]
    blocks: int

    def answer(self, flipped: Any) -> Json:
        """The output of `decode_batch` for [shots, flips] bits that say which flips happened."""
        correction = np.zeros((len(self.llrs), 2 * self.blocks), dtype=np.uint8)
        correction[:, [flip.block + self.blocks * (flip.letter == Z) for flip in self.flips]] = flipped
        return {"correction": correction}


@lru_cache(maxsize=16)
def _request(shared: str) -> Request:
    return Request(json.loads(shared))


@lru_cache(maxsize=16)
def _noise(shared: str, blocks: int) -> NoisyBlocks:
    return _request(shared).noisy(blocks)


def decoding_problem(request: Json) -> Problem:
    """The input of `decode_batch` as a check matrix, observables, syndromes and log-likelihood ratios."""
    if others := sorted({"graphs", "readings", "incoming_frame", "sector_priors"} & set(request)):
        raise InputError("unsupported", f"A matrix of checks is for one module's plain record, with no {others[0]}.")
    of_branch, of_noise = ({x: request[x] for x in own if x in request} for own in (_OF_THE_BRANCH, _OF_THE_NOISE))
    branch = _request(json.dumps(of_branch | {"syndrome": []} if "syndrome" in request else of_branch)).branch
    wiring, blocks = wiring_of(branch), branch.code.blocks
    checks = csc_matrix(wiring.check_matrix)
    if branch.word is None:
        syndromes = np.asarray(request["syndrome"])
    else:
        outcomes = np.asarray(request["outcomes"])[:, [flip.block for flip in wiring.flips]] > 0
        syndromes = outcomes @ checks.T.astype(np.int64) + np.array([check.sign for check in wiring.checks], dtype=int)
    llrs = flip_ratios(
        wiring.flips, _noise(json.dumps(of_noise), blocks), np.asarray(request["residuals"], dtype=float)
    )
    return Problem(checks, wiring.observable_matrix, (syndromes % 2).astype(np.uint8), llrs, wiring.flips, blocks)


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError("missing_package", f"{name} is not installed. Install the extra graphgkp[decoders].") from None


def _solved(request: Json, solver_for: Callable[[Any], Callable[[Array, Array], Array]]) -> Json:
    """Take each flip that is likelier than not, and let a solver explain what is left of each syndrome.

    `solver_for` gets the columns that some check sees. Its solver gets a syndrome and their weights, none negative.
    """
    problem = decoding_problem(request)
    flipped, seen = (problem.llrs < 0).astype(np.uint8), np.flatnonzero(problem.check_matrix.getnnz(axis=0))
    syndromes = (problem.syndromes + flipped @ problem.check_matrix.T) % 2
    if len(shots := np.flatnonzero(syndromes.any(axis=1))):
        solve, weights = solver_for(problem.check_matrix[:, seen]), np.minimum(np.abs(problem.llrs[:, seen]), _SUREST)
        flipped[np.ix_(shots, seen)] ^= np.array([solve(syndromes[k], weights[k]) for k in shots], dtype=np.uint8)
    return problem.answer(flipped)


def matching(request: Json) -> Json:
    """`decode_batch` by PyMatching, with each shot's own weights."""

    def solver_for(checks: Any) -> Callable[[Array, Array], Array]:
        if checks.getnnz(axis=0).max() > 2:
            raise InputError("unsupported", "Matching needs each flip to fire at most two checks. Use bposd.")
        graph_of = _library("pymatching").Matching.from_check_matrix
        return lambda syndrome, weights: graph_of(checks, weights=weights).decode(syndrome)

    return _solved(request, solver_for)


def bposd(request: Json) -> Json:
    """`decode_batch` by ldpc's belief propagation with ordered statistics, with each shot's own priors."""

    def solver_for(checks: Any) -> Callable[[Array, Array], Array]:
        order = min(_OSD_ORDER, checks.shape[1] - checks.shape[0])
        options = {"bp_method": "minimum_sum", "ms_scaling_factor": 0.625, "max_iter": _ITERATIONS}
        options |= {"osd_method": "osd_cs", "osd_order": order, "input_vector_type": "syndrome"}
        decoder = _library("ldpc").BpOsdDecoder(checks, error_rate=0.1, **options)

        def solve(syndrome: Array, weights: Array) -> Array:
            decoder.update_channel_probs(1 / (1 + np.exp(weights)))
            return np.array(decoder.decode(syndrome))

        return solve

    return _solved(request, solver_for)


READY = {"pymatching": matching, "bposd": bposd}
"""By the names that `audit --decoder` takes."""
