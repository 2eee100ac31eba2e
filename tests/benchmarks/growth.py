"""How time and peak memory grow with blocks, shots and digits: `python tests/benchmarks/growth.py`.

Each row runs in a process of its own, on one core.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import multiprocessing
import resource
import time

import numpy as np

import graphgkp
from graphgkp import exact, fast

NOISE = graphgkp.Noise(sigma=0.15, loss=0.2)


def ring(blocks):
    """Each vertex is joined to its first and fourth neighbours."""
    edges = [(k, (k + step) % (blocks + 1)) for k in range(blocks + 1) for step in (1, 4)]
    return graphgkp.graph_code(graphgkp.rooted_graph(edges))


def seconds(job):
    started = time.process_time()
    job()
    return time.process_time() - started


def shot_seconds(code, shots, rule):
    experiment = fast.Experiment(
        code, NOISE.on("square", code.blocks), graphgkp.Strategy(task="X", rule=rule, policy="checks")
    )
    fast.simulate(experiment, 1)
    return seconds(lambda: fast.simulate(experiment, shots)) / shots


def decode_seconds(code, digits=30, noisy=None):
    branch = exact.select_pattern(code, graphgkp.Task.X, (15,) * code.blocks, "checks").branch(code, graphgkp.Task.X)
    outcomes = [None if letter == "I" else 0 for letter in exact.word_of(branch.word, code.blocks)]
    record = exact.Record(residuals=[[0.02 * i, 0.3 - 0.03 * i] for i in range(code.blocks)], outcomes=outcomes)
    noisy = noisy or NOISE.on("hex", code.blocks)
    return seconds(lambda: exact.decode(branch, noisy, record, digits=digits))


def by_blocks(blocks):
    code, tasks = ring(blocks), list(graphgkp.Task)[:4]
    shots = [f"{1e6 * shot_seconds(code, 2 ** (26 - blocks), rule):.2f} us" for rule in graphgkp.Rule]
    counting = seconds(lambda: [exact.accessibility_counts(code, task) for task in tasks])
    return f"{blocks} blocks: shot {' and '.join(shots)}, counts {counting:.2f} s, decode {decode_seconds(code):.2f} s"


def by_code(name):
    code = graphgkp.graph_code(name)
    counting = seconds(lambda: [exact.accessibility_counts(code, task) for task in "XYZ"])
    record = exact.Record(
        residuals=[[0.3 - i / 700, 0.1] for i in range(code.blocks)], syndrome=[1] * (code.blocks - 1)
    )
    decoding = seconds(
        lambda: exact.decode(exact.complete_branch(code, "memory"), NOISE.on("hex", code.blocks), record)
    )
    memory = fast.Experiment(code, NOISE.on("hex", code.blocks), graphgkp.Strategy(task="memory"))
    fast.simulate(memory, 1)
    shot = seconds(lambda: fast.simulate(memory, 20_000)) / 20_000
    return f"{name}: memory shot {1e6 * shot:.2f} us, counts {counting:.2f} s, memory decode {decoding:.2f} s"


def by_shots(shots):
    return f"{shots:,} cube shots: {shots * shot_seconds(graphgkp.graph_code('cube'), shots, 'exact'):.2f} s"


def by_digits(name, digits):
    return f"{name} at {digits} digits: {decode_seconds(graphgkp.graph_code(name), digits):.3f} s"


def by_correlation(name, variance):
    code = graphgkp.graph_code(name)
    covariance = (variance * (0.8 * np.eye(2 * code.blocks) + 0.2)).round(6).tolist()
    noisy = graphgkp.noisy_blocks("square", covariance, code.blocks)
    return f"{name}, correlated at variance {variance}: {decode_seconds(code, noisy=noisy):.0f} s"


def with_memory(row, *arguments):
    return f"{row(*arguments)}, peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


if __name__ == "__main__":
    rows = [(by_blocks, blocks) for blocks in (8, 12, 16)] + [(by_shots, 10**power) for power in (5, 6, 7)]
    rows += [(by_code, name) for name in ("surface:5", "surface:7", "tree:3,3,3", "ring:200")]
    rows += [(by_digits, "cube", digits) for digits in (30, 100, 300, 1000)] + [(by_digits, "family-11", 30)]
    rows += [(by_correlation, "cube", 0.04), (by_correlation, "decorated-pentagon", 0.1)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row in rows:
            print(pool.apply(with_memory, row), flush=True)
