"""Loopless SVRG (Kovalev, Horváth and Richtárik, 2020): a coin, not a count, moves the snapshot."""

from theory.beyond.later.setting import PROBLEM, TWO_THIRDS, VALUE, N, chance, coin, h, x_next, x_t
from theory.beyond.later.setting import averaged, complexity, later, method, noise, reached
from theory.language import STATIONARITY, Known, Proof, Sequence, X, each, statement
from theory.language import Batch, E, ceiling, eq, grad, grad_i, sq
from theory.symbols import Delta, L, T, b, eps, eta, n, r, t

w = Sequence("w")(r, t)
LOOPLESS_SVRG = method(
    "loopless SVRG",
    Batch(grad_i(x_t) - grad_i(w), b, r, t) + grad(w),
    eq(w.subs(t, 0), X(r)),
    each((t, T), eq(later(w), coin * x_t + (1 - coin) * w)),
)
SHORT_STEP = 8 * h**3 + 2 * chance * h**2 <= b * chance**2
GAIN = eta * (3 - 2 * h) / 4


@statement(
    "loopless-svrg-rate",
    "Rate of loopless SVRG",
    given=[*PROBLEM, LOOPLESS_SVRG, T >= 1, chance > 0, chance <= 1, eta > 0, h <= 1, SHORT_STEP],
    claims=[STATIONARITY <= Delta / (GAIN * T)],
)
def loopless_svrg_rate(p: Proof) -> Known:
    """As in Lemma 1, f plus a multiple of the squared drift falls, since each refresh resets the drift."""
    q, c, drift = p.within(t, T), chance / (8 * eta), E(sq(x_t - w))
    descent = q.descent(x_t, x_next).expected()
    variance = noise(q, x_t, w) / b
    young = q.young(-grad(x_t), x_t - w, chance / (2 * eta)).expected()
    step = descent + (L / 2 + c) * eta**2 * variance + c * (1 - chance) * eta * young
    step += drift / (16 * eta * b) * q.fact(SHORT_STEP) + c * chance**2 / 2 * q.square(x_t - w).expected()
    return averaged(q, step, VALUE + c * drift, GAIN, w)


@complexity(
    "loopless-svrg",
    "Expected oracle calls of loopless SVRG",
    given=[*PROBLEM, Delta > 0, LOOPLESS_SVRG, b <= n**TWO_THIRDS],
    where={chance: b / n, eta: 2 * b / (5 * L * n**TWO_THIRDS), N: 2 * Delta / (eta * eps), T: ceiling(N)},
    constant=4 + 15 * L * Delta,
    rate=n + n**TWO_THIRDS / eps,
)
def loopless_svrg(p: Proof) -> list[Known]:
    """With refreshes of probability b/n a step costs 3b expected calls, and the rate counts the steps."""
    half = p.show(eta / 2 <= GAIN)
    p.have(GAIN > 0, half)
    rate = p.use(loopless_svrg_rate) + 2 * Delta / (eta * GAIN * T) * half
    return [p.show(p.goals[0], 3 * b * p.axiom("ceiling-below", a=N)), reached(p, rate)]
