"""`graphgkp prove --kernel`: what it accepts, what it refuses, and what a run without it may say."""

import json
import re
from collections import Counter

import pytest

from graphgkp_proofs.coq import build, checking, programs
from graphgkp_proofs.coq.checking import KernelRun, check_kernel
from graphgkp_proofs.coq.theorems import theorems
from graphgkp_proofs.registry import claims
from support import theorem_listing

PROOF = "Lemma doubled n : n + n = n + n. Proof. reflexivity. Qed.\n"
STATEMENT = """From GraphGKP Require Lemmas.Small.
(* Twice is
   twice. *)
Theorem twice n : n + n = n + n. Proof. apply Small.doubled. Qed.
"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes a kernel of one lemma and one theorem, with an empty cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def make(proof=PROOF):
        for name, text in {"Lemmas/Small.v": proof, "Theorems/Small.v": STATEMENT}.items():
            (file := tmp_path / "a kernel" / name).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text)
        return tmp_path / "a kernel"

    return make


def test_claims_name_only_theorems_that_exist_and_few_are_argued():
    names = Counter(theorem.name for theorem in theorems())
    assert [name for name, count in names.items() if count > 1] == []
    assert {name for claim in claims().values() for name in claim.kernel} <= set(names)
    assert sum(bool(claim.argued) for claim in claims().values()) <= 12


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
    assert {file.suffix for file in source.rglob("*") if file.is_file()} == {".v"}
    assert [theorem.sentence for theorem in theorems(source)] == ["Twice is twice."]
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
def test_the_cache_follows_content_and_survives_damage(small, monkeypatch):
    compiled, real = [], build.coqc
    monkeypatch.setattr(build, "coqc", lambda *given: compiled.append(given[1].parent.name) or real(*given))

    def rebuilt(source):
        compiled.clear()
        with build.built(source=source) as folder:
            programs.run("coqchk", "-Q", folder, "GraphGKP", "-norec", "GraphGKP.Theorems.Small")
        return compiled

    assert rebuilt(small()) == ["Lemmas", "Theorems"]
    assert rebuilt(small()) == []
    for entry in build.cache_folder().iterdir():
        entry.write_bytes(entry.read_bytes()[:100])
    assert rebuilt(small()) == ["Lemmas", "Theorems"]
    assert rebuilt(small(PROOF + "Definition more := 0.")) == ["Lemmas", "Theorems"]
