"""Explicit Pauli matrices and state vectors, written without the package's Pauli algebra.

Every entry is a small Gaussian integer, which floating point holds exactly, so `==` is exact. The first block is the
first tensor factor.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp_proofs.claim import Inconclusive

Array = NDArray[np.complex64]

POWERS_OF_I = (1, 1j, -1, -1j)
_PAULIS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_EIGENBRAS = {"I": [[1, 0], [0, 1]], "X": [[1, 1], [1, -1]], "Y": [[1, -1j], [1, 1j]], "Z": [[1, 0], [0, 1]]}


@cache
def _tensor(word: str, bras: bool) -> Array:
    if not word:
        return np.ones((1, 1), dtype=np.complex64)
    return np.kron(np.array((_EIGENBRAS if bras else _PAULIS)[word[0]]), _tensor(word[1:], bras)).astype(np.complex64)


def _applied(word: str, bras: bool, states: Array) -> Array:
    """The word's tensor product times the states, one half of the blocks at a time."""
    first, second = _tensor(word[: len(word) // 2], bras), _tensor(word[len(word) // 2 :], bras)
    inner = second @ states.reshape(len(first), len(second), -1)
    return (first @ inner.reshape(len(first), -1)).reshape(states.shape)


def matrix(label: int, blocks: int = 1) -> Array:
    return _tensor(pauli.word_of(label, blocks), False)


def acted(label: int, states: Array) -> Array:
    """The Pauli matrix times the states, which are columns."""
    return _applied(pauli.word_of(label, len(states).bit_length() - 1), False, states)


def measured(word: int, states: Array) -> Array:
    """Row b has the amplitudes of the outcomes b, not normalised. An unmeasured block keeps its own index."""
    return _applied(pauli.word_of(word, len(states).bit_length() - 1), True, states)


def equal(left: Array, right: Array) -> bool:
    return bool((left == right).all())


def progenitor(code: StabilizerCode) -> RootedGraph:
    if code.graph is None:
        raise Inconclusive("the code has no progenitor graph")
    return code.graph


@cache
def encoder(code: StabilizerCode) -> Array:
    """The graph state as a map from its input qubit to its blocks: column b is the logical state b."""
    graph = progenitor(code)
    bits = np.array(list(product((0, 1), repeat=code.blocks + 1)))
    column = dict(zip((*graph.block_vertices, graph.input), bits.T, strict=True))
    signs: Array = np.prod([1 - 2 * column[a] * column[b] for a, b in graph.edges], axis=0).astype(np.complex64)
    return signs.reshape(-1, 2)


def displaced_combs(steps: Sequence[int], states: Array) -> Array:
    """D(a_1 e_1 + b_1 f_1 + ...) on ideal square combs, for any integers: i^(ab) X^a Z^b on each block."""
    pairs = list(zip(steps[::2], steps[1::2], strict=True))
    word = "".join("IXZY"[a % 2 + 2 * (b % 2)] for a, b in pairs)
    return _applied(word, False, states) * np.complex64(POWERS_OF_I[sum(a * b - a * b % 2 for a, b in pairs) % 4])
