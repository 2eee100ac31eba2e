"""A library of wrong implementations, each one realistic slip away from a right one.

Most alter `Outside`, which shares no code with the diagnosis. Those for the ops that it lacks alter the exact engine.
"""

from dataclasses import dataclass
from unittest import mock

import numpy as np

from conformance.outside import Outside
from conformance.outside_algebra import LETTERS, measures_within, pairing, rows_of
from graphgkp.exact.codes import pauli
from graphgkp.exact.fusion import run as fusion
from graphgkp.exact.lattices import block, lattice
from graphgkp.exact.recursion import devices, modules
from graphgkp.protocol.server import answer


@dataclass(frozen=True)
class Wrong:
    name: str
    op: str
    """An op that must catch it."""
    implementation: object
    diagnosis: str | None = None


LIBRARY: list[Wrong] = []
RIGHT = Outside()


def slip(name, ops, diagnosis=None, **methods):
    """`Outside` with these methods replaced."""
    implementation = type("Slip", (Outside,), methods)()
    LIBRARY.extend(Wrong(name, op, implementation, diagnosis) for op in ops.split())


def misreading(name, op, change, diagnosis=None):
    """The exact engine, on an input with some fields changed."""
    LIBRARY.append(Wrong(name, op, {op: lambda x: answer(op, x | change(x), digits=12)}, diagnosis))


def patched(name, op, owner, attribute, wrap, diagnosis=None):
    """The exact engine with one function replaced by `wrap(function)`."""

    def implementation(x):
        with mock.patch.object(owner, attribute, wrap(getattr(owner, attribute))):
            return answer(op, x, digits=12)

    LIBRARY.append(Wrong(name, op, {op: implementation}, diagnosis))


def scaled(factor):
    return {"covariance": lambda self, given, size: factor * RIGHT.covariance(given, size)}


def box(reach, dimension):
    return np.indices((2 * reach + 1,) * dimension).reshape(dimension, -1).T - reach


def rounding(self, rows, covariance, offset, rule):
    return RIGHT.window(rows, covariance, offset, rule) if rule == "exact" else -np.rint([offset @ np.linalg.inv(rows)])


def nearest_plane(self, rows, covariance, offset, rule):
    if rule == "exact" or len(rows) > 2:
        return RIGHT.window(rows, covariance, offset, rule)
    second = np.rint(-offset[1] / rows[1, 1])
    return np.array([[np.rint(-(offset[0] + second * rows[1, 0]) / rows[0, 0]), second]])


def disc(self, rows, covariance, offset, rule):
    steps = RIGHT.window(rows, covariance, offset, rule)
    return steps[np.linalg.norm(offset + steps @ rows, axis=1) < 3]


def read_as_qqpp(self, given, size):
    order = np.arange(size).reshape(2, -1).T.ravel()
    return RIGHT.covariance(given, size)[np.ix_(order, order)]


def class_only(self, x, observables, error):
    """The frame from the logical class alone, as if the syndrome were trivial."""
    graph = x["graph"]
    vertices = self.vertices(graph["edges"], graph["input"])
    pivot = min(sum(edge) - graph["input"] for edge in graph["edges"] if graph["input"] in edge)
    logical = {
        name: list(self.members(graph))[2 ** vertices.index(v)] for name, v in (("X", graph["input"]), ("Z", pivot))
    }
    bits = {name: pairing(label, error) for name, label in logical.items()}
    return bits["Z"] + 2 * bits["X"] if len(observables) == 2 else (bits | {"Y": bits["X"] ^ bits["Z"]})[x["task"]]


def erased_is_one(self, x, i):
    used = "word" not in x or x["word"][i] != "I" or any(pairing(*(q[i] for q in x["pair"])) for _ in x.get("pair", ()))
    return RIGHT.block_logs(x, i) * used


def centred(self, x, residual):
    logicals = rows_of(x.get("lattice", "square")) / 2
    return RIGHT.class_logs(x, residual - np.rint(residual @ np.linalg.inv(logicals)) @ logicals)


def plain_exp(self, rows, covariance, offset, rule):
    terms = np.exp(self.terms(rows, covariance, offset, rule)[1])
    return np.log(max(terms.sum() if rule == "exact" else terms.max(), 1e-308))


def after_rounding(self, confidence, threshold):
    return threshold == 0 or round(confidence, 3) >= round(threshold, 3)


def remembering_words():
    seen = {}
    return {
        "hello": lambda _: seen.clear(),
        "signed_operator": lambda x: seen.setdefault(str(x).replace("-", "+"), answer("signed_operator", x)),
    }


def other_rule(self, x):
    return "exact" if x.get("rule", "exact") != "exact" else "closest-coset"


def rewriting(change):
    """The exact engine's `decode`, with a joint posterior changed as an array that has an axis for each part."""

    def decode(fields):
        output = answer("decode", fields, digits=12)
        if len(output.get("marginals", ())) != 2:
            return output
        if "frame" in output:
            return {"frame": change(np.array([*output["frame"].values()], dtype=float).reshape(4, 4)).ravel()}
        return {"outcome": change(np.array(output["outcome"], dtype=float).reshape(2, 2)).ravel()}

    return {"decode": decode, "hello": lambda _: {"max_size": 8, "without": ["rejected", "noise", "covariance:joint"]}}


def exchanging_qubits(joint):
    return joint.T


def multiplying_marginals(joint):
    return np.outer(joint.sum(axis=1), joint.sum(axis=0))


# fmt: off
slip("cocycle of the reversed product", "pauli_product", phase=lambda self, u, v: RIGHT.phase(v, u))
slip("Y taken as XZ", "pauli_product",
     phase=lambda self, u, v: 2 * int(RIGHT.bits(u)[1::2] @ RIGHT.bits(v)[0::2]) % 4)

slip("signs dropped", "graph_code signed_operator branch signed_outcomes decode", "signs-dropped",
     sign=lambda self, letter, power: 0)
slip("logical Y with the progenitor's sign", "signed_operator decode", "logical-y-sign",
     sign=lambda self, letter, power: power // 2)
slip("input taken to be the lowest vertex", "graph_code", "ignored-field",
     vertices=lambda self, edges, root: sorted({v for edge in edges for v in edge}))
slip("logical X and Z exchanged", "accessibility", "xz-swapped",
     fiber=lambda self, graph, letter: RIGHT.fiber(graph, {"X": "Z", "Z": "X"}.get(letter, letter)))

slip("phases add without the symplectic product", "lattice_phase", "carry-dropped",
     point_phase=lambda self, gram, phases, point: int(np.dot(point, phases)) % 2)
slip("carry dropped from a compiled phase", "stabilizer_phase compile", "carry-dropped",
     sum_phase=lambda self, sign, point, word: sign)
slip("phases reset in the new basis", "compile", "carry-dropped", sum_phase=lambda *_: 0)
slip("lift taken to be linear", "carry", "carry-dropped", carry=lambda self, x: {"carry": 0 * RIGHT.carry(x)["carry"]})
slip("order ignored", "lattice_phase", "quadrature-order", blockwise=lambda self, x: np.array(x["generator"]))
misreading("order ignored in lattice_info", "lattice_info", lambda x: {"order": "qpqp"}, "quadrature-order")
patched("cell closed at the other end", "lattice_syndrome", lattice, "centred", lambda f: lambda p, q: -f(-p, q))
patched("block not oriented", "compile", block, "orientation_sign", lambda f: lambda _: 1, "carry-dropped")

slip("any X and Z taken for a pair", "accessibility", is_pair=lambda self, outputs: True)
misreading("mask digits reversed", "reliability",
           lambda x: {"erasures": x["erasures"][::-1]} if isinstance(x.get("erasures"), list) else {}, "ignored-field")

slip("output always oriented as X, Z", "branch", orientation=lambda *_: ["X", "Z"])
slip("incoming frame ignored", "signed_outcomes decide", "ignored-field", frame_bit=lambda *_: 0)
slip("rejected block used as the output", "select_branch", "ignored-field",
     allowed=lambda self, flags, word, output: measures_within(flags, word))
slip("spare blocks all measured in one basis", "select_branch", "ignored-field",
     extensions=lambda self, *pattern: RIGHT.extensions(*pattern)[:1])

slip("2 pi missing from the channel", "noise_variance", "missing-2pi",
     variance=lambda self, *given: 2 * np.pi * RIGHT.variance(*given))
slip("sigma not squared", "noise_variance", "sigma-for-variance",
     variance=lambda self, sigma, *rest: RIGHT.variance(sigma**0.5, *rest))
slip("amplifier always first", "noise_variance", "ignored-field",
     variance=lambda self, sigma, loss, _: RIGHT.variance(sigma, loss, False))

slip("covariance divided by 2 pi again", "local_posterior decode", "missing-2pi", **scaled(1 / (2 * np.pi)))
slip("covariance taken as physical", "wrapped_sum local_posterior", "missing-2pi", **scaled(2 * np.pi))
slip("half missing from the exponent", "local_posterior", "missing-half", **scaled(0.5))
slip("covariance off by one part in a million", "local_posterior decode", "low-precision", **scaled(1 + 1e-6))
slip("variance squared as if a width", "local_posterior decode", "sigma-for-variance",
     covariance=lambda self, given, size: RIGHT.covariance(given if isinstance(given, list) else given**2, size))
slip("width used as the variance", "local_posterior", "sigma-for-variance",
     covariance=lambda self, given, size: RIGHT.covariance(given if isinstance(given, list) else given**0.5, size))
slip("covariance read as qqpp", "sector_table decode", "quadrature-order", covariance=read_as_qqpp)
slip("correlations dropped", "local_posterior decode", "correlations-dropped",
     covariance=lambda self, given, size: np.diag(np.diag(RIGHT.covariance(given, size))))
slip("X and Z shifts exchanged", "local_posterior decode", "xz-swapped",
     shifts=lambda self, rows: RIGHT.shifts(rows)[[0, 2, 1, 3]])
slip("Y and Z shifts exchanged", "local_posterior", "yz-swapped",
     shifts=lambda self, rows: RIGHT.shifts(rows)[[0, 1, 3, 2]])
slip("residuals in units of the spacing", "local_posterior decode", "wrong-unit",
     residual=lambda self, given: np.array(given) / 2**0.5)
slip("residuals and covariance taken as physical", "local_posterior", "missing-2pi",
     residual=lambda self, given: np.array(given) / (2 * np.pi) ** 0.5, **scaled(1 / (2 * np.pi)))
misreading("syndrome read backwards", "decode",
           lambda x: {"syndrome": x["syndrome"][::-1]} if "syndrome" in x else {}, "checks-reversed")
LIBRARY.append(Wrong("codes remembered without their signs", "signed_operator", remembering_words(), "cache-key"))
slip("q and p exchanged", "local_posterior", "xz-swapped", residual=lambda self, given: np.flip(given, axis=-1))
slip("residual centred, classes kept", "local_posterior decode", "residual-centred", class_logs=centred)
slip("closest coset for both rules", "local_posterior decode", "rule-swapped", rule=lambda self, x: "closest-coset")
slip("exact for both rules", "local_posterior sector_table decode", "rule-swapped", rule=lambda self, x: "exact")
slip("rules exchanged", "local_posterior", "rule-swapped", rule=other_rule)
slip("sum over a 3 x 3 window", "wrapped_sum local_posterior decode", "truncated-sum",
     window=lambda self, rows, covariance, offset, rule: box(1, len(rows)) - np.rint(offset @ np.linalg.inv(rows)))
slip("sum over a fixed 7 x 7 window", "local_posterior", "truncated-sum",
     window=lambda self, rows, *_: box(3, len(rows)))
slip("sum over a disc", "local_posterior", "truncated-sum", window=disc)
slip("closest point by rounding", "closest_point local_posterior decode", "hex-rounding", window=rounding)
slip("closest point by nearest planes", "local_posterior", "hex-rounding", window=nearest_plane)
slip("plain exp that underflows", "local_posterior", coset_log=plain_exp)
slip("variance rounded to float32", "local_posterior decode", "input-precision",
     covariance=lambda self, given, size: RIGHT.covariance(np.float32(given).tolist(), size))
slip("float32 passed off as float64", "local_posterior decode", "low-precision", real=np.float32)
slip("prior ignored", "local_decision", "ignored-field", log_prior=lambda self, x: np.zeros(4))
slip("confidence against the runner-up", "local_decision decide",
     confidence=lambda self, logs: np.ptp(np.sort(logs)[-2:]))
slip("threshold 0 taken literally", "local_decision",
     passes=lambda self, confidence, threshold: confidence >= threshold)
slip("threshold compared after rounding", "local_decision decide", passes=after_rounding)
misreading("rates by the other rule", "local_rates", lambda x: {"rule": other_rule(None, x)}, "rule-swapped")

slip("sectors summed under closest coset", "sector_table decode", sector_merge=lambda self, x: np.logaddexp)
slip("erased block's factor set to one", "decode", "erased-factor-one", block_logs=erased_is_one)
slip("frame from the class alone", "decode", "syndrome-summed-early", value=class_only)
slip("syndrome summed out before the checks", "decode", "syndrome-summed-early", agrees=lambda *_: True)
slip("best sector taken for the frame", "decode", "frames-maximised", frame_merge=lambda self, x: self.sector_merge(x))
slip("frame bits exchanged", "decode", "xz-swapped",
     value=lambda self, x, observables, error: RIGHT.value(x, observables[::-1], error))

LIBRARY.append(Wrong("two logical qubits exchanged", "decode", rewriting(exchanging_qubits), "qubits-swapped"))
LIBRARY.append(Wrong("marginals multiplied", "decode", rewriting(multiplying_marginals), "marginals-multiplied"))
misreading("sine and cosine exchanged", "injection", lambda x: {"theta": np.pi / 2 - x["theta"]})
slip("Clifford action left out", "track_frames", "ignored-field",
     advance=lambda self, step, frame, error: RIGHT.advance(step | {"clifford": "XZ"}, frame, error))
slip("soft update from hard decisions", "track_frames",
     step_chances=lambda self, step: np.eye(4)[LETTERS.index(max(step["posterior"], key=step["posterior"].get))])
slip("angle not adapted", "equatorial", adapted=lambda self, theta, estimate: (theta, estimate // 2))
slip("bit corrected by the X frame", "equatorial",
     adapted=lambda self, theta, estimate: (RIGHT.adapted(theta, estimate)[0], estimate % 2))

misreading("children always teleported", "shot", lambda x: {"children": "teleport"}, "ignored-field")
misreading("module threshold ignored", "shot", lambda x: {"thresholds": x.get("thresholds", {}) | {"module": 0}})
patched("child's byproduct dropped", "recursion", devices.Detectors, "measured",
        lambda f: lambda self, operator: f(self, pauli.SignedPauli(operator.label)))
patched("children pass up no soft weights", "recursion", modules, "Result",
        lambda wire: lambda status, weights=None, operators=None: wire(status, operators=operators or {}))

slip("parities exchanged", "parity_action", "xz-swapped",
     parity_action=lambda self, x: {"xx": pairing("ZZ", x["error"]), "zz": pairing("XX", x["error"])})
misreading("detector noise ignored", "bell_posterior", lambda x: {"detector": 0}, "ignored-field")
misreading("analyzer failures ignored", "fusion_shot", lambda x: {"analyzer_failures": []}, "ignored-field")
patched("adaptive policy never stops", "fusion_shot", fusion._Fuser, "could_stop", lambda f: lambda *_: False)
patched("XX times ZZ taken as plus YY", "fusion", pauli, "product_sign", lambda f: lambda a, b, _: (a + b) % 2)
# fmt: on
