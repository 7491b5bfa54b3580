"""Piecewise quadratic functions of free variables, and their exact infimum.

A piece arises where an affine function is clipped to [-1, 1]. The clipped value is a variable of its own,
so a function stays one polynomial until its infimum is asked for.

>>> u = Quadratic.variable(1)
>>> infimum(u * u - 3 * u), infimum(u.clipped() * u.clipped() - 3 * u.clipped()), infimum(u)
(Fraction(-9, 4), Fraction(-2, 1), None)
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any

from theory.arithmetic.values import Undecidable, Value, Varying, number, sign

# A variable is a positive integer, or the terms of the affine function that it clips.
Variable = Hashable
# With ONE as a factor, every monomial is a product of two: x^2 is {x}, x is {x, ONE}, and 1 is {ONE}.
Monomial = frozenset[Variable]
Terms = frozenset[tuple[Monomial, Value]]

_ONE, _MOST_CASES = 0, 5000
_UNIT: Monomial = frozenset({_ONE})


class Quadratic(Varying):
    """A polynomial of degree at most 2 with exact coefficients. Arithmetic returns a constant as a number."""

    def __init__(self, terms: Iterable[tuple[Monomial, Value]]) -> None:
        sums: dict[Monomial, Value] = {}
        for monomial, q in terms:
            sums[monomial] = number(sums[monomial] + q) if monomial in sums else q
        self.terms = {monomial: q for monomial, q in sums.items() if q != 0}

    @classmethod
    def variable(cls, name: Variable) -> Quadratic:
        return cls([(frozenset({name, _ONE}), Fraction(1))])

    def clipped(self) -> Quadratic:
        """The nearest value in [-1, 1]."""
        return self.variable(frozenset((frozenset({v, _ONE}), q) for v, q in _affine(self)))

    def __add__(self, other: Value) -> Value:
        return _reduced([*self.terms.items(), *_terms(other).items()])

    def __mul__(self, other: Value) -> Value:
        if not isinstance(other, Quadratic):
            return _reduced((monomial, number(q * other)) for monomial, q in self.terms.items())
        pairs = product(_affine(self), _affine(other))
        return _reduced((frozenset({v, w}), number(p * q)) for (v, p), (w, q) in pairs)

    def __sub__(self, other: Value) -> Value:
        return self + other * -1

    def __rsub__(self, other: Value) -> Value:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def infimum(function: Value) -> Value | None:
    """The least value, which is attained (Frank and Wolfe); None if there is no lower bound."""
    least = _terms(function).get(_UNIT, Fraction(0))
    for block in _blocks(function):
        if (part := _block_infimum(block)) is None:
            return None
        least = number(least + part)
    return least


def _terms(function: Value) -> dict[Monomial, Value]:
    return function.terms if isinstance(function, Quadratic) else {_UNIT: number(function)}


def _reduced(terms: Iterable[tuple[Monomial, Value]]) -> Value:
    function = Quadratic(terms)
    is_constant = len(function.terms) == (_UNIT in function.terms)
    return function.terms.get(_UNIT, Fraction(0)) if is_constant else function


def _affine(function: Quadratic) -> list[tuple[Variable, Value]]:
    if not all(_ONE in monomial for monomial in function.terms):
        raise Undecidable("The degree is above 2.")
    return [(next(iter(monomial - _UNIT), _ONE), q) for monomial, q in function.terms.items()]


def _variables(monomials: Iterable[Monomial]) -> list[Variable]:
    """The variables, each clipped one ahead of those that it depends on."""
    found: list[Variable] = []
    for v in (v for monomial in monomials for v in monomial - _UNIT):
        found += [v, *_variables(inner for inner, _ in v)] if isinstance(v, frozenset) else [v]
    return list(dict.fromkeys(reversed(found)))[::-1]


def _blocks(function: Value) -> Iterator[Terms]:
    """The terms but the constant, in groups that share no variable. As a rule, one for each coordinate."""
    blocks: list[tuple[set[Variable], Terms]] = []
    for monomial, q in _terms(function).items():
        variables, terms = set(_variables([monomial])), frozenset({(monomial, q)})
        for other in [block for block in blocks if block[0] & variables]:
            blocks.remove(other)
            variables, terms = variables | other[0], terms | other[1]
        blocks.append((variables, terms))
    return (terms for variables, terms in blocks if variables)


def _split(function: Value, v: Variable) -> tuple[Value, Value, Value]:
    """a, b and c with function = a v^2 + b v + c, where only a clipped variable may still hide v."""
    terms, square = _terms(function), frozenset({v})
    linear = (((m - square) | _UNIT, q) for m, q in terms.items() if v in m and m != square)
    rest = ((m, q) for m, q in terms.items() if v not in m)
    return terms.get(square, Fraction(0)), _reduced(linear), _reduced(rest)


def _at(function: Value, v: Variable, value: Value) -> Value:
    if not any(v in monomial for monomial in _terms(function)):
        return function
    a, b, c = _split(function, v)
    return number((a * value + b) * value + c)


class _Unbounded(Exception):
    """The function falls without end."""


@lru_cache(maxsize=4096)
def _block_infimum(terms: Terms) -> Value | None:
    least = None
    try:
        for value in _Elimination().candidates(Quadratic(terms), []):
            least = value if least is None or sign(number(value - least)) < 0 else least
    except _Unbounded:
        return None
    return least


class _Elimination:
    """Removes one variable at a time, by putting in each value that can be the best for it."""

    def __init__(self) -> None:
        self.cases = 0

    def candidates(self, function: Value, region: Sequence[Value]) -> Iterator[Value]:
        """Values of the function where no affine function of the region is negative; among them the least."""
        self.cases += 1
        if self.cases > _MOST_CASES:
            raise Undecidable("There are too many cases.")
        if any(sign(side) < 0 for side in region if not isinstance(side, Quadratic)):
            return
        region = [side for side in region if isinstance(side, Quadratic)]
        variables = _variables(monomial for part in (function, *region) for monomial in _terms(part))
        if not variables:
            yield function
            return
        v = next((v for v in variables if isinstance(v, frozenset)), variables[0])
        for value, sides in _pieces(v) if isinstance(v, frozenset) else self._best(function, region, v):
            yield from self.candidates(_at(function, v, value), [*(_at(s, v, value) for s in region), *sides])

    def _best(self, function: Value, region: Sequence[Value], v: Variable) -> Iterator[tuple[Value, Any]]:
        """With the other variables fixed, a parabola in v is least at an end of its range or its vertex."""
        a, b, _ = _split(function, v)
        sides = [_split(side, v)[1:] for side in region]
        others = [rest for slope, rest in sides if not sign(slope)]
        for direction in (1, -1):
            # Where nothing stops v, the sides that mention it hold far enough out.
            if sign(a) <= 0 and all(sign(slope) != -direction for slope, _ in sides):
                fall = Fraction(-1) if sign(a) else number(direction * b)
                if any(sign(value) < 0 for value in self.candidates(fall, others)):
                    raise _Unbounded
        ends = [number(rest * number(-1 / slope)) for slope, rest in sides if sign(slope)]
        vertex = [number(b * number(-1 / (2 * a)))] if sign(a) > 0 else []
        return ((value, ()) for value in ends + vertex or [Fraction(0)])


def _pieces(clipped: Terms) -> Iterator[tuple[Value, Any]]:
    """Each value of a clipped variable, with the sides of the region where it has that value."""
    inner = Quadratic(clipped)
    yield from ((inner, [1 - inner, inner + 1]), (Fraction(1), [inner - 1]), (Fraction(-1), [-1 - inner]))
