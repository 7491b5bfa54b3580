"""O(.) claims: their explicit costs, and the families that refute the false ones."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from mutants.costs import quadratic
from mutants.edits import dropped
from theory.arithmetic import evaluation
from theory.beyond.later import loopless, recursive, saga
from theory.checker.functions import Min, log, power, sqrt
from theory.checker.terms import Term, lt
from theory.ledger import everything, ledger, lookup
from theory.paper.complexity.cost import IFO, RATE, C, complexity
from theory.paper.complexity.families import for_some_constant
from theory.symbols import D, Delta, L, alpha, b, eps, lam, n, sigma, tau

TWO_THIRDS_POWER = power(n, Rational(2, 3))
COSTS = [s for s in everything() if C in s.where and s.proof]


def test_the_cells_carry_the_rates_that_the_paper_prints():
    assert [cell.parameters[RATE] for cell in ledger()["table1"]] == [
        *(1 / eps**2,) * 3,
        *(n / eps, n / eps, n * tau * log(1 / eps)),
        *(n + TWO_THIRDS_POWER / eps, n + sqrt(n) / eps, (n + TWO_THIRDS_POWER * tau) * log(1 / eps)),
        *(Min(1 / eps**2, TWO_THIRDS_POWER / eps), Min(1 / eps**2, sqrt(n) / eps)),
    ]


scales = st.sampled_from([Fraction(1, 1000), Fraction(1, 3), 1, 7, 1000])
points = st.fixed_dictionaries(
    {
        n: st.integers(1, 40) | st.integers(1, 10**12),
        b: st.integers(1, 6),
        eps: st.sampled_from([Fraction(1, 2), Fraction(1, 30), Fraction(1, 10**9)]),
        alpha: st.sampled_from([Fraction(1, 100), Fraction(1, 2), Fraction(2, 3), 1]),
        **dict.fromkeys([L, Delta, D, sigma, tau, lam], scales),
    }
)


@settings(max_examples=12, deadline=None)
@given(points)
def test_each_cost_is_within_its_constant_of_its_rate_at_concrete_values(point):
    def margin(claim):
        return evaluation.sign(claim.slack, point) - (isinstance(claim, lt))

    applicable = [s for s in COSTS if all(margin(h) >= 0 for h in s.hypotheses if not h.atoms(Term))]
    assert applicable
    assert [s.id for s in applicable if margin(s.conclusions[0]) < 0] == []


@pytest.mark.parametrize(
    ("id", "exponent", "leading"),
    [
        ("corollary-4", 2 / 3, 110),
        ("corollary-11", 2 / 3, 110),
        ("loopless-svrg", 2 / 3, 15),
        ("saga", 2 / 3, 6.4),
        ("sarah", 1 / 2, 32**0.5),
        ("page", 1 / 2, 32**0.5),
    ],
)
def test_the_leading_constant(id, exponent, leading):
    calls = evaluation.evaluate(
        lookup(id).parameters[IFO], n=10**12, b=2, L=1, Delta=1, epsilon=Fraction(1, 10**12)
    )
    assert calls / 1e12 ** (1 + exponent) == pytest.approx(leading, rel=1e-4)


@pytest.mark.parametrize("hidden", [n, 1 / eps, b, tau])
def test_a_constant_cannot_hide_what_varies(hidden):
    with pytest.raises(ValueError, match="depends on"):
        complexity("", "", given=[], where={}, constant=hidden * L, rate=1)


@pytest.mark.parametrize(
    "id", ["corollary-2", "corollary-12-any-accuracy", "corollary-13-any-accuracy", "minibatch-sgd"]
)
def test_a_family_beats_the_printed_rate_but_not_the_repaired_one(id):
    printed = lookup(id)
    family, repair = printed.counterexample, printed.repair
    assert family.refutes(printed)
    assert not family.refutes(repair)
    assert not family.refutes(for_some_constant(id, repair, repair.where[RATE], family))


@pytest.mark.parametrize(
    "flaw",
    [
        {"threshold": C},  # Its small members cost too little.
        {"threshold": n + 1},  # It has no members.
        {"component": quadratic({})},  # Its gradients are not bounded.
        {"component": replace(quadratic({}, radius=1), start=0)},  # No step is needed.
        {"component": quadratic({Delta: 0}, radius=1)},
        {"component": quadratic({}, copies=2, radius=1)},
    ],
)
def test_a_flawed_family_refutes_nothing(flaw):
    printed = lookup("corollary-12-any-accuracy")
    assert not replace(printed.counterexample, **flaw).refutes(printed)


@pytest.mark.parametrize(
    ("rate", "condition"),
    [
        (loopless.loopless_svrg_rate, loopless.SHORT_STEP),
        (saga.saga_general_rate, saga.SHORT_STEP),
        (saga.saga_rate, saga.SHORT_STEP),
        (recursive.sarah_rate, recursive.SARAH_STEP),
        (recursive.page_rate, recursive.PAGE_STEP),
    ],
)
def test_a_later_method_is_not_proved_without_its_step_condition(rate, condition):
    assert not dropped(condition, None).of(rate).is_proved
