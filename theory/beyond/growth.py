"""Bounds on gamma_n for all n at once, from bounds on the one power in it, (1 + theta)^(m - 1).

The arguments run in scaled variables, with L = 1: beta is proportional to u = n^(-alpha/2), the step to
w = b u^2, and k = m - 1. Both u and w lie in (0, 1], so what is left is a polynomial on a box.
"""

from collections.abc import Mapping
from decimal import ROUND_CEILING
from functools import cache
from itertools import count
from math import factorial

from sympy import Expr, Rational, Symbol, cancel, symbols

from theory.arithmetic.decimals import rounded
from theory.arithmetic.evaluation import enclose
from theory.checker.terms import Claim
from theory.inequalities.scope import Scope
from theory.language import Known, Proof, exp, le, log, lt, power
from theory.paper.formulas import TWO_THIRDS, Gamma, c_closed
from theory.prover.box import Box, on_box
from theory.symbols import L, b, beta, eta, j, k, m, n

u, w = symbols("u w")
BATCHED = {u: n ** Rational(-1, 3), w: b / n**TWO_THIRDS, k: m - 1}
_a, _c, _z = symbols("a c z")
_LONGEST_EXACT_BITS = 4000


def scaled_gamma(step: Expr, young: Expr, width: Expr = w, factor: int = 2) -> Expr:
    """gamma_n at eta = step * w and beta = young * u. With b = 1 the width w is u^2."""
    scaled = {L: 1, eta: step * width, beta: young * u, b: width / u**2, m: k + 1}
    return Gamma(c_closed(1, factor), factor).subs(scaled)


def power_in(claim: Claim) -> Expr:
    (growth,) = (part for part in claim.atoms(power) if part.exp == k)
    return growth


def lemma(*premises: Claim) -> Proof:
    """A scope with nothing but these premises, to be left with `forall`."""
    return Proof(Scope([])).assuming(*premises)


def above(value: Expr, digits: int) -> Rational:
    """A rational that is no less than the value, and equal to it if that is a short fraction."""
    low, high = enclose(value, digits=digits)
    short = low == high and high.denominator < 10**digits
    return Rational(*(high if short else rounded(high, digits, ROUND_CEILING)).as_integer_ratio())


def exp_at_most(p: Proof, exponent: Rational, digits: int) -> Known:
    """exp(exponent) <= a rational that is right to so many digits, for an exponent in (0, 2)."""
    top = above(exp(exponent) * (1 + Rational(1, 10**digits)), digits)
    # The least order that will do: long fractions are slow to read, and very slow for coqchk.
    order = next(order for order in count(2) if 2 * exponent**order * 10**digits <= factorial(order))
    taylor = p.axiom("exp-above", order, a=exponent)
    scale = -1 / taylor.fact.claim.slack.coeff(exp(exponent))
    spare = top - scale * taylor.rhs.subs(exp(exponent), 0)
    return p.combine(le(exp(exponent), top), [(scale, taylor), (spare, p.axiom("one"))])


def power_at_most(p: Proof, growth: Expr, base: Rational, exponent: int, digits: int) -> Known:
    """The power is at most a rational near base^exponent, where those bound its own base and exponent."""
    monotone = p.accept(_monotone().fact)
    if exponent * base.p.bit_length() <= _LONGEST_EXACT_BITS:
        return monotone.at(a=growth.base, c=base, k=growth.exp, j=exponent)
    rate = above(log(base) * (1 + Rational(1, 10**digits)), digits)
    taylor = p.axiom("exp-below", digits + 16, a=rate)
    q = [(1, p.fact(le(growth.base, base))), (1, taylor), (taylor.lhs - base, p.axiom("one"))]
    p.have(p.combine(le(growth.base, exp(rate)), q))
    compounded = monotone.at(a=growth.base, c=exp(rate), k=growth.exp, j=exponent)
    top = exp_at_most(p, rate * exponent, digits)
    return p.combine(le(growth, top.rhs), [(1, compounded), (1, top)])


@cache
def _monotone() -> Known:
    """a^k <= c^j for 1 <= a <= c and 0 <= k <= j."""
    q = lemma(le(1, _a), le(_a, _c), le(0, k), le(k, j))
    q.have(le(1, _c))
    longer = q.axiom("power-monotone", a=1, c=_c, p=j - k)
    larger = q.axiom("power-monotone", a=_a, c=_c, p=k)
    return q.forall(q.combine(le(_a**k, _c**j), [(1, larger), (_c**k, longer)]), _a, _c, k, j)


@cache
def _tangent() -> Known:
    """(1 + c)^k (1 + a - z) <= exp(a) for k c <= z: tight where z is near a."""
    q = lemma(le(0, _c), le(0, k), le(k * _c, _z))
    growth = (1 + _c) ** k
    grows = [q.compound(_c, k), q.exp_monotone(q.fact(le(k * _c, _z)))]
    terms = [(growth, q.axiom("exp-tangent", a=_a - _z)), *((exp(_a - _z), known) for known in grows)]
    return q.forall(q.combine(le(growth * (1 + _a - _z), exp(_a)), terms), _a, _c, _z, k)


def power_near(p: Proof, growth: Expr, exponent: Known, top: Known, box: Box) -> Known:
    """Bound the power, from k theta <= z and exp(a) <= top, by top / (1 + a - z)."""
    a, z = top.lhs.exp if isinstance(top.lhs, power) else log(top.lhs), exponent.rhs
    p.have(exponent)
    tangent = p.accept(_tangent().fact).at(a=a, c=growth.base - 1, z=z)
    room = (1 + a - z).expand()
    margin = on_box(p, room - Rational(1, 10), box)
    p.have(p.combine(lt(0, room), [(Rational(1, 10), p.axiom("one")), (1, margin)]))
    return p.combine(le(growth, top.rhs / room), [(1 / room, tangent), (1 / room, top)])


def conclude(p: Proof, goal: Claim, bound: Known, box: Box, width: Expr = w) -> Known:
    """A goal that is linear in the power, from a bound on the power and a polynomial's sign on the box."""
    goal, hole = p.read(goal), Symbol("G")
    growth = power_in(goal)
    slack = goal.slack.xreplace({growth: hole}) / width
    slope, slope_under = cancel(slack.diff(hole)).as_numer_denom()
    upper = bound.lhs == growth
    value, under = (bound.rhs if upper else bound.lhs).as_numer_denom()
    polynomial = cancel(slack.subs(hole, 0) * slope_under) * under + slope * value
    terms = [
        ((-slope if upper else slope).expand() * width / slope_under, bound),
        (width / slope_under / under, on_box(p, polynomial, box)),
    ]
    return p.combine(goal, terms)


def unscaled(p: Proof, goal: Claim, general: Known, point: Mapping[Symbol, Expr]) -> Known:
    """Learn the goal from its form in scaled variables, which take these values."""
    p.have(le(1, m))
    return p.have(p.combine(goal, [(1 / L, p.accept(general.fact).at(point))]))
