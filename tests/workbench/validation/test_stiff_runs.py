"""The stiff family as a problem: it is the proved one, its moments are the solvers', and checks can fail."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from sympy import Rational

from solvers import PAGE, SARAH, SGD, SVRG
from solvers.problems.stiff import StiffQuadratic
from svrg_workbench.validation import guarantees, suite
from svrg_workbench.validation.enumeration import every_run
from svrg_workbench.validation.stiff import checks, tuning
from svrg_workbench.validation.stiff.moments import leading_cost, mean_gradient
from theory.beyond.true_cost import family, lower
from theory.ledger import lookup
from theory.symbols import L, lam, n

METHODS = [SVRG(0.6, 3), SVRG(0.6, 2, 2), SARAH(0.6, 3), PAGE(0.6, 0.3)]


@pytest.mark.parametrize(("size", "shape"), [(45, lower.STIFF), (5, lower.PLANE)])
def test_the_problem_is_the_family_of_the_proof(size, shape):
    exact = family.member({n: size, L: 1, lam: Rational(1, 8)}, shape.directions, shape.length)
    problem, _ = tuning.member(size, 1 / 8, shape)
    point = tuple(Fraction(3 - axis**2, 7) for axis in range(problem.d))
    values, gradients = zip(*(exact.oracle(i, point) for i in range(size)), strict=True)
    x = np.array(point, dtype=float)
    assert problem.gradients(x) == pytest.approx(np.array(gradients, dtype=float))
    assert problem.snapshot(x).value == pytest.approx(float(sum(values) / size))
    assert problem.spread == pytest.approx(float(exact.values[family.spread]))


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize(("size", "x0", "length"), [(3, [1.0, 0.3], 0.7), (4, [1.0, 0.3, -0.5], 1.0)])
def test_the_moments_are_those_of_the_solver(method, size, x0, length):
    problem = StiffQuadratic(size, np.zeros(len(x0)), 0.3, length)
    steps = 4 if isinstance(method, PAGE) else method.epoch_length
    runs = every_run(problem, np.array(x0), method, steps)
    exact = sum(p * np.sum(problem.snapshot(result.output).gradient ** 2) for p, result in runs)
    assert mean_gradient(problem, np.array(x0), method, steps) == pytest.approx(exact, rel=1e-12)


def test_the_moments_pass_from_one_epoch_to_the_next_as_the_solver_does():
    problem, x0 = tuning.member(2, 0.3, lower.PLANE)
    for method in (SVRG(0.6, 3), SARAH(0.6, 3)):
        runs = every_run(problem, x0, method, 6)
        exact = sum(p * np.sum(problem.snapshot(result.output).gradient ** 2) for p, result in runs)
        assert mean_gradient(problem, x0, method, 6) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(("method", "calls"), list(zip(METHODS, [46 / 3, 24, 44 / 3, 13.4], strict=True)))
def test_the_leading_cost_is_that_of_a_long_run(method, calls):
    problem, x0 = tuning.member(40, 0.1)
    total = 6000 * mean_gradient(problem, x0, method, 6000)
    assert leading_cost(problem, x0, method) == pytest.approx(calls * total / problem.snapshot(x0).value)
    assert leading_cost(problem, x0, replace(method, step=2.5)) == np.inf


@pytest.mark.parametrize("method", [SGD(0.1), SVRG(0.1, 2, weights="average")], ids=str)
def test_other_methods_have_no_moments(method):
    with pytest.raises(ValueError, match="These moments"):
        mean_gradient(*tuning.member(40), method, 2)


def test_a_bolder_lower_bound_is_violated(monkeypatch):
    job = suite.select(["cost-lower-bound"])[0]
    assert 0.98 < job.run().ratio < 1
    bolder = lower._lower_bound("cost-lower-bound", "", replace(lower.STIFF, constant=Rational(49, 20)))
    for module in (checks, guarantees):
        monkeypatch.setattr(module, "lookup", lambda id: bolder)
    assert job.run().outcome == "violated"


def test_fewer_calls_than_the_upper_bound_allows_miss_eps(monkeypatch):
    assert checks.within_reach(10**6, 1).outcome == "holds"
    proved = lookup("optimal-cost")
    epochs = {key: value for key, value in proved.where.items() if key.name == "S"}
    fewer = replace(
        proved, where=proved.where | {key: v.func(v.args[0] * 4 / 5) for key, v in epochs.items()}
    )
    monkeypatch.setattr(guarantees, "lookup", lambda id: fewer)
    assert checks.within_reach(10**6, 1).outcome == "violated"


@pytest.mark.parametrize("id", ["stiff-run", "stiff-family"])
def test_a_solver_without_noise_is_too_good_for_the_checks(id, monkeypatch):
    def descend(problem, x, snapshot, indices, steps):
        x *= (1 - steps[0] * problem.snapshot(np.ones_like(x)).gradient) ** len(steps)

    job = next(job for job in suite.select([id]) if job.evidence == "statistical")
    monkeypatch.setattr(StiffQuadratic, "svrg_steps", descend)
    assert job.run().outcome == "violated"


def test_the_tuned_exponents_tell_the_methods_apart():
    half, two_thirds = Fraction(1, 2), Fraction(2, 3)
    assert [checks.growth("", name, half, at_most=True).outcome for name in ("svrg", "sarah")] == [
        "violated",
        "holds",
    ]
    assert [checks.growth("", name, two_thirds).outcome for name in ("svrg", "sarah")] == [
        "holds",
        "violated",
    ]
