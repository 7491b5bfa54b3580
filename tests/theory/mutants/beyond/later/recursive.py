from sympy import Rational

from mutants.costs import nearly_solved, of_cost, quadratic, without_n
from mutants.edits import dropped, scaled
from theory.beyond.later.recursive import (
    _FAMILIAR_STEP,
    PAGE_STEP,
    SARAH_STEP,
)
from theory.beyond.later.setting import chance
from theory.checker.functions import sqrt
from theory.symbols import T, eps, eta, m, n

EXACT = quadratic({eta: 1, chance: 1, m: 1, T: 2})
OVERSHOOT = quadratic({eta: 2, chance: 1, m: 1, T: 1})

MUTANTS = {
    "sarah-rate": [scaled(Rational(99, 100), EXACT), dropped(SARAH_STEP, OVERSHOOT)],
    "page-rate": [scaled(Rational(99, 100), EXACT), dropped(PAGE_STEP, OVERSHOOT)],
    "page-step": [scaled(Rational(99, 100), EXACT), dropped(_FAMILIAR_STEP, OVERSHOOT)],
    **{id: [*of_cost(nearly_solved({})), without_n(n + sqrt(n) / eps)] for id in ("sarah", "page")},
}
