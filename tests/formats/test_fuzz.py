"""Whatever a parser is given, it returns a value or raises `InputError` with a printable message."""

import io
import json
import os

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.errors import InputError
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.graphs.interchange import parse_graph6
from graphgkp.formats.matrices import load_block, load_covariance, load_vector
from graphgkp.formats.records.reading import Reader
from graphgkp.formats.text.cells import Line
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import blocks_from_json, graph_from_json, noise_from_json

fuzz = settings(max_examples=int(os.environ.get("GRAPHGKP_FUZZ_EXAMPLES", 150)))

RECORD = {"graph": "triangle", "covariance": 0.03, "word": "ZZ", "residuals": [[0.1, 0], [0, 0]], "outcomes": [1, 0]}
PIECES = [
    *"0123,;-.#|()[]{}:/^*\"' \t\n\r\0eaé²",
    *("10", "1e400", "1e300", "nan", "null", "true", "sqrt(", "cos(", "pi", "source", "target", "q1", "_0", "0,5"),
]
KEYS = [
    *RECORD,
    *("edges", "input", "nodes", "links", "vertices", "adjacency", "directed", "id", "source", "target", "weight"),
    *("generator", "order", "phases", "logicals", "name", "lattice", "noise", "sigma", "loss", "gate", "amplification"),
    *("task", "rule", "pair", "syndrome", "readings", "readout_variance", "incoming_frame", "thresholds", "rejected"),
    *("op", "version", "records", "q1", "p1", "residuals_x", "outcomes_0", "gamma_frame"),
]

texts = st.lists(st.sampled_from(PIECES), max_size=25).map("".join)
values = st.recursive(
    st.sampled_from(
        [None, True, 0, 1, 2, -1, 0.5, 1e300, "", "0", "X", "ZZ", "hex", "memory", "\ud800", "rectangular:"]
    ),
    lambda parts: st.lists(parts, max_size=4) | st.dictionaries(st.sampled_from(KEYS), parts, max_size=3),
    max_leaves=8,
)


def saved(write, *arrays, **named):
    file = io.BytesIO()
    write(file, *arrays, **named)
    return file.getvalue()


@st.composite
def damaged(draw, samples):
    """A good file with a few spans replaced."""
    sample = draw(st.sampled_from(samples))
    data = sample if isinstance(sample, bytes) else (sample if isinstance(sample, str) else json.dumps(sample)).encode()
    for _ in range(draw(st.integers(1, 3))):
        start, length = draw(st.integers(0, len(data))), draw(st.integers(0, 3))
        piece = draw(st.sampled_from(PIECES).map(str.encode) | st.binary(min_size=length, max_size=length))
        data = data[:start] + piece + data[start + length :]
    return data


def changed(sample):
    """A good object with a few fields replaced."""
    return st.dictionaries(st.sampled_from([*sample, *KEYS]), values, max_size=2).map(lambda fields: sample | fields)


def files(*samples):
    objects = st.one_of(values, *(changed(sample) for sample in samples if isinstance(sample, dict)))
    return damaged(samples) | texts.map(str.encode) | objects.map(lambda value: json.dumps(value).encode())


PATH = nx.path_graph(3)
MATRICES = files(
    "Title\nq1,p1\nsqrt(2),0\n0,sqrt(2)\n",
    ",0,1\n0,1,0\n1,0,2",
    "[1 0; 0 2]",
    {"generator": [[1, 0], [0, 2]]},
    {"covariance": [[1, 0], [0, 2]]},
    saved(np.save, np.diag([1.0, 2.0])),
)


def load_records(path):
    return Reader().read(path)


READERS = {
    load_graph: files(
        "A graph\nsource,target\n0,1\n1,2\n",
        "0-1, 1-2\n2-3",
        "[(0, 1), (1, 2)]",
        ",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0",
        "0110\n1000\n1001\n0010",
        ">>graph6<<Cx",
        "\n".join(nx.generate_graphml(nx.Graph([(0, 1, {"weight": 1})]))),
        nx.node_link_data(PATH, edges="links"),
        {"adjacency": [[0, 1], [1, 0]]},
        saved(np.save, nx.to_numpy_array(PATH)),
    ),
    load_block: MATRICES,
    load_covariance: MATRICES,
    load_vector: MATRICES,
    load_records: files(
        RECORD,
        RECORD | {"word": None, "outcomes": None, "syndrome": [1], "covariance": None},
        f"{json.dumps(RECORD)}\n" * 2,
        "graph,word,q1,p1,q2,p2,outcome_1,outcome_2\ntriangle,ZZ,0.1,0,0,0,1,0\n",
        saved(np.savez, **RECORD | {key: [RECORD[key]] for key in ("residuals", "outcomes")}),
    ),
}


def read_or_refuse(read, *arguments):
    try:
        return read(*arguments)
    except InputError as error:
        assert 0 < len(error.message) < 3000
        return None


@pytest.mark.parametrize("read", READERS, ids=lambda read: read.__name__)
@fuzz
@given(data=st.data())
def test_file_readers(tmp_path_factory, read, data):
    (path := tmp_path_factory.getbasetemp() / "fuzz").write_bytes(data.draw(READERS[read]))
    read_or_refuse(read, path)


@fuzz
@given(
    st.lists(st.sampled_from([*"0129+-*/^() ", "pi", "sqrt(", "cos(", "√", "e", ".", "99"]), max_size=14).map("".join)
)
def test_numbers(text):
    value = read_or_refuse(parse_real, text)
    assert value is None or value.is_real


@fuzz
@given(values | changed({"edges": [[0, 1]]}) | changed({"generator": [[1, 0], [0, 2]]}) | changed({"sigma": 1}))
def test_request_values(value):
    read_or_refuse(graph_from_json, value)
    read_or_refuse(blocks_from_json, value, 2)
    read_or_refuse(noise_from_json, {"covariance": value}, 2)
    read_or_refuse(noise_from_json, {"noise": value}, 2)


@fuzz
@given(st.sampled_from("ABCDE"), st.text(st.characters(min_codepoint=60, max_codepoint=127), max_size=3))
def test_graph6_is_accepted_only_as_networkx_would_write_it(size, rest):
    if sketch := read_or_refuse(parse_graph6, Line("line 1", size + rest)):
        assert nx.to_graph6_bytes(sketch.graph, header=False).decode() == f"{size}{rest}\n"
