"""Write a polynomial as a nonnegative combination of monomial multiples of known inequalities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import prod
from typing import Protocol

from sympy import Add, Expr, Rational

from theory.checker.algebra import UNIT, Monomial, Number, Polynomial, add, merge, term
from theory.inequalities.simplex import solve

# Limits on the size of one linear programme.
FEW_COLUMNS, MOST_TERMS = 30, 900
Debt = tuple[Monomial, int]


class Monomials(Protocol):
    """What is known of single monomials."""

    def sign(self, monomial: Monomial) -> int:
        """2 if it is positive, 1 if it is nonnegative, else 0."""

    def exceeds(self, large: Monomial, small: Monomial) -> bool: ...


@dataclass(frozen=True)
class Column:
    """multiplier * inequality. The inequality is a known one by position, 1 <= monomial, or 0 < 1."""

    multiplier: Monomial
    inequality: int | Monomial | None
    polynomial: Polynomial
    strict: bool = False


@cache
def inverse(monomial: Monomial) -> Monomial:
    return frozenset((atom, -power) for atom, power in monomial)


def expression(polynomial: Polynomial) -> Expr:
    return Add(*(Rational(q) * term(monomial) for monomial, q in polynomial.items()))


@cache
def rank(monomial: Monomial) -> tuple[tuple[object, ...], ...]:
    """A sort key that does not depend on hashing, so that every run finds the same certificate."""
    return tuple(sorted((base.sort_key(), tag.sort_key(), power) for (base, tag), power in monomial))


def search(
    goal: Polynomial, strict: bool, known: Sequence[tuple[Polynomial, bool]], order: Monomials, deepest: int
) -> list[tuple[Fraction, Column]] | None:
    """Weighted columns that add up to the goal, a strict one first if the goal is strict.

    Each negative term of the goal must be paid for. A multiple of a known inequality can pay, and then its
    own positive terms must be paid for in turn, to a fixed depth. A linear programme picks among them all.
    """
    goal = _folded(UNIT, goal)
    columns: dict[tuple[Monomial, int], Column] = {}
    debts = dict.fromkeys(_debts(goal, 1, order))
    if strict and not debts:
        # Nothing is owed, so the margin has to come from a positive term or from a strict inequality.
        debts = dict.fromkeys((monomial, 1) for monomial in goal)
    newest, size = list(debts), 0
    for depth in range(deepest + 1):
        useful = _prune(
            goal, [*columns.values(), *_comparisons(goal, [*columns.values()], debts, order)], order
        )
        if useful is not None and (found := _weigh(goal, strict, useful, order)) is not None:
            return found
        if depth == deepest:
            break
        added: list[Debt] = []
        before = len(columns)
        for monomial, side in newest:
            if size > MOST_TERMS:
                return None
            for index, (polynomial, is_strict) in enumerate(known):
                for own, q in polynomial.items():
                    multiplier = merge(monomial, inverse(own))
                    if q * side > 0 and (multiplier, index) not in columns and order.sign(multiplier):
                        scaled = _folded(multiplier, polynomial)
                        positive = is_strict and order.sign(multiplier) == 2
                        columns[multiplier, index] = Column(multiplier, index, scaled, positive)
                        size += len(scaled)
                        added += _debts(scaled, -1, order)
        newest = [debt for debt in dict.fromkeys(added) if debt not in debts]
        debts |= dict.fromkeys(newest)
        if len(columns) == before:
            break
    return None


@cache
def _fold(monomial: Monomial) -> tuple[Monomial, Number]:
    numbers = ((atom, power) for atom, power in monomial if atom[0].is_Integer and atom[0] and atom[1] == 1)
    wholes = {atom: power // 1 for atom, power in numbers if power // 1}
    factor = prod(Fraction(int(base)) ** whole for (base, _), whole in wholes.items())
    return merge(monomial, inverse(frozenset(wholes.items()))), factor


def _folded(multiplier: Monomial, polynomial: Polynomial) -> Polynomial:
    """The product, with whole powers of numbers moved into the coefficients, so that like terms meet."""
    terms = ((_fold(merge(multiplier, u)), q) for u, q in polynomial.items())
    return add((u, q if factor == 1 else factor * q) for (u, factor), q in terms)


def _debts(polynomial: Polynomial, side: int, order: Monomials) -> Iterator[Debt]:
    for monomial in sorted(polynomial, key=rank):
        if polynomial[monomial] * side < 0:
            yield monomial, -1
        elif not order.sign(monomial):
            yield monomial, 1


def _comparisons(
    goal: Polynomial, columns: Sequence[Column], debts: Iterable[Debt], order: Monomials
) -> Iterator[Column]:
    """small <= large, for each debt and each monomial on offer that is evidently larger."""
    offers = {monomial for monomial, q in goal.items() if q > 0}
    if len(columns) < FEW_COLUMNS:
        offers |= {u for column in columns for u, q in column.polynomial.items() if q < 0}
    owed = [small for small, side in debts if side < 0 and order.sign(small)]
    for large in sorted(offers, key=rank):
        for small in owed:
            if small != large and order.exceeds(large, small):
                yield Column(small, merge(large, inverse(small)), {large: 1, small: -1})


def _prune(goal: Polynomial, columns: list[Column], order: Monomials) -> list[Column] | None:
    """Drop columns with a term that nothing can balance; None if that leaves the goal unpaid."""
    while True:
        present = Counter((u, q > 0) for column in columns for u, q in column.polynomial.items())

        def balanced(u: Monomial, q: Number, present: Counter[tuple[Monomial, bool]] = present) -> bool:
            return goal.get(u, 0) * q > 0 or (u, q < 0) in present or (q < 0 and order.sign(u) > 0)

        kept = [column for column in columns if all(balanced(*item) for item in column.polynomial.items())]
        if len(kept) == len(columns):
            paid = all((u, q > 0) in present or (q > 0 and order.sign(u)) for u, q in goal.items())
            return kept if paid else None
        columns = kept


def _weigh(
    goal: Polynomial, strict: bool, columns: list[Column], order: Monomials
) -> list[tuple[Fraction, Column]] | None:
    rows = sorted({*goal, *(u for column in columns for u in column.polynomial)}, key=rank)
    columns = [Column(u, None, {u: 1}, order.sign(u) == 2) for u in rows if order.sign(u)] + columns
    number = {u: position for position, u in enumerate(rows)}
    matrix = [dict(sorted((number[u], q) for u, q in column.polynomial.items())) for column in columns]
    target = dict(sorted((number[u], q) for u, q in goal.items()))
    if not strict:
        weights, scale = solve(matrix, target), Fraction(1)
    else:
        # Some multiple of the goal, with the strict columns' weights adding up to 1.
        matrix = [
            {**entries, -1: 1} if c.strict else entries for entries, c in zip(matrix, columns, strict=True)
        ]
        weights = solve([*matrix, {row: -q for row, q in target.items()}], {-1: 1})
        scale = weights.pop(len(columns), Fraction(0)) if weights else Fraction(0)
    if weights is None or not scale:
        return None
    return sorted(
        ((q / scale, columns[at]) for at, q in weights.items()), key=lambda pair: not pair[1].strict
    )
