"""No step, epoch length or batch makes SVRG cheaper on the stiff family than 2.4 L Delta n^(2/3) / eps."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Expr, Rational, Symbol, symbols

from theory.beyond.growth import lemma
from theory.beyond.sharper import EPOCH_COST
from theory.beyond.true_cost.drift import DAMPED, GENTLE, LASTING, MEAN_SQUARE, NOISE, horizon, stiff_run
from theory.beyond.true_cost.drift import to_come, weight
from theory.beyond.true_cost.family import FAMILY, HEIGHT, flat, member, on_axes, spread, spread_of, stiff_family
from theory.checker.terms import Claim, Vector
from theory.instances.stiff import Stiff
from theory.language import SMOOTH, STATIONARITY, E, Known, Proof, Statement, X, dot, eq, f, le, lt, sq
from theory.language import statement
from theory.paper.algorithms import SVRG
from theory.paper.formulas import TWO_THIRDS
from theory.statements.hypotheses import named
from theory.symbols import Delta, L, S, b, eps, eta, lam, m, mu, n, nu, r

constant, stiff = Symbol("C"), Vector("e_1")
ROOT = n ** Rational(1, 3)
# The start's small part along e_1 is what makes a step above 2 / mu fail even without noise.
START = named(
    "the start is almost along $e_0$",
    *(eq(sq(stiff), 1), eq(dot(flat, stiff), 0), eq(X(r), flat + lam / L * stiff)),
)
FIRST_GAP = (lam + mu * lam**2 / L**2) / 2
ANY_RUN = [SVRG, eta > 0, b >= 1, m >= 1, S >= 1]
FLAT = [lam > 0, 1000 * lam <= L, 1000 * m * eta * lam <= 1]
ACCURATE = [eps > 0, 1000 * eps <= lam * Delta]
_MORE = Rational(201, 200) * constant  # Half a percent pays for lambda and eps not being zero.
_NOISY = 16 * (_MORE * L) ** 3 / 243 <= mu * spread * (L - lam) ** 2
_LARGE = 3 * _MORE * L <= mu * ROOT
_EACH_STEP = n / m + 2 * b


def budget(factor: Expr) -> Claim:
    return le(S * EPOCH_COST, factor * L * Delta * n**TWO_THIRDS / eps)


def _run(p: Proof, values: Mapping[Symbol, Expr]) -> Known:
    """The bound on a run of any length, from this start."""
    first = to_come(0, X(r)).xreplace(values)
    at_start = first.xreplace({E(dot(flat, X(r))): 1}).replace(lambda e: isinstance(e, E), lambda _: lam**2 / L**2)
    start = on_axes(p, first, at_start, *map(p.fact, START.claims[::-1]))
    run = p.use(stiff_run, values)
    return p.combine(le(at_start, run.rhs), [(1, run), (-1, start)])


def _slow(p: Proof, stiffness: Expr, noise: Expr, heavy: Known) -> Known:
    """The goal, from the fact that a step's calls times 1 + `noise` are `heavy` for its length."""
    ratio = 1 + noise * MEAN_SQUARE
    hidden = ratio / (2 * eta * lam)
    run = _run(p, {weight: stiffness, nu: noise, horizon: hidden})
    p.have(lt(0, ratio))
    steps = p.combine(
        le(eps * S * m, Rational(200, 201) * Delta * ratio / eta),
        [
            (eps / _EACH_STEP, p.fact(budget(constant))),
            (Rational(200, 201) * Delta / (eta * _EACH_STEP), heavy),
        ],
    )
    terms = [
        (Delta * ratio / eta, p.fact(lt(Rational(200, 201) + Rational(1, 2000), Rational(998, 1001)))),
        (1, run),
        (1, steps),
        (hidden / 1000, p.fact(ACCURATE[1])),
        (Rational(998, 1001) * ratio / eta, p.fact(_GAP_BELOW)),
        (lam * noise * MEAN_SQUARE / (1000 * eta), p.fact(FLAT[2])),
        (lam / (1000 * eta) + stiffness * lam**2 / L**2, p.axiom("one")),
    ]
    scale = S * m + hidden
    return p.combine(p.goal, [(share / scale, known) for share, known in terms])


_GAP_BELOW = le(Delta, Rational(1001, 2000) * lam)


def _short_epochs(p: Proof) -> Known:
    """An epoch that moves so little does not pay for its full gradient."""
    terms = [
        (n / (3 * m), p.fact(eta * m * mu <= 3)),
        (eta * ROOT**2 / 3, p.fact(_LARGE)),
        (2, p.fact(b >= 0)),
    ]
    return _slow(p, Rational(0), Rational(0), p.combine(le(_MORE * L * eta * ROOT**2, _EACH_STEP), terms))


def _long_steps(p: Proof) -> Known:
    """The start's stiff part never shrinks."""
    hidden = S * m + 1 / (2 * eta * lam)
    p.have(p.combine(DAMPED.subs(weight, hidden * mu**2), [(hidden * mu**2 * eta, p.fact(eta * mu >= 2)), (1, p.fact(mu >= 0))]))
    run = _run(p, {weight: hidden * mu**2, nu: Rational(0), horizon: hidden})
    terms = [
        (lam**2, p.fact(lt(Rational(1001, 10**6), Rational(1, 4)))),
        (Rational(1, 500), p.fact(ACCURATE[1])),
        (lam / 500, p.fact(_GAP_BELOW)),
        (lam**2 * (2 * mu + L) / (4 * L**2), p.fact(L <= 2 * mu)),
    ]
    floor = p.combine(lt(2 * eps, mu**2 * lam**2 / L**2), terms)
    terms = [(hidden, floor), (1, run), (eps / (2 * eta * lam) + lam / (2 * eta), p.axiom("one"))]
    return p.combine(p.goal, [(share / (S * m + hidden), known) for share, known in terms])


@cache
def _balance() -> Known:
    """(2 + a)(2 a + c^3) >= 9 a c: both the epoch's cost and its length have a best size, a = c = 1."""
    a, c = symbols("a c")
    q = lemma(le(0, a), le(0, c))
    goal, (small, large) = le(9 * a * c, (2 + a) * (2 * a + c**3)), q.split(3 * c <= 1)
    common = (a * (c + 2), q.square(c - 1))
    large.have(le(0, 4 * c - 1))
    few = [common, (2 * a, small.fact(3 * c <= 1)), (2 * a**2 + 2 * c**3, q.axiom("one"))]
    many = [common, (Rational(1, 2), q.square(2 * a + 1 - 3 * c)), ((4 * c - 1) / 2, q.square(c - 1))]
    return q.forall(q.cases(3 * c <= 1, small.combine(goal, few), large.combine(goal, many)), a, c)


def _noisy_epochs(p: Proof) -> Known:
    """The noise grows as the cube of the step and the square of the epoch's length."""
    p.have(p.combine(lt(0, m - 1), [(1 / (eta * mu), p.fact(eta * m * mu > 3)), (1 / (eta * mu), p.fact(eta * mu <= 3))]))
    p.have(le(2, m), p.axiom("integer", z=m - 1))
    p.have(lt(0, 2 * m - 3))
    stiffness = mu * m / (eta * (2 * m - 3))
    noise, least = stiffness * eta**2 * NOISE, 8 * (_MORE * L * eta) ** 3 * m**2 / (729 * b)
    p.have(p.combine(DAMPED.subs(weight, stiffness), [(mu / (2 * m - 3), p.fact(eta * m * mu >= 3))]))
    terms = [
        (m * mu / (eta * lam * (2 * m - 3)) / 4, p.fact(4 * lam <= mu)),
        (3 * mu**2 / (4 * eta * lam * (2 * m - 3)), p.fact(m >= 2)),
        (mu**2 * noise / (2 * eta * lam), p.fact(MEAN_SQUARE >= 0)),
    ]
    p.have(p.combine(le(stiffness, (1 + noise * MEAN_SQUARE) / (2 * eta * lam) * mu**2), terms))
    balance = p.accept(_balance().fact).at(a=4 * m * b / n, c=4 * _MORE * L * eta * m / (9 * ROOT))
    terms = [
        (n**2 / (16 * m**2 * b), balance),
        (_EACH_STEP * eta**3 * m**2 / (6 * b), p.fact(_NOISY)),
        (_EACH_STEP * noise / 6, p.axiom("one")),
    ]
    heavy = p.combine(le(_MORE * L * eta * ROOT**2, _EACH_STEP * (1 + noise * MEAN_SQUARE)), terms)
    return _slow(p, stiffness, noise, heavy)


def example(directions: int, length: Any, **changes: Any) -> Stiff:
    """One step from the start, on the least n that both bounds cover."""
    values = {n: 2000, L: 1, lam: Rational(1, 1000), eta: 1, b: 1, m: 1, S: 1, eps: Rational(1, 10**10)}
    return member(values | {constant: Rational(3, 2)}, directions, length)


@statement(
    "stiff-cost",
    "What SVRG cannot do on the stiff family, for any spread of the $v_i$",
    given=[
        *(*FAMILY, START, n >= 1, L <= 2 * mu, mu <= L, spread >= 0, *ANY_RUN, *FLAT),
        *(constant > 0, _NOISY, _LARGE, *ACCURATE, budget(constant)),
    ],
    where={Delta: FIRST_GAP},
    claims=[eps < STATIONARITY],
    example=example(1, Rational(7, 10)),
)
def stiff_cost(p: Proof) -> Known:
    """Short epochs waste their full gradient, long steps never settle, and all other runs are noisy."""
    for known in (L > 0, mu > 0, lam <= mu, 4 * lam <= mu, MEAN_SQUARE >= 0, GENTLE, Delta > 0):
        p.have(known)
    p.have(_GAP_BELOW, lam**2 / (2 * L**2) * p.fact(mu <= L) + lam / (2000 * L) * p.fact(FLAT[1]))
    short, longer = p.split(eta * m * mu <= 3)
    wild, tame = longer.split(le(2, eta * mu))
    rest = longer.cases(le(2, eta * mu), _long_steps(wild), _noisy_epochs(tame))
    return p.cases(eta * m * mu <= 3, _short_epochs(short), rest)


@dataclass(frozen=True)
class Shape:
    """How many stiff directions the family has, how long the v_i are, and the constant that this proves."""

    directions: int
    length: Rational
    constant: Rational


def _lower_bound(id: str, title: str, shape: Shape) -> Statement:
    share, least = spread_of(n, shape.directions, shape.length), Rational(49, 50) * shape.length**2

    @statement(
        id,
        title,
        given=[n >= 2000, *FAMILY, START, *ANY_RUN, *FLAT, *ACCURATE, budget(shape.constant)],
        where={spread: share, mu: L - (L - lam) * spread / shape.directions, Delta: FIRST_GAP},
        claims=[*stiff_family.claims[::2], eq(f(X(r)), Delta), eps < STATIONARITY],
        example=example(shape.directions, shape.length),
    )
    def lower_bound(p: Proof) -> list[Known]:
        """Few components are left over, so the family is as noisy and as stiff as the general bound asks."""
        rounds, softest = n / (2 * shape.directions), 1 - shape.length**2 / shape.directions
        p.have(L > 0)
        p.have(p.raised(p.fact(n >= 1000), Rational(1, 3)))
        most = p.have(spread <= shape.length**2, shape.length**2 / rounds * p.axiom("floor-below", a=rounds))
        wide = p.have(spread >= least, shape.length**2 / rounds * p.axiom("floor-above", a=rounds))
        p.have(spread >= 0, wide)
        gap = p.have(L - lam >= L * Rational(999, 1000))
        p.have(L - lam >= 0)
        firm = p.have(mu >= softest * L, (L - lam) / shape.directions * most)
        p.have(mu >= 0, firm)
        p.have(mu <= L, (L - lam) / shape.directions * p.fact(spread >= 0))
        p.have(2 * mu >= L, 2 * firm)
        p.have(mu >= lam, firm)
        product = (
            spread * (L - lam) ** 2 * firm
            + softest * L * (L - lam) ** 2 * wide
            + softest * L * least * (L - lam + gap.lhs) * gap
        )
        p.have(_NOISY.subs(constant, shape.constant), product)
        p.have(_LARGE.subs(constant, shape.constant), ROOT * firm)
        height = p.use(stiff_family, part=1).at(u=X(r))
        first = on_axes(p, height.rhs, Delta, *map(p.fact, START.claims[::-1]))
        family = [p.use(stiff_family, part=part) for part in (0, 2)]
        return [*family, height + first, p.use(stiff_cost, {constant: shape.constant})]

    return lower_bound


PLANE, STIFF = Shape(1, Rational(7, 10), Rational(3, 2)), Shape(20, Rational(1), Rational(12, 5))
cost_lower_bound_plane = _lower_bound(
    "cost-lower-bound-plane", "SVRG needs $1.5 L \\Delta n^{2/3} / \\epsilon$ calls in two dimensions", PLANE
)
cost_lower_bound = _lower_bound(
    "cost-lower-bound", "SVRG needs $2.4 L \\Delta n^{2/3} / \\epsilon$ calls, whatever its parameters", STIFF
)
