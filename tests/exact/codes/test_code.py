"""Graphs, their codes and their sections, against Stim and the progenitor's whole stabilizer group."""

import networkx as nx
import pytest
from hypothesis import given, settings

from graphgkp import load_graph
from graphgkp.exact.codes import catalogue, pauli
from graphgkp.exact.codes.code import concatenate, flatten, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.section import Sector, pure_error_section
from support import brute_force
from support.graphs import generators, graph_codes
from support.records import refused
from support.stim_state import StimModules


def assert_stim_confirms_every_sign(code, state):
    for letter in pauli.LETTERS:
        for label in code.fiber(letter):
            assert code.logical_class(label) == letter
            assert state.peek(label, pauli.NAMES[letter]) == code.signed(label).sign ^ (letter == pauli.Y)


@settings(max_examples=60)
@given(graph_codes(1, 7))
def test_stim_confirms_every_signed_stabilizer_and_logical(code):
    """CODE-3, CODE-4."""
    assert_stim_confirms_every_sign(code, StimModules(code.graph))


@given(graph_codes(1, 3), graph_codes(1, 3))
def test_stim_confirms_every_sign_of_a_concatenation(outer, inner):
    """RECUR-1."""
    flat = flatten((outer, inner))
    assert_stim_confirms_every_sign(flat, StimModules([outer.graph, inner.graph]))
    assert [(flat.syndrome(u), flat.logical_class(u)) for u in flat.pure_errors] == [
        (1 << k, pauli.I) for k in range(flat.blocks - 1)
    ]


@given(graph_codes(1, 7))
def test_fibers_and_distance(code):
    """CODE-2, CODE-6."""
    fibers = brute_force.fibers(code.graph)
    for name, words in fibers.items():
        assert sorted(pauli.word_of(u, code.blocks) for u in code.fiber(pauli.NAMES.index(name))) == sorted(words)
    assert code.distance == min(code.blocks - word.count("I") for name in "XYZ" for word in fibers[name])


def test_the_printed_checks():
    """CODE-2, CODE-7."""
    printed = {
        "cube": "+ZXZIZII +ZIIXZIZ +IZIZXZI +IIZIZXZ +XIXZIZI +XZIIIZX +ZIZIIIZ +XZIZIII",
        "decorated-pentagon": "+ZXZII +IZXZI +ZIIIX +XZZXZ +ZIIZI +XZIIZ",
    }
    for name, text in printed.items():
        code = graph_code(name)
        assert [row.text(code.blocks) for row in (*code.checks, code.logical_x, code.logical_z)] == text.split()


DRAWN = {
    5: (3, ["1 2 3 4 5 1"]),
    6: (4, ["2 3 4 5 6 2", "1 2"]),
    7: (4, ["1 2 3 4 5 6 1", "6 7 3"]),
    8: (3, ["1 2 3 4 5 6 7 1", "2 6", "2 8 5", "1 8"]),
    9: (4, ["1 2 4 5 7 3 1", "4 3 8 7", "1 9 3", "5 6"]),
    10: (2, ["1 2 3 4 5 6 7 8 1", "8 3 6", "2 7", "5 9 10"]),
    11: (11, ["1 2 3 4 5 6 7 8 1", "2 7", "1 11 3", "4 11 5", "9 11", "10 5"]),
}
"""The input and the strokes of each graph in the paper's figure."""


@pytest.mark.parametrize("size", DRAWN)
def test_the_families_are_the_drawn_graphs(size):
    """CODE-7."""
    root, strokes = DRAWN[size]
    drawn = nx.compose_all(nx.path_graph([*map(int, stroke.split())]) for stroke in strokes)
    assert graph_code(f"family-{size}") == graph_code(rooted_graph(drawn.edges, root))


@given(graph_codes(1, 4), generators)
def test_any_section_partitions_the_errors_into_cosets(code, rng):
    """CODE-5, SECTOR-1, SECTOR-2: with a section that is not linear."""
    errors, checks = range(4**code.blocks), [pauli.word_of(u, code.blocks) for u in code.check_labels]
    chosen = [0] + [rng.choice([u for u in errors if code.syndrome(u) == s]) for s in range(1, 1 << len(checks))]
    section = pure_error_section(code, [pauli.word_of(u, code.blocks) for u in chosen])
    for error in errors:
        sector, word = section.sector_of(error), pauli.word_of(error, code.blocks)
        assert sector.syndrome == sum(brute_force.anticommute(check, word) << k for k, check in enumerate(checks))
        assert error ^ section.error_in(sector) in set(code.fiber(pauli.I))


def test_the_printed_section():
    """CODE-5."""
    section = pure_error_section(graph_code("decorated-pentagon"), "paper")
    assert pauli.word_of(section.error_in(Sector(0b1011, pauli.I)), 5) == "IZIXX"


def test_a_graph_is_normalised():
    """CODE-1."""
    graph = rooted_graph([(7, 3), (3, 7), (3, -1)], 3, vertices=[9])
    assert (graph.edges, graph.block_vertices, graph.neighbours(3)) == (((-1, 3), (3, 7)), (-1, 7, 9), (-1, 7))


@pytest.mark.parametrize(
    ("edges", "code", "message"),
    [
        ([(0, 1), (3, 3)], "self_loop", "Edge 3-3 is a self-loop"),
        ([(1, 2)], "isolated_input", "input vertex 0 has no neighbour"),
        ([], "isolated_input", "no neighbour"),
        ([(0, 1, 2)], "invalid_graph", "pair of vertices"),
        ([(0, 1.5)], "invalid_graph", "1.5 is not a whole number"),
        ([(0, k) for k in range(1, 4002)], "too_large", "is 4,001, and the limit is 4,000"),
    ],
)
def test_a_bad_graph_names_its_cause(edges, code, message):
    """CODE-1."""
    with refused(code, message):
        rooted_graph(edges)


def test_other_bad_input_names_its_cause():
    triangle = graph_code("triangle")
    with refused("unknown_graph", "family-11"):
        catalogue.catalogue_graph("sphere")
    with refused("not_in_normalizer", r"XI anticommutes with the check \+YY"):
        triangle.signed(pauli.label_of("XI"))
    with refused("wrong_shape", "2 blocks, but 1 children"):
        concatenate(triangle, [triangle])
    for words in ("paper", ["YI"], ["YY", "XI"], ["XI"] * 3):
        with refused("invalid_section"):
            pure_error_section(triangle, words)


def test_every_form_of_a_graph_gives_its_code():
    given = {"edges": [[0, 1], [1, 2], [2, 3]], "input": 1}
    codes = [graph_code(form) for form in (given, load_graph(given), rooted_graph(**given))]
    assert len({(code.checks, code.logical_x, code.logical_z) for code in codes}) == 1
    with refused("invalid_graph", "load_graph"):
        graph_code([[0, 1]])
