"""An expansion equals its term wherever the conditions that come with it hold, negative bases included."""

import math
import random
from itertools import product

import pytest
from sympy import Add, Mul, Pow, Rational, S, Symbol

from theory.checker import draws, rules
from theory.checker.algebra import Algebra, conditions, term
from theory.checker.functions import EULER
from theory.checker.terms import Forall, lt
from theory.language import (
    Batch,
    Coin,
    E,
    Mean,
    Statement,
    Sum,
    Unproved,
    X,
    eq,
    exp,
    f,
    f_i,
    log,
    power,
    sqrt,
)
from theory.symbols import j, n, r, t

a, c = Symbol("a"), Symbol("c")
HALF, NOW = Rational(1, 2), (r, t)
# An outcome is a coin, the index that is drawn, and a random start.
OUTCOMES = list(product((0, 1), repeat=3))
COIN, START, PART = Coin(HALF, *NOW), f(X(r)), f_i(X(r))


def value(e, at):
    """Plain floats, with none of the checker's algebra. Raises where the term is undefined."""

    def mean(body, key, options):
        return sum(value(body, {**at, key: option}) for option in options) / len(options)

    coin, drawn, start = at["outcome"]
    leaves = {EULER: math.e, COIN: coin, PART: at["f"][start][at["i"]], START: sum(at["f"][start]) / 2, **at}
    if e.is_Rational or e in leaves:
        return float(e) if e.is_Rational else leaves[e]
    if isinstance(e, E | Mean):
        return mean(e.args[0], *(("outcome", OUTCOMES) if isinstance(e, E) else ("i", (0, 1))))
    if isinstance(e, Batch):
        return mean(e.args[0], "i", [drawn])
    if isinstance(e, Sum):
        return 2 * mean(e.args[0], j, (0, 1))
    plain = {
        Add: lambda *v: sum(v),
        Mul: lambda *v: math.prod(v),
        Pow: math.pow,
        power: math.pow,
        log: math.log,
    }
    return plain[type(e)](*(value(arg, at) for arg in e.args))


def everywhere(at):
    return [{**at, "outcome": outcome, "i": i} for outcome in OUTCOMES for i in (0, 1)]


def holds(claim, at):
    if isinstance(claim, Forall):
        return all(holds(claim.args[2], {**at, j: index}) for index in (0, 1))
    least = min(value(claim.slack, point) for point in everywhere(at))
    return least > 1e-9 if isinstance(claim, lt) else least >= 0


OPERATIONS = [
    *(E, Mean, lambda e: Sum(e, j, 2), lambda e: Batch(e, 1, *NOW), lambda e: (1 + a) * e - a * e),
    *(sqrt, lambda e: e**2, lambda e: 1 / e, lambda e: exp(e / 2), lambda e: log(e**2)),
    *(lambda e: exp(Mean(log(e**2)) / 2), lambda e: sqrt(e**2 + COIN**2), lambda e: e * (j + 1)),
]


def random_term(draw, depth):
    if not depth:
        return draw.choice([a, c, a * c, START, PART, START + COIN])
    if draw.random() < 0.15:
        return draw.choice([Add, Mul])(random_term(draw, depth - 1), random_term(draw, depth // 2))
    return draw.choice(OPERATIONS)(random_term(draw, depth - 1))


def expansion(e):
    algebra = Algebra()
    polynomial, factor = algebra.clear(algebra.expand(e))
    return Add(*(Rational(q) * term(u) for u, q in polynomial.items())) / factor, algebra.needs


def agree(left, right, at):
    try:
        return math.isclose(value(left, at), value(right, at), rel_tol=1e-6, abs_tol=1e-9)
    except ValueError:
        return False


def mistakes(needs_of, count=250):
    """How many equations fail at a point where their conditions hold, and how many were put to that test."""
    draw, wrong, tried = random.Random(0), 0, 0
    for _ in range(count):
        e = random_term(draw, draw.randint(1, 3))
        averaged = rules.tower(e, NOW)
        for left, right, needs in [(E(e), *expansion(E(e))), (*averaged.claim.args, averaged.hypotheses)]:
            for sign in (1, -1):
                at = {
                    a: sign * 1.5,
                    c: sign * 0.75,
                    j: 1,
                    n: 2,
                    "f": [(sign * 2, sign * 3), (sign, sign * 1.25)],
                }
                try:
                    if not all(holds(need, at) for need in needs_of(left, needs)):
                        continue
                except (ValueError, OverflowError):
                    continue
                tried += 1
                wrong += not agree(left, right, everywhere(at)[-1])
    return wrong, tried


def test_expansions_and_averages_keep_their_value():
    wrong, tried = mistakes(lambda e, needs: needs)
    assert wrong == 0 and tried > 500


def test_the_conditions_of_the_written_term_alone_would_not_do():
    assert mistakes(lambda e, needs: conditions(e), count=100)[0] > 0


def test_no_rule_expands_without_keeping_the_conditions():
    assert not {"expand", "clear"} & {*vars(rules), *vars(draws)}


def test_a_logarithm_of_a_square_needs_no_sign_until_a_root_is_taken():
    def stated(claim):
        return Statement("", "", [a**2 > 0], [claim], proof=lambda p: p.combine(p.goal, []))

    assert stated(eq(2 * log(a**2), Sum(log(a**2), j, 2))).verdict == "proved"
    with pytest.raises(Unproved, match="a >= 0"):
        _ = stated(eq(exp(log(a**2) * S.Half), a)).theorems
