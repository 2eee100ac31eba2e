"""`search` under a budget of modes (SEARCH-7)."""

import json

import pytest

from graphgkp import studies
from graphgkp.formats.settings import Settings
from graphgkp.studies.designing import shapes
from support.records import refused

SMALL = {"loss": 0.15, "shots": 3000, "workers": 1}


def test_the_shapes_fit_the_budget():
    found = [shape[1:] for shape in shapes(Settings({"lattice": "square"}), 9)]
    assert found == [(1, 1, 1), (8, 1, 8), (9, 1, 9), (2, 2, 4), (3, 2, 9), (2, 3, 8)]
    assert {shape.modes for shape in shapes(Settings({"lattice": "d4", "depth": 1}), 9)} == {2, 6, 8}


@pytest.mark.parametrize("task", [{"task": "transport"}, {"task": "equatorial", "angle": 0.4}, {"task": "fusion"}])
def test_simulate_gives_the_winners_failure(task):
    fixed = {"lattice": "hex", "gamma_local": 0, "fusion_policy": "transversal"} if task["task"] == "fusion" else {}
    found = studies.search(modes=4 if fixed else 3, **task, **fixed, **SMALL)
    winner = found.best[0]
    again = studies.simulate(**SMALL | task | fixed | winner["settings"], seed=2)
    assert again.failure == winner["failure"] == winner["cost"]
    assert winner["modes"] > 1 and winner["settings"]["gamma_frame"] == 0 and "Heuristic" in found.text()


def test_cheap_erasures_call_for_the_threshold_that_they_are_worth(run):
    """Erasing pays where the claimed error is above the weight: below log-odds of 3 for a weight of 0.047."""
    line = "search --modes 1 --task X --loss 0.2 --gamma-local 0 --erasure-weight 0.047 --shots 1e5 --workers 1 --json"
    winner = json.loads(run(*line.split())[1])["best"][0]
    assert (winner["settings"]["gamma_frame"], winner["settings"]["lattice"]) == (3, "square")
    assert winner["cost"]["value"] == pytest.approx((winner["errors"] + 0.047 * winner["discards"]) / 1e5)


@pytest.mark.parametrize(
    ("given", "code", "words"),
    [
        ({}, "invalid_value", "either --blocks"),
        ({"modes": 4, "blocks": 4}, "invalid_value", "either --blocks"),
        ({"blocks": 3, "erasure_weight": 0.5}, "invalid_value", "goes with --modes"),
        ({"modes": 3, "erasure_weight": 2}, "invalid_value", "from 0 to 1"),
        ({"modes": 3, "depth": 2}, "invalid_value", "No graph fits"),
        ({"modes": 9, "inner": "cube"}, "unsupported", "no --inner"),
    ],
)
def test_refusals(given, code, words):
    with refused(code, words):
        studies.search(**given)
