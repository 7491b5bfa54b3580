"""Exact evaluation of a scalar expression at a point: its sign, its floor, or any number of its digits.

A value stays a fraction while that is short. After that it is an interval, rounded outwards, whose
precision rises until the question is settled. So (1 + theta)^m is at hand for m = 10^18.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from typing import Any, TypeAlias

import sympy
from mpmath import MPContext, MPIntervalContext
from sympy import Add, Expr, Mul, Pow, Symbol

from theory.checker import functions
from theory.checker.algebra import Algebra, Monomial, Polynomial, merge
from theory.checker.functions import EULER, inert

Values: TypeAlias = Mapping[Symbol, Any]  # Each is an int, a Fraction or an expression in the others.
Interval: TypeAlias = Any  # Of mpmath.

_PRECISIONS = (128, 512, 2048, 8192)
_GUARD_BITS = 32  # mpmath's exp and log are trusted to within 2^32 units in the last place.
_LONGEST_POWER, _LARGEST_EXPONENT = 100, 2**4096
_LONGEST_BITS = 2**20  # Of an end of an interval that is returned as a fraction.


class Unsettled(ArithmeticError):
    """No precision that was tried settles the question."""


def sign(expression: Expr, values: Values | None = None) -> int:
    """-1, 0 or 1. Raises ZeroDivisionError or ValueError where the expression is not a real number.

    >>> sign(functions.exp(Fraction(1, 3)) - Fraction(7, 5))
    -1
    """
    for value in _refinements(expression, values):
        if isinstance(value, Fraction) or value > 0 or value < 0:
            return bool(value > 0) - bool(value < 0)
    raise Unsettled(f"the sign of {expression} is not settled")


def holds(relation: Any, values: Values | None = None) -> bool:
    """Whether an inequality or an equation is true at the point."""
    if relation in (sympy.true, sympy.false):
        return bool(relation)
    signs = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
    return sign(inert(relation.lhs) - inert(relation.rhs), values) in signs[relation.rel_op]


def enclose(expression: Expr, values: Values | None = None, digits: int = 20) -> tuple[Fraction, Fraction]:
    """Fractions below and above the value that agree to so many digits. They are equal if it is short."""
    for value in _refinements(expression, values):
        if isinstance(value, Fraction):
            return value, value
        if (value > 0 or value < 0) and value.delta * 10**digits < abs(value):
            low, high = map(_fraction, value._mpi_)
            return low, high
    raise Unsettled(f"the digits of {expression} are not settled")


def evaluate(expression: Expr, values: Values | None = None, /, **named: Any) -> Any:
    """The value as an int if it is whole, else as the nearest float. Symbols may be given by name.

    A float is taken for the fraction that it is.

    >>> n = Symbol("n")
    >>> evaluate(functions.floor(n ** Fraction(2, 3)), n=1000), evaluate((1 + 1 / n) ** n, n=10**18)
    (100, 2.718281828459045)
    """
    given = {**(values or {}), **{Symbol(name): value for name, value in named.items()}}
    given = {key: Fraction(value) if isinstance(value, float) else value for key, value in given.items()}
    low, high = enclose(expression, given)
    return low.numerator if low == high and low.denominator == 1 else float(low)


def _refinements(expression: Expr, values: Values | None) -> Iterator[Fraction | Interval]:
    by_name = {symbol.name: value for symbol, value in (values or {}).items()}
    for bits in _PRECISIONS:
        evaluation = _Evaluation(by_name, bits)
        try:
            yield evaluation.value(inert(expression))
        except Unsettled:
            continue
        if evaluation.vanishes(inert(expression)):
            yield Fraction(0)


def _fraction(end: tuple[int, int, int, int]) -> Fraction:
    negative, mantissa, exponent, _ = end
    if abs(exponent) > _LONGEST_BITS:
        raise OverflowError("the value is too large or too small to be written as a fraction")
    return int(-mantissa if negative else mantissa) * Fraction(2) ** exponent


def _cancels(polynomial: Polynomial) -> bool:
    """Whether the terms add up to zero, once roots that differ by a rational factor are collected."""
    totals: dict[Monomial, Expr] = {}
    for monomial, q in polynomial.items():
        ratios = ((other, _ratio(monomial, other)) for other in totals)
        like, ratio = next(((other, ratio) for other, ratio in ratios if ratio), (monomial, 1))
        totals[like] = totals.get(like, 0) + inert(q) * ratio
    return not any(totals.values())


def _ratio(first: Monomial, second: Monomial) -> Expr | None:
    """The quotient, if it is a root of a fraction and that root is a fraction."""
    quotient = merge(first, frozenset((atom, -q) for atom, q in second))
    if not all(base.is_Rational and tag == 1 for (base, tag), _ in quotient):
        return None
    degree = math.lcm(*(q.denominator for _, q in quotient))
    radicand = Mul(*(functions.power(base, q * degree) for (base, _), q in quotient))
    root = functions.power(radicand, Fraction(1, degree))
    return root if root.is_Rational else None


@cache
def _intervals(bits: int) -> Any:
    context = MPIntervalContext()
    context.prec, context._mp = bits, MPContext()
    return context


class _Evaluation:
    """The values of expressions at one point and one precision."""

    def __init__(self, values: Mapping[str, Any], bits: int) -> None:
        self.values, self.bits, self.iv = values, bits, _intervals(bits)
        self.value = lru_cache(maxsize=None, typed=True)(self._value)
        self.written = cache(self._written)

    def _value(self, node: Any) -> Fraction | Interval:
        if isinstance(node, sympy.Rational):
            return Fraction(int(node.numerator), int(node.denominator))
        if isinstance(node, Symbol):
            if node.name not in self.values:
                raise ValueError(f"{node} has no value")
            return self.value(inert(self.values[node.name]))
        if node == EULER:
            return self.exp(Fraction(1))
        if isinstance(node, functions.power) and node.base == EULER:
            return self.exp(self.value(node.exp))
        rules: dict[type, Callable[..., Fraction | Interval]] = {
            Add: lambda *terms: self.fold(operator.add, terms),
            Mul: lambda *factors: self.fold(operator.mul, factors),
            functions.Max: lambda *options: self.extreme(max, options),
            functions.Min: lambda *options: self.extreme(min, options),
            functions.floor: partial(self.round, math.floor, node),
            functions.ceiling: partial(self.round, math.ceil, node),
            Pow: self.power,
            functions.power: self.power,
            functions.log: self.log,
        }
        if type(node) not in rules:
            raise TypeError(f"{node!r} is not an exact scalar; write a float as a fraction")
        return rules[type(node)](*map(self.value, node.args))

    def vanishes(self, node: Expr) -> bool:
        """Whether the value is zero because roots cancel. Intervals can never show that."""
        try:
            algebra = Algebra()
            polynomial, _ = algebra.clear(algebra.expand(self.written(node)))
            slacks = [self.value(condition.slack) for condition in algebra.needs]
        except Unsettled:
            return False
        return all(slack > 0 for slack in slacks) and _cancels(polynomial)

    def _written(self, node: Expr) -> Expr:
        """The same value with no symbol, rounding or choice in it, and with no long power to expand."""
        if isinstance(value := self.value(node), Fraction):
            return inert(value)
        if isinstance(node, Symbol):
            return self.written(inert(self.values[node.name]))
        args = [self.written(arg) for arg in node.args]
        if isinstance(node, functions.Extreme):
            better = 1 if isinstance(node, functions.Max) else -1
            return reduce(lambda a, c: a if sign(a - c) == better else c, args)
        if not isinstance(node, Pow | functions.power):
            return node.func(*args)
        base, exponent = args
        if base != EULER and not (exponent.is_Rational and abs(exponent.p) <= _LONGEST_POWER):
            raise Unsettled
        # The expansion takes every denominator to be positive.
        side = -1 if exponent.is_Integer and self.value(base) < 0 else 1
        return functions.power(side, exponent) * functions.power(side * base, exponent)

    def interval(self, value: Fraction | Interval) -> Interval:
        return self.iv.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value

    def fold(self, operation: Callable[[Any, Any], Any], values: tuple[Any, ...]) -> Fraction | Interval:
        if all(isinstance(value, Fraction) for value in values):
            return reduce(operation, values)
        if operation is operator.mul and any(isinstance(value, Fraction) and not value for value in values):
            return Fraction(0)
        return reduce(operation, map(self.interval, values))

    def extreme(self, choose: Callable[..., Any], values: tuple[Any, ...]) -> Fraction | Interval:
        if all(isinstance(value, Fraction) for value in values):
            return choose(values)
        boxes = [self.interval(value) for value in values]
        ends = [choose(box.a for box in boxes), choose(box.b for box in boxes)]
        # A fraction that wins clearly stays exact.
        reaching = [v for v, box in zip(values, boxes, strict=True) if box.b >= ends[0] and box.a <= ends[1]]
        return reaching[0] if len(reaching) == 1 else self.iv.mpf(ends)

    def round(self, to_whole: Callable[[Fraction], int], node: Expr, value: Fraction | Interval) -> Fraction:
        ends = (value,) if isinstance(value, Fraction) else map(_fraction, value._mpi_)
        wholes = set(map(to_whole, ends))
        if len(wholes) > 1:
            wholes = {whole for whole in wholes if self.vanishes(node.args[0] - whole)} or wholes
        if len(wholes) > 1:
            raise Unsettled
        return Fraction(wholes.pop())

    def power(self, base: Fraction | Interval, exponent: Fraction | Interval) -> Fraction | Interval:
        if isinstance(base, Fraction) and base == 1:
            return base
        if isinstance(exponent, Fraction) and isinstance(base, Fraction):
            size = (base.numerator * base.denominator).bit_length()
            if (base >= 0 and 1 < exponent.denominator <= max(size, 2)) or base == 0:
                top, bottom = (
                    sympy.integer_nthroot(k, exponent.denominator) for k in base.as_integer_ratio()
                )
                if top[1] and bottom[1]:
                    base, exponent = Fraction(top[0], bottom[0]), Fraction(exponent.numerator)
            if exponent.denominator == 1 and size * abs(exponent) <= 16 * self.bits + size:
                return base**exponent.numerator
        if (
            isinstance(exponent, Fraction)
            and exponent.denominator == 1
            and abs(exponent) <= _LARGEST_EXPONENT
        ):
            if exponent < 0 and 0 in self.interval(base):
                raise Unsettled
            return self.interval(base) ** exponent.numerator if exponent else Fraction(1)
        return self.exp(self.interval(exponent) * self.log(base))

    def exp(self, value: Fraction | Interval) -> Fraction | Interval:
        if abs(value) > _LARGEST_EXPONENT:
            raise OverflowError("the exponent is too large")
        return Fraction(1) if isinstance(value, Fraction) and not value else self.widen(self.iv.exp, value)

    def log(self, value: Fraction | Interval) -> Fraction | Interval:
        if value <= 0:
            raise ValueError("a root or a logarithm needs a positive number")
        if not value > 0:
            raise Unsettled
        return Fraction(0) if isinstance(value, Fraction) and value == 1 else self.widen(self.iv.log, value)

    def widen(self, function: Callable[[Interval], Interval], value: Fraction | Interval) -> Interval:
        margin = self.iv.mpf([-1, 1]) / 2 ** (self.bits - _GUARD_BITS)
        return function(self.interval(value)) * (1 + margin)
