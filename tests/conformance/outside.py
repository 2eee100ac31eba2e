"""An outside implementation in NumPy, in float64 or float32. Of tied points it takes the last."""

from itertools import product

import numpy as np

from conformance.outside_algebra import LETTERS, Algebra, basis_of, pairing, plus, rows_of
from graphgkp.protocol.operations import OPERATIONS

CORRELATED_BLOCKS = 2


def named(values):
    return dict(zip(LETTERS, values, strict=True))


class Outside(Algebra):
    real = np.float64
    order_of_ties = "IXYZ"

    def best(self, values):
        places = map(LETTERS.index, self.order_of_ties) if len(values) == 4 else range(2)
        return max(places, key=values.__getitem__)

    def hello(self, _):
        lattices = ["lattice:rows", "lattice:object", "lattice:list", "observation", "detector", "generator"]
        records = ["noise", "readings", "sector_priors", "rejected", *lattices]
        without = dict.fromkeys(("local_decision", "sector_table", "decode", "decide"), records)
        without |= dict.fromkeys(("closest_point", "wrapped_sum"), lattices)
        without["local_posterior"] = [*records, "prior"]
        alone = ["graph.vertices", "graphs.vertices", "graph:code", "graphs:code"]
        alone += ["qubits:several", "rule:hard", "lost", "outer_policy", "inner", "schedule:teleported", "policy:fixed"]
        without["select_branch"] = ["policy:greedy"]
        return {"without": {op: [*without.get(op, ()), *alone] for op in OPERATIONS}, "max_size": 11}

    def array(self, values):
        return np.array(values, dtype=self.real)

    def noise_variance(self, x):
        sigma, loss = self.real(x["sigma"]), self.real(x["loss"])
        return {
            "variance": self.variance(sigma, loss, x.get("amplification") != "before"),
            "loss_db": -10 * np.log10(1 - loss),
            "squeezing_db": -10 * np.log10(2 * sigma**2) if sigma else None,
        }

    def variance(self, sigma, loss, after):
        return (sigma**2 + loss / (1 - loss * after)) / (2 * np.pi)

    def covariance(self, given, size):
        return self.array(given) if isinstance(given, list) else self.array(given * np.eye(size))

    def rule(self, x):
        return x.get("rule", "exact")

    def residual(self, given):
        return self.array(given)

    def window(self, rows, covariance, offset, rule):
        """The coefficients of the lattice points that are looked at."""
        reach = 2 + int(7 * np.sqrt(np.diag(covariance).max()))
        steps = np.indices((2 * reach + 1,) * len(rows)).reshape(len(rows), -1).T - reach
        return steps - np.rint(offset @ np.linalg.inv(rows))

    def terms(self, rows, covariance, offset, rule):
        points = offset + self.array(self.window(rows, covariance, offset, rule)) @ rows
        return points, -((points @ np.linalg.inv(covariance)) * points).sum(axis=1) / 2

    def merge(self, rule):
        return np.logaddexp if rule == "exact" else np.maximum

    def shifts(self, rows):
        return self.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ rows / 2

    def coset_log(self, rows, covariance, offset, rule):
        return self.merge(rule).reduce(self.terms(rows, covariance, offset, rule)[1])

    def class_logs(self, x, residual):
        rows, covariance = self.array(rows_of(x.get("lattice", "square"))), self.covariance(x["covariance"], 2)
        offsets = self.residual(residual) + self.shifts(rows)
        logs = self.array([self.coset_log(rows, covariance, offset, self.rule(x)) for offset in offsets])
        return logs - logs.max()

    def normalised(self, logs):
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    def _coset(self, x):
        if "observation" in x or "generator" in x:
            raise NotImplementedError("another lattice")
        return (
            self.array(rows_of(x.get("lattice", "square"))),
            self.covariance(x["covariance"], 2),
            self.array(x["offset"]),
        )

    def closest_point(self, x):
        points, logs = self.terms(*self._coset(x), "closest-coset")
        return {"energy": -2 * logs.max(), "closest": points[::-1][np.argmax(logs[::-1])]}

    def wrapped_sum(self, x):
        return {"sum": np.exp(self.coset_log(*self._coset(x), "exact"))}

    def local_posterior(self, x):
        return {"posterior": named(self.normalised(self.class_logs(x, x["residual"])))}

    def confidence(self, logs):
        best = self.best(logs)
        return logs[best] - np.logaddexp.reduce(np.delete(logs, best))

    def passes(self, confidence, threshold):
        return threshold == 0 or confidence >= threshold

    def log_prior(self, x):
        with np.errstate(divide="ignore"):
            return np.log(self.array([x["prior"].get(name, 0) if "prior" in x else 1 for name in LETTERS]))

    def local_decision(self, x):
        logs, thresholds = self.class_logs(x, x["residual"]) + self.log_prior(x), x.get("thresholds", {})
        flips = ([[pairing(basis, u) == flip for u in LETTERS] for flip in (0, 1)] for basis in "XYZ")
        bases = [self.confidence(self.array([np.logaddexp.reduce(logs[kept]) for kept in both])) for both in flips]
        local = thresholds.get("local", 0)
        whole = self.passes(self.confidence(logs), local)
        each = map(self.passes, bases, thresholds.get("by_basis", [local] * 3))
        flags = [whole] * 4 if x.get("interface") == "block" else [whole, *each]
        return {
            "posterior": named(self.normalised(logs)),
            "decision": LETTERS[self.best(logs)],
            "confidence": self.confidence(logs),
            "basis_confidence": dict(zip("XYZ", bases, strict=True)),
            "available": "".join(name for name, flag in zip("WXYZ", flags, strict=True) if flag)[::-1],
        }

    def block_logs(self, x, block):
        return self.class_logs(x, x["residuals"][block])

    def factors(self, x):
        """For each independent group, the log-weight of each of its labels."""
        blocks = len(x["residuals"])
        if set(x) & {"noise", "readings", "sector_priors", "rejected"}:
            raise NotImplementedError("another record")
        if not isinstance(x["covariance"], list) or len(x["covariance"]) == 2:
            words = [["I" * i + u + "I" * (blocks - i - 1) for u in LETTERS] for i in range(blocks)]
            return [dict(zip(words[i], self.block_logs(x, i), strict=True)) for i in range(blocks)]
        if blocks > CORRELATED_BLOCKS:
            raise NotImplementedError("too many correlated blocks")
        rows = self.array(rows_of(x.get("lattice", "square")))
        joint, covariance = self.array(np.kron(np.eye(blocks), rows)), self.covariance(x["covariance"], 2 * blocks)
        start, shifts = self.residual(x["residuals"]), named(self.shifts(rows))
        offsets = {"".join(w): (start + [shifts[u] for u in w]).ravel() for w in product(LETTERS, repeat=blocks)}
        return [{word: self.coset_log(joint, covariance, offset, self.rule(x)) for word, offset in offsets.items()}]

    def table(self, x):
        """The generators of the normalizer, and the log-weight of each pattern of pairings with them."""
        generators = basis_of(list(self.members(x["graph"])))
        keys, logs = np.arange(1 << len(generators)), np.full(1 << len(generators), -np.inf, dtype=self.real)
        logs[0] = 0
        for factor in self.factors(x):
            steps = ((self.key(generators, word), log) for word, log in factor.items())
            logs = self.sector_merge(x).reduce([logs[keys ^ step] + log for step, log in steps])
        return generators, logs

    def sector_merge(self, x):
        return self.merge(self.rule(x))

    def key(self, generators, error):
        return sum(pairing(generator, error) << k for k, generator in enumerate(generators))

    def errors(self, generators):
        """An error for each key, as rows of letters."""
        blocks = len(generators[0])
        found = {0: "I" * blocks}
        for single in ("I" * i + u + "I" * (blocks - i - 1) for i in reversed(range(blocks)) for u in "YX"):
            if (step := self.key(generators, single)) not in found:
                found |= {key ^ step: plus(error, single) for key, error in found.items()}
        return [found[key] for key in range(len(found))]

    def sector_table(self, x):
        generators, logs = self.table(x)
        rows = zip(self.errors(generators), self.normalised(logs), strict=True)
        return {"sectors": [{"error": error, "probability": chance} for error, chance in rows][::-1]}

    def agrees(self, seen, error):
        return all(pairing(check, error) == bit for check, bit in seen)

    def value(self, x, observables, error):
        return sum(pairing(q, error) << k for k, q in enumerate(reversed(observables)))

    def frame_merge(self, x):
        return np.logaddexp

    def frame_logs(self, x):
        """The log-weight of each outcome or frame, and the byproduct."""
        graph, (generators, logs) = x["graph"], self.table(x)
        if "syndrome" in x:
            if not {"checks", "pair"} <= set(x):
                raise NotImplementedError("the default checks or observables")
            seen = [(u, bit ^ self.frame_bit(x, u)) for u, bit in zip(x["checks"], x["syndrome"], strict=True)]
            observables = x["pair"]
            raw = self.frame_bit(x, observables[1]) + 2 * self.frame_bit(x, observables[0])
        else:
            seen = [(check, self.bit(x, check)) for check in self.checks(graph, x["word"])]
            observables = x.get("pair") or self.performed(graph, x["task"], x["word"])[2]
            raw = sum(self.bit(x, q) << k for k, q in enumerate(reversed(observables)))
        frames, merge = np.full(1 << len(observables), -np.inf, dtype=self.real), self.frame_merge(x)
        for error, log in zip(self.errors(generators), logs, strict=True):
            if self.agrees(seen, error):
                value = self.value(x, observables, error) ^ (raw if len(observables) == 1 else 0)
                frames[value] = merge(frames[value], log)
        return frames, raw

    def _posterior(self, logs):
        return {"outcome": self.normalised(logs)} if len(logs) == 2 else {"frame": named(self.normalised(logs))}

    def decode(self, x):
        return self._posterior(self.frame_logs(x)[0])

    def decide(self, x):
        logs, raw = self.frame_logs(x)
        accepted = self.passes(self.confidence(logs), x.get("thresholds", {}).get("frame", 0))
        return self._posterior(logs) | {
            "byproduct": LETTERS[raw],
            "decision": self.best(logs) if len(logs) == 2 else LETTERS[self.best(logs)],
            "confidence": self.confidence(logs),
            "status": "accepted" if accepted else "low_confidence",
        }

    def chances(self, weights):
        values = self.array([weights.get(name, 0) for name in LETTERS])
        return values / values.sum()

    def advance(self, step, frame, error):
        x_image, z_image = map(LETTERS.index, step["clifford"])
        return x_image * (frame % 2) ^ z_image * (frame // 2) ^ LETTERS.index(step["byproduct"]) ^ error

    def step_chances(self, step):
        return self.chances(step["posterior"])

    def track_frames(self, x):
        soft, output = self.chances(x.get("frames", {"I": 1})), {"hard": [], "soft": []}
        hard = self.best(soft)
        for step in x["steps"]:
            errors, after = self.step_chances(step), np.zeros(4, dtype=self.real)
            for frame, error in product(range(4), repeat=2):
                after[self.advance(step, frame, error)] += soft[frame] * errors[error]
            soft, hard = after, self.advance(step, hard, self.best(errors))
            output["hard"].append(LETTERS[hard])
            output["soft"].append(named(soft))
        return output

    def adapted(self, theta, estimate):
        """The angle to set, and whether the bit is flipped."""
        return -theta if estimate % 2 else theta, estimate // 2

    def equatorial(self, x):
        chances = self.chances(x["frames"])
        estimate = LETTERS.index(x["estimate"]) if "estimate" in x else self.best(chances)
        (angle, flipped), zero = self.adapted(self.real(x["theta"]), estimate), 0
        for name, chance in named(chances).items():
            effect = x.get("povm", {"bias": 1, "axis": [np.cos(angle), np.sin(angle), 0]})
            effect = effect.get(name, effect)
            state = self.array(x["bloch"]) * self.array([(-1) ** pairing(name, basis) for basis in "XYZ"])
            zero += chance * (effect["bias"] + state @ self.array(effect["axis"])) / 2
        return {"angle": angle, "raw": [zero, 1 - zero], "corrected": [zero, 1 - zero][:: -1 if flipped else 1]}


class SinglePrecision(Outside):
    real = np.float32
