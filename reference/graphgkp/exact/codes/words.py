"""Stabilizers as people write them: words, sparse words, matrices and Stim's objects (CODE-8)."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli

_SIGN = r"(?P<sign>[+\-\u2212]?)(?:(?<=[+\-\u2212])1\s*\*?)?\s*(?P<imaginary>(?:i|1?j)\s*\*?\s*(?=(?-i:[IXYZ_])))?"
_DENSE = re.compile(rf"{_SIGN}(?P<letters>[IXYZ_.][IXYZ_.\s\u2297]*)")
_FACTOR = re.compile(r"([IXYZ])_?(\d{1,9})", re.ASCII)
_SPARSE = re.compile(rf"{_SIGN}(?P<factors>(?:[IXYZ]_?[0-9]{{1,9}}[\s*\u2297]*)+)")


class Word(NamedTuple):
    operator: SignedPauli
    length: int
    """Its letters, or for a sparse word one more than its highest block."""
    sparse: bool = False
    """Whether it has I on any further blocks, as Stim's Pauli strings do too."""


def _matched(text: str) -> re.Match[str] | None:
    cased = text.strip().upper() if text.islower() else text.strip()
    return _DENSE.fullmatch(cased) or _SPARSE.fullmatch(cased)


def is_word(text: str) -> bool:
    return _matched(text) is not None


def read_word(given: Any, place: str) -> Word:
    """`XZZXI`, `-XZZX_`, `X0Z2` or `X0*Z2`, as text or as a Stim Pauli string. Errors start with `place`."""
    text = str(given) if (from_stim := type(given).__name__ == "PauliString") else given
    if not isinstance(text, str) or not (match := _matched(text)):
        raise InputError("invalid_word", f"{place}: {given!r:.60} is no Pauli word. Write it like XZZXI or X0*Z2.")
    if match["imaginary"]:
        raise InputError("invalid_word", f"{place}: {text:.60} has the phase i, so it is not Hermitian.")
    sign = int(match["sign"] not in ("", "+"))
    if match.re is _DENSE:
        letters = re.sub(r"[_.]", "I", re.sub(r"[\s\u2297]", "", match["letters"]))
        require_at_most("The number of blocks", len(letters), limits.CODE_BLOCKS)
        return Word(SignedPauli(pauli.label_of(letters), sign), len(letters), sparse=from_stim)
    factors = _FACTOR.findall(match["factors"])
    names = {int(block): name for name, block in factors}
    require_at_most("The highest block of a sparse word", max(names), limits.CODE_BLOCKS - 1)
    if len(names) < len(factors):
        raise InputError("invalid_word", f"{place}: {text:.60} names a block twice. Give each block one letter.")
    label = sum(pauli.single(pauli.NAMES.index(name), block) for block, name in names.items())
    return Word(SignedPauli(label, sign), max(names) + 1, sparse=True)


def bit_matrix(given: Any, what: str) -> NDArray[np.uint8]:
    """Nested lists, or a NumPy, galois or SciPy matrix, of zeros and ones."""
    try:
        if len(shape := getattr(given, "shape", ())) == 2:
            require_at_most(f"The longer side of {what}", max(shape), 2 * limits.CODE_BLOCKS)
        array = np.array(given.toarray() if hasattr(given, "toarray") else given, subok=False)
    except InputError:
        raise
    except ValueError:
        raise InputError("wrong_shape", f"The rows of {what} differ in length.") from None
    if array.size and (array.ndim != 2 or array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all()):
        raise InputError("invalid_code", f"Every entry of {what} must be 0 or 1, in a list of rows.")
    return array.astype(np.uint8) if array.ndim == 2 else np.zeros((0, 0), np.uint8)


def matrix_words(given: Any) -> list[Word]:
    """The rows of an [X | Z] matrix."""
    matrix = bit_matrix(given, "the [X | Z] matrix")
    blocks, odd = divmod(matrix.shape[1], 2)
    if odd:
        raise InputError("wrong_shape", f"An [X | Z] matrix has two columns a block, but this has {matrix.shape[1]}.")
    interleaved = np.stack([matrix[:, :blocks], matrix[:, blocks:]], axis=2).reshape(matrix.shape)
    return [Word(SignedPauli(label), blocks) for label in gf2.from_array(interleaved)]


def css_words(x_checks: Any, z_checks: Any) -> list[Word]:
    """The rows of H_X, then those of H_Z. Either may have none."""
    x, z = bit_matrix(x_checks, "H_X"), bit_matrix(z_checks, "H_Z")
    if x.size and z.size and x.shape[1] != z.shape[1]:
        raise InputError("wrong_shape", f"H_X has {x.shape[1]} columns and H_Z {z.shape[1]}. Each has one a block.")
    return matrix_words(np.hstack([x, 0 * x])) + matrix_words(np.hstack([0 * z, z]))


def _depth(given: Any) -> int:
    """How many indices reach a number; 0 for a word."""
    if hasattr(given, "ndim"):
        return int(given.ndim)
    return 1 + max(map(_depth, given[:2]), default=0) if isinstance(given, list | tuple) else 0


def is_stabilizers(given: Any) -> bool:
    """Whether an object can only be meant as stabilizers, and not as edges or an adjacency matrix."""
    if type(given).__name__ == "Tableau" or _depth(given) == 3:
        return True
    if _depth(given) == 1:
        return all(isinstance(word, str) or type(word).__name__ == "PauliString" for word in given) and len(given) > 0
    if _depth(given) != 2:
        return False
    rows, columns = given.shape if hasattr(given, "shape") else (len(given), np.size(given[0]))
    return bool(columns >= 4 and columns % 2 == 0 and abs(rows - columns) > 1)


def stabilizer_words(given: Any) -> tuple[list[Word], list[str]]:
    """The words of a list of them, an [X | Z] matrix or a pair (H_X, H_Z), and what to call each in a message."""
    if isinstance(given, str):
        given = [text for text in re.split(r"[,;\n]", given) if text.strip()]
    if _depth(given) == 0:
        raise InputError("invalid_code", f"{given!r:.60} is no list of stabilizers, [X | Z] matrix or CSS pair.")
    if _depth(given) == 3 and len(given) == 2:
        words, x_rows = css_words(*given), len(bit_matrix(given[0], "H_X"))
        return words, _numbered("H_X row", x_rows) + _numbered("H_Z row", len(words) - x_rows)
    if _depth(given) > 1:
        return (words := matrix_words(given)), _numbered("row", len(words))
    places = _numbered("stabilizer", len(given))
    return list(map(read_word, given, places)), places


def operator_words(given: Any, place: str) -> list[Word]:
    """None; one word or one row in [X | Z] form; or a list of either."""
    if given is None or _depth(given) == 0:
        return [] if given is None else [read_word(given, place)]
    if _depth(given) == 1 and (not len(given) or is_stabilizers(given)):
        return [read_word(word, place) for word in given]
    return matrix_words([given] if _depth(given) == 1 else given)


def _numbered(noun: str, count: int) -> list[str]:
    return [f"{noun} {k + 1}" for k in range(count)]


def block_count(words: Sequence[Word], places: Sequence[str]) -> int:
    """The length of the full words, which all the words must fit."""
    full = [(word.length, place) for word, place in zip(words, places, strict=True) if not word.sparse]
    blocks = full[0][0] if full else max((word.length for word in words), default=1)
    for word, place in zip(words, places, strict=True):
        if word.length > blocks or (word.length < blocks and not word.sparse):
            raise InputError("invalid_word", f"{place} is on {word.length} blocks, but {full[0][1]} is on {blocks}.")
    return blocks
