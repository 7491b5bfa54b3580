from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Max, Min, Rational, ceiling, exp, floor, log, sqrt

from theory.arithmetic.evaluation import Unsettled, enclose, evaluate, holds, sign
from theory.checker import functions

x, y, k = sympy.symbols("x y k")
positive = st.fractions(min_value=Fraction(1, 50), max_value=50, max_denominator=50)


@pytest.mark.parametrize(
    ("expression", "point", "value"),
    [
        (floor(x ** Rational(2, 3)), 1000, 100),
        (floor(x ** Rational(2, 3)), 10**12 - 1, 10**8 - 1),
        (ceiling(x ** Rational(2, 3)), 10**12, 10**8),
        (ceiling(x ** Rational(2, 3)), 10**90 + 1, 10**60 + 1),
        (ceiling(sqrt(x) * sqrt(x + 6)), 2, 4),
        (ceiling(log(x) / log(2)), 1025, 11),
        (floor(Max(x, sqrt(x))), 5, 5),
        (floor(Min(x, exp(x))), 5, 5),
        (sqrt(x), 0, 0),
        (floor(Max(1, sqrt(x)) * sqrt(x + 6) * floor(sqrt(x))), 2, 4),
    ],
)
def test_whole_numbers_are_exact(expression, point, value):
    result = evaluate(expression, x=point)
    assert (result, type(result)) == (value, int)


@settings(max_examples=15)
@given(positive, positive)
def test_enclosures_hold_a_value_of_300_digits(a, c):
    expression = (x ** Rational(2, 3) + exp(-y)) ** y / (1 + log(1 + x)) + Max(sqrt(x), y)
    low, high = enclose(expression, {x: a, y: c}, digits=40)
    with mpmath.workdps(300):
        p, q = mpmath.mpmathify(a), mpmath.mpmathify(c)
        value = (mpmath.cbrt(p) ** 2 + mpmath.exp(-q)) ** q / (1 + mpmath.log(1 + p)) + max(mpmath.sqrt(p), q)
        reference = Fraction(str(value))
    assert low < reference < high < low * (1 + Fraction(1, 10**40))


def test_a_long_power_holds_its_exact_value():
    low, high = enclose(x**k, {x: Fraction(1001, 1000), k: 5000})
    assert low < Fraction(1001, 1000) ** 5000 < high


def test_signs_survive_cancellation_and_size():
    assert sign((1 + 1 / x) ** x - exp(1), {x: 10**60}) == -1
    assert sign(x**k - 2**k, {x: 3, k: 10**18}) == 1
    assert sign(sqrt(x) * sqrt(y) - 4, {x: 2, y: 8}) == 0
    assert holds(y <= 1 / (1 + sqrt(x)), {x: 2, y: sqrt(x) - 1})
    assert not holds(y < 1 / (1 + sqrt(x)), {x: 2, y: sqrt(x) - 1})


@pytest.mark.parametrize(
    ("expression", "values", "error"),
    [
        (x + 0.5, {x: 1}, TypeError),
        (x + y, {x: 1, y: 1.0}, TypeError),
        (x + y, {x: 1}, ValueError),
        (1 / x, {x: 0}, ZeroDivisionError),
        (sqrt(x), {x: -1}, ValueError),
        (1 / (sqrt(x) * sqrt(y) - 4), {x: 2, y: 8}, Unsettled),
    ],
)
def test_what_is_not_an_exact_real_number_has_no_sign(expression, values, error):
    with pytest.raises(error):
        sign(expression, values)


def test_roots_cancel_although_their_large_factors_are_not_found():
    p, q = 2**61 - 1, 2**89 - 1
    assert sign(functions.sqrt(p * q**2) - q * functions.sqrt(p)) == 0
    assert sign(functions.sqrt(p * q**2 + 1) - q * functions.sqrt(p)) == 1
