from sympy import Rational

from mutants.edits import dropped, reversed_, scaled, swapped
from theory.instances.instance import Instance
from theory.paper.recursion import (
    _SHORT,
    _VALUES,
    RECURSION,
    THETA,
    c,
)
from theory.symbols import m

MUTANTS = {
    "closed-form": [scaled(2, _SHORT), scaled(-1, _SHORT)],
    "closed-form-unique": [
        scaled(-1, _SHORT),
        dropped(RECURSION, Instance({**_VALUES, c(2): 0, c(1): 1, c(0): 1})),
    ],
    "least-gamma": [reversed_(_SHORT), reversed_(_SHORT, part=0)],
    "gamma-estimate": [
        swapped(Rational(-9, 20), Rational(-1, 8), _SHORT),
        dropped(m * THETA <= 1, Instance({**_VALUES, m: 6})),
    ],
}
