"""`graphgkp simulate`, and the command's own start-up (SIM-1, SIM-2)."""

import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from graphgkp import fast
from graphgkp.cli.main import graphgkp
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.strategy import Strategy, Thresholds


def simulate(arguments):
    return CliRunner().invoke(graphgkp, ["simulate", *arguments.split()], catch_exceptions=False).stdout


def totals(arguments):
    return json.loads(simulate(f"{arguments} --shots 2000 --json"))


def test_every_option_reaches_the_experiment():
    found = totals(
        "cube --task y --lattice hex --sigma 0.1 --loss 0.3 --rule closest-coset --policy minimal --gamma-local 0.5 "
        "--gamma-frame 1 --gamma-module 0.1 --inner decorated-pentagon --seed 3 --workers 2"
    )
    thresholds = Thresholds(local=0.5, frame=1, module=0.1)
    strategy = Strategy(task="Y", rule="closest-coset", policy="minimal", thresholds=thresholds)
    levels = [graph_code("cube"), graph_code("decorated-pentagon")]
    counts = fast.simulate(
        fast.Experiment(levels, Noise(sigma=0.1, loss=0.3).on("hex", levels[1].blocks), strategy), 2000, 3
    )
    causes = ("inaccessible", "low_confidence", "frame_errors")
    assert [found[name] for name in causes] == [getattr(counts, name) for name in causes]
    assert min(found[name] for name in causes) > 0
    assert (found["version"], found["shots"], found["settings"]["gamma_frame"]) == (1, 2000, "1")


def test_depth_four_of_the_cube():
    found = json.loads(simulate("cube --depth 4 --loss 0.45 --shots 30 --json"))
    assert len(found["inaccessible_modules"]) == 4
    assert 0 < found["frame_errors"] < 30


def test_fusion_and_the_bare_pair():
    transversal = totals("triangle --task fusion --fusion-policy transversal --partner cube --loss 0.1")
    assert (transversal["attempts"], transversal["successes"]) == (2 * 2000, 0)
    assert totals("triangle --task fusion --loss 0.02 --margin 0.5")["successes"] > 1900
    assert totals("single-block --task fusion --analyzer 0")["partial_erasures"] == 2000
    assert totals("single-block --task bell --missing q --readout 0.01")["partial_erasures"] == 2000


def test_masks_are_named_first_block_first():
    masks = totals("triangle --task mask --loss 0,0.25 --gamma-local 1")["masks"]
    assert set(masks) == {"10", "11"}


def test_readout_noise_and_chains_add_errors():
    base = "triangle --task transport --loss 0.08"
    errors = [totals(f"{base} {more}")["frame_errors"] for more in ("", "--readout 0.04", "--chain 4")]
    assert 2 * errors[0] < min(errors[1:])


@pytest.mark.parametrize("task", ["X", "fusion", "mask"])
def test_the_summary_states_the_thresholds(task):
    assert "gamma-local 0.5" in simulate(f"triangle --task {task} --gamma-local 0.5 --loss 0.2 --shots 100")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("cube --margin 0.5", "--margin has no effect"),
        ("cube --task fusion --word ZXZXZXZ", "--word has no effect"),
        ("cube --task mask --depth 2", "--depth has no effect"),
        ("cube --task bell", "single-block"),
        ("cube --task fusion --analyzer 2", "outside"),
        ("cube --readout abc", "--readout"),
        ("cube --sigma 0", "positive definite"),
    ],
)
def test_bad_options_name_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        simulate(arguments)


def test_bad_input_exits_with_2_and_no_traceback():
    ran = subprocess.run(
        [sys.executable, "-m", "graphgkp", "simulate", "cube", "--loss", "1"], capture_output=True, text=True
    )
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "loss of 1" in ran.stderr
    assert "Traceback" not in ran.stderr


def test_help_loads_no_compiler_and_no_plotting():
    script = (
        "import sys\nfrom graphgkp.cli.main import graphgkp as main\n"
        "for name in [None, *main.list_commands(None)]:\n"
        "    main([*filter(None, [name]), '--help'], standalone_mode=False)\n"
        "sys.exit(', '.join({'numba', 'galois', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")


@pytest.mark.parametrize("choice", ["--task memory", "--policy complete-syndrome"])
def test_a_local_threshold_that_could_reject_nothing_is_refused(run, choice):
    """BRANCH-7."""
    status, _, err = run("simulate", "cube", *choice.split(), "--gamma-local", 4)
    assert status == 2 and "--gamma-local has no effect" in err
