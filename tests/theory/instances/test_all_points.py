"""A claim about all points is decided exactly on an instance, or is not known."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from sympy import Rational, Symbol

from theory.arithmetic.quadratics import Quadratic, infimum
from theory.arithmetic.values import Undecidable
from theory.checker.axioms import u, w
from theory.checker.terms import forall
from theory.language import (
    AVERAGE_SMOOTH,
    BOUNDED,
    BOUNDED_VARIANCE,
    CONVEX,
    DOMINATED,
    LOWER_BOUND,
    SMOOTH,
    SMOOTH_OBJECTIVE,
    STRONGLY_CONVEX,
    STRONGLY_CONVEX_COMPONENTS,
    Batch,
    E,
    Instance,
    Mean,
    Statement,
    dot,
    each,
    eq,
    f,
    f_i,
    for_all,
    grad,
    grad_i,
    le,
    sq,
    sqrt,
    x,
)
from theory.symbols import L, T, f_star, lam, r, sigma, t, tau

a, HAIR = Symbol("a"), Fraction(1, 10**30)


def meets(claim, instance, where=()):
    return instance.meets(Statement("s", "", [claim], [le(0, 1)], dict(where)))


# A class, a sum, its constant, the tight value of that, and the side on which the class then fails.
TIGHT = [
    (SMOOTH, {"curvatures": (1, -3)}, L, 3, -1),
    (SMOOTH_OBJECTIVE, {"curvatures": (1, -3)}, L, 1, -1),
    (AVERAGE_SMOOTH, {"curvatures": (1, -7)}, L, 5, -1),
    (BOUNDED_VARIANCE, {"curvatures": (1, 1), "slopes": (4, 0)}, sigma, 2, -1),
    (LOWER_BOUND, {"curvatures": (1, 3), "slopes": (2, 0)}, f_star, Fraction(-1, 4), 1),
]
QUADRATIC = [
    (STRONGLY_CONVEX, {"curvatures": (1, 3)}, lam, 2, 1),
    (STRONGLY_CONVEX_COMPONENTS, {"curvatures": (1, 3)}, lam, 1, 1),
    (DOMINATED, {"curvatures": (1, 3)}, tau, Fraction(1, 4), -1),
]
HUBER = [
    (BOUNDED, {"curvatures": (1, -2), "slopes": (0, 1)}, sigma, 5, -1),
    (BOUNDED_VARIANCE, {"curvatures": (1, 3), "slopes": (2, 0)}, sigma, 3, -1),
    (BOUNDED, {"start": (0, 0, 0, 0)}, sigma, 4, -1),
]


@pytest.mark.parametrize(
    ("case", "radius"), [*product(TIGHT + QUADRATIC, [None]), *product(TIGHT + HUBER, [2])]
)
def test_each_class_holds_at_its_tight_constant_and_not_a_hair_beyond(case, radius):
    named, parts, constant, tight, side = case
    values = (tight, tight + side * HAIR)
    instances = [Instance({f_star: 0, constant: value}, radius=radius, **parts) for value in values]
    assert [meets(named, instance) for instance in instances] == [True, False]


@pytest.mark.parametrize(
    ("named", "instance"),
    [
        (BOUNDED, Instance({sigma: 10**30})),
        (BOUNDED_VARIANCE, Instance({sigma: 10**30}, (1, 1 + HAIR))),
        (CONVEX, Instance({}, (1, -HAIR), radius=1)),
        (STRONGLY_CONVEX, Instance({lam: HAIR}, radius=10**9)),
        (DOMINATED, Instance({tau: 10**30, f_star: 0}, radius=1)),
        (LOWER_BOUND, Instance({f_star: -(10**30)}, slopes=[1 + HAIR], radius=1)),
    ],
)
def test_a_class_that_fails_only_far_out_is_not_met(named, instance):
    assert not meets(named, instance)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (for_all(lambda u: f(u) >= 0), for_all(lambda u: f(u) > 0)),
        (for_all(lambda u: eq(grad(u), 2 * u)), for_all(lambda u: eq(grad_i(u), 2 * u))),
        (for_all(lambda u: eq(f(u), sq(u))), for_all(lambda u: eq(f(u), sq(u) / 2))),
        (for_all(lambda u: f(u) <= sqrt(2) ** 3 * f_i(u)), for_all(lambda u: f(u) <= sqrt(3) * f_i(u))),
        (
            for_all(lambda u: dot(u, x(r, 0)) ** 2 <= 5 * sq(u)),
            for_all(lambda u: dot(u, x(r, 0)) ** 2 <= 4 * sq(u)),
        ),
        (
            each((t, 2), for_all(lambda u: t * sq(u) <= f(u))),
            each((t, 3), for_all(lambda u: t * sq(u) <= f(u))),
        ),
        (
            for_all(lambda u: each((t, 2), t * sq(u) <= f(u))),
            for_all(lambda u: each((t, 3), t * sq(u) <= f(u))),
        ),
        (
            for_all(lambda u: for_all(lambda w: 2 * dot(u, w) <= f(u) + f(w))),
            for_all(lambda u: for_all(lambda w: 3 * dot(u, w) <= f(u) + f(w))),
        ),
        (
            for_all(lambda u: E(sq(Batch(grad_i(u), 1, r, 0))) <= 5 * sq(u)),
            for_all(lambda u: sq(Batch(grad_i(u), 1, r, 0)) <= 5 * sq(u)),
        ),
    ],
)
def test_a_class_of_ones_own_is_decided(true, false):
    instance = Instance({}, (1, 3), start=(1, 2))
    assert (meets(true, instance), meets(false, instance)) == (True, False)


def test_a_prescribed_constant_is_looked_up():
    instance = Instance({T: 2}, (1, 3))
    assert [meets(AVERAGE_SMOOTH, instance, {L: sqrt(T + more)}) for more in (3, 2)] == [True, False]


def test_a_huber_function_may_be_evaluated_after_a_step():
    def lowers(share):
        return for_all(lambda u: f(u - grad(u)) <= f(u) - share * sq(grad(u)))

    shares = (Rational(1, 2), Rational(501, 1000))
    assert [meets(lowers(share), Instance(radius=1, start=(0, 0))) for share in shares] == [True, False]


def test_a_bound_point_is_not_the_named_vector_of_that_name():
    moved = eq(x(r, 1), u)
    statement = Statement("s", "", [moved], [for_all(lambda u: sq(x(r, 1)) <= sq(u))])
    assert Instance(points={u: 1}).refutes(statement) and not Instance(points={u: 0}).refutes(statement)


UNKNOWN = [
    for_all(lambda u: f(u) ** 2 >= 0),
    for_all(lambda u: sqrt(sq(grad(u))) <= sqrt(sq(u))),
    for_all(lambda u: (f(u) - 123456) ** 2 > 1),  # False, but at no point that is tried.
    for_all(lambda u: f(u) / sq(u) <= 1),
    forall([u], [sq(u) <= 1], f(u) <= 1),
    forall([a], [], a**2 >= 0),
]


@pytest.mark.parametrize("claim", UNKNOWN, ids=str)
def test_what_is_not_decided_is_neither_met_nor_broken(claim, caplog):
    with pytest.raises(Undecidable, match="cannot decide"):
        meets(claim, Instance())
    for given, conclusion in (([claim], le(1, 0)), ([], claim)):
        statement = Statement("s", "", given, [conclusion], counterexample=Instance())
        assert statement.refutation is not statement.counterexample
    assert caplog.text.count("cannot be checked") == 2


def test_one_point_shows_that_any_claim_is_false():
    assert not meets(for_all(lambda u: f(u) ** 2 <= 100), Instance())
    narrow = for_all(lambda u: (f(u) - 5000) ** 2 > 1)
    assert not meets(narrow, Instance(points={u: 100}))


def test_a_conclusion_that_is_not_decided_hides_no_later_one():
    assert Instance().refutes(Statement("s", "", [], [UNKNOWN[0], le(1, 0)]))


def test_too_many_pieces_are_not_known():
    first, second = Quadratic.variable(1), Quadratic.variable(2)
    clipped = sum((first + k * second + k).clipped() for k in range(9))
    with pytest.raises(Undecidable, match="too many cases"):
        infimum(clipped * clipped)


def random_term(draw):
    points = [u, w, u - w, u + w / 2]
    vectors = [*points, x(r, 0), *(oracle(point) for oracle in (grad, grad_i) for point in points[:3])]
    square = sq(draw.choice(vectors) - draw.choice(vectors) / 2)
    others = [f(u), f_i(w), f_i(u - w), dot(*draw.sample(vectors, 2)), Mean(square)]
    return sum(
        draw.randint(-1, 3) * draw.choice([square, sq(draw.choice(vectors)), *others]) for _ in range(3)
    )


def on_a_grid(e, instance, points, i):
    """The term in plain floats, in one dimension."""
    if e.is_Rational or e in points:
        return points[e] if e in points else float(e)
    if isinstance(e, Mean | f | grad):
        body = {f: f_i, grad: grad_i, Mean: lambda body: body}[type(e)](e.args[0])
        return sum(on_a_grid(body, instance, points, i) for i in (0, 1)) / 2
    args = [on_a_grid(arg, instance, points, i) for arg in e.args]
    if not isinstance(e, f_i | grad_i):
        return sum(args) if e.is_Add else math.prod(args)
    (v,), (a, c), radius = args, map(float, instance.components[i]), float(instance.radius or 1e30)
    excess, beyond = np.maximum(abs(v) - radius, 0), float(instance.beyond)
    if isinstance(e, grad_i):
        return a * (np.clip(v, -radius, radius) + beyond * np.sign(v) * excess) + c
    return (
        a * np.where(abs(v) <= radius, v**2 / 2, radius * (abs(v) - radius / 2) + beyond * excess**2 / 2)
        + c * v
    )


def least_on_grids(term, instance, i, reach):
    """Each grid is finer than the one before, and centred on its best point."""
    centre, steps = (0, 0), np.meshgrid(*[np.linspace(-1, 1, 65)] * 2)
    for width in reach / 2.0 ** np.arange(10):
        first, second = (at + width * step for at, step in zip(centre, steps, strict=True))
        values = on_a_grid(term, instance, {u: first, w: second, x(r, 0): 1.0}, i) + 0 * first
        centre = first.flat[values.argmin()], second.flat[values.argmin()]
    return values.min()


@pytest.mark.parametrize("seed", range(80))
def test_the_decision_agrees_with_evaluation_at_points(seed):
    draw = random.Random(seed)
    term, curvatures = random_term(draw), [Fraction(draw.randint(-2, 6), 2) for _ in range(2)]
    instance = Instance({}, curvatures, [draw.randint(-1, 1), 0], draw.choice([None, 1, Fraction(1, 2)]))
    if seed >= 60:
        instance = Instance(
            {}, [-a for a in curvatures], instance.slopes, radius=1, beyond=draw.choice([-1, -2])
        )
    least = min(least_on_grids(term, instance, i, reach) for i in (0, 1) for reach in (4, 256, 2**16))

    def is_below(bound):
        return meets(forall([u, w], [], le(Rational(bound), term)), instance)

    if least < -2000:
        assert not is_below(-(10**40))
    else:
        assert is_below(least - 0.01) and not is_below(least + 0.01)
