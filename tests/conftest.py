"""Shared fixtures. Property tests draw the same examples on every run, and keep no state between runs."""

import compileall
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from graphgkp.vectors.cases import load_cases

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Where Python writes no bytecode, each of the many processes that the tests start would compile the source."""
    if sys.dont_write_bytecode and not hasattr(session.config, "workerinput"):
        for package in ("reference", "proofs_checks"):
            compileall.compile_dir(session.config.rootpath / package, quiet=2)


@pytest.fixture(scope="session")
def cases():
    return load_cases()


@pytest.fixture(scope="session")
def case(cases):
    """A committed case by its id."""
    return {case.id: case for case in cases}.__getitem__


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run `graphgkp ARGUMENTS` in this process, in an empty folder. Gives the status, stdout and stderr."""
    from graphgkp.cli.main import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["graphgkp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return (ending.value.code, *capsys.readouterr())

    return run


def pytest_runtest_setup(item):
    """The slowest tests must be asked for. So must those that run Coq, whose first build takes minutes."""
    if item.get_closest_marker("slow") and "slow" not in item.config.option.markexpr:
        pytest.skip("Together these take minutes. Run them with: pytest -m slow")
    if not item.get_closest_marker("kernel"):
        return
    from graphgkp_proofs.coq.programs import missing

    reason = missing()
    if not reason and "kernel" not in item.config.option.markexpr:
        pytest.skip("Building the proof kernel takes minutes. Run these tests with: pytest -m kernel")
    if reason and os.environ.get("GRAPHGKP_REQUIRE_TOOLS"):
        pytest.fail(reason, pytrace=False)
    if reason:
        pytest.skip(reason)
