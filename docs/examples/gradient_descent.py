"""The exact rate of gradient descent's best iterate (Abbaszadehpeivasti, de Klerk and Zamani, 2022)."""

from sympy import Symbol

from theory.language import GAP, LOWER_BOUND, SMOOTH_OBJECTIVE, E, X
from theory.language import algorithm, each, eq, f, grad, sq, statement, x
from theory.symbols import Delta, L, T, r, t

now, after, G = x(r, t), x(r, t + 1), Symbol("G")
GD = algorithm("gradient descent", eq(x(r, 0), X(r)), each((t, T), eq(after, now - grad(now) / L)))
BEST = each((t, T + 1), G <= E(sq(grad(now))))  # So G can be the least squared gradient.
GIVEN = [SMOOTH_OBJECTIVE, LOWER_BOUND, GAP, GD, T >= 0, BEST]


@statement("best-iterate", "The best iterate", given=GIVEN, claims=[G <= 4 * L * Delta / (3 * T + 2)])
def gradient_descent(p):
    """By interpolation, a step gains from the gradients at both of its ends. The last can gain once more."""
    q, gain, value = p.within(t, T), 3 * G / (4 * L), E(f(now))
    ends = q.fact(BEST).at(t=t) / (2 * L) + q.fact(BEST).at(t=t + 1) / (4 * L)
    step = q.show(gain + E(f(after)) <= value, ends + q.interpolation(after, now).expected(), unfold=[after])
    last = (p.gradient_bound(x(r, T)).expected() + p.fact(BEST).at(t=T)) / (2 * L)
    total = q.telescope(step, value, gain) + last + p.fact(GAP)
    return p.show(p.goal, 4 * L / (3 * T + 2) * total, unfold=[x(r, 0)])
