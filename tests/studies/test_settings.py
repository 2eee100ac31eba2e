"""One description of an experiment, for every study and from Python as from a command (STUDY-7)."""

import json
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from graphgkp import Displacement, Noise, studies
from graphgkp.exact.strategy import Policy
from graphgkp.formats.settings import Settings
from graphgkp.formats.settings.table import SETTINGS
from graphgkp.studies import scopes
from support.records import refused

SAMPLED = {"shots": 600, "seed": 4}
EXPERIMENTS = [
    {"graph": "triangle", "loss": 0.2, "readout": 0.02, "gamma_basis": (1, 0, 2)},
    {"graph": "triangle", "task": "transport", "loss": 0.1, "chain": 3, "frame_update": "hard"},
    {"graph": "triangle", "inner": ("family-5", "triangle"), "loss": 0.25, "gamma_module": 0.5},
    {"graph": "triangle", "task": "fusion", "partner": "family-5", "analyzer": 0.8, "loss": 0.1, "policy": "minimal"},
    {"graph": "single-block", "task": "bell", "margin": 0.3, "loss": 0.1},
    {"graph": "triangle", "lattice": ("hex", "square"), "loss": (0.3, 0.1), "squeezing_db": 11},
]


@pytest.mark.parametrize("settings", EXPERIMENTS)
def test_a_sweep_of_one_point_is_the_simulation(settings):
    single = {name: [value] if isinstance(value, tuple) else value for name, value in settings.items()}
    [point] = studies.sweep(**single, **SAMPLED, workers=1).points
    assert point["failure"] == studies.simulate(**settings, **SAMPLED).failure
    assert 0 < point["failure"].value < 1


@pytest.mark.parametrize("settings", EXPERIMENTS)
def test_the_commands_give_the_json_of_the_calls(run, settings):
    flags = []
    for name, value in list(settings.items())[1:]:
        entries = value if name == "inner" else [";".join(map(str, value))] if isinstance(value, tuple) else [value]
        flags += [part for entry in entries for part in (SETTINGS[name].flag, entry)]
    flags += ["--shots", 600, "--seed", 4, "--workers", 1, "--json"]
    simulated, swept = (json.loads(run(name, settings["graph"], *flags)[1]) for name in ("simulate", "sweep"))
    called = studies.simulate(**settings, **SAMPLED).to_json()
    assert json.dumps(simulated | {"seconds": 0}).replace(";", ",") == json.dumps(called | {"seconds": 0})
    assert swept["points"][0]["failure"] == called["failure"]


@pytest.mark.parametrize("command", ["sweep", "search", "threshold", "bound failure", "bound error", "bound rate"])
def test_every_option_of_simulate_is_known_by_its_name(command):
    from graphgkp.cli.main import graphgkp

    found = graphgkp
    for word in command.split():
        found = found.get_command(None, word)
    flags = {flag for each in found.params for flag in each.opts}
    assert {
        each.opts[0] for each in graphgkp.get_command(None, "simulate").params if each.name in SETTINGS
    } - flags <= {"graph"}


@pytest.mark.parametrize(
    ("study", "settings", "reason"),
    [
        (studies.threshold, {"readout": 0.1}, "takes no --readout: .*without noise"),
        (studies.threshold, {"word": "ZZ"}, "outermost level alone"),
        (studies.threshold, {"covariance": 0.1}, "varies the loss"),
        (studies.bound_error, {"depth": 2}, "one module"),
        (studies.bound_rate, {"task": "X"}, "memory"),
        (studies.sweep, {"task": "mask"}, "failure to count"),
        (studies.sweep, {"task": "transport", "chain": 2, "importance": True}, "Count this"),
    ],
)
def test_what_a_study_cannot_take_is_refused_with_the_reason(study, settings, reason):
    with refused("unsupported", reason):
        study("triangle", **settings)


def test_a_misspelt_keyword_is_refused():
    with refused("unknown_key", "Did you mean sigma"):
        studies.simulate("cube", sigmas=0.1)


def test_every_scope_names_rows_of_the_table():
    for scope in (each for each in vars(scopes).values() if isinstance(each, scopes.Scope)):
        assert set(scope.groups) <= {*SETTINGS, *scopes.GROUPS} and set(scope.refused) <= set(SETTINGS)
        assert "sigma" in scope.names


def test_objects_and_arrays_mean_what_their_texts_do(tmp_path):
    joint = 0.03 * np.eye(4) + 0.01
    np.savetxt(tmp_path / "joint.txt", joint)
    typed = studies.simulate("0-1,0-2,1-2", covariance=tmp_path / "joint.txt", **SAMPLED)
    assert studies.simulate(nx.cycle_graph(3), covariance=joint, **SAMPLED).counts == typed.counts
    assert (
        studies.sweep(nx.cycle_graph(3), covariance=joint, workers=1, **SAMPLED).points[0]["failure"] == typed.failure
    )
    assert Settings({"loss": np.array([0.1, 0.25])}).noisy([2]) == Settings({"loss": "0.1,0.25"}).noisy([2])


def test_a_noise_of_ones_own_is_swept_in_memory_and_kept_out_of_files(tmp_path):
    noises = [Noise(sigma=0.3), Noise(sigma=0.5)]
    found = studies.sweep("triangle", noise=noises, workers=1, **SAMPLED).points
    assert [each["failure"] for each in found] == [
        studies.simulate("triangle", sigma=sigma, **SAMPLED).failure for sigma in (0.3, 0.5)
    ]
    with refused("unsupported", "when its code changes"):
        studies.sweep("triangle", noise=noises, out=tmp_path / "a.csv")


@pytest.mark.parametrize(
    "call",
    [
        lambda: studies.simulate("triangle", loss=0.2, shots=1e3),
        lambda: studies.sweep("triangle", loss=np.linspace(0, 0.3, 4), shots=500, workers=1),
        lambda: studies.search(blocks=2, loss=0.2, shots=200, workers=1),
        lambda: studies.bound_failure("triangle", loss=0.2, effort=0.01),
        lambda: studies.bound_error("single-block", loss=0.2, effort=0.1),
        lambda: studies.bound_rate("single-block", sigma=0.5, effort=0.1),
        lambda: studies.threshold("triangle", loss=[0.1], depth=2, population=1024, curves_only=True),
        lambda: studies.repeater("single-block", distance=[10, 20], spacing=1, shots=2000),
    ],
)
def test_a_result_prints_plots_shows_and_gives_json(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = call()
    assert not list(tmp_path.iterdir())
    assert found.heading() in str(found) and "<img" in found._repr_html_()
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["format"] == f"graphgkp-{found.kind}"
    for _ in range(2):
        found.save("plot.svg")
    Path("mine.html").write_text("mine")
    with refused("unwritable", "force"):
        found.save("mine.html")


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_policy_and_a_law_of_ones_own_run_in_every_sampled_study(workers):
    class Lightest(Policy):
        def choose(self, problem, flags, posteriors):
            return Policy.MINIMAL.choose(problem, flags, posteriors)

    @dataclass(frozen=True)
    class Normal(Displacement):
        width: float

        def displace(self, normals):
            return normals * self.width

        def log_density(self, displacements):
            return -((displacements / self.width) ** 2).sum(axis=-1) / 2

    own, widths = Lightest("mine"), (0.15, 0.25)
    expected = [studies.simulate("cube", policy="minimal", covariance=width**2, **SAMPLED).failure for width in widths]
    swept = studies.sweep("cube", policy=own, noise=list(map(Normal, widths)), workers=workers, **SAMPLED)
    assert [point["failure"] for point in swept.points] == expected
    assert studies.simulate("cube", policy=own, noise=Normal(0.15), **SAMPLED).failure == expected[0]
    mine, built_in = (
        studies.search(blocks=3, task="X", shots=300, workers=workers, **settings).best[0]
        for settings in ({"policy": own, "noise": Normal(0.2)}, {"policy": "minimal", "covariance": 0.04})
    )
    assert mine == built_in


def test_with_no_task_a_code_of_several_qubits_keeps_them_all():
    given = {"sigma": 0.45, "shots": 2000}
    memory = studies.simulate("iceberg:4", task="memory", **given).failure
    assert studies.simulate("iceberg:4", **given).failure == memory
    assert [point["failure"] for point in studies.sweep("iceberg:4", workers=1, **given).points] == [memory]
    assert studies.bound_failure("iceberg:4", sigma=0.45, effort=0.01).settings["task"] == "memory"
