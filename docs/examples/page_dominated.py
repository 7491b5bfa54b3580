"""PAGE converges linearly if f is gradient dominated (Li, Bao, Zhang and Richtárik, 2021)."""

from theory.language import AVERAGE_SMOOTH, DOMINATED, GAP, Batch, Coin, E, Sequence, X
from theory.language import algorithm, each, eq, f, grad, grad_i, power, sq, statement, x
from theory.symbols import Delta, L, T, b, eta, f_star, r, rho, t, tau

v, now, after, coin, rate = Sequence("v"), x(r, t), x(r, t + 1), Coin(rho, r, t), 1 - eta / (2 * tau)
estimate = coin * grad(after) + (1 - coin) * (v(r, t) + Batch(grad_i(after) - grad_i(now), b, r, t))
LOOP = each((t, T), eq(after, now - eta * v(r, t))), each((t, T), eq(v(r, t + 1), estimate))
PAGE = algorithm("PAGE", eq(x(r, 0), X(r)), eq(v(r, 0), grad(X(r))), *LOOP)
SHORT = [eta <= rho * tau, 2 * (1 - rho) * (L * eta) ** 2 <= rho * b * (1 - L * eta)]
GIVEN = [AVERAGE_SMOOTH, DOMINATED, GAP, PAGE, T >= 0, b >= 1, rho > 0, rho <= 1, eta > 0, *SHORT]
CLAIM = E(f(x(r, T))) - f_star <= power(rate, T) * Delta


@statement("page-dominated", "Linear rate of PAGE", given=GIVEN, claims=[CLAIM])
def page_dominated(p):
    """The optimality gap plus η/ρ times the squared error shrinks by the rate at every step."""
    potential = E(f(now)) - f_star + eta / rho * E(sq(v(r, t) - grad(now)))
    q, small = p.within(t, T), potential <= power(rate, t) * Delta
    noise = eta * (1 - rho) / (rho * b) * q.fact(AVERAGE_SMOOTH).at(u=after, w=now)
    step = (q.descent(now, after) + noise + eta / (2 * tau) * q.fact(DOMINATED).at(u=now)).expected()
    shrinks = q.show(potential.subs(t, t + 1) <= rate * potential, step, unfold=[v(r, t + 1), after])
    start = p.show(small.subs(t, 0), p.fact(GAP), unfold=[v(r, 0), x(r, 0)])
    return p.show(p.goal, q.induction(small, start, shrinks + rate * q.assuming(small).fact(small)).at(t=T))
