from sympy import Rational

from mutants.costs import nearly_solved, of_cost, quadratic
from mutants.edits import dropped, reversed_, scaled
from theory.checker.functions import sqrt
from theory.paper.complexity.cost import HALF
from theory.paper.complexity.msvrg import (
    LONG_RUN,
    SHORTEST,
)
from theory.symbols import T, eps, eta, n

MUTANTS = {
    "corollary-12-repaired": of_cost(nearly_solved({}, radius=1)),
    "corollary-12": [
        *of_cost(nearly_solved({}, radius=1)),
        dropped(LONG_RUN, nearly_solved({eps: HALF}, copies=64, radius=1)),
    ],
    "msvrg-small-eps": [
        scaled(HALF, quadratic({eps: 1})),
        dropped(eps * sqrt(n) <= 1, quadratic({eps: HALF}, copies=9)),
    ],
    "msvrg-convex-no-gain": [scaled(HALF, quadratic({eps: 2})), reversed_(quadratic({eps: 2}))],
    "convex-step-range": [
        scaled(Rational(1, 5), quadratic({eta: Rational(1, 8), T: 16})),
        dropped(eta >= SHORTEST, quadratic({eta: 0, T: 21})),
    ],
    "corollary-13-repaired": of_cost(nearly_solved({eps: Rational(1, 160)}, radius=1)),
    "corollary-13": [
        *of_cost(nearly_solved({eps: Rational(1, 10_000)}, radius=1)),
        dropped(LONG_RUN, nearly_solved({eps: HALF}, copies=10_000, radius=1)),
    ],
}
