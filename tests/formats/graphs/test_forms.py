"""Graph files as people have them (CODE-1). Each form gives the right graph, or a message with its cause."""

import io
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.text import file_limits
from graphgkp.formats.values import graph_to_json
from support.graphs import rooted_graphs
from support.records import refused

PAW = ((0, 1), (0, 2), (1, 2), (2, 3))
EDGES = "0 1\n0 2\n1 2\n2 3\n"
MATRIX = "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n"


@pytest.fixture
def load(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_graph(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        *(
            EDGES.replace(" ", mark)
            for mark in (" ", ",", ";", "\t", ", ", " ; ", "   ", "|", "-", " - ", " -- ", ",\t")
        ),
        *(f"{header}\n{EDGES}" for header in ("source target", "u v", "a b", "Edges", "My graph", "The paw graph, v2")),
        *(f"{top}\n{EDGES.replace(' ', ',')}" for top in ("From,To", "Graph 1", "Paw,,\n,,\nnode1,node2", "family-4")),
        "# paw\n\n0 1 # first\n% other\n0 2\n\n\n1 2  // third\n  2 3  \n",
        "sep=;\nSource;Target\n0;1\n;\n0;2\n1;2\n2;3",
        "0-1,0-2,1-2,2-3",
        "u,v,note\n0,1,a\n0,2,b\n1,2,c\n2,3,",
        '```json\n// paw\n{"edges": [[0, 1], [0, 2], [1, 2], [2, 3]]}\n```',
        EDGES.replace("3", "\N{FULLWIDTH DIGIT THREE}"),
        "0-1 0-2\n1-2 2-3",
        "0-1, 0-2,\n1-2, 2-3",
        "0\N{EN DASH}1; 0\N{EN DASH}2; 1\N{EN DASH}2; 2\N{EN DASH}3",
        "0 1, 0 2, 1 2, 2 3",
        "0,1;0,2;1,2;2,3",
        "0,1 0,2 1,2 2,3",
        "[(0, 1), (0, 2), (1, 2), (2, 3)]",
        "Paw graph\nedges = [\n  (0, 1), (0, 2),  # input\n  (1, 2), (2, 3),\n]",
        "EdgeView([(0, 1), (0, 2), (1, 2), (2, 3)])",
        "(0, 1)\n(0, 2)\n(1, 2)\n(2, 3)",
        "{{0,1},{0,2},{1,2},{2,3}}",
        "[0 1; 0 2; 1 2; 2 3]",
        "[[0 1]\n [0 2]\n [1 2]\n [2 3]]",
        '"0","1"\n"0","2"\n"1","2"\n"2","3"',
        "0,1,\n0,2,\n1,2,\n2,3,",
        "0 1;\n0 2;\n1 2;\n2 3;",
        ",0,1\n,0,2\n,1,2\n,2,3".replace(",0,1", ",u,v\n,0,1"),
        "0.0 1.0\n0 2e0\n+1 2\n02 3.000",
        "0,0;1,0\n0,0;2,0\n1,0;2,0\n2,0;3,0",
        EDGES.replace("\n", " {}\n"),
        EDGES.replace("\n", " {'weight': 1.0}\n"),
        EDGES.replace("\n", " 1\n"),
        EDGES + "1 0\n",
        ",source,target\n0,0,1\n1,0,2\n2,1,2\n3,2,3",
        ",0,1\n0,0,1\n1,0,2\n2,1,2\n3,2,3",
        "Target,Label,Source,Weight\n1,a,0,1\n2,b,0,1\n2,c,1,1\n3,d,2,1",
        "| u | v |\n|---|---|\n| 0 | 1 |\n| 0 | 2 |\n| 1 | 2 |\n| 2 | 3 |",
        *(MATRIX.replace(" ", mark) for mark in (" ", ",", ";", "\t", "", ".0 ")),
        "Adjacency matrix of graph 4\n" + MATRIX,
        "0 1 2 3\n" + MATRIX,
        MATRIX.replace("1", "True").replace("0", "FALSE"),
        "0,0;1,0;1,0;0,0\n1,0;0,0;1,0;0,0\n1,0;1,0;0,0;1,0\n0,0;0,0;1,0;0,0",
        *(f"{corner},0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0" for corner in ("", "vertex")),
        "   0  1  2  3\n0  0  1  1  0\n1  1  0  1  0\n2  1  1  0  1\n3  0  0  1  0",
        "A = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]])",
        f"[{MATRIX}]",
        "Cx\n",
        ">>graph6<<Cx",
        '{"edges": [[0, 1], [0, 2], [1, 2], [2, 3]]}',
        '{"Edges": [["0", "1"], [0, 2.0], [1, 2], [2, 3]], "INPUT": "0", "comment": "paw"}',
        '{"graph": {"edges": [[0, 1], [0, 2], [1, 2], [2, 3]], "input": 0}}',
        '{"adjacency": [[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]}',
        json.dumps([{"source": a, "target": b} for a, b in PAW]),
    ],
)
def test_every_form_gives_the_same_graph(load, text):
    graph = load(text).graph
    assert (graph.edges, graph.input, graph.block_vertices) == (PAW, 0, (1, 2, 3))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, ending):
    assert load(f"# café\n{EDGES}".replace("\n", ending).encode(encoding)).graph.edges == PAW


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ("", "invalid_graph", "no edges"),
        ("source,target\n", "isolated_input", "no edges"),
        ("0 1\n\n# note\n3 3\n", "self_loop", r"graph.txt, line 4: Edge 3-3"),
        ("a,b\nb,c\nc.,a", "ambiguous_graph", "punctuation"),
        ('a,b\nb,"c\nd"\n', "invalid_file", "line 2: A quotation mark"),
        ("a,b\tx\nb,c\nc,a", "ambiguous_graph", "line 1: .*both"),
        ("u,v,w\n0,1,0.5", "invalid_graph", "weight"),
        ("0 1\n1\n", "invalid_graph", "line 2"),
        ("0 1\n1 2 3\n", "invalid_graph", "line 2: .*weight '3'"),
        ("0 1 x\n1 2\n0 2", "invalid_graph", "line 1"),
        ("0 1 {'weight': 2}\n", "invalid_graph", "weight"),
        ("0 1\n1 2.5\n", "invalid_number", "line 2"),
        ("0 1\n1 NaN\n", "invalid_graph", "line 2"),
        ("0,1\n#N/A,2\n", "invalid_graph", "line 2"),
        ("0,1\n,2\n", "invalid_graph", "line 2"),
        ("0 1\n0 2\n1 2\n2 O\n", "ambiguous_graph", "line 4: 'O'"),
        (EDGES + "Total 4\n", "ambiguous_graph", "line 5"),
        ("Graph 1\n" + EDGES, "ambiguous_graph", "line 1"),
        ("4 4\n" + EDGES, "ambiguous_graph", "line 1: .*numbers of vertices and edges"),
        ("4\n" + EDGES, "invalid_graph", "line 1"),
        ("a b\nA c\n", "ambiguous_graph", "differ only in case"),
        ("a b\nc d\nd e\n", "ambiguous_graph", "line 1: 'a b' may be a heading"),
        ("a-b,b-c\nc-d,d-e\n", "ambiguous_graph", "two edges, or two names"),
        ("source,target\nsource,a\n", "ambiguous_graph", "header or an edge"),
        ("0-1\n2-Jan\n", "invalid_graph", "line 2: 2-Jan is a date"),
        ("1 2\n2 3\n", "missing_input", "--input. The vertices are: 1, 2, 3"),
        ("[(0, 1), (1, 2)", "invalid_file", "cut short"),
        ("[(0, 1), 2, (1, 2)]", "invalid_file", "outside"),
        ("[(0, 1)]]", "invalid_file", "closes nothing"),
        ("0 1 1\n1 0 0\n1 1 0\n", "not_symmetric", "line 2: .*row 2, column 3"),
        ("0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", "not_symmetric", "line 1"),
        (MATRIX.replace("0 1 1 0", "1 1 1 0"), "self_loop", "line 1"),
        (MATRIX.replace("1 1 0 1", "1 1 0 nan"), "invalid_graph", "line 3, column 4"),
        (MATRIX.replace("1 0 1 0", "1 0 1"), "wrong_shape", "line 2"),
        ("0 0 1 2\n1 2 2 3\n", "invalid_graph", "column 4: The entry is 2"),
        (",a,b,c\nb,0,1,1\na,1,0,1\nc,1,1,0", "invalid_graph", "same order"),
        ("0 0 0\n0 0 1\n0 1 0\n", "isolated_input", "vertex 0 has no neighbour"),
        ("C", "invalid_graph", "6 bits but got 0"),
        ("Cxx", "invalid_graph", "6 bits but got 12"),
        ("Bx", "invalid_graph", "pad"),
        (">>graph6<<C!", "invalid_graph", "character outside"),
        ("Cx\nBw\n", "invalid_graph", "line 2: .*second graph"),
        (">>digraph6<<&DI?AO?", "invalid_graph", "digraph6"),
        (">>graph6<<~A??", "too_large", "blocks is 8,191"),
        ('{"edges": [[0, 1]], "inpt": 1}', "unknown_field", "Did you mean 'input'"),
        ('{"edges": [[0, 1]], "edges": [[0, 2]]}', "invalid_json", "twice"),
        ('{"edges": [[0, 1], [1, true]]}', "invalid_graph", "edge 2"),
        ('{"edges": [[0, 1]],\n"input": NaN}', "invalid_number", "line 2"),
        ('{"edges": [[0, 1]], "input": 4}', "isolated_input", "4 is not in the graph"),
        ('{"nodes": [{"id": 0}, {"id": 5}], "links": [{"source": 0, "target": 1}]}', "invalid_graph", "not among"),
        ("graph G { 0 -- ; }", "invalid_graph", "DOT"),
        ("<graphml><graph>", "invalid_graph", "not valid XML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "invalid_graph", "entities"),
        (b"0 a\n0 caf\xe9\n", "invalid_encoding", "line 2"),
        (b"\x80\x04\x95", "invalid_file", "pickle"),
        (b"PK\x03\x04", "invalid_file", "spreadsheet"),
        ("".join(f"0 {i}\n" for i in range(1, 4002)), "too_large", "blocks is 4,001"),
        pytest.param("0 1\n" * file_limits.GRAPH_BYTES, "too_large", "MiB", id="huge"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_are_named(load, text, code, cause):
    with refused(code, cause):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        "in v10\nin v2\nv2 v10\nv10 W",
        "from,to\nin,v10\nin,v2\nv2,v10\nv10,W",
        "A small graph\nu v\nin v10\nin v2\nv2 v10\nv10 W",
        "in-v10, in-v2, v2-v10, v10-W",
        "[('in', 'v10'), ('in', 'v2'), ('v2', 'v10'), ('v10', 'W')]",
        ",in,v10,v2,W\nin,0,1,1,0\nv10,1,0,1,1\nv2,1,1,0,0\nW,0,1,0,0",
        "in v10 v2 W\n0 1 1 0\n1 0 1 1\n1 1 0 0\n0 1 0 0",
    ],
)
def test_named_vertices_become_blocks_in_natural_order(load, text):
    loaded = load(text, input="IN")
    assert (loaded.graph.edges, loaded.input, loaded.blocks) == (PAW, "in", ("v2", "v10", "W"))


@pytest.mark.parametrize(
    ("text", "input", "blocks"),
    [
        ("1 2\n2 3\n3 10", "2", ("1", "3", "10")),
        ("in 1\n1 2\n2 3", "in", ("1", "2", "3")),
        ("a b", "a", ("b",)),
        ("u v\nv w", "u", ("v", "w")),
        ("q-0,q-1\nq-1,q-2", "q-0", ("q-1", "q-2")),
        ("New York,Rome\nRome,Oslo", "new york", ("Oslo", "Rome")),
        ("0 1 1\n0 2 1\n1 2 1", None, ("1", "2")),
        ("0 1\n1 0", None, ("1",)),
        (",a,b\na,0,1\nb,1,0", "b", ("a",)),
        ("0 -1\n-1 2", None, ("-1", "2")),
    ],
)
def test_no_first_edge_is_lost_as_a_header(load, text, input, blocks):
    loaded = load(text, input=input)
    assert (loaded.blocks, loaded.notes) == (blocks, ())


def test_what_is_passed_over_is_said(load):
    assert load("My graph\n0,1\n0,1\n0,2\n3,4").notes == (
        "graph.txt: line 1 is taken as a heading: 'My graph'.",
        "graph.txt: an edge that is listed more than once counts once.",
        "graph.txt: no path joins the input to 3, 4.",
    )


def written(write, value):
    file = io.BytesIO()
    write(file, value)
    return file.getvalue()


@given(rooted_graphs(max_blocks=9))
def test_what_networkx_and_numpy_write_is_read_back(tmp_path_factory, graph):
    network = nx.empty_graph(len(graph.block_vertices) + 1)
    network.add_edges_from(graph.edges)
    matrix = nx.to_numpy_array(network)
    files = [
        nx.to_graph6_bytes(network),
        nx.to_graph6_bytes(network, header=False),
        "\n".join(nx.generate_graphml(network)).encode("utf-16"),
        *(json.dumps(nx.node_link_data(network, edges=key)).encode() for key in ("edges", "links")),
        json.dumps(graph_to_json(graph)).encode(),
        *(written(write, matrix) for write in (np.save, np.savez, np.savetxt)),
    ]
    if not list(nx.isolates(network)):
        files += ["\n".join(nx.generate_edgelist(network)).encode(), repr(list(network.edges)).encode()]
    path = tmp_path_factory.getbasetemp() / "graph"
    for content in files:
        path.write_bytes(content)
        assert load_graph(path, input=graph.input).graph == graph, content
    assert load_graph(network, input=graph.input).graph == load_graph(graph).graph == graph


def test_networkx_objects():
    grid = load_graph(nx.grid_2d_graph(2, 2), input=(0, 1))
    assert (grid.blocks, grid.graph.edges) == (("(0, 0)", "(1, 0)", "(1, 1)"), ((0, 1), (0, 3), (1, 2), (2, 3)))
    assert load_graph(nx.Graph(PAW, input=2, name="paw")).block_map.startswith("the input is vertex 2;")
    assert load_graph(nx.Graph(PAW).to_directed()).graph.edges == PAW
    with refused("not_symmetric", "directed"):
        load_graph(nx.DiGraph(PAW))
    with refused("invalid_graph", "parallel"):
        load_graph(nx.MultiGraph([*PAW, (1, 0)]))
    with refused("invalid_graph", "weight 0.5"):
        load_graph(nx.Graph([(0, 1, {"weight": 0.5})]))
    with refused("invalid_graph", "both named 1"):
        load_graph(nx.Graph([(0, 1), (0, "1")]))


def test_graphml_without_a_namespace(load):
    body = '<node id="n0"/><node id="n1"/><edge source="n0" target="n1"/>'
    assert load(f'<graphml><graph edgedefault="undirected">{body}</graph></graphml>', input="n1").blocks == ("n0",)
    with refused("invalid_graph", "2 graphs"):
        load(f"<graphml><graph>{body}</graph><graph/></graphml>")


def test_names_and_typed_edges(tmp_path):
    assert load_graph(" Decorated_Pentagon").graph == catalogue_graph("decorated-pentagon")
    assert load_graph("cube", input=3).blocks == ("0", "1", "2", "4", "5", "6", "7")
    assert load_graph("0-1,0-2,1-2,2-3").graph.edges == load_graph(str(list(PAW))).graph.edges == PAW
    with refused("unknown_graph", "Did you mean family-11"):
        load_graph("family-111")
    with refused("unknown_graph", "no file"):
        load_graph("x" * 5000)
    with refused("unreadable", "folder"):
        load_graph(str(tmp_path))
    with refused("unreadable", "gone.csv: No such file"):
        load_graph(tmp_path / "gone.csv")
