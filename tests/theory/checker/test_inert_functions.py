"""SymPy decides nothing inside a rule: substitution and expansion keep a term's value."""

import math
import operator
import random
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from sympy import Rational, Symbol, symbols

from mutants import mutants_of
from theory import language
from theory.arithmetic import evaluation
from theory.checker import functions, rules
from theory.checker.algebra import clear, conditions, expand
from theory.checker.syntax import substitute
from theory.inequalities.certificate import expression
from theory.language import Instance, Max, Refused, Statement, ceiling, eq, exp, floor, le, log, power, sqrt
from theory.ledger import lookup
from theory.symbols import K, S, T, j, m, n, t

a, c = symbols("a c")
HALF = Rational(1, 2)
NUMBERS = SimpleNamespace(floor=math.floor, ceiling=math.ceil, Max=max, Min=min)


def random_term(rng, leaves, depth, functions=("floor", "ceiling", "Max", "Min")):
    """A term as a function of a library and of the leaves' values, so that it can be built or computed."""
    kind = rng.choice(["sum", "sum", "product", "product", "share", "share", *functions]) if depth else "leaf"
    if kind == "leaf":
        leaf, scale, shift = rng.choice(leaves), rng.choice([1, 1, 2, 3, 4]), rng.choice([0, 0, 1, 2, 3, -2])
        return lambda library, values: scale * values[leaf] + shift
    first, second = (random_term(rng, leaves, rng.randrange(depth), functions) for _ in range(2))
    share = Fraction(1, rng.choice([2, 3, 4, 6]))

    def term(library, values):
        left, right = first(library, values), second(library, values)
        if kind in ("floor", "ceiling"):
            return getattr(library, kind)(left)
        if kind == "share":
            return left * right * share
        return {"sum": operator.add, "product": operator.mul}.get(kind, getattr(library, kind, None))(
            left, right
        )

    return term


def wrong_substitutions(library, substitute, trials=1500):
    """Put one term into another, then integers into that; plain Python computes what must come out."""
    rng, names = random.Random(0), {symbol: symbol for symbol in (a, j, t)}
    for _ in range(trials):
        outer, inner = random_term(rng, [a, a, j], 2), random_term(rng, [j, t], 2, functions=())
        point = {j: rng.randint(-3, 4), t: rng.randint(-3, 4)}
        general = substitute(outer(library, names), {a: inner(library, names)})
        found = substitute(general, {symbol: sympy.Integer(value) for symbol, value in point.items()})
        if found != Rational(outer(NUMBERS, {**point, a: inner(NUMBERS, point)})):
            yield general, point


def test_substitution_agrees_with_exact_evaluation():
    assert list(wrong_substitutions(language, substitute)) == []


@pytest.mark.skipif(
    not (j * (2 * t + 2) / 6).is_integer, reason="This SymPy does not take it for an integer."
)
def test_the_same_property_finds_the_fault_in_constructors_that_evaluate():
    assert next(wrong_substitutions(sympy, lambda e, values: sympy.S(e).xreplace(values)))


def test_expansion_keeps_the_value_of_nested_functions():
    rng, kinds = random.Random(1), [sqrt, exp, log, floor, ceiling, lambda e: power(e, c), lambda e: 1 / e]
    checked = 0

    def term(depth):
        if not depth:
            return rng.choice([a, c, a + n, 2 * a, a * c, 1 - a, HALF, n / 3])
        first, second = term(depth - 1), term(rng.randrange(depth))
        return rng.choice([rng.choice(kinds)(first), first * second, first + second, sqrt(first) ** 2])

    for _ in range(300):
        e, point = term(3), {a: Rational(rng.randint(-3, 8), 5), c: Rational(rng.randint(-3, 8), 7), n: 2}
        try:
            if any(evaluation.sign(condition.slack, point) <= 0 for condition in conditions(e)):
                continue
            polynomial, factor = clear(expand(e))
            sides = [evaluation.evaluate(side, point) for side in (e * factor, expression(polynomial))]
        except (ValueError, ArithmeticError):
            continue
        assert sides[0] == pytest.approx(sides[1], rel=1e-12), (e, point)
        checked += 1
    assert checked > 100


@pytest.mark.parametrize("round_up", [ceiling, sympy.ceiling], ids=["inert", "sympy"])
def test_a_ceiling_is_not_dropped_from_a_fraction_that_looks_whole(round_up):
    def rounds_up(p):
        p.have(p.axiom("ceiling-above", a=a))
        return p.axiom("integer", z=round_up(a))

    lemma, third = Statement("lemma", "", [a > 0], [le(1, round_up(a))], proof=rounds_up), j * (2 * t + 2) / 6
    false = Statement("false", "", [t >= 0, j >= 1], [le(1, third)], proof=lambda p: p.use(lemma, a=third))
    assert (lemma.verdict, false.verdict) == ("proved", "refuted")

    epochs = {S: round_up(T / m), T: 2 * (n + 1) * K, m: 10}
    assert not Instance({K: 1}).refutes(Statement("true", "", [n >= 1, K >= 1], [le(1, S)], epochs))


@pytest.mark.parametrize(
    "term", [sympy.floor(a), sympy.sqrt(a), sympy.exp(a), sympy.Max(a, c), sympy.E], ids=str
)
def test_no_function_of_sympys_reaches_a_rule(term):
    with pytest.raises(Refused, match=r"not well formed|not supported"):
        rules.combine(le(0, a), [(term, rules.assume(le(0, a)))])
    assert le(term, 0).args[0].has(functions.Inert)


def test_no_float_is_computed_on_the_way_to_a_verdict(monkeypatch):
    def refuse(*_):
        raise AssertionError("SymPy asked for a float.")

    monkeypatch.setattr(functions.Inert, "_eval_evalf", refuse)
    for statement in map(lookup, ("logarithm", "epoch-cost", "msvrg-small-eps")):
        assert replace(statement).verdict == "proved"
        assert mutants_of(statement)[0].of(statement).verdict == "refuted"


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (sqrt(a) ** 2, "(sqrt(a))**2"),
        (sqrt(n**2), "sqrt(n**2)"),
        (exp(log(a)), "exp(log(a))"),
        (Max(n, n + 1), "Max(n, n + 1)"),
        (floor(exp(1)), "floor(E)"),
        (power(-1, j * (2 * t + 2) / 3), "(-1)**(j*(2*t + 2)/3)"),
    ],
    ids=str,
)
def test_what_is_typed_stays(typed, shown):
    assert str(le(typed, 0).args[0]) == shown


@pytest.mark.parametrize(
    "true",
    [
        eq(sqrt(2) * sqrt(3), sqrt(6)),
        eq(1 / (1 - sqrt(2)), -1 - sqrt(2)),
        eq(floor(sqrt(2) ** 2), 2),
        eq(ceiling(exp(1) * exp(-1)), 1),
        eq(power(-2, 3 * a), -8),
        eq(sqrt((1 - sqrt(2)) ** 2) ** 2, 3 - 2 * sqrt(2)),
    ],
    ids=str,
)
def test_the_evaluator_sees_roots_cancel(true):
    off = le(true.args[0] + Rational(1, 10**60), true.args[1])
    verdicts = [Instance({a: 1}).refutes(Statement("s", "", [], [claim])) for claim in (true, off)]
    assert verdicts == [False, True]


@pytest.mark.parametrize("term", [sqrt(a), log(a + 1), 1 / (1 + 1 / (a + 1)), power(a, HALF + a)], ids=str)
def test_what_is_not_defined_refutes_nothing(term):
    with pytest.raises(ValueError, match="not defined"):
        Instance({a: -1}).refutes(Statement("s", "", [], [le(term, -5)]))


def test_a_rule_does_not_divide_by_zero():
    with pytest.raises(Refused, match="divide by zero"):
        substitute(1 / (1 + 1 / a), {a: sympy.S.Zero})


def test_the_inert_functions_can_still_be_plotted_and_differentiated():
    size = Symbol("size")
    cost = ceiling(size / 3) * sqrt(size) + Max(log(size), exp(-size))
    expected = 2 * math.sqrt(5) + math.log(5)
    assert float(cost.subs(size, 5)) == pytest.approx(expected)
    assert sympy.lambdify(size, cost, "math")(5) == pytest.approx(expected)
    assert sympy.lambdify(size, cost, "numpy")(np.array([5.0]))[0] == pytest.approx(expected)
    assert sqrt(size).diff(size).subs(size, 4) == Rational(1, 4)
    bound = Statement("s", "", [], [le(a, sympy.sqrt(2 * c))]).bound
    assert bound == sympy.sqrt(2 * c) and bound.subs(c, 1) < 2
