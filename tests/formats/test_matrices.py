"""Lattice and covariance files (LATTICE-7, NOISE-3)."""

import io
import pickle

import numpy as np
import pytest
import sympy

from graphgkp.exact.lattices.block import named_block
from graphgkp.formats.matrices import load_block, load_covariance, load_vector
from support.records import refused

D4 = np.array(named_block("d4").lattice.generator, dtype=float)
QQPP = [0, 2, 1, 3]
COVARIANCE = sympy.Matrix([[40, -5], [-5, 30]]) / 1000


def saved(array, write=np.save, **options):
    file = io.BytesIO()
    write(file, array, **options)
    return file.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "m.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "m.txt"

    return write


@pytest.mark.parametrize(
    "content",
    [
        "0.04 -0.005\n-0.005 0.03",
        "0.04,-0.005\r\n-0.005,0.03\r\n,\r\n".encode("utf-16"),
        "0,04;-0,005\n-0,005;0,03",
        "0,04 -0,005\n-0,005 0,03",
        '"0,04","-0,005"\n"-0,005","0,03"',
        "Covariance of block 1\n\nq\tp\n4E-2\t\N{MINUS SIGN}5e-3\n-1/200\t 3/100 ",
        ",q1,p1\nq1,0.04,-0.005\np1,-0.005,0.03",
        ",0,1\n0,0.04,-0.005\n1,-0.005,0.03",
        "0,1\n0.04,-0.005\n-0.005,0.03",
        "[[0.04, -0.005],\n [-0.005, 0.03]]",
        '[["1/25", "-0.005"], [-0.005, "0.03"]]',
        "[[ 0.04  -0.005]\n [-0.005  0.03 ]]",
        "S = [0.04 -0.005; -0.005 0.03];",
        '{"Covariance": [[0.04, -0.005], [-0.005, 0.03]], "note": "measured"}',
        saved(np.array(COVARIANCE, dtype=float)),
        saved(np.asfortranarray(np.array(COVARIANCE, dtype=">f8"))),
        saved(np.array(COVARIANCE, dtype=float), np.savez_compressed),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_every_form_gives_the_same_covariance(file, content):
    assert load_covariance(file(content)) == COVARIANCE


@pytest.mark.parametrize(
    "content",
    [
        "2/3^(1/4) 0\n3^(-1/4) 3^(1/4)",
        "Hexagonal\n2 * 3**(-1/4), 0\n1/sqrt(sqrt(3)), SQRT(3) / 3^0.25",
        "np.array([[2/3**(1/4), 0], [1/3**(1/4), np.sqrt(3)/3**(1/4)]])",
        '{"generator": [["2/3^(1/4)", 0], ["3^(-1/4)", "3^(1/4)"]], "order": "QPQP"}',
    ],
)
def test_formulas_give_an_exact_lattice(file, content):
    assert load_block(file(content)) == named_block("hex")


def test_floats_give_a_lattice_that_is_marked_as_rounded(file):
    assert not load_block(file(saved(np.sqrt(2) * np.eye(2), np.savetxt))).lattice.exact


def test_the_order_comes_from_the_option_a_key_or_the_header(file):
    rows = "\n".join(" ".join(f"{x:g}" for x in row) for row in D4[:, QQPP])
    assert load_block(file(rows), order="qqpp") == named_block("d4")
    assert load_block(file(f"q1 q2 p1 p2\n{rows}")) == named_block("d4")
    assert load_block(file(f'{{"generator": {D4[:, QQPP].tolist()}, "order": "qqpp"}}')) == named_block("d4")
    assert load_covariance(file(saved(np.diag([1, 2, 3, 4]))), order="qqpp") == sympy.diag(1, 3, 2, 4)
    with refused("invalid_value", "states the order qqpp"):
        load_block(file(f"q1 q2 p1 p2\n{rows}"), order="qpqp")
    with refused("invalid_file", "columns must run"):
        load_block(file(f"p1 q1 p2 q2\n{rows}"))


def test_hints(file):
    two_modes = np.zeros((4, 4))
    two_modes[:2, :2], two_modes[2:, 2:] = np.array(named_block("hex").lattice.generator, dtype=float), np.eye(2)
    with refused("not_integral", "quadrature order qqpp"):
        load_block(file(saved(two_modes[:, QQPP])))
    with refused("not_integral", r"dividing by sqrt\(2 pi\)"):
        load_block(file("2*sqrt(pi) 0\n0 2*sqrt(pi)"))


@pytest.mark.parametrize(
    ("content", "code", "cause"),
    [
        ("# nothing", "invalid_file", "no numbers"),
        ("1 0\n0 NaN", "invalid_number", "m.txt, line 2, column 2"),
        ("NaN 0\n1 0\n0 2", "invalid_number", "line 1, column 1"),
        ("l 0\n1 0\n0 2", "invalid_number", "line 1, column 1"),
        ("1 0\n0 __import__('os')", "invalid_number", "line 2"),
        ("1 0\n0 (2)", "invalid_number", "negative"),
        ("p,q\n0,1\n2,0", "invalid_file", "columns must run"),
        (",0.5,0,0\n0.5,1,0,0\n0,0,1,0\n0,0,0,1", "invalid_number", "line 1, column 1"),
        ("1 0\n0 2 3", "wrong_shape", "line 2"),
        ("1,0\n,2", "invalid_number", "line 2"),
        ("1,414,0\n0,1,414", "wrong_shape", "decimal marks"),
        ("1,414;0\n0;1,414", "invalid_number", "line 1: 1,414 may be 1.414 or 1414"),
        ("0,1\n1,0\n0,2", "invalid_file", "columns' numbers"),
        ("1 0\n0 3", "not_one_qubit", "dimension 3"),
        ("1 0\n0 1e999", "too_large", "exponent"),
        ('{"generator": [[1, 0], [0, 2]], "ordr": "qqpp"}', "unknown_field", "order"),
        ('{"generator": [[1, 0], [0, null]]}', "invalid_number", "row 2, column 2"),
        (saved(np.array([[1, 0], [0, np.nan]])), "invalid_number", "row 2, column 2"),
        (saved(np.eye(2, dtype=complex)), "invalid_file", "complex"),
        (saved(np.zeros((2, 2, 2))), "wrong_shape", "shape"),
        (saved(np.eye(2))[:-1], "invalid_file", "cut short"),
        (saved(np.eye(2)).replace(b"(2, 2), }" + b" " * 18, b"(1000000000, 1000000000), }"), "invalid_file", "NumPy"),
        (saved(np.array([[1, None]])), "invalid_file", "pickle"),
        (pickle.dumps([[1, 0], [0, 2]]), "invalid_file", "pickle"),
        (saved(np.eye(100)), "too_large", "modes"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_are_named(file, content, code, cause):
    with refused(code, cause):
        load_block(file(content))


def test_faulty_covariances(file):
    with refused("not_symmetric", "m.txt"):
        load_covariance(file("2 1\n0 2"))
    with refused("not_positive_definite"):
        load_covariance(file("1 2\n2 1"))
    with refused("wrong_shape", "decimal marks"):
        load_covariance(file("0,04,0,00\n0,00,0,04"))


@pytest.mark.parametrize("content", ["0.1 0.2 0.5", "loss\n0.1\n0.2\n1/2", "[0.1, 0.2, 0.5]", saved([0.1, 0.2, 0.5])])
def test_vectors(file, content):
    assert [10 * x for x in load_vector(file(content))] == [1, 2, 5]
