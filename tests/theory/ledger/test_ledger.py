"""One symbolic check for each statement, and `svrg verify` as a user runs it."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from latex2mathml.converter import convert

import theory
from theory.checker.axioms import axioms
from theory.inequalities.facts import is_zero
from theory.ledger import everything, ledger, lookup, rows
from theory.paper.formulas import Gamma, c_closed, c_previous
from theory.paper.recursion import gamma_estimate
from theory.planner.derivation import derive
from theory.statements.classes import SMOOTH
from theory.symbols import c_next, t

FALSE_AS_PRINTED = {"theorem-6", "corollary-2"}
RULES = {"induction", "monotone-mean", "telescoping", "tower", "uniform-output"}


@pytest.mark.parametrize("statement", everything(), ids=lambda statement: statement.id)
def test_statement_is_proved_or_refuted_and_repaired(statement):
    if statement.repair is None:
        assert statement.verdict == "proved", statement.failure
        assert all(not fact.hypotheses for fact in statement.theorems)
    else:
        assert (statement.verdict, statement.repair.verdict) == ("refuted", "proved")
        assert statement.errata


def test_the_ledger_has_the_whole_paper():
    counts = {"theorem": 9, "corollary": 13, "lemma": 7}
    expected = [f"{kind}-{number}" for kind, count in counts.items() for number in range(1, count + 1)]
    assert [statement.id for statement in ledger()["statements"]] == expected
    assert len(ledger()["table1"]) == 11
    assert len({statement.id for statement in everything()}) == len(everything())


def test_verify_reports_what_is_false_and_what_each_proof_used(svrg):
    finished = svrg("verify", "--json")
    assert finished.status == 0
    paper = {row["id"]: row for row in finished.json["statements"]}
    assert {id for id, row in paper.items() if row["printed"] == "refuted"} == FALSE_AS_PRINTED
    assert {id for id, row in paper.items() if row["repair"] == "proved"} == FALSE_AS_PRINTED
    assert paper["theorem-6"]["counterexample"].endswith(r"$1 \le -3$.")
    assert paper["theorem-3"]["uses"] == ["gamma-estimate", "least-gamma", "theorem-2"]
    # Theorem 8 uses the first two in one case of its proof, and the third in the other.
    assert set(paper["theorem-8"]["uses"]) == {"gamma-estimate", "svrg-rate", "svrg-bounded-rate"}
    assert set(paper["theorem-2"]["axioms"]) >= RULES | {"descent"}
    ids = {statement.id for statement in everything()}
    for row in (row for group in finished.json.values() for row in group):
        assert set(row["uses"]) <= ids and set(row["axioms"]) <= RULES | set(axioms())
        assert row["witness"] and not row["warning"]
        assert all("\\" not in convert(formula) for formula in row["hypotheses"] + row["conclusions"]), row


def test_one_rule_says_what_a_statement_inherits():
    heirs = ["theorem-3", "theorem-7", "theorem-9", "lemma-2", "corollary-12", "corollary-13"]
    for heir in map(lookup, [*heirs, "table-msvrg-nonconvex", "table-msvrg-convex"]):
        assert (heir.verdict, {erratum.grade for erratum in heir.errata}) == (
            "proved",
            {"unstated hypothesis"},
        )
        assert "inherits" in heir.errata[0].text
    for id in ("corollary-12", "corollary-13"):
        assert "$T > n$" in lookup(id).errata[0].text and lookup(f"{id}-any-accuracy").verdict == "refuted"


@pytest.mark.parametrize(
    "id", ["lemma-2", "corollary-12", "corollary-13", "table-msvrg-nonconvex", "table-msvrg-convex"]
)
def test_the_id_of_a_repair_works_even_where_none_is_needed(id):
    (row,) = (row for group in theory.verify(f"{id}-repaired").values() for row in group)
    assert rows.is_settled(row) and lookup(f"{id}-repaired").verdict == "proved"


def test_verify_shows_one_statement_in_full(svrg):
    finished = svrg("verify", "theorem-6")
    assert finished.status == 0
    assert (
        "as printed: refuted" in finished.out
        and "4*L*eta < 1" in finished.out
        and "witness: " in finished.out
    )
    assert [row["id"] for row in svrg("verify", "lemma-1", "--json").json["statements"]] == ["lemma-1"]


def test_an_unknown_id_gets_the_valid_ones(svrg):
    finished = svrg("verify", "theorem-10")
    assert finished.status == 2
    assert "theorem-9" in finished.err and "corollary-13" in finished.err


def test_a_statement_that_is_not_settled_fails_the_command(svrg, monkeypatch):
    unproved = replace(lookup("lemma-4"), given=[SMOOTH])
    unrepaired = replace(lookup("theorem-6"), repair=None)
    for statement, verdict in ((unproved, "undecided"), (unrepaired, "refuted")):
        monkeypatch.setattr(rows, "ledger", lambda statement=statement: {"statements": (statement,)})
        finished = svrg("verify", "--json")
        assert (finished.status, finished.json["statements"][0]["printed"]) == (1, verdict)


def test_a_statement_falls_with_what_it_uses(monkeypatch):
    monkeypatch.setattr("theory.paper.tuned.gamma_estimate", replace(gamma_estimate, proof=None))
    assert replace(lookup("theorem-3")).verdict == "undecided"


def test_nothing_is_proved_on_import():
    script = (
        "from theory.ledger import everything; assert not any('_checked' in vars(s) for s in everything())"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_verify_takes_only_text():
    with pytest.raises(ValueError, match="no statement 3"):
        theory.verify(3)


def test_the_recursion_that_is_derived_from_the_update_is_the_printed_one():
    weight, gain, solution = derive()
    assert (weight - c_previous(c_next)).expand() == 0 and (gain - Gamma(c_next)).expand() == 0
    assert is_zero(solution - c_closed(t))
    assert (derive(factor=1)[0] - c_previous(c_next)).expand() != 0


def test_the_page_on_trust_lists_every_axiom():
    page = (Path(__file__).parents[3] / "docs" / "checker.md").read_text(encoding="utf-8")
    assert [name for name in [*axioms(), *RULES] if f"`{name}`" not in page] == []
