"""Gradient descent. Table 1 quotes its rates; here they are proved from the update rule."""

from theory.language import DOMINATED, GAP, LOWER_BOUND, SMOOTH, STATIONARITY, E, Known, Proof, X, algorithm
from theory.language import ceiling, each, eq, exp, f, floor, grad, le, log, statement, uniform, x
from theory.paper.complexity.cost import G, N, below_eps, complexity, logarithm, reached
from theory.paper.lemmas import gradient_below_gap
from theory.paper.single_loop import GRADIENT, VALUE, averaged, x_next, x_t
from theory.symbols import Delta, L, T, eps, eta, f_star, n, r, t, tau

_STEPS = eq(x(r, 0), X(r)), each((t, T), eq(x_next, x_t - eta * grad(x_t)))
GD = algorithm("gradient descent", *_STEPS, uniform(X(r + 1), x_t, (t, T)))
LAST_ITERATE = algorithm("gradient descent, last iterate", *_STEPS, eq(X(r + 1), x(r, T)))
PROBLEM, SHORT_STEP = [SMOOTH, LOWER_BOUND, GAP], L * eta <= 1


def decrease(q: Proof) -> Known:
    """A step of at most 1 / L lowers f by eta / 2 times the squared gradient."""
    descent, short = q.descent(x_t, x_next).expected(), eta / 2 * GRADIENT * q.fact(SHORT_STEP)
    return q.show(eta / 2 * GRADIENT + E(f(x_next)) <= VALUE, descent + short, unfold=[x_next])


@statement(
    "gd-rate",
    "Rate of gradient descent",
    given=[*PROBLEM, GD, eta > 0, SHORT_STEP, T >= 1],
    claims=[STATIONARITY <= 2 * Delta / (eta * T)],
)
def gd_rate(p: Proof) -> Known:
    """By the descent inequality each step lowers f by η/2 times the squared gradient, which telescopes."""
    q = p.within(t, T)
    return averaged(q, decrease(q), eta / 2)


@statement(
    "gd-dominated-rate",
    "Rate of gradient descent on a gradient-dominated function",
    given=[*PROBLEM, DOMINATED, LAST_ITERATE, eta > 0, SHORT_STEP, T >= 0],
    claims=[STATIONARITY <= 2 * L * Delta * exp(-eta * T / (2 * tau))],
)
def gd_dominated_rate(p: Proof) -> Known:
    """Descent and dominance shrink the gap geometrically, and the gap bounds the squared gradient."""
    q, pace, gap = p.within(t, T), eta / (2 * tau), VALUE - f_star
    decayed = gap <= Delta * exp(-pace * t)
    q.have(gap >= 0, q.fact(LOWER_BOUND).at(u=x_t).expected())
    descent, dominance = decrease(q), q.fact(DOMINATED).at(u=x_t).expected()
    contracts = descent + pace * dominance
    step = contracts + gap * q.axiom("exp-tangent", a=-pace) + exp(-pace) * q.assuming(decayed).fact(decayed)
    start = p.show(E(f(x(r, 0))) - f_star <= Delta, p.fact(GAP), unfold=[x(r, 0)])
    last = q.induction(decayed, start, step).at(t=T)
    return p.show(p.goal, gradient_below_gap(p, X(r + 1)).expected() + 2 * L * last, unfold=[X(r + 1)])


@complexity(
    "table-gd-nonconvex",
    "Oracle calls of gradient descent",
    given=[*PROBLEM, Delta > 0, GD],
    where={eta: 1 / L, N: 2 * L * Delta / eps, T: ceiling(N)},
    constant=1 + 2 * L * Delta,
    rate=n / eps,
)
def gd_nonconvex(p: Proof) -> list[Known]:
    """The rate of gradient descent reaches ε after 2LΔ/ε steps, and each step costs n calls."""
    return [p.show(p.goals[0]), reached(p, p.use(gd_rate))]


@complexity(
    "table-gd-dominated",
    "Oracle calls of gradient descent on a gradient-dominated function",
    given=[*PROBLEM, Delta > 0, DOMINATED, LAST_ITERATE],
    where={eta: 1 / L, G: 2 * L * Delta, N: 2 * L * tau * (1 + log(1 + G / eps)), T: floor(N)},
    constant=2 * L * (3 + 4 * L * Delta),
    rate=n * tau * log(1 / eps),
)
def gd_dominated(p: Proof) -> list[Known]:
    """A geometric rate reaches ε in logarithmically many steps, and for 2Lτ below 1, f is constant."""
    # T is rounded down, so that the rate needs no further n. That is safe unless f is constant.
    logs = 2 * p.use(logarithm, part=0) + p.use(logarithm)
    cost = p.show(p.goals[0], n * p.axiom("floor-below", a=N) + 2 * n * L * tau * logs)

    curved, constant = p.split(2 * L * tau >= 1)
    enough = curved.axiom("floor-above", a=N) + curved.fact(2 * L * tau >= 1)
    decay = curved.show(log(1 + G / eps) <= T / (2 * L * tau), enough / (2 * L * tau))
    accurate = curved.show(p.goal, curved.use(gd_dominated_rate) + below_eps(curved, decay, G))
    squeezed = gradient_below_gap(constant, X(r + 1)) + 2 * L * constant.fact(DOMINATED).at(u=X(r + 1))
    stationary = constant.show(le(STATIONARITY, 0), squeezed.expected() / (1 - 2 * L * tau))
    return [cost, p.cases(2 * L * tau >= 1, accurate, constant.show(p.goal, stationary))]
