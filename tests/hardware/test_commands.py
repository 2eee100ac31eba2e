"""From a sweep of widths (INTEGER-5) to vectors (INTEGER-6) and a graded run in Verilog or C (INTEGER-7)."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from graphgkp.specs_path import specs_path

DECODER, BENCH = (specs_path() / "adapters" / f"integer_decoder{ending}.v" for ending in ("", "_bench"))
SAMPLES = Path(__file__).parent / "samples"
CUBE = ["cube", "--loss", 0.15, "--widths", "4,5,1,5"]


def require(program):
    if not shutil.which(program):
        (pytest.fail if os.environ.get("GRAPHGKP_REQUIRE_TOOLS") else pytest.skip)(f"{program} is not installed.")


def graded(run, answers="answers.hex"):
    status, out, err = run("verify", "--vectors", ".", "--answers", answers, "--json")
    return err if status == 2 else json.loads(out) | {"status": status}


def simulated(run, source):
    require("iverilog")
    Path("decoder.v").write_text(source)
    built = subprocess.run(["iverilog", "-o", "bench", "decoder.v", BENCH], capture_output=True, text=True)
    assert (built.returncode, built.stderr) == (0, "")
    subprocess.run(["vvp", "bench"], check=True, capture_output=True, timeout=120)
    return graded(run)


@pytest.mark.parametrize(
    "options",
    [
        CUBE,
        [*CUBE, "--rule", "closest-coset"],
        ["decorated-pentagon", "--task", "Y", "--lattice", "hex", "--loss", 0.2, "--widths", "3,6,3,9"],
        ["family-6", "--task", "Y", "--loss", "0.1,0.2,0.3,0.1,0.2", "--widths", "2,3,4,3"],
        ["surface:5", "--loss", 0.2, "--widths", "3,5,1,7"],
        ["--graph=-XZZXI,IXZZX,-XIXZZ,ZXIXZ", "--loss", 0.2, "--widths", "3,5,1,7"],
        ["single-block", "--task", "Z", "--widths", "1,20,10,24"],
    ],
)
def test_the_verilog_example_passes(run, options):
    assert run("vectors", *options, "--count", 300, "--out", ".")[0] == 0
    report = simulated(run, DECODER.read_text())
    assert (report["status"], report["passed"], report["unread_entries"]) == (0, 300, 0)


@pytest.mark.parametrize(
    ("right", "wrong", "likely"),
    [
        ("saturate(sums[state^column] + price)", "sums[state^column] + price", "overflows"),
        ("(a < b ? a : b) - corrections", "(a < b ? b : a) - corrections", ""),
        ("sums[target^1] - sums[target]", "sums[target] - sums[target^1]", "negated"),
        ("gap : `GKP_CORRECTIONS - 1]", "gap : 0]", ""),
        ('"tables.hex"', '"absent.hex"', "x or z"),
    ],
)
def test_a_planted_fault_is_caught(run, right, wrong, likely):
    run("vectors", "cube", "--loss", 0.1, "--widths", "4,5,1,5", "--count", 200, "--out", ".")
    assert right in DECODER.read_text()
    report = simulated(run, DECODER.read_text().replace(right, wrong))
    assert (report["status"], likely in report["likely"]) == (1, True), report["likely"]


@pytest.mark.parametrize("options", [["cube", "--widths", "4,4,3,4"], ["surface:5", "--widths", "3,5,3,5"]])
def test_the_lower_clip_is_needed_and_the_results_is_not(run, options):
    run("vectors", *options, "--loss", 0.2, "--count", 40, "--out", ".")
    lower, last = "wide < -MOST ? -MOST : wide", "saturate(sums[target^1] - sums[target])"
    assert lower in (source := DECODER.read_text()) and last in source
    assert simulated(run, source.replace(last, "sums[target^1] - sums[target]"))["status"] == 0
    assert simulated(run, source.replace(lower, "wide"))["status"] == 1


C_DECODER = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "integer_decoder.h"
enum { MOST = (1 << (GKP_SUM_BITS - 1)) - 1, STATES = 1 << GKP_STATE_BITS, HALF = 1 << (GKP_CONVERTER_BITS - 1) };
static int clip(int x, int low, int high) { return x < low ? low : x > high ? high : x; }
static int step(int a, int c, int odds) {
    int b = clip(c + abs(odds), -MOST, MOST);
    return clip((a < b ? a : b) - gkp_corrections[clip(abs(a - b), 0, GKP_CORRECTIONS - 1)], -MOST, MOST);
}
int main(void) {
    for (int v = 0; v < GKP_VECTORS; v++) {
        int sums[STATES], next[STATES], target = GKP_SIGN, ceiling = MOST, i;
        for (int s = 0; s < STATES; s++) sums[s] = s ? MOST : 0;
        for (i = 0; i < GKP_STAGES; i++) {
            int code[2];
            for (int k = 0; k < 2; k++) {
                int steps = (int)floor(gkp_residuals[v][i][k] * GKP_RANGE_UNIT * HALF / gkp_ranges[i][k]);
                if ((code[k] = clip(steps + HALF, 0, 2 * HALF - 1)) != gkp_codes[v][i][k]) return 1;
            }
            int address = gkp_axes[i] < 3 ? code[gkp_axes[i] - 1] : code[0] * 2 * HALF + code[1];
            int odds = gkp_tables[gkp_starts[i] + address];
            if (gkp_outcomes[v][i] != (odds < 0)) target ^= gkp_columns[i];
            int kept = gkp_closes[i] & (gkp_signs[i] ? ~target : target);
            ceiling = step(ceiling, ceiling, odds);
            for (int s = 0; s < STATES; s++) next[s] = step(sums[s], sums[s ^ gkp_columns[i]], odds);
            for (int s = 0; s < STATES; s++) sums[s] = s & gkp_closes[i] ? ceiling : next[s | kept];
            target &= ~gkp_closes[i];
        }
        int result = clip(sums[target ^ 1] - sums[target], -MOST, MOST);
        if (result != gkp_expected[v]) return 2;
        printf("%x\n", (unsigned)result);
    }
    return 0;
}
"""


def test_a_c_decoder_reproduces_the_header(run):
    require("cc")
    run("vectors", "family-6", "--task", "Y", "--loss", 0.15, "--widths", "4,5,1,6", "--count", 300, "--out", ".")
    Path("main.c").write_text(C_DECODER)
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "-o", "main", "main.c", "-lm"], check=True)
    Path("answers.hex").write_bytes(subprocess.run(["./main"], check=True, capture_output=True).stdout)
    assert graded(run)["passed"] == 300


def test_only_a_whole_right_file_passes(run):
    run("vectors", *CUBE, "--count", 20, "--out", ".")
    lines = Path("expected.hex").read_text().splitlines()
    assert graded(run, "expected.hex")["ok"]
    for text, field, count in (("\n".join(lines[:-1]), "missing", 1), ("", "missing", 20), ("ef\n" * 20, "failed", 20)):
        Path("answers.hex").write_text(text)
        assert (graded(run)["status"], graded(run)[field]) == (1, count)
    for text, message in (("\n".join([*lines, "00"]), "more answers"), ("00\n-3", "line 2")):
        Path("answers.hex").write_text(text)
        assert message in graded(run)


def test_a_damaged_list_of_clips_is_refused(run):
    run("vectors", *CUBE, "--count", 4, "--out", ".")
    path = Path("integer_decoder.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"unreached_clips": 1}))
    status, _, err = run("verify", "--vectors", ".", "--answers", "expected.hex")
    assert (status, "damaged" in err) == (2, True)


def test_a_frozen_bench_is_still_written_and_graded(run):
    run("vectors", *CUBE, "--count", 16, "--out", ".")
    assert Path("integer_decoder.json").read_text() == (SAMPLES / "integer_decoder.json").read_text()
    assert run("verify", "--vectors", SAMPLES, "--answers", "expected.hex")[0] == 0


def test_a_users_own_file_and_unused_options_are_refused(run):
    Path("tables.hex").write_text("00")
    assert (run("vectors", *CUBE, "--out", ".")[0], Path("tables.hex").read_text()) == (2, "00")
    for extra in (["--task", "transport"], ["--gamma-local", 1], ["--depth", 2], ["--op", "decode"]):
        assert run("vectors", *CUBE, *extra, "--out", "new")[0] == 2
    assert not Path("new").exists()


SWEEP = ["widths", "cube", "--loss", 0.2, "--shots", 8000, "--table-bits", "3,7", "--fraction-bits", "0,3", "--json"]


def test_the_sweep_names_the_cheapest_setting_within_the_tolerance(run):
    status, out, _ = run(*SWEEP, "--converter-bits", "1,6", "--sum-bits", 9, "--tolerance", 0.1)
    found = json.loads(out)
    met = [x for x in found["widths"] if x["extra_failure"]["high"] <= 0.1 * found["exact"]["failure_rate"]]
    assert (status, len(found["widths"]), 0 < len(met) < 8) == (0, 8, True)
    assert found["cheapest"]["widths"] == min(met, key=lambda x: x["cost"])["widths"]
    assert found["cheapest"]["fresh"]["exact"]["failures"] != found["exact"]["failures"]
    for x in found["widths"]:
        assert x["extra_failure"]["value"] * 8000 == pytest.approx(x["failures"] - found["exact"]["failures"])
    simulated = json.loads(run("simulate", "cube", "--loss", 0.2, "--shots", 8000, "--word", "ZXZXZXZ", "--json")[1])
    assert simulated["frame_errors"] == found["exact"]["failures"]
    assert Path("graphgkp-widths.png").read_bytes().startswith(b"\x89PNG")


def test_the_sweep_says_when_nothing_will_do(run):
    status, out, _ = run(*SWEEP[:-1], "--converter-bits", 1, "--out", "plot.svg")
    assert (status, "no setting" in out) == (1, True)
    assert run(*SWEEP, "--converter-bits", "6-2")[0] == 2


def test_answers_older_than_their_vectors_are_named_only_when_wrong(run):
    run("vectors", *CUBE, "--count", 50, "--out", ".")
    expected = json.loads(Path("integer_decoder.json").read_text())["expected"]
    for answers, status in ((expected, 0), (expected[::-1], 1)):
        Path("answers.hex").write_text("".join(f"{x % 32:x}\n" for x in answers))
        assert "older" not in str(graded(run)["likely"])
        os.utime("answers.hex", (0, 0))
        report = graded(run)
        assert (report["status"], "older" in str(report["likely"])) == (status, bool(status))
