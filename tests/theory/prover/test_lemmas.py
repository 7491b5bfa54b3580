"""Each usual lemma says what its textbook says, needs its hypotheses, and cannot be improved."""

from functools import partial

import pytest
from sympy import Rational, Symbol

from theory.language import (
    AVERAGE_SMOOTH,
    CONVEX,
    LOWER_BOUND,
    OPTIMAL,
    SMOOTH,
    SMOOTH_OBJECTIVE,
    STRONGLY_CONVEX,
    STRONGLY_CONVEX_COMPONENTS,
    Batch,
    E,
    Instance,
    Mean,
    Numbers,
    Statement,
    Sum,
    Unproved,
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
    x,
    x_star,
)
from theory.symbols import L, T, b, eta, f_star, j, r, t

u, w, M = x(r, 0), x(r, 1), Symbol("M")


def is_proved(given, claim, proof, **parts):
    try:
        return bool(Statement("s", "", given, [claim], proof=proof, **parts).theorems)
    except Unproved:
        return False


def pairs(value, slope, L=L):
    """The lemmas on two points, as small <= large."""
    change, tangent = slope(w) - slope(u), value(u) + dot(slope(u), w - u)
    middle = value(u) + dot(slope(u) + slope(w), w - u) / 2
    return {
        "descent": (value(w) - tangent, L / 2 * sq(w - u)),
        "lower_quadratic": (tangent - value(w), L / 2 * sq(w - u)),
        "interpolation": (middle - value(w) + sq(change) / (4 * L), L / 4 * sq(w - u)),
        "convex_interpolation": (sq(change) / (2 * L), value(w) - tangent),
        "cocoercivity": (sq(change) / L, dot(change, w - u)),
    }


def by(lemma, *points, **options):
    return lambda p: p.show(p.goal, getattr(p, lemma)(*points, **options))


NAMES = list(pairs(f, grad))
CONVEX_OBJECTIVE = for_all(lambda y, z: f(z) + dot(grad(z), y - z) <= f(y))


@pytest.mark.parametrize("lemma", NAMES)
@pytest.mark.parametrize(
    "given",
    [
        [SMOOTH, CONVEX],
        [SMOOTH_OBJECTIVE, CONVEX_OBJECTIVE],
        [AVERAGE_SMOOTH, STRONGLY_CONVEX],
        [SMOOTH_OBJECTIVE, STRONGLY_CONVEX_COMPONENTS],
    ],
)
def test_a_lemma_on_f_follows_from_any_class_that_gives_it(lemma, given):
    assert is_proved(given, le(*pairs(f, grad)[lemma]), by(lemma, u, w))


@pytest.mark.parametrize("lemma", NAMES)
def test_a_lemma_on_the_components_needs_their_smoothness(lemma):
    proves = partial(is_proved, claim=le(*pairs(f_i, grad_i)[lemma]), proof=by(lemma, u, w, component=True))
    assert proves([SMOOTH, CONVEX]) and proves([SMOOTH, STRONGLY_CONVEX_COMPONENTS])
    assert not proves([AVERAGE_SMOOTH, CONVEX]) and not proves([SMOOTH_OBJECTIVE, CONVEX])
    assert proves([SMOOTH, STRONGLY_CONVEX]) == (lemma in NAMES[:3])


@pytest.mark.parametrize("lemma", NAMES)
def test_a_lemma_is_tight_on_a_parabola(lemma):
    small, large = pairs(f, grad)[lemma]
    given = [SMOOTH_OBJECTIVE, *[CONVEX] * (lemma in NAMES[3:])]
    parabola = Instance({L: 2}, [-2 if lemma == "lower_quadratic" else 2], points={u: 1, w: 3})
    better = le(small, Rational(99, 100) * large)
    assert parabola.refutes(Statement("s", "", given, [better]))
    assert not parabola.refutes(Statement("s", "", given, [le(small, large)]))
    assert not is_proved(given, better, by(lemma, u, w))


def test_a_lemma_names_the_hypothesis_that_it_misses():
    stated = Statement("s", "", [SMOOTH], [le(0, 1)], proof=by("cocoercivity", u, w))
    with pytest.raises(Unproved, match="needs that f is convex"):
        _ = stated.theorems


def test_a_class_of_your_own_has_its_own_constant():
    given = [M > 0, for_all(lambda y, z: sq(grad(y) - grad(z)) <= M**2 * sq(y - z))]
    claim = le(*pairs(f, grad, M)["descent"])
    assert is_proved(given, claim, by("descent", u, w, smoothness=M))
    assert not is_proved([*given, L > 0], claim, by("descent", u, w))
    assert is_proved([SMOOTH_OBJECTIVE], claim, by("descent", u, w), where={L: 2, M: 2})


def test_the_gradient_is_bounded_by_the_gap_and_vanishes_at_the_minimiser():
    bound, flat = sq(grad(u)) <= 2 * L * (f(u) - f_star), eq(grad(x_star), 0)
    assert is_proved([SMOOTH_OBJECTIVE, LOWER_BOUND], bound, by("gradient_bound", u))
    assert not is_proved([SMOOTH_OBJECTIVE], bound, by("gradient_bound", u))
    assert is_proved([AVERAGE_SMOOTH, OPTIMAL], flat, by("stationary"))
    assert is_proved([SMOOTH, for_all(lambda y: f(x_star) <= f(y))], flat, by("stationary"))
    assert not is_proved([SMOOTH, LOWER_BOUND], flat, by("stationary"))


def test_the_variance_of_a_batch_is_that_of_one_draw_over_b():
    def proves(point, divisor):
        batch = Batch(grad_i(point), b, r, 0)
        claim = eq(E(sq(batch - grad(point))), E(Mean(sq(grad_i(point) - grad(point)))) / divisor)
        return is_proved([b >= 1], claim, by("batch_variance", batch))

    assert proves(u, b) and not proves(u, b**2)
    assert not proves(w, b), "x(r, 1) may depend on the draw of time 0"


def test_a_statement_for_a_wider_class_can_be_used_for_a_narrower_one():
    claim = le(*pairs(f, grad)["descent"])
    wide, narrow = (
        Statement("s", "", [given], [claim], proof=by("descent", u, w))
        for given in (SMOOTH_OBJECTIVE, SMOOTH)
    )
    assert is_proved([SMOOTH], claim, lambda p: p.use(wide))
    assert not is_proved([SMOOTH_OBJECTIVE], claim, lambda p: p.use(narrow))


g, h = grad_i(u), grad_i(w)


@pytest.mark.parametrize(
    ("given", "small", "large"),
    [
        ([], 2 * dot(u, w), sq(u) + sq(w)),
        ([], sq(u + w), 2 * sq(u) + 2 * sq(w)),
        ([], sq(u + w + x_star), 3 * (sq(u) + sq(w) + sq(x_star))),
        ([eta > 0], sq(u + w), (1 + eta) * sq(u) + (1 + 1 / eta) * sq(w)),
        ([eta >= 0, eta <= 1], sq(eta * u + (1 - eta) * w), eta * sq(u) + (1 - eta) * sq(w)),
        ([], 2 * (1 - eta) * dot(u, w), (1 - eta) ** 2 * sq(u) + sq(w)),
        ([], sq(grad(u)), Mean(sq(g))),
        ([], sq(E(u)), E(sq(u))),
        ([], E(sq(u - w)), 2 * E(sq(u - x_star)) + 2 * E(sq(w - x_star))),
        ([], E(Mean(sq(g - h - grad(u) + grad(w)))), E(Mean(sq(g - h)))),
        ([b >= 1], E(sq(grad(u))), E(sq(Batch(g, b, r, 0)))),
        ([], 2 * Mean(dot(g, h)), Mean(sq(g) + sq(h))),
    ],
    ids=str,
)
def test_show_finds_the_obvious_squares(given, small, large):
    assert is_proved(given, le(small, large), lambda p: p.show(p.goal))
    assert not is_proved(given, le(small, Rational(99, 100) * large), lambda p: p.show(p.goal))


def test_an_equation_in_using_is_substituted():
    def proves(claim, equation=lambda p: p.stationary()):
        return is_proved([SMOOTH, OPTIMAL], claim, lambda p: p.show(p.goal, using=[equation(p)]))

    assert proves(eq(sq(grad(u) - grad(x_star)), sq(grad(u))))
    assert proves(eq(E(Mean(dot(grad_i(x_star), u))), 0))
    assert proves(
        eq(f(u + grad(x_star)), f(u)), lambda p: p.combine(eq(0, grad(x_star)), [(-1, p.stationary())])
    )
    assert not proves(eq(Mean(sq(grad_i(x_star))), 0))


def test_hypotheses_on_a_sequence_apply_inside_their_range_only():
    step = Numbers(r"\gamma")
    given = [L > 0, T >= 2, each((t, T), step(t) > 0), each((t, T), L * step(t) <= 1)]

    def proves(claim):
        return is_proved(given, claim, lambda p: p.show(p.goal))

    assert proves(each((j, T - 1), L * step(j + 1) ** 2 <= step(j + 1))) and proves(step(0) * step(1) > 0)
    assert proves(Sum(1 / step(j), j, T) >= 0)
    assert not proves(step(T) > 0) and not proves(each((j, T), step(j + 1) > 0))


@pytest.mark.parametrize("says", [f(u) >= 0, lambda: f(u) >= 0, lambda *ys: f(u) >= 0, lambda y: f(y) == 0])
def test_for_all_refuses_what_is_not_a_claim_about_points(says):
    with pytest.raises(ValueError, match=r"for_all takes a function|not a claim"):
        for_all(says)


def test_a_point_that_is_assumed_to_be_special_is_not_arbitrary():
    def proof(p):
        return p.for_all(lambda y: p.assuming(f(y) <= 0).fact(f(y) <= 0))

    assert not is_proved([], for_all(lambda y: f(y) <= 0), proof)


def test_where_says_how_to_fix_a_sequence():
    with pytest.raises(ValueError, match="entry of a sequence"):
        _ = Statement("s", "", [], [le(0, 1)], where={Numbers("a")(t): 1}).hypotheses


def minimiser(point):
    return for_all(lambda y: f(point) <= f(y))


def test_a_point_is_never_captured_by_another_of_its_name():
    with pytest.raises(ValueError, match="two different points have one name"):
        for_all(lambda y: minimiser(y))
    with pytest.raises(ValueError, match="two different points have one name"):
        is_proved([], le(0, 1), lambda p: p.for_all(lambda y: p.fact(minimiser(y))))
    everywhere = Statement("s", "", [], [for_all(lambda z: minimiser(z))], proof=lambda p: p.fact(p.goal))
    assert everywhere.verdict == "refuted"


def test_an_argument_with_a_default_is_no_point():
    assert for_all(lambda y, least=x_star: f(least) <= f(y)) == minimiser(x_star)
