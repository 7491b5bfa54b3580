"""The algorithms and costs in `theory` are those that `solvers` runs and counts."""

from itertools import product
from math import prod

import numpy as np
import pytest
from scipy.sparse import csr_array
from sympy import Rational

from mutants.beyond.later.saga import correcting
from solvers import GD, GDSVRG, PAGE, SAGA, SARAH, SGD, SVRG, FiniteSum, LinearModel, LooplessSVRG, minimize
from solvers.problems.losses import LOSSES
from svrg_workbench.validation import hold
from theory.arithmetic.evaluation import evaluate
from theory.beyond.later import saga
from theory.beyond.later.setting import chance
from theory.instances.instance import Instance
from theory.ledger import lookup
from theory.paper.complexity.cost import IFO
from theory.paper.single_loop import x_t
from theory.symbols import Delta, K, L, S, T, b, eta, f_star, m, n, sigma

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


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("layout", [np.array, csr_array])
@pytest.mark.parametrize(("l2", "nonconvex"), [(0.3, 0), (0, 0.2), (0.3, 0.2)])
@pytest.mark.parametrize("batch", [1, 3])
def test_regularised_saga_is_the_general_one_and_not_the_plain_one(loss, layout, l2, nonconvex, batch):
    rng = np.random.default_rng(0)
    rows, targets = rng.normal(size=(5, 4)) * (rng.random((5, 4)) < 0.6), rng.choice([-1, 1], 5)
    model = LinearModel(layout(rows), targets, loss, l2=l2, nonconvex=nonconvex)
    losses, smoothness = LinearModel(rows, targets, loss), model.constants.smoothness
    assert losses.constants.smoothness <= smoothness
    x0, indices, step = rng.normal(size=4), rng.integers(5, size=(12, batch)), 0.5 / smoothness

    def by_the_equations(tabled):
        x, phi = x0, np.tile(x0, (5, 1))
        for drawn in indices:
            d = tabled.gradients(x) - [tabled.gradients(point)[i] for i, point in enumerate(phi)]
            assert all(np.linalg.norm(d, axis=1) <= smoothness * np.linalg.norm(x - phi, axis=1))
            phi[drawn] = x
            x = x - step * (d[drawn].mean(axis=0) - d.mean(axis=0) + model.gradients(x).mean(axis=0))
        return x

    solved = minimize(model, x0, SAGA(step, batch), len(indices), samples=indices).x
    assert solved == pytest.approx(by_the_equations(losses), abs=1e-12)
    assert solved != pytest.approx(by_the_equations(model), abs=1e-4)


def test_the_general_rate_of_saga_holds_with_the_longest_corrections():
    general = correcting(-L * (x_t - saga.phi))(saga.saga_general_rate)
    values = {**VALUES, L: 1, eta: Rational(1, 8), f_star: Rational(-9, 32), Delta: Rational(1, 32)}
    instance = Instance(values, CURVATURES, SLOPES)
    assert instance.meets(general) and not instance.refutes(general)
    assert not instance.meets(correcting(2 * L * (x_t - saga.phi))(saga.saga_general_rate))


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
    ("id", "method"),
    [("loopless-svrg", LooplessSVRG(0.1, 0.25, batch=3)), ("page", PAGE(0.1, 0.25, batch=3))],
)
def test_the_proved_cost_is_the_expected_one(id, method):
    expected = sum(
        prod(0.25 if heads else 0.75 for heads in coins) * calls(method, choices=np.array(coins))
        for coins in product((0, 1), repeat=4)
    )
    assert expected == formula(id, {})
