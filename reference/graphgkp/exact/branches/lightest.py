"""The lightest allowed pattern of a large code, as the cheapest path through a trellis (POLICY-1).

A cost is one integer whose digits, from the highest, are the blocks where a pair clashes, the weight, the output and
the word. Costs add without carries, so the least one is the first pattern in `pattern_order`, and spells it.
"""

from functools import lru_cache
from itertools import product

from graphgkp import limits
from graphgkp.exact.branches.pairs import single_part
from graphgkp.exact.branches.pattern import Flags, Pattern, allows
from graphgkp.exact.choices import WHOLE
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels, is_small
from graphgkp.exact.codes.pauli import LETTERS
from graphgkp.exact.codes.trellis import LEAST_COST, Order, contract, require_narrow, widths
from graphgkp.exact.task import Task

FEW_BLOCKS = 12
"""Up to this many, listing is quick for every task."""


@lru_cache(maxsize=64)
def _width(code: StabilizerCode) -> int:
    return max(widths((*class_labels(code), *code.check_labels), (), block_order(code)))


def is_listed(code: StabilizerCode, task: Task) -> bool:
    """Whether listing a small code's representatives costs less. Its pairs are many, so a narrow trellis beats them."""
    if task.measures or code.blocks <= FEW_BLOCKS or not is_small(code):
        return is_small(code)
    return 2 * _width(code) > min(limits.PAIR_WIDTH, code.blocks - 1)


def is_searchable(code: StabilizerCode, task: Task) -> bool:
    """Whether the lightest allowed pattern can be found under any flags."""
    is_narrow = _width(code) <= (limits.WIDTH if task.measures else limits.PAIR_WIDTH // 2)
    return task.parts(code) == 1 and (is_small(code) or is_narrow)


def require_searchable(code: StabilizerCode, task: Task) -> None:
    single_part(code, task)
    width = _width(code)
    if task.measures:
        require_narrow(width, limits.WIDTH, "this code's representatives")
    else:
        mend = "Give a word, or use the default policy."
        require_narrow(2 * width, limits.PAIR_WIDTH, "this code's teleportation pairs", mend)


def doubled(code: StabilizerCode, task: Task) -> tuple[tuple[int, ...], int, Order]:
    """Two copies of the code, whose errors with this syndrome are logical X on the first and logical Z on the second.

    Returns the labels that are seen, that syndrome, and an order in which each block is next to its copy.
    """
    own, (x, z) = (*class_labels(code), *code.check_labels), single_part(code, task)
    order = tuple(block + copy for block in block_order(code) for copy in (0, code.blocks))
    return (*own, *(label << 2 * code.blocks for label in own)), x | z << len(own), order


def lightest_on_trellis(code: StabilizerCode, task: Task, flags: Flags) -> Pattern | None:
    require_searchable(code, task)
    blocks = code.blocks
    an_output = 4**blocks
    a_letter = an_output * blocks**2
    a_clash = a_letter * (blocks + 1)

    def measuring(letter: int, block: int) -> int:
        return letter and a_letter + LETTERS.index(letter) * 4 ** (blocks - 1 - block)

    def costs(block: int) -> dict[int, int]:
        if task.measures:
            return {pauli.single(u, block): measuring(u, block) for u in LETTERS if allows(flags[block], u)}
        pairs = {}
        for u, v in product(LETTERS, repeat=2):
            clash, label = pauli.letter_pairing(u, v), pauli.single(u, block) | pauli.single(v, blocks + block)
            if flags[block] & WHOLE if clash else allows(flags[block], u | v):
                pairs[label] = a_clash + block * an_output if clash else measuring(u | v, block)
        return pairs

    single = (*class_labels(code), *code.check_labels), single_part(code, task)[0], block_order(code)
    seen, syndrome, order = single if task.measures else doubled(code, task)
    least = contract(list(map(costs, range(blocks))), LEAST_COST, order, (), seen, syndrome).get(0)
    if least is None or least // a_clash > 1:
        return None
    output, spelled = divmod(least % a_letter, an_output)
    word = sum(pauli.single(LETTERS[pauli.letter_at(spelled, blocks - 1 - i)], i) for i in range(blocks))
    return Pattern(word, () if task.measures else (output,))
