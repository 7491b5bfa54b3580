"""SARAH (Nguyen et al., 2017) and PAGE (Li et al., 2021): each direction corrects the one before.

The error of the direction grows only with the last step, not with the drift from a snapshot. That
allows steps of order b / (L sqrt(n)), and brings the cost down to O(n + sqrt(n) / eps).
"""

from sympy import Expr, Rational

from theory.beyond.later.setting import PROBLEM, VALUE, N, chance, coin, h
from theory.beyond.later.setting import averaged, complexity, later, method, noise, reached
from theory.language import GAP, LOWER_BOUND, STATIONARITY, Known, Proof, Sequence, X, statement, x
from theory.language import Batch, E, Sum, ceiling, eq, f, floor, grad, grad_i, le, sq, sqrt
from theory.language import algorithm, each, uniform
from theory.symbols import Delta, L, S, T, b, eps, eta, m, n, r, s, t

v = Sequence("v")


def corrected(*time: Expr) -> Expr:
    """The direction of that time, plus the change of a batch's gradient over the step."""
    return v(*time) + Batch(grad_i(later(x(*time))) - grad_i(x(*time)), b, *time)


def error(*time: Expr) -> Expr:
    return E(sq(v(*time) - grad(x(*time))))


def inexact_step(q: Proof, weight: Expr, *time: Expr) -> Known:
    """The descent inequality, plus `weight` times the variance that a correction adds."""
    here, there = x(*time), later(x(*time))
    variance: Known = weight / b * noise(q, there, here)
    return q.descent(here, there).expected() + variance


BOUND = 2 * Delta / (eta * T)

SARAH = algorithm(
    "SARAH",
    eq(x(r, 0, 0), X(r)),
    each((s, S), eq(v(r, s, 0), grad(x(r, s, 0)))),
    each((s, S), (t, m), eq(x(r, s, t + 1), x(r, s, t) - eta * v(r, s, t))),
    each((s, S), (t, m), eq(v(r, s, t + 1), corrected(r, s, t))),
    each((s, S), eq(x(r, s + 1, 0), x(r, s, m))),
    uniform(X(r + 1), x(r, s, t), (s, S), (t, m)),
)
SARAH_STEP = (m - 1) * h**2 <= b * (1 - h)


@statement(
    "sarah-rate",
    "Rate of SARAH",
    given=[*PROBLEM, SARAH, T >= 1, m >= 1, eta > 0, SARAH_STEP],
    where={S: ceiling(T / m)},
    claims=[STATIONARITY <= BOUND],
)
def sarah_rate(p: Proof) -> Known:
    """An error lasts to the end of its epoch, so the potential weights it by the steps that are left."""
    epoch, now = p.within(s, S), (r, s, t)
    q, gain = epoch.within(t, m), eta / 2 * E(sq(grad(x(*now))))
    potential = E(f(x(*now))) + eta / 2 * (m - t) * error(*now)
    short = q.fact(SARAH_STEP) + h**2 * q.fact(t >= 0)
    step = inexact_step(q, eta / 2 * (m - t - 1), *now) + eta / (2 * b) * E(sq(v(*now))) * short
    step = q.show(gain + later(potential) <= potential, step, unfold=[later(v(*now)), later(x(*now))])
    start, progress = E(f(x(r, s, 0))), Sum(gain, t, m)
    inner = q.telescope(step, potential, gain)
    falls = epoch.show(progress + start.subs(s, s + 1) <= start, inner, unfold=[x(r, s + 1, 0), v(r, s, 0)])
    end = p.fact(LOWER_BOUND).at(u=x(r, S, 0)).expected()
    telescoped = epoch.telescope(falls, start, progress)
    mean = 2 * (telescoped + end + p.fact(GAP)) / (eta * S * m) + p.output(sq(grad(X(r + 1))))
    return p.show(p.goal, p.show(STATIONARITY <= BOUND.subs(T, S * m), mean, unfold=[x(r, 0, 0)]))


PAGE = method(
    "PAGE",
    v(r, t),
    eq(v(r, 0), grad(X(r))),
    each((t, T), eq(v(r, t + 1), coin * grad(x(r, t + 1)) + (1 - coin) * corrected(r, t))),
)
PAGE_STEP = (1 - chance) * h**2 <= chance * b * (1 - h)
_PAGE_RUN = [*PROBLEM, PAGE, T >= 1, chance > 0, chance <= 1, eta > 0]


@statement("page-rate", "Rate of PAGE", given=[*_PAGE_RUN, PAGE_STEP], claims=[STATIONARITY <= BOUND])
def page_rate(p: Proof) -> Known:
    """An error lasts 1/p steps on average, so the potential is f plus η/(2p) times the squared error."""
    q, weight = p.within(t, T), eta / (2 * chance)
    step = inexact_step(q, weight * (1 - chance), r, t) + weight / b * E(sq(v(r, t))) * q.fact(PAGE_STEP)
    return averaged(q, step, VALUE + weight * error(r, t), eta / 2, v(r, t))


def short_enough(p: Proof, spread: Expr) -> Known:
    """spread^2 h^2 <= 1 - h, where h (1 + spread) <= 1."""
    short = p.fact(h * (1 + spread) <= 1)
    below_one = p.show(h * spread <= 1, short)
    return p.show(spread**2 * h**2 <= 1 - h, short + h * spread * below_one)


_SPREAD = sqrt(1 - chance) / sqrt(chance * b)
_FAMILIAR_STEP = eta <= 1 / (L * (1 + _SPREAD))


@statement(
    "page-step",
    "Rate of PAGE, with the step in its familiar form",
    given=[*_PAGE_RUN, _FAMILIAR_STEP],
    claims=[STATIONARITY <= BOUND],
)
def page_step(p: Proof) -> Known:
    """A step of the familiar form meets the quadratic condition in the rate of PAGE."""
    p.have(h * (1 + _SPREAD) <= 1, L * (1 + _SPREAD) * p.fact(_FAMILIAR_STEP))
    p.have(PAGE_STEP, chance * b * short_enough(p, _SPREAD))
    return p.use(page_rate)


# Both spend as much on corrections as on full gradients, and then take the same step.
_BALANCED = sqrt(n / 2) / b
_TUNED = {eta: 1 / (L * (1 + _BALANCED)), N: 2 * Delta / (eta * eps)}
_SHARED = {"constant": 2 + 14 * L * Delta, "rate": n + sqrt(n) / eps}


def _cost(p: Proof, leading: Known) -> Known:
    """From a cost of at most 2 n + 4 b N."""
    root = 2 * p.raised(p.show(le(8, 9)), Rational(1, 2))
    return p.show(p.goals[0], leading + L * Delta / eps * (8 * p.fact(b <= sqrt(n)) + sqrt(n) * root))


@complexity(
    "sarah",
    "Oracle calls of SARAH",
    given=[*PROBLEM, Delta > 0, SARAH, b <= sqrt(n)],
    where={**_TUNED, m: floor(n / (2 * b)) + 1, T: m * ceiling(N / m), S: ceiling(T / m)},
    **_SHARED,
)
def sarah(p: Proof) -> list[Known]:
    """This epoch length spends as much on corrections as on full gradients, and the rate counts the steps."""
    short, long = p.axiom("floor-below", a=n / (2 * b)), p.axiom("floor-above", a=n / (2 * b))
    p.have(m >= 1, p.fact(floor(n / (2 * b)) >= 0))
    p.have(SARAH_STEP, b * short_enough(p, _BALANCED) + h**2 * short)
    leading = 2 * b * S * short + 2 * n * p.axiom("ceiling-below", a=N / m) + 4 * b * N / m * long
    return [_cost(p, leading), reached(p, p.use(sarah_rate))]


@complexity(
    "page",
    "Expected oracle calls of PAGE",
    given=[*PROBLEM, Delta > 0, PAGE, b <= sqrt(n)],
    where={**_TUNED, chance: 2 * b / (n + 2 * b), T: ceiling(N)},
    **_SHARED,
)
def page(p: Proof) -> list[Known]:
    """This probability spends as much on corrections as on full gradients, and the rate counts the steps."""
    p.have(PAGE_STEP, chance * b * short_enough(p, _BALANCED))
    each_step = chance * n + 2 * b * (1 - chance)
    leading = 4 * b * n / (n + 2 * b) * p.axiom("ceiling-below", a=N) + N * p.show(each_step <= 4 * b)
    return [_cost(p, leading), reached(p, p.use(page_rate))]
