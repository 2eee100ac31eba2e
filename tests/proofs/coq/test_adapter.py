"""The adapter that is extracted from the kernel, against the exact engine; and that these ties can fail."""

import json
import random
import shutil
import subprocess
from fractions import Fraction
from itertools import combinations, product

import pytest
from flint import arb, fmpq

from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from graphgkp.protocol import discrete_ops
from graphgkp.protocol.features import features_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp_proofs.coq import programs
from graphgkp_proofs.coq.adapter import build_adapter
from graphgkp_proofs.coq.build import built, kernel_path
from proofs.mutating import mutated
from support.graphs import random_code, shuffled

OPS = {op for op in OPERATIONS if hasattr(discrete_ops, op)} | {"reliability"}


@pytest.fixture(scope="module")
def adapter(tmp_path_factory):
    program = tmp_path_factory.mktemp("adapter") / "kernel adapter"
    build_adapter(program)
    return program


@pytest.fixture
def edited_kernel(tmp_path):
    def edit(name, old, new):
        source = shutil.copytree(kernel_path(), tmp_path / "edited")
        text = (source / name).read_text()
        assert text.count(old) == 1
        (source / name).write_text(text.replace(old, new))
        return source

    return edit


def replies(program, lines):
    done = subprocess.run([program], input="\n".join(lines), capture_output=True, text=True, check=True, timeout=60)
    return [json.loads(line) for line in done.stdout.splitlines()]


def request(op, **fields):
    return json.dumps({"id": 1, "op": op, "input": fields})


def verified(run, program, *options):
    status, out, _ = run("verify", "--json", *options, "--", program)
    return status, json.loads(out)


def sector_disagreements(program, rule):
    """Sectors whose weight from the extracted recursion is outside the exact engine's ball, on random rationals."""
    draw, found = random.Random(5), []
    for blocks in (1, 2, 3, 4, 5, 6, 7, 9):
        edges = [(0, 1), *(edge for edge in combinations(range(blocks + 1), 2) if draw.random() < 0.5)]
        code = graph_code(rooted_graph(edges, vertices=range(blocks + 1)))
        weights = [[fmpq(draw.randrange(12), draw.randrange(1, 30)) for _ in "IXYZ"] for _ in range(blocks)]
        factors = [
            {pauli.single(pauli.label_of(name), block): arb(weight) for name, weight in zip("IXYZ", row, strict=True)}
            for block, row in enumerate(weights)
        ]
        section = pure_error_section(code)
        balls = sector_weights(section, factors, rule)
        assert len(balls) == 2 ** (blocks + 1)
        errors = [pauli.word_of(section.error_in(sector), blocks) for sector in balls]
        graph, ratios = {"edges": edges, "vertices": list(range(blocks + 1))}, [list(map(str, row)) for row in weights]
        [reply] = replies(program, [request("sector_weights", graph=graph, weights=ratios, errors=errors, rule=rule)])
        for error, ball, ratio in zip(errors, balls.values(), reply["output"]["weights"], strict=True):
            middle, radius = (Fraction(str(part.fmpq())) for part in (ball.mid(), ball.rad()))
            assert radius <= middle / 10**12
            if abs(Fraction(ratio) - middle) > radius:
                found.append(error)
    return found


def drawn_requests(draw, code):
    """Each op that a trellis or a policy answers, on this code under random flags."""
    x, z, *checks = (
        "+-"[each.sign] + pauli.word_of(each.label, code.blocks)
        for each in (code.logical_x, code.logical_z, *code.checks)
    )
    graph = {"stabilizers": checks, "logical_x": x, "logical_z": z}
    yield "accessibility", {"graph": graph, "task": draw.choice("XYZ")}
    yield "graph_code", {"graph": graph}
    policies = ["minimal", "greedy", *["checks"] * (code.blocks <= 20)]
    for task, policy in product(("X", "Y", "Z", "transport"), policies):
        flags = draw.choices(["WXYZ", "XYZ", "XZ", "Y", ""], [14, 1, 1, 1, 2], k=code.blocks)
        yield "select_branch", {"graph": graph, "task": task, "policy": policy, "available": flags}


def policy_disagreements(program, codes):
    draw = random.Random(2)
    asked = [each for code in codes for each in drawn_requests(draw, code)]
    found = replies(program, [request(op, **fields) for op, fields in asked])
    return [
        (op, fields, reply)
        for (op, fields), reply in zip(asked, found, strict=True)
        if reply.get("output") != answer(op, fields)
    ]


@pytest.mark.kernel
def test_the_command_builds_an_adapter_that_passes_every_vector_of_the_discrete_ops(run, cases):
    status, out, _ = run("prove", "--adapter", "built")
    assert (status, out.split()[:2]) == (0, ["Wrote", "built."])
    status, report = verified(run, "./built", "--profile", "exact")
    assert (status, report["failed"]) == (0, 0)
    declined = {"policy:fixed"}
    assert report["passed"] == sum(case.op in OPS and not declined & features_of(case.op, case.input) for case in cases)


def requests_on_several_qubits(draw):
    """A random graph with two or three inputs, given as it is or by its stabilizers, with or without some logicals."""
    qubits, blocks = draw.choice([2, 2, 3]), draw.randint(4, 7)
    edges = [list(edge) for edge in combinations(range(qubits + blocks), 2) if draw.random() < 0.5]
    graph = {"edges": edges, "vertices": list(range(qubits + blocks)), "input": draw.sample(range(blocks), qubits)}
    yield "graph_code", {"graph": graph}
    try:
        code = answer("graph_code", {"graph": graph})
    except InputError:
        return
    xs, zs = ([pair[side] for pair in code["logicals"]][: draw.randint(0, qubits)] for side in (0, 1))
    listed = {"stabilizers": code["checks"] or ["I" * blocks]}
    listed |= {key: given for key, given in (("logical_x", xs), ("logical_z", zs)) if given}
    yield "graph_code", {"graph": listed}
    labels = ["".join(draw.choices("IXYZ", k=qubits)) for _ in range(3)]
    for task in (labels[0], f"transport:{draw.randrange(qubits)}"):
        yield "accessibility", {"graph": listed, "task": task}
        for policy in ("minimal", "checks", "greedy"):
            flags = draw.choices(["WXYZ", "XYZ", "XZ", "Y", ""], [14, 1, 1, 1, 2], k=blocks)
            yield "select_branch", {"graph": graph, "task": task, "policy": policy, "available": flags}
    for task in (*labels, ",".join(labels[1:]), "transport:1", "transport", "transport:1,0"):
        yield "branch", {"graph": graph, "task": task, "word": "".join(draw.choices("IIXYZ", k=blocks))}
        yield "signed_operator", {"graph": listed, "word": "".join(draw.choices("IXYZ", k=blocks))}
    for task in (",".join(labels[1:]), "transport", "transport:1,0"):
        words = ["".join(draw.choices("IXYZ", k=blocks)) for _ in range(40)]
        word = next((word for word in words if performs(graph, task, word)), words[0])
        for _ in range(3):
            flags = draw.choices(["WXYZ", "XYZ", "WXZ", ""], [14, 1, 1, 1], k=blocks)
            yield "select_branch", {"graph": graph, "task": task, "word": word, "available": flags}


def performs(graph, task, word):
    try:
        return answer("branch", {"graph": graph, "task": task, "word": word})["accessible"]
    except InputError:
        return False


def normative(op, reply):
    """A refusal's code, or the answer. Which representatives a branch names is not fixed."""
    if "error" in reply:
        return reply["error"]["code"]
    return (reply["output"]["accessible"], len(reply["output"]["checks"])) if op == "branch" else reply["output"]


@pytest.mark.kernel
def test_on_several_qubits_it_answers_and_refuses_as_the_exact_engine_does(adapter):
    draw = random.Random(3)
    asked = [each for _ in range(150) for each in requests_on_several_qubits(draw)]
    for (op, fields), reply in zip(asked, replies(adapter, [request(op, **own) for op, own in asked]), strict=True):
        try:
            wanted = {"output": answer(op, fields)}
        except InputError as refusal:
            wanted = {"error": {"code": refusal.code}}
        assert normative(op, reply) == normative(op, wanted), (op, fields)


@pytest.mark.kernel
def test_the_five_qubit_code_has_distance_3_and_survives_any_two_erasures(adapter):
    code = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
    summary, access = replies(
        adapter, [request("graph_code", graph=code), request("accessibility", graph=code, task="Y")]
    )
    assert (summary["output"]["distance"], access["output"]["counts"]) == (3, [1, 5, 10, 0, 0, 0])


@pytest.mark.kernel
def test_it_agrees_with_the_exact_engine_on_fresh_inputs(run, adapter):
    status, report = verified(run, adapter, "--fuzz", "5", "--seed", "1")
    assert report["notes"] == ["Fuzzed with --seed 1."]  # No crash was excused.
    assert (status, report["failed"]) == (0, 0)
    assert {op for op, counts in report["ops"].items() if counts["passed"]} == OPS


@pytest.mark.kernel
def test_large_codes_and_ties_of_the_policies_agree_with_the_exact_engine(adapter):
    draw = random.Random(7)
    large = [shuffled(graph_code(name), draw) for name in ("surface:5", "tree:3,2,2", "parity:4,6", "ring:23")]
    assert policy_disagreements(adapter, large + [random_code(draw, blocks) for blocks in 3 * [*range(2, 9)]]) == []


@pytest.mark.kernel
def test_a_trellis_that_ends_a_check_early_fails_the_engine_and_the_proofs(tmp_path, edited_kernel):
    source = edited_kernel("Model/Trellis.v", "occupied (nth pI g j)) later", "(nth pI g j).1) later")
    build_adapter(tmp_path / "wrong", source=source)
    assert policy_disagreements(tmp_path / "wrong", [graph_code("tree:3,2,2")])
    with pytest.raises(programs.Rejected, match=r"Lemmas/Trellis\.v"), built(["Lemmas/Trellis.v"], source=source):
        pass


@pytest.mark.kernel
@pytest.mark.parametrize(
    "fault",
    [
        ("Model/Greedy.v", "(grow (blocks c) (filter", "(grow 1 (filter"),
        ("Model/Policy.v", "else place a < place b", "else place b < place a"),
    ],
)
def test_a_fault_in_an_unproved_choice_of_a_policy_is_found(tmp_path, edited_kernel, fault):
    build_adapter(tmp_path / "wrong", source=edited_kernel(*fault))
    assert policy_disagreements(tmp_path / "wrong", [graph_code("ring:12")])


@pytest.mark.kernel
@pytest.mark.parametrize("rule", LIKELIHOODS)
def test_the_extracted_sector_recursion_agrees_with_the_exact_engine(adapter, rule):
    assert sector_disagreements(adapter, rule) == []


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("op", "fault"),
    [
        ("pauli_product", ("codes.pauli", "letter_cocycle", "- product % 2", "+ product % 2")),
        ("signed_operator", ("codes.pauli", "third", "z.label) + 1", "z.label) - 1")),
    ],
)
def test_a_wrong_sign_in_the_python_is_found(run, adapter, op, fault):
    with mutated(*fault):
        status, report = verified(run, adapter, "--op", op, "--fuzz", "30", "--seed", "1")
    assert (status, report["wrong"]) == (1, 1)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("op", "fault", "proofs"),
    [
        ("pauli_product", ("Model/Pauli.v", "- Z.b2z ((x", "+ Z.b2z ((x"), "Lemmas/Pauli.v"),
        ("signed_operator", ("Model/Code.v", "z.2 + 1) / 2", "z.2 - 1) / 2"), "Lemmas/Graph.v"),
    ],
)
def test_a_wrong_sign_in_the_model_fails_the_vectors_and_the_proofs(run, tmp_path, edited_kernel, op, fault, proofs):
    source = edited_kernel(*fault)
    build_adapter(tmp_path / "wrong", source=source)
    status, report = verified(run, tmp_path / "wrong", "--op", op)
    assert status == 1
    assert report["wrong"] == report["failed"] > 0
    with pytest.raises(programs.Rejected, match=proofs), built([proofs], source=source):
        pass


@pytest.mark.kernel
def test_a_fault_in_either_sector_recursion_is_found(adapter, tmp_path, edited_kernel):
    with mutated("branches.convolution", "merge", "first + second", "first + second + second"):
        assert sector_disagreements(adapter, Rule.EXACT)
    source = edited_kernel("Model/Sectors.v", "then Fork r' l' else Fork l' r'", "then Fork l' r' else Fork r' l'")
    build_adapter(tmp_path / "wrong", source=source)
    assert sector_disagreements(tmp_path / "wrong", Rule.EXACT)


@pytest.mark.kernel
def test_a_bad_line_gets_an_error_and_the_next_is_served(adapter):
    lines = {
        '{"id": 1, "op"': "invalid_json",
        "[" * 100_000: "invalid_json",
        "[1]": "invalid_request",
        request("decode"): "unknown_op",
        request("graph_code"): "missing_field",
        request("graph_code", graph=["XI", "ZI"]): "not_commuting",
        request("graph_code", graph=["ZZ", "-ZZ"]): "invalid_code",
        request("graph_code", graph={"edges": [[0, 1]], "colour": 1}): "unsupported",
        request("graph_code", graph={"edges": [[0, k] for k in range(1, 66)]}): "unsupported",
        request(
            "graph_code", graph={"edges": random.Random(1).sample([*combinations(range(30), 2)], 200)}
        ): "unsupported",
        request("reliability", graph="cube", task="X", erasures="1/pi"): "unsupported",
        request("reliability", graph="cube", task="X", erasures="1/0"): "invalid_number",
        request("carry", left="X", right="X", lattice=[[3, 0], [0, 1]]): "not_one_qubit",
    }
    last = json.dumps({"id": 'a "😀"\n', "op": "parity_action", "input": {"error": "ZI"}})
    *errors, served = replies(adapter, [*lines, "", last])
    assert [reply["error"]["code"] for reply in errors] == list(lines.values())
    assert served == {"id": 'a "😀"\n', "output": {"xx": 1, "zz": 0}}


def test_without_coq_the_command_says_how_to_install_it(run, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, _, err = run("prove", "--adapter", "built")
    assert (status, "apt-get install coq" in err, (tmp_path / "built").exists()) == (2, True, False)


@pytest.mark.parametrize("arguments", [("built", "--kernel"), ("built", "cube-polynomial"), ("no folder/built",)])
def test_the_command_refuses_other_options_and_a_place_that_it_cannot_write(run, arguments):
    assert run("prove", "--adapter", *arguments)[0] == 2
