"""An analysis of an update rule, held against runs of the same file."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from solvers import FiniteSum, Rule, checks
from solvers.checks import Array
from solvers.finite_sum import Constants, checked_point
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.statistics import SEEDS
from svrg_workbench.validation.trials import hold
from theory import Analysis
from theory.analysis.quadratics import Quadratic
from theory.analysis.source import load
from theory.analysis.study import Study

MOST_COMPONENTS = 10**7


def hold_analysis(
    analysis: Analysis,
    problem: FiniteSum | None = None,
    x0: ArrayLike | None = None,
    *,
    gap: float | None = None,
    iterations: int = 300,
    seeds: int = SEEDS,
) -> Check:
    """Run the rule, and hold the mean of E|grad f(x_t)|^2 against what was proved of it.

    By default the problem is the quadratic on which so many steps come nearest to the bound. For a problem of
    your own you vouch for the class. `gap` bounds its f(x0) - f*, unless its constants give a lower bound.

    >>> from theory import analyse
    >>> hold_analysis(analyse("gradient-descent", 4, {"eta": 0.5}), iterations=30)
    holds: E|grad f|^2 = 0.04444 against 0.04444, measured/bound = 1 (enumeration)
    """
    if analysis.upper is None or analysis.noise_floor is None or analysis.statement is None:
        raise ValueError(
            f"The analysis is {analysis.verdict} and has no `upper`, so there is no bound to hold."
        )
    if (problem is None) != (x0 is None):
        raise ValueError("Give a problem and its start x0 together, or neither.")
    iterations, problems = checks.count("iterations", iterations), analysis.problems
    if problem is None or x0 is None:
        if problems.n > MOST_COMPONENTS:
            raise ValueError(
                f"A run needs n of at most {MOST_COMPONENTS:,}: analyse the rule at a smaller n."
            )
        slowest = Study(load(analysis.file), problems).slowest(analysis.parameters, iterations)
        problem, x0 = as_finite_sum(slowest), np.eye(len(slowest.curvatures))[0]
        gap = float(slowest.gap)
    start, known = checked_point(problem, "x0", x0), problem.constants or Constants(0.0)
    if problem.n != problems.n:
        raise ValueError(
            f"The analysis is for n = {problems.n}; make one for this problem's n = {problem.n}."
        )
    if known.smoothness > float(problems.smoothness) and not problems.average_smooth:
        raise ValueError(
            f"The analysis is for L = {problems.smoothness}, and this problem's is {known.smoothness:g}."
        )
    if gap is None:
        if known.lower_bound is None:
            raise ValueError(
                "The problem's constants have no lower bound on f, so give gap, a bound on f(x0) - f*."
            )
        gap = problem.snapshot(start).value - known.lower_bound
    bound = (
        analysis.upper * problems.smoothness * checks.nonnegative("gap", gap) / iterations
        + analysis.noise_floor
    )
    rule = Rule(analysis.file, **analysis.parameters)
    check = hold(problem, start, rule, iterations=iterations, bound=float(bound), seeds=seeds)
    return replace(check, statement=analysis.statement.id)


def as_finite_sum(problem: Quadratic) -> FiniteSum:
    """The attack's problem, for the solvers."""
    mean, other = (np.array(problem.hessian(s), dtype=float) for s in map(Fraction, (0, 1)))
    signs = np.repeat([float(s) for _, s in problem.kinds], [count for count, _ in problem.kinds])

    def oracle(x: Array, indices: Array) -> tuple[float, Array]:
        s = signs[indices].mean()
        gradient, linear = (mean + s * (other - mean)) @ x, float(problem.shift) + s * float(problem.slope)
        value = x @ gradient / 2 + linear * x[0]
        gradient[0] += linear
        return value, gradient

    return FiniteSum(problem.n, oracle)
