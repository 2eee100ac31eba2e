"""Sectors: the partition, the recursion that weighs them, and what does not depend on how they are named."""

from functools import cache, partial, reduce

import sympy
from flint import arb, ctx

from graphgkp.exact.branches.convolution import merge
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import Section, Sector, pure_error_section
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from graphgkp_proofs.claim import Evidence, claim, graph_claim, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.domains import POLICY_BRANCHES, policy_branches
from graphgkp_proofs.tools.labels import span
from graphgkp_proofs.tools.solver import formula, prove, reals


def _sectors(code: StabilizerCode) -> list[Sector]:
    return [Sector(syndrome, letter) for syndrome in range(2 ** (code.blocks - 1)) for letter in pauli.LETTERS]


@cache
def _twisted_section(code: StabilizerCode) -> Section:
    """A section that is not linear: each pure error is moved by a logical and a check that depend on its syndrome."""
    default, checks = pure_error_section(code), span(code.check_labels)
    errors = (default.error_in(Sector(s, s.bit_length() % 4)) ^ checks[s // 2] for s in range(len(checks)))
    return pure_error_section(code, [pauli.word_of(error, code.blocks) for error in errors])


def _marked_table(section: Section, rule: Rule) -> dict[Sector, int]:
    """The package's sector weights when label u weighs 2^u, so that a sum's binary digits list its terms."""
    blocks = section.code.blocks
    with ctx.workprec(4**blocks + 64):
        factors = [{pauli.single(u, i): arb(1 << pauli.single(u, i)) for u in pauli.LETTERS} for i in range(blocks)]
        table = sector_weights(section, factors, rule)
    require(all(weight.is_exact() for weight in table.values()), "the weights are exact")
    return {sector: int(weight.unique_fmpz() or 0) for sector, weight in table.items()}


@graph_claim("Every label, under the default section and one that is not linear.", kernel="sectors_partition")
def sector_partition(code: StabilizerCode) -> None:
    """The sets r(s) + l_a + Q partition the 4^n labels, and r(s) has the syndrome s (SECTOR-1, SECTOR-2)."""
    for section in (pure_error_section(code), _twisted_section(code)):
        members = []
        for sector in _sectors(code):
            error = section.error_in(sector)
            require(section.sector_of(error) == sector, "a sector's own error lies in it", sector=sector)
            members += span(code.check_labels, error)
        require(sorted(members) == list(range(4**code.blocks)), "each label lies in one sector")


@graph_claim(
    "Both rules, with the weight 2^u for label u, in exact arithmetic.",
    kernel="sector_recursion recursion_equals_definition any_plan_under_both_rules",
)
def sector_recursion(code: StabilizerCode) -> None:
    """The recursion over blocks gives each sector the sum, or the largest, of exactly its own labels' weights in the
    4^n definition (SECTOR-4, SECTOR-5).
    """
    section = pure_error_section(code)
    summed, greatest = (_marked_table(section, rule) for rule in (Rule.EXACT, Rule.CLOSEST_COSET))
    for sector in _sectors(code):
        weights = [1 << label for label in span(code.check_labels, section.error_in(sector))]
        require(summed.get(sector) == sum(weights), "the sum has the sector's terms", sector=sector)
        require(greatest.get(sector) == max(weights), "the maximum is over the sector", sector=sector)


@claim(
    Evidence.SMT,
    "Both rules, and all weights that are not negative.",
    kernel="recursion_equals_definition any_plan_equals_definition any_plan_under_both_rules",
)
def semiring_step() -> None:
    """Under either rule, combining weights is associative and commutative, and commutes with multiplying in the next
    block (SECTOR-5).
    """
    a, b, c = reals("a b c")
    given = [formula(term) >= 0 for term in (a, b, c)]
    for combine in (partial(merge, rule.sums) for rule in LIKELIHOODS):
        prove(combine(a, b) * c == combine(a * c, b * c), "it distributes", given=given)
        prove(combine(combine(a, b), c) == combine(b, combine(c, a)), "order is free", given=given)


@graph_claim(
    "The default section against one that is not linear, with the weight 2^u for label u.",
    kernel="posterior_ignores_section correlated_score_ignores_section",
)
def section_independence(code: StabilizerCode) -> None:
    """Another pure-error section only renames the letters within each syndrome. Each physical sector keeps its weight,
    so no outcome or frame posterior changes (CODE-5, SECTOR-2).
    """
    default, twisted = pure_error_section(code), _twisted_section(code)
    before, after = _marked_table(default, Rule.EXACT), _marked_table(twisted, Rule.EXACT)
    for sector, weight in after.items():
        same = default.sector_of(twisted.error_in(sector))
        require(same.syndrome == sector.syndrome and before[same] == weight, "it keeps its weight", sector=sector)
    require(len(after) == len(before), "no sector is lost")


@graph_claim(f"{POLICY_BRANCHES} Every check and every logical.", kernel="transfer_is_constant")
def transfer_on_sectors(code: StabilizerCode) -> None:
    """The flip or the frame is constant on each sector. A logical error e flips the outcome of a by [a, e], and is its
    own frame (FRAME-1).
    """
    for branch in policy_branches(code):
        require(not any(map(branch.transfer, code.check_labels)), "a check does nothing", word=branch.word)
        for letter in pauli.LETTERS:
            wanted = pauli.letter_pairing(branch.task.letter, letter) if branch.task.letter else letter
            require(branch.transfer(code.logical(letter).label) == wanted, "a logical acts so", word=branch.word)


@claim(
    Evidence.SYMBOLIC,
    "Two sectors of three terms each, with all energies and priors. The bound R >= 1 is by z3. The Gaussian's "
    "constant, which the paper's exact score has and its closest-coset score lacks, is dropped from both.",
    kernel="multiplicity_factorises coset_multiplicity sector_multiplicity rules_agree_iff",
)
def multiplicity_factorisation() -> None:
    """A sector's exact weight is its closest-coset weight times R >= 1. The two posteriors coincide exactly when R is
    the same for every sector (SECTOR-10).
    """
    least, *others = sympy.symbols("E:3", real=True)
    weights = [sympy.exp(-energy / 2) for energy in (least, *others)]
    factor = sum(sympy.exp(-(energy - least) / 2) for energy in (least, *others))
    identical(reduce(partial(merge, Rule.EXACT.sums), weights), weights[0] * factor, "the sum factorises")
    terms = reals("a b")
    summed, greatest = (formula(merge(rule.sums, *terms)) for rule in (Rule.EXACT, Rule.CLOSEST_COSET))
    prove(summed >= greatest, "R >= 1", given=[formula(term) >= 0 for term in terms])
    w, v, r, s = sympy.symbols("w v R S", positive=True)
    gap = w * r / (w * r + v * s) - w / (w + v)
    identical(gap, (r - s) * w * v / ((w * r + v * s) * (w + v)), "the posteriors differ by a multiple of R - S")
