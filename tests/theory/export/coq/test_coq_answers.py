"""Coq accepts what is sound, and rejects what is not. `make test-coq` runs these, since they take minutes."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from faults import FAULTS, stated
from features import FEATURES

from theory.export.coq import compiler
from theory.export.coq.project import Project

pytestmark = pytest.mark.coq
EXAMPLES = Path(__file__).parents[4] / "docs" / "examples"
UNSOUND = {name: stated(name, pair[0]) for name, pair in FAULTS.items()}
SOUND = {name: stated(f"sound: {name}", pair[1]) for name, pair in FAULTS.items()}
AXIOMS = [name for name in FEATURES if name.startswith(("axiom", "exp-"))]
TRUE = {name: stated(name, fact) for name, fact in FEATURES.items() if name not in AXIOMS}
TRUE["axioms"] = stated("axioms", *(FEATURES[name] for name in AXIOMS))
CHEATS = {
    "admitted": "Theorem t : False. Admitted.",
    "axiom": "Axiom classic : False. Theorem t : False. exact classic. Qed.",
    "unguarded": "Unset Guard Checking. Fixpoint loop (k : nat) : False := loop k. Definition t := loop 0.",
    "universes": "Unset Universe Checking. Definition U := Type. Definition t : U := U.",
}


@pytest.fixture(scope="module", autouse=True)
def coq():
    if not compiler.version():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Coq")


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    """Coq's answer for a statement or a file. One project holds them all, to compile the library once."""
    project, folder = (
        Project([*UNSOUND.values(), *SOUND.values(), *TRUE.values()]),
        tmp_path_factory.mktemp("coq"),
    )
    assert not project.failures
    cheats = {name: f"theorems/cheat_{name}.v" for name in CHEATS}
    project.files |= {
        path: f"{CHEATS[name]}\nDefinition cheat_{name} := t.\n" for name, path in cheats.items()
    }
    project.write(folder)
    paths = project.theorems | cheats
    answers = compiler.answers(project, folder, list(paths.values()), os.cpu_count(), lambda _: None)
    return lambda key: answers[paths[key]]


@pytest.mark.parametrize("name", FAULTS)
def test_coq_rejects_a_fault_and_accepts_its_sound_twin(answer, name):
    assert answer(SOUND[name]).failure is None
    assert answer(UNSOUND[name]).failure.startswith("Coq rejects proofs/")


@pytest.mark.parametrize("name", TRUE)
def test_coq_accepts_each_rule_and_axiom(answer, name):
    assert answer(TRUE[name]).failure is None
    assert set() < set(answer(TRUE[name]).assumptions) <= compiler.STANDARD_AXIOMS


@pytest.mark.parametrize("name", CHEATS)
def test_a_file_that_compiles_by_cheating_is_no_recheck(answer, name):
    assert "beyond Coq's real numbers" in answer(name).failure


def test_every_example_and_an_analysis_are_rechecked(svrg, tmp_path):
    found = tmp_path / "found.py"
    flags = "--n 1000 --average-smooth -p eta 0.04 -p p 0.002 --statement"
    assert svrg("analyse", "page", *flags.split(), found).status == 0
    files = [found, *(path for path in EXAMPLES.glob("*.py") if path.stem != "false_variants")]
    done = svrg("recheck", *files, "--out", tmp_path / "out", "--json")
    assert done.status == 0, done.out
    assert len(done.json["statements"]) >= len(files) > 0


def test_a_users_file_is_rechecked_and_its_folder_compiles_alone(svrg, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from theory.language import statement\n"
        "from theory.paper.lemmas import lemma_5\n"
        "@statement('Model', 'Mine', given=lemma_5.given, claims=lemma_5.claims)\n"
        "def mine(p):\n"
        "    return p.use(lemma_5)\n"
    )
    done = svrg("recheck", tmp_path / "mine.py", "--out", tmp_path / "out", "--json")
    (row,) = done.json["statements"]
    assert (done.status, row["id"], row["rechecked"]) == (0, "Model", True)
    assert row["theorem"] == "SVRG.theorems.model.model"

    alone = shutil.copytree(tmp_path / "out", tmp_path / "alone", ignore=shutil.ignore_patterns("*.vo*"))
    subprocess.run(["coq_makefile", "-f", "_CoqProject", "-o", "Makefile"], cwd=alone, check=True, timeout=60)
    make = ["make", "-j2", "--no-print-directory"]
    made = subprocess.run(make, cwd=alone, check=True, timeout=600, capture_output=True, text=True)
    assert compiler._judged(made.stdout[made.stdout.rindex("COQC Assumptions.v") :]).failure is None

    # coqchk reads the compiled files, and so sees a damaged one.
    compiled = alone / "proofs" / "model.vo"
    compiled.write_bytes(compiled.read_bytes()[:-100])
    with compiler.ThreadPoolExecutor(1) as pool:
        refused = compiler._check(["proofs/lemma_5.v", "proofs/model.v"], alone, pool, lambda _: None)
    assert list(refused) == ["proofs/model.v"]
