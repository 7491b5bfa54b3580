"""The steps that a reader is shown add up, by the rules that the reader is told."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from sympy import Rational, Symbol

from theory.checker import syntax
from theory.checker.algebra import expand
from theory.checker.draws import fresh
from theory.checker.rules import tower
from theory.checker.terms import Forall
from theory.export.derivation import Derivation
from theory.export.spelling import Spelling
from theory.export.steps import formula
from theory.export.text import proof
from theory.inequalities.certificate import expression
from theory.inequalities.facts import is_zero
from theory.language import E, Statement, eq, le, lt
from theory.ledger import everything, lookup
from theory.ledger.files import load
from theory.notation.formulas import parse
from theory.notation.printing import text
from theory.symbols import L, eta, m

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"


def body(claim):
    return body(claim.args[2]) if isinstance(claim, Forall) else claim


def adds_up(step, statement):
    def slack(other):
        return syntax.substitute(body(other.claim).slack, statement.parameters)

    left = slack(step) - sum(
        syntax.substitute(q, statement.parameters) * slack(term) for q, term in step.terms
    )
    equations = [
        syntax.substitute(body(other.claim), statement.parameters).args for other in step.substituted
    ]
    for _ in range(2):  # An equation may apply only to what another brings in, or to the expanded form.
        for old, new in equations:
            left = syntax.replace(left, old, new)
        for time in step.averaged:
            for mean in left.atoms(E):
                if fresh(mean, time):
                    left = syntax.replace(left, *tower(mean.args[0], time).claim.args)
        if is_zero(left):
            return True
        left = expression(expand(left))
    return False


def check(statement):
    found = Derivation(statement)
    for step in found.steps:
        assert all(used.number < step.number for used in step.uses)
        shown = [step.claim, *(weight for weight, _ in step.terms)]
        assert all(parse(formula(term, numbered=True)) for term in shown)
        assert step.reason or adds_up(step, statement), step.number
        kinds = {type(body(term.claim)) for _, term in step.terms}
        assert step.reason or not isinstance(step.claim, lt) or lt in kinds
        assert not any(q.is_negative for q, term in step.terms if not isinstance(body(term.claim), eq))
        assert all(set(term.scope) <= set(step.scope) for _, term in step.terms), step.number
    for end, conclusion in zip(found.ends, statement.conclusions, strict=True):
        assert is_zero(found.spelling.written_out(body(end.claim).slack) - body(conclusion).slack)


@pytest.mark.parametrize(
    "statement", [s for s in everything() if s.proof and not s.repair], ids=lambda s: s.id
)
@pytest.mark.slow
def test_every_sum_of_the_ledger_is_an_identity(statement):
    check(statement)


@pytest.mark.parametrize("name", ["sgd", "storm", "gradient_descent", "page", "loopless_svrg"])
def test_every_sum_of_an_example_is_an_identity(name):
    for statement in load(EXAMPLES / f"{name}.py"):
        check(statement)


@pytest.mark.parametrize("id", ["lyapunov-step", "lemma-6", "corollary-4"])
def test_a_changed_weight_or_a_missing_substitution_does_not_add_up(id):
    statement = lookup(id)
    for step in Derivation(statement).steps:
        for at, (weight, term) in enumerate(step.terms):
            terms = [*step.terms[:at], (weight * Rational(101, 100), term), *step.terms[at + 1 :]]
            assert not adds_up(replace(step, terms=terms), statement)
        for part in ("substituted", "averaged"):
            assert not getattr(step, part) or not adds_up(replace(step, **{part: []}), statement)


@cache
def printed(id):
    return proof(lookup(id))


def test_what_the_search_closed_is_an_inequality_of_its_own():
    def short(p):
        return p.show(p.goal, eta * p.fact(L * eta <= 1))

    given = [L > 0, eta > 0, L * eta <= 1, 4 * eta <= 1]
    shown = proof(Statement("s", "", given, [(L + 4) * eta**2 <= 3 * eta], proof=short))
    assert "By arithmetic, from 4*eta <= 1:\n     (2)  4*eta^2 <= 2*eta\nTaking eta × (1) + (2):" in shown


def test_a_square_that_was_found_names_the_next_iterate():
    (storm,) = load(EXAMPLES / "storm.py")
    squares = [text(step.claim) for step in Derivation(storm).steps if step.reason[:1] == ["As a square"]]
    assert squares and all("f(x[t+1])" in square and "gamma" not in square for square in squares)


@pytest.mark.parametrize(
    ("id", "words"),
    [
        (
            "lyapunov-step",
            "Taking (1) + c_{t+1}*eta × (2) + eta^2*(L/2 + c_{t+1}) × (3), then substituting (4)",
        ),
        (
            "lemma-4",
            "Since each f_i is L-smooth, at u = x[s+1;t] and w = snapshot[s], averaged over i and in",
        ),
        ("theorem-3", "By gamma-estimate, at rho = 2, since m >= 1, L*eta <= 1/4"),
        ("theorem-3", "nu/(L*n^alpha) <= Gamma_0"),
        ("sgd-rate", "In (1) to (5), let 0 <= t < T."),
        ("sgd-rate", "Summed over 0 <= t < T, (5) telescopes"),
        ("closed-form-unique", "By induction on t, from (1) and (4)"),
        ("theorem-8", "So in either case"),
    ],
)
def test_a_step_gives_its_reason(id, words):
    assert words in printed(id)


def test_a_spelling_that_means_something_else_is_dropped():
    a = Symbol("a")
    spell = Spelling(Statement("s", "", [], [le(0, a**2)], {a: m + 1}, proof=lambda p: p.square(a)))
    assert spell(le(0, m + 1)) == le(0, a)
    assert spell(le(0, m + 2), guess=le(0, a + 1)) == le(0, a + 1)
    assert spell(le(0, m + 2), guess=le(0, a)) == le(0, m + 2)
