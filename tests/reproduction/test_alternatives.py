"""`graphgkp reproduce --readings` on a small design, against direct sampling of each reading (STUDY-6)."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.fast import simulate
from graphgkp.reproduction import quotes, ranges
from graphgkp.reproduction.alternatives import curves, declared
from graphgkp.reproduction.alternatives.curves import erased
from graphgkp.reproduction.alternatives.scoring import Outcome, Trial
from graphgkp.reproduction.design import System
from graphgkp.reproduction.lab import open_lab
from graphgkp.sampling.curves.crossings import Crossing, Direction
from graphgkp.sampling.executors import in_process
from graphgkp.sampling.point import Points, experiment_of

TINY = replace(declared.QUICK, gamma_fusion=(0,), depths=(1,), step=0.1, shots=1000)
READINGS = {each.name: each for each in declared.ALTERNATIVES}


def test_every_reading_is_reported_against_every_range(tmp_path, monkeypatch):
    monkeypatch.setattr(declared, "QUICK", TINY)
    for module, name in ((curves, "FAMILY"), (ranges, "FAMILY"), (ranges, "FUSED")):
        monkeypatch.setattr(module, name, ("family-5",))
    arguments = ["reproduce", "--readings", "--quick", "--workers", "1", "--json", "--out", str(tmp_path)]
    found = json.loads(CliRunner().invoke(graphgkp, arguments, catch_exceptions=False).stdout)
    assert found == json.loads((tmp_path / "readings.json").read_text())
    page = (tmp_path / "readings.html").read_text()
    for name in READINGS:
        own = [each for each in found["readings"] if each["reading"] == name]
        quoted = [trial["paper"] for each in own for trial in each["settings"][each["best_setting"]]]
        assert sorted(quoted) == sorted(map(str, quotes.RANGES)) and name in page


@pytest.mark.parametrize(
    ("name", "direct"),
    [
        ("loss twice", lambda loss: {"sigma": (0.04 + loss / (1 - loss)) ** 0.5, "loss": loss}),
        ("sigma² twice", lambda loss: {"sigma": 0.08**0.5, "loss": loss}),
        ("amplifier first", lambda loss: {"sigma": 0.2, "loss": loss, "amplification": "before"}),
        ("among accepted", lambda loss: {"sigma": 0.2, "loss": loss}),
    ],
)
def test_one_curve_against_the_variance_gives_a_reading_its_own(tmp_path, monkeypatch, name, direct):
    each = System("triangle", "transport", "square", gamma_frame=1)
    monkeypatch.setattr(curves, "_systems", lambda _: [(each, 20, 0.4)])
    with open_lab(tmp_path, replace(TINY, step=0.04), in_process) as lab:
        curve = curves.Curves(lab).failure(READINGS[name], each, 0.2)
    for k in (0, 3, 6):
        counts = simulate(experiment_of(Points().at(vars(each) | direct(float(curve.x[k])))), 20_000)
        discards = counts.failures - counts.frame_errors if name == "among accepted" else 0
        assert curve.value[k] == pytest.approx((counts.failures - discards) / (counts.shots - discards), abs=0.02)


def test_erasure_follows_the_polynomials_and_a_pair_needs_both_blocks():
    cube = erased(System("cube", "X", "hex", depth=2), 0, 0)
    level = np.polynomial.Polynomial([0, 0, 0, 7, 0, -21, 21, -6])
    assert cube.value == pytest.approx(level(level(cube.x)), abs=1e-12)
    pair = erased(System("single-block", "fusion", "hex"), 4000, 0)
    assert pair.value == pytest.approx(1 - (1 - pair.x) ** 2, abs=0.03)


def test_a_reading_explains_a_study_only_at_one_setting():
    def trial(*places):
        crossings = tuple(at and Crossing(at, at - 0.002, at + 0.002, Direction.RISING, True) for at in places)
        return Trial("", quotes.Quote(("0.30", "0.32"), ("", "")), crossings)

    hit, miss, absent = trial(0.31, 0.326), trial(0.31, 0.4), trial(0.31, None)
    assert (hit.given, miss.given, absent.given) == (True, False, False)
    apart = {"a": [hit, absent], "b": [miss, hit]}
    outcome = Outcome("", READINGS["as stated"], apart)
    assert (outcome.explains, outcome.given, outcome.setting) == (False, 1, "b")
    assert replace(outcome, by_setting=apart | {"c": [hit, hit]}).explains
