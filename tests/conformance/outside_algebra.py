"""The discrete half of an outside implementation. It uses nothing of graphgkp, and chooses differently where it may.

Labels are words. Each step is a method, so that a wrong implementation can replace one.
"""

from functools import cache
from itertools import combinations, product

import numpy as np

LETTERS = "IXZY"
ROWS = {
    "square": [[2**0.5, 0], [0, 2**0.5]],
    "hex": [[2 * 3**-0.25, 0], [3**-0.25, 3**0.25]],
    "rectangular:2": [[2, 0], [0, 1]],
}
MATRICES = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
TABLE = {
    (a, b): (c, power)
    for a, b, c in product(MATRICES, repeat=3)
    for power in range(4)
    if np.allclose(MATRICES[a] @ MATRICES[b], 1j**power * MATRICES[c])
}


def pairing(u, v):
    return sum(TABLE[a, b][1] for a, b in zip(u, v, strict=True)) % 2


def plus(u, v):
    return "".join(TABLE[a, b][0] for a, b in zip(u, v, strict=True))


def weight(word):
    return len(word) - word.count("I")


def basis_of(words):
    """The last words that are independent."""
    span, basis = {"I" * len(words[0])}, []
    for word in reversed(words):
        if word not in span:
            span |= {plus(word, member) for member in span}
            basis.append(word)
    return basis


def measures(word, label):
    return all(a in ("I", m) for a, m in zip(label, word, strict=True))


def rows_of(lattice):
    if not isinstance(lattice, str) or lattice not in ROWS:
        raise NotImplementedError("another lattice")
    return np.array(ROWS[lattice], dtype=float)


class Algebra:
    def phase(self, u, v):
        return sum(TABLE[a, b][1] for a, b in zip(u, v, strict=True)) % 4

    def pauli_product(self, x):
        u, v = x["left"], x["right"]
        return {"pairing": pairing(u, v), "word": plus(u, v), "phase": self.phase(u, v)}

    def vertices(self, edges, root):
        return [root, *sorted({v for edge in edges for v in edge} - {root})]

    def sign(self, letter, power):
        return power // 2 ^ (letter == "Y")

    def members(self, graph):
        """Each label of the normalizer, with its class and sign."""
        return self._members(tuple(map(tuple, graph["edges"])), graph["input"])

    @cache  # noqa: B019
    def _members(self, edges, root):
        vertices = self.vertices(edges, root)
        group = [("I" * len(vertices), 0)]
        for v in vertices:
            k = "".join("X" if w == v else "Z" if (v, w) in edges or (w, v) in edges else "I" for w in vertices)
            group += [(plus(u, k), (power + self.phase(u, k)) % 4) for u, power in group]
        return {u[1:]: (u[0], self.sign(u[0], power)) for u, power in group}

    def fiber(self, graph, letter):
        return [u for u, (found, _) in self.members(graph).items() if found == letter]

    def signed(self, graph, word):
        return "+-"[self.members(graph)[word][1]] + word

    def graph_code(self, x):
        graph = x["graph"]
        logical_x, logical_z = (self.fiber(graph, letter)[-1] for letter in "XZ")
        return {
            "blocks": len(logical_x),
            "distance": min(weight(u) for letter in "XYZ" for u in self.fiber(graph, letter)),
            "checks": [self.signed(graph, check) for check in basis_of(self.fiber(graph, "I"))],
            "logical_x": self.signed(graph, logical_x),
            "logical_z": self.signed(graph, logical_z),
        }

    def signed_operator(self, x):
        return dict(zip(("class", "sign"), self.members(x["graph"])[x["word"]], strict=True))

    def blockwise(self, x):
        rows = np.array(x["generator"], dtype=float)
        half = rows.shape[1] // 2
        return rows[:, np.arange(2 * half).reshape(2, half).T.ravel()] if x.get("order") == "qqpp" else rows

    def gram(self, rows):
        half = rows[:, 0::2] @ rows[:, 1::2].T
        return np.rint(half - half.T).astype(int)

    def point_phase(self, gram, phases, point):
        return int(np.dot(point, phases) + np.array(point) @ np.triu(gram, 1) @ point) % 2

    def lattice_phase(self, x):
        return {
            "phase": self.point_phase(self.gram(self.blockwise(x)), x.get("phases", [0] * len(x["point"])), x["point"])
        }

    def bits(self, word):
        return np.array([divmod(LETTERS.index(letter), 2)[::-1] for letter in word]).ravel()

    def carry(self, x):
        rows_of(x.get("lattice", "square"))
        return {"carry": self.bits(x["left"]) & self.bits(x["right"])}

    def sum_phase(self, sign, point, word):
        """The phase at a point of the product lattice plus a check's lift. Single-mode blocks have Gram matrix 2 J."""
        bits = self.bits(word)
        return int(sign + np.dot(point[0::2], bits[1::2]) - np.dot(point[1::2], bits[0::2])) % 2

    def stabilizer_phase(self, x):
        rows_of(x.get("lattice", "square"))
        return {"phase": self.sum_phase(self.members(x["graph"])[x["word"]][1], x["point"], x["word"])}

    def compile(self, x):
        """A basis by elimination from the last coordinate, then mixed, so that it is not the reference's."""
        if len(x["graphs"]) > 1:
            raise NotImplementedError("several levels")
        graph = x["graphs"][0]
        checks = self.fiber(graph, "I")
        size = 2 * len(checks[0])
        base, doubled = np.kron(np.eye(size // 2), rows_of(x.get("lattice", "square"))), 2 * np.eye(size, dtype=int)
        for check in checks[1:]:
            doubled[np.flatnonzero(self.bits(check))[-1]] = self.bits(check)
        doubled[1:] -= doubled[:-1].copy()
        words = ["".join(LETTERS[a + 2 * b] for a, b in (row % 2).reshape(-1, 2)) for row in doubled]
        signs = [self.members(graph)[word][1] for word in words]
        logicals = (self.bits(self.fiber(graph, letter)[-1]) @ base / -2 for letter in "XZ")
        return {
            "dimension": round(abs(np.linalg.det(doubled @ base / 2))),
            "generator": doubled @ base / 2,
            "phases": [self.sum_phase(*each) for each in zip(signs, doubled // 2, words, strict=True)],
            **dict(zip(("logical_x", "logical_z"), logicals, strict=True)),
        }

    def patterns(self, graph, task):
        """Each representative or pair as (word, output, labels)."""
        if task != "transport":
            return [(u, None, [u]) for u in self.fiber(graph, task)]
        if len(self.members(graph)) > 256:
            raise NotImplementedError("too many pairs")
        return self._pairs(tuple(self.fiber(graph, "X")), tuple(self.fiber(graph, "Z")))

    @cache  # noqa: B019
    def _pairs(self, first, second):
        found = []
        for u, v in product(first, second):
            outputs = [i for i, (a, b) in enumerate(zip(u, v, strict=True)) if TABLE[a, b][1]]
            if self.is_pair(outputs):
                word = "".join("I" if i in outputs else max(a, b) for i, (a, b) in enumerate(zip(u, v, strict=True)))
                found.append((word, outputs[0], [u, v]))
        return found

    def is_pair(self, outputs):
        return len(outputs) == 1

    def accessibility(self, x):
        patterns = self.patterns(x["graph"], x["task"])
        needs = {frozenset(i for u in labels for i, a in enumerate(u) if a != "I") for *_, labels in patterns}
        blocks = range(len(patterns[0][0]))
        erasures = (combinations(blocks, count) for count in range(len(blocks) + 1))
        return {"counts": [sum(any(need.isdisjoint(lost) for need in needs) for lost in each) for each in erasures]}

    def checks(self, graph, word):
        return basis_of([u for u in self.fiber(graph, "I") if measures(word, u)])

    def performed(self, graph, task, word):
        """The last pattern that the word measures, or None."""
        fits = [p for p in self.patterns(graph, task) if measures(word, p[0]) and (p[1] is None or word[p[1]] == "I")]
        return fits[-1] if fits else None

    def orientation(self, pair, output):
        return [u[output] for u in pair]

    def branch(self, x):
        graph, found = x["graph"], self.performed(x["graph"], x["task"], x["word"])
        output = {"accessible": bool(found), "checks": [self.signed(graph, u) for u in self.checks(graph, x["word"])]}
        if found:
            output["observables"] = [self.signed(graph, u) for u in found[2]]
        if found and found[1] is not None:
            output |= {"output": found[1], "orientation": self.orientation(found[2], found[1])}
        return output

    def bit(self, x, label):
        parity = sum(outcome or 0 for letter, outcome in zip(label, x["outcomes"], strict=True) if letter != "I")
        return (self.members(x["graph"])[label][1] + parity + self.frame_bit(x, label)) % 2

    def frame_bit(self, x, label):
        return pairing(label, x.get("incoming_frame", label))

    def signed_outcomes(self, x):
        return {"bits": [self.bit(x, label) for label in x["operators"]]}

    def allowed(self, flags, word, output):
        return measures_within(flags, word) and (output is None or "W" in flags[output])

    def extensions(self, flags, word, output):
        spare = [
            letter if letter != "I" or i == output else flags[i].strip("W") or "I" for i, letter in enumerate(word)
        ]
        return ["".join(letters) for letters in product(*spare)]

    def select_branch(self, x):
        """Of equally good words, the last."""
        graph, flags = x["graph"], x["available"]
        if "word" in x:
            word = "".join(letter if letter in flag else "I" for letter, flag in zip(x["word"], flags, strict=True))
            output = self.performed(graph, x["task"], x["word"])[1]
            works = self.performed(graph, x["task"], word) and self.allowed(flags, word, output)
            return {"word": word, "output": output} if works else {"word": None}
        fits = [pattern for pattern in self.patterns(graph, x["task"]) if self.allowed(flags, *pattern[:2])]
        if not fits:
            return {"word": None}
        word, output, _ = min(reversed(fits), key=lambda pattern: weight(pattern[0]))
        if x.get("policy", "checks") == "checks":
            word = max(reversed(self.extensions(flags, word, output)), key=lambda w: len(self.checks(graph, w)))
        return {"word": word, "output": output}

    def parity_action(self, x):
        return {"xx": pairing("XX", x["error"]), "zz": pairing("ZZ", x["error"])}


def measures_within(flags, word):
    return all(letter == "I" or letter in flag for letter, flag in zip(word, flags, strict=True))
