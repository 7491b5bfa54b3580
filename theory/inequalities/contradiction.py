"""Whether some comparisons of numbers cannot all hold. False means only that this was not shown."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from math import ceil, floor, gcd, lcm

from sympy import Expr, Rational

from theory.checker.algebra import UNIT, Algebra, collected, conditions, expand, term
from theory.checker.functions import is_integer
from theory.checker.terms import Relation, Sum, eq, le, lt
from theory.inequalities.certificate import expression
from theory.inequalities.facts import instance
from theory.inequalities.scope import Scope


def impossible(claims: Iterable[Relation]) -> bool:
    """The checker derives the opposite of one claim from the others, once integers are rounded.

    >>> from theory.symbols import L, m
    >>> impossible([lt(0, L), lt(L, 1)]), impossible([lt(0, m), lt(m, 1)])
    (False, True)
    """
    return _impossible(tuple(dict.fromkeys(part for claim in claims for part in _rounded(claim))))


@cache
def _impossible(claims: tuple[Relation, ...]) -> bool:
    for claim in reversed(claims):
        scope = Scope(other for other in claims if other != claim)
        _offer_square(scope, claim)
        if scope.prove((le if isinstance(claim, lt) else lt)(*claim.args[::-1])):
            return True
    return False


def expands_freely(e: Expr) -> bool:
    """Whether e equals its expansion wherever it is defined. sqrt(a^2) does not, nor does an empty sum."""
    algebra = Algebra()
    algebra.expand(e)
    return bool(collected(e) == e and not e.has(Sum) and algebra.needs <= conditions(e))


def _rounded(claim: Relation) -> Iterator[Relation]:
    """The claim as inequalities. One on whole multiples of integers moves its constant to the next whole."""
    if isinstance(claim, eq):
        yield from _rounded(le(*claim.args))
        yield from _rounded(le(*claim.args[::-1]))
        return
    rest = dict(expand(claim.slack))
    constant = rest.pop(UNIT, 0)
    if (
        not rest
        or not expands_freely(claim.slack)
        or not all(is_integer(term(monomial)) for monomial in rest)
    ):
        yield claim
        return
    unit = Fraction(gcd(*(q.numerator for q in rest.values())), lcm(*(q.denominator for q in rest.values())))
    least = floor(-constant / unit) + 1 if isinstance(claim, lt) else ceil(-constant / unit)
    yield le(least, expression({monomial: q / unit for monomial, q in rest.items()}))


def _offer_square(scope: Scope, claim: Relation) -> None:
    """Complete the square of a quadratic in one symbol, which the search would not think of."""
    slack = expand(claim.slack)
    for symbol in sorted(claim.free_symbols, key=str):
        (linear,), (square,) = expand(symbol), expand(symbol**2)
        if square in slack and linear in slack:
            shift = Rational(slack[linear]) / (2 * Rational(slack[square]))
            scope.learn(instance("square", a=symbol + shift))
