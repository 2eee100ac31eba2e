"""What holds for every command: no option is ignored, no input is overwritten, and statuses mean one thing."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from graphgkp import fast
from graphgkp.cli.main import graphgkp
from graphgkp.errors import InputError

COMMAND = [sys.executable, "-m", "graphgkp"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(graphgkp, shlex.split(line))


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("simulate cube --word ZXZXZXZ --policy reliable", "--policy"),
        ("simulate cube --children teleport", "--children"),
        ("simulate cube --task transport --frame-update hard", "--frame-update"),
        ("simulate cube --task fusion --partner-input 3", "--partner-input"),
        ("audit cube --gamma-module 3", "--gamma-module"),
        ("audit cube --timeout 3", "--timeout"),
        ("serve --engine fast --digits 50", "--digits"),
        ("verify --requests r.jsonl --json", "--json"),
        ("verify --python mine --save finds", "--save"),
    ],
)
def test_an_option_with_no_effect_is_refused(line, option):
    result = run(line)
    assert result.exit_code == 2 or isinstance(result.exception, InputError)
    assert f"{option} has no effect" in result.stderr + str(result.exception)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("report edges.txt --out edges.txt", "edges.txt"),
        ("audit cube --python mine:decode --out mine.py", "mine.py"),
        ("audit cube --adapter './mine -v' --out mine", "mine"),
        ("verify --python mine.py --report mine.py", "mine.py"),
        ("verify --answers a.json --report a.json", "a.json"),
        ("verify --junit mine -- ./mine", "mine"),
        ("verify --vectors . --requests decode.json", "decode.json"),
    ],
)
def test_an_input_is_never_overwritten(line, name):
    Path(name).write_text("0 1\n")
    error = run(line).exception
    assert isinstance(error, InputError) and "being read" in str(error)
    assert Path(name).read_text() == "0 1\n"


def test_no_older_table_is_left_beside_new_vectors():
    assert run("vectors triangle --op accessibility --count 2 -o set").exit_code == 0
    assert "out of date" in str(run("vectors cube --op accessibility --format json -o set").exception)


def test_an_interruption_is_no_failed_check(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(fast.Experiment, "count", interrupt)
    assert run("simulate cube").exit_code == 130


def test_a_name_that_the_terminal_cannot_show_is_escaped():
    Path("g.json").write_text(json.dumps({"edges": [["0", "\N{CJK UNIFIED IDEOGRAPH-4E2D}"]]}))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    ran = subprocess.run([*COMMAND, "code", "g.json"], capture_output=True, env=environment)
    assert (ran.returncode, b"\\u4e2d" in ran.stdout) == (0, True)
