"""Local processes and a dask cluster give the counts of one process, even if a worker is killed (SIM-2)."""

import json
import multiprocessing
import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
import tomllib
from itertools import islice
from pathlib import Path

import psutil
import pytest

from graphgkp import version
from graphgkp.sampling import executors
from graphgkp.sampling.counting import Stop, count
from graphgkp.sampling.executors import in_process, open_executor
from graphgkp.sampling.files.journal import open_journal
from graphgkp.sampling.files.store import COUNT_FILE
from graphgkp.sampling.point import Points
from support.records import refused

pytestmark = pytest.mark.usefixtures("small_batches")


def rows_from(executor, path, victim=None):
    """Every row less its timing. With `victim`, the process that it names is killed after the tenth row."""
    stop = Stop(6000, max_errors=400)
    stops = {Points().at({"graph": "triangle", "loss": loss}): stop for loss in (0.1, 0.2, 0.3)}
    with open_journal(path, COUNT_FILE) as journal:
        killed = []

        def progress(_):
            if victim and len(journal.records) == 10 and not killed:
                killed.append(victim())
                os.kill(killed[0], signal.SIGKILL)

        count(stops, journal, executor, progress)
    assert bool(killed) == bool(victim)
    return sorted(
        (r.strong_id, r.batches.start, r.tally.shots, sorted(r.tally.custom.items())) for r in journal.records
    )


@pytest.fixture
def expected(tmp_path):
    rows = rows_from(in_process, tmp_path / "one.csv")
    assert 60 < len(rows) < 180, "some points stop on errors, and some on shots"
    return rows


def last_first(function, next_job):
    """Holds many jobs, and hands back the newest one alone."""
    held = []
    while held := held + list(islice(iter(next_job, None), 7 - len(held))):
        yield function(held.pop())


def test_the_order_of_finishing_changes_nothing(expected, tmp_path):
    assert rows_from(last_first, tmp_path / "shuffled.csv") == expected


@pytest.mark.slow
def test_local_processes_with_one_killed(expected, tmp_path):
    others = set(multiprocessing.active_children())
    with open_executor(workers=2) as executor:
        found = rows_from(
            executor, tmp_path / "two.csv", lambda: (set(multiprocessing.active_children()) - others).pop().pid
        )
    assert found == expected
    assert set(multiprocessing.active_children()) <= others


def test_a_job_that_always_kills_its_worker_ends_the_run():
    jobs = iter([1])
    with open_executor(workers=2) as executor, refused("worker_died"):
        list(executor(os._exit, lambda: next(jobs, None)))


@pytest.mark.slow
def test_a_loopback_cluster_with_a_worker_killed(expected, tmp_path, cli):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        pid = next(iter(cluster.workers.values())).pid
        with open_executor(scheduler=cluster.scheduler_address) as executor:
            assert rows_from(executor, tmp_path / "dask.csv", lambda: pid) == expected
            assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        line = "sweep triangle --loss 0.2 --shots 500 --json --out"
        assert cli(line, "a.csv", "--scheduler", cluster.scheduler_address)["points"] == cli(line, "b.csv")["points"]


@pytest.mark.slow
def test_a_scheduler_that_dies_ends_the_run(tmp_path):
    pytest.importorskip("distributed")
    place = tmp_path / "scheduler.json"
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--host", "127.0.0.1", "--port", "0"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", place]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            while scheduler.poll() is None and not (place.exists() and place.read_text().endswith("}")):
                time.sleep(0.05)
            with open_executor(scheduler=json.loads(place.read_text())["address"]) as executor:
                threading.Timer(0.5, scheduler.kill).start()
                with refused("cluster_lost", "run the same command again"):
                    list(executor(abs, lambda: 1))
        finally:
            scheduler.kill()


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "words"), [("absent", "no graphgkp"), ("edited", r"has graphgkp 0\.1\.0\+other")])
def test_a_worker_without_this_very_source_ends_the_sweep(cli, fault, words):
    def spoil():
        import sys
        import types

        other = types.SimpleNamespace(version=lambda: "0.1.0+other")
        sys.modules["graphgkp.version"] = None if fault == "absent" else other
        sys.modules["graphgkp.sampling.counting"] = None

    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        with distributed.Client(cluster) as client:
            client.run(spoil)
        with refused("version_mismatch", words):
            cli("sweep triangle --shots 10 --scheduler", cluster.scheduler_address)


def test_the_version_follows_the_source(tmp_path):
    shutil.copy(version.__file__, tmp_path)
    seen = []
    for text in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "module.py").write_bytes(text)
        seen.append(runpy.run_path(str(tmp_path / "version.py"))["version"]())
    assert seen[0] == seen[1] != seen[2]
    assert (
        tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]["version"]
        == version.RELEASE
    )


def test_a_port_that_stays_silent(monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.3)
    pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as mute, refused("no_scheduler"):
        open_executor(scheduler=f"tcp://127.0.0.1:{mute.getsockname()[1]}").__enter__()


def test_an_address_where_no_scheduler_listens():
    pytest.importorskip("distributed")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with refused("no_scheduler", "dask scheduler"):
            open_executor(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}").__enter__()


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with refused("missing_extra", r"graphgkp\[cluster\]"):
        open_executor(scheduler="unused").__enter__()
