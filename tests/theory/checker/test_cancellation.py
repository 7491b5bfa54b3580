"""A value that is put in for a symbol cannot cancel a division by zero, a root or a logarithm."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Integer, S, symbols

from theory.arithmetic.evaluation import sign
from theory.checker import rules
from theory.checker.cancellation import cancelled
from theory.checker.syntax import substitute
from theory.checker.terms import forall
from theory.instances.point import Point
from theory.language import (
    Hit,
    Instance,
    Refused,
    Statement,
    Sum,
    each,
    eq,
    f_i,
    floor,
    for_all,
    le,
    log,
    lt,
    sq,
    sqrt,
    x_star,
)
from theory.symbols import L, T, eta, j, n, r, t

a, c = symbols("a c")


def shown(given, claim, where):
    return Statement("s", "", given, [claim], where, proof=lambda p: p.show(p.goal))


def by_induction(*given):
    """At t = 0 the claim is 1 <= 1, and where a + t > 0 it passes on."""
    claim = le(a / (a + t), 1)

    def proof(p):
        q = p.within(t, T)
        return q.induction(claim, p.fact(le(1, 1)), q.assuming(claim).show(claim.subs(t, t + 1)))

    return Statement("s", "", [T >= 0, *given], [each((t, T + 1), claim)], proof=proof)


def test_induction_needs_its_claim_defined_at_the_start():
    assert by_induction(a > 0).verdict == "proved"
    assert by_induction(a >= 0).verdict == "undecided"


def test_induction_needs_a_claim_in_a_loop_defined_too():
    needs = rules.induction(each((j, T), le(t / (a + j), 0)), t, T).hypotheses
    assert each((j, T), lt(0, a + j)) in needs


@pytest.mark.parametrize(
    ("premise", "values", "need"),
    [
        (le(a / c, 1), {a: c}, lt(0, c)),
        (le(a * log(c), 0), {a: S.Zero}, lt(0, c)),
        (le(sqrt(a) - sqrt(c), 0), {a: c}, le(0, c)),
        (each((t, T), le(a / (c + t), 0)), {a: S.Zero}, each((t, T), lt(0, c + t))),
        (le(a * Sum(1 / (c + t), t, T), Sum(1 / (c + t), t, j)), {a: S.Zero}, each((t, T), lt(0, c + t))),
    ],
    ids=str,
)
def test_an_instance_needs_its_premises_defined(premise, values, need):
    general = rules.assume(forall([a, c], [premise], le(1, 0)))
    assert need in rules.specialise(general, values).hypotheses
    assert need not in rules.specialise(general, {}).hypotheses


def test_so_does_a_premise_inside_the_conclusion():
    general = rules.assume(forall([a], [], forall([c], [le(a / c, 1)], lt(0, c**2))))
    assert forall([c], [], lt(0, c)) in rules.specialise(general, {a: S.Zero}).hypotheses


@pytest.mark.parametrize(
    ("weak", "enough", "claim", "where"),
    [
        (L >= 0, L > 0, eq(L * eta, 1), {eta: 1 / L}),
        (L >= 0, L > 0, eq(eta, 1), {eta: a / L, a: L}),
        (c < 0, c > 0, le(a * log(c), 0), {a: 0}),
        (c < 0, c >= 0, le(a * eta, 0), {a: 0, eta: sqrt(c)}),
        (c >= 0, c > 0, each((t, T), le(a / (c + t), 0)), {a: 0}),
    ],
    ids=str,
)
def test_a_prescription_does_not_make_a_claim_defined(weak, enough, claim, where):
    assert shown([weak], claim, where).verdict == "undecided"
    assert shown([enough], claim, where).verdict == "proved"


LEAVES = st.sampled_from([a, c, a - c, a + 1, Integer(2)])
TERMS = st.recursive(
    LEAVES,
    lambda terms: st.one_of(
        st.builds(lambda u, w: u * w, terms, terms),
        st.builds(lambda u, w: u - w, terms, terms),
        st.builds(lambda u, w: u / w if w != 0 else u, terms, terms),
        st.builds(sqrt, terms),
        st.builds(log, terms),
    ),
    max_leaves=4,
)


def defined(e, point):
    try:
        sign(e, point)
    except (ValueError, ZeroDivisionError):
        return False
    return True


@settings(max_examples=400)
@given(TERMS, st.sampled_from([S.Zero, S.One, c, -c, c**2]), st.integers(-2, 2))
def test_where_the_conditions_hold_the_term_was_defined_before_the_substitution(e, value, at):
    try:
        needs, after = cancelled(le(0, e), {a: value}, to_prove=True), substitute(e, {a: value})
    except Refused:
        return
    met = all(defined(k.slack, {c: at}) and sign(k.slack, {c: at}) >= isinstance(k, lt) for k in needs)
    assert not (met and defined(after, {c: at})) or defined(e, {a: value, c: at})


def test_the_checker_and_not_the_search_vouches_that_a_claim_is_defined():
    def careless(p):
        p.scope.learn(p.assuming(L > 0).fact(L > 0).fact)
        return p.show(p.goal)

    assert Statement("s", "", [], [le(L * eta, 1)], {eta: 1 / L}, proof=careless).verdict == "undecided"


@pytest.mark.parametrize(
    ("given", "where"), [(le(L * eta, 1), {eta: 1 / L}), (le(log(L), log(L) + 1), {})], ids=str
)
def test_a_point_at_which_a_hypothesis_is_undefined_refutes_nothing(given, where):
    assert Point({L: 1}).refutes(shown([given], L > 1, where))
    with pytest.raises((ValueError, ZeroDivisionError)):
        Point({L: 0}).refutes(shown([given], L > 1, where))


def test_a_loop_does_not_vouch_for_a_prescribed_value_that_names_its_index():
    def stated(*given):
        claims, where = [each((t, T), le(a, 0))], {a: c / (t + 1), c: 0}
        return Statement("s", "", given, claims, where, proof=lambda p: p.fact(p.goal))

    assert stated().failure is not None and stated(t >= 0).verdict == "proved"


@pytest.mark.parametrize(("count", "where"), [(floor(1 / c), {}), (floor(a * c), {a: 1 / c})])
def test_a_count_inside_a_claim_at_all_points_must_be_defined(count, where):
    def proof(p):
        q = p.within(t, count)
        return p.for_all(lambda y: q.forall(q.square(y)))

    claims = [for_all(lambda y: each((t, count), le(0, sq(y))))]
    undefined, defined = (
        Statement("s", "", [sign], claims, where, proof=proof) for sign in (eq(c, 0), c > 0)
    )
    assert not undefined.is_proved and defined.is_proved


def test_an_instance_sees_the_draw_that_a_prescribed_value_cancels():
    stated = Statement("s", "", [a / Hit(1, r, t) <= 1], [n <= 1], {a: 0})
    assert stated.verdict == "undecided"
    with pytest.raises(ValueError, match="not defined"):
        Instance({n: 2, t: 0}).meets(stated)


@pytest.mark.parametrize("curvatures", [[1, 0], [0, 1]])
def test_a_prescribed_value_must_be_defined_for_every_component_even_if_it_cancels(curvatures):
    stated = Statement("s", "", [a >= 0], [n <= 1], {a: c / f_i(x_star), c: 0})
    with pytest.raises(ValueError, match="not defined"):
        Instance(curvatures=curvatures, points={x_star: 1}).refutes(stated)
