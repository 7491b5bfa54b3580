"""The rate of SVRG with a Young's parameter that varies along the epoch."""

from collections.abc import Callable

from sympy import Expr, Rational, symbols

from theory.beyond.sharper import sharper_variance
from theory.beyond.true_cost.weights import FIRST_WEIGHT, GAMMA, NOISE, ROOM, SPAN
from theory.beyond.true_cost.weights import amplitude, bends, cosine, cosine_bends, cosine_positive, weight
from theory.checker.terms import Claim
from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, E, Instance, Known, Max, Proof, Sum, dot
from theory.language import each, eq, f, grad, le, lt, sq, statement, x
from theory.paper.algorithms import EPOCHS, STEP, SVRG, snapshot, x_next, x_t, y
from theory.paper.lemmas import DRIFT, GRADIENT
from theory.paper.nonconvex import over_epochs, starts_at_snapshot
from theory.symbols import Delta, L, S, T, b, c_next, eta, m, r, s, t

# The first weight; and two amplitudes, three values of the cosine and its span, as plain numbers.
a, high, low, before, now, after, span = symbols("a a_1 a_2 u_0 u_1 u_2 w")
_GAIN = eta * (1 - L * eta / 2 - a * eta)
_NEXT_DRIFT, _CROSS = E(sq(x_next - y)), E(dot(grad(x_t), x_t - y))


def _lyapunov(c: Expr, point: Expr) -> Expr:
    return E(f(point)) + c * E(sq(point - y))


def _falls(c: Expr, following: Expr) -> Claim:
    return le(_GAIN * GRADIENT + _lyapunov(following, x_next), _lyapunov(c, x_t))


@statement(
    "varying-step",
    "One step of SVRG, before Young's inequality",
    given=[SMOOTH, STEP, b >= 1, c_next >= 0],
    claims=[
        (eta - (L / 2 + c_next) * eta**2) * GRADIENT + _lyapunov(c_next, x_next)
        <= _lyapunov(c_next + (L / 2 + c_next) * NOISE, x_t) - 2 * c_next * eta * _CROSS
    ],
)
def varying_step(p: Proof) -> Known:
    """The descent inequality and the variance bound add up to the claim."""
    descent = p.descent(x_t, x_next).expected()
    return p.show(p.goal, descent + (L / 2 + c_next) * eta**2 * p.use(sharper_variance), unfold=[x_next])


_BENDS, _LARGE = bends(span, before, now, after), span * NOISE * L / 2 <= high
_COSINE = [now > 0, after > 0, now <= after, span > 0, _BENDS]
_SHRINKS = low * (1 + NOISE) <= high


@statement(
    "tangent-step",
    "One step of SVRG, with weights from three values of a cosine",
    given=[SMOOTH, STEP, b >= 1, *_COSINE, low >= 0, low <= a, _SHRINKS, _LARGE],
    claims=[low * (1 - now / after) >= 0, _falls(high * (1 - before / now), low * (1 - now / after))],
    example=Instance(
        {L: 1, b: 1, eta: Rational(1, 2), s: 0, t: 0, before: 0, now: 1, after: 1, span: 1}
        | {a: Rational(1, 8), high: Rational(1, 8), low: Rational(1, 10)}
    ),
)
def tangent_step(p: Proof) -> list[Known]:
    """Young's inequality, with the cosine's values for its parameter, leaves Riccati's recursion."""
    rises = p.have(le(0, after - now))
    sign = p.have(p.combine(p.goals[0], [(low / after, rises)]))
    p.have(high >= 0, p.fact(_LARGE))
    terms = [
        (1, p.use(varying_step, {c_next: low * (1 - now / after)})),
        (low / (now * after), p.square(eta * now * grad(x_t) + (after - now) * (x_t - y)).expected()),
        (eta**2 * GRADIENT, p.fact(low <= a)),
        (DRIFT * high / (now * span), p.fact(_BENDS)),
        (DRIFT / span, p.fact(_LARGE)),
        (DRIFT * (after - now) / now, p.fact(_SHRINKS)),
        (DRIFT * NOISE * low * (after - now) / (now * after), rises),
    ]
    return [sign, p.combine(p.goal, terms)]


SHORT_STEP = (m - 1) * L**2 * eta**2 <= b
_ENOUGH = le(SPAN * NOISE * L / 2, a * (1 - (m - 2) * NOISE))
_DESCENT = le(_GAIN * Sum(GRADIENT, t, m) + E(f(snapshot(r, s + 1))), E(f(y)))


def _positive(q: Proof, step: Expr) -> Known:
    """The cosine is positive after the epoch's start."""
    return q.have(q.combine(lt(0, cosine(step)), [(1, q.fact(m > 1)), (1, q.use(cosine_positive, t=step))]))


def _vanishes(q: Proof, term: Expr, at_snapshot: Known) -> Known:
    """This term is zero where the iterate is its snapshot."""
    return q.combine(eq(term, 0), [(1, q.rewrite(term, at_snapshot))])


def _first_step(q: Proof, start: Known) -> tuple[Known, Known]:
    """At its snapshot the iterate has no drift, so the step falls to the first weight from none."""
    at_snapshot = q.combine(eq(x_t, y), [(1, q.rewrite(x_t, q.fact(eq(t, 0)))), (1, start)])
    step = q.use(varying_step, {c_next: a})
    no_drift, no_cross = (_vanishes(q, term, at_snapshot) for term in (DRIFT, _CROSS))
    terms = [(1, step), (a + (L / 2 + a) * NOISE, no_drift), (-2 * a * eta, no_cross)]
    return q.combine(_falls(Rational(0), a), terms), no_drift


def _later_step(q: Proof) -> tuple[Known, Known]:
    """The cosine and its amplitude meet what one step asks of them, and the next weight is nonnegative."""
    q.have(q.axiom("integer", z=t))
    q.have(q.use(cosine_bends, part=0))
    q.have(q.use(cosine_bends))
    _positive(q, t)
    first, second, inside = amplitude(a, t), amplitude(a, t + 1), q.fact(t <= m - 1)
    q.have(q.combine(le(0, second), [(a / b, q.fact(SHORT_STEP)), (a * NOISE, inside)]))
    q.have(q.combine(le(second, a), [(a * NOISE, q.fact(t >= 0))]))
    q.have(q.combine(le(second * (1 + NOISE), first), [(a * NOISE**2, q.fact(t >= 0))]))
    q.have(q.combine(le(_ENOUGH.args[0], first), [(1, q.fact(_ENOUGH)), (a * NOISE, inside)]))
    values = {before: cosine(t - 1), now: cosine(t), after: cosine(t + 1), span: SPAN}
    values |= {high: first, low: second}
    return q.use(tangent_step, values), q.use(tangent_step, values, part=0)


def _held(step: Expr) -> Expr:
    """c_t at every t. The tangent has its pole at t = 0, so c_1 stands in for c_0.

    The outer maximum changes no value. It keeps the polynomials from being multiplied out in the sums.
    """
    return Max(weight(a, Max(step, 1)), 0)


def _next_weight(q: Proof, value: Known, sign: Known) -> Known:
    """c_{t+1} has this value of the tangent, since that has this sign."""
    tangent = q.rewrite(weight(a, Max(t + 1, 1)), q.axiom("max-attained", a=t + 1, c=1))
    q.have(q.combine(le(0, tangent.lhs), [(-1, tangent), (-1, value), (1, sign)]))
    terms = [(1, known) for known in (q.axiom("max-attained", a=tangent.lhs, c=0), tangent, value)]
    return q.combine(eq(_held(t + 1), value.rhs), terms)


def _any_step(q: Proof, start: Known) -> Known:
    """Any step of an epoch of two or more: the first, or a later one."""
    goal, following = _falls(_held(t), _held(t + 1)), weight(a, t + 1)
    for step in (t + 1, Max(t + 1, 1), Max(t, 1)):
        _positive(q, step)
    first, later = q.split(t <= 0)

    (falls, no_drift), zero = _first_step(first, start), first.fact(eq(t, 0))
    terms = [(-amplitude(a, t + 1) / cosine(t + 1), first.rewrite(cosine(t), zero)), (-a * NOISE, zero)]
    is_first = _next_weight(first, first.combine(eq(following, a), terms), first.fact(a >= 0))
    at_first = first.combine(goal, [(1, falls), (-_held(t), no_drift), (_NEXT_DRIFT, is_first)])

    falls, sign = _later_step(later)
    tangent = later.rewrite(weight(a, Max(t, 1)), later.axiom("max-attained", a=t, c=1))
    terms = [(1, later.axiom("max-above", a=tangent.lhs, c=0)), (-1, tangent)]
    enough = later.combine(le(tangent.rhs, _held(t)), terms)
    is_next = _next_weight(later, later.combine(eq(following, following), []), sign)
    at_later = later.combine(goal, [(1, falls), (DRIFT, enough), (_NEXT_DRIFT, is_next)])
    return q.cases(t <= 0, at_first, at_later)


def _only_step(q: Proof, start: Known) -> Known:
    """The one step of the shortest epoch."""
    falls, no_drift = _first_step(q, start)
    return q.combine(_falls(a, a), [(1, falls), (-a, no_drift)])


def _epoch(epoch: Proof, start: Known, c: Expr, step: Callable[[Proof, Known], Known], last: Known) -> Known:
    """The steps telescope to f at the two snapshots, as the `last` weight is nonnegative."""
    q = epoch.within(t, m)
    q.have(q.update(x_next))
    terms = [
        (1, q.telescope(step(q, start), _lyapunov(c, x_t), _GAIN * GRADIENT)),
        (1, epoch.rewrite(E(f(x(r, s, 0))), start)),
        (c.subs(t, 0), _vanishes(epoch, DRIFT.subs(t, 0), start)),
        (DRIFT.subs(t, m), last),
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
    epoch = p.within(s, S)
    start = starts_at_snapshot(p, epoch)
    single, longer = epoch.split(m <= 1)
    longer.have(lt(0, SPAN))
    for count, step in (m + 1, Max(t, 1)), (m, Max(t + 1, 1)):
        q = longer.within(t, count)
        longer.have(q.forall(_positive(q, step)))
    for step in (Max(m, 1), 1):
        _positive(longer, step)
    last = longer.axiom("max-above", a=0, c=weight(a, Max(m, 1)))
    descent = epoch.cases(
        m <= 1,
        _epoch(single, start, a, _only_step, single.fact(a >= 0)),
        _epoch(longer, start, _held(t), _any_step, last),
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
