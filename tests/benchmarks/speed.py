"""Time graphgkp beside each baseline in one run: `python tests/benchmarks/speed.py [NAME...]`.

Each figure is the best of several alternating repeats, after a first call that compiles. Needs the `benchmark` extra.
"""

import os
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import multiprocessing
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from graphgkp import fast
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.strategy import Strategy

PEER_LATTICES = Path(__file__).resolve().parents[3] / "shared" / "peers" / "lattices.json"
SHOTS = 261_120


def best_times(*jobs, repeats=7, clock=time.process_time):
    times = [[] for _ in jobs]
    for _ in range(1 + repeats):
        for own, job in zip(times, jobs, strict=True):
            started = clock()
            job()
            own.append(clock() - started)
    return [min(own[1:]) for own in times]


def row(name, ours, baseline, unit, target, faster=False):
    ratio = baseline / ours if faster else ours / baseline
    verdict = "met" if (ratio >= target if faster else ratio <= target) else "MISSED"
    relation = f"{ratio:.2f} times faster, target {target}" if faster else f"{ratio:.2f} times, target {target}"
    print(f"{name:<44}{ours:>9.3f} {unit} beside {baseline:>8.3f}: {relation}, {verdict}", flush=True)


def experiment(name, lattice="square", depth=1, policy="checks", loss=0.2, **strategy):
    code = graph_code(name)
    noisy = Noise(sigma=0.15, loss=loss).on(lattice, code.blocks)
    return fast.Experiment([code] * depth, noisy, Strategy(policy=policy, **strategy))


def beside_normals(name, subject, target, count=SHOTS, repeats=7):
    """The baseline fills a buffer that stays in cache, which is its fastest use."""
    random, buffer = np.random.default_rng(0), np.empty((count // 64, subject.normals))
    count = 64 * len(buffer)
    ours, draws = best_times(
        lambda: fast.simulate(subject, count),
        lambda: [random.standard_normal(out=buffer) for _ in range(64)],
        repeats=repeats,
    )
    row(name, 1e6 * ours / count, 1e6 * draws / count, "us", target)


def shots():
    for rule, target in (("closest-coset", 5), ("exact", 4)):
        for lattice in ("square", "hex"):
            beside_normals(f"cube X, {rule}, {lattice}", experiment("cube", lattice, task="X", rule=rule), target)
    transport = experiment("family-11", task="transport", rule="closest-coset")
    beside_normals("family-11 transport, closest-coset", transport, 30)


def default_policy():
    for name, task, loss, target, count in (
        ("cube", "X", 0.2, 4, SHOTS),
        ("steane", "transport", 0.1, 30, SHOTS // 4),
        ("surface:5", "transport", 0.15, 1000, 4096),
        ("surface:7", "transport", 0.15, 5000, 1024),
        ("tree:3,3,3", "transport", 0.15, 5000, 1024),
    ):
        subject = experiment(name, policy=Strategy.policy, loss=loss, task=task)
        beside_normals(f"{name} {task}, default", subject, target, count, repeats=3)


def wide_codes():
    for name, target, count in (("surface:21", 300, 1024), ("surface:39", 2000, 128)):
        beside_normals(f"{name} memory, square", experiment(name, task="memory"), target, count, repeats=3)


def fusion():
    noisy = Noise(sigma=0.15, loss=0.2).on("square", 25)
    subject = fast.FusionExperiment(graph_code("surface:5"), noisy, FusionStrategy(policy="transversal"))
    beside_normals("surface:5 fusion, transversal", subject, 100, SHOTS // 16, repeats=3)


def depth():
    for rule in ("closest-coset", "exact"):
        deep, flat = (experiment("cube", depth=levels, task="X", rule=rule) for levels in (4, 1))
        ours, baseline = best_times(lambda e=deep: fast.simulate(e, 650), lambda e=flat: fast.simulate(e, 400 * 650))
        row(f"cube X at depth 4, {rule}", 1e6 * ours / 650, 1e6 * baseline / 650, "us", 1.5)


def large_codes():
    """qecsim contracts its network with no truncation, for one record of depolarizing noise. Ours is a whole shot."""
    from qecsim import paulitools
    from qecsim.models.generic import DepolarizingErrorModel
    from qecsim.models.rotatedplanar import RotatedPlanarCode, RotatedPlanarMPSDecoder, RotatedPlanarRMPSDecoder

    noisy, count = Noise(sigma=0.596).on("hex", 49), SHOTS // 8
    memory = fast.Experiment(graph_code("surface:7"), noisy, Strategy(task="memory"))
    beside_normals("surface:7 memory, exact, hex", memory, 100, count)
    code = RotatedPlanarCode(7, 7)
    error = DepolarizingErrorModel().generate(code, 0.18, np.random.default_rng(0))
    syndrome = paulitools.bsp(error, code.stabilizers.T)
    theirs = [partial(kind().decode, code, syndrome) for kind in (RotatedPlanarMPSDecoder, RotatedPlanarRMPSDecoder)]
    ours, *baselines = best_times(lambda: fast.simulate(memory, count), *theirs, repeats=3)
    row("the same, beside qecsim's faster decoder", 1e6 * ours / count, 1e6 * min(baselines), "us", 100, faster=True)


def lengths():
    count = SHOTS // 8
    for names in (("ring:400", "ring:40"), ("tree:40,9", "tree:4,9")):
        long, short = best_times(*(partial(fast.simulate, experiment(name, task="X"), count) for name in names))
        row(" beside ".join(names), 1e6 * long / count, 1e6 * short / count, "us", 15)


def beside_fpylll(name, basis, target):
    """Targets are uniform over the lattice's cell. fpylll gets an LLL basis, and keeps its Gram-Schmidt data."""
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    scale, size = 2**30, len(basis)
    integers = LLL.reduction(IntegerMatrix.from_matrix(np.rint(basis * scale).astype(int).tolist()))
    gso, reduced = GSO.Mat(integers), np.array([list(own) for own in integers]) / scale
    gso.update_gso()
    targets = np.random.default_rng(0).random((20_000, size)) @ basis
    listed, radius = (targets[:2000] * scale).tolist(), sum(gso.r()) / 4

    def theirs():
        found = (Enumeration(gso).enumerate(0, size, radius, 0, gso.from_canonical(own)) for own in listed)
        return [solutions[0][1] for solutions in found]

    lattice = fast.GaussianLattice(basis)
    distances = [
        np.linalg.norm(points - targets[:2000], axis=1)
        for points in (lattice.closest_points(targets[:2000]) @ basis, np.array(theirs()) @ reduced)
    ]
    assert np.allclose(*distances, atol=1e-5)
    ours, baseline = best_times(lambda: lattice.closest_points(targets), theirs)
    row(name, 1e6 * ours / len(targets), 1e6 * baseline / len(listed), "us", target, faster=True)


def closest():
    for lattice in ("square", "hex"):
        basis = np.array(compile_code(graph_code("cube"), lattice).lattice.generator, dtype=float)
        beside_fpylll(f"closest point, cube lattice, {lattice}", basis, 10)
    if not PEER_LATTICES.exists():
        print("The optimised lattices are not beside this checkout.")
        return
    generators = {own["name"]: own["generator"] for own in json.loads(PEER_LATTICES.read_text())["lattices"]}
    for modes in range(5, 11):
        beside_fpylll(f"closest point, optimised, {modes} modes", np.array(generators[f"optimized_{modes}"]), 2)


def half_the_shots(seed):
    fast.simulate(experiment("cube", task="X", rule="closest-coset"), 4 * SHOTS, seed)


def workers():
    """Two processes that share nothing show what the machine's second core can give."""
    cube, count = experiment("cube", task="X", rule="closest-coset"), 8 * SHOTS
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        two, one, apart = best_times(
            lambda: fast.simulate(cube, count, workers=2),
            lambda: fast.simulate(cube, count),
            lambda: pool.map(half_the_shots, (0, 1), 1),
            repeats=15,
            clock=time.perf_counter,
        )
    row("two workers beside one", two, one, "s ", 1.8, faster=True)
    row("two separate processes beside one", apart, one, "s ", 1.8, faster=True)


def start_up():
    for arguments, limit in (("--help", 0.3), ("simulate cube --loss 0.2 --shots 1000", 4)):
        command = [sys.executable, "-m", "graphgkp", *arguments.split()]
        [seconds] = best_times(
            lambda c=command: subprocess.run(c, check=True, capture_output=True), repeats=3, clock=time.perf_counter
        )
        row(f"graphgkp {arguments[:34]}", seconds, limit, "s ", 1)


if __name__ == "__main__":
    for benchmark in (
        shots,
        default_policy,
        wide_codes,
        fusion,
        depth,
        large_codes,
        lengths,
        closest,
        workers,
        start_up,
    ):
        if benchmark.__name__ in (sys.argv[1:] or [benchmark.__name__]):
            benchmark()
