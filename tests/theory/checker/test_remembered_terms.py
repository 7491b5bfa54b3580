"""The checker remembers terms. What only looks like a remembered one must not get its answers."""

import pytest
from sympy import Float, Integer, Symbol

from theory.checker.functions import ceiling, floor, is_integer, power
from theory.checker.syntax import fits, sort, substitute, subterms
from theory.checker.terms import E, Mean, Refused, Sum, Term, Vector, le, lt, sq
from theory.ledger import lookup
from theory.symbols import m, t

a = Symbol("a")


@pytest.mark.parametrize(
    "build",
    [
        lambda two: le(a, two),
        lambda two: le(0, a + two),
        lambda two: E(two),
        lambda two: power(a, two),
        lambda two: substitute(le(a, t), {a: two * Integer(1)}),
    ],
)
@pytest.mark.parametrize("inexact", [2.0, Float(2)])
def test_a_float_is_refused_after_its_exact_twin_was_accepted(build, inexact):
    sort(build(2)), sort(build(Integer(2)))
    with pytest.raises(Refused):
        sort(build(inexact))


def test_symbols_of_one_name_stay_apart():
    whole, vector = Symbol("a", integer=True), Vector("a")
    assert [is_integer(symbol + 1) for symbol in (whole, a)] == [True, False]
    assert [floor(symbol) == symbol for symbol in (whole, a)] == [True, False]
    assert [fits(E(symbol), "v") for symbol in (vector, a)] == [True, False]
    assert [substitute(a + 2 * whole, {symbol: m}) for symbol in (a, whole)] == [m + 2 * whole, a + 2 * m]


def test_operations_on_the_same_arguments_stay_apart():
    assert [type(kind(a)) for kind in (E, Mean, floor, ceiling)] == [E, Mean, floor, ceiling]
    assert [type(kind(a, 1)) for kind in (le, lt)] == [le, lt]


def test_a_refused_substitution_is_refused_again():
    for _ in range(2):
        with pytest.raises(Refused, match="capture"):
            substitute(Sum(a, t, m), {a: t})


@pytest.mark.parametrize("kinds", [(Symbol,), (Term,), (E, Sum)])
def test_subterms_are_sympys_atoms(kinds):
    for e in (sq(Vector("u")), lookup("theorem-2").typed):
        assert subterms(e, *kinds) == e.atoms(*kinds)
