"""Statements on whole epochs: descent in expectation, the step at which SVRG diverges, and gamma_n."""

from dataclasses import replace

import numpy as np
from sympy import lambdify

from solvers import minimize
from svrg_workbench.validation.checks import Check, Evidence
from svrg_workbench.validation.enumeration import every_run
from svrg_workbench.validation.guarantees import Free, Guarantee
from svrg_workbench.validation.instances import Instance, opposed
from svrg_workbench.validation.moments import second_moments
from svrg_workbench.validation.statistics import SEEDS, estimate
from theory.arithmetic.evaluation import evaluate
from theory.checker.terms import E
from theory.ledger import lookup
from theory.paper.formulas import Gamma, c_previous
from theory.symbols import L, S, c_next, f_star, lam, m, s


def descent(instance: Instance, free: Free, evidence: Evidence, seeds: int = SEEDS) -> list[Check]:
    """E f - f* after each of S epochs, against its value before. Sampled, the interval is the paired one."""
    at = Guarantee("epoch-descent", instance, free)
    run = instance.problem, instance.x0, at.method, at.iterations
    epochs = at.value(S)
    if evidence == "enumeration":
        weights, results = zip(*every_run(*run, traced=True), strict=True)
    else:
        weights, results = None, tuple(minimize(*run, seed=seed) for seed in range(seeds))
    gaps = np.full((len(results), epochs + 1), np.inf)  # What a diverged run does not reach stays infinite.
    for row, result in zip(gaps, results, strict=True):
        row[: len(result.trace["loss"])] = result.trace["loss"] - instance.values[f_star]
    means = np.average(gaps, axis=0, weights=weights).tolist()

    checks = []
    for epoch in range(epochs):
        before, after = means[epoch : epoch + 2]
        check = Check(
            at.id, instance.name, at.settings, f"E f - f* after epoch {epoch + 1}", evidence, after, before
        )
        if weights is None and np.isfinite(after):
            _, low, high = estimate(gaps[:, epoch + 1] - gaps[:, epoch])
            check = replace(check, interval=(before + float(low), before + float(high)))
        checks.append(check)
    return checks


def divergence(id: str, n: int, free: Free, evidence: Evidence) -> Check:
    """The growth of E x^2 that is certified after S epochs, against the growth on the statement's family.

    This bound is from below, so the check compares reciprocals: x_0^2 / E x^2 must be small.
    """
    instance = opposed(evaluate(lam, {**free, **lookup(id).parameters, L: 1}), n)
    at = Guarantee(id, instance, free)
    run = instance.problem, instance.x0, at.method, at.iterations
    if evidence == "enumeration":
        last = sum(p * result.x[0] ** 2 for p, result in every_run(*run, traced=True))
    else:
        last = second_moments(*run).last[0]
    growth = at.statement.conclusions[-1].args[2].args[0].replace(E, lambda _: 1).xreplace({s: S})
    return Check(
        id, instance.name, at.settings, "x_0^2 / E x^2", evidence, 1 / float(last), 1 / at.value(growth)
    )


def least_gamma(id: str, instance: Instance, free: Free) -> Check:
    """A bound from above on gamma_n, against the recursion unrolled. This one needs no run."""
    at = Guarantee(id, instance, free)
    formulas = [c_previous(c_next), Gamma(c_next)]
    fixed = {symbol: at.value(symbol) for symbol in formulas[0].free_symbols - {c_next}}
    back = lambdify(c_next, [formula.xreplace(fixed) for formula in formulas], "math")
    weight, least = 0.0, np.inf
    for _ in range(at.value(m)):
        weight, gain = back(weight)
        least = min(least, gain)
    return Check(id, "none", at.settings, "gamma_n", "recursion", least, at.value(at.statement.bound))
