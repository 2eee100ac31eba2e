"""The sector recursion on a trellis against its definition, and the orders that are found (SECTOR-5, CODE-11)."""

import math
import random
from itertools import product
from operator import add, mul

import pytest
from hypothesis import given, settings

from graphgkp import InputError, graph_code, noisy_blocks
from graphgkp.exact import Record, complete_branch, decode
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import class_labels
from graphgkp.exact.codes.trellis import Semiring, contract, widths
from support.graphs import any_codes, generators, random_graph, shuffled


@settings(max_examples=80)
@given(any_codes(1, 5), generators)
def test_any_order_and_any_seen_checks_give_the_sum_over_all_errors(code, rng):
    blocks, combine = code.blocks, rng.choice([add, max])
    weights = [[rng.randrange(1, 1000) for _ in range(4)] for _ in range(blocks)]
    seen = gf2.echelon(gf2.combine(code.check_labels, rng.getrandbits(blocks)) for _ in range(rng.randrange(6)))
    kept, syndrome, expected = (
        [*class_labels(code), *code.check_labels[: rng.randrange(3)]],
        rng.getrandbits(len(seen)),
        {},
    )
    for letters in product(range(4), repeat=blocks):
        error = sum(map(pauli.single, letters, range(blocks)))
        if gf2.pack(pauli.pairing(label, error) for label in seen) == syndrome:
            key = gf2.pack(pauli.pairing(label, error) for label in kept)
            expected[key] = combine(
                expected.get(key, 0), math.prod(own[u] for own, u in zip(weights, letters, strict=True))
            )
    factors = [{pauli.single(u, i): w for u, w in enumerate(own)} for i, own in enumerate(weights)]
    if blocks > 2:
        factors[0] = {a | b: v * w for (a, v), (b, w) in product(factors[0].items(), factors.pop().items())}
    order = tuple(rng.sample(range(blocks), blocks))
    assert contract(factors, Semiring(1, combine, mul), order, kept, seen, syndrome) == expected


@given(any_codes(2, 7), generators)
def test_the_widths_count_the_states_that_the_recursion_holds(code, rng):
    order, products = tuple(rng.sample(range(code.blocks), code.blocks)), []
    factors = [{pauli.single(u, i): i for u in range(4)} for i in range(code.blocks)]
    semiring = Semiring(-1, max, lambda before, block: products.append((before, block)) or block)
    contract(factors, semiring, order, class_labels(code), code.check_labels)
    sizes = [1 << width for width in widths(code.check_labels, class_labels(code), order)]
    for before, block, states, following in zip(order, order[1:], sizes, sizes[1:], strict=False):
        assert max(states, following) <= products.count((before, block)) <= 4 * min(states, following)


@pytest.mark.parametrize(("name", "width"), [("surface:9", 10), ("ring:200", 4), ("tree:4,5,9", 6), ("parity:9,9", 4)])
def test_a_narrow_order_is_found_however_the_blocks_are_numbered(name, width):
    assert graph_code(name).width == width
    assert shuffled(graph_code(name), random.Random(1)).width <= width + 4


@pytest.mark.parametrize("seed", range(3))
def test_shuffling_leaves_the_surface_code_as_narrow(seed):
    assert shuffled(graph_code("surface:9"), random.Random(seed)).width == 10


def test_a_wide_code_is_refused_with_its_width():
    code = graph_code(random_graph(random.Random(0), 40))
    record = Record(residuals=[[0, 0]] * 40, syndrome=[0] * 39)
    with pytest.raises(InputError, match=rf"width {code.width} .* limit is width 21"):
        decode(complete_branch(code, "memory"), noisy_blocks("square", "0.04", 40), record)
