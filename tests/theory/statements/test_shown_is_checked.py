"""A prescription, a name or an index is applied as it is shown, or refused by name."""

import pytest
from sympy import Rational, Symbol

from theory.language import (
    SMOOTH,
    STATIONARITY,
    E,
    Instance,
    Mean,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    ceiling,
    each,
    eq,
    exp,
    f,
    f_i,
    grad,
    grad_i,
    le,
    power,
    sq,
    uniform,
    x,
    x_star,
)
from theory.ledger.rows import counterexample
from theory.symbols import L, T, c_now, eta, j, m, n, r, t

a, i = Symbol("a"), Symbol("i", integer=True)
STEP = algorithm("a step", eq(x(r, 1), x(r, 0) - eta * grad(x(r, 0))))


def descends(where):
    claims = [f(x(r, 1)) <= f(x(r, 0))]
    return Statement("s", "", [SMOOTH, STEP], claims, where, counterexample=Instance({L: 1, eta: 5}))


def shown(given, claim, where=()):
    return Statement("s", "", given, [claim], dict(where), proof=lambda p: p.show(p.goal))


def test_a_prescription_is_applied_whatever_the_instance_says():
    assert descends({}).verdict == "refuted"
    assert descends({eta: 1 / L}).verdict == "undecided"
    assert r"\eta" not in counterexample(descends({eta: 3 / L}))


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({L * eta: 1}, r"L\*eta is not a symbol"),
        ({"eta": 1 / L}, "'eta' is not a symbol"),
        ({x(r, 0): x_star}, "is not a symbol"),
        ({Symbol("eta", positive=True): 1 / L}, "Two different symbols are named eta"),
        ({Symbol(r"\eta"): 1 / L}, "Two different symbols are named"),
        ({eta: 1 / Symbol("L", integer=True)}, "Two different symbols are named L"),
        ({Symbol("step"): 1 / L}, "prescribes step, which s does not mention"),
        ({eta: x_star}, "one is a vector"),
    ],
    ids=str,
)
def test_a_prescription_that_cannot_be_applied_is_refused(where, message):
    with pytest.raises(ValueError, match=message):
        _ = descends(where).verdict


def test_a_prescription_must_be_defined_on_a_counterexample():
    """Substituting eta = 1/L would turn the hypothesis into 1 <= 1, which L = 0 meets."""
    true = Statement("s", "", [L * eta <= 1], [L**2 > 0], {eta: 1 / L}, counterexample=Instance({L: 0}))
    with pytest.raises(ValueError, match="not defined"):
        _ = true.verdict


def test_a_prescription_that_depends_on_the_run_must_be_defined_too():
    size = sq(grad(X(r)))
    true = Statement("s", "", [], [size > 0, eta > 0], {eta: 1 / size}, counterexample=Instance(start=0))
    with pytest.raises(ValueError, match="not defined"):
        _ = true.verdict


def test_a_prescribed_constant_sets_the_class():
    steep = Instance(curvatures=(2,))
    assert [steep.meets(shown([SMOOTH], le(0, 1), {L: value})) for value in (1, 2)] == [False, True]


@pytest.mark.parametrize("where", [{m: n / 3}, {m: Rational(1, 2)}, {m: a}, {m: 2 * a, a: T / 4}], ids=str)
def test_an_integer_cannot_be_prescribed_a_fraction(where):
    with pytest.raises(ValueError, match="m is an integer"):
        _ = shown([n >= 1], le(ceiling(m), m), where).verdict


def test_an_integer_can_be_prescribed_through_another_parameter():
    assert shown([], le(ceiling(m), m), {m: 2 * a, a: T / 2}).verdict == "proved"


@pytest.mark.parametrize(
    "claim",
    [le(Symbol("n"), 1), le(Symbol("T"), T), each((t, T), le(Symbol("t"), t)), le(Sum(Symbol("j"), j, 2), 1)],
    ids=str,
)
def test_two_symbols_cannot_share_a_name(claim):
    with pytest.raises(ValueError, match="Two different symbols are named"):
        _ = shown([], claim).verdict


@pytest.mark.parametrize(
    ("given", "claim", "message"),
    [
        ([], le(Sum(sq(grad_i(X(r))), i, n) / n, sq(Sum(grad_i(X(r)), i, n) / n)), "not the i of f_i"),
        ([], each((i, n), eq(Mean(f(x(r, i))), f(x(r, i)))), "not the i of f_i"),
        ([eq(i, 0), eq(f_i(x_star), 0)], eq(f(x_star), 0), "not the i of f_i"),
        ([], eq(power(Symbol("e"), t), exp(t)), "symbol e prints like"),
        ([], eq(Symbol("x_a") * X(r + 1), 0), "symbol x_a prints like"),
        ([], eq(f(Sequence(r"\tilde{y}")(r, t)), f(Sequence(r"\tilde y")(r, t))), "print alike"),
        ([], le(exp(1), Symbol("E")), "symbol E prints like"),
        ([], eq(f(Sequence(r"\tilde{x}")(r, t)), f(Sequence("snapshot")(r, t))), "print alike"),
        ([each((t, m), eq(c_now, t))], m <= 1, "c_t is one fixed value"),
        ([], le(Sum(Symbol("eta_{j+1}"), j, m), 1), "would read as a sequence"),
    ],
    ids=["sum over i", "loop over i", "free i", "e", "x_a", "two tildes", "E", "snapshot", "c_t", "eta_j"],
)
def test_a_name_cannot_pass_for_the_notation(given, claim, message):
    with pytest.raises(ValueError, match=message):
        _ = shown(given, claim).verdict


def test_i_and_e_are_free_where_the_notation_does_not_use_them():
    assert shown([SMOOTH], each((i, T), le(0, Symbol("e") ** 2 + sq(x(r, i))))).verdict == "proved"


def test_one_step_is_not_taken_for_a_loop_in_a_refutation():
    step = eq(x(r, t + 1), x(r, t) - grad(x(r, t)))
    claims, instance = [each((t, 2), le(sq(x(r, t + 1)), sq(x(r, t))))], Instance({t: 0})
    with pytest.raises(ValueError, match="a hypothesis for a single t"):
        _ = Statement("s", "", [step], claims, counterexample=instance).verdict
    given, at_rest = [step, uniform(X(r + 1), x(r, t), (t, 2))], [STATIONARITY <= 0]
    with pytest.raises(ValueError, match="a hypothesis for a single t"):
        _ = Statement("s", "", given, at_rest, counterexample=instance).verdict
    steep = Instance(curvatures=(3,))
    assert Statement("s", "", [each((t, 2), step)], claims, counterexample=steep).verdict == "refuted"


def test_a_symbol_may_share_its_name_with_a_variable_inside_a_class():
    assert shown([SMOOTH, Symbol("w") >= 1], le(0, Symbol("w"))).verdict == "proved"


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        (uniform(X(r + 1), x(r, t), (t, 3), (t, 2)), "index t is repeated"),
        (each((t, 3), (t, 2), le(t, a)), "index t is repeated"),
        (each((t, 3), each((t, 2), le(t, a))), "index t is repeated"),
        (each((t, t), le(t, a)), "index t is used outside"),
        (each((j, t), (t, 2), le(j, a)), "index t is used outside"),
        (each((a, 3), le(a, L)), "must be integers"),
        (each((t, T / 2), le(t, a)), "must be integers"),
    ],
    ids=str,
)
def test_an_index_has_one_range_of_integers(hypothesis, message):
    with pytest.raises(ValueError, match=message):
        _ = shown([hypothesis], eq(STATIONARITY, Sum(E(sq(grad(x(r, t)))), t, 2) / 2)).verdict


def test_an_index_cannot_be_prescribed():
    with pytest.raises(ValueError, match="t is the index"):
        _ = shown([], each((t, T), le(t, 0)), {t: 0}).verdict


def test_an_instance_names_a_key_that_is_no_symbol():
    with pytest.raises(ValueError, match="'eta' is not a symbol"):
        Instance({"eta": 1})


def test_a_value_cannot_mention_a_prescribed_symbol_that_is_also_an_index():
    with pytest.raises(ValueError, match="j is the index"):
        _ = shown([], le(Sum(eta, j, 2), 1), {eta: 1 / (j + 1), j: 3}).verdict


def test_an_instance_takes_no_vector_among_its_values():
    with pytest.raises(ValueError, match="points"):
        Instance({x_star: 1})


def test_an_instances_points_are_used_however_they_are_named():
    for claim, points in ((le(sq(x(r, 0)), 0), {x(r, 0): 0}), (le(1, sq(x_star)), {"x^*": 3})):
        assert Instance().refutes(shown([], claim))
        assert not Instance(points=points).refutes(shown([], claim))


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"points": {x(0, 1): 3}}, "A line defines"),
        ({"points": {eta: 3}}, "is neither"),
        ({"values": {Symbol("n"): 5}}, "not the statement's"),
    ],
)
def test_an_entry_of_an_instance_that_cannot_be_used_is_refused(parts, message):
    with pytest.raises(ValueError, match=message):
        Instance(**parts).meets(descends({eta: 1, L: 1}))


def test_an_example_that_misses_the_hypotheses_is_reported(caplog):
    assert Statement("s", "", [eta > 0], [le(0, 1)], example=Instance({eta: -1})).witness.values[eta] > 0
    assert "The example given for s misses the hypothesis eta > 0" in caplog.text


def test_n_cannot_depend_on_the_problem():
    with pytest.raises(ValueError, match="n cannot be prescribed"):
        _ = shown([], le(0, 1), {n: ceiling(1 + sq(x_star))}).verdict


def test_an_output_from_epochs_of_growing_length_is_uniform_over_all_their_iterates():
    lines = [
        each((j, 2), (t, j + 1), eq(x(r, j, t), (j + 1) * X(r))),
        uniform(X(r + 1), x(r, j, t), (j, 2), (t, j + 1)),
    ]
    assert Instance().sides(shown(lines, le(E(sq(X(r + 1))), 0)))[0] == (1 + 4 + 4) / 3


def test_a_typed_division_by_zero_leaves_no_witness():
    assert "no instance is known" in shown([le(eta * power(0, -1), 1)], le(0, 1)).warning


@pytest.mark.parametrize(("epochs", "drawn"), [(1, False), (2, True)])
def test_a_uniform_output_needs_one_iterate_to_draw_and_no_more(epochs, drawn):
    triangle = shown([uniform(X(r + 1), x(r, j, t), (j, epochs), (t, j))], le(0, 1))
    assert (triangle.witness is not None) == drawn


def test_a_failure_does_not_name_a_step_that_only_the_search_tried():
    assert "Substituting" not in str(shown([f(X(1)) >= 2], f(X(1)) >= 1).failure)


@pytest.mark.parametrize("index", [j, t], ids=str)
def test_a_loops_range_does_not_make_a_prescribed_value_defined(index):
    claim, where = each((index, T), le(a, 1)), {eta: 1 / (t + 1), a: eta * (t + 1)}
    assert [shown([given], claim, where).verdict for given in (t <= -1, t >= 0)] == ["undecided", "proved"]
