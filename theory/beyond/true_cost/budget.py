"""How many calls SVRG needs on the stiff family, for any spread of the v_i: three kinds of run, all slow."""

from functools import cache
from typing import Any

from sympy import Expr, Rational, Symbol, symbols

from theory.beyond.growth import lemma
from theory.beyond.sharper import EPOCH_COST
from theory.beyond.true_cost.drift import DAMPED, GENTLE, MEAN_SQUARE, NOISE, horizon, stiff_run, weight
from theory.beyond.true_cost.family import FAMILY, START, member, spread
from theory.checker.terms import Claim
from theory.instances.stiff import Stiff
from theory.language import STATIONARITY, Known, Proof, le, lt, statement
from theory.paper.algorithms import SVRG
from theory.paper.complexity.cost import HALF
from theory.paper.formulas import TWO_THIRDS
from theory.symbols import Delta, L, S, b, eps, eta, lam, m, mu, n, nu

constant = Symbol("C")
LEAST_SIZE = 2000
ROOT = n ** Rational(1, 3)
FIRST_GAP = (lam + mu * lam**2 / L**2) / 2
ANY_RUN = [SVRG, eta > 0, b >= 1, m >= 1, S >= 1]
FLAT = [lam > 0, 1000 * lam <= L, 1000 * m * eta * lam <= 1]
ACCURATE = [eps > 0, 1000 * eps <= lam * Delta]
_SPARE = Rational(201, 200)  # Half a percent pays for lambda and eps not being zero.
_MORE = _SPARE * constant
NOISY = 16 * (_MORE * L) ** 3 / 243 <= mu * spread * (L - lam) ** 2
LARGE = 3 * _MORE * L <= mu * ROOT
_EACH_STEP = n / m + 2 * b


def budget(factor: Expr) -> Claim:
    return le(S * EPOCH_COST, factor * L * Delta * n**TWO_THIRDS / eps)


_GAP_BELOW = le(Delta, Rational(1001, 2000) * lam)


@cache
def _falls_short() -> Known:
    """A budget of so many calls buys too few steps, if the calls of one are large against its progress."""
    mean, steps, each, noise, rest, unit = names = symbols("G N c q z u")
    ratio, kept = 1 + noise, Rational(998, 1001)
    scale = steps + ratio / (2 * eta * lam)
    run = le(lam * (1 + noise * (1 - 2 * m * eta * lam)) / (2 * eta) + rest, scale * mean)
    spent, heavy = le(steps * each, unit * Delta / eps), le(_SPARE * unit * eta, each * ratio)
    signs = [*(lt(0, v) for v in (steps, each, eta, lam, eps, Delta)), le(0, noise), le(0, rest)]
    q = lemma(*signs, run, spent, heavy, ACCURATE[1], _GAP_BELOW, FLAT[2])
    terms = [
        (Delta * ratio / eta, q.fact(lt(1 / _SPARE + Rational(1, 2000), kept))),
        (1, q.fact(run)),
        (eps / each, q.fact(spent)),
        (Delta / (_SPARE * eta * each), q.fact(heavy)),
        (ratio / (2000 * eta * lam), q.fact(ACCURATE[1])),
        (kept * ratio / eta, q.fact(_GAP_BELOW)),
        (lam * noise / (1000 * eta), q.fact(FLAT[2])),
        (lam / (1000 * eta) + rest, q.axiom("one")),
    ]
    short = q.combine(lt(0, scale * (mean - eps)), terms)
    return q.forall(q.combine(lt(eps, mean), [(1 / scale, short)]), *names, eta, lam, eps, Delta, m)


def _slow(p: Proof, stiffness: Expr, noise: Expr, heavy: Known) -> Known:
    """The goal, from the fact that a step's calls, raised by the noise, are `heavy` for its length."""
    p.have(heavy)
    share = noise * MEAN_SQUARE
    p.have(p.use(stiff_run, {weight: stiffness, nu: noise, horizon: (1 + share) / (2 * eta * lam)}))
    run = {"G": STATIONARITY, "N": S * m, "c": _EACH_STEP, "u": constant * L * ROOT**2}
    return p.accept(_falls_short().fact).at(**run, q=share, z=stiffness * lam**2 / L**2)


def _short_epochs(p: Proof) -> Known:
    """An epoch that moves so little does not pay for its full gradient."""
    terms = [
        (n / (3 * m), p.fact(eta * m * mu <= 3)),
        (eta * ROOT**2 / 3, p.fact(LARGE)),
        (2, p.fact(b >= 0)),
    ]
    return _slow(p, Rational(0), Rational(0), p.combine(le(_MORE * L * eta * ROOT**2, _EACH_STEP), terms))


def _long_steps(p: Proof) -> Known:
    """The start's stiff part never shrinks."""
    hidden = S * m + 1 / (2 * eta * lam)
    terms = [(hidden * mu**2 * eta, p.fact(eta * mu >= 2)), (1, p.fact(mu >= 0))]
    p.have(p.combine(DAMPED.subs(weight, hidden * mu**2), terms))
    run = p.use(stiff_run, {weight: hidden * mu**2, nu: Rational(0), horizon: hidden})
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
    terms = [(1 / (eta * mu), p.fact(known)) for known in (eta * m * mu > 3, eta * mu <= 3)]
    p.have(p.combine(lt(0, m - 1), terms))
    p.have(le(2, m), p.axiom("integer", z=m - 1))
    p.have(lt(0, 2 * m - 3))
    stiffness = mu * m / (eta * (2 * m - 3))
    noise = stiffness * eta**2 * NOISE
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
        (_EACH_STEP * eta**3 * m**2 / (6 * b), p.fact(NOISY)),
        (_EACH_STEP * noise / 6, p.axiom("one")),
    ]
    heavy = p.combine(le(_MORE * L * eta * ROOT**2, _EACH_STEP * (1 + noise * MEAN_SQUARE)), terms)
    return _slow(p, stiffness, noise, heavy)


def example(directions: int, length: Any) -> Stiff:
    """One step from the start, on the least n that both bounds cover."""
    values = {n: LEAST_SIZE, L: 1, lam: Rational(1, 1000), eta: 1, b: 1, m: 1, S: 1, eps: Rational(1, 10**10)}
    return member(values | {constant: Rational(3, 2)}, directions, length)


@statement(
    "stiff-cost",
    "What SVRG cannot do on the stiff family, for any spread of the $v_i$",
    given=[
        *(*FAMILY, START, n >= 1, L <= 2 * mu, mu <= L, spread >= 0, *ANY_RUN, *FLAT),
        *(constant > 0, NOISY, LARGE, *ACCURATE, budget(constant)),
    ],
    where={Delta: FIRST_GAP},
    claims=[eps < STATIONARITY],
    example=example(1, Rational(7, 10)),
)
def stiff_cost(p: Proof) -> Known:
    """Short epochs waste their full gradient, long steps never settle, and all other runs are noisy."""
    flat, firm = p.fact(FLAT[1]), p.fact(L <= 2 * mu)
    p.have(p.combine(lt(0, L), [(1000, p.fact(lam > 0)), (1, flat)]))
    for share in (0, 1, 4):
        terms = [(500 - share, p.fact(lam > 0)), (HALF, flat), (HALF, firm)]
        p.have(p.combine((le if share else lt)(share * lam, mu), terms))
    p.have(p.combine(le(0, MEAN_SQUARE), [((2 * m - 1) / 6, p.fact(m >= 1))]))
    p.have(p.combine(GENTLE, [(Rational(1, 500), p.fact(FLAT[2])), (Rational(499, 500), p.axiom("one"))]))
    p.have(Delta > 0)
    p.have(_GAP_BELOW, lam**2 / (2 * L**2) * p.fact(mu <= L) + lam / (2000 * L) * flat)
    short, longer = p.split(eta * m * mu <= 3)
    wild, tame = longer.split(le(2, eta * mu))
    rest = longer.cases(le(2, eta * mu), _long_steps(wild), _noisy_epochs(tame))
    return p.cases(eta * m * mu <= 3, _short_epochs(short), rest)
