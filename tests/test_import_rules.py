"""`theory` and `solvers` are independent, no imports form a circle, and the rooms keep their order."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "theory": {"solvers", "svrg_workbench", "numba", "matplotlib"},
    "solvers": {"theory", "svrg_workbench", "sympy", "matplotlib"},
}
# A room imports only from those before it.
ROOMS = {
    "theory": "symbols checker notation arithmetic inequalities statements instances prover verdicts "
    "language paper beyond ledger analysis planner export",
    "svrg_workbench": "commit figure_style files lifeline method_names numbers process rechecks resources "
    "shell validation experiment fitting report cli",
}


def named_in(source):
    """The dotted names that a source imports anywhere: inside functions and behind TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "Imports are absolute."
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported(source):
    return {name.partition(".")[0] for name in named_in(source)}


def import_graph(sources):
    """Each module, with those of the others that it imports."""
    return {
        module: {name if name in sources else name.rpartition(".")[0] for name in named_in(source)}
        & sources.keys()
        for module, source in sources.items()
    }


@cache
def project():
    paths = [
        path for top in (*FORBIDDEN, "svrg_workbench", "benchmarks") for path in (ROOT / top).rglob("*.py")
    ]
    names = (
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths
    )
    return import_graph(
        {name: path.read_text(encoding="utf-8") for name, path in zip(names, paths, strict=True)}
    )


def out_of_order(graph, package):
    def place(module):
        return ROOMS[package].split().index(module.split(".")[1])

    inside = {module for module in graph if module.startswith(f"{package}.")}
    return [(one, other) for one in inside for other in graph[one] & inside if place(other) > place(one)]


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


def test_no_imports_form_a_circle():
    TopologicalSorter(project()).prepare()


@pytest.mark.parametrize("package", ROOMS)
def test_the_rooms_keep_their_order(package):
    assert out_of_order(project(), package) == []


@pytest.mark.parametrize("hiding", ["if TYPE_CHECKING:", "def f():"])
def test_a_hidden_import_is_seen_to_close_a_circle_and_break_the_order(hiding):
    graph = import_graph(
        {
            "theory.checker.a": f"{hiding}\n    from theory.prover import b",
            "theory.prover.b": "from theory.checker.a import c",
        }
    )
    assert out_of_order(graph, "theory") == [("theory.checker.a", "theory.prover.b")]
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()
