from sympy import Rational

from mutants.beyond.sharper import PARABOLA
from mutants.edits import dropped, scaled
from theory.beyond.true_cost.rate import GUARANTEE, a, tangent_step
from theory.instances.instance import Instance
from theory.symbols import S, T, c_next, eta, m, s, t

ONE_STEP = {**PARABOLA, eta: 1, m: 1, T: 1}
AT_SNAPSHOT = Instance({**ONE_STEP, c_next: 1, s: 0, t: 0})

MUTANTS = {
    "varying-step": [scaled(Rational(99, 100), AT_SNAPSHOT)],
    "tangent-step": [scaled(Rational(1, 2), tangent_step.example)],
    "varying-epoch": [scaled(Rational(99, 100), Instance({**ONE_STEP, a: 0, S: 1}))],
    "optimal-rate": [
        scaled(Rational(99, 100), Instance(ONE_STEP)),
        dropped(GUARANTEE, Instance({**ONE_STEP, eta: 3})),
    ],
}
