"""Signed records: from single-block outcomes to checks, logical outcomes and byproducts."""

from collections import Counter
from dataclasses import replace

from graphgkp.exact.branches.branch import characters, representatives
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp_proofs.claim import graph_claim, require
from graphgkp_proofs.tools import fields
from graphgkp_proofs.tools.domains import POLICY_BRANCHES, policy_branches, unit_errors
from graphgkp_proofs.tools.labels import span
from graphgkp_proofs.tools.measuring import require_true_records

_ERROR, _FRAME = pauli.label_of("YXIZXY"), pauli.label_of("XXYIZZ")


@graph_claim(
    f"{POLICY_BRANCHES} Every outcome, on the state vector, under the error YXIZXY and the known frame XXYIZZ, cut to "
    "length.",
    kernel="signed_records",
)
def signed_records(code: StabilizerCode) -> None:
    """The signed bits of a record, with the known frame undone, give the error's syndrome. With the error's transfer
    they give the logical outcome, or the Pauli on the teleported state (BRANCH-5, BRANCH-6, FRAME-1).
    """
    for branch in policy_branches(code):
        require_true_records(branch, _ERROR % 4**code.blocks, _FRAME % 4**code.blocks)


@graph_claim(f"{POLICY_BRANCHES} A basis of the errors, and every syndrome.")
def observed_syndrome(code: StabilizerCode) -> None:
    """The observed syndrome is z = C s, and each z leaves 2^(n - 1 - rank C) syndromes possible (SECTOR-3)."""
    syndromes = {error: code.syndrome(error) for error in unit_errors(code.blocks)}
    for branch in policy_branches(code):
        rows = branch.restriction
        restricted = span(gf2.pack(row >> k & 1 for row in rows) for k in range(code.blocks - 1))
        for error, syndrome in syndromes.items():
            require(branch.observed_syndrome(error) == restricted[syndrome], "z = C s", word=branch.word, error=error)
        sizes = set(Counter(restricted).values())
        require(sizes == {2 ** (code.blocks - 1 - len(rows))}, "the rows of C are independent", word=branch.word)
    for rows in {tuple(branch.restriction) for branch in policy_branches(code)}:
        require(fields.rank(rows, code.blocks - 1) == len(rows), "galois finds C of full rank", rows=rows)


@graph_claim(
    f"{POLICY_BRANCHES} Its first observable times each measured check, at one record, error and frame.",
    kernel="raw_bits_add posterior_ignores_representative frame_depends_on_the_pair",
)
def representative_independence(code: StabilizerCode) -> None:
    """Changing a representative by a measured check changes the raw bit by that check's observed bit, and the error's
    flip by that check's syndrome bit. So the decoded outcome, or byproduct plus frame, does not change (BRANCH-3,
    FRAME-2).
    """
    n = code.blocks
    error, frame = _ERROR % 4**n, _FRAME % 4**n
    for branch in policy_branches(code):
        word, (first, *rest) = branch.word or 0, branch.observables
        free = () if branch.output is None else (branch.output,)
        others = representatives(code, branch.task.letter or pauli.X, word, free)
        labels = span((check.label for check in branch.checks), first.label)
        require(sorted(others or ()) == sorted(labels), "these are all the representatives", word=word)
        outcomes = [block % 2 if pauli.letter_at(word, block) else None for block in range(n)]
        before, syndrome = characters(branch, outcomes, frame), branch.observed_syndrome(error)
        for k, check in enumerate(branch.checks):
            moved = replace(branch, observables=(code.signed(first.label ^ check.label), *rest))
            require(moved.observables[0] == first * check, "the signed operators factor", word=word, check=k)
            raw = characters(moved, outcomes, frame).raw ^ before.raw
            flip = moved.transfer(error) ^ branch.transfer(error)
            wanted = ((before.syndrome >> k & 1) << len(rest), (syndrome >> k & 1) << len(rest))
            require((raw, flip) == wanted, "both change by that check's bit", word=word, check=k)
