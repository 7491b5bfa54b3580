"""The axioms and the rules, evaluated on small finite sums with exact expectations."""

from dataclasses import replace
from functools import partial
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, sympify

from theory.arithmetic.evaluation import Unsettled
from theory.checker import rules
from theory.checker.algebra import clear, conditions, expand
from theory.checker.axioms import a, axioms, c, p, u, w, z
from theory.checker.terms import Forall, forall
from theory.inequalities.certificate import expression
from theory.instances.evaluator import Evaluator
from theory.language import (
    Batch,
    Coin,
    E,
    Hit,
    Instance,
    Mean,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    dot,
    each,
    eq,
    exp,
    f,
    f_i,
    grad,
    grad_i,
    log,
    lt,
    power,
    sq,
    sqrt,
    uniform,
    x,
)
from theory.symbols import L, j, r, t

quarters = st.integers(-12, 12).map(lambda k: Rational(k, 4))
pairs = st.tuples(quarters, quarters)


@st.composite
def instances(draw):
    curvatures, slopes = zip(*draw(st.lists(pairs, min_size=2, max_size=2, unique=True)), strict=True)
    values = {a: draw(quarters), c: draw(quarters), p: draw(quarters), z: draw(st.integers(-2, 3)), t: 1}
    values[L] = max(*map(abs, curvatures), Rational(1, 4))
    radius = draw(st.sampled_from([None, 1]))
    return Instance(values, curvatures, slopes, radius, draw(pairs), {u: draw(pairs), w: draw(pairs)})


def is_met(law, instance):
    """True or False where the premises hold, else None. Equal irrationals cannot be told apart."""
    _, premises, body = law.args
    evaluator = Evaluator(instance, Statement("", "", [], [body]))
    if not all(map(evaluator.holds, premises)):
        return None
    try:
        return evaluator.holds(body)
    except Unsettled:
        return not isinstance(body, lt)


# Premises that random values would seldom meet.
_TIED = {"antisymmetry": lambda i: replace(i, values={**i.values, c: i.values[a]})}
_TIED["power-monotone"] = lambda i: replace(i, values={**i.values, c: i.values[a] + abs(i.values[c])})
_TIED["quadratic-bound"] = lambda i: replace(
    i, values={**i.values, L: i.values[L] * (abs(i.values[a]) + abs(i.values[c]))}
)
_TIED["definite"] = lambda i: replace(i, points={u: (0, i.points[u][1] // 2)})


@pytest.mark.parametrize("order", [1, 3])
def test_every_axiom_holds(order):
    tried = set()

    @settings(max_examples=40)
    @given(instances())
    def check(instance):
        for name, law in axioms(order).items():
            if order == 3 or law != axioms()[name]:
                outcome = is_met(law, _TIED.get(name, lambda i: i)(instance))
                assert outcome is not False, name
                tried.update([name] if outcome else [])

    check()
    assert tried == (set(axioms()) if order == 3 else {"exp-below", "exp-above"})


def test_a_wrong_axiom_would_be_seen():
    variables, premises, body = axioms()["descent"].args
    weakened = Forall(variables, premises, body.xreplace({L: L / 2}))
    assert is_met(weakened, Instance({L: 1}, points={u: 0, w: 1})) is False


@pytest.mark.parametrize("radius", [None, 1])
def test_a_wrong_quadratic_bound_would_be_seen(radius):
    variables, (positive, smooth), body = (law := axioms()["quadratic-bound"]).args
    # -f_i + 2 f has the curvatures 2 and -1, which f, with its 1/2, does not bound.
    instance = Instance({L: 2, a: -1, c: 2}, (-1, 2), radius=radius, points={u: 0, w: 1})
    halved = forall(variables, (positive, smooth), body.xreplace({L: L / 2}))
    assert (is_met(law, instance), is_met(halved, instance)) == (True, False)
    gentle = replace(instance, values={**instance.values, L: 1})
    of_f_alone = forall(variables, (positive, smooth.xreplace({a: 0, c: 1})), body)
    assert (is_met(law, gentle), is_met(of_f_alone, gentle)) == (None, False)


# Two steps of a method that uses every kind of draw, so that past and future iterates really are random.
table = Sequence("a", per_component=True)
THIRD = Rational(1, 3)
METHOD = algorithm(
    "a mixture",
    eq(x(r, 0), X(r)),
    eq(table(r, 0), grad_i(X(r))),
    each((t, 2), eq(x(r, t + 1), x(r, t) - Batch(grad_i(x(r, t)), t + 1, r, t) + Coin(THIRD, r, t) * u)),
    each((t, 2), eq(table(r, t + 1), table(r, t) + Hit(t + 1, r, t) * x(r, t))),
    uniform(X(r + 1), x(r, t), (t, 2)),
)
NOW = (r, sympify(1))


def batch(size, body):
    return Batch(body, size, *NOW)


vectors = st.recursive(
    st.sampled_from(
        [
            u,
            x(r, 0),
            x(r, 1),
            x(r, 2),
            table(r, 1),
            grad_i(x(r, 1)),
            batch(2, grad_i(x(r, 1))),
            batch(2, table(r, 1)),
        ]
    ),
    lambda inner: st.one_of(
        st.builds(
            lambda v, q, y: v + q * y, inner, st.sampled_from([-1, a, Coin(THIRD, *NOW), Hit(2, *NOW)]), inner
        ),
        *(
            inner.filter(bool).map(operation)
            for operation in (grad_i, grad, Mean, partial(batch, 1), partial(batch, 2))
        ),
    ).filter(bool),
    max_leaves=3,
)
scalars = st.recursive(
    st.one_of(
        st.builds(dot, vectors, vectors), vectors.map(sq), vectors.map(f_i), st.just(Coin(THIRD, *NOW))
    ),
    lambda inner: st.one_of(
        st.builds(lambda e, g: e * g, inner, inner),
        st.builds(lambda e, g: e - c * g, inner, inner),
        *(inner.map(operation) for operation in (Mean, E, lambda e: Sum(j * e, j, 3))),
    ),
    max_leaves=2,
)


def is_true(claim, instance):
    return Evaluator(instance, Statement("", "", [METHOD], [claim])).holds(claim)


@settings(max_examples=30)
@given(scalars, instances())
def test_expansion_and_the_tower_rule_keep_the_value(e, instance):
    assert is_true(eq(e, expression(expand(e))), instance)
    assert is_true(rules.tower(e, NOW).claim, instance)


@pytest.mark.parametrize(
    "e",
    [
        sq(batch(2, grad_i(x(r, 1)))),
        dot(batch(2, grad_i(x(r, 1))), batch(2, table(r, 1))),
        Coin(THIRD, *NOW) * dot(batch(2, grad_i(x(r, 1))), x(r, 1)),
        Mean(sq(u + Hit(2, *NOW) * table(r, 1))),
        f(x(r, 1) + Coin(THIRD, *NOW) * u),
    ],
    ids=["variance", "covariance", "coin and batch", "table", "coin inside f"],
)
def test_each_case_of_the_tower_rule_removes_its_draw(e):
    instance = Instance({}, (1, -2), (1, 3), start=(1, 2), points={u: (3, -1)})
    claim = rules.tower(e, NOW).claim
    assert not claim.args[1].has(Batch, Coin, Hit)
    assert is_true(claim, instance)
    assert not is_true(eq(claim.args[0], 2 * claim.args[1]), instance)


@pytest.mark.parametrize("side", [Coin(THIRD, *NOW), 1 - Coin(THIRD, *NOW)], ids=["heads", "tails"])
@pytest.mark.parametrize("rest", [a**2, a * c, a**2 * c**2, a / c, f(u) ** 2], ids=str)
def test_the_tower_rule_holds_where_a_coin_turns_a_root_of_a_sum_into_one_of_a_product(rest, side):
    root, met = sqrt(rest + 7 * side**2), 0
    for e, first, second in product([root, root * dot(batch(2, grad_i(u)), u)], (-3, 3), (-3, 3)):
        fact = rules.tower(e, NOW)
        instance = Instance({a: first, c: second}, (first,), points={u: 1})
        if all(is_true(need, instance) for need in sorted(fact.hypotheses, key=str) if not need.has(power)):
            met += 1
            assert is_true(fact.claim, instance)
    assert met


def test_a_coin_does_not_take_the_absolute_value_off_a_root():
    coin = Coin(Rational(1, 2), r, t)

    def proof(p):
        p.have(a**2 + coin**2 >= 0, p.square(a) + p.square(coin))
        return p.show(p.goal)

    claim = eq(E(sqrt(a**2 + coin**2)), sqrt(a**2 + 1) / 2 + a / 2)
    unsigned, signed = (Statement("", "", given, [claim], proof=proof) for given in ([], [a >= 0]))
    assert unsigned.failure is not None and signed.verdict == "proved"


HIDING = {
    "mean": Mean,
    "sum": lambda e: Sum(e, j, 1),
    "difference": lambda e: (1 + a) * e - a * e,
    "twice": lambda e: exp(Mean(log(e))),
}


@pytest.mark.parametrize("hide", HIDING)
@pytest.mark.parametrize("outer", [E, lambda e: E(Sum(e * f(x(r, t)), t, 1))], ids=["E", "sum"])
def test_a_hidden_logarithm_does_not_take_the_absolute_value_off_a_root(hide, outer):
    y = f(X(r))
    size = exp(HIDING[hide](log(y**2)) / 2)
    claims = [eq(outer(size), outer(y))]
    stated = Statement("", "", [y**2 > 0, log(y**2) > 0], claims, proof=lambda p: p.combine(p.goal, []))
    assert stated.verdict != "proved"


@settings(max_examples=10)
@given(instances(), st.integers(0, 2))
def test_telescoping_and_the_random_output(instance, count):
    potential = E(f(x(r, t)) + a * t * sq(x(r, t)))
    assert is_true(rules.telescoping(potential, t, sympify(count)).claim, instance)
    assert is_true(rules.output(rules.assume(METHOD.claims[-1]), w, sq(grad(w))).claim, instance)


radicals = st.recursive(
    st.sampled_from([a, c, a + c, sympify(2), Rational(9, 4), 1 - a]),
    lambda inner: st.one_of(
        st.builds(lambda e, g: e * g + 1, inner, inner),
        st.builds(lambda e, g: e * g, inner, inner),
        st.builds(power, inner, st.sampled_from([-1, 2, Rational(1, 2), Rational(-3, 2), p, p - 1])),
    ),
    max_leaves=5,
)


@settings(max_examples=100)
@given(radicals, st.tuples(quarters, quarters, quarters))
def test_powers_expand_correctly_wherever_their_conditions_hold(e, numbers):
    values = dict(zip((a, c, p), numbers, strict=True))
    polynomial, factor = clear(expand(e))
    sides = [condition.slack.xreplace(values).evalf(40) for condition in conditions(e)]
    if all(side.is_positive for side in sides):
        error = (e * factor - expression(polynomial)).xreplace(values).evalf(40, chop=True)
        assert abs(error) < 1e-25 and factor.xreplace(values) > 0
