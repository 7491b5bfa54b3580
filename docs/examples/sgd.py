"""SGD with any steps, where only f is smooth and the variance is bounded (Ghadimi and Lan, 2013)."""

from theory.language import BOUNDED_VARIANCE, GAP, LOWER_BOUND, SMOOTH_OBJECTIVE, Batch, E, Numbers, Sum, X
from theory.language import algorithm, each, eq, f, grad, grad_i, sq, statement, x
from theory.symbols import Delta, L, T, r, sigma, t

now, after, step = x(r, t), x(r, t + 1), Numbers(r"\gamma")(t)
UPDATE = eq(after, now - step * Batch(grad_i(now), 1, r, t))
SGD = algorithm("SGD", eq(x(r, 0), X(r)), each((t, T), UPDATE))
GIVEN = [SMOOTH_OBJECTIVE, BOUNDED_VARIANCE, LOWER_BOUND, GAP, SGD, T >= 1, each((t, T), step > 0)]
GAIN, NOISE = (step - L * step**2 / 2) * E(sq(grad(now))), L * sigma**2 / 2 * step**2
CLAIM = Sum(GAIN, t, T) <= Delta + Sum(NOISE, t, T)


@statement("sgd-bounded-variance", "SGD under bounded variance", given=GIVEN, claims=[CLAIM])
def sgd(p):
    """Each step lowers E f by its gain, less a term for the noise. Sum over the steps."""
    q = p.within(t, T)
    descent = q.descent(now, after).expected()
    variance = L * step**2 / 2 * q.fact(BOUNDED_VARIANCE).at(u=now).expected()
    falls = q.show(GAIN - NOISE + E(f(after)) <= E(f(now)), descent + variance, unfold=[after])
    total = q.telescope(falls, E(f(now)), GAIN - NOISE) + p.fact(GAP)
    return p.show(p.goal, total + p.fact(LOWER_BOUND).at(u=x(r, T)).expected(), unfold=[x(r, 0)])
