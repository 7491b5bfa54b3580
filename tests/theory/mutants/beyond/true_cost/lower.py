from dataclasses import replace

from sympy import Rational

from mutants.edits import dropped, scaled
from theory.beyond.true_cost.budget import ACCURATE, example
from theory.beyond.true_cost.drift import SMALLEST, stiff_run
from theory.beyond.true_cost.family import SHORT, member
from theory.beyond.true_cost.lower import PLANE, STIFF
from theory.symbols import L, b, eps, lam, n, s, t

ROUND = member({n: 4, L: 1, lam: Rational(1, 4)}, 2, 1)
# The iterate has drifted from its snapshot along e_0 alone, so the bound on the noise is attained.
STEP = member({**SMALLEST, b: 2, s: 0, t: 0}, 2, 1)
ON_AXIS = replace(STEP, start=(1, 0, 0), points={**STEP.points, "x": (2, 0, 0)})


def _too_coarse(shape):
    """At an accuracy that the start already has, one step is enough."""
    first = example(shape.directions, shape.length)
    return dropped(ACCURATE[1], replace(first, values={**first.values, eps: Rational(1, 10**5)}))


MUTANTS = {
    "stiff-family": [
        scaled(Rational(99, 100), ROUND, part=0),
        dropped(SHORT, member({n: 8, L: 1, lam: Rational(1, 4)}, 4, Rational(3, 2))),
    ],
    "stiff-step": [scaled(Rational(99, 100), ON_AXIS, part=1)],
    "stiff-run": [scaled(Rational(1, 3), stiff_run.example)],
    **dict.fromkeys(["stiff-cost", "cost-lower-bound-plane"], (_too_coarse(PLANE),)),
    "cost-lower-bound": [_too_coarse(STIFF)],
}
