"""What an audit adds to a decoder's own time: `python tests/benchmarks/audit_cost.py [SHOTS]`.

It fails if the audit of PyMatching on surface:5 costs more than 1.5 times PyMatching's own time plus the audit alone.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from unittest import mock

import pymatching

from graphgkp import studies

MOST = 1.5
SETTINGS = {"task": "memory", "sigma": 0.53, "rule": "exact"}


def audit_seconds(decoder, shots):
    started = time.process_time()
    result = studies.audit("surface:5", decoder, shots=shots, **SETTINGS)
    return time.process_time() - started, result


def pymatching_seconds(shots):
    """The time inside PyMatching's two calls, during an audit."""
    spent = [0.0]

    def timed(function):
        def call(*arguments, **keywords):
            started = time.process_time()
            found = function(*arguments, **keywords)
            spent[0] += time.process_time() - started
            return found

        return call

    matching = pymatching.Matching
    build, decode = staticmethod(timed(matching.from_check_matrix)), timed(matching.decode)
    with mock.patch.multiple(matching, from_check_matrix=build, decode=decode):
        audit_seconds("pymatching", shots)
    return spent[0]


def main(shots):
    audit_seconds("pymatching", 1000)
    alone, own = audit_seconds(None, shots)[0], pymatching_seconds(shots)
    whole, result = audit_seconds("pymatching", shots)
    print(f"{shots:,} shots: the audit alone {alone:.2f} s, PyMatching {own:.2f} s, together {whole:.2f} s")
    print(f"Together over their sum: {whole / (alone + own):.2f}, and {MOST} is allowed.")
    print(f"PyMatching fails {result.failure.text()}, and the exact rule {result.exact_failure.text()}.")
    return whole > MOST * (alone + own)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100_000))
