from sympy import Rational

from mutants.edits import dropped, scaled
from theory.instances.point import Point
from theory.symbols import m, t

MUTANTS = {
    "cosine-positive": [dropped(t >= 1, Point({t: 0, m: 2}))],
    "cosine-bends": [scaled(Rational(99, 100), Point({t: 1, m: 2}))],
}
