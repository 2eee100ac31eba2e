import json

import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.sampling import counting


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and returns its output: parsed, if it has --json."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        arguments = [*line.split(), *map(str, more)]
        if arguments[0] == "sweep" and not {"--workers", "--scheduler"} & set(arguments):
            arguments += ["--workers", "1"]
        result = CliRunner().invoke(graphgkp, arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout) if "--json" in arguments else result.stdout

    return run


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(counting, "batch_shots", lambda _: 100)
