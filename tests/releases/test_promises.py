"""What each release stored opens whole.

The JSON of `report` and `reproduce` is held to its fields where those slow commands are tested.
"""

import shlex
import shutil
from pathlib import Path

import pytest

from graphgkp.protocol.server import reply_to
from releases import record
from releases.fields import RELEASES, assert_holds, lost_fields, read

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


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


@pytest.mark.parametrize("name", [name for name in record.SHAPED if name not in ("report.json", "reproduce.json")])
def test_outputs_keep_their_fields(release, name, command):
    Path(name).unlink()
    command(record.SHAPED[name])
    assert lost_fields(name, read(Path(name))) == []


def test_a_renamed_column_is_noticed(release, tmp_path):
    (changed := tmp_path / "counts.csv").write_text((release / "counts.csv").read_text().replace("discards", "lost"))
    assert lost_fields("counts.csv", read(changed)) == ["[].discards"]


@pytest.mark.parametrize("name", ["counts.csv", "estimates.jsonl"])
def test_a_stored_sweep_resumes_with_no_shot_drawn(release, name, command, monkeypatch):
    def draw(*_, **__):
        raise AssertionError("A shot was drawn again.")

    monkeypatch.setattr("numpy.random.default_rng", draw)
    command(record.SHAPED[name])
    assert Path(name).read_bytes() == (release / name).read_bytes()
    Path(name).unlink()
    with pytest.raises(AssertionError, match="drawn again"):
        command(record.SHAPED[name])


def test_stored_counts_are_read_whole(release, command):
    for name in ("sweep.json", "plot.json"):
        command(record.SHAPED[name])
        assert_holds(read(Path(name)), read(release / name))
