"""The ops with no real number in their answer. Both engines share them."""

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, branch_of, characters, checks_within
from graphgkp.exact.branches.pairs import partners, x_representatives
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.branches.reliability import accessibility_counts
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.fusion.bell import parity_action as parity_sector
from graphgkp.exact.lattices.compilation import ProductCode, compile_code
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import Task
from graphgkp.limits import LEAVES
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import outputs_field, signed_words


def _two_labels(request: Request) -> tuple[int, int, int]:
    blocks = len(request["left"])
    require_at_most("The length of a word", blocks, LEAVES)
    return pauli.label_of(request["left"]), pauli.label_of(request["right"], blocks), blocks


def _point(request: Request, lattice: Lattice) -> list[int]:
    if len(point := request["point"]) != len(lattice.gram):
        raise InputError("wrong_shape", f"The point has {len(point)} coefficients, for {len(lattice.gram)} rows.")
    return list(map(int, point))


def independent_lattice(request: Request) -> Lattice:
    """The request's lattice, whose rows must be a basis because the op refers to them."""
    lattice = request.lattice
    if len(request["generator"]) != len(lattice.gram):
        raise InputError("wrong_shape", f"This op needs a basis: {len(lattice.gram)} independent rows.")
    return lattice


def measured_task(request: Request) -> Task:
    if request.task.sees_every_check:
        raise InputError("invalid_value", "The memory task reads the complete syndrome, so it has no word to choose.")
    return request.task


def pattern_fields(pattern: Pattern | None, blocks: int) -> Json:
    if pattern is None:
        return {"word": None, "output": None}
    return {"word": pauli.word_of(pattern.word, blocks), "output": pattern.output} | outputs_field(pattern.outputs)


def pauli_product(request: Request) -> Json:
    """PAULI-2, PAULI-3."""
    left, right, blocks = _two_labels(request)
    word = pauli.word_of(left ^ right, blocks)
    return {"pairing": pauli.pairing(left, right), "word": word, "phase": pauli.cocycle(left, right)}


def graph_code(request: Request) -> Json:
    """CODE-2, CODE-3, CODE-6."""
    code = request.code
    xs, zs = (signed_words(own, code.blocks) for own in zip(*code.logicals, strict=True))
    return {
        "blocks": code.blocks,
        "distance": code.distance,
        "checks": signed_words(code.checks, code.blocks),
        "logical_x": xs[0],
        "logical_z": zs[0],
    } | ({"logicals": list(map(list, zip(xs, zs, strict=True)))} if code.qubits > 1 else {})


def signed_operator(request: Request) -> Json:
    """CODE-4."""
    code, label = request.code, request.label("word")
    return {"class": pauli.word_of(code.logical_class(label), code.qubits), "sign": code.signed(label).sign}


def sector_of(request: Request) -> Json:
    """SECTOR-2."""
    code = request.code
    section = pure_error_section(code, request.get("section"))
    syndrome, letter = section.sector_of(request.label("error"))
    return {
        "pure_error": pauli.word_of(section.pure_error(syndrome), code.blocks),
        "class": pauli.word_of(letter, code.qubits),
        "syndrome": list(gf2.unpack(syndrome, len(code.checks))),
    }


def lattice_phase(request: Request) -> Json:
    """LATTICE-4."""
    lattice = independent_lattice(request)
    return {"phase": lattice.phase(_point(request, lattice))}


def carry(request: Request) -> Json:
    """COMPILE-2."""
    left, right, blocks = _two_labels(request)
    return {"carry": list(ProductCode(request.blocks(blocks)).carry(left, right))}


def stabilizer_phase(request: Request) -> Json:
    """COMPILE-7."""
    compiled = compile_code(request.code, request.blocks(request.code.blocks))
    return {"phase": compiled.phase(_point(request, compiled.product.lattice), request.label("word"))}


def accessibility(request: Request) -> Json:
    """RELY-2."""
    return {"counts": list(accessibility_counts(request.code, request.task))}


def teleportation_pairs(request: Request) -> Json:
    """BRANCH-4."""
    counts = [0] * request.code.blocks
    for x in x_representatives(request.code):
        for output, fiber in partners(request.code, x):
            counts[output] += 1 << len(fiber.basis)
    return {"counts": counts}


def branch(request: Request) -> Json:
    """BRANCH-2 to BRANCH-5."""
    code, word = request.code, request.label("word")
    found = branch_of(code, request.task, word)
    checks = signed_words(map(code.signed, checks_within(code, word)), code.blocks)
    fields: Json = {"accessible": found is not None, "checks": checks}
    if found is not None:
        fields["observables"] = signed_words(found.observables, code.blocks)
        fields |= outputs_field(found.outputs)
        if found.output is not None:
            fields |= {"output": found.output, "orientation": [pauli.NAMES[letter] for letter in found.orientation]}
    return fields


def signed_outcomes(request: Request) -> Json:
    """BRANCH-6."""
    code, word = request.code, request.label("word")
    labels = [pauli.label_of(operator, code.blocks) for operator in request["operators"]]
    for label in labels:
        if word & pauli.occupied(label) * pauli.Y != label:
            operator = pauli.word_of(label, code.blocks)
            raise InputError("inaccessible", f"The word {request['word']} does not measure {operator}.")
    read = Branch(code, Task.X, word, tuple(map(code.signed, labels)), ())
    frame = request.label("incoming_frame") if "incoming_frame" in request else 0
    return {"bits": list(gf2.unpack(characters(read, request["outcomes"], frame).syndrome, len(labels)))}


def select_branch(request: Request) -> Json:
    """POLICY-1 to POLICY-3."""
    code, task, strategy = request.code, measured_task(request), request.strategy
    if strategy.word is not None:
        request.refuse("beside a fixed word", "policy")
    return pattern_fields(select_pattern(code, task, request.flags, strategy.policy_at()), code.blocks)


def parity_action(request: Request) -> Json:
    """FUSION-1."""
    error = pauli.label_of(request["error"], 2)
    sector = parity_sector(pauli.letter_at(error, 0), pauli.letter_at(error, 1))
    return {"xx": sector % 2, "zz": sector // 2}
