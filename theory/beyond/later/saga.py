"""SAGA (Defazio, Bach and Lacoste-Julien, 2014): each component keeps its own snapshot.

One batch both forms the direction and refreshes the table, so a step costs b calls.

The rate is proved for any correction d_i that is at most L |x - phi_i| long. If f_i = g_i + h and the table
leaves the shared h out, then d_i = grad g_i(x) - grad g_i(phi_i), which qualifies when g_i is L-smooth too.
"""

from sympy import Rational

from theory.beyond.later.loopless import GAIN
from theory.beyond.later.setting import GRADIENT, PROBLEM, TWO_THIRDS, VALUE, N, chance, h, x_next, x_t
from theory.beyond.later.setting import averaged, complexity, later, method, reached
from theory.language import SMOOTH, STATIONARITY, Known, Proof, Sequence, X, each, statement
from theory.language import Batch, E, Hit, Mean, ceiling, eq, grad, grad_i, sq
from theory.symbols import Delta, L, T, b, eps, eta, n, r, t

# The table holds grad f_i(phi), where phi is the point at which i was last drawn.
phi, drawn = Sequence(r"\phi", per_component=True)(r, t), Hit(b, r, t)
d = Sequence("d", per_component=True)(r, t)
_TABLE = eq(phi.subs(t, 0), X(r)), each((t, T), eq(later(phi), drawn * x_t + (1 - drawn) * phi))
SAGA = method(
    "SAGA", Batch(d, b, r, t) + Mean(grad_i(phi)), *_TABLE, each((t, T), eq(d, grad_i(x_t) - grad_i(phi)))
)
direction = Batch(d, b, r, t) - Mean(d) + grad(x_t)
GENERAL_SAGA = method("SAGA with any correction $d_i$", direction, *_TABLE)
SHORT_CORRECTION = each((t, T), sq(d) <= L**2 * sq(x_t - phi))
# An entry is missed with this probability, and so refreshed with probability at least b / (n + b).
MISSED, REFRESH = (1 - 1 / n) ** b, {chance: b / (n + b)}
SHORT_STEP = 25 * h**3 + 30 * chance * h**2 <= 2 * b * chance**2


def refreshed(p: Proof) -> Known:
    """b / (n + b) <= 1 - MISSED, by Bernoulli's inequality."""
    product = p.raised(p.show((1 - 1 / n) * (1 + 1 / n) <= 1), b)
    return p.show(chance <= 1 - MISSED, (product + MISSED * p.axiom("bernoulli", a=1 / n, p=b)) * n / (n + b))


_RATE = {"where": REFRESH, "claims": [STATIONARITY <= Delta / (GAIN * T)]}
_STEPS = [T >= 1, eta > 0, h <= 1, SHORT_STEP]


@statement(
    "saga-general-rate",
    "Rate of SAGA with any short correction, as when its table leaves out a regulariser",
    given=[*PROBLEM, n >= 2, GENERAL_SAGA, SHORT_CORRECTION, *_STEPS],
    **_RATE,
)
def saga_general_rate(p: Proof) -> Known:
    """As for loopless SVRG, but Young's inequality also uncouples the refreshes from the noise."""
    often, q = refreshed(p), p.within(t, T)
    c, drift = chance / (10 * eta), E(Mean(sq(x_t - phi)))
    variance = (q.fact(SHORT_CORRECTION).at().mean() + q.square(Mean(d))).expected() / b
    young = q.young(-grad(x_t), x_t - phi, 2 * chance / (5 * eta))
    coupling = q.young(eta * (direction - grad(x_t)), (drawn - 1 + MISSED) * (x_t - phi), Rational(1, 5))
    descent, short = q.descent(x_t, x_next).expected(), q.fact(SHORT_STEP)
    step = descent + (L / 2 + 6 * c) * eta**2 * variance
    step += c * (MISSED * eta * young + coupling).mean().expected() + drift / (50 * eta * b) * short
    shrinks = q.show(MISSED * (6 + 2 * chance - MISSED) <= 5 - 2 * chance, (5 + 2 * chance - MISSED) * often)
    step += c / 5 * drift * shrinks + eta * GRADIENT * q.show(chance / 10 <= (1 - MISSED) / 4, often / 4)
    return averaged(q, step, VALUE + c * drift, GAIN, phi)


@statement("saga-rate", "Rate of SAGA", given=[*PROBLEM, n >= 2, SAGA, *_STEPS], **_RATE)
def saga_rate(p: Proof) -> Known:
    """SAGA's correction is short by smoothness, so the rate for any short correction applies."""
    q = p.within(t, T)
    short = q.show(SHORT_CORRECTION.args[2], q.fact(SMOOTH).at(u=x_t, w=phi), unfold=[d])
    step = q.show(eq(x_next, x_t - eta * direction), unfold=[x_next, d])
    p.have(q.forall(short))
    p.have(q.forall(step))
    return p.use(saga_general_rate)


@complexity(
    "saga",
    "Oracle calls of SAGA",
    given=[*PROBLEM, Delta > 0, n >= 2, SAGA, b <= n**TWO_THIRDS],
    where={
        **REFRESH,
        eta: b / (4 * L * (n + b) ** TWO_THIRDS),
        N: 8 * Delta / (5 * eta * eps),
        T: ceiling(N),
    },
    constant=2 + 13 * L * Delta,
    rate=n + n**TWO_THIRDS / eps,
)
def saga(p: Proof) -> list[Known]:
    """The prescribed step meets the rate's condition, and each step after the table is filled costs b."""
    size = (n + b) ** TWO_THIRDS
    root = p.raised(p.show(Rational(6, 5) ** 3 <= n + b), Rational(1, 3))
    p.have(SHORT_STEP, 25 * b**3 / (16 * (n + b) ** Rational(7, 3)) * root)
    fits = p.fact(b <= n**TWO_THIRDS) + p.raised(p.show(n <= n + b), TWO_THIRDS)
    short = p.have(h <= Rational(1, 4), fits / (4 * size))
    most = p.show(5 * eta / 8 <= GAIN, eta / 2 * short)
    p.have(GAIN > 0, most)
    rate = p.use(saga_rate) + 8 * Delta / (5 * eta * GAIN * T) * most
    p.have(b <= n)
    doubled = p.raised(p.show(n + b <= Rational(7, 5) ** 3 * n), TWO_THIRDS)
    cost = b * p.axiom("ceiling-below", a=N) + 32 * L * Delta / (5 * eps) * doubled
    return [p.show(p.goals[0], cost), reached(p, rate)]
