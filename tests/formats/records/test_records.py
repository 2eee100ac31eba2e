"""Files of records and answers (BRANCH-6). Each form gives the same record, or a message with its cause."""

import io
import json

import numpy as np
import pytest
import sympy

from graphgkp.exact.numbers.scalars import exact
from graphgkp.formats.graphs import load_graph
from graphgkp.formats.records.reading import Reader
from graphgkp.formats.tables import read_table
from graphgkp.formats.text import file_limits
from support.records import refused

SETTINGS = {"graph": "triangle", "covariance": 0.03, "task": "Y", "word": "YI"}
DATA = {"residuals": [[0.1, -0.2], [0.25, 0]], "outcomes": [1, None]}
RECORD = SETTINGS | DATA
HEADER, ROW = "graph,covariance,task,word,q1,p1,q2,p2,outcome_1,outcome_2", "triangle,0.03,Y,YI,0.1,-0.2,0.25,0,1,"
CSV = f"{HEADER}\n{ROW}\n{ROW}\n"


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(content):
        text = content if isinstance(content, str | bytes) else json.dumps(content, indent=1)
        (tmp_path / "r").write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "r"

    return write


@pytest.mark.parametrize(
    "content",
    [
        [RECORD, RECORD],
        {"version": 1, **SETTINGS, "records": [DATA, DATA]},
        {"op": "decode", "cases": [{"id": 1, "input": RECORD, "expected": {}}] * 2},
        f"# two\n{json.dumps(RECORD)}\r\n\r\n{json.dumps({'op': 'decode', 'input': RECORD})}".encode("utf-16"),
        [{key.upper(): value for key, value in RECORD.items()} | {"WORD": " y_", "TASK": "y", "GRAPH": "Triangle"}] * 2,
        [RECORD | {"residuals": ["1/10", "-0.2", "sqrt(1/16)", 0], "outcomes": "1-"}] * 2,
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.replace(",1,\n", ",1.000e+00,-1.000e+00\n"),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CSV.splitlines()),
        CSV.lower().replace(",", " , "),
        CSV.replace(",", "\t"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",\n", ",-1\n").replace(",", " "),
        CSV.replace("q1,p1,q2,p2", "residuals[0][0],residuals[0][1],residuals[1][0],residuals[1][1]"),
        CSV.replace("q1,p1,q2,p2", "Q0,Q1,P0,P1").replace("-0.2,0.25", "0.25,-0.2"),
        CSV.replace("\n", ",,\n"),
        f"# export\n{HEADER}\n{ROW}\n,,,\n\n{HEADER}\n{ROW}",
        f",{HEADER}\n0,{ROW}\n1,{ROW}",
        "graph,covariance,task,word,residuals,outcomes"
        + '\ntriangle,0.03,Y,YI,"[[0.1, -0.2], [0.25, 0]]","[1, None]"' * 2,
        npz(**SETTINGS, residuals=[DATA["residuals"]] * 2, outcomes=[[1, -1]] * 2),
        npz(
            **SETTINGS | {"covariance": 0.03 * np.eye(2), "word": [b"YI", b"YI"]},
            residuals=[[0.1, -0.2, 0.25, 0]] * 2,
            outcomes=[[1.0, -1.0]] * 2,
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_every_form_gives_the_same_records(file, content):
    entries = (reader := Reader()).read(file(content))
    assert (len(entries), reader.notes) == (2, {})
    for entry in entries:
        assert [[20 * exact(x) for x in residual] for residual in entry.record.residuals] == [[2, -4], [5, 0]]
        assert (entry.record.outcomes, entry.characters.raw, entry.setup.branch.task) == ([1, None], 0, "Y")
        assert entry.setup.noisy.marginals == (sympy.eye(2) * 3 / 100,) * 2


@pytest.mark.parametrize(
    ("content", "code", "cause"),
    [
        ("", "invalid_file", "no rows"),
        (HEADER, "invalid_file", "no rows"),
        (f"{ROW}\n{ROW}", "invalid_file", "line 1: A header"),
        (CSV + ROW[:-9], "wrong_shape", "line 4: This row has 7 cells"),
        (CSV.replace(".", ","), "wrong_shape", "line 2: .*decimal marks"),
        (CSV.replace("0.25", "NaN"), "invalid_number", "line 2: The residual of block 2"),
        (CSV.replace("0.25", ""), "wrong_shape", "line 2: The residual of block 2"),
        (CSV.replace("p2", "p3"), "wrong_shape", "partner"),
        (CSV.replace("q2,p2", "q3,p3"), "wrong_shape", "no gap"),
        (CSV.replace("0.03", "", 1), "missing_field", "line 2: No noise"),
        (CSV.replace("p2", "Q1"), "invalid_file", "twice"),
        (CSV.replace(",1,\n", ",1,0\n"), "outcome_on_unmeasured_block", "line 2: Block 2"),
        (CSV.replace(",1,\n", ",-1,\n"), "invalid_record", "eigenvalue"),
        (CSV.replace(",1,\n", ",2,\n"), "invalid_record", "0 or 1"),
        (CSV.replace(",1,\n", ",,\n"), "missing_outcome", "Block 1"),
        (f"{json.dumps(RECORD)}\n{json.dumps(RECORD)[:-9]}", "invalid_json", "line 2, column"),
        ([RECORD, 3], "invalid_file", "record 2"),
        (RECORD | {"incomming_frame": "XI"}, "unknown_field", "incoming_frame"),
        (RECORD | {"sector_priors": []}, "unknown_field", "serve"),
        (RECORD | {"sigma": 0.1}, "invalid_value", "one way"),
        (RECORD | {"word": None}, "missing_field", "word"),
        (RECORD | {"graph": None}, "missing_field", "graph"),
        (RECORD | {"graph": "r"}, "unknown_graph", "catalogue"),
        (RECORD | {"residuals": [[0, 0], None]}, "invalid_record", "no residual"),
        ({"op": "accessibility", "input": {}}, "invalid_record", "serve"),
        ({"version": 2, "records": [RECORD]}, "unsupported_version", "Upgrade"),
        (npz(residuals=np.zeros((2, 4)), outcomes=np.zeros((3, 2))), "wrong_shape", "outcomes has 3"),
        (npz(outcomes=np.array([[1, None]])), "pickle_refused", "array 'outcomes'"),
        (npz(**SETTINGS, residuals=[[0, 0, 0, np.nan]], outcomes=[[1, -1]]), "invalid_number", "record 1: .*block 2"),
        (npz(**SETTINGS, residuals=[[0, 0, 0, 0]], outcomes=[[np.nan, np.nan]]), "missing_outcome", "Block 1"),
        (npz(**SETTINGS | {"covariance": np.nan}, residuals=[[0, 0, 0, 0]]), "invalid_number", "nan"),
        (CSV.replace("covariance", "noise.sigma"), "unknown_field", "noise_sigma"),
        (npz(residuals=[1])[:-30], "invalid_file", "cut short"),
        (npz(outcomes=np.zeros(file_limits.RECORDS + 1, dtype=bool)), "too_large", "Split"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_are_named(file, content, code, cause):
    with refused(code, cause):
        Reader().read(file(content))


def test_an_archive_is_sized_before_it_is_unpacked(file, monkeypatch):
    monkeypatch.setattr(file_limits, "RECORD_BYTES", 10_000)
    assert len(read_table(file(npz(a=np.zeros(1000)))).rows()) == 1000
    with refused("too_large", "unpacked"):
        read_table(file(npz(a=np.zeros(10_000))))


def test_what_is_passed_over_or_replaced_is_said(file):
    path = file("Run 4\ntime,task,word,loss,q1,p1,q2,p2,outcomes\n9,X,YI,0.5,0,0,0,0,1-\n#9,X,YI,0.5,0,0,0,0,1-")
    (reader := Reader(load_graph("triangle"), noise={"sigma": "0"}, choices={"task": "Y"})).read(path)
    assert [f"{note}." for note in reader.notes] == [
        "line 1 is taken as a heading: 'Run 4'.",
        "line 4 is taken as a comment.",
        "not used: 'time'.",
        "--task replaces the records' own task.",
    ]


@pytest.mark.parametrize(
    ("own", "typed", "variance"),
    [
        ({"sigma": 1, "loss": 0}, {"loss": "1/2"}, 1 / sympy.pi),
        ({"noise": {"sigma": 1, "gate": 1}}, {"sigma": "2"}, 1 + 2 / sympy.pi),
        ({"sigma": 1}, {"covariance": "3"}, 3),
        ({"covariance": 1}, {"sigma": "2"}, 2 / sympy.pi),
        ({"covariance": 1}, {"lattice": ("hex",)}, 1),
    ],
)
def test_options_replace_only_what_they_name(file, own, typed, variance):
    [entry] = Reader(noise=typed).read(file(RECORD | {"covariance": None} | own))
    assert entry.setup.noisy.marginals[0][0, 0] == variance


def test_a_term_is_not_added_to_a_covariance(file):
    with refused("invalid_value", "--gate cannot add"):
        Reader(noise={"gate": "0.01"}).read(file(RECORD))


@pytest.mark.parametrize("blank", ["", "n/a"])
@pytest.mark.parametrize(("column", "value"), [("loss", "0.2"), ("lattice", "hex"), ("rule", "closest-coset")])
def test_a_blank_among_filled_settings_is_not_the_default(file, column, value, blank):
    header, row = HEADER.replace("covariance", "sigma"), ROW
    with refused("missing_field", f"line 2.*{column} is blank"):
        Reader().read(file(f"{header},{column}\n{row},{blank}\n{row},{value}\n"))
    assert len(Reader().read(file(f"{header},{column}\n{row},{blank}\n{row},{blank}\n"))) == 2


def test_an_id_in_a_legacy_code_page_is_refused(file):
    with refused("invalid_encoding", "not UTF-8"):
        Reader().read(file(f"id,{HEADER}\nVo\N{LATIN SMALL LETTER E WITH ACUTE},{ROW}\n".encode("cp1252")))


@pytest.mark.parametrize(
    ("content", "posterior"),
    [
        ("id,posterior_0,posterior_1\n1,0.25,0.75", ["0.25", "0.75"]),
        ("# posterior_1 posterior_0\n0.75 0.25\n", ["0.25", "0.75"]),
        ("Posterior I;Posterior X\n0,25;0,75", {"I": "0.25", "X": "0.75"}),
        ({"answers": [{"posterior": [0.25, 0.75]}]}, [0.25, 0.75]),
        (npz(posterior=[[0.25, 0.75]]), [0.25, 0.75]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_answers(file, content, posterior):
    assert [row.get("posterior") for row in read_table(file(content)).rows()] == [posterior]
