#!/usr/bin/env python3
"""A short adapter in plain Python: `signed_operator`, `local_posterior`, and `decode` for independent blocks.

It imports nothing of graphgkp, and follows the clauses that it cites. Try it with

    graphgkp verify -- python3 adapter.py
"""

import json
import math
import sys
from itertools import product

LETTERS = "IXZY"  # A letter's index is x + 2z, and a label is a tuple of letters (PAULI-1).
ROWS = {  # LATTICE-8
    "square": ((2**0.5, 0), (0, 2**0.5)),
    "hex": ((2 * 3**-0.25, 0), (3**-0.25, 3**0.25)),
}


def label(word):
    return tuple(map(LETTERS.index, word))


def pairing(u, v):  # PAULI-2
    return sum(a != b and a > 0 and b > 0 for a, b in zip(u, v, strict=True)) % 2


def times(first, second):
    """The product of two operators (label, power of i), by PAULI-3."""
    (u, s), (v, t) = first, second
    w = sum(2 * (a // 2) * (b % 2) + (a == 3) + (b == 3) - (a ^ b == 3) for a, b in zip(u, v, strict=True))
    return tuple(a ^ b for a, b in zip(u, v, strict=True)), (s + t + w) % 4


def normalizer(graph):
    """Each label of the normalizer, with its class and its sign (CODE-2 to CODE-4)."""
    edges, root = {frozenset(edge) for edge in graph["edges"]}, graph["input"]
    vertices = [root, *sorted(set().union(*edges, graph.get("vertices", ())) - {root})]
    group = [((0,) * len(vertices), 0)]
    for v in vertices:
        k_v = tuple(1 if w == v else 2 * ({v, w} in edges) for w in vertices), 0
        group += [times(member, k_v) for member in group]
    return {u[1:]: (u[0], power // 2 ^ (u[0] == 3)) for u, power in group}  # Logical Y is minus its code part.


def combine(logs, rule):
    """The log of the sum (COSET-2) or of the largest term (COSET-1). In logs, nothing underflows."""
    top = max(logs)
    return top + math.log(sum(math.exp(x - top) for x in logs)) if rule == "exact" else top


def normalised(logs):
    return [math.exp(x - combine(logs, "exact")) for x in logs]


def class_logs(lattice, covariance, residual, rule):
    """log W(u) for the four letters (LOCAL-1)."""
    (a, b), (_, d) = covariance if isinstance(covariance, list) else ((covariance, 0), (0, covariance))
    (m00, _), (m10, m11) = ROWS[lattice]
    # The window follows the residual, and grows with the noise and with its skew.
    j0 = round(-residual[1] / m11)
    i0 = round((-residual[0] - j0 * m10) / m00)
    reach = 2 + math.ceil(7 * math.sqrt(a + d) + (a + d) / math.sqrt(a * d - b * b) / 2)
    logs = []
    for letter in range(4):
        terms = []
        for i, j in product(range(i0 - reach, i0 + reach + 1), range(j0 - reach, j0 + reach + 1)):
            s, t = i + letter % 2 / 2, j + letter // 2 / 2
            q, p = residual[0] + s * m00 + t * m10, residual[1] + t * m11
            terms.append(-(d * q * q - 2 * b * q * p + a * p * p) / (a * d - b * b) / 2)
        logs.append(combine(terms, rule))
    return logs


def signed_operator(graph, word):
    letter, sign = normalizer(graph)[label(word)]
    return {"class": LETTERS[letter], "sign": sign}


def local_posterior(covariance, residual, lattice="square", rule="exact"):  # LOCAL-2
    return {"posterior": dict(zip(LETTERS, normalised(class_logs(lattice, covariance, residual, rule)), strict=True))}


def decode(graph, covariance, residuals, word, outcomes, task, lattice="square", rule="exact", pair=None):
    if isinstance(covariance, list) and len(covariance) > 2:
        raise NotImplementedError("correlated blocks")
    members, measures = normalizer(graph), label(word)
    measured = [u for u in members if all(a in (0, m) for a, m in zip(u, measures, strict=True))]  # BRANCH-1

    def bit(u):  # BRANCH-6
        return (members[u][1] + sum(outcome or 0 for a, outcome in zip(u, outcomes, strict=True) if a)) % 2

    # One error of each sector, with the sector's weight (SECTOR-5). Errors in one sector pair alike with the
    # normalizer, which the code parts of the K_v generate: they are its members number 1, 2, 4, ...
    generators = [list(members)[2**k] for k in range(len(word) + 1)]
    table = {0: ((), 0.0)}
    for block, residual in enumerate(residuals):
        ways = {}
        for letter, log in enumerate(class_logs(lattice, covariance, residual, rule)):
            step = sum(pairing([g[block]], [letter]) << k for k, g in enumerate(generators))
            for key, (error, so_far) in table.items():
                ways.setdefault(key ^ step, ((*error, letter), []))[1].append(so_far + log)
        table = {key: (error, combine(logs, rule)) for key, (error, logs) in ways.items()}

    checks = [(u, bit(u)) for u in measured if members[u][0] == 0]
    allowed = [(error, log) for error, log in table.values() if all(pairing(u, error) == z for u, z in checks)]
    if task == "transport":  # FRAME-1
        q_x, q_z = map(label, pair)
        values = [pairing(q_z, error) + 2 * pairing(q_x, error) for error, _ in allowed]
    else:
        q = next(u for u in measured if LETTERS[members[u][0]] == task)
        values = [bit(q) ^ pairing(q, error) for error, _ in allowed]
    chances = [0.0] * 4
    for value, chance in zip(values, normalised([log for _, log in allowed]), strict=True):
        chances[value] += chance  # Both rules sum sectors into frames (FRAME-2).
    return {"frame": dict(zip(LETTERS, chances, strict=True))} if task == "transport" else {"outcome": chances[:2]}


def hello():  # PROTOCOL-2, VERIFY-16
    records = ["incoming_frame", "readings", "syndrome", "rejected", "thresholds", "sector_priors", "lost"]
    return {
        "version": 1,
        "name": "example in Python",
        "ops": list(OPS),
        "lattices": list(ROWS),
        "without": ["graph:code", "qubits:several", "noise", "prior", "lattice:list", "covariance:joint", *records],
        "max_size": 12,  # `normalizer` lists a whole group.
    }


OPS = {op.__name__: op for op in (hello, signed_operator, local_posterior, decode)}

if __name__ == "__main__":
    for line in sys.stdin:  # PROTOCOL-1
        request = json.loads(line)
        try:
            if request["op"] not in OPS:
                raise NotImplementedError(request["op"])
            if request["input"].get("task") == "memory":
                raise NotImplementedError("memory")
            reply = {"output": OPS[request["op"]](**request["input"])}
        except NotImplementedError as lacking:
            reply = {"error": {"code": "unsupported", "message": str(lacking)}}
        print(json.dumps({"id": request["id"], **reply}), flush=True)
