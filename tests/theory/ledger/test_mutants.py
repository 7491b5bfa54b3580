"""Every proved statement, edited into false ones. Each is shown false, and none may be proved."""

from dataclasses import replace

import pytest
from sympy import S

from mutants import LISTED, mutants_of
from mutants.edits import scaled
from theory.checker import rules
from theory.checker.axioms import closed
from theory.checker.terms import Forall
from theory.ledger import everything, ledger, lookup

ORIGINALS = {
    mutant.of(statement): statement for statement in everything() for mutant in mutants_of(statement)
}
MUTANTS = list(ORIGINALS)


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.id)
def test_mutant_is_false_and_its_proof_fails(mutant):
    assert mutant.counterexample.refutes(mutant)
    assert not mutant.is_proved


def relation(claim):
    return relation(claim.args[2]) if isinstance(claim, Forall) else claim


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.id)
def test_the_checker_does_not_take_the_true_theorem_for_its_mutant(mutant):
    """The prover gives up on most mutants before a rule sees them, so put each to the rules directly."""
    original = ORIGINALS[mutant]
    pairs = zip(map(relation, original.conclusions), map(relation, mutant.conclusions), strict=True)
    if changed := [(true, false) for true, false in pairs if true != false]:
        true, false = changed[-1]
        with pytest.raises(rules.Refused, match="Not an identity"):
            rules.combine(false, [(S.One, rules.assume(true))])
    else:
        theorem = rules.specialise(original.theorems[-1], {})
        with pytest.raises(rules.Refused, match="assumes what the statement does not"):
            rules.establish(theorem, closed(original.conclusions[-1], *mutant.hypotheses))


def test_every_proof_is_attacked():
    assert [s.id for s in everything() if s.proof and not mutants_of(s)] == []
    assert [s.id for s in ledger()["statements"] if len(mutants_of(s.repair or s)) < 2] == []
    assert len(MUTANTS) >= 100


def test_every_listed_mutant_belongs_to_a_statement():
    assert LISTED.keys() <= {statement.id for statement in everything()}


@pytest.mark.parametrize("id", ["lemma-4", "lemma-5", "gd-rate", "best-nu-sharp", "sharper-gd-svrg"])
def test_a_new_statement_gets_mutants_from_its_witness(id):
    new = replace(lookup(id), id="new")
    mutants = [mutant.of(new) for mutant in mutants_of(new)]
    assert mutants and all(
        mutant.counterexample.refutes(mutant) and not mutant.is_proved for mutant in mutants
    )


def test_an_edit_that_leaves_the_statement_true_is_not_counted():
    lemma = lookup("lemma-4")
    weaker = scaled(2, mutants_of(lemma)[0].witness).of(lemma)
    assert not weaker.counterexample.refutes(weaker)
    assert weaker.verdict == "proved"


def test_a_checker_that_skips_the_identity_is_caught(monkeypatch):
    lemma = lookup("lemma-4")
    mutant = replace(mutants_of(lemma)[0].of(lemma), proof=lambda p: p.combine(p.goal, []))
    monkeypatch.setattr(rules.Algebra, "clear", lambda self, polynomial: ({}, 1))
    with pytest.raises(RuntimeError, match="both proved and refuted"):
        _ = mutant.verdict
