"""What the formulas of a statement cannot show is said in words, wherever the statement is printed."""

import pytest
from sympy import Symbol

from theory.checker.terms import Vector
from theory.export.latex import document
from theory.export.text import describe
from theory.language import (
    SMOOTH,
    Batch,
    Numbers,
    Sequence,
    Statement,
    Sum,
    X,
    algorithm,
    each,
    eq,
    f,
    f_i,
    floor,
    le,
    sq,
    x,
    x_star,
)
from theory.ledger.rows import row
from theory.ledger.typesetting import wording
from theory.notation.printing import text
from theory.statements.hypotheses import named
from theory.symbols import T, b, eta, m, n, r, t

whole, step = Symbol("z", integer=True), Numbers(r"\eta")
steps = each((t, T), f(x(r, t)) <= 1)
INTEGER, OWN = "T is an integer", "{} is a symbol of its own, not an entry of the sequence {}"
APART = "the start x[0] and the first iterate x[t=0] are named apart"


def stated(given, claim, **parts):
    return Statement("s", "", given, [claim], **parts)


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        (stated([whole > 0], whole >= 1), ["z is an integer"]),
        (stated([r > 0], f(X(r)) <= r), ["r is an integer"]),
        (stated([], Batch(m * f_i(x(r, t)), b, r, t) <= n), ["b, m are integers"]),
        (stated([], Sum(t, t, m) <= eta, where={m: floor(whole / 2)}), ["z is an integer"]),
        (stated([Symbol("T") > 0], Symbol("T") >= 1), []),
        (stated([each((t, T), step(t) > 0)], Symbol("eta_0") > 0), [INTEGER, OWN.format("eta_0", "eta")]),
        (stated([each((t, T), step(t) > 0)], Symbol("eta0") > 0), [INTEGER, OWN.format("eta0", "eta")]),
        (stated([steps], f(Vector("x^T")) <= 1), [INTEGER, OWN.format("x^T", "x")]),
        (stated([steps, step(0) > 0], f(x_star) <= Symbol("eta_max") + eta), [INTEGER]),
        (stated([steps], f(X(r)) <= 1), [INTEGER, APART]),
        (stated([eq(X(r), x(r, 0)), steps], f(X(r)) <= 1), [INTEGER]),
    ],
)
def test_the_words_follow_the_hypotheses(statement, said):
    assert wording(statement, text)["hypotheses"][len(statement.given) + len(statement.where) :] == said


def test_every_rendering_says_that_a_symbol_is_an_integer():
    proved = stated([whole > 0], whole >= 1, proof=lambda p: p.axiom("integer", z=whole))
    assert proved.verdict == "proved" and r"z\text{ is an integer}" in row(proved)["hypotheses"]
    assert "given  z is an integer" in describe(proved, row(proved))
    assert "$z$ is an integer" in document([proved])


def test_numbers_and_vectors_cannot_share_a_name():
    with pytest.raises(ValueError, match="numbers and of vectors named w print alike"):
        _ = stated([eq(Numbers("w")(t), 0)], sq(Sequence("w")(r, t)) <= 0).parameters


def test_a_terminal_spells_out_the_names_that_a_user_gave():
    idle, fake = algorithm("descent", eq(x(r, 1), x(r, 0))), named(SMOOTH.name, f(x(r, 0)) <= 0)
    statement = stated([SMOOTH, idle, fake], le(0, 1), proof=lambda p: p.show(p.goal))
    shown = " ".join(describe(statement, row(statement)).split())
    assert '"descent" means x[1] = x[t=0] "each f_i is L-smooth" means f(x[t=0]) <= 0 witness' in shown
    assert shown.count(" means ") == 2
