"""The sign of a monomial, and which of two is the larger."""

from collections.abc import Iterable
from functools import cache
from typing import Self

from sympy import Expr, Rational, S

from theory.checker.algebra import UNIT, Atom, Monomial, Number, expand, term
from theory.checker.functions import is_integer, power
from theory.checker.rules import Fact
from theory.checker.terms import Claim, Relation, Term, le, lt
from theory.inequalities.facts import Facts


@cache
def atoms(e: Expr) -> frozenset[Expr]:
    """The bases of the powers in the expansion of e, and the atoms of those that are sums."""
    bases = frozenset(base for monomial in expand(e) for (base, _), _ in monomial)
    return bases.union(*(atoms(base) for base in bases if base.is_Add))


@cache
def _limited(claim: Relation) -> frozenset[Expr]:
    """The atoms that the claim may compare with a number."""
    return atoms(claim.slack) if UNIT in expand(claim.slack) else frozenset()


class Order(Facts):
    """Facts, with what they show of single monomials."""

    def __init__(self, assumed: Iterable[Claim], outer: Self | None = None) -> None:
        # While one base is being compared with 1, no further search of that kind starts.
        self.comparing: bool = outer.comparing if outer else False
        self._signs: dict[Monomial, int] = {}
        self._directions: dict[Expr, int] = {}
        self._limited: frozenset[Expr] | None = None
        super().__init__(assumed, outer)

    def _reconsider(self) -> None:
        super()._reconsider()
        self._signs.clear()
        self._directions.clear()
        self._limited = None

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
        if self.prove(lt(0, base)):
            return 2
        return int(bool(q > 0 and tag is S.One and (q % 2 == 0 or self.prove(le(0, base)))))

    def exceeds(self, large: Monomial, small: Monomial) -> bool:
        """Whether large >= small, base by base."""
        changed = _changed(large, small)
        return all(map(self._direction, changed)) and all(
            self._nonnegative(_excess(self._direction(base), base, large, small)) for base in changed
        )

    def comparison(self, monomial: Monomial) -> Fact | None:
        """1 <= monomial, one factor at a time."""
        product, terms = S.One, []
        for base, p in _powers(monomial).items():
            side = self._direction(base)
            terms.append((product, self.law("power-monotone", a=S.One, c=base**side, p=side * p)))
            product *= power(base, p)
        return self.combine(le(1, term(monomial)), terms)

    def _direction(self, base: Expr) -> int:
        """1 if the base is at least 1; -1 if it is positive and at most 1; else 0."""
        if (side := self._directions.get(base)) is None:
            positive = self.prove(lt(0, base))
            side = next((side for side in (1, -1) if positive and self._not_below_one(power(base, side))), 0)
            if side or not self.comparing:
                self._directions[base] = side
        return side

    def _nonnegative(self, p: Expr) -> bool:
        return bool(p.p >= 0 if p.is_Rational else self._search(le(0, p)))

    def _not_below_one(self, a: Expr) -> bool:
        atom = power(a, -1) if a.is_Pow else a
        if le(1, a) in self.proved:
            return True
        if is_integer(a) and self.prove(lt(0, a)) and (fact := self.law("integer", z=a)):
            self.proved[fact.claim] = fact
            return True
        if atom.is_Symbol or isinstance(atom, Term):
            if self._limited is None:
                self._limited = frozenset().union(*(_limited(fact.claim) for fact in self.scalars))
            return atom in self._limited and self._search(le(1, a))
        return self._search(le(1, a))

    def _search(self, claim: Relation) -> bool:
        if self.comparing:
            return claim in self.proved
        self.comparing = True
        try:
            return self.prove(claim) is not None
        finally:
            self.comparing = False


@cache
def _powers(monomial: Monomial) -> dict[Expr, Expr]:
    exponents: dict[Expr, Expr] = {}
    for (base, tag), q in monomial:
        exponents[base] = exponents.get(base, S.Zero) + tag * Rational(q)
    return dict(sorted(exponents.items(), key=lambda item: (not item[0].is_Symbol, item[0].sort_key())))


@cache
def _changed(large: Monomial, small: Monomial) -> tuple[Expr, ...]:
    return tuple(dict.fromkeys(base for (base, _), _ in large ^ small))


@cache
def _excess(side: int, base: Expr, large: Monomial, small: Monomial) -> Expr:
    return side * (_powers(large).get(base, S.Zero) - _powers(small).get(base, S.Zero))
