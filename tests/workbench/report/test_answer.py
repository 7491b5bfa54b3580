"""The index's answer follows from the results, and turns when they do."""

import pytest

from svrg_workbench.report.answer import Answer
from svrg_workbench.report.graph import direct_uses


def statement(id, printed="proved", repair=None, uses=()):
    repaired = repair and {"id": f"{id}-repaired"}
    return {"id": id, "printed": printed, "repair": repair, "repaired": repaired, "uses": list(uses)}


def answer(*statements, outcome="holds", status="reproduced", **recorded):
    check = {"statement": "theorem-2", "problem": "quadratic", "outcome": outcome}
    finding = {"claim": "SVRG wins", "status": status, "evidence": "Why.", "subject": "MNIST"}
    theory = {"statements": list(statements), "table1": [], "beyond": [], "supporting": [], **recorded}
    return Answer(
        {"provenance": {}, "reports": {"theory": theory, "runs": {"checks": [check], "findings": [finding]}}}
    )


MAIN = statement("corollary-4")


def test_a_repaired_statement_is_reported_and_fails_nothing():
    found = answer(MAIN, statement("theorem-6", "refuted", "proved"))
    assert (found.failures, found.headline.split(".")[0]) == ([], "The main result holds")
    assert found.summary["What holds"][0].startswith("1 of 2 ")
    assert found.summary["What does not"][0].endswith("Theorem 6.")


def test_only_the_proofs_that_coq_accepted_count_as_rechecked():
    ledger = MAIN, statement("theorem-6", "refuted", "proved"), statement("lemma-1")
    found = answer(*ledger, rechecked={"corollary-4": "8.16.1", "theorem-6-repaired": "8.16.1"})
    assert list(map(found.coq, ledger)) == ["8.16.1", "8.16.1", None]
    assert "Coq 8.16.1 accepted 2 of the 3 proofs, in an earlier run." in found.summary["What holds"]
    assert found.summary["What was not run"][0].startswith("Coq's recheck of 1 of the 3 proofs.")
    assert "Coq" not in " ".join(answer(*ledger).summary["What holds"])


def test_the_headline_follows_the_main_result():
    assert "only after a repair" in answer(statement("corollary-4", "refuted", "proved")).headline


@pytest.mark.parametrize(
    "found",
    [
        answer(MAIN, statement("lemma-1", "undecided")),
        answer(MAIN, statement("lemma-1", "refuted")),
        answer(MAIN, statement("lemma-1", "refuted", "undecided")),
        answer(MAIN, outcome="violated"),
        answer(MAIN, outcome="inconclusive"),
    ],
)
def test_an_open_or_contradicted_claim_is_a_failure(found):
    assert len(found.failures) == len(found.summary["What does not"]) == 1
    assert found.headline.startswith("Not settled")


@pytest.mark.parametrize(
    ("status", "heading"),
    [
        ("reproduced", "What holds"),
        ("not reproduced", "What does not"),
        ("inconclusive", "What is inconclusive"),
        ("not run", "What was not run"),
    ],
)
def test_an_experiment_stands_under_the_heading_of_its_result(status, heading):
    summary = answer(MAIN, status=status).summary
    assert [name for name, lines in summary.items() if "MNIST" in lines[-1]] == [heading]


def test_the_graph_passes_through_hidden_steps_and_repairs():
    ledger = [
        statement("a", "refuted", "proved"),
        statement("hidden", uses=["a-repaired"]),
        statement("b", uses=["hidden"]),
        statement("c", uses=["b", "hidden"]),
    ]
    assert direct_uses(ledger, ["a", "b", "c"]) == {"a": [], "b": ["a"], "c": ["b"]}


@pytest.mark.parametrize("claim", ["K is between 2.4 and 3", None])
def test_the_true_cost_is_in_the_answer_only_if_its_report_settled_it(claim):
    found = answer(MAIN)
    found.reports["true-cost"] = {"answer": claim}
    assert ("K is between" in " ".join(found.summary["What holds"])) == bool(claim)
