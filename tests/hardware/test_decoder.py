"""The integer decoder against the exact engine, mpmath, brute force and APyTypes (INTEGER-1 to INTEGER-4)."""

import math
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from apytypes import APyFixed, OverflowMode

from graphgkp import Noise, Rule, Strategy, graph_code, noisy_blocks
from graphgkp.exact.codes import pauli
from graphgkp.hardware import design as designs
from graphgkp.hardware.bench import draw_bench
from graphgkp.hardware.decoder import centred, convert, decode, result_of
from graphgkp.hardware.design import Axes, Design, Widths
from graphgkp.protocol.server import answer
from support.records import refused


def design_of(widths, graph="cube", task="X", lattice="square", rule="exact", covariance=0.04):
    code = graph_code(graph)
    branch = Strategy(task=task, policy="checks").fixed_branch(code)
    return Design(branch, noisy_blocks(lattice, covariance, code.blocks), Rule(rule), Widths.parse(widths))


def test_the_converter_floors_and_clips():
    design, edge = design_of("3,4,0,5"), 23 / 256
    points = [-1, -23 / 64, -1e-300, 0, math.nextafter(edge, 0), edge, 23 / 64, 5]
    assert design.stages[0].ranges == (23, 23)
    assert convert(design, np.tile(np.array(points)[:, None, None], (1, 7, 2)))[:, 0, 0].tolist() == [
        0,
        0,
        3,
        4,
        4,
        5,
        7,
        7,
    ]


@pytest.mark.parametrize("doubt", [1e-6, 1])
@pytest.mark.parametrize("rule", ["exact", "closest-coset"])
def test_tables_and_corrections_are_those_of_mpmath(monkeypatch, rule, doubt):
    """With a doubt of 1, the exact engine rounds every entry."""
    monkeypatch.setattr(designs, "_DOUBT", doubt)
    designs._table.cache_clear()
    design, merge = design_of("4,7,4,9", rule=rule), sum if rule == "exact" else max

    def entry(code):
        x = mpmath.mpf(2 * code - 15) / 16 * 23 / 64
        kept, flipped = (
            merge(mpmath.exp(-((x + k / mpmath.sqrt(2)) ** 2) / 0.08) for k in range(f - 10, 11, 2)) for f in (0, 1)
        )
        return min(63, int(mpmath.nint(16 * mpmath.log(kept / flipped))))

    assert [stage.axes for stage in design.stages[:2]] == [Axes.Q, Axes.P]
    assert design.stages[0].table.tolist() == design.memory[0].tolist() == list(map(entry, range(16)))
    fixes = [round(16 * math.log1p(math.exp(-d / 16))) for d in range(99)] if rule == "exact" else [0]
    assert design.corrections.tolist() == fixes[: fixes.index(0) + 1]


@pytest.mark.parametrize(
    ("graph", "task", "lattice", "covariance"),
    [
        ("cube", "X", "square", 0.04),
        ("surface:7", "X", "square", 0.04),
        ("decorated-pentagon", "Y", "hex", 0.05),
        ("family-6", "Z", "rectangular:2", [[0.05, 0.01], [0.01, 0.04]]),
    ],
)
def test_wide_words_give_the_exact_engines_log_odds(graph, task, lattice, covariance):
    design, random = (
        design_of("12,20,10,24" if lattice == "square" else "8,20,10,24", graph, task, lattice, covariance=covariance),
        np.random.default_rng(0),
    )
    word = pauli.word_of(design.branch.word, blocks := design.branch.code.blocks)
    residuals, outcomes = random.uniform(-1.5, 1.5, (10, blocks, 2)), random.integers(0, 2, (10, blocks))
    moved, bits = centred(design, residuals, outcomes)
    found = decode(design, convert(design, moved), bits) / 1024
    for odds, own, seen in zip(found, residuals.tolist(), outcomes.tolist(), strict=True):
        record = {"residuals": own, "outcomes": [None if u == "I" else bit for u, bit in zip(word, seen, strict=True)]}
        fields = {"graph": graph, "task": task, "lattice": lattice, "covariance": covariance, "word": word}
        zero, one = map(float, answer("decode", fields | record, digits=10)["outcome"])
        assert odds == pytest.approx(math.log(zero / one), abs=0.02 if lattice == "square" else 0.15)
    assert np.abs(found).max() > 1


def test_closest_coset_finds_the_cheapest_flips_for_each_outcome():
    design = design_of("4,6,1,10", rule="closest-coset")
    bench, operators = draw_bench(design, 40), (*design.branch.observables, *design.branch.checks)
    for codes, outcomes, expected in zip(bench.codes, bench.outcomes, bench.expected, strict=True):
        odds, prices = [x.table[code[x.axes - 1]] for x, code in zip(design.stages, codes, strict=True)], ([], [])
        for flips in product((0, 1), repeat=7):
            logical, *checks = (
                (x.sign + (outcomes ^ flips)[list(pauli.support(x.label))].sum()) % 2 for x in operators
            )
            prices[logical].extend([] if any(checks) else [np.dot(flips, odds)])
        assert expected == min(prices[1]) - min(prices[0])


@pytest.mark.parametrize("widths", ["4,5,1,5", "3,4,2,4", "2,2,3,2"])
@pytest.mark.parametrize(("graph", "task"), [("cube", "X"), ("cube", "Y"), ("surface:3", "X")])
def test_saturation_is_that_of_apytypes_with_every_check_kept_open(widths, graph, task):
    design = design_of(widths, graph, task, covariance=0.02)
    operators = (*design.branch.observables, *design.branch.checks)
    states, signs = 1 << len(operators), sum(x.sign << k for k, x in enumerate(operators))
    bench, fraction, bits = draw_bench(design, 18), design.widths.fraction, design.widths.sum

    def fixed(integer):
        return APyFixed.from_float(int(integer) / 2**fraction, bits=bits, frac_bits=fraction)

    def kept(x):
        """APyTypes saturates to the most negative code, so the upper end serves for both."""
        size = abs(x).cast(bits=bits, frac_bits=fraction, overflow=OverflowMode.SAT)
        return -size if x < 0 else size

    def merged(a, b):
        gap = round(float(abs(a - b)) * 2**fraction)
        return kept(min(a, b) - fixed(design.corrections[min(gap, len(design.corrections) - 1)]))

    for codes, outcomes, expected in zip(bench.codes, bench.outcomes, bench.expected, strict=True):
        sums, target = [fixed(0)] + [fixed(2 ** (bits - 1) - 1)] * (states - 1), signs
        for stage, code, outcome in zip(design.stages, codes, outcomes, strict=True):
            odds = fixed(stage.table[[*code, code[0] << design.widths.converter | code[1]][stage.axes - 1]])
            column = sum((pauli.letter_at(x.label, stage.block) > 0) << k for k, x in enumerate(operators))
            target ^= column * (outcome ^ (odds < 0))
            sums = [merged(sums[s], kept(sums[s ^ column] + abs(odds))) for s in range(states)]
        assert Fraction(float(kept(sums[target ^ 1] - sums[target]))) * 2**fraction == expected


def test_what_it_cannot_decode_is_refused():
    triangle = graph_code("triangle")
    joint = [[0.04, 0, 0.02, 0], [0, 0.04, 0, 0], [0.02, 0, 0.04, 0], [0, 0, 0, 0.04]]
    for noisy in (noisy_blocks("square", joint, 2), Noise(sigma=0.2).on("d4", 2)):
        with refused("unsupported"):
            Design(Strategy(task="Y").fixed_branch(triangle), noisy, Rule.EXACT, Widths(4, 4, 1, 5))
    with refused("too_large", "address bits"):
        draw_bench(design_of("9,4,1,5", lattice="hex"), 1)
    for text in ("4,4,1", "4,5,1,4", "0,4,1,5", "a,b,c,d"):
        with refused("invalid_value"):
            Widths.parse(text)


@pytest.mark.parametrize("widths", ["4,5,1,5", "4,4,3,4", "3,3,6,3", "2,2,0,2", "4,8,5,8"])
def test_no_result_needs_its_clip(widths):
    """The premise of the proof in INTEGER-6, and its conclusion on prices of every size."""
    design, random = design_of(widths), np.random.default_rng(0)
    most = 2 ** (design.widths.sum - 1) - 1
    assert set(np.diff(design.corrections)) <= {0, -1}
    odds = random.integers(0, most + 1, (20_000, 7)) * random.integers(0, 2, (20_000, 7))
    assert np.abs(result_of(design, odds, random.integers(0, 2, (20_000, 7)), -most)).max() <= most
