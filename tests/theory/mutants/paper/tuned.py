from sympy import Rational

from mutants.edits import dropped, prescribed, scaled
from theory.instances.instance import Instance
from theory.statements.classes import GAP, SMOOTH
from theory.symbols import Delta, L, T, alpha, b, eta, f_star, nu

VALUES = {L: 1, b: 1, alpha: 1, T: 8, f_star: 0, Delta: Rational(1, 2)}
QUADRATIC = Instance(VALUES)
BATCHED = Instance({**VALUES, b: 2, T: 1}, curvatures=(1,) * 3)
WRONG = [
    scaled(Rational(1, 10), QUADRATIC),
    prescribed(eta, 3 / L, QUADRATIC),
    dropped(SMOOTH, Instance({**VALUES, Delta: 6}, curvatures=(12,))),
]

MUTANTS = {
    "theorem-3": [*WRONG, prescribed(nu, Rational(1, 5), QUADRATIC)],
    "corollary-3": WRONG,
    "theorem-7": [
        prescribed(nu, Rational(1, 5), BATCHED),
        scaled(1 / b**6, BATCHED),
        dropped(GAP, Instance({**BATCHED.values, Delta: 0}, curvatures=(1,) * 3)),
    ],
}
