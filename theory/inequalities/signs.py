"""The sign of a product, a power or a single atom."""

from collections.abc import Iterator

from sympy import Add, Mul, Pow, Rational, S

from theory.checker import rules
from theory.checker.algebra import expand, merge, term
from theory.checker.functions import EULER, Max, Min, ceiling, floor, log, power
from theory.checker.rules import Fact
from theory.checker.terms import E, Mean, Relation, Sum, Term, dot, le, lt
from theory.inequalities import combinations
from theory.inequalities.order import Order


def by_shape(scope: Order, claim: Relation) -> Iterator[Fact | None]:
    """Attempts at 0 < e or 0 <= e, from the signs of the parts of e."""
    e, signed, strict = claim.slack, claim.func, isinstance(claim, lt)
    if isinstance(e, Mul):
        first, rest = e.as_two_terms()
        if first.is_Rational and first < 0:
            yield combinations.certify(scope, claim)
        else:
            yield scope.combine(claim, [(rest, scope.prove(signed(0, first)))])
    elif isinstance(e, Add):
        parts = [(Rational(q) * term(u), scope.sign(u) if q > 0 else 0) for u, q in expand(e).items()]
        parts.sort(key=lambda part: -part[1])
        if parts and parts[-1][1] and (not strict or parts[0][1] == 2):
            yield scope.combine(claim, [(part, scope.one) for part, _ in parts])
    elif e == EULER or (isinstance(e, power) and e.base == EULER):
        yield scope.combine(claim, [(1, scope.law("exp-positive", a=S.One if e == EULER else e.exp))])
    elif isinstance(e, Pow | power):
        yield scope.combine(claim, [(1, scope.law("power-positive", a=e.base, p=e.exp))])
        if not strict:
            yield scope.law("root", a=e.base, p=e.exp)
            if e.exp.is_Integer and e.exp > 0 and e.exp % 2 == 0:
                yield scope.law("square", a=e.base ** (e.exp // 2))
    else:
        yield from _isolated(scope, claim)
        yield from _of_function(scope, claim)


def _of_function(scope: Order, claim: Relation) -> Iterator[Fact | None]:
    e, signed, strict = claim.slack, claim.func, isinstance(claim, lt)
    if isinstance(e, Term) and strict:
        return
    if isinstance(e, dot) and e.args[0] == e.args[1]:
        yield scope.law("norm", u=e.args[0])
    elif isinstance(e, E | Mean) and (inner := scope.prove(le(0, e.args[0]))):
        yield scope.combine(claim, [(1, (rules.expected if isinstance(e, E) else rules.mean)(inner))])
    elif isinstance(e, Sum):
        yield scope.combine(claim, [(1, scope.settle(rules.summed(le(0, e.args[0]), *e.args[1:])))])
    elif isinstance(e, floor) and (large := scope.prove(le(int(strict), e.args[0]))):
        above = scope.combine(
            lt(0, e + int(not strict)), [(1, scope.law("floor-above", a=e.args[0])), (1, large)]
        )
        if above and not strict:
            scope.proved[above.claim] = above
            above = scope.law("integer", z=e + 1)
        yield scope.combine(claim, [(1, above)])
    elif isinstance(e, ceiling | Max):
        for arg, bound in zip(e.args, combinations.bounds(scope, e), strict=False):
            yield scope.combine(claim, [(1, scope.prove(signed(0, arg))), (1, bound)])
    elif isinstance(e, Min) and all(scope.prove(signed(0, arg)) for arg in e.args):
        yield combinations.split(scope, claim)
    elif isinstance(e, log):
        (a,) = e.args
        tangent, product = scope.law("log-tangent", a=1 / a), scope.law("log-product", a=a, c=1 / a)
        if tangent and product and product.claim.args[1].has(e):
            yield scope.combine(claim, [(1 / a, scope.prove(signed(1, a))), (1, tangent), (1, product)])
        elif a.is_Rational and tangent:
            yield scope.combine(claim, [(1 / a, scope.prove(signed(1, a))), (1, tangent)])


def _isolated(scope: Order, claim: Relation) -> Iterator[Fact | None]:
    """The sign of an atom, from a known inequality whose only positive term contains it."""
    atom = (claim.slack, S.One)
    for fact in scope.scalars:
        polynomial = expand(fact.claim.slack)
        positive = [monomial for monomial, q in polynomial.items() if q > 0]
        if len(positive) != 1 or (atom, 1) not in positive[0]:
            continue
        share = merge(positive[0], frozenset({(atom, -1)}))
        others = [monomial for monomial in polynomial if monomial != positive[0]]
        if all(map(scope.sign, others)) and scope.sign(share) == 2:
            scale = 1 / (Rational(polynomial[positive[0]]) * term(share))
            others.sort(key=lambda monomial: -scope.sign(monomial))
            rest = [(-Rational(polynomial[u]) * term(u) * scale, scope.one) for u in others]
            if isinstance(claim, le) or isinstance(fact.claim, lt):
                yield scope.combine(claim, [(scale, fact), *rest])
            elif rest:
                yield scope.combine(claim, [*rest, (scale, fact)])
