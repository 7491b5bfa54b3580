"""One step of loopless SVRG contracts a potential (Kovalev, Horváth and Richtárik, 2020)."""

from theory.language import CONVEX, OPTIMAL, SMOOTH, STRONGLY_CONVEX, Batch, Coin, E, Mean, Sequence
from theory.language import algorithm, eq, grad, grad_i, sq, statement, x, x_star
from theory.symbols import L, eta, lam, r, rho, t

y = Sequence("w")  # The snapshot, which moves with probability rho.
now, after, old, new, coin = x(r, t), x(r, t + 1), y(r, t), y(r, t + 1), Coin(rho, r, t)
direction = Batch(grad_i(now) - grad_i(old), 1, r, t) + grad(old)
STEP = algorithm("loopless SVRG", eq(after, now - eta * direction), eq(new, coin * now + (1 - coin) * old))
GIVEN = [SMOOTH, CONVEX, STRONGLY_CONVEX, OPTIMAL, STEP, rho > 0, rho <= 1]
far, far_next = (E(sq(u - x_star)) for u in (now, after))
stale, stale_next = (4 * eta**2 / rho * E(Mean(sq(grad_i(u) - grad_i(x_star)))) for u in (old, new))
CLAIM = far_next + stale_next <= (1 - eta * lam) * far + (1 - rho / 2) * stale


@statement("loopless", "Loopless SVRG contracts", given=GIVEN, where={eta: 1 / (6 * L)}, claims=[CLAIM])
def loopless_svrg(p):
    """Strong convexity gains the optimality gap, and interpolation pays for the variance with it."""
    strong = p.fact(STRONGLY_CONVEX).at(u=now, w=x_star).expected()
    noise = p.convex_interpolation(x_star, now, component=True).mean().expected()
    return p.show(p.goal, 2 * eta * (strong + noise), using=[p.stationary()], unfold=[new, after])
