"""Find multipliers by matching the coefficients of inner products and function values."""

from collections.abc import Sequence

from sympy import Expr, default_sort_key
from sympy.core.symbol import Str

from theory.checker.algebra import Monomial, Polynomial, add, clear, expand, times
from theory.checker.terms import E, Mean, Sum, Term, Weight, dot, lt
from theory.inequalities.certificate import expression
from theory.inequalities.scope import Scope
from theory.inequalities.squares import Coefficients, coefficients


def squares_in(e: Expr) -> list[Expr]:
    """The outermost terms of e that are squared norms, or means and expectations of them."""
    if not isinstance(e, Term):
        return sorted({square for arg in e.args for square in squares_in(arg)}, key=default_sort_key)
    if isinstance(e, dot):
        return [e] if e.args[0] == e.args[1] else []
    linear = isinstance(e, E | Mean | Sum)
    return [e.func(square, *e.args[1:]) for square in squares_in(e.args[0])] if linear else []


def match(target: Expr, candidates: Sequence[Expr], scope: Scope) -> list[Expr]:
    """Multipliers of the candidates that cancel as many of the target's geometric terms as they can."""

    def less(row: Coefficients, factor: Polynomial, other: Coefficients) -> Coefficients:
        merged = {
            key: add(
                [*row.get(key, {}).items(), *((u, -q) for u, q in times(factor, other.get(key, {})).items())]
            )
            for key in (*row, *other)
        }
        return {key: value for key, value in merged.items() if clear(value)[0]}

    # Gaussian elimination. A marker in each row records which candidates it is made of.
    markers = [next(iter(expand(Weight(Str("candidate"), index)))) for index in range(len(candidates))]
    pivots: list[tuple[Monomial, Polynomial, Coefficients]] = []

    def reduced(row: Coefficients) -> Coefficients:
        for key, reciprocal, other in pivots:
            if key in row:
                row = less(row, times(row[key], reciprocal), other)
        return row

    for marker, candidate in zip(markers, candidates, strict=True):
        row = reduced({**coefficients(candidate), marker: {frozenset(): 1}})
        for key in sorted((key for key in row if key and key not in markers), key=lambda key: len(row[key])):
            value = expression(row[key])
            side = next((side for side in (1, -1) if scope.prove(lt(0, side * value))), 0)
            if side:
                pivots.append((key, expand(side / (side * value)), row))
                break
    rest = reduced(coefficients(target))
    return [-expression(rest.get(marker, {})) for marker in markers]
