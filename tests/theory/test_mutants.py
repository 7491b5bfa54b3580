"""Every proved statement, edited into false ones. Each is shown false, and none may be proved."""

from dataclasses import replace

import pytest

from theory.checker import rules
from theory.ledger import everything, ledger, lookup
from theory.mutation import scaled

MUTANTS = [mutant.of(statement) for statement in everything() for mutant in statement.mutants]


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.id)
def test_mutant_is_false_and_its_proof_fails(mutant):
    assert mutant.counterexample.refutes(mutant)
    assert mutant.failure is not None


def test_every_proof_is_attacked():
    assert [s.id for s in everything() if s.proof and not s.mutants] == []
    assert [s.id for s in ledger()["statements"] if len((s.repair or s).mutants) < 2] == []
    assert len(MUTANTS) >= 100


def test_an_edit_that_leaves_the_statement_true_is_not_counted():
    lemma = lookup("lemma-4")
    weaker = scaled(2, lemma.mutants[0].witness).of(lemma)
    assert not weaker.counterexample.refutes(weaker)
    assert weaker.verdict == "proved"


def test_a_checker_that_skips_the_identity_is_caught(monkeypatch):
    lemma = lookup("lemma-4")
    mutant = replace(lemma.mutants[0].of(lemma), proof=lambda p: p.combine(p.goal, []))
    monkeypatch.setattr(rules, "clear", lambda polynomial: ({}, 1))
    with pytest.raises(RuntimeError, match="both proved and refuted"):
        _ = mutant.verdict
