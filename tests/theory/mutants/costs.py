"""Instances and mutants that the statements on costs share."""

from dataclasses import replace

from sympy import Rational

from mutants.edits import prescribed, scaled
from theory.instances.instance import Instance
from theory.paper.complexity.cost import HALF, RATE
from theory.symbols import D, Delta, L, T, b, eps, f_star, n, sigma


def quadratic(values, copies=1, radius=None):
    """Copies of x^2 / 2 from x^0 = 1, with the constants that are exact for it."""
    exact = {L: 1, f_star: 0, Delta: HALF, D: 1, sigma: 1, b: 1}
    return Instance({**exact, **values}, curvatures=(1,) * copies, radius=radius)


def nearly_solved(values, copies=1, radius=None):
    """The same from x^0 = 1/8, which is just short of accurate, so that prescribed runs are short."""
    near = {Delta: Rational(1, 128), D: Rational(1, 64), eps: Rational(1, 80)}
    return replace(quadratic({**near, **values}, copies, radius), start=Rational(1, 8))


def without_n(rate):
    """The false claim that the first full gradient is free."""
    return prescribed(RATE, rate - n, nearly_solved({eps: HALF}, copies=64))


def of_cost(witness, too_short=1):
    """A rate that is better by a factor of eps, and a run that is cut short."""
    return [scaled(eps, witness, part=0), prescribed(T, too_short, witness)]
