"""The bounds that the search finds, against those that are known; and what it must never prove."""

from dataclasses import replace
from fractions import Fraction as F
from types import SimpleNamespace

import pytest

from theory import analyse, plan
from theory.analysis import search
from theory.analysis.conditions import FLOOR, UPPER, Multiple
from theory.export.latex import document

SVRG = """
def step(run, x, w, g, *, eta, p):
    i = run.sample()
    v = run.gradient(x, i) - run.gradient(w, {other}) + g
    if run.coin(p):
        {refresh}
    return x - eta * v, w, g
"""


@pytest.mark.parametrize("h", [F(37, 100), F(19, 10)])
def test_the_bound_of_gradient_descent_is_attained(h):
    found = analyse("gradient-descent", 10, {"eta": h / 4}, smoothness=4)
    assert found.upper == found.lower == 2 / (h * (2 - h))
    assert (found.verdict, found.cost, found.noise_floor, found.rate) == ("proved", 10 * found.upper, 0, None)


@pytest.mark.parametrize("h", [2, 2.1])
def test_gradient_descent_is_refuted_where_it_stalls_or_diverges(h):
    found = analyse("gradient-descent", 10, {"eta": h})
    assert (found.verdict, found.upper, found.statement) == ("refuted", None, None)
    assert "f_i = 0.5 x^2" in found.reason


@pytest.mark.parametrize(("h", "b"), [(F(1, 10), 1), (F(3, 2), 7)])
def test_sgd_has_the_bound_of_ghadimi_and_lan(h, b):
    found = analyse("sgd", 100, {"eta": h, "b": b}, variance=3)
    assert (found.upper, found.noise_floor) == (2 / (h * (2 - h)), 3 * h / (b * (2 - h)))


def test_sgd_is_refuted_without_a_bound_on_the_variance():
    found = analyse("sgd", 100, {"eta": 0.1})
    assert found.verdict == "refuted" and "give a bound on the variance" in found.reason


@pytest.mark.parametrize(
    ("other", "refresh"),
    [("run.sample()", "w, g = x, run.gradient(x)"), ("i", "w = x")],
    ids=["two", "stale"],
)
def test_a_broken_rule_is_refuted_and_has_no_potential_either(rule, monkeypatch, other, refresh):
    path = rule(SVRG.format(other=other, refresh=refresh), "x, x, run.gradient(x)")
    assert analyse(path, 2, {"eta": 0.01, "p": 0.1}).verdict == "refuted"
    monkeypatch.setattr("theory.analysis.study.attack", lambda *_: None)
    found = analyse(path, 100, {"eta": 0.01, "p": 0.1})
    assert found.verdict == "undecided" and "Try" in found.reason


def test_a_rule_that_depends_on_the_origin_is_refuted(rule):
    found = analyse(rule("def step(run, x): return 0.99 * x - run.gradient(x) / 2"), 1)
    assert found.verdict == "refuted" and "x^2 + x" in found.worst_problem


@pytest.mark.parametrize("wrong", [UPPER, FLOOR, Multiple])
def test_only_the_checker_gives_the_verdict(monkeypatch, wrong):
    honest = search.made_exact

    def forged(*arguments):
        found = honest(*arguments)
        values = {key: q * F(99, 100) if wrong in (key, type(key)) else q for key, q in found.values.items()}
        return replace(found, values=values)

    monkeypatch.setattr(search, "made_exact", forged)
    found = analyse("sgd", 10, {"eta": 0.5}, variance=1)
    assert (found.verdict, found.upper, found.potential) == ("undecided", None, None)


@pytest.mark.slow
def test_the_statement_prints_with_its_multipliers_and_has_a_witness():
    found = analyse("saga", 10**9, {"eta": 4e-7})
    assert found.lower < found.upper < 3e6 and found.statement.witness is not None
    assert "By arithmetic" not in document([found.statement]).partition("averaging")[0]


def test_a_linear_rate_of_gradient_descent():
    found = analyse("gradient-descent", 10, {"eta": 1}, tau=5)
    assert F(1, 7) * F(995, 1000) < 1 - found.rate <= F(1, 7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "problems", "values", "key", "known"),
    [
        # Another implementation's, in floats.
        ("loopless-svrg", {}, {}, "cost", 604.5),
        ("loopless-svrg", {"convex": True}, {"eta": 0.0516, "p": 0.00229}, "cost", 150.2),
        ("page", {}, {"eta": 0.0449, "p": 0.00202}, "cost", 178.4),
        ("page", {"average_smooth": True}, {"eta": 0.04, "p": 0.002}, "upper", 46.75),
    ],
)
def test_a_known_optimum_is_reached(name, problems, values, key, known):
    assert getattr(analyse(name, 1000, values, **problems), key) == pytest.approx(known, rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "problems", "values", "decay"),
    [
        ("page", {"tau": 50}, {"eta": 0.030683, "p": 0.002}, 3.52e-4),
        # Defazio et al. 2014, and Kovalev et al. 2020.
        ("saga", {"strongly_convex_components": 0.001}, {"eta": 0.25}, 0.25 * 0.001),
        ("loopless-svrg", {"convex": True, "strongly_convex": 0.01}, {"eta": F(1, 6), "p": 0.001}, 0.001 / 2),
        ("loopless-svrg", {"convex": True, "strongly_convex": 0.001}, {"eta": F(1, 6), "p": 0.01}, 0.001 / 6),
    ],
)
def test_a_known_rate_is_reached(name, problems, values, decay):
    assert 1 - analyse(name, 1000, values, **problems).rate >= decay


@pytest.mark.slow
def test_a_rate_is_found_where_n_is_far_above_the_condition_number():
    found = analyse("loopless-svrg", 10**9, {"eta": F(1, 6), "p": 1e-9}, strongly_convex_components=0.001)
    assert 1 - found.rate >= 1e-9 / 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "n"), [("saga", 1000), ("page", 10**9)])
def test_tuning_is_no_worse_than_the_proof_by_hand(name, n):
    eps = F(1, 10**20)
    (by_hand,) = (found.ifo * eps for found in plan(n, 1, 1, eps) if found.method == name)
    found = analyse(name, n)
    assert found.lower * found.calls_per_step < found.cost < by_hand * F(101, 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "start", "problems"),
    [
        ("def step(run, x, y): return x - run.gradient(x) / 20 + 0.9 * (x - y), x", "x, x", {"tau": 10}),
        (
            "def step(run, x, g): return x - 0.3 * (2 * (h := run.gradient(x)) - g), h",
            "x, run.gradient(x)",
            {},
        ),
        (
            """
            def step(run, x):
                y = x - run.gradient(x, run.sample()) / 9
                return x - run.gradient(y, run.sample()) / 9
            """,
            "x",
            {"variance": 1},
        ),
        (
            "def step(run, x, m): return x - (m := 0.9 * m + run.gradient(x, run.sample())) / 200, m",
            "x, run.gradient(x, run.sample(5))",
            {"variance": 1, "tau": 5},
        ),
        (
            """
            def step(run, x, v):
                y, i = x - v / 20 if run.coin(0.5) else x, run.sample(3)
                return y, run.gradient(y) if run.coin(0.01) else v + run.gradient(y, i) - run.gradient(x, i)
            """,
            "x, run.gradient(x)",
            {"average_smooth": True},
        ),
        (
            "def step(run, x, y): return y.refresh(x, run.sample()) or (x - y.mean() / 300, y)",
            "x, run.table(x)",
            {},
        ),
    ],
    ids=["heavy ball", "optimistic", "extragradient", "momentum", "two coins", "SAG"],
)
def test_other_methods_are_proved_near_their_attack(rule, step, start, problems):
    found = analyse(rule(step, start), 100, **problems)
    assert found.verdict == "proved" and found.lower <= found.upper < 1.3 * found.lower


def test_tuning_says_when_it_runs_out_of_time(monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr("theory.analysis.tuning.time", SimpleNamespace(thread_time=lambda: 3 * next(clock)))
    found = analyse("gradient-descent", 10)
    assert found.verdict == "proved" and "ran out of time" in str(found)
