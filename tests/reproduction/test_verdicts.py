"""Verdicts follow from the readings, and the quoted figures are the paper's (STUDY-1, STUDY-4)."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from graphgkp.reproduction import algebra, quotes
from graphgkp.reproduction.design import BOUND, QUICK, System
from graphgkp.reproduction.lab import open_lab
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.readings import Reading, reference, summary
from graphgkp.reproduction.studies import fusion
from graphgkp.reproduction.verdicts import Comparison, Verdict, headroom, judge_trend
from graphgkp.sampling.curves.crossings import Crossing, Direction
from graphgkp.sampling.executors import in_process

PAPER = Path(__file__).parents[3] / "shared" / "paper.tex"
QUOTE = Quote(("0.30", "0.32"), ("1.5", "1.7"))


def reading(rising, falling=None, resolved=True):
    places = {Direction.RISING: rising, Direction.FALLING: falling}
    found = (Crossing(at, at - 0.002, at + 0.002, way, resolved) for way, at in places.items() if at)
    return Reading("curve", tuple(found), rising is not None)


def judged(*settings, **more):
    ours = {f"setting {k}": own for k, own in enumerate(settings)}
    return Comparison(figure="figure", quote=QUOTE, ours=ours, **more).judge()


@pytest.mark.parametrize(
    ("settings", "more", "verdict", "words"),
    [
        ([[reading(0.31)], [reading(0.326)]], {}, Verdict.REPRODUCED, "every"),
        ([[reading(0.31)], [reading(0.328)]], {}, Verdict.AT_SOME, "at setting 0."),
        ([[reading(0.31), reading(0.2)]], {}, Verdict.OFF_THE_GRID, "1 of 2 curves inside"),
        ([[reading(0.31, resolved=False)]], {}, Verdict.OFF_THE_GRID, "No setting"),
        ([[reading(0.1)], [reading(0.2)]], {"headroom": 0.0528}, Verdict.OFF_THE_GRID, "0.052 at loss 0.*setting 1"),
        ([[reading(0.2)]], {"headroom": 0.0004}, Verdict.OFF_THE_GRID, "^ Nearest"),
        ([[reading(0.2)]], {"bound": [reading(0.25)]}, Verdict.OFF_THE_GRID, "^ Nearest"),
        ([[reading(0.2, 0.31)]], {"headroom": 0.1}, Verdict.AT_SOME, "falling.*bound"),
        ([[reading(0.2)]], {"contradiction": "It cannot be."}, Verdict.NOT_TOGETHER, "cannot be"),
        ([[reading(0.2)], [reading(0.31)]], {"contradiction": "Not all."}, Verdict.AT_SOME, "setting 1. Not all"),
        ([[Reading("curve", (), True)]], {}, Verdict.OFF_THE_GRID, "No setting"),
    ],
)
def test_the_verdict(settings, more, verdict, words):
    found, reason = judged(*settings, **more)
    assert found is verdict
    assert re.search(words, reason)


def test_a_summary_says_which_curves_have_no_crossing():
    assert (
        summary([reading(0.2), reading(0.25), reading(None, 0.5)]) == "0.200\N{EN DASH}0.250 ± 0.002 (none on 1 of 3)"
    )


def test_a_trend_is_judged_by_where_it_holds():
    verdicts = [judge_trend({"a": a, "b": b})[0] for a, b in ((True, True), (True, False), (False, False))]
    assert verdicts == [Verdict.REPRODUCED, Verdict.AT_SOME, Verdict.OFF_THE_GRID]


def test_the_exact_figures_are_reproduced_and_a_wrong_one_would_not_be(monkeypatch):
    """RELY-2, RELY-4, NOISE-4."""
    assert {line.verdict for line in algebra.exact_lines()} == {Verdict.REPRODUCED}
    monkeypatch.setattr(algebra, "RANGES", (replace(QUOTE, decibels=("1.5", "1.8")),))
    assert algebra.exact_lines()[-1].verdict is Verdict.OUT_OF_REACH


def test_half_success_points_that_share_a_variance_are_no_contradiction(monkeypatch):
    assert fusion.contradiction("square", "adaptive")
    for sigma, losses in {0.15: ("0.056", "0.060"), 0.20: ("0.040", "0.044")}.items():
        monkeypatch.setitem(quotes.HALF_SUCCESS, ("square", "adaptive", sigma), replace(QUOTE, losses=losses))
    assert not fusion.contradiction("square", "adaptive")


@pytest.mark.skipif(not PAPER.exists(), reason="the paper's source is not beside the checkout")
def test_every_range_in_the_paper_is_quoted_and_no_other():
    text = re.sub(r"\$ to \$", "$--$", PAPER.read_text())
    printed = re.findall(r"(\d\.\d+)\$--\$(\d\.\d+)", text)
    assert sorted(printed) == sorted(ends for quote in quotes.RANGES for ends in (quote.losses, quote.decibels))


def test_a_high_threshold_crosses_where_the_bound_fails_more_often_than_the_loss(tmp_path):
    """So the bound alone puts no range out of reach: the excess leaves out the failure at loss 0."""
    quote, place = quotes.FAMILY_REFERENCE["square", "transport"], ("family-5", "transport", "square")
    best, strict = System(*place).at(BOUND), System(*place, gamma_frame=32)
    with open_lab(tmp_path, QUICK, in_process) as lab:
        lab.sample("", {(each, 0.2, loss): 10 for each in (best, strict) for loss in (0, 0.2, 0.3, 0.4)})
    room, [crossing] = (
        headroom(lab.failure(best, 0.2), quote),
        Reading.of(reference(lab.failure, strict, 0.2)).crossings,
    )
    assert quote.meets(crossing.low, crossing.high)
    assert 0.1 < room < lab.tally(strict, 0.2, 0).failure.low
