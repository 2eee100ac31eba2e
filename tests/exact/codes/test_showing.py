"""What a reader sees of codes, branches and decodings."""

from xml.etree import ElementTree

import networkx
import numpy as np
import pytest

import graphgkp
from graphgkp import exact

CUBE = graphgkp.graph_code("cube")


def test_a_code_and_a_branch_print_their_signed_words():
    branch = exact.require_branch(CUBE, "X", "ZXZXZXZ")
    assert all(check.text(7) in repr(CUBE) for check in CUBE.checks)
    assert all(check.text(7) in repr(branch) for check in branch.checks)
    assert "SignedPauli(" not in repr(CUBE) + repr(branch)
    assert len(repr(graphgkp.graph_code("ring:500"))) < 2000


def test_a_notebook_shows_the_graph_and_keeps_names_as_text():
    names = ["in", "<script>", "a&b", '"q"']
    html = graphgkp.load_graph(networkx.cycle_graph(names), input="in")._repr_html_()
    picture = ElementTree.fromstring(html[html.index("<svg") : html.index("</svg>") + 6])
    assert "<script>" not in html and set(names) <= {text.strip() for text in picture.itertext()}
    assert "<img>" not in graphgkp.stabilizer_code(["ZZ"], name="<img>")._repr_html_()


def test_a_decoding_shows_its_posterior():
    branch, record = (
        exact.require_branch(CUBE, "X", "ZXZXZXZ"),
        exact.Record(residuals=[[0.3, 0.2]] * 7, outcomes=[0] * 7),
    )
    decoding = exact.decode(branch, graphgkp.noisy_blocks("square", 0.05, 7), record)
    chance = exact.decimal_text(decoding.posterior[1], 4)
    assert chance in repr(decoding) and chance in decoding._repr_html_()


@pytest.mark.parametrize("name", ["cube", "five-qubit", "surface:5"])
def test_the_matrices_have_the_ranks_and_pairings_of_a_code(name):
    code = graphgkp.graph_code(name)
    rows, blocks = np.vstack([code.check_matrix, code.logical_matrix]), code.blocks
    pairings = rows[:, :blocks] @ rows[:, blocks:].T + rows[:, blocks:] @ rows[:, :blocks].T
    assert type(rows).order == 2 and np.linalg.matrix_rank(rows) == blocks + 1
    assert np.argwhere(np.array(pairings)).tolist() == [[blocks - 1, blocks], [blocks, blocks - 1]]
    assert "".join("IXZY"[int(x) + 2 * int(z)] for x, z in rows[0].reshape(2, -1).T) == code.checks[0].text(blocks)[1:]
