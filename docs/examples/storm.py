"""The error of STORM's direction, with a decaying step and momentum (Cutkosky and Orabona, 2019)."""

from sympy import Rational
from theory.language import AVERAGE_SMOOTH, BOUNDED_VARIANCE, Batch, E, Numbers, Sequence
from theory.language import algorithm, each, eq, grad, grad_i, power, sq, statement, x
from theory.symbols import L, T, eta, r, sigma, t

v, now, after, step, a = Sequence("v"), x(r, t), x(r, t + 1), Numbers(r"\gamma")(t), Numbers("a")(t)
estimate = Batch(grad_i(after), 1, r, t) + (1 - a) * (v(r, t) - Batch(grad_i(now), 1, r, t))
LOOP = each((t, T), eq(after, now - step * v(r, t))), each((t, T), eq(v(r, t + 1), estimate))
DECAY = eq(step, eta / power(t + 1, Rational(1, 3))), eq(a, 1 / power(t + 1, Rational(2, 3)))
GIVEN = [AVERAGE_SMOOTH, BOUNDED_VARIANCE, algorithm("STORM", *LOOP), *(each((t, T), e) for e in DECAY)]
error, drift = E(sq(v(r, t) - grad(now))), L**2 * step**2 * E(sq(v(r, t)))
RECURSION = error.subs(t, t + 1) <= (1 - a) ** 2 * (error + 2 * drift) + 2 * a**2 * sigma**2
CLAIM = RECURSION.subs([e.args for e in DECAY])


@statement("storm", "STORM's variance recursion", given=GIVEN, claims=[each((t, T), CLAIM)])
def storm(p):
    """The new noise mixes that of one gradient with that of a difference of gradients. Squares remain."""
    q = p.within(t, T)
    fresh, change = q.fact(BOUNDED_VARIANCE).at(u=after), q.fact(AVERAGE_SMOOTH).at(u=after, w=now)
    noise = 2 * a**2 * fresh.expected() + 2 * (1 - a) ** 2 * change.expected()
    general = q.show(RECURSION, noise, unfold=[v(r, t + 1), after])
    return q.forall(q.show(CLAIM, general, using=[q.fact(e) for e in DECAY]))
