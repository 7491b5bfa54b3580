"""SAGA (Defazio, Bach and Lacoste-Julien, 2014): each component keeps its own snapshot.

One batch both forms the direction and refreshes the table, so a step costs b calls.
"""

from sympy import Rational, ceiling

from theory.beyond.later.loopless import GAIN
from theory.beyond.later.setting import PROBLEM, chance, h
from theory.checker.terms import Batch, E, Hit, Mean, eq, grad, grad_i, sq
from theory.mutation import dropped, scaled
from theory.paper.complexity.cost import N, complexity, nearly_solved, quadratic, reached
from theory.paper.formulas import TWO_THIRDS
from theory.problem import STATIONARITY, Sequence, X, each
from theory.prover.proof import Known, Proof
from theory.single_loop import GRADIENT, VALUE, averaged, later, method, noise, x_next, x_t
from theory.statement import statement
from theory.symbols import Delta, L, T, b, eps, eta, n, r, t

# The table holds grad f_i(phi), where phi is the point at which i was last drawn.
phi, drawn = Sequence(r"\phi", per_component=True)(r, t), Hit(b, r, t)
direction = Batch(grad_i(x_t) - grad_i(phi), b, r, t) + Mean(grad_i(phi))
SAGA = method(
    "SAGA", direction, eq(phi.subs(t, 0), X(r)), each((t, T), eq(later(phi), drawn * x_t + (1 - drawn) * phi))
)
CALLS = n + b * T
# An entry is missed with this probability, and so refreshed with probability at least b / (n + b).
MISSED, REFRESH = (1 - 1 / n) ** b, {chance: b / (n + b)}
SHORT_STEP = 25 * h**3 + 30 * chance * h**2 <= 2 * b * chance**2


def refreshed(p: Proof) -> Known:
    """b / (n + b) <= 1 - MISSED, by Bernoulli's inequality."""
    product = p.raised(p.show((1 - 1 / n) * (1 + 1 / n) <= 1), b)
    return p.show(chance <= 1 - MISSED, (product + MISSED * p.axiom("bernoulli", a=1 / n, p=b)) * n / (n + b))


@statement(
    "saga-rate",
    "Rate of SAGA",
    given=[*PROBLEM, n >= 2, SAGA, T >= 1, eta > 0, h <= 1, SHORT_STEP],
    where=REFRESH,
    claims=[STATIONARITY <= Delta / (GAIN * T)],
    mutants=[
        scaled(Rational(1, 10), quadratic({eta: Rational(1, 8), T: 3}, copies=2)),
        dropped(h <= 1, quadratic({eta: 2, b: 200, T: 1}, copies=2)),
    ],
)
def saga_rate(p: Proof) -> Known:
    """As for loopless SVRG, but which entries are refreshed depends on the noise: Young bounds that too."""
    often, q = refreshed(p), p.within(t, T)
    c, drift = chance / (10 * eta), E(Mean(sq(x_t - phi)))
    variance = noise(q, x_t, phi, grad(x_t) - Mean(grad_i(phi))) / b
    young = q.young(-grad(x_t), x_t - phi, 2 * chance / (5 * eta))
    coupling = q.young(eta * (direction - grad(x_t)), (drawn - 1 + MISSED) * (x_t - phi), Rational(1, 5))
    step = q.descent(x_t, x_next).expected() + (L / 2 + 6 * c) * eta**2 * variance
    step += c * (MISSED * eta * young + coupling).mean().expected() + drift / (50 * eta * b) * q.fact(
        SHORT_STEP
    )
    shrinks = q.show(MISSED * (6 + 2 * chance - MISSED) <= 5 - 2 * chance, (5 + 2 * chance - MISSED) * often)
    step += c / 5 * drift * shrinks + eta * GRADIENT * q.show(chance / 10 <= (1 - MISSED) / 4, often / 4)
    return averaged(q, step, VALUE + c * drift, GAIN, [phi])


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
    calls=CALLS,
    constant=2 + 13 * L * Delta,
    rate=n + n**TWO_THIRDS / eps,
    witness=nearly_solved({}, copies=2),
)
def saga(p: Proof) -> list[Known]:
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
