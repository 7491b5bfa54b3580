"""The manual's examples are short, use the public language alone, and have false variants."""

import ast
from pathlib import Path

import pytest

from theory.ledger.files import load

FOLDER = Path(__file__).parents[2] / "docs" / "examples"
FALSE = FOLDER / "false_variants.py"
EXAMPLES = sorted(set(FOLDER.glob("*.py")) - {FALSE})


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_short_and_imports_only_what_is_public(path):
    source = path.read_text(encoding="utf-8")
    imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert len(source.splitlines()) <= 25
    assert {node.module for node in imports} <= {"sympy", "theory.language", "theory.symbols"}


def test_each_example_is_proved_and_its_variant_is_refuted_unaided():
    variants = {statement.id: statement for statement in load(FALSE)}
    for path in EXAMPLES:
        (true,) = load(path)
        assert (true.verdict, true.warning) == ("proved", None) and any(true.witness.mean), path
        false = variants[f"{true.id}-false"]
        assert (false.verdict, false.counterexample, false.given) == ("refuted", None, true.given), path
        assert not false.refutation.refutes(true), path
    assert len(variants) == len(EXAMPLES) == 6
