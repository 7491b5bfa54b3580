from sympy import Rational

from mutants.edits import dropped, prescribed, reversed_, scaled, swapped
from theory.instances.instance import Instance
from theory.paper.formulas import Gamma
from theory.statements.classes import SMOOTH
from theory.symbols import L, b, beta, c_next, c_now, eta, rho, s, t

VALUES = {L: 1, b: 1, s: 0, t: 0, eta: Rational(1, 4), beta: 1, c_next: Rational(1, 100), rho: 1}
AT_SNAPSHOT = Instance(VALUES)
# The mean is flat and the iterate far from the snapshot, so only c_t pays for the noise.
NOISY = Instance(VALUES, curvatures=(1, -1), points={"x": 5})
STEEP = Instance(VALUES, curvatures=(8,))
WRONG_BATCHES = [reversed_(AT_SNAPSHOT), scaled(1 / b, Instance({**VALUES, b: 2}))]
NEGATIVE_WEIGHT = Instance({**VALUES, eta: Rational(1, 2), c_next: -1})

MUTANTS = {
    "lyapunov-step": [swapped(rho, rho / 2, AT_SNAPSHOT), dropped(SMOOTH, STEEP)],
    "lemma-1": [
        scaled(Rational(4, 5), AT_SNAPSHOT),
        prescribed(c_now, c_next, NOISY),
        dropped(SMOOTH, STEEP),
        dropped(Gamma(c_next) > 0, Instance({**VALUES, eta: Rational(3, 2)})),
    ],
    "lemma-2-repaired": [*WRONG_BATCHES, dropped(c_next >= 0, NEGATIVE_WEIGHT)],
    "lemma-2": [*WRONG_BATCHES, dropped(c_next > 0, NEGATIVE_WEIGHT)],
}
