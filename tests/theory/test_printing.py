"""What is shown is what is checked: different terms print differently, in the paper's notation and order."""

import random
import re
from collections import defaultdict
from itertools import product
from unittest.mock import patch

import pytest
from sympy import Rational, Symbol, parse_expr
from sympy.core.symbol import Str

from theory.checker.functions import as_sympy
from theory.checker.syntax import sort
from theory.checker.terms import Refused, Vector, Weight, below, forall
from theory.language import (
    DISTANCE,
    GAP,
    Batch,
    Coin,
    E,
    Hit,
    Max,
    Mean,
    Sequence,
    Statement,
    Sum,
    X,
    dot,
    each,
    exp,
    f,
    f_i,
    floor,
    grad,
    grad_i,
    le,
    log,
    power,
    sq,
    sqrt,
    x,
)
from theory.ledger.typesetting import label, wording
from theory.notation.printing import latex, text
from theory.paper import formulas
from theory.paper.algorithms import direction, snapshot
from theory.symbols import L, T, b, beta, c_next, eps, eta, f_star, k, m, n, r, s, t

u, w, a = Vector("u"), Vector("w"), Symbol("a", integer=True)
INDICES = [r, r + 1, k, t, t + 1, a, 0, 1]
TIMES = [time for length in (1, 2, 3) for time in product(INDICES, repeat=length)]
SEQUENCES = [x, X, snapshot, Sequence("x", per_component=True), Sequence("X", per_component=True)]
printers = pytest.mark.parametrize("show", [latex, text])


def alike(terms, show):
    """Spaces and the sizes of brackets do not tell two terms apart."""
    by_print = defaultdict(set)
    for term in terms:
        by_print[re.sub(r" |\\,|\\left|\\right", "", show(term))].add(term)
    return [shown for shown, found in by_print.items() if len(found) > 1]


@printers
@pytest.mark.slow
def test_every_index_of_an_iterate_or_a_draw_is_shown(show):
    iterates = [sequence(*time) for sequence in SEQUENCES for time in TIMES]
    weights = [Weight(Str("c"), *time) for time in TIMES]
    draws = [
        draw
        for size, time in product([1, b], TIMES)
        for draw in (Batch(grad_i(u), size, *time), Hit(size, *time), Coin(size, *time))
    ]
    assert alike([*iterates, *weights, *draws], show) == []


def test_a_number_of_a_sequence_cannot_stand_beside_a_symbol_that_reads_the_same():
    with pytest.raises(ValueError, match="prints like another term"):
        _ = Statement("s", "", [], [le(Weight(Str("c"), t), Symbol("c_t"))]).conclusions


def random_terms(count):
    """Terms built from earlier ones. The alphabet is small, so that many differ in one bracket alone."""
    rng = random.Random(0)
    scalars, vectors = [eta, b, Rational(2), Rational(-1, 2), f(u), sq(u), Hit(b, r, t)], [u, x(r, t)]

    def pick(pool):
        return pool[int(len(pool) * rng.random() ** 4)]

    for _ in range(count):
        p, q, y, z = pick(scalars), pick(scalars), pick(vectors), pick(vectors)
        body, time = rng.choice([p, p, y]), rng.choices([r, k, t], k=rng.randint(1, 2))
        options = [
            *(p + q, p - q, p * q, p / q if q else p, p**2, y + z, y - z, p * y),
            *(E(body), Mean(body), Sum(body, t, m), Batch(body, rng.choice([1, b]), *time)),
            *(x(*time), Coin(eta, *time), f(y), f_i(y), grad(y), grad_i(y), sq(y), dot(y, z)),
            *(sqrt(p), power(p, eps), exp(p), log(p), floor(p), Max(p, q)),
        ]
        term = rng.choice(options)
        try:
            (scalars if sort(term) == "s" else vectors).append(term)
        except Refused:
            continue
    return {*scalars, *vectors}


@printers
@pytest.mark.slow
def test_random_terms_print_distinctly(show):
    terms = random_terms(3000)
    assert len(terms) > 1500
    assert alike(terms, show) == []


def test_a_quotient_in_a_terminal_reads_back_with_its_own_value():
    bases = [eta, 1 / eta, eta * b, eta + b, eta / b, Rational(1, 2), Rational(2, 3)]
    parts = [
        power(base, p) for base in bases for p in (1, 2, -1, *map(Rational, ("1/2", "-1/2", "-2/3")), -eps)
    ]
    point = {"eta": Rational(2), "b": Rational(3), "epsilon": Rational(1, 5), "L": Rational(7)}
    for part, p, factor in product(parts, (1, -1, -2, Rational(-1, 2)), (L, -L / sqrt(b))):
        term = factor * power(part, p)
        value = as_sympy(term).xreplace({symbol: point[symbol.name] for symbol in (eta, b, eps, L)})
        assert float(parse_expr(text(term).replace("^", "**"), point)) == pytest.approx(float(value)), term


def test_a_run_has_its_number_where_a_sum_or_a_loop_runs_over_it():
    assert text(le(Sum(f(X(r)), r, m), f(X(r)))) == "sum_(r < m)[f(x[(r)])] <= f(x[0])"
    assert text(each((r, m), le(f(x(r, t)), 0))) == "f(x[(r),t]) <= 0  (0 <= r < m)"


@pytest.mark.parametrize("base", [Sum(f(u), t, m), Sum(t, t, m), E(f(u)), Mean(f_i(u)), sq(u)], ids=text)
def test_a_power_takes_the_whole_operator(base):
    for exponent in (2, eps):
        assert latex(power(base, exponent)).startswith(rf"\left({latex(base)}\right)^")
        assert text(power(base, exponent)).startswith(f"({text(base)})^")


def test_an_expectation_does_not_run_on_into_the_next_factor():
    assert latex(E(f(u)) * E(f(w))) == r"\left(\mathbb{E} f(u)\right) \mathbb{E} f(w)"


@printers
def test_a_real_variable_is_not_shown_as_an_index(show):
    """eta <= m - 1 is not eta < m."""
    assert "m - 1" in show(forall([eta], below(eta, m), le(eta, T)))


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        (x(r, s, t), "x^{s + 1}_{t}"),
        (x(r, t) - X(r), "x^{t} - x^{0}"),
        (X(r + 1), "x_{a}"),
        (
            L / 2 * sq(w - u) + dot(grad(u), w - u) + f(u),
            r"f(u) + \langle \nabla f(u), w - u \rangle + \frac{L}{2}\, \|w - u\|^2",
        ),
        (f(w) - f(u) - dot(grad(u), w - u), r"f(w) - f(u) - \langle \nabla f(u), w - u \rangle"),
        (formulas.Gamma(c_next), r"\eta - \frac{c_{t+1} \eta}{\beta} - L \eta^{2} - 2 c_{t+1} \eta^{2}"),
        (1 + eta * beta + 2 * L**2 * eta**2, r"1 + \eta \beta + 2 L^{2} \eta^{2}"),
        (formulas.BOUND_3, r"\frac{L n^{\alpha} \Delta}{T \nu}"),
        (eta / exp(1), r"\frac{\eta}{e}"),
        (3 * power(2, k), r"3 \cdot 2^{k}"),
    ],
)
def test_the_usual_case_reads_as_in_the_paper(term, shown):
    assert latex(term) == shown


def test_the_star_of_a_name_is_not_taken_for_an_operator():
    assert (text(f_star**2), text(f_star * m)) == ("f^*^2", "f^**m")


def test_a_rate_stays_on_one_line():
    assert latex(n + sqrt(n) / (b * eps), slashes=True) == r"n + \sqrt{n}/(b \epsilon)"


def words(*claims, given=(), listed=True):
    with patch("theory.ledger.typesetting.is_listed", return_value=listed):
        found = wording(Statement("s", "", given, claims), text)
    return " ; ".join([*found["hypotheses"], *found["conclusions"]])


GROWTH = eta * beta + 2 * eta**2 * L**2 / b


@pytest.mark.parametrize(
    ("long", "definition", "own"),
    [
        (GROWTH, "theta = ", Symbol("theta")),
        (GROWTH, "theta = ", Symbol(r"\theta")),
        (formulas.GAMMA_N, "Gamma_t = ", Symbol("Gamma_0")),
        (formulas.c_closed(1), "c_t = ", Symbol("c_1")),
        (sq(direction), "v[s+1;t] = ", sq(Sequence("v")(r, s, t))),
    ],
    ids=["theta", "its LaTeX", "Gamma_0", "c_1", "v"],
)
def test_an_abbreviation_gives_way_to_the_statements_own_name(long, definition, own):
    assert definition in words(le(long, 1))
    assert definition not in words(le(long, 1), listed=False)
    assert definition not in words(le(long, own))
    assert definition not in words(le(long, 1), given=[le(own, 1)])


def test_an_abbreviation_has_one_meaning_and_captures_no_variable():
    assert words(le(GROWTH, 1), le(eta * beta + eta**2 * L**2 / b, 1)).count("theta = ") == 1
    assert "theta" not in words(each((b, T), le(GROWTH, 1)))


def test_only_the_papers_kinds_are_numbered():
    assert [label("lemma-2"), label("storm-2")] == ["Lemma 2", "storm-2"]


def test_the_bounds_on_the_start_show_their_expectation():
    shown = words(le(0, 1), given=[GAP, DISTANCE])
    assert shown.startswith("E f(x^0) - f^* <= Delta with Delta >= 0 ; E |x^0 - x^*|^2 <= D")
