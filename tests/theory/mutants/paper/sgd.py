from sympy import Rational

from mutants.edits import dropped, prescribed, scaled
from theory.instances.instance import Instance
from theory.paper.sgd import least
from theory.statements.classes import BOUNDED, GAP
from theory.symbols import Delta, L, T, b, eta, f_star, sigma

HUBER = {L: 1, sigma: 1, f_star: 0, Delta: Rational(1, 2), T: 1, b: 1, eta: 1, least: 1}
ONE_STEP = Instance(HUBER, radius=1)
STEEP = Instance({**HUBER, sigma: Rational(1, 2)})

MUTANTS = {
    "sgd-rate": [scaled(Rational(99, 100), ONE_STEP), dropped(BOUNDED, STEEP)],
    "theorem-1": [
        scaled(Rational(99, 100), ONE_STEP),
        dropped(BOUNDED, STEEP),
        dropped(GAP, Instance({**HUBER, Delta: Rational(1, 8)}, radius=1)),
        prescribed(eta, 2 / L, Instance({**HUBER, T: 4}, radius=1)),
    ],
}
