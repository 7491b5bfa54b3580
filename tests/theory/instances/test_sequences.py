"""Instances and witnesses for statements with sequences of numbers."""

import pytest
from sympy import Rational, Symbol

from theory.language import (
    OPTIMAL,
    SMOOTH,
    STRONGLY_CONVEX_COMPONENTS,
    Coin,
    Instance,
    Numbers,
    Sequence,
    Statement,
    Sum,
    each,
    eq,
    f,
    grad,
    le,
    power,
    sq,
    x,
    x_star,
)
from theory.symbols import L, T, eta, j, r, s, t

step, weight, c = Numbers(r"\gamma"), Numbers("a"), Symbol("c")
DESCENT = each((t, T), eq(x(r, t + 1), x(r, t) - step(t) * grad(x(r, t))))
POSITIVE, SHORT = each((t, T), step(t) > 0), each((t, T), 3 * L * step(t) <= 1)


def stated(*given, claim=None, **parts):
    return Statement("s", "", given, [claim or le(0, 1)], **parts)


@pytest.mark.parametrize(
    "given",
    [
        [POSITIVE, SHORT],
        [POSITIVE, SHORT, T >= 100],
        [SHORT, each((t, T), eq(step(t), 1 / (t + 1)))],
        [SHORT, c > 0, each((t, T), eq(step(t), c * power(t + 1, -Rational(1, 3))))],
        [each((t, T), eq(step(t), 1 / (t + 2))), each((t, T), eq(weight(t), step(t) ** 2)), weight(1) > 0],
        [POSITIVE, SHORT, each((t, T), step(t + 1) < step(t))],
        [eq(step(0), 1), each((t, T), eq(step(t + 1), step(t) / 2))],
        [POSITIVE, eq(Sum(step(t), t, T), 1), each((s, T), (t, T), weight(s, t) > step(t))],
        [POSITIVE, OPTIMAL, STRONGLY_CONVEX_COMPONENTS, sq(Sequence("w")(r, 0) - x_star) >= 9],
    ],
    ids=[
        "bounded",
        "long",
        "formula",
        "irrational",
        "two",
        "decreasing",
        "recursion",
        "two indices",
        "input",
    ],
)
def test_a_statement_with_a_sequence_has_a_witness(given):
    statement = stated(SMOOTH, DESCENT, T >= 2, *given)
    assert statement.witness.meets(statement) and any(statement.witness.mean)


def test_an_entry_overrides_the_formula():
    total = stated(claim=le(Sum(step(j), j, 3), 0))
    instance = Instance({c: 2, step(t): c * t, step(1): 10})
    assert instance.sides(total)[0] == 0 + 10 + 4
    assert instance.restricted(total).values.keys() == {c, step(t), step(1)}
    assert r"$\gamma_{t} = c t$ for all $t$" in instance.text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({step(t + 1): 1}, "all whole numbers, or all distinct symbols"),
        ({weight(t, t): 1}, "all whole numbers, or all distinct symbols"),
        ({step(t): f(x(r, t))}, "fixed in advance"),
        ({step(t): 1, step(j): 2}, "two formulas"),
        ({step(t): eta}, "cannot use eta"),
        ({step(t): 1 / t}, "not defined"),
        ({step(1): 1}, r"no value to gamma\[0\]"),
    ],
)
def test_a_sequence_that_cannot_be_used_is_named(values, message):
    statement = stated(step(0) > eta, where={eta: Coin(Rational(1, 2), r, 0)})
    with pytest.raises(ValueError, match=message):
        Instance(values).meets(statement)
