"""`svrg run` and the comparison report, as a user meets them."""

import csv
import json
import math
import subprocess
import sys

import numpy as np
import pytest

from solvers import SVRG, FiniteSum, WarmStart, minimize
from solvers.data import load
from svrg_workbench.fitting import comparison, models, runs
from svrg_workbench.fitting.recipe import METHODS, Recipe
from svrg_workbench.report.catalogue import defaults
from svrg_workbench.report.chapters import compare

RNG = np.random.default_rng(0)
X = RNG.normal(size=(40, 3)).round(3)
SIGNS = np.where(X @ [1, -2, 0.5] + RNG.normal(size=40) > 0, 1, -1)
L = (X**2).sum(axis=1).max() / 4


def saved(path, features, labels, names="a,b,c,y"):
    rows = (",".join(map(str, [*row, label])) for row, label in zip(features, labels, strict=True))
    path.write_text("\n".join([names, *rows]))
    return path


@pytest.fixture
def table(tmp_path):
    return saved(tmp_path / "table.csv", X, np.where(SIGNS > 0, "yes", "no"))


def test_the_run_is_svrg_on_the_files_numbers(svrg, table):
    def logistic(x, indices):
        a = SIGNS[indices, None] * X[indices]
        value, slopes = np.logaddexp(0, -a @ x).mean(), -1 / (1 + np.exp(a @ x))
        return value + x @ x / 200, slopes @ a / len(a) + x / 100

    done = svrg(
        "run",
        table,
        *[
            "--step",
            "1/10",
            "--batch",
            "4",
            "--l2",
            "1e-2",
            "--warm-start",
            "2",
            "--passes",
            "8",
            "--seed",
            "3",
            "--json",
        ],
    )
    plain = minimize(
        FiniteSum(40, logistic),
        np.zeros(3),
        SVRG(0.1, 10, 4),
        passes=8,
        seed=3,
        warm_start=WarmStart(2, 0.1, 4),
    )
    assert (done.status, done.json["n"], done.json["d"], done.json["model"]) == (0, 40, 3, "logistic")
    assert [row["passes"] for row in done.json["trace"]] == [0, 1, 2, 5, 8]
    for name in ("loss", "grad_norm_sq"):
        np.testing.assert_allclose([row[name] for row in done.json["trace"]], plain.trace[name], rtol=1e-9)


def test_libsvm_gives_the_trace_of_the_same_table(svrg, table, tmp_path):
    path = tmp_path / "sparse.txt"
    path.write_text("".join(f"{y} 1:{a} 2:{b} 3:{c}\n" for (a, b, c), y in zip(X, SIGNS, strict=True)))
    ends = [svrg("run", one, "--test", one, "--json").json["trace"][-1] for one in (table, path)]
    assert ends[0] == pytest.approx(ends[1], rel=1e-7)
    assert 0 < ends[0]["test_error"] < 0.3


def test_the_network_needs_no_other_flag(svrg):
    done = svrg("run", "mnist-5k", "--model", "network", "--json").json
    assert (done["n"], done["d"], done["batch"], done["epoch_length"], done["l2"]) == (
        4000,
        784,
        10,
        400,
        1e-3,
    )
    assert done["step_source"] == "default"
    assert done["trace"][-1]["test_error"] < 0.12


@pytest.mark.parametrize("method", METHODS)
def test_every_method_descends_at_its_default_step(svrg, table, method):
    done = svrg("run", table, "--method", method, "--json").json
    assert done["step_source"] == ("tuned" if method == "sgd-t-inverse" else "certified")
    assert done["trace"][-1]["loss"] < 0.9 * done["trace"][0]["loss"]


@pytest.mark.parametrize(
    ("method", "step"),
    [
        ("gd", 1 / L),
        ("sgd", math.sqrt(2 * math.log(2) / L / 1200) / math.sqrt(4 * L)),
        ("msvrg", 1 / (4 * L * 40 ** (2 / 3))),
        ("sarah", 2 / (L * (1 + math.sqrt(1 + 4 * 39)))),
    ],
)
def test_a_certified_step_is_the_statements_own(svrg, table, method, step):
    assert 0.99 * step < svrg("run", table, "--method", method, "--json").json["step"] <= step * (1 + 1e-9)


def test_it_says_which_step_it_took_and_tuning_beats_the_certified_one(svrg, table):
    assert "certified at this L by optimal-rate" in svrg("run", table).out
    assert "by saga-general-rate" in svrg("run", table, "--method", "saga", "--l2", "0.1").out
    assert "No statement certifies" in svrg("run", table, "--method", "sgd", "--l2", "0.1").out
    certified, tuned = (svrg("run", table, "--json", *flags).json for flags in ([], ["--step", "tune"]))
    assert tuned["trace"][-1]["loss"] < certified["trace"][-1]["loss"]
    assert svrg("run", table, "--json", "--step", tuned["step"]).json["trace"] == tuned["trace"]


def test_a_batch_that_does_not_divide_n_costs_no_extra_epoch(svrg, table):
    done = svrg("run", table, "--batch", 3, "--step", 0.1, "--json").json
    assert (done["epoch_length"], len(done["trace"])) == (14, 1 + 10)


def test_the_networks_tuning_reaches_the_small_steps_that_large_features_need(tmp_path):
    task = models.build(load(saved(tmp_path / "a.csv", X * 1000, SIGNS)), models.Model("network"))
    steps = [step for (step,) in runs.tuned(task, Recipe("sgd", 3, batch=10), 0).grid.losses]
    assert min(steps) < 1e-4 < 1 < max(steps)


def test_least_squares_reaches_the_exact_fit(svrg, tmp_path):
    targets = X @ [1, 2, 3] + 100 + RNG.normal(size=40)
    path = saved(tmp_path / "prices.csv", X * [1, 1000, 1], targets)
    assert "Column 'b' is" in svrg("run", path, "--json").err
    done = svrg("run", path, "--standardise", "--passes", 200, "--json")
    residual = np.linalg.lstsq(np.column_stack([X, np.ones(40)]), targets)[1][0]
    assert (done.err, done.json["model"], done.json["d"]) == ("", "least-squares", 3)
    assert done.json["trace"][-1]["loss"] == pytest.approx(residual / 80)


def test_a_diverging_run_has_status_1_and_keeps_its_trace(svrg, table, tmp_path):
    trace, plot = tmp_path / "trace.csv", tmp_path / "trace.png"
    done = svrg(
        "run", table, "--model", "least-squares", "--step", 50, "--trace", trace, "--plot", plot, "--json"
    )
    assert (done.status, done.json["diverged"]) == (1, True)
    assert "Diverged" in done.err
    rows = list(csv.DictReader(trace.read_text().splitlines()))
    assert [float(row["loss"]) for row in rows] == [row["loss"] for row in done.json["trace"]] != []
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model forest", "network, logistic"),
        ("--method adam", "svrg, sgd"),
        ("--step fast", "--step must be"),
        ("--step 0", "step must be"),
        ("--step nan", "--step must be"),
        ("--l2 -1", "l2 must be"),
        ("--passes 5 --warm-start 5", "include the warm start"),
        ("--passes 0", "--passes must be positive"),
        ("--passes 1e300", "passes must be below"),
        ("--warm-step 0.1", "give --warm-start"),
        ("--trace a.png --plot a.png", "its own file"),
        ("--method sgd --epoch-length 5", "--epoch-length is for"),
        ("--method page --probability 2", "probability"),
        ("--method msvrg --l2 1", "give --c"),
        ("--hidden 5", "the network's"),
        ("--model network --hidden 1e12", "GiB"),
        ("--model logistic --label a --drop y", "is not a class"),
        ("--test nowhere.csv", "nowhere.csv is not a file"),
        ("--trace table.csv", "is the data"),
        ("--trace no/such/folder.csv", "cannot be written"),
        ("--plot trace.doc", ".png"),
    ],
)
def test_bad_input_is_refused_by_name(svrg, table, monkeypatch, flags, message):
    monkeypatch.chdir(table.parent)
    done = svrg("run", table, *flags.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_fill_value_is_not_trained_on(svrg, tmp_path):
    done = svrg("run", saved(tmp_path / "filled.csv", np.where(X > 2, 9.97e36, X), SIGNS), "--standardise")
    assert done.status == 2
    assert "filled.csv holds a number of size 9.97e+36" in done.err


def test_a_named_set_is_only_looked_for(svrg):
    done = svrg("run", "cifar-10", "--model", "network")
    assert done.status == 2
    assert "`svrg data cifar-10`" in done.err
    assert "has 10 classes" in svrg("run", "mnist-5k", "--model", "logistic").err


def test_a_winner_must_be_ahead_on_every_seed(table):
    task = models.build(load(table), models.Model(l2=0.1))
    svrg, sgd = (comparison.enter(task, Recipe(name, 30), 0, 3, lambda: None) for name in ("svrg", "sgd"))
    assert comparison.clear_winner([sgd, svrg]) is svrg
    assert comparison.clear_winner([svrg, svrg, sgd]) is None


def test_sarah_and_svrg_are_compared_at_the_same_cost(table):
    parameters = compare.Parameters.check(defaults("compare") | {"methods": "svrg,sarah", "seeds": 1})
    entries = compare.compare(models.build(load(table), models.Model()), parameters)
    assert [entry.tuned_runs[0].ifo for entry in entries] == [30 * 40] * 2


def test_the_report_suggests_parameters_and_not_flags(tmp_path):
    path = saved(tmp_path / "numbers.csv", X, SIGNS, names="0,1,2,3")
    with pytest.raises(ValueError, match="give -p header true or -p header false"):
        compare.read(compare.Parameters.check(defaults("compare") | {"data": str(path)}))


@pytest.mark.slow
def test_a_spreadsheets_file_gives_a_report_in_which_its_names_stay_text(tmp_path):
    labels = np.where(SIGNS > 0, "<i>", "*no*")
    path = saved(tmp_path / "$x$ {0}.csv", X * [1, 1000, 1], labels, "a,<script>,c,y")
    path.write_bytes(path.read_text().replace(",", ";").replace(".", ",").encode("utf-16"))
    command = [sys.executable, "-c", "from svrg_workbench.cli import main; main()", "report", "compare"]
    subprocess.run([*command, "-p", "data", path.name, "-p", "methods", "svrg,sgd"], cwd=tmp_path, check=True)
    page = (tmp_path / "reports/custom/compare.html").read_text()
    for text in (path.name, "&lt;script&gt;", "&lt;i&gt;", "*no*", "-p standardise true"):
        assert text in page
    assert page.count("<img") == 2
    results = json.loads((tmp_path / "reports/custom/compare.json").read_text())
    assert list(results["reports"]["compare"]["methods"]) == ["svrg", "sgd"]
