"""Numbers on their way in, checked by name, and on their way out, rounded in a chosen direction."""

import math
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import TypeAlias

Number: TypeAlias = int | float | Fraction


def positive(name: str, value: Number) -> Fraction:
    """The value as a fraction. A float stands for the decimal that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(repr(float(value)))


def signed(name: str, value: Number) -> Fraction:
    """The value as a fraction, of either sign."""
    if isinstance(value, Real) and value <= 0:
        return -positive(name, -value) if value else Fraction(0)
    return positive(name, value)


def count(name: str, value: Number, most: float = math.inf) -> int:
    """The value as a positive int."""
    if (number := positive(name, value)).denominator != 1:
        raise ValueError(f"{name} must be a whole number, not {value}")
    if number > most:
        raise ValueError(f"{name} must be at most {most:g}")
    return number.numerator


def rounded(value: Number, digits: int, direction: str = ROUND_HALF_EVEN) -> Decimal:
    """The value to so many significant digits, in one of the directions of `decimal`.

    >>> str(rounded(Fraction(2, 3), 4, "ROUND_FLOOR"))
    '0.6666'
    """
    context = Context(prec=digits, rounding=direction, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(*map(Decimal, value.as_integer_ratio()))


def spelled(value: int | Fraction) -> str:
    """The value exactly: as a decimal if it has a short one, and else as a fraction.

    >>> spelled(Fraction(9, 625)), spelled(Fraction(8, 3)), spelled(2500)
    ('0.0144', '(8/3)', '2500')
    """
    decimal = rounded(value, 20).normalize(Context(prec=20))
    return f"{decimal:f}" if decimal == value else f"({value})"


def signed_sum(terms: Iterable[tuple[Fraction, str]], gap: str = " ") -> str:
    """A sum of exact multiples of these names, as one writes it."""
    parts = (
        f"{'-' if q < 0 else '+'} {f'{spelled(abs(q))} ' * (abs(q) != 1)}{name}" for q, name in terms if q
    )
    return gap.join(parts).removeprefix("+ ") or "0"
