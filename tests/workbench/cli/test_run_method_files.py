"""`svrg run` and the comparison report, given a method in a file."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers import LinearModel, Rule, minimize
from solvers.data import load
from svrg_workbench.fitting import models
from svrg_workbench.report import publish
from svrg_workbench.report.catalogue import defaults
from svrg_workbench.report.chapters import compare

RULES = Path(__file__).parents[3] / "theory" / "analysis" / "rules"
RNG = np.random.default_rng(0)
X = RNG.normal(size=(12, 2)).round(3)
SIGNS = np.where(X @ [1, -2] + 2 * RNG.normal(size=12) > 0, 1, -1)
FILES = {
    "own.py": """from __future__ import annotations
from dataclasses import dataclass
from solvers import SGD, Method
print("loading")
class Base(Method): ...
@dataclass(frozen=True)
class Own(Base):
    lr: float
    n: int = 1
    loud: bool = False
    word: str = "hush"
    def iterates(self, run, x):
        while True:
            if self.loud:
                print(self.word)
            x = x - self.lr * run.gradient(x, run.sample(self.n))
            yield x
""",
    "heir.py": "from solvers import SVRG\nclass Heir(SVRG): ...",
    "fixed.py": "def start(run, x): return x\ndef step(run, x): return x - run.gradient(x) / 1000",
    "two.py": "from solvers import GD\nclass A(GD): ...\nclass B(GD): ...",
    "both.py": "from solvers import GD\nclass A(GD): ...\ndef start(): ...\ndef step(): ...",
    "none.py": "from solvers import GD",
    "half.py": "from solvers import Method\nclass A(Method): ...",
    "fails.py": "from solvers import Method\nclass A(Method):\n def iterates(self, run, x):\n  yield y",
    "ends.py": "from solvers import Method\nclass A(Method):\n def iterates(self, run, x):\n  yield x",
    "junk.py": "from solvers import Method\nclass A(Method):\n def iterates(self, run, x):\n  yield {}",
    "trap.py": "open('ran', 'w').close()",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for rule in RULES.glob("*.py"):
        shutil.copy(rule, tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    np.savetxt("t.csv", np.c_[X, SIGNS], delimiter=",", header="a,b,y", comments="", fmt="%g")


@pytest.fixture
def run(svrg):
    return lambda words: svrg("run", "t.csv", "--passes", "3", *shlex.split(words))


def losses(done):
    assert done.status == 0, done.err
    return [row["loss"] for row in done.json["trace"]]


def parameters(methods, **others):
    given = {"data": "t.csv", "methods": methods, "passes": 3, "seeds": 1}
    return compare.Parameters.check(defaults("compare") | given | others)


def test_a_rule_runs_as_it_does_from_python_and_its_model_is_saved(run):
    done = run("--method page.py -p eta 1/2 -p p 0.25 -p b 2.0 --seed 4 --save m.npz --json")
    rule = Rule("page.py", eta=0.5, p=0.25, b=2)
    result = minimize(LinearModel(X, SIGNS), np.zeros(2), rule, passes=3, seed=4)
    assert losses(done) == pytest.approx(result.trace["loss"])
    with np.load("m.npz") as model:
        assert model["weights"] == pytest.approx(result.x)
    expected = {"method": "page.py", "step": 0.5, "batch": 2, "step_source": "given", "ifo": result.ifo}
    assert done.json.items() >= expected.items()
    assert done.json["parameters"] == {"eta": 0.5, "p": 0.25, "b": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "name", "flags"),
    [
        ("saga.py", "saga", "--step tune --batch 3 --warm-start 1"),
        ("heir.py", "svrg", "--step 0.3 --epoch-length 5 --batch 2"),
    ],
)
def test_flags_mean_for_a_file_what_they_mean_for_the_built_in_method(run, file, name, flags):
    ours, theirs = (run(f"--method {method} {flags} --json") for method in (file, name))
    assert losses(ours) == pytest.approx(losses(theirs))
    for key in "step", "batch", "step_source", "ifo":
        assert ours.json[key] == theirs.json[key]


def test_a_subclass_takes_typed_parameters_and_neither_they_nor_its_prints_disturb_the_json(run):
    done = run("--method own.py -p lr 0.3 -p n 2 -p loud TRUE -p word 007 --json")
    assert losses(done) == pytest.approx(losses(run("--method sgd --step 0.3 --batch 2 --json")))
    assert done.json["parameters"] == {"lr": 0.3, "n": 2, "loud": True, "word": "007"}
    assert done.json["n"] == 12 and done.err.count("loading") == 1 and "007" in done.err
    assert not Path("__pycache__").exists()


@pytest.mark.slow
@pytest.mark.parametrize("words", ["'my rule.py' --step 1e-4 -p b 4", "fixed.py"])
def test_the_suggested_command_runs_and_does_better(run, svrg, words):
    shutil.copy("sgd.py", "my rule.py")
    first = run(f"--method {words} --json")
    assert losses(svrg(*shlex.split(first.json["better_command"])[1:]))[-1] < losses(first)[-1]


def test_an_open_parameter_is_sent_to_the_analysis_with_this_problems_constants(run):
    shutil.copy("page.py", "my rule.py")
    done = run("--method 'my rule.py' -p b 2")
    assert done.status == 2 and "needs a value for eta, p: give -p eta VALUE -p p VALUE" in done.err
    *words, smoothness, flag, key, value = shlex.split(done.err.split("`")[1])
    assert words == ["svrg", "analyse", "my rule.py", "--n", "12", "--smoothness"]
    assert 1 <= float(smoothness) / ((X**2).sum(axis=1).max() / 4) < 1 + 1e-5
    assert (flag, key, value) == ("-p", "b", "2")
    assert "--n 12 --smoothness L`" in run("--method sgd.py --model network").err
    assert "analyse" not in run("--method own.py").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("svrg -p step 1", "-p is for a method in a file"),
        ("t.csv", "There is no method 't.csv'"),
        ("trap", "or name a .py file"),
        ("gone.py", "gone.py does not exist"),
        ("sgd.py -p eta 1 -p q 1", "sgd.py has no parameter 'q'; its parameters are: eta, b"),
        ("sgd.py -p eta 0,1", "The parameter eta of sgd.py: '0,1' is not a finite number"),
        ("sgd.py -p eta -1", "The step eta must be positive"),
        ("sgd.py -p eta 1 --step 2", "eta of sgd.py is given twice"),
        ("sgd.py -p eta 1 -p b tune", "Only the step, eta, can be tuned"),
        ("sgd.py -p eta 1 -p b 0", "sgd.py, line 9:"),
        ("sgd.py -p eta 1 --trace sgd.py", "is the data or the method"),
        ("sgd.py -p eta", "requires 2 arguments"),
        ("page.py --probability 0.1", "its parameters are: eta, p, b. Set a file's parameters with -p"),
        ("fixed.py --step 1", "--step does not apply to fixed.py, which has no parameter step or eta"),
        ("fixed.py --batch 2", "--batch does not apply"),
        ("fixed.py --warm-start 1", "give --warm-step"),
        ("own.py -p lr 1 -p loud 1", "'1' is neither true nor false"),
        ("heir.py --step 1 -p epoch_length 1.5", "heir.py: TypeError: epoch_length must be an integer"),
        ("two.py", "several methods (A, B)"),
        ("both.py", "several methods (A, an update rule)"),
        ("none.py", "none.py holds no method"),
        ("half.py", "iterates"),
        ("fails.py", "fails.py, line 4:\n    yield y\nNameError"),
        ("ends.py", "ends.py, line 3:"),
        ("junk.py", "junk.py, line 3:"),
    ],
)
def test_bad_input_ends_in_a_message(run, words, message):
    done = run(f"--method {words}")
    assert (done.status, done.out) == (2, "") and message in done.err
    assert not Path("ran").exists()


def test_a_python_file_given_as_data_is_not_run(svrg):
    assert svrg("run", "trap.py", "--method", "fixed.py").status == 2
    assert not Path("ran").exists()


@pytest.mark.slow
def test_the_comparison_tunes_a_file_like_the_built_in_method_unless_its_step_is_given():
    Path("other").mkdir()
    shutil.copy("sgd.py", "other/saga.py")
    listed = "saga, saga.py, other/saga.py, ./saga.py eta = 1/8 b=2, own.py lr=tune, fixed.py"
    entries = compare.compare(models.build(load("t.csv"), models.Model()), parameters(listed, batch=3))
    built_in, rule, _, given, own, fixed = entries
    assert rule.tuned.grid.losses == pytest.approx(built_in.tuned.grid.losses)
    assert rule.tuned_runs[0].x == pytest.approx(built_in.tuned_runs[0].x)
    assert given.tuned.recipe.parameters() == {"eta": 0.125, "b": 2}
    assert own.tuned.grid and not given.tuned.grid and not fixed.tuned.grid
    assert [entry.title for entry in entries[:4]] == [
        "SAGA",
        "saga.py",
        "other/saga.py",
        "saga.py eta = 1/8 b=2",
    ]


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("page.py", "page.py needs a value for p: give p=VALUE. `svrg analyse page.py --n 12"),
        ("page.py p=0.1,b=2", "'b=2' is not a file with its parameters"),
        ("page.py -p p 0.1", "such as 'my_rule.py p=0.01 b=4'"),
        ("svrg step=1", "only a file takes parameters"),
        ("svrg,gone.py", "gone.py does not exist"),
    ],
)
def test_the_comparison_names_a_bad_method_before_a_kernel_starts(svrg, monkeypatch, methods, message):
    monkeypatch.setattr(publish, "execute", lambda *_: pytest.fail("A kernel was started."))
    done = svrg("report", "compare", "-p", "data", "t.csv", "-p", "methods", methods)
    assert done.status == 2 and message in done.err


@pytest.mark.slow
@pytest.mark.parametrize(("others", "pictures"), [("svrg, own.py lr=tune loud=true, ", 2), ("", 1)])
def test_a_files_name_stays_text_in_the_report_and_in_the_plot(run, others, pictures):
    name = "_$^$ <b>*a*|.py"
    shutil.copy("page.py", name)
    assert run(f"--method '{name}' -p eta 0.1 -p p 0.5 --plot plot.png").status == 0
    command = [sys.executable, "-c", "from svrg_workbench.cli import main; main()", "report", "compare"]
    entry = f"{name} eta=0.1 p=0.5"
    subprocess.run([*command, "-p", "data", "t.csv", "-p", "methods", others + entry], check=True)
    page = Path("reports/custom/compare.html").read_text("utf-8")
    assert page.count("<td>_$^$ &lt;b&gt;*a*|.py eta=0.1 p=0.5</td>") == 3
    assert page.count("<img") == pictures and "loading" not in page
    results = json.loads(Path("reports/custom/compare.json").read_text("utf-8"))
    assert results["reports"]["compare"]["methods"][entry]["parameters"] == {"eta": 0.1, "p": 0.5, "b": 1}
