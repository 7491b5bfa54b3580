from sympy import Rational

from mutants.edits import dropped, prescribed, scaled
from theory.instances.instance import Instance
from theory.statements.classes import BOUNDED
from theory.symbols import Delta, L, T, eta, f_star, m, sigma

VALUES = {L: 1, sigma: 1, f_star: 0, Delta: Rational(1, 2), T: 1, m: 1, eta: Rational(1, 2)}
HUBER = Instance(VALUES, radius=1)
STEEP = Instance({**VALUES, sigma: Rational(1, 8), eta: 1})

MUTANTS = {
    "svrg-bounded-rate": [scaled(Rational(2, 5), HUBER), dropped(BOUNDED, STEEP)],
    "theorem-8": [
        scaled(Rational(2, 5), HUBER),
        dropped(BOUNDED, STEEP),
        prescribed(eta, 2 / L, Instance({**VALUES, T: 9}, radius=1)),
    ],
}
