from sympy import Rational

from mutants.costs import nearly_solved, of_cost, quadratic
from mutants.edits import dropped, scaled
from theory.beyond.later.setting import chance, h
from theory.paper.complexity.cost import HALF
from theory.symbols import T, b, eta

MUTANTS = {
    "loopless-svrg-rate": [
        scaled(HALF, quadratic({eta: Rational(1, 4), chance: 1, T: 8})),
        dropped(h <= 1, quadratic({eta: 2, chance: 1, b: 72, T: 1})),
    ],
    "loopless-svrg": of_cost(nearly_solved({})),
}
