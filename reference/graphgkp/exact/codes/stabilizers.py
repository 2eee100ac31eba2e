"""From a list of stabilizers to independent checks and a pair of logicals (CODE-8, CODE-9)."""

from collections.abc import Sequence

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli, X, Z


def pairing_columns(labels: Sequence[int], blocks: int) -> tuple[int, ...]:
    """Combined by an error's bits, these give its pairing with each label."""
    return gf2.transpose([pauli.functional(label) for label in labels], 2 * blocks)


def _listed(places: Sequence[str]) -> str:
    *first, last = places if len(places) <= 12 else [*places[:11], f"{len(places) - 11} more"]
    return f"{', '.join(first)} and {last}" if first else last


def independent_checks(given: Sequence[SignedPauli], places: Sequence[str], blocks: int) -> tuple[SignedPauli, ...]:
    """The stabilizers less each that is a product of earlier ones. They must fix a code of one qubit."""
    labels, count = [operator.label for operator in given], len(given)
    columns, checks = pairing_columns(labels, blocks), []
    pivots: dict[int, int] = {}
    for k, label in enumerate(labels):
        if earlier := gf2.combine(columns, label) & (1 << k) - 1:
            other = next(gf2.ones(earlier))
            raise InputError(
                "not_commuting",
                f"{places[other]} and {places[k]} anticommute, so no state is fixed by both: "
                f"{given[other].text(blocks):.60} and {given[k].text(blocks):.60}. Check their letters.",
            )
    for k, label in enumerate(labels):
        if (rest := gf2.adjoin(pivots, label << count | 1 << k)) >> count:
            checks.append(given[k])
        elif pauli.product(given[j] for j in gf2.ones(rest)).sign:
            named = _listed([places[j] for j in gf2.ones(rest)])
            raise InputError("invalid_code", f"The product of {named} is -I, so no state is fixed. Check the signs.")
    if (qubits := blocks - len(checks)) != 1:
        mend = "Remove a stabilizer, to be a logical." if qubits == 0 else "Add logicals of the others as stabilizers."
        if qubits and labels and not any(pauli.letter_at(label, 0) for label in labels):
            mend += " None acts on the first block, which a sparse word calls 0."
        raise InputError(
            "invalid_code",
            f"{len(checks)} independent stabilizers on {blocks} blocks encode {qubits} qubits, "
            f"and a code here holds exactly 1. {mend}",
        )
    return tuple(checks)


def _smallest_logical(checks: Sequence[int], blocks: int, letters: Sequence[int], partner: int | None) -> int | None:
    """The smallest logical over these letters, among those that anticommute with `partner` if there is one."""
    columns, group = pairing_columns(checks, blocks), gf2.triangular(checks)
    units = [pauli.single(letter, block) for block in range(blocks) for letter in letters]
    for label in gf2.kernel(units, [gf2.combine(columns, unit) for unit in units]):
        if gf2.adjoin(group, label) if partner is None else pauli.pairing(label, partner):
            return label
    return None


def logical_pair(
    checks: Sequence[SignedPauli], blocks: int, x: SignedPauli | None, z: SignedPauli | None
) -> tuple[SignedPauli, SignedPauli]:
    """Check the logicals that are given, and choose the others (CODE-9)."""
    labels = [check.label for check in checks]
    for name, operator in (("logical_x", x), ("logical_z", z)):
        if operator is not None:
            _require_logical(f"{name}, {operator.text(blocks):.60},", operator.label, checks, blocks)

    def chosen(letter: int, partner: SignedPauli | None) -> SignedPauli:
        other = partner.label if partner else None
        found = (_smallest_logical(labels, blocks, letters, other) for letters in ((letter,), (X, Z)))
        return SignedPauli(next(label for label in found if label))

    z = z or chosen(Z, x)
    x = x or chosen(X, z)
    if not pauli.pairing(x.label, z.label):
        raise InputError("invalid_code", "logical_x and logical_z commute, so they are one logical. Leave one out.")
    return x, z


def _require_logical(name: str, label: int, checks: Sequence[SignedPauli], blocks: int) -> None:
    for check in checks:
        if pauli.pairing(check.label, label):
            raise InputError("not_in_normalizer", f"{name} anticommutes with the stabilizer {check.text(blocks):.60}.")
    if not gf2.adjoin(gf2.triangular(check.label for check in checks), label):
        raise InputError("invalid_code", f"{name} is a product of the stabilizers, and so no logical operator.")
