"""From a list of stabilizers to independent checks and pairs of logicals (CODE-8, CODE-9)."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations, product

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli, X, Z


def pairing_columns(labels: Sequence[int], blocks: int) -> tuple[int, ...]:
    """Combined by an error's bits, these give its pairing with each label."""
    return gf2.transpose([pauli.functional(label) for label in labels], 2 * blocks)


@lru_cache(maxsize=16)
def pure_errors_of(checks: tuple[int, ...], others: tuple[int, ...], blocks: int) -> tuple[int, ...]:
    """Entry k is the smallest error that anticommutes with check k alone, and with none of the others."""
    return gf2.duals([pauli.functional(label) for label in (*checks, *others)], 2 * blocks)[: len(checks)]


def _listed(places: Sequence[str]) -> str:
    *first, last = places if len(places) <= 12 else [*places[:11], f"{len(places) - 11} more"]
    return f"{', '.join(first)} and {last}" if first else last


def _shown(operator: SignedPauli, blocks: int) -> str:
    return operator.text(blocks) if blocks <= 60 else f"{operator.sparse_text():.200}"


def independent_checks(given: Sequence[SignedPauli], places: Sequence[str], blocks: int) -> tuple[SignedPauli, ...]:
    """The stabilizers less each that is a product of earlier ones. They must leave a logical qubit."""
    labels, count = [operator.label for operator in given], len(given)
    columns, checks = pairing_columns(labels, blocks), []
    pivots: dict[int, int] = {}
    for k, label in enumerate(labels):
        if earlier := gf2.combine(columns, label) & (1 << k) - 1:
            other = next(gf2.ones(earlier))
            first, second = (_shown(given[j], blocks) for j in (other, k))
            clashing = _listed([str(block + 1) for block in pauli.support(pauli.clashes(label, labels[other]))])
            raise InputError(
                "not_commuting",
                f"{places[other]} and {places[k]} anticommute, so no state is fixed by both: "
                f"{first} and {second}. Check their letters, which clash on block {clashing}, counted from 1.",
            )
    for k, label in enumerate(labels):
        if (rest := gf2.adjoin(pivots, label << count | 1 << k)) >> count:
            checks.append(given[k])
        elif pauli.product(given[j] for j in gf2.ones(rest)).sign:
            named = _listed([places[j] for j in gf2.ones(rest)])
            raise InputError("invalid_code", f"The product of {named} is -I, so no state is fixed. Check the signs.")
    if len(checks) == blocks:
        raise InputError(
            "invalid_code",
            f"{len(checks)} independent stabilizers on {blocks} blocks fix one state, and encode no qubit. "
            "Remove a stabilizer, to be a logical.",
        )
    return tuple(checks)


Pair = tuple[SignedPauli, SignedPauli]
"""Logical X and Z of one qubit."""


def logical_pairs(
    checks: Sequence[SignedPauli], blocks: int, xs: Sequence[SignedPauli], zs: Sequence[SignedPauli]
) -> tuple[Pair, ...]:
    """Check the logicals that are given, first qubit first, and choose the others (CODE-9, CODE-13)."""
    qubits, labels = blocks - len(checks), [check.label for check in checks]
    if max(len(xs), len(zs)) > qubits:
        raise InputError("invalid_code", f"There are {max(len(xs), len(zs))} logicals of a kind, for {qubits} qubits.")
    known = {(letter, qubit): operator for letter, own in ((X, xs), (Z, zs)) for qubit, operator in enumerate(own)}
    columns = pairing_columns(labels, blocks)
    _require_logicals(known, checks, columns, blocks)

    @cache
    def commuting(letters: tuple[int, ...]) -> tuple[int, ...]:
        units = [pauli.single(letter, block) for block in range(blocks) for letter in letters]
        return gf2.kernel(units, [gf2.combine(columns, unit) for unit in units])

    def smallest(letters: tuple[int, ...], partner: tuple[int, int]) -> int | None:
        """Among the new logicals over these letters that anticommute with the partner and with no other known one."""
        others = (pauli.functional(operator.label) for key, operator in known.items() if key != partner)
        spanned = gf2.triangular([*labels, *(operator.label for operator in known.values())])
        for label in gf2.echelon(gf2.annihilated(commuting(letters), others)):
            if pauli.pairing(label, known[partner].label) if partner in known else gf2.adjoin(spanned, label):
                return label
        return None

    for qubit, (letter, other) in product(range(qubits), ((Z, X), (X, Z))):
        if (letter, qubit) not in known:
            found = (smallest(letters, (other, qubit)) for letters in ((letter,), (X, Z)))
            known[letter, qubit] = SignedPauli(next(label for label in found if label))
    return tuple((known[X, qubit], known[Z, qubit]) for qubit in range(qubits))


def _require_logicals(
    known: Mapping[tuple[int, int], SignedPauli], checks: Sequence[SignedPauli], columns: Sequence[int], blocks: int
) -> None:
    def name(letter: int, qubit: int) -> str:
        return f"logical_{pauli.NAMES[letter].lower()}" + f" {qubit + 1}" * (blocks - len(checks) > 1)

    spanned = gf2.triangular(check.label for check in checks)
    for key, operator in known.items():
        shown = f"{name(*key)}, {_shown(operator, blocks)},"
        if syndrome := gf2.combine(columns, operator.label):
            check = checks[next(gf2.ones(syndrome))]
            raise InputError("not_in_normalizer", f"{shown} anticommutes with the stabilizer {_shown(check, blocks)}.")
        if not gf2.remainder(operator.label, (spanned[top] for top in sorted(spanned, reverse=True))):
            raise InputError("invalid_code", f"{shown} is a product of the stabilizers, and so no logical operator.")
    for (first, a), (second, b) in combinations(known.items(), 2):
        both, same_qubit = f"{name(*first)} and {name(*second)}", first[1] == second[1]
        if same_qubit and not pauli.pairing(a.label, b.label):
            raise InputError("invalid_code", f"{both} commute, so they are no qubit's X and Z. Leave one out.")
        if not same_qubit and pauli.pairing(a.label, b.label):
            raise InputError("invalid_code", f"{both} anticommute, but belong to different qubits. Check their order.")
    for key, operator in known.items():
        if not gf2.adjoin(spanned, operator.label):
            raise InputError("invalid_code", f"{name(*key)} is a product of the stabilizers and the other logicals.")
