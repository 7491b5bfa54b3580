"""`svrg verify FILE.py`, on files as users write them."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

import theory
from theory.ledger import lookup

HEAD = "from theory.language import *\nfrom theory.symbols import *\n"
TRUE = 'true = Statement("true", "A square", [], [L**2 >= 0], proof=lambda p: p.square(L))\n'
FALSE = 'false = Statement("false", "No", [], [L >= 0], counterexample=Instance({L: -1}))\n'
STUCK = """@statement("stuck", "True, but not shown", given=[], claims=[L**2 >= 0])
def stuck(p):
    return p.show(L >= 7)
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(body, name="paper.py", encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(HEAD + body, encoding=encoding)
    return name


def verdicts(finished):
    return [(row["id"], row["printed"]) for rows in finished.json.values() for row in rows]


def test_a_files_rows_are_like_the_ledgers(svrg):
    finished = svrg("verify", write(TRUE), "lemma-7", "./paper.py", "--json")
    ours, theirs = finished.json["statements"]
    assert finished.status == 0 and list(finished.json) == ["statements", "table1", "beyond", "supporting"]
    assert ours.keys() == theirs.keys() and (ours["file"], theirs["file"]) == (None, "paper.py")
    assert theirs["printed"] == "proved" and theirs["witness"]


def test_what_is_not_proved_says_why_and_hides_no_other_verdict(svrg):
    finished = svrg("verify", write(STUCK + FALSE + TRUE))
    assert finished.status == 1
    assert "reason: paper.py, line 5:\n    return p.show(L >= 7)\nL >= 7 is not shown" in finished.out
    assert "counterexample: " in finished.out and "L = -1" in finished.out
    assert finished.out.endswith("1 proved, 1 refuted, 1 undecided.\nNot proved: stuck, false.\n")


def test_a_proof_that_ends_elsewhere_is_named_by_its_first_line(svrg):
    assert "paper.py, line 3:" in svrg("verify", write(STUCK.replace("p.show(L >= 7)", "None"))).out


def test_a_repair_does_not_excuse_a_users_claim(svrg):
    finished = svrg("verify", write(TRUE + FALSE.replace("))\n", "), repair=true)\n")), "--json")
    assert (finished.status, verdicts(finished)) == (1, [("false", "refuted")])
    assert finished.json["statements"][0]["repair"] == "proved"


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("x = (1,\ny = 2 +\n", 3, "SyntaxError"),
        ("import no_such_module\n", 3, "ModuleNotFoundError"),
        (TRUE + "import sys; sys.exit(0)\n", 4, "exits"),
        ("algorithm('ahead', eq(x(r, 1), x(r, 2)))\n", 3, "cannot be defined"),
        (STUCK.replace("p.show", "p.shwo"), 5, "AttributeError"),
        (STUCK.replace("p.show(L >= 7)", "stuck.proof(p)"), 5, "RecursionError"),
        (TRUE + STUCK.replace("given=[]", "given=[], where={L * eta: 1}"), 4, "not a symbol"),
        (STUCK.replace("L**2 >= 0", "L**2 >= -0.5"), 3, "exact"),
        (STUCK.replace("[L**2 >= 0]", "[]"), 3, "claims nothing"),
        (TRUE + TRUE.replace("true =", "again ="), 4, "Two statements have the id 'true'"),
        ("both = [\n" + TRUE[7:-1] + ",\nStatement('bad', '', [], [True])]\n", 5, "not a claim"),
        (TRUE.replace('"true"', "3"), 3, "both text"),
    ],
)
def test_an_error_is_shown_with_its_line(svrg, body, line, message):
    finished = svrg("verify", write(body), "--json")
    source = (HEAD + body).splitlines()[line - 1].strip()
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.startswith(f"Error: paper.py, line {line}:\n    {source}\n")
    assert message in finished.err and "Traceback" not in finished.err


def test_what_is_no_file_of_statements_is_bad_input(svrg):
    Path("folder").mkdir()
    cases = {
        "missing.py": "does not exist",
        "folder": "is a folder",
        write(TRUE, "notes.txt"): "not a Python file",
        write("from theory.paper.lemmas import lemma_4\n"): "no statement of its own",
        write(TRUE, "wide.py", "utf-16"): "UTF-8",
        write("name = 'é'\n", "latin.py", "latin-1"): "latin.py, line 3",
    }
    for name, message in cases.items():
        finished = svrg("verify", name)
        assert finished.status == 2 and message in finished.err, name


def test_a_byte_order_mark_and_a_declared_encoding_are_read(svrg):
    Path("latin.py").write_text(f"# coding: latin-1\n{HEAD}{TRUE.replace('A square', 'Carré')}", "latin-1")
    finished = svrg("verify", write(TRUE, encoding="utf-8-sig"), "latin.py", "--json")
    assert [row["title"] for row in finished.json["statements"]] == ["A square", "Carré"]


def test_what_a_file_prints_stays_out_of_the_json(svrg):
    body = "print('hello')\n" + TRUE.replace("p.square(L)", "print('inside') or p.square(L)")
    finished = svrg("verify", write(body + "if __name__ == '__main__':\n    raise SystemExit\n"), "--json")
    assert verdicts(finished) == [("true", "proved")] and finished.err == "hello\ninside\n"


def test_each_file_imports_its_own_neighbours_and_leaves_nothing_behind(svrg):
    path, folder = sys.path.copy(), Path.cwd()
    for name, body in (("one", TRUE), ("two", FALSE)):
        write(body, f"{name}/common.py")
    uses = "from common import *\nimport os; os.chdir('one')\n"
    finished = svrg("verify", write(uses, "one/theory.py"), write(uses, "two/solvers.py"), "--json")
    assert verdicts(finished) == [("true", "proved"), ("false", "refuted")]
    assert (sys.path, Path.cwd(), sys.modules["theory"]) == (path, folder, theory)
    assert "common" not in sys.modules


def test_an_error_in_a_neighbour_names_that_file(svrg):
    write("1 / 0\n", "common.py")
    assert "common.py, line 3:\n    1 / 0\nZeroDivisionError" in svrg("verify", write("import common\n")).err


def test_an_id_of_the_ledger_may_be_used_again(svrg):
    Path("lemma-7").mkdir()
    body = "from theory.paper.lemmas import lemma_4\n" + FALSE.replace('"false"', '"lemma-7"')
    finished = svrg("verify", "lemma-7", write(body), "--json")
    assert (finished.status, verdicts(finished)) == (1, [("lemma-7", "proved"), ("lemma-7", "refuted")])


def test_python_verifies_objects_and_paths():
    own = replace(lookup("lemma-7"), id="mine")
    rows = theory.verify(own, lookup("lemma-7"), Path(write(TRUE)))["statements"]
    assert [(row["id"], row["file"]) for row in rows] == [
        ("lemma-7", None),
        ("mine", None),
        ("true", "paper.py"),
    ]


@pytest.mark.parametrize(
    "hidden",
    [
        FALSE.replace("false =", "true ="),
        FALSE.partition("= ")[2],
        f"table = {{1: [{FALSE.partition('= ')[2]}]}}\n",
    ],
    ids=["its name is taken", "it has no name", "it lies deep"],
)
def test_a_statement_that_the_file_makes_is_never_skipped(svrg, hidden):
    finished = svrg("verify", write(hidden + TRUE), "--json")
    assert (finished.status, verdicts(finished)) == (1, [("false", "refuted"), ("true", "proved")])


def test_a_statement_that_is_remade_with_a_proof_is_checked_once(svrg):
    draft = 'true = Statement("true", "A square", [], [L**2 >= 0])\n'
    assert verdicts(svrg("verify", write(draft + TRUE), "--json")) == [("true", "proved")]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("y = prox(x(r, t))", "is not supported"),
        ("given = [0 < eta <= 1 / L]", "write two claims"),
        ('Statement("s", "", [], L >= 0)', "takes a list"),
    ],
)
def test_a_common_slip_gets_advice(svrg, line, advice):
    finished = svrg("verify", write(line))
    assert finished.status == 2 and advice in finished.err and line in finished.err


def test_verify_takes_a_list():
    assert theory.verify([lookup("lemma-7")]) == theory.verify("lemma-7")


def test_a_statement_that_the_planner_makes_on_the_way_is_not_the_files(svrg):
    call = "from theory.planner import constants\nconstants.claim(1, 1)\n"
    assert verdicts(svrg("verify", write(call + TRUE), "--json")) == [("true", "proved")]
