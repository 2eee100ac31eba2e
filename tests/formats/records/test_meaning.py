"""`decode` uses what a record states, or asks (RECORD-1, RECORD-2, RECORD-5)."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import graphgkp
from graphgkp.protocol.server import answer
from support.records import close, refused

INPUTS = Path(__file__).parents[1] / "inputs" / "records"
HEADER, ROW = "q1,p1,q2,p2,outcome1,outcome2", "0.1,-0.2,0.3,0.05,0,1"
DATA = {"residuals": [[0.1, -0.2], [0.3, 0.05]], "outcomes": [0, 1]}


@pytest.fixture(params=["exact", "fast"])
def decode(request, run):
    """The last record's P(0), or the refusal."""

    def decoded(source, *options, graph="triangle", word="ZZ"):
        if not isinstance(source, Path):
            Path("in").write_text(source if isinstance(source, str) else json.dumps(source))
            source = "in"
        status, out, err = run("decode", graph, source, "--word", word, "--json", "--engine", request.param, *options)
        assert status in (0, 2) and bool(out) == (status == 0)
        return err if status else float(json.loads(out)["records"][-1]["outcome"][0])

    return decoded


def expected(**noise):
    return close(
        float(answer("decode", DATA | {"graph": "triangle", "task": "X", "word": "ZZ", "noise": noise})["outcome"][0])
    )


def test_the_files_that_state_their_noise(decode):
    assert decode(INPUTS / "eta.csv") == expected(sigma=0.15, loss=0.2)
    assert decode(INPUTS / "squeezing.csv") == expected(sigma=(10**-0.8 / 2) ** 0.5, loss=0.02)


def test_the_files_that_ask(decode):
    noise = ("--sigma", "0.15", "--loss", "0.2")
    assert "--units" in decode(INPUTS / "physical.csv", *noise)
    alone = {"graph": "single-block", "word": "Z"}
    assert "--outcomes" in decode(INPUTS / "plus-one.csv", *noise, **alone)
    bit, value = (decode(INPUTS / "plus-one.csv", *noise, "--outcomes", x, **alone) for x in ("bits", "eigenvalues"))
    assert bit + value == close(1) and value > 0.9
    for name in ("loss-alone.json", "loss-in-noise.json"):
        assert "--sigma" in decode(INPUTS / name)
        assert decode(INPUTS / name, "--sigma", "0.3") == expected(sigma=0.3, loss=0.02)
    assert "--sigma" in decode(DATA, "--loss", "0.1") and "--sigma" in decode(DATA, "--gate", "0.1")


@pytest.mark.parametrize(
    "fields",
    [
        {"SIGMA": "sqrt(1/20)", "Transmissivity": 0.1},
        {"Squeezing (dB)": 10, "Loss [dB]": 10},
        {"squeezingDb": 10, "photon_loss": 0.9},
        {"delta_dB": 10, "eta_dB": -10},
        {"\N{GREEK SMALL LETTER SIGMA}": "sqrt(1/20)", "η": 0.1},
        {"s_db": 10, "eta1": 0.1, "eta2": 0.1, "theta": 3, "run": "b", "beta": 2},
    ],
)
def test_the_fields_usual_names(decode, fields):
    wanted = expected(sigma="sqrt(1/20)", loss=0.9)
    assert decode(f"{HEADER},{','.join(fields)}\n{ROW},{','.join(map(str, fields.values()))}\n") == wanted
    assert decode(DATA | fields) == decode(fields | {"records": [DATA]}) == wanted
    if len(fields) == 2:
        assert decode(DATA | {"noise": fields}) == wanted


def test_noise_may_differ_by_row_and_by_block(decode):
    text = f"{HEADER},sigma,loss_1,loss_2\n{ROW},0.2,0.1,0.1\n{ROW},0.2,0.1,0.4\n"
    assert decode(text) == expected(sigma=0.2, loss=[0.1, 0.4])
    assert "loss is blank" in decode(f"{HEADER},sigma,eta\n{ROW},0.2,\n{ROW},0.2,0.9\n")


@pytest.mark.parametrize(
    "more",
    [
        *({key: 0.1} for key in ("squeezing", "Delta", "variance", "efficiency", "loss (%)", "sigma_q", "noise_std")),
        {"params": {"channel": {"eta": 0.8}}},
        {"eta": 0.8, "loss": 0.1},
        {"eta": 80},
        {"eta_db": 1},
    ],
)
def test_unclear_noise_is_refused_unless_options_replace_it(decode, more):
    assert "Error" in decode(DATA | {"sigma": 0.2} | more)
    assert decode(DATA | more, "--sigma", "0.2", "--loss", "0.1") == expected(sigma=0.2, loss=0.1)


def test_other_doubts(decode):
    assert "other sign" in decode(DATA | {"squeezing_db": -8})
    assert "belongs to" in decode(DATA | {"sigma": 0.2, "readout_variance": 0.1})
    assert "comment or a row" in decode(f"id,{HEADER}\na,{ROW}\n#2,{ROW}\n", "--sigma", "0.2")
    assert "line 3: +1" in decode(f"{HEADER}\n{ROW}\n{ROW[:-1]}+1\n", "--sigma", "0.2")


def test_a_request_keeps_its_meaning(decode):
    moved = {"residuals": [["0.1 + sqrt(2)", -0.2], [0.3, 0.05]], "noise": {"loss": 0.2}}
    assert decode({"op": "decode", "input": DATA | moved}) == expected(loss=0.2)


def test_a_flat_list_is_refused_under_the_other_order(decode):
    options = ("--sigma", "0.2", "--order", "qqpp")
    assert "--order qqpp" in decode(DATA | {"residuals": [0.1, 0.3, -0.2, 0.05]}, *options)
    assert decode("q1,q2,p1,p2,outcomes\n0.1,0.3,-0.2,0.05,01\n", *options) == expected(sigma=0.2)


def test_python_reads_the_same_names_and_a_float32_is_its_shortest_decimal():
    shared = {"graph": "triangle", "word": "ZZ", "outcomes": [DATA["outcomes"]]}
    narrow = {"residuals": np.float32([DATA["residuals"]]), "sigma": np.float32(0.15), "eta": np.float32([0.8, 0.8])}
    found = graphgkp.decode_arrays(**shared, **narrow)["outcome"]
    assert (
        found.tolist()
        == graphgkp.decode_arrays(**shared, residuals=[DATA["residuals"]], sigma=0.15, loss=0.2)["outcome"].tolist()
    )
    with refused("missing_field", "sigma"):
        graphgkp.decode_arrays(**shared, residuals=[DATA["residuals"]], loss=0.2)


def test_a_stored_float32_is_its_shortest_decimal(decode):
    np.savez("in.npz", residuals=np.float32([DATA["residuals"]]), outcomes=[[0, 1]], sigma=np.float32(0.15))
    assert decode(Path("in.npz")) == pytest.approx(decode(DATA | {"sigma": 0.15}), rel=1e-14, abs=0)


def test_a_carriage_return_splits_no_row(run):
    assert run("decode", INPUTS / "cr-id.json", "--out", "out.csv")[0] == 0
    with open("out.csv", newline="") as file:
        assert [row["id"] for row in csv.DictReader(file)] == ["b\r=1+1"]


def test_one_long_id_does_not_widen_all(run):
    command = ["decode", "triangle", "in.csv", "--word", "ZZ", "--sigma", "0.2", "--engine", "fast", "--out", "out.npz"]
    Path("in.csv").write_text(f"id,{HEADER}\n{'x' * 4000},{ROW}\n" + f"a,{ROW}\n" * 60_000)
    status, _, err = run(*command)
    assert (status, "4,000 characters" in err, Path("out.npz").exists()) == (2, True, False)
    Path("in.csv").write_text(f"id,{HEADER}\n{'x' * 4000},{ROW}\na,{ROW}\n")
    assert run(*command)[0] == 0 and np.load("out.npz")["id"].tolist() == ["x" * 4000, "a"]


@pytest.mark.parametrize("text", ["q1,p1\n" + '"0",0\n' * 11, "{}\n" * 11, json.dumps([{}] * 11)])
def test_too_many_rows_are_refused_before_any_is_read(monkeypatch, run, text):
    monkeypatch.setattr("graphgkp.formats.text.file_limits.RECORDS", 10)
    Path("in").write_text(text)
    assert "The number of rows is 11" in run("decode", "in")[2]
