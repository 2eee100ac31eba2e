"""Time and memory of long audits and long files: `python tests/benchmarks/throughput.py [audit] [records] [csv]`.

Each figure is of a whole command in a process of its own, in CPU seconds, after a short run that compiles.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import graphgkp
from graphgkp import exact, fast
from graphgkp.formats.text.archives import ArchiveWriter

WORD, PIECE = "ZXZXZXZ", 100_000
TRIVIAL = """import numpy as np
def decode_batch(request):
    return {"outcome": np.full((len(request["residuals"]), 2), 0.5)}
"""
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def cost(*arguments):
    """CPU seconds and peak MiB. A small process stands between, since a child inherits its parent's peak."""
    command = [sys.executable, "-c", PEAK, sys.executable, "-m", "graphgkp", *map(str, arguments)]
    return tuple(map(float, subprocess.run(command, capture_output=True, check=True).stdout.split()))


def row(name, ours, baseline, unit, target):
    verdict = "met" if ours / baseline < target else "MISSED"
    print(
        f"{name:<62}{ours:>7.1f} {unit} beside {baseline:>6.1f}: "
        f"{ours / baseline:.2f} times, target {target}, {verdict}",
        flush=True,
    )


def audit():
    Path("trivial.py").write_text(TRIVIAL)
    for name, options in (("one word", []), ("words chosen by the flags", ["--gamma-local", 1])):
        common = ["audit", "cube", "--loss", 0.2, *options, "--ablation-shots", 0, "--no-files", "--shots"]
        short = min(cost(*common, PIECE, "--python", "trivial.py")[1] for _ in range(1 if options else 2))
        alone, yours = cost(*common, 10**6), cost(*common, 10**6, "--python", "trivial.py")
        row(f"audit of 1e6 shots with a decoder, {name}", yours[0], alone[0], "s  ", 1.5)
        row("  its memory, beside that of 1e5 shots", yours[1], short, "MiB", 1.1)


def pieces(count):
    random = np.random.default_rng(0)
    for _ in range(count // PIECE):
        yield {"residuals": random.uniform(-0.35, 0.35, (PIECE, 7, 2)), "outcomes": random.integers(0, 2, (PIECE, 7))}


def engine_seconds(count):
    """`fast.decode_records` alone, in calls of the size that suits it best."""
    branch, noisy = (
        exact.require_branch(graphgkp.graph_code("cube"), "X", WORD),
        graphgkp.noisy_blocks("square", 0.04, 7),
    )
    records, times = next(pieces(PIECE)), []
    syndromes = fast.read_outcomes(branch, records["outcomes"])[0]
    for size in (4000, PIECE) * 6:
        started = time.process_time()
        for start in range(0, PIECE, size):
            fast.decode_records(
                branch,
                noisy,
                records["residuals"].reshape(-1, 14)[start : start + size],
                syndromes[start : start + size],
            )
        times.append(time.process_time() - started)
    return min(times) * count / PIECE


def decoded(source):
    return cost("decode", "cube", source, "--word", WORD, "--covariance", 0.04, "--engine", "fast", "--out", "out.npz")


def records():
    found, baseline = [], engine_seconds(10**7)
    for count in (10**6, 10**7):
        with ArchiveWriter(".") as arrays, open("in.npz", "wb") as file:
            for piece in pieces(count):
                arrays.add(piece)
            arrays.write(file, {})
        found.append(decoded("in.npz"))
    row("1e7 records, .npz to .npz, beside fast.decode_records", found[1][0], baseline, "s  ", 10)
    row("  its memory, beside that of 1e6 records", found[1][1], found[0][1], "MiB", 1.1)


def csv():
    header = [*(f"{x}{i}" for i in range(1, 8) for x in "qp"), *(f"outcome{i}" for i in range(1, 8))]
    piece, found = next(pieces(PIECE)), []
    np.savetxt("piece.csv", np.hstack([piece["residuals"].reshape(-1, 14), piece["outcomes"]]), "%.6g", ",")
    for count in (10**6, 10**7):
        with open("in.csv", "w") as file:
            file.writelines([",".join(header) + "\n", *[Path("piece.csv").read_text()] * (count // PIECE)])
        found.append(decoded("in.csv"))
    print(f"1e7 records, CSV to .npz: {found[1][0]:.1f} s")
    row("  its memory, beside that of 1e6 records", found[1][1], found[0][1], "MiB", 1.1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or ("audit", "records", "csv"):
            globals()[name]()
