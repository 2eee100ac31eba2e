"""What each release stored opens whole.

The JSON of `report` and `reproduce` is held to its fields where those slow commands are tested.
"""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from graphgkp.protocol.server import reply_to
from releases import record
from releases.fields import RELEASES, assert_holds, lost_fields, read

SHAPED = record.SHAPED | record.LATER_SHAPED
JOURNALS = {name: SHAPED[name] for name in ("counts.csv", "estimates.jsonl")} | record.RESUMED


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def stored(release, name):
    if not (release / name).exists():
        pytest.skip(f"{release.name} wrote no such file.")
    return release / name


@pytest.fixture
def command(run, release, tmp_path):
    """Run a recorded command line among the release's files, and return what it prints."""
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)

    def command(line):
        line, _, target = line.partition(" > ")
        status, out, err = run(*shlex.split(line))
        assert status == 0, err
        if target:
            Path(target).write_text(out)
        return out

    return command


@pytest.mark.parametrize("name", record.EXACT)
def test_stored_records_give_the_stored_posteriors(release, name, command):
    Path(name).unlink()
    command(record.EXACT[name])
    assert_holds(read(Path(name)), read(release / name), name)


def test_stored_vectors_pass_the_stored_replies(command):
    command(record.GRADED)


def test_stored_requests_get_the_stored_replies(release):
    replies = [reply_to(line) for line in (release / "requests.jsonl").read_text().splitlines()]
    assert_holds(replies, read(release / "replies.jsonl"))


@pytest.mark.parametrize("name", [name for name in SHAPED if name != "report.json"])
def test_outputs_keep_their_fields(release, name, command):
    Path(stored(release, name).name).unlink()
    command(SHAPED[name])
    assert lost_fields(name, read(Path(name))) == []


def test_a_renamed_column_is_noticed(release, tmp_path):
    (changed := tmp_path / "counts.csv").write_text((release / "counts.csv").read_text().replace("discards", "lost"))
    assert lost_fields("counts.csv", read(changed)) == ["[].discards"]


@pytest.mark.parametrize("name", JOURNALS)
def test_a_stored_journal_resumes_with_no_shot_drawn(release, name, command, monkeypatch):
    def draw(*_, **__):
        raise AssertionError("A shot was drawn again.")

    monkeypatch.setattr("numpy.random.default_rng", draw)
    before = stored(release, name).read_bytes()
    command(JOURNALS[name])
    assert Path(name).read_bytes() == before
    Path(name).unlink()
    with pytest.raises(AssertionError, match="drawn again"):
        command(JOURNALS[name])


def test_stored_counts_are_read_whole(release, command):
    for name in ("sweep.json", "plot.json"):
        command(record.SHAPED[name])
        assert_holds(read(Path(name)), read(release / name))


def test_stored_counts_grow_and_stay_readable_by_sinter(release, command):
    import sinter

    command("sweep plan.toml --workers 1 --shots 400")
    assert {each.shots for each in sinter.read_stats_from_csv_files("counts.csv")} == {400}


def test_stored_integer_vectors_grade_their_own_answers(release, command):
    stored(release, "bench")
    command("verify --vectors bench --answers bench/expected.hex")


def test_stored_shots_are_decoded_and_answers_to_them_are_audited(release, command):
    stored(release, "shots.npz")
    command("decode triangle shots.npz --loss 0.2 --sigma 0.15 --engine fast --out decoded.npz")
    with np.load("shots.npz") as shots:
        np.savez("answers.npz", id=shots["id"], log_odds=1 - 2.0 * (shots["outcomes"].sum(axis=1) % 2))
    command(f"{record.SHOTS} --answers answers.npz --ablation-shots 0 --no-files")
