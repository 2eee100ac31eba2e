"""The columns that the bounds read off a branch meet the hypotheses of the kernel's theorems on them (BOUND-7)."""

import pytest

from graphgkp import graph_code
from graphgkp.bounds.failure.modules import best_branch, reading, revealing
from graphgkp.exact.codes import gf2, pauli

CODES = ["single-block", "triangle", "decorated-pentagon", "cube", "family-7", "repetition:5", "iceberg:4", "surface:3"]


def branches(name):
    code = graph_code(name)
    return [best_branch(code, pauli.single(letter, qubit)) for qubit in range(code.qubits) for letter in pauli.BASES]


def on_blocks(read, mask):
    return sum(pauli.single(read.letters[k], read.blocks[k]) for k in gf2.ones(mask))


@pytest.mark.parametrize("name", CODES)
def test_the_rows_of_a_reading_are_the_observable_and_the_checks(name):
    for branch in branches(name):
        read, expected = reading(branch), [own.label for own in (*branch.observables, *branch.checks)]
        assert [on_blocks(read, row) for row in gf2.transpose(read.columns, len(expected))] == expected


@pytest.mark.parametrize("name", CODES)
def test_an_error_that_a_revealing_does_not_see_is_a_check_times_the_logical_that_it_reports(name):
    for branch in branches(name):
        read, checks = revealing(branch), [check.label for check in branch.checks]
        unseen = {
            on_blocks(read, mask) ^ state * branch.observables[0].label
            for mask in range(2 ** len(read.blocks))
            if (state := gf2.combine(read.columns, mask)) < 2
        }
        assert unseen == {gf2.combine(checks, mask) for mask in range(2 ** len(checks))}
