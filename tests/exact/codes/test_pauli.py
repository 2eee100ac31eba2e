"""Signed Paulis against Stim's."""

import stim
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import SignedPauli
from support.records import refused

BLOCKS = 40
operators = st.builds(SignedPauli, st.integers(0, 4**BLOCKS - 1), st.integers(0, 1))


def in_stim(operator):
    return stim.PauliString(operator.text(BLOCKS))


@settings(max_examples=200)
@given(operators, operators)
def test_products_match_stim(a, b):
    """PAULI-2, PAULI-3, PAULI-4, CODE-3."""
    product = in_stim(a) * in_stim(b)
    assert product.sign == (-1) ** (a.sign + b.sign) * 1j ** pauli.cocycle(a.label, b.label)
    assert pauli.pairing(a.label, b.label) != in_stim(a).commutes(in_stim(b))
    if pauli.pairing(a.label, b.label):
        assert in_stim(pauli.third(a, b)) == 1j * product
        with refused("not_commuting"):
            a * b
    else:
        assert in_stim(a * b) == product


@given(st.text("IXYZ", min_size=1, max_size=BLOCKS))
def test_words_and_labels(word):
    """PAULI-1."""
    label = pauli.label_of(word)
    assert pauli.word_of(label, len(word)) == word
    assert [*pauli.support(label)] == stim.PauliString(word).pauli_indices()
    assert pauli.weight(label) == stim.PauliString(word).weight


def test_a_bad_word_is_refused():
    for word in ("", "xz", "X Z", ["X"]):
        with refused("invalid_word", "letters I, X, Y and Z"):
            pauli.label_of(word)
    with refused("invalid_word", "2 letters, for 3 blocks"):
        pauli.label_of("XZ", 3)
