"""PAGE, where the components are smooth only on average (Li, Bao, Zhang and Richtárik, 2021)."""

from theory.language import AVERAGE_SMOOTH, GAP, LOWER_BOUND, STATIONARITY, Batch, Coin, E, Sequence, X
from theory.language import algorithm, each, eq, f, grad, grad_i, sq, statement, uniform, x
from theory.symbols import Delta, L, T, b, eta, r, rho, t

v, now, after, coin = Sequence("v"), x(r, t), x(r, t + 1), Coin(rho, r, t)
estimate = coin * grad(after) + (1 - coin) * (v(r, t) + Batch(grad_i(after) - grad_i(now), b, r, t))
LOOP = each((t, T), eq(after, now - eta * v(r, t))), each((t, T), eq(v(r, t + 1), estimate))
PAGE = algorithm("PAGE", eq(x(r, 0), X(r)), eq(v(r, 0), grad(X(r))), *LOOP, uniform(X(r + 1), now, (t, T)))
SHORT = (1 - rho) * (L * eta) ** 2 <= rho * b * (1 - L * eta)
GIVEN = [AVERAGE_SMOOTH, LOWER_BOUND, GAP, PAGE, T >= 1, b >= 1, rho > 0, rho <= 1, eta > 0, SHORT]


@statement("page-average", "Rate of PAGE", given=GIVEN, claims=[STATIONARITY <= 2 * Delta / (eta * T)])
def page(p):
    """An error lasts 1/ρ steps on average, so f plus η/(2ρ) times the squared error falls."""
    q, gain = p.within(t, T), eta / 2 * E(sq(grad(now)))
    potential = E(f(now)) + eta / (2 * rho) * E(sq(v(r, t) - grad(now)))
    noise = eta * (1 - rho) / (2 * rho * b) * q.fact(AVERAGE_SMOOTH).at(u=after, w=now)
    step = (q.descent(now, after) + noise).expected()
    falls = q.show(gain + potential.subs(t, t + 1) <= potential, step, unfold=[v(r, t + 1), after])
    total = q.telescope(falls, potential, gain) + p.fact(GAP) + p.fact(LOWER_BOUND).at(u=x(r, T)).expected()
    return p.show(p.goal, 2 * total / (eta * T) + p.output(sq(grad(X(r + 1)))), unfold=[v(r, 0), x(r, 0)])
