"""Kernels are cached where that is possible, and run where it is not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from graphgkp.fast.kernels import jit

PROGRAM = """
from graphgkp.fast.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def run(folder):
    if not (program := folder / "program.py").exists():
        program.write_text(PROGRAM)
    nowhere = {"HOME": str(program), "XDG_CACHE_HOME": str(program), "NUMBA_CACHE_DIR": ""}
    return subprocess.run([sys.executable, program], env=os.environ | nowhere, capture_output=True, text=True).stdout


def test_a_second_process_does_not_compile(tmp_path):
    assert [run(tmp_path), run(tmp_path)] == ["42 0\n", "42 1\n"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()
    assert run(tmp_path) == "42 0\n"


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 0.6), ("nbc", 0.5)])
@pytest.mark.slow
def test_an_entry_that_was_cut_short_is_rebuilt(tmp_path, suffix, kept):
    run(tmp_path)
    [entry] = tmp_path.glob(f"__pycache__/*.{suffix}")
    entry.write_bytes(entry.read_bytes()[: int(kept * entry.stat().st_size)])
    assert [run(tmp_path), run(tmp_path)] == ["42 0\n", "42 1\n"]


def test_an_entry_of_another_release_is_not_run(tmp_path):
    """An installer may leave a file's time and size as they were, while what its kernels call has changed."""
    package = tmp_path / "site" / "graphgkp"
    shutil.copytree(Path(jit.__file__).parents[2], package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "fast" / "caller.py").write_text(
        "from graphgkp.fast.callee import STEP\nfrom graphgkp.fast.kernels.jit import kernel\n\n"
        "@kernel\ndef step(x):\n    return x + STEP\n"
    )
    places = {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", "from graphgkp.fast.caller import step; print(step(0))"]
    for step in (1, 22):
        (package / "fast" / "callee.py").write_text(f"STEP = {step}\n")
        assert subprocess.check_output(command, env=os.environ | places, text=True) == f"{step}\n"
    assert list((tmp_path / "cache").rglob("caller*.nbi"))
