"""Each method's cost on the stiff family, at the step and the epoch length that suit it best."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers import PAGE, SARAH, SVRG
from solvers.checks import Array
from solvers.problems.stiff import StiffQuadratic
from svrg_workbench.validation.stiff.moments import leading_cost
from theory.beyond.true_cost.lower import STIFF, Shape
from theory.planner.tuning import least

SIZES = [2 * 100**power for power in range(1, 5)]
METHODS: dict[str, Callable[[float, int], SVRG | SARAH | PAGE]] = {
    "svrg": SVRG,
    "sarah": SARAH,
    "page": lambda step, length: PAGE(step, 1 / length),
}


class Tuned(NamedTuple):
    cost: float
    method: SVRG | SARAH | PAGE


def member(n: int, curvature: float | None = None, shape: Shape = STIFF) -> tuple[StiffQuadratic, Array]:
    """The lower bound's problem and start. By default a tuned epoch of any method moves x by about 1%."""
    flat, x0 = curvature or 0.01 / n**0.5, np.zeros(shape.directions + 1)
    problem = StiffQuadratic(n, x0, flat, float(shape.length))
    x0[:2] = 1, flat
    return problem, x0


@cache
def tuned(name: str, n: int, curvature: float | None = None) -> Tuned:
    """The search has the same ranges for every method, so it assumes no exponent."""
    problem, x0 = member(n, curvature)

    @cache
    def best_step(length: int) -> tuple[float, float]:
        return least(lambda step: leading_cost(problem, x0, METHODS[name](step, length)), 0.1 / n, 2, 0.03)

    length = round(least(lambda length: best_step(round(length))[0], 1, 10 * n, 0.1)[1])
    cost, step = best_step(length)
    return Tuned(cost, METHODS[name](step, length))


def exponent(name: str) -> float:
    """Of the tuned cost in n, by least squares on logarithms."""
    costs = [tuned(name, size).cost for size in SIZES]
    return float(np.polyfit(np.log(SIZES), np.log(costs), 1)[0])
