"""Lemmas 5 and 7, which speak of any points and any vectors, at those that real runs of SVRG visit."""

import itertools

import numpy as np

from solvers import SVRG, State, minimize
from solvers.checks import Array
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance
from theory.checker.axioms import u, w
from theory.checker.terms import Claim, E, Sum, dot, f_i, grad_i, sq
from theory.paper.lemmas import z
from theory.symbols import eta, j, m

EPOCHS = 3


def bregman(instance: Instance, free: Free) -> Check:
    """Lemma 5 between each iterate and the start, for every component. The worst case is reported."""
    at, (problem, x0) = Guarantee("lemma-5", instance, free), (instance.problem, instance.x0)
    samples = np.random.default_rng(0).integers(problem.n, size=(EPOCHS * at.value(m), 1))
    checks = []
    for point, i in itertools.product(_path(at, samples)[1:], np.arange(problem.n)[:, None]):
        (value, gradient), (first_value, first_gradient) = problem.oracle(point, i), problem.oracle(x0, i)
        terms = {
            sq(grad_i(u) - grad_i(w)): np.sum((gradient - first_gradient) ** 2),
            dot(grad_i(w), u - w): first_gradient @ (point - x0),
            f_i(u): value,
            f_i(w): first_value,
        }
        sides = _sides(at, at.statement.conclusions[-1].args[2], terms)
        checks.append(Check(at.id, instance.name, at.settings, "|grad f_i - grad f_i|^2", "stepwise", *sides))
    return max(checks, key=lambda check: (check.outcome != "holds", check.ratio))


def square_of_sum(instance: Instance, free: Free) -> Check:
    """Lemma 7 for the directions of one epoch, over every sequence of indices.

    Their sum is read off the solver's last iterate. Each one is worked out from the oracle, by Algorithm 2.
    """
    at, (problem, x0) = Guarantee("lemma-7", instance, free), (instance.problem, instance.x0)
    full, totals, squares = problem.snapshot(x0).gradient, [], []
    for samples in np.array(list(itertools.product(range(problem.n), repeat=at.value(m))))[:, :, None]:
        *path, last = _path(at, samples)
        directions = [
            problem.oracle(x, i)[1] - problem.oracle(x0, i)[1] + full
            for x, i in zip(path, samples, strict=True)
        ]
        totals.append(np.sum(((x0 - last) / at.value(eta)) ** 2))
        squares.append(np.sum(np.square(directions)))
    terms = {E(sq(Sum(z(j), j, m))): np.mean(totals), E(Sum(sq(z(j)), j, m)): np.mean(squares)}
    sides = _sides(at, at.statement.conclusions[-1], terms)
    return Check(at.id, instance.name, at.settings, "E|sum of v|^2", "enumeration", *sides)


def _path(at: Guarantee, samples: Array) -> list[Array]:
    """The start, and the solver's iterate after each of these indices."""
    seen: list[State] = []
    run = at.instance.problem, at.instance.x0, SVRG(at.value(eta), at.value(m)), len(samples)
    minimize(*run, samples=samples, record_every=range(len(samples) + 1), observe=seen.append)
    return [state.x for state in seen]


def _sides(at: Guarantee, claim: Claim, terms: dict[Claim, float]) -> tuple[float, float]:
    numbers = terms | {symbol: at.value(symbol) for symbol in claim.free_symbols & at.values.keys()}
    left, right = (float(side.xreplace(numbers)) for side in claim.args)
    return left, right
