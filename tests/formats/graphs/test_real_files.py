"""No file is read as another graph or code, and other projects' files are read (RECORD-6, RECORD-7)."""

import io
import json
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from graphgkp import InputError, graph_code, load_graph, stabilizer_code

INPUTS = Path(__file__).parents[1] / "inputs"
FIVE = graph_code("five-qubit")
REPETITION = stabilizer_code(["ZZI", "IZZ"], "XXX", "ZII")
FLIPPED = stabilizer_code(["ZZI", "IZZ"], "ZII", "XXX")
"""With logicals that would never be chosen."""
STEANE = stabilizer_code(["XXXXIII", "XXIIXXI", "XIXIXIX", "ZZZZIII", "ZZIIZZI", "ZIZIZIZ"])
SHOR_CHECKS = ["XXXXXXIII", "IIIXXXXXX", *(f"Z{k}Z{k + 1}" for k in (0, 1, 3, 4, 6, 7))]
SHOR = stabilizer_code(SHOR_CHECKS)
HX, HZ = np.array(SHOR.check_matrix[:2, :9]), np.array(SHOR.check_matrix[2:, 9:])
BARRED = "10010|01100\n01001|00110\n10100|00011\n01010|10001\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n"


def written(writer, *arguments, **options):
    writer(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def market(matrix, comment=""):
    return written(scipy.io.mmwrite, scipy.sparse.coo_array(np.array(matrix, dtype=int)), comment=comment)


def alist(matrix):
    lists = [[np.flatnonzero(row) + 1 for row in side] for side in (matrix.T, matrix)]
    weights = [list(map(len, side)) for side in lists]
    rows = [matrix.shape[::-1], map(max, weights), *weights, *lists[0], *lists[1]]
    return "\n".join(" ".join(map(str, row)) for row in rows).encode()


@pytest.fixture
def read(tmp_path):
    def read(content, name="file.txt", prefix="", **options):
        if not isinstance(content, Path):
            text = json.dumps(content) if isinstance(content, dict | list) else content
            (content := tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return load_graph(f"{prefix}{content}", **options)

    return read


def code_file(name):
    return INPUTS / "codes" / name


def short(value):
    return value.name if isinstance(value, Path) else repr(value)[:24]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        *((path, FIVE) for path in sorted(INPUTS.glob("codes/five*"))),
        *((path, REPETITION) for path in sorted(INPUTS.glob("codes/rep*"))),
        (code_file("shor-z-first.csv"), SHOR),
        (code_file("shor-with-logicals.txt"), stabilizer_code(SHOR_CHECKS, "XXXIIIIII", "ZIIZIIZII")),
        (code_file("plural-logicals.json"), FLIPPED),
        (code_file("steane-supports.json"), STEANE),
        ("Z_1;X_1;Z_2;X_2;Z_3;X_3\n1;0;1;0;0;0\n0;0;1;0;1;0\n", REPETITION),
        ("Checks\n,q0_z,q1_z,q2_z,q0_x,q1_x,q2_x\n0,1,1,0,0,0,0\n1,0,1,1,0,0,0\n", REPETITION),
        ("z1 z2 z3 | x1 x2 x3\n1 1 0 | 0 0 0\n0 1 1 | 0 0 0\n", REPETITION),
        ("Z,Z,Z,X,X,X\n1,1,0,0,0,0\n0,1,1,0,0,0\n", REPETITION),
        ("0,1,2,3,4,5\n0,0,0,1,1,0\n0,0,0,0,1,1\n", REPETITION),
        ("xa,za,xb,zb,xc,zc\n0,1,0,1,0,0\n0,0,0,1,0,1", REPETITION),
        (
            written(np.savetxt, [[1, 1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0]], header="Z_q1 Z_q2 Z_q3 X_q1 X_q2 X_q3"),
            REPETITION,
        ),
        ("000 110\n000 011", REPETITION),
        ({"H": [[0, 0, 0, 1, 1, 0], [0, 0, 0, 0, 1, 1]]}, REPETITION),
        ({"checks": ["ZZI", "IZZ"], "logical_operators": [["XXX", "ZII"]]}, REPETITION),
        ("Stabilizers\nZZI\nIZZ\nLogical operators\nZ: XXX\nX: ZII", FLIPPED),
        (code_file("five-complex.mtx").read_text().replace("Field: GF(2)", "any prime field\n% 5 qubits"), FIVE),
        ("Hx = []\nHz = [[1, 1, 0], [0, 1, 1]]", REPETITION),
        ("[[], [[1, 1, 0], [0, 1, 1]]]", REPETITION),
        *((written(np.savez, Hx=x, Hz=[[1, 1, 0], [0, 1, 1]]), REPETITION) for x in ([], np.zeros((0, 3), int))),
        (written(scipy.io.savemat, {"Hx": np.zeros((0, 3)), "Hz": [[1, 1, 0], [0, 1, 1]], "n": 3}), REPETITION),
        (written(np.savez, hx=HX, hz=HZ, n=9, name="Shor"), SHOR),
        (written(np.save, ["ZZI", "IZZ"]), REPETITION),
        ("ZZI\nIZZ\nX_L = ZII\nZ-bar: XXX", FLIPPED),
        ("# stabilizers\nZZI\nIZZ\n# logical X\nZII\n# logical Z\nXXX", FLIPPED),
        ("ZZI # first check\nIZZ\nZII  # logical X", FLIPPED),
        ("type,word\nstabilizer,ZZI\nstabilizer,IZZ\nlogical_x,ZII\nlogical_z,XXX", FLIPPED),
        ("Stabilizers:\nZZI\nIZZ\nDestabilizers:\nXII\nIIX\nLogical X operators:\nZII", FLIPPED),
        ("name\nBit flip 3,1,1\nstabilizer\nZ Z I\nI Z Z\nlogical\nX X X\nZ I I", REPETITION),
        ("# stabilizers\nstabilizers\nZZI\nIZZ", REPETITION),
        ("left: ZZI\nright: IZZ", REPETITION),
        ({"generators": ["ZZI", "IZZ"], "Logicals": {"X": ["ZII"], "Z": ["XXX"]}, "gauge_ops": []}, FLIPPED),
        ({"7": {"n": 3, "isotropic_generators": ["Z0Z1", "Z1Z2"], "hyperbolic_generators": [], "d": 1}}, REPETITION),
        ({"n": 3, "checks": {"S": [{"X": [], "Z": [0, 1]}, {"X": [], "Z": [1, 2]}]}, "distance": {"d": 1}}, REPETITION),
        ({"n": 3, "hx": [], "hz": [[1, 1, 0], [0, 1, 1]], "lx": [[0, 1, 2]]}, REPETITION),
        ("QUBIT_COORDS(0, 1) 5\nMPP Z1*Z3 !Z3*Z5\nTICK\nMPP Z1*Z3\nDETECTOR rec[-1]", stabilizer_code(["ZZI", "-IZZ"])),
        ("[[5,1,3]]\n" + BARRED.replace("|", " "), FIVE),
        ("Bounds on [[5,1]]2\nlower bound: 3\n[1]: [[5, 1, 3]] quantum code over GF(2^2)\n" + BARRED + "Notes", FIVE),
        (market(np.array(FIVE.check_matrix)[:, [0, 5, 1, 6, 2, 7, 3, 8, 4, 9]], " Field: GF(2)"), FIVE),
    ],
    ids=short,
)
def test_a_code_is_read_as_it_is_meant(read, content, code):
    assert read(content).graph == code


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (code_file("interleaved.mtx"), "column order.*xzxz:FILE"),
        (code_file("qutrits.mtx"), r"field GF\(3\)"),
        (code_file("qutrits-z3.mtx"), r"field GF\(3\)"),
        (code_file("gauge.txt"), "line 5: The gauge section"),
        (code_file("surface4-hx.npy"), "half of a CSS pair"),
        (code_file("table-of-codes.txt"), "holds two codes"),
        (INPUTS / "graphs" / "capital-weight.gml", "edge 0-2: .*weight 0"),
        (INPUTS / "graphs" / "fraction.mtx", "entry is 1.5"),
        (INPUTS / "graphs" / "comma-weight.net", "line 8: .*'0,5'"),
        (written(np.save, np.load(code_file("surface4-hx.npy"))), "half of a CSS pair"),
        (written(np.savez, Hz=HZ), "half of a CSS pair"),
        (written(np.save, [[1, 0, 1], [0, 1, 1]]), "half of a CSS pair"),
        ("x1,x2,x3,x4\n1,1,1,1\n", "half of a CSS pair"),
        ("Z X\n110 000\n011 000", "zzxx:FILE"),
        ("1 1 1 1\n1 1 0 0\n0 0 1 1", "3 rows of 4"),
        ({"stabilizers": [[0, 1, 0, 1]], "order": "interleaved"}, "'order' may change"),
        ({"edges": [[0, 1], [1, 2]], "Weights": [1, 0]}, "weights"),
        ("[Z | X]\n" + BARRED, "zzxx:FILE"),
        ("# columns interleaved\n0 1 0 1 0 0\n0 0 0 1 0 1", "xzxz:FILE"),
        ("Stabilizer matrix over GF(3)\n1 0 0 | 0 1 1\n0 1 0 | 1 0 1\n", r"field GF\(3\)"),
        (BARRED.replace("01010", "01020"), "line 4"),
        (BARRED.replace("10010", "20010"), "line 1"),
        ("5,2,3\n" + BARRED, "states k = 2"),
        (f"stabilizer matrix:\n{BARRED}" * 2, "two codes"),
        ([{"stabilizers": ["ZZ"]}] * 3, "3 codes"),
        ({"stabilizers": ["XXXX", "ZZZZ"], "x_gauge": ["XXII"]}, "gauge section"),
        ({"stabilizers": ["ZZI", "IZZ"], "signs": [1, -1]}, "'signs' may change"),
        ({"stabilizers": ["ZZI", "IZZ"], "logical_y": ["YXX"]}, "'logical_y' may change"),
        ({"field": "GF(5)", "hx": [[1, 1]], "hz": []}, r"GF\(5\)"),
        ({"checks": {"X": [[0, 2, 3]], "Z": []}}, 'need the key "n"'),
        ("XXXX\nZZZZ\nErrors:\nXXII", "line 3"),
        ("XXXX\nZZZZ\nX1 = XXII", "line 3: The label 'X1'"),
        ("XXXX\nZZZZ\n# now a logical one\nXXII", "line 3"),
        ("XXXX\nZZZZ\nthe logical is XXII", "line 3"),
        ("XXXX\nZZZZ\nX_L2 = XXII", "order of its number"),
        ("MPP X0*X1\nOBSERVABLE_INCLUDE(0) rec[-1]", "line 2: OBSERVABLE_INCLUDE"),
        (MARKET + "2 2 2\n1 2 1,5\n2 1 1", "line 3"),
        (MARKET.replace("integer", "pattern") + "2 2 2\n1 2 0\n2 1 0", "line 3"),
        (MARKET + "1 4 2\n1 1 1\n1 2 2", "entry is 2"),
        ("0 1 {'Weight': 0}\n1 2 {}", "weight"),
        ("graph { edge [Weight=0]; 0 -- 1 }", "weight"),
        ("graph { 0 -- 1 } 1 -- 2", "more follows"),
        ('graph { 0 [label="1"]; 1 [label="0"]; 0 -- 1 -- 2 }', "Vertex 1 is labelled 0.*--input"),
        ({"edges": [{"source": 0, "target": 1, "Value": 0}]}, "weight"),
        ("\n".join(nx.generate_graphml(nx.Graph([(0, 1, {"WEIGHT": 0})]))), "weight"),
        (nx.adjacency_data(nx.MultiGraph([(0, 1), (0, 1), (0, 2)])), "parallel"),
        (nx.adjacency_data(nx.DiGraph([(0, 1)])), "directed"),
    ],
    ids=short,
)
def test_a_doubt_or_a_fault_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_codes_of_several_qubits(read):
    def logicals(content):
        return [[own.text(4)[1:] for own in pair] for pair in read(content).graph.logicals]

    labelled = read(code_file("labelled-logical.txt")).graph
    assert labelled == stabilizer_code(["XXXX", "ZZZZ"], ["XXII"]) and labelled.logicals[0][0].text(4) == "+XXII"
    twice = read(code_file("shor-row-twice.txt"))
    assert (twice.graph.qubits, twice.notes) == (2, ("shor-row-twice.txt: line 8 repeats line 7.",))
    for content in (
        "XXXX\nZZZZ\nlogical\nXIXI\nXXII\nZZII\nZIZI",
        "XXXX\nZZZZ\nlogical\nXIXI\nZZII\nXXII\nZIZI",
        "XXXX\nZZZZ\nX_L1 = XIXI\nZ_L1 = ZZII\nX_L2 = XXII\nZ_L2 = ZIZI",
        written(np.savez, hx=[[1] * 4], hz=[[1] * 4], lx=[[1, 0, 1, 0], [1, 1, 0, 0]], lz=[[1, 1, 0, 0], [1, 0, 1, 0]]),
    ):
        assert logicals(content) == [["XIXI", "ZZII"], ["XXII", "ZIZI"]]


def test_a_graph_with_several_inputs(read):
    edges = [["a", "c"], ["b", "d"], ["c", "d"], ["d", "e"]]
    for loaded in (read({"edges": edges, "input": ["b", "a"]}), read({"edges": edges}, input="b, a")):
        assert loaded.block_map == "the inputs are vertices b, a; blocks 1 to 3 are vertices c, d, e."
        assert [x.text(3) for x, _ in graph_code(loaded).logicals] == ["+IZI", "+ZII"]


def test_the_order_of_the_columns_is_named_before_the_file(read):
    assert read(code_file("interleaved.mtx"), prefix="xzxz:").graph == REPETITION
    assert read(code_file("interleaved.mtx"), prefix="xxzz:").graph == stabilizer_code(["ZXI", "ZIZ"])
    assert read("[Z|X]\n110|000\n011|000", prefix="zzxx:").graph == REPETITION


FORMS = {
    "npy": lambda x: written(np.save, x),
    "npz": lambda x: written(scipy.sparse.save_npz, scipy.sparse.csr_matrix(x)),
    "mtx": market,
    "alist": alist,
    "txt": lambda x: written(np.savetxt, x),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_css_pair_in_two_files(run, form):
    for name, matrix in {"a": HX, "b": HZ, "code_hx": HX, "code_hz": HZ}.items():
        Path(f"{name}.{form}").write_bytes(FORMS[form](matrix))
    a, b = f"a.{form}", f"b.{form}"
    for source in (f"{a}+{b}", f"{a},{b}", (Path(a), b), f"code_hz.{form}+code_hx.{form}"):
        assert load_graph(source).graph == SHOR
    assert graph_code(json.loads(run("code", a, b, "--json")[1])["graph"]) == SHOR
    with pytest.raises(InputError, match="half of a CSS pair"):
        load_graph(a)


def test_mqts_pair_serves_any_command(run):
    pair = f"{code_file('steane-hx.npy')}+{code_file('steane-hz.npy')}"
    assert load_graph(pair).graph == STEANE
    assert run("simulate", pair, "--shots", "10")[0] == 0


def test_an_object_like_qldpcs():
    def code(order=2, is_subsystem_code=False):
        logicals = {"get_logical_ops": lambda symplectic: FLIPPED.logical_matrix}
        field = SimpleNamespace(order=order)
        return SimpleNamespace(
            matrix=FLIPPED.check_matrix, field=field, is_subsystem_code=is_subsystem_code, **logicals
        )

    assert load_graph(code()).graph == FLIPPED
    for other, message in ((code(3), r"GF\(3\)"), (code(is_subsystem_code=True), "gauge")):
        with pytest.raises(InputError, match=message):
            load_graph(other)


PATH = nx.relabel_nodes(nx.path_graph(3), {0: "n0", 1: "n1", 2: "n2"})
nx.set_node_attributes(PATH, {"n0": "1", "n1": "0", "n2": "2"}, "name")


@pytest.mark.parametrize(
    "content",
    [
        INPUTS / "graphs" / "named-vertices.gml",
        "\n".join(nx.generate_graphml(PATH)) + "<!-- Created by igraph -->",
        '/* Created by igraph */ graph { 0 [name=1]; 1 [name="0"]; 2 [name=2]; 1 -- 0; 2 -- 1 }',
        "graph { 0 -- 1; subgraph cluster { 0 -- 2 } }",
        "0.0-1.0, 0.0-2.0",
        {"0.0": [1.0, 2.0]},
        ",0.0,1.0,2.0\n0.0,0,1,1\n1.0,1,0,0\n2.0,1,0,0",
        "0.0 1.0 2.0\n1.0 0.0\n2.0 0.0",
        written(np.save, np.float32([[0, 1], [0, 2]])),
    ],
    ids=short,
)
def test_the_input_is_the_vertex_named_0(read, content):
    loaded = read(content)
    assert (loaded.graph.edges, loaded.input, loaded.blocks) == (((0, 1), (0, 2)), "0", ("1", "2"))


def test_the_files_own_input_is_kept(read):
    marked = nx.path_graph(3)
    marked.nodes[1]["Input"] = True
    graphs = (nx.Graph([(0, 1), (1, 2)], INPUT=1), marked)
    writers = (nx.node_link_data, nx.adjacency_data, nx.generate_gml, nx.generate_graphml)
    files = [
        data if isinstance(data := write(graph), dict) else "\n".join(data) for graph in graphs for write in writers
    ]
    for content in (INPUTS / "graphs" / "adjacency-data.json", "graph { Input=1; 0 -- 1 }", *files):
        assert read(content).input == "1"
    assert load_graph("0.0-1.0,0.0-2.0", input="1.0").blocks == ("0", "2")
