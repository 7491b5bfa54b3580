"""Identities, decided by expanding into monomials with rational coefficients.

Inner products expand into Gram atoms, and E, Mean, Batch and Sum are linear. The laws of powers need signs,
and expanding builds new terms that need more. So a rule expands only through an `Algebra`, which keeps the
conditions of every term that passes through it.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, reduce
from types import MappingProxyType

from sympy import Add, Expr, Mul, Pow, Rational, S, default_sort_key, factorrat

from theory.checker.functions import EULER, Inert, ceiling, floor, is_integer, log, power
from theory.checker.syntax import binds, depends, rebuild, sort
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    E,
    Hit,
    Mean,
    Sum,
    below,
    dot,
    f,
    f_i,
    forall,
    grad,
    grad_i,
    le,
    lt,
)

Number = int | Fraction
Atom = tuple[Expr, Expr]  # (n, alpha) is n^alpha, and (n, 1) is n
Monomial = frozenset[tuple[Atom, Number]]  # atoms with their exponents
Polynomial = Mapping[Monomial, Number]
UNIT: Monomial = frozenset()


def tidy(q: Number) -> Number:
    return q.numerator if q.denominator == 1 else q


@cache
def merge(left: Monomial, right: Monomial) -> Monomial:
    powers = dict(left)
    for atom, q in right:
        powers[atom] = tidy(powers[atom] + q if atom in powers else q)
    return frozenset(item for item in powers.items() if item[1])


def add(terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
    total: dict[Monomial, Number] = {}
    for monomial, q in terms:
        total[monomial] = total[monomial] + q if monomial in total else q
    return {monomial: tidy(q) for monomial, q in total.items() if q}


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    return add((merge(u, w), p * q) for u, p in left.items() for w, q in right.items())


@cache
def term(monomial: Monomial) -> Expr:
    return Mul(*(power(base, tag * Rational(q)) for (base, tag), q in monomial))


@cache
def _atom(e: Expr) -> Polynomial:
    return {frozenset({((e, S.One), 1)}): 1}


def _factors(base: Expr, p: Expr) -> Iterator[tuple[Expr, Expr]]:
    """base^p as a product of powers, which is valid when each of their bases is positive."""
    if isinstance(base, Mul):
        for factor in base.args:
            yield from _factors(factor, p)
    elif isinstance(base, Pow | power):
        yield from _factors(base.base, base.exp * p)
    elif base.is_Rational and base > 0:
        yield from ((Rational(prime), count * p) for prime, count in factorrat(base, limit=999).items())
    else:
        yield base, p


@cache
def _has_inert(e: Expr) -> bool:
    return isinstance(e, Inert) or any(map(_has_inert, e.args))


@cache
def collected(e: Expr) -> Expr:
    """e with like powers merged at every depth, so that atoms which differ only in that way meet."""
    if not _has_inert(e):
        return e
    if isinstance(e, Mul | Pow | power):
        exponents: dict[Expr, Expr] = {}
        for a, p in _factors(e, S.One):
            for q, rest in (part.as_coeff_Mul() for part in Add.make_args(collected(p))):
                base, rest = (
                    (rest.args[0], 1) if a == EULER and isinstance(rest, log) else (collected(a), rest)
                )
                exponents[base] = exponents.get(base, S.Zero) + q * rest
        return Mul(*(power(a, p) for a, p in exponents.items()))
    if isinstance(e, floor | ceiling):
        whole = Add(*filter(is_integer, Add.make_args(a := collected(e.args[0]))))
        return whole + e.func(a - whole)
    if isinstance(e, log) and e.args[0].is_Rational and e.args[0].p == 1:
        return -log(e.args[0].q)
    return rebuild(e, [collected(arg) for arg in e.args])


@cache
def conditions(e: Expr) -> frozenset[Claim]:
    """What must hold for e to be defined, and for the laws of powers to apply to it as it is written."""
    return _needs(e) if collected(e) == e else _needs(e) | conditions(collected(e))


def _needs(e: Expr) -> frozenset[Claim]:
    found = frozenset[Claim]().union(*map(conditions, e.args))
    if isinstance(e, power) or (isinstance(e, Pow) and e.exp < 0):
        bases = _factors(e.base, e.exp)
        return found | {(le if p.is_Rational and p > 0 else lt)(0, a) for a, p in bases if a != EULER}
    if isinstance(e, Sum):
        return conditions(e.args[2]) | _outside(e, conditions(e.args[0])) | {le(0, e.args[2])}
    if isinstance(e, Coin):
        return found | {le(0, e.args[0]), le(e.args[0], 1)}
    if isinstance(e, log):
        return found | {lt(0, e.args[0])}
    if isinstance(e, Hit | Batch):
        return found | {lt(0, e.args[1 if isinstance(e, Batch) else 0])}
    return found


def _outside(operator: Expr, needs: Iterable[Claim]) -> frozenset[Claim]:
    """The conditions on an operator's body, as seen from outside it."""
    if not isinstance(operator, Sum):
        return frozenset(needs)
    _, t, m = operator.args
    return frozenset(forall([t], below(t, m), c) if t in depends(c) else c for c in needs)


class Algebra:
    """Each result equals what it was made from, wherever all the claims in `needs` hold."""

    def __init__(self) -> None:
        self.needs: set[Claim] = set()

    def expand(self, e: Expr) -> Polynomial:
        polynomial, needs = _expansion(e)
        self.needs |= needs
        return polynomial

    def clear(self, polynomial: Polynomial) -> tuple[Polynomial, Expr]:
        """Multiply out whole powers of sums: the result, and the positive factor that cleared divisors."""
        factor = S.One
        while bases := {
            base
            for monomial in polynomial
            for (base, tag), q in monomial
            if tag is S.One and not 0 < q < 1 and expand(base) != _atom(base)
        }:
            base = max(bases, key=default_sort_key)
            wholes = {monomial: dict(monomial).get((base, S.One), 0) // 1 for monomial in polynomial}
            shift = max(0, -min(wholes.values()))
            factor *= base**shift
            self.needs |= {lt(0, base)} if shift and not (base.is_Rational and base > 0) else set()
            polynomial = add(
                (merge(merge(monomial, frozenset({((base, S.One), -whole)})), u), q * polynomial[monomial])
                for monomial, whole in wholes.items()
                for u, q in reduce(times, [expand(S.One)] + [self.expand(base)] * (whole + shift)).items()
            )
        return polynomial, factor

    def _outermost(self, e: Expr) -> Polynomial:
        if collected(e) != e:
            return self.expand(collected(e))
        if isinstance(e, Rational):
            return add([(UNIT, Fraction(e.p, e.q))])
        if isinstance(e, Add):
            return add(item for arg in e.args for item in self.expand(arg).items())
        if isinstance(e, Mul):
            return reduce(times, map(self.expand, e.args))
        if isinstance(e, Pow) and e.exp > 0:
            return reduce(times, [self.expand(e.base)] * int(e.exp))
        if isinstance(e, Pow | power):
            powers = [(a, tag, q) for a, p in _factors(e.base, e.exp) for tag, q in self.expand(p).items()]
            return {reduce(merge, (frozenset({((a, term(tag)), q)}) for a, tag, q in powers), UNIT): 1}
        if isinstance(e, dot):
            left, right = (self.expand(arg).items() for arg in e.args)
            return add((_gram(u, w), p * q) for u, p in left for w, q in right)
        if isinstance(e, E | Mean | Batch | Sum):
            body, needs = _expansion(e.args[0])
            self.needs |= _outside(e, needs)
            return add((u, p * q) for w, p in body.items() for u, q in self._through(e, w).items())
        return _atom(e)

    def _through(self, operator: Expr, monomial: Monomial) -> Polynomial:
        """A linear operator on one monomial: what does not depend on its variable comes out."""
        (bound,) = binds(operator, 0)
        inside = frozenset(item for item in monomial if any(bound in depends(part) for part in item[0]))
        body = term(inside)

        def applied(e: Expr) -> Expr:
            return operator.func(e, *operator.args[1:])

        if not inside:
            result = self.expand(operator.args[2] if isinstance(operator, Sum) else S.One)
        elif isinstance(body, dot) and any(bound not in depends(arg) for arg in body.args):
            result = self.expand(dot(*(applied(arg) if bound in depends(arg) else arg for arg in body.args)))
        elif (
            isinstance(operator, Mean) and isinstance(body, f_i | grad_i) and bound not in depends(*body.args)
        ):
            result = _atom((f if isinstance(body, f_i) else grad)(*body.args))
        elif isinstance(operator, E) and isinstance(body, Sum):
            result = self.expand(Sum(E(body.args[0]), *body.args[1:]))
        else:
            result = _atom(applied(body))
        return times({monomial - inside: 1}, result)


@cache
def _expansion(e: Expr) -> tuple[Polynomial, frozenset[Claim]]:
    """Read-only, because the searches share this cache."""
    algebra = Algebra()
    polynomial = algebra._outermost(e)
    return MappingProxyType(polynomial), conditions(e) | algebra.needs


@cache
def _gram(left: Monomial, right: Monomial) -> Monomial:
    (u,), (w,) = ([item for item in side if sort(item[0][0]) == "v"] for side in (left, right))
    pair = sorted([u[0][0], w[0][0]], key=default_sort_key)
    return merge(merge(left - {u}, right - {w}), *_atom(dot(*pair)))


def expand(e: Expr) -> Polynomial:
    """The expansion without its conditions. For searches only."""
    return _expansion(e)[0]


def clear(polynomial: Polynomial) -> tuple[Polynomial, Expr]:
    """Likewise."""
    return Algebra().clear(polynomial)
