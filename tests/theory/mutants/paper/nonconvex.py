from dataclasses import replace

from sympy import Rational

from mutants.edits import Mutant, dropped, reversed_, scaled, swapped
from theory.instances.instance import Instance
from theory.paper.formulas import GAMMA_T
from theory.paper.nonconvex import (
    PARAMETERS,
    RATE,
)
from theory.paper.recursion import GAMMA_0
from theory.statements.algorithms import STATIONARITY
from theory.statements.classes import LOWER_BOUND, SMOOTH
from theory.statements.hypotheses import each
from theory.symbols import Delta, L, S, T, b, beta, eta, f_star, gamma, m, rho, t
from theory.verdicts.statement import Statement

VALUES = {L: 1, b: 1, m: 1, S: 1, T: 8, eta: Rational(1, 4), beta: 1, f_star: 0, Delta: Rational(1, 2)}
VALUES |= {rho: 1, gamma: Rational(7, 32)}
GRADIENT_DESCENT = Instance(VALUES)
STEEP = Instance({**VALUES, Delta: 6}, curvatures=(12,))
LONG_STEP = Instance({**VALUES, eta: 3})
WRONG_RATES = [
    scaled(Rational(4, 5), GRADIENT_DESCENT),
    scaled(1 / T, GRADIENT_DESCENT),
    dropped(SMOOTH, STEEP),
    dropped(PARAMETERS[-1], LONG_STEP),
    dropped(LOWER_BOUND, Instance({**VALUES, f_star: Rational(1, 2), Delta: 0})),
]


def _any_beta(theorem: Statement) -> Statement:
    """With beta < 0 the least Gamma_t can be the last, which ignores the noise altogether."""
    last = GAMMA_T.subs(t, m - 1)
    least = each((t, m), last <= GAMMA_T)
    given = [*(claim for claim in theorem.given if claim != (beta > 0)), least]
    return replace(theorem, given=given, claims=[RATE[0], least, STATIONARITY <= Delta / (T * last)])


NEGATIVE_BETA = Instance(
    {**VALUES, eta: Rational(2, 3), beta: Rational(-1, 2), m: 9, T: 9, Delta: Rational(1, 4)},
    curvatures=(1, 1, 1, -1),
)

MUTANTS = {
    "epoch-sum": [swapped(gamma, eta, GRADIENT_DESCENT), dropped(gamma <= GAMMA_0, LONG_STEP)],
    "svrg-rate": [scaled(Rational(9, 10), GRADIENT_DESCENT), dropped(gamma <= GAMMA_0, LONG_STEP)],
    "theorem-9": [*WRONG_RATES, Mutant("any beta", _any_beta, NEGATIVE_BETA)],
    "theorem-2": WRONG_RATES,
    "epoch-descent": [reversed_(GRADIENT_DESCENT), dropped(PARAMETERS[-1], LONG_STEP)],
}
