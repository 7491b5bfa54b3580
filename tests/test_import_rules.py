"""`theory` and `solvers` are independent, which is what makes their agreement mean something."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "theory": {"solvers", "svrg_workbench", "numba", "matplotlib"},
    "solvers": {"theory", "svrg_workbench", "sympy", "matplotlib"},
}


def imported(source):
    """Top-level packages that a source imports anywhere, inside functions too."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


def loaded_by(module):
    program = f"import sys, {module}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def test_the_scan_sees_an_import_hidden_in_a_function():
    assert imported("import a.b\ndef f():\n    from solvers.data import load") == {"a", "solvers"}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_source_file_names_a_forbidden_package(package):
    for path in (ROOT / package).rglob("*.py"):
        assert not imported(path.read_text(encoding="utf-8")) & FORBIDDEN[package], path


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_forbidden_package_arrives_indirectly(package):
    assert not loaded_by(package) & FORBIDDEN[package]


def test_help_loads_no_heavy_library():
    assert not loaded_by("svrg_workbench.cli") & {"numpy", "sympy", "pandas", "IPython", "pydantic"}
