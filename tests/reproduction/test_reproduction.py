"""`graphgkp reproduce` from end to end, on a design far smaller than the quick one (STUDY-1 to STUDY-4)."""

import json
import re

import numpy as np
import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.reproduction import design, lab, quotes, ranges
from graphgkp.reproduction.design import System
from graphgkp.reproduction.lab import loss_at, open_lab, variance
from graphgkp.reproduction.readings import places, reference
from graphgkp.reproduction.studies import fixed
from graphgkp.sampling.executors import in_process
from releases.fields import lost_fields

TINY = design.Design(
    name="tiny",
    policies=("checks",),
    gamma_local=(0,),
    gamma_frame=(0, 1),
    gamma_fusion=(0,),
    depths=(1, 2),
    step=0.1,
    shots=600,
    relative_error=0.5,
)


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduction")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(design, "QUICK", TINY)
        patch.setattr(ranges, "FAMILY", design.FAMILY[:2])
        patch.setattr(ranges, "FUSED", design.FUSED[:1])
        patch.setattr(lab, "_LOW_LOSSES", (0.02,))
        patch.setattr(fixed, "_GRAZING", 50)
        arguments = ["reproduce", "--quick", "--workers", "1", "--json", "--out", str(folder)]
        result = CliRunner().invoke(graphgkp, arguments, catch_exceptions=False)
    assert result.exit_code == 0
    return folder, json.loads(result.stdout)


@pytest.mark.slow
def test_every_quoted_range_has_a_verdict_and_a_reason(reproduced):
    folder, found = reproduced
    assert sorted(each["paper"] for each in found["ranges"]) == sorted(map(str, quotes.RANGES))
    assert all(each["verdict"] and each["reason"] for each in found["ranges"] + found["trends"])
    assert found == json.loads((folder / "reproduction.json").read_text())
    assert lost_fields("reproduce.json", found) == []


@pytest.mark.slow
def test_the_page_is_self_contained_and_shows_every_plot(reproduced):
    folder, found = reproduced
    page = (folder / "reproduction.html").read_text()
    assert page.count("data:image/png") == len(list(folder.glob("*.png"))) == 10
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:|#)', page)
    assert all(each["figure"] in page for each in found["ranges"])


@pytest.mark.parametrize(
    ("subject", "pattern", "expected", "within"),
    [
        ("No decoder keeps", r"fails (\S+) .* 0.36 and (\S+)", (0.353, 0.408), 0.01),
        ("hexagonal blocks are worse", r"; hex (\S+) .*? square (\S+)", (0.106, 0.089), 0.006),
        ("hexagonal blocks are worse", r"fails: hex (\S+) .*? square (\S+)", (0.087, 0.062), 0.006),
        ("One bare pair", r"succeeds (\S+) .* time at (\S+)", (0.98, 0.20), 0.015),
        (
            "overconfident",
            r"errs (\S+) .*? claims (\S+)\. .* errs (\S+) .* claims (\S+)\.",
            (0.246,) * 3 + (0.186,),
            0.01,
        ),
        ("analog record", r"fails (\S+) .* block fails (\S+) .* bound (\S+)", (0.30, 0.17, 0.123), 0.012),
    ],
)
@pytest.mark.slow
def test_the_statements_agree_with_a_separate_brute_force_model(reproduced, subject, pattern, expected, within):
    [found] = [each for each in reproduced[1]["statements"] if subject in each["statement"]]
    assert tuple(map(float, re.search(pattern, found["evidence"]).groups())) == pytest.approx(expected, abs=within)


@pytest.mark.slow
def test_the_reliable_policy_lies_between_the_bound_and_a_bare_block(reproduced):
    """POLICY-4."""
    [row] = [row for row in reproduced[1]["policies"] if (row["system"], row["loss"]) == ("Pentagon transport", "0.2")]
    failures = [float(row[name].split()[0]) for name in ("bound", "reliable", "bare block", "checks", "minimal")]
    assert failures == sorted(failures)


def test_one_sweep_gives_the_curve_at_another_sigma(tmp_path):
    """NOISE-1, NOISE-2: with one seed, equal variances give equal counts."""
    cube, loss = System("cube", "X", "hex", gamma_local=1), loss_at(0.2, variance(0.1, 0.25))
    with open_lab(tmp_path, TINY, in_process) as own:
        swept, direct = own.sample("", {(cube, 0.1, 0.25): 10, (cube, 0.2, loss): 10})
        curve = own.failure(cube, 0.2)
    assert (swept.errors, swept.discards) == (direct.errors, direct.discards) > (0, 0)
    assert (curve.x.tolist(), curve.value.tolist()) == ([pytest.approx(loss)], [direct.failure.value])


def test_an_interrupted_study_ends_with_the_same_curves(tmp_path):
    pentagon, counts = System("decorated-pentagon", "transport", "square"), tmp_path / "tiny-counts.csv"

    def study():
        with open_lab(tmp_path, TINY, in_process) as own:
            own.survey("", {pentagon: 1})
            surveyed = own.effort["points"]
            own.refine("", [(pentagon, 5, places(own.failure, reference, pentagon))])
            assert own.effort["points"] > surveyed
            return own.failure(pentagon, 0.15)

    first, whole = study(), counts.read_bytes()
    for length in (len(whole), len(whole) - 100, len(whole) // 2):
        counts.write_bytes(whole[:length])
        assert np.array_equal(study().value, first.value)
        assert counts.read_bytes().count(b"\n") == whole.count(b"\n")
