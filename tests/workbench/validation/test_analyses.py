"""The attack and the bounds of `analyse`, against the solvers' runs of the same file."""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

from solvers import Rule
from solvers.problems import SYNTHETIC
from svrg_workbench.validation import hold, hold_analysis
from svrg_workbench.validation.analyses import as_finite_sum
from theory import analyse
from theory.analysis.attack import Estimate, exact_total
from theory.analysis.problems import Problems
from theory.analysis.quadratics import Quadratic, families, offsets
from theory.analysis.source import SHIPPED, load
from theory.analysis.study import Study

COUPLED = Quadratic(3, (F(1, 5), F(1, 2)), 1, F(3, 5))
TWO_SAMPLES = """
def start(run, x):
    return x, run.table(x)

def step(run, x, table, *, eta):
    i = run.sample()
    x = x - eta * (run.gradient(x, i) - table[i] + table.mean())
    table.refresh(x, run.sample())
    return x, table
"""
ONE_SAMPLE_TWICE = """
def start(run, x):
    return x

def step(run, x, *, eta):
    i = run.sample()
    return x - eta * run.gradient(x - eta * run.gradient(x, i), i)
"""


@pytest.mark.parametrize(
    ("rule", "values", "steps"),
    [
        ("saga", {"b": 1}, 3),
        pytest.param("saga", {"b": 1}, 4, marks=pytest.mark.slow),
        pytest.param("loopless-svrg", {"b": 1, "p": F(1, 4)}, 3, marks=pytest.mark.slow),
        ("sgd", {"b": 2}, 2),
        pytest.param("page", {"b": 1, "p": F(1, 4)}, 3, marks=pytest.mark.slow),
        pytest.param(TWO_SAMPLES, {}, 3, marks=pytest.mark.slow, id="two samples"),
        pytest.param(ONE_SAMPLE_TWICE, {}, 3, id="one sample twice"),
    ],
)
def test_the_attacks_moments_are_those_of_every_run_of_the_solver(tmp_path, rule, values, steps):
    if (path := SHIPPED.get(rule)) is None:
        (path := tmp_path / "rule.py").write_text(rule)
    values = values | {"eta": F(2, 5)}
    check = hold(as_finite_sum(COUPLED), [1.0, 0.0], Rule(path, **values), iterations=steps, bound=1)
    assert check.evidence == "enumeration"
    for method in Study(load(path), Problems(3)).readings(values):
        estimate = Estimate(method, COUPLED)
        assert estimate.total_of(steps) * COUPLED.gap == pytest.approx(steps * check.measured, rel=1e-9)
        assert exact_total(method, COUPLED) == pytest.approx(estimate.total, rel=1e-9)


@pytest.mark.parametrize(
    "problems",
    [
        Problems(7, F(3)),
        Problems(8, average_smooth=True),
        Problems(101, convex=True),
        Problems(5, tau=F(4)),
        Problems(6, strongly_convex=F(1, 10), each_strongly_convex=True),
        Problems(6, variance=F(1, 2)),
    ],
)
def test_the_attack_stays_in_the_class(problems):
    members, L = [*families(problems), *offsets(problems)], float(problems.smoothness)
    assert len(members) > 5
    for problem in members:
        hessians = np.array(
            [problem.hessian(s) for count, s in problem.kinds for _ in range(count)], dtype=float
        )
        each, mean = np.linalg.eigvalsh(hessians), np.linalg.eigvalsh(hessians.mean(axis=0))
        squares = (
            np.linalg.eigvalsh((hessians @ hessians).mean(axis=0)) if problems.average_smooth else each**2
        )
        assert squares.max() <= L**2 + 1e-12 and mean.min() >= problems.flattest - 1e-12
        assert problems.average_smooth or each.min() >= problems.curvature(True) - 1e-12
        assert problems.variance is None or not problem.spread
    assert not Quadratic(problems.n, (problems.smoothness,), 1, F(1, 100)).belongs(problems)


def test_runs_hold_a_bound_and_violate_one_that_is_too_small():
    found = analyse("gradient-descent", 10, {"eta": 0.5})
    assert hold_analysis(found, iterations=30).outcome == "holds"
    assert hold_analysis(replace(found, upper=found.upper * F(99, 100)), iterations=30).outcome == "violated"

    problem = SYNTHETIC["indefinite-quadratic"](10, 3)
    assert 0.5 < hold_analysis(found, problem, np.zeros(3), iterations=20).ratio <= 1
    with pytest.raises(ValueError, match="n = 11"):
        hold_analysis(found, SYNTHETIC["indefinite-quadratic"](11, 3), np.zeros(3))
    with pytest.raises(ValueError, match="is refuted"):
        hold_analysis(replace(found, verdict="refuted", upper=None))


def test_a_rule_with_too_many_runs_to_enumerate_is_sampled():
    rule = Rule(SHIPPED["sgd"], eta=0.1, b=4)
    assert hold(as_finite_sum(COUPLED), [1.0, 0.0], rule, iterations=9, bound=1, seeds=2).interval
