"""An exhaustive search leaves out no graph but those that truly score alike (SEARCH-2, SEARCH-3)."""

from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.fast import Experiment
from graphgkp.formats.settings import Settings
from graphgkp.sampling.search.breeding import renumbered
from graphgkp.sampling.search.listing import can_list, every_graph
from graphgkp.sampling.search.problem import problem
from graphgkp.sampling.search.symmetry import Symmetry, symmetry_of

ALL = frozenset((X, Y, Z))


def labelled_graphs(blocks):
    pairs = list(combinations(range(blocks + 1), 2))
    for size in range(blocks, len(pairs) + 1):
        for edges in combinations(pairs, size):
            if len(graph := nx.Graph(edges)) > blocks and nx.is_connected(graph):
                yield edges


def test_the_rooted_graphs_are_as_many_as_published():
    """OEIS A126100."""
    assert [len(every_graph(Symmetry((0,) * n))) for n in range(1, 7)] == [1, 3, 11, 58, 407, 4306]


@pytest.mark.parametrize("kinds", [(0, 0, 0, 0), (0, 1, 0, 1), (0, 1, 1, 1), (0, 1, 2, 3)])
def test_each_labelled_graph_is_listed_once_up_to_like_blocks(kinds):
    allowed = [order for order in permutations(range(4)) if tuple(kinds[k] for k in order) == kinds]

    def least(graph):
        return min(renumbered(graph, order) for order in allowed)

    assert sorted(map(least, every_graph(Symmetry(kinds)))) == sorted(set(map(least, labelled_graphs(4))))


def letter_maps(exchanges):
    """Every permutation of the letters that these exchanges generate."""
    maps = [(0, *order) for order in permutations((1, 2, 3))]
    return [each for each in maps if exchanges == ALL or each == maps[0] or any(each[a] == a for a in exchanges)]


@pytest.mark.parametrize("on_blocks", [ALL, {X}, {Y}, {Z}])
@pytest.mark.parametrize("on_input", [ALL, {X}, {Y}, {Z}])
def test_every_code_is_a_listed_one_after_allowed_exchanges(on_blocks, on_input):
    """By brute force over the operators of each code, with no use of local complementation."""
    words = np.array(list(product(range(4), repeat=4)))[:, ::-1]
    maps = np.array(list(product(letter_maps(on_blocks), repeat=4)))
    images = np.vstack([maps[:, range(4), words] @ 4 ** np.array(order) for order in permutations(range(4))])
    marks = np.random.default_rng(0).integers(2**50, size=256)[images.T]

    def form(graph):
        code = graph_code(rooted_graph(graph))
        fibers = np.array([marks[list(code.fiber(letter))].sum(axis=0) for letter in range(4)])
        return min(((1, 31, 31**2, 31**3) @ fibers[list(order)]).min() for order in letter_maps(on_input))

    listed = every_graph(Symmetry((0,) * 4, False, frozenset(on_blocks), frozenset(on_input)))
    assert set(map(form, listed)) == set(map(form, every_graph(Symmetry((0,) * 4))))
    assert len(listed) < 58 or on_blocks in ({X}, {Z})


def symmetry(noise=(), readout=0, word=None, **strategy):
    code, options = graph_code("family-5"), {"task": "transport", "policy": "reliable"} | strategy
    noisy = Settings({"loss": "0.1"} | dict(noise)).noisy([code.blocks])
    return symmetry_of(problem(Experiment(code, noisy, Settings(options).strategy(), readout), word=word))


def test_the_exchanges_are_those_that_keep_the_lattice_and_the_noise(tmp_path):
    np.savetxt(uneven := tmp_path / "uneven.txt", np.diag([0.01, 0.02]))
    np.savetxt(joint := tmp_path / "joint.txt", 0.01 * (np.eye(8) + 1))
    hexagonal = {"lattice": ("hex",)}
    assert symmetry().block_exchanges == {Y}
    assert symmetry(hexagonal).block_exchanges == ALL
    assert symmetry({"lattice": ("hex,hex,hex,square",)}).block_exchanges == {Y}
    assert symmetry(task="Z").input_exchanges == {pauli.Z}
    for broken in (
        symmetry({"lattice": ("rectangular:2",)}),
        symmetry({"gate": str(uneven)}),
        symmetry({"gate": str(joint)}),
        symmetry(hexagonal, policy="checks"),
        symmetry(hexagonal, gamma_basis="0,1,0"),
        symmetry(hexagonal, readout=1),
        symmetry(hexagonal, word="XXXI"),
    ):
        assert not broken.block_exchanges


def test_blocks_are_alike_only_if_the_noise_and_the_word_agree(tmp_path):
    pair = np.eye(8)
    pair[0, 2] = pair[2, 0] = 0.5
    np.savetxt(joint := tmp_path / "joint.txt", 0.01 * pair)
    assert symmetry().kinds == (0, 0, 0, 0)
    assert symmetry({"loss": "0.1,0.2,0.1,0.3"}).kinds == (0, 1, 0, 3)
    assert symmetry({"gate": str(joint)}).kinds == (0, 0, 2, 2)
    assert symmetry(word="XZZI").kinds == (0, 1, 1, 3)


def test_what_can_be_listed():
    listed = [(0,) * 7, tuple(range(5))]
    assert all(can_list(Symmetry(kinds)) for kinds in listed)
    assert not any(can_list(Symmetry(kinds)) for kinds in [(0,) * 8, tuple(range(6))])
