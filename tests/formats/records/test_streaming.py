"""Records in a laboratory's units (RECORD-1, RECORD-2), and files of any length (RECORD-3)."""

import json
import math
import re
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest

import graphgkp
from graphgkp.formats.records import fast_posteriors
from graphgkp.formats.tables import chunks
from graphgkp.protocol.server import answer

ENGINES = ["exact", "fast"]
LAB = "x1,p1,x2,p2,outcome1,outcome2\n0.85,-0.61,0.77,0.12,+1,-1\n"
TRIANGLE = ["decode", "triangle", "--word", "ZZ", "--sigma", "0.15", "--loss", "0.2", "--json"]
WORDS = ["ZXZXZXZ", "IIIXIXZ"]


def outcome(run, *arguments):
    status, out, err = run(*arguments)
    assert status == 0, err
    return float(json.loads(out)["records"][0]["outcome"][0]), err


@pytest.mark.parametrize("engine", ENGINES)
def test_a_laboratorys_file_gives_the_separate_models_figure(run, engine):
    Path("lab.csv").write_text(LAB)
    units = ["--units", "physical", "--hbar", "1", "--outcomes", "eigenvalues", "--engine", engine]
    assert outcome(run, *TRIANGLE, "lab.csv", *units) == (pytest.approx(0.478835822568416, rel=1e-13), "")
    header, row = LAB.split()
    Path("keys.csv").write_text(f"{header},units,hbar,outcome form\n{row},physical,1,eigenvalues\n")
    assert outcome(run, *TRIANGLE, "keys.csv", "--engine", engine)[0] == pytest.approx(0.478835822568416, rel=1e-13)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("noise", ["covariance", "noise"])
def test_readings_and_covariances_are_converted(run, engine, noise):
    """On square blocks a homodyne value has its peaks sqrt(pi hbar) apart."""

    def record(length, spacing):
        matrix = (np.array([[0.04, 0.01], [0.01, 0.03]]) * length**2).tolist()
        return {
            "graph": "triangle",
            "word": "ZZ",
            noise: matrix if noise == "covariance" else {"sigma": 0.2, "gate": matrix},
            "residuals": (np.array([[0.1, -0.2], [0.3, 0.05]]) * length).tolist(),
            "readings": [0.4 * spacing, 2.7 * spacing],
            "readout_variance": 0.03 * length**2,
        }

    Path("ours.json").write_text(json.dumps(record(1, 1)))
    physical = record(math.sqrt(4 * math.pi), math.sqrt(2 * math.pi)) | {"units": "physical", "hbar": 2}
    Path("lab.json").write_text(json.dumps(physical))
    ours, lab = (outcome(run, "decode", name, "--json", "--engine", engine)[0] for name in ("ours.json", "lab.json"))
    assert lab == pytest.approx(ours, rel=1e-12)
    arrays = physical | {key: [physical[key]] for key in ("residuals", "readings")}
    assert graphgkp.decode_arrays(**arrays)["outcome"][0, 0] == pytest.approx(ours, rel=1e-12)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("row", ["0.85,-0.61,0.77,0.12", "4.85,-0.61,7.77,0.12", "0.1,0.1,0,0.4"])
def test_a_residual_outside_the_cell_asks_for_its_units(run, engine, row):
    Path("lab.csv").write_text("q1,p1,q2,p2,outcome1,outcome2\n" + "0.354,-0.35,0.1,0.2,0,1\n" * 12 + f"{row},0,1\n")
    command = [*TRIANGLE, "lab.csv", "--engine", engine]
    status, out, err = run(*command)
    assert (status, out, "line 14: The residual" in err, "--units physical" in err) == (2, "", True, True)
    assert outcome(run, *command, "--units", "displacement")[1] == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "--outcomes eigenvalues"),
        (["--units", "physical"], "need hbar"),
        (["--hbar", "1"], "belongs to physical units"),
        (["--units", "physical", "--hbar", "0"], "must be positive"),
        (["--outcomes", "eigenvalues", "--units", "displacement"], "line 3: The outcome of block 1 is 0"),
    ],
)
def test_unclear_units_are_refused(run, options, message):
    Path("lab.csv").write_text(LAB + "0.1,0.1,0.1,0.1,0,1\n")
    status, out, err = run(*TRIANGLE, "lab.csv", *options)
    assert (status, out, message in err) == (2, "", True), err


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 5000)


def cube_records(count):
    random = np.random.default_rng(count)
    words = random.choice(WORDS[:2], count)
    measured = np.array([[letter != "I" for letter in word] for word in words])
    outcomes = np.where(measured, random.integers(0, 2, (count, 7)), -1)
    frames = random.choice(["IIIIIII", "YIIXIIZ"], count)
    return {
        "residuals": random.uniform(-0.35, 0.35, (count, 7, 2)),
        "outcomes": outcomes,
        "word": words,
        "incoming_frame": frames,
    }


def csv_lines(records):
    header = [
        "id",
        *(f"{x}{i}" for i in range(1, 8) for x in "qp"),
        *(f"outcome{i}" for i in range(1, 8)),
        "word",
        "incoming_frame",
    ]
    rows = [
        [f"r{n}", *map(repr, residuals.ravel().tolist()), *("" if x < 0 else str(x) for x in outcomes), word, frame]
        for n, (residuals, outcomes, word, frame) in enumerate(zip(*records.values(), strict=True))
    ]
    return [",".join(row) for row in [header, *rows]]


CUBE = ["decode", "cube", "--covariance", "0.05", "--gamma-frame", "1"]
FORMS = {
    "npz": lambda records: np.savez("in.npz", **records),
    "compressed": lambda records: np.savez_compressed("in.npz", **records),
    "by columns": lambda records: np.savez("in.npz", **{key: np.asfortranarray(x) for key, x in records.items()}),
    "csv": lambda records: Path("in.csv").write_text("\n".join(csv_lines(records))),
    "utf-16": lambda records: Path("in.csv").write_bytes("\r\n".join([*csv_lines(records), ""]).encode("utf-16")),
    "untidy": lambda records: Path("in.csv").write_text("\n# run\n\n".join(csv_lines(records)).replace(",", "; ")),
    "jsonl": lambda records: Path("in.jsonl").write_text(
        "".join(json.dumps({key: x[n].tolist() for key, x in records.items()}) + "\n" for n in range(100))
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_streams_to_the_exact_engines_answers(run, small_chunks, monkeypatch, form):
    FORMS[form](cube_records(100))
    [source] = Path().glob("in.*")
    exact = json.loads(run(*CUBE, source, "--json", "--digits", 13)[1])["records"]
    slow, row_batches = [], fast_posteriors._row_batches
    monkeypatch.setattr(fast_posteriors, "_row_batches", lambda entries: slow.extend(entries) or row_batches(entries))
    status, out, err = run(*CUBE, source, "--engine", "fast", "--json", "--out", "out.npz")
    assert status == 0, err
    assert len(slow) == 100 if form in ("untidy", "jsonl") else len(slow) < 5
    arrays, records = np.load("out.npz"), json.loads(out)["records"]
    assert arrays["outcome"] == pytest.approx(np.array([x["outcome"] for x in exact], dtype=float), rel=1e-9)
    assert arrays["outcome"].tolist() == [x["outcome"] for x in records]
    for key in ("id", "decision"):
        assert arrays[key].tolist() == [x[key] for x in exact] == [x[key] for x in records]
    assert arrays["accepted"].tolist() == [x["status"] == "accepted" for x in exact]


def test_frames_come_in_the_order_i_x_y_z():
    record = {"graph": "triangle", "task": "memory", "covariance": 0.05}
    found = graphgkp.decode_arrays(
        **record, residuals=[[0.1, -0.2, 0.3, 0.05]], syndrome=[[-1]], outcome_form="eigenvalues"
    )
    from graphgkp.protocol.server import answer

    exact = answer("decide", record | {"residuals": [[0.1, -0.2], [0.3, 0.05]], "syndrome": [1]})
    assert found["frame"][0] == pytest.approx([float(exact["frame"][letter]) for letter in "IXYZ"])
    assert (found["decision"][0], found["byproduct"][0]) == (exact["decision"], exact["byproduct"])


RECORD = {"graph": "triangle", "word": "ZZ", "covariance": 0.05, "residuals": [[[0.1, 0.2]] * 2], "outcomes": [[0, 1]]}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"latice": "hex"}, "Did you mean 'lattice'"),
        ({"amplification": "before"}, "cannot be used here"),
        ({"residuals": [[0.1 + 0.2j] * 2]}, "complex"),
    ],
)
def test_arrays_are_refused_as_rows_are(more, message):
    with pytest.raises(graphgkp.InputError, match=message):
        graphgkp.decode_arrays(**RECORD | more)


def test_python_takes_its_own_graphs_and_noise():
    fields = {key: RECORD[key] for key in ("word", "residuals", "outcomes")}
    plain = graphgkp.decode_arrays(graph="triangle", sigma=0.1, loss=0.2, **fields)
    own = {"graph": graphgkp.load_graph("0-1,0-2,1-2"), "noise": graphgkp.Noise(sigma=0.1, loss=0.2)}
    assert graphgkp.decode_arrays(**own, **fields)["outcome"].tolist() == plain["outcome"].tolist()


def test_records_with_frames_of_their_own_share_a_batch(monkeypatch):
    rng, sizes, decode = np.random.default_rng(0), [], fast_posteriors._decode
    monkeypatch.setattr(fast_posteriors, "_decode", lambda batch: sizes.append(len(batch.indices)) or decode(batch))
    frames, residuals = ["".join(x) for x in rng.choice(list("IXYZ"), (20, 7))], rng.uniform(-0.3, 0.3, (20, 7, 2))
    shared = {"graph": "cube", "word": "ZXZXZXZ", "covariance": 0.05, "task": "X"}
    found = graphgkp.decode_arrays(**shared, residuals=residuals, outcomes=[[1] * 7] * 20, incoming_frame=frames)
    assert sizes == [20]
    for frame, own, outcome in zip(frames, residuals.tolist(), found["outcome"], strict=True):
        wanted = answer("decode", shared | {"residuals": own, "outcomes": [1] * 7, "incoming_frame": frame})
        assert outcome == pytest.approx(list(map(float, wanted["outcome"])), rel=1e-10)


def test_a_flat_posterior_is_no_tie_in_either_engine(run):
    record = {"graph": "single-block", "covariance": 100, "word": "Z", "residuals": [[0.1, 0.1]], "outcomes": [0]}
    Path("flat.json").write_text(json.dumps(record))
    assert re.search(r"outcome 0  log-odds \d\.\d+e-429", run("decode", "flat.json")[1])
    assert "outcome 0 or 1 (undecided)" in run("decode", "flat.json", "--engine", "fast")[1]


def test_python_asks_as_the_command_does():
    with pytest.raises(graphgkp.InputError, match='units="physical", hbar=H'):
        graphgkp.decode_arrays(
            graph="triangle", word="ZZ", covariance=0.04, residuals=[[0.85, -0.6, 0.7, 0]], outcomes=[[0, 1]]
        )
    with warnings.catch_warnings(action="error"), pytest.raises(graphgkp.InputError, match="record 1: The residual"):
        graphgkp.decode_arrays(
            graph="triangle", word="ZZ", covariance=0.04, residuals=[[np.nan, 0, 0, 0]], outcomes=[[0, 1]]
        )


@pytest.mark.parametrize("out", [[], ["--out", "out.npz"], ["--out", "out.csv"]])
@pytest.mark.parametrize("cell", ["nan", "1_0", "0.1,0.2", "1e400"])
def test_a_late_bad_row_is_named_and_leaves_nothing(run, small_chunks, out, cell):
    lines = csv_lines(cube_records(100))
    name, _, rest = lines[90].split(",", 2)
    lines[90] = f"{name},{cell},{rest}"
    Path("in.csv").write_text("\n".join(lines))
    status, printed, err = run(*CUBE, "in.csv", "--engine", "fast", *out)
    assert (status, printed, "in.csv, line 91: " in err) == (2, "", True), err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_a_damaged_archive_is_refused(run, small_chunks):
    np.savez("in.npz", **cube_records(100))
    data = bytearray(Path("in.npz").read_bytes())
    data[5000] ^= 1
    Path("in.npz").write_bytes(data)
    status, out, err = run(*CUBE, "in.npz", "--engine", "fast")
    assert (status, out, "damaged" in err) == (2, "", True)


def test_columns_that_appear_late_are_filled_in(run, small_chunks):
    record = {"graph": "triangle", "covariance": 0.05, "residuals": [[0.1, -0.2], [0.3, 0.05]]}
    lines = [record | {"word": "ZZ", "outcomes": [0, 1]}] * 60 + [record | {"task": "memory", "syndrome": [1]}]
    Path("in.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert run("decode", "in.jsonl", "--engine", "fast", "--out", "out.csv")[0] == 0
    header, *rows = Path("out.csv").read_text().splitlines()
    assert "frame_Y" in header
    assert [row.count(",") for row in rows] == [header.count(",")] * 61
    assert "fit no one array" in run("decode", "in.jsonl", "--engine", "fast", "--out", "out.npz")[2]


def test_memory_does_not_grow_with_the_records(run, monkeypatch):
    monkeypatch.setattr(chunks, "MOST_ROWS", 2000)
    peaks = []
    for count in (8000, 8000, 64_000):
        np.savez("in.npz", residuals=np.zeros((count, 7, 2)), outcomes=np.zeros((count, 7), dtype=np.int8))
        tracemalloc.start()
        assert run(*CUBE, "in.npz", "--word", WORDS[0], "--engine", "fast", "--out", "out.npz")[0] == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]
