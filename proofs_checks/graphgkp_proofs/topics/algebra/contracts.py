"""Contracts on the small integer functions that every result passes through, confirmed by CrossHair.

Each states what its function must do in other terms than the function's own.
"""

from collections.abc import Callable
from functools import wraps

from graphgkp.exact.branches import pattern
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding import controller
from graphgkp.exact.fusion import bell
from graphgkp.exact.lattices import block, compilation, lattice
from graphgkp_proofs.claim import Claim, Evidence, claim
from graphgkp_proofs.tools.contracts import confirm


def contract(domain: str, given: Callable[..., bool] | None = None) -> Callable[[Callable[..., bool]], Claim]:
    """Make a claim of a function that must return True wherever `given` does. That names the arguments it restricts."""
    make = claim(Evidence.SMT, f"CrossHair, over all paths: {domain}.", quick=False)
    return lambda function: make(wraps(function)(lambda: confirm(function, given)))


def _two_letters(a: int, b: int) -> bool:
    return 0 <= a < 4 and 0 <= b < 4


@contract("every two letters", _two_letters)
def contract_letter_pairing(a: int, b: int) -> bool:
    """`letter_pairing` is 1 for two different letters, neither of them I, and otherwise 0 (PAULI-2)."""
    return pauli.letter_pairing(a, b) == (1 if a != b and a != 0 and b != 0 else 0)


@contract("every two letters", _two_letters)
def contract_letter_product(a: int, b: int) -> bool:
    """`letter_product` has I as its unit, squares to I, and takes two other letters to the third (PAULI-1)."""
    return pauli.letter_product(a, b) == (0 if a == b else a + b if a == 0 or b == 0 else 6 - a - b)


@contract("every two letters", _two_letters)
def contract_letter_cocycle(a: int, b: int) -> bool:
    """`letter_cocycle` is 1 for XY, YZ and ZX, 3 for the reverse orders, and otherwise 0 (PAULI-3)."""
    forwards = (a == 1 and b == 3) or (a == 3 and b == 2) or (a == 2 and b == 1)
    return pauli.letter_cocycle(a, b) == (0 if a == b or a == 0 or b == 0 else 1 if forwards else 3)


@contract("all integer signs, and every even cocycle")
def contract_product_sign(first: int, second: int, half: int) -> bool:
    """`product_sign` is the bit s with (-1)^s = (-1)^first (-1)^second i^w (PAULI-4)."""
    sign = pauli.product_sign(first, second, 2 * half)
    return 0 <= sign <= 1 and (2 * sign - 2 * first - 2 * second - 2 * half) % 4 == 0


@contract("all integers")
def contract_refined_phase(first: int, second: int, product: int) -> bool:
    """`refined_phase` is a bit, which is 1 when an odd number of its three arguments are odd (LATTICE-4)."""
    odd = ((first % 2 == 1) != (second % 2 == 1)) != (product % 2 == 1)
    return lattice.refined_phase(first, second, product) == (1 if odd else 0)


@contract(
    "two generators with every integer Gram matrix and all signs, at all integer points",
    lambda s, t: 0 <= s <= 1 and 0 <= t <= 1,
)
def contract_combination_phase(gram: int, s: int, t: int, a: int, b: int) -> bool:
    """`combination_phase` is a s + b t + a b A_12 modulo 2, also where it skips a zero coefficient (LATTICE-4)."""
    return lattice.combination_phase(((0, gram), (-gram, 0)), (s, t), (a, b)) == (a * s + b * t + b * (a * gram)) % 2


@contract("every numerator, and denominators from 1 to 12", lambda denominator: 1 <= denominator <= 12)
def contract_centred(numerator: int, denominator: int) -> bool:
    """`centred` gives the representative modulo 1 in [-1/2, 1/2) (LATTICE-6)."""
    fixed = next(value for value in range(1, 13) if value == denominator)
    found = lattice.centred(numerator, fixed)
    return -fixed <= 2 * found < fixed and (found - numerator) % fixed == 0


@contract("every odd product")
def contract_orientation_sign(half: int) -> bool:
    """`orientation_sign` is 1 or -1, and makes an odd product 1 modulo 4 (LATTICE-9)."""
    doubled = 2 * half + 1
    return block.orientation_sign(doubled) == (1 if (doubled - 1) % 4 == 0 else -1)


@contract("every two bits", lambda a, b: 0 <= a <= 1 and 0 <= b <= 1)
def contract_carry_bit(a: int, b: int) -> bool:
    """`carry_bit` is 1 when both bits are (COMPILE-2)."""
    return compilation.carry_bit(a, b) == (1 if a == 1 and b == 1 else 0)


@contract("all flags and every letter", lambda letter: 0 <= letter < 4)
def contract_allows(whole: bool, x: bool, z: bool, y: bool, letter: int) -> bool:
    """`allows` reads the letter's own flag, and always allows I (LOCAL-4)."""
    flags = (1 if whole else 0) + (2 if x else 0) + (4 if z else 0) + (8 if y else 0)
    fixed = next(value for value in range(4) if value == letter)
    return pattern.allows(flags, fixed) == (True, x, z, y)[fixed]


@contract("every two letters", _two_letters)
def contract_parity_action(a: int, b: int) -> bool:
    """`parity_action` flips XX when just one letter is Z or Y, and ZZ when just one is X or Y (FUSION-1)."""
    xx, zz = (a >= 2) != (b >= 2), (a == 1 or a == 3) != (b == 1 or b == 3)
    return bell.parity_action(a, b) == (1 if xx else 0) + (2 if zz else 0)


def _action_and_frame(x_image: int, z_image: int, frame: int) -> bool:
    return 1 <= x_image < 4 and 1 <= z_image < 4 and x_image != z_image and 0 <= frame < 4


@contract("all 6 Clifford actions and every frame", _action_and_frame)
def contract_transformed(x_image: int, z_image: int, frame: int) -> bool:
    """`transformed` keeps I, takes X and Z to their images, and takes Y to the remaining letter (CONTROL-1)."""
    wanted = 0 if frame == 0 else x_image if frame == 1 else z_image if frame == 2 else 6 - x_image - z_image
    return controller.transformed(x_image, z_image, frame) == wanted


@contract("every frame", lambda frame: 0 <= frame < 4)
def contract_angle_sign(frame: int) -> bool:
    """`angle_sign` is -1 for the frames X and Y, and otherwise 1 (CONTROL-4)."""
    return controller.angle_sign(frame) == (-1 if frame == 1 or frame == 3 else 1)


@contract("every frame and both bits", lambda frame, raw: 0 <= frame < 4 and 0 <= raw <= 1)
def contract_corrected_bit(frame: int, raw: int) -> bool:
    """`corrected_bit` flips the bit for the frames Z and Y (CONTROL-4)."""
    return controller.corrected_bit(frame, raw) == (1 - raw if frame >= 2 else raw)
