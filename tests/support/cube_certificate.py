"""Find the certificate in Computed/CubeThreshold.v: run this with a loss, and the outputs to keep at each level.

Nothing here is trusted. Each level's edges are those that keep its entropy least, by Lloyd's iteration.
"""

import math
import sys
from fractions import Fraction

import numpy as np

COLUMNS = (2, 4, 8, 7, 14, 13, 11)


def module(channel):
    tables = np.eye(16)[:1]
    for column in COLUMNS:
        moved = tables[:, np.arange(16) ^ column]
        tables = np.concatenate([right * tables + wrong * moved for right, wrong in channel])
    return np.maximum(tables[:, ::2], tables[:, 1::2]).ravel(), np.minimum(tables[:, ::2], tables[:, 1::2]).ravel()


def gathered(right, wrong, count):
    """The ratios that part `count` groups of outputs, in millionths, and the groups' sums."""
    fine = (wrong / right * 1e6).astype(int)
    sums = [np.append(0, np.bincount(fine, own, 10**6 + 1).cumsum()) for own in (right, wrong)]
    edges = (1e6 * (np.arange(1, count) / count) ** 2.5).astype(int)
    for _ in range(500):
        a, b = (np.diff(own[[0, *edges, -1]]) + 1e-30 for own in sums)
        rises = np.diff(np.log(b / (a + b))) + 1e-12
        edges = (1e6 * -np.diff(np.log(a / (a + b))) / rises).astype(int)
    return edges.tolist(), np.transpose([np.diff(own[[0, *edges, -1]]) for own in sums])


def main(loss, counts, cuts=(0.075, 0.115, 0.146, 0.172, 0.194, 0.214, 0.232, 0.25)):
    root = math.floor(1e4 * math.sqrt(4 * math.pi / (0.15**2 + loss / (1 - loss)))) / 1e4
    rows = [(t, *(int(1e6 * math.erf(x * root / 2**0.5)) for x in (t, 0.5 - t))) for t in cuts]
    print("root", root, "rows", "; ".join(f"({Fraction(str(t))}, ({low}, {high})%Z)" for t, low, high in rows))
    channel = np.transpose([np.diff([0, *(r[1] for r in rows)]), -np.diff([10**6, *(r[2] for r in rows)])]) / 1e6
    print("ratios", channel[:, 1] / channel[:, 0])
    for count in counts:
        edges, channel = gathered(*module(channel), count)
        print(f"[{'; '.join(map(str, edges))}];", f"(* {2 * np.sqrt(channel.prod(axis=1)).sum():.4f} *)")


if __name__ == "__main__":
    main(float(sys.argv[1]), map(int, sys.argv[2:]))
