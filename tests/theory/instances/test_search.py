"""False variants of known results are refuted with no instance given. The results themselves are not."""

from dataclasses import replace

import pytest
from sympy import Rational, Symbol

from theory.instances import search
from theory.language import (
    AVERAGE_SMOOTH,
    BOUNDED_VARIANCE,
    CONVEX,
    DOMINATED,
    GAP,
    LOWER_BOUND,
    OPTIMAL,
    SMOOTH,
    SMOOTH_OBJECTIVE,
    STATIONARITY,
    STRONGLY_CONVEX,
    Batch,
    Coin,
    E,
    Hit,
    Mean,
    Numbers,
    Sequence,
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
    power,
    sq,
    sqrt,
    uniform,
    x,
    x_star,
)
from theory.symbols import Delta, L, T, b, eta, f_star, lam, n, r, sigma, t, tau

p, G, HALF, SIXTH = Symbol("p"), Symbol("G"), Rational(1, 2), Rational(1, 6)
step, w, v = Numbers(r"\gamma"), Sequence("w"), Sequence("v")
now, after = x(r, t), x(r, t + 1)


def stated(given, claim, **where):
    return Statement("s", "", given, [claim], {Symbol(name): value for name, value in where.items()})


def sgd(gain=HALF, gap=1, noise=HALF, variance=BOUNDED_VARIANCE, smooth=(SMOOTH_OBJECTIVE,)):
    """Ghadimi and Lan."""
    method = algorithm(
        "SGD", eq(x(r, 0), X(r)), each((t, T), eq(after, now - step(t) * Batch(grad_i(now), 1, r, t)))
    )
    given = [*smooth, variance, LOWER_BOUND, GAP, method, T >= 1, each((t, T), step(t) > 0)]
    progress = Sum((step(t) - gain * L * step(t) ** 2) * E(sq(grad(now))), t, T)
    return stated(given, progress <= gap * Delta + noise * L * sigma**2 * Sum(step(t) ** 2, t, T))


def loopless(length=SIXTH, rate=1, renewal=HALF, weight=4, convex=(CONVEX,)):
    """Kovalev, Horvath and Richtarik."""
    coin, direction = Coin(p, r, t), Batch(grad_i(now) - grad_i(w(r, t)), 1, r, t) + grad(w(r, t))
    method = algorithm(
        "L-SVRG", eq(after, now - eta * direction), eq(w(r, t + 1), coin * now + (1 - coin) * w(r, t))
    )

    def parts(t):
        drift = Mean(sq(grad_i(w(r, t)) - grad_i(x_star)))
        return E(sq(x(r, t) - x_star)), weight * eta**2 / p * E(drift)

    (distance, drift), given = parts(t), [SMOOTH, *convex, STRONGLY_CONVEX, OPTIMAL, method, p > 0, p <= 1]
    bound = (1 - rate * eta * lam) * distance + (1 - renewal * p) * drift
    return stated(given, sum(parts(t + 1)) <= bound, eta=length / L)


def paging(*output):
    coin, moved = Coin(p, r, t + 1), v(r, t, 0) + Batch(grad_i(after) - grad_i(now), b, r, t + 1)
    return algorithm(
        "PAGE",
        eq(x(r, 0), X(r)),
        eq(v(r, 0, 0), grad(X(r))),
        each((t, T), eq(after, now - eta * v(r, t, 0))),
        each((t, T), eq(v(r, t + 1, 0), coin * grad(after) + (1 - coin) * moved)),
        *output,
    )


PAGE = [AVERAGE_SMOOTH, LOWER_BOUND, GAP, T >= 1, b >= 1, p > 0, p <= 1, eta > 0]


def page(constant=2, longest=1, caution=1):
    """Li, Bao, Zhang and Richtarik."""
    short = L * eta * (1 + caution * sqrt((1 - p) / (p * b))) <= longest
    method = paging(uniform(X(r + 1), now, (t, T)))
    return stated([*PAGE, method, short], STATIONARITY <= constant * Delta / (eta * T))


def page_dominated(rate=HALF, longest=1, dominated=(DOMINATED,)):
    short = [L * eta * (1 + sqrt(2 * (1 - p) / (p * b))) <= longest, eta <= p * tau, tau > 0]
    bound = (1 - rate * eta / tau) ** T * Delta
    return stated([*PAGE, *dominated, paging(), *short], E(f(x(r, T))) - f_star <= bound)


def storm(memory=2, noise=2, drift=2, by_formula=False):
    """Cutkosky and Orabona. The momentum is the square of the step."""
    decaying = power(t + 1, -Rational(1, 3)) / 2
    size = decaying if by_formula else step(t)
    a, error = size**2, lambda t: E(sq(v(r, t, 0) - grad(x(r, t))))
    fresh = Batch(grad_i(after) - (1 - a) * grad_i(now), 1, r, t + 1)
    method = algorithm(
        "STORM", eq(after, now - size * v(r, t, 0)), eq(v(r, t + 1, 0), (1 - a) * v(r, t, 0) + fresh)
    )
    given = [AVERAGE_SMOOTH, BOUNDED_VARIANCE, method, t >= 0, *[eq(step(t), decaying)] * (not by_formula)]
    moved = drift * L**2 * (1 - a) ** 2 * E(sq(after - now))
    return stated(given, error(t + 1) <= (1 - a) ** memory * error(t) + noise * a**2 * sigma**2 + moved)


def descent(slope=3, offset=2, length=1):
    """Abbaszadehpeivasti, de Klerk and Zamani."""
    method = algorithm("GD", eq(x(r, 0), X(r)), each((t, T), eq(after, now - eta * grad(now))))
    given = [SMOOTH_OBJECTIVE, LOWER_BOUND, GAP, method, T >= 1, each((t, T + 1), G <= E(sq(grad(now))))]
    return stated(given, G <= 4 * L * Delta / (slope * T + offset), eta=length / L)


FALSE = {
    "sgd: less noise": sgd(noise=Rational(2, 5)),
    "sgd: no noise": sgd(noise=0),
    "sgd: more gain": sgd(gain=Rational(2, 5)),
    "sgd: less gap": sgd(gap=Rational(9, 10)),
    "sgd: any variance": sgd(variance=sigma >= 0),
    "sgd: not smooth": sgd(smooth=[L > 0]),
    "loopless: step 1/L": loopless(length=1),
    "loopless: step 1/(2L)": loopless(length=HALF),
    "loopless: faster": loopless(rate=2),
    "loopless: faster renewal": loopless(renewal=1),
    "loopless: light potential": loopless(weight=1),
    "loopless: not convex": loopless(convex=[]),
    "page: constant": page(constant=Rational(9, 5)),
    "page: twice the step": page(longest=2),
    "page: a longer step": page(longest=Rational(6, 5)),
    "page: step 1/L": page(caution=0),
    "dominated: faster": page_dominated(rate=1),
    "dominated: a long step": page_dominated(longest=3),
    "dominated: not dominated": page_dominated(dominated=[]),
    "storm: no noise": storm(noise=0),
    "storm: less noise": storm(noise=Rational(4, 5), by_formula=True),
    "storm: no drift": storm(drift=0),
    "storm: less drift": storm(drift=HALF),
    "storm: forgetful": storm(memory=3, by_formula=True),
    "descent: 5T + 2": descent(slope=5),
    "descent: 4T + 3": descent(slope=4, offset=3),
    "descent: twice the step": descent(length=2),
}
TRUE = {method.__name__: method() for method in (sgd, loopless, page, page_dominated, storm, descent)}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_variant_is_refuted_unaided(name):
    false = FALSE[name]
    assert false.verdict == "refuted" and false.refutation.refutes(false)
    assert "the claim reads" in false.explanation and "Counterexample: f_1(x) = " in str(false.failure)


@pytest.mark.parametrize("name", TRUE)
def test_a_true_result_has_a_witness_on_which_it_holds(name):
    true = TRUE[name]
    assert any(true.witness.mean) and true.witness.meets(true) and not true.witness.refutes(true)


@pytest.mark.parametrize("name", ["loopless", "descent"])
@pytest.mark.slow
def test_a_true_result_that_is_tight_is_not_refuted(name):
    assert (TRUE[name].verdict, TRUE[name].refutation, TRUE[name].explanation) == ("undecided", None, None)
    assert str(TRUE[name].failure) == "s has no proof."


def test_only_a_huber_function_refutes_the_faster_rate_of_gradient_descent():
    assert FALSE["descent: 5T + 2"].refutation.radius == 1


def convex_descent(*convex):
    method = algorithm("GD", eq(x(r, 0), X(r)), each((t, T), eq(after, now - grad(now) / L)))
    given = [SMOOTH_OBJECTIVE, *convex, OPTIMAL, method, T >= 1]
    return stated(given, E(f(x(r, T))) - f_star <= L * E(sq(X(r) - x_star)) / (2 * T))


@pytest.mark.parametrize(
    "false",
    [
        stated([SMOOTH_OBJECTIVE, LOWER_BOUND], f(now) + dot(grad(now), after - now) <= f(after)),
        convex_descent(),
    ],
    ids=["the tangent inequality", "the rate of gradient descent"],
)
@pytest.mark.slow
def test_a_double_well_refutes_what_needs_convexity(false):
    assert false.verdict == "refuted" and false.refutation.beyond < 0
    assert "continues smoothly with $h''(x) = -" in false.explanation
    assert not false.refutation.meets(replace(false, given=[*false.given, CONVEX]))


def test_the_search_gives_the_same_answer_every_time():
    false = FALSE["sgd: less noise"]
    assert replace(false).refutation == false.refutation


@pytest.mark.parametrize(
    "false",
    [
        stated([T >= 1, each((t, T), step(t) > 0), eq(Sum(step(t), t, T), 1)], step(0) >= HALF),
        stated([SMOOTH, eq(eta, 1 / sqrt(T)), T >= 2], L * eta <= 1),
        stated([], eq(dot(now, after) ** 2, sq(now) * sq(after))),
        stated([b >= 1], E(Hit(b, r, t)) >= b / n),
        stated([eq(x(r, 0), X(r)), each((t, T), eq(after, now + X(r)))], sq(x(r, T)) <= 200 * sq(X(r))),
    ],
    ids=["weights that add up to 1", "a rational root", "two dimensions", "a table", "a long run"],
)
def test_the_search_reaches(false):
    assert false.verdict == "refuted"


def test_a_candidate_that_is_too_long_to_check_does_not_count(monkeypatch):
    monkeypatch.setattr(search, "_PATIENCE", 1)
    monkeypatch.setattr(search, "_MOST_STEPS", 5000)
    assert replace(FALSE["page: constant"]).verdict == "undecided"
