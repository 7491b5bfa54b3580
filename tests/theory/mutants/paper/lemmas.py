from sympy import Rational

from mutants.edits import dropped, reversed_, scaled, swapped
from theory.checker.axioms import u, w
from theory.instances.instance import Instance
from theory.paper.lemmas import (
    DRIFT,
    z,
)
from theory.statements.classes import CONVEX, OPTIMAL, SMOOTH, x_star
from theory.symbols import L, b, f_star, m, s, t

VALUES = {L: 1, b: 2, f_star: 0, s: 0, t: 0, m: 2}
AT_SNAPSHOT = Instance(VALUES, points={u: 1, w: 0})
# The mean is flat, so the direction is all noise.
NOISY = Instance(VALUES, curvatures=(1, -1), points={"x": 3, u: 1, w: 0})
STEEP = Instance(VALUES, curvatures=(3, -3), points={"x": 3})
WRONG_VARIANCES = [
    scaled(Rational(2, 5), AT_SNAPSHOT),
    swapped(DRIFT, -DRIFT, NOISY),
    swapped(DRIFT, DRIFT / L, Instance({**VALUES, L: 3}, curvatures=(3, -3), points={"x": 3})),
    dropped(SMOOTH, STEEP),
]

MUTANTS = {
    "lemma-4": [
        *WRONG_VARIANCES,
        swapped(1 / b, 1 / b**2, Instance({**VALUES, b: 3}, curvatures=(1, -1), points={"x": 3})),
    ],
    "lemma-3": WRONG_VARIANCES,
    "lemma-5": [
        scaled(Rational(99, 100), AT_SNAPSHOT),
        dropped(CONVEX, NOISY),
        dropped(SMOOTH, Instance(VALUES, curvatures=(2,), points={u: 1, w: 0})),
    ],
    "lemma-6": [
        scaled(Rational(1, 5), AT_SNAPSHOT),
        dropped(CONVEX, NOISY),
        dropped(OPTIMAL, Instance({**VALUES, f_star: Rational(1, 2)}, points={x_star: 1})),
    ],
    "lemma-7": [
        scaled(Rational(99, 100), AT_SNAPSHOT),
        scaled(1 / m, AT_SNAPSHOT),
        reversed_(Instance(VALUES, points={z(0): -1})),
    ],
}
