"""`graphgkp search` against plain simulations of every graph, and its file (SEARCH-1, SEARCH-4 to SEARCH-6)."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.errors import InputError
from graphgkp.sampling.search import scoring
from graphgkp.sampling.search.listing import every_graph
from graphgkp.sampling.search.problem import edges_text
from graphgkp.sampling.search.symmetry import Symmetry

SMALL = "search --blocks 3 --loss 0.2 --shots 1000 --top 2 --json"
HERE = ("--workers", 1)


def simulated(cli, graph, options, shots=20_000):
    counts = cli(f"simulate {graph} {options} --shots {shots} --seed 9 --json")
    failures = (counts.get(name, 0) for name in ("inaccessible", "low_confidence", "frame_errors"))
    return (shots - counts["successes"] if "successes" in counts else sum(failures)) / shots


def test_the_winner_is_the_best_of_all_by_simulate(cli):
    noise = "--lattice hex --loss 0.2 --policy reliable"
    graphs = map(edges_text, every_graph(Symmetry((0,) * 3)))
    failures = [[simulated(cli, graph, f"{noise} --task {task}") for task in "XYZ"] for graph in graphs]
    for task, least in {"X": min(own[0] for own in failures), "worst": min(map(max, failures))}.items():
        found = cli(f"search --blocks 3 {noise} --task {task} --shots 20000 --top 1 --json", *HERE)
        assert found["exhaustive"]
        assert found["best"][0]["failure"]["value"] == pytest.approx(least, abs=0.012)
    assert min(map(max, failures)) > 1.5 * min(map(min, failures)), "one Pauli alone is won by giving up the others"
    assert found["best"][0]["failure"]["value"] == max(each["value"] for each in found["best"][0]["by_pauli"].values())


@pytest.mark.parametrize(
    "options",
    [
        "--task transport --loss 0.05,0.3,0.1",
        "--task X --loss 0.2 --word XZZ",
        "--task Y --loss 0.2 --depth 2 --rule closest-coset",
        "--task Z --loss 0.2 --inner triangle --gamma-local 1",
        "--task memory --loss 0.1 --chain 3",
        "--task fusion --loss 0.1 --margin 0.5",
        "--task fusion --loss 0.1 --partner triangle",
    ],
)
def test_simulate_gives_the_reported_failure(cli, options):
    [winner] = cli(f"search --blocks 3 {options} --shots 1500 --top 1 --json", *HERE)["best"]
    Path("winner.json").write_text(json.dumps(winner["graph"]))
    failure = simulated(cli, "winner.json", options, 6000)
    assert failure == simulated(cli, winner["text"], options, 6000)
    assert winner["failure"]["low"] - 0.025 < failure < winner["failure"]["high"] + 0.025


def test_a_round_shares_its_noise_and_the_last_is_fresh(cli, monkeypatch):
    batches, run_batch = [], scoring.run_batch
    monkeypatch.setattr(scoring, "run_batch", lambda *given: batches.append(given[2:]) or run_batch(*given))
    found = cli("search --blocks 4 --task X --loss 0.2 --shots 1000 --policy complete-syndrome --top 2 --json", *HERE)
    fields = [batches.count(batch) for batch in dict.fromkeys(batches)]
    assert fields[0] == found["candidates"] > 2 * fields[1] - 1
    assert len({index for index, _ in batches}) == len(fields)
    assert fields[-1] == 2 and [entry["shots"] for entry in found["best"]] == [batches[-1][1]] * 2 == [1000] * 2


def test_the_heuristic_says_so_keeps_its_budget_and_improves_on_its_start(cli):
    options, path = (
        "--task transport --loss 0.15 --policy complete-syndrome",
        ",".join(f"{k}-{k + 1}" for k in range(11)),
    )
    found = cli(f"search --blocks 11 {options} --budget 64 --shots 2000 --top 1 --start {path} --json", *HERE)
    assert not found["exhaustive"] and "Heuristic" in found["notes"][0]
    assert found["candidates"] == 65
    assert found["best"][0]["failure"]["high"] < simulated(cli, path, options)


def test_it_says_when_nothing_fails(cli):
    assert "too rare" in cli("search --blocks 2 --shots 100", *HERE)


def test_a_file_cut_anywhere_resumes_to_the_same_result(cli, monkeypatch):
    first, file = cli(SMALL, *HERE), Path("search.jsonl")
    whole = file.read_bytes()
    for length in (0, 9, len(whole) // 2, len(whole) - 5):
        file.write_bytes(whole[:length])
        assert cli(SMALL, *HERE) == first
        assert file.read_bytes() == whole
    assert cli(SMALL.replace("0.2", "0.21"), *HERE)["best"] != first["best"]
    monkeypatch.setattr(scoring, "run_batch", None)
    assert cli(SMALL, *HERE) == first


def test_a_loopback_cluster_gives_the_same_result(cli):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        assert cli(SMALL, "--scheduler", cluster.scheduler_address, "--out", "dask.jsonl") == cli(SMALL, *HERE)


def test_a_file_of_version_1_opens():
    text = '{"graphgkp_search": 1}\n{"job":"ab","shots":10,"failures":[[1,2,3]],"expected":[[1.5,2,2.5]]}\n'
    [done], _ = scoring.SEARCH_FILE.records(text, Path())
    assert done.scores == [scoring.Score(10, (1, 2, 3), (1.5, 2, 2.5))]


@pytest.mark.parametrize(
    ("options", "content", "code"),
    [
        ("", '{"graphgkp_search": 2}\n', "newer_version"),
        ("", "0 1\n1 2\n", "wrong_format"),
        ("", '{"graphgkp_search": 1}\n{"job":"a","shots":1,"failures":[[2]],"expected":[[0]]}\n', "invalid_record"),
        ("--start cube", "", "wrong_shape"),
        ("--start 0-1,2-3", "", "invalid_graph"),
        ("--word XX", "", "invalid_word"),
        ("--task fusion --depth 2", "", "unsupported"),
    ],
)
def test_bad_input_is_refused_and_the_file_is_left(tmp_path, options, content, code):
    (file := tmp_path / "state").write_text(content)
    result = CliRunner().invoke(graphgkp, [*f"{SMALL} {options} --workers 1 --out".split(), str(file)])
    assert isinstance(result.exception, InputError) and result.exception.code == code
    assert file.read_text() == content
