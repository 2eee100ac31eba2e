"""Graphs and codes as other tools write them (CODE-1, CODE-8)."""

import io
import json
import random
from pathlib import Path

import galois
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim

from graphgkp import InputError, graph_code, load_graph
from graphgkp.exact import accessibility_counts
from graphgkp.formats.graphs.load import listed_sources

INPUTS = Path(__file__).parent / "inputs"
PENTAGON, STEANE, FIVE = map(graph_code, ("decorated-pentagon", "steane", "five-qubit"))
HAMMING = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]])
HALVES = ["10010|01100", "01001|00110", "10100|00011", "01010|10001"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="file.txt", **options):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_graph(path, **options)

    return read


def written(writer, *arguments, **options):
    writer(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def matrix(graph):
    return nx.to_scipy_sparse_array(graph, sorted(graph), format="csc")


WRITERS = {
    "gml": lambda g: "\n".join(nx.generate_gml(g)),
    "weighted csv": lambda g: "\n".join(nx.generate_edgelist(nx.from_scipy_sparse_array(matrix(g)), delimiter=",")),
    "gexf": lambda g: "\n".join(nx.generate_gexf(g)),
    "pajek": lambda g: "\n".join(nx.generate_pajek(nx.relabel_nodes(g, str))),
    "sparse6": lambda g: nx.to_sparse6_bytes(g, sorted(g)),
    "bare sparse6": lambda g: nx.to_sparse6_bytes(g, sorted(g), header=False),
    "graph6": lambda g: nx.to_graph6_bytes(nx.compose(nx.empty_graph(len(g)), g), header=False),
    "adjlist": lambda g: "\n".join(nx.generate_adjlist(g)),
    "adjlist file": lambda g: written(lambda file: nx.write_adjlist(g, file)),
    "multiline": lambda g: written(lambda file: nx.write_multiline_adjlist(g, file)),
    "both ends": lambda g: "\n".join(" ".join(map(str, [v, *g[v]])) for v in g),
    "colons": lambda g: "\n".join(f"{v}: {list(g[v])}" for v in g),
    "neighbours": lambda g: json.dumps(nx.to_dict_of_lists(g)),
    "printed": lambda g: str(nx.to_dict_of_lists(g)),
    "dictionaries": lambda g: json.dumps(nx.to_dict_of_dicts(g)),
    "adjacency data": lambda g: json.dumps(nx.adjacency_data(g)),
    "matrix market": lambda g: written(scipy.io.mmwrite, matrix(g)),
    "dense matrix market": lambda g: written(scipy.io.mmwrite, matrix(g).toarray()),
    "mat": lambda g: written(scipy.io.savemat, {"A": matrix(g).toarray(), "title": "ours", "n": 3}),
    "sparse mat": lambda g: written(scipy.io.savemat, {"A": matrix(g).astype(float)}, do_compression=True),
    "sparse npz": lambda g: written(scipy.sparse.save_npz, matrix(g)),
    "stim": lambda g: str(
        stim.Circuit(f"RX {' '.join(map(str, g))}\nTICK\n" + "\n".join(f"CZ {a} {b}" for a, b in g.edges))
    ),
    "dot": lambda g: "strict graph {\n" + "".join(f'"{v}" -- {{{" ".join(map(str, g[v]))}}};\n' for v in g) + "}",
    "mathematica": lambda g: "Graph[{" + ", ".join(f"UndirectedEdge[{a}, {b}]" for a, b in g.edges) + "}]",
}


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("size", [6, 70])
def test_what_a_tool_writes_is_read_back_whatever_the_suffix(read, form, size):
    edges = list(nx.connected_watts_strogatz_graph(size, 4, 0.5, seed=size).edges)
    graph = nx.Graph(random.Random(0).sample(edges, len(edges)))
    assert read(WRITERS[form](graph)).graph == load_graph(graph).graph


@pytest.mark.parametrize("path", sorted(INPUTS.glob("pentagon*")), ids=lambda path: path.name)
def test_the_pentagon_in_everyday_files(path):
    assert graph_code(load_graph(path)) == PENTAGON


@pytest.mark.parametrize(
    ("text", "input"),
    [
        (
            '/* ours */ graph "G" { rankdir=LR; node [shape=circle]\n'
            ' 0 -- 1 -- 2:n -- 3 -- 4 -- 0 [color="a]b"] // ring\n 1--5 }',
            None,
        ),
        ("digraph { graph [input=a]; a->{b e}; b->{a c f}; c->{b d}; subgraph x {d->{c e}}; e->{a d}; f->b }", None),
        (
            "(* a ring *) g = Graph[{1, 2, 3, 4, 5, 6}, {1 \\[UndirectedEdge] 2, "
            "2<->3, 3<->4, 4<->5, 5<->1, 2<->6}, VertexLabels -> Automatic];",
            1,
        ),
        ("*Vertices 6\n*Arcs\n*Edges\n1 2\n2 3 1.0\n3 4\n*Edgeslist\n5 4 1\n2 6\n", 1),
        (
            'Creator "igraph"\nVersion 1\ngraph\n[\n'
            + "".join(f"node [ id {v} ]\n" for v in range(6))
            + "".join(f"edge [ source {a} target {b} ]\n" for a, b in PENTAGON.graph.edges)
            + "]",
            None,
        ),
        ("R 0 1 2\nH 0 1 2 3 4 5\nCZ 0 1 1 2 2 3 2 5 # a slip\nCZ 5 2 3 4 4 0 1 5", None),
        ("graph { 1 -- 0, 2, 5; 2, 4 -- 3; 4 -- 0 }", None),
        ('graph { 0 [label=<<b>in</b>>, tip="a\\\nb" + "c"]; 0 -- {1, 4}; 5 -- 1 -- 2 -- 3 -- 4 }', None),
        ("Graph[Range[6], {1 <-> 2, 2 <-> 3, 3 <-> 4, 4 <-> 5, 5 <-> 1, 2 <-> 6}]", 1),
        ("Neighbours\n0 -> 1, 4\n1 -> 2, 5\n2 -> 3\n3 -> 4", None),
        ('{"input": "a", "a": ["b", "e"], "b": ["c", "f"], "c": ["d"], "d": ["e"]}', None),
    ],
)
def test_the_pentagon_as_people_type_it(read, text, input):
    assert graph_code(read(text, input=input)) == PENTAGON


@pytest.mark.parametrize(
    "text",
    [
        "Five-qubit code\n+XZZX_\n+_XZZX\n+X_XZZ\n+ZX_XZ\n",
        '["XZZXI", "IXZZX",\n "XIXZZ", "ZXIXZ"]',
        "S = <XZZXI, IXZZX, XIXZZ, ZXIXZ>",
        "XZZXI IXZZX XIXZZ ZXIXZ",
        "g1 = X Z Z X I\ng2 = I X Z Z X\ng3 = X I X Z Z\ng4 = Z X I X Z\nlogical X = XXXXX\nZ_L: ZZZZZ",
        ",stabilizer\n0,XZZXI\n1,IXZZX\n2,XIXZZ\n3,ZXIXZ",
        "X,Z,Z,X,I\nI,X,Z,Z,X\nX,I,X,Z,Z\nZ,X,I,X,Z",
        "X1 Z2 Z3 X4\nX2*Z3*Z4*X5\nX1X3Z4Z5\nZ1 X2 X4 Z5",
        repr([stim.PauliString(check.text(5)) for check in FIVE.checks]),
        '{"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], "logical_x": "XXXXX", "logical_z": "ZZZZZ"}',
        '{"stabilizers": ["X1Z2Z3X4", "X2Z3Z4X5", "X1X3Z4Z5", "Z1X2X4Z5"]}',
        "S1 XZZXI\nS2 IXZZX\nS3 XIXZZ\nS4 ZXIXZ",
        "+1 XZZXI\n+1 IXZZX\n+1*XIXZZ\n+1 ZXIXZ",
        repr(FIVE.check_matrix),
        "\n".join(HALVES),
        "\n".join(",".join(row.replace("|", "")) for row in HALVES),
        "H = [" + "; ".join(" ".join(row) for row in HALVES) + "]",
        repr(FIVE.check_matrix.view(np.ndarray).astype(float)),
        str(FIVE.check_matrix.view(np.ndarray).astype(bool)),
        written(np.save, FIVE.check_matrix),
        written(np.savetxt, FIVE.check_matrix.view(np.ndarray)),
        written(scipy.io.mmwrite, scipy.sparse.coo_array(FIVE.check_matrix.view(np.ndarray))),
    ],
)
def test_the_five_qubit_code_in_every_form(read, text):
    assert read(text).graph == FIVE


@pytest.mark.parametrize(
    "content",
    [
        (INPUTS / "steane-sparse-redundant.txt").read_text(),
        f"Hx = {HAMMING.tolist()}\nHz = {HAMMING.tolist()}",
        "H_X:\n0001111\n0110011\n1010101\nH_Z:\n0001111\n0110011\n1010101",
        json.dumps([HAMMING.tolist()] * 2),
        json.dumps({"hx": HAMMING.tolist(), "hz": HAMMING.tolist(), "lx": [[1, 1, 1, 0, 0, 0, 0]]}),
        written(np.savez, hx=HAMMING, hz=HAMMING),
        written(scipy.io.savemat, {"Hx": scipy.sparse.csc_array(HAMMING), "Hz": HAMMING}),
    ],
)
def test_the_steane_code_in_every_form(read, content):
    assert read(content).graph == STEANE


def test_objects_and_typed_words():
    strings = [stim.PauliString(check.text(5)) for check in FIVE.checks]
    for source in (strings, galois.GF2(FIVE.check_matrix), "XZZXI,IXZZX, XIXZZ,ZXIXZ", "Five Qubit", FIVE):
        assert load_graph(source).graph == FIVE
    encoder = stim.Tableau.from_stabilizers(strings, allow_underconstrained=True)
    assert accessibility_counts(graph_code(load_graph(encoder)), "Y") == (1, 5, 10, 0, 0, 0)
    assert graph_code(load_graph(stim.Circuit.from_file(INPUTS / "pentagon.stim"))) == PENTAGON
    assert listed_sources("cube,tree:3,3,3,parity:2,3, ring:5") == ["cube", "tree:3,3,3", "parity:2,3", "ring:5"]


def test_a_sign_may_stand_apart_and_stims_strings_may_differ_in_length(read):
    signed = read("-ZZI\nIZZ").graph
    for text in ("- ZZI\n+ IZZ", "-1 ZZI\n1 IZZ"):
        assert read(text).graph == signed
    assert load_graph([stim.PauliString("-Z0*Z1"), stim.PauliString("Z1*Z2")]).graph == signed


def test_an_old_matlab_file_is_named(read):
    with pytest.raises(InputError, match="level 5"):
        read(written(scipy.io.savemat, {"A": np.eye(3)}, format="4"), "old.mat")


def test_words_are_edges_where_an_input_is_named(read):
    assert read("Z0 Z1\nZ1 Z2", input="Z0").blocks == ("Z1", "Z2")
    assert read("Z0 Z1\nZ1 Z2").block_map.endswith("logical X is +X0*X1*X2, and logical Z is +Z0.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((INPUTS / "anticommuting.txt").read_text(), "line 2 and line 4 anticommute"),
        ("XZZXI\nIXZZX\nXIXQZ\nZXIXZ", "line 3.*no Pauli word"),
        ("XZZQI\nIXZZX\nXIXZZ\nZXIXZ", "line 1.*no Pauli word"),
        ("ZZI\n\nIZZ\n-ZIZ", "line 1, line 3 and line 4 is -I"),
        ("ZZ\nLogicals:\nZI\nXX", "Say which logical"),
        ("X0 X1\nX1 Z0", "If the lines are edges"),
        ("\n".join([*HALVES[:3], "01010|10011"]), "line . and line 4 anticommute"),
        ("0 1 2\n1 2 3\n2 3 1\n3 0 2", "weight"),
        ("0: 1 2\n1: 0\n2:", "0 points to 2"),
        ("0 -> 1\n1 -> 2", "directed"),
        ('{"0": [1, 2], "1": [0], "2": []}', "0 points to 2"),
        ("graph {\n0 -- 1\n1 -- 2 [weight=2] }", "edge 1-2.*weight"),
        ("graph { 0 -- 1; 1 -- 0 }", "parallel"),
        ("graph {\n0 -- 1\n1 --", "DOT.*end of text"),
        ("graph { 0 -- 1, 2 -- 3 }", "comma joins vertices"),
        ("stabilizers:\n  - ZZI\n  - IZZ\nlogical_x: XXX", "line 2.*bullet or a minus sign"),
        ("digraph { 0 -> 1 }", "directed"),
        ("graph " + "{" * 500, "nesting of braces"),
        ("{0 -> 1, 1 -> 2}", "directed"),
        ("Graph[{0 <-> 1}, EdgeWeight -> {2}]", "unweighted"),
        ("H 0 1\nCZ 0 1 1 2", "line 2: Qubit 2 is not in"),
        ("H 0 1\nCZ 0 1\nH 1", "line 3.*follows its CZ"),
        ("H 0 1\nCZ 0 1\nS 1", "line 3.*not H, RX"),
        ("*Vertices 2\n*Edges\n1 3", "no edge between"),
        ("H 0 1\nCZ 0 1\nTICK[open", "line 3.*not valid Stim"),
        ("*Vertices 999999999", "limit"),
        ("*Vertices 2\n1 a\n2 a\n*Edges\n1 2", "both named a"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "not valid GML"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1", "not symmetric"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1", "not valid Matrix Market"),
        ("%%MatrixMarket matrix array real general\n90000 90000\n1", "limit"),
        (written(scipy.io.savemat, {"A": np.eye(3), "B": np.eye(3)}), "several arrays"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        (":~~~~~~~~", "limit"),
    ],
)
def test_a_faulty_or_doubtful_file_names_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_matlab_file_that_crashes_scipys_reader_is_refused(read):
    whole = bytearray(written(scipy.io.savemat, {"A": np.eye(4)}))
    whole[176] = 0xFF  # The type of its numbers.
    with pytest.raises(InputError, match="not valid MATLAB data"):
        read(bytes(whole))


@pytest.mark.parametrize("form", [form for form in WRITERS if "mat" not in form.split()])
def test_a_damaged_file_is_read_or_refused(read, form):
    whole, rng, refused = WRITERS[form](nx.Graph(PENTAGON.graph.edges)), random.Random(form), 0
    whole = whole.encode() if isinstance(whole, str) else whole
    for _ in range(40):
        at = rng.randrange(len(whole))
        try:
            read(whole[:at] + bytes([rng.choice(b'\0\xff0 9-[{"\n')]) + whole[at + 1 :] * (rng.random() < 0.8))
        except InputError:
            refused += 1
    assert refused
