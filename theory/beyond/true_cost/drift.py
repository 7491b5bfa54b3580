"""SVRG on the stiff family: the drift within each epoch keeps the gradient large."""

from sympy import Expr, Rational, Symbol

from theory.beyond.true_cost.family import CENTRED, CURVATURES, FAMILY, SLOPE, SPREAD, START, SYMMETRIC
from theory.beyond.true_cost.family import across, at_start, flat, member, on_axes, spread, stiff_family, v
from theory.language import STATIONARITY, Batch, E, Known, Mean, Proof, Sum, X, dot, eq, grad, grad_i, le, sq
from theory.language import statement, x
from theory.paper.algorithms import STEP, SVRG, x_next, x_t, y
from theory.paper.lemmas import GRADIENT
from theory.paper.nonconvex import starts_at_snapshot
from theory.symbols import L, S, b, eta, lam, m, mu, n, nu, r, s, t

NOISE = eta**2 * (L - lam) ** 2 * spread / b  # What a step makes of the squared drift.
SMALLEST = {n: 4, L: 1, lam: Rational(1, 4), eta: Rational(1, 2), b: 1}


def along(point: Expr) -> Expr:
    """The mean position in the flat direction."""
    return E(dot(flat, point))


def stray(point: Expr) -> Expr:
    """The second moment in the stiff directions."""
    return E(sq(across(point)))


def _jensen(p: Proof, point: Expr) -> Known:
    """The squared mean position is at most the second moment."""
    deviation = p.square(dot(flat, point) - along(point)).expected()
    return p.combine(le(along(point) ** 2, E(dot(flat, point) ** 2)), [(1, deviation)])


_CHANGE = across(grad_i(x_t) - grad_i(y))
# The same vector, as one term: the draws cannot be averaged in a product of inner products.
_SAMPLED = grad(_CHANGE) / mu
_VARIANCE = Mean(sq(_SAMPLED)) - sq(Mean(_SAMPLED))


def _slope(p: Proof, point: Expr) -> Known:
    """The mean's gradient at this point."""
    return p.use(stiff_family, part=1).at(u=point)


def _varies(p: Proof, same: Known) -> Known:
    """Across e_0, the change of a gradient varies at least as much as its part along v_i does."""
    moved = x_t - y
    drift = (L - lam) * dot(flat, moved)
    written_out = L * dot(moved, v) - (L - lam) * dot(flat + v, moved) * sq(v)
    part = on_axes(p, dot(_CHANGE, v), written_out, *(p.fact(SLOPE).at(u=point) for point in (x_t, y)))
    sampled = p.show(eq(dot(_SAMPLED, v), written_out), p.rewrite(dot(_SAMPLED, v), same) + part)
    centred = p.show(eq(dot(L * moved - Mean(_SAMPLED), Mean(v)), 0), using=[p.fact(CENTRED)])
    terms = [
        (1, p.square(_SAMPLED - Mean(_SAMPLED) + drift * v).mean()),
        (2 * drift, sampled.mean()),
        (2 * drift, centred),
        (-2 * drift * (L - lam), p.fact(SYMMETRIC).at(u=moved)),
        (-(drift**2), p.fact(SPREAD)),
    ]
    return p.combine(le(spread * drift**2, _VARIANCE), terms)


def _noisy(p: Proof) -> Known:
    """Across e_0 a step is a contraction plus noise, and their squares add."""
    stiff = p.for_all(lambda z: on_axes(p, grad(across(z)) / mu, across(z), _slope(p, across(z))))
    same = stiff.at(z=grad_i(x_t) - grad_i(y))
    noise = p.rewrite(Batch(_SAMPLED, b, r, s, t) - Mean(_SAMPLED), same)
    mean = on_axes(p, across(grad(x_t)), mu * across(x_t), _slope(p, x_t))
    terms = [(1, p.rewrite(across(x_next), p.update(x_next))), (eta, noise), (-eta, mean)]
    stepped = p.combine(eq(across(x_next), (1 - eta * mu) * across(x_t) - eta * noise.lhs), terms)
    terms = [
        (-1, p.rewrite(stray(x_next), stepped)),
        (-1, p.show(eq(E(sq(stepped.rhs)), (1 - eta * mu) ** 2 * stray(x_t) + eta**2 / b * E(_VARIANCE)))),
        (eta**2 / b, _varies(p, same).expected()),
        (NOISE, _jensen(p, x_t - y)),
    ]
    return p.combine(p.goals[1], terms)


@statement(
    "stiff-step",
    "One step of SVRG on the stiff family",
    given=[*FAMILY, *CURVATURES, STEP, spread >= 0, b >= 1],
    claims=[
        eq(along(x_next), (1 - eta * lam) * along(x_t)),
        (1 - eta * mu) ** 2 * stray(x_t) + NOISE * (along(y) - along(x_t)) ** 2 <= stray(x_next),
        lam**2 * along(x_t) ** 2 + mu**2 * stray(x_t) <= GRADIENT,
    ],
    example=member({**SMALLEST, s: 0, t: 0}, 2, 1),
)
def stiff_step(p: Proof) -> list[Known]:
    """The mean position follows gradient descent, and its drift from the snapshot becomes noise across it."""
    p.have(mu > 0)
    slope = _slope(p, x_t)
    pull = on_axes(p, dot(flat, grad(x_t)), lam * dot(flat, x_t), slope).expected()
    size = on_axes(p, sq(grad(x_t)), lam**2 * dot(flat, x_t) ** 2 + mu**2 * sq(across(x_t)), slope).expected()
    return [
        p.show(p.goals[0], -eta * pull, unfold=[x_next]),
        _noisy(p),
        p.combine(p.goal, [(-1, size), (lam**2, _jensen(p, x_t))]),
    ]


# The potential's weight on the stiff directions, and the steps that the run's end may hide.
weight, horizon = Symbol("W"), Symbol("H")
MEAN_SQUARE = (m - 1) * (2 * m - 1) / 6  # The mean of t^2 over an epoch.
_BASE = (1 + nu * MEAN_SQUARE * (1 - 2 * m * eta * lam)) / (2 * eta * lam)
GENTLE = 2 * m * eta * lam <= 1
DAMPED, FED = weight * eta * (2 - eta * mu) <= mu, nu <= weight * eta**2 * NOISE
LASTING = [weight <= horizon * mu**2, 1 + nu * MEAN_SQUARE <= 2 * eta * lam * horizon]


def _ahead(step: Expr) -> Expr:
    """How far the squares of an epoch's first indices lag behind their mean."""
    return step * (m - step) * (2 * m + 2 * step - 3) / 6


def to_come(step: Expr, point: Expr) -> Expr:
    """A lower bound on the sum of the squared gradients of an endless run from this step."""
    return lam**2 * (_BASE + nu * _ahead(step)) * along(point) ** 2 + weight * stray(point)


def _slows(q: Proof) -> Known:
    """The square of the mean position after a step."""
    return q.rewrite(along(x_next) ** 2, q.use(stiff_step, part=0))


def _drifts(q: Proof, start: Known) -> Known:
    """After t steps, the snapshot is behind by at least t times the present step."""
    here, share = along(x_t), eta * lam
    behind = le(t * share * here**2, (along(y) - here) * here)
    following = behind.subs(t, t + 1)
    terms = [
        (1 - share, q.assuming(behind).fact(behind)),
        (-1, q.rewrite(following.slack, q.use(stiff_step, part=0))),
        ((t + 1) * share**2 * (1 - share), q.square(here)),
    ]
    first = q.outer.combine(behind.subs(t, 0), [(-1, q.outer.rewrite(behind.slack.subs(t, 0), start))])
    always = q.accept(q.induction(behind, first, q.assuming(behind).combine(following, terms)).fact).at()
    gap = q.square(along(y) - here - t * share * here)
    return q.combine(le((t * share * here) ** 2, (along(y) - here) ** 2), [(1, gap), (2 * t * share, always)])


def _squares(q: Proof) -> Known:
    """The sum of the squares below t is nonnegative, as t is whole."""
    goal, (zero, later) = le(0, t * (t - 1) * (2 * t - 1)), q.split(t <= 0)
    later.have(later.axiom("integer", z=t))
    return q.cases(t <= 0, zero.combine(goal, [((1 - t) * (1 - 2 * t), zero.fact(t >= 0))]), later.fact(goal))


def _spends(q: Proof, start: Known) -> Known:
    """A step lowers what is to come by at most its squared gradient."""
    here, coming = along(x_t) ** 2, lam**2 * (_BASE + nu * _ahead(t + 1))
    unspent = (m - t - 1) * MEAN_SQUARE + t * (t + 1) * (2 * t + 1) / 6
    q.have(le(0, _BASE + nu * _ahead(t + 1)), q.fact(_BASE >= 0) + q.fact(le(0, nu * _ahead(t + 1))))
    terms = [
        (1, q.use(stiff_step)),
        (weight, q.use(stiff_step, part=1)),
        (-coming, _slows(q)),
        (mu * stray(x_t), q.fact(DAMPED)),
        (weight * NOISE, _drifts(q, start)),
        (lam**2 * t**2 * here, q.fact(FED)),
        ((eta * lam) ** 2 * coming, q.square(along(x_t))),
        (2 * eta * lam**3 * nu * here, q.show(le(0, unspent), q.fact(le(0, (m - t - 1) * MEAN_SQUARE)))),
    ]
    return q.combine(le(to_come(t, x_t), GRADIENT + to_come(t + 1, x_next)), terms)


def _visible(q: Proof) -> Known:
    """What is to come is at most `horizon` times the present squared gradient."""
    here = lam**2 * along(x_t) ** 2
    terms = [
        (horizon, q.use(stiff_step)),
        (stray(x_t), q.fact(LASTING[0])),
        (here / (2 * eta * lam), q.fact(LASTING[1])),
        (here * nu / 6, _squares(q)),
        (here * nu * (m - t), q.fact(MEAN_SQUARE >= 0)),
    ]
    return q.combine(le(to_come(t, x_t), horizon * GRADIENT), terms)


_FIRST = lam**2 * _BASE + weight * lam**2 / L**2


@statement(
    "stiff-run",
    "A run of SVRG on the stiff family, of any length",
    given=[
        *(*FAMILY, START, *CURVATURES, spread >= 0, SVRG, eta > 0, b >= 1, m >= 1, S >= 1),
        *(weight >= 0, nu >= 0, GENTLE, DAMPED, FED, *LASTING),
    ],
    claims=[_FIRST <= (S * m + horizon) * STATIONARITY],
    example=member({**SMALLEST, m: 2, S: 1, weight: Rational(1, 2), nu: Rational(1, 200), horizon: 5}, 2, 1),
)
def stiff_run(p: Proof) -> Known:
    """What is to come, weighted by the steps that are left, telescopes over the whole run."""
    for known in (mu > 0, L > 0, MEAN_SQUARE >= 0):
        p.have(known)
    p.have(p.combine(le(0, horizon), [(1 / mu**2, p.fact(known)) for known in (LASTING[0], weight >= 0)]))
    lost = p.fact(le(0, nu * MEAN_SQUARE * (1 - 2 * m * eta * lam)))
    p.have(p.combine(le(0, _BASE), [(1 / (2 * eta * lam), known) for known in (p.axiom("one"), lost)]))
    epoch, scale = p.within(s, S), S * m + horizon
    q, left = epoch.within(t, m), (S - s) * m - t
    q.have(q.update(x_next))
    q.have(q.combine(le(0, left - 1), [(m, q.fact(s <= S - 1)), (1, q.fact(t <= m - 1))]))
    potential = -left * to_come(t, x_t)
    terms = [
        (left - 1, _spends(q, starts_at_snapshot(p, epoch))),
        (1, _visible(q)),
        (s * m + t + 1, q.fact(le(0, GRADIENT))),
    ]
    step = q.combine(le(potential.subs(t, t + 1) - scale * GRADIENT, potential), terms)
    between, spent = potential.subs(t, 0), -scale * Sum(GRADIENT, t, m)
    following = between.subs(s, s + 1)
    terms = [
        (1, q.telescope(step, potential, -scale * GRADIENT)),
        (1, epoch.rewrite(following, epoch.update(x(r, s + 1, 0)))),
    ]
    terms = [
        (1 / (S * m), epoch.telescope(epoch.combine(le(spent + following, between), terms), between, spent)),
        (-1, p.rewrite(to_come(0, x(r, 0, 0)), p.update(x(r, 0, 0)))),
        (-1, at_start(p, to_come(0, X(r)), _FIRST)),
        (-scale, p.output(sq(grad(X(r + 1))))),
    ]
    return p.combine(p.goal, terms)
