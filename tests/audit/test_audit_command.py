"""`graphgkp audit`, as a user runs it (FRAME-3, STUDY-5, VERIFY-1)."""

import json
import shlex
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.errors import InputError

QUICK = "--ablation-shots 0 --no-files --json"

COIN = """
import json, sys
def decode(request):
    return {"outcome": [0.5, 0.5]}
if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps({"id": json.loads(line)["id"], "output": decode(None)}), flush=True)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(arguments):
    return CliRunner().invoke(graphgkp, shlex.split(arguments))


def audit(arguments):
    result = run(f"audit {arguments}")
    assert result.exit_code == 0, result.exception
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_closest_coset_decides_well_and_is_overconfident():
    rules = audit(f"cube --task X --word ZXZXZXZ --sigma 0.15 --loss 0.3 {QUICK}")["rules"]
    found = [rules[rule][key] for rule in ("exact", "closest-coset") for key in ("error_rate", "claimed_error_rate")]
    assert found == pytest.approx([0.246, 0.246, 0.246, 0.186], abs=0.003)
    assert not list(Path().iterdir())


def test_the_table_the_page_and_vectors_that_verify_runs():
    Path("<script>$x$.json").write_text('{"edges": [[0, 1], [0, 2], [1, 2]], "input": 0}')
    result = run("audit '<script>$x$.json' --loss 0.2 --shots 300 --worst 2 -o out.html")
    assert "<script>$x$" in result.stdout
    assert result.stdout.count("hard-decisions") == 2
    page = Path("out.html").read_text()
    assert "&lt;script&gt;$x$" in page
    assert "<script" not in page
    Path("coin.py").write_text(COIN)
    verify = "verify --json --vectors out.vectors.jsonl --python"
    assert json.loads(run(f"{verify} graphgkp.protocol.server:answer").stdout)["passed"] == 4
    assert json.loads(run(f"{verify} coin.py").stdout)["failed"] == 4


def test_a_python_decoder_and_a_command_are_audited_alike():
    Path("coin.py").write_text(COIN)
    common = f"triangle --loss 0.1 --shots 100 {QUICK}"
    first = audit(f"{common} --python coin.py:decode")
    second = audit(f"{common} --adapter {shlex.quote(shlex.join([sys.executable, 'coin.py']))}")
    assert first["decoder"] == second["decoder"]
    assert first["decoder"]["against_exact"]["differences"]["failures"]["low"] > 0.2
    assert {record["decoder"] for record in first["worst_records"]} == {"closest-coset", "yours"}


def test_with_no_accepted_shot_there_is_no_error_rate():
    found = audit("triangle --depth 2 --loss 0.5 --gamma-local 50 --shots 20 --ablation-shots 0 --json")
    assert (found["rules"]["exact"]["inaccessible"], found["rules"]["exact"]["error_rate"]) == (20, None)
    assert "no data" in Path("graphgkp-audit.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--target-error nan", "target error"),
        ("--correlation 1", "correlation"),
        ("--worst 5000", "worst records"),
        ("--loss 1", "loss of 1"),
        ("--word IIIIIII", "no representative"),
        ("-o missing/page.html", "does not exist"),
        ("--python missing.py", "cannot be loaded"),
        ("--adapter ''", "empty"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    error = run(f"audit cube {arguments}").exception
    assert isinstance(error, InputError)
    assert cause in str(error)
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_the_certified_worst_case_stands_beside_the_sampled_one():
    found = audit("cube --loss 0.3 --shots 2000 --ablation-shots 0 --json")
    assert 2.56 < found["worst_case"]["upper"] < 7
    assert "depends on the records" in audit("triangle --gamma-local 1 --shots 100 --json")["worst_case"]["left_out"]
    assert "Certified: closest coset's" in run("audit triangle --loss 0.3 --policy fixed --shots 100 --no-files").stdout
