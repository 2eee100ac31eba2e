"""Kinds of fault that random cases do not show. Every member of each kind must fail the committed set."""

import json
import math
import re
from collections import defaultdict
from itertools import permutations
from unittest import mock

import numpy as np
import pytest

from conformance.outside import Outside
from conformance.wrong import LIBRARY
from graphgkp.conformance.drivers.in_process import PythonAdapter, as_reply
from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.runner import greet
from graphgkp.conformance.selection import Selection
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.conformance.witnesses import fails
from graphgkp.exact.branches.branch import checks_within
from graphgkp.exact.codes import pauli
from graphgkp.exact.fusion import plan
from graphgkp.exact.fusion import run as fusion
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp.vectors.coverage.misreadings import each_number


def chosen(cases, op, *flags, **narrowed):
    own = Selection(op=op, skip_flag="invalid,shorthand", **narrowed).of(cases)
    return [case for case in own if set(flags) <= set(case.flags)]


def family(cases, op, name):
    return [case for case in cases if case.id.startswith(f"{op}/{name}-")]


def is_caught(implementation, cases):
    found = greet(PythonAdapter(implementation)).run_all(cases)
    assert found.failed == found.counts[Outcome.WRONG]
    return found.failed > 0


def is_wrong(case, output):
    return grade(case, as_reply(output), PROFILES["float64"]).outcome is Outcome.WRONG


@pytest.mark.parametrize("op", ["local_decision", "decide", "track_frames", "equatorial"])
@pytest.mark.parametrize("lattices", ["", "square"])
def test_every_other_order_of_ties_fails(cases, op, lattices):
    own = chosen(cases, op, "tie", lattice=lattices or ())
    orders = ["".join(order) for order in permutations("IXYZ")]
    caught = [order for order in orders if is_caught(type("Tied", (Outside,), {"order_of_ties": order})(), own)]
    assert caught == orders[1:]


def test_a_tie_between_outcomes_goes_to_0(cases):
    class Tied(Outside):
        def best(self, values):
            return int(values[1] >= values[0]) if len(values) == 2 else super().best(values)

    assert is_caught(Tied(), chosen(cases, "decide", "tie", lattice="square"))


HALVES = {
    "to even": round,
    "to odd": lambda y: 2 * math.floor(y / 2) + 1,
    "away from zero": lambda y: math.copysign(math.ceil(abs(y)), y),
    "towards zero": math.trunc,
    "down": math.floor,
}


@pytest.mark.parametrize("rounding", HALVES)
def test_every_other_rounding_of_a_reading_on_a_boundary_fails(cases, rounding):
    """Both outcomes are then as likely, so only the byproduct of `decide` shows which was taken."""

    def nudged(y):
        return y if y is None or y % 1 != 0.5 else y + 1e-14 * (HALVES[rounding](y) - y)

    own = [case for case in chosen(cases, "decide", "cell-boundary", lattice="square") if "readings" in case.input]
    assert any(fails(case, case.input | {"readings": each_number(nudged, case.input["readings"])}) for case in own)


@pytest.mark.parametrize("rounding", HALVES)
def test_every_other_rounding_of_a_syndrome_on_a_boundary_fails(cases, rounding):
    def output(x):
        rows = np.array(x["generator"]) @ [[0, 1], [-1, 0]]
        syndrome = [s - (HALVES[rounding](s) if s % 1 == 0.5 else round(s)) for s in rows @ x["displacement"]]
        return {"syndrome": syndrome, "pure_error": np.linalg.solve(rows, syndrome)}

    verdicts = {is_wrong(case, output(case.input)) for case in chosen(cases, "lattice_syndrome", "cell-boundary")}
    assert verdicts == {True, False}


def without(value, path):
    """A value less the keys on a path. Lists are passed through."""
    if isinstance(value, list):
        return [without(entry, path) for entry in value]
    if not isinstance(value, dict):
        return value
    kept = {key: entry for key, entry in value.items() if [key] != path}
    return {key: without(entry, path[1:]) if key == path[0] else entry for key, entry in kept.items()}


def fails_with_cache(cases, key):
    """Whether an implementation that is right, but remembers its answers under this key, fails."""
    remembered = defaultdict(list)
    for case in cases:
        remembered[json.dumps(key(case.input), sort_keys=True)].append(case)
    return any(is_wrong(later, first.expected) for first, *others in remembered.values() for later in others)


BOUND_TO_OTHERS = {
    "lattice_info": "order",
    "signed_outcomes": "word",
    "sector_posterior": "pair task lost",
    **dict.fromkeys(("decode", "decide", "recursion", "shot"), "lost"),
    **dict.fromkeys(("fusion", "fusion_shot"), "lost inner"),
}
"""By op, the fields that cannot change alone and leave the input valid, or that then change no answer."""


@pytest.mark.parametrize("op", OPERATIONS)
def test_a_cache_whose_key_lacks_any_field_fails(cases, op):
    """VERIFY-19."""
    own, operation = chosen(cases, op), OPERATIONS[op]
    fields = {*operation.required, *operation.optional}
    missed = {name for name in fields if not fails_with_cache(own, lambda x: without(x, [name]))}  # noqa: B023
    assert missed == set(BOUND_TO_OTHERS.get(op, "").split())


@pytest.mark.parametrize("op", ["graph_code", "signed_operator", "branch", "decode", "decide", "recursion", "fusion"])
@pytest.mark.parametrize("lacks", ["signs", "logical signs", "logical_x", "logical_z", "input", "edges"])
def test_a_cache_of_codes_whose_key_lacks_any_part_fails(cases, op, lacks):
    def key(fields):
        name = "graph" if "graph" in fields else "graphs"
        if "signs" not in lacks:
            return without(fields, [name, lacks])
        signed = r'(?<=logical_.": ")-' if "logical" in lacks else r'(?<!logical_.": ")-(?=[IXYZ])'
        return re.sub(signed, "+", json.dumps(fields, sort_keys=True))

    assert fails_with_cache(chosen(cases, op), key)


def test_a_cache_whose_key_sorts_the_stabilizers_or_rounds_the_covariance_fails(cases):
    def sorting(x):
        return x | {"graph": {name: sorted(own) if name == "stabilizers" else own for name, own in x["graph"].items()}}

    def rounding(x):
        return x | {"covariance": np.float32(x.get("covariance", 0)).tolist()}

    assert all(fails_with_cache(chosen(cases, "decode"), key) for key in (sorting, rounding))


THRESHOLDS = [
    *(("local_decision", name) for name in ("local", "by_basis")),
    ("decide", "frame"),
    *((op, name) for op in ("recursion", "shot") for name in ("local", "by_basis", "frame", "module")),
    *((op, name) for op in ("fusion", "fusion_shot") for name in ("local", "by_basis", "frame", "margin")),
]


@pytest.mark.parametrize(("op", "name"), THRESHOLDS)
def test_a_strict_comparison_at_any_threshold_fails(cases, op, name):
    """In float64, x > t is x >= the float after t. A threshold of 0 stays switched off, but a margin of 0 does not."""

    def strictly(x):
        if name == "margin":
            return x | {"margin": x.get("margin", 0) + 1e-17}
        after = {name: each_number(lambda t: t and math.nextafter(t, math.inf), x.get("thresholds", {}).get(name, 0))}
        return x | {"thresholds": x["thresholds"] | after} if name in x.get("thresholds", {}) else x

    own = chosen(cases, op, "equality")
    assert not is_caught({op: lambda x: answer(op, x, "fast")}, own)
    assert is_caught({op: lambda x: answer(op, strictly(x))}, own)


@pytest.mark.parametrize("op", ["local_decision", "decide"])
@pytest.mark.parametrize("lattice", ["square", "rectangular"])
def test_a_strict_comparison_fails_on_any_lattice(cases, op, lattice):
    class Strict(Outside):
        def passes(self, confidence, threshold):
            return threshold == 0 or confidence > threshold

    own = chosen(cases, op, "equality", lattice=lattice)
    assert [is_caught(Outside(), own), is_caught(Strict(), own)] == [False, True]


NARROW = {
    "a half": lambda x: float(np.float16(min(x, 65504))),
    "an integer": lambda x: x % 2**16 if isinstance(x, int) else x,
    "a saturating integer": lambda x: min(x, 2**16 - 1),
    "a fraction": lambda x: round(x * 2**16) / 2**16,
}
WEIGHTS = [
    ("local_posterior", "prior"),
    ("local_decision", "prior"),
    ("reliable_branch", "posteriors"),
    ("sector_table", "sector_priors"),
    ("decode", "sector_priors"),
    ("track_frames", "frames"),
    ("track_frames", "steps"),
    ("joint_frame", "joint"),
    ("equatorial", "frames"),
    ("bell_posterior", "parity_prior"),
]


def each_weight(change, value):
    if isinstance(value, dict | list):
        keys = value if isinstance(value, dict) else range(len(value))
        changed = {key: each_weight(change, value[key]) for key in keys}
        return changed if isinstance(value, dict) else list(changed.values())
    return value if isinstance(value, str) else change(value)


@pytest.mark.parametrize(("op", "name"), WEIGHTS)
@pytest.mark.parametrize("kind", NARROW)
def test_given_weights_in_16_bits_fail(cases, op, name, kind):
    own = [case for case in chosen(cases, op, max_size=5) if name in case.input and not case.is_integral]
    changed = ((case, each_weight(NARROW[kind], case.input[name])) for case in own)
    assert any(fails(case, case.input | {name: x}) for case, x in changed if x != case.input[name])


def test_a_word_or_a_decision_chosen_from_weights_in_16_bits_fails(cases):
    """Each is then reported with the right numbers, so only the choice can show it."""
    words = [
        (case, answer(case.op, case.input | {"posteriors": each_weight(NARROW["a half"], case.input["posteriors"])}))
        for case in chosen(cases, "reliable_branch", "near-tie")
    ]
    assert any(is_wrong(case, case.expected | {key: x[key] for key in ("word", "output")}) for case, x in words)

    class Coarse(Outside):
        def best(self, values):
            return super().best(np.float16(values))

    for op in ("local_decision", "decide", "track_frames", "equatorial"):
        assert is_caught(Coarse(), chosen(cases, op, "near-tie", lattice="square")), op
    deciding = {"decode": lambda x: {"decision": Coarse().decide(x)["decision"]}}
    assert is_caught(deciding, chosen(cases, "decode", "near-tie"))


@pytest.mark.parametrize("op", ["select_branch", "recursion"])
@pytest.mark.parametrize("blocks", [8, 16])
def test_the_weight_of_a_word_counted_on_16_bits_fails(cases, op, blocks):
    """Such a count misses the later blocks, so a word is chosen that is light only on the first."""
    [case] = family(cases, op, f"heavy-after-{blocks}")
    other = (case.input.get("graph") or case.input["graphs"][0])["logical_x"][1:]
    assert other[:blocks].count("I") > case.expected["word"][:blocks].count("I")
    assert is_wrong(case, case.expected | {"word": other})


def test_counts_in_16_bits_fail(cases):
    for op, field in (("accessibility", "counts"), ("reliability_polynomial", "coefficients")):
        assert max(max(case.expected[field]) for case in chosen(cases, op)) >= 2**16, op


def allowed(flags, word):
    spare = (block for block, flag in enumerate(flags) if not pauli.letter_at(word, block))
    options = {block: [u for u in pauli.BASES if flags[block] >> u & 1] for block in spare}
    return {block: [pauli.single(u, block) for u in own] for block, own in options.items() if own}


def block_by_block(code, word, flags):
    """Each block takes the letter that measures the most checks so far."""
    for letters in allowed(flags, word).values():
        word = max((word | letter for letter in letters), key=lambda x: len(checks_within(code, x)))
    return word


def looking_ahead(code, word, flags):
    """Each block takes the letter that leaves the most checks possible."""
    options = allowed(flags, word)
    for block, letters in options.items():
        later = [other for other in options if other > block]
        word = max((word | letter for letter in letters), key=lambda x: len(checks_within(code, x, later)))
    return word


def check_by_check(code, word, flags):
    """The lightest checks that still fit are taken in turn, and any other block takes its first letter."""
    for check in sorted(code.fiber(pauli.I), key=pauli.weight):
        options = allowed(flags, word)
        needs = [check & pauli.single(pauli.Y, block) for block in pauli.support(check)]
        if all(x == word & pauli.occupied(x) * pauli.Y or x in options.get(*pauli.support(x), ()) for x in needs):
            word |= check
    return word + sum(letters[0] for letters in allowed(flags, word).values())


GREEDY = [block_by_block, looking_ahead, check_by_check]


def finishing(op, greedy, fields):
    with mock.patch.object(plan, "reveal_most_checks", greedy):
        return answer(op, fields, digits=12)


@pytest.mark.parametrize("op", ["fusion", "fusion_shot"])
@pytest.mark.parametrize("greedy", GREEDY)
def test_a_finish_that_takes_checks_greedily_fails(cases, op, greedy):
    assert any(is_wrong(case, finishing(op, greedy, case.input)) for case in family(cases, op, "finish"))


def stopping_blindly(op, fields):
    could_stop = fusion._Fuser.could_stop

    def blindly(self, word):
        with mock.patch.object(self, "factors", self.factors[: -len(self.measured) or None]):
            return could_stop(self, word)

    with mock.patch.object(fusion._Fuser, "could_stop", blindly):
        return answer(op, fields, digits=12)


@pytest.mark.parametrize("op", ["fusion", "fusion_shot"])
@pytest.mark.parametrize("test", ["margin", "thresholds"])
def test_a_stop_rule_that_ignores_misreadings_fails(cases, op, test):
    own = [case for case in family(cases, op, "stop") if test in case.input]
    assert any(is_wrong(case, stopping_blindly(op, case.input)) for case in own)


@pytest.mark.parametrize("mistake", ["qubits-swapped", "marginals-multiplied"])
def test_every_case_on_several_qubits_fails_a_decoder_that_confuses_them(cases, mistake):
    """VERIFY-22, PROTOCOL-18."""
    [wrong] = (wrong for wrong in LIBRARY if wrong.diagnosis == mistake)
    own = family(cases, "decode", "several")
    assert {"memory", "transport", "XX,ZZ"} <= {case.input["task"] for case in own}
    assert all(is_caught(wrong.implementation, [case]) for case in own)
