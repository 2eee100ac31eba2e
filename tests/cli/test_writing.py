"""No command replaces a file that is not its own (RECORD-4)."""

import json
from pathlib import Path

import click
import pytest

from graphgkp.cli.main import graphgkp

RECORD = {"graph": "triangle", "covariance": 0.04, "word": "ZZ", "residuals": [[0.1, 0], [0, 0]], "outcomes": [0, 1]}
SWEEP = "sweep --graph triangle --loss 0.1,0.2 --shots 50 --workers 1"
AUDIT = "audit triangle --shots 200 --workers 1"
VERIFY = "verify --op graph_code"
PYTHON = "--python graphgkp.protocol.server:answer"
WRITERS = {
    **{f"decode in.json --engine fast -o a.{end}": [f"a.{end}"] for end in ("json", "jsonl", "csv", "npz")},
    "report triangle --shots 100 --workers 1": ["graphgkp-report.html"],
    SWEEP: ["sweep.csv"],
    "plot in.csv": ["in.png"],
    **{f"plot in.csv -o a.{end}": [f"a.{end}"] for end in ("svg", "pdf", "html")},
    "search --blocks 2 --shots 50 --workers 1 -o a.csv": ["a.csv"],
    "threshold triangle --curves-only --depth 2 --population 1024": ["graphgkp-threshold.png"],
    "widths triangle --shots 100 --workers 1": ["graphgkp-widths.png"],
    "repeater single-block --distance 5,10 --spacing 1 -o a.png": ["a.png"],
    AUDIT: ["graphgkp-audit.html"],
    **{f"{AUDIT} --write-shots a.{end}": [f"a.{end}"] for end in ("csv", "npz")},
    "vectors triangle --op decode --count 1 -o set": [
        f"set/decode.{end}" for end in ("json", "schema.json", "csv", "npz")
    ],
    f"{VERIFY} --requests a.jsonl": ["a.jsonl"],
    f"{VERIFY} {PYTHON} --report a.json --junit a.xml": ["a.json", "a.xml"],
    "reproduce --quick -o out": ["out/overview.png"],
    "prove --adapter a": ["a"],
}
"""Each way to write, with its files."""
TOO_LONG = ("report", "reproduce", "prove")
FOREIGN = {"csv": "id,loss\n1,0.2\n", "json": '{"format": "mine"}', "jsonl": '{"id": 1}\n', "html": "<html></html>"}


@pytest.fixture
def writing(run):
    def writing(command):
        Path("in.json").write_text(json.dumps(RECORD))
        if command.startswith("plot") and not Path("in.csv").exists():
            assert run(*SWEEP.split(), "-o", "in.csv")[0] == 0
        return run(*command.split())

    return writing


def test_every_command_that_writes_is_listed():
    def flags(command):
        inner = getattr(command, "commands", {}).values()
        return {flag for each in (command, *inner) for parameter in each.params for flag in parameter.opts}

    context = click.Context(graphgkp)
    commands = {name: flags(graphgkp.get_command(context, name)) for name in graphgkp.list_commands(context)}
    writers = {name for name, own in commands.items() if own & {"--out", "--force", "--report", "--adapter"}}
    assert writers == {command.split()[0] for command in WRITERS}
    assert all("--force" in commands[name] for name in writers)


@pytest.mark.parametrize(("command", "name"), [(command, name) for command, own in WRITERS.items() for name in own])
def test_a_foreign_file_is_kept(writing, command, name):
    (path := Path(name)).parent.mkdir(exist_ok=True)
    path.write_text(mine := FOREIGN.get(path.suffix[1:], "My own notes\n"))
    status, _, err = writing(command)
    assert (status, path.read_text()) == (2, mine)
    assert path.name in err and "--force" in err


@pytest.mark.slow
@pytest.mark.parametrize("command", [command for command in WRITERS if not command.startswith(TOO_LONG)])
def test_force_replaces_any_file_and_then_it_is_the_commands_own(writing, command):
    for path in (paths := list(map(Path, WRITERS[command]))):
        path.parent.mkdir(exist_ok=True)
        path.write_text("My own notes\n")
    for flags in (" --force", ""):
        status, _, err = writing(command + flags)
        assert status in (0, 1), err
        assert not any(b"My own notes" in path.read_bytes() for path in paths)
