"""Ways to cheat, each of which the checker must refuse."""

import dataclasses

import pytest
from sympy import Abs, Float, Function, Rational, Symbol, symbols, sympify

from theory.checker import rules
from theory.checker.axioms import closed, u, w
from theory.checker.functions import floor, log, sqrt
from theory.checker.terms import Uniform, Vector, below, forall
from theory.language import (
    SMOOTH,
    Batch,
    Coin,
    E,
    Mean,
    Refused,
    Statement,
    Sum,
    X,
    algorithm,
    dot,
    each,
    eq,
    f,
    grad,
    grad_i,
    le,
    lt,
    sq,
    uniform,
    x,
)
from theory.prover.proof import Known
from theory.symbols import L, T, b, eta, m, n, r, s, t

a, c = symbols("a c")
ONE = sympify(1)
now, after = x(r, t), x(r, t + 1)
noise = Batch(grad_i(now), b, r, t) - grad(now)


def verdict(given, claim, proof=lambda p: p.show(p.goal)):
    return Statement("test", "", given, [claim], proof=proof).verdict


def is_proved(given, claim, proof=lambda p: p.show(p.goal)):
    """Spares the search for a counterexample."""
    return Statement("test", "", given, [claim], proof=proof).is_proved


@pytest.mark.parametrize(
    "term",
    [
        Float(1) * a,
        a + 0.5,
        a ** Float(2),
        Symbol("p", positive=True),
        Abs(a),
        Function("g")(a),
        a / 0,
        sympify(-1) ** Rational(1, 2),
        u * w,
        u + a,
        1 / u,
        f(a),
        x(r, a),
        x(r, t / 2),
        x(r, floor(f(now))),
        Coin(f(now), r, t),
        Batch(grad_i(now), a, r, t),
        Sum(a, n, m),
        Sum(a, c, m),
    ],
    ids=str,
)
def test_ill_formed_terms_are_refused(term):
    with pytest.raises(Refused, match=r"not well formed|not supported"):
        rules.assume(eq(term, term))


def test_a_float_multiplier_is_refused():
    with pytest.raises(Refused, match="not well formed"):
        rules.combine(le(0, a), [(Float(1), rules.assume(le(0, a)))])
    assert verdict([a >= 0], le(0, 2 * a), lambda p: 2.0 * p.fact(a >= 0)) == "undecided"


@pytest.mark.parametrize(
    ("claim", "needed"),
    [
        (eq(1 / a + 1 / c, (a + c) / (a * c)), [a > 0, c > 0]),
        (eq((a**2 - 1) / (a - 1), a + 1), [a > 1]),
        (eq(sqrt(a**2), a), [a >= 0]),
        (eq(sqrt(a * c), sqrt(a) * sqrt(c)), [a >= 0, c >= 0]),
        (eq(a ** (c + 1), a * a**c), [a > 0]),
        (le(log(a), a - 1), [a > 0]),
        (eq(Sum(a, t, m), m * a), [m >= 0]),
        (eq(Sum((t**2 - a**2) / (t + a), t, m), Sum((t**2 - a**2) / (t + a), t, m)), [m >= 0, a > 0]),
        (eq(E(Coin(a, r, t)), a), [a >= 0, a <= 1]),
        (eq(E(noise), 0), [b >= 1]),
    ],
    ids=str,
)
def test_what_is_not_shown_to_be_defined_is_refused(claim, needed):
    def proof(p):
        if claim.has(log):
            return p.axiom("log-tangent")
        return p.combine(p.goal, [(1, p.show(p.goal))])

    assert verdict(needed, claim, proof) == "proved"
    assert not is_proved(needed[:-1], claim, proof)


def test_a_multiplier_of_unknown_sign_is_refused():
    def scale(p):
        return c * p.fact(a >= 0)

    assert verdict([a >= 0, c >= 0], le(0, a * c), scale) == "proved"
    assert verdict([a >= 0], le(0, a * c), scale) == "refuted"
    assert le(0, -1) in rules.combine(le(0, -a), [(-ONE, rules.assume(le(0, a)))]).hypotheses


@pytest.mark.parametrize(
    ("claim", "multiplier", "known"),
    [(lt(0, a), 1, le(0, a)), (eq(0, a), 1, le(0, a)), (le(0, 2 * a), 1, le(0, a)), (le(0, a), u, le(0, a))],
    ids=str,
)
def test_a_combination_must_be_an_identity_of_the_right_strength(claim, multiplier, known):
    with pytest.raises(Refused):
        rules.combine(claim, [(sympify(multiplier), rules.assume(known))])


def test_zero_times_a_strict_fact_is_not_strict():
    assert lt(0, 0) in rules.combine(lt(0, 0), [(sympify(0), rules.assume(lt(0, a)))]).hypotheses


def test_only_rules_make_facts():
    fact = rules.assume(le(1, 0))
    with pytest.raises(Refused):
        rules.Fact(le(1, 0), frozenset(), frozenset(), frozenset())
    with pytest.raises(Refused):
        dataclasses.replace(fact, hypotheses=frozenset())
    with pytest.raises(dataclasses.FrozenInstanceError):
        fact.hypotheses = frozenset()
    with pytest.raises(Refused, match="no axiom"):
        rules.axiom("theorem-2")


def test_a_proof_cannot_bring_its_own_assumption():
    goal = le(1, a)
    assert verdict([], goal, lambda p: p.assuming(goal).fact(goal)) == "refuted"
    assert verdict([], goal, lambda p: Known(rules.assume(goal), p)) == "refuted"

    def widened(p):
        p.scope.assumed |= {goal}
        return Known(rules.assume(goal), p)

    statement = Statement("test", "", [], [goal], proof=widened)
    assert "assumes what the statement does not" in str(statement.failure)


def test_a_proof_cannot_change_its_goal():
    def easier(p):
        p.goals = (le(0, 1),)
        return p.show(p.goal)

    assert verdict([], le(1, a), easier) == "refuted"
    with pytest.raises(Refused, match="another claim"):
        rules.establish(rules.assume(le(0, a)), closed(le(1, a), le(0, a)))


def test_using_a_statement_discharges_its_hypotheses():
    lemma = Statement("lemma", "", [a >= 2], [le(1, a)], proof=lambda p: p.show(p.goal))
    assert verdict([c >= 3], le(1, c), lambda p: p.use(lemma, a=c)) == "proved"
    assert verdict([c >= 0], le(1, c), lambda p: p.use(lemma, a=c)) == "refuted"


def test_a_variable_that_is_assumed_about_is_not_arbitrary():
    with pytest.raises(Refused, match="Cannot generalise"):
        rules.generalise(rules.assume(eq(t, 0)), [t], [])
    with pytest.raises(Refused, match="not well formed"):
        rules.generalise(rules.assume(le(1, n)), [n], [le(1, n)])

    def sum_of_one_case(p):
        q = p.within(t, m)
        return q.sum(q.fact(le(t, 0)))

    assert verdict([t <= 0, m >= 0], le(Sum(t, t, m), 0), sum_of_one_case) == "refuted"


@pytest.mark.parametrize(
    ("general", "values"),
    [
        (forall([u], [], eq(E(sq(u)), sq(E(u)))), {u: now}),
        (forall([a], [], eq(E(a * f(now)), a * E(f(now)))), {a: f(now)}),
        (forall([u], [], eq(Mean(grad_i(u)), grad(u))), {u: grad_i(w)}),
        (forall([a], [], eq(Sum(a, t, m), m * a)), {a: t}),
        (forall([a], [], forall([c], [], le(a, a + c**2))), {a: c}),
        (forall([a], [le(0, a * f(now))], le(0, a)), {a: f(now)}),
        (forall([t], [lt(0, t)], le(1, t)), {t: Rational(1, 2)}),
        (forall([u], [], le(0, sq(u))), {u: a}),
        (forall([a], [], le(0, a**2 + c)), {c: ONE}),
    ],
    ids=str,
)
def test_an_instance_neither_captures_nor_changes_type(general, values):
    with pytest.raises(Refused):
        rules.specialise(rules.assume(general), values)


def test_rewriting_stops_at_a_bound_index():
    total = Sum(f(now), t, m)
    rewritten = rules.rewrite(total + f(now), rules.assume(eq(now, u)))
    assert rewritten.claim.args[1] == total + f(u)


def test_cases_must_be_deterministic_and_exhaustive():
    goal = le(0, c)
    with pytest.raises(Refused, match="must not depend"):
        rules.cases(le(0, f(now)), rules.assume(goal), rules.assume(goal))
    with pytest.raises(Refused, match="different claims"):
        rules.cases(le(0, a), rules.assume(goal), rules.assume(le(1, c)))
    both = rules.assume(le(0, a))
    assert le(0, a) in rules.cases(le(0, a), both, both).hypotheses


def test_induction_and_sums_ask_for_every_index():
    claim = le(t, 5)
    assert rules.induction(claim, t, m).hypotheses == {
        le(0, 5),
        forall([t], [*below(t, m), claim], le(t + 1, 5)),
    }
    assert rules.summed(claim, t, m).hypotheses == {le(0, m), each((t, m), claim)}
    for rule in (rules.induction, rules.summed):
        with pytest.raises(Refused):
            rule(claim, t, t + 1)


@pytest.mark.parametrize(
    ("other", "independent"),
    [(now, True), (x(r, t - 1), True), (X(r), True), (after, False), (x(r, s), False), (X(r + 1), False)],
    ids=str,
)
def test_a_draw_is_independent_only_of_the_past(other, independent):
    assert is_proved([b >= 1], eq(E(dot(noise, other)), 0)) == independent


def test_a_draw_is_not_independent_of_itself():
    assert verdict([b >= 1], eq(E(sq(noise)), 0)) == "refuted"
    assert verdict([b >= 1], eq(E(f(now - noise)), E(f(now)))) == "refuted"
    bound = Sum(Coin(a, r, t), t, m)
    assert rules.tower(bound**2, (r, t)).claim.args[1] == E(bound**2)


def test_the_output_is_averaged_only_through_a_fixed_function():
    choice = rules.assume(uniform(X(r + 1), now, (t, T)))
    assert isinstance(choice.claim, Uniform)
    for quantity in (dot(u, x(r, 0)), t * f(u), E(f(u))):
        with pytest.raises(Refused):
            rules.output(choice, u, quantity)
    with pytest.raises(Refused, match="uniform output"):
        rules.output(rules.assume(eq(X(r + 1), now)), Vector("v"), f(u))


@pytest.mark.parametrize(
    "line",
    [eq(now, after), eq(now, now + u), eq(now, noise), eq(after, grad_i(now)), eq(u, w), le(f(now), 0)],
    ids=str,
)
def test_an_algorithm_cannot_look_ahead_or_assert(line):
    with pytest.raises(ValueError, match=r"cannot|defines no iterate"):
        algorithm("a cheat", line)


def test_a_wrong_multiplier_shows_its_leftover():
    step = algorithm("a gradient step", eq(after, now - eta * grad(now)))
    statement = Statement(
        "test",
        "",
        [SMOOTH, step, eta > 0, L * eta <= 1],
        [f(after) <= f(now)],
        proof=lambda p: p.show(p.goal, 2 * p.descent(now, after), unfold=[after]),
    )
    assert statement.failure.leftover[f(now)] == -1
    assert "Left over:" in str(statement.failure)


def test_a_proof_must_return_what_it_showed():
    statement = Statement("test", "", [], [le(0, 1)], proof=lambda p: None)
    assert "must return one fact for each claim" in str(statement.failure)


def test_an_equation_with_an_undefined_side_rewrites_nothing():
    assert lt(0, c) in rules.rewrite(L * c, rules.assume(eq(L, a / c))).hypotheses
