"""Graph codes, against their progenitor's stabilizer group and state vector."""

from itertools import product

import networkx

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp_proofs.claim import Evidence, claim, graph_claim, needs, require
from graphgkp_proofs.tools import dense, fields
from graphgkp_proofs.tools.labels import span

_DRAWN = {
    5: (3, "1-2-3-4-5-1"),
    6: (4, "2-3-4-5-6-2 1-2"),
    7: (4, "1-2-3-4-5-6-1 6-7-3"),
    8: (3, "1-2-3-4-5-6-7-1 2-6 8-2 8-5 1-8"),
    9: (4, "1-2-4-5-7-3-1 3-4 3-8 8-7 9-1 9-3 5-6"),
    10: (2, "1-2-3-4-5-6-7-8-1 3-6 2-7 8-3 5-9-10"),
    11: (11, "1-2-3-4-5-6-7-8-1 2-7 1-11 3-11 4-11 5-11 9-11 10-5"),
}
"""By the figure's n, its input vertex and the paths that it draws."""


@graph_claim(
    "Every stabilizer of the progenitor.",
    kernel="graph_state_group graph_code_is_valid input_fibers check_space_size fibers_pair_as_logicals "
    "fibers_are_normalizer",
)
def input_fibers(code: StabilizerCode) -> None:
    """The fiber of I is an isotropic space Q of dimension n - 1. The others are its cosets l_a + Q, which commute
    with Q, and [l_X, l_Z] = 1 (CODE-2).
    """
    graph = dense.progenitor(code)
    place = {vertex: k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
    generators = [pauli.single(pauli.X, k) for k in place.values()]
    for a, b in graph.edges:
        generators[place[a]] ^= pauli.single(pauli.Z, place[b])
        generators[place[b]] ^= pauli.single(pauli.Z, place[a])
    group = span(generators)
    for letter in pauli.LETTERS:
        fiber = sorted(stabilizer >> 2 for stabilizer in group if stabilizer & 3 == letter)
        require(sorted(code.fiber(letter)) == fiber, "the fiber is the progenitor's", letter=letter)
        require(len(set(fiber)) == 2 ** (code.blocks - 1), "the fiber has 2^(n-1) members", letter=letter)
        require(not any(map(code.syndrome, fiber)), "the fiber commutes with Q", letter=letter)
    require(pauli.pairing(code.logical_x.label, code.logical_z.label), "[l_X, l_Z] = 1")
    require(fields.rank(code.check_labels, 2 * code.blocks) == code.blocks - 1, "galois finds the rank n - 1")
    normalizer = span(fields.commutant(code.check_labels, code.blocks))
    require(sorted(normalizer) == sorted(s >> 2 for s in group), "galois finds the four fibers as the normalizer")


@graph_claim(
    "Every label of the normalizer, as a matrix on the graph's state vector.", kernel="input_fibers logical_y_is_ixz"
)
def progenitor_signs(code: StabilizerCode) -> None:
    """With its sign, each member of a fiber acts on the code as that logical Pauli, with Y = iXZ (CODE-3, CODE-4)."""
    encoder = dense.encoder(code)
    for letter in pauli.LETTERS:
        logical = encoder @ dense.matrix(letter)
        for label in code.fiber(letter):
            acted = (-1) ** code.signed(label).sign * dense.acted(label, encoder)
            require(dense.equal(acted, logical), "the signed label acts as its class", label=label)


@graph_claim("Every two stabilizers.", kernel="stabilizer_signs stabilizer_sign_cocycle")
def stabilizer_sign_cocycle(code: StabilizerCode) -> None:
    """The signs of the stabilizers obey sign(s + t) = sign(s) + sign(t) + w(s, t) / 2 (CODE-4)."""
    sign = {label: code.signed(label).sign for label in code.fiber(pauli.I)}
    for s, t in product(sign, repeat=2):
        require((2 * (sign[s] + sign[t] - sign[s ^ t]) + pauli.cocycle(s, t)) % 4 == 0, "the signs close", s=s, t=t)


def _family_has_fewer_blocks() -> str:
    blocks = graph_code("family-5").blocks
    require(blocks != 5, "the graph drawn for n = 5 has another number of blocks")
    return f"The graph drawn for n = 5 has {blocks} blocks."


@claim(
    Evidence.EXHAUSTIVE,
    "The seven drawn graphs.",
    correction=needs("In that figure n counts the input. Elsewhere it counts blocks.", _family_has_fewer_blocks),
)
def family_catalogue() -> None:
    """The catalogue's families are the graphs of the paper's figure, of sizes n = 5 to 11 (CODE-7)."""
    for size, (root, paths) in _DRAWN.items():
        drawn = networkx.Graph()
        for path in paths.split():
            networkx.add_path(drawn, (0 if v == root else v - (v > root) for v in map(int, path.split("-"))))
        graph = catalogue_graph(f"family-{size}")
        require(graph.edges == tuple(sorted(tuple(sorted(edge)) for edge in drawn.edges)), "it is as drawn", n=size)
        require(len(graph.block_vertices) + 1 == size and graph.input == 0, "n counts the input", n=size)


@claim(
    Evidence.EXHAUSTIVE, "Every single-block Pauli on the seven families.", kernel="code_distance distance_on_trellis"
)
def family_distances() -> None:
    """`family-10` and `family-11` have distance 1, and no other family does (CODE-6)."""
    for size in _DRAWN:
        code = graph_code(f"family-{size}")
        singles = (pauli.single(letter, block) for letter in pauli.BASES for block in range(code.blocks))
        exposed = any(code.logical_class(label) and not code.syndrome(label) for label in singles)
        require(exposed == (code.distance == 1) == (size >= 10), "one block alone carries a logical", n=size)
