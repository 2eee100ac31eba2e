"""`graphgkp prove --kernel`: what it accepts, what it refuses, and what a run without it may say."""

import json
import re
import shutil
from collections import Counter
from functools import partial

import pytest

from graphgkp_proofs.coq import build, checking, pins, programs
from graphgkp_proofs.coq.checking import KernelRun, check_kernel
from graphgkp_proofs.coq.theorems import theorems
from graphgkp_proofs.registry import claims
from support import theorem_listing

MODEL = """Definition sum a b := a + b.
Definition double n := sum n n.
Record even n := { half : exists k, n = double k }.
"""
PROOF = "Lemma doubled n : n + n = n + n. Proof. reflexivity. Qed.\n"
STATEMENT = """From GraphGKP Require Lemmas.Small.
From GraphGKP Require Import Model.Small.
(* Twice is
   twice. *)
Theorem twice n : n + n = n + n. Proof. apply Lemmas.Small.doubled. Qed.
(* A double is even. *)
Theorem doubles n : even (double n). Proof. now split; exists n. Qed.
"""


def _write(source, proof=PROOF, statement=STATEMENT, model=MODEL):
    for name, text in {"Model/Small.v": model, "Lemmas/Small.v": proof, "Theorems/Small.v": statement}.items():
        (file := source / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return source


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes a kernel of two pinned theorems, with a cache of its own, and then any change to it."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    source = _write(tmp_path / "a kernel")
    shutil.copytree(build.kernel_path() / "Tools", source / "Tools")
    (source / pins.PINS).write_text("{}")
    theorem_listing.pin(["Theorems/Small.v"], source)
    return partial(_write, source)


def test_each_theorem_is_pinned_and_shown_beside_its_claim(run):
    """PROOF-2. To pin a new one, give its file to tests/support/theorem_listing.py."""
    assert list(pins.pinned()) == [theorem.name for theorem in theorems()]
    [row] = json.loads(run("prove", "square-cell", "--json")[1])["claims"]
    assert list(row["pinned"]) == row["kernel"]
    shown = "square_cell_repaired: " + row["pinned"]["square_cell_repaired"]["type"]
    assert "pure_error_of Square s1 s2 v ->" in shown
    assert shown in " ".join(run("prove", "square-cell")[1].split())


def test_claims_name_only_theorems_that_exist_and_few_are_argued():
    names = Counter(theorem.name for theorem in theorems())
    assert [name for name, count in names.items() if count > 1] == []
    assert {name for claim in claims().values() for name in claim.kernel} <= set(names)
    assert sum(bool(claim.argued) for claim in claims().values()) <= 10


def test_the_manual_gives_every_theorem_in_a_sentence():
    """To bring it up to date, run tests/support/theorem_listing.py."""
    assert [theorem.name for theorem in theorems() if not theorem.sentence.endswith(".")] == []
    assert theorem_listing.PAGE.read_text() == theorem_listing.updated_page()


def test_no_source_assumes_anything():
    words = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset \w+ Checking|bypass_check)\b")
    source = build.kernel_path()
    assert [name for name in build.source_names(source) if words.search((source / name).read_text())] == []


def test_without_coq_the_command_says_how_to_install_it(run, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, out, error = run("prove", "--kernel")
    assert (status, out) == (2, "")
    assert "apt-get install coq " in error


def test_a_plain_run_needs_no_coq_and_shows_no_proof_as_checked(run, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    document = json.loads(run("prove", "square-cell", "--json")[1])
    [row] = document["claims"]
    assert (document["kernel"], row["kernel_checked"]) == (None, False)
    assert "square_cell_repaired" in row["kernel"]
    assert "(not checked in this run)" in " ".join(run("prove", "square-cell")[1].split())


def test_a_failed_check_exits_with_1_and_vouches_for_nothing(run, monkeypatch):
    axioms = {name: [] for name in claims()["square-cell"].kernel}
    monkeypatch.setattr(checking, "check_kernel", lambda *_, **__: KernelRun("8.16", axioms, problems=["It broke."]))
    status, out, _ = run("prove", "square-cell", "--kernel", "--json")
    document = json.loads(out)
    assert (status, document["passed"], document["kernel"]["checked"]) == (1, False, False)
    assert document["claims"][0]["kernel_checked"] is False


@pytest.mark.kernel
def test_the_command_checks_a_claims_theorems(run):
    status, out, _ = run("prove", "square-cell", "--kernel", "--json")
    document = json.loads(out)
    assert (status, document["kernel"]["checked"], document["claims"][0]["kernel_checked"]) == (0, True, True)
    assert all("ClassicalDedekindReals.sig_forall_dec" in t["axioms"] for t in document["kernel"]["theorems"])


@pytest.mark.kernel
def test_a_sound_kernel_passes_and_its_folder_stays_clean(small):
    found = check_kernel(["twice"], source=(source := small()))
    assert (found.problems, found.axioms, found.checked(["twice"])) == ([], {"twice": []}, True)
    assert {file.suffix for file in source.rglob("*") if file.is_file()} == {".v", ".json"}
    assert [theorem.sentence for theorem in theorems(source)] == ["Twice is twice.", "A double is even."]
    assert check_kernel(["twice", "thrice"], source=source).problems == ["The kernel has no theorem thrice."]


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("proof", "named"),
    [
        ("Lemma doubled n : n + n = n + n. Admitted.", "Small.doubled"),
        (PROOF + "Axiom unused : False.", "GraphGKP.Lemmas.Small.unused"),
        ("Require Import JMeq Eqdep. Lemma doubled n : n + n = n + n. pose eq_rect_eq. auto. Qed.", "eq_rect_eq"),
        ("Unset Guard Checking. Fixpoint doubled (n : nat) : n + n = n + n := doubled n.", "Small.doubled"),
        ("Lemma doubled n : n + n = n. Proof. reflexivity. Qed.", "Small.v"),
    ],
    ids=["admitted", "an-unused-axiom", "a-librarys-axiom", "unguarded", "false"],
)
def test_an_unsound_kernel_fails(small, proof, named):
    found = check_kernel(["twice"], source=small(proof))
    assert not found.checked(["twice"])
    assert named in " ".join(found.problems)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"statement": STATEMENT.replace("doubles n :", "doubles n : n = 0 ->")}, "doubles now states: forall n"),
        ({"statement": STATEMENT.replace("now split; exists n. Qed.", "Abort.")}, "doubles was not found"),
        ({"statement": STATEMENT.partition("(* A double")[0]}, "The kernel has no theorem doubles."),
        ({"statement": STATEMENT + "Theorem more : True. Proof. easy. Qed."}, "more is not pinned"),
        ({"model": MODEL.replace("a + b", "a * b")}, "A definition that doubles uses"),
        ({"model": MODEL.replace("n = double k", "double k = n")}, "A definition that doubles uses"),
    ],
    ids=["weakened", "aborted", "deleted", "added", "an-indirect-definition", "a-record"],
)
def test_a_changed_statement_fails(small, change, named, monkeypatch):
    monkeypatch.setattr(checking, "_certificate_jobs", lambda *_: [])
    [problem] = check_kernel(source=small(**change)).problems
    assert named in " ".join(problem.split())


@pytest.mark.kernel
def test_a_pin_ignores_layout_proofs_and_other_definitions(small):
    model = "(* Sums. *) Definition other := 0.\n" + MODEL.replace("a + b", "(a   +  b)")
    source = small(statement=STATEMENT.replace("now split; exists n.", "split. exists n. reflexivity."), model=model)
    assert check_kernel(["twice", "doubles"], source=source).problems == []


@pytest.mark.kernel
def test_the_command_fails_on_a_weakened_theorem_of_the_real_kernel(run, tmp_path, monkeypatch):
    source = shutil.copytree(build.kernel_path(), tmp_path / "kernel")
    file = source / "Theorems" / "Distance.v"
    name = next(theorem.name for theorem in theorems() if theorem.file == "Theorems/Distance.v")
    file.write_text(
        re.sub(
            rf"Theorem {name}\b.*?Qed",
            f"Theorem {name} : True. Proof. by []. Qed",
            file.read_text(),
            count=1,
            flags=re.DOTALL,
        )
    )
    monkeypatch.setattr(checking, "check_kernel", lambda *_, **__: check_kernel([name], source=source))
    monkeypatch.setattr(checking, "_recheck", lambda *_: None)
    status, out, _ = run("prove", "square-cell", "--kernel")
    assert status == 1
    assert f"{name} now states: True." in out


@pytest.mark.kernel
def test_the_cache_follows_content_and_survives_damage(small, monkeypatch):
    compiled, real = [], build.coqc
    monkeypatch.setattr(build, "coqc", lambda *given: compiled.append(given[1].parent.name) or real(*given))

    def rebuilt(source):
        compiled.clear()
        with build.built(source=source) as folder:
            programs.run("coqchk", "-Q", folder, "GraphGKP", "-norec", "GraphGKP.Theorems.Small")
        return compiled

    assert rebuilt(small()) == []
    for entry in build.cache_folder().iterdir():
        entry.write_bytes(entry.read_bytes()[:100])
    assert sorted(rebuilt(small())) == ["Lemmas", "Model", "Theorems", "Tools"]
    assert rebuilt(small(PROOF + "Definition more := 0.")) == ["Lemmas", "Theorems"]
