"""What the later methods' statements have in common."""

from sympy import Symbol

from theory.checker.terms import Coin
from theory.statements.classes import GAP, LOWER_BOUND, SMOOTH
from theory.symbols import L, b, eta, r, t

PROBLEM = [SMOOTH, LOWER_BOUND, GAP, b >= 1]
# The probability of a refresh, the coin that decides it, and the step in units of 1 / L.
chance = Symbol("p")
coin, h = Coin(chance, r, t), L * eta
