"""Names lead to proofs, and a statement that the report has never heard of still gets its place."""

import re
from types import SimpleNamespace

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from svrg_workbench.report import results
from svrg_workbench.report.cells import outputs, record
from svrg_workbench.report.chapters import evidence_tables, proofs, statements
from svrg_workbench.report.markup import blocks
from svrg_workbench.report.navigation import linked
from svrg_workbench.report.reproduce import write_pages
from svrg_workbench.validation import Check
from theory.language import Instance, Statement, le, statement
from theory.ledger import lookup, rows
from theory.symbols import L

IDS = [
    "lemma-1",
    "lemma-3",
    "corollary-1",
    "corollary-12",
    "corollary-12-any-accuracy",
    "page",
    "table-gd-convex",
]


@pytest.mark.parametrize(
    ("markdown", "ids"),
    [
        ("Corollary 12, 1 time; Corollary 13", ["corollary-12"]),
        ("Corollary 12 without T > n", ["corollary-12-any-accuracy"]),
        ("Lemmas 1, 2 and 3", ["lemma-1", "lemma-3"]),
        ("Table&nbsp;1&nbsp;(GD, convex)", ["table-gd-convex"]),
        ("this page, `page` and `lemma-1`", ["page", "lemma-1"]),
        ("[Lemma 1](elsewhere) `Lemma 1` $\\text{Lemma 1}$\n\n    Lemma 1", []),
    ],
)
def test_a_name_is_linked_and_its_text_stays(markdown, ids):
    html = str(blocks(markdown))
    found = linked(html, {id: f"#{id}" for id in IDS})
    assert re.findall('href="#(.*?)"', found) == ids
    assert re.sub('<a href="#.*?">(.*?)</a>', r"\1", found) == html == linked(html, {})


@pytest.fixture
def shown(monkeypatch):
    """The outputs that a notebook's cell would hold."""
    found = []

    def display(data, raw, metadata=None):
        found.append(new_output("display_data", data, metadata=metadata or {}))

    monkeypatch.setattr(outputs, "display", display)
    return found


@statement("square-2", "A square", given=[], claims=[le(0, L**2)])
def square(p):
    """No *square* is <b>negative."""
    return p.show(p.goal)


def test_new_statements_appear_with_no_edit_and_no_run(shown, monkeypatch, tmp_path):
    false = Statement("false", "Too bold", [], [le(L, 0)], counterexample=Instance({L: 1}), repair=square)
    unproved = Statement("open", "Not yet", [L > 0], [le(0, L)])
    groups = {
        "statements": [lookup("lemma-7")],
        "table1": [],
        "beyond": [false, square, unproved],
        "supporting": [],
    }
    monkeypatch.setattr(statements, "ledger", lambda: groups)
    monkeypatch.setattr(results, "_source_hash", str)
    record(
        parameters={}, agreement="", **{group: list(map(rows.row, found)) for group, found in groups.items()}
    )
    page = statements.Proofs()
    page.show("lemma-7")
    for group in groups:
        page.show_rest(group)
    notebook = new_notebook(cells=[new_markdown_cell("# Title"), new_code_cell(outputs=shown)])
    network = new_notebook(cells=[notebook.cells[0], new_code_cell(outputs=shown[:1])])
    write_pages(tmp_path, {"theory": notebook, "network": network})

    index, theory = ((tmp_path / f"{name}.html").read_text(encoding="utf-8") for name in ("index", "theory"))
    ids = re.findall('class="proof" id="(.*?)"', theory)
    assert ids == ["lemma-7", "false", "square-2", "open"]
    assert set(re.findall('href="theory.html#(.*?)"', index)) == set(ids)
    for words in ("No *square* is &lt;b&gt;negative.", "Refuted.", "open has no proof"):
        assert words in theory


def test_a_check_that_no_claim_lists_gets_its_own_finding(shown):
    done = SimpleNamespace(checks=[Check("new", "", "", "", "enumeration", 2.0, 1.0, None)])
    evidence_tables.show_findings(done, {"Never run": ["lemma-1"]})
    (finding,) = shown[0].data[outputs.RECORD_TYPE]["findings"]
    assert (finding["claim"], finding["status"]) == ("Runs meet `new`", "does not hold")


def test_a_users_page_folds_the_signs_and_keeps_clear_of_the_papers_names(shown, tmp_path):
    (file := tmp_path / "paper.py").write_text(
        "from dataclasses import replace\nfrom theory.ledger import lookup\n"
        "mine = replace(lookup('lemma-3'), id='lemma-4', title='<b>*50%* $x_a_b$ $x_t$')\n"
    )
    proofs.show_proofs(proofs.checked(proofs.Parameters(statements=str(file))))
    cited, own = (str(blocks(output.data["text/markdown"])) for output in shown[-2:])
    assert [output.metadata.statement for output in shown[-2:]] == ["lemma-4", "own-lemma-4"]
    assert own.startswith("<h3><code>lemma-4</code>. &lt;b&gt;*50%* $x_a_b$ <span") and "By Lemma 4" in own
    assert '<ol start="3">' in cited and re.search("<details><summary>.* needs .*</details>", cited, re.S)
