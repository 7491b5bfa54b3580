from sympy import Rational

from mutants.edits import Mutant, dropped, prescribed, scaled, swapped
from theory.beyond.sharper import GUARANTEE, TUNED, TUNED_LARGE, Tuning
from theory.instances.instance import Instance
from theory.symbols import Delta, L, T, b, beta, eps, eta, f_star, m, n, s, t

PARABOLA = {L: 1, f_star: 0, Delta: Rational(1, 2), b: 1}
OPPOSITE = Instance({L: 1, b: 2, s: 0, t: 0}, curvatures=(1, -1), points={"x": 2})
ONE_STEP = {**PARABOLA, eta: 1, beta: 1, m: 1, T: 1}


def _too_large_a_batch(tuning: Tuning) -> Mutant:
    size = tuning.root**3
    return dropped(tuning.given[1], Instance({**PARABOLA, n: size, b: size, T: 2, eps: Rational(1, 2)}))


SMALLEST = Instance({**PARABOLA, n: 125, b: 2, T: 16, eps: 1})
WRONG_RATES = [scaled(Rational(1, 2), SMALLEST), prescribed(eta, 3 * TUNED.where[eta], SMALLEST)]

MUTANTS = {
    "sharper-variance": [scaled(Rational(99, 100), OPPOSITE), swapped(1 / b, 1 / b**2, OPPOSITE)],
    "sharper-recursion": [
        scaled(Rational(99, 100), Instance(ONE_STEP)),
        dropped(GUARANTEE, Instance({**ONE_STEP, eta: 3})),
    ],
    "sharper-svrg": [*WRONG_RATES, _too_large_a_batch(TUNED)],
    "sharper-cost": [scaled(Rational(1, 8), SMALLEST, part=0), _too_large_a_batch(TUNED)],
    **dict.fromkeys(["sharper-svrg-large", "sharper-cost-large"], (_too_large_a_batch(TUNED_LARGE),)),
}
