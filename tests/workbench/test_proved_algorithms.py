"""The algorithms and costs in `theory` are those that `solvers` runs and counts."""

from itertools import product
from math import prod

import numpy as np
import pytest
from sympy import Rational

from solvers import GD, GDSVRG, PAGE, SAGA, SARAH, SGD, SVRG, FiniteSum, LooplessSVRG, minimize
from svrg_workbench.validation import hold
from theory.beyond.later.setting import chance
from theory.exact import evaluate
from theory.instances import Instance
from theory.ledger import lookup
from theory.paper.complexity.cost import IFO
from theory.symbols import Delta, K, L, S, T, b, eta, m, n, sigma

CURVATURES, SLOPES = (1, Rational(-1, 2)), (Rational(1, 4), -1)
VALUES = {n: 2, b: 1, T: 4, m: 2, S: 2, K: 1, eta: Rational(1, 2), chance: Rational(1, 4)}


def oracle(x, indices):
    curvature, slope = (np.array(parts, dtype=float)[indices].mean() for parts in (CURVATURES, SLOPES))
    return curvature * x @ x / 2 + slope * x.sum(), curvature * x + slope


@pytest.mark.parametrize(
    ("id", "method", "changes"),
    [
        ("gd-rate", GD(0.5), {}),
        ("minibatch-sgd-rate", SGD(0.5, batch=2), {b: 2, T: 3}),
        ("loopless-svrg-rate", LooplessSVRG(0.5, 0.25), {}),
        ("saga-rate", SAGA(0.5), {T: 5}),
        ("saga-rate", SAGA(0.5, batch=2), {b: 2}),
        ("sarah-rate", SARAH(0.5, 3), {m: 3, T: 6}),
        ("page-rate", PAGE(0.5, 0.25), {}),
    ],
)
def test_the_equations_and_the_solver_give_the_same_expectation(id, method, changes):
    values = {**VALUES, L: 1, Delta: 1, sigma: 1, **changes}
    stated, _ = Instance(values, CURVATURES, SLOPES).sides(lookup(id))
    check = hold(FiniteSum(2, oracle), [1.0], method, iterations=values[T], bound=1)
    assert (check.evidence, check.measured) == ("enumeration", pytest.approx(float(stated), rel=1e-12))


def calls(method, **replay):
    return minimize(FiniteSum(2, oracle), [1.0], method, iterations=4, record_every=0, **replay).ifo


def formula(id, changes):
    return evaluate(lookup(id).where[IFO], VALUES | {b: 3} | changes)


@pytest.mark.parametrize(
    ("id", "method", "changes"),
    [
        ("minibatch-sgd-repaired", SGD(0.1, batch=3), {}),
        ("table-gd-nonconvex", GD(0.1), {}),
        ("corollary-11", SVRG(0.1, 2, batch=3), {}),
        ("corollary-5", GDSVRG(0.1, 2, batch=3, restart_length=2), {K: 2, S: 1}),
        ("saga", SAGA(0.1, batch=3), {}),
        ("sarah", SARAH(0.1, 2, batch=3), {}),
    ],
)
def test_the_proved_cost_is_the_counted_one(id, method, changes):
    assert calls(method) == formula(id, changes)


@pytest.mark.parametrize(
    ("id", "method", "unpaid"),
    [
        # The solver skips a refresh that its last coin asks for, since no step would use it.
        ("loopless-svrg", LooplessSVRG(0.1, 0.25, batch=3), 0.25 * 2),
        ("page", PAGE(0.1, 0.25, batch=3), 0),
    ],
)
def test_the_proved_cost_is_the_expected_one(id, method, unpaid):
    expected = sum(
        prod(0.25 if heads else 0.75 for heads in coins) * calls(method, choices=np.array(coins))
        for coins in product((0, 1), repeat=4)
    )
    assert expected + unpaid == formula(id, {})
