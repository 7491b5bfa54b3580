"""Numbers as people type them, and as JSON holds them."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

_LARGEST_EXPONENT = 300  # Inside the range of a float; 1e999999999 would take minutes to expand.


def to_fraction(value: object) -> Fraction:
    """Read a number exactly. A float stands for the decimal that it prints as.

    >>> [str(to_fraction(value)) for value in ("1/4", "1e-3", "6e4", 0.1)]
    ['1/4', '1/1000', '60000', '1/10']
    """
    text = str(value).strip()
    exponent = re.search(r"[eE][-+]?([\d_]+)$", text)
    try:
        if not exponent or int(exponent[1]) <= 2 * _LARGEST_EXPONENT:
            number = Fraction(text)
            if number == 0 or Fraction(1, 10**_LARGEST_EXPONENT) <= abs(number) <= 10**_LARGEST_EXPONENT:
                return number
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{text!r} is not a finite number such as 3, 1/4 or 1e-3") from None
    raise ValueError(f"{text!r} is outside 1e-{_LARGEST_EXPONENT} to 1e{_LARGEST_EXPONENT} in size")


def to_whole(value: object) -> int:
    """Read a whole number, also when it is written as `6e4`."""
    number = to_fraction(value)
    if number.denominator != 1:
        raise ValueError(f"{str(value)!r} is not a whole number")
    return number.numerator


def to_parameters(pairs: Iterable[tuple[str, object]]) -> dict[str, Fraction]:
    """Read each named number. An error names the parameter."""
    found = {}
    for name, value in pairs:
        try:
            found[name] = to_fraction(value)
        except ValueError as error:
            raise ValueError(f"The parameter {name}: {error}.") from None
    return found


def jsonable(value: Any) -> Any:
    """Plain data for strict JSON, which has no NaN or infinity: those become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float | Fraction):
        return float(value) if math.isfinite(value) else None
    return value
