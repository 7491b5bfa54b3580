"""Users copy the later methods' proofs, so those use only public names, and mean what the paper's do."""

import ast
import sys
from pathlib import Path

import pytest

from theory import language
from theory.beyond import later
from theory.ledger import ledger
from theory.paper.complexity.cost import RATE, SMALL, C, complexity

FILES = sorted(Path(later.__path__[0]).rglob("*.py"))
ALLOWED = {"sympy", *sys.stdlib_module_names, "theory.symbols", later.__name__}
ALLOWED |= {f"theory.language.{name}" for name in language.__all__}
COSTS = [statement for statement in ledger()["beyond"] if C in statement.where and statement.proof]


def private_imports(source):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level != 1:
            names += [f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names]
    return [name for name in names if not any(f"{name}.".startswith(f"{good}.") for good in ALLOWED)]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_later_method_imports_only_the_public_language(path):
    assert private_imports(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "source",
    [
        "import theory.paper.formulas",
        "from theory.beyond import sharper",
        "from ..sharper import TUNED",
        "from theory.language import Claim",
        "def proof(p):\n    from theory.checker.terms import E",
    ],
)
def test_a_private_import_is_seen(source):
    assert private_imports(source)


def test_each_later_method_has_a_cost():
    assert {statement.id for statement in COSTS} >= {"loopless-svrg", "saga", "sarah", "page"}


@pytest.mark.parametrize("cost", COSTS, ids=lambda statement: statement.id)
def test_a_cost_is_stated_as_the_papers_are(cost):
    """The paper's decorator counts the calls itself, and refuses a constant that depends on n or eps."""
    given = [hypothesis for hypothesis in cost.given if hypothesis not in SMALL]
    restated = complexity(
        "", "", given=given, where=cost.where, constant=cost.where[C], rate=cost.where[RATE]
    )
    assert (restated(None).written, restated(None).where) == (cost.written, cost.where)
