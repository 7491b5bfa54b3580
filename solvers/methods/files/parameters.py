"""The parameters of a method in a file: their names, their defaults, and numbers that arrays can take."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from inspect import Parameter
from numbers import Rational, Real
from typing import Any, TypeAlias

Declared: TypeAlias = Mapping[str, Parameter]


def plain(value: Any) -> Any:
    """A number as Python's int or float: a Fraction times an array would be an array of objects.

    >>> from fractions import Fraction
    >>> plain(Fraction(2)), plain(Fraction(1, 4)), plain("last")
    (2, 0.25, 'last')
    """
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return value
    if isinstance(value, Rational) and value.denominator == 1 and abs(float(value)) < 2**63:
        return int(value.numerator)
    return float(value)


def defaults(declared: Declared) -> dict[str, Any]:
    return {name: plain(one.default) for name, one in declared.items() if one.default is not one.empty}


def left_open(declared: Declared, given: Iterable[str | None]) -> list[str]:
    settled = {*defaults(declared), *given}
    return [name for name in declared if name not in settled]


def listing(declared: Declared) -> str:
    return f"its parameters are: {', '.join(declared)}" if declared else "it has none"


def refuse_unknown(file: str, declared: Declared, given: Iterable[str], hint: str) -> None:
    if unknown := [name for name in given if name not in declared]:
        raise ValueError(
            f"{file} has no parameter {', '.join(map(repr, unknown))}; {listing(declared)}. {hint}"
        )
