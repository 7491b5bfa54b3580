"""Costs are counted from an algorithm's own lines."""

from dataclasses import replace

import pytest
from sympy import Add, Rational

from theory.beyond.later import loopless, recursive, saga
from theory.beyond.later.setting import chance, coin, method
from theory.checker.terms import Term
from theory.language import (
    SMOOTH,
    Batch,
    Coin,
    E,
    Hit,
    Instance,
    Max,
    Mean,
    Min,
    Numbers,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    ceiling,
    dot,
    each,
    eq,
    floor,
    for_all,
    grad,
    grad_i,
    le,
    log,
    oracle_calls,
    sq,
    uniform,
    x,
    x_star,
)
from theory.ledger import everything, lookup
from theory.paper import algorithms
from theory.paper.algorithms import SVRG, x_t, y
from theory.paper.complexity import nonconvex
from theory.paper.complexity.cost import IFO, RATE, C, complexity
from theory.paper.complexity.gradient_descent import GD
from theory.symbols import K, S, T, b, eta, j, k, m, n, r, rho, t

p, now, w = chance, x(r, t), loopless.w
table = Sequence("g", per_component=True)


def edited(original, old, new):
    return algorithm(original.name, *(line.xreplace({old: new}) for line in original.claims))


@pytest.mark.parametrize(
    ("lines", "calls"),
    [
        (GD, n * T),
        (algorithms.SGD, b * T),
        (SVRG, S * (n + 2 * b * m)),
        (algorithms.AVERAGED_SVRG, S * (n + 2 * b * m)),
        (algorithms.GD_SVRG, K * S * (n + 2 * b * m)),
        (loopless.LOOPLESS_SVRG, n + 2 * b * T + (T - 1) * p * n),
        (saga.SAGA, n + b * T),
        (recursive.SARAH, S * (n + 2 * b * (m - 1))),
        (recursive.PAGE, n + (T - 1) * (p * n + 2 * b * (1 - p))),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_methods_cost_what_their_papers_say(lines, calls):
    assert (oracle_calls(lines) - calls).expand() == 0


CHANGES = {
    "a full gradient at each step": (edited(SVRG, grad(y), grad(x_t)), S * m * (n + 2 * b)),
    "no correction": (edited(SVRG, grad_i(y), 0), S * (n + b * m)),
    "a third point": (edited(SVRG, grad_i(y), grad_i(y) + grad_i(X(r))), S * (n + 3 * b * m)),
    "one snapshot for good": (edited(SVRG, grad(y), grad(X(r))), n + 2 * S * b * m),
    "a larger batch": (edited(SVRG, b, 2 * b), S * (n + 4 * b * m)),
    "a snapshot that always moves": (
        edited(loopless.LOOPLESS_SVRG, (1 - coin) * w, (1 - coin) * w / 2),
        T * (n + 2 * b),
    ),
    "a table that takes the new point": (
        edited(saga.SAGA, saga.drawn * now, saga.drawn * x(r, t + 1)),
        n + b * (2 * T - 1),
    ),
    "a table that moves everywhere": (edited(saga.SAGA, saga.drawn, Rational(1, 2)), T * (n + 2 * b)),
    "both branches of PAGE": (edited(recursive.PAGE, coin, Rational(1, 2)), n + (T - 1) * (n + 2 * b)),
    "extragradient": (method("", grad(now - eta * grad(now))), 2 * n * T),
    "one gradient used twice": (method("", grad(now) + eta * grad(now)), n * T),
    "every past gradient again": (method("", Sum(grad(x(r, j)), j, t + 1)), Sum(n * (t + 1), t, T)),
    "a table of gradients": (
        method(
            "",
            Batch(grad_i(now) - table(r, t), b, r, t) + Mean(table(r, t)),
            eq(table(r, 0), grad_i(X(r))),
            each((t, T), eq(table(r, t + 1), table(r, t) + Hit(b, r, t) * (grad_i(now) - table(r, t)))),
        ),
        n + b * T,
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_line_changes_the_count(change):
    lines, calls = CHANGES[change]
    assert (oracle_calls(lines) - calls).expand() == 0


def test_a_costlier_line_loses_the_cost_that_was_proved():
    original, costly = lookup("corollary-4"), CHANGES["a full gradient at each step"][0]
    parts = {"constant": original.where[C], "rate": original.where[RATE]}
    for lines, verdict in ((SVRG, "proved"), (costly, "undecided")):
        given = [lines if item is SVRG else item for item in nonconvex.RUN]
        whole = complexity("s", "", given=given, where=original.where, **parts)(None)
        cost = replace(whole, claims=whole.claims[:1], proof=lambda p: p.show(p.goal, nonconvex.epochs(p)))
        assert cost.verdict == verdict


def test_no_cost_in_the_ledger_is_assumed():
    costs = [s for s in everything() if IFO in s.where and s.run.lines]
    assert len(costs) > 25
    assert [s.id for s in costs if s.where[IFO] != oracle_calls(*s.given)] == []
    assert [s.id for s in costs if any(value.has(Term) for value in s.parameters.values())] == []


@pytest.mark.parametrize(
    ("given", "message"), [(SMOOTH, "no algorithm"), (method("", E(grad(now))), "No number")]
)
def test_what_cannot_be_counted_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        oracle_calls(given)


def test_a_table_that_is_read_under_a_sum_is_still_computed():
    filled = each((t, T), eq(table(r, t), grad_i(now)))
    assert oracle_calls(filled, eq(x(r, T), Sum(Mean(table(r, t)), t, T))) == n * T


def test_a_call_that_two_lines_share_is_counted_once_whatever_the_order_of_their_loops():
    first = each((j, m), (t, T), eq(Sequence("u")(r, j, t), grad(x(r, j, t))))
    second = each((t, T), (j, m), eq(Sequence("v")(r, j, t), 2 * grad(x(r, j, t))))
    assert oracle_calls(first, second) == n * m * T


def test_a_kept_table_of_full_gradients_costs_n_for_each_entry():
    hit = Hit(1, r, t)
    moved = each((t, T), eq(table(r, t + 1), hit * now + (1 - hit) * table(r, t)))
    counts = [
        oracle_calls(moved, each((t, T), eq(x(r, t + 1), Mean(g(table(r, t)))))) for g in (grad_i, grad)
    ]
    assert (counts[0], (counts[1] - n * counts[0]).expand()) == (n + T - 1, 0)


def test_a_line_for_the_start_does_not_make_the_steps_helpers():
    assert (
        oracle_calls(eq(X(r), 0), eq(x(r, 0), X(r)), each((t, T), eq(x(r, t + 1), now - grad(now)))) == n * T
    )


def test_coins_that_may_be_one_are_not_taken_for_independent():
    def calls(time):
        return oracle_calls(each((t, T), eq(x(r, t + 1), Coin(p, r, t) * Coin(p, *time) * grad(now))))

    assert (calls((r, 0)), calls((r, t - 1))) == (p * n * T, p**2 * n * T)


def test_a_hit_under_a_mean_is_another_components():
    hit = Hit(b, r, 0)
    assert oracle_calls(eq(table(r, 1), hit * Mean((1 - hit) * grad_i(x(r, 0))))) == n


def test_an_equation_that_defines_nothing_is_not_counted_as_free():
    with pytest.raises(ValueError, match="cannot be counted"):
        oracle_calls(eq(x(r, 0), X(r)), eq(Coin(p, r, 0) * x(r, 1), grad(x(r, 0))))


def test_a_loop_that_is_empty_in_some_pass_costs_nothing_there():
    triangle = each((j, m), (t, j - 1), eq(x(r, j, t + 1), grad(x(r, j, t))))
    assert oracle_calls(triangle) == Sum(n * Max(0, j - 1), j, m)


@pytest.mark.parametrize(
    ("count", "steps"),
    [
        (Min(2, T - 2 * j), 3),
        (floor((j - 1) / 2), 1),
        (ceiling(log((j + 1) / 4)), 0),
        (j - b, 1),
        (j**2, 14),
    ],
    ids=str,
)
def test_no_form_of_a_count_makes_a_loop_cost_less_than_nothing(count, steps):
    calls = oracle_calls(each((j, 4), (t, count), eq(x(r, j, t + 1), grad(x(r, j, t)))))
    assert Instance({T: 3, b: 2}).sides(Statement("s", "", [], [le(calls, 0)]))[0] == steps


def test_each_call_is_charged_to_the_coins_that_decide_it():
    def calls(direction):
        return oracle_calls(method("", direction)).expand()

    third, half = Coin(Rational(1, 3), r, t), Coin(Rational(1, 2), r, t)
    assert calls(Coin(p, r, t) * grad(now) + Coin(eta, r, t) * grad(now / 2)) == (n * T * (p + eta)).expand()
    assert calls(third * half * grad(now)) == n * T / 6
    assert calls(third * grad(now) + half * (x_star + grad(now))) == 2 * n * T / 3


def test_two_random_picks_of_one_form_do_not_cancel():
    first, second = (Sequence(name, per_component=True)(r, 5) for name in "AB")
    picks = [uniform(entry, grad_i(x(r, j)), (j, 3)) for entry in (first, second)]
    assert oracle_calls(*picks, eq(X(r + 1), Mean(first - second))) == 3 * n


def test_sums_that_reuse_an_index_are_not_taken_for_one():
    def nested(count):
        return Sum(Sum(Sum(grad(x(r, t, j)), j, 1), t, j), j, count)

    assert oracle_calls(eq(X(r + 1), nested(2)), eq(X(r + 2), nested(10))).has(Sum(j * n, j, 10))


def test_a_call_in_a_probability_or_a_count_is_counted():
    size = sq(grad(x_star))
    assert oracle_calls(eq(x(r, 1), Coin(1 / (1 + size), r, 0) * x(r, 0))) == n
    assert oracle_calls(each((t, ceiling(size)), eq(x(r, t + 1), 2 * now))) == n
    assert oracle_calls(eq(x(r, Max(1, ceiling(size))), X(r))) == n


def test_a_phase_that_may_be_empty_costs_nothing_then():
    assert oracle_calls(each((t, T - m), eq(x(r, t + 1), grad(now)))) == n * Max(0, T - m)
    assert oracle_calls(each((t, k - 1), eq(x(r, t + 1), grad(now)))) == n * Max(0, k - 1)


def test_a_snapshot_that_is_drawn_anew_is_paid_for_anew():
    once = Coin(p, r, 0)
    drawn = each((t, T), uniform(Sequence("w")(r, t + 1), once * x(r - 1, j) + (1 - once) * w, (j, m)))
    assert oracle_calls(method("", grad(w), drawn)) == n * T


@pytest.mark.parametrize("index", [j, k], ids=str)
def test_the_name_of_a_sums_index_does_not_change_the_count(index):
    def calls(value):
        return oracle_calls(eq(x(r, 1), value))

    full, sampled = (Sum(g(x(r - 1, index)), index, 3) for g in (grad, grad_i))
    assert calls(Coin(1 / (k + 1), r, 0) * full) == 3 * n / (k + 1)
    assert calls(Batch(sampled, k + 1, r, 0)) == 3 * (k + 1)


@pytest.mark.parametrize("side", [lambda y, point: y, dot], ids=["vectors", "numbers"])
def test_an_update_at_all_points_is_not_counted_as_free(side):
    first = eq(x(r, 1), x(r, 0) - grad(x(r, 0)))
    second = for_all(lambda u: eq(side(x(r, 2), u), side(x(r, 1) - grad(x(r, 1)), u)))
    with pytest.raises(ValueError, match="cannot be counted"):
        oracle_calls(first, second)


def test_one_coin_is_not_two_because_its_time_is_spelt_in_two_ways():
    first, second = (Coin(rho, r, time) for time in (t + 1, Add(t, 1, evaluate=False)))
    assert oracle_calls(eq(x(r, t + 2), x(r, t) - first * second * grad(x(r, t)))) == n * rho


@pytest.mark.parametrize("parameter", [eta, b, rho, Numbers("h")(t)], ids=str)
def test_a_parameter_that_is_computed_beside_the_lines_is_not_counted_as_free(parameter):
    sgd = each((t, T), eq(x(r, t + 1), now - eta * Numbers("h")(t) * Batch(grad_i(now), b, r, t)))
    assert oracle_calls(sgd, eq(eta, 1 / rho)) == T * b
    with pytest.raises(ValueError, match="cannot be counted"):
        oracle_calls(sgd, eq(eta, 1 / rho), each((t, T), eq(parameter, ceiling(sq(grad(now))))))
