"""Exact numbers and vectors, and arithmetic on them."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from sympy import Add, Basic, Mul, Pow, Rational

from theory.arithmetic import evaluation
from theory.checker.functions import EULER, Extreme, Max, inert, log, power
from theory.checker.syntax import sort
from theory.notation.printing import text

Value = Any  # A Fraction, or a constant in the checker's inert functions. A vector is a tuple of them, or 0.


class Undecidable(ValueError):
    """Exact evaluation cannot tell whether a claim holds. It then counts neither as met nor as broken."""


class Varying:
    """A number that depends on the points of a claim about all points. It can be added and multiplied."""


def number(value: Any) -> Value:
    if type(value) is Fraction or isinstance(value, Varying):
        return value
    if isinstance(value, int | Fraction):
        return Fraction(value)
    value = inert(value)
    sort(value)
    return Fraction(value.p, value.q) if isinstance(value, Rational) else value


def vector(value: Any) -> tuple[Value, ...]:
    return tuple(map(number, value if isinstance(value, tuple) else (value,)))


def sign(value: Value) -> int:
    if isinstance(value, Fraction):
        return (value.numerator > 0) - (value.numerator < 0)
    if isinstance(value, Varying):
        raise Undecidable("The sign depends on the points.")
    return evaluation.sign(value)


def arithmetic(e: Basic, args: list[Value]) -> Value:
    """The operation of e on these values. Every sign and every rounding comes from `evaluation`."""
    if isinstance(e, Add):
        return total(args)
    if isinstance(e, Mul):
        vectors = [arg for arg in args if isinstance(arg, tuple)]
        return reduce(
            scaled, vectors, number(reduce(mul, (arg for arg in args if not isinstance(arg, tuple))))
        )
    if any(isinstance(arg, Varying) for arg in args):
        if e.is_Pow and e.exp == 2:
            return args[0] * args[0]
        raise Undecidable(f"{text(e)} is not a quadratic in the points.")
    if isinstance(e, Extreme):
        better = 1 if isinstance(e, Max) else -1
        return reduce(lambda a, c: a if sign(number(a - c)) == better else c, args)
    if isinstance(e, Pow | power):
        (base, exponent), side = args, sign(args[0])
        whole = isinstance(exponent, Fraction) and exponent.denominator == 1
        if (side < 0 and not whole) or (side == 0 and sign(exponent) < 0):
            raise ValueError(f"{text(e)} is not defined on the instance.")
        if side == 0:
            return Fraction(sign(exponent) == 0)
        return base**e.exp.p if e.is_Pow and isinstance(base, Fraction) else number(power(base, exponent))
    if isinstance(e, log) and sign(args[0]) <= 0:
        raise ValueError(f"{text(e)} is not defined on the instance.")
    return number(e.func(*args) if isinstance(e, log) or e == EULER else evaluation.evaluate(e.func(*args)))


def scaled(factor: Value, value: Value) -> Value:
    if type(factor) is Fraction and factor == 1:
        return vector(value) if isinstance(value, tuple) else number(value)
    return tuple(number(factor * v) for v in value) if isinstance(value, tuple) else number(factor * value)


def total(parts: Iterable[Value]) -> Value:
    values = list(parts)
    if vectors := [value for value in values if isinstance(value, tuple)]:
        return tuple(number(reduce(add, column)) for column in zip(*vectors, strict=True))
    return number(reduce(add, values) if values else 0)
