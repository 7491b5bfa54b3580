"""The sign of a polynomial on a box, from its Bernstein coefficients."""

from collections.abc import Mapping
from itertools import product
from math import comb, prod

from sympy import QQ, Expr, Poly, Rational, Symbol

from theory.checker.terms import le
from theory.inequalities.scope import Scope
from theory.prover.proof import Known, Proof, Unproved

Box = Mapping[Expr, tuple[Rational | int, Rational | int]]

_MOST_HALVINGS = 8


def on_box(p: Proof, polynomial: Expr, box: Box) -> Known:
    """0 <= polynomial, whose variables are expressions that `p` shows to lie in these closed ranges."""
    names = {variable: Symbol(f"v_{position}") for position, variable in enumerate(box)}
    ranges = {names[variable]: (Rational(low), Rational(high)) for variable, (low, high) in box.items()}
    inside = [side for v, (low, high) in ranges.items() for side in (le(low, v), le(v, high))]
    q = Proof(Scope([])).assuming(*inside)
    general = q.forall(
        _nonnegative(q, Poly(polynomial.xreplace(names), *ranges, domain=QQ), ranges, 0), *ranges
    )
    return p.accept(general.fact).at({name: variable for variable, name in names.items()})


def _nonnegative(p: Proof, polynomial: Poly, box: Box, depth: int) -> Known:
    degrees = [max(degree, 0) for degree in polynomial.degree_list()]
    weights = _bernstein(polynomial, box, degrees)
    if min(weights.values()) >= 0:
        one = p.axiom("one")
        terms = [
            (
                weight * prod(_basis(v, *box[v], i, d) for v, i, d in zip(box, index, degrees, strict=True)),
                one,
            )
            for index, weight in weights.items()
            if weight
        ]
        return p.combine(le(0, polynomial.as_expr()), terms)
    # A coefficient at a corner is the value there, so no halving can mend it.
    if depth == _MOST_HALVINGS or any(weights[corner] < 0 for corner in product(*((0, d) for d in degrees))):
        raise Unproved("{} is not shown to be nonnegative on its box.", polynomial.as_expr())
    variable = list(box)[depth % len(box)]
    low, high = box[variable]
    middle = Rational(low + high, 2)
    halves = zip(p.split(le(variable, middle)), ((low, middle), (middle, high)), strict=True)
    parts = [_nonnegative(q, polynomial, {**box, variable: half}, depth + 1) for q, half in halves]
    return p.cases(le(variable, middle), *parts)


def _basis(variable: Expr, low: Rational, high: Rational, index: int, degree: int) -> Expr:
    return (variable - low) ** index * (high - variable) ** (degree - index)


def _bernstein(polynomial: Poly, box: Box, degrees: list[int]) -> dict[tuple[int, ...], Rational]:
    """The coefficient of each product of powers of (v - low) and (high - v)."""
    weights = polynomial.as_dict()
    for axis, ((low, high), degree) in enumerate(zip(box.values(), degrees, strict=True)):
        # With a = v - low and c = high - v: v = (high a + low c) / width, and 1 = (a + c) / width.
        changed: dict[tuple[int, ...], Rational] = {}
        for index, weight in weights.items():
            power = index[axis]
            for i, j in product(range(power + 1), range(degree - power + 1)):
                share = comb(power, i) * high**i * low ** (power - i) * comb(degree - power, j)
                key = (*index[:axis], i + j, *index[axis + 1 :])
                changed[key] = changed.get(key, 0) + weight * share / (high - low) ** degree
        weights = changed
    return {index: weights.get(index, 0) for index in product(*(range(d + 1) for d in degrees))}
