"""The committed cases of the stages pauli, code, lattice, accessibility and branch."""

from collections.abc import Iterator
from itertools import product

from graphgkp.exact.codes import catalogue, pauli
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.families import Family, answered, edges, on, random_cases, refused
from graphgkp.vectors.generation.parts import TASKS
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft

_PAPER = ("triangle", "cube", "decorated-pentagon")
_D4 = [[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 1, 1]]
_ANY_BLOCK = Setting(lattices=("d4", "rectangular:2"), most_blocks=3)


def paulis() -> Iterator[Draft]:
    letters = ({"left": a, "right": b} for a, b in product("IXYZ", repeat=2))
    yield from Family("pauli_product", "letters", "The table of single letters.", "xz-swapped", "PAULI-1").of(letters)
    yield from Family("pauli_product", "odd-y", "An odd number of Y.", "odd-y", "PAULI-4").drawn(
        8, where=lambda fields: fields["left"].count("Y") % 2
    )
    long = {"left": "XYZI" * 17 + "YY", "right": "ZZXYY" * 14}
    yield from Family("pauli_product", "long", "More blocks than a machine word has bits.").of([long])
    yield from random_cases("pauli_product", 8)
    yield refused("pauli_product", "invalid_word", "PAULI-1", "The lengths differ.", {"left": "XY", "right": "Z"})


def codes() -> Iterator[Draft]:
    named = ({"graph": edges(name)} for name in catalogue.PAPER_NAMES)
    yield from Family("graph_code", "catalogue", "A graph of the paper.", "xz-swapped", "CODE-7").of(named)
    untidy = [[[7, 3], [3, 7], [12, 3], [12, 7], [5, 12]], [[0, 1], [1, 2], [3, 4]]]
    yield from Family("graph_code", "untidy", "Gaps in the numbering, a repeated edge, or two components.").of(
        {"graph": {"edges": listed, "input": listed[0][0]}} for listed in untidy
    )
    yield from random_cases("graph_code", 12)
    for code, listed in (("self_loop", [[0, 1], [1, 1]]), ("isolated_input", [[1, 2]])):
        yield refused("graph_code", code, "CODE-1", "Not a progenitor.", {"graph": {"edges": listed, "input": 0}})

    op = "signed_operator"
    yield from Family(op, "negative", "The word is minus a logical or a check.", "signs-dropped").drawn(
        12, where=answered(op, lambda out: out["sign"])
    )
    yield from Family(op, "logical-y", "Logical Y is iXZ.", "logical-y-sign", "CODE-3").drawn(
        8, where=answered(op, lambda out: out["class"] == "Y")
    )
    yield from Family(op, "odd-y", "An odd number of Y.", "odd-y").drawn(8, where=lambda x: x["word"].count("Y") % 2)
    yield from Family(op, "cube", "An operator of the cube.", "xz-swapped").drawn(8, on("cube"))
    yield from random_cases(op, 12)
    triangle = {"graph": edges("triangle")}
    yield refused(op, "not_in_normalizer", "CODE-4", "It anticommutes with YY.", triangle | {"word": "XI"})
    yield refused(op, "invalid_word", "PAULI-1", "Three letters for two blocks.", triangle | {"word": "YYI"})

    for name, words in catalogue.PRINTED_PURE_ERRORS.items():
        errors = ("XYZIZYX"[: len(words[0])], "YIXXZIZ"[: len(words[0])])
        yield from Family("sector_of", name, "The section that the paper prints.", clauses="SECTOR-1").of(
            {"graph": edges(name), "error": error, "section": list(words)} for error in errors
        )
    yield from random_cases("sector_of", 10)
    yield refused(
        "sector_of", "invalid_section", "CODE-5", "YI has no syndrome.", triangle | {"error": "XI", "section": ["YI"]}
    )


def lattices() -> Iterator[Draft]:
    op = "lattice_info"
    root, hexagon = 1.4142135623730951, [[1.5196713713031851, 0], [0.7598356856515925, 1.3160740129524924]]
    blocks = [[[2, 0], [0, 1]], [[1, 0], [0, 1]], [[1, 0], [0, 3]], _D4, [[root, 0], [0, root]], hexagon]
    yield from Family(op, "block", "A small lattice; the last two are rounded.", clauses="LATTICE-1 LATTICE-2").of(
        {"generator": rows, "order": "qpqp"} for rows in blocks
    )
    poor = [[[1, 0], [0, 2], [1, 2]], [[2, 0], [0, 2], [1, 1]], [[10, 7], [14, 10]], [*_D4, [1, 0, 0, 1], [2, 0, 0, 0]]]
    yield from Family(op, "overcomplete", "Unreduced or dependent rows.", "overcomplete").of(
        {"generator": rows, "order": "qpqp"} for rows in poor
    )
    yield from Family(op, "qqpp", "Several modes, in the order qqpp.", "quadrature-order").drawn(
        6, where=lambda fields: fields["order"] == "qqpp" and len(fields["generator"]) > 2
    )
    yield from random_cases(op, 8)
    yield refused(op, "not_integral", "LATTICE-1", "The rows do not commute.", {"generator": [[1, 0], [0, 1.5]]})
    yield refused(op, "not_full_rank", "LATTICE-1", "One direction is free.", {"generator": [[1, 0], [2, 0]]})

    def carries(fields: Json) -> bool:
        linear = sum(k * t for k, t in zip(fields["point"], fields["phases"], strict=True)) % 2
        return Request(fields).lattice.phase(fields["point"]) != linear

    op = "lattice_phase"
    yield from Family(op, "odd-product", "The symplectic term is odd.", "carry-dropped", "LATTICE-5").drawn(
        8, where=carries
    )
    yield from random_cases(op, 10)
    edge = ([0.5, 0.25], [-0.5, -0.25], [0.5 - 2**-12, 0.25 + 2**-12], [5.5, -3.25])
    yield from Family("lattice_syndrome", "boundary", "The cell is half open.", "cell-boundary").of(
        {"generator": [[2, 0], [0, 1]], "displacement": point} for point in edge
    )
    yield from random_cases("lattice_syndrome", 8)

    letters = ({"left": a, "right": b, "lattice": "square"} for a, b in product("XYZ", repeat=2))
    yield from Family("carry", "letters", "The carry of two letters.", "carry-dropped xz-swapped").of(letters)
    yield from Family("carry", "multimode", "Other blocks.", "multimode", "LATTICE-8 LATTICE-9").drawn(4, _ANY_BLOCK)
    yield from random_cases("carry", 6, "carry-dropped")

    op = "stabilizer_phase"
    yield from Family(op, "negative", "The check has a minus sign.", "signs-dropped").drawn(
        6, where=lambda fields: Request(fields).code.signed(pauli.label_of(fields["word"])).sign
    )
    yield from Family(op, "multimode", "Other blocks.", "multimode").drawn(4, _ANY_BLOCK)
    yield from random_cases(op, 14, "carry-dropped")
    no_check = {"graph": edges("triangle"), "word": "ZZ", "point": [0] * 4}
    yield refused(op, "not_a_stabilizer", "COMPILE-7", "ZZ is logical X.", no_check)

    op = "compile"
    yield from Family(op, "paper", "A graph of the paper.", "carry-dropped").of(
        {"graphs": [edges(name)], "lattice": lattice} for name in _PAPER for lattice in ("square", "hex")
    )
    mixed = [
        (["triangle"], ["square", "hex"]),
        (["triangle"], "d4"),
        (["triangle"] * 2, ["hex", "square", "d4", "square"]),
    ]
    yield from Family(op, "mixed", "Blocks that differ, or have two modes.", "multimode", "LATTICE-9").of(
        {"graphs": list(map(edges, names)), "lattice": lattice} for names, lattice in mixed
    )
    turned = ["square", {"generator": [[0, 1], [2, 0]]}]
    yield from Family(op, "turned", "The second block's f must be negated.", "carry-dropped", "LATTICE-9").of(
        [{"graphs": [edges("triangle")], "lattice": turned}]
    )
    nested = [["triangle", "triangle"], ["decorated-pentagon", "triangle"], ["triangle"] * 3]
    yield from Family(op, "nested", "A module serves as a block.", "carry-dropped", "RECUR-1").of(
        {"graphs": list(map(edges, names)), "lattice": "square"} for names in nested
    )
    yield from random_cases(op, 8)
    qutrit = {"graphs": [edges("triangle")], "lattice": {"generator": [[1, 0], [0, 3]]}}
    yield refused(op, "not_one_qubit", "LATTICE-9", "The block is a qutrit.", qutrit)
    yield from random_cases("branch_lattice", 10, "erasure")


def accessibility() -> Iterator[Draft]:
    op = "accessibility"
    yield from Family(op, "catalogue", "A graph of the paper.", "xz-swapped", "CODE-7").of(
        {"graph": edges(name), "task": task} for name in catalogue.PAPER_NAMES for task in TASKS
    )
    yield from random_cases(op, 12)
    pentagon = {"graph": edges("decorated-pentagon")}
    masks = {"11111": 0.5, "10001": 0.125, "01110": 0.25, "00110": 0.0625, "00000": 0.0625}
    yield from Family("reliability", "masks", "Correlated erasures.").of(
        pentagon | {"task": t, "masks": masks} for t in TASKS
    )
    yield from Family("reliability", "uniform", "One erasure probability for all blocks.").of(
        {"graph": edges("cube"), "task": "X", "erasures": erasure} for erasure in (0, 0.25, 0.5, 1 - 2**-10, 1)
    )
    yield from random_cases("reliability", 8)
    yield from Family("reliability_polynomial", "paper", "A graph of the paper, or the bare block.").of(
        {"graph": edges(name), "task": task} for name in (*_PAPER, "single-block") for task in ("X", "Y", "transport")
    )


def branches() -> Iterator[Draft]:
    named = ({"graph": edges(name)} for name in (*_PAPER, "family-6"))
    yield from Family("teleportation_pairs", "paper", "The decorated pentagon has 148 pairs.").of(named)
    yield from random_cases("teleportation_pairs", 4)

    op = "branch"
    yield from Family(op, "negative", "A measured operator has a minus sign.", "signs-dropped", "BRANCH-1").drawn(
        8, where=answered(op, lambda out: "-" in str(out))
    )
    yield from Family(op, "oriented", "The output does not carry X as X and Z as Z.").drawn(
        10, where=answered(op, lambda out: out.get("orientation", ["X", "Z"]) != ["X", "Z"])
    )
    yield from Family(op, "cube", "A word on the cube.").drawn(6, on("cube"))
    yield from random_cases(op, 12)

    op = "signed_outcomes"
    yield from Family(op, "negative", "An operator has a minus sign.", "signs-dropped").drawn(
        8, where=lambda x: any(Request(x).code.signed(pauli.label_of(word)).sign for word in x["operators"])
    )
    yield from random_cases(op, 12)
    record = {"graph": edges("triangle"), "word": "IX", "operators": ["II"]}
    yield refused(
        op, "outcome_on_unmeasured_block", "BRANCH-6", "Block 1 is not measured.", record | {"outcomes": [0, 1]}
    )
    yield refused(op, "missing_outcome", "BRANCH-6", "Block 2 is measured.", record | {"outcomes": [None, None]})

    op = "select_branch"
    for name in ("cube", "decorated-pentagon"):
        yield from Family(op, name, "Many patterns are equally light.", "tie erasure").drawn(12, on(name))
    yield from random_cases(op, 12, "erasure")
