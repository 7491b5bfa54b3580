from sympy import Rational

from mutants.edits import dropped, prescribed, scaled
from theory.instances.instance import Instance
from theory.paper.convex import SHORT_STEP, theorem_6
from theory.statements.classes import DISTANCE
from theory.symbols import D, L, T, eta

QUADRATIC = Instance({**theorem_6.counterexample.values, eta: Rational(1, 8), T: 16})
WRONG = [
    scaled(Rational(1, 4), QUADRATIC),
    scaled(1 / T, QUADRATIC),
    dropped(DISTANCE, Instance({**QUADRATIC.values, D: 0})),
]

MUTANTS = {
    "theorem-6-repaired": [*WRONG, dropped(SHORT_STEP, theorem_6.counterexample)],
    "corollary-7": [*WRONG, prescribed(eta, 3 / L, QUADRATIC)],
    "corollary-8": [*WRONG, prescribed(eta, 3 / L, QUADRATIC)],
}
