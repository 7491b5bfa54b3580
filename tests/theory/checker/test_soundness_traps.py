"""Terms on which a verdict could go wrong: a false statement proved, or a true one refuted."""

from dataclasses import replace

import pytest
from sympy import Rational, S, symbols

from theory.checker import rules
from theory.checker.axioms import u, w
from theory.checker.functions import Max, Min, ceiling, exp, floor, log, sqrt
from theory.checker.syntax import substitute
from theory.checker.terms import forall
from theory.instances.point import Point
from theory.language import (
    Batch,
    Coin,
    E,
    Hit,
    Instance,
    Mean,
    Refused,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    each,
    eq,
    grad,
    grad_i,
    le,
    lt,
    sq,
    uniform,
    x,
)
from theory.ledger import lookup
from theory.symbols import T, alpha, b, eps, j, n, r, t

a, c = symbols("a c")
HALF, TINY = Rational(1, 2), Rational(1, 10**200)
# SymPy's floats take the first for 1, and the second, which is nearly 1, for 0.
ABOVE_ONE, NEARLY_ONE = exp(TINY), exp(200) * log(1 + exp(-200))


def stated(given, claim, **parts):
    return Statement("test", "", given, [claim], **parts)


def test_a_rounding_error_does_not_prove_a_contradiction():
    def proof(p):
        both = p.axiom("ceiling-above", a=ABOVE_ONE) + p.axiom("exp-tangent", a=TINY)
        return p.combine(p.goal, [(1 / TINY, both)])

    assert stated([], le(1, 0), proof=proof).verdict == "refuted"


@pytest.mark.parametrize("value", [ABOVE_ONE, NEARLY_ONE], ids=["above", "nearly"])
@pytest.mark.parametrize("term", [floor(a), ceiling(a), Max(a, HALF), Min(a, HALF), Max(a + c, c)], ids=str)
def test_no_rule_rounds_or_orders_an_irrational(term, value):
    assert substitute(term, {a: value}).func is term.func
    assert rules.rewrite(term, rules.assume(eq(a, value))).claim.args[1].func is term.func


def test_tossing_a_coin_does_not_round_an_irrational():
    assert rules.tower(ceiling(Coin(HALF, r, t) * ABOVE_ONE), (r, t)).claim.args[1].has(ceiling)


@pytest.mark.parametrize("term", [sqrt(a**2), exp(a), log(a)], ids=str)
@pytest.mark.parametrize("inner", [a - HALF, floor(2 * a), log(2 * a)], ids=str)
def test_no_rule_guesses_the_sign_of_an_irrational(term, inner):
    value = substitute(inner, {a: NEARLY_ONE})
    result = substitute(term, {a: value})
    assert result.func is term.func and result.has(value)


@pytest.mark.parametrize(
    "true",
    [le(exp(a), ceiling(exp(a))), le(Rational(3, 4), Max(log(1 + a) / a, HALF))],
    ids=["ceiling", "max"],
)
def test_an_instance_rounds_and_orders_exactly(true):
    assert not Instance({a: TINY}).refutes(stated([], true))


def test_a_summand_that_becomes_a_sum_is_not_a_further_range():
    output, proof = sq(X(r + 1)), lambda p: p.show(p.goal, p.output(sq(X(r + 1))))
    lemma = stated(
        [uniform(X(r + 1), c * Sum(w, j, 2), (t, 1))], eq(E(output), 4 * c**2 * sq(w)), proof=proof
    )
    whole, part = uniform(X(r + 1), Sum(w, j, 2), (t, 1)), uniform(X(r + 1), w, (t, 1), (j, 2))
    for choice, verdict in ((whole, "proved"), (part, "refuted")):
        used = stated([choice], eq(E(output), 4 * sq(w)), proof=lambda p: p.use(lemma, c=1))
        assert replace(used, counterexample=Instance(points={w: 1})).verdict == verdict


def test_a_refusal_can_name_a_uniform_output():
    choice = uniform(X(r + 1), x(r, t), (t, T))
    with pytest.raises(ValueError, match=r"cannot decide .* uniform"):
        Instance({T: 1}).refutes(stated([], choice))


def test_a_sum_cannot_run_up_to_its_own_index():
    """Its side conditions would be asked for on the empty range 0 <= t < t."""
    with pytest.raises(Refused, match="not well formed"):
        rules.combine(eq(Sum(sqrt((t - a) ** 2), t, t), Sum(t - a, t, t)), [])
    with pytest.raises(Refused, match="not well formed"):
        rules.telescoping(a * t, t, t + 1)


def test_an_algorithm_cannot_look_ahead_through_a_bound_index():
    with pytest.raises(ValueError, match="its own t"):
        algorithm("a cheat", each((t, T), eq(x(r, t + 1), Sum(Batch(grad_i(u), 1, r, t), t, 2))))


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"points": {u: (1, 1)}}, "one dimension"), ({"values": {a: sqrt(2)}}, "rational")],
)
def test_an_instance_is_judged_in_one_dimension_and_in_fractions(fields, message):
    with pytest.raises(ValueError, match=message):
        Instance(**fields)


@pytest.mark.parametrize(
    ("claim", "where", "message"),
    [
        (eq(Mean(sq(grad_i(u))), sq(grad(u))), {n: 1}, "number of components"),
        (le(E(Coin(a, r, 0)), 1), {}, "probabilities"),
        (eq(E(Batch(u, b, r, 0)), u), {}, "at least one index"),
    ],
    ids=["n", "coin", "batch"],
)
def test_an_instance_outside_the_model_refutes_nothing(claim, where, message):
    instance = Instance({a: 2, b: 0}, curvatures=(1, -1), points={u: 1})
    with pytest.raises(ValueError, match=message):
        instance.refutes(stated([], claim, where=where))


def test_a_value_of_n_repeats_the_components():
    chance = eq(E(Hit(1, r, 0)), Rational(1, 4))
    assert Instance(curvatures=(1, -1)).refutes(stated([], chance))
    assert not Instance({n: 4}, curvatures=(1, -1)).refutes(stated([], chance))
    assert not Instance(curvatures=(1, -1)).refutes(stated([], chance, where={n: 4}))


def test_a_point_gives_an_integer_a_whole_value():
    with pytest.raises(ValueError, match="whole number"):
        Point({t: HALF}).refutes(stated([t > 0], t >= 1))


@pytest.mark.parametrize(
    ("id", "where"),
    [
        ("corollary-2", {alpha: Rational(2, 3)}),
        ("corollary-12-any-accuracy", {eps: 1 / n}),
        ("minibatch-sgd", {b: 1}),
    ],
    ids=str,
)
def test_a_family_does_not_refute_a_true_special_case(id, where):
    printed = lookup(id)
    assert not printed.counterexample.refutes(replace(printed, where={**printed.where, **where}))


@pytest.mark.parametrize("kind", [list, iter])
def test_a_rule_loses_nothing_that_it_can_read_only_once(kind):
    weak, strong, one = le(1, a), le(2, a), rules.specialise(rules.axiom("one"), {})
    from_strong = rules.combine(weak, kind([(S.One, rules.assume(strong)), (S.One, one)]))
    assert from_strong.hypotheses == {strong}
    assert rules.discharge(rules.assume(weak), kind([from_strong])).hypotheses == {strong}
    assert rules.generalise(from_strong, kind([a]), kind([strong])).claim == forall([a], [strong], weak)
    with pytest.raises(Refused, match="Not an identity"):
        rules.combine(lt(a, a), kind([(S.One, rules.assume(lt(0, a)))]))


def test_nested_maxima_and_minima_keep_their_arguments():
    """SymPy 1.14 makes Min(5, Max(c, Min(1, d))) of Min(5, Max(3, a), Max(c, Min(1, d)))."""
    d, e = symbols("d e")
    clipped, values = Max(c, Min(1, d)), {a: 0, c: 4, d: 0}
    true = stated([], le(Min(5, Max(3, a), e), Max(3, a)), where={e: clipped})
    assert not Instance(values).refutes(true)

    def proof(p):
        lemma = p.axiom("min-below", a=Max(3, a), c=Min(5, clipped))
        return p.assuming().forall(lemma, a, c, d).at(a=0, c=4, d=0)

    assert stated([], le(4, 3), proof=proof).verdict == "refuted"


def test_an_equation_outside_an_algorithm_cannot_look_ahead_either():
    """An iterate is known before the draws of its time, so this one would force a variance of zero."""
    sampled = eq(Sequence("v")(r, t), Batch(grad_i(x(r, t)), 1, r, t))
    with pytest.raises(ValueError, match="not known before it"):
        _ = stated([sampled], le(0, 1), proof=lambda p: p.show(p.goal)).verdict


def test_a_loop_cannot_define_one_vector_at_every_step():
    with pytest.raises(ValueError, match="for every t"):
        algorithm("a slip", each((t, T), eq(X(r + 1), x(r, t))))


def test_a_statement_keeps_what_it_was_given():
    given, where = [c >= 2], {c: a}
    statement = stated(given, le(1, c), where=where, proof=lambda p: p.show(p.goal))
    given[0], where[c] = c >= 0, 0
    assert (statement.hypotheses, statement.verdict) == ((le(2, a),), "proved")

    once = stated(iter([a >= 2]), le(1, a))
    assert once.hypotheses == replace(once).hypotheses == (le(2, a),)
    assert Statement("empty", "", [], iter([]), proof=lambda p: []).verdict == "undecided"


def test_a_point_has_at_least_one_component():
    with pytest.raises(ValueError, match="at least 1"):
        Point({n: 0, a: 1}).refutes(stated([a > 0], a <= n * a))
