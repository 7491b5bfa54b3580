"""Steps that a proved statement covers, read off that statement itself."""

import math
from dataclasses import replace
from fractions import Fraction

from solvers.finite_sum import Constants
from svrg_workbench.fitting.recipe import Recipe
from theory.arithmetic.evaluation import evaluate
from theory.paper import formulas
from theory.planner.guarantees import TUNABLE
from theory.planner.request import Request
from theory.symbols import T, eta, m


def certify(recipe: Recipe, n: int, constants: Constants, gap: float) -> tuple[Recipe, str] | None:
    """The recipe with a certified step, and the id of the statement; None if no statement applies.

    `gap` bounds f - f* at the start. SGD's and MSVRG's steps depend on it, so they allow no warm start.
    """
    smoothness, batch = constants.smoothness, recipe.batch
    if recipe.method == "sgd":
        if constants.sigma is None or recipe.warm_start:
            return None
        iterations = math.ceil(recipe.passes * n / batch)
        step = evaluate(formulas.THEOREM_1[eta], Delta=gap, L=smoothness, sigma=constants.sigma, T=iterations)
        return replace(recipe, step=float(step)), "theorem-1" if batch == 1 else "sgd-rate"
    if recipe.method == "msvrg":
        prescribed = formulas.prescribed(formulas.COROLLARY_3)
        length = evaluate(prescribed[m], n=n)
        if batch > 1 or recipe.warm_start or recipe.c or recipe.epoch_length not in (None, length):
            return None
        step = evaluate(prescribed[eta], n=n, L=smoothness)
        return replace(recipe, step=float(step), epoch_length=length), "theorem-8"
    # Each restart of GD-SVRG is a run of SVRG.
    if not (guarantee := TUNABLE.get("svrg" if recipe.method == "gd-svrg" else recipe.method)):
        return None
    # These steps depend on neither the gap nor the accuracy, and a batch may exceed n.
    request = replace(Request.checked(n, smoothness, gap=1, eps=1, batch=1), batch=batch)
    plan = guarantee.at(request, recipe.epoch_length or Fraction(recipe.probability or 1))
    return replace(recipe, step=float(plan.step)), plan.statement


def msvrg_constant(constants: Constants, gap: float) -> float:
    """Theorem 8's c, from the branch c/sqrt(T) of its step."""
    (branch,) = (part for part in formulas.THEOREM_8[eta].args if part.has(T))
    return float(evaluate(branch, Delta=gap, L=constants.smoothness, sigma=constants.sigma, T=1))
