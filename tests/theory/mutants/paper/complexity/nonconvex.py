from sympy import Rational

from mutants.costs import nearly_solved, of_cost, quadratic, without_n
from mutants.edits import scaled, swapped
from theory.paper.complexity.cost import HALF
from theory.paper.complexity.nonconvex import (
    BEST_RATE,
)
from theory.paper.formulas import TWO_THIRDS
from theory.symbols import alpha, eps

WITNESS = nearly_solved({alpha: HALF})

MUTANTS = {
    "corollary-2-repaired": of_cost(WITNESS),
    "corollary-2-small-alpha": of_cost(WITNESS),
    "best-alpha": [
        scaled(HALF / 4, quadratic({eps: HALF, alpha: HALF})),
        swapped(TWO_THIRDS, Rational(3, 4), quadratic({eps: HALF, alpha: TWO_THIRDS}, copies=8), part=0),
    ],
    "corollary-4": [*of_cost(WITNESS), without_n(BEST_RATE)],
    "corollary-11": [*of_cost(nearly_solved({}, copies=2)), without_n(BEST_RATE)],
}
