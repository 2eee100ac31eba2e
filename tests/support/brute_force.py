"""The paper's definitions summed term by term in float64, on words as text. Nothing here uses the project."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np

GENERATORS = {
    "square": math.sqrt(2) * np.eye(2),
    "hex": np.array([[2, 0], [1, math.sqrt(3)]]) / 3**0.25,
}
"""The stabilizer rows 2e and 2f."""


def words(blocks, letters="IXYZ"):
    return ["".join(word) for word in itertools.product(letters, repeat=blocks)]


def anticommute(first, second):
    return sum("I" not in (a, b) and a != b for a, b in zip(first, second, strict=True)) % 2


def times(first, second):
    return "".join("IXZY"["IXZY".index(a) ^ "IXZY".index(b)] for a, b in zip(first, second, strict=True))


def fibers(graph):
    """The code parts of the progenitor's stabilizers, by their letter on the input."""
    order = (graph.input, *graph.block_vertices)
    group = ["I" * len(order)]
    for v in order:
        generator = "".join("X" if w == v else "Z" if (min(v, w), max(v, w)) in graph.edges else "I" for w in order)
        group += [times(member, generator) for member in group]
    return {letter: [member[1:] for member in group if member[0] == letter] for letter in "IXYZ"}


def is_measured(operator, word, free=()):
    return all(a in ("I", b) or i in free for i, (a, b) in enumerate(zip(operator, word, strict=True)))


def pairs(graph):
    """Every teleportation pair (q_X, q_Z, output)."""
    found = fibers(graph)
    for x, z in itertools.product(found["X"], found["Z"]):
        clashes = [i for i, (a, b) in enumerate(zip(x, z, strict=True)) if anticommute(a, b)]
        if len(clashes) == 1:
            yield x, z, clashes[0]


def label_weights(lattices, covariance, residuals, rule, reach=5):
    """The weight of every error word: the sum, or largest, of the Gaussian over residual + dual lattice points."""
    size = 2 * len(lattices)
    dual = np.zeros((size, size))
    for i, name in enumerate(lattices):
        dual[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] = GENERATORS[name] / 2
    steps = np.indices([2 * reach + 1] * size).reshape(size, -1).T - reach
    points = steps @ dual + np.ravel(residuals).astype(float)
    metric = np.linalg.inv(covariance if np.ndim(covariance) else covariance * np.eye(size))
    table = np.zeros(2**size)
    terms = np.exp(-((points @ metric) * points).sum(axis=1) / 2)
    (np.add if rule == "exact" else np.maximum).at(table, steps % 2 @ 2 ** np.arange(size), terms)
    return {"".join("IXZY"[k >> 2 * i & 3] for i in range(len(lattices))): table[k] for k in range(2**size)}


def product_weights(parts):
    """The label weights of independent groups of blocks."""
    weights = {"": 1.0}
    for part in parts:
        weights = {word + more: weight * factor for word, weight in weights.items() for more, factor in part.items()}
    return weights


def independent_weights(lattices, covariance, residuals, rule):
    return product_weights(
        label_weights([name], covariance, [residual], rule, reach=9)
        for name, residual in zip(lattices, residuals, strict=True)
    )


def sector_scores(graph, weights, rule):
    """Each coset of the checks, named by its first word, with its members' weights summed or maximised."""
    checks, scores, seen = fibers(graph)["I"], {}, set()
    for error in sorted(weights):
        if error not in seen:
            members = [times(error, check) for check in checks]
            seen.update(members)
            scores[error] = (sum if rule == "exact" else max)(weights[member] for member in members)
    return scores


def flip_posterior(scores, checks, true_error, observables):
    """The posterior of the observables' flips, given the checks' values under `true_error`."""
    masses = defaultdict(float)
    for error, score in scores.items():
        if all(anticommute(check, error) == anticommute(check, true_error) for check in checks):
            masses[tuple(anticommute(observable, error) for observable in observables)] += score
    return normalised(masses)


def normalised(weights):
    mass = sum(weights.values())
    return {key: weight / mass for key, weight in weights.items()}


def flips_of(words, blocks):
    """For every error, numbered by its letters I, X, Z, Y from the first block up: the bits of the words it flips."""
    errors, found = np.arange(4**blocks), np.zeros(4**blocks, dtype=np.int64)
    for k, word in enumerate(words):
        for i, letter in enumerate(word):
            found ^= np.array([anticommute(letter, other) for other in "IXZY"])[errors >> 2 * i & 3] << k
    return found


def error_weights(weights):
    """From [blocks, 4] weights, that of every error, numbered as in `flips_of`."""
    return functools.reduce(np.kron, weights[::-1])


def joint_weights(weights, checks, observables):
    """[syndromes, flips]: the sum over all errors."""
    cells = flips_of([*observables, *checks], len(weights))
    return np.bincount(cells, error_weights(weights), 2 ** len([*observables, *checks])).reshape(2 ** len(checks), -1)
