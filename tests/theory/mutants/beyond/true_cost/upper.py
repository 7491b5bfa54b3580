from sympy import Rational

from mutants.beyond.restarts import HALF_STEPS
from mutants.beyond.sharper import PARABOLA
from mutants.edits import dropped, scaled
from theory.beyond.restarts import LONG_RUN
from theory.beyond.true_cost.upper import SIZES
from theory.instances.instance import Instance
from theory.symbols import T, b, eps, n

WHOLE_BATCH = Instance({**PARABOLA, n: 10**6, b: 10**6, eps: Rational(1, 2)})

MUTANTS = {
    "optimal-cost": [dropped(SIZES[1], WHOLE_BATCH)],
    "optimal-restarts": [
        scaled(Rational(1, 2), Instance(HALF_STEPS)),
        dropped(LONG_RUN, Instance({**HALF_STEPS, T: 1})),
    ],
}
