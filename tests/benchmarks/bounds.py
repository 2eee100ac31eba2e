"""The figures of docs/bounds.md, each against its target: `python tests/benchmarks/bounds.py`.

With the argument `table`, the table of thresholds instead.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import time

from graphgkp import Noise, Strategy, graph_code
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.error.worst import bound_error, branch_for
from graphgkp.bounds.failure.rates import bound_failure
from graphgkp.bounds.threshold.certificate import certify_threshold
from graphgkp.bounds.threshold.estimate import estimate_threshold, population_size
from graphgkp.bounds.threshold.tower import Tower
from graphgkp.exact.codes.catalogue import PAPER_NAMES
from graphgkp.exact.lattices.block import blocks_for

X = Strategy(task="X")
LARGE_RATIOS = {
    "color:5": {"0.05": 1.05, "0.1": 1.4, "0.2": 3.5},
    "surface:5": {"0.05": 1.1, "0.1": 1.3, "0.2": 2.6},
    "surface:7": {"0.05": 1.1, "0.1": 1.5, "0.2": 15},
    "surface:11": {"0.05": 1.35, "0.1": 2.1, "0.2": 190},
}
"""By loss, a little above the measured ratios. These guard against a widening, and are no targets."""


def noisy(code, lattice, loss):
    return Noise(sigma="0.15", loss=loss).on(lattice, code.blocks)


def tower(graph, lattice, whole=False):
    code = graph_code(graph)
    return Tower(code, blocks_for(lattice, code.blocks), Noise(sigma="0.15"), X, whole)


def failure(loss, depth, most, graph="cube"):
    code = graph_code(graph)
    found = bound_failure([code] * depth, noisy(code, "square", loss), X)
    return f"failure, {graph}, loss {loss}, depth {depth}", found.lower, found.upper, found.upper <= most * found.lower


def error(graph, lattice, most):
    code = graph_code(graph)
    found = bound_error(
        branch_for(code, X, own := noisy(code, lattice, "0.3")), own, Approximation(rule="closest-coset")
    )
    return f"error, {graph}, {lattice}", found.lower, found.upper, found.upper <= most * found.lower


def estimate():
    found = estimate_threshold(cube := tower("cube", "square"), population_size(cube, None))
    return "threshold, cube", found.low, found.high, max(found.high - found.value, found.value - found.low) <= 0.001


def certificate():
    found = certify_threshold(tower("cube", "square"))
    return "certified, cube", found, found, found >= 0.24


def figures():
    jobs = [(failure, "0.2", 1, 1.05), *((failure, x, 1, 1.25) for x in ("0.1", "0.04", "0.02", "0.01"))]
    jobs += [(failure, "0.234", 4, 10), (estimate,), (certificate,)]
    jobs += [(failure, x, 1, most, graph) for graph, own in LARGE_RATIOS.items() for x, most in own.items()]
    jobs += [(error, g, x, most) for g, most in (("single-block", 1.02), ("cube", 3)) for x in ("square", "hex")]
    passed = True
    for job, *arguments in jobs:
        started = time.process_time()
        name, lower, upper, met = job(*arguments)
        seconds, megabytes = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        passed &= (met := met and seconds < 60 and megabytes < 2000)
        cost = f"{seconds:.1f} s, {megabytes:.0f} MB"
        print(f"{name}: {lower:.5g} to {upper:.5g}, ratio {upper / lower:.4f}, {cost}, {'met' if met else 'MISSED'}")
    return passed


def cell(own):
    certified = certify_threshold(own, effort=0.3)
    found = estimate_threshold(own, 4000, at_least=0 if isinstance(certified, str) else certified)
    if isinstance(found, str):
        return "none"
    return f"{found.value:.3f} ({'-' if isinstance(certified, str) else certified})"


def table():
    for graph in PAPER_NAMES:
        cells = [cell(tower(graph, lattice, whole)) for whole in (False, True) for lattice in ("square", "hex")]
        print(f"| `{graph}` | {' | '.join(cells)} |", flush=True)
    return True


if __name__ == "__main__":
    sys.exit(not (table() if sys.argv[1:] == ["table"] else figures()))
