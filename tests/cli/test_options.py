"""The shared options (NOISE-3, NOISE-4)."""

import subprocess
import sys

import click
import pytest
import sympy

from graphgkp.cli.options import Count
from graphgkp.cli.settings import setting_options
from graphgkp.exact import strategy as choices
from graphgkp.exact.noise import channel
from graphgkp.formats.settings import Settings
from graphgkp.formats.settings.table import SETTINGS
from support.records import close, refused


@click.command()
@setting_options(list(SETTINGS), usual={"graph": "triangle"})
def command(given):
    settings = Settings(given)
    return settings.levels, settings.noisy(), settings.strategy()


def built(line):
    return command(line.split(), standalone_mode=False)


def variances(line):
    """Each block's physical variance."""
    return [float(2 * sympy.pi * marginal[0, 0]) for marginal in built(line)[1].marginals]


def test_defaults():
    _, noisy, strategy = built("")
    assert (noisy, strategy) == (channel.Noise(sigma=0.15).on("square", 2), choices.Strategy(task="X"))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("--sigma 0.1 --loss 0.2", [0.26] * 2),
        ("--sigma 0 --loss 0.2 --amplification before", [0.2] * 2),
        ("--sigma 0.1,0.2 --loss 0;1/2", [0.01, 1.04]),
        ("--sigma 0.1 --loss 0,0.5 --depth 2", [0.01, 1.01] * 2),
        ("--sigma 0.1 --loss [0,0,0,0.5] --depth 2", [0.01, 0.01, 0.01, 1.01]),
        ("--squeezing-db 10 --loss-db 10", [9.05] * 2),
        ("--covariance 1/(2*pi)", [1] * 2),
        ("--sigma 1 --gate 1/pi --detector 2/pi", [7] * 2),
    ],
)
def test_noise(line, expected):
    assert variances(line) == close(expected)


def test_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "losses").write_text("0\n0.5\n")
    (tmp_path / "a,b.txt").write_text("1 0\n0 2\n")
    (tmp_path / "joint.csv").write_text("2,1,0,0\n1,2,0,0\n0,0,2,0\n0,0,0,2\n")
    assert variances("--sigma 1 --loss losses") == close([1, 2])
    assert [block.name for block in built("--lattice a,b.txt --lattice HEX")[1].blocks] == ["a,b.txt", "hex"]
    assert built("--gate joint.csv")[1].independent and not built("--gate joint.csv --order qqpp")[1].independent


def test_one_modules_covariance_serves_every_module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    joint = sympy.eye(4) + sympy.ones(4)
    (tmp_path / "joint.txt").write_text(str(joint.tolist()))
    assert built("--covariance joint.txt --depth 2")[1] == channel.noisy_blocks("square", sympy.diag(joint, joint), 4)
    with refused("wrong_shape", "--covariance: The matrix is 4 x 4. Give 2 x 2 for each block, or 14 x 14 for all"):
        built("cube --covariance joint.txt")


def test_counts():
    assert {Count(min=1).convert(text, None, None) for text in ("2500", "2.5e3", "2,500", "2_500", 2500)} == {2500}
    for text in ("2.5", "2,5", "0", "1e999", "nan"):
        with pytest.raises(click.BadParameter):
            Count(min=1).convert(text, None, None)


def test_levels():
    assert [code.blocks for code in built("cube --inner 1-2,2-3,3-4 --inner-input 2 --depth 3")[0]] == [7, 3, 3]


def test_strategy():
    strategy = built("--task Transport --word zi --gamma-local 1/2 --gamma-basis 1,2,3 --gamma-module 4")[2]
    assert (strategy.task, strategy.word) == ("transport", "ZI")
    assert strategy.thresholds == choices.Thresholds(local=0.5, by_basis=(1, 2, 3), module=4)


def test_every_choice_of_the_model_is_offered():
    helps = {option.name: str(option.get_help_record(click.Context(command))) for option in command.params}
    kinds = {"children": choices.ChildMode, "amplification": channel.Amplification}
    kinds |= {name: getattr(choices, name.title()) for name in ("task", "rule", "policy", "interface", "rejected")}
    assert [(name, str(each)) for name, kind in kinds.items() for each in kind if str(each) not in helps[name]] == []


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("--loss 1", "invalid_noise", "--loss: A loss of 1"),
        ("--sigma 0", "not_positive_definite", "no noise at all"),
        ("--word ZZ --policy complete-syndrome", "invalid_value", "no use"),
        ("--loss 20%", "invalid_number", "percentage"),
        ("--sigma 0,15", "invalid_number", "write 0.15"),
        ("--sigma nan", "invalid_number", "--sigma"),
        ("--loss 0.1,0.1,0.1", "wrong_shape", "3 values for 2 blocks"),
        ("--loss 0.1 --loss-db 1", "invalid_value", "one of them"),
        ("--loss-db 1e200", "too_large", "decibels"),
        ("--covariance 0.1 --loss 0.1", "invalid_value", "all of the noise"),
        ("--gate gone.npy", "unreadable", "--gate: gone.npy"),
        ("--lattice sqare", "unknown_lattice", "square"),
        ("--gamma-frame -1", "invalid_value", "--gamma-frame"),
        ("--depth 1000000000", "too_large", "depth"),
        ("cube --depth 6", "too_large", "physical blocks"),
        ("--inner cube --depth 1", "invalid_value", "2 levels"),
        ("--inner-input 1", "invalid_value", "--inner"),
    ],
)
def test_faults_name_their_option(line, code, cause):
    with refused(code, cause):
        built(line)


def test_a_command_loads_nothing_heavy_until_it_runs():
    check = "import sys; from graphgkp.cli.sampling import simulate, sweep; "
    check += "print({'sympy', 'numpy', 'flint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
