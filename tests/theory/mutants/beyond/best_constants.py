from sympy import Rational, Symbol

from mutants.edits import dropped, scaled, swapped
from theory.beyond.best_constants import (
    SMALL_BATCH,
    THIRD,
)
from theory.checker.functions import exp
from theory.instances.instance import Instance
from theory.instances.point import Point
from theory.symbols import Delta, L, T, alpha, b, f_star, n


def _parabola(symbol: Symbol, value: Rational | int, size: int = 1) -> Instance:
    return Instance({n: size, L: 1, f_star: 0, Delta: Rational(1, 2), T: 1, symbol: value})


MUTANTS = {
    "best-nu": [
        scaled(1 - Rational(1, 10**9), _parabola(alpha, 1), part=0),
        scaled(Rational(1, 3), _parabola(alpha, 1)),
        dropped(alpha > 0, _parabola(alpha, -Rational(1, 8), size=2)),
    ],
    "best-nu-sharp": [scaled(Rational(99, 100), Point({L: 1, alpha: 1}))],
    "best-nu-minibatch": [
        swapped(exp(THIRD), 1, _parabola(b, 8, size=27), part=0),
        dropped(SMALL_BATCH[1], _parabola(b, 8, size=8)),
    ],
    "best-nu-minibatch-sharp": [scaled(Rational(999, 1000), Point({n: 10**12, b: 10**8 - 1, L: 1}))],
}
