"""The rate of SVRG with a Young's parameter that varies along the epoch."""

from collections.abc import Callable
from functools import cache

from sympy import Expr, symbols

from theory.beyond.growth import lemma
from theory.beyond.sharper import sharper_variance
from theory.beyond.true_cost.weights import BENDS, FIRST_WEIGHT, GAMMA, NOISE, POSITIVE, RISES, ROOM, SPAN
from theory.beyond.true_cost.weights import amplitude, cosine, shape, weight
from theory.checker.terms import Claim
from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, E, Known, Max, Proof, Sum, dot, each
from theory.language import eq, f, grad, le, lt, sq, statement, x
from theory.paper.algorithms import EPOCHS, STEP, SVRG, snapshot, x_next, x_t, y
from theory.paper.lemmas import DRIFT, GRADIENT
from theory.paper.lyapunov import R
from theory.paper.nonconvex import over_epochs, starts_at_snapshot
from theory.symbols import Delta, L, S, T, b, c_next, eta, m, r, s, t

a, c = symbols("a c")
_GAIN = eta * (1 - L * eta / 2 - a * eta)


@statement(
    "varying-step",
    r"One step of SVRG, with Young's parameter left to each step",
    given=[SMOOTH, STEP, b >= 1, c_next >= 0],
    claims=[
        (eta - (L / 2 + c_next) * eta**2) * GRADIENT + R(c_next, x_next)
        <= R(c_next + (L / 2 + c_next) * NOISE, x_t) - 2 * c_next * eta * E(dot(grad(x_t), x_t - y))
    ],
)
def varying_step(p: Proof) -> Known:
    """The descent inequality and the variance bound add up to the claim, whose last term is not yet split."""
    descent = p.descent(x_t, x_next).expected()
    return p.show(p.goal, descent + (L / 2 + c_next) * eta**2 * p.use(sharper_variance), unfold=[x_next])


@cache
def _riccati() -> Known:
    """Three values of a cosine, and two of its amplitude, give weights that meet the recursion."""
    before, now, after, high, low, noise, span = names = symbols("u_0 u_1 u_2 a_1 a_2 nu w")
    rises, falls = le(now, after), le(low * (1 + noise), high)
    bends, large = le(now, span * (2 * now - after - before)), le(span * noise * L / 2, high)
    q = lemma(
        *(lt(0, v) for v in (now, after, span)),
        *(le(0, v) for v in (high, low, noise)),
        le(0, after - now),
        falls,
        bends,
        large,
    )
    terms = [
        (high / (now * span), q.fact(bends)),
        (1 / span, q.fact(large)),
        ((after - now) / now, q.fact(falls)),
        (noise * low * (after - now) / (now * after), q.fact(rises)),
    ]
    needed = low * (after - now) / now + (L / 2 + low * (1 - now / after)) * noise
    return q.forall(q.combine(le(needed, high * (1 - before / now)), terms), *names, L)


SHORT_STEP = (m - 1) * L**2 * eta**2 <= b
_ENOUGH = le(SPAN * NOISE * L / 2, a * (1 - (m - 2) * NOISE))


def _falls(now: Expr, following: Expr) -> Claim:
    return le(_GAIN * GRADIENT + R(following, x_next), R(now, x_t))


def _first_step(q: Proof, start: Known, now: Expr) -> Known:
    """At its snapshot the iterate has no drift, so any weight serves."""
    at_start = q.rewrite(x_t, q.fact(eq(t, 0))) + start
    step = q.use(varying_step, {c_next: a})
    no_drift = q.rewrite(R(now, x_t) - step.rhs, q.combine(eq(x_t, y), [(1, at_start)]))
    return q.combine(_falls(now, a), [(1, step), (-1, no_drift)])


def _later_step(q: Proof) -> Known:
    """Young's inequality, with the cosine's values for its parameter, leaves Riccati's recursion."""
    before, now, after = (cosine(t + shift) for shift in (-1, 0, 1))
    high, low = amplitude(a, t), amplitude(a, t + 1)
    rises = q.have(le(0, after - now), shape(q, RISES, t))
    q.have(shape(q, BENDS, t))
    for step in (t, t + 1):
        _positive(q, step)
    q.have(q.combine(le(0, low / a), [(1, q.fact(le((m - 1) * NOISE, 1))), (NOISE, q.fact(t <= m - 1))]))
    falls = q.have(q.combine(le(low * (1 + NOISE), high), [(a * NOISE**2, q.fact(t >= 0))]))
    q.have(q.combine(le(0, high), [(1, falls), (1 + NOISE, q.fact(le(0, low)))]))
    q.have(q.combine(le(_ENOUGH.args[0], high), [(1, q.fact(_ENOUGH)), (a * NOISE, q.fact(t <= m - 1))]))
    q.have(q.combine(le(0, weight(a, t + 1)), [(low / after, rises)]))
    values = dict(u_0=before, u_1=now, u_2=after, a_1=high, a_2=low, nu=NOISE, w=SPAN)
    terms = [
        (1, q.use(varying_step, {c_next: weight(a, t + 1)})),
        (low / (now * after), q.square(eta * now * grad(x_t) + (after - now) * (x_t - y)).expected()),
        (DRIFT, q.accept(_riccati().fact).at(**values)),
        (eta**2 * a * NOISE * t, q.fact(GRADIENT >= 0)),
    ]
    return q.combine(_falls(weight(a, t), weight(a, t + 1)), terms)


def _positive(q: Proof, step: Expr) -> Known:
    """The cosine is positive after the epoch's start."""
    return q.have(q.combine(lt(0, cosine(step)), [(1, q.fact(m > 1)), (1, shape(q, POSITIVE, step))]))


def _tangent_step(q: Proof, start: Known) -> Known:
    """Any step of an epoch of two or more. The tangent has its pole at t = 0, so c_1 stands in for c_0."""
    now, following = weight(a, Max(t, 1)), weight(a, t + 1)
    _positive(q, t + 1)
    _positive(q, Max(t, 1))
    first, later = q.split(t <= 0)
    later.have(later.axiom("integer", z=t))
    at_first = first.combine(eq(following, a), [(1, first.rewrite(following, first.fact(eq(t, 0))))])
    at_later = later.rewrite(now, later.axiom("max-attained", a=t, c=1))
    goal, drift = _falls(now, following), E(sq(x_next - y))
    step = q.cases(
        t <= 0,
        first.combine(goal, [(1, _first_step(first, start, now)), (drift, at_first)]),
        later.combine(goal, [(1, _later_step(later)), (-DRIFT, at_later)]),
    )
    held = q.rewrite(weight(a, Max(t + 1, 1)), q.axiom("max-attained", a=t + 1, c=1))
    return q.combine(_falls(now, held.lhs), [(1, step), (drift, held)])


_DESCENT = le(_GAIN * Sum(GRADIENT, t, m) + E(f(snapshot(r, s + 1))), E(f(y)))


def _epoch(epoch: Proof, start: Known, weights: Expr, step: Callable[[Proof], Known], last: Known) -> Known:
    """The steps telescope to f at the two snapshots, as the `last` weight is nonnegative."""
    q = epoch.within(t, m)
    q.have(q.update(x_next))
    telescoped = q.telescope(step(q), R(weights, x_t), _GAIN * GRADIENT)
    end = x(r, s, m)
    terms = [
        (1, telescoped),
        (1, epoch.rewrite(R(weights.subs(t, 0), x(r, s, 0)), start)),
        (E(sq(end - y)), last),
        (1, epoch.rewrite(E(f(snapshot(r, s + 1))), epoch.update(snapshot(r, s + 1)))),
    ]
    return epoch.combine(_DESCENT, terms)


@statement(
    "varying-epoch",
    r"One epoch with a varying $\beta$, whose first weight is $a$",
    given=[SMOOTH, SVRG, b >= 1, m >= 1, a >= 0, SHORT_STEP, _ENOUGH],
    claims=[each((s, S), _DESCENT)],
)
def varying_epoch(p: Proof) -> Known:
    """The Lyapunov function telescopes, with weights that follow a tangent down to the second step."""
    p.have(p.combine(le((m - 1) * NOISE, 1), [(1 / b, p.fact(SHORT_STEP))]))
    epoch = p.within(s, S)
    start = starts_at_snapshot(p, epoch)
    single, longer = epoch.split(m <= 1)
    longer.have(lt(0, SPAN))
    weights = weight(a, Max(t, 1))
    for count, step in (m + 1, Max(t, 1)), (m, Max(t + 1, 1)):
        q = longer.within(t, count)
        longer.have(q.forall(_positive(q, step)))
    for step in (m, Max(m, 1), 1):
        _positive(longer, step)
    last = longer.rewrite(weights.subs(t, m), longer.axiom("max-attained", a=m, c=1))
    last = longer.combine(le(0, last.lhs), [(-1, last)])
    descent = epoch.cases(
        m <= 1,
        _epoch(single, start, a, lambda q: _first_step(q, start, a), single.fact(a >= 0)),
        _epoch(longer, start, weights, lambda q: _tangent_step(q, start), last),
    )
    return epoch.forall(descent)


GUARANTEE = GAMMA > 0
PARAMETERS = [eta > 0, b >= 1, m >= 1, SHORT_STEP]


@statement(
    "optimal-rate",
    r"Theorem 9 with a $\beta$ that varies along the epoch",
    given=[SMOOTH, LOWER_BOUND, GAP, SVRG, *PARAMETERS, T >= 1, GUARANTEE],
    where=EPOCHS,
    claims=[Delta / (T * GAMMA) >= STATIONARITY],
)
def optimal_rate(p: Proof) -> Known:
    """The least first weight that the tangent allows gives each epoch's descent, and the epochs telescope."""
    p.have(p.combine(lt(0, ROOM), [(1, p.fact(L**2 * eta**2 > 0)), (1, p.fact(SHORT_STEP))]))
    p.have(le(0, SPAN))
    return over_epochs(p, p.use(varying_epoch, a=FIRST_WEIGHT), GAMMA)
