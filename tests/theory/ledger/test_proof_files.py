"""What every proof file keeps to, and that a new one needs no entry anywhere."""

import ast
import re
import sys
from functools import partial
from importlib import invalidate_caches
from pathlib import Path

import pytest

from theory import beyond, paper
from theory.ledger import everything, ledger

PROVED = [statement for statement in everything() if statement.proof]
SOURCES = sorted(path for folder in (paper, beyond) for path in Path(folder.__path__[0]).rglob("*.py"))
NEW = """
from theory.language import Statement
from theory.paper.lemmas import lemma_4
from theory.symbols import L

new = Statement("new", "A square", given=[], claims=[L**2 >= 0], proof=lambda p: p.square(L))
"""


def is_one_sentence(text):
    return bool(re.fullmatch(r"[A-Z][^.]*(\.\d[^.]*)*\.", text or ""))


@pytest.mark.parametrize("statement", PROVED, ids=lambda statement: statement.id)
def test_a_proof_opens_with_its_idea_in_one_sentence(statement):
    idea = statement.proof.__doc__
    assert is_one_sentence(idea) and idea != partial.__doc__, "Give the proof a docstring of one sentence."


@pytest.mark.parametrize("text", [None, "", "No full stop", "One sentence. And another."])
def test_what_is_not_one_sentence_is_seen(text):
    assert not is_one_sentence(text)


def test_a_shared_argument_says_what_it_shows():
    silent = [
        (path.name, node.name)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef) and node.returns and "Known" in ast.unparse(node.returns)
        if not ast.get_docstring(node)
    ]
    assert silent == []


@pytest.mark.parametrize(("folder", "group"), [(paper, "supporting"), (beyond, "beyond")])
def test_the_ledger_finds_a_new_file_and_keeps_its_order(folder, group, tmp_path, monkeypatch):
    before = ledger()
    (tmp_path / "added.py").write_text(NEW, encoding="utf-8")
    monkeypatch.setattr(folder, "__path__", [str(tmp_path), *folder.__path__])
    invalidate_caches()
    after = ledger.__wrapped__()
    added = sys.modules.pop(f"{folder.__name__}.added")
    del folder.added
    assert added.new in after[group]
    assert {name: tuple(s for s in rows if s is not added.new) for name, rows in after.items()} == before
