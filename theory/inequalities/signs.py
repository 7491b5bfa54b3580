"""The sign of a product, a power or a single atom, and which of two monomials is the larger."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from sympy import Add, Expr, Mul, Pow, Rational, S

from theory.checker import rules
from theory.checker.algebra import Atom, Monomial, Number, expand, merge, term
from theory.checker.functions import EULER, Max, Min, ceiling, floor, is_integer, log, power
from theory.checker.rules import Fact
from theory.checker.terms import E, Mean, Relation, Sum, Term, dot, le, lt
from theory.inequalities import combinations

if TYPE_CHECKING:
    from theory.inequalities.scope import Scope


def by_shape(scope: Scope, claim: Relation) -> Iterator[Fact | None]:
    """Attempts at 0 < e or 0 <= e, from the signs of the parts of e."""
    e, signed, strict = claim.slack, claim.func, isinstance(claim, lt)
    if isinstance(e, Mul):
        first, rest = e.as_two_terms()
        if first.is_Rational and first < 0:
            yield combinations.certify(scope, claim)
        else:
            yield scope.combine(claim, [(rest, scope.prove(signed(0, first)))])
    elif isinstance(e, Add):
        parts = [(Rational(q) * term(u), scope.order.sign(u) if q > 0 else 0) for u, q in expand(e).items()]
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


def _of_function(scope: Scope, claim: Relation) -> Iterator[Fact | None]:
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


def _isolated(scope: Scope, claim: Relation) -> Iterator[Fact | None]:
    """The sign of an atom, from a known inequality whose only positive term contains it."""
    atom = (claim.slack, S.One)
    for fact in scope.scalars:
        polynomial = expand(fact.claim.slack)
        positive = [monomial for monomial, q in polynomial.items() if q > 0]
        if len(positive) != 1 or (atom, 1) not in positive[0]:
            continue
        share = merge(positive[0], frozenset({(atom, -1)}))
        others = [monomial for monomial in polynomial if monomial != positive[0]]
        if all(map(scope.order.sign, others)) and scope.order.sign(share) == 2:
            scale = 1 / (Rational(polynomial[positive[0]]) * term(share))
            others.sort(key=lambda monomial: -scope.order.sign(monomial))
            rest = [(-Rational(polynomial[u]) * term(u) * scale, scope.one) for u in others]
            if isinstance(claim, le) or isinstance(fact.claim, lt):
                yield scope.combine(claim, [(scale, fact), *rest])
            elif rest:
                yield scope.combine(claim, [*rest, (scale, fact)])


class Order:
    """What a scope shows of single monomials."""

    def __init__(self, scope: Scope, comparing: bool) -> None:
        self.scope = scope
        # While one base is being compared with 1, no further search of that kind starts.
        self.comparing = comparing
        self._signs: dict[Monomial, int] = {}
        self._directions: dict[Expr, int] = {}

    def forget(self) -> None:
        self._signs.clear()
        self._directions.clear()

    def sign(self, monomial: Monomial) -> int:
        """2 if it is positive, 1 if it is nonnegative, else 0."""
        if (sign := self._signs.get(monomial)) is None:
            if len(monomial) == 1:
                sign = self._factor_sign(*next(iter(monomial)))
            else:
                sign = min((self.sign(frozenset({factor})) for factor in monomial), default=2)
            self._signs[monomial] = sign
        return sign

    def _factor_sign(self, atom: Atom, q: Number) -> int:
        base, tag = atom
        if self.scope.prove(lt(0, base)):
            return 2
        return int(bool(q > 0 and tag is S.One and (q % 2 == 0 or self.scope.prove(le(0, base)))))

    def exceeds(self, large: Monomial, small: Monomial) -> bool:
        """Whether large >= small, base by base."""
        left, right = _powers(large), _powers(small)
        changed = dict.fromkeys(base for (base, _), _ in large ^ small)
        return all(map(self._direction, changed)) and all(
            self._nonnegative(_excess(self._direction(base), left.get(base, S.Zero), right.get(base, S.Zero)))
            for base in changed
        )

    def comparison(self, monomial: Monomial) -> Fact | None:
        """1 <= monomial, one factor at a time."""
        product, terms = S.One, []
        for base, p in _powers(monomial).items():
            side = self._direction(base)
            terms.append((product, self.scope.law("power-monotone", a=S.One, c=base**side, p=side * p)))
            product *= power(base, p)
        return self.scope.combine(le(1, term(monomial)), terms)

    def _direction(self, base: Expr) -> int:
        """1 if the base is at least 1; -1 if it is positive and at most 1; else 0."""
        if (side := self._directions.get(base)) is None:
            positive = self.scope.prove(lt(0, base))
            side = next((side for side in (1, -1) if positive and self._not_below_one(base**side)), 0)
            if side or not self.comparing:
                self._directions[base] = side
        return side

    def _nonnegative(self, p: Expr) -> bool:
        return bool(p.p >= 0 if p.is_Rational else self._search(le(0, p)))

    def _not_below_one(self, a: Expr) -> bool:
        scope, atom = self.scope, 1 / a if a.is_Pow else a
        if le(1, a) in scope.proved:
            return True
        if is_integer(a) and scope.prove(lt(0, a)) and (fact := scope.law("integer", z=a)):
            scope.proved[fact.claim] = fact
            return True
        if atom.is_Symbol or isinstance(atom, Term):
            return any(combinations.limits(fact.claim, atom) for fact in scope.scalars) and self._search(
                le(1, a)
            )
        return self._search(le(1, a))

    def _search(self, claim: Relation) -> bool:
        if self.comparing:
            return claim in self.scope.proved
        self.comparing = True
        try:
            return self.scope.prove(claim) is not None
        finally:
            self.comparing = False


@cache
def _powers(monomial: Monomial) -> dict[Expr, Expr]:
    exponents: dict[Expr, Expr] = {}
    for (base, tag), q in monomial:
        exponents[base] = exponents.get(base, S.Zero) + tag * Rational(q)
    return dict(sorted(exponents.items(), key=lambda item: (not item[0].is_Symbol, item[0].sort_key())))


@cache
def _excess(side: int, large: Expr, small: Expr) -> Expr:
    return side * (large - small)
