"""The export as text, and the command around it. None of this needs Coq."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from features import FEATURES
from sympy import Symbol, symbols

from svrg_workbench import rechecks
from theory.checker.terms import Forall, Uniform, forall
from theory.export.coq import compiler
from theory.export.coq.project import MAIN_RESULT, Project
from theory.export.coq.reading import read
from theory.export.coq.translation import claim
from theory.language import Statement, Sum, X, f, le
from theory.ledger import everything, lookup
from theory.symbols import eta, r

SHIPPED = Path(compiler.__file__).parent
AXIOMS = "Axioms:\n" + "".join(f"{name}\n  : a type\n" for name in sorted(compiler.STANDARD_AXIOMS))


def trivial(id, title="", given=(), claims=(), **parts):
    return Statement(id, title, given, claims or [le(0, 1)], proof=lambda p: p.fact(p.goal), **parts)


def theorem(statement):
    project = Project([statement])
    return project.files[project.theorems[statement]]


def noted(statement):
    return rechecks.noted([statement]).get(statement)


def unnested(stated):
    if not isinstance(stated, Forall):
        return stated
    variables, premises, body = stated.args[0], stated.args[1], unnested(stated.args[2])
    if isinstance(body, Forall):
        return forall(variables + body.args[0], premises + body.args[1], body.args[2])
    return forall(variables, premises, body) if variables or premises else body


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    """Put programs on the path that answer as a test wants Coq to."""

    def install(coqc, coqchk="true"):
        version = '[ "$1" = -print-version ] && echo 8.16.1 4.13 && exit'
        for name, script in {"coqc": f"{version}\n{coqc}", "coqchk": coqchk}.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path))
    return install


def test_the_translation_reads_back_as_what_was_stated():
    stated = {part for s in everything() for parts in s.written for part in parts}
    stated |= {fact.claim for fact in FEATURES.values()}
    for part in stated:
        assert part.has(Uniform) or read(claim(part)) == unnested(part)


def test_a_theorem_names_its_parameters_and_hypotheses():
    text = " ".join(theorem(lookup("lemma-3")).split())
    assert "(b := 1)" in text
    assert "(smooth : 1 <= n /\\ 0 < L /\\ (forall (u : Vec) (w : Vec) (i : Component), sq (grad_ i u" in text
    assert "<= 2 * E (fun ω => sq (grad (x [r; s; t] ω)))" in text


def test_a_users_words_stay_text():
    evil = '*) Axiom a : False. (* "\nFrom SVRG Require x.'
    text = theorem(trivial(evil, evil, [Symbol(evil) > 0]))
    heading, rest = re.fullmatch(r"(?s).*?\n\n(\(\* .*? \*\))\n(Theorem .*)", text).groups()
    assert not re.search(r'\(\*|\*\)|"|\n', heading[2:-2])
    assert not re.search(r'\(\*|"|Axiom |Require ', rest)


def test_no_symbol_hides_another_or_the_library():
    given = [symbol > 0 for symbol in symbols("floor a^1 a_1 a_1_positive")]
    binders = re.findall(r"\((\w[\w ]*) : ", theorem(trivial("names", given=given)))
    names = " ".join(binders).split()
    assert len(set(names)) == len(names) == 8
    assert "floor" not in names


def test_ids_that_are_spelt_alike_get_files_of_their_own():
    project = Project([trivial(id) for id in ("a-b", "A b", "../a/b", "lemma-3")] + [lookup("lemma-3")])
    assert len({path.lower() for path in project.theorems.values()}) == 5
    assert project.theorems[lookup("lemma-3")] == "theorems/lemma_3.v"


def test_what_cannot_be_stated_is_not_exported():
    project = Project([statement := trivial("random", where={eta: f(X(r))})])
    assert "random" in project.failures[statement]
    assert not project.theorems


@pytest.mark.slow
def test_the_export_is_the_same_in_another_process():
    program = (
        "from theory.export.coq.project import Project; from theory.ledger import lookup;"
        "print(Project([lookup('lemma-1')]).digest('theorems/lemma_1.v'))"
    )
    other = subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": "7"})
    assert other.decode().strip() == Project([lookup("lemma-1")]).digest("theorems/lemma_1.v")


def test_the_hand_written_files_assume_nothing():
    for path in SHIPPED.rglob("*.v"):
        assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Unset)\b", path.read_text()), path


def test_the_main_result_uses_nothing_of_ours_in_its_statement():
    statement = re.sub(r"(?s)\(\*.*?\*\)", "", (SHIPPED / MAIN_RESULT).read_text()).partition("Proof.")[0]
    assert re.findall(r"From SVRG .*\.", statement) == ["From SVRG Require standalone.Bridge."]
    assert not re.search(r"\w\.\w", re.sub(r"Fin\.|standalone\.Bridge", "", statement))


def test_without_coq_the_folder_is_written_and_nothing_is_claimed(svrg, pretend, tmp_path):
    done = svrg("recheck", "lemma-3", "--out", tmp_path / "out")
    assert done.status == 1
    assert "nothing was rechecked" in done.out
    assert "apt-get install coq" in done.out
    listed = (tmp_path / "out" / "_CoqProject").read_text().split()
    assert {"library/Model.v", "proofs/lemma_4.v", "theorems/lemma_3.v"} <= set(listed)
    (row,) = svrg("recheck", "lemma-5", "--out", tmp_path / "out", "--json").json["statements"]
    assert (row["theorem"], row["rechecked"]) == ("SVRG.theorems.lemma_5.lemma_5", False)
    assert not (tmp_path / "out" / "theorems" / "lemma_3.v").exists()
    assert noted(lookup("lemma-5")) is None


@pytest.mark.parametrize(
    ("coqc", "coqchk", "reason"),
    [
        (f"echo '{AXIOMS}'", "true", None),
        (f"echo '{AXIOMS}mine : False'", "true", "It rests on mine"),
        ("true", "true", "did not print"),
        (f"echo '{AXIOMS}'", "echo Error: no >&2; false", "coqchk rejects"),
        (f"[ $6 = proofs/lemma_4.v ] && exit 1; echo '{AXIOMS}'", "true", "Coq rejects proofs/lemma_4.v"),
    ],
)
def test_only_a_clean_answer_is_a_recheck(svrg, pretend, tmp_path, coqc, coqchk, reason):
    pretend(coqc, coqchk)
    done = svrg("recheck", "lemma-3", "--out", tmp_path / "out", "--json")
    (row,) = done.json["statements"]
    assert (done.status, row["rechecked"]) == ((1, False) if reason else (0, True))
    assert reason is row["reason"] or reason in row["reason"]
    assert bool(noted(lookup("lemma-3"))) == row["rechecked"]


def test_a_note_is_for_one_text_alone():
    statement = trivial("mine", claims=[le(0, Sum(1, r, 2))])
    digest = (project := Project([statement])).digest(project.theorems[statement])
    rechecks.note(digest, "mine", "8.16.1", accepted=True)
    assert noted(statement) == "8.16.1"
    assert noted(trivial("mine", claims=[le(0, Sum(1, r, 3))])) is None
    (changed := Project([statement])).files["library/Model.v"] += " "
    assert changed.digest(project.theorems[statement]) != digest

    (path,) = Path(os.environ["SVRG_CACHE"]).rglob("*.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    assert noted(statement) is None
    rechecks.note(digest, "mine", "8.16.1", accepted=False)
    assert not path.exists()


def test_a_statement_without_a_proof_is_not_rechecked(svrg, pretend, tmp_path):
    pretend(f"echo '{AXIOMS}'")
    source = "from theory.language import *\nwish = Statement('wish', 'A wish', [], [le(1, 0)])\n"
    (tmp_path / "mine.py").write_text(source)
    done = svrg("recheck", tmp_path / "mine.py", "--out", tmp_path / "out", "--json")
    (row,) = done.json["statements"]
    assert (done.status, row["theorem"], row["rechecked"]) == (1, None, False)


def test_bad_input_is_refused_before_anything_is_written(svrg, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    for wanted, out, message in [
        ("lemma-3", tmp_path, "holds other files"),
        ("lemma-3", tmp_path / "README.md", "is not a folder"),
        ("lemma-99", tmp_path / "out", "There is no statement"),
    ]:
        done = svrg("recheck", wanted, "--out", out)
        assert (done.status, message in done.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
