"""Hypotheses are met by a witness, or are shown to clash, or the verdict comes with a warning."""

from dataclasses import replace
from fractions import Fraction

import pytest
from sympy import Rational, Symbol

from theory.instances.evaluator import Evaluator, TooLong
from theory.language import (
    AVERAGE_SMOOTH,
    BOUNDED,
    DOMINATED,
    GAP,
    LOWER_BOUND,
    SMOOTH,
    STRONGLY_CONVEX,
    STRONGLY_CONVEX_COMPONENTS,
    Batch,
    Coin,
    Instance,
    Numbers,
    Statement,
    Sum,
    each,
    eq,
    exp,
    grad,
    grad_i,
    le,
    log,
    lt,
    sq,
    sqrt,
    x,
    x_star,
)
from theory.ledger import everything, lookup, rows
from theory.paper.algorithms import SGD
from theory.symbols import Delta, L, T, b, eta, j, lam, m, n, r, t, tau

a, THIRD = Symbol("a"), Rational(1, 3)


def trivial(*given, **parts):
    return Statement("s", "", given, [le(0, 1)], proof=lambda p: p.show(p.goal), **parts)


CLASHES = {
    "both signs": (trivial(eta > 0, L > 0, eta < 0), ["eta > 0", "eta < 0"], ["L > 0"]),
    "a prescribed step": (
        trivial(SMOOTH, L * eta <= Rational(1, 4), where={eta: 1 / L}),
        ["L*eta <= 1/4", "eta = 1/L"],
        ["n >= 1"],
    ),
    "a product": (trivial(L > 0, L * eta <= 1, eta > 2 / L), ["L*eta <= 1", "2/L < eta"], []),
    "no integer between": (trivial(lt(0, m), m < 1), ["m > 0", "m < 1"], []),
    "half an integer": (trivial(eq(2 * m, 1)), ["2*m = 1"], []),
    "a negative square": (trivial(le(a**2 - 2 * a + 2, 0)), ["a^2"], []),
    "a negative norm": (trivial(sq(grad(x_star)) < 0), ["grad f"], []),
    "no components": (trivial(n <= 0), ["n >= 1", "n <= 0"], []),
    "no steps to choose from": (trivial(SGD, T <= 0), ["uniform", "T <= 0"], []),
    "an empty batch": (trivial(SGD, b <= 0), ["batch", "b <= 0"], []),
    "inside a loop": (trivial(T >= 1, eta > 0, each((t, T), eta <= -t)), ["eta > 0", "eta <= -t"], []),
    "two classes": (
        trivial(SMOOTH, STRONGLY_CONVEX, BOUNDED),
        ["strongly convex", "bounded gradients"],
        ["smooth"],
    ),
    "more convex than smooth": (trivial(SMOOTH, STRONGLY_CONVEX, lam > L), ["smooth", "L < lambda"], []),
    "weaker classes": (
        trivial(AVERAGE_SMOOTH, STRONGLY_CONVEX_COMPONENTS, lam > L),
        ["on average", "each f_i is lambda-strongly convex"],
        [],
    ),
    "a sequence": (
        trivial(T >= 1, each((t, T), Numbers("c")(t) > 0), each((t, T), Numbers("c")(t) <= -t)),
        ["c[t] > 0", "c[t] <= -t"],
        [],
    ),
    "too well dominated": (trivial(SMOOTH, STRONGLY_CONVEX, DOMINATED, 4 * L * tau <= 1), ["dominated"], []),
}


@pytest.mark.parametrize("name", CLASHES)
def test_hypotheses_that_clash_are_named(name):
    statement, named, innocent = CLASHES[name]
    assert (statement.verdict, statement.witness, statement.warning) == ("undecided", None, None)
    assert [part for part in named + innocent if part in str(statement.failure)] == named


def test_a_false_conclusion_shows_a_clash_that_the_search_misses():
    def proof(p):
        return p.combine(p.goal, [(1, p.fact(exp(a) <= a)), (1, p.axiom("exp-tangent"))])

    absurd = Statement("s", "", [exp(a) <= a], [le(1, 0)], proof=proof)
    assert absurd.verdict == "undecided" and "their consequence 1 <= 0" in str(absurd.failure)


@pytest.mark.parametrize(
    "given",
    [
        [a > THIRD, a < THIRD + Rational(1, 10**40)],
        [a**2 > 2, a**2 < 2 + Rational(1, 10**12), a > 0],
        [a >= THIRD, a <= THIRD],
        [SMOOTH, n >= 10**40 + 1, b**3 >= n**2, b < n],
        [SMOOTH, STRONGLY_CONVEX, eq(lam, L), eq(L, Rational(2, 7))],
        [SMOOTH, LOWER_BOUND, GAP, Delta <= Rational(1, 10**9), L >= 10**6],
        [SGD, T >= 10**12, b >= 500],
        [T <= 0, each((t, T), le(1, 0))],
    ],
    ids=[
        "narrow",
        "curved",
        "a point",
        "large n",
        "a round bowl",
        "a near start",
        "a long run",
        "an empty loop",
    ],
)
def test_narrow_ranges_and_large_sizes_have_a_witness(given):
    statement = trivial(*given)
    assert (statement.verdict, statement.warning) == ("proved", None)
    assert statement.witness.meets(statement) and any(statement.witness.mean)


def test_with_neither_a_witness_nor_a_clash_it_stays_proved_with_a_warning(caplog):
    statement = trivial(eq(a**2, 2))
    assert (statement.verdict, statement.witness) == ("proved", None)
    assert "no instance is known" in statement.warning and statement.warning in caplog.text
    assert (rows.row(statement)["witness"], rows.row(statement)["warning"]) == (None, statement.warning)


def test_an_example_is_checked_before_it_counts():
    odd = Fraction(10**9 + 7, 10**9 + 9)
    cube = trivial(eq(a**3, Rational(odd) ** 3))
    assert replace(cube, example=Instance({a: odd})).witness.values == {a: odd}
    assert replace(cube, example=Instance({a: 1})).witness is None


def test_every_proved_statement_of_the_ledger_has_a_witness():
    proved = [statement for statement in everything() if statement.proof]
    assert [s.id for s in proved if not (s.witness and s.witness.meets(s))] == []
    assert [s.id for s in proved if not any(s.witness.mean)] == ["table-sgd-dominated"]
    assert "Only constant functions" in rows.witness(lookup("table-sgd-dominated"))
    assert "n = 1000000" in rows.witness(lookup("sharper-cost-large"))


def test_constant_functions_are_not_claimed_to_be_the_only_ones_without_a_reason():
    flat = trivial(SMOOTH, LOWER_BOUND, DOMINATED, 4 * L * tau <= 1)
    assert "The search found only constant functions" in rows.witness(flat)


def test_a_root_is_not_simplified_into_a_clash():
    unmet = trivial(sqrt(m**2) - m > 1, exp(a) > 10**40, exp(a) < 10**40 + 1)
    assert (unmet.verdict, unmet.failure) == ("proved", None)


def test_the_search_gives_up_on_a_tower_of_exponentials():
    assert trivial(exp(exp(exp(a))) < 1).witness is None


def test_an_instance_that_cannot_be_checked_refutes_nothing(caplog):
    tie = Statement("tie", "", [], [lt(log(4), 2 * log(2))], counterexample=Instance())
    assert tie.verdict == "undecided"
    assert "cannot be checked" in caplog.text


def stepping(direction):
    return each((t, T), eq(x(r, t + 1), x(r, t) - direction))


def test_an_empty_sum_asks_nothing_of_its_summand():
    past = stepping(Sum(Batch(grad_i(x(r, j)), t, r, j), j, t))
    assert trivial(T >= 1, past).witness is not None
    assert trivial(T >= 1, past, eq(a**2, 2)).verdict == "proved"


@pytest.mark.parametrize("step", [1 / t, 1 / sqrt(t)], ids=str)
def test_a_step_that_is_undefined_in_the_first_pass_is_a_clash(step):
    assert "clash" in str(trivial(T >= 1, stepping(step * grad(x(r, t)))).failure)


def test_a_long_run_with_decaying_steps_has_a_witness():
    assert trivial(SMOOTH, T >= 1000, stepping(grad(x(r, t)) / (t + 1))).witness is not None


def test_numbers_that_grow_without_end_use_up_the_patience():
    squaring = trivial(stepping(x(r, t) / (1 + sq(x(r, t)))))
    with pytest.raises(TooLong):
        Evaluator(Instance({T: 40}), squaring, patience=30_000).meets()


@pytest.mark.parametrize("value", [1 + Coin(THIRD, r, 0), 1 + sq(grad_i(x_star))], ids=str)
def test_a_class_constant_may_be_prescribed_a_random_value(value):
    assert trivial(SMOOTH, where={L: value}).verdict == "proved"


def test_a_prescription_that_divides_by_zero_in_an_empty_sum_is_no_clash():
    harmonic = each((t, T), Sum(1 / (t + eta), j, t) <= 1)
    assert trivial(T >= 1, harmonic, eq(a**2, 2), where={eta: 0}).verdict == "proved"


def test_an_instance_has_at_least_one_dimension():
    with pytest.raises(ValueError, match="1 or more"):
        Instance(start=())


def test_a_witness_keeps_the_values_that_name_its_points():
    far = replace(trivial(sq(x(1, 0)) >= 4), example=Instance({r: 1}, points={x(r, 0): 2}))
    assert far.witness.points and far.witness.meets(far)
