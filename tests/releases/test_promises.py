"""Both promises, to every release: its programs keep working, and what it stored opens whole.

The JSON of `report` and `reproduce` is held to its fields where those slow commands are tested.
"""

import shlex
import shutil
from pathlib import Path

import pytest

from graphgkp.cli.checking import serve
from graphgkp.cli.decoding import decode
from graphgkp.protocol.server import reply_to
from releases import record, surface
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


def broken_facts(release):
    """A call or an op may come to need fewer arguments."""
    today = surface.facts()
    needs = dict(fact.removesuffix(")").split(" needs only (") for fact in today if " needs only (" in fact)

    def is_relaxed(fact):
        name, _, needed = fact.removesuffix(")").partition(" needs only (")
        return name in needs and set(needs[name].split(", ")) <= {"", *needed.split(", ")}

    return sorted(
        fact for fact in set((release / "surface.txt").read_text().splitlines()) - today if not is_relaxed(fact)
    )


def test_every_public_name_argument_flag_and_op_remains(release):
    assert broken_facts(release) == []


def test_a_removed_flag_is_noticed(release, monkeypatch):
    monkeypatch.setattr(decode.command, "params", [p for p in decode.command.params if "--pair" not in p.opts])
    monkeypatch.setattr(serve.command, "params", serve.command.params[1:])
    assert {"graphgkp decode --pair VALUE", "graphgkp serve --engine fast"} <= set(broken_facts(release))


def test_golden_ids_keep_their_inputs(release):
    stored = dict(line.split() for line in (release / "golden-inputs.txt").read_text().splitlines())
    assert dict(stored.items() - record.golden_inputs().items()) == {}


@pytest.mark.parametrize("name", [name for name in record.EXACT if name != "replies.jsonl"])
def test_stored_inputs_give_the_stored_outputs(release, name, command):
    (shutil.rmtree if name == "vectors" else Path.unlink)(Path(name))
    command(record.EXACT[name])
    for path in sorted((release / name).iterdir()) if name == "vectors" else [release / name]:
        if not path.name.endswith(".schema.json"):
            assert_holds(read(path.relative_to(release)), read(path), path.name)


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


def test_stored_counts_are_read_whole_and_are_what_the_seed_still_draws(release, command):
    for name in ("sweep.json", "plot.json"):
        command(record.SHAPED[name])
        assert_holds(read(Path(name)), read(release / name))
    Path("counts.csv").unlink()
    command(record.SHAPED["sweep.json"])
    assert_holds(read(Path("sweep.json")), read(release / "sweep.json"))
