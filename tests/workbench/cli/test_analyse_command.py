import json
import shutil

import pytest

from theory.analysis.source import SHIPPED

DESCENT = ("analyse", "gradient-descent", "--n", 10, "-p", "eta", "1/2")


def test_the_keys_and_the_files(svrg, tmp_path):
    done = svrg(*DESCENT, "--json", "--latex", tmp_path / "a.tex", "--statement", tmp_path / "a.py")
    assert done.status == 0
    assert {
        key: done.json[key] for key in ("verdict", "parameters", "calls_per_step", "rate", "noise_floor")
    } == {
        "verdict": "proved",
        "parameters": {"eta": 0.5},
        "calls_per_step": 10,
        "rate": None,
        "noise_floor": 0,
    }
    assert (done.json["upper"], done.json["lower"], done.json["cost"]) == (8 / 3, 8 / 3, 80 / 3)
    assert done.json["potential"] == "(8/3) (f(x) - f^*)"
    assert "A semidefinite program found" in (tmp_path / "a.tex").read_text()
    (row,) = svrg("verify", tmp_path / "a.py", "--json").json["statements"]
    assert (row["printed"], row["warning"]) == ("proved", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.py", "--n", 10], "does not exist"),
        (["sgd", "--n", 10, "-p", "step", 1], "no parameter 'step'"),
        (["sgd", "--n", 10, "-p", "eta", "fast"], "The parameter eta"),
        (["sgd", "--n", 10, "-p", "eta", "1e99"], "eta must lie between"),
        (["sgd", "--n", 10, "-p", "b", 1.5], "whole number"),
        (["page", "--n", 10, "-p", "p", 2], "at most 1, not 2"),
        (["sgd", "--n", 10, "--smoothness", 0], "smoothness must be positive"),
        (["sgd", "--n", 10, "--tau", "1/4"], "tau must be at least"),
        (["sgd", "--n", 10, "--strongly-convex", 2], "exceeds its smoothness"),
        (["sgd", "--n", 10, "--variance", -1], "cannot be negative"),
    ],
)
def test_bad_input(svrg, arguments, cause):
    done = svrg("analyse", *arguments)
    assert (done.status, done.out, cause in done.err) == (2, "", True), done.err


@pytest.mark.parametrize("flag", ["--latex", "--statement"])
def test_no_flag_overwrites_a_rule(svrg, tmp_path, flag):
    mine = shutil.copy(SHIPPED["sgd"], tmp_path / "mine.py")
    assert svrg(*DESCENT, flag, mine).status == 2
    assert mine.read_bytes() == SHIPPED["sgd"].read_bytes()


def test_only_a_python_file_is_run(svrg, tmp_path):
    (tmp_path / "data.csv").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert svrg("analyse", tmp_path / "data.csv", "--n", 10).status == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_the_planner_offers_what_the_search_finds(svrg):
    asked = ("--n", 100, "--smoothness", 2, "--gap", 3, "--eps", 0.001, "--batch", 2)
    plans = svrg("plan", *asked, "--search", "--json").json["plans"]
    for method in ("page", "loopless-svrg"):
        searched, by_hand = (plan for plan in plans if plan["method"] == method)
        assert searched["analysis"] == "searched" and searched["ifo"] < by_hand["ifo"]
        values = ("-p", "eta", searched["step"], "-p", "p", searched["probability"], "-p", "b", 2)
        upper = svrg("analyse", method, *asked[:4], *values, "--json").json["upper"]
        assert (
            upper * 2 * 3 / searched["iterations"] == pytest.approx(searched["bound"])
            and searched["bound"] <= 0.001
        )


@pytest.mark.slow
def test_the_notebook_draws_a_users_rule(svrg, tmp_path):
    mine = shutil.copy(SHIPPED["gradient-descent"], tmp_path / "_<b>$mine^.py")
    given = {"rule": mine, "n": 4, "values": "eta = 3/2", "beside": "", "points": 3}
    words = (word for pair in given.items() for word in ("-p", *pair))
    assert svrg("report", "analyse", *words, "--out", tmp_path).status == 0
    recorded = json.dumps(json.loads((tmp_path / "analyse.json").read_text()))
    assert '{"step": 3.0, "certified": null, "attained": null}' in recorded
    assert f'{{"step": 1.5, "certified": {32 / 3}, "attained": {32 / 3}}}' in recorded
    assert "<b>$mine" not in (tmp_path / "analyse.html").read_text(encoding="utf-8")
