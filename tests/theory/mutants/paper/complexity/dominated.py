from dataclasses import replace

from mutants.costs import nearly_solved, of_cost, quadratic
from mutants.edits import reversed_, scaled
from theory.checker.axioms import u
from theory.paper.complexity.cost import HALF
from theory.symbols import lam, tau

VALUES = {tau: HALF, lam: 1}
AT_ONE = replace(quadratic(VALUES), points={u: 1})

MUTANTS = {
    "corollary-5": of_cost(nearly_solved(VALUES)),
    "strongly-convex-dominated": [
        scaled(HALF, AT_ONE),
        reversed_(replace(AT_ONE, values={**AT_ONE.values, lam: HALF})),
    ],
    "corollary-6": of_cost(nearly_solved(VALUES)),
}
