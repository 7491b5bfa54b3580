"""The tutorial keeps its promises: public names alone, a short proof, and a test that works elsewhere."""

import ast
import re
import subprocess
import sys
from importlib import import_module

import pytest

from svrg_workbench.report import catalogue


def code(*tags):
    cells = catalogue.template("tutorial").cells
    return "\n\n".join(cell.source for cell in cells if set(tags) & set(cell.metadata.get("tags", ())))


def test_its_code_uses_public_names_alone():
    tree = ast.parse(code("show"))
    used = {("theory.language", name) for name in re.findall(r"\blang\.(\w+)", code("show"))}
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    used |= {(node.module, alias.name) for node in imports for alias in node.names}
    ours = [
        (module, name)
        for module, name in used
        if module.split(".")[0] in ("theory", "solvers", "svrg_workbench")
    ]
    assert len(ours) > 20
    for module, name in ours:
        # `theory.symbols` is public as a whole.
        module, name = ("theory", "symbols") if module == "theory.symbols" else (module, name)
        assert name in import_module(module).__all__


def test_the_statement_and_its_proof_take_about_forty_lines():
    assert 20 < len([line for line in code("proof").splitlines() if line.strip()]) <= 44


@pytest.mark.slow
def test_the_proof_is_a_test_in_another_repository_and_fails_there_when_it_is_wrong(tmp_path):
    source = code("proof", "test")
    (tmp_path / "test_storm.py").write_text(source, encoding="utf-8")
    (tmp_path / "test_careless.py").write_text(
        source.replace("multiplier=2", "multiplier=1"), encoding="utf-8"
    )
    command = [sys.executable, "-m", "pytest", "-rA", "--disable-plugin-autoload"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300).stdout
    assert "1 failed, 3 passed" in report
    assert "FAILED test_careless.py::test_storm_is_proved" in report
    assert "Left over:" in report
