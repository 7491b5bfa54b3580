from sympy import Rational

from mutants.beyond.sharper import PARABOLA
from mutants.edits import dropped, scaled
from theory.beyond.restarts import LONG_RUN
from theory.instances.instance import Instance
from theory.symbols import K, T, b, beta, eta, gamma, k, m, n, tau

VALUES = {**PARABOLA, tau: Rational(1, 2), K: 1}
HALF_STEPS = {**VALUES, eta: Rational(1, 2), beta: 1, m: 1, T: 3, gamma: Rational(3, 8)}
SMALLEST = Instance({**VALUES, n: 125, b: 2})

MUTANTS = {
    "sharper-restarts": [
        scaled(Rational(1, 2), Instance(HALF_STEPS)),
        dropped(LONG_RUN, Instance({**HALF_STEPS, T: 1})),
    ],
    "sharper-gd-svrg": [scaled(Rational(1, 4), SMALLEST), scaled(Rational(1, 4) ** k, SMALLEST, part=0)],
}
