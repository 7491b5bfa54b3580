"""Which counterexample stands, and what a statement says about it and about one that does not."""

import pytest
from sympy import Rational, Symbol

from theory.instances import search
from theory.instances.point import Point
from theory.language import (
    GAP,
    SMOOTH,
    Batch,
    Instance,
    Numbers,
    Refused,
    Statement,
    Sum,
    Unproved,
    algorithm,
    each,
    eq,
    exp,
    f,
    f_i,
    for_all,
    grad,
    grad_i,
    le,
    log,
    lt,
    sq,
    x,
)
from theory.notation.markdown import plain
from theory.symbols import Delta, L, T, b, eta, f_star, n, r, t

a, step = Symbol("a"), Numbers(r"\gamma")
now, after = x(r, t), x(r, t + 1)
TWO = Instance({T: 3}, (1, 3))


def stated(given, *claims, **parts):
    return Statement("s", "", given, claims, **parts)


@pytest.mark.parametrize(
    ("claims", "ending"),
    [
        ([lt(f(x(r, 0)), 1)], "the claim reads 1 < 1."),
        ([eq(grad(x(r, 0)), x(r, 0))], "the claim reads 2 = 1."),
        ([f(x(r, 0)) <= 0, le(0, 1)], "the claim f(x^(t=0)) <= 0 reads 1 <= 0."),
        ([each((t, T), t * f(now) <= 1)], "the claim reads 2 <= 1 at t = 2."),
        ([f_i(x(r, 0)) <= 1], "the claim reads 3/2 <= 1 at i = 2."),
        ([Batch(f_i(x(r, 0)), 1, r, 0) <= 1], "the claim reads 3/2 <= 1 at draws of probability 1/2."),
        ([for_all(lambda u: f(u) <= 3)], "the claim reads 4 <= 3 at u = 2."),
        ([for_all(lambda u: f(u) <= 10**9)], "the claim fails at some points."),
        ([exp(f(x(r, 0))) <= Rational(2718, 1000)], "the claim reads 2.7182818 <= 2.718 (rounded)."),
        ([f(x(r, 0)) <= Rational(1, 7**9000)], "the claim reads 1 <= 1.311 * 10^(-7606) (rounded)."),
        ([log(4 * f(x(r, 0))) - 2 * log(2) <= -1], "<= -1."),
    ],
)
def test_the_explanation_shows_the_claim_that_breaks_and_where(claims, ending):
    statement = stated([], *claims, counterexample=TWO)
    assert statement.refutation is TWO and plain(statement.explanation).endswith(ending)


def test_a_statement_about_numbers_is_refuted_without_a_sum():
    assert (
        stated([a > 0], a <= a**2).explanation
        == r"$a = \frac{1}{2}$: the claim reads $\frac{1}{2} \le \frac{1}{4}$."
    )


def test_the_search_finds_the_point_at_which_a_claim_about_all_points_fails():
    assert (
        " at $u = " in stated([SMOOTH], for_all(lambda u: sq(grad(u)) ** 2 <= L**4 * sq(u) ** 2)).explanation
    )


@pytest.mark.parametrize(
    ("proof", "kind"), [(lambda p: p.show(p.goal), Unproved), (lambda p: 2.0 * p.fact(a > 0), Refused)]
)
def test_the_failure_keeps_its_type_and_gains_the_counterexample(proof, kind):
    statement = stated([a > 0], a <= 1, proof=proof)
    assert isinstance(statement.failure, kind)
    assert str(statement.failure).endswith(
        "\nThe statement is false. Counterexample: a = 2: the claim reads 2 <= 1."
    )


SGD = algorithm("SGD", eq(after, now - Batch(grad_i(now), b, r, t)))
VALUES = {L: 1, Delta: 1, f_star: 0, t: 0, b: 1, eta: 1}


@pytest.mark.parametrize(
    ("instance", "why"),
    [
        (
            Instance(VALUES, (1, 2)),
            "misses the hypothesis “each f_i is L-smooth”, which reads 4 <= 1 at u = 0, w = 1, i = 2.",
        ),
        (Instance(VALUES | {L: 0}), "misses the hypothesis L > 0 of “each f_i is L-smooth”"),
        (Instance(VALUES, start=2), "Delta >= 0”, which reads 2 <= 1."),
        (Instance(VALUES | {b: 0}), "misses the hypothesis “SGD”, whose line x[t+1] = "),
        (Instance(VALUES | {eta: 0}), "misses the hypothesis eta > 0, which reads 0 < 0."),
        (Instance(VALUES), "meets the hypotheses, but every claim holds on it."),
        (Point(VALUES | {n: 1}), "does not refute it."),
    ],
)
def test_a_counterexample_that_does_not_refute_is_told_why_and_the_search_goes_on(instance, why, caplog):
    statement = stated([SMOOTH, GAP, SGD, eta > 0], eta <= 1, counterexample=instance)
    assert statement.verdict == "refuted" and statement.refutation is not instance
    assert why in str(statement.failure) and caplog.text.count(why) == 1


def test_a_proved_statement_warns_of_its_counterexample_and_is_not_searched(caplog, monkeypatch):
    monkeypatch.delattr(search, "find_counterexample")
    true = stated([a >= 2], a >= 1, proof=lambda p: p.show(p.goal), counterexample=Instance({a: 0}))
    assert (true.verdict, true.failure, true.refutation, true.explanation) == ("proved", None, None, None)
    assert "The counterexample given for s misses the hypothesis a >= 2" in caplog.text


@pytest.mark.parametrize(
    ("statement", "why"),
    [
        (stated([eta > 0], eta <= 1, where={a: 1}), "`where` prescribes a, which s does not mention"),
        (stated([eq(after, now)], each((t, T), f(after) <= f(now))), "has a hypothesis for a single t"),
        (stated([step(t) > 0], Sum(step(t), t, T) >= 0), "has a hypothesis for a single t"),
        (stated([eq(x(r, 1), x(r, 2))], le(1, 0)), "No counterexample was looked for"),
        (stated([], le(1, 0), where={L * eta: 1}), "is not a symbol"),
    ],
)
def test_a_likely_slip_leaves_the_statement_undecided_and_is_named(statement, why):
    assert (statement.verdict, statement.refutation) == ("undecided", None) and why in str(statement.failure)


def test_a_fault_in_the_search_leaves_the_statement_undecided(monkeypatch):
    monkeypatch.setattr(search, "Constraints", None)
    statement = stated([], le(1, 0))
    assert statement.verdict == "undecided" and "not callable" in str(statement.failure)


@pytest.mark.parametrize(
    "statement",
    [
        stated([a**2 <= 2], a**2 < 2),
        stated([a > 0, a**2 < Rational(1, 10**40)], a < Rational(1, 10**20)),
        stated([], le((a + 10**12) ** 2 - 10**24 - 2 * 10**12 * a, a**2)),
        stated(
            [for_all(lambda u: f(u) >= -(10**30)), for_all(lambda u: f(u) <= 10**30)],
            for_all(lambda u: f(u) <= 10**30),
        ),
    ],
)
def test_what_only_floats_take_for_a_counterexample_does_not_count(statement):
    assert statement.verdict == "undecided"


def test_every_value_that_an_instance_lacks_is_named_at_once():
    with pytest.raises(ValueError, match="gives no value to L, a or eta"):
        Instance({}).refutes(stated([L > 0, eta > 0], a * L * eta <= 0))


def test_a_curvature_beyond_the_radius_needs_a_radius():
    with pytest.raises(ValueError, match="needs a radius"):
        Instance({}, beyond=-1)


def test_a_cube_root_reads_as_a_power_in_a_terminal():
    assert plain(r"$\sqrt[3]{n} \le 2$") == "(n)^(1/3) <= 2"
