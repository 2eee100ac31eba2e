"""JSON, and the values that requests hold (CODE-1, LATTICE-7, NOISE-3)."""

import pytest
import sympy
from hypothesis import given

from graphgkp.exact.lattices.block import named_block
from graphgkp.formats.text import file_limits
from graphgkp.formats.values import blocks_from_json, graph_from_json, graph_to_json, load_json, noise_from_json
from support.graphs import rooted_graphs
from support.records import refused

ROWS = [["sqrt(2)", 0], [0, "sqrt(2)"]]


def test_json_in_any_encoding():
    assert load_json('{"a": [1, 0.5, "NaN"]}\r\n'.encode("utf-16")) == {"a": [1, 0.5, "NaN"]}
    assert load_json("\ufeff0e-999") == 0


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ('["NaN",\n\n-Infinity]', "invalid_number", "line 3: -Infinity"),
        ("[1e999]", "too_large", "range"),
        ("[1e-999]", "too_large", "range"),
        ("9" * 5000, "too_large", "digits"),
        ('{"a": {"b": 1, "b": 1}}', "invalid_json", "'b' appears twice"),
        ('{"a": 1,\n}', "invalid_json", "line [12], column"),
        ("[" * 100_000, "too_large", "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_json(text, code, cause):
    with refused(code, cause):
        load_json(text)


def test_nesting_is_allowed_up_to_its_limit():
    deepest = "[" * file_limits.NESTING + "]" * file_limits.NESTING
    assert str(load_json(deepest)) == deepest
    with refused("too_large"):
        load_json(f"[{deepest}]")


@given(rooted_graphs())
def test_a_graph_survives_json(graph):
    assert graph_from_json(graph_to_json(graph)) == graph


def test_one_lattice_for_all_or_one_for_each():
    square, hexagonal = named_block("square"), named_block("hex")
    assert blocks_from_json(ROWS, 2) == blocks_from_json({"generator": ROWS}, 2) == (square, square)
    assert blocks_from_json([ROWS, "hex"], 2) == (square, hexagonal)
    assert blocks_from_json("rectangular:sqrt(4)", 1) == (named_block("rectangular:2"),)
    with refused("wrong_shape", "2 lattices for 3 blocks"):
        blocks_from_json(["hex", "hex"], 3)


def test_noise_is_a_covariance_or_its_terms():
    assert noise_from_json({"covariance": "1/25"}, 2).marginals == (sympy.eye(2) / 25,) * 2
    second = noise_from_json({"noise": {"sigma": 1, "loss": [0, "1/2"], "gate": 1}}, 2).marginals[1]
    assert second == sympy.eye(2) * (1 + 1 / sympy.pi)
    with refused("invalid_value", "one way"):
        noise_from_json({"covariance": 1, "noise": {}}, 2)
    with refused("unknown_field", "Did you mean 'sigma'"):
        noise_from_json({"noise": {"sigm": 1}}, 2)
