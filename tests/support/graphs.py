"""Random rooted graphs and stabilizer codes, as Hypothesis strategies and from a seeded generator."""

import random
from itertools import combinations

import stim
from hypothesis import strategies as st

from graphgkp.exact.codes.code import StabilizerCode, graph_code, stabilizer_code
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph


@st.composite
def rooted_graphs(draw: st.DrawFn, min_blocks: int = 1, max_blocks: int = 6) -> RootedGraph:
    """Any simple graph whose input has a neighbour. The input is any vertex, and blocks may be disconnected."""
    vertices = range(draw(st.integers(min_blocks, max_blocks)) + 1)
    edges = [edge for edge in combinations(vertices, 2) if draw(st.booleans())]
    root = draw(st.sampled_from(vertices))
    neighbour = draw(st.sampled_from([vertex for vertex in vertices if vertex != root]))
    return rooted_graph([*edges, (root, neighbour)], root, vertices=vertices)


def graph_codes(min_blocks: int = 1, max_blocks: int = 6) -> st.SearchStrategy[StabilizerCode]:
    return rooted_graphs(min_blocks, max_blocks).map(graph_code)


def random_graph(rng: random.Random, blocks: int, density: float = 0.5) -> RootedGraph:
    """A connected graph: a random tree, and each other edge with probability `density`."""
    vertices = range(blocks + 1)
    tree = [(rng.randrange(vertex), vertex) for vertex in vertices[1:]]
    others = [edge for edge in combinations(vertices, 2) if rng.random() < density]
    return rooted_graph(tree + others, rng.choice(vertices))


generators = st.integers(0, 2**32).map(random.Random)
"""Seeded generators, for the data of a test that need not shrink."""


def random_encoder(rng: random.Random, blocks: int) -> stim.Tableau:
    circuit = stim.Circuit(f"I {blocks - 1}")
    for _ in range(rng.choice([1, 3, 8]) * blocks):
        circuit.append(rng.choice(["H", "S", "X", "Z", "SQRT_X"]), [rng.randrange(blocks)])
        if blocks > 1:
            circuit.append("CX", rng.sample(range(blocks), 2))
    return stim.Tableau.from_circuit(circuit)


def encoded(encoder: stim.Tableau, qubits: int) -> StabilizerCode:
    """The code whose qubits are the encoder's first, the others starting in |0>."""
    xs, zs = ([image(j) for j in range(len(encoder))] for image in (encoder.x_output, encoder.z_output))
    return stabilizer_code(zs[qubits:], xs[:qubits], zs[:qubits])


def random_stabilizers(rng: random.Random, blocks: int) -> list[stim.PauliString]:
    """The images of Z on all qubits but the last, then of X and Z on the last, under a random Clifford circuit."""
    tableau = random_encoder(rng, blocks)
    return [*map(tableau.z_output, range(blocks - 1)), tableau.x_output(blocks - 1), tableau.z_output(blocks - 1)]


def random_code(rng: random.Random, blocks: int) -> StabilizerCode:
    *checks, x, z = random_stabilizers(rng, blocks)
    return stabilizer_code(checks, x, z)


def any_codes(min_blocks: int = 1, max_blocks: int = 6) -> st.SearchStrategy[StabilizerCode]:
    """Graph codes, and lists of signed stabilizers."""
    listed = st.builds(random_code, generators, st.integers(min_blocks, max_blocks))
    return st.one_of(graph_codes(min_blocks, max_blocks), listed)


def shuffled(code: StabilizerCode, rng: random.Random) -> StabilizerCode:
    """The same code with its blocks and its checks in another order."""
    order = rng.sample(range(code.blocks), code.blocks)
    *checks, x, z = (
        text[0] + "".join(text[1 + i] for i in order)
        for text in (operator.text(code.blocks) for operator in (*code.checks, code.logical_x, code.logical_z))
    )
    return stabilizer_code(rng.sample(checks, len(checks)), x, z)


def scrambled(code: StabilizerCode, rng: random.Random) -> StabilizerCode:
    """The same code of one qubit, renumbered, with dense generators and heavy logicals."""
    checks, logicals = list(code.checks), [code.logical_x, code.logical_z]
    for _ in range(3 * len(checks)):
        a, b = rng.sample(range(len(checks)), 2)
        checks[a] *= checks[b]
        logicals[a % 2] *= checks[b]
    words = [operator.text(code.blocks) for operator in (*checks, *logicals)]
    return shuffled(stabilizer_code(words[:-2], *words[-2:]), rng)
