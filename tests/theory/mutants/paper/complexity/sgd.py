from sympy import Rational

from mutants.costs import of_cost, quadratic
from mutants.edits import dropped, scaled
from theory.paper.complexity.cost import HALF
from theory.symbols import L, T, b, eps, eta

MUTANTS = {
    "corollary-1": of_cost(quadratic({eps: Rational(1, 4)}, radius=1)),
    "minibatch-sgd-rate": [
        scaled(Rational(2, 5), quadratic({eta: 1, T: 1}, radius=1)),
        dropped(L * eta <= 1, quadratic({eta: 2, T: 2, b: 5}, radius=1)),
    ],
    "minibatch-sgd-repaired": of_cost(quadratic({eps: Rational(1, 4)}, radius=1)),
    "minibatch-sgd-gain": [
        scaled(eps, quadratic({eps: Rational(1, 4)}, radius=1), part=0),
        dropped(b * eps <= 1, quadratic({eps: HALF, b: 20}, radius=1)),
    ],
}
