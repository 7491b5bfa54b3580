"""What a user takes away from `svrg run`: a verdict on the run, a better command, and the model."""

import io
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from solvers.data import load
from svrg_workbench.cli import main
from svrg_workbench.fitting import outcome
from svrg_workbench.report import catalogue, publish
from svrg_workbench.report.chapters import compare

RNG = np.random.default_rng(1)
X = RNG.normal(size=(120, 3)).round(3)
TARGETS = (X @ [1, -2, 0.5] + 20 + RNG.normal(size=120)).round(3)
PORTS = RNG.choice(["south", "west", "West", "北"], 120)
SHIPS = pd.DataFrame(
    {"no": range(120), "age": np.where(X[:, 0] > 1, np.nan, X[:, 0]), "port": PORTS, "fare": 9 * X[:, 1]}
)
MANUAL = (Path(__file__).parents[3] / "docs" / "data.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def slow_table(name="slow.csv"):
    """One long row sets L, so that the certified step crawls. Returns the least loss."""
    features = np.vstack([30 * X[:1], X[1:]])
    pd.DataFrame(features, columns=["a", "b c", "$d"]).assign(**{"it's": PORTS}, y=TARGETS).to_csv(
        name, index=False
    )
    return np.linalg.lstsq(np.c_[features, np.ones(120)], TARGETS)[1][0] / 240


def again(svrg, command):
    program, *words = shlex.split(command)
    assert program == "svrg"
    return svrg(*words).json


@pytest.mark.parametrize("name", ["slow.csv", "-it's $(slow); a.csv"])
def test_a_run_far_from_the_optimum_says_so_and_gives_a_command_that_gets_there(svrg, name):
    optimum = slow_table(name)
    flags = "--standardise", "--drop", "it's", "--header", "--decimal", "point", "--seed", 2, "--", name
    printed, done = svrg("run", *flags), svrg("run", "--json", *flags).json
    assert printed.status == 0 and "far from the optimum" in printed.out and "Finished" not in printed.out
    assert done["better_command"].replace(" --json", "") in printed.out
    assert done["trace"][-1]["loss"] > 1.5 * optimum
    assert done["least_loss"] == pytest.approx(optimum)
    better = again(svrg, done["better_command"])
    assert f"was tried, and reaches {better['trace'][-1]['loss']:.6g}:" in done["outcome"]
    assert better["trace"][-1]["loss"] < 1.02 * optimum
    assert (better["better_command"], better["outcome"][:8], better["seed"]) == (None, "Finished", 2)


@pytest.mark.parametrize("tried", [True, False])
@pytest.mark.parametrize(
    "flags",
    ["--step 1e-6", "--step tune --method gd --passes 2", "--model pseudo-huber --method sgd --passes 3"],
)
def test_the_command_does_better_whatever_held_the_run_back(svrg, monkeypatch, flags, tried):
    monkeypatch.setattr(outcome, "_MOST_WORK", 1e7 * tried)
    slow_table()
    done = svrg("run", "slow.csv", "--intercept", "--json", *flags.split()).json
    assert ("was not tried" in done["outcome"]) != tried
    assert again(svrg, done["better_command"])["trace"][-1]["loss"] < 0.99 * done["trace"][-1]["loss"]


def test_columns_of_unlike_scales_do_not_hide_the_gap(svrg):
    pd.DataFrame(X * [1e-4, 1, 1e6]).assign(y=TARGETS).to_csv("a.csv", index=False)
    done = svrg("run", "a.csv", "--intercept", "--json").json
    optimum = np.linalg.lstsq(np.c_[X, np.ones(120)], TARGETS)[1][0] / 240
    assert done["least_loss"] == pytest.approx(optimum)
    assert again(svrg, done["better_command"])["trace"][-1]["loss"] < 1.02 * optimum


def test_an_optimum_that_a_constant_beats_asks_for_an_intercept(svrg):
    pd.DataFrame(X).assign(y=TARGETS).to_csv("a.csv", index=False)
    assert "give --intercept" in svrg("run", "a.csv", "--step", "tune").out


def by_the_manual(path, new):
    """Run the manual's own lines on other samples."""
    lines = re.search(r"^X = np\.column_stack.*?(?=^scores)", MANUAL, re.DOTALL | re.MULTILINE)[0]
    exec(lines, names := {"np": np, "model": dict(np.load(path, allow_pickle=False)), "new": new})
    return names["model"], names["X"]


@pytest.mark.parametrize("flags", ["", "--intercept", "--standardise"])
@pytest.mark.parametrize("name", ["least-squares", "logistic", "network"])
def test_predictions_from_the_saved_model_are_the_runs_own(svrg, monkeypatch, name, flags):
    monkeypatch.setattr(outcome, "_MOST_WORK", 0)
    ships = SHIPS.assign(y=TARGETS if name == "least-squares" else np.where(TARGETS > 20, "yes", "no"))
    train, test = ships[:80], ships[80:].replace("south", "east")
    train.to_csv("train.csv", index=False)
    test.to_csv("test.csv", index=False)
    words = f"run train.csv --test test.csv --model {name} --l2 0 --missing mean --save m.npz --json {flags}"
    end = svrg(*words.split()).json["trace"][-1]

    def loss_and_error(samples):
        model, features = by_the_manual("m.npz", samples)
        assert (model["format"], model["model"], model["column_numbers"].tolist()) == (
            1,
            name,
            [2, 3, 3, 3, 4],
        )
        if name == "network":
            features = expit(features @ model["hidden_weights"] + model["hidden_intercept"])
        scores = features @ model["weights"] + model["intercept"]
        if name == "least-squares":
            return np.mean((scores - samples.y) ** 2) / 2, np.mean((scores - samples.y) ** 2)
        scores = scores[:, 1] - scores[:, 0] if name == "network" else scores
        wrong = model["classes"][(scores > 0).astype(int)] != samples.y
        return np.logaddexp(0, np.where(samples.y == "yes", -scores, scores)).mean(), wrong.mean()

    assert loss_and_error(train)[0] == pytest.approx(end["loss"], rel=1e-5 if name == "network" else 1e-12)
    assert loss_and_error(test)[1] == pytest.approx(end["test_error"], rel=1e-12)


def test_a_model_of_sparse_data_keeps_the_files_indices(svrg):
    Path("a.svm").write_text(
        "".join(f"{y} 0:{a} 3:{50 * b}\n" for (a, b, _), y in zip(X, TARGETS, strict=True))
    )
    end = svrg("run", "a.svm", "--standardise", "--save", "m.npz", "--json").json["trace"][-1]
    model = dict(np.load("m.npz"))
    features = (load("a.svm").train.features.toarray() - model["centre"]) / model["scale"]
    residuals = features @ model["weights"] + model["intercept"] - TARGETS
    assert model["column_numbers"].tolist() == [0, 1, 2, 3]
    assert np.mean(residuals**2) / 2 == pytest.approx(end["loss"], rel=1e-12)


def test_saving_spoils_neither_the_data_nor_an_earlier_model(svrg):
    np.savez("data.npz", X=X, y=TARGETS)
    Path("m.npz").write_text("earlier")
    assert "is the data" in svrg("run", "data.npz", "--save", "data.npz").err
    assert "must end in .npz" in svrg("run", "data.npz", "--save", "m").err
    assert "Nothing was saved" in svrg("run", "data.npz", "--step", 50, "--save", "m.npz").out
    assert Path("m.npz").read_text() == "earlier"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("command", ["run 猫.csv --missing mean --step tune", "data --data 猫"])
def test_a_letter_that_the_console_lacks_loses_no_result(monkeypatch, encoding, command):
    SHIPS.assign(y=np.where(TARGETS > 20, "猫", "犬")).to_csv("猫.csv", index=False)
    monkeypatch.setattr(
        sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    )
    with pytest.raises(SystemExit) as stop:
        main(command.split())
    assert stop.value.code == 0
    assert rb"\u732b" in console.buffer.getvalue()


def test_warnings_reach_a_person_and_a_program(svrg):
    SHIPS[["fare", "no"]].assign(y=TARGETS).to_csv("a.csv", index=False)
    done = svrg("run", "a.csv", "--step", "tune", "--standardise", "--json")
    assert "column 2 ('no') looks like an identifier" in done.json["warning"] in done.err


def test_compare_takes_every_option_of_the_reader():
    parameters = {*load.__kwdefaults__} - {"regression"}
    assert parameters <= set(catalogue.defaults("compare"))
    SHIPS.assign(y=TARGETS).to_csv("a.csv", index=False)
    given = {"data": "a.csv", "keep": 1, "drop": "port", "missing": "drop"}
    task = compare.read(compare.Parameters.check(catalogue.defaults("compare") | given))
    assert (task.data.columns, task.data.n) == (("no", "age", "fare"), SHIPS.age.count())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-p data a.csv", "give -p missing drop"),
        ("-p data b.csv", "b.csv is not a file"),
        ("-p data a.csv -p drop 2 -p drop 3 -p drop 4 -p drop 1", "no feature"),
        ("-p data CIFAR10 -p folder nowhere", "CIFAR-10 was not found in nowhere"),
    ],
)
def test_compare_names_a_bad_file_before_a_kernel_starts(svrg, monkeypatch, words, message):
    monkeypatch.setattr(publish, "Kernel", lambda: pytest.fail("A kernel was started."))
    SHIPS.assign(y=TARGETS).to_csv("a.csv", index=False)
    done = svrg("report", "compare", *words.split())
    assert (done.status, Path("reports").exists()) == (2, False)
    assert message in done.err


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("cifar10", "cifar-10"), ("CIFAR10", "cifar-10"), ("stl10", "stl-10"), ("MNIST", "mnist")],
)
def test_a_set_is_known_as_other_libraries_spell_it(svrg, spelling, name):
    for command in ("run", "data"):
        assert f"`svrg data {name}`" in svrg(command, spelling).err
    assert catalogue.checked("network", {"datasets": spelling}) == {"datasets": [name]}
    Path(spelling).write_text("a,y\n0.5,0\n1.5,1\n")
    assert load(spelling).n == 2
