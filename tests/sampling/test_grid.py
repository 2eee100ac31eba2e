"""Grids from flags and TOML files."""

import json
from pathlib import Path

import pytest

from graphgkp.sampling.grid import axis_values
from graphgkp.sampling.point import Points, completed
from support.records import refused

SAMPLES = Path(__file__).parent / "samples"


def settings(printed):
    return [point["settings"] for point in printed["points"]]


def test_a_range_has_both_ends_and_no_rounding_drift():
    assert axis_values("loss", "0:0.7:0.1") == (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
    assert axis_values("loss", ["0.1,1/4", 0.1, "0:0.25:0.1"]) == (0.1, 0.25, 0, 0.2)


@pytest.mark.parametrize("edges", ["0-1,0-2,0-3", "[(0,1),(0,2),(0,3)]"])
def test_typed_edges_are_one_graph(cli, edges):
    [found] = settings(cli(f"sweep {edges} --dry-run --json"))
    assert (found["graph"], found["edges"]) == (edges, "0-1 0-2 0-3")
    assert axis_values("graph", "family-5,decorated-pentagon") == ("family-5", "decorated-pentagon")


def test_a_dry_run_refuses_what_a_real_one_would(cli):
    with refused("invalid_word"):
        cli("sweep cube --word ZZ --dry-run")
    with refused("not_positive_definite", "no noise at all"):
        cli("sweep cube --sigma 0 --loss 0,0.1 --dry-run")


def test_the_frozen_plan_opens(cli):
    found = settings(cli("sweep --dry-run --json", SAMPLES / "plan-v1.toml"))
    assert [(each["graph"], each["task"], each["loss"]) for each in found] == [
        (graph, task, loss)
        for graph, task in [("cube", "X"), ("family-5", "fusion"), ("single-block", "X"), ("single-block", "fusion")]
        for loss in (0, 0.1, 0.2)
    ]


@pytest.mark.parametrize(
    ("version", "expected"),
    [("", ["checks", "checks", "adaptive", "greedy"]), ("version = 2", ["reliable", "fixed", "best", "reliable"])],
)
def test_a_plan_keeps_the_defaults_of_its_version(cli, version, expected):
    grids = ('graph = "cube"', 'policy = "reliable"\ndepth = 2', 'task = "fusion"', 'graph = "surface:5"')
    Path("plan.toml").write_text("\n[[grid]]\n".join([f'{version}\ngraph = "triangle"', *grids]))
    found = settings(cli("sweep plan.toml --dry-run --json"))
    names = ("policy", "outer_policy", "fusion_policy", "policy")
    assert [each[name] for each, name in zip(found, names, strict=True)] == expected


@pytest.mark.parametrize(("version", "aim"), [(1, "error"), (2, "overlap")])
def test_a_plan_keeps_the_child_aim_of_its_version(cli, version, aim):
    Path("plan.toml").write_text(f'version = {version}\ngraph = "triangle"\npolicy = "reliable"\ndepth = [1, 2]')
    assert [each.get("child_aim") for each in settings(cli("sweep plan.toml --dry-run --json"))] == [None, aim]


def test_a_point_stored_without_a_child_aim_is_that_of_the_least_error():
    given = {"graph": "cube", "lattice": "hex", "depth": 2}
    stored, default = Points().at(given | {"child_aim": "error"}), Points().at(given)
    assert stored.strong_id == "6ce3187b848c9e4ede5200a8af7bc6096f1d033210e67b9a54330d9fbf34a112" != default.strong_id
    assert completed({name: own for name, own in stored.metadata.items() if name != "child_aim"}) == stored.metadata


def test_flags_override_the_file(cli):
    found = settings(cli("sweep --dry-run --json --loss 0.3 --lattice HEX", SAMPLES / "plan-v1.toml"))
    assert {(each["loss"], each["lattice"]) for each in found} == {(0.3, "hex")}


def test_a_setting_with_no_effect_on_a_point_does_not_repeat_it(cli):
    line = "sweep cube --task X,fusion --policy checks,minimal --margin 0,0.5 --depth 1,2 --children on-demand,teleport"
    tasks = [each["task"] for each in settings(cli(line, "--dry-run", "--json"))]
    assert (tasks.count("X"), tasks.count("fusion")) == (2 * 3, 2 * 2)


def test_paths_start_at_the_file(cli, tmp_path):
    (folder := tmp_path / "study").mkdir()
    (folder / "g.json").write_text('{"edges": [[0, 1], [1, 2]]}')
    (folder / "plan.toml").write_text('graph = "g.json"\nshots = 10\nout = "counts.csv"')
    assert cli("sweep study/plan.toml --json")["points"][0]["settings"]["edges"] == "0-1 1-2"
    assert (folder / "counts.csv").exists()


def test_an_id_follows_the_contents_of_files_and_not_their_folder(tmp_path):
    def point(folder, edges, variance):
        (tmp_path / folder).mkdir()
        (graph := tmp_path / folder / "g.json").write_text(json.dumps({"edges": edges}))
        (gate := tmp_path / folder / "gate.json").write_text(json.dumps([[variance, 0], [0, 0.02]]))
        return Points().at({"graph": str(graph), "gate": str(gate)})

    first = point("a", [[0, 1], [1, 2]], 0.01)
    assert first == point("b", [[0, 1], [1, 2]], 0.01)
    assert first != point("c", [[0, 1], [0, 2]], 0.01)
    assert first != point("d", [[0, 1], [1, 2]], 0.03)


def test_spelling_out_a_default_keeps_the_id():
    assert Points().at({"graph": "cube"}) == Points().at({"graph": "cube", "loss": 0, "rule": "exact", "depth": 1})


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--loss 0.1", "invalid_value", "no graph"),
        ("cube --loss 0:1:0.5", "invalid_noise", "loss=1"),
        ("cube --loss 0.5:0:0.1", "invalid_value", "no range"),
        ("cube --loss 0:0.5", "invalid_value", "start:stop:step"),
        ("cube --loss 0,05", "invalid_number", "decimal comma"),
        ("cube --sigma 0,15", "invalid_number", "decimal comma"),
        ("cube --loss 0:0.5:1e-9", "too_large", "number of values"),
        ("cube --loss 0:0.5:0.001 --sigma 0.1:0.5:0.001", "too_large", "number of points"),
        ("cube --task W", "invalid_value", "not one of"),
        ("cube --margin 0.5", "invalid_value", "use for margin"),
        ("cube --depth 0", "invalid_value", "at least 1"),
        ("cube --depth 7", "too_large", "physical blocks"),
        ("cube --seed -1", "invalid_value", "at least 0"),
        ("cube --shots 0", "invalid_value", "at least 1"),
        ("cube --loss 0.1 --loss-db 1", "invalid_value", "same thing"),
        ("cube,triangle --word ZXZXZXZ", "invalid_word", "triangle"),
        ("cube --importance --max-errors 5", "invalid_value", "relative-error"),
        ("cube --importance --out a.csv", "invalid_value", "no counts"),
        ("cube --relative-error 0.1", "invalid_value", "goes with"),
        ("cube --out missing/a.csv", "unwritable", "does not exist"),
    ],
)
def test_bad_flags_are_refused_before_a_file_is_made(cli, tmp_path, flags, code, words):
    with refused(code, words):
        cli(f"sweep {flags}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("version = 3", "newer_version", "version 3"),
        ("los = 0.1", "unknown_key", "mean loss"),
        ("loss = [", "invalid_file", "not TOML"),
        ("loss = []", "invalid_value", "empty"),
        ("loss = true", "invalid_value", "neither"),
        ("loss = nan", "invalid_number", "finite"),
        ("bare = 1", "invalid_value", "true or false"),
        ("grid = 3", "invalid_file", "table"),
        ("[[grid]]\nshots = 5", "invalid_file", "above"),
    ],
)
def test_a_bad_file_is_refused_by_name(cli, tmp_path, text, code, words):
    (tmp_path / "plan.toml").write_text(text)
    with refused(code, f"plan.toml.*{words}"):
        cli("sweep plan.toml cube")
