from sympy import Rational

from mutants.edits import dropped, scaled
from theory.beyond.divergence import SIMPLE_THRESHOLD, THRESHOLD, _member
from theory.symbols import eta, s

MUTANTS = {
    "divergence": [
        scaled(Rational(9, 10) ** s, _member(Rational(137, 100))),
        dropped(eta >= THRESHOLD, _member(Rational(4, 3))),
    ],
    "divergent-step": [
        scaled(Rational(1, 3) ** s, _member(Rational(3, 2))),
        dropped(eta >= SIMPLE_THRESHOLD, _member(1)),
    ],
}
