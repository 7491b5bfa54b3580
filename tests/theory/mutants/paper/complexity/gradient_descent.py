from sympy import Rational

from mutants.costs import of_cost, quadratic
from mutants.edits import dropped, scaled
from theory.paper.complexity.cost import HALF
from theory.paper.complexity.gradient_descent import (
    SHORT_STEP,
)
from theory.symbols import T, eps, eta, tau

OVERSHOOT = quadratic({eta: 2, T: 1, tau: HALF})

MUTANTS = {
    "gd-rate": [scaled(Rational(99, 100), quadratic({eta: 1, T: 2})), dropped(SHORT_STEP, OVERSHOOT)],
    "gd-dominated-rate": [
        scaled(Rational(9, 10), quadratic({eta: HALF / 8, T: 1, tau: HALF})),
        dropped(SHORT_STEP, OVERSHOOT),
    ],
    "table-gd-nonconvex": of_cost(quadratic({eps: Rational(1, 4)})),
    "table-gd-dominated": of_cost(quadratic({eps: Rational(1, 16), tau: HALF}), too_short=0),
}
