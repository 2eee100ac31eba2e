"""The count file: sinter reads it, and a sweep resumes from any part of it (SIM-2)."""

import csv
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import sinter

from graphgkp.fast import batch_shots, simulate
from graphgkp.sampling.curves.results import read_results
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.files.store import COUNT_FILE
from graphgkp.sampling.point import Points, experiment_of
from support.records import refused

SAMPLES = Path(__file__).parent / "samples"
SWEEP = "sweep triangle --loss 0.2,0.3 --gamma-local 1 --gamma-frame 0.5 --shots 450"


def totals(path):
    found = sinter.read_stats_from_csv_files(path)
    return {each.strong_id: (each.shots, each.errors, each.discards, each.custom_counts) for each in found}


def test_sinter_reads_the_counts_that_simulate_gives(cli):
    settings = {"graph": "cube", "loss": 0.25, "gamma_local": 1, "gamma_frame": 1.5, "seed": 3}
    experiment = experiment_of(Points().at(settings))
    expected = simulate(experiment, shots := batch_shots(experiment) + 1000, seed=3)
    cli("sweep cube --loss 0.25 --gamma-local 1 --gamma-frame 1.5 --seed 3 --shots", shots)
    [found] = sinter.read_stats_from_csv_files("sweep.csv")
    assert min(expected.inaccessible, expected.low_confidence, expected.frame_errors) > 0
    assert (found.shots, found.errors, found.decoder) == (shots, expected.frame_errors, "exact")
    assert found.discards == expected.inaccessible + expected.low_confidence
    for cause in ("inaccessible", "low_confidence", "frame_errors", "rejected_blocks"):
        assert found.custom_counts[cause] == getattr(expected, cause)
    assert settings.items() <= found.json_metadata.items()
    assert found.json_metadata["graphgkp_sweep"] == 1


def test_a_fusion_succeeds_on_the_shots_that_are_neither_errors_nor_discards(cli):
    """FUSION-6."""
    cli("sweep family-5 --task fusion --margin 0.5 --loss 0.2 --shots 500")
    [found] = sinter.read_stats_from_csv_files("sweep.csv")
    assert found.errors == found.custom_counts["accepted_faults"] > 0 < found.discards
    assert found.shots - found.errors - found.discards == found.custom_counts["successes"]


@pytest.mark.usefixtures("small_batches")
def test_a_file_cut_at_any_byte_keeps_exactly_its_finished_rows(cli, tmp_path):
    cli(SWEEP, "--shots", 100)
    whole, path = Path("sweep.csv").read_bytes(), tmp_path / "cut.csv"
    ends = [k for k, byte in enumerate(whole) if byte == ord("\n")]
    for length in range(len(whole) + 1):
        records, torn = COUNT_FILE.records(whole[:length].decode(), path)
        assert len(records) == sum(end <= length for end in ends[1:])
        assert not torn or whole[: length - len(torn)].endswith(b"\n") or length <= ends[0]


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("limit", ["", "--max-failures 150", "--max-errors 15"])
def test_resuming_from_a_torn_file_gives_the_uninterrupted_counts(cli, limit):
    cli(f"{SWEEP} {limit} --out whole.csv")
    whole = Path("whole.csv").read_bytes()
    ends = [k for k, byte in enumerate(whole) if byte == ord("\n")]
    for length in [0, 9, *(end + offset for end in ends[:4] for offset in (-2, -1, 0, 1, 8)), len(whole) - 30]:
        Path("cut.csv").write_bytes(whole[:length] + b"\0" * 20 * (length % 5 == 0 and length - 1 in ends))
        cli(f"{SWEEP} {limit} --out cut.csv")
        assert totals("cut.csv") == totals("whole.csv")
        assert Path("cut.csv").read_bytes().startswith(whole[: length and whole.rfind(b"\n", 0, length) + 1])


@pytest.mark.usefixtures("small_batches")
def test_batches_that_finished_out_of_order_are_neither_lost_nor_repeated(cli):
    cli(SWEEP, "--out", "whole.csv")
    header, *rows = Path("whole.csv").read_text().splitlines(keepends=True)
    Path("holes.csv").write_text("".join([header, rows[4], rows[1], rows[8]]))
    cli(SWEEP, "--out", "holes.csv")
    assert totals("holes.csv") == totals("whole.csv")
    assert len(Path("holes.csv").read_text().splitlines()) == 1 + len(rows)


def test_a_sweep_that_is_killed_resumes(cli, tmp_path):
    line = "sweep single-block --loss 0.1:0.4:0.1 --shots 600000 --workers 1 --out"
    path = tmp_path / "killed.csv"
    with subprocess.Popen([sys.executable, "-m", "graphgkp", *line.split(), path], stdout=subprocess.DEVNULL) as sweep:
        while sweep.poll() is None and (not path.exists() or path.read_bytes().count(b"\n") < 4):
            time.sleep(0.002)
        sweep.kill()
    before = path.read_bytes()
    cli(line, path)
    cli(line, "whole.csv")
    assert len(before) < len(path.read_bytes())
    assert path.read_bytes().startswith(before[: before.rfind(b"\n")])
    assert totals(path) == totals("whole.csv")


@pytest.mark.usefixtures("small_batches")
def test_a_finished_sweep_samples_nothing_and_a_higher_limit_extends_it(cli):
    cli(SWEEP)
    before = Path("sweep.csv").read_bytes()
    cli(SWEEP)
    assert Path("sweep.csv").read_bytes() == before
    assert [point["shots"] for point in cli(SWEEP, "--shots", 700, "--json")["points"]] == [700, 700]
    rows, _ = COUNT_FILE.records(Path("sweep.csv").read_text(), Path())
    assert len({(row.strong_id, row.batches) for row in rows}) == len(rows)


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("limit", ["", "--max-errors 40"])
def test_a_sweep_that_is_given_more_shots_equals_a_fresh_one(cli, limit):
    foreign = sinter.TaskStats(strong_id="abc", decoder="pymatching", json_metadata={}, shots=10, errors=1)
    for name in ("grown.csv", "fresh.csv"):
        Path(name).write_text(f"{sinter.CSV_HEADER}\n{foreign.to_csv_line()}\n")
    for shots in (30, 70, 250, 260, 1030):
        grown = cli(f"{SWEEP} {limit} --json --out grown.csv --shots", shots)["points"]
    assert grown == cli(f"{SWEEP} {limit} --json --out fresh.csv --shots 1030")["points"]
    assert totals("grown.csv") == totals("fresh.csv")


@pytest.mark.usefixtures("small_batches")
def test_a_short_row_that_a_kill_left_beside_its_longer_one_counts_once(cli):
    cli(SWEEP, "--shots", 50, "--out", "short.csv")
    cli(SWEEP, "--out", "whole.csv")
    Path("both.csv").write_text(Path("short.csv").read_text() + Path("whole.csv").read_text().partition("\n")[2])
    assert read_results(["both.csv"]) == read_results(["whole.csv"])
    cli(SWEEP, "--out", "both.csv")
    assert totals("both.csv") == totals("whole.csv")


def test_a_dense_graph_writes_cells_that_every_reader_takes(cli):
    np.savetxt("dense.txt", 1 - np.eye(210), fmt="%d")
    line = "sweep dense.txt --task Z --policy greedy --loss 0.1 --shots 5 --json"
    assert cli(line) == cli(line)
    [row] = csv.DictReader(Path("sweep.csv").read_text().splitlines())
    assert len(row["json_metadata"]) < 2000 and len(read_results(["sweep.csv"])) == 1


def test_a_stored_cell_of_any_length_is_read(cli):
    long = (SAMPLES / "counts-v1.csv").read_text().replace("0-1 0-3", "0-1 " * 50_000, 1)
    Path("long.csv").write_text(long)
    assert len(read_results(["long.csv"])) == 12


def test_force_replaces_a_foreign_file_and_keeps_its_own(cli):
    Path("sweep.csv").write_text("my notes\n")
    cli("sweep cube --shots 10 --force")
    cli("sweep triangle --shots 10 --force")
    assert len(totals("sweep.csv")) == 2 and [path.name for path in Path().iterdir()] == ["sweep.csv"]


@pytest.mark.usefixtures("small_batches")
def test_a_point_stops_on_errors_or_on_shots(cli):
    quiet, noisy = cli("sweep cube --loss 0,0.2 --shots 9000 --max-errors 150 --json")["points"]
    assert (quiet["shots"], quiet["errors"]) == (9000, 0)
    assert 150 <= noisy["errors"] < 220
    [erasing] = cli("sweep cube --loss 0.4 --gamma-local 5 --max-failures 50 --json")["points"]
    assert (erasing["shots"], erasing["errors"]) == (100, 0)


@pytest.mark.usefixtures("small_batches")
def test_a_file_that_sinter_combined_resumes(cli):
    cli(SWEEP, "--shots", 300)
    combined = [sinter.CSV_HEADER, *(each.to_csv_line() for each in sinter.read_stats_from_csv_files("sweep.csv"))]
    Path("combined.csv").write_text("\n".join(combined) + "\n")
    cli(SWEEP, "--out", "combined.csv")
    cli(SWEEP)
    assert totals("combined.csv") == totals("sweep.csv")


def test_copies_count_once_and_seeds_are_pooled(cli):
    [first] = cli("sweep cube --loss 0.3 --shots 1000 --out a.csv --json")["points"]
    [second] = cli("sweep cube --loss 0.3 --shots 1000 --out b.csv --json --seed 1")["points"]
    Path("all.csv").write_text(Path("a.csv").read_text() + Path("b.csv").read_text())
    [pooled] = read_results(["a.csv", "all.csv", "a.csv"])
    assert first["errors"] != second["errors"]
    assert pooled.failure.value == (first["errors"] + second["errors"]) / 2000


def test_rows_of_other_programs_are_left_alone(cli):
    foreign = sinter.TaskStats(strong_id="abc", decoder="pymatching", json_metadata={"d": 3}, shots=10, errors=1)
    Path("sweep.csv").write_text(f"{sinter.CSV_HEADER}\n{foreign.to_csv_line()}")
    cli("sweep cube --shots 10")
    assert foreign in sinter.read_stats_from_csv_files("sweep.csv")
    assert len(read_results(["sweep.csv"])) == 1


def test_the_frozen_file_opens_and_its_points_keep_their_ids(cli):
    Path("sweep.csv").write_bytes(frozen := (SAMPLES / "counts-v1.csv").read_bytes())
    found = cli("sweep --json", SAMPLES / "plan-v1.toml", "--out", "sweep.csv")["points"]
    assert Path("sweep.csv").read_bytes() == frozen
    assert [point["errors"] for point in found] == [
        int(row["errors"]) for row in csv.DictReader(frozen.decode().split("\n"))
    ]


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("shots,errors", "name,age", "wrong_format", "not a sweep's count file"),
        ('sweep"":1', 'sweep"":2', "newer_version", "line 2: It has version 2"),
        ("\n200,0,0", "\n200,201,0", "invalid_record", "line 2: .*more than the shots"),
        ("\n200,0,0", "\n200,x,0", "invalid_record", "line 2: .*whole numbers"),
        ('batches"":1', 'batches"":3', "invalid_record", "line 2: .*gaps"),
        ('}"\n', "\n", "invalid_record", "line 2: .*8 cells"),
    ],
)
def test_a_damaged_file_is_refused_and_not_changed(cli, old, new, code, words):
    Path("sweep.csv").write_text(text := (SAMPLES / "counts-v1.csv").read_text().replace(old, new, 1))
    with refused(code, words):
        cli("sweep cube --shots 10")
    assert Path("sweep.csv").read_text() == text


@pytest.mark.parametrize("content", [b"my notes", b"\x89PNG\0\xff", "shots,errors".encode("utf-16")])
def test_a_file_with_no_line_end_is_not_taken_for_a_torn_one(cli, content):
    Path("sweep.csv").write_bytes(content)
    with refused("wrong_format"):
        cli("sweep cube --shots 10")
    assert Path("sweep.csv").read_bytes() == content


def test_two_sweeps_cannot_write_one_file(cli):
    with open_journal(Path("sweep.csv"), COUNT_FILE), refused("file_in_use"):
        cli("sweep cube --shots 10")
