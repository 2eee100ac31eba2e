"""What the engines do beyond the paper: several qubits, halves, the hard rule, lost modes, YY and the injection."""

import math
from functools import partial
from itertools import combinations, product

from flint import acb, arb, fmpz_mat

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import complete_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.decoding.decoder import Record, decode
from graphgkp.exact.decoding.halves import halves_of, split_weights
from graphgkp.exact.decoding.injection import Injection, inject
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.numbers.balls import certify, total
from graphgkp.exact.strategy import Rule, Task
from graphgkp_proofs.claim import Evidence, Violated, claim, require
from graphgkp_proofs.tools import definition
from graphgkp_proofs.tools.definition import RESIDUALS, STATED_RECORD, VARIANCE, agree, number, working_precision
from graphgkp_proofs.tools.domains import on_squares, rooted_edges
from graphgkp_proofs.tools.labels import span
from graphgkp_proofs.tools.points import square_steps


@claim(
    Evidence.EXHAUSTIVE,
    "Every connected graph of 4 or 5 vertices with any two inputs that have pivots, iceberg:6 and toric:2, on squares.",
    kernel="check_space_size fibers_are_normalizer first_qubit_is_a_case compiled_determinant "
    "compiled_logical_quotient sectors_partition exact_score_is_probability representatives_by_elimination",
    quick=False,
)
def several_qubits() -> None:
    """A code of k qubits has n - k checks and k pairs of logicals, and |det M_G| = 2^k (CODE-13, COMPILE-4)."""
    codes = [graph_code("iceberg:6"), graph_code("toric:2")]
    for edges, other in ((edges, other) for size in (4, 5) for edges in rooted_edges(size) for other in range(1, size)):
        try:
            codes.append(graph_code(rooted_graph(edges, [0, other])))
        except InputError as refusal:
            require(refusal.code == "isolated_input", "only an input with no pivot is refused", edges=edges)
    for code in codes:
        n, k, checks = code.blocks, code.qubits, code.check_labels
        require(len(set(span(checks))) == 2 ** (n - k), "n - k checks are independent", checks=checks)
        labels = [(1 << bit, code.logical(1 << bit).label) for bit in range(2 * k)] + [(0, own) for own in checks]
        for (a, u), (b, v) in combinations(labels, 2):
            require(pauli.pairing(u, v) == pauli.pairing(a, b), "they pair as their logical labels do", checks=checks)
        found = fmpz_mat(square_steps(on_squares(code).lattice.generator)).det()
        require(abs(found) == 2**k * 2**n, "|det M_G| = 2^k", det_of_sqrt2_M=found, checks=checks)


def _odds(bit: int) -> int:
    """Of an X or a Z error, unlike from bit to bit."""
    return 2 + bit * bit % 7


def _class_weight(code: StabilizerCode, error: int) -> int:
    """Of a CSS code, by listing the X stabilizers and the Z stabilizers."""
    x_bits = 4**code.blocks // 3
    kinds = ([own for own in code.check_labels if own & mask] for mask in (x_bits, 2 * x_bits))
    members = (span(checks, error & mask) for checks, mask in zip(kinds, (x_bits, 2 * x_bits), strict=True))
    return math.prod(sum(math.prod(map(_odds, gf2.ones(label))) for label in own) for own in members)


@claim(
    Evidence.CERTIFIED,
    "surface:5, with unlike odds for each X and Z error, at three syndromes, to 25 digits; every stabilizer.",
    argued="That parts decode apart, and Kasteleyn's theorem on the Pfaffian, for every code.",
    kernel="any_plan_under_both_rules",
    quick=False,
)
def split_halves() -> None:
    """Under noise that splits, the halves give each class its weight, and a planar half's Pfaffian gives its odds
    (SECTOR-12, SECTOR-13).
    """
    code = graph_code("surface:5")
    checks, (x, z) = code.check_labels, (code.logical(letter).label for letter in (pauli.X, pauli.Z))
    labels = [[pauli.single(letter, block) for letter in pauli.LETTERS] for block in range(code.blocks)]
    factors = [{u: arb(math.prod(map(_odds, gf2.ones(u)))) for u in own} for own in labels]
    for error in (0, 0b100111, 0x1234567890AB):
        syndrome = gf2.pack(pauli.pairing(check, error) for check in checks)
        weights = {u: arb(_class_weight(code, u)) for u in span([x, z], error)}
        with working_precision():
            found = definition.pushed(split_weights(code, factors, (z, x), checks, syndrome, sums=True), int)
            wanted = definition.pushed(weights, lambda u: pauli.pairing(z, u) + 2 * pauli.pairing(x, u))
            definition.same_distribution(found, wanted, "it is the definition's", error=error)
            for half in halves_of(code, (z, x), checks):
                planar, other = half.planar, error ^ (x if pauli.pairing(half.asked[0], x) else z)
                if planar is None:
                    raise Violated("false that each half is planar")
                flips = [pauli.functional(1 << bit) for bit in planar.bits]
                odds = [arb(_odds(u.bit_length() - 1)) ** (-1 if u & error else 1) for u in flips]
                agree(certify(partial(planar.odds, odds), 40), weights[other] / weights[error], "so are its odds")


def _require_posterior(rule: Rule, lost: tuple[int, ...], letters: list[list[arb]]) -> None:
    """A memory on family-5, at each syndrome, against the sum over all labels with these weights of the letters."""
    code = graph_code("family-5")
    branch, count = complete_branch(code, Task.MEMORY), code.blocks
    weights = {
        u: math.prod((letters[i][pauli.letter_at(u, i)] for i in range(count)), start=arb(1)) for u in range(4**count)
    }
    residuals = [None if block in lost else RESIDUALS[block] for block in range(count)]
    for syndrome in range(2 ** (count - 1)):
        record = Record(residuals=residuals, syndrome=[syndrome >> k & 1 for k in range(count - 1)], lost=lost)
        found = decode(branch, noisy_blocks("square", VARIANCE, count), record, rule).posterior
        kept = {u: weight for u, weight in weights.items() if branch.observed_syndrome(u) == syndrome}
        definition.same_distribution(found, definition.pushed(kept, branch.transfer), "they agree", syndrome=syndrome)


@claim(
    Evidence.CERTIFIED,
    f"A memory on family-5 with no threshold, and each syndrome, at {STATED_RECORD}.",
    kernel="sector_recursion exact_score_is_probability",
    quick=False,
)
def hard_rule() -> None:
    """With no threshold, the hard rule weighs each letter of a square block by the chance that each quadrature is
    rounded rightly or wrongly (SECTOR-11).
    """
    with working_precision():
        kept = definition.chance_within(number("1/4"), number(VARIANCE) / 2)
        _require_posterior(Rule.HARD, (), [[x * z for z, x in product((kept, 1 - kept), repeat=2)]] * 7)


@claim(
    Evidence.CERTIFIED,
    f"A memory on family-5 with one or two lost blocks, and each syndrome, at {STATED_RECORD}.",
    kernel="sector_recursion exact_score_is_probability",
    quick=False,
)
def lost_modes() -> None:
    """The posterior with lost modes is that of the sum over all errors, with four equal weights on each (NOISE-6)."""
    for lost in ((0,), (1, 3)):
        with working_precision():
            letters = [definition.square_weights(residual, VARIANCE, Rule.EXACT) for residual in RESIDUALS]
            _require_posterior(Rule.EXACT, lost, [[arb(1)] * 4 if i in lost else own for i, own in enumerate(letters)])


def _wrong_bit(theta: arb, frame: int, estimate: int, dephased: int, misread: tuple[int, ...]) -> arb:
    """The chance of the bit 1 from the circuit, on the eigenstate of A(theta) whose bit is 0."""
    angle, chance = -theta if estimate % 2 else theta, arb(0)
    data = [acb(1), acb(0, theta).exp() * (-1) ** (frame // 2)][:: -1 if frame % 2 else 1]
    resource = [acb(1), acb(0, -angle).exp() * (-1) ** dephased]
    for seen in (0, 1):
        turn = acb(0, -2 * angle * (seen ^ misread[0])).exp()
        sign = (-1) ** (1 ^ estimate // 2 ^ misread[1])
        amplitude = data[0] * resource[seen] + sign * turn * data[1] * resource[1 - seen]
        chance += (amplitude * amplitude.conjugate()).real / 8
    return chance


@claim(
    Evidence.CERTIFIED,
    "A square block at angle 2/3, with resource error 0.1 and two noisy readings, under four posteriors, to 25 digits.",
    kernel="injection_error_is_the_circuits",
)
def injection_circuit() -> None:
    """An injection's error is the chance that its circuit gives the wrong bit. No estimate has less (CONTROL-6)."""
    readings, injection = ("0.3", "-0.2"), Injection("2/3", "0.1", "0.04")
    for likeliest in pauli.LETTERS:
        frames = {frame ^ likeliest: weight for frame, weight in enumerate((20, 5, 3, 2))}
        found = inject(injection, frames, named_block("square"), readings)
        with working_precision():
            combs = [[definition.comb(number(x) + bit, arb(2), number("0.08")) for bit in (0, 1)] for x in readings]
            weights = {
                (frame, z, (a, b)): frames[frame] * (9, 1)[z] * combs[0][a] * combs[1][b]
                for frame, z, a, b in product(frames, (0, 1), (0, 1), (0, 1))
            }
            errors = {
                guess: total(w * _wrong_bit(number("2/3"), f, guess, z, bits) for (f, z, bits), w in weights.items())
                / total(weights.values())
                for guess in pauli.LETTERS
            }
            agree(found.error, errors[found.estimate], "the error is the circuit's", likeliest=likeliest)
            require(not any(other < errors[found.estimate] for other in errors.values()), "no estimate is better")
