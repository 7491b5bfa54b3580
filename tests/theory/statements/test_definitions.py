"""An algorithm defines each iterate once, from the past, whichever way round its equations are written."""

import pytest
from sympy import Rational, Symbol

from theory.language import (
    SMOOTH,
    Batch,
    Coin,
    E,
    Instance,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    ceiling,
    dot,
    each,
    eq,
    f,
    grad,
    grad_i,
    le,
    oracle_calls,
    sq,
    sqrt,
    uniform,
    x,
    x_star,
)
from theory.paper.algorithms import SVRG
from theory.statements.lines import loops
from theory.symbols import L, S, T, b, eta, j, m, r, s, t

y = Sequence("y")
x0, x1, now, after = x(r, 0), x(r, 1), x(r, t), x(r, t + 1)
DRAWN, TRUE = Batch(grad_i(x_star), 1, r, 0), le(0, 1)


def sampled(step):
    return Batch(grad_i(x(r, step)), 1, r, step)


def stated(given, claim=TRUE, proof=lambda p: p.show(p.goal), **parts):
    return Statement("s", "", given, [claim], proof=proof, **parts)


FAULTS = {
    "twice": ([eq(x1, x0), eq(x1, x0 - grad(x0))], "defined twice"),
    "twice, once swapped": ([eq(x1, 2 * x0), eq(x0 - grad(x0), x1)], "defined twice"),
    "twice, as differences": ([eq(x1 - x0, 0), eq(x1 - x0, -grad(x0))], "defined twice"),
    "in a loop and outside": ([each((t, T), eq(after, now)), eq(x1, 2 * x0)], "defined twice"),
    "in two loops": ([each((t, T), eq(after, now)), each((j, m), eq(x(r, j + 2), x0))], "defined twice"),
    "at two free times": ([eq(now, X(r)), eq(x(r, s), 2 * X(r))], "defined twice"),
    "by two passes": ([each((s, S), (t, m), eq(x(r, s + t + 1), s * x0))], "defined twice"),
    "as a line and an output": ([eq(X(r + 1), x1), uniform(X(r + 1), now, (t, T))], "defined twice"),
    "by each other": ([eq(x1, y(r, 1) - grad(x0)), eq(y(r, 1), x1)], "circle"),
    "in a circle of loops": (
        [each((t, T), eq(now, 2 * y(r, t))), each((j, T), eq(y(r, j), 2 * x(r, j)))],
        "circle",
    ),
    "from its own draw, swapped": ([eq(DRAWN, x0)], "not known before"),
    "from its own draw, moved": ([eq(DRAWN - x0, 0)], "not known before"),
    "from its own draw, scaled": ([eq(2 * DRAWN, eta * x0)], "not known before"),
    "from a later coin": ([eq(Coin(eta, r, 1) * x0, x1)], "not known before"),
    "from its successor": ([eq(x1, x(r, 2))], "not known before"),
    "from its own expectation": ([eq(x1, x0 + E(x1))], "not known before"),
    "from a sum that reaches its draw": (
        [each((t, T), eq(after, Sum(sampled(j), j, t + 2)))],
        "not known before",
    ),
    "from a sum over the whole run": ([each((t, T), eq(y(r, t), Sum(x(r, j), j, T)))], "not known before"),
    "as an output that is too early": ([uniform(x1, now, (t, 3))], "not known before"),
    "in a loop that it bounds": (
        [each((t, ceiling(E(sq(x1)))), eq(after, now))],
        "cannot depend on the iterates",
    ),
    "as an output that is no iterate": ([uniform(2 * X(r + 1), now, (t, T))], "must be an iterate"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_lines_that_are_no_definition_are_refused(fault):
    lines, message = FAULTS[fault]
    with pytest.raises(ValueError, match=message):
        algorithm("a slip", *lines)
    with pytest.raises(ValueError, match=message):
        _ = stated(lines).verdict


def test_two_algorithms_and_prescriptions_are_read_together():
    first, second = algorithm("one", eq(x1, 2 * x0)), algorithm("another", eq(x(r, T), 3 * X(r)))
    assert stated([first, second, T >= 2]).verdict == "proved"
    for parts in ({"given": [first, second, T >= 1]}, {"given": [first, second], "where": {T: 1}}):
        with pytest.raises(ValueError, match="defined twice"):
            _ = stated(**parts).verdict


def test_a_free_index_is_presumed_not_to_be_negative_where_that_matters():
    lines = algorithm("a start and a step", eq(x0, X(r)), eq(after, 2 * now))
    assert stated([lines]).verdict == "proved"
    assert [Instance({t: value}).meets(stated([lines])) for value in (0, -1)] == [True, False]
    with pytest.raises(ValueError, match="defined twice"):
        _ = stated([lines, t >= -1]).verdict


@pytest.mark.parametrize(
    "lines",
    [
        [
            each((t, T), eq(x(r, 2 * t + 1), 2 * x(r, 2 * t))),
            each((t, T), eq(x(r, 2 * t + 2), 3 * x(r, 2 * t))),
        ],
        [each((s, S), (t, m), eq(x(r, s * m + t + 1), 2 * x(r, s * m + t)))],
        [eq(x0, 2 * y(r, 0)), each((t, T), eq(y(r, t + 1), 2 * after)), each((t, T), eq(after, 2 * now))],
        [each((s, S), (t, s + 1), eq(x(r, s, t + 1), 2 * x(r, s, 0)))],
        [each((t, T), eq(y(r, t), Sum(x(r, j), j, t + 1) / (t + 1)))],
    ],
    ids=["odd and even", "one counter", "either first", "growing epochs", "a running mean"],
)
def test_ordinary_definitions_are_accepted(lines):
    statement = stated([algorithm("a method", *lines), T >= 1])
    assert (statement.verdict, statement.warning) == ("proved", None)


@pytest.mark.parametrize(
    "line",
    [
        eq(after, now - eta * grad(now)),
        eq(now - eta * grad(now), after),
        eq(after - now, -eta * grad(now)),
        eq((now - after) / eta, grad(now)),
        eq(now, after + eta * grad(now)),
    ],
    ids=str,
)
def test_a_step_means_the_same_whichever_way_round(line):
    given, claim = [SMOOTH, algorithm("GD", line), eta > 0], f(after) <= f(now)
    short = stated(
        [*given, L * eta <= 1], claim, lambda p: p.show(p.goal, p.descent(now, after), unfold=[after])
    )
    long = stated(given, claim, None, counterexample=Instance({L: 1, eta: 3, t: 0}))
    assert (short.verdict, long.verdict) == ("proved", "refuted")


def test_svrg_is_the_same_algorithm_with_every_side_swapped():
    def swapped(line):
        ranges, body = loops(line)
        body = eq(*body.args[::-1]) if isinstance(body, eq) else body
        return each(*ranges, body) if ranges else body

    mirror = algorithm("mirrored", *map(swapped, SVRG.claims))
    instance, claim = Instance({S: 2, m: 2, b: 1, eta: Rational(1, 3)}, (1, -2)), le(E(sq(X(r + 1))), 0)
    assert instance.sides(stated([mirror], claim)) == instance.sides(stated([SVRG], claim))
    assert oracle_calls(mirror) == oracle_calls(SVRG)


def test_a_sum_over_earlier_steps_is_the_past():
    summed = algorithm("all past samples", each((t, T), eq(after, x0 - eta * Sum(sampled(j), j, t + 1))))
    noise, instance = sampled(t) - grad(now), Instance({T: 3, t: 2, eta: Rational(1, 3)}, (1, -2), (1, 0))
    for count, verdict in ((t, "proved"), (t + 1, "refuted")):
        unbiased = eq(E(dot(noise, Sum(sampled(j), j, count))), 0)
        assert stated([summed, t >= 0], unbiased, counterexample=instance).verdict == verdict


@pytest.mark.parametrize("time", [t - j, 2 * j, s], ids=str)
def test_a_sum_is_not_the_past_unless_its_last_term_shows_that(time):
    unbiased = eq(E(dot(sampled(t) - grad(now), Sum(sampled(time), j, t))), 0)
    assert stated([t >= 0], unbiased).verdict != "proved"


def test_a_line_that_divides_by_zero_is_not_met():
    normalised = stated([algorithm("normalised", each((t, 2), eq(after, now - grad(now) / sq(grad(now)))))])
    assert Instance(start=2).meets(normalised)
    with pytest.raises(ValueError, match="not defined"):
        Instance(start=1).meets(normalised)


@pytest.mark.parametrize(
    ("line", "sign"),
    [
        (eq(eta * x1, grad(x0)), eta < 0),
        (eq(x0, (1 - eta) * x1), eta < 1),
        (each((t, T), eq((t + eta) * after, t * now + grad(now))), eta > 0),
    ],
    ids=str,
)
def test_a_line_defines_its_iterate_only_if_the_coefficient_is_not_zero(line, sign):
    lines = algorithm("a method", line)
    assert (stated([lines, sign]).verdict, stated([lines, sign]).warning) == ("proved", None)
    with pytest.raises(ValueError, match="may be 0"):
        _ = stated([lines, eta >= 0]).verdict


def test_a_line_is_solved_without_simplifying_a_root():
    a = Symbol("a")
    given, instance = [eq(x1 - sqrt(a**2) * x0, 0)], Instance({a: -1})
    assert stated(given, le(0, dot(x1, x0)), None, counterexample=instance).verdict == "undecided"
    assert stated(given, le(dot(x1, x0), 0), None, counterexample=instance).verdict == "refuted"


def test_iterates_are_not_told_apart_by_simplifying_a_root():
    lines = [eq(x(r, ceiling(sqrt(j**2)), 0), X(r)), eq(x(r, j + 2, 0), 2 * X(r)), j >= -5]
    with pytest.raises(ValueError, match="defined twice"):
        _ = stated(lines).verdict


@pytest.mark.parametrize(
    ("line", "iterate", "value"),
    [
        (each((t, T), eq((t + 1) * after, t * now + x0)), x(r, 2), (x1 + x0) / 2),
        (eq(x0 - y(r, 1), x1), x1, x0 - y(r, 1)),
        (each((s, T), each((t, T), eq(x(r, s, t + 1), 2 * x(r, s, t)))), x(r, 1, 2), 2 * x(r, 1, 1)),
        (each((t, T), eq(x(r, 2 * t + 1), 3 * x(r, 2 * t))), x1, 3 * x0),
        (each((s, T), eq(y(r, s), x(r, s, 0))), y(r, 1), x(r, 1, 0)),
    ],
    ids=str,
)
def test_an_iterate_unfolds_to_its_value_and_to_no_other(line, iterate, value):
    for factor, verdict in ((1, "proved"), (2, "refuted")):
        unfolded = stated(
            [line, T >= 3],
            eq(dot(iterate, x_star), dot(factor * value, x_star)),
            lambda p: p.show(p.goal, unfold=[iterate]),
        )
        assert unfolded.verdict == verdict


def test_a_long_run_is_evaluated():
    halving = each((t, T), eq(after, now - grad(now) / 2))
    claim = le(sq(x(r, T)), Rational(1, 4**1000 + 1))
    assert stated([halving], claim, None, counterexample=Instance({T: 1000})).verdict == "refuted"
    assert not Instance({T: 1001}).refutes(stated([halving], claim))


def test_a_hypothesis_on_a_free_index_says_nothing_of_a_loops():
    with pytest.raises(ValueError, match="may be 0"):
        _ = stated([t >= 1, each((t, T), eq(t * after, now))]).verdict


@pytest.mark.parametrize(
    "line",
    [
        each((s, 3), (t, ceiling(1 / (s - 1) ** 2)), eq(x(r, s, t + 1), x(r, s, t))),
        eq(x1, j * x0 + Sum(x0 / (j - 1), j, 3)),
        each((s, 3), uniform(y(r, s + 1), x(r, 0, t), (t, 2 - s))),
    ],
    ids=["a count", "a summand", "an output"],
)
def test_a_line_that_is_undefined_in_a_later_pass_has_no_witness(line):
    assert stated([line]).witness is None


def test_a_loop_with_an_undefined_count_proves_nothing():
    def of(count, given, **where):
        return stated(given, each((t, count), le(0, t)), lambda p: p.fact(p.goal), **where).verdict

    assert [of(ceiling(1 / eta), [given]) for given in (eta > 0, eq(eta, 0))] == ["proved", "undecided"]
    assert [of(T, [], where={T: ceiling(sqrt(value))}) for value in (2, -2)] == ["proved", "undecided"]
    assert of(ceiling(L * sqrt(eta)), [eta < 0], where={L: 0}) == "undecided"


def test_one_probability_written_in_two_ways_is_one_coin():
    same = eq(Coin(1 / sqrt(m), r, 0), Coin(sqrt(m) / m, r, 0))
    assert stated([m >= 1], same, counterexample=Instance({m: 2})).verdict == "proved"


@pytest.mark.parametrize(
    "line",
    [eq(eta * (x1 - x0), -grad(x0)), eq(eta * x1, x0), each((t, T), eq(eta * after, grad(now)))],
    ids=str,
)
def test_a_prescription_cannot_cancel_the_iterate_that_a_line_defines(line):
    assert stated([line], where={eta: 2}).verdict == "proved"
    with pytest.raises(ValueError, match="no longer defines"):
        _ = stated([line], where={eta: 0}).verdict


def test_a_prescription_may_cancel_an_earlier_iterate():
    momentum = eq(x(r, 2) - x1, eta * (x1 - x0) - grad(x1))
    assert stated([momentum], where={eta: 0}).verdict == "proved"


def test_a_hypothesis_against_the_presumed_sign_of_an_index_is_named_and_not_called_a_clash():
    given = [each((j, 1), eq(t, -1)), eq(x0, X(r)), eq(after, 2 * X(r))]
    assert stated(given).verdict == "undecided"
    assert str(stated(given).failure).startswith("The lines are shown to define a run only if t >= 0")


def test_only_the_indices_that_need_it_are_presumed_not_to_be_negative():
    lines = algorithm("a start and a step", eq(x0, X(r)), eq(after, j * now))
    assert Instance({t: 0, j: -1}).meets(stated([lines]))
