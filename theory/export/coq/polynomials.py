"""Polynomials in terms, with whole exponents of either sign."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, reduce

from theory.export.coq.terms import ONE, ZERO, Term, call, number, product, raised

Monomial = frozenset[tuple[Term, int]]
Polynomial = dict[Monomial, int | Fraction]
UNIT: Monomial = frozenset()


def constant(q: int | Fraction) -> Polynomial:
    return {UNIT: q} if q else {}


def single(leaf: Term, count: int = 1) -> Polynomial:
    return {frozenset({(leaf, count)} if count else ()): 1}


def value(p: Polynomial) -> Fraction | None:
    """The number that p is, if it is one."""
    return Fraction(p.get(UNIT, 0)) if p.keys() <= {UNIT} else None


def _collect(items: Iterable[tuple[Monomial, int | Fraction]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, q in items:
        total[monomial] = total[monomial] + q if monomial in total else q
    return {monomial: q for monomial, q in total.items() if q}


@cache
def _merge(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    counts = dict(left)
    for leaf, count in right:
        counts[leaf] = counts.get(leaf, 0) + count
    return frozenset(item for item in counts.items() if item[1])


def plus(*parts: Polynomial) -> Polynomial:
    return _collect(item for part in parts for item in part.items())


def minus(p: Polynomial) -> Polynomial:
    return {monomial: -q for monomial, q in p.items()}


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    return _collect((_merge(u, w), p * q) for u, p in left.items() for w, q in right.items())


def to_the(p: Polynomial, count: int) -> Polynomial:
    """Only a single term has negative powers."""
    if count < 0:
        ((monomial, q),) = p.items()
        p = {frozenset((leaf, -k) for leaf, k in monomial): 1 / Fraction(q)}
    return reduce(times, [p] * abs(count), constant(1))


def quotient(p: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """p over the divisor, if long division soon leaves nothing and brings no new denominator."""
    order = sorted(leaves(p) | leaves(divisor))

    def leading(p: Polynomial) -> Polynomial:
        return dict([max(p.items(), key=lambda item: [dict(item[0]).get(leaf, 0) for leaf in order])])

    def denominators(p: Polynomial) -> set[Term]:
        return {leaf for monomial in p for leaf, count in monomial if count < 0}

    found, allowed = constant(0), denominators(p)
    for _ in range(len(p) if divisor else 0):
        step = times(leading(p), to_the(leading(divisor), -1))
        found, p = plus(found, step), plus(p, minus(times(step, divisor)))
        if not p:
            return found if denominators(found) <= allowed else None
    return None


def leaves(p: Polynomial) -> set[Term]:
    return {leaf for monomial in p for leaf, _ in monomial}


def in_order(p: Polynomial) -> list[tuple[Monomial, int | Fraction]]:
    return sorted(p.items(), key=lambda item: sorted(item[0]))


def written(p: Polynomial) -> Term:
    parts = [written_monomial(*item) for item in in_order(p)]
    return reduce(lambda a, c: call("+", a, c), parts or [ZERO])


def written_monomial(monomial: Monomial, q: int | Fraction = 1) -> Term:
    factors = [number(q)]
    for leaf, count in sorted(monomial):
        factor = leaf if abs(count) == 1 else raised(leaf, abs(count))
        factors.append(factor if count > 0 else call("inverse", factor))
    return product(factor for factor in factors if factor is not ONE)
