"""`graphgkp plot`, from a sweep's file to its figure and markers (STUDY-1 to STUDY-4)."""

import csv
import math
import re
from pathlib import Path

import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

from graphgkp import studies
from graphgkp.sampling.curves.plots import plot_series
from support.records import refused

COUNTS = Path(__file__).parent / "samples" / "counts-v1.csv"


def flip(loss):
    """One square block at sigma 0.15: the chance of landing in an odd cell."""
    cell = math.sqrt(math.pi / (0.15**2 + loss / (1 - loss)))
    return 2 * sum(ndtr((k + 0.5) * cell) - ndtr((k - 0.5) * cell) for k in range(1, 20, 2))


def crossings(printed, kind, **settings):
    [marker] = [m for m in printed["markers"] if m["kind"] == kind and settings.items() <= m["settings"].items()]
    return marker["crossings"]


def test_a_bare_block_crosses_where_its_closed_form_does(cli):
    cli("sweep single-block --task X,transport --loss 0:0.4:0.05 --shots 100000")
    printed = cli("plot sweep.csv --json")
    [found] = crossings(printed, "reference", task="transport")
    assert found["low"] < brentq(lambda loss: 1 - (1 - flip(loss)) ** 2 - loss, 0.1, 0.4) < found["high"]
    assert found["direction"] == "rising" and found["high"] - found["low"] < 0.02
    assert crossings(printed, "reference", task="X") == []
    assert Path("sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_bare_pair_reaches_half_success_where_its_closed_form_does(cli):
    """A parity is wrong if exactly one of its two blocks flips."""
    cli("sweep single-block --task fusion --loss 0.2:0.4:0.05 --shots 10000")
    [found] = crossings(cli("plot sweep.csv --json --out a.svg"), "half-success")
    expected = brentq(lambda x: (1 - 2 * flip(x) * (1 - flip(x))) ** 2 - 0.5, 0.2, 0.4)
    assert abs(found["at"] - expected) < found["high"] - found["low"] < 0.015


def test_the_cube_has_break_even_and_pseudothreshold_even_if_only_one_curve_is_shown(cli):
    cli("sweep cube --depth 1,2 --loss 0,0.15:0.35:0.05 --bare --shots 6000")
    printed = cli("plot sweep.csv --json --y excess --where graph=cube --where depth=1 --out a.pdf")
    assert len(printed["curves"]) == 1
    for kind in ("break-even", "pseudothreshold"):
        [found] = crossings(printed, kind)
        assert found["direction"] == "rising" and 0.2 < found["at"] < 0.3


def test_an_estimate_fills_in_where_counts_saw_nothing(cli):
    cli("sweep single-block --loss 0,0.3 --shots 50000")
    cli("sweep single-block --loss 0 --importance")
    [curve] = cli("plot sweep.csv sweep.jsonl --json")["curves"]
    assert curve["failure"]["value"] == pytest.approx([flip(0), flip(0.3)], rel=0.2)


def test_names_stay_text_in_the_csv_the_legend_and_the_page(cli):
    names = ["<script>", "=1+1", "$x$", "$\\frac{$", "_hidden", 'a,"b"']
    for name in names:
        Path(name).write_text('{"edges": [[0, 1], [1, 2]]}')
    cli("sweep --loss 0.2,0.3 --shots 100", *names)
    with open("sweep.csv", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)
    analysis = studies.plot("sweep.csv")
    [legend] = plot_series(analysis.series, analysis.markers, analysis.view).legends
    assert set(names) <= {text.get_text() for text in legend.get_texts() if not text.get_parse_math()}
    cli("plot sweep.csv --out page.html --panel graph")
    page = Path("page.html").read_text()
    assert all(f">{name}</td>" in page for name in ("&lt;script&gt;", "=1+1", "$x$"))
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:|#)', page)


def test_a_heat_map_holds_the_values(cli):
    printed = cli("sweep single-block --loss 0.2,0.3,0.4 --sigma 0.1,0.3 --shots 500 --json")
    analysis = studies.plot("sweep.csv", heat="sigma")
    [mesh] = plot_series(analysis.series, [], analysis.view).axes[0].collections
    assert mesh.get_array().ravel().tolist() == [point["failure"]["value"] for point in printed["points"]]


def test_a_sweep_with_no_failure_still_plots(cli):
    cli("sweep cube --sigma 0.1,0.11 --shots 10")
    assert cli("plot sweep.csv --json")["x"] == "sigma"


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--out a.jpg", "invalid_value", "must end in"),
        ("--x rule", "invalid_value", "Use one of"),
        ("--where loss", "invalid_value", "NAME=VALUE"),
        ("--where graph=triangle", "no_results", "cube, family-5"),
        ("--panel colour", "invalid_value", "These vary"),
        ("--heat rule", "invalid_value", "needs a number"),
        ("--heat sigma", "no_results", "two values"),
        ("--y excess --where loss=0.1,0.2", "no_results", "loss 0"),
        ("missing.csv", "unreadable", "missing.csv"),
    ],
)
def test_bad_requests_are_refused(cli, tmp_path, flags, code, words):
    with refused(code, words):
        cli(f"plot --out a.png {flags}", COUNTS)
    assert not list(tmp_path.iterdir())
